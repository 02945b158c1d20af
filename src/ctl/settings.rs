//! `brightness`, `power`, `icon`, `meter` and `glyph`.

use clap::{Args, ValueEnum};
use serde_json::json;

use super::output::{Format, rounded};
use super::{Client, Result, lines, numbers};
use crate::dbus::names::DISPLAY;

#[derive(Clone, Copy)]
enum Level {
    To(f64),
    By(f64),
}

fn level(typed: &str) -> std::result::Result<Level, String> {
    let typed = typed.trim();
    if let Some(more) = typed.strip_prefix('+') {
        numbers::percent(more).map(Level::By)
    } else if let Some(less) = typed.strip_prefix(['-', '−']) {
        numbers::percent(less).map(|less| Level::By(-less))
    } else {
        numbers::percent(typed).map(Level::To)
    }
}

#[derive(Args)]
pub struct Brightness {
    /// 0 to 100, or a step such as +10 or -10
    #[arg(allow_hyphen_values = true, value_parser = level)]
    level: Option<Level>,
    /// Take this long to get there
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, requires = "level")]
    fade: Option<f64>,
    #[command(flatten)]
    format: Format,
}

impl Brightness {
    pub async fn run(self, client: &Client) -> Result {
        let present = client.get::<f64>(DISPLAY, "Brightness");
        let level = match self.level {
            Some(Level::To(level)) => level,
            Some(Level::By(step)) => (present.await? + step).clamp(0.0, 100.0),
            None => {
                let level = present.await?;
                return self.format.report(
                    &json!({ "brightness": level }),
                    [rounded(level, 1).to_string()],
                );
            }
        };
        match self.fade {
            Some(seconds) => client.display("Fade", &(level, seconds)).await,
            None => client.set("Brightness", level).await,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Switch {
    On,
    Off,
    Toggle,
}

#[derive(Args)]
pub struct Power {
    /// Off darkens the tube, and keeps the text
    #[arg(ignore_case = true)]
    state: Option<Switch>,
    #[command(flatten)]
    format: Format,
}

impl Power {
    pub async fn run(self, client: &Client) -> Result {
        let present = client.get::<bool>(DISPLAY, "Power");
        match self.state {
            Some(Switch::On) => client.set("Power", true).await,
            Some(Switch::Off) => client.set("Power", false).await,
            Some(Switch::Toggle) => client.set("Power", !present.await?).await,
            None => {
                let on = present.await?;
                self.format.report(
                    &json!({ "power": on }),
                    [if on { "on" } else { "off" }.into()],
                )
            }
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum IconState {
    On,
    Off,
    Blink,
}

#[derive(Args)]
pub struct Icon {
    /// Its name in the board file; left out, all are listed
    name: Option<String>,
    /// What it should do
    #[arg(default_value = "on", ignore_case = true)]
    state: IconState,
    #[command(flatten)]
    format: Format,
}

impl Icon {
    pub async fn run(self, client: &Client) -> Result {
        match (self.name, self.state) {
            (Some(name), IconState::On) => client.display("SetIcon", &(name, true)).await,
            (Some(name), IconState::Off) => client.display("SetIcon", &(name, false)).await,
            (Some(name), IconState::Blink) => client.display("BlinkIcon", &name).await,
            (None, _) => {
                let icons: Vec<(String, String)> = client.get(DISPLAY, "Icons").await?;
                let lines = icons.iter().map(|(name, state)| format!("{name} {state}"));
                self.format
                    .report(&json!({ "icons": icons_json(&icons) }), lines)
            }
        }
    }
}

pub fn icons_json(icons: &[(String, String)]) -> serde_json::Value {
    icons
        .iter()
        .map(|(name, state)| json!({ "name": name, "state": state }))
        .collect()
}

#[derive(Clone, Copy)]
enum Filling {
    Level(f64),
    Spin,
}

fn filling(typed: &str) -> std::result::Result<Filling, String> {
    if typed.trim().eq_ignore_ascii_case("spin") {
        return Ok(Filling::Spin);
    }
    numbers::percent(typed).map(Filling::Level)
}

#[derive(Clone, Copy)]
enum Feed {
    Once(Filling),
    Stdin,
}

#[derive(Args)]
pub struct Meter {
    /// A meter's name in the board file, or a field's
    name: String,
    /// 0 to 100, or `spin` to turn a disc; `-` follows standard input, one of these a line
    #[arg(allow_negative_numbers = true, value_parser = |typed: &str| match typed {
        "-" => Ok(Feed::Stdin),
        _ => filling(typed).map(Feed::Once),
    })]
    level: Feed,
}

impl Meter {
    pub async fn run(self, client: &Client) -> Result {
        let send = async |filling: Filling| match filling {
            Filling::Level(level) => client.display("SetMeter", &(&self.name, level)).await,
            Filling::Spin => client.display("SpinMeter", &self.name).await,
        };
        match self.level {
            Feed::Once(filling) => send(filling).await,
            Feed::Stdin => {
                lines::follow(async |line| match filling(&line) {
                    Ok(filling) => send(filling).await,
                    Err(_) if line.trim().is_empty() => Ok(()),
                    Err(cause) => Err(format!("{line:?} is no level: {cause}").into()),
                })
                .await
            }
        }
    }
}

#[derive(Args)]
pub struct Glyph {
    /// The character
    #[arg(allow_hyphen_values = true)]
    character: String,
    /// Segment names (a b g1), or seven rows of dots (.#.#. #####); none undoes it
    shape: Vec<String>,
}

impl Glyph {
    pub async fn run(self, client: &Client) -> Result {
        client
            .display("DefineGlyph", &(self.character, self.shape.join(" ")))
            .await
    }
}
