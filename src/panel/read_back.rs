//! Lit outputs back to cells, text, icons and meters.

use super::Panel;
use crate::board::Output;
use crate::chip::ChipFrame;
use crate::picture::{CellPicture, FieldPicture, Picture};
use crate::text::{self, Segments};

impl Panel {
    /// The tube as `lit` lights it. The panel only lends its glyphs, and tells `O` from `0`.
    pub fn picture(&self, lit: &[ChipFrame]) -> Picture {
        let board = &self.board;
        let is_lit = |output: &Output| {
            let chip = &lit[output.chip];
            !chip.is_dark() && chip.is_lit(output.grid, output.pin)
        };
        let any_is_lit = |outputs: &Vec<Output>| outputs.iter().any(is_lit);
        let fields = board.fields.iter().enumerate().map(|(index, field)| {
            let shapes = field.shapes();
            let cells = field
                .cells
                .iter()
                .map(|cell| cell.seen(|output| is_lit(&output)));
            let cells: Vec<Segments> = cells.collect();
            let hint = &self.drawn[index];
            let cell = |(present, lit): (&Segments, &Segments)| CellPicture {
                present: *present,
                lit: *lit,
            };
            FieldPicture {
                name: field.name.clone(),
                kind: field.kind,
                text: text::read(field.kind, &cells, &shapes, &self.glyphs, hint),
                cells: shapes.iter().zip(&cells).map(cell).collect(),
            }
        });
        let meters = board.meters.iter();
        Picture {
            name: board.name.clone(),
            brightness: lit.iter().map(|chip| chip.brightness).fold(0.0, f64::max),
            fields: fields.collect(),
            icons: board
                .icons
                .iter()
                .map(|i| (i.name.clone(), any_is_lit(&i.outputs)))
                .collect(),
            meters: meters
                .map(|m| (m.name.clone(), m.steps.iter().map(any_is_lit).collect()))
                .collect(),
        }
    }
}
