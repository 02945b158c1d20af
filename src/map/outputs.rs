//! The raw outputs of a board's chips, before anything is known about them.

use std::collections::{BTreeMap, BTreeSet};

use crate::board::{Chip, Output};
use crate::chip::{Grid, Pin};

/// The way from one cell's outputs to those of a cell that is wired alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shift {
    pub chips: isize,
    pub grids: i8,
    pub pins: i8,
}

impl Output {
    pub fn is_port(self) -> bool {
        matches!(self.pin, Pin::Port(_))
    }

    /// The pin's place along the chip, with the extra outputs well after the others.
    pub fn place(self) -> i32 {
        match self.pin {
            Pin::Segment(index) => i32::from(index),
            Pin::Ad(index) => 100 + i32::from(index),
            Pin::Port(index) => 200 + i32::from(index),
        }
    }

    pub fn shift_to(self, other: Self) -> Option<Shift> {
        let pins = match (self.pin, other.pin) {
            (Pin::Segment(from), Pin::Segment(to)) => to as i8 - from as i8,
            (from, to) if from == to => 0,
            _ => return None,
        };
        Some(Shift {
            chips: other.chip as isize - self.chip as isize,
            grids: other.grid.0 as i8 - self.grid.0 as i8,
            pins,
        })
    }

    /// The result may lie beyond the chip.
    pub fn shifted(self, shift: Shift) -> Option<Self> {
        let pin = match self.pin {
            Pin::Segment(index) => Pin::Segment(index.checked_add_signed(shift.pins)?),
            extra => extra,
        };
        Some(Self {
            chip: self.chip.checked_add_signed(shift.chips)?,
            grid: Grid(self.grid.0.checked_add_signed(shift.grids)?),
            pin,
        })
    }
}

/// Every output, grid by grid.
pub fn all(chips: &[Chip]) -> Vec<Output> {
    let mut outputs = Vec::new();
    for (chip, Chip { model, .. }) in chips.iter().enumerate() {
        for grid in (0..*model.grids.end()).map(Grid) {
            let on_grid = model.pins().map(|pin| Output { chip, grid, pin });
            outputs.extend(on_grid.filter(|output| !output.is_port() || grid == Grid(0)));
        }
    }
    outputs
}

/// Whether the chips have enough pattern memory to light exactly `outputs`.
pub fn can_light(chips: &[Chip], outputs: &[Output]) -> bool {
    chips.iter().enumerate().all(|(index, chip)| {
        let Some(slots) = chip.model.rom_beyond else {
            return true;
        };
        let mut patterns = vec![0u64; usize::from(*chip.model.grids.end())];
        for output in outputs.iter().filter(|output| output.chip == index) {
            if let Pin::Segment(bit) = output.pin {
                patterns[usize::from(output.grid.0)] |= 1 << bit;
            }
        }
        BTreeSet::from_iter(patterns).len() <= usize::from(slots)
    })
}

/// Splits `outputs` into as few pictures as the chips can light: nearly always one.
pub fn pictures(chips: &[Chip], outputs: &[Output]) -> Vec<Vec<Output>> {
    let mut grids: BTreeMap<_, Vec<Output>> = BTreeMap::new();
    for output in outputs {
        grids
            .entry((output.chip, output.grid))
            .or_default()
            .push(*output);
    }
    let mut pictures: Vec<Vec<Output>> = Vec::new();
    for grid in grids.into_values() {
        match pictures.last_mut() {
            Some(last) if can_light(chips, &[&last[..], &grid].concat()) => last.extend(grid),
            _ => pictures.push(grid),
        }
    }
    pictures
}
