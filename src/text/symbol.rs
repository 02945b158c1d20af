//! Text to the symbols that a kind of cell can draw, and symbols into cells.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::glyphs::only;
use super::printable::is_bidi_control;
use super::{Glyphs, Kind, Segments, builtin};

/// Its glyph stands in for a character that nothing else can show.
pub(super) const STAND_IN: char = char::REPLACEMENT_CHARACTER;

pub(super) const MARKS: [(char, Segments); 3] = [
    ('.', Segments::DP),
    (',', Segments::COMMA),
    (':', Segments::COLON),
];

/// A character that has a glyph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Symbol {
    pub character: char,
    /// What it lights in a cell that cannot show it as a mark.
    shape: Segments,
    /// The mark that shows it beside another character; empty for all but punctuation.
    mark: Segments,
}

impl Symbol {
    fn exact(character: char, kind: Kind, glyphs: &Glyphs) -> Option<Self> {
        let (shape, mark) = match glyphs.defined(kind, character) {
            Some(mark) if !mark.is_empty() && Segments::MARKS.contains(mark) => {
                let shape = builtin(kind, character).or_else(|| builtin(kind, STAND_IN));
                (shape?, mark)
            }
            Some(shape) => (shape, Segments::NONE),
            None => {
                let marks = MARKS.iter().filter(|(name, _)| *name == character);
                let mark = marks.map(|(_, mark)| *mark).collect();
                (builtin(kind, character)?, mark)
            }
        };
        Some(Self {
            character,
            shape,
            mark,
        })
    }

    fn in_either_case(character: char, kind: Kind, glyphs: &Glyphs) -> Option<Self> {
        let exact = |character| Self::exact(character, kind, glyphs);
        exact(character)
            .or_else(|| only(character.to_uppercase()).and_then(exact))
            .or_else(|| only(character.to_lowercase()).and_then(exact))
    }

    fn is_mark_among(self, segments: Segments) -> bool {
        !self.mark.is_empty() && segments.contains(self.mark)
    }
}

/// Applies the text rules that do not depend on a character's place.
pub(super) fn symbols(text: &str, kind: Kind, glyphs: &Glyphs) -> Vec<Symbol> {
    let text = text.replace("\r\n", "\n");
    let text = text.strip_suffix('\n').unwrap_or(&text);
    let find = |character| Symbol::in_either_case(character, kind, glyphs);
    let mut symbols = Vec::with_capacity(text.len());
    for character in text.nfc() {
        if let Some(symbol) = find(character).or_else(|| base_letter(character).and_then(find)) {
            symbols.push(symbol);
        } else if character.is_whitespace() {
            symbols.extend(find(' '));
        } else if !is_invisible(character) {
            match transliteration(character) {
                Some(ascii) => symbols.extend(ascii.chars().filter_map(find)),
                None => symbols.extend(find(STAND_IN)),
            }
        }
    }
    symbols
}

/// A letter without its accents, so that Greek and Cyrillic stay in their own script.
fn base_letter(character: char) -> Option<char> {
    character.nfd().next().filter(|base| base.is_alphabetic())
}

fn transliteration(character: char) -> Option<&'static str> {
    let is_readable = |ascii: &&str| {
        !ascii.trim().is_empty() && *ascii != "[?]" && !ascii.contains(char::is_control)
    };
    let ascii = deunicode::deunicode_char(character).filter(|_| !character.is_control());
    ascii.filter(is_readable)
}

fn is_invisible(character: char) -> bool {
    is_combining_mark(character)
        || is_bidi_control(character)
        || matches!(
            character,
            '\u{ad}' // soft hyphen
            | '\u{180e}' | '\u{200b}'..='\u{200d}' | '\u{2060}'..='\u{206f}' | '\u{feff}' // zero width
            | '\u{1f3fb}'..='\u{1f3ff}' // skin tones
            | '\u{e0000}'..='\u{e007f}' // tags
        )
}

/// Fills a cell that has the segments `present`: one symbol and the marks that can join it.
/// Returns what they light and the symbols that are left.
pub(super) fn fill(present: Segments, symbols: &[Symbol]) -> (Segments, &[Symbol]) {
    let Some((first, mut rest)) = symbols.split_first() else {
        return (Segments::NONE, symbols);
    };
    let mut lit = if first.is_mark_among(present) {
        first.mark
    } else {
        first.shape
    };
    while let Some((next, after)) = rest.split_first()
        && next.is_mark_among(present.without(lit))
    {
        lit |= next.mark;
        rest = after;
    }
    (lit, rest)
}
