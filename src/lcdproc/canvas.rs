//! The display as a grid of cells, which turns into one text for each row.
//!
//! Clients place widgets by column, but a character is not always one cell: a dot may join its
//! neighbour, and `ß` may become `ss`. Here text is cut into cells as the panel will cut it, so
//! that this happens inside a widget and never moves the widgets beside it.

use std::sync::Arc;

use super::widget::DARK_COLON;
use crate::text::{CellRow, Glyphs, IN_CELL_ORDER, Symbol, runs_leftwards, symbols};

/// A field that serves as a row.
#[derive(Clone, Debug, PartialEq)]
pub struct DisplayRow(pub Arc<CellRow>);

#[derive(Clone, Debug, PartialEq)]
pub struct Display {
    pub rows: Vec<DisplayRow>,
    pub glyphs: Arc<Glyphs>,
    /// Grows whenever the rows or the glyphs change.
    pub generation: u64,
}

/// A character and the marks that have joined it. Empty is a blank.
pub type CellText<'a> = &'a [Symbol];

/// A count of things in memory, as a coordinate.
pub fn extent<T>(items: &[T]) -> i64 {
    i64::try_from(items.len()).unwrap_or(i64::MAX)
}

/// The index of a column or row.
fn index(coordinate: i64) -> Option<usize> {
    usize::try_from(coordinate - 1).ok()
}

impl Display {
    /// Columns, which are those of the widest row, and rows.
    pub fn size(&self) -> (i64, i64) {
        let width = self.rows.iter().map(DisplayRow::width).max();
        (width.unwrap_or(0), extent(&self.rows))
    }

    pub fn row(&self, y: i64) -> Option<&DisplayRow> {
        self.rows.get(index(y)?)
    }
}

impl DisplayRow {
    pub fn width(&self) -> i64 {
        i64::try_from(self.0.width()).unwrap_or(i64::MAX)
    }

    fn cell(&self, x: i64) -> Option<usize> {
        index(x).filter(|cell| *cell < self.0.width())
    }

    /// The text as symbols that each take one cell, or are marks.
    pub fn spell(&self, text: &str, glyphs: &Glyphs) -> Vec<Symbol> {
        let mut spelled = Vec::new();
        for (index, piece) in text.split(DARK_COLON).enumerate() {
            if index > 0 {
                // It takes the room of a colon, and is left out of the row's text.
                spelled.extend(symbols(":", &self.0, glyphs).into_iter().map(|mut colon| {
                    colon.character = DARK_COLON;
                    colon
                }));
            }
            spelled.extend(symbols(piece, &self.0, glyphs));
        }
        spelled
    }

    /// Fills the cell in column `x` from the front of `text`, and returns the rest too.
    pub fn fill<'a>(&self, x: i64, text: &'a [Symbol]) -> Option<(CellText<'a>, &'a [Symbol])> {
        let after_first = text.get(1..)?;
        let rest = self
            .cell(x)
            .map_or(after_first, |cell| self.0.fill(cell, text).1);
        Some(text.split_at(text.len() - rest.len()))
    }

    /// What is left of `text` when it has filled the columns from `left` to `right`.
    pub fn overflow<'a>(&self, left: i64, right: i64, mut text: &'a [Symbol]) -> &'a [Symbol] {
        for x in left..=right {
            let Some((_, rest)) = self.fill(x, text) else {
                break;
            };
            text = rest;
        }
        text
    }

    /// What is left of `text` when it has scrolled one step past column `x`.
    pub fn scrolled<'a>(&self, x: i64, text: &'a [Symbol]) -> &'a [Symbol] {
        self.0
            .scrolled(self.cell(x).unwrap_or(self.0.width()), text)
    }

    /// The text that the panel cuts into these very cells.
    fn text(&self, cells: &[Vec<Symbol>], glyphs: &Glyphs) -> String {
        let blank = self.spell(" ", glyphs);
        let mut text = String::new();
        let mut before: Vec<Symbol> = Vec::new();
        for (at, cell) in cells.iter().enumerate() {
            let mut shown = cell.clone();
            shown.retain(|symbol| symbol.character != DARK_COLON);
            // After a blank, a mark cannot leave for the cell before.
            let needs_blank =
                |first: &Symbol| first.character == DARK_COLON || self.0.has_mark_for(at, first);
            if cell.first().is_none_or(needs_blank) {
                shown.splice(..0, blank.clone());
            } else if at > 0 {
                before.push(shown[0].clone());
                if self.0.fill(at - 1, &before).1.is_empty() {
                    // This cell has no such mark, and the one before takes it.
                    text.push(shown[0].character);
                    shown.splice(..1, blank.clone());
                }
            }
            text.extend(shown.iter().map(|symbol| symbol.character));
            before = shown;
        }
        text.truncate(text.trim_end().len());
        if text.contains(runs_leftwards) {
            text.insert(0, IN_CELL_ORDER);
        }
        text
    }
}

pub struct Canvas(Vec<Vec<Vec<Symbol>>>);

impl Canvas {
    pub fn new(display: &Display) -> Self {
        let blank = |row: &DisplayRow| vec![Vec::new(); row.0.width()];
        Self(display.rows.iter().map(blank).collect())
    }

    /// What falls off the display is dropped.
    pub fn put(&mut self, x: i64, y: i64, cell: CellText) {
        let row = index(y).and_then(|y| self.0.get_mut(y));
        if let Some(place) = row.and_then(|row| row.get_mut(index(x)?)) {
            *place = cell.to_vec();
        }
    }

    pub fn texts(&self, display: &Display) -> Vec<String> {
        let rows = display.rows.iter().zip(&self.0);
        rows.map(|(row, cells)| row.text(cells, &display.glyphs))
            .collect()
    }
}
