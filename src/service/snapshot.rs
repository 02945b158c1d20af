//! What clients are told: the panel's state, and a picture of the tube.

use std::sync::Arc;

use crate::board::{Board, Output};
use crate::chip::ChipFrame;
use crate::panel::{IconState, Panel};
use crate::picture::{CellPicture, FieldPicture, Picture};
use crate::text::{self, Segments};

#[derive(Clone, Debug)]
pub struct Status {
    pub board: Arc<Board>,
    /// The base text of each field.
    pub texts: Vec<String>,
    pub icons: Vec<IconState>,
    /// Id, field and priority, oldest first.
    pub messages: Vec<(String, String, i32)>,
    pub brightness: f64,
    pub power: bool,
    pub faults: Vec<String>,
    pub pressed: Vec<String>,
    pub position: i64,
}

impl PartialEq for Status {
    /// Boards are told apart by identity: comparing their wiring at every turn would be slow.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.board, &other.board)
            && (&self.texts, &self.icons, &self.messages)
                == (&other.texts, &other.icons, &other.messages)
            && (self.brightness, self.power, self.position)
                == (other.brightness, other.power, other.position)
            && (&self.faults, &self.pressed) == (&other.faults, &other.pressed)
    }
}

/// The tube as `lit` lights it. The panel only lends its glyphs, and tells `O` from `0`.
pub fn picture(board: &Board, lit: &[ChipFrame], panel: &Panel) -> Picture {
    let is_lit = |output: &Output| {
        let chip = &lit[output.chip];
        !chip.is_dark() && chip.is_lit(output.grid, output.pin)
    };
    let any_is_lit = |outputs: &Vec<Output>| outputs.iter().any(is_lit);
    let fields = board.fields.iter().enumerate().map(|(index, field)| {
        let shapes = field.shapes();
        let cells = field.cells.iter().map(|cell| {
            let wires = cell.wires.iter().filter(|(_, output)| is_lit(output));
            wires.map(|(part, _)| *part).collect()
        });
        let cells: Vec<Segments> = cells.collect();
        let hint = panel.drawn_text(index);
        let cell = |(present, lit): (&Segments, &Segments)| CellPicture {
            present: *present,
            lit: *lit,
        };
        FieldPicture {
            name: field.name.clone(),
            kind: field.kind,
            text: text::read(field.kind, &cells, &shapes, panel.glyphs(), hint),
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
