//! The kernel's spidev.

use std::io;
use std::path::Path;

use rustix::fs::{FlockOperation, flock};
use spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::{Controller, Error, Mode, Transfer};

pub fn open(path: &Path) -> Result<Spidev, Error> {
    let shown = path.display();
    let spi = Spidev::open(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error::Absent(format!(
            "{shown} does not exist; on a Pi add `dtparam=spi=on` to /boot/firmware/config.txt \
             and reboot, or try `vfdd --mock`, which needs no hardware"
        )),
        io::ErrorKind::PermissionDenied => Error::Absent(format!(
            "no permission to open {shown}; run vfdd as a service, or as a member of the \
             group that owns the device (`spi` on a Pi)"
        )),
        _ => Error::Failed(format!("cannot open {shown}: {error}")),
    })?;
    // spidev lets anyone in, and two writers would garble each other's frames.
    flock(spi.inner(), FlockOperation::NonBlockingLockExclusive).map_err(|_| {
        Error::Failed(format!(
            "{shown} is in use by another vfdd; stop that one first (`systemctl stop vfdd`)"
        ))
    })?;
    Ok(spi)
}

impl Controller for Spidev {
    fn configure(&mut self, mode: Mode) -> io::Result<()> {
        // The bit order goes in the mode word: writing a mode clears it otherwise.
        let mut flags = SpiModeFlags::empty();
        flags.set(SpiModeFlags::SPI_CPOL, mode.idle_high);
        flags.set(SpiModeFlags::SPI_CPHA, mode.sample_on_trailing);
        flags.set(SpiModeFlags::SPI_LSB_FIRST, mode.lsb_first);
        Spidev::configure(self, SpidevOptions::new().bits_per_word(8).mode(flags))
    }

    fn message(&mut self, transfers: &mut [Transfer], hold_cs: bool) -> io::Result<()> {
        let mut message: Vec<_> = transfers
            .iter_mut()
            .map(|transfer| {
                // Always with a receive buffer: the Pi 5 has had bugs without one.
                let mut raw = SpidevTransfer::read_write_in_place(&mut transfer.data);
                raw.speed_hz = transfer.hz;
                raw.delay_usecs = transfer.pause_us;
                raw
            })
            .collect();
        if let Some(last) = message.last_mut() {
            // On the last transfer, cs_change means "stay selected".
            last.cs_change = hold_cs.into();
        }
        self.transfer_multiple(&mut message)
    }
}
