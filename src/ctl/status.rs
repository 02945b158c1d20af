//! `status`.

use serde_json::{Value, json};

use super::icon::icons_json;
use super::output::{Format, rounded};
use super::{Client, Result};
use crate::dbus::MessageDetails;
use crate::dbus::names::DISPLAY;

pub async fn run(client: &Client, format: Format) -> Result {
    let name: String = client.get(DISPLAY, "Name").await?;
    let board_file: String = client.get(DISPLAY, "BoardFile").await?;
    let is_mock: bool = client.get(DISPLAY, "Simulated").await?;
    let health: String = client.get(DISPLAY, "Health").await?;
    let power: bool = client.get(DISPLAY, "Power").await?;
    let brightness: f64 = client.get(DISPLAY, "Brightness").await?;
    let text: String = client.get(DISPLAY, "Text").await?;
    let chips: Vec<(String, String, u32)> = client.get(DISPLAY, "Chips").await?;
    let fields: Vec<(String, String, u32, String)> = client.get(DISPLAY, "Fields").await?;
    let messages: Vec<MessageDetails> = client.get(DISPLAY, "MessageDetails").await?;
    let icons: Vec<(String, String)> = client.get(DISPLAY, "Icons").await?;
    let meters: Vec<(String, u32)> = client.get(DISPLAY, "Meters").await?;

    let mut lines = Vec::new();
    let mut row = |label: &str, value: String| lines.push(format!("{label:11}{value}"));
    row(
        "board",
        format!("{name}{}", if is_mock { " (mock)" } else { "" }),
    );
    row(
        "file",
        if board_file.is_empty() {
            "built in".into()
        } else {
            board_file.clone()
        },
    );
    health.lines().for_each(|fault| row("health", fault.into()));
    row("power", if power { "on" } else { "off" }.into());
    let shown = client.picture().await?.brightness;
    let is_dark = shown == 0.0;
    let why = if !power || health != "ok" || shown.round() >= brightness.round() {
        String::new()
    } else if is_dark {
        ", but dark for idle time, night hours or a message".to_owned()
    } else {
        format!(
            ", lowered to {} by the board file or a message",
            shown.round()
        )
    };
    row("brightness", format!("{}{why}", rounded(brightness, 1)));
    let chips = chips.into_iter().map(|(name, model, grids)| {
        row("chip", format!("{name}: {model}, {grids} grids"));
        json!({ "name": name, "model": model, "grids": grids })
    });
    let chips: Value = chips.collect();
    let fields = fields.into_iter().map(|(name, kind, cells, text)| {
        row(
            "field",
            format!("{name}: {cells} cells of {kind}, \"{text}\""),
        );
        json!({ "name": name, "kind": kind, "cells": cells, "text": text })
    });
    let fields: Value = fields.collect();
    let messages = messages.into_iter().map(|MessageDetails { id, field, priority, text, client }| {
let name = if id.is_empty() { "(no id)" } else { &id };
let from = if client.is_empty() { String::new() } else { format!(", from the LCDproc client {client}") };
row("message", format!("{name}: on {field}, priority {priority}, \"{text}\"{from}"));
json!({ "id": id, "field": field, "priority": priority, "text": text, "client": client })
});
    let messages: Value = messages.collect();
    icons
        .iter()
        .for_each(|(name, state)| row("icon", format!("{name}: {state}")));
    let meters = meters.into_iter().map(|(name, steps)| {
        row("meter", format!("{name}: {steps} steps"));
        json!({ "name": name, "steps": steps })
    });
    let meters: Value = meters.collect();

    let json = json!({
        "name": name, "board_file": board_file, "mock": is_mock, "health": health,
        "power": power, "dark": is_dark, "brightness": brightness, "text": text, "chips": chips,
        "fields": fields, "messages": messages, "icons": icons_json(&icons), "meters": meters,
    });
    format.report(&json, lines)
}
