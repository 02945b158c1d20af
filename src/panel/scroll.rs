//! Where a scroll stands. It follows from the age alone, so it cannot drift,
//! and after a stall it is simply where it should be.

use std::time::Duration;

use super::divide;
use crate::board::{Motion, Scroll};
use crate::text::Strip;

/// The step at `age`, and how long it stays unless that is for ever.
pub fn position(motion: Motion, strip: &Strip, age: Duration) -> (usize, Option<Duration>) {
    let steps = match motion.scroll {
        Scroll::Loop => strip.loop_steps(),
        _ => strip.last_step(),
    };
    let step_time = Duration::from_secs_f64(1.0 / motion.speed);

    // A leg is a pause, and then every step one way.
    let (legs, into_leg) = divide(age, motion.pause + step_time * steps as u32);
    if steps == 0 || (motion.scroll == Scroll::Once && legs > 0) {
        return (steps, None);
    }
    let (step, _) = divide(into_leg.saturating_sub(motion.pause), step_time);
    let lasts = motion.pause + step_time * (step as u32 + 1) - into_leg;
    if motion.scroll == Scroll::Bounce && legs % 2 == 1 {
        (steps - step as usize, Some(lasts))
    } else {
        (step as usize, Some(lasts))
    }
}
