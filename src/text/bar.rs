//! A level drawn as a bar across text cells.

use super::{Kind, Segments};

/// A bar from the left over `fraction` of the cells, to the nearest upright line.
pub fn bar(kind: Kind, cells: usize, fraction: f64) -> Vec<Segments> {
    let uprights = uprights(kind);
    // The cast turns NaN into 0.
    let lit = (fraction.clamp(0.0, 1.0) * (cells * uprights.len()) as f64).round() as usize;
    let fill = |cell| {
        let count = lit.saturating_sub(cell * uprights.len());
        uprights.iter().copied().take(count).collect()
    };
    (0..cells).map(fill).collect()
}

/// The upright lines of a cell, from the left.
fn uprights(kind: Kind) -> Vec<Segments> {
    let line = |names: [&str; 2]| names.iter().filter_map(|name| kind.segment(name)).collect();
    let column = |column| (0..7).map(|row| Segments::dot(row, column)).collect();
    match kind {
        Kind::Seg7 => [["f", "e"], ["b", "c"]].map(line).to_vec(),
        Kind::Seg14 | Kind::Seg16 => [["f", "e"], ["i", "l"], ["b", "c"]].map(line).to_vec(),
        Kind::Dots => (0..5).map(column).collect(),
    }
}
