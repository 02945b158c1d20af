//! Records a bench's pins as they change.

use std::io::{self, Write};

use super::super::chip::Chip;
use super::super::vcd::Vcd;
use super::{Bench, Pin};

/// A line that a trace shows.
#[derive(Clone, Copy)]
enum Probe {
    Host(Pin),
    DataIn,
    Int(usize),
}

pub struct Trace {
    vcd: Vcd<Box<dyn Write + Send>>,
    probes: Vec<Probe>,
}

impl Bench {
    /// Records the host's pins from now on as a VCD file. Give it a buffered writer.
    ///
    /// The pins are `clock`, `data`, `data_in` and `power`, and `cs`, `reset` and `int` with the
    /// chip's name or index after an underscore. Those that the bench lacks are left out.
    pub fn trace(&mut self, out: impl Write + Send + 'static) -> io::Result<()> {
        let (names, probes): (Vec<_>, Vec<_>) = self.probes().into_iter().unzip();
        let pins = names
            .iter()
            .zip(&probes)
            .map(|(name, &probe)| (name, self.probe(probe)));
        let vcd = Vcd::new(Box::new(out) as Box<dyn Write + Send>, pins)?;
        self.trace = Some(Trace { vcd, probes });
        Ok(())
    }

    /// Makes the trace so far a whole file. Returns, once, the error that ended the recording.
    pub fn flush_trace(&mut self) -> io::Result<()> {
        self.trace_error.take().map_or(Ok(()), Err)?;
        self.trace
            .as_mut()
            .map_or(Ok(()), |trace| trace.vcd.flush())
    }

    fn probes(&self) -> Vec<(String, Probe)> {
        let mut probes = Vec::new();
        let mut add = |present: bool, name: &str, probe| {
            probes.extend(present.then(|| (name.to_owned(), probe)));
        };
        add(true, "clock", Probe::Host(Pin::Clock));
        add(true, "data", Probe::Host(Pin::Data));
        add(
            self.chips.iter().any(|chip| chip.inputs.is_some()),
            "data_in",
            Probe::DataIn,
        );
        add(self.supply.is_some(), "power", Probe::Host(Pin::Supply));
        for (index, chip) in self.chips.iter().enumerate() {
            let name = chip.spec.name.clone().unwrap_or_else(|| index.to_string());
            add(true, &format!("cs_{name}"), Probe::Host(Pin::Cs(index)));
            add(
                chip.spec.host_resets(),
                &format!("reset_{name}"),
                Probe::Host(Pin::Reset(index)),
            );
            add(
                chip.inputs.is_some(),
                &format!("int_{name}"),
                Probe::Int(index),
            );
        }
        probes
    }

    fn probe(&self, probe: Probe) -> bool {
        match probe {
            Probe::Host(pin) => self.level(pin),
            Probe::DataIn => self.data_in(),
            Probe::Int(chip) => self.int(chip),
        }
    }

    /// The next time at which a chip moves a line by itself, if a trace needs to see it.
    pub(super) fn next_traced_change(&self) -> Option<u64> {
        self.trace.as_ref()?;
        let changes = |chip: &Chip| [chip.next_int_change(), chip.next_data_change(self.now)];
        self.chips.iter().flat_map(changes).flatten().min()
    }

    pub(super) fn record(&mut self) {
        if self.trace.is_none() {
            return;
        }
        let Some(mut trace) = self.trace.take() else {
            return;
        };
        let mut probes = trace.probes.iter().enumerate();
        match probes.try_for_each(|(pin, &probe)| trace.vcd.set(self.now, pin, self.probe(probe))) {
            Ok(()) => self.trace = Some(trace),
            Err(error) => self.trace_error = Some(error),
        }
    }
}
