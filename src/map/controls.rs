//! Naming the panel's keys, and finding which way its knob counts.

use super::question::{Answer, Entry, KeyWiring, NOTHING, OTHER, Question, Step};
use super::survey::Survey;
use crate::board::Board;

/// Readings of one ladder that are closer than this are the same key.
pub const LADDER_TOLERANCE: u8 = 4;

impl Survey<'_> {
    pub fn find_keys(&mut self, board: &Board) -> Step<()> {
        loop {
            self.progress = format!("keys, {} named", self.found.keys.len());
            let mut question = Question::new("Press a key on the panel.", &[])
                .entry(Entry::Press)
                .choice(NOTHING, "there are no more keys");
            if board
                .input_model()
                .is_some_and(|inputs| inputs.adc_channels > 0)
            {
                question = question.hint(
                    "If that does nothing, it may be on a resistor ladder: hold it and press Enter.",
                );
            }
            if board
                .input_model()
                .is_some_and(|inputs| inputs.switches > 0)
            {
                question = question.hint(
                    "One on the chip's SW pins does nothing here. Add it under [keys] later, \
                     as in door = { switch = 1 }.",
                );
            }
            let Answer::Press(wiring) = self.ask(question)? else {
                return Ok(());
            };
            match self
                .found
                .keys
                .iter()
                .find(|(_, known)| is_same(*known, wiring))
            {
                Some((name, _)) => {
                    self.note = Some(format!("That was {name}, which has its name."))
                }
                None => self.name_key(wiring, board)?,
            }
        }
    }

    pub fn find_click(&mut self) -> Step<()> {
        self.progress = "the knob".into();
        let question = Question::new(
            "Turn the knob clockwise by one click, then press Enter.",
            &[],
        )
        .entry(Entry::Turn)
        .choice(NOTHING, "there is no knob");
        if let Answer::Turn(steps) = self.ask(question)? {
            self.found.click = Some(steps);
        }
        Ok(())
    }

    fn name_key(&mut self, wiring: KeyWiring, board: &Board) -> Step<()> {
        let in_board = board.keys.iter().cloned().chain(board.unnamed_keys());
        let mut taken: Vec<String> = in_board.map(|key| key.name).collect();
        taken.extend(self.found.keys.iter().map(|(name, _)| name.clone()));
        loop {
            let question =
                Question::new("What is that key called? Type a name, such as eject.", &[])
                    .entry(Entry::Name(taken.clone()))
                    .choice(OTHER, "leave it out of the board file");
            let Answer::Name(name) = self.ask(question)? else {
                return Ok(());
            };
            if !taken.contains(&name) {
                self.found.keys.push((name, wiring));
                return Ok(());
            }
            self.note = Some(format!("The name {name} is taken."));
        }
    }
}

fn is_same(one: KeyWiring, other: KeyWiring) -> bool {
    match (one, other) {
        (
            KeyWiring::Ladder { channel, down, .. },
            KeyWiring::Ladder {
                channel: second,
                down: reading,
                ..
            },
        ) => channel == second && down.abs_diff(reading) < LADDER_TOLERANCE,
        _ => one == other,
    }
}
