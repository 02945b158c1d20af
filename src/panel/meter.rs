//! A meter's steps: filled to a level, or turning as the sectors of a disc.

use std::time::{Duration, Instant};

use super::{Deadline, divide};

/// From one sector to the next.
const SPIN_STEP: Duration = Duration::from_millis(125);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MeterState {
    /// From 0 to 100.
    Level(f64),
    Spin,
}

impl MeterState {
    pub const EMPTY: Self = Self::Level(0.0);

    /// The indices of the steps that are lit. Discs turn in step, counted from `epoch`.
    pub fn lit_steps(
        self,
        steps: usize,
        epoch: Instant,
        now: Instant,
        next: &mut Deadline,
    ) -> impl Iterator<Item = usize> + use<> {
        let (first, count) = match self {
            Self::Level(level) => (0, (steps as f64 * level / 100.0).round() as usize),
            Self::Spin => {
                let (turned, into_step) = divide(now.saturating_duration_since(epoch), SPIN_STEP);
                next.offer(now + (SPIN_STEP - into_step));
                ((turned % steps as u64) as usize, (steps / 3).max(1))
            }
        };
        (first..first + count).map(move |step| step % steps)
    }
}
