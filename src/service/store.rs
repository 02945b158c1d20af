//! The state file, in a folder that lives in RAM.
//!
//! It is one JSON value. While that is large, later changes follow it as a line each.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::fault::Fault;
use crate::panel::{Panel, Saved};

const VERSION: u32 = 1;
const PAGE: usize = 4096;
/// Messages beyond this are not all written again for each change.
const LARGE: usize = 32 << 10;
/// Above twice what the limits on messages and text allow.
const MOST_BYTES: u64 = 64 << 20;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    panel: Saved,
}

/// The file as it stands.
struct Written {
    file: File,
    state: Saved,
    /// The bytes of the whole state at its start, and those with the edits after it.
    whole: u64,
    length: u64,
}

pub struct Store {
    path: PathBuf,
    written: Option<Written>,
    /// What a failed write still owes.
    unwritten: Option<Stored>,
    fault: Fault,
}

impl Store {
    pub fn new(folder: &Path) -> Self {
        Self {
            path: folder.join("state.json"),
            written: None,
            unwritten: None,
            fault: Fault::new("state"),
        }
    }

    pub fn fault(&self) -> Option<&str> {
        self.fault.cause()
    }

    /// A file that cannot be read is set aside, and the panel starts afresh.
    /// Says whether there was a state.
    pub fn restore(&self, panel: &mut Panel, now: Instant) -> bool {
        match self.read() {
            Ok(saved) => {
                for refusal in panel.restore(saved, now) {
                    tracing::warn!("part of the saved state does not fit this board: {refusal}");
                }
                return true;
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => {
                let aside = self.path.with_extension("damaged");
                let kept_as = fs::rename(&self.path, &aside)
                    .is_ok()
                    .then(|| aside.display());
                let kept_as = kept_as.map(tracing::field::display);
                tracing::warn!(
                    kept_as,
                    "starting afresh, as the saved state is unreadable: {error}"
                );
            }
        }
        false
    }

    fn read(&self) -> io::Result<Saved> {
        let mut bytes = Vec::new();
        File::open(&self.path)?
            .take(MOST_BYTES)
            .read_to_end(&mut bytes)?;
        let mut json = serde_json::Deserializer::from_slice(&bytes);
        let mut stored = Stored::deserialize(&mut json)?;
        if stored.version > VERSION {
            return Err(io::Error::other("it was written by a later vfdd"));
        }
        // An edit that a crash has cut short was never answered.
        json.into_iter()
            .map_while(Result::ok)
            .for_each(|edit| stored.panel.apply(edit));
        Ok(stored.panel)
    }

    pub fn save(&mut self, panel: &mut Panel, now: Instant) {
        let changed = panel.take_unsaved().map(|panel| Stored {
            version: VERSION,
            panel,
        });
        let Some(stored) = changed.or_else(|| self.unwritten.take()) else {
            return;
        };
        let written = self.write(&stored);
        self.unwritten = written.is_err().then_some(stored);
        match written {
            Ok(()) => drop(self.fault.clear()),
            Err(error) => {
                let path = self.path.display();
                let cause = format!("cannot save to {path}, so a restart loses the text: {error}");
                self.fault.raise(&cause, now);
            }
        }
    }

    /// A crash leaves the old state or the new one, never half of either: a
    /// signal cannot split the write of one page, and anything longer is renamed
    /// into place. Every answer waits for this, so the usual case is one write.
    fn write(&mut self, stored: &Stored) -> io::Result<()> {
        let still_exists =
            |written: &Written| written.file.metadata().is_ok_and(|data| data.nlink() > 0);
        let mut before = self.written.take().filter(still_exists);
        let takes_edit = |written: &mut Written| {
            stored.panel.message_bytes() > LARGE && written.length < 2 * written.whole
        };
        if let Some(mut written) = before.take_if(takes_edit) {
            let mut line = serde_json::to_vec(&stored.panel.edit_since(&written.state))?;
            line.insert(0, b'\n');
            written.file.write_all_at(&line, written.length)?;
            written.length += line.len() as u64;
            written.state = stored.panel.clone();
            self.written = Some(written);
            return Ok(());
        }
        let mut json = serde_json::to_vec(stored)?;
        json.resize(json.len().max(PAGE), b' ');
        let length = json.len() as u64;
        let file = match before.filter(|written| json.len() == PAGE && written.length == length) {
            Some(Written { file, .. }) => file.write_all_at(&json, 0).map(|()| file)?,
            None => {
                let fresh = self.path.with_extension("new");
                let file = File::create(&fresh)?;
                file.write_all_at(&json, 0)?;
                fs::rename(fresh, &self.path)?;
                file
            }
        };
        self.written = Some(Written {
            file,
            state: stored.panel.clone(),
            whole: length,
            length,
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::board::{Board, MOCK_BOARD};
    use crate::panel::{Change, Message};

    #[test]
    fn a_large_state_is_saved_by_its_changes_and_comes_back_whole_even_if_the_last_is_cut() {
        let (folder, now) = (tempfile::tempdir().unwrap(), Instant::now());
        let (mut store, mut panel) = (
            Store::new(folder.path()),
            Panel::new(Board::of(MOCK_BOARD), now),
        );
        let seen = |panel: &Panel| {
            let texts = panel.messages().map(|(message, _)| message.text.clone());
            (texts.collect::<Vec<_>>(), panel.base_text(0).to_owned())
        };
        let restored = || {
            let mut panel = Panel::new(Board::of(MOCK_BOARD), now);
            Store::new(folder.path()).restore(&mut panel, now);
            seen(&panel)
        };
        let file = || fs::metadata(folder.path().join("state.json")).unwrap();
        let (mut rewrites, mut inode) = (0, 0);
        for step in 1..400 {
            let id = (step * 7 % 59).to_string();
            let change = match step % 10 {
                0 => Change::Hide(id),
                1 => Change::Text {
                    field: None,
                    text: id,
                },
                kind => Change::Show(Message {
                    id,
                    turn: (kind > 6).then_some(Duration::from_secs(1)),
                    ..Message::plain(&format!("{step:2000}"))
                }),
            };
            panel.apply(change, now).unwrap();
            store.save(&mut panel, now);
            rewrites +=
                u32::from(std::mem::replace(&mut inode, file().ino()) != inode && step > 100);
            if step % 13 == 0 {
                assert_eq!(restored(), seen(&panel), "step {step}");
            }
        }
        assert!((1..10).contains(&rewrites), "{rewrites}");

        let before = seen(&panel);
        panel
            .apply(Change::Show(Message::plain("CUT")), now)
            .unwrap();
        store.save(&mut panel, now);
        store
            .written
            .unwrap()
            .file
            .set_len(file().len() - 5)
            .unwrap();
        assert_eq!(restored(), before);
    }
}
