//! Text to the symbols that a row of cells can draw.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::fit::{Abilities, Drawn};
use super::glyphs::only;
use super::printable::is_bidi_control;
use super::{Case, CellRow, Glyphs, Segments, builtin};

/// Its glyph stands in for a character that nothing else can show.
pub(super) const STAND_IN: char = char::REPLACEMENT_CHARACTER;

pub(super) const MARKS: [(char, Segments); 3] = [
    ('.', Segments::DP),
    (',', Segments::COMMA),
    (':', Segments::COLON),
];

/// A character that has a glyph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub character: char,
    /// The mark that shows it beside another character; empty for all but punctuation.
    pub(super) mark: Segments,
    /// What it lights in each of the row's builds of cell, where it is not shown as a mark.
    pub(super) drawn: Arc<[Option<Drawn>]>,
}

impl Symbol {
    fn exact(character: char, row: &CellRow, glyphs: &Glyphs) -> Option<Self> {
        let no_glyphs = Glyphs::default();
        let has_glyph = builtin(row.kind, character).is_some();
        let (mark, drawn) = match glyphs.defined(row.kind, character) {
            Some(mark) if !mark.is_empty() && Segments::MARKS.contains(mark) => {
                let in_own_cell = if has_glyph { character } else { STAND_IN };
                (mark, draw(in_own_cell, row, &no_glyphs))
            }
            Some(_) => (Segments::NONE, draw(character, row, glyphs)),
            None if has_glyph => {
                let marks = MARKS.iter().filter(|(name, _)| *name == character);
                let mark = marks.map(|(_, mark)| *mark).collect();
                (mark, draw(character, row, glyphs))
            }
            None => return None,
        };
        Some(Self {
            character,
            mark,
            drawn,
        })
    }

    fn in_either_case(character: char, row: &CellRow, glyphs: &Glyphs) -> Option<Self> {
        let exact = |character| Self::exact(character, row, glyphs);
        let capital = || only(character.to_uppercase()).and_then(exact);
        // The capital of the micro sign reads as mega.
        let keeps_its_case = character == 'µ' || glyphs.defined(row.kind, character).is_some();
        if row.case == Case::Upper
            && !keeps_its_case
            && let Some(capital) = capital()
        {
            return Some(capital);
        }
        exact(character)
            .or_else(capital)
            .or_else(|| only(character.to_lowercase()).and_then(exact))
    }

    /// A digit, or the dash that a clock shows for one.
    pub(super) fn is_numeral(&self) -> bool {
        self.character.is_ascii_digit() || self.character == '-'
    }
}

/// Text skips a cell that cannot draw a character, so at least one must take it.
fn draw(character: char, row: &CellRow, glyphs: &Glyphs) -> Arc<[Option<Drawn>]> {
    let builds = || row.builds.iter();
    let drawn: Arc<[_]> = builds().map(|cell| cell.draw(character, glyphs)).collect();
    if drawn.iter().any(Option::is_some) {
        return drawn;
    }
    let roughly = |cell: &Abilities| Some(cell.draw_roughly(character, glyphs));
    builds().map(roughly).collect()
}

/// Applies the text rules that do not depend on a character's place.
pub fn symbols(text: &str, row: &CellRow, glyphs: &Glyphs) -> Vec<Symbol> {
    let text = text.replace("\r\n", "\n");
    let text = text.strip_suffix('\n').unwrap_or(&text);
    let symbols = spell_all(text, row, glyphs, Letters::Any);
    match needs_too_many_patterns(&symbols, row) {
        // The whole text, so that no word is half in each script.
        true => spell_all(text, row, glyphs, Letters::Ascii),
        false => symbols,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Letters {
    Any,
    Ascii,
}

fn spell_all(text: &str, row: &CellRow, glyphs: &Glyphs, letters: Letters) -> Vec<Symbol> {
    let mut known = BTreeMap::new();
    let mut symbols = Vec::with_capacity(text.len());
    for character in text.nfc() {
        let spelled = known.entry(character);
        symbols
            .extend_from_slice(spelled.or_insert_with(|| spell(character, row, glyphs, letters)));
    }
    symbols
}

/// Whether any stretch of the text that the row shows at once has more shapes than the chip.
fn needs_too_many_patterns(symbols: &[Symbol], row: &CellRow) -> bool {
    let Some(limit) = &row.pattern_limit else {
        return false;
    };
    let own_shape = |symbol: &Symbol| {
        let lit = symbol.drawn.iter().flatten().next()?.lit;
        (!limit.in_rom.contains(&lit)).then_some(lit)
    };
    // A loop brings the end and the start together.
    let round = symbols.iter().chain(symbols.iter().take(row.width()));
    let shapes: Vec<_> = round.map(own_shape).collect();
    let mut stretches = shapes.windows(row.width().min(shapes.len()).max(1));
    stretches.any(|shapes| BTreeSet::from_iter(shapes.iter().flatten()).len() > limit.free)
}

fn spell(character: char, row: &CellRow, glyphs: &Glyphs, letters: Letters) -> Vec<Symbol> {
    let is_allowed = |c: char| letters == Letters::Any || c.is_ascii() || !c.is_alphabetic();
    let find = |c| Symbol::in_either_case(c, row, glyphs).filter(|_| is_allowed(c));
    if let Some(symbol) = find(character).or_else(|| base_letter(character).and_then(find)) {
        vec![symbol]
    } else if character.is_whitespace() {
        find(' ').into_iter().collect()
    } else if is_invisible(character) {
        Vec::new()
    } else if let Some(ascii) = transliteration(character) {
        ascii.chars().filter_map(find).collect()
    } else {
        find(STAND_IN).into_iter().collect()
    }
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
