//! Oki MSM9223: 2 or 3 grids of 27 segments, 5x5 keys, an encoder and an ADC.

use embedded_hal::spi::SpiDevice;

use super::ml9211::{DUTY_SHARES, Latches, encode, encode_dimming};
use super::{ADC_CHANNELS, ChipFrame, Driver, Model, Scanner, Switches};
use crate::wire::{Edge, Error, Link};

pub static MODEL: Model = Model {
    name: "msm9223",
    grids: 2..=3,
    segments: 27,
    ad_outputs: 0,
    ports: 0,
    first_number: 1,
    duty_shares: DUTY_SHARES,
    link: Link {
        hz: 1_000_000,
        lsb_first: true,
        edge: Edge::Rising,
        cs_active_high: true,
        cs_setup_ns: 400,       // tCSS
        cs_hold_ns: 400,        // tCSH
        cs_off_ns: 21_000,      // tCSL is 20 us
        output_delay_ns: 1_000, // tPD
    },
    link_is_known: true,
    has_reset: false,
    has_inputs: true,
    has_shift: false,
    rom_beyond: None,
    usual_cell: None,
    driver: |spi, _| Box::new(Msm9223::new(spi)),
};

const KEYSCAN_STOP: u8 = 5;
const SWITCH_DATA: u8 = 6;
const AD_DATA: u8 = 7;

const ALL_KEYS: u32 = (1 << 25) - 1;
const R1: u32 = 1 << 25;
const Q1_BIT: u32 = 26;

struct Msm9223<S> {
    display: Latches<S>,
    /// A crash or a failure may have come between the two frames of a read.
    may_be_answering: bool,
    dimming: u16,
}

impl<S: SpiDevice<Error = Error>> Msm9223<S> {
    fn new(spi: S) -> Self {
        Self {
            display: Latches::new(spi, MODEL.segments),
            may_be_answering: true,
            dimming: 0,
        }
    }

    /// Runs `frames` with the chip known to be listening.
    fn exchange<T>(
        &mut self,
        frames: impl FnOnce(&mut Latches<S>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.may_be_answering {
            // A chip that still owes an answer swallows this frame. To any
            // other it says nothing new.
            self.display.spi.write(&encode_dimming(self.dimming))?;
        }
        let result = frames(&mut self.display);
        self.may_be_answering = result.is_err();
        result.inspect_err(|_| self.forget())
    }

    fn read<const N: usize>(&mut self, mode: u8) -> Result<[u8; N], Error> {
        let mut echo = encode(0, 0, mode);
        let mut answer = [0; N];
        self.exchange(|display| {
            display.spi.transfer_in_place(&mut echo)?;
            display.spi.read(&mut answer)
        })?;
        // DATA is one pin, so our own mode bits come back on a healthy line.
        // All ones are also what a chip gives that missed the mode frame, and then
        // they were one more mode frame to it.
        self.may_be_answering = answer == [0xFF; N];
        for (byte, level) in [(0x00, "low"), (0xFF, "high")] {
            if echo.iter().chain(&answer).all(|each| *each == byte) {
                self.may_be_answering = true;
                self.forget();
                return Err(stuck(level));
            }
        }
        Ok(answer)
    }
}

fn stuck(level: &str) -> Error {
    Error::Failed(format!(
        "the MSM9223's data line is stuck {level}; check DATA I/O and its way back to the Pi, \
         or set `inputs = false` on a chip that is only written to"
    ))
}

impl<S: SpiDevice<Error = Error>> Driver for Msm9223<S> {
    fn show(&mut self, frame: &ChipFrame) -> Result<(), Error> {
        self.exchange(|display| display.show(frame))?;
        self.dimming = Latches::<S>::dimming_for(frame);
        Ok(())
    }

    fn forget(&mut self) {
        self.display.forget();
    }

    fn scanner(&mut self) -> Option<&mut dyn Scanner> {
        Some(self)
    }
}

impl<S: SpiDevice<Error = Error>> Scanner for Msm9223<S> {
    fn switches(&mut self) -> Result<Switches, Error> {
        let bits = u32::from_le_bytes(self.read(SWITCH_DATA)?);
        if bits & ALL_KEYS == ALL_KEYS {
            self.forget();
            let silent =
                "the MSM9223 does not answer; check its supply, and its CS and CLOCK lines";
            return Err(Error::Failed(silent.into()));
        }
        let count = (bits >> Q1_BIT & 0b111) as i8;
        Ok(Switches {
            keys: bits & ALL_KEYS,
            steps: if bits & R1 == 0 { count } else { -count },
        })
    }

    fn stop_scan(&mut self) -> Result<(), Error> {
        self.exchange(|display| display.spi.write(&encode(0, 0, KEYSCAN_STOP)))
    }

    fn adc(&mut self) -> Result<[u8; ADC_CHANNELS], Error> {
        self.read(AD_DATA)
    }
}
