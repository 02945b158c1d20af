//! The display as a grid of cells, which turns into one text for each row.
//!
//! Clients place widgets by column, but a character is not always one cell: a dot may join its
//! neighbour, and `ß` may become `ss`. Here text is cut into cells as the panel will cut it, so
//! that this happens inside a widget and never moves the widgets beside it.

use unicode_normalization::UnicodeNormalization;

use super::widget::DARK_COLON;
use crate::text::{Glyphs, Kind, Segments, Strip};

/// A field that serves as a row.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub kind: Kind,
    /// The segments that each cell has.
    pub cells: Vec<Segments>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Display {
    pub rows: Vec<Row>,
    pub glyphs: Glyphs,
}

/// A character and the marks that have joined it.
#[derive(Clone)]
pub struct Cell {
    character: char,
    marks: String,
}

impl From<char> for Cell {
    fn from(character: char) -> Self {
        let marks = String::new();
        Self { character, marks }
    }
}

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
        let width = self.rows.iter().map(|row| extent(&row.cells)).max();
        (width.unwrap_or(0), extent(&self.rows))
    }

    pub fn row(&self, y: i64) -> Option<&Row> {
        self.rows.get(index(y)?)
    }
}

impl Row {
    /// The text as characters that each take one cell, or are marks.
    pub fn spell(&self, text: &str, glyphs: &Glyphs) -> Vec<char> {
        let cells_for = |c: char| {
            let two_plain_cells = [Segments::NONE; 2];
            Strip::new(&c.to_string(), self.kind, &two_plain_cells, glyphs).width()
        };
        let mut spelled = Vec::new();
        for c in text.nfc() {
            match c {
                ' '..='~' | DARK_COLON => spelled.push(c),
                _ if c.is_whitespace() => spelled.push(' '),
                _ => match cells_for(c) {
                    0 => {}
                    1 => spelled.push(c),
                    _ => spelled.extend(deunicode::deunicode_char(c).unwrap_or("?").chars()),
                },
            }
        }
        spelled
    }

    /// Fills the cell in column `x` from the front of `text`, and returns the rest too.
    pub fn fill<'a>(&self, x: i64, text: &'a [char]) -> Option<(Cell, &'a [char])> {
        let (&first, after_first) = text.split_first()?;
        let (mut cell, mut rest) = match first {
            _ if self.has_mark(x, first) => (Cell::from(' '), text),
            _ => (Cell::from(first), after_first),
        };
        while let Some((&next, after)) = rest.split_first()
            && self.joins(x, &cell, next)
        {
            cell.marks.push(next);
            rest = after;
        }
        Some((cell, rest))
    }

    /// What is left of `text` when it has filled the columns from `left` to `right`.
    pub fn overflow<'a>(&self, left: i64, right: i64, mut text: &'a [char]) -> &'a [char] {
        for x in left..=right {
            let Some((_, rest)) = self.fill(x, text) else {
                break;
            };
            text = rest;
        }
        text
    }

    fn has_mark(&self, x: i64, mark: char) -> bool {
        let segment = match mark {
            '.' => Segments::DP,
            ',' => Segments::COMMA,
            ':' | DARK_COLON => Segments::COLON,
            _ => return false,
        };
        let present = index(x).and_then(|index| self.cells.get(index));
        present.is_some_and(|present| present.intersects(segment))
    }

    fn joins(&self, x: i64, cell: &Cell, mark: char) -> bool {
        self.has_mark(x, mark) && !cell.marks.contains(mark)
    }

    fn text(&self, cells: &[Cell]) -> String {
        let mut text = String::new();
        for (x, cell) in (1..).zip(cells) {
            text.push(match cell.character {
                DARK_COLON => ' ',
                other => other,
            });
            // The panel will hand this mark to the cell before, so a blank must keep the column.
            let before = index(x - 1).map(|index| &cells[index]);
            if cell.character != DARK_COLON
                && before.is_some_and(|before| self.joins(x - 1, before, cell.character))
            {
                text.push(' ');
            }
            text.extend(cell.marks.chars().filter(|&mark| mark != DARK_COLON));
        }
        text.truncate(text.trim_end().len());
        text
    }
}

pub struct Canvas(Vec<Vec<Cell>>);

impl Canvas {
    pub fn new(display: &Display) -> Self {
        let blank = |row: &Row| vec![Cell::from(' '); row.cells.len()];
        Self(display.rows.iter().map(blank).collect())
    }

    /// What falls off the display is dropped.
    pub fn put(&mut self, x: i64, y: i64, cell: Cell) {
        let row = index(y).and_then(|y| self.0.get_mut(y));
        if let Some(place) = row.and_then(|row| row.get_mut(index(x)?)) {
            *place = cell;
        }
    }

    pub fn texts(&self, display: &Display) -> Vec<String> {
        let rows = display.rows.iter().zip(&self.0);
        rows.map(|(row, cells)| row.text(cells)).collect()
    }
}
