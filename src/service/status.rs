//! The panel's state, as clients are told it.

use std::sync::Arc;

use crate::board::Board;
use crate::panel::IconState;

#[derive(Clone, Debug)]
pub struct Status {
    pub board: Arc<Board>,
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

impl PartialEq for Status {
    /// Boards are told apart by identity: comparing their wiring at every turn would be slow.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.board, &other.board)
            && (&self.texts, &self.icons, &self.messages)
                == (&other.texts, &other.icons, &other.messages)
            && (self.brightness, self.power, self.position)
                == (other.brightness, other.power, other.position)
            && (&self.faults, &self.pressed) == (&other.faults, &other.pressed)
    }
}
