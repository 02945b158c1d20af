//! `mock`.

use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Subcommand, ValueEnum};
use serde_json::json;

use super::output::Format;
use super::{Client, Result};
use crate::chip::MODELS;
use crate::mock::Fault;

/// Long enough for a ladder to settle, and then for the release to be debounced.
const TAP: Duration = Duration::from_millis(120);

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum KeyMotion {
    Tap,
    #[value(alias = "down")]
    Press,
    #[value(alias = "up")]
    Release,
}

#[derive(Subcommand)]
pub enum Mock {
    /// Tap, press or release a key
    Key {
        /// Its name in the board file, or its place, such as r2c3
        name: String,
        /// What the finger does
        #[arg(default_value = "tap", ignore_case = true)]
        motion: KeyMotion,
    },
    /// Turn the knob
    Turn {
        /// Clockwise is positive
        #[arg(allow_negative_numbers = true)]
        detents: i32,
    },
    /// Put a voltage on an ADC channel
    Adc {
        /// Counted from 1
        #[arg(value_parser = clap::value_parser!(u8).range(1..=most_channels()))]
        channel: u8,
        /// 0 to 255
        raw: u8,
    },
    /// Start or end a hardware fault
    Fault {
        /// What breaks
        #[arg(value_parser = PossibleValuesParser::new(Fault::NAMES.map(|(name, _)| name)))]
        name: String,
        /// Whether it starts or ends
        #[arg(default_value = "on", value_parser = ["on", "off"])]
        state: String,
    },
    /// List the datasheet rules that the drivers have broken; exits 1 if any
    Violations(Format),
}

fn most_channels() -> i64 {
    let inputs = MODELS.iter().filter_map(|model| model.inputs);
    inputs.fold(0, |most, inputs| most.max(inputs.adc_channels.into()))
}

impl Mock {
    pub async fn run(self, client: &Client) -> Result {
        match self {
            Self::Key {
                name,
                motion: KeyMotion::Tap,
            } => {
                for down in [true, false] {
                    client.set_key(&name, down).await?;
                    tokio::time::sleep(TAP).await;
                }
                Ok(())
            }
            Self::Key { name, motion } => client.set_key(&name, motion == KeyMotion::Press).await,
            Self::Turn { detents } => client.turn(detents).await,
            Self::Adc { channel, raw } => client.set_adc(channel, raw).await,
            Self::Fault { name, state } => client.set_fault(&name, state == "on").await,
            Self::Violations(format) => {
                let broken = client.violations().await?;
                format.report(&json!({ "violations": broken }), broken.iter().cloned())?;
                match broken.len() {
                    0 => Ok(()),
                    count => {
                        Err(format!("{count} rules were broken; this is a bug in vfdd").into())
                    }
                }
            }
        }
    }
}
