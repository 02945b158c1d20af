//! One clock and data pair, shared by chips that each have their own timing.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use embedded_hal::spi::{ErrorType, Operation, SpiDevice};

use super::{Controller, Delay, Error, Mode, OutputLine, Transfer};

/// On arm64 spidev rounds each buffer up to 128 bytes of a 4,096-byte pool.
const MOST_TRANSFERS: usize = 32;

/// Who puts the least significant bit first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BitReversal {
    #[default]
    Auto,
    Hardware,
    Software,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Rising,
    Falling,
}

/// How one chip wants its frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub hz: u32,
    pub lsb_first: bool,
    /// The edge on which the chip takes a bit.
    pub edge: Edge,
    pub cs_active_high: bool,
    /// From CS on to the first clock.
    pub cs_setup_ns: u32,
    /// From the last clock to CS off.
    pub cs_hold_ns: u32,
    /// From CS off to the next CS on.
    pub cs_off_ns: u32,
    /// From a clock edge until the bit that the chip sends is valid.
    pub output_delay_ns: u32,
}

impl Link {
    /// Bits are read on the edge after the one that puts them out, so half a period
    /// must cover the chip's output delay, with a quarter to spare.
    fn read_hz(&self) -> u32 {
        let fastest = 400_000_000_u32.checked_div(self.output_delay_ns);
        fastest.map_or(self.hz, |fastest| fastest.min(self.hz))
    }
}

#[derive(Clone)]
pub struct Bus(Rc<RefCell<Shared>>);

struct Shared {
    name: String,
    controller: Box<dyn Controller>,
    delay: Delay,
    idle_high: bool,
    reverses_bits: bool,
    has_trailing_modes: bool,
    /// Unknown at first, and after a failure.
    mode: Option<Mode>,
}

impl Bus {
    /// Finds out which modes the controller has. Nothing is sent.
    pub fn new(
        name: String,
        mut controller: Box<dyn Controller>,
        delay: Delay,
        reversal: BitReversal,
        idle_high: bool,
    ) -> Result<Self, Error> {
        let mut accepts = |sample_on_trailing, lsb_first| {
            let mode = Mode {
                idle_high: idle_high && sample_on_trailing,
                sample_on_trailing,
                lsb_first,
            };
            match controller.configure(mode) {
                Ok(()) => Ok(true),
                Err(error) if error.kind() == io::ErrorKind::InvalidInput => Ok(false),
                Err(error) => Err(Error::Failed(format!(
                    "cannot set the SPI mode of {name}: {error}"
                ))),
            }
        };
        let reverses_bits = reversal != BitReversal::Software && accepts(false, true)?;
        let has_trailing_modes = accepts(true, false)?;
        if reversal == BitReversal::Hardware && !reverses_bits {
            return Err(Error::Failed(format!(
                "{name} cannot send the least significant bit first, as no Pi can; \
                 take `bit_reversal = \"hardware\"` out of the board file"
            )));
        }
        Ok(Self(Rc::new(RefCell::new(Shared {
            name,
            controller,
            delay,
            idle_high,
            reverses_bits,
            has_trailing_modes,
            mode: None,
        }))))
    }

    /// Who reverses the bits, as it turned out.
    pub fn bit_reversal(&self) -> &'static str {
        if self.0.borrow().reverses_bits {
            "hardware"
        } else {
            "software"
        }
    }

    /// One chip. Without `cs` it hangs on the controller's own chip select.
    pub fn device(&self, link: Link, cs: Option<OutputLine>) -> Device {
        Device {
            bus: self.clone(),
            link,
            cs,
        }
    }
}

impl Shared {
    /// The mode that samples on `edge`, at the wanted idle level if there is one.
    fn mode_for(&self, edge: Edge, lsb_first: bool) -> Mode {
        let falling = edge == Edge::Falling;
        let sample_on_trailing = falling != self.idle_high && self.has_trailing_modes;
        Mode {
            idle_high: falling != sample_on_trailing,
            sample_on_trailing,
            lsb_first: lsb_first && self.reverses_bits,
        }
    }

    fn send(&mut self, transfers: &mut [Transfer]) -> io::Result<()> {
        let mut messages = transfers.chunks_mut(MOST_TRANSFERS).peekable();
        while let Some(message) = messages.next() {
            self.controller
                .message(message, messages.peek().is_some())?;
        }
        Ok(())
    }

    fn failure(&mut self, error: &io::Error) -> Error {
        self.mode = None;
        Error::Failed(format!("a transfer on {} failed: {error}", self.name))
    }
}

/// One chip on a [`Bus`]. A transaction is one CS frame.
///
/// A frame of one `Read` is answered by the chip: it puts each bit out after a
/// rising edge, and we take it before the next. We send ones meanwhile, so
/// that a silent chip reads as all ones.
pub struct Device {
    bus: Bus,
    link: Link,
    cs: Option<OutputLine>,
}

impl Device {
    fn enter(&self, bus: &mut Shared, mode: Mode) -> io::Result<()> {
        if bus.mode == Some(mode) {
            return Ok(());
        }
        bus.controller.configure(mode)?;
        if self.cs.is_some() {
            // The clock goes to its idle level only with the first transfer,
            // and a selected chip would take that edge for a bit.
            bus.send(&mut [transfer(&[0], self.link.hz)])?;
        }
        bus.mode = Some(mode);
        Ok(())
    }

    /// Sends one frame, and leaves the received bytes in `transfers`.
    fn frame(&mut self, edge: Edge, transfers: &mut [Transfer]) -> Result<(), Error> {
        let link = self.link;
        let shared = Rc::clone(&self.bus.0);
        let bus = &mut *shared.borrow_mut();
        let mode = bus.mode_for(edge, link.lsb_first);
        self.enter(bus, mode).map_err(|error| bus.failure(&error))?;

        let reverse = |transfers: &mut [Transfer]| {
            if link.lsb_first && !mode.lsb_first {
                let bytes = transfers.iter_mut().flat_map(|each| &mut each.data);
                bytes.for_each(|byte| *byte = byte.reverse_bits());
            }
        };
        reverse(transfers);
        let sent = if let Some(cs) = &mut self.cs {
            cs.set_state(link.cs_active_high.into())?;
            bus.delay.delay_ns(link.cs_setup_ns);
            let sent = bus.send(transfers);
            bus.delay.delay_ns(link.cs_hold_ns);
            cs.set_state((!link.cs_active_high).into())?;
            sent
        } else {
            pause_after(transfers, link.cs_hold_ns);
            bus.send(transfers)
        };
        bus.delay.delay_ns(link.cs_off_ns);
        reverse(transfers);
        sent.map_err(|error| bus.failure(&error))
    }

    fn answer(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        let bus = self.bus.0.borrow();
        // Without CPHA the falling edge needs a clock that idles high, and the controllers
        // that lack it also drop their clock between messages. There each bit is taken on
        // the rising edge that ends it, as the next stage of a shift register would.
        let edge = if bus.has_trailing_modes {
            Edge::Falling
        } else {
            Edge::Rising
        };
        // Where the first sample comes before the first bit, a byte more is clocked.
        let early = edge == Edge::Rising || bus.mode_for(edge, true).idle_high;
        drop(bus);
        let ones = vec![0xFF; bytes.len() + usize::from(early)];
        let mut transfers = [transfer(&ones, self.link.read_hz())];
        self.frame(edge, &mut transfers)?;
        let received = &transfers[0].data;
        for (index, byte) in bytes.iter_mut().enumerate() {
            *byte = match (early, self.link.lsb_first) {
                (false, _) => received[index],
                (true, true) => received[index] >> 1 | received[index + 1] << 7,
                (true, false) => received[index] << 1 | received[index + 1] >> 7,
            };
        }
        Ok(())
    }
}

fn transfer(data: &[u8], hz: u32) -> Transfer {
    Transfer {
        data: data.to_vec(),
        hz,
        pause_us: 0,
    }
}

fn pause_after(transfers: &mut [Transfer], ns: u32) {
    if let Some(last) = transfers.last_mut() {
        let us = u16::try_from(ns.div_ceil(1000)).unwrap_or(u16::MAX);
        last.pause_us = last.pause_us.saturating_add(us);
    }
}

impl ErrorType for Device {
    type Error = Error;
}

impl SpiDevice for Device {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Error> {
        if let [Operation::Read(bytes)] = operations {
            return self.answer(bytes);
        }
        let mut transfers = Vec::new();
        for operation in operations.iter() {
            match operation {
                Operation::Write(bytes) => transfers.push(transfer(bytes, self.link.hz)),
                Operation::TransferInPlace(bytes) => {
                    transfers.push(transfer(bytes, self.link.read_hz()))
                }
                Operation::DelayNs(ns) => pause_after(&mut transfers, *ns),
                Operation::Read(_) | Operation::Transfer(..) => {
                    return Err(Error::Failed("a read must be a frame of its own".into()));
                }
            }
        }
        self.frame(self.link.edge, &mut transfers)?;

        let clocked = operations.iter_mut();
        let clocked = clocked.filter(|operation| !matches!(operation, Operation::DelayNs(_)));
        for (operation, transfer) in clocked.zip(&transfers) {
            if let Operation::TransferInPlace(bytes) = operation {
                bytes.copy_from_slice(&transfer.data);
            }
        }
        Ok(())
    }
}
