//! From the terminal's bytes to keys, and from keys to an answer.

use super::question::{Answer, Entry, Question};

const LONGEST_NAME: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Char(char),
    Enter,
    Backspace,
    Up,
    Down,
    Left,
    Right,
    /// Ctrl-C or Ctrl-D.
    Leave,
}

/// Follows escape sequences across reads.
#[derive(Clone, Copy, Default)]
pub enum Decoder {
    #[default]
    Plain,
    AfterEscape,
    InSequence,
}

impl Decoder {
    pub fn decode(&mut self, byte: u8) -> Option<Key> {
        match (std::mem::take(self), byte) {
            (_, 0x03 | 0x04) => return Some(Key::Leave),
            (_, 0x1B) => *self = Self::AfterEscape,
            (Self::AfterEscape, b'[' | b'O') | (Self::InSequence, 0x20..=0x3F | b'[') => {
                *self = Self::InSequence;
            }
            (Self::InSequence, b'A') => return Some(Key::Up),
            (Self::InSequence, b'B') => return Some(Key::Down),
            (Self::InSequence, b'C') => return Some(Key::Right),
            (Self::InSequence, b'D') => return Some(Key::Left),
            (Self::InSequence, _) => {}
            (_, b'\r' | b'\n') => return Some(Key::Enter),
            (_, 0x08 | 0x7F) => return Some(Key::Backspace),
            (_, 0x80..) => return Some(Key::Char(char::REPLACEMENT_CHARACTER)),
            _ => return Some(Key::Char(char::from(byte.to_ascii_lowercase()))),
        }
        None
    }
}

#[derive(Debug, PartialEq)]
pub enum Typed {
    Answer(Answer),
    Unfinished,
    Remark(String),
}

/// Adds `key` to the `line` that is being typed in answer to `question`.
pub fn type_key(question: &Question, line: &mut String, key: Key) -> Typed {
    let answer = match (key, &question.entry) {
        (Key::Char(key), _) if line.is_empty() && question.accepts(&Answer::Key(key)) => {
            Answer::Key(key)
        }
        (Key::Char(digit @ '0'..='9'), Entry::Number(_)) => {
            line.push(digit);
            if question.entry.needs_enter() && line.len() < 3 {
                return Typed::Unfinished;
            }
            return type_key(question, line, Key::Enter);
        }
        (Key::Enter, Entry::Number(_)) if !line.is_empty() => {
            let typed = std::mem::take(line);
            match typed.parse().map(Answer::Number) {
                Ok(answer) if question.accepts(&answer) => answer,
                _ => return Typed::Remark(format!("{typed} is not an answer here.")),
            }
        }
        (Key::Char(letter), Entry::Name) => return add_to_name(line, letter),
        (Key::Enter, Entry::Name) if !line.is_empty() => {
            Answer::Name(std::mem::take(line).trim_end_matches('_').to_owned())
        }
        (Key::Char(_), _) => return Typed::Remark("That key is not an answer here.".into()),
        (Key::Backspace, _) => {
            line.pop();
            return Typed::Unfinished;
        }
        // So that Enter after a one-key answer, out of habit, does no harm.
        _ => return Typed::Unfinished,
    };
    Typed::Answer(answer)
}

fn add_to_name(name: &mut String, letter: char) -> Typed {
    let may_join = !name.is_empty() && " _-#".contains(letter);
    if name.len() == LONGEST_NAME {
        return Typed::Remark("That is long enough.".into());
    } else if !letter.is_ascii_alphanumeric() && !may_join {
        return Typed::Remark("Use a to z and 0 to 9, with _ or - between.".into());
    }
    name.push(if letter == ' ' { '_' } else { letter });
    Typed::Unfinished
}
