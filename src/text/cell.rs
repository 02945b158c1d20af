//! A character cell: the outputs that it has, and the segments that each lights.

use super::{Kind, Segments};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell<Output> {
    pub kind: Kind,
    pub wires: Vec<(Segments, Output)>,
}

impl<Output: Copy> Cell<Output> {
    /// Every segment that the cell has.
    pub fn segments(&self) -> Segments {
        self.wires.iter().map(|(part, _)| *part).collect()
    }

    /// The outputs that light any of `segments`.
    pub fn outputs_of(&self, segments: Segments) -> impl Iterator<Item = Output> {
        let wires = self.wires.iter();
        let lighting = wires.filter(move |(part, _)| part.intersects(segments));
        lighting.map(|(_, output)| *output)
    }

    /// What is seen while some outputs are on.
    pub fn seen(&self, is_on: impl Fn(Output) -> bool) -> Segments {
        let lit = self.wires.iter().filter(|(_, output)| is_on(*output));
        lit.map(|(part, _)| *part).collect()
    }
}
