//! Raw samples to key, encoder and ADC events. It takes `now`, and does no I/O.

mod key;
mod ladder;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::board::{Board, Key, KeySource, scale};
use crate::chip::Sample;
use key::Debouncer;
use ladder::Ladder;

/// A knob that has been still for this long rests in a detent.
const KNOB_AT_REST: Duration = Duration::from_secs(2);
const LADDER_PERIOD: Duration = Duration::from_millis(10);
const SENSOR_PERIOD: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Press,
    Release,
    Repeat,
    Hold,
}

impl Action {
    pub fn name(self) -> &'static str {
        match self {
            Self::Press => "press",
            Self::Release => "release",
            Self::Repeat => "repeat",
            Self::Hold => "hold",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Key {
        name: String,
        action: Action,
        code: Option<u16>,
    },
    /// Detents, clockwise positive.
    Encoder(i32),
    Adc {
        name: String,
        value: f64,
        raw: u8,
    },
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key { name, action, .. } => write!(f, "key {name} {}", action.name()),
            Self::Encoder(detents) => write!(f, "encoder {detents:+}"),
            Self::Adc { name, value, .. } => {
                write!(f, "adc {name} {}", (value * 100.0).round() / 100.0)
            }
        }
    }
}

pub struct Inputs {
    board: Arc<Board>,
    /// The board file's keys, and then the rest of the matrix.
    keys: Vec<(Key, Debouncer)>,
    ladders: Vec<Ladder>,
    /// The raw value that each named channel was last announced with.
    announced: Vec<Option<u8>>,
    spare_steps: i32,
    last_step: Option<Instant>,
    pub position: i64,
}

impl Inputs {
    pub fn new(board: Arc<Board>) -> Self {
        let unnamed = board
            .unnamed_keys()
            .filter(|key| board.keys.iter().all(|k| k.source != key.source));
        let keys = board.keys.iter().cloned().chain(unnamed);
        Self {
            keys: keys.map(|key| (key, Debouncer::default())).collect(),
            ladders: Vec::new(),
            announced: vec![None; board.adc.len()],
            spare_steps: 0,
            last_step: None,
            position: 0,
            board,
        }
    }

    pub fn sample(&mut self, sample: &Sample, now: Instant, events: &mut Vec<Event>) {
        for (key, debouncer) in &mut self.keys {
            if let KeySource::Contact(contact) = &key.source {
                let closed = sample.closed.contains(contact);
                let actions = debouncer.sample(closed, &self.board.key_timing, now);
                events.extend(actions.into_iter().map(|action| key_event(key, action)));
            }
        }
        if sample.steps != 0 {
            self.turn(sample.steps, now, events);
        }
    }

    fn turn(&mut self, steps: i32, now: Instant, events: &mut Vec<Event>) {
        let encoder = self.board.encoder;
        if self
            .last_step
            .replace(now)
            .is_some_and(|last| now >= last + KNOB_AT_REST)
        {
            // Steps left over at rest were noise, and would skew every later click.
            self.spare_steps = 0;
        }
        self.spare_steps += if encoder.reverse { -steps } else { steps };
        let detents = self.spare_steps / i32::from(encoder.steps_per_detent);
        self.spare_steps %= i32::from(encoder.steps_per_detent);
        if detents != 0 {
            self.position += i64::from(detents);
            events.push(Event::Encoder(detents));
        }
    }

    pub fn adc(&mut self, raw: &[u8], now: Instant, events: &mut Vec<Event>) {
        self.ladders.resize_with(raw.len(), Ladder::default);
        for (ladder, raw) in self.ladders.iter_mut().zip(raw) {
            ladder.sample(*raw, now);
        }
        for (key, debouncer) in &mut self.keys {
            if let KeySource::Ladder { channel, range } = &key.source {
                let believable = debouncer.is_down() || self.ladders[*channel].is_at_rest(now);
                let closed = believable && range.contains(&raw[*channel]);
                let actions = debouncer.sample(closed, &self.board.key_timing, now);
                events.extend(actions.into_iter().map(|action| key_event(key, action)));
            }
        }
        for (channel, announced) in self.board.adc.iter().zip(&mut self.announced) {
            let raw = raw[channel.channel];
            if announced.get_or_insert(raw).abs_diff(raw) >= channel.threshold {
                *announced = Some(raw);
                let (name, value) = (channel.name.clone(), scale(channel.scale, raw));
                events.push(Event::Adc { name, value, raw });
            }
        }
    }

    /// Whether a named channel would be announced, or get its first value, with this reading.
    pub fn would_announce(&self, raw: &[u8]) -> bool {
        self.board
            .adc
            .iter()
            .zip(&self.announced)
            .any(|(adc, announced)| {
                announced.is_none_or(|known| known.abs_diff(raw[adc.channel]) >= adc.threshold)
            })
    }

    /// After a fault or before a stop, so that no key stays down.
    pub fn release_all(&mut self, events: &mut Vec<Event>) {
        for (key, debouncer) in &mut self.keys {
            if std::mem::take(debouncer).is_down() {
                events.push(key_event(key, Action::Release));
            }
        }
        self.ladders.clear();
    }

    pub fn pressed(&self) -> impl Iterator<Item = &Key> {
        let down = self
            .keys
            .iter()
            .filter(|(_, debouncer)| debouncer.is_down());
        down.map(|(key, _)| key)
    }

    /// How often the ADC must be read, if anything needs it.
    pub fn adc_period(&self) -> Option<Duration> {
        if self
            .board
            .keys
            .iter()
            .any(|key| matches!(key.source, KeySource::Ladder { .. }))
        {
            Some(LADDER_PERIOD)
        } else {
            (!self.board.adc.is_empty() || self.board.light.is_some()).then_some(SENSOR_PERIOD)
        }
    }
}

fn key_event(key: &Key, action: Action) -> Event {
    Event::Key {
        name: key.name.clone(),
        action,
        code: key.code,
    }
}
