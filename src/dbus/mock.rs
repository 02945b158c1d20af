//! `io.vfdd1.Mock`.

use std::collections::BTreeMap;
use std::time::Instant;

use zbus::interface;

use super::error::Result;
use super::options;
use crate::chip::{Grid, Pin};
use crate::mock::{self, Fault};
use crate::service::{Handle, NamedOutput};

pub struct Mock {
    pub mock: mock::Mock,
    pub service: Handle,
}

#[interface(name = "io.vfdd1.Mock")]
impl Mock {
    /// Closes or opens a key's contact: one of the board file's, or a place such as "r2c3".
    async fn set_key(&self, name: &str, down: bool) -> Result<()> {
        Ok(self
            .mock
            .press(&self.service.status().board, name, down)
            .await?)
    }

    /// Turns the knob by up to 200 detents, clockwise positive.
    async fn turn(&self, detents: i32) -> Result<()> {
        Ok(self
            .mock
            .turn(&self.service.status().board, detents)
            .await?)
    }

    /// Puts a voltage on a channel, counted from 1.
    fn set_adc(&self, channel: u8, raw: u8) -> Result<()> {
        Ok(self
            .mock
            .set_adc(&self.service.status().board, channel, raw, Instant::now())?)
    }

    /// Starts or ends a fault: "transfer", "power", "scramble", "int-high",
    /// "int-low", "data-low" or "data-high".
    fn set_fault(&self, name: &str, on: bool) -> Result<()> {
        self.mock.set_fault(
            options::choice("fault", name, &Fault::NAMES)?,
            on,
            Instant::now(),
        );
        Ok(())
    }

    /// The outputs that the simulated chips light, named as for Probe.Light.
    #[zbus(out_args("outputs"))]
    fn lit(&self) -> (Vec<NamedOutput>,) {
        let board = &self.service.status().board;
        let mut outputs = Vec::new();
        for (chip, lit) in board.chips.iter().zip(self.mock.lit(board)) {
            for grid in (0..lit.rows.len() as u8).map(Grid) {
                let is_here = |pin: &Pin| grid == Grid(0) || !matches!(pin, Pin::Port(_));
                let pins = chip
                    .model
                    .pins()
                    .filter(|pin| is_here(pin) && lit.is_lit(grid, *pin));
                let number = chip.model.grid_number(grid).into();
                outputs
                    .extend(pins.map(|pin| (chip.name.clone(), number, chip.model.pin_name(pin))));
            }
        }
        (outputs,)
    }

    /// The datasheet rules that the drivers have broken, at most the first hundred,
    /// and any output that they have lit unasked.
    #[zbus(out_args("violations"))]
    fn violations(&self) -> (Vec<String>,) {
        (self.mock.violations(),)
    }

    /// Totals so far: "frames", "bits", "wire_ns", "ioctls" and "steps_lost".
    #[zbus(out_args("counters"))]
    fn counters(&self) -> (BTreeMap<String, u64>,) {
        (self
            .mock
            .counters()
            .into_iter()
            .map(|(name, count)| (name.into(), count))
            .collect(),)
    }
}
