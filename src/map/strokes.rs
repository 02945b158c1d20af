//! Finding a row's strokes one output at a time, wherever guessing cannot.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::drawing;
use super::findings::{Cell, Row, all_strokes};
use super::likelihood::{Distance, PATIENCE, first_tries};
use super::question::{Answer, Drawing, Entry, NOTHING, OTHER, Question, Step};
use super::survey::Survey;
use crate::board::Output;
use crate::text::{Kind, Segments};

const ANOTHER_CELL: char = '\t';

/// Misses in a row after which a cell gives way to others.
const STALE: u32 = 5;

/// The state of the search for one row.
#[derive(Default)]
pub struct Search {
    pub row: usize,
    /// Cells that lack strokes, and were seen to have no more.
    pub closed: BTreeSet<usize>,
    /// Guesses that were shown already, with the cell that each was for, if any.
    pub tried: BTreeSet<(Option<usize>, Cell)>,
    /// Rounds of guesses that came to nothing since the last that did not.
    pub failures: u32,
    /// The outputs of wrong guesses, which likely belong to the row all the same.
    pub suspects: BTreeSet<Output>,
    /// Outputs that light no stroke of this row.
    outside: BTreeSet<Output>,
    /// Outputs said to light something else than this row.
    foreign: BTreeSet<Output>,
    /// Questions since the row last gained a part.
    pub misses: usize,
    /// Questions spent on each cell since it last gained a part.
    cell_misses: BTreeMap<usize, u32>,
    /// Rises when a part is not in the cell where it was sought, and falls when it is.
    strays: u32,
    last_cell: Option<usize>,
}

impl Search {
    pub fn is_done(&self, row: &Row, cell: usize) -> bool {
        let missing = all_strokes(row.kind).without(row.cells[cell].shape());
        missing.is_empty() || self.closed.contains(&cell)
    }

    pub fn done(&self, row: &Row) -> Vec<usize> {
        (0..row.cells.len())
            .filter(|cell| self.is_done(row, *cell))
            .collect()
    }

    /// Whether neighbouring outputs have proved to say little about each other.
    fn is_scattered(&self) -> bool {
        self.strays >= 3
    }

    /// The cell that is nearest to being known, unless it has stopped growing.
    fn target(&self, row: &Row) -> Option<usize> {
        let started = |cell: &usize| !row.cells[*cell].0.is_empty() && !self.is_done(row, *cell);
        (0..row.cells.len()).filter(started).min_by_key(|cell| {
            let misses = self.cell_misses.get(cell).copied().unwrap_or(0);
            (
                misses / STALE,
                Reverse(row.cells[*cell].0.len()),
                Some(*cell) == self.last_cell,
            )
        })
    }
}

impl Survey<'_> {
    pub fn find_strokes(&mut self, row: usize) -> Step<()> {
        let mut search = Search {
            row,
            ..Search::default()
        };
        loop {
            while self.advance(&mut search)? {}
            let all_passed = self.check_the_unchecked(row)?;
            search = Search {
                row,
                foreign: search.foreign,
                ..Search::default()
            };
            if all_passed && !self.find_missed_stroke(&mut search)? {
                return self.spread_marks(row);
            }
        }
    }

    /// The outputs that may yet prove to be strokes of the row.
    pub fn pool(&self, search: &Search) -> Vec<Output> {
        let mut pool = self.open();
        pool.retain(|output| !output.is_port() && !search.outside.contains(output));
        pool
    }

    /// Learns something about the row. False once there is no more to learn.
    fn advance(&mut self, search: &mut Search) -> Step<bool> {
        let row = &self.found.rows[search.row];
        let (done, cells) = (search.done(row).len(), row.cells.len());
        let target = search.target(row);
        self.progress = format!("{done} of {cells} cells{} known", self.of_row(search.row));
        if done == cells || self.pool(search).is_empty() {
            return Ok(false);
        }
        if let Some((cell, output)) = self.possible_mark(search) {
            self.identify(search, output, Some(cell))?;
            return Ok(true);
        }
        if self.guess_usual_order(search)? || self.guess_like_cells(search)? {
            return Ok(true);
        }
        let pool = self.likeliest_first(search, target);
        if let Some(cell) = target {
            *search.cell_misses.entry(cell).or_default() += 1;
            if self.is_out_of_leads(search, cell, pool[0]) {
                self.hunt(search, cell)?;
                return Ok(true);
            }
        }
        if let Some(output) = self.next_output(search, &pool)? {
            self.identify(search, output, target)?;
        }
        Ok(true)
    }

    /// Whether the rest of a cell, if it has more, could be anywhere.
    fn is_out_of_leads(&self, search: &Search, cell: usize, next: Output) -> bool {
        let Row { kind, cells } = &self.found.rows[search.row];
        let expected = self.expected(search, cell);
        if !expected.is_empty() {
            return !expected.contains(&next);
        }
        let grids = cells[cell].grids();
        let is_nearly_whole =
            cells[cell].shape().0.count_ones() * 3 >= all_strokes(*kind).0.count_ones() * 2;
        let would_leave_its_grid = grids.len() == 1 && !grids.contains(&(next.chip, next.grid.0));
        is_nearly_whole && (would_leave_its_grid || search.cell_misses[&cell] > STALE)
    }

    /// Seeks one more stroke of a cell by halving, dismissed outputs included.
    /// With none to be found, the cell is whole as it is.
    fn hunt(&mut self, search: &mut Search, cell: usize) -> Step<()> {
        let cells = &self.found.rows[search.row].cells;
        let text = format!(
            "Is any segment of cell {}{} lit?",
            cell + 1,
            self.of_row(search.row)
        );
        let question = Question::new(text, &[]).hint(IGNORE_THE_REST);
        let question = question.strip(vec![' '; cells.len()], Some(cell));
        let rest = self.rest(search);
        match self.first_of(&question, &rest)? {
            Some(first) => {
                search.strays = 0;
                self.identify(search, rest[first], Some(cell))?;
            }
            None => _ = search.closed.insert(cell),
        }
        Ok(())
    }

    /// The pool, and what was dismissed from it.
    fn rest(&self, search: &Search) -> Vec<Output> {
        let mut rest = self.unplaced();
        rest.retain(|output| !output.is_port() && !search.foreign.contains(output));
        rest
    }

    /// The first of `pool`, or after some misses the first of a group that grows with each.
    fn next_output(&mut self, search: &mut Search, pool: &[Output]) -> Step<Option<Output>> {
        search.misses += 1;
        let patience = if search.is_scattered() { 1 } else { PATIENCE };
        if search.misses <= patience {
            return Ok(pool.first().copied());
        }
        let size = 4_usize.saturating_pow((search.misses - patience) as u32);
        let group = &pool[..size.min(pool.len())];
        let first = self.first_of(&self.any_stroke(search.row), group)?;
        search
            .outside
            .extend(&group[..first.unwrap_or(group.len())]);
        Ok(first.map(|first| group[first]))
    }

    fn any_stroke(&self, row: usize) -> Question {
        let text = format!("Is any segment lit in the cells{}?", self.of_row(row));
        Question::new(text, &[]).hint(IGNORE_THE_REST)
    }

    /// Before a row is left with gaps, looks again at all that was dismissed.
    fn find_missed_stroke(&mut self, search: &mut Search) -> Step<bool> {
        let Row { kind, cells } = &self.found.rows[search.row];
        if cells
            .iter()
            .all(|cell| all_strokes(*kind).without(cell.shape()).is_empty())
        {
            return Ok(false);
        }
        let rest = self.rest(search);
        let Some(first) = self.first_of(&self.any_stroke(search.row), &rest)? else {
            return Ok(false);
        };
        self.identify(search, rest[first], None)?;
        Ok(true)
    }

    fn likeliest_first(&self, search: &Search, target: Option<usize>) -> Vec<Output> {
        let mut pool = self.pool(search);
        let cells = &self.found.rows[search.row].cells;
        let near = target.or(search.last_cell).map(|cell| &cells[cell]);
        match near.filter(|near| !near.0.is_empty()) {
            Some(near) => {
                let distance = Distance::new(near, cells, &search.outside);
                // What can be guessed is not worth asking about.
                let guessable = self.guessable(search);
                let leads = target.map_or_else(
                    || search.suspects.clone(),
                    |cell| self.expected(search, cell),
                );
                pool.sort_by_cached_key(|output| {
                    let is_lead = leads.contains(output);
                    (
                        !is_lead,
                        guessable.contains(output),
                        distance.to(*output),
                        Reverse(*output),
                    )
                });
            }
            None if search.misses < PATIENCE => {
                pool.sort_by_key(|output| {
                    let (grid, pin) = first_tries(self.chips[output.chip].model)[search.misses];
                    (
                        // The chips take turns.
                        (output.chip + search.misses + search.row) % self.chips.len(),
                        output.grid.0.abs_diff(grid),
                        output.place().abs_diff(pin),
                    )
                });
            }
            None => {}
        }
        pool
    }

    /// Asks what one output lights.
    fn identify(&mut self, search: &mut Search, output: Output, target: Option<usize>) -> Step<()> {
        let row = search.row;
        let mut cell = target.filter(|_| !search.is_scattered());
        let key = loop {
            let Some(cell) = cell.take() else {
                match self.ask(self.which_cell(row, output))? {
                    Answer::Number(number) => cell = Some(number - 1),
                    Answer::Key(key) => break key,
                    _ => break NOTHING,
                }
                continue;
            };
            let key = self.ask_key(self.which_segment(row, cell, output))?;
            if let Some(part) = drawing::part(self.found.rows[row].kind, key) {
                self.place(row, cell, part, output);
                search.strays = if target.is_none_or(|target| target == cell) {
                    search.strays.saturating_sub(2)
                } else {
                    (search.strays + 1).min(4)
                };
                search.outside.remove(&output);
                search.cell_misses.remove(&cell);
                search.last_cell = Some(cell);
                if !part.intersects(Segments::MARKS) {
                    search.misses = 0;
                }
                return Ok(());
            }
            if key != ANOTHER_CELL {
                break key;
            }
        };
        search.outside.insert(output);
        if key == OTHER {
            search.foreign.insert(output);
            self.unnamed.insert(output);
        } else {
            self.dark.insert(output);
        }
        Ok(())
    }

    fn which_cell(&self, row: usize, output: Output) -> Question {
        let text = format!("Which cell{} has something lit?", self.of_row(row));
        let question = Question::new(text, &[output])
            .hint("A point, comma or colon belongs to the cell on its left.");
        or_no_part(self.about_cells(row, question))
    }

    fn which_segment(&self, row: usize, cell: usize, output: Output) -> Question {
        let Row { kind, cells } = &self.found.rows[row];
        let part = if *kind == Kind::Dots {
            "dot"
        } else {
            "segment"
        };
        let text = format!(
            "Which {part} of cell {}{} is lit? If it is in another cell, press Tab.",
            cell + 1,
            self.of_row(row)
        );
        let mut question = Question::new(text, &[output])
            .hint("Press its key in the drawing, where . , and : are the point, comma and colon.")
            .strip(vec![' '; cells.len()], Some(cell))
            .drawing(Drawing::Labels(*kind))
            .entry(Entry::Key(drawing::keys(*kind)));
        if *kind == Kind::Seg16 {
            question =
                question.hint("For a bar that lights as a whole: a top, g middle, d bottom.");
        }
        or_no_part(question.choice(ANOTHER_CELL, "it is in another cell"))
    }
}

const IGNORE_THE_REST: &str = "Symbols, points, commas and colons do not count.";

fn or_no_part(question: Question) -> Question {
    question
        .choice(NOTHING, "nothing is lit")
        .choice(OTHER, "something else is lit: a symbol, or another row")
}
