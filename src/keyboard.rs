//! Standard input, a keystroke at a time and without echo.

use std::io::{self, Read};
use std::{mem, thread};

use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use tokio::sync::mpsc;

/// Puts the terminal back as it was when this is dropped.
pub struct Keyboard {
    keystrokes: mpsc::Receiver<Keystroke>,
    put_back: Option<Keystroke>,
    saved: Termios,
}

impl Keyboard {
    /// Ctrl-C becomes a keystroke. Ctrl-Z does nothing, as it would leave the shell without echo.
    pub fn open() -> io::Result<Self> {
        let saved = termios::tcgetattr(io::stdin())?;
        let mut raw = saved.clone();
        raw.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG;
        raw.special_codes[SpecialCodeIndex::VMIN] = 1;
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &raw)?;

        let (sender, keystrokes) = mpsc::channel(64);
        thread::spawn(move || {
            let mut decoder = Decoder::default();
            let bytes = io::stdin().lock().bytes().map_while(Result::ok);
            bytes
                .filter_map(|byte| decoder.decode(byte))
                .try_for_each(|key| sender.blocking_send(key))
        });
        Ok(Self {
            keystrokes,
            put_back: None,
            saved,
        })
    }

    /// The end of input counts as [`Keystroke::Leave`].
    pub async fn next(&mut self) -> Keystroke {
        match self.put_back.take() {
            Some(keystroke) => keystroke,
            None => self.keystrokes.recv().await.unwrap_or(Keystroke::Leave),
        }
    }

    pub fn put_back(&mut self, keystroke: Keystroke) {
        self.put_back = Some(keystroke);
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        let _terminal_gone = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.saved);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keystroke {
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
    pub fn decode(&mut self, byte: u8) -> Option<Keystroke> {
        match (mem::take(self), byte) {
            (_, 0x03 | 0x04) => return Some(Keystroke::Leave),
            (Self::InCharacter(bytes), _) => return self.character([bytes, vec![byte]].concat()),
            (_, 0x1B) => *self = Self::AfterEscape,
            (Self::AfterEscape, b'[' | b'O') | (Self::InSequence, 0x20..=0x3F | b'[') => {
                *self = Self::InSequence;
            }
            (Self::InSequence, b'A') => return Some(Keystroke::Up),
            (Self::InSequence, b'B') => return Some(Keystroke::Down),
            (Self::InSequence, b'C') => return Some(Keystroke::Right),
            (Self::InSequence, b'D') => return Some(Keystroke::Left),
            (Self::InSequence, _) => {}
            (_, b'\r' | b'\n') => return Some(Keystroke::Enter),
            (_, 0x08 | 0x7F) => return Some(Keystroke::Backspace),
            _ => return self.character(vec![byte]),
        }
        None
    }

    fn character(&mut self, bytes: Vec<u8>) -> Option<Keystroke> {
        match str::from_utf8(&bytes) {
            Ok(text) => text.chars().next().map(Keystroke::Char),
            Err(error) if error.error_len().is_some() => {
                Some(Keystroke::Char(char::REPLACEMENT_CHARACTER))
            }
            Err(_) => {
                *self = Self::InCharacter(bytes);
                None
            }
        }
    }
}
