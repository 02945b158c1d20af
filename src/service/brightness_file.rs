//! The brightness over a reboot, in a file on the SD card.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::board::Board;
use crate::panel::{Change, Panel};

/// A knob that is still being turned is not followed.
const SETTLING: Duration = Duration::from_secs(2);
/// The least time between two writes, to spare the card.
const SPACING: Duration = Duration::from_secs(60);
/// A tube that comes up dark looks broken.
const DIMMEST_AT_BOOT: f64 = 1.0;
const MOST_BYTES: u64 = 4096;

/// A stored format: add to it with defaults, and never rename.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Record {
    /// None where no client has set one.
    brightness: Option<f64>,
    /// The board file's at that time: an edit of it wins.
    board_brightness: Option<f64>,
}

pub struct BrightnessFile {
    path: PathBuf,
    written: Record,
    wanted: Record,
    due: Option<Instant>,
    not_before: Instant,
    /// A card can take seconds over a sync, which the tube must not wait for.
    writer: Option<JoinHandle<()>>,
}

impl BrightnessFile {
    pub fn open(folder: &Path, now: Instant) -> Self {
        let path = folder.join("brightness.json");
        let read = File::open(&path).and_then(|file| {
            let mut json = Vec::new();
            file.take(MOST_BYTES).read_to_end(&mut json)?;
            Ok(serde_json::from_slice(&json)?)
        });
        let written = read.unwrap_or_else(|error| {
            if error.kind() != io::ErrorKind::NotFound {
                tracing::warn!(
                    "cannot read {}, so the board file's brightness applies: {error}",
                    path.display()
                );
            }
            Record::default()
        });
        Self {
            path,
            written,
            wanted: written,
            due: None,
            not_before: now,
            writer: None,
        }
    }

    pub fn restore(&self, panel: &mut Panel, board: &Board, now: Instant) {
        let is_current = self.written.board_brightness == Some(board.brightness);
        if let Some(level) = self.written.brightness.filter(|_| is_current) {
            let change = Change::Brightness {
                level: level.max(DIMMEST_AT_BOOT),
                fade: Duration::ZERO,
            };
            if let Err(refusal) = panel.apply(change, now) {
                tracing::warn!("{} is not used: {refusal}", self.path.display());
            }
        }
    }

    /// When `follow` next has to be called.
    pub fn deadline(&self) -> Option<Instant> {
        self.due
    }

    pub fn follow(&mut self, panel: &Panel, board: &Board, now: Instant) {
        let brightness = panel.client_brightness();
        let wanted = Record {
            brightness,
            board_brightness: brightness.map(|_| board.brightness),
        };
        if wanted == self.written {
            self.due = None;
        } else if self.due.is_none() {
            self.not_before = self.not_before.max(now);
            self.due = Some(self.not_before.max(now + SETTLING));
        } else if wanted != self.wanted {
            // A brightness that never settles is written all the same.
            self.due = Some((now + SETTLING).clamp(self.not_before, self.not_before + SPACING));
        }
        self.wanted = wanted;
        let is_writing = self
            .writer
            .as_ref()
            .is_some_and(|writer| !writer.is_finished());
        if is_writing {
            self.due = self.due.map(|due| due.max(now + SETTLING));
        } else if self.due.take_if(|due| *due <= now).is_some() {
            self.not_before = now + SPACING;
            self.written = wanted;
            let path = self.path.clone();
            let writer = thread::Builder::new().spawn(move || write(&path, wanted));
            self.writer = writer
                .inspect_err(|error| tracing::warn!("cannot save the brightness: {error}"))
                .ok();
        }
    }

    /// Writes what is still owed, and waits until it is on the card.
    pub fn close(mut self) {
        let _has_logged_its_own_failure = self.writer.take().map(JoinHandle::join);
        if self.wanted != self.written {
            write(&self.path, self.wanted);
        }
    }
}

/// A power cut leaves the old file or the new one: it is renamed only once it is on the card.
fn write(path: &Path, record: Record) {
    let fresh = path.with_extension("new");
    let written = File::create(&fresh).and_then(|mut file| {
        file.write_all(&serde_json::to_vec(&record)?)?;
        file.sync_all()?;
        fs::rename(&fresh, path)?;
        File::open(path.parent().unwrap_or(path))?.sync_all()
    });
    if let Err(error) = written {
        tracing::warn!(
            "cannot save to {}, so a reboot loses the brightness: {error}",
            path.display()
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::board::MOCK_BOARD;

    #[test]
    fn an_hour_of_changes_is_written_once_a_minute_at_most_and_then_nothing_wakes() {
        let (folder, start, board) = (
            tempfile::tempdir().unwrap(),
            Instant::now(),
            Board::of(MOCK_BOARD),
        );
        let mut panel = Panel::new(board.clone(), start);
        let mut file = BrightnessFile::open(folder.path(), start);
        let mut writes = 0;
        for second in 0..3800 {
            let now = start + Duration::from_secs(second);
            let level = (second.min(3600) % 97) as f64;
            panel
                .apply(
                    Change::Brightness {
                        level,
                        fade: Duration::ZERO,
                    },
                    now,
                )
                .unwrap();
            file.follow(&panel, &board, now);
            writes += file.writer.take().map(JoinHandle::join).iter().count();
        }
        assert!((20..=61).contains(&writes), "{writes}");
        assert_eq!(file.deadline(), None);
        let reopened = BrightnessFile::open(folder.path(), start);
        assert_eq!(reopened.written.brightness, Some(11.0));
    }
}
