//! What is known about the panel so far.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::outputs::Shift;
use super::question::Switch;
use crate::board::Output;
use crate::chip::Grid;
use crate::text::{Kind, Segments};

#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub rows: Vec<Row>,
    /// Further outputs that light the same part as one in `rows`, such as a colon's second dot.
    pub twins: BTreeMap<Output, Vec<Output>>,
    pub icons: BTreeMap<String, Vec<Output>>,
    /// Each meter's outputs, by the step that the user called them.
    pub meters: BTreeMap<String, BTreeMap<u32, Vec<Output>>>,
    /// The character ROM of each chip that needs one. `None` is one that we do not know.
    pub roms: BTreeMap<usize, Option<&'static str>>,
    pub keys: Vec<(String, Switch)>,
    /// The `Encoder` signals' sum for one click clockwise.
    pub click: Option<i32>,
}

/// Cells of one kind, side by side: a field of the board file.
#[derive(Clone, Debug)]
pub struct Row {
    /// Never `Seg14`: that is a `Seg16` whose top and bottom bars prove to be whole.
    pub kind: Kind,
    pub cells: Vec<Cell>,
}

/// The output of each part of a cell.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell(pub BTreeMap<Segments, Output>);

impl Findings {
    pub fn outputs(&self) -> impl Iterator<Item = Output> {
        let cells = self.rows.iter().flat_map(|row| &row.cells);
        let parts = cells
            .flat_map(Cell::outputs)
            .flat_map(|output| self.with_twins(output));
        parts.chain(self.symbols())
    }

    pub fn with_twins(&self, output: Output) -> impl Iterator<Item = Output> {
        let twins = self.twins.get(&output).into_iter().flatten();
        [output].into_iter().chain(twins.copied())
    }

    fn symbols(&self) -> impl Iterator<Item = Output> {
        let steps = self.meters.values().flat_map(BTreeMap::values);
        self.icons.values().chain(steps).flatten().copied()
    }

    pub fn forget_cell(&mut self, row: usize, cell: usize) {
        for output in std::mem::take(&mut self.rows[row].cells[cell]).outputs() {
            self.twins.remove(&output);
        }
    }

    /// How many grids `chip` must scan to light all that was found on it.
    pub fn grids(&self, chip: usize) -> u8 {
        let on_chip = self.outputs().filter(|output| output.chip == chip);
        on_chip.map(|output| output.grid.0 + 1).max().unwrap_or(0)
    }

    /// `level#3` is the third step of a meter; any other name is an icon's.
    pub fn add_symbol(&mut self, name: &str, output: Output) {
        let step = name.split_once('#').filter(|(meter, _)| !meter.is_empty());
        match step.and_then(|(meter, step)| Some((meter, step.parse().ok()?))) {
            Some((meter, step)) => {
                self.meters
                    .entry(meter.to_owned())
                    .or_default()
                    .entry(step)
                    .or_default()
                    .push(output);
            }
            None => self
                .icons
                .entry(name.replace('#', "_"))
                .or_default()
                .push(output),
        }
    }
}

impl Cell {
    pub fn outputs(&self) -> impl Iterator<Item = Output> {
        self.0.values().copied()
    }

    pub fn shape(&self) -> Segments {
        self.0.keys().copied().collect()
    }

    /// The parts that `shape` lights.
    pub fn only(&self, shape: Segments) -> Self {
        let parts = self.0.iter().filter(|(part, _)| part.intersects(shape));
        Self(parts.map(|(part, output)| (*part, *output)).collect())
    }

    pub fn strokes(&self) -> Self {
        self.only(self.shape().without(Segments::MARKS))
    }

    pub fn has_strokes(&self) -> bool {
        !self.shape().without(Segments::MARKS).is_empty()
    }

    pub fn includes(&self, other: &Self) -> bool {
        other
            .0
            .iter()
            .all(|(part, output)| self.0.get(part) == Some(output))
    }

    pub fn shifted(&self, shift: Shift) -> Option<Self> {
        let parts = self.0.iter();
        let moved = parts.map(|(part, output)| Some((*part, output.shifted(shift)?)));
        moved.collect::<Option<_>>().map(Self)
    }

    /// The shift that takes this cell onto every stroke known of `other`.
    pub fn shift_to(&self, other: &Self) -> Option<Shift> {
        let other = other.strokes();
        let (part, output) = other.0.first_key_value()?;
        let shift = self.0.get(part)?.shift_to(*output)?;
        self.strokes()
            .shifted(shift)?
            .includes(&other)
            .then_some(shift)
    }

    /// The chip and grid that most of the cell is on.
    pub fn home(&self) -> Option<(usize, Grid)> {
        commonest(self.outputs().map(|output| (output.chip, output.grid)))
    }

    pub fn grids(&self) -> BTreeSet<(usize, u8)> {
        self.outputs()
            .map(|output| (output.chip, output.grid.0))
            .collect()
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
