//! `keys`, `watch` and `adc`.

use clap::Args;
use serde_json::{Value, json};
use zbus::Message;

use super::output::{Format, rounded};
use super::{Client, Failure, Result, remark};
use crate::board::scale;
use crate::dbus::names::{ADC, BusArgs, INPUT};

const RETRY: std::time::Duration = std::time::Duration::from_secs(1);

pub async fn keys(client: &Client, format: Format) -> Result {
    let mut keys: Vec<String> = client.get(INPUT, "Keys").await?;
    let pressed: Vec<String> = client.get(INPUT, "PressedKeys").await?;
    let position: i64 = client.get(INPUT, "Position").await?;
    let json = json!({ "keys": keys, "pressed": pressed, "position": position });
    let unnamed: Vec<String> = pressed
        .iter()
        .filter(|key| !keys.contains(key))
        .cloned()
        .collect();
    keys.extend(unnamed);
    if keys.is_empty() && !format.json {
        remark("the board file names no keys; `vfdctl watch` shows any that are pressed");
    }
    let state = |key: &String| {
        format!(
            "{key} {}",
            if pressed.contains(key) { "down" } else { "up" }
        )
    };
    format.report(&json, keys.iter().map(state))
}

pub async fn adc(client: &Client, format: Format) -> Result {
    let raw: Vec<u8> = client.call(ADC, "Read", &()).await?;
    let channels: Vec<(String, u8, f64, f64, String)> = client.get(ADC, "Channels").await?;
    let (mut named, mut lines) = (Vec::new(), Vec::new());
    for (number, raw) in (1..).zip(raw.iter().copied()) {
        let mut line = format!("{number} {raw:3}");
        for (name, _, low, high, unit) in channels.iter().filter(|channel| channel.1 == number) {
            let value = scale([*low, *high], raw);
            line += &format!("  {name} {} {unit}", rounded(value, 2));
            named.push(json!({ "name": name, "channel": number, "raw": raw, "value": value, "unit": unit }));
        }
        lines.push(line);
    }
    format.report(&json!({ "raw": raw, "channels": named }), lines)
}

#[derive(Args)]
pub struct Watch {
    /// Exit after this many events
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// Wait for vfdd instead of failing, and print `ready` each time that it has started
    #[arg(long, conflicts_with = "count")]
    pub persist: bool,
    #[command(flatten)]
    format: Format,
}

impl Watch {
    pub async fn persist(self, bus: &BusArgs) -> Result {
        loop {
            if let Some(client) = Client::find_running(bus).await {
                tokio::select! {
                    biased;
                    result = self.run(&client) => if matches!(result, Err(Failure::OutputClosed)) {
                        return result;
                    },
                    _ = client.daemon_gone() => {}
                }
            }
            tokio::time::sleep(RETRY).await;
        }
    }

    pub async fn run(&self, client: &Client) -> Result {
        let mut signals = client.signals(&[INPUT, ADC]).await?;
        // Fails now if there is no daemon, rather than waiting for ever.
        client.get::<i64>(INPUT, "Position").await?;
        remark("watching keys, knob and ADC");
        if self.persist {
            self.format
                .report(&json!({ "event": "ready" }), ["ready".into()])?;
        }
        let mut seen = 0;
        while self.count.is_none_or(|count| seen < count) {
            let (name, signal) = signals.next().await?;
            if let Some((json, line)) = describe(&name, &signal) {
                self.format.report(&json, [line])?;
                seen += 1;
            }
        }
        Ok(())
    }
}

fn describe(name: &str, signal: &Message) -> Option<(Value, String)> {
    let body = signal.body();
    Some(match name {
        "Key" => {
            let (name, action): (String, String) = body.deserialize().ok()?;
            (
                json!({ "event": "key", "name": name, "action": action }),
                format!("key {name} {action}"),
            )
        }
        "Encoder" => {
            let detents: i32 = body.deserialize().ok()?;
            (
                json!({ "event": "encoder", "detents": detents }),
                format!("encoder {detents:+}"),
            )
        }
        "Changed" => {
            let (name, value, raw): (String, f64, u8) = body.deserialize().ok()?;
            let json = json!({ "event": "adc", "name": name, "value": value, "raw": raw });
            (json, format!("adc {name} {}", rounded(value, 2)))
        }
        _ => return None,
    })
}
