//! Draws a screen's widgets, as they are at one tick, into rows of text.

use super::canvas::{Canvas, CellText, Display, extent};
use super::geometry::{Area, Point};
use super::motion::{Pace, Ticker};
use super::screen::Screen;
use super::track::{TextArea, Track};
use super::widget::{Content, DARK_COLON, Direction, Widget};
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
const BIG_DIGIT_WIDTH: i64 = 3;

/// Returns the rows, and the tick at which something on them next moves.
pub fn render(screen: &Screen, display: &Display, tick: i64) -> (Vec<String>, Option<i64>) {
    let (width, height) = display.size();
    let mut painter = Painter {
        display,
        canvas: Canvas::new(display),
        clock: Ticker::at(tick),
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
        since: screen.turn_began,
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
    clock: Ticker,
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
        let window = Window { shift, clip };
        // Row 0 is not meant to be seen, so it gives way to all that is.
        let is_on_row_0 = |widget: &&Widget| match &widget.content {
            Some(Content::Text(at, _) | Content::Hbar(at, _) | Content::Vbar(at, _)) => at.y == 0,
            _ => false,
        };
        for widget in widgets
            .iter()
            .filter(is_on_row_0)
            .chain(widgets.iter().filter(|widget| !is_on_row_0(widget)))
        {
            self.widget(widget, window);
        }
        self.big_numbers(widgets, window);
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
            None | Some(Content::Big(..)) => {}
            Some(Content::Text(at, _) | Content::Hbar(at, _) | Content::Vbar(at, _))
                if at.x == 0 => {}
            Some(Content::Text(at, _)) => {
                let at = place(at);
                let area = Area {
                    left: at.x,
                    top: at.y,
                    right: clip.right,
                    bottom: at.y,
                };
                self.text(widget, area, None, Pace { speed: 0, since }, 0, clip);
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
            Some(Content::Title(_)) => {
                let pace = Pace {
                    speed: TITLE_SPEED,
                    since,
                };
                self.text(
                    widget,
                    clip,
                    Some(Direction::Horizontal),
                    pace,
                    TITLE_REST,
                    clip,
                );
            }
            &Some(Content::Scroller {
                area,
                direction,
                speed,
                ..
            }) => {
                let pace = Pace { speed, since };
                self.text(widget, window.place(area), Some(direction), pace, 0, clip);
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

    /// Draws a widget's text in `area`. One that swings stays `rest` more steps at each end.
    fn text(
        &mut self,
        widget: &Widget,
        area: Area,
        direction: Option<Direction>,
        pace: Pace,
        rest: i64,
        clip: Area,
    ) {
        let is_vertical = direction == Some(Direction::Vertical);
        let bottom = if is_vertical {
            area.bottom.max(area.top)
        } else {
            area.top
        };
        let Some(clip) = (Area { bottom, ..area }).overlap(clip) else {
            return;
        };
        let display = self.display;
        let Some(row) = display.row(clip.top) else {
            return;
        };
        // Rows may differ in length, and the end of the text must not be lost beyond a short one.
        let area = Area {
            right: area.right.min(row.width()),
            bottom,
            ..area
        };
        if area.width() <= 0 {
            return;
        }
        let place = TextArea {
            row: clip.top,
            left: area.left,
            right: area.right,
            direction,
            generation: display.generation,
        };
        let mut track = widget.track.borrow_mut();
        track.take_if(|track| track.place != place);
        let track = track.get_or_insert_with(|| Track::new(widget.text(), row, place, display));
        let first = if is_vertical {
            self.clock.bounce(pace, track.steps() - area.height(), 0)
        } else if track.loops {
            self.clock.cycle(pace, track.steps())
        } else {
            self.clock.bounce(pace, track.last_step, rest)
        };
        for y in clip.top..=clip.bottom {
            let shown = track.from(first + y - area.top, row, display);
            self.write(Point { x: area.left, y }, &shown, clip);
        }
    }

    /// Clients leave three columns for each big digit and one for a colon. Ours are plain,
    /// so those that make one number move together, and to the left if they need the room.
    fn big_numbers(&mut self, widgets: &[Widget], Window { shift, clip }: Window) {
        let big = widgets.iter().filter_map(|widget| match widget.content {
            Some(Content::Big(x, character)) if x > 0 => Some((x, character)),
            _ => None,
        });
        let mut big: Vec<(i64, char)> = big.collect();
        big.sort_by_key(|(x, _)| *x);
        let y = 1 + shift.y;
        let Some(row) = self.display.row(y) else {
            return;
        };
        for number in big.chunk_by(|(one, _), (next, _)| next - one <= BIG_DIGIT_WIDTH + 1) {
            let mut text = String::from(number[0].1);
            for pair in number.windows(2) {
                let [(x, before), (next_x, next)] = [pair[0], pair[1]];
                if before != ':' && next != ':' && next_x - x > BIG_DIGIT_WIDTH {
                    // The colon between them has blinked off.
                    text.push(DARK_COLON);
                }
                text.push(next);
            }
            let text = row.spell(&text, &self.display.glyphs);
            let (asked, right) = (number[0].0 + shift.x, clip.right.min(row.width()));
            if asked <= right {
                let fits = |x: &i64| row.overflow(*x, right, &text).is_empty();
                let x = (clip.left..=asked).rev().find(fits).unwrap_or(clip.left);
                self.write(Point { x, y }, &text, clip);
            }
        }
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

    fn put(&mut self, at: Point, cell: CellText, clip: Area) {
        if clip.contains(at) {
            self.canvas.put(at.x, at.y, cell);
        }
    }
}
