mod properties;
mod rules;
mod shapes;

use super::*;

const NONE: Segments = Segments::NONE;
const DP: Segments = Segments::DP;
const COLON: Segments = Segments::COLON;

/// A field to show text on and read it back from.
#[derive(Debug)]
struct Tube {
    kind: Kind,
    cells: Vec<Segments>,
    glyphs: Glyphs,
}

impl Tube {
    /// One cell for each set of marks.
    fn new(kind: Kind, marks: &[Segments]) -> Self {
        let strokes: Segments = kind.strokes().into_iter().map(|(_, part)| part).collect();
        Self {
            kind,
            cells: marks.iter().map(|&marks| strokes | marks).collect(),
            glyphs: Glyphs::default(),
        }
    }

    fn define(&mut self, character: char, shape: &str) {
        self.glyphs.define(self.kind, character, self.shape(shape));
    }

    fn shape(&self, shape: &str) -> Segments {
        parse_glyph(self.kind, shape).unwrap()
    }

    fn strip(&self, text: &str) -> Strip {
        Strip::new(text, self.kind, &self.cells, &self.glyphs)
    }

    fn lit(&self, text: &str) -> Vec<Segments> {
        self.strip(text).still(Align::Left)
    }

    fn read(&self, lit: &[Segments], hint: &str) -> String {
        read(self.kind, lit, &self.cells, &self.glyphs, hint)
    }

    fn shows(&self, text: &str) -> String {
        self.read(&self.lit(text), text)
    }
}
