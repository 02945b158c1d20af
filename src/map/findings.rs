//! What is known about the panel so far.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::outputs::Shift;
use super::question::KeyWiring;
use crate::board::{Output, WiredCell};
use crate::text::{Kind, Segments};

#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// Cells side by side: a field of the board file. Their kind is the one that the user
    /// chose for the row, and never `Seg14`; [`WiredCell::narrowest_kind`] says what each proved to be.
    pub rows: Vec<Vec<WiredCell>>,
    pub icons: BTreeMap<String, Vec<Output>>,
    /// Each meter's outputs, by the step that the user called them.
    pub meters: BTreeMap<String, BTreeMap<usize, Vec<Output>>>,
    /// Outputs that light something which has no place in the board file.
    pub left_out: BTreeSet<Output>,
    /// Sentences about what else could not be settled.
    pub doubts: Vec<String>,
    /// The character ROM of each chip that needs one. `None` is one that we do not know.
    pub roms: BTreeMap<usize, Option<&'static str>>,
    pub keys: Vec<(String, KeyWiring)>,
    /// The `Encoder` signals' sum for one click clockwise.
    pub click: Option<i32>,
}

impl Findings {
    pub fn outputs(&self) -> impl Iterator<Item = Output> {
        let cells = self.rows.iter().flatten().flat_map(WiredCell::outputs);
        let steps = self.meters.values().flat_map(BTreeMap::values);
        let symbols = self.icons.values().chain(steps).flatten();
        cells.chain(symbols.chain(&self.left_out).copied())
    }

    /// How many grids `chip` must scan to light all that was found on it.
    pub fn grids(&self, chip: usize) -> u8 {
        let on_chip = self.outputs().filter(|output| output.chip == chip);
        on_chip.map(|output| output.grid.0 + 1).max().unwrap_or(0)
    }
}

impl WiredCell {
    pub fn strokes(&self) -> Segments {
        self.segments().strokes()
    }

    /// The wires that light any of `shape`.
    pub fn only(&self, shape: Segments) -> Self {
        let mut cell = self.clone();
        cell.wires.retain(|(part, _)| part.intersects(shape));
        cell
    }

    pub fn add(&mut self, part: Segments, output: Output) {
        self.wires.push((part, output));
        self.wires.sort_unstable();
    }

    pub fn shifted(&self, shift: Shift) -> Option<Self> {
        let moved = |&(part, output): &(Segments, Output)| Some((part, output.shifted(shift)?));
        let wires = self.wires.iter().map(moved).collect::<Option<_>>()?;
        Some(Self { wires, ..*self })
    }

    /// The plainest kind that can name all that the cell has.
    pub fn narrowest_kind(&self) -> Kind {
        let is_split = |bar| {
            let bar = Segments::stroke(bar);
            let mut parts = self.wires.iter().map(|(part, _)| *part);
            parts.any(|part| part.intersects(bar) && !part.contains(bar))
        };
        let is_star = self.kind != Kind::Seg7 && self.strokes().intersects(Segments::STAR);
        if self.kind == Kind::Dots {
            Kind::Dots
        } else if is_split("a") || is_split("d") {
            Kind::Seg16
        } else if is_split("g") || is_star {
            Kind::Seg14
        } else {
            Kind::Seg7
        }
    }
}

pub fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts: BTreeMap<T, usize> = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
        .into_iter()
        .min_by_key(|(_, count)| Reverse(*count))
        .map(|(item, _)| item)
}

/// Every stroke of a kind of cell.
pub fn all_strokes(kind: Kind) -> Segments {
    kind.strokes()
        .into_iter()
        .map(|(_, stroke)| stroke)
        .collect()
}
