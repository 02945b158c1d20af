//! The outlines of a cell's segments, as SVG path data.

use crate::text::{Kind, Segments};

pub const CELL_HEIGHT: f64 = 72.0;
const CELL_WIDTH: f64 = 42.0;
/// The dark line between neighbouring segments.
const GAP: f64 = 1.0;
/// How far the top of a segment cell leans to the right, by height.
const SLANT: f64 = 0.09;
const DOT_PITCH: f64 = 9.0;
const DOT_SIZE: f64 = 7.4;

type Point = (f64, f64);

/// A segment and its corners, from the cell's top left.
pub struct Outline {
    pub segment: Segments,
    pub corners: Vec<Point>,
}

/// From one cell to the next.
pub fn pitch(kind: Kind, has_marks: bool) -> f64 {
    match (kind, has_marks) {
        (Kind::Dots, false) => 54.0,
        (_, false) => 56.0,
        (_, true) => 62.0,
    }
}

/// Every segment that a cell of this kind may have. Its strokes are thinner where it
/// has those of a star among `present`, and make way for a centre.
pub fn outlines(kind: Kind, present: Segments) -> Vec<Outline> {
    let mut outlines = match kind {
        Kind::Dots => dots(),
        _ => strokes(kind, present),
    };
    outlines.extend(marks());
    if kind != Kind::Dots {
        for (x, y) in outlines.iter_mut().flat_map(|outline| &mut outline.corners) {
            *x += SLANT * (CELL_HEIGHT - *y);
        }
    }
    outlines
}

pub fn rectangle((x, y): Point, width: f64, height: f64) -> Vec<Point> {
    vec![
        (x, y),
        (x + width, y),
        (x + width, y + height),
        (x, y + height),
    ]
}

/// A closed path through `corners`, moved by `(x, y)`.
pub fn path(corners: &[Point], (x, y): Point) -> String {
    let corner = |(dx, dy): &Point| format!("{:.1} {:.1}", x + dx, y + dy);
    let corners: Vec<String> = corners.iter().map(corner).collect();
    format!("M{}Z", corners.join(" "))
}

fn dots() -> Vec<Outline> {
    let top = (CELL_HEIGHT - 6.0 * DOT_PITCH - DOT_SIZE) / 2.0;
    let dot = |(row, column): (usize, usize)| {
        let corner = (column as f64 * DOT_PITCH, top + row as f64 * DOT_PITCH);
        Outline {
            segment: Segments::dot(row, column),
            corners: rectangle(corner, DOT_SIZE, DOT_SIZE),
        }
    };
    (0..35).map(|n| dot((n / 5, n % 5))).collect()
}

fn strokes(kind: Kind, present: Segments) -> Vec<Outline> {
    // Half a stroke's thickness.
    let is_plain = kind == Kind::Seg7 && !present.intersects(Segments::STAR);
    let half = if is_plain { 3.8 } else { 2.6 };
    let hole = if present.contains(Segments::CENTRE) {
        half + GAP
    } else {
        0.0
    };
    let [left, centre, right] = [half, CELL_WIDTH / 2.0, CELL_WIDTH - half];
    let [top, middle, bottom] = [half, CELL_HEIGHT / 2.0, CELL_HEIGHT - half];
    let level = |from, to, y| bar(from, to, y, half);
    let upright = |from, to, x| {
        bar(from, to, x, half)
            .into_iter()
            .map(|(y, x)| (x, y))
            .collect()
    };
    let slanted = |x, y| diagonal((x, y), (centre, middle), half);
    // Under a bar that is not split there is no notch for the middle upright's tip.
    let inset = if kind == Kind::Seg16 { 0.0 } else { half };
    let outline = |(name, segment): (String, Segments)| {
        let corners = match name.as_str() {
            "a" => level(left, right, top),
            "a1" => level(left, centre, top),
            "a2" => level(centre, right, top),
            "g" => level(left, right, middle),
            "g1" => level(left, centre - hole, middle),
            "g2" => level(centre + hole, right, middle),
            "d" => level(left, right, bottom),
            "d1" => level(left, centre, bottom),
            "d2" => level(centre, right, bottom),
            "f" => upright(top, middle, left),
            "i" => upright(top + inset, middle - hole, centre),
            "b" => upright(top, middle, right),
            "e" => upright(middle, bottom, left),
            "l" => upright(middle + hole, bottom - inset, centre),
            "c" => upright(middle, bottom, right),
            "h" => slanted(left, top),
            "j" => slanted(right, top),
            "k" => slanted(left, bottom),
            "m" => slanted(right, bottom),
            "centre" => rectangle((centre - half, middle - half), 2.0 * half, 2.0 * half),
            _ => return None,
        };
        Some(Outline { segment, corners })
    };
    let parts = kind.possible_parts().iter().cloned();
    parts.filter_map(outline).collect()
}

/// A level stroke with pointed ends.
fn bar(from: f64, to: f64, y: f64, half: f64) -> Vec<Point> {
    let (from, to) = (from + GAP, to - GAP);
    vec![
        (from, y),
        (from + half, y - half),
        (to - half, y - half),
        (to, y),
        (to - half, y + half),
        (from + half, y + half),
    ]
}

/// A stroke across the quarter of a cell between two joints, clear of the strokes around it.
fn diagonal(outer: Point, inner: Point, half: f64) -> Vec<Point> {
    let (right, down) = ((inner.0 - outer.0).signum(), (inner.1 - outer.1).signum());
    let clear = half + GAP;
    let (x0, y0) = (outer.0 + right * clear, outer.1 + down * clear);
    let (x1, y1) = (inner.0 - right * clear, inner.1 - down * clear);
    let (across, along) = (right * half, down * half * 2.8);
    vec![
        (x0, y0),
        (x0 + across, y0),
        (x1, y1 - along),
        (x1, y1),
        (x1 - across, y1),
        (x0, y0 + along),
    ]
}

fn marks() -> [Outline; 4] {
    const SIZE: f64 = 6.0;
    let (x, y) = (CELL_WIDTH + 6.5, CELL_HEIGHT - SIZE);
    let point = |y| rectangle((x, y), SIZE, SIZE);
    let tail_top = CELL_HEIGHT + GAP;
    let tail = vec![
        (x + 1.5, tail_top),
        (x + SIZE, tail_top),
        (x + 2.0, tail_top + 8.0),
        (x - 0.5, tail_top + 8.0),
    ];
    [
        (Segments::DP, point(y)),
        (Segments::COMMA, tail),
        (Segments::COLON, point(19.0)),
        (Segments::COLON, point(47.0)),
    ]
    .map(|(segment, corners)| Outline { segment, corners })
}
