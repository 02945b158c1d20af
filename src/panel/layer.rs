//! A message on its field: its layout, and how far it has run.

use std::time::{Duration, Instant};

use super::{Deadline, Message, Now, blink, clock, scroll};
use crate::board::{Field, Motion, Scroll};
use crate::text::{Glyphs, Segments, Strip, bar};

pub struct Layer {
    pub message: Message,
    pub field: usize,
    pub expires: Option<Instant>,
    /// Time spent in front: a covered scroll goes on from where it was.
    age: Duration,
    running_since: Option<Instant>,
    layout: Option<(String, Strip)>,
    /// A clock's format, as it suits the field.
    format: Option<String>,
}

impl Layer {
    pub fn new(message: Message, field: usize, now: Instant) -> Self {
        Self {
            expires: message.timeout.and_then(|timeout| now.checked_add(timeout)),
            message,
            field,
            age: Duration::ZERO,
            running_since: None,
            layout: None,
            format: None,
        }
    }

    pub fn moved_to(mut self, field: usize) -> Self {
        self.field = field;
        self.forget_layout();
        self
    }

    pub fn forget_layout(&mut self) {
        self.layout = None;
        self.format = None;
    }

    /// Takes the place of `old`, and says whether that changes anything.
    /// The same text goes on scrolling undisturbed.
    pub fn succeed(&mut self, old: Self) -> bool {
        if self.field != old.field || self.message.text != old.message.text {
            return true;
        }
        (self.age, self.running_since) = (old.age, old.running_since);
        if self.message.clock == old.message.clock {
            self.layout = old.layout;
        }
        let owner = self.message.owner.clone();
        self.message
            != Message {
                owner,
                ..old.message
            }
    }

    pub fn run(&mut self, in_front: bool, now: Instant) {
        if let Some(since) = self.running_since {
            self.age += now.saturating_duration_since(since);
        }
        self.running_since = in_front.then_some(now);
    }

    pub fn drawn_text(&self) -> &str {
        self.layout.as_ref().map_or("", |(text, _)| text)
    }

    pub fn draw(
        &mut self,
        field: &Field,
        usual: Motion,
        glyphs: &Glyphs,
        now: &Now,
        next: &mut Deadline,
    ) -> Vec<Segments> {
        let message = &self.message;
        let time = message.clock.then(|| {
            let suited = || clock::format_for(&message.text, &field.row, glyphs);
            clock::read(self.format.get_or_insert_with(suited), now, next)
        });
        let text = time.as_ref().unwrap_or(&message.text);
        self.layout.take_if(|(laid_out, _)| laid_out != text);
        let lay_out = if message.clock {
            Strip::clock
        } else {
            Strip::new
        };
        let layout = || (text.clone(), lay_out(text, &field.row, glyphs));
        let (_, strip) = self.layout.get_or_insert_with(layout);

        let motion = message.motion(usual);
        let filled = if message.bar.is_some() || message.by_column {
            strip.window(0, false)
        } else if strip.overflows() && motion.scroll != Scroll::Off {
            let (step, lasts) = scroll::position(motion, strip, self.age);
            next.offer(lasts.map(|lasts| now.instant + lasts));
            strip.window(step, motion.scroll == Scroll::Loop)
        } else {
            strip.still(message.align)
        };
        let mut cells: Vec<Segments> = filled.iter().map(|cell| cell.lit).collect();
        if let Some(level) = message.bar {
            let label = strip.width();
            cells[label..].copy_from_slice(&bar(&field.row, label, level / 100.0));
        }

        let has_colon = filled.iter().any(|cell| !cell.colon.is_empty());
        if message.clock && message.blink_colon && has_colon && clock::is_set(now) {
            let (lit, lasts) = blink(clock::into_second(now));
            next.offer(now.instant + lasts);
            if !lit {
                for (cell, filled) in cells.iter_mut().zip(&filled) {
                    *cell = cell.without(filled.colon);
                }
            }
        }
        if message.blink {
            let (lit, lasts) = blink(self.age);
            next.offer(now.instant + lasts);
            if !lit {
                cells.fill(Segments::NONE);
            }
        }
        cells
    }
}
