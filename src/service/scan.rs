//! When the MSM9223 is read, and when its key scan is stopped.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::fault::Fault;
use super::hardware::Hardware;
use crate::board::Board;
use crate::chip::ADC_CHANNELS;
use crate::input::{Event, Inputs};
use crate::panel::Deadline;
use crate::wire::Error;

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

pub struct Scan {
    pub inputs: Inputs,
    pub fault: Fault,
    pub int_fault: Fault,
    next_switches: Option<Instant>,
    next_adc: Option<Instant>,
    int_was_high: bool,
    adc_looked_silent: bool,
    stops_owed: u8,
    needless_ints: u32,
}

impl Scan {
    pub fn new(board: Arc<Board>, now: Instant) -> Self {
        let inputs = Inputs::new(board);
        Self {
            next_adc: inputs.adc_period().map(|_| now),
            inputs,
            fault: Fault::new("inputs"),
            int_fault: Fault::new("int"),
            next_switches: Some(now),
            int_was_high: false,
            adc_looked_silent: false,
            stops_owed: 0,
            needless_ints: 0,
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        let mut next = Deadline(self.next_switches);
        next.offer(self.next_adc);
        self.fault.retry().or(next.0)
    }

    /// Reads the switches at the next turn, whatever INT says.
    pub fn check_soon(&mut self, now: Instant) {
        self.next_switches = Some(now);
    }

    /// Does what is due, and returns the ADC's values if they were read.
    pub fn serve(
        &mut self,
        hardware: &mut Hardware,
        now: Instant,
        events: &mut Vec<Event>,
    ) -> Option<[u8; ADC_CHANNELS]> {
        if self.fault.retry().is_some_and(|retry| retry > now) {
            return None;
        }
        let served = self.serve_switches(hardware, now, events);
        match served.and_then(|()| self.serve_adc(hardware, now, events)) {
            Ok(adc) => {
                if self.fault.clear() {
                    // The line that could not be read may not have been written either.
                    hardware.forget();
                }
                adc
            }
            Err(error) => {
                self.fail(&error, now, events);
                None
            }
        }
    }

    pub fn fail(&mut self, error: &Error, now: Instant, events: &mut Vec<Event>) {
        self.fault.raise(error, now);
        self.inputs.release_all(events);
        self.check_soon(now);
    }

    fn serve_switches(
        &mut self,
        hardware: &mut Hardware,
        now: Instant,
        events: &mut Vec<Event>,
    ) -> Result<(), Error> {
        let int_is_high = hardware.int_is_high()? == Some(true);
        let int_rose = int_is_high && !self.int_was_high;
        self.int_was_high = int_is_high;
        let is_due = int_rose || self.next_switches.is_some_and(|due| due <= now);
        let Some(scanner) = hardware.scanner().filter(|_| is_due) else {
            return Ok(());
        };
        let switches = scanner.switches()?;
        self.inputs.switches(switches, now, events);

        // While a key is down the scan runs on: a stopped one cannot see a
        // second key in the same column.
        let keys_are_down = self.inputs.matrix_is_busy();
        let is_busy = keys_are_down || switches.steps != 0;
        if keys_are_down {
            self.stops_owed = STOPS;
        }
        let mut int = hardware.int_is_high()?;
        let mut has_stopped = false;
        if !is_busy && self.wants_stop(int == Some(true)) {
            hardware
                .scanner()
                .map_or(Ok(()), |scanner| scanner.stop_scan())?;
            has_stopped = true;
            int = hardware.int_is_high()?;
        }
        self.int_was_high = int == Some(true);
        self.judge_int(is_busy, now);

        // A stop is followed by a read, for a press that came just before it.
        self.next_switches = match int {
            _ if keys_are_down || has_stopped => Some(now + BUSY_PERIOD),
            Some(false) if self.stops_owed == 0 => None,
            _ if is_busy => Some(now + BUSY_PERIOD),
            _ => Some(now + POLL_PERIOD),
        };
        Ok(())
    }

    fn wants_stop(&mut self, int_is_high: bool) -> bool {
        let is_owed = self.stops_owed > 0;
        self.stops_owed = self.stops_owed.saturating_sub(1);
        let is_worth_trying =
            self.needless_ints < STUCK_AFTER || self.needless_ints.is_multiple_of(STUCK_STOP_EVERY);
        is_owed || (int_is_high && is_worth_trying)
    }

    fn judge_int(&mut self, is_busy: bool, now: Instant) {
        if !self.int_was_high {
            self.needless_ints = 0;
            self.int_fault.clear();
        } else if !is_busy {
            self.needless_ints = self.needless_ints.wrapping_add(1);
            if self.needless_ints == STUCK_AFTER {
                self.int_fault.raise(&INT_STUCK, now);
            }
        } else if self.needless_ints < STUCK_AFTER {
            self.needless_ints = 0;
        }
    }

    fn serve_adc(
        &mut self,
        hardware: &mut Hardware,
        now: Instant,
        events: &mut Vec<Event>,
    ) -> Result<Option<[u8; ADC_CHANNELS]>, Error> {
        let is_due = self.next_adc.is_some_and(|due| due <= now);
        let Some(scanner) = hardware.scanner().filter(|_| is_due) else {
            return Ok(None);
        };
        let raw = scanner.adc()?;
        let looks_silent = raw == [u8::MAX; ADC_CHANNELS];
        if looks_silent && !self.adc_looked_silent {
            // Six full-scale voltages, or no chip? Only the switches can tell.
            self.check_soon(now);
        }
        self.adc_looked_silent = looks_silent;
        self.inputs.adc(raw, now, events);
        self.next_adc = self.inputs.adc_period().map(|period| now + period);
        Ok(Some(raw))
    }
}
