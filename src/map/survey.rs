//! The order of the questions, and what its stages share.

use std::collections::BTreeSet;

use super::findings::Findings;
use super::question::{Answer, Ask, Entry, Lit, NOTHING, OTHER, Question, Step, Stop, YES};
use super::{modes, outputs};
use crate::board::{Board, Chip, Output, WiredCell};
use crate::chip::{Grid, RomLayout};
use crate::text::{Kind, Segments};

const MOST_CELLS: usize = 64;

/// A row, and a cell in it, from 0.
pub type CellAt = (usize, usize);

/// Most of its sets only grow, and keep a question from being asked again. So it always ends.
pub struct Survey<'a> {
    pub chips: &'a [Chip],
    pub found: Findings,
    /// Outputs that were seen to light nothing.
    pub dark: BTreeSet<Output>,
    /// Outputs that light something other than what was asked about.
    pub unexplained: BTreeSet<Output>,
    /// Outputs that light part of another cell than the one that was asked about.
    pub in_other_cells: BTreeSet<Output>,
    /// Grids on which a wrong guess has lit something.
    pub live_grids: BTreeSet<(usize, Grid)>,
    /// Every guess at a cell's strokes that has been shown.
    pub tried: BTreeSet<WiredCell>,
    /// The cells whose strokes are a guess, and those of them that have passed the test patterns.
    pub copies: BTreeSet<CellAt>,
    pub checked: BTreeSet<CellAt>,
    pub marks_copied: BTreeSet<(usize, Segments)>,
    pub asked_again: BTreeSet<Output>,
    pub looked_wrong: BTreeSet<CellAt>,
    pub meters_looked_wrong: bool,
    /// Said with the next question.
    pub note: Option<String>,
    pub progress: String,
    user: &'a mut dyn Ask,
}

/// Maps a panel. The same answers always lead to the same questions.
pub fn survey(board: &Board, user: &mut dyn Ask) -> Step<Findings> {
    let chips = modes::find(&board.chips, user)?;
    let mut survey = Survey {
        chips: &chips,
        found: Findings::default(),
        dark: BTreeSet::new(),
        unexplained: BTreeSet::new(),
        in_other_cells: BTreeSet::new(),
        live_grids: BTreeSet::new(),
        tried: BTreeSet::new(),
        copies: BTreeSet::new(),
        checked: BTreeSet::new(),
        marks_copied: BTreeSet::new(),
        asked_again: BTreeSet::new(),
        looked_wrong: BTreeSet::new(),
        meters_looked_wrong: false,
        note: None,
        progress: "a first look".into(),
        user,
    };
    survey.check_bit_orders()?;
    survey.first_look()?;
    survey.account_for_the_rest()?;
    let mut row = 0;
    while row < survey.found.rows.len() {
        if survey.last_look(row)? {
            row += 1;
        } else {
            survey.account_for_the_rest()?;
        }
    }
    while !survey.last_look_at_meters()? {
        survey.account_for_the_rest()?;
    }
    survey.find_roms()?;
    if let Some(inputs) = board.input_model() {
        survey.find_keys(board)?;
        if inputs.has_encoder {
            survey.find_click()?;
        }
    }
    Ok(survey.found)
}

impl Survey<'_> {
    pub fn ask(&mut self, mut question: Question) -> Step<Answer> {
        question.progress.clone_from(&self.progress);
        question.note = self.note.take();
        self.user.ask(&question)
    }

    /// Asks a question that only keys answer.
    pub fn ask_key(&mut self, question: Question) -> Step<char> {
        Ok(match self.ask(question)? {
            Answer::Key(key) => key,
            _ => NOTHING,
        })
    }

    /// The outputs that have no place in the board file yet.
    pub fn unplaced(&self) -> Vec<Output> {
        let placed = BTreeSet::from_iter(self.found.outputs());
        let mut outputs = outputs::all(self.chips);
        outputs.retain(|output| !placed.contains(output));
        outputs
    }

    /// The unplaced outputs that may still light something.
    pub fn open(&self) -> Vec<Output> {
        let mut outputs = self.unplaced();
        outputs.retain(|output| !self.dark.contains(output));
        outputs
    }

    /// The grids that are known to light something.
    pub fn live_grids(&self) -> BTreeSet<(usize, Grid)> {
        let seen = self.unexplained.union(&self.in_other_cells).copied();
        let grids = self.found.outputs().chain(seen).map(Output::on_grid);
        grids.chain(self.live_grids.iter().copied()).collect()
    }

    pub fn note_dark(&mut self, output: Output) {
        self.dark.insert(output);
    }

    pub fn note_unexplained(&mut self, output: Output) {
        self.dark.remove(&output);
        self.unexplained.insert(output);
    }

    pub fn cell(&self, (row, cell): CellAt) -> &WiredCell {
        &self.found.rows[row][cell]
    }

    pub fn cell_mut(&mut self, (row, cell): CellAt) -> &mut WiredCell {
        &mut self.found.rows[row][cell]
    }

    /// Words that tell a row from the others, where there are others.
    pub fn of_row(&self, row: usize) -> String {
        match self.found.rows.len() {
            1 => String::new(),
            _ => format!(" of row {}", row + 1),
        }
    }

    /// Makes `question` one that a cell's number answers.
    pub fn about_cells(&self, row: usize, question: Question) -> Question {
        let numbers = Entry::Number((1..=self.found.rows[row].len()).collect());
        question.entry(numbers).strip(self.blank_strip(row), None)
    }

    pub fn blank_strip(&self, row: usize) -> Vec<String> {
        vec![" ".into(); self.found.rows[row].len()]
    }

    fn check_bit_orders(&mut self) -> Step<()> {
        let chips = self.chips.iter().enumerate();
        for (chip, _) in chips.filter(|(_, chip)| !chip.model.link_is_known) {
            let question = Question::new("Does the tube glow, even dimly?", &[])
                .hint("This tests the chip's bit order, which its datasheet leaves open.")
                .showing(Lit::BitOrderTest { chip });
            if self.ask_key(question.yes_or_no())? != YES {
                return Err(Stop::WrongBitOrder { chip });
            }
        }
        Ok(())
    }

    fn first_look(&mut self) -> Step<()> {
        let everything = outputs::all(self.chips);
        let text = "Everything is lit. What are the characters made of?";
        let question = with_kinds(Question::new(text, &everything))
            .hint("If there are several rows or kinds of character, start with the main one.")
            .choice(OTHER, "there are no characters, only symbols")
            .choice(NOTHING, "nothing is lit");
        match self.ask_key(question)? {
            NOTHING => Err(Stop::DarkTube),
            key => self.add_row(key, &everything),
        }
    }

    /// Maps a row of the kind that `key` chose, if it chose one.
    fn add_row(&mut self, key: char, lit: &[Output]) -> Step<()> {
        let Some((_, kind, _)) = KINDS.into_iter().find(|(choice, ..)| *choice == key) else {
            return Ok(());
        };
        let name = match self.found.rows.len() {
            0 => String::new(),
            rows => format!(" We will call it row {}.", rows + 1),
        };
        let question = Question::new(
            format!("How many characters does that row have?{name}"),
            lit,
        )
        .hint("Count half digits too. From here on each is a \"cell\", numbered from the left.")
        .entry(Entry::Number((1..=MOST_CELLS).collect()));
        if let Answer::Number(cells) = self.ask(question)? {
            let row = self.found.rows.len();
            self.found.rows.push(vec![WiredCell::new(kind, []); cells]);
            self.map_row(row)?;
            if self.found.rows[row]
                .iter()
                .all(|cell| cell.wires.is_empty())
            {
                self.found.rows.pop();
            } else {
                self.copy_marks(row)?;
            }
        }
        Ok(())
    }

    /// Goes on until all that is unplaced has been seen to be dark together, which also
    /// catches an output that was dismissed by mistake, or until a round places nothing.
    fn account_for_the_rest(&mut self) -> Step<()> {
        while let Some((key, lit)) = self.look_at_the_rest()? {
            let unplaced = self.unplaced().len();
            let is_stuck = |survey: &Self| survey.unplaced().len() >= unplaced;
            self.add_row(key, &lit)?;
            let some_were_dismissed = !self.dark.is_empty();
            if is_stuck(self) {
                self.find_symbols()?;
            }
            if is_stuck(self) && some_were_dismissed {
                self.dark.clear();
                self.find_symbols()?;
            }
            if is_stuck(self) {
                let doubt = "Something else can light, but no output was found for it.";
                self.found.doubts.push(doubt.into());
                break;
            }
        }
        Ok(())
    }

    fn look_at_the_rest(&mut self) -> Step<Option<(char, Vec<Output>)>> {
        self.progress = "what is left".into();
        for lit in outputs::pictures(self.chips, &self.unplaced()) {
            let question =
                Question::new("All that has no place yet is lit. What do you see?", &lit)
                    .hint("Take the first answer that fits. Characters count only in a new row.")
                    .choice(NOTHING, "nothing");
            let question = with_kinds(question).choice('s', "symbols, marks or anything else");
            let key = self.ask_key(question)?;
            if key != NOTHING {
                return Ok(Some((key, lit)));
            }
        }
        Ok(None)
    }

    fn find_roms(&mut self) -> Step<()> {
        self.progress = "the chip's own font".into();
        for (chip, Chip { model, .. }) in self.chips.iter().enumerate() {
            if !model.has_rom_in_doubt(self.found.grids(chip)) {
                continue;
            }
            let code = RomLayout::TELLING_CODE;
            let mut question = Question::new("Which letter fills the tube?", &[])
                .hint("A tube this long needs the font that is built into the chip.")
                .showing(Lit::RomCode { chip, code });
            let key_of = |layout: &RomLayout| layout.telling_letter().to_ascii_lowercase();
            for layout in &RomLayout::ALL {
                question = question.choice(key_of(layout), layout.telling_letter());
            }
            let key = self.ask_key(question.choice(OTHER, "something else"))?;
            let layout = RomLayout::ALL.iter().find(|layout| key_of(layout) == key);
            self.found
                .roms
                .insert(chip, layout.map(|layout| layout.name));
        }
        Ok(())
    }
}

const KINDS: [(char, Kind, &str); 3] = [
    (
        '7',
        Kind::Seg7,
        "digits of 7 segments, like a calculator's 8",
    ),
    (
        'x',
        Kind::Seg16,
        "characters of 14 or 16 segments, with an X inside",
    ),
    ('5', Kind::Dots, "characters of 5 x 7 dots"),
];

fn with_kinds(question: Question) -> Question {
    let offer = |question: Question, (key, _, meaning)| question.choice(key, meaning);
    KINDS.into_iter().fold(question, offer)
}
