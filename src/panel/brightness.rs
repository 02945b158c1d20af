//! How bright the tube is: the setting, fades, idle time, night and daylight.

use std::time::{Duration, Instant};

use super::{Deadline, Now, clock, divide};
use crate::board::{Board, Light, Night};

const FADE_STEP: Duration = Duration::from_millis(20);
const LIGHT_FADE: Duration = Duration::from_secs(1);
/// A passing shadow is shorter than this.
const LIGHT_PATIENCE: Duration = Duration::from_secs(1);
/// Smaller changes of daylight, such as the tube's own glow, are not followed.
const LIGHT_DEAD_BAND: f64 = 0.08;
/// The converter's own jitter, in raw steps.
const ADC_NOISE: f64 = 2.5;

/// A value on its way to another.
#[derive(Clone, Copy)]
struct Fade {
    from: f64,
    to: f64,
    start: Instant,
    length: Duration,
}

impl Fade {
    fn new(from: f64, to: f64, start: Instant, length: Duration) -> Self {
        Self {
            from,
            to,
            start,
            length,
        }
    }

    fn value(&self, now: Instant, next: &mut Deadline) -> f64 {
        let age = now.saturating_duration_since(self.start);
        if age >= self.length || self.from == self.to {
            return self.to;
        }
        next.offer(now + (FADE_STEP - divide(age, FADE_STEP).1).min(self.length - age));
        self.from + (self.to - self.from) * age.div_duration_f64(self.length)
    }

    fn towards(&self, to: f64, now: Instant, length: Duration) -> Self {
        Self::new(self.value(now, &mut Deadline::default()), to, now, length)
    }
}

pub struct Dimmer {
    pub power: bool,
    /// None until a client sets it: the board file's stands in.
    setting: Option<Fade>,
    last_activity: Instant,
    /// 0 in the dark to 1 in daylight.
    daylight: Option<Fade>,
    daylight_differs_since: Option<Instant>,
}

impl Dimmer {
    pub fn new(now: Instant) -> Self {
        Self {
            power: true,
            setting: None,
            last_activity: now,
            daylight: None,
            daylight_differs_since: None,
        }
    }

    pub fn client_setting(&self) -> Option<f64> {
        self.setting.map(|fade| fade.to)
    }

    pub fn setting(&self, board: &Board) -> f64 {
        self.client_setting().unwrap_or(board.brightness)
    }

    pub fn set(&mut self, board: &Board, level: f64, length: Duration, now: Instant) {
        let first = Fade::new(board.brightness, board.brightness, now, Duration::ZERO);
        self.setting = Some(self.setting.unwrap_or(first).towards(level, now, length));
    }

    pub fn wake(&mut self, now: Instant) {
        self.last_activity = now;
    }

    pub fn sense_light(&mut self, light: &Light, raw: u8, now: Instant) {
        let [dark, bright] = light.range.map(f64::from);
        let sensed = ((f64::from(raw) - dark) / (bright - dark)).clamp(0.0, 1.0);
        let dead_band = LIGHT_DEAD_BAND.max(ADC_NOISE / (bright - dark).abs());
        let Some(daylight) = self.daylight else {
            self.daylight = Some(Fade::new(sensed, sensed, now, Duration::ZERO));
            return;
        };
        if (sensed - daylight.to).abs() <= dead_band {
            self.daylight_differs_since = None;
        } else if now >= *self.daylight_differs_since.get_or_insert(now) + LIGHT_PATIENCE {
            self.daylight = Some(daylight.towards(sensed, now, LIGHT_FADE));
            self.daylight_differs_since = None;
        }
    }

    pub fn supply(&self, board: &Board, now: Instant) -> bool {
        self.power
            && board
                .idle
                .blank_after
                .is_none_or(|after| now < self.last_activity + after)
    }

    /// The brightness for the chips, no more than `ceiling`.
    pub fn level(&self, board: &Board, mut ceiling: f64, now: &Now, next: &mut Deadline) -> f64 {
        if !self.supply(board, now.instant) {
            return 0.0;
        }
        next.offer(
            board
                .idle
                .blank_after
                .map(|after| self.last_activity + after),
        );
        match board.idle.dim_after.map(|after| self.last_activity + after) {
            Some(dims) if dims > now.instant => next.offer(dims),
            Some(_) => ceiling = ceiling.min(board.idle.brightness),
            None => {}
        }
        if let Some(night) = board.night.filter(|night| is_night(night, now, next)) {
            ceiling = ceiling.min(night.brightness);
        }
        let mut level = self
            .setting
            .map_or(board.brightness, |fade| fade.value(now.instant, next));
        if let (Some(light), Some(daylight)) = (board.light, self.daylight) {
            let daylight = daylight.value(now.instant, next);
            level *= (light.darkest + (100.0 - light.darkest) * daylight) / 100.0;
        }
        level.min(ceiling) * board.max_brightness / 100.0
    }
}

fn is_night(night: &Night, now: &Now, next: &mut Deadline) -> bool {
    if !clock::is_set(now) {
        return false;
    }
    let time = now.local.time();
    let is_night = if night.from < night.to {
        (night.from..night.to).contains(&time)
    } else {
        !(night.to..night.from).contains(&time)
    };
    next.offer(clock::next_time_of_day(
        now,
        if is_night { night.to } else { night.from },
    ));
    is_night
}
