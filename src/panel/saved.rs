//! What outlives a restart. Only what clients set is kept, so that an edited
//! board file still decides the rest.
//!
//! This is a stored format: add to it with defaults, and never rename.

use std::collections::BTreeMap;
use std::mem;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Change, Client, IconState, Message, MeterState, Panel, Refusal};
use crate::board::Scroll;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    brightness: Option<f64>,
    off: bool,
    fields: Vec<SavedField>,
    icons: BTreeMap<String, IconState>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    spinning: Vec<String>,
    glyphs: BTreeMap<char, String>,
    messages: Vec<SavedMessage>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct SavedField {
    name: String,
    text: Option<String>,
    clock: Option<String>,
    steady_colon: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct SavedMessage {
    text: String,
    id: String,
    /// An index into `fields`.
    field: usize,
    priority: i32,
    align: String,
    scroll: Option<String>,
    speed: Option<f64>,
    pause: Option<f64>,
    blink: bool,
    clock: bool,
    steady_colon: bool,
    bar: Option<f64>,
    brightness: Option<f64>,
}

fn name_of<T: PartialEq>(names: &[(&str, T)], value: &T) -> String {
    let found = names.iter().find(|(_, known)| known == value);
    found.map_or("", |(name, _)| name).to_owned()
}

fn named<T: Copy>(names: &[(&str, T)], name: &str) -> Option<T> {
    names
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, value)| *value)
}

impl SavedMessage {
    fn new(message: &Message, field: usize) -> Self {
        Self {
            text: message.text.clone(),
            id: message.id.clone(),
            field,
            priority: message.priority,
            align: name_of(&crate::text::Align::NAMES, &message.align),
            scroll: message
                .scroll
                .map(|scroll| name_of(&Scroll::NAMES, &scroll)),
            speed: message.speed,
            pause: message.pause.map(|pause| pause.as_secs_f64()),
            blink: message.blink,
            clock: message.clock,
            steady_colon: !message.blink_colon,
            bar: message.bar,
            brightness: message.brightness,
        }
    }

    fn into_message(self, field: &str) -> Message {
        Message {
            text: self.text,
            id: self.id,
            field: Some(field.to_owned()),
            priority: self.priority,
            align: named(&crate::text::Align::NAMES, &self.align).unwrap_or_default(),
            scroll: self.scroll.and_then(|name| named(&Scroll::NAMES, &name)),
            speed: self.speed,
            pause: self
                .pause
                .and_then(|pause| Duration::try_from_secs_f64(pause).ok()),
            blink: self.blink,
            clock: self.clock,
            blink_colon: !self.steady_colon,
            bar: self.bar,
            brightness: self.brightness,
            ..Message::plain("")
        }
    }
}

impl Panel {
    /// The state, if it has changed since this was last asked.
    pub fn take_unsaved(&mut self) -> Option<Saved> {
        if !mem::take(&mut self.unsaved) {
            return None;
        }
        let fields = self
            .board
            .fields
            .iter()
            .zip(&self.bases)
            .map(|(field, base)| {
                let clock = base.clock.as_ref().map(|layer| &layer.message);
                SavedField {
                    name: field.name.clone(),
                    text: base.set.as_ref().map(|layer| layer.message.text.clone()),
                    clock: clock.map(|clock| clock.text.clone()),
                    steady_colon: clock.is_some_and(|clock| !clock.blink_colon),
                }
            });
        let icons = self.board.icons.iter().zip(&self.icons);
        let icons = icons.filter(|(_, state)| **state != IconState::Off);
        let meters = self.board.meters.iter().zip(&self.meters);
        let spinning = meters.filter(|(_, state)| **state == MeterState::Spin);
        let lasting = self.messages().filter(|(message, _)| message.is_lasting());
        Some(Saved {
            brightness: self.dimmer.client_setting(),
            off: !self.power(),
            fields: fields.collect(),
            icons: icons
                .map(|(icon, state)| (icon.name.clone(), *state))
                .collect(),
            spinning: spinning.map(|(meter, _)| meter.name.clone()).collect(),
            glyphs: self
                .client_glyphs
                .iter()
                .map(|(c, glyph)| (*c, glyph.shape.clone()))
                .collect(),
            messages: lasting
                .map(|(message, field)| SavedMessage::new(message, field))
                .collect(),
        })
    }

    /// Takes over all of `saved` that fits the board, and says what did not.
    pub fn restore(&mut self, saved: Saved, now: Instant) -> Vec<Refusal> {
        let names: Vec<&str> = saved
            .fields
            .iter()
            .map(|field| field.name.as_str())
            .collect();
        // A field without an heir keeps its old name, and is refused under it.
        let heir = |at| {
            self.heir(&names, at)
                .map_or(names[at], |heir| &self.board.fields[heir].name)
        };
        let heirs: Vec<String> = (0..names.len()).map(|at| heir(at).to_owned()).collect();

        let mut changes = vec![Change::Power(!saved.off)];
        let fade = Duration::ZERO;
        changes.extend(
            saved
                .brightness
                .map(|level| Change::Brightness { level, fade }),
        );
        changes.extend(
            saved
                .glyphs
                .into_iter()
                .map(|(character, shape)| Change::Glyph {
                    character,
                    shape,
                    owner: Client::default(),
                }),
        );
        for (saved, heir) in saved.fields.into_iter().zip(&heirs) {
            let (field, blink_colon) = (Some(heir.clone()), !saved.steady_colon);
            changes.extend(saved.text.map(|text| Change::Text {
                field: field.clone(),
                text,
            }));
            changes.extend(saved.clock.map(|format| Change::Clock {
                field,
                format,
                blink_colon,
            }));
        }
        changes.extend(
            saved
                .icons
                .into_iter()
                .map(|(name, state)| Change::Icon(name, state)),
        );
        changes.extend(saved.spinning.into_iter().map(Change::Spin));
        for message in saved.messages {
            let heir = heirs.get(message.field).map_or("", String::as_str);
            changes.push(Change::Show(message.into_message(heir)));
        }
        changes
            .into_iter()
            .filter_map(|change| self.apply(change, now).err())
            .collect()
    }
}
