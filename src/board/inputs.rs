//! `[keys]`, `[key_timing]`, `[encoder]` and `[adc]`.

use std::ops::RangeInclusive;
use std::time::Duration;

use evdev::KeyCode;

use super::error::{Problem, suggestion};
use super::hardware::Chip;
use super::node::{Node, Table};
use super::same_name;
use crate::chip::{ADC_CHANNELS, KEY_COLUMNS, KEY_ROWS};

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub name: String,
    pub source: KeySource,
    /// The Linux input code.
    pub code: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeySource {
    /// Row by row from 0.
    Matrix(u8),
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
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoder {
    pub steps_per_detent: u8,
    pub reverse: bool,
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
    /// The key at a place in the matrix that the board file does not name.
    pub fn unnamed(index: u8) -> Self {
        Self {
            name: format!("r{}c{}", index / KEY_COLUMNS + 1, index % KEY_COLUMNS + 1),
            source: KeySource::Matrix(index),
            code: None,
        }
    }

    pub fn all_unnamed() -> impl Iterator<Item = Self> + Clone {
        (0..KEY_ROWS * KEY_COLUMNS).map(Self::unnamed)
    }
}

impl KeySource {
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

pub fn need_inputs(node: Node, chips: &[Chip]) -> Result<(), Problem> {
    if chips.iter().any(|chip| chip.inputs) {
        return Ok(());
    }
    let fix = if chips.iter().any(|chip| chip.model.has_inputs) {
        "remove `inputs = false`, and give a bit-banged bus its `data_in` line"
    } else {
        "only the msm9223 has keys, an encoder and an ADC; remove this"
    };
    Err(node.key_problem("no chip on this board is read for inputs", fix))
}

pub fn channel(node: Node) -> Result<usize, Problem> {
    Ok(node.integer(1..=ADC_CHANNELS)? - 1)
}

pub fn keys(top: &Table, chips: &[Chip]) -> Result<Vec<Key>, Problem> {
    let mut keys: Vec<Key> = Vec::new();
    for (name, node) in top.named("keys")? {
        need_inputs(node, chips)?;
        let table = node.table(&["row", "col", "adc", "range", "code"])?;
        let source = key_source(&table)?;
        if let Some(other) = keys.iter().find(|key| key.source.overlaps(&source)) {
            let cause = format!("one press would be both {:?} and {name:?}", other.name);
            return Err(node.problem(cause, "give each key its own place or range"));
        }
        if Key::all_unnamed().any(|key| same_name(&key.name, &name) && key.source != source) {
            let cause = format!("{name:?} is the name of another place in the matrix");
            return Err(node.key_problem(cause, "choose another name"));
        }
        let code = table.optional("code", key_code)?;
        keys.push(Key { name, source, code });
    }
    Ok(keys)
}

fn key_source(table: &Table) -> Result<KeySource, Problem> {
    if table.get("adc").or(table.get("range")).is_none() {
        let row = table.required("row", "row = 1")?.integer(1..=KEY_ROWS)?;
        let column = table.required("col", "col = 1")?.integer(1..=KEY_COLUMNS)?;
        return Ok(KeySource::Matrix((row - 1) * KEY_COLUMNS + column - 1));
    }
    if let Some(node) = table.get("row").or(table.get("col")) {
        let fix = "keep either `row` and `col`, or `adc` and `range`";
        return Err(node.key_problem("a key cannot be in the matrix and on a ladder", fix));
    }
    let range = table.required("range", "range = [40, 70], as `vfdctl adc` reads it")?;
    let [low, high] = range.pair("the lowest and the highest raw value: [40, 70]")?;
    let low = low.integer(0..=255)?;
    Ok(KeySource::Ladder {
        channel: channel(table.required("adc", "adc = 1, the ladder's channel")?)?,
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
    };
    let known = ["debounce", "repeat_after", "repeat_every", "hold_after"];
    if let Some(table) = top.optional("key_timing", |node| node.table(&known))? {
        table.set("debounce", &mut timing.debounce, |n| n.seconds(0.0..=1.0))?;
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
        codes: None,
    };
    if let Some(node) = top.get("encoder") {
        need_inputs(node, chips)?;
        let table = node.table(&["steps_per_detent", "reverse", "codes"])?;
        table.set("steps_per_detent", &mut encoder.steps_per_detent, |n| {
            n.integer(1..=8)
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
        need_inputs(node, chips)?;
        let table = node.table(&["channel", "scale", "unit", "threshold"])?;
        let scale = table.optional("scale", |node| {
            let [low, high] = node.pair("the values at raw 0 and at raw 255: [0.0, 5.0]")?;
            Ok([low.number(-1e9..=1e9)?, high.number(-1e9..=1e9)?])
        })?;
        Ok(AdcChannel {
            name,
            channel: channel(table.required("channel", "channel = 1")?)?,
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
