//! A text laid out for one field, standing or scrolling.

use super::symbol::{Symbol, fill, symbols};
use super::{Glyphs, Kind, Segments};

/// Blank cells between the end of a looping text and its start.
const LOOP_GAP: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Align {
    #[default]
    Left,
    Center,
    Right,
}

/// A text, ready to be shown in a row of cells.
///
/// Whether a mark joins a character depends on the cell that the character is
/// in, so the symbols are poured into the cells anew for each position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strip {
    cells: Vec<Segments>,
    symbols: Vec<Symbol>,
    /// The first symbol of each scroll step. A step drops what the first cell showed.
    starts: Vec<usize>,
    last_step: usize,
}

impl Strip {
    /// `cells` holds the segments that each cell has, from the left.
    pub fn new(text: &str, kind: Kind, cells: &[Segments], glyphs: &Glyphs) -> Self {
        let symbols = symbols(text, kind, glyphs);
        let mut starts = Vec::new();
        let mut rest = symbols.as_slice();
        while let Some(&first_cell) = cells.first()
            && !rest.is_empty()
        {
            starts.push(symbols.len() - rest.len());
            rest = fill(first_cell, rest).1;
        }
        let shows_end = |&start: &usize| cells_needed(&symbols[start..], cells).is_some();
        let last_step = starts.iter().position(shows_end).unwrap_or(0);
        Self {
            cells: cells.to_vec(),
            symbols,
            starts,
            last_step,
        }
    }

    pub fn overflows(&self) -> bool {
        self.last_step > 0
    }

    /// The cells in use when the text is left-aligned: all of them if it overflows.
    pub fn width(&self) -> usize {
        cells_needed(&self.symbols, &self.cells).unwrap_or(self.cells.len())
    }

    /// The first scroll step at which the end of the text is visible.
    pub fn last_step(&self) -> usize {
        self.last_step
    }

    /// The steps of one full turn of a looping text. Never 0.
    pub fn loop_steps(&self) -> usize {
        self.starts.len() + self.gap()
    }

    /// The text at rest. One that overflows is cut to its start, middle or end.
    pub fn still(&self, align: Align) -> Vec<Segments> {
        if !self.overflows() {
            return self.pour(self.indent(align), &self.symbols, false);
        }
        let step = match align {
            Align::Left => 0,
            Align::Center => self.last_step / 2,
            Align::Right => self.last_step,
        };
        self.window(step, false)
    }

    /// The text scrolled left by `step`. Unless it loops, only blanks follow its end.
    pub fn window(&self, step: usize, looping: bool) -> Vec<Segments> {
        let turn = self.loop_steps();
        let step = if looping { step % turn } else { step };
        match self.starts.get(step) {
            Some(&start) => self.pour(0, &self.symbols[start..], looping),
            None if looping => self.pour(turn - step, &self.symbols, true),
            None => self.pour(0, &[], false),
        }
    }

    /// Narrow fields get a shorter gap, so that they never go all dark.
    fn gap(&self) -> usize {
        self.cells.len().saturating_sub(1).clamp(1, LOOP_GAP)
    }

    /// The blank cells before a text that fits. Its width may differ from place to place.
    fn indent(&self, align: Align) -> usize {
        let mut margins = (0..self.cells.len()).filter_map(|left| {
            let width = cells_needed(&self.symbols, &self.cells[left..])?;
            Some((left, self.cells.len() - left - width))
        });
        let best = match align {
            Align::Left => None,
            Align::Center => margins.min_by_key(|(left, right)| left.abs_diff(*right)),
            Align::Right => margins.next_back(),
        };
        best.map_or(0, |(left, _)| left)
    }

    fn pour<'a>(
        &'a self,
        mut blanks: usize,
        mut rest: &'a [Symbol],
        looping: bool,
    ) -> Vec<Segments> {
        let next_cell = |&present: &Segments| {
            if looping && rest.is_empty() {
                (blanks, rest) = (self.gap(), &self.symbols);
            }
            if blanks > 0 {
                blanks -= 1;
                return Segments::NONE;
            }
            let lit;
            (lit, rest) = fill(present, rest);
            lit & present
        };
        self.cells.iter().map(next_cell).collect()
    }
}

/// How many of `cells` the symbols take, if they fit.
fn cells_needed(mut symbols: &[Symbol], cells: &[Segments]) -> Option<usize> {
    // A cell holds a character and three marks at most. This keeps long texts linear.
    if symbols.len() > 4 * cells.len() {
        return None;
    }
    let mut used = 0;
    while !symbols.is_empty() {
        symbols = fill(*cells.get(used)?, symbols).1;
        used += 1;
    }
    Some(used)
}
