//! What is doubtful about a board that loads.

use super::{Board, BusLines};
use crate::wire::{Edge, Line, bus_of_header_line, is_auxiliary_spi, is_header_label};

/// The header's lines up to this one are pulled up at boot, and the others down.
const LAST_PULLED_UP: u32 = 8;

impl Board {
    /// Each says what is wrong and what to do.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.bus.gpiochip.as_deref().is_none_or(is_header_label) {
            warnings.extend(self.taken_pins());
            warnings.extend(self.supply_on_at_boot());
        }
        warnings.extend(self.chip_warnings());
        if self.text.contains('\0') {
            warnings.push("`text` has a NUL, which D-Bus cannot carry; remove it".into());
        }
        warnings
    }

    /// Each line with its key in the board file.
    fn lines(&self) -> Vec<(&str, &Line)> {
        let mut lines = vec![("power", self.bus.power.as_ref())];
        if let BusLines::BitBanged {
            clock,
            data,
            data_in,
        } = &self.bus.lines
        {
            lines.extend([("clock", Some(clock)), ("data", Some(data))]);
            lines.push(("data_in", data_in.as_ref()));
        }
        for chip in &self.chips {
            let own = [("cs", &chip.cs), ("reset", &chip.reset), ("int", &chip.int)];
            lines.extend(own.map(|(key, line)| (key, line.as_ref())));
        }
        let wired = lines.into_iter();
        wired.filter_map(|(key, line)| Some((key, line?))).collect()
    }

    fn taken_pins(&self) -> impl Iterator<Item = String> {
        self.lines().into_iter().filter_map(|(key, line)| {
            let Line::Number(number) = line else {
                return None;
            };
            let bus = bus_of_header_line(*number)?;
            Some(format!(
                "`{key}` is {line}, a pin of {bus}: if that is on, vfdd breaks it until a reboot; \
                 move the wire to a free line, such as 12, 13, 16, 17 or 26, and reboot, \
                 or leave it off in config.txt"
            ))
        })
    }

    fn supply_on_at_boot(&self) -> Option<String> {
        let Some(line @ Line::Number(number)) = &self.bus.power else {
            return None;
        };
        // Active low on a pulled-down line is the usual case, and the wiring page has its resistor.
        (self.bus.power_active_high && *number <= LAST_PULLED_UP).then(|| {
            format!(
                "`power` is {line}, which a Pi pulls up at boot, so the tube's supply comes on \
                 before its chip is set up; use 26, or put 10 kOhm from the line to ground"
            )
        })
    }

    fn chip_warnings(&self) -> Vec<String> {
        let is_auxiliary = matches!(&self.bus.lines, BusLines::Spi(path) if is_auxiliary_spi(path));
        let mut warnings = Vec::new();
        for chip in &self.chips {
            let (name, model) = (&chip.name, chip.model);
            if is_auxiliary && chip.cs.is_some() && chip.link.edge == Edge::Falling {
                warnings.push(format!(
                    "before the Pi 5, SPI1 and SPI2 drop their clock after each frame, and {name} \
                     takes that falling edge for a bit; use SPI0, or the controller's own CS"
                ));
            }
            if let Some(usual) = model
                .usual_hz
                .filter(|hz| chip.inputs && chip.link.hz > *hz)
            {
                warnings.push(format!(
                    "{name} is clocked at {} Hz, but the resistor on its data pin is meant for \
                     {usual}; leave `speed_hz` out, unless you have measured the edges",
                    chip.link.hz
                ));
            }
            if let Some(slots) = model.slots.filter(|_| chip.lacks_slots) {
                warnings.push(format!(
                    "{name} shows {slots} patterns at once, and more grids than that have symbols, \
                     or cells that are not wired as its ROM is; some may show wrongly, so check \
                     `segments`, or turn the tube the right way up"
                ));
            }
            if chip.lacks_blank_pattern {
                let slots = model.grids_without_rom_named();
                let effect = if chip.scanned_grids < chip.grids {
                    format!("only {slots} are scanned, which makes them brighter")
                } else {
                    format!("one of {slots} different characters shows as its nearest neighbour")
                };
                warnings.push(format!(
                    "{name} has no pattern left to keep its other grids blank, so {effect}; \
                     add `rom`, which `vfdctl probe` finds"
                ));
            }
        }
        warnings
    }
}
