//! The raw outputs of a board's chips, before anything is known about them.

use std::collections::BTreeMap;

use super::findings::commonest;
use crate::board::{Chip, Output};
use crate::chip::{ChipFrame, Grid, Pin};

/// The way from one cell's outputs to those of a cell that is wired alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shift {
    pub chips: isize,
    pub grids: i8,
    pub pins: i8,
}

/// How the outputs of one cell or meter lie among the grids and pins.
#[derive(Clone, Copy, Debug)]
pub enum Spread {
    AlongPins,
    /// The segments hang on the grids.
    AlongGrids,
    Both,
    Unknown,
}

impl Spread {
    pub fn of(outputs: &[Output]) -> Self {
        let most_share = |key: fn(&Output) -> i32| {
            let usual = commonest(outputs.iter().map(key));
            let alike = outputs.iter().filter(|output| Some(key(output)) == usual);
            alike.count() * 3 >= outputs.len() * 2
        };
        if outputs.len() < 2 {
            Self::Unknown
        } else if most_share(|output| output.grid.0.into()) {
            Self::AlongPins
        } else if most_share(|output| output.place()) {
            Self::AlongGrids
        } else {
            Self::Both
        }
    }
}

impl Output {
    pub fn on_grid(self) -> (usize, Grid) {
        (self.chip, self.grid)
    }

    /// In steps along the direction of `spread`.
    pub fn distance(self, other: Self, spread: Spread) -> u32 {
        /// Further than anything in the likely direction.
        const FAR: u32 = 30;
        let pins = self.place().abs_diff(other.place()).min(FAR - 1);
        let grids = u32::from(self.grid.0.abs_diff(other.grid.0));
        let on_chip = match spread {
            Spread::AlongPins => pins + FAR * grids,
            Spread::AlongGrids => FAR * pins + grids,
            Spread::Both => pins + grids,
            Spread::Unknown => pins + 2 * grids,
        };
        on_chip + u32::from(self.chip != other.chip) * FAR * FAR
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
    for (chip, Chip { model, grids, .. }) in chips.iter().enumerate() {
        let grids = model.probed_grids(*grids);
        for grid in (0..grids).map(Grid) {
            let pins = model.pins().filter(|pin| model.grids_beside(*pin) >= grids);
            let on_grid = pins.map(|pin| Output { chip, grid, pin });
            outputs.extend(on_grid.filter(|output| !output.is_port() || grid == Grid(0)));
        }
    }
    outputs
}

pub fn nearest_first(mut outputs: Vec<Output>, to: &[Output], spread: Spread) -> Vec<Output> {
    outputs.sort_by_cached_key(|output| to.iter().map(|to| to.distance(*output, spread)).min());
    outputs
}

/// Up to `most` from the start of `outputs`, and fewer if the chips cannot light them together.
pub fn lightable_start<'a>(chips: &[Chip], outputs: &'a [Output], most: usize) -> &'a [Output] {
    let mut count = most.min(outputs.len());
    while count > 1 && !can_light(chips, &outputs[..count]) {
        count /= 2;
    }
    &outputs[..count]
}

/// Whether the chips have enough pattern memory to light exactly `outputs`.
pub fn can_light(chips: &[Chip], outputs: &[Output]) -> bool {
    chips.iter().enumerate().all(|(index, chip)| {
        let mut frame = ChipFrame::dark(*chip.model.grids.end());
        for output in outputs.iter().filter(|output| output.chip == index) {
            frame.light(output.grid, output.pin);
        }
        chip.model.check_slots(&frame).is_ok()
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
