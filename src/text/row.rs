//! A row of cells, and what one of them takes from the front of a text.

use std::collections::BTreeSet;

use super::fit::Abilities;
use super::symbol::{MARKS, Symbol};
use super::{Cell, Kind, Segments};

// What a reader loses by it. Text that fits goes where the sum is least.
const STAND_IN_MARK: u32 = 1;
const MARK_IN_OWN_CELL: u32 = 2;
const DROPPED_MARK: u32 = 3;
const SKIPPED_CELL: u32 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Case {
    #[default]
    Mixed,
    Upper,
}

/// How far the marks give way so that a text stands still.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Squeeze {
    /// A point or a comma stands in for a mark that the cell would draw badly.
    Usual,
    /// They stand in for any, and between digits so does a colon.
    AnyMark,
    /// A mark between digits that has no stand-in is left out.
    DropMarks,
}

/// For a chip that shows only so many shapes at once beside those of its ROM.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternLimit {
    pub free: usize,
    pub in_rom: BTreeSet<Segments>,
}

/// A field's cells from the left, as far as text is concerned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellRow {
    /// The font that decides which characters are spelled out.
    pub(super) kind: Kind,
    pub(super) case: Case,
    /// Cells that are built alike share an entry.
    pub(super) builds: Vec<Abilities>,
    /// For each cell, its index in `builds`.
    cells: Vec<usize>,
    pub pattern_limit: Option<PatternLimit>,
}

/// One cell's share of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Filled {
    pub lit: Segments,
    /// The mark among `lit` that shows a `:`.
    pub colon: Segments,
    /// A character and up to three marks, as they read.
    pub(super) reading: [Option<char>; 4],
    pub(super) cost: u32,
}

impl CellRow {
    pub fn new<Output>(kind: Kind, case: Case, cells: &[Cell<Output>]) -> Self {
        let mut builds: Vec<Abilities> = Vec::new();
        let mut indices = Vec::new();
        for build in cells.iter().map(Abilities::of) {
            let known = builds.iter().position(|known| *known == build);
            indices.push(known.unwrap_or(builds.len()));
            if known.is_none() {
                builds.push(build);
            }
        }
        Self {
            kind,
            case,
            builds,
            cells: indices,
            pattern_limit: None,
        }
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn abilities(&self, cell: usize) -> &Abilities {
        &self.builds[self.cells[cell]]
    }

    /// Whether the cell lights a shape that was drawn for the symbol, stroke for stroke.
    pub fn draws_exactly(&self, cell: usize, symbol: &Symbol) -> bool {
        symbol.drawn[self.cells[cell]].is_some_and(|drawn| drawn.is_exact)
    }

    /// Whether the cell has a mark for the symbol, its own or a stand-in.
    pub fn has_mark_for(&self, cell: usize, symbol: &Symbol) -> bool {
        let mark = self.mark_for(cell, Segments::NONE, symbol, Squeeze::Usual, false);
        mark.is_some()
    }

    /// Fills a cell with one symbol and the marks that can join it, and returns the rest too.
    /// A cell that cannot draw the symbol stays dark and takes nothing.
    pub fn fill<'a>(&self, cell: usize, symbols: &'a [Symbol]) -> (Filled, &'a [Symbol]) {
        self.fill_squeezed(cell, symbols, Squeeze::Usual)
    }

    /// What is left of a text when it has scrolled one step past `cell`.
    pub fn scrolled<'a>(&self, cell: usize, symbols: &'a [Symbol]) -> &'a [Symbol] {
        let mut rests = (cell..self.width()).map(|cell| self.fill(cell, symbols).1);
        let shorter = rests.find(|rest| rest.len() < symbols.len());
        shorter.unwrap_or(symbols.get(1..).unwrap_or_default())
    }

    pub(super) fn fill_squeezed<'a>(
        &self,
        cell: usize,
        symbols: &'a [Symbol],
        squeeze: Squeeze,
    ) -> (Filled, &'a [Symbol]) {
        let mut filled = Filled::default();
        let Some((first, mut rest)) = symbols.split_first() else {
            return (filled, symbols);
        };
        if let Some(mark) = self.mark_for(cell, Segments::NONE, first, Squeeze::Usual, false) {
            filled.add_mark(first, mark);
        } else if let Some(drawn) = first.drawn[self.cells[cell]] {
            filled.lit = drawn.lit;
            filled.reading[0] = Some(drawn.character);
        } else {
            filled.cost = SKIPPED_CELL;
            return (filled, symbols);
        }
        if !first.mark.is_empty() {
            filled.cost = MARK_IN_OWN_CELL;
        }
        while let Some((next, after)) = rest.split_first()
            && !next.mark.is_empty()
        {
            let between_digits =
                first.is_numeral() && after.first().is_some_and(Symbol::is_numeral);
            match self.mark_for(cell, filled.lit, next, squeeze, between_digits) {
                Some(mark) => filled.add_mark(next, mark),
                None if squeeze == Squeeze::DropMarks && between_digits => {
                    filled.cost += DROPPED_MARK;
                }
                None => break,
            }
            rest = after;
        }
        (filled, rest)
    }

    /// The mark of the cell, not yet among `lit`, that shows the symbol.
    fn mark_for(
        &self,
        cell: usize,
        lit: Segments,
        symbol: &Symbol,
        squeeze: Squeeze,
        between_digits: bool,
    ) -> Option<Segments> {
        let Abilities { kind, marks, .. } = *self.abilities(cell);
        let draws_it_well = match kind {
            Kind::Seg7 => false,
            Kind::Seg14 | Kind::Seg16 => symbol.mark == Segments::COLON,
            Kind::Dots => true,
        };
        let mark = if symbol.mark.is_empty() {
            None
        } else if marks.contains(symbol.mark) {
            Some(symbol.mark)
        } else if draws_it_well && squeeze == Squeeze::Usual {
            None
        } else {
            let colon_will_do = squeeze > Squeeze::Usual && between_digits;
            let will_do = |mark: &Segments| match *mark {
                Segments::COMMA => symbol.mark != Segments::COLON || colon_will_do,
                Segments::COLON => colon_will_do,
                _ => true,
            };
            let own = MARKS.into_iter().map(|(_, mark)| mark);
            own.filter(|mark| marks.contains(*mark)).find(will_do)
        };
        mark.filter(|mark| !lit.intersects(*mark))
    }
}

impl Filled {
    fn add_mark(&mut self, symbol: &Symbol, mark: Segments) {
        self.lit |= mark;
        if symbol.character == ':' {
            self.colon |= mark;
        }
        let mut character = symbol.character;
        if mark != symbol.mark {
            self.cost += STAND_IN_MARK;
            let named = MARKS.iter().find(|(_, known)| *known == mark);
            character = named.map_or(character, |(name, _)| *name);
        }
        if let Some(free) = self.reading.iter_mut().find(|slot| slot.is_none()) {
            *free = Some(character);
        }
    }
}
