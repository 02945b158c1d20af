//! The user's terminal, a key at a time.

use std::io::{self, IsTerminal, Read, Write};
use std::thread;

use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::mpsc;

use super::typing::{Decoder, Key};

const OWN_SCREEN: &str = "\x1b[?1049h";
const SHELL_SCREEN: &str = "\x1b[?1049l";

/// Puts the terminal back as it was when this is dropped.
pub struct Terminal {
    keys: mpsc::Receiver<Key>,
    endings: [Signal; 3],
    saved: Termios,
    has_own_screen: bool,
}

impl Terminal {
    pub fn is_there() -> bool {
        io::stdin().is_terminal() && io::stdout().is_terminal()
    }

    pub fn open() -> io::Result<Self> {
        let endings = [
            signal(SignalKind::hangup())?,
            signal(SignalKind::interrupt())?,
            signal(SignalKind::terminate())?,
        ];
        let saved = termios::tcgetattr(io::stdin())?;
        let mut raw = saved.clone();
        raw.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG;
        raw.special_codes[SpecialCodeIndex::VMIN] = 1;
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &raw)?;
        let (sender, keys) = mpsc::channel(64);
        thread::spawn(move || {
            let mut decoder = Decoder::default();
            let bytes = io::stdin().lock().bytes().map_while(Result::ok);
            bytes
                .filter_map(|byte| decoder.decode(byte))
                .try_for_each(|key| sender.blocking_send(key))
        });
        Ok(Self {
            keys,
            endings,
            saved,
            has_own_screen: false,
        })
    }

    /// A hang-up or a signal to end counts as [`Key::Leave`].
    pub async fn key(&mut self) -> Key {
        let [hangup, interrupt, terminate] = &mut self.endings;
        tokio::select! {
            key = self.keys.recv() => key.unwrap_or(Key::Leave),
            _ = hangup.recv() => Key::Leave,
            _ = interrupt.recv() => Key::Leave,
            _ = terminate.recv() => Key::Leave,
        }
    }

    /// Waits for one of `keys`. None is the wish to leave.
    pub async fn one_of(&mut self, keys: &str) -> Option<char> {
        loop {
            match self.key().await {
                Key::Char(key) if keys.contains(key.to_ascii_lowercase()) => {
                    return Some(key.to_ascii_lowercase());
                }
                Key::Leave => return None,
                _ => {}
            }
        }
    }

    /// Replaces all that the screen shows. The shell's screen comes back at the end.
    pub fn show(&mut self, text: &str) -> io::Result<()> {
        let switch = if self.has_own_screen { "" } else { OWN_SCREEN };
        self.has_own_screen = true;
        // Erasing line by line does not flicker.
        write(&format!(
            "{switch}\x1b[H{}\x1b[J",
            text.replace('\n', "\x1b[K\n")
        ))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.has_own_screen {
            let _terminal_gone = write(SHELL_SCREEN);
        }
        let _terminal_gone = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.saved);
    }
}

fn write(text: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes())?;
    stdout.flush()
}
