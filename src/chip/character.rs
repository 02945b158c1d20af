//! The ML9209 and the MSM9201: one design with two command tables.
//!
//! DCRAM holds a character code for each grid. Codes 0 to 15 name patterns in
//! CGRAM, which is how any wiring and any glyph can be shown.

use std::ops::RangeInclusive;

use embedded_hal::spi::{Operation, SpiDevice};

use super::shadow::{Ram, Register};
use super::slots::{Rom, Slots};
use super::{ChipFrame, Driver, Test, duty};
use crate::wire::Error;

/// tDOFF is 8 us. One more is margin, and the kernel still spins for it.
const DATA_PROCESSING_NS: u32 = 9_000;

/// The L and H bits of "all display lights ON/OFF".
const NORMAL: u8 = 0b00;
const ALL_OFF: u8 = 0b01;
const ALL_ON: u8 = 0b10;

/// First bytes, as the datasheet's command list gives them.
pub struct Commands {
    pub slots: u8,
    pub dcram: u8,
    pub cgram: u8,
    pub adram: u8,
    pub ports: Option<u8>,
    pub duty: u8,
    pub digits: u8,
    pub lights: u8,
    /// The sixteenths that light the tube.
    pub duty_range: RangeInclusive<u16>,
    pub duty_bits: fn(u16) -> u8,
    pub fewest_digits: usize,
    pub digits_bits: fn(usize) -> u8,
    /// SEG1 onwards as the bytes of one CGRAM pattern.
    pub pattern: fn(u64) -> Vec<u8>,
}

#[derive(Default)]
struct Shadow {
    cgram: Ram<u64>,
    dcram: Ram<u8>,
    adram: Ram<u8>,
    ports: Register<u8>,
    duty: Register<u8>,
    digits: Register<u8>,
    lights: Register<u8>,
}

pub struct CharacterChip<S> {
    spi: S,
    commands: &'static Commands,
    slots: Slots,
    shadow: Shadow,
}

impl<S: SpiDevice<Error = Error>> CharacterChip<S> {
    pub fn new(spi: S, commands: &'static Commands, rom: Rom) -> Self {
        Self {
            spi,
            commands,
            slots: Slots::new(commands.slots, rom),
            shadow: Shadow::default(),
        }
    }

    fn write_ram(&mut self, frame: &ChipFrame, digits: usize) -> Result<(), Error> {
        let (spi, commands, shadow) = (&mut self.spi, self.commands, &mut self.shadow);
        let rows = (0..digits).map(|grid| frame.row(grid));
        let (patterns, symbols): (Vec<u64>, Vec<u8>) = rows.map(|r| (r.segments, r.ad)).unzip();
        let mut codes = self.slots.assign(&patterns, |grid| frame.is_text(grid));
        if let Some(Test::RomCode(code)) = frame.test {
            codes.fill(code);
        }

        shadow.cgram.update(self.slots.patterns(), 0, |at, run| {
            let patterns: Vec<_> = run.iter().copied().map(commands.pattern).collect();
            burst(spi, commands.cgram | at, patterns.iter().map(Vec::as_slice))
        })?;
        shadow.dcram.update(&codes, 1, |at, run| {
            burst(spi, commands.dcram | at, run.chunks(1))
        })?;
        shadow.adram.update(&symbols, 1, |at, run| {
            burst(spi, commands.adram | at, run.chunks(1))
        })
    }

    fn write_all(&mut self, frame: &ChipFrame) -> Result<(), Error> {
        let commands = self.commands;
        let digits = frame.rows.len().max(commands.fewest_digits);
        let digits_command = commands.digits | (commands.digits_bits)(digits);

        // The number of digits is set before the display is turned on.
        let known_digits = self.shadow.digits.known();
        if frame.is_dark() || known_digits.is_some_and(|known| known != digits_command) {
            let off = commands.lights | ALL_OFF;
            set(&mut self.spi, &mut self.shadow.lights, off)?;
        }
        self.write_ram(frame, digits)?;

        let (spi, shadow) = (&mut self.spi, &mut self.shadow);
        set(spi, &mut shadow.digits, digits_command)?;
        if let Some(ports) = commands.ports {
            set(spi, &mut shadow.ports, ports | frame.ports)?;
        }
        if frame.is_dark() {
            return Ok(());
        }
        let sixteenths = duty(frame.brightness, commands.duty_range.clone());
        let duty_command = commands.duty | (commands.duty_bits)(sixteenths);
        set(spi, &mut shadow.duty, duty_command)?;
        let lights = match frame.test {
            Some(Test::AllOn) => ALL_ON,
            _ => NORMAL,
        };
        set(spi, &mut shadow.lights, commands.lights | lights)
    }
}

impl<S: SpiDevice<Error = Error>> Driver for CharacterChip<S> {
    fn show(&mut self, frame: &ChipFrame) -> Result<(), Error> {
        self.write_all(frame).inspect_err(|_| self.forget())
    }

    fn forget(&mut self) {
        self.shadow = Shadow::default();
    }
}

/// A one-byte command.
fn set(
    spi: &mut impl SpiDevice<Error = Error>,
    register: &mut Register<u8>,
    command: u8,
) -> Result<(), Error> {
    register.update(command, |command| spi.write(&[command]))
}

/// A RAM write. The chip needs time after each item, but not inside one.
fn burst<'a>(
    spi: &mut impl SpiDevice<Error = Error>,
    command: u8,
    items: impl Iterator<Item = &'a [u8]>,
) -> Result<(), Error> {
    let command = [command];
    let mut operations = vec![Operation::Write(&command)];
    for item in items {
        operations.push(Operation::DelayNs(DATA_PROCESSING_NS));
        operations.push(Operation::Write(item));
    }
    spi.transaction(&mut operations)
}
