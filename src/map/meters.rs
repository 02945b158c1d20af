//! A disc or a meter: named once, and then put in order.

use super::outputs::{self, Spread};
use super::question::{Answer, Entry, NOTHING, OTHER, Question, Step, YES};
use super::survey::Survey;
use crate::board::Output;

const MOST_STEPS: usize = 99;

/// Neighbours in a row that are no step of it, after which a meter with gaps is left for now.
const MOST_MISSES: usize = 3;

const NEW: char = 'n';

impl Survey<'_> {
    /// Places `first`, which lights a step, and then the steps on the outputs around it.
    pub fn find_meter(&mut self, first: Output) -> Step<()> {
        let Some(name) = self.which_meter(first)? else {
            return Ok(());
        };
        let mut own = Vec::new();
        let mut misses = 0;
        let mut next = Some(first);
        while let Some(output) = next {
            self.progress = format!("a disc or meter, {} steps found", own.len());
            let question = Question::new("Which sector or step is lit?", &[output])
                .hint(format!("This is about {name}."))
                .hint("Count from 1: clockwise from the top of a disc, or from a meter's low end.")
                .hint("If several light together, take the first.")
                .entry(Entry::Number((1..=MOST_STEPS).collect()))
                .choice(NOTHING, "nothing is lit")
                .choice(OTHER, "something else");
            misses += 1;
            match self.ask(question)? {
                Answer::Number(step) => {
                    let steps = self.found.meters.entry(name.clone()).or_default();
                    steps.entry(step).or_default().push(output);
                    own.push(output);
                    misses = 0;
                }
                Answer::Key(NOTHING) => self.note_dark(output),
                _ => self.note_unexplained(output),
            }
            let mut near = self.open();
            near.retain(|output| !self.unexplained.contains(output));
            let near = outputs::nearest_first(near, &own, Spread::of(&own));
            let steps = self.found.meters.get(&name);
            let lacks_a_step =
                steps.is_some_and(|steps| !steps.keys().copied().eq(1..=steps.len()));
            let most_misses = if lacks_a_step || own.len() == 1 {
                MOST_MISSES
            } else {
                1
            };
            let goes_on = misses < most_misses;
            next = near.first().copied().filter(|_| goes_on);
        }
        Ok(())
    }

    fn which_meter(&mut self, output: Output) -> Step<Option<String>> {
        let names: Vec<String> = self.found.meters.keys().cloned().collect();
        if !names.is_empty() {
            let mut question = Question::new("Which disc or meter is that part of?", &[output]);
            for (key, name) in ('1'..='9').zip(&names) {
                question = question.choice(key, name);
            }
            let key = self.ask_key(question.choice(NEW, "another one"))?;
            if let Some(number) = key.to_digit(10) {
                return Ok(names.get(number as usize - 1).cloned());
            }
        }
        let text = "What is that disc or meter called? Type a name, such as disc.";
        let question = Question::new(text, &[output]).entry(Entry::Name(names));
        Ok(match self.ask(question.choice(OTHER, "leave it out"))? {
            Answer::Name(name) => Some(name),
            _ => None,
        })
    }

    /// Shows each meter half full, and forgets them if that looks wrong. True if they stay.
    pub fn last_look_at_meters(&mut self) -> Step<bool> {
        let meters = self.found.meters.values();
        let halves = meters.flat_map(|steps| steps.values().take(steps.len().div_ceil(2)));
        let halves: Vec<Output> = halves.flatten().copied().collect();
        let lit = outputs::lightable_start(self.chips, &halves, halves.len());
        if lit.is_empty() {
            return Ok(true);
        }
        self.progress = "a last look".into();
        let question = Question::new(
            "Is each disc or meter lit from its start, with no gap?",
            lit,
        );
        if self.ask_key(question.yes_or_no())? == YES {
            return Ok(true);
        }
        if std::mem::replace(&mut self.meters_looked_wrong, true) {
            let doubt = "The order of a disc or a meter still looked wrong.";
            self.found.doubts.push(doubt.into());
            return Ok(true);
        }
        self.found.meters.clear();
        Ok(false)
    }
}
