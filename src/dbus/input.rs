//! `io.vfdd1.Input` and `io.vfdd1.Adc`.

use zbus::interface;
use zbus::object_server::SignalEmitter;

use super::error::Result;
use super::records::ChannelInfo;
use crate::service::Handle;

pub struct Input(pub Handle);

#[interface(name = "io.vfdd1.Input")]
impl Input {
    /// The action is "press", "release", "repeat" or "hold", and for a key
    /// with gestures also "click" or "double". A key that the
    /// board file does not name goes by its place, as in "r2c3".
    #[zbus(signal)]
    pub async fn key(emitter: &SignalEmitter<'_>, name: &str, action: &str) -> zbus::Result<()>;

    /// Detents since the last signal, clockwise positive.
    #[zbus(signal)]
    pub async fn encoder(emitter: &SignalEmitter<'_>, detents: i32) -> zbus::Result<()>;

    /// The keys that the board file names.
    #[zbus(property)]
    fn keys(&self) -> Vec<String> {
        self.0
            .status()
            .board
            .keys
            .iter()
            .map(|key| key.name.clone())
            .collect()
    }

    /// The keys that are down.
    #[zbus(property)]
    fn pressed_keys(&self) -> Vec<String> {
        self.0.status().pressed.clone()
    }

    /// The sum of all detents since the daemon started.
    #[zbus(property)]
    fn position(&self) -> i64 {
        self.0.status().position
    }
}

pub struct Adc(pub Handle);

#[interface(name = "io.vfdd1.Adc")]
impl Adc {
    /// Reads all channels now, raw: 255 is the chip's reference voltage.
    #[zbus(out_args("raw"))]
    async fn read(&self) -> Result<(Vec<u8>,)> {
        Ok((self.0.read_adc().await?,))
    }

    /// A channel that the board file names has moved by its threshold or more.
    #[zbus(signal)]
    pub async fn changed(
        emitter: &SignalEmitter<'_>,
        name: &str,
        value: f64,
        raw: u8,
    ) -> zbus::Result<()>;

    /// Each named channel: its name, number from 1, values at raw 0 and 255, and unit.
    #[zbus(property)]
    fn channels(&self) -> Vec<ChannelInfo> {
        let status = self.0.status();
        let channels = status.board.adc.iter().map(|adc| ChannelInfo {
            name: adc.name.clone(),
            number: adc.channel as u8 + 1,
            at_0: adc.scale[0],
            at_255: adc.scale[1],
            unit: adc.unit.clone(),
        });
        channels.collect()
    }
}
