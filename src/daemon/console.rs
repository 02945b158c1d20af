//! The mock on a terminal: it draws the tube, and the keyboard plays the panel.

use std::future::pending;
use std::io::{self, IsTerminal, Read, Write};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::getpgrp;
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use tokio::sync::mpsc;
use tokio::time::sleep;

use crate::board::Board;
use crate::input::Event;
use crate::mock::Mock;
use crate::picture::{live, terminal};
use crate::service::Handle;
use crate::text::printable;

const KEYBOARD: &[u8] = b"1234567890abcdefghijklmno";
/// A terminal reports no release, so a key stays down for this long.
const TAP: Duration = Duration::from_millis(100);
const FRAME: Duration = Duration::from_millis(25);
const VOLTAGE_STEP: i16 = 16;
const ESCAPE: u8 = 0x1B;

/// Returns when the user quits or the terminal goes away, and otherwise never.
pub async fn play(mock: Option<Mock>, service: &Handle) {
    let Some(mock) = mock else {
        return pending().await;
    };
    if !is_in_foreground(io::stdout()) {
        // A log or a shared terminal gets one picture, not one for each scroll step.
        let _nobody_reads = io::stdout().write_all(drawing(service).await.as_bytes());
        return pending().await;
    }
    let keyboard = Keyboard::grab();
    tokio::select! {
        _terminal_gone = draw(service, keyboard.is_some()) => {}
        () = obey(keyboard, &mock, service) => {}
    }
}

fn is_in_foreground(stream: impl IsTerminal + std::os::fd::AsFd) -> bool {
    stream.is_terminal() && !termios::tcgetpgrp(stream).is_ok_and(|group| group != getpgrp())
}

async fn drawing(service: &Handle) -> String {
    let picture = service.picture().await;
    let draw = |picture| terminal::draw(&picture, terminal::columns(), terminal::colour_wanted());
    picture.map(draw).unwrap_or_default()
}

async fn draw(service: &Handle, is_playable: bool) -> io::Result<()> {
    let (mut events, mut updates) = (service.events(), service.updates());
    let mut heard = String::new();
    loop {
        let mut hints = vec!["From another terminal: vfdctl text HELLO".to_owned()];
        if is_playable {
            hints.extend(controls(&service.status().board));
        }
        let hints = wrap(&hints, terminal::columns());
        live::redraw(&format!(
            "{}{hints}{}\n",
            drawing(service).await,
            printable(&heard)
        ))?;
        sleep(FRAME).await;
        tokio::select! {
                    Ok(()) = updates.changed() => {}
                    Some(event) = events.recv() => if !matches!(event, Event::Ended(_) | Event::Glyphs) {
        heard = event.to_string();
        },
                    else => sleep(FRAME).await,
                }
    }
}

/// The board's keys; or the whole matrix, where it names none.
fn keys(board: &Board) -> Vec<(u8, String)> {
    let mut names: Vec<String> = board.keys.iter().map(|key| key.name.clone()).collect();
    if names.is_empty() {
        names.extend(board.unnamed_keys().map(|key| key.name));
    }
    KEYBOARD.iter().copied().zip(names).collect()
}

fn controls(board: &Board) -> Vec<String> {
    let keys = keys(board).into_iter();
    let mut controls: Vec<_> = keys
        .map(|(key, name)| format!("[{}] {name}", key as char))
        .collect();
    if board.input_model().is_some_and(|inputs| inputs.has_encoder) {
        controls.push("[←][→] knob".to_owned());
    }
    controls.extend(
        board
            .adc
            .first()
            .map(|channel| format!("[↑][↓] {}", channel.name)),
    );
    controls.push("[q] quit".to_owned());
    controls
}

/// The first item on a line of its own, and the rest side by side.
fn wrap(items: &[String], columns: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let fits = |line: &&mut String| index > 1 && line.len() + item.len() + 2 <= columns;
        match lines.last_mut().filter(fits) {
            Some(line) => line.extend(["  ", item]),
            None => lines.push(item.chars().take(columns).collect()),
        }
    }
    lines.join("\n") + "\n"
}

async fn obey(keyboard: Option<Keyboard>, mock: &Mock, service: &Handle) {
    let Some(mut keyboard) = keyboard else {
        return pending().await;
    };
    let mut voltage = 0_i16;
    let mut last_two = [0; 2];
    while let Some(byte) = keyboard.bytes.recv().await {
        let is_arrow = matches!(last_two, [ESCAPE, b'[' | b'O']);
        last_two = [last_two[1], byte];
        let board = service.status().board.clone();
        let key = keys(&board).into_iter().find(|(key, _)| *key == byte);
        // A control that this board lacks does nothing.
        let _lacking = match (is_arrow, byte, key) {
            (false, b'q', _) => return,
            (true, b'C', _) => mock.turn(&board, 1).await,
            (true, b'D', _) => mock.turn(&board, -1).await,
            (true, b'A' | b'B', _) => {
                voltage += if byte == b'A' {
                    VOLTAGE_STEP
                } else {
                    -VOLTAGE_STEP
                };
                voltage = voltage.clamp(0, 255);
                let channel = board.adc.first().map_or(0, |adc| adc.channel as u8 + 1);
                mock.set_adc(&board, channel, voltage as u8, Instant::now())
            }
            (false, _, Some((_, name))) => {
                let pressed = mock.press(&board, &name, true).await;
                // The keyboard's own repeat keeps the key down.
                while keyboard.repeats(byte).await {}
                pressed.and(mock.press(&board, &name, false).await)
            }
            _ => Ok(()),
        };
    }
}

/// Standard input, a key at a time and without echo, until this is dropped.
struct Keyboard {
    bytes: Bytes,
    saved: Termios,
}

/// Bytes from the keyboard, with room to put one back.
struct Bytes {
    receiver: mpsc::Receiver<u8>,
    put_back: Option<u8>,
}

impl Bytes {
    async fn recv(&mut self) -> Option<u8> {
        match self.put_back.take() {
            Some(byte) => Some(byte),
            None => self.receiver.recv().await,
        }
    }
}

impl Keyboard {
    fn grab() -> Option<Self> {
        let saved = termios::tcgetattr(io::stdin())
            .ok()
            .filter(|_| is_in_foreground(io::stdin()))?;
        let mut raw = saved.clone();
        raw.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
        raw.special_codes[SpecialCodeIndex::VMIN] = 1;
        // Ctrl-Z would leave the shell without echo.
        raw.special_codes[SpecialCodeIndex::VSUSP] = 0;
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &raw).ok()?;
        let (sender, receiver) = mpsc::channel(16);
        thread::spawn(move || {
            let mut bytes = io::stdin().lock().bytes().map_while(Result::ok);
            bytes.try_for_each(|byte| sender.blocking_send(byte))
        });
        Some(Self {
            bytes: Bytes {
                receiver,
                put_back: None,
            },
            saved,
        })
    }

    /// Waits out a tap, and says whether `key` came again meanwhile.
    async fn repeats(&mut self, key: u8) -> bool {
        let started = tokio::time::Instant::now();
        let next = tokio::time::timeout(TAP, self.bytes.recv())
            .await
            .ok()
            .flatten();
        if next != Some(key) {
            self.bytes.put_back = next;
            tokio::time::sleep_until(started + TAP).await;
        }
        next == Some(key)
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        let _terminal_gone = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.saved);
    }
}
