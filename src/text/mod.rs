//! Unicode to glyphs to lit segments.

mod segments;

pub use segments::{Kind, Segments};
