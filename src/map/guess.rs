//! Guessing cells from those that are known.

use std::collections::{BTreeMap, BTreeSet};

use super::candidates::{Candidate, is_free};
use super::drawing::{MARKS, plain_character};
use super::findings::{Cell, Row, all_strokes};
use super::outputs;
use super::question::{Entry, NOTHING, Question, Step};
use super::strokes::Search;
use super::survey::Survey;
use crate::board::Output;
use crate::chip::{Model, Pin};
use crate::text::{Kind, Segments};

/// Characters that are hard to mistake for each other on seven segments.
const TAGS: &str = "1234567890ACEFHLPU";

/// Strokes that must agree with a usual order before the rest is guessed.
const ENOUGH_TO_TELL: usize = 3;

impl Survey<'_> {
    /// Completes the first cell if it begins like an order that tubes often have.
    pub fn guess_usual_order(&mut self, search: &mut Search) -> Step<bool> {
        let row = &self.found.rows[search.row];
        // Seven segments are asked for as quickly as they are checked.
        if row.kind == Kind::Seg7 || !search.done(row).is_empty() {
            return Ok(false);
        }
        let pool = BTreeSet::from_iter(self.pool(search));
        let guess = row.cells.iter().enumerate().find_map(|(index, cell)| {
            let known = cell.strokes();
            let first = known
                .outputs()
                .next()
                .filter(|_| known.0.len() == ENOUGH_TO_TELL)?;
            let orders = usual_orders(row.kind, self.chips[first.chip].model);
            let guess = orders.iter().find_map(|order| {
                let pins = (0..).map(|pin| Output {
                    pin: Pin::Segment(pin),
                    ..first
                });
                let usual = Cell(order.iter().copied().zip(pins).collect());
                usual.shifted(usual.shift_to(&known)?)
            })?;
            (is_free(&guess, &known, &pool)
                && !search.tried.contains(&(Some(index), guess.clone())))
            .then_some((index, guess))
        });
        let Some((index, guess)) = guess else {
            return Ok(false);
        };
        search.tried.insert((Some(index), guess.clone()));
        self.confirm(search.row, BTreeMap::from([(index, guess)]), Segments::NONE)?;
        Ok(true)
    }

    /// Puts a character on every set of outputs that is laid out like a known
    /// cell, has the user read the row, and checks the cells that could be read.
    pub fn guess_like_cells(&mut self, search: &mut Search) -> Step<bool> {
        let Some((pattern, candidates)) = self.next_round(search) else {
            return Ok(false);
        };
        let read = self.read_row(search, candidates)?;
        let row = &self.found.rows[search.row];
        let pattern = row.cells[pattern].clone();
        let is_partial = !all_strokes(row.kind).without(pattern.shape()).is_empty();
        let open = BTreeSet::from_iter(self.open());
        let mut guesses = BTreeMap::new();
        for (
            index,
            Candidate {
                mut cell, shift, ..
            },
        ) in read
        {
            search.tried.insert((Some(index), cell.clone()));
            search.suspects.extend(cell.outputs());
            let marks = pattern
                .only(Segments::MARKS)
                .shifted(shift)
                .unwrap_or_default();
            cell.0.extend(marks.0);
            guesses.insert(index, cell);
        }
        let marks = pattern.shape() & Segments::MARKS;
        let claimed: Vec<Output> = guesses.values().flat_map(Cell::outputs).collect();
        let marks_are_free = BTreeSet::from_iter(&claimed).len() == claimed.len()
            && guesses.iter().all(|(index, guess)| {
                guess.shape() == pattern.shape() && is_free(guess, &row.cells[*index], &open)
            });
        if !marks_are_free {
            guesses
                .values_mut()
                .for_each(|guess| *guess = guess.strokes());
        }
        let confirmed = self.confirm(search.row, guesses, marks)?;
        search.failures += 1;
        if !confirmed.is_empty() {
            search.failures = 0;
            self.checked.insert(pattern.strokes());
        }
        if is_partial {
            search.closed.extend(confirmed);
        }
        Ok(true)
    }

    /// Guesses that a point or comma of one cell has its like in the others.
    pub fn spread_marks(&mut self, row: usize) -> Step<()> {
        for (_, mark, _) in MARKS {
            self.spread_mark(row, mark)?;
        }
        Ok(())
    }

    pub fn spread_mark(&mut self, row: usize, mark: Segments) -> Step<()> {
        let cells = &self.found.rows[row].cells;
        let mut marked = cells.iter().filter(|cell| cell.0.contains_key(&mark));
        let Some(pattern) = marked.next() else {
            return Ok(());
        };
        let mut open = BTreeSet::from_iter(self.open());
        let mut guesses = BTreeMap::new();
        for (index, cell) in cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.0.contains_key(&mark))
        {
            let guess = pattern
                .shift_to(cell)
                .and_then(|shift| pattern.only(mark).shifted(shift));
            if let Some(guess) =
                guess.filter(|guess| guess.outputs().all(|output| open.remove(&output)))
            {
                guesses.insert(index, guess);
            }
        }
        self.confirm(row, guesses, Segments::NONE).map(drop)
    }

    /// Tags the candidates with characters and asks which each unknown cell shows.
    fn read_row(
        &mut self,
        search: &mut Search,
        candidates: Vec<Candidate>,
    ) -> Step<BTreeMap<usize, Candidate>> {
        let row = self.found.rows[search.row].clone();
        let Row { kind, cells } = &row;
        let mut strip = vec![' '; cells.len()];
        let mut lit = Vec::new();
        for cell in search.done(&row) {
            strip[cell] = '-';
            lit.extend(cells[cell].only(plain_character(*kind, '-')).outputs());
        }
        let (anchored, candidates): (Vec<_>, Vec<_>) = candidates
            .into_iter()
            .partition(|candidate| candidate.anchor.is_some());
        let mut read = BTreeMap::new();
        for candidate in anchored {
            if let Some(cell) = candidate.anchor {
                strip[cell] = '-';
                lit.extend(candidate.cell.only(plain_character(*kind, '-')).outputs());
                read.insert(cell, candidate);
            }
        }
        let mut tagged = BTreeMap::new();
        for (tag, candidate) in TAGS.chars().zip(candidates) {
            let before = lit.len();
            lit.extend(candidate.cell.only(plain_character(*kind, tag)).outputs());
            if !outputs::can_light(self.chips, &lit) {
                lit.truncate(before);
                break;
            }
            search.tried.insert((None, candidate.cell.clone()));
            tagged.insert(tag.to_ascii_lowercase(), candidate);
        }

        let tags: Vec<char> = TAGS.chars().take(tagged.len()).collect();
        let listed: Vec<String> = tags.iter().map(char::to_string).collect();
        for cell in 0..cells.len() {
            if strip[cell] == '-' || tagged.is_empty() {
                continue;
            }
            let text = format!(
                "What does cell {}{} show?",
                cell + 1,
                self.of_row(search.row)
            );
            let question = Question::new(text, &lit)
                .hint("Read the row from left to right, a key for each cell. Known cells show a dash.")
                .hint(format!("Ignore points and symbols. Look for: {}", listed.join(" ")))
                .strip(strip.clone(), Some(cell))
                .entry(Entry::Key(TAGS.to_ascii_lowercase().chars().collect()))
                .choice(NOTHING, "it is blank, or shows none of these");
            let key = self.ask_key(question)?;
            strip[cell] = if key == NOTHING {
                '.'
            } else {
                key.to_ascii_uppercase()
            };
            if !cells[cell].has_strokes() {
                read.extend(tagged.remove(&key).map(|candidate| (cell, candidate)));
            }
        }
        Ok(read)
    }
}

/// Orders in which tubes often have their strokes on neighbouring pins.
fn usual_orders(kind: Kind, model: &Model) -> Vec<Vec<Segments>> {
    let in_order = |kind: Kind| {
        kind.strokes()
            .into_iter()
            .map(|(_, stroke)| stroke)
            .collect()
    };
    let mut orders: Vec<Vec<Segments>> = vec![in_order(kind)];
    if kind == Kind::Dots {
        orders.push((0..35).map(|dot| Segments::dot(dot % 7, dot / 7)).collect());
    } else {
        orders.push(in_order(Kind::Seg14));
        let names = model.usual_cell.map_or(&[][..], |(_, names)| names);
        orders.insert(
            0,
            names.iter().filter_map(|name| kind.segment(name)).collect(),
        );
    }
    let reversed = orders
        .iter()
        .map(|order| order.iter().rev().copied().collect());
    let reversed: Vec<_> = reversed.collect();
    [orders, reversed].concat()
}
