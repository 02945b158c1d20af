//! Lit segments back to text.

use super::symbol::{MARKS, STAND_IN, Symbol, fill, symbols};
use super::{Glyphs, Kind, Segments};

/// What `lit` says on cells that have the segments `cells`, without trailing blanks.
/// A shape that is no character reads as U+FFFD.
///
/// `hint` is the text that is meant to be shown. It only chooses among
/// characters that light exactly the same segments, such as `0` and `O`.
pub fn read(
    kind: Kind,
    lit: &[Segments],
    cells: &[Segments],
    glyphs: &Glyphs,
    hint: &str,
) -> String {
    let reader = Reader {
        kind,
        lit,
        cells,
        glyphs,
        hint: symbols(hint, kind, glyphs),
    };
    let mut text = String::new();
    let mut cell = 0;
    while cell < lit.len() {
        let run = reader.longest_run(cell);
        if run.is_empty() {
            reader.read_alone(cell, &mut text);
        }
        for shown in &run {
            match shown {
                [] => text.push(' '),
                _ => text.extend(shown.iter().map(|symbol| symbol.character)),
            }
        }
        cell += run.len().max(1);
    }
    text.truncate(text.trim_end_matches(' ').len());
    text
}

struct Reader<'a> {
    kind: Kind,
    lit: &'a [Segments],
    cells: &'a [Segments],
    glyphs: &'a Glyphs,
    hint: Vec<Symbol>,
}

impl Reader<'_> {
    fn present(&self, cell: usize) -> Segments {
        self.cells.get(cell).copied().unwrap_or(self.lit[cell])
    }

    /// The longest piece of the hint that lights exactly what is lit from `cell` on, cell by cell.
    fn longest_run(&self, cell: usize) -> Vec<&[Symbol]> {
        if cell == 0 && self.run(0, 0).count() == self.lit.len() {
            return self.run(0, 0).collect();
        }
        // A blank may be padding, which says nothing about the place in the hint.
        if self.lit[cell].is_empty() {
            return Vec::new();
        }
        // Backwards, because the last of equal runs wins.
        let starts = (0..self.hint.len()).rev();
        let best = starts.max_by_key(|&start| self.run(cell, start).count());
        best.map_or_else(Vec::new, |start| self.run(cell, start).collect())
    }

    fn run(&self, first_cell: usize, start: usize) -> impl Iterator<Item = &[Symbol]> {
        let mut rest = &self.hint[start..];
        (first_cell..self.lit.len()).map_while(move |cell| {
            let (expected, after) = fill(self.present(cell), rest);
            let shown = &rest[..rest.len() - after.len()];
            rest = after;
            (expected == self.lit[cell]).then_some(shown)
        })
    }

    fn read_alone(&self, cell: usize, text: &mut String) {
        let lit = self.lit[cell];
        let strokes = lit.without(Segments::MARKS);
        if lit.is_empty() {
            return text.push(' ');
        }
        if !strokes.is_empty() {
            // A defined glyph may have marks of its own.
            if let Some(character) = self.character(|shape| shape == lit) {
                return text.push(character);
            }
            let present = self.present(cell);
            let character = (self.character(|shape| shape == strokes))
                .or_else(|| self.character(|shape| shape & present == strokes));
            text.push(character.unwrap_or(STAND_IN));
        } else if cell > 0
            && self
                .present(cell - 1)
                .without(self.lit[cell - 1])
                .contains(lit)
        {
            // Without a space before it, the mark would have joined the last cell.
            text.push(' ');
        }
        let marks = MARKS.iter().filter(|(_, mark)| lit.contains(*mark));
        text.extend(marks.map(|(character, _)| character));
    }

    /// The likeliest character with a fitting shape.
    fn character(&self, fits: impl Fn(Segments) -> bool) -> Option<char> {
        let candidates = self.glyphs.all(self.kind).filter(|(_, shape)| fits(*shape));
        let candidates = candidates.map(|(character, _)| character);
        candidates.min_by_key(|&character| {
            let hinted = self.hint.iter().any(|symbol| symbol.character == character);
            (!hinted, !character.is_ascii_alphanumeric())
        })
    }
}
