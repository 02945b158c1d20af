//! `--trace`: the pins as a VCD file, on real hardware and on the mock alike.
//!
//! Lines are recorded when we set or read them. A SPI controller's clock and
//! data cannot be seen, so they are drawn from each transfer at its nominal rate.

#[cfg(test)]
mod tests;
mod vcd;

use std::fs::File;
use std::io::{self, BufWriter};
use std::os::fd::BorrowedFd;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, InputPin, OutputPin};

use crate::board::Board;
use crate::wire::{
    Controller, Delay, Error, InputLine, Interrupt, Line, Mode, OutputLine, Platform, Role,
    Transfer,
};
use vcd::Vcd;

#[derive(Clone)]
pub struct Trace(Arc<Mutex<Recorder>>);

struct Recorder {
    /// None once writing has failed.
    file: Option<Vcd<BufWriter<File>>>,
    roles: Vec<Role>,
    /// Whether the first chip hangs on the controller's own select.
    has_own_cs: bool,
    start: Instant,
    /// Nanoseconds. It follows the wall, but runs ahead by delays that the mock only simulates.
    time: u64,
    /// Simulated pins take no real time, so the wall is consulted only between frames.
    is_simulated: bool,
}

impl Trace {
    /// The pins are those of `board`; one that a reload adds is not recorded.
    pub fn create(path: &Path, board: &Board, is_simulated: bool) -> io::Result<Self> {
        let mut pins = vec![
            (Role::Clock, "clock".to_owned(), false),
            (Role::Data, "data".to_owned(), false),
        ];
        pins.extend(
            board
                .input_chip()
                .map(|_| (Role::DataIn, "data_in".to_owned(), false)),
        );
        pins.extend(board.bus.power.as_ref().map(|_| {
            (
                Role::Power,
                "power".to_owned(),
                !board.bus.power_active_high,
            )
        }));
        for (index, chip) in board.chips.iter().enumerate() {
            let name = |pin| format!("{pin}_{}", chip.name);
            pins.push((Role::Cs(index), name("cs"), !chip.link.cs_active_high));
            pins.extend(
                chip.reset
                    .as_ref()
                    .map(|_| (Role::Reset(index), name("reset"), true)),
            );
            pins.extend(
                chip.int
                    .as_ref()
                    .map(|_| (Role::Int(index), name("int"), false)),
            );
        }
        let levels = pins.iter().map(|(_, name, level)| (name, *level));
        let file = Vcd::new(BufWriter::new(File::create(path)?), levels)?;
        Ok(Self(Arc::new(Mutex::new(Recorder {
            file: Some(file),
            roles: pins.into_iter().map(|(role, ..)| role).collect(),
            has_own_cs: board.chips[0].cs.is_none(),
            start: Instant::now(),
            time: 0,
            is_simulated,
        }))))
    }

    pub fn wrap(&self, platform: Box<dyn Platform>) -> Box<dyn Platform> {
        Box::new(self.traced(platform, Role::Clock))
    }

    /// Makes what has been recorded a whole file.
    pub fn flush(&self) {
        self.recorder().write(Vcd::flush);
    }

    /// Notes the time that has passed since the last frame.
    pub fn catch_up(&self) {
        self.recorder().follow_wall();
    }

    fn recorder(&self) -> MutexGuard<'_, Recorder> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn traced<T>(&self, inner: T, role: Role) -> Traced<T> {
        Traced {
            inner,
            role,
            trace: self.clone(),
            mode: Mode::default(),
        }
    }

    fn note(&self, role: Role, level: bool) {
        let mut recorder = self.recorder();
        if !recorder.is_simulated {
            recorder.follow_wall();
        }
        recorder.set(role, level);
    }
}

impl Recorder {
    fn follow_wall(&mut self) {
        self.time = self
            .time
            .max(u64::try_from(self.start.elapsed().as_nanos()).unwrap_or(0));
    }

    fn write(&mut self, write: impl FnOnce(&mut Vcd<BufWriter<File>>) -> io::Result<()>) {
        if let Some(Err(error)) = self.file.as_mut().map(write) {
            tracing::error!("the trace ends here: {error}");
            self.file = None;
        }
    }

    fn set(&mut self, role: Role, level: bool) {
        let time = self.time;
        if let Some(pin) = self.roles.iter().position(|known| *known == role) {
            self.write(|file| file.set(time, pin, level));
        }
    }

    fn draw(&mut self, mode: Mode, sent: &Transfer, received: &Transfer) {
        let half_period = 500_000_000_u64.div_ceil(sent.hz.into());
        for (out, back) in sent.data.iter().zip(&received.data) {
            for step in 0..8 {
                let bit = if mode.lsb_first { step } else { 7 - step };
                self.set(Role::Clock, mode.idle_high != mode.sample_on_trailing);
                self.set(Role::Data, out >> bit & 1 == 1);
                self.set(Role::DataIn, back >> bit & 1 == 1);
                self.time += half_period;
                self.set(Role::Clock, mode.idle_high == mode.sample_on_trailing);
                self.time += half_period;
            }
        }
        self.set(Role::Clock, mode.idle_high);
        self.time += u64::from(sent.pause_us) * 1000;
    }

    fn set_own_cs(&mut self, selected: bool) {
        if self.has_own_cs {
            self.set(Role::Cs(0), !selected);
        }
    }
}

/// A platform, line, delay or controller whose use is recorded.
struct Traced<T> {
    inner: T,
    role: Role,
    trace: Trace,
    mode: Mode,
}

impl Platform for Traced<Box<dyn Platform>> {
    fn spi(&mut self, path: &Path) -> Result<Box<dyn Controller>, Error> {
        Ok(Box::new(
            self.trace.traced(self.inner.spi(path)?, Role::Clock),
        ))
    }

    fn output(&mut self, role: Role, line: &Line, high: bool) -> Result<OutputLine, Error> {
        let output = self.inner.output(role, line, high)?;
        self.trace.note(role, high);
        Ok(Box::new(self.trace.traced(output, role)))
    }

    fn input(&mut self, role: Role, line: &Line) -> Result<InputLine, Error> {
        Ok(Box::new(
            self.trace.traced(self.inner.input(role, line)?, role),
        ))
    }

    fn open_drain(&mut self, line: &Line) -> Result<(OutputLine, InputLine), Error> {
        let (output, input) = self.inner.open_drain(line)?;
        self.trace.note(Role::Data, true);
        let output = Box::new(self.trace.traced(output, Role::Data));
        Ok((output, Box::new(self.trace.traced(input, Role::DataIn))))
    }

    fn interrupt(&mut self, role: Role, line: &Line) -> Result<Box<dyn Interrupt>, Error> {
        Ok(Box::new(
            self.trace.traced(self.inner.interrupt(role, line)?, role),
        ))
    }

    fn delay(&self) -> Delay {
        Box::new(self.trace.traced(self.inner.delay(), Role::Clock))
    }
}

impl Controller for Traced<Box<dyn Controller>> {
    fn configure(&mut self, mode: Mode) -> io::Result<()> {
        self.inner.configure(mode).inspect(|()| self.mode = mode)
    }

    fn message(&mut self, transfers: &mut [Transfer], hold_cs: bool) -> io::Result<()> {
        let sent = transfers.to_vec();
        self.trace.note(Role::Clock, self.mode.idle_high);
        self.inner.message(transfers, hold_cs)?;
        let mut recorder = self.trace.recorder();
        recorder.set_own_cs(true);
        for (sent, received) in sent.iter().zip(transfers) {
            recorder.draw(self.mode, sent, received);
        }
        recorder.set_own_cs(hold_cs);
        Ok(())
    }
}

impl DelayNs for Traced<Delay> {
    fn delay_ns(&mut self, ns: u32) {
        self.inner.delay_ns(ns);
        self.trace.recorder().time += u64::from(ns);
    }
}

impl<T> ErrorType for Traced<T> {
    type Error = Error;
}

impl OutputPin for Traced<OutputLine> {
    fn set_low(&mut self) -> Result<(), Error> {
        self.inner
            .set_low()
            .inspect(|()| self.trace.note(self.role, false))
    }

    fn set_high(&mut self) -> Result<(), Error> {
        self.inner
            .set_high()
            .inspect(|()| self.trace.note(self.role, true))
    }
}

impl InputPin for Traced<InputLine> {
    fn is_high(&mut self) -> Result<bool, Error> {
        self.inner
            .is_high()
            .inspect(|high| self.trace.note(self.role, *high))
    }

    fn is_low(&mut self) -> Result<bool, Error> {
        self.is_high().map(|high| !high)
    }
}

impl Interrupt for Traced<Box<dyn Interrupt>> {
    fn fd(&self) -> BorrowedFd<'_> {
        self.inner.fd()
    }

    fn is_high(&mut self) -> Result<bool, Error> {
        self.inner
            .is_high()
            .inspect(|high| self.trace.note(self.role, *high))
    }
}
