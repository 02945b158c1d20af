//! Finding and naming what is not a stroke: icons, meters and marks.
//!
//! Counts only steer the search. Nothing is recorded until it has been lit
//! alone and named, so a miscount costs questions and nothing more.

use super::counting::{Arrangements, Group};
use super::drawing::MARKS;
use super::outputs;
use super::question::{Answer, Entry, NOTHING, OTHER, Question, Step};
use super::survey::Survey;
use crate::board::Output;
use crate::text::Segments;

const TOO_MANY: char = '+';

/// The largest count that is asked for.
const MOST: usize = 9;

impl Survey<'_> {
    pub fn count_symbols(&mut self) -> Step<()> {
        let seen = self
            .open()
            .into_iter()
            .filter(|output| self.unnamed.contains(output));
        for output in seen.collect::<Vec<_>>() {
            self.name(output)?;
        }
        let mut groups = self.counted_groups(self.open())?;
        let mut doubt = Arrangements::new();
        loop {
            while let Some(group) = groups.pop_if(|group| doubt.has_room_for(group)) {
                doubt.add(group);
            }
            let left = doubt.in_doubt() + groups.iter().map(|group| group.connected).sum::<usize>();
            self.progress = format!("symbols, {left} still to find");
            let settled = doubt.take_settled();
            for output in &settled {
                self.name(*output)?;
            }
            if !settled.is_empty() {
                continue;
            }
            if let Some(group) = groups.pop_if(|group| doubt.would_split(group)) {
                groups.extend(self.split(group)?);
            } else if doubt.is_empty() {
                return Ok(());
            } else {
                let lit = doubt.best_picture();
                let count = self.count(&lit)?;
                if !count.is_some_and(|count| doubt.learn(&lit, count)) {
                    self.note = Some(MISCOUNT.into());
                    doubt = Arrangements::new();
                }
            }
        }
    }

    /// The slow way, for symbols that defy counting.
    pub fn halve_symbols(&mut self) -> Step<()> {
        self.progress = "symbols".into();
        let question = Question::new("Is anything lit?", &[]);
        loop {
            let open = self.open();
            let Some(first) = self.first_of(&question, &open)? else {
                return Ok(());
            };
            self.dark.extend(&open[..first]);
            self.name(open[first])?;
        }
    }

    /// Finds one point, comma or colon, and guesses the others from it.
    pub fn find_mark(&mut self) -> Step<()> {
        self.progress = "points, commas and colons".into();
        let question = Question::new("Is any point, comma or colon lit beside a cell?", &[]);
        let cells = self.found.rows.iter().flat_map(|row| &row.cells);
        let grids: Vec<_> = cells.flat_map(|cell| cell.grids()).collect();
        let mut open = self.open();
        // They are likeliest on a cell's own grid, and there on an extra output.
        open.sort_by_key(|output| {
            let cell = grids
                .iter()
                .position(|grid| *grid == (output.chip, output.grid.0));
            (
                output.is_port(),
                cell.unwrap_or(usize::MAX),
                output.place() < 100,
            )
        });
        let (mut start, mut size) = (0, 2);
        while start < open.len() {
            let group = &open[start..open.len().min(start + size)];
            if let Some(first) = self.first_of(&question, group)? {
                if let Named::Mark { row, mark } = self.name(group[first])? {
                    self.spread_mark(row, mark)?;
                }
                break;
            }
            start += size;
            size *= 4;
        }
        Ok(())
    }

    /// Divides `outputs` until each group has few enough symbols to count.
    fn counted_groups(&mut self, outputs: Vec<Output>) -> Step<Vec<Group>> {
        self.progress = "symbols".into();
        let mut groups = Vec::new();
        // Counting the whole would say little, and is hardest.
        let mut uncounted = halves(outputs).to_vec();
        while let Some(outputs) = uncounted.pop() {
            match self.count(&outputs)? {
                Some(connected) => groups.extend(group(outputs, connected)),
                None => uncounted.extend(halves(outputs)),
            }
        }
        Ok(groups)
    }

    fn split(&mut self, whole: Group) -> Step<Vec<Group>> {
        let [back, front] = halves(whole.outputs);
        let in_front = self.count(&front)?.unwrap_or(MOST).min(whole.connected);
        let groups = [
            group(back, whole.connected - in_front),
            group(front, in_front),
        ];
        Ok(groups.into_iter().flatten().collect())
    }

    /// How many symbols `outputs` light, unless there are too many to count.
    fn count(&mut self, outputs: &[Output]) -> Step<Option<usize>> {
        if let [output] = outputs {
            return Ok(Some(usize::from(self.name(*output)? != Named::Nothing)));
        }
        let mut total = 0;
        for lit in outputs::pictures(self.chips, outputs) {
            let question = Question::new("How many symbols are lit?", &lit)
                .hint(
                    "A word, a picture, a point or a colon counts as one. A miscount does no harm.",
                )
                .entry(Entry::Number((0..=MOST).collect()))
                .choice(NOTHING, "none")
                .choice(TOO_MANY, format!("more than {MOST}, or hard to say"));
            match self.ask(question)? {
                Answer::Key(TOO_MANY) => return Ok(None),
                Answer::Number(count @ 1..) => total += count,
                _ => self.dark.extend(lit),
            }
        }
        Ok(Some(total))
    }

    /// Lights one output and records what the user calls it.
    fn name(&mut self, output: Output) -> Step<Named> {
        if !self.unplaced().contains(&output) {
            return Ok(Named::Symbol);
        }
        let mut question =
            Question::new("What is lit? Type a name for it, such as play.", &[output])
                .hint("Use a name twice to join two parts. For a bar meter: level#1, level#2, ...")
                .entry(Entry::Name)
                .choice(NOTHING, "nothing is lit");
        if !self.found.rows.is_empty() && !output.is_port() {
            for (key, _, mark) in MARKS {
                question = question.choice(key, format!("{mark} beside a cell"));
            }
        }
        self.unnamed.remove(&output);
        match self.ask(question.choice(OTHER, "leave it out of the board file"))? {
            Answer::Name(name) => self.found.add_symbol(&name, output),
            Answer::Key(OTHER) => _ = self.left_out.insert(output),
            answer => {
                let mark = MARKS.iter().find(|(key, ..)| answer == Answer::Key(*key));
                if let Some((_, mark, _)) = mark {
                    return self.place_mark(*mark, output);
                }
                self.dark.insert(output);
                return Ok(Named::Nothing);
            }
        }
        Ok(Named::Symbol)
    }

    fn place_mark(&mut self, mark: Segments, output: Output) -> Step<Named> {
        let rows = self.found.rows.len();
        for row in 0..rows {
            let text = format!("Which cell{} is on its left?", self.of_row(row));
            let question = self.about_cells(row, Question::new(text, &[output]));
            let otherwise = if row + 1 < rows {
                "it is in another row"
            } else {
                "none is"
            };
            if let Answer::Number(cell) = self.ask(question.choice(OTHER, otherwise))? {
                self.place(row, cell - 1, mark, output);
                return Ok(Named::Mark { row, mark });
            }
        }
        self.note = Some("It belongs to no cell, so give it a name of its own.".into());
        self.name(output)
    }
}

const MISCOUNT: &str = "The last counts do not add up. What they were about comes round again.";

#[derive(PartialEq)]
enum Named {
    Nothing,
    Symbol,
    Mark { row: usize, mark: Segments },
}

/// The back half, then the front half.
fn halves(mut outputs: Vec<Output>) -> [Vec<Output>; 2] {
    [outputs.split_off(outputs.len() / 2), outputs]
}

fn group(outputs: Vec<Output>, connected: usize) -> Option<Group> {
    let connected = connected.min(outputs.len());
    (connected > 0).then_some(Group { outputs, connected })
}
