//! Going through the outputs that no cell has taken: icons, meters, marks and stray strokes.
//!
//! They are lit a few at a time, so that the eye has nothing, one thing or several to report.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::outputs::{self, Spread};
use super::question::{Answer, Entry, NOTHING, OTHER, Question, Step, TAB};
use super::survey::{CellAt, Survey};
use crate::board::{Output, same_name};

const METER: char = '#';

/// The most symbols to look for in one picture.
const MOST_AT_ONCE: usize = 5;

/// A symbol that has its name, and the outputs that it is among.
struct Named {
    name: String,
    among: Vec<Output>,
}

/// How many outputs to light at once: about as many as hold one thing.
#[derive(Default)]
struct Pace {
    /// The outputs gone through for each of the last few finds.
    gaps: VecDeque<usize>,
    /// Those gone through since.
    dark_run: usize,
    /// Whether all the rest has been lit since, in the hope that it is dark.
    tried_the_rest: bool,
    /// Outputs that showed too much together.
    too_many: BTreeSet<Output>,
}

impl Pace {
    const GAPS_KEPT: usize = 4;
    /// Before all the rest is tried.
    const LEAST_DARK_RUN: usize = 3;

    fn size(&mut self, queue: &[Output]) -> usize {
        let usual_gap = (self.gaps.iter().sum::<usize>() / self.gaps.len().max(1)).max(1);
        // Too few cost less than too many.
        let size = (usual_gap * 3 / 4).max(self.dark_run + 1);
        let too_many = queue.iter().filter(|o| self.too_many.contains(o)).count();
        if too_many > 0 {
            return size.min(too_many.div_ceil(2));
        }
        if self.dark_run >= (2 * usual_gap).max(Self::LEAST_DARK_RUN) && !self.tried_the_rest {
            self.tried_the_rest = true;
            return queue.len();
        }
        size
    }

    fn saw_nothing(&mut self, outputs: usize) {
        self.dark_run += outputs;
    }

    fn saw_several(&mut self, lit: Vec<Output>) {
        // Things lie closer here than they did.
        self.gaps
            .iter_mut()
            .for_each(|gap| *gap = lit.len().min(*gap));
        self.too_many = lit.into_iter().collect();
    }

    fn saw_one(&mut self, outputs: usize) {
        self.gaps.push_front(self.dark_run + outputs);
        self.gaps.truncate(Self::GAPS_KEPT);
        self.dark_run = 0;
        self.tried_the_rest = false;
        self.too_many.clear();
    }
}

impl Survey<'_> {
    /// One pass over the outputs that may still light something.
    pub fn find_symbols(&mut self) -> Step<()> {
        let mut queue = self.open();
        self.sort_by_likelihood(&mut queue);
        let mut named: Vec<Named> = Vec::new();
        let mut pace = Pace::default();
        loop {
            let open = BTreeSet::from_iter(self.open());
            queue.retain(|output| open.contains(output));
            self.progress = format!("symbols, {} named", self.found.icons.len() + named.len());
            if let Some(index) = queue.iter().position(|o| self.unexplained.contains(o)) {
                self.name_alone(queue.remove(index), &named)?;
                continue;
            }
            let lit = outputs::lightable_start(self.chips, &queue, pace.size(&queue)).to_vec();
            let is_dark = match lit[..] {
                [] => break,
                [output] => !self.name_alone(output, &named)?,
                _ => match self.ask_name(several_question(&lit), &named)? {
                    Answer::Key(TAB) => {
                        pace.saw_several(lit);
                        continue;
                    }
                    Answer::Name(name) => {
                        let among = lit.clone();
                        named.push(Named { name, among });
                        false
                    }
                    _ => true,
                },
            };
            queue.drain(..lit.len());
            if is_dark {
                pace.saw_nothing(lit.len());
                self.dark.extend(lit);
            } else {
                pace.saw_one(lit.len());
                self.sort_by_likelihood(&mut queue);
            }
        }
        self.locate(named)
    }

    /// Symbols lie beside the pins that are in use, and keep to some of the grids.
    fn sort_by_likelihood(&self, queue: &mut [Output]) {
        let mut placed: BTreeMap<_, Vec<Output>> = BTreeMap::new();
        for output in self.found.outputs() {
            placed.entry(output.on_grid()).or_default().push(output);
        }
        let icons = self.found.icons.values().flatten();
        let with_icons = BTreeSet::from_iter(icons.map(|output| output.on_grid()));
        let live_grids = self.live_grids();
        queue.sort_by_cached_key(|output| {
            let grid = output.on_grid();
            let beside = placed.get(&grid).into_iter().flatten();
            let distance = beside.map(|o| o.distance(*output, Spread::AlongPins)).min();
            // A grid that is not known to be in use is likeliest to start at its first pins.
            let is_live = live_grids.contains(&grid);
            (
                !is_live,
                distance,
                !with_icons.contains(&grid),
                is_live.then(|| output.place()),
            )
        });
    }

    /// Places what one output lights, and says whether that is anything.
    fn name_alone(&mut self, output: Output, named: &[Named]) -> Step<bool> {
        let mut question =
            Question::new("One output is lit. If it is a symbol, name it.", &[output])
                .hint("Symbols that light together have one name. So do the parts of one symbol.")
                .choice(NOTHING, "nothing is lit");
        if !self.found.rows.is_empty() {
            question =
                question.choice(TAB, "part of a cell, or a point, comma or colon beside one");
        }
        let question = question
            .choice(METER, "a sector of a disc, or a step of a meter")
            .choice(OTHER, "something else: leave it out");
        self.unexplained.remove(&output);
        match self.ask_name(question, named)? {
            Answer::Name(name) => self.found.icons.entry(name).or_default().push(output),
            Answer::Key(TAB) => self.place_in_a_cell(output)?,
            Answer::Key(METER) => self.find_meter(output)?,
            Answer::Key(NOTHING) => self.note_dark(output),
            _ => {}
        }
        if self.open().contains(&output) {
            self.found.left_out.insert(output);
        }
        Ok(!self.dark.contains(&output))
    }

    fn place_in_a_cell(&mut self, output: Output) -> Step<()> {
        if let Some(at) = self.likeliest_cell(output)
            && self.identify(at, output)?
        {
            return self.copy_marks(at.0);
        }
        for row in 0..self.found.rows.len() {
            if !self.dark.contains(&output)
                && let Some(at) = self.which_cell(row, output)?
            {
                self.identify(at, output)?;
                return self.copy_marks(row);
            }
        }
        Ok(())
    }

    /// The cell on the output's grid whose pins it follows, or else the nearest there.
    fn likeliest_cell(&self, output: Output) -> Option<CellAt> {
        let mut neighbours = Vec::new();
        for (row, cells) in self.found.rows.iter().enumerate() {
            for (index, cell) in cells.iter().enumerate() {
                for own in cell
                    .outputs()
                    .filter(|own| own.on_grid() == output.on_grid())
                {
                    let distance = own.distance(output, Spread::AlongPins);
                    neighbours.push((own > output, distance, (row, index)));
                }
            }
        }
        neighbours.into_iter().min().map(|(.., at)| at)
    }

    fn ask_name(&mut self, question: Question, named: &[Named]) -> Step<Answer> {
        let icons = self.found.icons.keys();
        let known = icons.chain(named.iter().map(|symbol| &symbol.name));
        self.ask(question.entry(Entry::Name(known.cloned().collect())))
    }

    /// Narrows each symbol down to one output, several symbols to a question.
    fn locate(&mut self, mut named: Vec<Named>) -> Step<()> {
        loop {
            // A guessed mark may have taken some of the outputs since.
            let unplaced = BTreeSet::from_iter(self.unplaced());
            for symbol in &mut named {
                symbol.among.retain(|output| unplaced.contains(output));
            }
            for Named { name, among } in named.extract_if(.., |symbol| symbol.among.len() < 2) {
                for output in among {
                    self.found
                        .icons
                        .entry(name.clone())
                        .or_default()
                        .push(output);
                }
            }
            if named.is_empty() {
                return Ok(());
            }
            self.progress = format!("symbols, {} still to place", named.len());
            named.sort_by_key(|symbol| usize::MAX - symbol.among.len());
            self.halve(&mut named)?;
        }
    }

    fn halve(&mut self, named: &mut [Named]) -> Step<()> {
        let mut lit = Vec::new();
        let mut shown: Vec<(&mut Named, usize)> = Vec::new();
        for symbol in named {
            let half = outputs::lightable_start(self.chips, &symbol.among, symbol.among.len() / 2);
            let (more, count) = ([&lit, half].concat(), half.len());
            let is_twin = |(other, _): &(&mut Named, usize)| same_name(&other.name, &symbol.name);
            if shown.len() < MOST_AT_ONCE
                && !shown.iter().any(is_twin)
                && outputs::can_light(self.chips, &more)
            {
                lit = more;
                shown.push((symbol, count));
            }
        }
        let names = shown.iter().map(|(symbol, _)| symbol.name.clone());
        let question = Question::new("Which of these are lit, wholly or in part?", &lit)
            .entry(Entry::Several(names.collect()))
            .choice(NOTHING, "none of them");
        let answer = self.ask(question)?;
        for (key, (symbol, count)) in ('1'..='9').zip(shown) {
            let mut others = symbol.among.split_off(count);
            if !matches!(&answer, Answer::Keys(keys) if keys.contains(key)) {
                std::mem::swap(&mut symbol.among, &mut others);
            }
            // A second part of the symbol among these shows when all the rest is lit again.
            self.dark.extend(others);
        }
        Ok(())
    }
}

fn several_question(lit: &[Output]) -> Question {
    Question::new(
        "Some outputs are lit. If they show just one symbol, name it.",
        lit,
    )
    .hint("A symbol is a word or a sign, such as STEREO or play.")
    .choice(NOTHING, "nothing is lit")
    .choice(TAB, "several things, or part of a cell, a disc or a meter")
}
