//! The encoder's steps to detents, and how much each counts.

use std::time::{Duration, Instant};

use crate::board::Encoder;

/// A knob that has been still for this long rests in a detent.
const AT_REST: Duration = Duration::from_secs(2);
/// Detents a second up to which each counts once, and from which each counts the most.
const SLOW: f64 = 10.0;
const FAST: f64 = 40.0;

#[derive(Default)]
pub struct Knob {
    spare_steps: i32,
    last_step: Option<Instant>,
    /// The time and the direction of the last detent.
    last_detent: Option<(Instant, i32)>,
}

impl Knob {
    pub fn detents(&mut self, steps: i32, encoder: &Encoder, now: Instant) -> i32 {
        if self
            .last_step
            .replace(now)
            .is_some_and(|last| now >= last + AT_REST)
        {
            // Steps left over at rest were noise, and would skew every later click.
            self.spare_steps = 0;
        }
        self.spare_steps += if encoder.reverse { -steps } else { steps };
        let detents = self.spare_steps / i32::from(encoder.steps_per_detent);
        self.spare_steps %= i32::from(encoder.steps_per_detent);
        detents
    }

    /// Turning back always starts slowly, so that an overshoot can be corrected.
    pub fn accelerate(&mut self, detents: i32, encoder: &Encoder, now: Instant) -> i32 {
        let last = self.last_detent.replace((now, detents.signum()));
        let Some((since, _)) = last.filter(|(_, direction)| *direction == detents.signum()) else {
            return detents;
        };
        let speed = f64::from(detents.abs()) / (now - since).as_secs_f64();
        let haste = ((speed - SLOW) / (FAST - SLOW)).clamp(0.0, 1.0);
        detents * (1 + (haste * f64::from(encoder.acceleration - 1)).round() as i32)
    }
}
