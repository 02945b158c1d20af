//! `check`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use serde_json::{Map, Value, json};

use super::Result;
use super::output::{Format, print_json};
use crate::board::{Board, Field, KeySource, Output, WiredCell};
use crate::chip::{Contact, Pin};
use crate::text::Segments;

#[derive(Args)]
pub struct Check {
    /// The board file
    file: PathBuf,
    #[command(flatten)]
    format: Format,
}

impl Check {
    pub fn run(self) -> Result {
        match Board::load(&self.file) {
            Ok(board) if self.format.json => print_json(&to_json(&board)),
            Ok(board) => self.format.report(&Value::Null, summary(&board)),
            Err(error) => {
                if self.format.json {
                    print_json(&json!({ "valid": false, "error": error.to_string() }))?;
                }
                Err(error.to_string().into())
            }
        }
    }
}

pub fn summary(board: &Board) -> Vec<String> {
    let mut lines = vec![format!("{} is a valid board", board.name)];
    for chip in &board.chips {
        lines.push(format!(
            "  chip {}: {}, {} grids",
            chip.name, chip.model.name, chip.grids
        ));
    }
    for field in &board.fields {
        lines.push(format!(
            "  field {}: {} cells of {}",
            field.name,
            field.cells.len(),
            field.kind.name()
        ));
        lines.extend(oddities(field));
    }
    if board.fields.is_empty() {
        lines.push("  no field, so no text; `vfdctl map` writes one".into());
    }
    let lists: [(&str, Vec<&str>); 4] = [
        (
            "icons",
            board.icons.iter().map(|icon| &*icon.name).collect(),
        ),
        (
            "meters",
            board.meters.iter().map(|meter| &*meter.name).collect(),
        ),
        ("keys", board.keys.iter().map(|key| &*key.name).collect()),
        (
            "adc",
            board.adc.iter().map(|channel| &*channel.name).collect(),
        ),
    ];
    let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
    lines.extend(lists.map(|(what, names)| format!("  {what}: {}", names.join(", "))));
    let warnings = board.warnings().into_iter();
    lines.extend(warnings.map(|warning| format!("warning: {warning}")));
    lines
}

/// Joined segments and other kinds are named, since a mistyped pin looks the same.
fn oddities(field: &Field) -> Vec<String> {
    let mut cells_by_oddity: BTreeMap<String, Vec<String>> = BTreeMap::new();
    let bars = ["a", "d", "g"].map(Segments::stroke);
    for (number, cell) in (1..).zip(&field.cells) {
        let joined = cell.wires.iter().filter(|(part, _)| !bars.contains(part));
        let joined = joined.map(|(part, _)| cell.kind.names(*part));
        let joined = joined.filter(|names| names.len() > 1);
        let joined = joined.map(|names| format!("{} are one output", names.join(" and ")));
        let kind = (cell.kind != field.kind).then(|| cell.kind.name().to_owned());
        for oddity in joined.chain(kind) {
            cells_by_oddity
                .entry(oddity)
                .or_default()
                .push(format!("{number}"));
        }
    }
    let line = |(oddity, cells): (String, Vec<String>)| {
        let noun = if cells.len() == 1 { "cell" } else { "cells" };
        format!("    {noun} {}: {oddity}", cells.join(", "))
    };
    cells_by_oddity.into_iter().map(line).collect()
}

/// The wiring with every default and offset worked out.
fn to_json(board: &Board) -> Value {
    let chips = board.chips.iter().map(|chip| {
        json!({ "name": chip.name, "model": chip.model.name, "grids": chip.grids, "speed_hz": chip.link.hz })
    });
    let fields = board.fields.iter().map(|field| {
        let cells: Value = field.cells.iter().map(|each| cell(board, each)).collect();
        let kinds: Value = field.cells.iter().map(|cell| cell.kind.name()).collect();
        json!({ "name": field.name, "kind": field.kind.name(), "cells": cells, "kinds": kinds })
    });
    let icons = board.icons.iter();
    let icons = icons
        .map(|icon| json!({ "name": icon.name, "outputs": outputs(board, icon.outputs.clone()) }));
    let meters = board.meters.iter().map(|meter| {
        let steps: Value = meter
            .steps
            .iter()
            .map(|step| outputs(board, step.clone()))
            .collect();
        json!({ "name": meter.name, "steps": steps })
    });
    let keys = board.keys.iter().map(|key| match &key.source {
        KeySource::Contact(Contact::Matrix { row, column }) => {
            json!({ "name": key.name, "row": row, "col": column, "code": key.codes.press })
        }
        KeySource::Contact(Contact::Switch(number)) => {
            json!({ "name": key.name, "switch": number, "code": key.codes.press })
        }
        KeySource::Ladder { channel, range } => {
            json!({ "name": key.name, "adc": channel + 1, "range": [range.start(), range.end()], "code": key.codes.press })
        }
    });
    let adc = board.adc.iter().map(|adc| {
        json!({ "name": adc.name, "channel": adc.channel + 1, "scale": adc.scale, "unit": adc.unit })
    });
    json!({
        "valid": true,
        "warnings": board.warnings(),
        "name": board.name,
        "chips": chips.collect::<Value>(),
        "fields": fields.collect::<Value>(),
        "icons": icons.collect::<Value>(),
        "meters": meters.collect::<Value>(),
        "keys": keys.collect::<Value>(),
        "encoder": { "steps_per_detent": board.encoder.steps_per_detent, "reverse": board.encoder.reverse },
        "adc": adc.collect::<Value>(),
    })
}

/// Each segment's name, and the outputs that light it.
fn cell(board: &Board, cell: &WiredCell) -> Map<String, Value> {
    let parts = cell.kind.possible_parts().iter();
    let wired = parts.filter(|(_, part)| part.intersects(cell.segments()));
    let wired = wired.map(|(name, part)| (name.clone(), outputs(board, cell.outputs_of(*part))));
    wired.collect()
}

fn outputs(board: &Board, outputs: impl IntoIterator<Item = Output>) -> Value {
    let outputs = outputs.into_iter().map(|output| {
        let chip = &board.chips[output.chip];
        let grid =
            (!matches!(output.pin, Pin::Port(_))).then(|| chip.model.grid_number(output.grid));
        json!({ "chip": chip.name, "grid": grid, "pin": chip.model.pin_name(output.pin) })
    });
    outputs.collect()
}
