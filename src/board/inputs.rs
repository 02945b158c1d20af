//! `[keys]`, `[key_timing]`, `[encoder]` and `[adc]`.

use std::ops::RangeInclusive;
use std::time::Duration;

use evdev::KeyCode;

use super::error::{Problem, suggestion};
use super::hardware::Chip;
use super::node::{Node, Table};
use super::same_name;
use crate::chip::{Contact, InputModel, Model};

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub name: String,
    pub source: KeySource,
    /// It also reports `click` and `double`.
    pub gestures: bool,
    pub codes: KeyCodes,
}

/// Linux input codes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct KeyCodes {
    pub press: Option<u16>,
    pub hold: Option<u16>,
    pub double: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeySource {
    Contact(Contact),
    /// A resistor ladder on a channel counted from 0.
    Ladder {
        channel: usize,
        range: RangeInclusive<u8>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyTiming {
    pub debounce: Duration,
    pub repeat_after: Option<Duration>,
    pub repeat_every: Duration,
    pub hold_after: Option<Duration>,
    /// From a release to the press that makes it a double.
    pub double_within: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoder {
    pub steps_per_detent: u8,
    pub reverse: bool,
    /// The most steps that one fast detent counts.
    pub acceleration: u8,
    /// Linux input codes for a counterclockwise and a clockwise detent.
    pub codes: Option<[u16; 2]>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AdcChannel {
    pub name: String,
    /// Counted from 0.
    pub channel: usize,
    /// The values at raw 0 and at raw 255.
    pub scale: [f64; 2],
    pub unit: String,
    /// The raw change that is worth a signal.
    pub threshold: u8,
}

impl Key {
    /// The keys of a matrix, under the names that they have until the board file gives others.
    pub fn all_unnamed(inputs: &InputModel) -> impl Iterator<Item = Self> + Clone + use<> {
        inputs.matrix().map(|(row, column)| Self {
            name: format!("r{row}c{column}"),
            source: KeySource::Contact(Contact::Matrix { row, column }),
            gestures: false,
            codes: KeyCodes::default(),
        })
    }
}

impl KeySource {
    /// Whether this is the ladder key that a reading of that channel, from 0, stands for.
    pub fn is_closed_by(&self, ladder: usize, raw: u8) -> bool {
        matches!(self, Self::Ladder { channel, range } if *channel == ladder && range.contains(&raw))
    }

    fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Ladder { channel, range },
                Self::Ladder {
                    channel: c,
                    range: r,
                },
            ) => channel == c && range.start() <= r.end() && r.start() <= range.end(),
            _ => self == other,
        }
    }
}

/// The value of a `raw` reading, given the values at 0 and at 255.
pub fn scale([low, high]: [f64; 2], raw: u8) -> f64 {
    low + (high - low) * f64::from(raw) / 255.0
}

/// The inputs of the chip that is read, which must have `what`.
fn need<'a>(
    node: Node,
    chips: &'a [Chip],
    what: &str,
    has_it: fn(&InputModel) -> bool,
) -> Result<&'a InputModel, Problem> {
    let able = |chip: &&Chip| chip.model.inputs.is_some_and(has_it);
    let read = chips.iter().filter(able).find(|chip| chip.inputs);
    read.and_then(|chip| chip.model.inputs).ok_or_else(|| {
        let fix = if chips.iter().any(|chip| able(&chip)) {
            "remove `inputs = false`, and give a bit-banged bus its `data_in` line".to_owned()
        } else {
            let models = Model::those_with(|model| model.inputs.is_some_and(has_it));
            format!("only {models} can have that; remove this")
        };
        node.key_problem(format!("no chip on this board is read for {what}"), fix)
    })
}

/// Reads a channel's number. Whatever has it is refused at `user` on a board with no ADC.
pub fn channel(user: Node, number: Node, chips: &[Chip]) -> Result<usize, Problem> {
    let channels = need_adc(user, chips)?.adc_channels;
    Ok(usize::from(number.integer(1..=channels)?) - 1)
}

pub fn need_adc<'a>(user: Node, chips: &'a [Chip]) -> Result<&'a InputModel, Problem> {
    need(user, chips, "an ADC", |inputs| inputs.adc_channels > 0)
}

pub fn keys(top: &Table, chips: &[Chip], timing: &KeyTiming) -> Result<Vec<Key>, Problem> {
    let mut keys: Vec<Key> = Vec::new();
    let mut entries = top.named("keys")?;
    // A key may have this name too, and is then a table.
    let for_all = entries
        .iter()
        .position(|(name, node)| name == "gestures" && !node.is_table());
    let all_have_gestures = for_all.map(|at| entries.remove(at).1.flag()).transpose()?;
    for (name, node) in entries {
        let inputs = need(node, chips, "keys", |_| true)?;
        let table = node.table(&[
            "row",
            "col",
            "switch",
            "adc",
            "range",
            "code",
            "hold_code",
            "double_code",
            "gestures",
        ])?;
        let source = key_source(&table, inputs, chips)?;
        if let Some(other) = keys.iter().find(|key| key.source.overlaps(&source)) {
            let cause = format!("one press would be both {:?} and {name:?}", other.name);
            return Err(node.problem(cause, "give each key its own place or range"));
        }
        if Key::all_unnamed(inputs).any(|key| same_name(&key.name, &name) && key.source != source) {
            let cause = format!("{name:?} is the name of another place in the matrix");
            return Err(node.key_problem(cause, "choose another name"));
        }
        let codes = KeyCodes {
            press: table.optional("code", key_code)?,
            hold: table.optional("hold_code", key_code)?,
            double: table.optional("double_code", key_code)?,
        };
        if let Some(node) = table
            .get("hold_code")
            .filter(|_| timing.hold_after.is_none())
        {
            return Err(node.key_problem(
                "no press is long while `hold_after` is 0",
                "give `hold_after` a time under [key_timing]",
            ));
        }
        let gestures = table
            .optional("gestures", Node::flag)?
            .or(all_have_gestures);
        if let (Some(node), Some(false)) = (table.get("double_code"), gestures) {
            return Err(node.key_problem(
                "a double press is a gesture",
                "give this key `gestures = true`",
            ));
        }
        let gestures = gestures.unwrap_or(codes.double.is_some());
        keys.push(Key {
            name,
            source,
            gestures,
            codes,
        });
    }
    Ok(keys)
}

fn key_source(table: &Table, inputs: &InputModel, chips: &[Chip]) -> Result<KeySource, Problem> {
    if let Some(switch) = table.get("switch") {
        if let Some(other) = ["row", "col", "adc", "range"]
            .iter()
            .find_map(|key| table.get(key))
        {
            let fix = format!("keep either `switch` or `{}`", other.key);
            return Err(other.key_problem("a key has one place", fix));
        }
        need(switch, chips, "switches", |inputs| inputs.switches > 0)?;
        let number = switch.integer(1..=inputs.switches)?;
        return Ok(KeySource::Contact(Contact::Switch(number)));
    }
    if table.get("adc").or(table.get("range")).is_none() {
        let row = table
            .required("row", "row = 1")?
            .integer(1..=inputs.key_rows)?;
        let column = table
            .required("col", "col = 1")?
            .integer(1..=inputs.key_columns)?;
        return Ok(KeySource::Contact(Contact::Matrix { row, column }));
    }
    if let Some(node) = table.get("row").or(table.get("col")) {
        let fix = "keep either `row` and `col`, or `adc` and `range`";
        return Err(node.key_problem("a key cannot be in the matrix and on a ladder", fix));
    }
    let range = table.required("range", "range = [40, 70], as `vfdctl adc` reads it")?;
    let [low, high] = range.pair("the lowest and the highest raw value: [40, 70]")?;
    let low = low.integer(0..=255)?;
    Ok(KeySource::Ladder {
        channel: channel(
            table.node,
            table.required("adc", "adc = 1, the ladder's channel")?,
            chips,
        )?,
        range: low..=high.integer(low..=255)?,
    })
}

fn key_code(node: Node) -> Result<u16, Problem> {
    const LAST_CODE: u16 = 0x2FF;
    if node.any_integer().is_ok() {
        return node.integer(1..=LAST_CODE);
    }
    let name = node.name()?.to_uppercase();
    let code = name.parse().or_else(|_| format!("KEY_{name}").parse());
    code.map(KeyCode::code).map_err(|_| {
        let names = (1..=LAST_CODE).map(|code| format!("{:?}", KeyCode(code)));
        let names: Vec<String> = names.filter(|name| !name.contains(' ')).collect();
        let fix = suggestion(&name, names.iter().map(String::as_str));
        node.problem(format!("linux/input-event-codes.h has no {name}"), fix)
    })
}

pub fn key_timing(top: &Table) -> Result<KeyTiming, Problem> {
    let mut timing = KeyTiming {
        debounce: Duration::from_millis(20),
        repeat_after: Some(Duration::from_millis(500)),
        repeat_every: Duration::from_millis(100),
        hold_after: Some(Duration::from_secs(1)),
        double_within: Duration::from_millis(300),
    };
    let known = [
        "debounce",
        "repeat_after",
        "repeat_every",
        "hold_after",
        "double_within",
    ];
    if let Some(table) = top.optional("key_timing", |node| node.table(&known))? {
        table.set("debounce", &mut timing.debounce, |n| n.seconds(0.0..=1.0))?;
        table.set("double_within", &mut timing.double_within, |n| {
            n.seconds(0.0..=5.0)
        })?;
        table.set("repeat_after", &mut timing.repeat_after, |n| {
            n.seconds_or_off(0.05)
        })?;
        table.set("repeat_every", &mut timing.repeat_every, |n| {
            n.seconds(0.01..=60.0)
        })?;
        table.set("hold_after", &mut timing.hold_after, |n| {
            n.seconds_or_off(0.05)
        })?;
    }
    Ok(timing)
}

pub fn encoder(top: &Table, chips: &[Chip]) -> Result<Encoder, Problem> {
    let mut encoder = Encoder {
        steps_per_detent: 1,
        reverse: false,
        acceleration: 1,
        codes: None,
    };
    if let Some(node) = top.get("encoder") {
        need(node, chips, "an encoder", |inputs| inputs.has_encoder)?;
        let table = node.table(&["steps_per_detent", "reverse", "acceleration", "codes"])?;
        table.set("steps_per_detent", &mut encoder.steps_per_detent, |n| {
            n.integer(1..=8)
        })?;
        table.set("acceleration", &mut encoder.acceleration, |n| {
            n.integer(1..=20)
        })?;
        table.set("reverse", &mut encoder.reverse, Node::flag)?;
        encoder.codes = table.optional("codes", |node| {
            let [down, up] = node.pair("two codes: [\"KEY_VOLUMEDOWN\", \"KEY_VOLUMEUP\"]")?;
            Ok([key_code(down)?, key_code(up)?])
        })?;
    }
    Ok(encoder)
}

pub fn adc(top: &Table, chips: &[Chip]) -> Result<Vec<AdcChannel>, Problem> {
    let read = |(name, node): (String, Node)| {
        let table = node.table(&["channel", "scale", "unit", "threshold"])?;
        let scale = table.optional("scale", |node| {
            let [low, high] = node.pair("the values at raw 0 and at raw 255: [0.0, 5.0]")?;
            Ok([low.number(-1e9..=1e9)?, high.number(-1e9..=1e9)?])
        })?;
        Ok(AdcChannel {
            name,
            channel: channel(node, table.required("channel", "channel = 1")?, chips)?,
            scale: scale.unwrap_or([0.0, 255.0]),
            unit: table.optional("unit", Node::name)?.unwrap_or_default(),
            // The converter is good to one step either way.
            threshold: table
                .optional("threshold", |n| n.integer(1..=255))?
                .unwrap_or(3),
        })
    };
    top.named("adc")?.into_iter().map(read).collect()
}
