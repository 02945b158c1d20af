//! Draws a screen's widgets, as they are at one tick, into rows of text.

use super::canvas::{Canvas, Cell, Display, Row, extent};
use super::geometry::{Area, Point};
use super::motion::{Clock, Pace};
use super::screen::Screen;
use super::widget::{Content, Direction, Widget};
use crate::text::Symbol;

/// A cell's size in the dots that bars are measured in.
pub const CELL_WIDTH: i64 = 5;
pub const CELL_HEIGHT: i64 = 8;

/// A cell with 1, 2, ... of its columns lit, or its rows.
const HBAR: [char; CELL_WIDTH as usize] = ['▎', '▍', '▋', '▊', '█'];
const VBAR: [char; CELL_HEIGHT as usize] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// A long title moves every second tick, and waits a second at each end.
const TITLE_SPEED: i64 = 2;
const TITLE_REST: i64 = 3;

/// Returns the rows, and the tick at which something on them next moves.
pub fn render(screen: &Screen, display: &Display, tick: i64) -> (Vec<String>, Option<i64>) {
    let (width, height) = display.size();
    let mut painter = Painter {
        display,
        canvas: Canvas::new(display),
        clock: Clock::at(tick),
    };
    let whole = Area {
        left: 1,
        top: 1,
        right: width,
        bottom: height,
    };
    // A screen is a frame too: one taller than the display shows all its rows in one turn.
    let rows = screen.height.unwrap_or(height).max(1);
    let pace = Pace {
        speed: (screen.duration / rows).max(1),
        since: 0,
    };
    painter.frame(whole, whole, rows, pace, &screen.widgets);
    (painter.canvas.texts(display), painter.clock.next)
}

/// Where the widgets of a frame go.
#[derive(Clone, Copy)]
struct Window {
    /// What to add to a widget's coordinates to get the display's.
    shift: Point,
    /// The part of the display that they may draw on.
    clip: Area,
}

impl Window {
    fn place(self, area: Area) -> Area {
        Area {
            left: area.left + self.shift.x,
            top: area.top + self.shift.y,
            right: area.right + self.shift.x,
            bottom: area.bottom + self.shift.y,
        }
    }
}

struct Painter<'a> {
    display: &'a Display,
    canvas: Canvas,
    clock: Clock,
}

impl Painter<'_> {
    fn frame(&mut self, area: Area, clip: Area, rows: i64, pace: Pace, widgets: &[Widget]) {
        let Some(clip) = area.overlap(clip) else {
            return;
        };
        let scrolled = self.clock.cycle(pace, rows - area.height() + 1);
        let shift = Point {
            x: area.left - 1,
            y: area.top - 1 - scrolled,
        };
        for widget in widgets {
            self.widget(widget, Window { shift, clip });
        }
    }

    fn widget(&mut self, widget: &Widget, window: Window) {
        let Window { shift, clip } = window;
        let since = widget.since;
        // The `lcdproc` client centres its clock on row 0 of a display that has one.
        let lowest_row = i64::from(self.display.rows.len() == 1);
        let place = |at: &Point| Point {
            x: at.x + shift.x,
            y: at.y.max(lowest_row) + shift.y,
        };
        match &widget.content {
            None => {}
            Some(Content::Text(at, _) | Content::Hbar(at, _) | Content::Vbar(at, _))
                if at.x == 0 => {}
            Some(Content::Text(at, text)) => {
                let at = place(at);
                if let Some(row) = self.display.row(at.y) {
                    self.write(at, &row.spell(text, &self.display.glyphs), clip);
                }
            }
            Some(Content::Hbar(at, dots)) => {
                let at = place(at);
                for x in at.x.max(clip.left)..=clip.right {
                    let left = dots - (x - at.x) * CELL_WIDTH;
                    self.bar_cell(Point { x, ..at }, &HBAR, left, clip);
                }
            }
            Some(Content::Vbar(at, dots)) => {
                let at = place(at);
                for y in clip.top..=at.y.min(clip.bottom) {
                    let left = dots - (at.y - y) * CELL_HEIGHT;
                    self.bar_cell(Point { y, ..at }, &VBAR, left, clip);
                }
            }
            Some(Content::Title(text)) => self.title(text, since, clip),
            &Some(Content::Scroller {
                area,
                direction,
                speed,
                ref text,
            }) => {
                let pace = Pace { speed, since };
                self.scroller(window.place(area), direction, pace, text, clip);
            }
            &Some(Content::Frame {
                area,
                height,
                speed,
            }) => {
                let pace = Pace { speed, since };
                self.frame(window.place(area), clip, height, pace, &widget.children);
            }
        }
    }

    fn title(&mut self, text: &str, since: i64, clip: Area) {
        let Some(row) = self.display.row(clip.top) else {
            return;
        };
        let text = row.spell(text, &self.display.glyphs);
        let area = Area {
            right: clip.right.min(row.width()),
            ..clip
        };
        let speed = TITLE_SPEED;
        let shown = self.bounce(row, area, &text, Pace { speed, since }, TITLE_REST);
        self.write(area.corner(), shown, area);
    }

    fn scroller(&mut self, area: Area, direction: Direction, pace: Pace, text: &str, clip: Area) {
        let bottom = match direction {
            Direction::Vertical => area.bottom.max(area.top),
            _ => area.top,
        };
        let area = Area { bottom, ..area };
        let Some(clip) = area.overlap(clip) else {
            return;
        };
        let Some(row) = self.display.row(clip.top) else {
            return;
        };
        // Rows may differ in length, and the end of the text must not be lost beyond a short one.
        let right = area.right.min(row.width());
        let area = Area { right, ..area };
        if area.width() <= 0 {
            return;
        }
        let mut text = row.spell(text, &self.display.glyphs);
        let overflows = !row.overflow(area.left, area.right, &text).is_empty();
        match direction {
            Direction::Marquee if overflows => {
                let gap: String = (0..area.width() / 2).map(|_| ' ').collect();
                text.extend(row.spell(&gap, &self.display.glyphs));
                let starts = cuts(row, area.left, area.left, &text);
                let start = nth(&starts, self.clock.cycle(pace, extent(&starts)));
                self.write(area.corner(), &[start, &text].concat(), clip);
            }
            Direction::Marquee | Direction::Horizontal => {
                let shown = self.bounce(row, area, &text, pace, 0);
                self.write(area.corner(), shown, clip);
            }
            Direction::Vertical => {
                let lines = cuts(row, area.left, area.right, &text);
                let first = self.clock.bounce(pace, extent(&lines) - area.height(), 0);
                for y in clip.top..=clip.bottom {
                    let line = nth(&lines, first + y - area.top);
                    self.write(Point { x: area.left, y }, line, clip);
                }
            }
        }
    }

    /// The part of `text` that is at the left edge now, as it swings between its two ends.
    fn bounce<'t>(
        &mut self,
        row: &Row,
        area: Area,
        text: &'t [Symbol],
        pace: Pace,
        rest: i64,
    ) -> &'t [Symbol] {
        let starts = cuts(row, area.left, area.left, text);
        let shows_end = |start: &&&[Symbol]| row.overflow(area.left, area.right, start).is_empty();
        let with_end: Vec<_> = starts.iter().rev().take_while(shows_end).collect();
        let last = extent(&starts) - extent(&with_end);
        nth(&starts, self.clock.bounce(pace, last, rest))
    }

    fn write(&mut self, at: Point, mut text: &[Symbol], clip: Area) {
        let Some(row) = self.display.row(at.y) else {
            return;
        };
        for x in at.x..=clip.right {
            let Some((cell, rest)) = row.fill(x, text) else {
                break;
            };
            self.put(Point { x, ..at }, cell, clip);
            text = rest;
        }
    }

    /// Draws one cell of a bar that has `dots` still to go.
    fn bar_cell(&mut self, at: Point, steps: &[char], dots: i64, clip: Area) {
        if let Ok(step) = usize::try_from(dots.min(extent(steps)) - 1)
            && let Some(row) = self.display.row(at.y)
        {
            let block = row.spell(&steps[step].to_string(), &self.display.glyphs);
            if let Some((cell, _)) = row.fill(at.x, &block) {
                self.put(at, cell, clip);
            }
        }
    }

    fn put(&mut self, at: Point, cell: Cell, clip: Area) {
        if clip.contains(at) {
            self.canvas.put(at.x, at.y, cell);
        }
    }
}

/// `text`, then what is left of it after each time that it has filled these columns.
fn cuts<'t>(row: &Row, left: i64, right: i64, text: &'t [Symbol]) -> Vec<&'t [Symbol]> {
    let next = |text: &&'t [Symbol]| match row.overflow(left, right, text) {
        // None of these cells can draw the first character.
        rest if rest.len() == text.len() => Some(row.scrolled(left, text)),
        rest => Some(rest),
    };
    std::iter::successors(Some(text), next)
        .take_while(|text| !text.is_empty())
        .collect()
}

fn nth<'t>(cuts: &[&'t [Symbol]], index: i64) -> &'t [Symbol] {
    let cut = usize::try_from(index)
        .ok()
        .and_then(|index| cuts.get(index));
    cut.copied().unwrap_or_default()
}
