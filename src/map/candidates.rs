//! Where a row's other cells would be, if they are wired like one that is known.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::findings::{Cell, all_strokes, commonest};
use super::outputs::Shift;
use super::strokes::Search;
use super::survey::Survey;
use crate::board::Output;
use crate::text::{Kind, Segments};

/// Fruitless rounds after which a row is taken to have no pattern.
const MOST_FAILURES: u32 = 3;

/// A guessed cell whose place in the row is not known yet.
pub struct Candidate {
    pub cell: Cell,
    pub shift: Shift,
    /// The cell whose known strokes it agrees with.
    pub anchor: Option<usize>,
}

impl Survey<'_> {
    /// A pin beside the first known cell that no other cell would have. It is
    /// often the cell's point, which can then be guessed along with the strokes.
    pub fn possible_mark(&self, search: &Search) -> Option<(usize, Output)> {
        let row = &self.found.rows[search.row];
        let [cell] = search.done(row)[..] else {
            return None;
        };
        self.next_round(search)?;
        let guessable = self.guessable(search);
        let pool = self.pool(search);
        let strokes = row.cells[cell].strokes();
        let beside = |pins| {
            strokes.shifted(Shift {
                chips: 0,
                grids: 0,
                pins,
            })
        };
        let mut beside = [1, -1]
            .into_iter()
            .filter_map(beside)
            .flat_map(|cell| cell.0.into_values());
        let output = beside.find(|output| pool.contains(output) && !guessable.contains(output))?;
        (strokes.grids().len() == 1).then_some((cell, output))
    }

    /// The outputs that the first known cell suggests for others.
    pub fn guessable(&self, search: &Search) -> BTreeSet<Output> {
        let rounds = self.rounds(search).take(1);
        let candidates = rounds.flat_map(|(_, candidates)| candidates);
        candidates
            .flat_map(|candidate| candidate.cell.0.into_values())
            .collect()
    }

    /// The first round that is worth the reading of a row.
    pub fn next_round(&self, search: &Search) -> Option<(usize, Vec<Candidate>)> {
        let row = &self.found.rows[search.row];
        let unknown = row.cells.len() - search.done(row).len();
        self.rounds(search).find(|(_, candidates)| {
            candidates.len() >= unknown
                || candidates
                    .iter()
                    .any(|candidate| candidate.anchor.is_some())
        })
    }

    /// Each pattern with its candidates.
    fn rounds(&self, search: &Search) -> impl Iterator<Item = (usize, Vec<Candidate>)> {
        let cells = &self.found.rows[search.row].cells;
        let patterns = self
            .patterns(search)
            .into_iter()
            .filter(|_| search.failures < MOST_FAILURES);
        patterns.map(|pattern| (pattern, self.candidates(search, &cells[pattern])))
    }

    /// A known cell for each layout that the row has shown, the commonest first.
    fn patterns(&self, search: &Search) -> Vec<usize> {
        let row = &self.found.rows[search.row];
        let mut patterns: Vec<(usize, usize)> = Vec::new();
        for cell in search.done(row) {
            let is_alike = |pattern: usize| row.cells[pattern].shift_to(&row.cells[cell]).is_some();
            match patterns.iter_mut().find(|(pattern, _)| is_alike(*pattern)) {
                Some((_, copies)) => *copies += 1,
                None => patterns.push((cell, 0)),
            }
        }
        patterns
            .retain(|(cell, copies)| *copies > 0 || !is_odd(&row.cells[*cell].strokes(), row.kind));
        patterns.sort_by_key(|(_, copies)| Reverse(*copies));
        patterns.into_iter().map(|(cell, _)| cell).collect()
    }

    /// Where a started cell would have its strokes if it were like most, in a row with a rule.
    pub fn expected(&self, search: &Search, cell: usize) -> BTreeSet<Output> {
        let cells = &self.found.rows[search.row].cells;
        let pattern = self
            .patterns(search)
            .first()
            .map(|pattern| cells[*pattern].strokes());
        let moved = pattern
            .filter(|pattern| self.checked.contains(pattern))
            .and_then(|pattern| {
                let parts = cells[cell].0.iter();
                let shifts =
                    parts.filter_map(|(part, output)| pattern.0.get(part)?.shift_to(*output));
                pattern.shifted(commonest(shifts)?)
            });
        moved.unwrap_or_default().0.into_values().collect()
    }

    /// Untried copies of `pattern` on free outputs, likeliest first, that do not overlap.
    fn candidates(&self, search: &Search, pattern: &Cell) -> Vec<Candidate> {
        let row = &self.found.rows[search.row];
        // A colon is seldom in every cell.
        let usual = pattern.only(pattern.shape().without(Segments::COLON));
        let places = || {
            usual
                .outputs()
                .map(Output::place)
                .filter(|place| *place < 100)
        };
        let width = (places().max().unwrap_or(0) - places().min().unwrap_or(0) + 1) as i8;
        let pattern = &pattern.strokes();
        let alike = row.cells.iter().enumerate();
        let alike: Vec<(usize, Shift)> = alike
            .filter_map(|(index, cell)| Some((index, pattern.shift_to(cell)?)))
            .collect();
        let same_chip = alike.iter().filter(|(_, shift)| shift.chips == 0);
        let stride = match same_chip.fold(0, |stride, (_, shift)| gcd(stride, shift.pins.abs())) {
            0 if search.misses < 3 && alike.iter().all(|(_, shift)| shift.chips == 0) => 0,
            // For want of two cells that are next to each other, suppose that cells touch.
            stride if stride % width == 0 => width,
            stride => stride,
        };
        let is_known = |pins: i8| alike.iter().any(|(_, shift)| shift.pins == pins);
        let is_in_step = |pins: i8| {
            alike
                .iter()
                .any(|(_, shift)| (pins - shift.pins).checked_rem(stride) == Some(0))
        };

        let pool = self.pool(search);
        let first = pattern.outputs().next();
        let mut shifts: Vec<Shift> = pool
            .iter()
            .filter_map(|output| first?.shift_to(*output))
            .collect();
        shifts.retain(|shift| is_known(shift.pins) || is_in_step(shift.pins));
        let spans_grids = pattern.grids().len() > 1;
        shifts.sort_by_key(|shift| {
            let leaves_its_grids = spans_grids && shift.grids != 0;
            (
                leaves_its_grids,
                shift.chips.abs(),
                !is_known(shift.pins),
                shift.pins.abs(),
            )
        });

        let anchored = alike
            .iter()
            .filter(|(index, _)| !search.is_done(row, *index));
        let anchored = anchored.map(|(index, shift)| (*shift, Some(*index)));
        let mut free = BTreeSet::from_iter(pool);
        let mut candidates = Vec::new();
        for (shift, anchor) in anchored.chain(shifts.into_iter().map(|shift| (shift, None))) {
            let known = anchor
                .map(|index| row.cells[index].strokes())
                .unwrap_or_default();
            let fits = |cell: &Cell| {
                is_free(cell, &known, &free) && !search.tried.contains(&(anchor, cell.clone()))
            };
            if let Some(cell) = pattern.shifted(shift).filter(fits) {
                cell.outputs().for_each(|output| _ = free.remove(&output));
                candidates.push(Candidate {
                    cell,
                    shift,
                    anchor,
                });
            }
        }
        candidates
    }
}

/// Whether a cell looks like an exception: half a digit, or one with a stroke far from the rest.
fn is_odd(cell: &Cell, kind: Kind) -> bool {
    let (home, strokes) = (cell.home(), cell.0.len());
    let at_home = cell
        .outputs()
        .filter(|output| Some((output.chip, output.grid)) == home)
        .count();
    let is_half = cell.shape().0.count_ones() * 2 < all_strokes(kind).0.count_ones();
    is_half || (at_home < strokes && at_home * 3 > strokes * 2)
}

/// Whether `guess` adds to `known` only what is `free`.
pub fn is_free(guess: &Cell, known: &Cell, free: &BTreeSet<Output>) -> bool {
    guess
        .0
        .iter()
        .all(|(part, output)| match known.0.get(part) {
            Some(known) => known == output,
            None => free.contains(output),
        })
}

fn gcd(one: i8, other: i8) -> i8 {
    if other == 0 {
        one
    } else {
        gcd(other, one % other)
    }
}
