//! Checking guessed cells with test patterns.
//!
//! Each part has a number, and pattern n lights the parts whose number has bit
//! n set, so any two parts differ in some pattern. Cells that share a grid are
//! numbered too. Cells with a grid each need not be: a grid lights only what
//! lies behind it.

use std::collections::{BTreeMap, BTreeSet};

use super::findings::Cell;
use super::question::{Answer, Drawing, Entry, NOTHING, Question, Step, YES};
use super::survey::Survey;
use crate::board::Output;
use crate::text::Segments;

/// Wrong marks after which the rest are not worth checking.
const MOST_WRONG_MARKS: usize = 3;

/// Cells to check at once when each may take a pattern slot of its own.
const MOST_UNLIKE_CELLS: usize = 7;

/// Guesses by their place in the row. All have the same parts.
type Guesses = BTreeMap<usize, Cell>;

struct Pattern {
    shape: Segments,
    cells: BTreeSet<usize>,
}

impl Survey<'_> {
    /// Records the guesses that pass every pattern, and returns their places.
    /// The `doubtful` parts are given up before any cell is.
    pub fn confirm(
        &mut self,
        row: usize,
        mut guesses: Guesses,
        doubtful: Segments,
    ) -> Step<Vec<usize>> {
        let patterns = patterns(&guesses);
        let mut wrong_marks = 0;
        for (index, pattern) in patterns.iter().enumerate() {
            self.progress = format!("test pattern {} of {}", index + 1, patterns.len());
            while let Some((question, shown)) = self.show_pattern(row, &guesses, pattern) {
                let text = format!(
                    "Do the marked cells{} all show this shape?",
                    self.of_row(row)
                );
                let check = Question {
                    text,
                    ..question.clone()
                }
                .yes_or_no();
                let key = self.ask_key(check.choice(NOTHING, "none of them does"))?;
                let shape: Segments = shown.values().map(Cell::shape).collect();
                if key == YES {
                    break;
                } else if shape.intersects(doubtful) {
                    for guess in guesses.values_mut() {
                        guess.0.retain(|part, _| !part.intersects(doubtful));
                    }
                } else if key == NOTHING || shown.len() == 1 {
                    guesses.retain(|cell, _| !shown.contains_key(cell));
                } else {
                    let numbers = Entry::Number(shown.keys().map(|cell| cell + 1).collect());
                    let question =
                        question.hint("If several are, take one that lacks part of the shape.");
                    if let Answer::Number(cell) = self.ask(question.entry(numbers))? {
                        let wrong = guesses.remove(&(cell - 1));
                        wrong_marks += usize::from(wrong.is_some_and(|wrong| !wrong.has_strokes()));
                    }
                }
                if wrong_marks == MOST_WRONG_MARKS {
                    return Ok(Vec::new());
                }
            }
        }
        for (index, guess) in &guesses {
            self.found.rows[row].cells[*index].0.extend(&guess.0);
            self.checked.insert(guess.strokes());
        }
        Ok(guesses.into_keys().collect())
    }

    /// Shows the patterns on the cells that were found output by output, and
    /// forgets any that fail. True if none does.
    pub fn check_the_unchecked(&mut self, row: usize) -> Step<bool> {
        let mut alike: BTreeMap<Vec<Segments>, Vec<(usize, Cell)>> = BTreeMap::new();
        for (index, cell) in self.found.rows[row]
            .cells
            .iter()
            .map(Cell::strokes)
            .enumerate()
        {
            let has_twins = cell
                .outputs()
                .any(|output| self.found.twins.contains_key(&output));
            if cell.has_strokes() && (has_twins || !self.checked.contains(&cell)) {
                alike
                    .entry(cell.0.keys().copied().collect())
                    .or_default()
                    .push((index, cell));
            }
        }
        let mut all_passed = true;
        for cells in alike
            .values()
            .flat_map(|cells| cells.chunks(MOST_UNLIKE_CELLS))
        {
            let passed = self.confirm(row, cells.iter().cloned().collect(), Segments::NONE)?;
            for (index, _) in cells.iter().filter(|(index, _)| !passed.contains(index)) {
                self.found.forget_cell(row, *index);
                all_passed = false;
            }
        }
        Ok(all_passed)
    }

    /// The question of which cell is wrong, and what is lit for it, if anything is.
    fn show_pattern(
        &self,
        row: usize,
        guesses: &Guesses,
        pattern: &Pattern,
    ) -> Option<(Question, Guesses)> {
        let shown = guesses
            .iter()
            .filter(|(cell, _)| pattern.cells.contains(cell));
        let shown: Guesses = shown
            .map(|(cell, guess)| (*cell, guess.only(pattern.shape)))
            .collect();
        let shape = shown
            .values()
            .map(Cell::shape)
            .find(|shape| !shape.is_empty())?;
        let outputs = shown.values().flat_map(Cell::outputs);
        let lit: Vec<Output> = outputs
            .flat_map(|output| self.found.with_twins(output))
            .collect();
        let text = format!("Which marked cell{} is wrong?", self.of_row(row));
        let row = &self.found.rows[row];
        let mark = |cell| if shown.contains_key(&cell) { '#' } else { ' ' };
        let question = Question::new(text, &lit)
            .strip((0..row.cells.len()).map(mark).collect(), None)
            .drawing(Drawing::Shape(row.kind, shape));
        Some((question, shown))
    }
}

fn patterns(guesses: &Guesses) -> Vec<Pattern> {
    let Some(first) = guesses.values().next() else {
        return Vec::new();
    };
    let grids: Vec<_> = guesses.values().flat_map(Cell::grids).collect();
    let share_a_grid = BTreeSet::from_iter(&grids).len() < grids.len();
    let parts: Vec<Segments> = first.0.keys().copied().collect();
    let cells: Vec<usize> = guesses.keys().copied().collect();

    // Either the parts or the cells count from 1, so that every output is lit at least once.
    let mut patterns = Vec::new();
    for parts in by_bit(&parts, usize::from(!share_a_grid)) {
        let shape = parts.into_iter().collect();
        patterns.push(Pattern {
            shape,
            cells: cells.iter().copied().collect(),
        });
    }
    if share_a_grid {
        for cells in by_bit(&cells, 1) {
            patterns.push(Pattern {
                shape: first.shape(),
                cells: cells.into_iter().collect(),
            });
        }
    }
    patterns
}

/// For each bit, the items whose number has it set.
fn by_bit<T: Copy>(items: &[T], first_number: usize) -> Vec<Vec<T>> {
    let with_bit = |bit: u32| {
        let numbered = (first_number..).zip(items);
        numbered
            .filter(|(number, _)| number >> bit & 1 == 1)
            .map(|(_, item)| *item)
            .collect::<Vec<T>>()
    };
    (0..)
        .map(with_bit)
        .take_while(|items| !items.is_empty())
        .collect()
}
