//! Timed frames on spidev or on bit-banged lines.
//!
//! A [`Platform`] hands out a SPI controller and GPIO lines. A [`Bus`] shares
//! the controller between chips, and gives each an embedded-hal `SpiDevice`.

mod bitbang;
mod bus;
mod gpio;
mod header;
mod linux;
mod spi;

use std::fmt;
use std::io;
use std::os::fd::BorrowedFd;
use std::path::Path;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{self, InputPin, OutputPin};

pub use bitbang::{BitBang, SerialPins, exchange};
pub use bus::{BitReversal, Bus, Device, Edge, Link};
pub use header::{bus_of_header_line, is_auxiliary_spi, is_header_label, spi_pin_clash};
pub use linux::Linux;

/// What failed, on which device or line, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The device is missing or closed to us, which udev may yet change.
    #[error("{0}")]
    Absent(String),
    #[error("{0}")]
    Failed(String),
}

impl embedded_hal::spi::Error for Error {
    fn kind(&self) -> embedded_hal::spi::ErrorKind {
        embedded_hal::spi::ErrorKind::Other
    }
}

impl digital::Error for Error {
    fn kind(&self) -> digital::ErrorKind {
        digital::ErrorKind::Other
    }
}

/// A line of the gpiochip.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    Number(u32),
    Name(String),
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "GPIO {number}"),
            Self::Name(name) => write!(f, "line {name:?}"),
        }
    }
}

/// What a line is wired to. Chips are counted in the board file's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Clock,
    Data,
    DataIn,
    Power,
    Cs(usize),
    Reset(usize),
    Int(usize),
}

pub type OutputLine = Box<dyn OutputPin<Error = Error>>;
pub type InputLine = Box<dyn InputPin<Error = Error>>;
pub type Delay = Box<dyn DelayNs>;

/// An input whose rising edge can be slept on.
pub trait Interrupt {
    /// Readable once the line has risen.
    fn fd(&self) -> BorrowedFd<'_>;
    /// Forgets the edges so far, then reads the level.
    fn is_high(&mut self) -> Result<bool, Error>;
}

/// Where controllers and lines come from: the kernel, or the mock.
pub trait Platform {
    fn spi(&mut self, path: &Path) -> Result<Box<dyn Controller>, Error>;
    /// Requests `line` at its idle level, so that the request makes no pulse.
    fn output(&mut self, role: Role, line: &Line, high: bool) -> Result<OutputLine, Error>;
    fn input(&mut self, role: Role, line: &Line) -> Result<InputLine, Error>;
    /// A data line for both ways, which is let go for a high.
    fn open_drain(&mut self, line: &Line) -> Result<(OutputLine, InputLine), Error>;
    /// The line is pulled up, so that a loose wire reads high and is noticed.
    fn interrupt(&mut self, role: Role, line: &Line) -> Result<Box<dyn Interrupt>, Error>;
    fn delay(&self) -> Delay;
}

/// A SPI mode and a bit order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    /// CPOL.
    pub idle_high: bool,
    /// CPHA.
    pub sample_on_trailing: bool,
    pub lsb_first: bool,
}

/// Bytes clocked out without a break, and replaced by those clocked in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transfer {
    pub data: Vec<u8>,
    pub hz: u32,
    pub pause_us: u16,
}

/// The clock and data lines, with the manners of a spidev node.
pub trait Controller {
    /// Fails with `InvalidInput` where the controller lacks the mode.
    fn configure(&mut self, mode: Mode) -> io::Result<()>;
    /// One ioctl. `hold_cs` keeps the controller's own CS active afterwards.
    fn message(&mut self, transfers: &mut [Transfer], hold_cs: bool) -> io::Result<()>;
}
