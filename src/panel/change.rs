//! What clients may ask of the panel. A refused change alters nothing.

use std::mem;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::layer::Layer;
use super::{Client, ClientGlyph, IconState, Message, MeterState, Panel};
use crate::board::{find_name, glyph_shapes, same_name};

const MESSAGES_PER_CLIENT: usize = 64;
const MESSAGES: usize = 1024;
const GLYPHS_PER_CLIENT: usize = 256;
const GLYPHS: usize = 1024;
const LONGEST_SHAPE: usize = 512;

/// A field of None is the first.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Text {
        field: Option<String>,
        text: String,
    },
    /// What the field shows while it has no text; an empty format is nothing.
    Clock {
        field: Option<String>,
        format: String,
        blink_colon: bool,
    },
    Show(Message),
    /// The empty id stands for all messages that have none.
    Hide(String),
    Clear,
    Icon(String, IconState),
    /// A meter, or a field to draw a bar across.
    Meter(String, f64),
    /// Turns a meter as a disc, until it is given a level.
    Spin(String),
    /// An empty shape takes a client's glyph away again.
    Glyph {
        character: char,
        shape: String,
        owner: Client,
    },
    Brightness {
        level: f64,
        fade: Duration,
    },
    Power(bool),
    Leave(Client),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    UnknownName(String),
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Limit(String),
}

pub fn check_range(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), Refusal> {
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    Err(Refusal::Invalid(format!(
        "{what} must be from {least} to {most}, not {value:?}"
    )))
}

pub fn check_percent(what: &str, value: f64) -> Result<(), Refusal> {
    check_range(what, value, 0.0..=100.0)
}

/// Puts `layer` in `slot`, and says whether that changes anything.
fn replace(slot: &mut Option<Layer>, mut layer: Layer) -> bool {
    let changed = slot.take().is_none_or(|old| layer.succeed(old));
    *slot = Some(layer);
    changed
}

impl Panel {
    pub fn apply(&mut self, change: Change, now: Instant) -> Result<(), Refusal> {
        let changed = match change {
            Change::Text { field, text } => {
                let field = self.field(field.as_deref())?;
                self.set_base(field, Message::plain(&text), now)?
            }
            Change::Clock {
                field,
                format,
                blink_colon,
            } => {
                let field = self.field(field.as_deref())?;
                self.set_clock(field, Message::clock(&format, blink_colon), now)?
            }
            Change::Show(message) => self.show(message, now)?,
            Change::Hide(id) => self.remove_messages(|message| message.id == id),
            Change::Clear => self.clear(now),
            Change::Icon(name, state) => self.set_icon(&name, state)?,
            Change::Meter(name, level) => self.set_meter(&name, level, now)?,
            Change::Spin(name) => self.spin_meter(&name)?,
            Change::Glyph {
                character,
                shape,
                owner,
            } => self.define_glyph(character, shape, owner)?,
            Change::Brightness { level, fade } => {
                check_percent("brightness", level)?;
                self.unsaved |= self.dimmer.client_setting() != Some(level);
                self.dimmer.set(&self.board, level.abs(), fade, now);
                true
            }
            Change::Power(on) => {
                self.unsaved |= mem::replace(&mut self.dimmer.power, on) != on;
                true
            }
            Change::Leave(client) => {
                self.remove_messages(|message| message.bound && message.owner == client)
            }
        };
        if changed {
            self.dimmer.wake(now);
        }
        Ok(())
    }

    fn field(&self, name: Option<&str>) -> Result<usize, Refusal> {
        if self.board.fields.is_empty() {
            return Err(Refusal::UnknownName(
                "this board has no field for text; add a [[field]] to the board file, \
                 or let `vfdctl map` write one"
                    .into(),
            ));
        }
        let names = self.board.fields.iter().map(|field| field.name.as_str());
        match name.filter(|name| !name.is_empty()) {
            Some(name) => find_name("field", name, names).map_err(Refusal::UnknownName),
            None => Ok(0),
        }
    }

    fn set_base(&mut self, field: usize, message: Message, now: Instant) -> Result<bool, Refusal> {
        message.check()?;
        let base = &mut self.bases[field];
        self.unsaved |= base
            .set
            .as_ref()
            .is_none_or(|old| old.message.text != message.text);
        base.set = base.set.take().or(base.board_text.take());
        Ok(replace(&mut base.set, Layer::new(message, field, now)))
    }

    fn set_clock(&mut self, field: usize, message: Message, now: Instant) -> Result<bool, Refusal> {
        message.check()?;
        let changed = replace(
            &mut self.bases[field].clock,
            Layer::new(message, field, now),
        );
        self.unsaved |= changed;
        Ok(changed)
    }

    fn show(&mut self, message: Message, now: Instant) -> Result<bool, Refusal> {
        message.check()?;
        let field = self.field(message.field.as_deref())?;
        let mut layer = Layer::new(message, field, now);
        let replaced = self.messages.iter().rposition(|old| replaces(&layer, old));

        let others = self
            .messages
            .iter()
            .enumerate()
            .filter(|(at, _)| Some(*at) != replaced);
        let owners = others.map(|(_, other)| &other.message.owner);
        let advice = "hide some, reuse an id, or give them a timeout";
        let limits = (MESSAGES_PER_CLIENT, MESSAGES);
        check_quota("messages", owners, &layer.message.owner, limits, advice)?;

        let old = replaced.map(|at| self.messages.remove(at));
        let lasting = [old.as_ref(), Some(&layer)]
            .iter()
            .flatten()
            .any(|l| l.message.is_lasting());
        let reordered = replaced.is_some_and(|at| at < self.messages.len());
        let changed = old.is_none_or(|old| layer.succeed(old));
        self.unsaved |= lasting && (changed || reordered);
        self.messages.push(layer);
        Ok(changed)
    }

    fn remove_messages(&mut self, doomed: impl Fn(&Message) -> bool) -> bool {
        let removed: Vec<Layer> = self
            .messages
            .extract_if(.., |l| doomed(&l.message))
            .collect();
        self.unsaved |= removed.iter().any(|layer| layer.message.is_lasting());
        !removed.is_empty()
    }

    fn clear(&mut self, now: Instant) -> bool {
        for (field, base) in self.bases.iter_mut().enumerate() {
            base.set = Some(Layer::new(Message::plain(""), field, now));
            base.clock = None;
        }
        self.messages.clear();
        self.icons.fill(IconState::Off);
        self.meters.fill(MeterState::EMPTY);
        self.unsaved = true;
        true
    }

    pub(super) fn set_icon(&mut self, name: &str, state: IconState) -> Result<bool, Refusal> {
        let names = self.board.icons.iter().map(|icon| icon.name.as_str());
        let index = find_name("icon", name, names).map_err(Refusal::UnknownName)?;
        let changed = mem::replace(&mut self.icons[index], state) != state;
        self.unsaved |= changed;
        Ok(changed)
    }

    pub(super) fn set_meter(
        &mut self,
        name: &str,
        level: f64,
        now: Instant,
    ) -> Result<bool, Refusal> {
        check_percent("a meter's level", level)?;
        let meters = self.board.meters.iter().map(|meter| meter.name.as_str());
        let fields = self.board.fields.iter().map(|field| field.name.as_str());
        let found = find_name("meter or field", name, meters.chain(fields));
        let index = found.map_err(Refusal::UnknownName)?;
        match self.meters.get_mut(index) {
            Some(meter) => {
                let before = mem::replace(meter, MeterState::Level(level));
                // Levels come too fast to be saved, but a disc must not start again by itself.
                self.unsaved |= before == MeterState::Spin;
                Ok(before != *meter)
            }
            None => {
                let bar = Message {
                    bar: Some(level),
                    ..Message::plain("")
                };
                self.set_base(index - self.meters.len(), bar, now)
            }
        }
    }

    pub(super) fn spin_meter(&mut self, name: &str) -> Result<bool, Refusal> {
        let mut fields = self.board.fields.iter();
        if fields.any(|field| same_name(&field.name, name)) {
            return Err(Refusal::Invalid(format!(
                "{name:?} is a field, and only a meter can spin; list a disc's sectors under \
                 [meters] in the board file"
            )));
        }
        let names = self.board.meters.iter().map(|meter| meter.name.as_str());
        let index = find_name("meter", name, names).map_err(Refusal::UnknownName)?;
        if self.board.meters[index].steps.len() < 2 {
            return Err(Refusal::Invalid(format!(
                "the meter {name:?} has one step, so it cannot spin; make it an icon, and blink it"
            )));
        }
        let changed = mem::replace(&mut self.meters[index], MeterState::Spin) != MeterState::Spin;
        self.unsaved |= changed;
        Ok(changed)
    }

    pub(super) fn define_glyph(
        &mut self,
        character: char,
        shape: String,
        owner: Client,
    ) -> Result<bool, Refusal> {
        let known = self.client_glyphs.get(&character);
        if known.map_or("", |glyph| &glyph.shape) == shape {
            return Ok(false);
        }
        if shape.len() > LONGEST_SHAPE {
            let limit = format!("a glyph's shape has at most {LONGEST_SHAPE} characters");
            return Err(Refusal::Limit(limit));
        }
        let mut shapes = Vec::new();
        if shape.is_empty() {
            self.client_glyphs.remove(&character);
        } else {
            shapes = glyph_shapes(&self.board.fields, &shape).map_err(Refusal::Invalid)?;
            let others = self
                .client_glyphs
                .iter()
                .filter(|(other, _)| **other != character);
            let owners = others.map(|(_, glyph)| &glyph.owner);
            let advice = "an empty shape removes one";
            check_quota(
                "glyphs",
                owners,
                &owner,
                (GLYPHS_PER_CLIENT, GLYPHS),
                advice,
            )?;
            self.client_glyphs
                .insert(character, ClientGlyph { shape, owner });
        }
        self.glyphs.reset(character, &self.board.glyphs);
        for (kind, segments) in shapes {
            self.glyphs.define(kind, character, segments);
        }
        let bases = self.bases.iter_mut().flat_map(|base| {
            [
                &mut base.set,
                &mut base.clock,
                &mut base.board_text,
                &mut base.board_clock,
            ]
        });
        bases
            .flatten()
            .chain(&mut self.messages)
            .for_each(Layer::forget_layout);
        self.unsaved = true;
        Ok(true)
    }
}

/// The same id replaces. Without ids, a message replaces one that could never
/// come out from under it, so that a script in a loop does not fill the panel.
fn replaces(new: &Layer, old: &Layer) -> bool {
    let (message, earlier) = (&new.message, &old.message);
    if message.id != earlier.id || !message.id.is_empty() {
        return message.id == earlier.id;
    }
    let ends_later = new
        .expires
        .is_none_or(|end| old.expires.is_some_and(|old| old <= end));
    let stays_as_long = !message.bound || (earlier.bound && earlier.owner == message.owner);
    new.field == old.field && message.priority == earlier.priority && ends_later && stays_as_long
}

/// Whether `client` may have one more, beside those that `owners` have.
fn check_quota<'a>(
    what: &str,
    owners: impl Iterator<Item = &'a Client> + Clone,
    client: &Client,
    (per_client, in_all): (usize, usize),
    advice: &str,
) -> Result<(), Refusal> {
    // What was restored after a restart belongs to nobody.
    let own = owners
        .clone()
        .filter(|owner| *owner == client && *client != Client::default());
    if own.count() >= per_client {
        Err(Refusal::Limit(format!(
            "a client may have {per_client} {what} at once; {advice}"
        )))
    } else if owners.count() >= in_all {
        Err(Refusal::Limit(format!(
            "the panel holds {in_all} {what} at once; {advice}"
        )))
    } else {
        Ok(())
    }
}
