//! Raw samples to key, encoder and ADC events. It takes `now`, and does no I/O.

mod event;
mod gesture;
mod key;
mod key_state;
mod knob;
mod ladder;
mod menu_keys;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::board::{Board, Key, KeySource, scale};
use crate::chip::Sample;
pub use event::{Action, Event};
use gesture::Gesture;
use key::Debouncer;
pub use key_state::Audience;
use key_state::KeyState;
use knob::Knob;
use ladder::Ladder;
pub use menu_keys::{Controls, MenuKey};

const LADDER_PERIOD: Duration = Duration::from_millis(10);
const SENSOR_PERIOD: Duration = Duration::from_millis(200);

pub struct Inputs {
    board: Arc<Board>,
    /// The board file's keys, and then the rest of the matrix.
    keys: Vec<KeyState>,
    knob: Knob,
    ladders: Vec<Ladder>,
    /// The raw value that each named channel was last announced with.
    announced: Vec<Option<u8>>,
    pub position: i64,
    /// For what is pressed or turned from now on.
    pub audience: Audience,
    /// Set whenever a key or the knob does something, whoever is told.
    pub was_touched: bool,
}

impl Inputs {
    pub fn new(board: Arc<Board>) -> Self {
        let unnamed = board
            .unnamed_keys()
            .filter(|key| board.keys.iter().all(|k| k.source != key.source));
        let controls = Controls::of(&board);
        let keys = board
            .keys
            .iter()
            .cloned()
            .chain(unnamed)
            .map(|key| KeyState::new(key, &board, controls));
        Self {
            keys: keys.collect(),
            knob: Knob::default(),
            ladders: Vec::new(),
            announced: vec![None; board.adc.len()],
            position: 0,
            audience: Audience::Everyone,
            was_touched: false,
            board,
        }
    }

    pub fn sample(&mut self, sample: &Sample, now: Instant, events: &mut Vec<Event>) {
        for state in &mut self.keys {
            if let KeySource::Contact(contact) = &state.key.source {
                let closed = sample.closed.contains(contact);
                self.was_touched |= state.sample(closed, &self.board, self.audience, now, events);
            }
        }
        if sample.steps != 0 {
            self.turn(sample.steps, now, events);
        }
    }

    fn turn(&mut self, steps: i32, now: Instant, events: &mut Vec<Event>) {
        let detents = self.knob.detents(steps, &self.board.encoder, now);
        if detents == 0 {
            return;
        }
        self.was_touched = true;
        match self.audience {
            Audience::Everyone => {
                let counted = self.knob.accelerate(detents, &self.board.encoder, now);
                self.position += i64::from(counted);
                events.push(Event::Encoder(counted));
            }
            Audience::Menu => {
                let key = if detents > 0 {
                    MenuKey::Clockwise
                } else {
                    MenuKey::Counterclockwise
                };
                events.extend((0..detents.abs()).map(|_| Event::Menu(key)));
            }
            Audience::Nobody => {}
        }
    }

    /// When a click is due that no second press has made a double of.
    pub fn deadline(&self) -> Option<Instant> {
        self.keys
            .iter()
            .filter_map(|state| state.gesture.deadline())
            .min()
    }

    pub fn report_clicks(&mut self, now: Instant, events: &mut Vec<Event>) {
        for state in &mut self.keys {
            if state.gesture.take_click(now) {
                events.push(state.event(Action::Click));
            }
        }
    }

    pub fn adc(&mut self, raw: &[u8], now: Instant, events: &mut Vec<Event>) {
        self.ladders.resize_with(raw.len(), Ladder::default);
        for (ladder, raw) in self.ladders.iter_mut().zip(raw) {
            ladder.sample(*raw, now);
        }
        for state in &mut self.keys {
            if let KeySource::Ladder { channel, range } = &state.key.source {
                let believable =
                    state.debouncer.is_down() || self.ladders[*channel].is_at_rest(now);
                let closed = believable && range.contains(&raw[*channel]);
                self.was_touched |= state.sample(closed, &self.board, self.audience, now, events);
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
        for state in &mut self.keys {
            if state.is_reported_down() {
                events.push(state.event(Action::Release));
            }
            state.debouncer = Debouncer::default();
            state.gesture = Gesture::default();
        }
        self.ladders.clear();
    }

    pub fn pressed(&self) -> impl Iterator<Item = &Key> {
        let down = self.keys.iter().filter(|state| state.is_reported_down());
        down.map(|state| &state.key)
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
