//! From the terminal's bytes to keys, and from keys to an answer.

use std::mem;

use super::question::{Answer, Entry, LONGEST_NAME, Question, check_name};

/// Starts an answer of several segments.
const SEVERAL: char = '+';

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

/// Follows escape sequences and UTF-8 across reads.
#[derive(Clone, Default)]
pub enum Decoder {
    #[default]
    Plain,
    AfterEscape,
    InSequence,
    InCharacter(Vec<u8>),
}

impl Decoder {
    pub fn decode(&mut self, byte: u8) -> Option<Key> {
        match (mem::take(self), byte) {
            (_, 0x03 | 0x04) => return Some(Key::Leave),
            (Self::InCharacter(bytes), _) => return self.character([bytes, vec![byte]].concat()),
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
            _ => return self.character(vec![byte]),
        }
        None
    }

    fn character(&mut self, bytes: Vec<u8>) -> Option<Key> {
        match str::from_utf8(&bytes) {
            Ok(text) => text.chars().next().map(Key::Char),
            Err(error) if error.error_len().is_some() => {
                Some(Key::Char(char::REPLACEMENT_CHARACTER))
            }
            Err(_) => {
                *self = Self::InCharacter(bytes);
                None
            }
        }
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
    match (key, &question.entry) {
        (Key::Char(letter), Entry::Name(_)) => add_to_name(question, line, letter),
        (Key::Char(key), _) => add_key(question, line, key.to_ascii_lowercase()),
        (Key::Enter, _) if !line.is_empty() => end_line(question, line),
        (Key::Backspace, _) => {
            line.pop();
            Typed::Unfinished
        }
        // So that Enter after a one-key answer, out of habit, does no harm.
        _ => Typed::Unfinished,
    }
}

fn add_to_name(question: &Question, name: &mut String, letter: char) -> Typed {
    // No name starts with a space, so only such a choice can do without Enter.
    if name.is_empty() && letter.is_whitespace() && question.accepts(&Answer::Key(letter)) {
        return Typed::Answer(Answer::Key(letter));
    }
    if name.chars().count() == LONGEST_NAME {
        return Typed::Remark(format!("A name may have {LONGEST_NAME} characters here."));
    }
    if let Err(reason) = check_name(&format!("a{letter}a"), &[]) {
        return Typed::Remark(reason);
    }
    name.push(letter);
    Typed::Unfinished
}

fn add_key(question: &Question, line: &mut String, key: char) -> Typed {
    if line.is_empty() && question.accepts(&Answer::Key(key)) {
        return Typed::Answer(Answer::Key(key));
    }
    match &question.entry {
        Entry::Number(_) if key.is_ascii_digit() => {
            line.push(key);
            if !question.entry.needs_enter() || line.len() == 3 {
                return end_line(question, line);
            }
        }
        Entry::Segments(_) if line.is_empty() && key == SEVERAL => line.push(key),
        // Spaces between the keys, or a key twice, change nothing.
        Entry::Segments(_) | Entry::Several(_) if key == ' ' || line.contains(key) => {}
        _ if question.accepts(&Answer::Keys(key.into())) => line.push(key),
        _ => return Typed::Remark("That key is not an answer here.".into()),
    }
    Typed::Unfinished
}

fn end_line(question: &Question, line: &mut String) -> Typed {
    let choice = line.parse().map(Answer::Key).ok();
    let answer = match &question.entry {
        Entry::Name(known) => match choice.filter(|choice| question.accepts(choice)) {
            Some(choice) => choice,
            None => match check_name(line, known) {
                Ok(()) => Answer::Name(line.clone()),
                Err(reason) => return Typed::Remark(reason),
            },
        },
        Entry::Number(_) => Answer::Number(line.parse().unwrap_or(0)),
        _ => Answer::Keys(line.replace(SEVERAL, "")),
    };
    let typed = mem::take(line);
    if question.accepts(&answer) {
        Typed::Answer(answer)
    } else {
        Typed::Remark(format!("{typed} is not an answer here."))
    }
}
