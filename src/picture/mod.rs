//! What a tube looks like, and drawings of it.

pub mod live;
pub mod svg;
pub mod terminal;

use crate::text::{Kind, Segments};

/// Everything that can be seen on a panel at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub name: String,
    /// From 0 to 100.
    pub brightness: f64,
    pub fields: Vec<FieldPicture>,
    pub icons: Vec<(String, bool)>,
    pub meters: Vec<(String, Vec<bool>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldPicture {
    pub name: String,
    pub kind: Kind,
    /// What the lit segments read as.
    pub text: String,
    pub cells: Vec<CellPicture>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellPicture {
    pub kind: Kind,
    /// The segments that the cell has.
    pub present: Segments,
    pub lit: Segments,
}

/// Two are more likely the left and the right channel, which lie on their sides.
const FEWEST_UPRIGHT: usize = 3;

type MeterPicture = (String, Vec<bool>);

impl Picture {
    /// Runs of meters with the same number of steps, and whether each stands upright as a spectrum does.
    fn meter_sets(&self) -> impl Iterator<Item = (&[MeterPicture], bool)> {
        let sets = self
            .meters
            .chunk_by(|(_, one), (_, next)| one.len() == next.len());
        sets.map(|set| (set, set.len() >= FEWEST_UPRIGHT))
    }

    /// The brightness from 0 to 1.
    fn glow(&self) -> f64 {
        if self.brightness > 0.0 {
            self.brightness.min(100.0) / 100.0
        } else {
            0.0
        }
    }

    /// The brightness in words. Only a dark tube says 0.
    fn brightness_label(&self) -> String {
        let percent = self.glow() * 100.0;
        let least = percent.ceil().min(1.0);
        format!("brightness {}%", percent.round().max(least))
    }

    /// The picture as the eye gets it: at brightness 0, nothing is lit.
    fn as_seen(&self) -> Self {
        let mut seen = self.clone();
        if self.glow() == 0.0 {
            let cells = seen.fields.iter_mut().flat_map(|field| &mut field.cells);
            cells.for_each(|cell| cell.lit = Segments::NONE);
            seen.icons.iter_mut().for_each(|(_, lit)| *lit = false);
            seen.meters
                .iter_mut()
                .for_each(|(_, steps)| steps.fill(false));
        }
        seen
    }
}

impl CellPicture {
    /// Whether `part` is lit, if the cell has it.
    fn state(self, part: Segments) -> Option<bool> {
        let part = part & self.present;
        (!part.is_empty()).then(|| self.lit.intersects(part))
    }
}

#[cfg(test)]
mod tests;
