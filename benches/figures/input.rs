//! Keys and the knob.

use std::thread;
use std::time::{Duration, Instant};

use crate::bus::Bus;
use crate::samples::{Samples, random_pause};
use crate::support::Rig;
use crate::{Figure, boards};

/// Long enough after a release for the scan to stop, so that the next press has to raise INT.
const SETTLE: Duration = Duration::from_millis(40);
const STEPS: u32 = 1000;
const STEP: Duration = Duration::from_millis(5);

/// Times from asking the mock to close a key until its signal arrives.
pub fn presses(rig: &Rig, count: usize) -> Samples {
    let mut bus = Bus::listening(rig);
    let mut samples = Samples::default();
    for _ in 0..count {
        thread::sleep(SETTLE);
        random_pause(SETTLE / 4);
        samples.time(|| bus.key(true));
        bus.key(false);
    }
    samples
}

fn first_press() -> Figure {
    let samples = presses(&Rig::mock(&boards::with_keys()), 100);
    let (median, slow) = (samples.median_ms(), samples.percentile_ms(95));
    Figure {
        what: "INT to D-Bus signal, first press, median".into(),
        goal: "2 ms".into(),
        result: format!("{median:.2} ms; 95% within {slow:.2} ms"),
        met: median <= 2.0,
    }
}

fn knob() -> Figure {
    let rig = Rig::mock(&boards::with_keys());
    let mut bus = Bus::listening(&rig);
    bus.set_text("0123456789");
    rig.wait_for_text("123456");
    let start = Instant::now();
    for step in 1..=STEPS {
        bus.call("Mock", "Turn", &1_i32);
        thread::sleep((start + STEP * step).saturating_duration_since(Instant::now()));
    }
    let rate = f64::from(STEPS) / start.elapsed().as_secs_f64();
    let signals = std::iter::from_fn(|| bus.signal(Duration::from_millis(500)));
    let heard: i32 = signals
        .map(|signal| signal.body().deserialize::<i32>().unwrap())
        .sum();
    Figure {
        what: "knob during a scroll".into(),
        goal: "no step lost at 200 a second".into(),
        result: format!("{heard} of {STEPS} steps at {rate:.0} a second"),
        met: heard == STEPS.cast_signed() && rate.round() >= 200.0,
    }
}

pub fn measure() -> Vec<Figure> {
    vec![first_press(), knob()]
}
