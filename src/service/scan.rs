//! Polling the chip that has inputs, whenever its driver or INT asks for that.

use std::sync::Arc;
use std::time::Instant;

use super::fault::Fault;
use super::hardware::Hardware;
use crate::board::{Board, Key, KeySource};
use crate::chip::{Contact, Wants};
use crate::input::{Event, Inputs};
use crate::panel::Deadline;
use crate::wire::Error;

pub struct Scan {
    pub inputs: Inputs,
    pub fault: Fault,
    /// What the driver works around.
    pub trouble: Fault,
    wants: Wants,
    next_poll: Option<Instant>,
    next_adc: Option<Instant>,
    int_was_high: bool,
}

impl Scan {
    pub fn new(board: Arc<Board>, now: Instant) -> Self {
        let is_switch = |key: &Key| matches!(key.source, KeySource::Contact(Contact::Switch(_)));
        let wants = Wants {
            debounce: board.key_timing.debounce,
            switches: board.keys.iter().any(is_switch),
        };
        let inputs = Inputs::new(board);
        Self {
            next_adc: inputs.adc_period().map(|_| now),
            inputs,
            fault: Fault::new("inputs"),
            trouble: Fault::new("int"),
            wants,
            next_poll: Some(now),
            int_was_high: false,
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        let mut next = Deadline(self.next_poll);
        next.offer(self.next_adc);
        next.offer(self.inputs.deadline());
        self.fault.retry().or(next.0)
    }

    /// Polls at the next turn, whatever INT says.
    pub fn check_soon(&mut self, now: Instant) {
        self.next_poll = Some(now);
    }

    /// Does what is due, and returns the ADC's values if they were read.
    pub fn serve(
        &mut self,
        hardware: &mut Hardware,
        now: Instant,
        events: &mut Vec<Event>,
    ) -> Option<Vec<u8>> {
        if self.fault.retry().is_some_and(|retry| retry > now) {
            return None;
        }
        self.inputs.report_clicks(now, events);
        let polled = self.poll(hardware, now, events);
        match polled.and_then(|()| self.serve_adc(hardware, now, events)) {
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

    fn poll(
        &mut self,
        hardware: &mut Hardware,
        now: Instant,
        events: &mut Vec<Event>,
    ) -> Result<(), Error> {
        let int_is_high = hardware.int_is_high()?;
        let int_rose = int_is_high && !self.int_was_high;
        self.int_was_high = int_is_high;
        if !int_rose && self.next_poll.is_none_or(|due| due > now) {
            return Ok(());
        }
        let poll = hardware.poll(now, self.wants)?;
        self.inputs.sample(&poll.sample, now, events);
        (self.next_poll, self.int_was_high) = (poll.next, poll.int_is_high);
        match poll.trouble {
            Some(trouble) if self.trouble.cause() == Some(trouble) => {}
            Some(trouble) => self.trouble.raise(&trouble, now),
            None => _ = self.trouble.clear(),
        }
        Ok(())
    }

    /// A reading that `matters` is the middle one of three, so that a flipped bit is outvoted.
    pub fn read_adc(
        &mut self,
        hardware: &mut Hardware,
        now: Instant,
        matters: fn(&Inputs, &[u8]) -> bool,
    ) -> Result<Vec<u8>, Error> {
        let Some(scanner) = hardware.scanner() else {
            return Ok(Vec::new());
        };
        let mut raw = scanner.adc()?;
        if matters(&self.inputs, &raw) {
            let others = scanner.adc()?.into_iter().zip(scanner.adc()?);
            for (first, (second, third)) in raw.iter_mut().zip(others) {
                *first = (*first).clamp(second.min(third), second.max(third));
            }
        }
        if scanner.owes_poll() {
            self.check_soon(now);
        }
        Ok(raw)
    }

    fn serve_adc(
        &mut self,
        hardware: &mut Hardware,
        now: Instant,
        events: &mut Vec<Event>,
    ) -> Result<Option<Vec<u8>>, Error> {
        if self.next_adc.is_none_or(|due| due > now) {
            return Ok(None);
        }
        let raw = self.read_adc(hardware, now, Inputs::would_announce)?;
        self.inputs.adc(&raw, now, events);
        self.next_adc = self.inputs.adc_period().map(|period| now + period);
        Ok(Some(raw))
    }
}
