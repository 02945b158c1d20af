//! What a tube looks like, and drawings of it.

use crate::text::{Kind, Segments};

/// Everything that can be seen on a panel at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub name: String,
    /// From 0 to 100.
    pub brightness: f64,
    pub fields: Vec<FieldPicture>,
    pub icons: Vec<(String, bool)>,
    pub meters: Vec<(String, Vec<bool>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldPicture {
    pub name: String,
    pub kind: Kind,
    /// What the lit segments read as.
    pub text: String,
    pub cells: Vec<CellPicture>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellPicture {
    /// The segments that the cell has.
    pub present: Segments,
    pub lit: Segments,
}
