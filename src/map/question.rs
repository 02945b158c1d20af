//! What the survey asks, and what it may be told.

use serde::{Deserialize, Serialize};

use crate::board::Output;
use crate::text::{Kind, Segments};

pub const NOTHING: char = ' ';
pub const OTHER: char = '/';
pub const YES: char = 'y';
pub const NO: char = 'n';

#[derive(Clone, Debug, Default)]
pub struct Question {
    /// How far the survey has come.
    pub progress: String,
    pub lit: Lit,
    pub text: String,
    pub hints: Vec<String>,
    /// A line about the answers before this one.
    pub note: Option<String>,
    /// A character for each cell of the row in question.
    pub strip: Vec<char>,
    /// The cell of the strip to look at.
    pub pointer: Option<usize>,
    pub drawing: Option<Drawing>,
    pub entry: Entry,
    /// Single keys that answer beside the entry, each with its meaning.
    pub choices: Vec<(char, String)>,
}

/// What the tube shows while a question is open.
#[derive(Clone, Debug, Hash)]
pub enum Lit {
    Outputs(Vec<Output>),
    RomCode { chip: usize, code: u8 },
    BitOrderTest { chip: usize },
}

impl Default for Lit {
    fn default() -> Self {
        Self::Outputs(Vec::new())
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Drawing {
    /// A cell with a key on each segment.
    Labels(Kind),
    /// A cell with these segments lit.
    Shape(Kind, Segments),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Entry {
    #[default]
    ChoicesOnly,
    /// One of these keys, which the drawing or a hint explains.
    Key(Vec<char>),
    /// One of these numbers.
    Number(Vec<usize>),
    Name,
    /// A key of the panel itself.
    Press,
    /// A turn of the panel's knob.
    Turn,
}

impl Entry {
    /// Whether the answer is typed on a line, and not given by one key.
    pub fn needs_enter(&self) -> bool {
        match self {
            Self::Number(numbers) => numbers.iter().any(|number| *number > 9),
            _ => *self == Self::Name,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    Key(char),
    Number(usize),
    Name(String),
    Press(Switch),
    /// The `Encoder` signals' sum for one click clockwise.
    Turn(i32),
}

/// How a key of the panel is wired.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Switch {
    Matrix {
        row: u8,
        column: u8,
    },
    /// On a resistor ladder: an ADC channel, from 1, with the key up and down.
    Ladder {
        channel: u8,
        up: u8,
        down: u8,
    },
}

/// Why a survey ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Undo,
    Leave,
    DarkTube,
    WrongBitOrder { chip: usize },
}

pub type Step<T> = Result<T, Stop>;

/// Whoever answers. The answer is one that the question accepts.
pub trait Ask {
    fn ask(&mut self, question: &Question) -> Step<Answer>;
}

impl Question {
    pub fn new(text: impl Into<String>, lit: &[Output]) -> Self {
        Self {
            text: text.into(),
            lit: Lit::Outputs(lit.to_vec()),
            ..Self::default()
        }
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub fn choice(mut self, key: char, meaning: impl Into<String>) -> Self {
        self.choices.push((key, meaning.into()));
        self
    }

    pub fn yes_or_no(self) -> Self {
        self.choice(YES, "yes").choice(NO, "no")
    }

    pub fn entry(self, entry: Entry) -> Self {
        Self { entry, ..self }
    }

    pub fn showing(self, lit: Lit) -> Self {
        Self { lit, ..self }
    }

    pub fn drawing(mut self, drawing: Drawing) -> Self {
        self.drawing = Some(drawing);
        self
    }

    pub fn strip(self, strip: Vec<char>, pointer: Option<usize>) -> Self {
        Self {
            strip,
            pointer,
            ..self
        }
    }

    pub fn accepts(&self, answer: &Answer) -> bool {
        match (answer, &self.entry) {
            (Answer::Key(key), _) if self.choices.iter().any(|(choice, _)| choice == key) => true,
            (Answer::Key(key), Entry::Key(keys)) => keys.contains(key),
            (Answer::Number(number), Entry::Number(numbers)) => numbers.contains(number),
            (Answer::Name(name), Entry::Name) => !name.is_empty(),
            (Answer::Turn(steps), Entry::Turn) => *steps != 0,
            (Answer::Press(_), Entry::Press) => true,
            _ => false,
        }
    }
}
