//! A picture as a glowing tube in SVG.
//!
//! It uses no script, style sheet or outside file, which sites that show pictures would remove.

mod shapes;

use unicode_width::UnicodeWidthStr;

use super::{FieldPicture, MeterPicture, Picture};
use crate::text::{Segments, printable};
use shapes::{CELL_HEIGHT, outlines, path, pitch, rectangle};

/// From the picture's edge to the glass, and from there to the phosphor.
const BEZEL: f64 = 18.0;
const PADDING: f64 = 30.0;
const CAPTION_HEIGHT: f64 = 18.0;
const ROW_GAP: f64 = 18.0;
const LEAST_WIDTH: f64 = 300.0;

const LEGEND_HEIGHT: f64 = 22.0;
const LEGEND_GAP: f64 = 12.0;
/// The advance of a monospace letter in a legend, and in the caption.
const LETTER_WIDTH: f64 = 8.5;
const CAPTION_LETTER_WIDTH: f64 = 7.3;
const METER_PITCH: f64 = 11.0;
/// An upright bar, and one of its steps, each with its gap.
const BAR_PITCH: f64 = 30.0;
const BAR_STEP_PITCH: f64 = 8.0;

/// Draws the picture as a whole SVG document.
pub fn draw(picture: &Picture) -> String {
    let picture = picture.as_seen();
    let (name, brightness) = (printable(&picture.name), picture.brightness_label());
    let caption_width = (name.width() + brightness.len() + 2) as f64 * CAPTION_LETTER_WIDTH;
    let widths = picture.fields.iter().map(field_width);
    let legends = legends(&picture);
    let widths = widths.chain(legends.iter().map(Legend::width));
    let upright: Vec<_> = picture
        .meter_sets()
        .filter_map(|(set, is_upright)| is_upright.then_some(set))
        .collect();
    let widths = widths.chain(upright.iter().map(|set| set.len() as f64 * BAR_PITCH));
    let mut face = Face {
        width: widths.fold(LEAST_WIDTH.max(caption_width), f64::max),
        ..Face::default()
    };
    for field in &picture.fields {
        face.field(field);
    }
    upright.iter().for_each(|set| face.upright_bars(set));
    face.legends(&legends);

    let texts = picture.fields.iter().map(|field| field.text.as_str());
    let glass_width = face.width.ceil() + 2.0 * PADDING;
    let glass_height = (face.top - ROW_GAP).max(0.0) + 2.0 * PADDING;
    let filaments =
        (1..4).map(|n| format!("M0 {:.1}h{glass_width}", glass_height * f64::from(n) / 4.0));
    format!(
        include_str!("tube.svg.in"),
        width = glass_width + 2.0 * BEZEL,
        height = glass_height + 2.0 * BEZEL + CAPTION_HEIGHT,
        bezel = BEZEL,
        padding = PADDING,
        glass_width = glass_width,
        glass_height = glass_height,
        caption_y = glass_height + 22.0,
        name = escape(&picture.name),
        description = escape(&texts.collect::<Vec<_>>().join(" / ")),
        brightness = brightness,
        // Even the dimmest setting stands out from the unlit segments.
        glow = 0.25 + 0.75 * picture.glow().sqrt(),
        filaments = filaments.collect::<String>(),
        unlit = face.unlit,
        lit = face.lit,
    )
}

/// An icon, or a meter, in the rows under the fields.
enum Legend<'a> {
    Icon(&'a str, bool),
    Meter(&'a str, &'a [bool]),
}

fn legends(picture: &Picture) -> Vec<Legend<'_>> {
    let icons = picture.icons.iter();
    let meters = picture
        .meter_sets()
        .filter(|(_, is_upright)| !is_upright)
        .flat_map(|(set, _)| set);
    (icons.map(|(name, lit)| Legend::Icon(name, *lit)))
        .chain(meters.map(|(name, steps)| Legend::Meter(name, steps)))
        .collect()
}

impl Legend<'_> {
    fn width(&self) -> f64 {
        match self {
            Self::Icon(name, _) => label_width(name),
            Self::Meter(name, steps) => label_width(name) + steps.len() as f64 * METER_PITCH,
        }
    }
}

fn label_width(name: &str) -> f64 {
    printable(&name.to_uppercase()).width() as f64 * LETTER_WIDTH + 16.0
}

fn field_pitch(field: &FieldPicture) -> f64 {
    let mut marks = field.cells.iter().map(|cell| cell.state(Segments::MARKS));
    pitch(field.kind, marks.any(|state| state.is_some()))
}

fn field_width(field: &FieldPicture) -> f64 {
    // The last cell needs no space after it.
    (field.cells.len() as f64 * field_pitch(field) - 7.0).max(0.0)
}

/// The phosphor of a tube, filled from the top.
#[derive(Default)]
struct Face {
    width: f64,
    /// Where the next row starts.
    top: f64,
    lit: String,
    unlit: String,
}

impl Face {
    fn add(&mut self, lit: bool, element: &str) {
        let layer = if lit { &mut self.lit } else { &mut self.unlit };
        layer.push_str(element);
        layer.push('\n');
    }

    fn add_paths(&mut self, parts: &[(bool, String)]) {
        for layer in [false, true] {
            let paths = parts.iter().filter(|(lit, _)| *lit == layer);
            let data: String = paths.map(|(_, path)| path.as_str()).collect();
            if !data.is_empty() {
                self.add(layer, &format!(r#"<path d="{data}"/>"#));
            }
        }
    }

    fn field(&mut self, field: &FieldPicture) {
        let pitch = field_pitch(field);
        let left = (self.width - field_width(field)) / 2.0;
        for (index, cell) in field.cells.iter().enumerate() {
            let origin = (left + index as f64 * pitch, self.top);
            let parts = outlines(cell.kind, cell.present)
                .into_iter()
                .filter_map(|outline| {
                    let lit = cell.state(outline.segment)?;
                    Some((lit, path(&outline.corners, origin)))
                });
            self.add_paths(&parts.collect::<Vec<_>>());
        }
        self.top += CELL_HEIGHT + ROW_GAP;
    }

    fn upright_bars(&mut self, meters: &[MeterPicture]) {
        let left = (self.width - meters.len() as f64 * BAR_PITCH) / 2.0;
        let bottom = self.top + meters[0].1.len() as f64 * BAR_STEP_PITCH;
        let step = rectangle((3.0, 0.0), BAR_PITCH - 6.0, BAR_STEP_PITCH - 3.0);
        for (bar, (_, steps)) in meters.iter().enumerate() {
            let parts = steps.iter().enumerate().map(|(index, &lit)| {
                let origin = (
                    left + bar as f64 * BAR_PITCH,
                    bottom - (index + 1) as f64 * BAR_STEP_PITCH,
                );
                (lit, path(&step, origin))
            });
            self.add_paths(&parts.collect::<Vec<_>>());
        }
        self.top = bottom + ROW_GAP;
    }

    /// Centred rows, each as full as it can be.
    fn legends(&mut self, mut legends: &[Legend]) {
        let row_width = |row: &[Legend]| {
            let widths = row.iter().map(|legend| legend.width() + LEGEND_GAP);
            widths.sum::<f64>() - LEGEND_GAP
        };
        while !legends.is_empty() {
            let more = (2..=legends.len()).take_while(|&n| row_width(&legends[..n]) <= self.width);
            let (row, rest) = legends.split_at(more.last().unwrap_or(1));
            let mut left = (self.width - row_width(row)) / 2.0;
            for legend in row {
                match *legend {
                    Legend::Icon(name, lit) => self.icon(left, name, lit),
                    Legend::Meter(name, steps) => self.meter(left, name, steps),
                }
                left += legend.width() + LEGEND_GAP;
            }
            self.top += LEGEND_HEIGHT + ROW_GAP;
            legends = rest;
        }
    }

    fn icon(&mut self, left: f64, name: &str, lit: bool) {
        let (top, width) = (self.top, label_width(name));
        let place = format!(r#"x="{left:.1}" y="{top}" width="{width}" height="{LEGEND_HEIGHT}""#);
        let frame = format!(r#"<rect {place} rx="4" fill="none" stroke-width="1.5"/>"#);
        self.add(lit, &frame);
        self.label(left, name, lit);
    }

    fn meter(&mut self, left: f64, name: &str, steps: &[bool]) {
        self.label(left, name, steps.contains(&true));
        let step = rectangle((label_width(name), 2.0), 8.0, LEGEND_HEIGHT - 4.0);
        let parts = steps.iter().enumerate().map(|(index, &lit)| {
            let origin = (left + index as f64 * METER_PITCH, self.top);
            (lit, path(&step, origin))
        });
        self.add_paths(&parts.collect::<Vec<_>>());
    }

    fn label(&mut self, left: f64, name: &str, lit: bool) {
        let (x, y) = (left + label_width(name) / 2.0, self.top + 16.0);
        let name = escape(&name.to_uppercase());
        self.add(lit, &format!(r#"<text x="{x:.1}" y="{y}">{name}</text>"#));
    }
}

/// Text as XML content or as an attribute's value.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in printable(text).chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            // XML allows these no more than it does control characters.
            '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
