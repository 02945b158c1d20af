//! Finding the cells of a row: one output by output, and the others as copies where they are.

use std::collections::BTreeSet;

use super::copies::Misses;
use super::findings::all_strokes;
use super::outputs::{self, Spread};
use super::question::{Question, Step, YES};
use super::survey::{CellAt, Survey};
use crate::board::{Output, WiredCell};
use crate::chip::{Grid, Pin};
use crate::text::Segments;

/// Where along its pins the first, second, ... grid is tried, in eighths.
/// Most tubes start at the first pins, and keep the very first for a symbol.
const FIRST_TRIES: [usize; 5] = [1, 4, 2, 6, 0];

/// Neighbours in a row that are not in the cell, after which its other outputs are searched for.
const MOST_MISSES: usize = 3;

/// A search lights this many outputs at first, and this many times more after each "no".
const SEARCH_GROWTH: usize = 4;

impl Survey<'_> {
    pub fn map_row(&mut self, row: usize) -> Step<()> {
        self.unexplained.clear();
        let mut tries = self.first_tries();
        let mut misses = Misses::default();
        let mut ruled_out = BTreeSet::new();
        loop {
            let unknown = self.unknown_cells(row);
            let cells = self.found.rows[row].len();
            self.progress = format!("{} of {cells} cells known", cells - unknown.len());
            if unknown.is_empty() {
                break;
            }
            if self.try_a_copy(row, &mut misses)? {
                continue;
            }
            let open = self.open();
            let is_new = |output: &Output| open.contains(output) && !ruled_out.contains(output);
            let mut seed = self.in_other_cells.iter().copied().find(is_new);
            if unknown.len() == cells {
                seed = seed.or(tries.find(is_new));
            }
            let is_searched = seed.is_none();
            if is_searched {
                let known = self.found.rows[row].iter().flat_map(WiredCell::outputs);
                let known: Vec<Output> = known.collect();
                seed = self.search(row, &unknown, &known, Spread::AlongPins, &mut ruled_out)?;
            }
            let Some(seed) = seed else {
                break;
            };
            ruled_out.insert(seed);
            let at = match unknown[..] {
                [last] if is_searched => Some((row, last)),
                _ => self.which_cell(row, seed)?,
            };
            if let Some(at) = at
                && self.identify(at, seed)?
                && unknown.contains(&at.1)
            {
                self.complete_cell(at)?;
                misses = Misses::default();
            }
        }
        self.check_copies(row)
    }

    fn unknown_cells(&self, row: usize) -> Vec<usize> {
        let cells = self.found.rows[row].iter().enumerate();
        let unknown = cells.filter(|(_, cell)| cell.strokes().is_empty());
        unknown.map(|(index, _)| index).collect()
    }

    fn first_tries(&self) -> impl Iterator<Item = Output> + use<> {
        let model = self.chips[0].model;
        let pins = model.pins().filter(|pin| matches!(pin, Pin::Segment(_)));
        let pins: Vec<Pin> = pins.collect();
        let grids = (0..*model.grids.end()).cycle();
        grids.zip(FIRST_TRIES).map(move |(grid, eighths)| Output {
            chip: 0,
            grid: Grid(grid),
            pin: pins[pins.len() * eighths / 8],
        })
    }

    /// Finds the rest of a cell's strokes, starting beside the outputs that it has.
    pub fn complete_cell(&mut self, at: CellAt) -> Step<()> {
        let half_digit = Segments::stroke("b") | Segments::stroke("c");
        let mut ruled_out = BTreeSet::new();
        let mut misses = 0;
        let mut said_incomplete = None;
        while !self
            .cell(at)
            .strokes()
            .contains(all_strokes(self.cell(at).kind))
        {
            if self.try_completing_by_copy(at)? {
                break;
            }
            let own: Vec<Output> = self.cell(at).outputs().collect();
            let strokes = self.cell(at).strokes();
            let may_be_whole = strokes == half_digit || (misses >= MOST_MISSES && own.len() >= 7);
            if may_be_whole
                && said_incomplete.is_none_or(|then| then == half_digit && then != strokes)
            {
                if self.is_whole(at)? {
                    break;
                }
                said_incomplete = Some(strokes);
            }
            let spread = Spread::of(&own);
            let mut near = self.open();
            near.retain(|output| !ruled_out.contains(output) && !self.unexplained.contains(output));
            let next = match misses {
                ..MOST_MISSES => outputs::nearest_first(near, &own, spread).first().copied(),
                _ => self.search(at.0, &[at.1], &own, spread, &mut ruled_out)?,
            };
            let Some(output) = next else {
                break;
            };
            ruled_out.insert(output);
            let is_hit = self.identify(at, output)?;
            // Once the neighbours have failed, they get one try after each find.
            misses = match (is_hit, misses) {
                (true, MOST_MISSES..) => MOST_MISSES - 1,
                (true, _) => 0,
                (false, _) => misses + 1,
            };
        }
        Ok(())
    }

    fn is_whole(&mut self, at @ (row, cell): CellAt) -> Step<bool> {
        let text = format!(
            "Is every stroke of cell {}{} lit?",
            cell + 1,
            self.of_row(row)
        );
        let question = Question::new(text, &Vec::from_iter(self.cell(at).outputs()))
            .hint("Strokes that are off show faintly. Dots and colons do not count.")
            .strip(self.blank_strip(row), Some(cell));
        Ok(self.ask_key(question.yes_or_no())? == YES)
    }

    /// An output that lights a stroke in one of `cells`, by lighting ever more of those
    /// near `known`, and then halving. Those that do not are added to `ruled_out`.
    fn search(
        &mut self,
        row: usize,
        cells: &[usize],
        known: &[Output],
        spread: Spread,
        ruled_out: &mut BTreeSet<Output>,
    ) -> Step<Option<Output>> {
        let mut queue = outputs::nearest_first(self.unplaced(), known, spread);
        queue.retain(|output| !ruled_out.contains(output));
        // Those that were called dark come last, in case of a slip.
        let live_grids = self.live_grids();
        queue.sort_by_key(|o| (self.dark.contains(o), !live_grids.contains(&o.on_grid())));
        let mut strip = self.blank_strip(row);
        cells.iter().for_each(|cell| strip[*cell] = "?".into());
        let text = format!("Is a stroke lit in any cell{} with a ?", self.of_row(row));
        let mut size = SEARCH_GROWTH;
        let mut is_found = false;
        while queue.len() > usize::from(is_found) {
            let lit = outputs::lightable_start(self.chips, &queue, size);
            let question = Question::new(&text, lit)
                .hint("Points, commas, colons and symbols do not count.")
                .strip(strip.clone(), None);
            let count = lit.len();
            if self.ask_key(question.yes_or_no())? == YES {
                is_found = true;
                queue.truncate(count);
            } else {
                ruled_out.extend(queue.drain(..count));
            }
            size = if is_found {
                queue.len() / 2
            } else {
                count * SEARCH_GROWTH
            };
        }
        Ok(queue.first().copied())
    }
}
