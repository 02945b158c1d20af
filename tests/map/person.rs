//! A scripted user, who reads the terminal and looks at the tube.
//!
//! [`Sight`] is all that it knows of the tube: which shapes glow, never which outputs.

use std::collections::BTreeSet;

use super::wiring::{Output, Wiring, strokes};

type Shape = BTreeSet<String>;

pub struct Sight {
    rows: Vec<SeenRow>,
    icons: Vec<String>,
}

struct SeenRow {
    kind: String,
    /// What glows in each cell.
    cells: Vec<Shape>,
    /// What each cell has, which shows faintly when it is dark.
    outlines: Vec<Shape>,
}

impl Sight {
    pub fn new(wiring: &Wiring, lit: &BTreeSet<Output>) -> Self {
        let rows = wiring.rows.iter().map(|row| {
            let shapes = |wanted: &dyn Fn(&Output) -> bool| {
                let cells = row.cells.iter();
                cells
                    .map(|cell| {
                        cell.iter()
                            .filter(|(_, output)| wanted(output))
                            .map(|(name, _)| name.clone())
                            .collect()
                    })
                    .collect()
            };
            SeenRow {
                kind: row.kind.clone(),
                cells: shapes(&|output| lit.contains(output)),
                outlines: shapes(&|_| true),
            }
        });
        let icons = wiring
            .icons
            .iter()
            .filter(|(_, outputs)| !outputs.is_disjoint(lit));
        Self {
            rows: rows.collect(),
            icons: icons.map(|(name, _)| name.clone()).collect(),
        }
    }

    fn parts(&self) -> impl Iterator<Item = &String> {
        self.rows.iter().flat_map(|row| &row.cells).flatten()
    }

    fn things(&self) -> usize {
        self.parts().count() + self.icons.len()
    }

    fn first_row_with_strokes(&self) -> Option<&SeenRow> {
        self.rows
            .iter()
            .find(|row| row.cells.iter().any(has_strokes))
    }
}

/// What the terminal shows, without its escape sequences.
pub struct Screen(pub String);

impl Screen {
    pub fn number(&self) -> usize {
        self.number_in_title("Question ")
            .expect("a question's number")
    }

    pub fn number_in_title(&self, words: &str) -> Option<usize> {
        number_after(self.0.lines().next()?, words)
    }

    pub fn question(&self) -> &str {
        self.0.lines().nth(2).unwrap_or_default()
    }

    /// The key beside the choice that has these words.
    fn key_for(&self, words: &str) -> String {
        let mut choices = self.0.lines().filter(|line| line.starts_with("  "));
        let choice =
            choices.find(|line| line.get(9..).is_some_and(|meaning| meaning.contains(words)));
        match choice.unwrap_or_else(|| panic!("no choice of {words:?} in\n{}", self.0))[..7].trim()
        {
            "Space" => " ".into(),
            "Tab" => "\t".into(),
            key => key.into(),
        }
    }

    fn type_number(&self, number: usize) -> String {
        let enter = if self.0.contains("then Enter> ") {
            "\r"
        } else {
            ""
        };
        format!("{number}{enter}")
    }

    /// The character in each of the boxes that stand for the cells.
    fn boxes(&self) -> Vec<char> {
        let lines = self.0.lines().filter(|line| line.starts_with("    ["));
        lines
            .flat_map(|line| line.trim().chars().skip(1).step_by(3))
            .collect()
    }

    /// The character of the drawing at the middle of a segment.
    fn drawn_at(&self, kind: &str, name: &str) -> char {
        let drawing = self.0.split("\n\n").nth(3).expect("a drawing");
        let (line, column) = middle_of(kind, name);
        drawing
            .lines()
            .nth(line)
            .and_then(|line| line.chars().nth(4 + column))
            .unwrap_or(' ')
    }

    fn drawn_shape(&self, kind: &str) -> Shape {
        let kind = if kind == "14seg" { "16seg" } else { kind };
        let names = strokes(kind).into_iter().chain(MARKS.map(String::from));
        names
            .filter(|name| self.drawn_at(kind, name) == '#')
            .collect()
    }
}

fn number_after(text: &str, words: &str) -> Option<usize> {
    let (_, rest) = text.split_once(words)?;
    rest.split(|letter: char| !letter.is_ascii_digit())
        .next()?
        .parse()
        .ok()
}

fn yes_if(truth: bool) -> String {
    if truth { "y" } else { "n" }.into()
}

const MARKS: [&str; 3] = ["dp", "comma", "colon"];

/// Where a segment lies in the drawing, as a line and a column.
fn middle_of(kind: &str, name: &str) -> (usize, usize) {
    match (kind, name) {
        ("5x7", "colon") => (2, 22),
        ("5x7", "dp") => (6, 22),
        ("5x7", "comma") => (6, 26),
        ("5x7", dot) => {
            let digit = |at: usize| usize::from(dot.as_bytes()[at] - b'1');
            (digit(1), digit(3) * 4)
        }
        ("7seg", "colon") => (2, 12),
        ("7seg", "dp") => (8, 12),
        ("7seg", "comma") => (8, 16),
        ("7seg", "b") | (_, "i") => (2, 8),
        ("7seg", "c") | (_, "l") => (6, 8),
        (_, "a" | "a1") => (0, 4),
        (_, "g" | "g1") => (4, 4),
        (_, "d" | "d1") => (8, 4),
        (_, "a2") => (0, 12),
        (_, "g2") => (4, 12),
        (_, "d2") => (8, 12),
        (_, "f") => (2, 0),
        (_, "h") => (2, 4),
        (_, "j") => (2, 12),
        (_, "b") => (2, 16),
        (_, "e") => (6, 0),
        (_, "k") => (6, 4),
        (_, "m") => (6, 12),
        (_, "c") => (6, 16),
        (_, "colon") => (2, 20),
        (_, "dp") => (8, 20),
        (_, "comma") => (8, 24),
        _ => panic!("no segment {name} in {kind}"),
    }
}

const CHARACTERS: [(char, &str); 18] = [
    ('0', "abcdef"),
    ('1', "bc"),
    ('2', "abdeg"),
    ('3', "abcdg"),
    ('4', "bcfg"),
    ('5', "acdfg"),
    ('6', "acdefg"),
    ('7', "abc"),
    ('8', "abcdefg"),
    ('9', "abcdfg"),
    ('A', "abcefg"),
    ('C', "adef"),
    ('E', "adefg"),
    ('F', "aefg"),
    ('H', "bcefg"),
    ('L', "def"),
    ('P', "abefg"),
    ('U', "bcdef"),
];

/// The strokes of a character that is written with the seven bars.
fn written(kind: &str, character: char) -> Shape {
    let bars = CHARACTERS
        .iter()
        .find(|(known, _)| *known == character)
        .map_or("", |(_, bars)| bars);
    let is_on = |name: &String, bar: char| match name.as_bytes() {
        [b'r', row, b'c', column] => match bar {
            'a' => *row == b'1',
            'g' => *row == b'4',
            'd' => *row == b'7',
            'b' => *column == b'5' && *row <= b'4',
            'c' => *column == b'5' && *row >= b'4',
            'e' => *column == b'1' && *row >= b'4',
            _ => *column == b'1' && *row <= b'4',
        },
        _ => name.starts_with(bar),
    };
    strokes(kind)
        .into_iter()
        .filter(|name| bars.chars().any(|bar| is_on(name, bar)))
        .collect()
}

/// Tells A from Q by their feet.
fn dotted_letter(dots: &Shape) -> &'static str {
    let foot: Vec<_> = dots
        .iter()
        .filter_map(|dot| dot.strip_prefix("r7c"))
        .collect();
    match foot[..] {
        ["1", "5"] => "A",
        ["2", "3", "5"] => "Q",
        _ => "something else",
    }
}

fn is_mark(name: &str) -> bool {
    MARKS.contains(&name)
}

fn has_strokes(shape: &Shape) -> bool {
    shape.iter().any(|name| !is_mark(name))
}

/// A whole bar of a 14-segment cell looks like both halves of the drawing's.
fn as_drawn(kind: &str, shape: &Shape) -> Shape {
    let halves = |name: &String| match (kind, name.as_str()) {
        ("14seg", "a" | "d") => vec![format!("{name}1"), format!("{name}2")],
        _ => vec![name.clone()],
    };
    shape.iter().flat_map(halves).collect()
}

fn kind_words(kind: &str) -> &str {
    match kind {
        "7seg" => "7 segments",
        "5x7" => "5 x 7 dots",
        _ => "14 or 16 segments",
    }
}

/// The keys that answer a question about the tube.
pub fn answer(screen: &Screen, sight: &Sight) -> String {
    let question = screen.question();
    let asks = |words: &str| question.contains(words);
    if asks("characters made of") || asks("not mapped yet") {
        let cells = sight.rows.iter().map(|row| row.cells.len()).sum::<usize>();
        let marked = sight
            .rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| !cell.is_empty());
        screen.key_for(match sight.first_row_with_strokes() {
            Some(row) => kind_words(&row.kind),
            None if sight.things() == 0 => "nothing",
            None if marked.count() * 2 > cells => "beside most",
            None => "symbols",
        })
    } else if asks("How many characters") {
        screen.type_number(sight.first_row_with_strokes().expect("a row").cells.len())
    } else if asks("How many symbols") {
        match sight.things() {
            count @ ..=9 => screen.type_number(count),
            _ => screen.key_for("more than 9"),
        }
    } else if asks("What is lit?") {
        match (
            sight.icons.first(),
            sight.parts().next().map(String::as_str),
        ) {
            (Some(name), _) => format!("{name}\r"),
            (_, Some("dp")) => screen.key_for("decimal point"),
            (_, Some(mark)) => screen.key_for(mark),
            _ => screen.key_for("nothing"),
        }
    } else if asks("Is anything lit") || asks("glow") {
        yes_if(sight.things() > 0)
    } else if asks("Which letter") {
        screen.key_for(
            sight.rows[0]
                .cells
                .first()
                .map_or("something else", dotted_letter),
        )
    } else if asks("any point, comma or colon") {
        yes_if(sight.parts().any(|name| is_mark(name)))
    } else {
        let row = number_after(question, "of row ").unwrap_or(1);
        answer_about_row(screen, sight, &sight.rows[row - 1])
    }
}

fn answer_about_row(screen: &Screen, sight: &Sight, row: &SeenRow) -> String {
    let question = screen.question();
    let asks = |words: &str| question.contains(words);
    let SeenRow {
        kind,
        cells,
        outlines,
    } = row;
    let asked = number_after(question, "cell ").map(|number| &cells[number - 1]);
    let lit_cell = cells.iter().position(|cell| !cell.is_empty());
    let not_in_row = || {
        screen.key_for(if sight.things() == 0 {
            "nothing"
        } else {
            "something else"
        })
    };
    let boxes = screen.boxes();
    let marked = || (0..cells.len()).filter(|cell| boxes[*cell] == '#');
    let misread = || {
        let reads_right =
            |cell: &usize| cells[*cell] == &written(kind, boxes[*cell]) & &outlines[*cell];
        (0..cells.len()).find(|cell| !reads_right(cell))
    };

    if asks("has something lit") {
        lit_cell.map_or_else(not_in_row, |cell| screen.type_number(cell + 1))
    } else if asks("is on its left") {
        lit_cell.map_or("/".into(), |cell| screen.type_number(cell + 1))
    } else if asks("Which segment") || asks("Which dot") {
        match asked.and_then(Shape::first) {
            Some(bar) if kind == "14seg" && (bar == "a" || bar == "d") => bar.clone(),
            Some(name) => screen.drawn_at(kind, name).into(),
            None if lit_cell.is_some() => screen.key_for("another cell"),
            None => not_in_row(),
        }
    } else if asks("Is any segment") {
        yes_if(asked.map_or_else(|| cells.iter().any(has_strokes), has_strokes))
    } else if asks("What does cell") {
        let shape: Shape = asked
            .into_iter()
            .flatten()
            .filter(|name| !is_mark(name))
            .cloned()
            .collect();
        let read = CHARACTERS
            .iter()
            .find(|(character, _)| written(kind, *character) == shape);
        read.map_or_else(
            || screen.key_for("blank"),
            |(character, _)| character.to_string(),
        )
    } else if asks("show this shape") {
        let shape = screen.drawn_shape(kind);
        match marked()
            .filter(|cell| as_drawn(kind, &cells[*cell]) == shape)
            .count()
        {
            0 if asks("all show") => screen.key_for("none of them"),
            right => yes_if(right == marked().count()),
        }
    } else if asks("read like this") {
        yes_if(misread().is_none())
    } else if asks("mapped again") {
        screen.type_number(misread().expect("a wrong cell") + 1)
    } else if asks("marked cell") {
        let shape = screen.drawn_shape(kind);
        let lacking = marked().find(|cell| !as_drawn(kind, &cells[*cell]).is_superset(&shape));
        let wrong =
            lacking.or_else(|| marked().find(|cell| as_drawn(kind, &cells[*cell]) != shape));
        screen.type_number(wrong.expect("a wrong cell") + 1)
    } else {
        panic!(
            "a question that the user does not understand:\n{}",
            screen.0
        )
    }
}
