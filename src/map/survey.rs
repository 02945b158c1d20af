//! The order of the questions, and what its stages share.

use std::collections::BTreeSet;

use super::drawing::plain_character;
use super::findings::{Cell, Findings, Row};
use super::outputs;
use super::question::{Answer, Ask, Entry, Lit, NOTHING, OTHER, Question, Step, Stop, YES};
use crate::board::{Board, Chip, Output};
use crate::text::{Kind, Segments};

const MOST_CELLS: usize = 64;

/// `A` in an ASCII ROM, `Q` in a shifted one.
pub const TELLING_ROM_CODE: u8 = 0x41;

pub struct Survey<'a> {
    pub chips: &'a [Chip],
    pub found: Findings,
    /// Outputs that were seen to light nothing.
    pub dark: BTreeSet<Output>,
    /// Outputs that light something which has no name yet.
    pub unnamed: BTreeSet<Output>,
    /// Outputs that the user does not want in the board file.
    pub left_out: BTreeSet<Output>,
    /// The strokes of cells that have passed the test patterns.
    pub checked: BTreeSet<Cell>,
    /// Said with the next question.
    pub note: Option<String>,
    pub progress: String,
    /// Outputs that lost their part to a later answer.
    displaced: BTreeSet<(Output, Segments)>,
    user: &'a mut dyn Ask,
}

/// Maps a panel. The same answers always lead to the same questions.
pub fn survey(board: &Board, user: &mut dyn Ask) -> Step<Findings> {
    let mut survey = Survey {
        chips: &board.chips,
        found: Findings::default(),
        dark: BTreeSet::new(),
        unnamed: BTreeSet::new(),
        left_out: BTreeSet::new(),
        displaced: BTreeSet::new(),
        checked: BTreeSet::new(),
        note: None,
        progress: "a first look".into(),
        user,
    };
    survey.check_bit_orders()?;
    survey.first_look()?;
    loop {
        survey.account_for_the_rest()?;
        if survey.last_look()? {
            break;
        }
    }
    survey.find_roms()?;
    if board.input_chip().is_some() {
        survey.find_keys(&board.keys)?;
        survey.find_click()?;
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
        let mut placed = self.left_out.clone();
        placed.extend(self.found.outputs());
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

    /// Puts a yes-or-no question to the whole of `group`.
    pub fn any(&mut self, question: &Question, group: &[Output]) -> Step<bool> {
        for picture in outputs::pictures(self.chips, group) {
            let question = question.clone().yes_or_no().showing(Lit::Outputs(picture));
            if self.ask_key(question)? == YES {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Halves `group` down to the first output for which the answer is yes.
    pub fn first_of(&mut self, question: &Question, group: &[Output]) -> Step<Option<usize>> {
        if !self.any(question, group)? {
            return Ok(None);
        }
        let (mut start, mut end) = (0, group.len());
        while end - start > 1 {
            let middle = start.midpoint(end);
            if self.any(question, &group[start..middle])? {
                end = middle;
            } else {
                start = middle;
            }
        }
        Ok(Some(start))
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
        let cells = self.found.rows[row].cells.len();
        let numbers = Entry::Number((1..=cells).collect());
        question.entry(numbers).strip(vec![' '; cells], None)
    }

    /// Records a part. If another output has it already, either may be a slip, so
    /// they take turns to be asked about again. Given twice each, both light it.
    pub fn place(&mut self, row: usize, cell: usize, part: Segments, output: Output) {
        self.unnamed.remove(&output);
        self.dark.remove(&output);
        let known = &mut self.found.rows[row].cells[cell];
        let is_repeated = |output: &Output| self.displaced.contains(&(*output, part));
        if let Some(holder) = known.0.get(&part).filter(|holder| is_repeated(holder))
            && is_repeated(&output)
        {
            self.found.twins.entry(*holder).or_default().push(output);
            self.displaced.remove(&(output, part));
            return;
        }
        for (overlapped, earlier) in known.only(part).0 {
            known.0.remove(&overlapped);
            self.found.twins.remove(&earlier);
            self.displaced.insert((earlier, overlapped));
            self.note = Some(format!(
                "That part of cell {} was given before; in case of a slip, it is asked again.",
                cell + 1
            ));
        }
        known.0.insert(part, output);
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
            let cells = vec![Cell::default(); cells];
            self.found.rows.push(Row { kind, cells });
            self.find_strokes(self.found.rows.len() - 1)?;
        }
        Ok(())
    }

    /// Goes on until all that is unplaced has been seen to be dark together.
    /// That also catches an output that was dismissed by mistake.
    fn account_for_the_rest(&mut self) -> Step<()> {
        let mut counting_works = true;
        while let Some((key, lit)) = self.look_at_the_rest()? {
            let placed = self.found.outputs().count();
            match key {
                '.' => self.find_mark()?,
                's' if counting_works => self.count_symbols()?,
                's' => self.halve_symbols()?,
                _ => self.add_row(key, &lit)?,
            }
            counting_works = self.found.outputs().count() > placed;
            if !counting_works {
                self.dark.clear();
            }
        }
        Ok(())
    }

    fn look_at_the_rest(&mut self) -> Step<Option<(char, Vec<Output>)>> {
        self.progress = "what is left".into();
        for lit in outputs::pictures(self.chips, &self.unplaced()) {
            let question =
                Question::new("All that is not mapped yet is lit. What do you see?", &lit)
                    .hint("Take the first answer that fits.")
                    .choice(NOTHING, "nothing");
            let mut question = with_kinds(question);
            if !self.found.rows.is_empty() {
                question = question.choice('.', "a point, comma or colon beside most of the cells");
            }
            let key = self.ask_key(question.choice('s', "symbols, words or anything else"))?;
            if key != NOTHING {
                return Ok(Some((key, lit)));
            }
        }
        Ok(None)
    }

    /// Shows the cells' numbers, and maps again any cell that is wrong.
    fn last_look(&mut self) -> Step<bool> {
        self.progress = "a last look".into();
        for row in 0..self.found.rows.len() {
            let (lit, strip) = self.numbered(row);
            let text = format!("Do the cells{} read like this?", self.of_row(row));
            let question = Question::new(text, &lit)
                .hint(self.symbols_in_words())
                .strip(strip.clone(), None);
            if self.ask_key(question.yes_or_no())? == YES {
                continue;
            }
            let text = format!("Which cell{} should be mapped again?", self.of_row(row));
            let question = self
                .about_cells(row, Question::new(text, &lit))
                .strip(strip, None);
            if let Answer::Number(cell) = self.ask(question)? {
                self.found.forget_cell(row, cell - 1);
                self.find_strokes(row)?;
            }
            return Ok(false);
        }
        Ok(true)
    }

    fn symbols_in_words(&self) -> String {
        let names = self.found.icons.keys().chain(self.found.meters.keys());
        match &Vec::from_iter(names.map(String::as_str))[..] {
            [] => "No symbols were found.".into(),
            names => format!("The symbols, dark now, are: {}.", names.join(", ")),
        }
    }

    /// The last digit of each cell's number, as far as the chip can show them at once.
    fn numbered(&self, row: usize) -> (Vec<Output>, Vec<char>) {
        let Row { kind, cells } = &self.found.rows[row];
        let (mut lit, mut strip) = (Vec::new(), Vec::new());
        for (cell, digit) in cells.iter().zip("1234567890".chars().cycle()) {
            let before = lit.len();
            lit.extend(cell.only(plain_character(*kind, digit)).outputs());
            if !outputs::can_light(self.chips, &lit) {
                lit.truncate(before);
            }
            strip.push(if lit.len() > before { digit } else { ' ' });
        }
        (lit, strip)
    }

    fn find_roms(&mut self) -> Step<()> {
        self.progress = "the chip's own font".into();
        for (chip, Chip { model, .. }) in self.chips.iter().enumerate() {
            if model
                .rom_beyond
                .is_none_or(|slots| self.found.grids(chip) <= slots)
            {
                continue;
            }
            let question = Question::new("Which letter fills the tube?", &[])
                .hint("A tube this long needs the font that is built into the chip.")
                .showing(Lit::RomCode {
                    chip,
                    code: TELLING_ROM_CODE,
                })
                .choice('a', "A")
                .choice('q', "Q")
                .choice(OTHER, "something else");
            let rom = match self.ask_key(question)? {
                'a' => Some("ascii"),
                'q' => Some("shifted"),
                _ => None,
            };
            self.found.roms.insert(chip, rom);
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
