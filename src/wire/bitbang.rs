//! A SPI controller made of plain lines.

use std::io;

use super::{Controller, Delay, Error, InputLine, Mode, OutputLine, Transfer};

pub struct BitBang {
    clock: OutputLine,
    data: OutputLine,
    data_in: Option<InputLine>,
    delay: Delay,
    mode: Mode,
    /// Known once written; each write that it saves is a system call.
    data_level: Option<bool>,
}

impl BitBang {
    pub fn new(
        clock: OutputLine,
        data: OutputLine,
        data_in: Option<InputLine>,
        delay: Delay,
    ) -> Self {
        Self {
            clock,
            data,
            data_in,
            delay,
            mode: Mode::default(),
            data_level: None,
        }
    }

    fn exchange_byte(&mut self, byte: u8, half_period_ns: u32) -> Result<u8, Error> {
        let mut received = 0;
        for step in 0..8 {
            let bit = if self.mode.lsb_first { step } else { 7 - step };
            let level = self.exchange_bit(byte >> bit & 1 == 1, half_period_ns)?;
            received |= u8::from(level) << bit;
        }
        Ok(received)
    }

    fn exchange_bit(&mut self, level: bool, half_period_ns: u32) -> Result<bool, Error> {
        let idle = self.mode.idle_high;
        let trailing = self.mode.sample_on_trailing;
        if trailing {
            self.clock.set_state((!idle).into())?;
        }
        if self.data_level.take() != Some(level) {
            self.data.set_state(level.into())?;
        }
        self.data_level = Some(level);
        self.delay.delay_ns(half_period_ns);

        let received = match &mut self.data_in {
            Some(line) => line.is_high()?,
            None => false,
        };
        self.clock.set_state((idle == trailing).into())?;
        self.delay.delay_ns(half_period_ns);
        if !trailing {
            self.clock.set_state(idle.into())?;
        }
        Ok(received)
    }
}

impl Controller for BitBang {
    fn configure(&mut self, mode: Mode) -> io::Result<()> {
        self.mode = mode;
        let idle = mode.idle_high.into();
        self.clock.set_state(idle).map_err(io::Error::other)
    }

    fn message(&mut self, transfers: &mut [Transfer], _hold_cs: bool) -> io::Result<()> {
        for transfer in transfers {
            let half_period_ns = 500_000_000_u32.div_ceil(transfer.hz);
            for byte in &mut transfer.data {
                let received = self.exchange_byte(*byte, half_period_ns);
                *byte = received.map_err(io::Error::other)?;
            }
            self.delay.delay_us(transfer.pause_us.into());
        }
        Ok(())
    }
}
