//! A [`Picture`] as `GetPicture` carries it.

use crate::picture::{CellPicture, FieldPicture, Picture};
use crate::text::{Kind, Segments};

pub type Fields = Vec<(String, String, String, Vec<(u64, u64)>)>;
pub type Icons = Vec<(String, bool)>;
pub type Meters = Vec<(String, Vec<bool>)>;
pub type Packed = (String, f64, Fields, Icons, Meters);

pub fn pack(picture: Picture) -> Packed {
    let fields = picture.fields.into_iter().map(|field| {
        let cells = field.cells.iter().map(|cell| (cell.present.0, cell.lit.0));
        (
            field.name,
            field.kind.name().to_owned(),
            field.text,
            cells.collect(),
        )
    });
    (
        picture.name,
        picture.brightness,
        fields.collect(),
        picture.icons,
        picture.meters,
    )
}

/// Fields of a kind that this program does not know are left out.
pub fn unpack((name, brightness, fields, icons, meters): Packed) -> Picture {
    let fields = fields.into_iter().filter_map(|(name, kind, text, cells)| {
        let cell = |(present, lit)| CellPicture {
            present: Segments(present),
            lit: Segments(lit),
        };
        let cells = cells.into_iter().map(cell).collect();
        Some(FieldPicture {
            name,
            kind: Kind::from_name(&kind)?,
            text,
            cells,
        })
    });
    Picture {
        name,
        brightness,
        fields: fields.collect(),
        icons,
        meters,
    }
}
