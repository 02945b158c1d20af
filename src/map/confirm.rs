//! Checking guessed cells with test patterns.
//!
//! Every part is lit in some pattern, and any two parts differ in one. Cells that
//! share a grid are told apart in the same way. Cells with a grid each need not
//! be: a grid lights only what lies behind it.

use std::collections::{BTreeMap, BTreeSet};

use super::findings::Cell;
use super::question::{Answer, Drawing, Entry, NOTHING, Question, Step, YES};
use super::survey::Survey;
use crate::board::Output;
use crate::text::{Kind, Segments};

/// Wrong marks after which the rest are not worth checking.
const MOST_WRONG_MARKS: usize = 3;

/// Cells to check at once when each may take a pattern slot of its own.
const MOST_UNLIKE_CELLS: usize = 7;

/// Up to here, parts are numbered and each pattern is a bit. More would make a jumble.
const MOST_NUMBERED_PARTS: usize = 10;

/// Shapes that the eye takes in at once: the frame, the top, the left, the bars, the star.
const FIGURES: [&str; 5] = [
    "a b c d e f dp comma colon",
    "a f h i j b comma",
    "a1 f h g1 k e d1 colon",
    "a g d i l",
    "h i j k l m dp comma colon",
];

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
        let patterns = patterns(self.found.rows[row].kind, &guesses);
        let mut wrong_marks = 0;
        for (index, pattern) in patterns.iter().enumerate() {
            self.progress = format!("test pattern {} of {}", index + 1, patterns.len());
            while let Some((question, shown)) = self.show_pattern(row, &guesses, pattern) {
                let key = self.ask_key(self.is_it_right(row, &shown, question.clone()))?;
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

    fn is_it_right(&self, row: usize, shown: &Guesses, picture: Question) -> Question {
        let of_row = self.of_row(row);
        let asking = |text| Question { text, ..picture }.yes_or_no();
        match Vec::from_iter(shown.keys())[..] {
            [cell] => asking(format!("Does cell {}{of_row} show this shape?", cell + 1)),
            _ => asking(format!("Do the marked cells{of_row} all show this shape?"))
                .choice(NOTHING, "none of them does"),
        }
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

fn patterns(kind: Kind, guesses: &Guesses) -> Vec<Pattern> {
    let Some(first) = guesses.values().next() else {
        return Vec::new();
    };
    let grids: Vec<_> = guesses.values().flat_map(Cell::grids).collect();
    let share_a_grid = BTreeSet::from_iter(&grids).len() < grids.len();
    let cells: BTreeSet<usize> = guesses.keys().copied().collect();

    // Either the parts or the cells count from 1, so that every output is lit at least once.
    let parts = first.0.keys().copied();
    let shapes = match kind {
        _ if parts.len() <= MOST_NUMBERED_PARTS => {
            let shapes = by_bit(parts, usize::from(!share_a_grid));
            shapes.map(Segments::from_iter).collect()
        }
        Kind::Dots => stripes(),
        _ => FIGURES
            .map(|names| {
                names
                    .split(' ')
                    .filter_map(|name| kind.segment(name))
                    .collect()
            })
            .into(),
    };
    let on_all = |shape| Pattern {
        shape,
        cells: cells.clone(),
    };
    let mut patterns: Vec<Pattern> = shapes.into_iter().map(on_all).collect();
    if share_a_grid {
        let whole = |cells| Pattern {
            shape: first.shape(),
            cells: BTreeSet::from_iter(cells),
        };
        patterns.extend(by_bit(cells.iter().copied(), 1).map(whole));
    }
    patterns
}

/// Three patterns of rows and three of columns. The marks count as an eighth row.
fn stripes() -> Vec<Segments> {
    let column = |column| {
        (0..7)
            .map(|row| Segments::dot(row, column))
            .collect::<Segments>()
    };
    let row = |row| {
        (0..5)
            .map(|column| Segments::dot(row, column))
            .collect::<Segments>()
    };
    let marks = [
        Segments::NONE,
        Segments::DP,
        Segments::COMMA,
        Segments::COLON,
        Segments::NONE,
    ];
    let columns = (0..5).map(|index| column(index) | marks[index]);
    by_bit((0..7).map(row), 1)
        .chain(by_bit(columns, 0))
        .map(Segments::from_iter)
        .collect()
}

/// For each bit, the items whose number has it set.
fn by_bit<T>(
    items: impl Iterator<Item = T> + Clone,
    first_number: usize,
) -> impl Iterator<Item = Vec<T>> {
    let with_bit = move |bit: u32| {
        let numbered = (first_number..).zip(items.clone());
        let items = numbered.filter(|(number, _)| number >> bit & 1 == 1);
        items.map(|(_, item)| item).collect::<Vec<T>>()
    };
    (0..).map(with_bit).take_while(|items| !items.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chip::{Grid, Pin};

    #[test]
    fn no_output_stays_dark_and_no_two_in_a_grid_are_always_lit_together() {
        let shapes = [Kind::Seg7, Kind::Seg14, Kind::Seg16, Kind::Dots];
        for (shape, share_a_grid) in shapes
            .into_iter()
            .flat_map(|shape| [(shape, false), (shape, true)])
        {
            let cell = |index: u8| {
                let grid = Grid(if share_a_grid { 0 } else { index });
                let outputs = (index * 40..).map(|pin| Output {
                    chip: 0,
                    grid,
                    pin: Pin::Segment(pin),
                });
                Cell(
                    shape
                        .parts()
                        .into_iter()
                        .filter(|(name, _)| name != "centre")
                        .collect::<Vec<_>>()
                        .into_iter()
                        .map(|(_, part)| part)
                        .zip(outputs)
                        .collect(),
                )
            };
            let guesses: Guesses = (0..4).map(|index| (index.into(), cell(index))).collect();
            let patterns = patterns(
                if shape == Kind::Seg14 {
                    Kind::Seg16
                } else {
                    shape
                },
                &guesses,
            );
            let mut seen = BTreeSet::new();
            for (index, cell) in &guesses {
                for (part, output) in &cell.0 {
                    let lights = |pattern: &Pattern| {
                        pattern.cells.contains(index) && pattern.shape.intersects(*part)
                    };
                    let lit: Vec<bool> = patterns.iter().map(lights).collect();
                    assert!(lit.contains(&true), "{shape:?} {part:?}");
                    assert!(seen.insert((output.grid, lit)), "{shape:?} {part:?}");
                }
            }
        }
    }
}
