//! A text and how to show it.

use std::sync::Arc;
use std::time::Duration;

use super::Refusal;
use super::change::{check_percent, check_range};
use crate::board::{Motion, Scroll, check_clock_format};
use crate::text::{Align, MAX_CHARS};

const LONGEST_ID: usize = 128;

/// One connection of one front end. A name is never used again.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Client(Arc<str>);

impl Client {
    pub fn new(name: &str) -> Self {
        Self(name.into())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub text: String,
    /// Shared by all clients: the same id replaces. Empty is no id.
    pub id: String,
    /// None is the first field.
    pub field: Option<String>,
    pub priority: i32,
    pub timeout: Option<Duration>,
    pub align: Align,
    /// The text starts in the first cell, and does not move to meet the tube's marks.
    pub by_column: bool,
    /// These three default to the board file's `[scroll]`.
    pub scroll: Option<Scroll>,
    pub speed: Option<f64>,
    pub pause: Option<Duration>,
    pub blink: bool,
    /// The text is a strftime format.
    pub clock: bool,
    pub blink_colon: bool,
    /// A bar, 0 to 100, over the cells that the text leaves free.
    pub bar: Option<f64>,
    /// The most that the panel may shine while this is in front.
    pub brightness: Option<f64>,
    pub owner: Client,
    /// Gone when its owner leaves.
    pub bound: bool,
}

impl Message {
    pub fn plain(text: &str) -> Self {
        let line = text
            .strip_suffix('\n')
            .map(|line| line.strip_suffix('\r').unwrap_or(line));
        Self {
            text: line.unwrap_or(text).to_owned(),
            id: String::new(),
            field: None,
            priority: 50,
            timeout: None,
            align: Align::Left,
            by_column: false,
            scroll: None,
            speed: None,
            pause: None,
            blink: false,
            clock: false,
            blink_colon: true,
            bar: None,
            brightness: None,
            owner: Client::default(),
            bound: false,
        }
    }

    pub(super) fn clock(format: &str, blink_colon: bool) -> Self {
        Self {
            clock: true,
            blink_colon,
            ..Self::plain(format)
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty() && self.bar.is_none()
    }

    /// Whether it is kept over a restart: the others would have ended by themselves.
    pub(super) fn is_lasting(&self) -> bool {
        self.timeout.is_none() && !self.bound
    }

    pub(super) fn motion(&self, usual: Motion) -> Motion {
        Motion {
            scroll: self.scroll.unwrap_or(usual.scroll),
            speed: self.speed.unwrap_or(usual.speed),
            pause: self.pause.unwrap_or(usual.pause),
        }
    }

    pub(super) fn check(&self) -> Result<(), Refusal> {
        for (what, text, most) in [
            ("text", &self.text, MAX_CHARS),
            ("id", &self.id, LONGEST_ID),
        ] {
            let length = text.chars().count();
            if length > most {
                return Err(Refusal::Limit(format!(
                    "the {what} has {length} characters, and the limit is {most}; shorten it"
                )));
            }
        }
        if self.clock {
            let advise = |cause| Refusal::Invalid(format!("{cause}; try \"%H:%M\""));
            check_clock_format(&self.text).map_err(advise)?;
        }
        if let Some(speed) = self.speed {
            check_range("speed, in cells a second,", speed, Motion::SPEEDS)?;
        }
        if let Some(pause) = self.pause {
            check_range("pause, in seconds,", pause.as_secs_f64(), Motion::PAUSES)?;
        }
        self.bar.map_or(Ok(()), |bar| check_percent("bar", bar))?;
        self.brightness
            .map_or(Ok(()), |level| check_percent("brightness", level))
    }
}
