//! A text laid out for one field, standing or scrolling.

use std::sync::Arc;

use super::row::Squeeze;
use super::symbol::Spelled;
use super::{CellRow, Filled, Glyphs, Symbol};

/// Blank cells between the end of a looping text and its start.
const LOOP_GAP: usize = 3;
/// A character and three marks.
const MOST_IN_A_CELL: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Align {
    #[default]
    Left,
    Center,
    Right,
}

impl Align {
    pub const NAMES: [(&str, Self); 4] = [
        ("left", Self::Left),
        ("center", Self::Center),
        ("centre", Self::Center),
        ("right", Self::Right),
    ];
}

/// A text, ready to be shown in a row of cells.
///
/// What a cell takes depends on its strokes and marks, so the cells are filled
/// anew for each position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strip {
    row: Arc<CellRow>,
    symbols: Vec<Symbol>,
    squeeze: Squeeze,
    /// Where the whole text can stand. None, if it overflows.
    stands: Vec<Stand>,
    /// The first symbol of each scroll step. A step drops what the first cell showed.
    starts: Vec<usize>,
    last_step: usize,
    /// Its first step shows its right end, and it scrolls to the right.
    is_read_from_right: bool,
}

/// The cells that a text leaves free on either side, and how badly it suits those between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stand {
    left: usize,
    right: usize,
    cost: u32,
}

impl Strip {
    pub fn new(text: &str, row: &Arc<CellRow>, glyphs: &Glyphs) -> Self {
        let spelled = Spelled::new(text, row, glyphs);
        Self::of(spelled, row, &[Squeeze::Usual, Squeeze::AnyMark])
    }

    /// A time or a date. It gives up its marks rather than scroll, and a leading zero
    /// that the first cell was not made for.
    pub fn clock(text: &str, row: &Arc<CellRow>, glyphs: &Glyphs) -> Self {
        let mut spelled = Spelled::new(text, row, glyphs);
        if let [first, second, ..] = &spelled.symbols[..]
            && matches!(first.character, '0' | '-')
            && second.is_numeral()
            && !row.draws_exactly(0, first)
        {
            spelled.symbols.remove(0);
        }
        let squeezes = [Squeeze::Usual, Squeeze::AnyMark, Squeeze::DropMarks];
        Self::of(spelled, row, &squeezes)
    }

    fn of(spelled: Spelled, row: &Arc<CellRow>, squeezes: &[Squeeze]) -> Self {
        let symbols = spelled.symbols;
        let mut starts = Vec::new();
        let mut rest = symbols.as_slice();
        while !rest.is_empty() {
            starts.push(symbols.len() - rest.len());
            rest = row.scrolled(0, rest);
        }
        // Only marks can share a cell.
        let fewest_cells = symbols
            .iter()
            .filter(|symbol| symbol.mark.is_empty())
            .count();
        let places = (row.width() + 1).saturating_sub(fewest_cells.max(1));
        let stands_with = |&squeeze: &Squeeze| {
            let stands = (0..places).filter_map(|left| stand(row, left, &symbols, squeeze));
            let stands: Vec<Stand> = stands.collect();
            (!stands.is_empty()).then_some((squeeze, stands))
        };
        let fitting = squeezes.iter().find_map(stands_with);
        let (squeeze, stands) = fitting.unwrap_or((Squeeze::Usual, Vec::new()));
        let shows_end = |&start: &usize| stand(row, 0, &symbols[start..], squeeze).is_some();
        let last_step = match stands[..] {
            [] => starts.iter().position(shows_end).unwrap_or(0),
            _ => 0,
        };
        Self {
            row: Arc::clone(row),
            symbols,
            squeeze,
            stands,
            starts,
            last_step,
            is_read_from_right: spelled.is_read_from_right,
        }
    }

    pub fn overflows(&self) -> bool {
        self.last_step > 0
    }

    /// The cells in use when the text starts in the first: all of them if it overflows.
    pub fn width(&self) -> usize {
        let stand = stand(&self.row, 0, &self.symbols, self.squeeze);
        self.row.width() - stand.map_or(0, |stand| stand.right)
    }

    /// The first scroll step at which the end of the text is visible.
    pub fn last_step(&self) -> usize {
        self.last_step
    }

    /// The steps of one full turn of a looping text. Never 0.
    pub fn loop_steps(&self) -> usize {
        self.starts.len() + self.gap()
    }

    /// The text at rest: where it best meets the tube's marks, and among such places by `align`.
    /// One that overflows is cut to its start, middle or end.
    pub fn still(&self, align: Align) -> Vec<Filled> {
        let best = self.stands.iter().min_by_key(|stand| {
            let off_side = match align {
                Align::Left => stand.left,
                Align::Center => stand.left.abs_diff(stand.right),
                Align::Right => stand.right,
            };
            (stand.cost, off_side)
        });
        match (best, align) {
            (Some(stand), _) => self.fill_cells(stand.left, &self.symbols, false),
            (None, Align::Left) => self.window(0, false),
            (None, Align::Center) => self.window(self.last_step / 2, false),
            (None, Align::Right) => self.window(self.last_step, false),
        }
    }

    /// The text scrolled on by `step`. Unless it loops, only blanks follow its end.
    pub fn window(&self, step: usize, looping: bool) -> Vec<Filled> {
        let turn = self.loop_steps();
        let step = match (looping, self.is_read_from_right) {
            (true, false) => step % turn,
            (false, false) => step,
            (true, true) => (self.last_step + turn - step % turn) % turn,
            (false, true) => self.last_step.saturating_sub(step),
        };
        match self.starts.get(step) {
            Some(&start) => self.fill_cells(0, &self.symbols[start..], looping),
            None if looping => self.fill_cells(turn - step, &self.symbols, true),
            None => self.fill_cells(0, &[], false),
        }
    }

    /// Narrow fields get a shorter gap, so that they never go all dark.
    fn gap(&self) -> usize {
        self.row.width().saturating_sub(1).clamp(1, LOOP_GAP)
    }

    fn fill_cells<'a>(
        &'a self,
        mut blanks: usize,
        mut rest: &'a [Symbol],
        looping: bool,
    ) -> Vec<Filled> {
        let mut cells = Vec::with_capacity(self.row.width());
        for cell in 0..self.row.width() {
            if looping && rest.is_empty() {
                blanks = self.gap();
                rest = &self.symbols;
            }
            if blanks > 0 {
                blanks -= 1;
                cells.push(Filled::default());
            } else {
                let (filled, after) = self.row.fill_squeezed(cell, rest, self.squeeze);
                cells.push(filled);
                rest = after;
            }
        }
        cells
    }
}

/// How the symbols stand from cell `left` on, if they fit.
fn stand(row: &CellRow, left: usize, mut symbols: &[Symbol], squeeze: Squeeze) -> Option<Stand> {
    // This keeps long texts linear.
    if symbols.len() > MOST_IN_A_CELL * row.width() {
        return None;
    }
    let mut cells = left..row.width();
    let mut cost = 0;
    while !symbols.is_empty() {
        let (filled, rest) = row.fill_squeezed(cells.next()?, symbols, squeeze);
        cost += filled.cost;
        symbols = rest;
    }
    let right = cells.len();
    Some(Stand { left, right, cost })
}
