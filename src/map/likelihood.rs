//! Which output to try next, going by how tubes tend to be wired.

use std::collections::BTreeSet;

use super::findings::Cell;
use crate::board::Output;
use crate::chip::Model;

/// Misses in a row after which outputs are tried in groups.
pub const PATIENCE: usize = 5;

/// Grids and pins to try for the first stroke, spread so that one dark area spoils few of them.
pub fn first_tries(model: &Model) -> [(u8, i32); PATIENCE] {
    let pins = i32::from(model.segments);
    if *model.grids.end() > 3 {
        [(0, 0), (1, 4), (7, 9), (3, 14), (11, 2)]
    } else {
        let (left, right) = (pins * 5 / 14, pins * 9 / 14 - 1);
        [(0, left), (1, right), (1, left), (0, right), (0, 0)]
    }
}

/// How unlikely an output is to belong to a cell, judged by what the cell has so far.
pub struct Distance<'a> {
    cell: &'a Cell,
    /// Places on the cell's grids that are not its own, and the cost of passing each.
    hurdles: Vec<(i32, u32)>,
    per_pin: u32,
    per_grid: u32,
}

impl<'a> Distance<'a> {
    pub fn new(cell: &'a Cell, row: &[Cell], missed: &BTreeSet<Output>) -> Self {
        let pins: BTreeSet<_> = cell.outputs().map(|output| output.pin).collect();
        let grids = cell.grids();
        // A cell that has spread along pins, or along grids, likely goes on that way.
        let (per_pin, per_grid) = match (pins.len(), grids.len()) {
            (1, 1) => (2, 9),
            (_, 1) => (2, 30),
            (1, _) => (30, 2),
            _ => (3, 2),
        };
        let others = row
            .iter()
            .filter(|other| *other != cell)
            .flat_map(Cell::outputs);
        let hurdles = others
            .map(|output| (output, 30))
            .chain(missed.iter().map(|output| (*output, 1)));
        let hurdles = hurdles.filter(|(output, _)| grids.contains(&(output.chip, output.grid.0)));
        let hurdles = hurdles
            .map(|(output, cost)| (output.place(), cost))
            .collect();
        Self {
            cell,
            hurdles,
            per_pin,
            per_grid,
        }
    }

    pub fn to(&self, output: Output) -> u32 {
        let straight = |own: &Output| {
            own.place().abs_diff(output.place()) * self.per_pin
                + u32::from(own.grid.0.abs_diff(output.grid.0)) * self.per_grid
                + own.chip.abs_diff(output.chip) as u32 * 100
        };
        let Some(own) = self.cell.outputs().min_by_key(straight) else {
            return 0;
        };
        let between = own.place().min(output.place()) + 1..own.place().max(output.place());
        let passed = self
            .hurdles
            .iter()
            .filter(|(place, _)| between.contains(place));
        straight(&own) + passed.map(|(_, cost)| cost).sum::<u32>()
    }
}
