//! Guessing that a cell is wired like one that is known, on another grid or further pins.

use std::collections::{BTreeMap, BTreeSet};

use super::outputs::Shift;
use super::question::{Answer, Drawing, NOTHING, OTHER, Question, Step};
use super::survey::{CellAt, Survey};
use crate::board::{Output, WiredCell};
use crate::chip::{Grid, Pin};
use crate::text::Kind;

// How unlikely a guess is. The likeliest is tried first, and none beyond `MOST_DOUBT`.
const MOST_DOUBT: usize = 5;
/// A cell's own pins are tried on this many grids in a row, which is about what a search costs.
const MOST_GRIDS: usize = 10;
const GRID_NOT_SEEN_YET: usize = 1;
/// Pins that follow on from a known cell's, by the number of pins between them.
const NEXT_PINS: [usize; 3] = [3, 4, 4];
/// Pins as far from a known cell's as two known cells are apart.
const SAME_STRIDE: usize = 2;

/// Dots in the order of reading, after which the others are guessed to follow it.
const DOTS_IN_ORDER: usize = 4;

/// The guesses that have missed since the last hit, by their first pin.
pub type Misses = BTreeMap<i32, usize>;

impl Survey<'_> {
    /// Shows the likeliest copy of a known cell. False if none is worth a question.
    pub fn try_a_copy(&mut self, row: usize, misses: &mut Misses) -> Step<bool> {
        let Some(guess) = self.likeliest_copy(row, misses) else {
            return Ok(false);
        };
        let first_pin = first_pin(&guess);
        if self.show_copy(row, guess)? {
            misses.remove(&first_pin);
        } else {
            *misses.entry(first_pin).or_default() += 1;
        }
        Ok(true)
    }

    /// Shows a copy that agrees with what is known of the cell, and says whether it was right.
    pub fn try_completing_by_copy(&mut self, at: CellAt) -> Step<bool> {
        let begun = strokes_of(self.cell(at));
        let mut originals = self.originals(at.0);
        if begun.kind == Kind::Dots && begun.wires.len() >= DOTS_IN_ORDER {
            originals.push(dots_in_order());
        }
        let mut usable = BTreeSet::from_iter(self.open());
        usable.extend(begun.outputs());
        let mut copies = originals
            .iter()
            .flat_map(|original| copies_onto(original, &begun));
        let Some(guess) = copies.find(|copy| {
            copy.wires.len() > begun.wires.len()
                && begun.wires.iter().all(|wire| copy.wires.contains(wire))
                && self.is_untried(copy, &usable)
        }) else {
            return Ok(false);
        };
        self.show_copy(at.0, guess)?;
        Ok(self.copies.contains(&at))
    }

    /// Another way to wire exactly these outputs, which were seen to make up one cell.
    pub fn copy_on(&self, row: usize, outputs: &BTreeSet<Output>) -> Option<WiredCell> {
        let first = *outputs.first()?;
        self.originals(row).iter().find_map(|original| {
            let copy = original.shifted(original.outputs().min()?.shift_to(first)?)?;
            (copy.wires.len() == outputs.len() && self.is_untried(&copy, outputs)).then_some(copy)
        })
    }

    /// Takes a guess for the cell's strokes, until the test patterns have judged it.
    pub fn adopt(&mut self, at: CellAt, guess: WiredCell) {
        let cell = self.cell_mut(at);
        cell.wires.retain(|wire| !guess.wires.contains(wire));
        cell.wires.extend(&guess.wires);
        cell.wires.sort_unstable();
        self.copies.insert(at);
        self.tried.insert(guess);
    }

    fn show_copy(&mut self, row: usize, guess: WiredCell) -> Step<bool> {
        let lit: Vec<Output> = guess.outputs().collect();
        let text = format!("Which cell{} shows this shape?", self.of_row(row));
        let question = self
            .about_cells(row, Question::new(text, &lit))
            .hint("It must be all there, with nothing else lit on the tube.")
            .drawing(Drawing::Shape(guess.kind, guess.segments()))
            .choice(NOTHING, "nothing is lit")
            .choice(OTHER, "something else is lit");
        self.tried.insert(guess.clone());
        match self.ask(question)? {
            Answer::Number(number) => {
                let at = (row, number - 1);
                let known = strokes_of(self.cell(at)).wires;
                if known.iter().all(|wire| guess.wires.contains(wire)) {
                    self.adopt(at, guess);
                    return Ok(true);
                }
            }
            Answer::Key(NOTHING) => self.dark.extend(lit),
            _ => self
                .live_grids
                .extend(lit.iter().map(|output| output.on_grid())),
        }
        Ok(false)
    }

    fn is_untried(&self, guess: &WiredCell, usable: &BTreeSet<Output>) -> bool {
        !self.tried.contains(guess) && guess.outputs().all(|output| usable.contains(&output))
    }

    /// The strokes of one cell for each way of wiring, the fullest first.
    fn originals(&self, row: usize) -> Vec<WiredCell> {
        let mut originals: Vec<WiredCell> = Vec::new();
        for cell in self.found.rows[row].iter().map(strokes_of) {
            let is_alike = |known: &WiredCell| copies_onto(known, &cell).any(|copy| copy == cell);
            if cell.wires.len() > 2 && !originals.iter().any(is_alike) {
                originals.push(cell);
            }
        }
        originals.sort_by_key(|cell| usize::MAX - cell.wires.len());
        originals
    }

    fn likeliest_copy(&self, row: usize, misses: &Misses) -> Option<WiredCell> {
        let mut usable = BTreeSet::from_iter(self.open());
        usable.retain(|output| !self.unexplained.contains(output));
        let live_grids = self.live_grids();
        let mut best: Option<(usize, WiredCell)> = None;
        for original in self.originals(row) {
            let doubts = self.pin_doubts(row, &original);
            let first = original.outputs().min_by_key(|output| output.place())?;
            for start in &usable {
                let Some(pin_doubt) = doubts.get(&start.place()) else {
                    continue;
                };
                let is_live = live_grids.contains(&start.on_grid());
                let doubt = doubt(
                    *pin_doubt,
                    is_live,
                    *misses.get(&start.place()).unwrap_or(&0),
                );
                if doubt <= MOST_DOUBT && best.as_ref().is_none_or(|(least, _)| doubt < *least) {
                    let copy = first.shift_to(*start).and_then(|by| original.shifted(by));
                    let copy = copy.filter(|copy| self.is_untried(copy, &usable));
                    best = copy.map(|copy| (doubt, copy)).or(best);
                }
            }
        }
        best.map(|(_, copy)| copy)
    }

    /// The pins at which a copy of `original` may start, each with its doubt.
    fn pin_doubts(&self, row: usize, original: &WiredCell) -> BTreeMap<i32, usize> {
        let cells = self.found.rows[row].iter().map(strokes_of);
        let alike = cells.filter(|cell| cell.wires.len() == original.wires.len());
        let known: BTreeSet<i32> = alike.map(|cell| first_pin(&cell)).collect();
        let last_pin = original.outputs().map(Output::place).max().unwrap_or(0);
        let span = last_pin - first_pin(original) + 1;
        let strides = known.iter().zip(known.iter().skip(1)).map(|(a, b)| b - a);
        let steps: Vec<(i32, usize)> = match strides.min() {
            Some(stride) => vec![(stride, SAME_STRIDE)],
            // Cells that have a pin each lie on neighbouring pins.
            None if span == 1 => vec![(1, SAME_STRIDE)],
            None => (span..).zip(NEXT_PINS).collect(),
        };
        let mut doubts = BTreeMap::new();
        for pin in &known {
            for (step, doubt) in &steps {
                doubts.extend([(pin - step, *doubt), (pin + step, *doubt)]);
            }
        }
        doubts.extend(known.iter().map(|pin| (*pin, 0)));
        doubts
    }
}

fn doubt(pin_doubt: usize, is_on_live_grid: bool, misses: usize) -> usize {
    let grid_doubt = if is_on_live_grid {
        0
    } else {
        GRID_NOT_SEEN_YET
    };
    if pin_doubt == 0 && misses < MOST_GRIDS {
        return (grid_doubt + misses).min(MOST_DOUBT);
    }
    grid_doubt + misses + pin_doubt * (1 + misses)
}

/// Marks and centres differ from cell to cell, so copies leave them out.
pub fn strokes_of(cell: &WiredCell) -> WiredCell {
    cell.only(cell.strokes())
}

fn first_pin(cell: &WiredCell) -> i32 {
    cell.outputs().map(Output::place).min().unwrap_or(0)
}

/// `original`, moved so that its wire for the first part of `begun` is that part's.
fn copies_onto(original: &WiredCell, begun: &WiredCell) -> impl Iterator<Item = WiredCell> {
    shifts_onto(original, begun).filter_map(|shift| original.shifted(shift))
}

pub fn shifts_onto(original: &WiredCell, begun: &WiredCell) -> impl Iterator<Item = Shift> {
    original.wires.iter().filter_map(|(part, from)| {
        let (first_part, to) = begun.wires.first()?;
        from.shift_to(*to).filter(|_| part == first_part)
    })
}

fn dots_in_order() -> WiredCell {
    let output = |pin| Output {
        chip: 0,
        grid: Grid(0),
        pin: Pin::Segment(pin),
    };
    let dots = Kind::Dots.strokes().into_iter().map(|(_, dot)| dot);
    WiredCell::new(Kind::Dots, dots.zip((0..).map(output)))
}
