//! The state file, in a folder that lives in RAM.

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
/// Above what the limits on messages and text allow.
const MOST_BYTES: u64 = 32 << 20;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    panel: Saved,
}

pub struct Store {
    path: PathBuf,
    /// The file at `path`, while it is exactly one page long.
    one_page_file: Option<File>,
    /// What a failed write still owes.
    unwritten: Option<Stored>,
    fault: Fault,
}

impl Store {
    pub fn new(folder: &Path) -> Self {
        Self {
            path: folder.join("state.json"),
            one_page_file: None,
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
        let stored: Stored = serde_json::from_slice(&bytes)?;
        if stored.version > VERSION {
            return Err(io::Error::other("it was written by a later vfdd"));
        }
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
        let mut json = serde_json::to_vec(stored)?;
        json.resize(json.len().max(PAGE), b' ');
        let is_one_page = json.len() == PAGE;
        let still_exists = |file: &File| file.metadata().is_ok_and(|data| data.nlink() > 0);
        let file = match self
            .one_page_file
            .take()
            .filter(|file| is_one_page && still_exists(file))
        {
            Some(file) => file.write_all_at(&json, 0).map(|()| file)?,
            None => {
                let fresh = self.path.with_extension("new");
                let file = File::create(&fresh)?;
                file.write_all_at(&json, 0)?;
                fs::rename(fresh, &self.path)?;
                file
            }
        };
        self.one_page_file = is_one_page.then_some(file);
        Ok(())
    }
}
