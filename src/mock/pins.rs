//! The mock's lines, and a SPI controller with the quirks of a Pi's.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::time::{Duration, Instant};

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, InputPin, OutputPin};
use rustix::io::Errno;

use super::Mock;
use crate::board::{Board, BusLines};
use crate::sim::Pin;
use crate::wire::{
    BitBang, BitReversal, Controller, Delay, Error, InputLine, Interrupt, Line, Mode, OutputLine,
    Platform, Role, Transfer, is_auxiliary_spi,
};

/// What fits spidev's buffer on arm64.
const MOST_TRANSFERS: usize = 32;
/// From the kernel's own chip select to the first clock; less than it really takes.
const OWN_CS_SETUP_NS: u32 = 1_000;

pub struct Pins {
    mock: Mock,
    has_own_cs: bool,
    has_lsb_first: bool,
    is_auxiliary: bool,
    power_active_high: bool,
}

impl Pins {
    pub fn new(mock: Mock, board: &Board) -> Self {
        Self {
            mock,
            has_own_cs: board.chips[0].cs.is_none(),
            // No Pi has it, so the mock pretends only where the board insists.
            has_lsb_first: board.bus.bit_reversal == BitReversal::Hardware,
            is_auxiliary: matches!(&board.bus.lines, BusLines::Spi(path) if is_auxiliary_spi(path)),
            power_active_high: board.bus.power_active_high,
        }
    }

    /// The bench's supply switch is active high.
    fn is_inverted(&self, pin: Pin) -> bool {
        pin == Pin::Supply && !self.power_active_high
    }

    fn line(&self, pin: Pin, can_fail: bool) -> OutputLine {
        Box::new(Driven {
            mock: self.mock.clone(),
            pin,
            is_inverted: self.is_inverted(pin),
            can_fail,
        })
    }
}

impl Platform for Pins {
    fn spi(&mut self, _: &Path) -> Result<Box<dyn Controller>, Error> {
        let (clock, data) = (self.line(Pin::Clock, false), self.line(Pin::Data, false));
        let data_in = Box::new(DataIn(self.mock.clone()));
        Ok(Box::new(PiController {
            mock: self.mock.clone(),
            lines: BitBang::new(clock, data, Some(data_in), self.delay()),
            mode: Mode::default(),
            has_own_cs: self.has_own_cs,
            has_lsb_first: self.has_lsb_first,
            is_auxiliary: self.is_auxiliary,
        }))
    }

    fn output(&mut self, role: Role, line: &Line, high: bool) -> Result<OutputLine, Error> {
        let pin = match role {
            Role::Clock => Pin::Clock,
            Role::Data => Pin::Data,
            Role::Power => Pin::Supply,
            Role::Cs(chip) => Pin::Cs(chip),
            Role::Reset(chip) => Pin::Reset(chip),
            Role::DataIn | Role::Int(_) => {
                return Err(Error::Failed(format!("{line} is an input")));
            }
        };
        self.mock
            .state()
            .bench
            .preset(pin, high != self.is_inverted(pin));
        Ok(self.line(pin, pin == Pin::Clock))
    }

    fn input(&mut self, _: Role, _: &Line) -> Result<InputLine, Error> {
        Ok(Box::new(DataIn(self.mock.clone())))
    }

    fn open_drain(&mut self, line: &Line) -> Result<(OutputLine, InputLine), Error> {
        Ok((
            self.output(Role::Data, line, true)?,
            self.input(Role::DataIn, line)?,
        ))
    }

    fn interrupt(&mut self, role: Role, line: &Line) -> Result<Box<dyn Interrupt>, Error> {
        let Role::Int(chip) = role else {
            return Err(Error::Failed(format!("{line} is no INT")));
        };
        Ok(Box::new(Int {
            mock: self.mock.clone(),
            chip,
        }))
    }

    fn delay(&self) -> Delay {
        Box::new(self.mock.clone())
    }
}

impl Mock {
    /// Uses up one planned failure, if there is one.
    fn fails_now(&self) -> bool {
        let mut state = self.state();
        let fails = state.failures > 0;
        state.failures -= u64::from(fails);
        fails
    }

    fn excuse_frames(&self) {
        let bench = &mut self.state().bench;
        (0..bench.chips()).for_each(|chip| bench.fail_transfer(chip));
    }
}

impl DelayNs for Mock {
    fn delay_ns(&mut self, ns: u32) {
        let mut state = self.state();
        state.wire_ns += u64::from(ns);
        *state.busy_until.get_or_insert_with(Instant::now) += Duration::from_nanos(ns.into());
        state.bench.advance(ns.into());
    }
}

struct PiController {
    mock: Mock,
    lines: BitBang,
    mode: Mode,
    has_own_cs: bool,
    has_lsb_first: bool,
    is_auxiliary: bool,
}

impl PiController {
    fn set_own_cs(&mut self, selected: bool) {
        if self.has_own_cs {
            self.mock.state().bench.set(Pin::Cs(0), !selected);
        }
    }
}

impl Controller for PiController {
    fn configure(&mut self, mode: Mode) -> io::Result<()> {
        let lacks_order = mode.lsb_first && !self.has_lsb_first;
        if lacks_order || (mode.sample_on_trailing && self.is_auxiliary) {
            return Err(Errno::INVAL.into());
        }
        self.mode = mode;
        Ok(())
    }

    fn message(&mut self, transfers: &mut [Transfer], hold_cs: bool) -> io::Result<()> {
        self.mock.state().ioctls += 1;
        if transfers.len() > MOST_TRANSFERS {
            return Err(Errno::MSGSIZE.into());
        }
        self.set_own_cs(true);
        if self.has_own_cs {
            self.mock.delay_ns(OWN_CS_SETUP_NS);
        }
        // The clock goes to its idle level only now, with the chip selected.
        self.lines.configure(self.mode)?;

        let fails = self.mock.fails_now();
        let sent = if fails {
            transfers.len() / 2
        } else {
            transfers.len()
        };
        self.lines.message(&mut transfers[..sent], false)?;
        if fails {
            self.mock.excuse_frames();
        }
        self.set_own_cs(hold_cs && !fails);
        if self.is_auxiliary {
            // It is reset after every message, which drops the clock whatever the mode.
            self.lines.configure(Mode::default())?;
        }
        if fails { Err(Errno::IO.into()) } else { Ok(()) }
    }
}

struct Driven {
    mock: Mock,
    pin: Pin,
    is_inverted: bool,
    can_fail: bool,
}

impl Driven {
    fn set(&mut self, level: bool) -> Result<(), Error> {
        if self.can_fail && self.mock.fails_now() {
            self.mock.excuse_frames();
            return Err(Error::Failed("the clock line failed".into()));
        }
        self.mock
            .state()
            .bench
            .set(self.pin, level != self.is_inverted);
        Ok(())
    }
}

impl Drop for Driven {
    /// A mainline kernel makes a released line an input, and most of a Pi's are pulled down.
    fn drop(&mut self) {
        if let Pin::Reset(_) = self.pin {
            self.mock.state().bench.set(self.pin, false);
        }
    }
}

impl ErrorType for Driven {
    type Error = Error;
}

impl OutputPin for Driven {
    fn set_low(&mut self) -> Result<(), Error> {
        self.set(false)
    }

    fn set_high(&mut self) -> Result<(), Error> {
        self.set(true)
    }
}

struct DataIn(Mock);

impl ErrorType for DataIn {
    type Error = Error;
}

impl InputPin for DataIn {
    fn is_high(&mut self) -> Result<bool, Error> {
        Ok(self.0.state().bench.sample_data())
    }

    fn is_low(&mut self) -> Result<bool, Error> {
        self.is_high().map(|high| !high)
    }
}

struct Int {
    mock: Mock,
    chip: usize,
}

impl Interrupt for Int {
    fn fd(&self) -> BorrowedFd<'_> {
        self.mock.int_edge.as_fd()
    }

    fn is_high(&mut self) -> Result<bool, Error> {
        let _none_waiting = rustix::io::read(&self.mock.int_edge, &mut [0; 8]);
        Ok(self.mock.state().bench.int(self.chip))
    }
}
