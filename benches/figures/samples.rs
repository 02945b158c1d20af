//! Timing things, and summing up the times.

use std::hash::{BuildHasher, RandomState};
use std::thread;
use std::time::{Duration, Instant};

/// Sleeps for up to `longest`, so that what follows is in step with no timer.
pub fn random_pause(longest: Duration) {
    let fraction = RandomState::new().hash_one(()) as f64 / u64::MAX as f64;
    thread::sleep(longest.mul_f64(fraction));
}

#[derive(Default)]
pub struct Samples(Vec<Duration>);

impl Samples {
    pub fn time(&mut self, action: impl FnOnce()) {
        let start = Instant::now();
        action();
        self.0.push(start.elapsed());
        self.0.sort();
    }

    pub fn median_ms(&self) -> f64 {
        self.percentile_ms(50)
    }

    pub fn percentile_ms(&self, percent: usize) -> f64 {
        self.0[(self.0.len() - 1) * percent / 100].as_secs_f64() * 1000.0
    }
}
