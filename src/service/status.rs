//! The panel's state, as clients are told it.

use std::sync::Arc;

use crate::board::Board;
use crate::panel::IconState;
use crate::text::Glyphs;

#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub board: Shared<Board>,
    /// The board file's, with the clients' over them.
    pub glyphs: Shared<Glyphs>,
    /// The base text of each field.
    pub texts: Vec<String>,
    pub icons: Vec<IconState>,
    /// Id, field and priority, oldest first.
    pub messages: Vec<(String, String, i32)>,
    pub brightness: f64,
    pub power: bool,
    pub faults: Vec<String>,
    pub pressed: Vec<String>,
    pub position: i64,
}

/// Told apart by identity, where comparing the contents at every turn would be slow.
#[derive(Clone, Debug)]
pub struct Shared<T>(pub Arc<T>);

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> std::ops::Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
