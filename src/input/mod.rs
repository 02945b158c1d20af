//! Raw samples to key, encoder and ADC events. It takes `now`, and does no I/O.

mod gesture;
mod key;
mod knob;
mod ladder;
mod menu_keys;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::board::{Board, Key, KeySource, scale};
use crate::chip::{Contact, Sample};
use gesture::Gesture;
use key::Debouncer;
use knob::Knob;
use ladder::Ladder;
pub use menu_keys::{Controls, MenuKey};

const LADDER_PERIOD: Duration = Duration::from_millis(10);
const SENSOR_PERIOD: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Press,
    Release,
    Repeat,
    Hold,
    /// A short press that no second one followed.
    Click,
    Double,
}

impl Action {
    pub const ALL: [Self; 6] = [
        Self::Press,
        Self::Release,
        Self::Repeat,
        Self::Hold,
        Self::Click,
        Self::Double,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Press => "press",
            Self::Release => "release",
            Self::Repeat => "repeat",
            Self::Hold => "hold",
            Self::Click => "click",
            Self::Double => "double",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Key {
        name: String,
        action: Action,
    },
    /// Detents, clockwise positive.
    Encoder(i32),
    Adc {
        name: String,
        value: f64,
        raw: u8,
    },
    /// For whoever has a menu open, in place of the key or the detent.
    Menu(MenuKey),
    /// A client has defined or removed a glyph.
    Glyphs,
    /// The ids of messages that have ended.
    Ended(Vec<String>),
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key { name, action, .. } => write!(f, "key {name} {}", action.name()),
            Self::Menu(key) => write!(f, "menu {key:?}"),
            Self::Glyphs => write!(f, "glyphs"),
            Self::Ended(ids) => write!(f, "ended {}", ids.join(" ")),
            Self::Encoder(detents) => write!(f, "encoder {detents:+}"),
            Self::Adc { name, value, .. } => {
                write!(f, "adc {name} {}", (value * 100.0).round() / 100.0)
            }
        }
    }
}

/// Who is told of a press. It is settled when the key goes down, so that its release goes there too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Audience {
    #[default]
    Everyone,
    /// The input only lights the tube.
    Nobody,
    /// The open menu, for the keys that work one.
    Menu,
}

struct KeyState {
    key: Key,
    debouncer: Debouncer,
    gesture: Gesture,
    audience: Audience,
    controls: Controls,
    menu_role: Option<MenuKey>,
    is_held: bool,
}

impl KeyState {
    /// Says whether the key did anything.
    fn sample(
        &mut self,
        closed: bool,
        board: &Board,
        audience: Audience,
        now: Instant,
        events: &mut Vec<Event>,
    ) -> bool {
        let actions = self.debouncer.sample(closed, &board.key_timing, now);
        for &action in &actions {
            if action == Action::Press {
                // A switch is a state, such as an open door, which listeners must not miss.
                let is_switch = matches!(self.key.source, KeySource::Contact(Contact::Switch(_)));
                let is_for_all =
                    is_switch || (audience == Audience::Menu && self.menu_role.is_none());
                self.audience = if is_for_all {
                    Audience::Everyone
                } else {
                    audience
                };
                self.is_held = false;
            }
            self.is_held |= action == Action::Hold;
            match (self.audience, self.menu_role) {
                (Audience::Everyone, _) => self.report(action, board, now, events),
                (Audience::Menu, Some(role)) => events.extend(
                    self.controls
                        .effect(role, action, self.is_held)
                        .map(Event::Menu),
                ),
                _ => {}
            }
        }
        !actions.is_empty()
    }

    fn report(&mut self, action: Action, board: &Board, now: Instant, events: &mut Vec<Event>) {
        let completed = self
            .key
            .gestures
            .then(|| self.gesture.follow(action, &board.key_timing, now));
        let in_order = match completed.flatten() {
            // That was the press before this long one.
            Some(Action::Click) => [Some(Action::Click), Some(action)],
            completed => [Some(action), completed],
        };
        events.extend(
            in_order
                .into_iter()
                .flatten()
                .map(|action| self.event(action)),
        );
    }

    fn is_reported_down(&self) -> bool {
        self.debouncer.is_down() && self.audience == Audience::Everyone
    }

    fn event(&self, action: Action) -> Event {
        Event::Key {
            name: self.key.name.clone(),
            action,
        }
    }
}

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
            .map(|key| KeyState {
                controls,
                menu_role: controls.role(board.lcdproc_name(&key.name)),
                is_held: false,
                key,
                debouncer: Debouncer::default(),
                gesture: Gesture::default(),
                audience: Audience::Everyone,
            });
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
