//! A widget's text, cut once into the places from which it can be shown.
//!
//! A drawing then costs what is visible, however long the text is.

use super::canvas::{Display, DisplayRow, extent};
use super::widget::Direction;
use crate::text::{IN_CELL_ORDER, Spelled, Symbol, runs_leftwards};

/// A character and three marks.
const MOST_IN_A_CELL: usize = 4;

/// Where a text is shown. Another place needs another track.
#[derive(Clone, Copy, PartialEq)]
pub struct TextArea {
    pub row: i64,
    pub left: i64,
    pub right: i64,
    /// None for text that stands still.
    pub direction: Option<Direction>,
    /// That of the display.
    pub generation: u64,
}

pub struct Track {
    pub place: TextArea,
    /// Spelled out, in the order of the cells.
    characters: Vec<char>,
    /// The leftmost character of each step, or of each line if it moves vertically.
    starts: Vec<u32>,
    /// The first step that shows its end.
    pub last_step: i64,
    /// It comes round again after a gap.
    pub loops: bool,
}

impl Track {
    pub fn new(text: &str, row: &DisplayRow, place: TextArea, display: &Display) -> Self {
        let TextArea {
            left,
            right,
            direction,
            ..
        } = place;
        let mut symbols = row.spell(text, &display.glyphs);
        let is_read_from_right = text.contains(runs_leftwards)
            && Spelled::new(text, &row.0, &display.glyphs).is_read_from_right;
        let length = symbols.len();
        let loops = direction == Some(Direction::Marquee)
            && !row.overflow(left, right, &symbols).is_empty();
        if loops {
            let gap = " ".repeat((right - left + 1) as usize / 2);
            symbols.extend(row.spell(&gap, &display.glyphs));
        }
        let rests = match direction {
            None if !is_read_from_right => vec![&symbols[..]],
            Some(Direction::Vertical) => cuts(row, left, right, &symbols),
            _ => cuts(row, left, left, &symbols),
        };
        let start_of = |rest: &&[Symbol]| (symbols.len() - rest.len()) as u32;
        let mut starts: Vec<u32> = rests.iter().map(start_of).collect();
        let shows_right_end = |start: &&u32| {
            let without_gap = symbols.get(**start as usize..length).unwrap_or_default();
            row.overflow(left, right, without_gap).is_empty()
        };
        let last_step = starts.len() - starts.iter().rev().take_while(shows_right_end).count();
        if is_read_from_right {
            starts.reverse();
            if direction != Some(Direction::Vertical) {
                // It begins with its right end at the right edge.
                let beyond_that = starts.len().saturating_sub(last_step + 1);
                starts.rotate_left(beyond_that);
            }
        }
        Self {
            place,
            last_step: last_step as i64,
            starts,
            characters: symbols.iter().map(|symbol| symbol.character).collect(),
            loops,
        }
    }

    pub fn steps(&self) -> i64 {
        extent(&self.starts)
    }

    /// The text from `step` on, as far as `row` could show it.
    pub fn from(&self, step: i64, row: &DisplayRow, display: &Display) -> Vec<Symbol> {
        let Some(start) = usize::try_from(step)
            .ok()
            .and_then(|step| self.starts.get(step))
        else {
            return Vec::new();
        };
        let again = if self.loops {
            &self.characters[..]
        } else {
            &[]
        };
        let characters = self.characters[*start as usize..].iter().chain(again);
        let visible = characters.take(MOST_IN_A_CELL * row.0.width());
        let text: String = [&IN_CELL_ORDER].into_iter().chain(visible).collect();
        row.spell(&text, &display.glyphs)
    }
}

/// `text`, then what is left of it after each time that it has filled these columns.
fn cuts<'t>(row: &DisplayRow, left: i64, right: i64, text: &'t [Symbol]) -> Vec<&'t [Symbol]> {
    let next = |text: &&'t [Symbol]| match row.overflow(left, right, text) {
        // None of these cells can draw the first character.
        rest if rest.len() == text.len() => Some(row.scrolled(left, text)),
        rest => Some(rest),
    };
    std::iter::successors(Some(text), next)
        .take_while(|text| !text.is_empty())
        .collect()
}
