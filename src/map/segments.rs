//! One output, lit alone: which cell is it in, and which segments does it light?

use super::drawing;
use super::findings::all_strokes;
use super::question::{Answer, Drawing, Entry, NOTHING, OTHER, Question, Step, TAB};
use super::survey::{CellAt, Survey};
use crate::board::Output;
use crate::text::{Kind, Segments};

const SHOW_STAR: char = '*';

impl Survey<'_> {
    /// None if the output lights no part of the row.
    pub fn which_cell(&mut self, row: usize, output: Output) -> Step<Option<CellAt>> {
        let text = format!("In which cell{} is something lit?", self.of_row(row));
        let question = self
            .about_cells(row, Question::new(text, &[output]))
            .hint("A point, comma or colon belongs to the cell on its left.")
            .choice(NOTHING, "nothing is lit")
            .choice(OTHER, "something else, or several cells");
        match self.ask(question)? {
            Answer::Number(number) => return Ok(Some((row, number - 1))),
            Answer::Key(NOTHING) => self.note_dark(output),
            _ => self.note_unexplained(output),
        }
        Ok(None)
    }

    /// Gives the output its place in the cell, and says whether it has one there.
    pub fn identify(&mut self, at: CellAt, output: Output) -> Step<bool> {
        let Some(part) = self.which_segments(at, output)? else {
            return Ok(false);
        };
        let rivals: Vec<Output> = self.cell(at).outputs_of(part).collect();
        self.cell_mut(at).add(part, output);
        self.dark.remove(&output);
        if rivals.is_empty() {
            return Ok(true);
        }
        // Either answer may be a slip. If both are given again, both outputs light the part.
        for doubted in rivals.into_iter().chain([output]) {
            if self.cell(at).outputs().any(|own| own == doubted) && self.asked_again.insert(doubted)
            {
                self.cell_mut(at).wires.retain(|(_, own)| *own != doubted);
                self.note = Some(
                    "Two outputs were given one segment. In case of a slip, each is shown again."
                        .into(),
                );
                self.identify(at, doubted)?;
            }
        }
        Ok(true)
    }

    fn which_segments(&mut self, at: CellAt, output: Output) -> Step<Option<Segments>> {
        let mut kind = self.cell(at).kind;
        // What is left for a whole digit is a mark or a stray stroke.
        if kind == Kind::Seg7 && self.cell(at).strokes().contains(all_strokes(kind)) {
            kind = Kind::Seg16;
        }
        let keys = loop {
            match self.ask(self.segment_question(at, kind, output))? {
                Answer::Key(SHOW_STAR) => {
                    kind = Kind::Seg16;
                    continue;
                }
                Answer::Key(NOTHING) => self.note_dark(output),
                Answer::Key(TAB) => _ = self.in_other_cells.insert(output),
                Answer::Key(key) if key != OTHER => break key.to_string(),
                Answer::Keys(keys) => break keys,
                _ => self.note_unexplained(output),
            }
            return Ok(None);
        };
        let parts = keys.chars().filter_map(|key| drawing::part(kind, key));
        Ok(Some(parts.collect()))
    }

    fn segment_question(&self, (row, cell): CellAt, kind: Kind, output: Output) -> Question {
        let text = format!("What is lit in cell {}{}?", cell + 1, self.of_row(row));
        let mut question = Question::new(text, &[output])
            .hint("Press its key in the drawing, where . , : are the point, comma and colon.")
            .hint("For several segments, type + and all their keys, then Enter.");
        if kind == Kind::Seg16 {
            question =
                question.hint("Whole bars are a top, g middle, d bottom; o is a centre dot.");
        }
        question = question
            .strip(self.blank_strip(row), Some(cell))
            .drawing(Drawing::Labels(kind))
            .entry(Entry::Segments(drawing::keys(kind)))
            .choice(NOTHING, "nothing is lit")
            .choice(TAB, "it is in another cell")
            .choice(OTHER, "something not in this drawing");
        if kind == Kind::Seg7 {
            question = question.choice(SHOW_STAR, "a stroke inside the digit");
        }
        question
    }
}
