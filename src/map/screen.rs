//! A question as text for a terminal of 80 by 24.

use super::drawing::draw;
use super::question::{Answer, Entry, Question, Switch};
use crate::text::printable;

const WIDTH: usize = 79;
const CELLS_A_LINE: usize = 25;

/// Where a question stands in the interview.
pub struct Place<'a> {
    pub number: usize,
    pub last_answer: Option<&'a Answer>,
    /// A line that is said once, such as that an earlier run is resumed.
    pub news: Option<&'a str>,
}

/// All but the last two lines, which are for a remark and for typing.
pub fn render(question: &Question, place: &Place) -> String {
    let title = format!("Question {}: {}", place.number, question.progress);
    let keys = match place.last_answer {
        Some(answer) => format!("← undoes {}, Ctrl-C pauses", describe(answer)),
        None => "Ctrl-C pauses".into(),
    };
    let gap = WIDTH
        .saturating_sub(title.len() + keys.chars().count())
        .max(2);
    let mut paragraphs = vec![vec![format!("{title}{:gap$}{keys}", "")]];

    let mut words = vec![bold(&question.text)];
    words.extend(question.hints.iter().flat_map(|hint| wrap(hint)));
    paragraphs.push(words);
    paragraphs.push(strip(question));
    paragraphs.extend(question.drawing.map(|drawing| {
        let spot = |(spot, stands_out): (char, bool)| match stands_out {
            true => bold(&spot.to_string()),
            false => spot.to_string(),
        };
        let line = |line: Vec<_>| format!("    {}", line.into_iter().map(spot).collect::<String>());
        draw(drawing).into_iter().map(line).collect()
    }));
    let choice = |(key, meaning): &(char, String)| {
        format!("  {}  {meaning}", bold(&format!("{:>5}", key_name(*key))))
    };
    paragraphs.push(question.choices.iter().map(choice).collect());

    paragraphs.retain(|lines| !lines.is_empty());
    let paragraphs: Vec<String> = paragraphs.iter().map(|lines| lines.join("\n")).collect();
    paragraphs.join("\n\n") + "\n"
}

/// What to type, for the start of the last line.
pub fn prompt(question: &Question) -> String {
    let what = match &question.entry {
        Entry::Number(_) if question.entry.needs_enter() => "Number, then Enter",
        Entry::Number(_) => "One digit",
        Entry::Name => "Name, then Enter",
        Entry::Press | Entry::Turn => "Waiting",
        Entry::ChoicesOnly | Entry::Key(_) => "One key",
    };
    format!("{what}> ")
}

fn strip(question: &Question) -> Vec<String> {
    let cells: Vec<(usize, char)> = question.strip.iter().copied().enumerate().collect();
    let lines = cells.chunks(CELLS_A_LINE).flat_map(|cells| {
        let shown = cells
            .iter()
            .map(|(cell, shown)| match question.pointer == Some(*cell) {
                true => bold("[?]"),
                false => format!("[{shown}]"),
            });
        let numbers = cells.iter().map(|(cell, _)| format!("{:>2} ", cell + 1));
        [shown.collect::<String>(), numbers.collect()]
    });
    lines
        .map(|line| format!("    {}", line.trim_end()))
        .collect()
}

fn describe(answer: &Answer) -> String {
    match answer {
        Answer::Key(key) if key.is_whitespace() => key_name(*key),
        Answer::Key(key) => format!("\"{key}\""),
        Answer::Number(number) => format!("\"{number}\""),
        Answer::Name(_) => "the name".into(),
        Answer::Press(Switch::Matrix { row, column }) => format!("r{row}c{column}"),
        Answer::Press(Switch::Ladder { .. }) => "the key".into(),
        Answer::Turn(_) => "the turn".into(),
    }
}

fn key_name(key: char) -> String {
    match key {
        ' ' => "Space".into(),
        '\t' => "Tab".into(),
        _ => key.to_string(),
    }
}

pub fn wrap(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

fn bold(text: &str) -> String {
    format!("\x1b[1m{text}\x1b[m")
}
