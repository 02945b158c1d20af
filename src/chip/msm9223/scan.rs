//! When the MSM9223's switches are read, and when its key scan is stopped.

use std::time::{Duration, Instant};

use embedded_hal::spi::SpiDevice;

use super::{INPUTS, Msm9223};
use crate::chip::{Poll, Sample, Scanner};
use crate::wire::{Error, Interrupt};

/// While a key is down or the knob turns.
const BUSY_PERIOD: Duration = Duration::from_millis(5);
/// Without INT. The count holds 7 steps, which is 35 ms of a fast turn.
const POLL_PERIOD: Duration = Duration::from_millis(20);
/// A scan that saw a key change takes two stops.
const STOPS: u8 = 2;
/// Reads in a row that leave INT high for no reason, before it counts as stuck.
const STUCK_AFTER: u32 = 10;
/// While it is stuck, stops are tried this seldom: one can swallow a new press.
const STUCK_STOP_EVERY: u32 = 50;

const INT_STUCK: &str = "the MSM9223's INT stays high, so its inputs are polled; \
                         check the `int` line, or leave it out of the board file";

#[derive(Default)]
pub struct Scan {
    keys: u32,
    /// When the last key will have been open for the debounce time.
    settles: Option<Instant>,
    stops_owed: u8,
    needless_ints: u32,
    adc_looked_silent: bool,
    owes_poll: bool,
}

impl Scan {
    /// Whether a key is down, or may still be bouncing.
    fn note_keys(&mut self, keys: u32, now: Instant, debounce: Duration) -> bool {
        if std::mem::replace(&mut self.keys, keys) != 0 && keys == 0 {
            self.settles = Some(now + debounce);
        }
        keys != 0 || self.settles.is_some_and(|settles| now < settles)
    }

    fn wants_stop(&mut self, int_is_high: bool) -> bool {
        let is_owed = self.stops_owed > 0;
        self.stops_owed = self.stops_owed.saturating_sub(1);
        let is_worth_trying =
            self.needless_ints < STUCK_AFTER || self.needless_ints.is_multiple_of(STUCK_STOP_EVERY);
        is_owed || (int_is_high && is_worth_trying)
    }

    fn judge_int(&mut self, int_is_high: bool, is_busy: bool) {
        if int_is_high && !is_busy {
            self.needless_ints = self.needless_ints.saturating_add(1);
        } else if !int_is_high || self.needless_ints < STUCK_AFTER {
            self.needless_ints = 0;
        }
    }
}

impl<S: SpiDevice<Error = Error>> Scanner for Msm9223<S> {
    fn poll(
        &mut self,
        now: Instant,
        debounce: Duration,
        mut int: Option<&mut (dyn Interrupt + 'static)>,
    ) -> Result<Poll, Error> {
        let mut int_level = || int.as_mut().map(|int| int.is_high()).transpose();
        self.scan.owes_poll = false;
        let (keys, steps) = self.read_switches()?;

        // While a key is down the scan runs on: a stopped one cannot see a
        // second key in the same column.
        let keys_are_down = self.scan.note_keys(keys, now, debounce);
        let is_busy = keys_are_down || steps != 0;
        if keys_are_down {
            self.scan.stops_owed = STOPS;
        }
        let mut level = int_level()?;
        let stops = !is_busy && self.scan.wants_stop(level == Some(true));
        if stops {
            self.stop_scan()?;
            level = int_level()?;
        }
        self.scan.judge_int(level == Some(true), is_busy);

        // A stop is followed by a read, for a press that came just before it.
        let next = match level {
            _ if keys_are_down || stops => Some(now + BUSY_PERIOD),
            Some(false) if self.scan.stops_owed == 0 => None,
            _ if is_busy => Some(now + BUSY_PERIOD),
            _ => Some(now + POLL_PERIOD),
        };
        let closed = INPUTS.closed(keys.into());
        Ok(Poll {
            sample: Sample { closed, steps },
            next,
            int_is_high: level == Some(true),
            trouble: (self.scan.needless_ints >= STUCK_AFTER).then_some(INT_STUCK),
        })
    }

    fn adc(&mut self) -> Result<Vec<u8>, Error> {
        let raw = self.read_adc()?;
        let looks_silent = raw.iter().all(|raw| *raw == u8::MAX);
        // Six full-scale voltages, or no chip? Only the switches can tell.
        self.scan.owes_poll |= looks_silent && !self.scan.adc_looked_silent;
        self.scan.adc_looked_silent = looks_silent;
        Ok(raw.to_vec())
    }

    fn owes_poll(&self) -> bool {
        self.scan.owes_poll
    }
}
