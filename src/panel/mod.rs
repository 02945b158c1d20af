//! What the panel should show: messages, icons, meters and brightness become a
//! [`Frame`] and the time of its next change. It takes `now`, and does no I/O.

mod brightness;
mod change;
mod clock;
mod layer;
mod message;
mod meter;
mod read_back;
mod saved;
mod scroll;
#[cfg(test)]
mod tests;

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use change::{Change, Refusal, check_percent, check_range};
pub use message::{Client, Message};
pub use saved::Saved;

use crate::board::{self, Board, Output, same_name};
use crate::chip::ChipFrame;
use crate::text::{Glyphs, Segments};
use brightness::Dimmer;
use layer::Layer;
use meter::MeterState;

/// Each half of a blink.
const BLINK: Duration = Duration::from_millis(500);

/// One moment, on the steady clock and on the wall.
#[derive(Clone, Debug)]
pub struct Now {
    pub instant: Instant,
    pub local: jiff::ZonedDateTime,
    /// False while the wall may still show the time that the system booted with.
    pub is_vouched_for: bool,
}

/// Everything that the hardware should show.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub chips: Vec<ChipFrame>,
    /// Whether the tube's supply is on.
    pub supply: bool,
}

impl Frame {
    pub fn dark(board: &Board) -> Self {
        Self {
            chips: board
                .chips
                .iter()
                .map(|chip| ChipFrame {
                    text_grids: chip.text_grids,
                    ..ChipFrame::dark(chip.scanned_grids)
                })
                .collect(),
            supply: false,
        }
    }

    pub fn light(&mut self, outputs: impl IntoIterator<Item = impl Borrow<Output>>) {
        for output in outputs {
            let output = output.borrow();
            self.chips[output.chip].light(output.grid, output.pin);
        }
    }
}

/// The earliest of the times that are offered to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Deadline(pub Option<Instant>);

impl Deadline {
    pub fn offer(&mut self, time: impl Into<Option<Instant>>) {
        self.0 = self.0.into_iter().chain(time.into()).min();
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum IconState {
    #[default]
    Off,
    On,
    Blink,
}

impl IconState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::On => "on",
            Self::Blink => "blink",
        }
    }
}

/// What a field shows under its messages.
#[derive(Default)]
struct Base {
    /// Text or a bar. None until a client sets one: the board file's text stands in.
    set: Option<Layer>,
    /// None until a client sets one: the board file's clock stands in.
    clock: Option<Layer>,
    board_text: Option<Layer>,
    board_clock: Option<Layer>,
}

impl Base {
    fn text(&self) -> &str {
        let layer = self.set.as_ref().or(self.board_text.as_ref());
        layer.map_or("", |layer| &layer.message.text)
    }

    /// The layers in force, front first.
    fn layers(&mut self) -> impl Iterator<Item = &mut Layer> {
        let text = self.set.as_mut().or(self.board_text.as_mut());
        let clock = self.clock.as_mut().or(self.board_clock.as_mut());
        text.into_iter()
            .chain(clock)
            .filter(|layer| !layer.message.is_empty())
    }
}

struct ClientGlyph {
    shape: String,
    owner: Client,
}

pub struct Panel {
    board: Arc<Board>,
    bases: Vec<Base>,
    /// Oldest first.
    messages: Vec<Layer>,
    icons: Vec<IconState>,
    meters: Vec<MeterState>,
    client_glyphs: BTreeMap<char, ClientGlyph>,
    /// The board file's glyphs with the clients' over them.
    glyphs: Glyphs,
    dimmer: Dimmer,
    /// Icons blink and discs turn in step, counted from here.
    epoch: Instant,
    /// The text that each field was last drawn from.
    drawn: Vec<String>,
    unsaved: bool,
}

impl Panel {
    pub fn new(board: Arc<Board>, now: Instant) -> Self {
        let mut bases: Vec<Base> = board.fields.iter().map(|_| Base::default()).collect();
        if let Some(first) = bases.first_mut() {
            first.board_text = Some(Layer::new(Message::plain(&board.text), 0, now));
        }
        if let Some(clock) = &board.clock {
            let message = Message::clock(&clock.format, clock.blink_colon);
            bases[clock.field].board_clock = Some(Layer::new(message, clock.field, now));
        }
        Self {
            bases,
            messages: Vec::new(),
            icons: vec![IconState::Off; board.icons.len()],
            meters: vec![MeterState::EMPTY; board.meters.len()],
            client_glyphs: BTreeMap::new(),
            glyphs: board.glyphs.clone(),
            dimmer: Dimmer::new(now),
            epoch: now,
            drawn: vec![String::new(); board.fields.len()],
            unsaved: false,
            board,
        }
    }

    /// Moves to an edited board, keeping all that clients have set.
    pub fn rewire(&mut self, board: Arc<Board>, now: Instant) {
        let old = std::mem::replace(self, Self::new(board, now));
        let old_fields = old.board.fields.iter().enumerate();
        let names: Vec<&str> = old.board.fields.iter().map(|f| f.name.as_str()).collect();
        let heirs: Vec<_> = old_fields.map(|(at, _)| self.heir(&names, at)).collect();
        for (base, heir) in old.bases.into_iter().zip(&heirs) {
            if let Some(field) = *heir {
                self.bases[field].set = base.set.map(|layer| layer.moved_to(field));
                self.bases[field].clock = base.clock.map(|layer| layer.moved_to(field));
            }
        }
        let moved = |layer: Layer| heirs[layer.field].map(|field| layer.moved_to(field));
        self.messages = old.messages.into_iter().filter_map(moved).collect();
        for (icon, state) in old.board.icons.iter().zip(old.icons) {
            let _gone = self.set_icon(&icon.name, state);
        }
        for (meter, state) in old.board.meters.iter().zip(old.meters) {
            let _gone = match state {
                MeterState::Level(level) => self.set_meter(&meter.name, level, now),
                MeterState::Spin => self.spin_meter(&meter.name),
            };
        }
        for (character, glyph) in old.client_glyphs {
            let _fits_no_field = self.define_glyph(character, glyph.shape, glyph.owner);
        }
        self.dimmer = old.dimmer;
        self.dimmer.wake(now);
        self.unsaved = true;
    }

    /// The field that takes over from `names[index]` of an earlier board: the
    /// one of that name, or else a newly named one in its place.
    fn heir(&self, names: &[&str], index: usize) -> Option<usize> {
        let fields = &self.board.fields;
        let is_new = |field: &&board::Field| !names.iter().any(|n| same_name(n, &field.name));
        let namesake = fields
            .iter()
            .position(|field| same_name(&field.name, names[index]));
        namesake.or(fields.get(index).filter(is_new).map(|_| index))
    }

    /// Input counts as activity, and ends idle dimming.
    pub fn wake(&mut self, now: Instant) {
        self.dimmer.wake(now);
    }

    pub fn sense_light(&mut self, raw: u8, now: Instant) {
        if let Some(light) = &self.board.light {
            self.dimmer.sense_light(light, raw, now);
        }
    }

    pub fn render(&mut self, now: &Now) -> (Frame, Deadline) {
        let mut next = Deadline::default();
        self.messages
            .retain(|layer| layer.expires.is_none_or(|end| end > now.instant));
        next.offer(self.messages.iter().filter_map(|layer| layer.expires).min());

        let fronts = self.front_messages();
        let ceilings = fronts
            .iter()
            .flatten()
            .map(|at| self.messages[*at].message.brightness);
        let ceiling = ceilings.flatten().fold(100.0, f64::min);
        let mut frame = Frame::dark(&self.board);
        frame.supply = self.dimmer.supply(&self.board, now.instant);
        let brightness = self.dimmer.level(&self.board, ceiling, now, &mut next);
        let visible = brightness > 0.0;
        for (index, layer) in self.messages.iter_mut().enumerate() {
            layer.run(visible && fronts[layer.field] == Some(index), now.instant);
        }

        let board = Arc::clone(&self.board);
        for (index, field) in board.fields.iter().enumerate() {
            let mut front = fronts[index].map(|at| &mut self.messages[at]);
            for layer in self.bases[index].layers() {
                layer.run(visible && front.is_none(), now.instant);
                front = front.or(Some(layer));
            }
            self.drawn[index].clear();
            let Some(layer) = front.filter(|_| visible) else {
                continue;
            };
            let cells = layer.draw(field, board.motion, &self.glyphs, now, &mut next);
            self.drawn[index].push_str(layer.drawn_text());
            light_cells(&mut frame, field, &cells);
        }
        self.light_icons(&mut frame, visible, now.instant, &mut next);
        if visible {
            self.light_meters(&mut frame, now.instant, &mut next);
            frame
                .chips
                .iter_mut()
                .for_each(|chip| chip.brightness = brightness);
        }
        (frame, next)
    }

    /// For each field, its message of the highest priority; the newest among equals.
    fn front_messages(&self) -> Vec<Option<usize>> {
        let mut fronts: Vec<Option<usize>> = vec![None; self.bases.len()];
        for (index, layer) in self.messages.iter().enumerate() {
            let front = &mut fronts[layer.field];
            if front.is_none_or(|at| self.messages[at].message.priority <= layer.message.priority) {
                *front = Some(index);
            }
        }
        fronts
    }

    fn light_icons(&self, frame: &mut Frame, visible: bool, now: Instant, next: &mut Deadline) {
        let (blink_on, blink_ends) = blink(now.saturating_duration_since(self.epoch));
        let icons = self.board.icons.iter().zip(&self.icons);
        for (icon, state) in icons.filter(|(icon, _)| visible || icon.while_dark) {
            if *state == IconState::Blink {
                next.offer(now + blink_ends);
            }
            if *state == IconState::On || (*state == IconState::Blink && blink_on) {
                frame.light(&icon.outputs);
            }
        }
    }

    fn light_meters(&self, frame: &mut Frame, now: Instant, next: &mut Deadline) {
        for (meter, state) in self.board.meters.iter().zip(&self.meters) {
            for step in state.lit_steps(meter.steps.len(), self.epoch, now, next) {
                frame.light(&meter.steps[step]);
            }
        }
    }

    pub fn base_text(&self, field: usize) -> &str {
        self.bases[field].text()
    }

    /// Each message with the index of its field, oldest first.
    pub fn messages(&self) -> impl Iterator<Item = (&Message, usize)> {
        self.messages
            .iter()
            .map(|layer| (&layer.message, layer.field))
    }

    pub fn icons(&self) -> &[IconState] {
        &self.icons
    }

    pub fn brightness(&self) -> f64 {
        self.dimmer.setting(&self.board)
    }

    pub fn power(&self) -> bool {
        self.dimmer.power
    }
}

fn light_cells(frame: &mut Frame, field: &board::Field, cells: &[Segments]) {
    for (cell, lit) in field.cells.iter().zip(cells) {
        frame.light(cell.outputs_of(*lit));
    }
}

/// Whether a blink of this age is lit, and how long until that changes.
fn blink(age: Duration) -> (bool, Duration) {
    let (halves, into) = divide(age, BLINK);
    (halves % 2 == 0, BLINK - into)
}

/// Whole periods in `time`, and the remainder.
fn divide(time: Duration, period: Duration) -> (u64, Duration) {
    let (time, period) = (time.as_nanos(), period.as_nanos().max(1));
    (
        (time / period) as u64,
        Duration::from_nanos((time % period) as u64),
    )
}
