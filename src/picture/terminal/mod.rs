//! A picture as lines of text.

mod cell;

use std::ffi::OsStr;
use std::fmt::Write;
use std::io::{IsTerminal, stdout};

use unicode_width::UnicodeWidthStr;

use super::{FieldPicture, MeterPicture, Picture};
use crate::text::printable;
use cell::{Block, Size, Spot, Tone};

const BAR_PITCH: usize = 3;
const DEFAULT_COLUMNS: usize = 80;

// Colours of the 256-colour palette. The glass is painted too, so that light themes work.
const GLASS: u8 = 232;
const FAINT: u8 = 235;
/// From dim to bright.
const PHOSPHOR: [u8; 4] = [30, 37, 43, 86];
const RESET: &str = "\x1b[0m";

/// Whether standard output is a terminal whose user wants colour.
pub fn colour_wanted() -> bool {
    let [no_color, term] = ["NO_COLOR", "TERM"].map(std::env::var_os);
    stdout().is_terminal() && colour_allowed(no_color.as_deref(), term.as_deref())
}

pub(super) fn colour_allowed(no_color: Option<&OsStr>, term: Option<&OsStr>) -> bool {
    no_color.is_none_or(OsStr::is_empty) && term.is_none_or(|term| term != "dumb")
}

/// The width of the terminal on standard output, or 80.
pub fn columns() -> usize {
    match rustix::termios::tcgetwinsize(stdout()) {
        Ok(size) if size.ws_col > 0 => size.ws_col.into(),
        _ => DEFAULT_COLUMNS,
    }
}

/// Draws the picture in lines of at most `columns`. How many does not depend on what is lit.
pub fn draw(picture: &Picture, columns: usize, colour: bool) -> String {
    let picture = picture.as_seen();
    let shade = (picture.glow() * PHOSPHOR.len() as f64) as usize;
    let mut page = Page {
        text: String::new(),
        columns,
        phosphor: colour.then_some(PHOSPHOR[shade.min(PHOSPHOR.len() - 1)]),
    };
    page.heading(&picture);
    for field in &picture.fields {
        page.field(field);
    }
    let icons = picture.icons.iter().map(|(name, lit)| {
        let sign = if *lit { '●' } else { '○' };
        (format!("{sign} {}", printable(name)), *lit)
    });
    page.flow(icons, "  ");
    for (meters, is_upright) in picture.meter_sets() {
        if is_upright && meters.len() * BAR_PITCH <= columns {
            page.upright_bars(meters);
            continue;
        }
        for (name, steps) in meters {
            let label = (format!("{} ", printable(name)), false);
            let step = |&lit: &bool| (if lit { "■" } else { "·" }.to_owned(), lit);
            page.flow([label].into_iter().chain(steps.iter().map(step)), "");
        }
    }
    page.text
}

struct Page {
    text: String,
    columns: usize,
    /// The colour of what is lit, if there is colour.
    phosphor: Option<u8>,
}

impl Page {
    fn heading(&mut self, picture: &Picture) {
        let brightness = picture.brightness_label();
        let room = self.columns.saturating_sub(brightness.len() + 2);
        let name = shorten(&printable(&picture.name), room);
        self.line(format!("{name}  {brightness}").trim_start());
    }

    fn line(&mut self, text: &str) {
        self.text += &shorten(text, self.columns);
        self.text.push('\n');
    }

    fn field(&mut self, field: &FieldPicture) {
        let blocks = |size| -> Vec<Block> {
            let cells = field.cells.iter();
            cells.map(|&cell| cell::draw(cell, size)).collect()
        };
        let fits =
            |blocks: &Vec<Block>| blocks.iter().map(Block::width).sum::<usize>() <= self.columns;
        let mut sizes = [Size::Roomy, Size::Tight].into_iter().map(blocks);
        match sizes.find(fits) {
            Some(blocks) => self.cells(&blocks),
            None => self.wrapped_cells(&blocks(Size::Roomy)),
        }
        let (name, text) = (printable(&field.name), printable(&field.text));
        let name = shorten(&name, self.columns / 2);
        self.line(format!("{name}: {text}").trim_end());
    }

    fn upright_bars(&mut self, meters: &[MeterPicture]) {
        for step in (0..meters[0].1.len()).rev() {
            let bar = |(_, steps): &MeterPicture| {
                (
                    if steps[step] { "■■" } else { "··" }.to_owned(),
                    steps[step],
                )
            };
            self.flow(meters.iter().map(bar), " ");
        }
        self.flow(
            meters
                .iter()
                .map(|(name, _)| (printable(name).into_owned(), false)),
            " ",
        );
    }

    /// Rows of about equal length.
    fn wrapped_cells(&mut self, blocks: &[Block]) {
        let widest = blocks.iter().map(Block::width).max().unwrap_or(1);
        let rows = blocks.len().div_ceil((self.columns / widest).max(1));
        for row in blocks.chunks(blocks.len().div_ceil(rows)) {
            self.cells(row);
        }
    }

    fn cells(&mut self, blocks: &[Block]) {
        let height = blocks.iter().map(Block::height).max().unwrap_or(0);
        for row in 0..height {
            let spots = blocks.iter().flat_map(|block| block.row(row));
            let spots = spots.take(self.columns);
            self.text += &match self.phosphor {
                Some(phosphor) => coloured(spots, phosphor),
                None => plain(spots),
            };
            self.text.push('\n');
        }
    }

    /// Fills lines with words, of which some are lit.
    fn flow(&mut self, words: impl Iterator<Item = (String, bool)>, space: &str) {
        let mut used = None;
        for (word, lit) in words {
            let word = shorten(&word, self.columns);
            let start = match used {
                Some(used) if used + space.len() + word.width() <= self.columns => {
                    self.text += space;
                    used + space.len()
                }
                Some(_) => {
                    self.text.push('\n');
                    0
                }
                None => 0,
            };
            used = Some(start + word.width());
            self.text += &match self.phosphor {
                Some(_) if lit => format!("\x1b[1;36m{word}{RESET}"),
                _ => word,
            };
        }
        if used.is_some() {
            self.text.push('\n');
        }
    }
}

fn plain(spots: impl Iterator<Item = Spot>) -> String {
    let sign = |spot: Spot| {
        if spot.ink == Tone::Lit {
            spot.sign
        } else {
            ' '
        }
    };
    spots.map(sign).collect::<String>().trim_end().to_owned()
}

fn coloured(spots: impl Iterator<Item = Spot>, phosphor: u8) -> String {
    let colour = |tone| match tone {
        Tone::Glass => GLASS,
        Tone::Faint => FAINT,
        Tone::Lit => phosphor,
    };
    let mut line = String::new();
    let (mut ink, mut paper) = (None, None);
    for spot in spots {
        if paper.replace(spot.paper) != Some(spot.paper) {
            let _ = write!(line, "\x1b[48;5;{}m", colour(spot.paper));
        }
        if spot.sign != ' ' && ink.replace(spot.ink) != Some(spot.ink) {
            let _ = write!(line, "\x1b[38;5;{}m", colour(spot.ink));
        }
        line.push(spot.sign);
    }
    line + RESET
}

/// Cuts text to `columns`, with an ellipsis where it was longer.
fn shorten(text: &str, columns: usize) -> String {
    if text.width() <= columns {
        return text.to_owned();
    }
    let ends = text.char_indices().map(|(end, _)| end);
    let fitting = ends.take_while(|&end| text[..end].width() < columns).last();
    fitting.map_or_else(String::new, |end| format!("{}…", &text[..end]))
}
