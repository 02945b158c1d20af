//! The wall clock as text, and when that text changes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::civil::Time;
use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use super::{Deadline, Now};
use crate::text::{CellRow, Glyphs, Strip};

/// An earlier time is wrong, whoever vouches for it.
const FIRST_BELIEVABLE_YEAR: i16 = 2025;
const DAY_SECONDS: u64 = 86_400;

pub fn is_set(now: &Now) -> bool {
    now.is_vouched_for && now.local.year() >= FIRST_BELIEVABLE_YEAR
}

pub fn into_second(now: &Now) -> Duration {
    Duration::from_nanos(now.local.time().subsec_nanosecond().unsigned_abs().into())
}

fn since_midnight(time: Time) -> Duration {
    time.duration_since(Time::midnight()).unsigned_abs()
}

/// How long until the wall shows `time`, or its offset changes if that is sooner.
fn until(now: &Now, time: Duration) -> Duration {
    let day = Duration::from_secs(DAY_SECONDS);
    let present = since_midnight(now.local.time());
    let wait = if time > present {
        time - present
    } else {
        time + day - present
    };
    let stamp = now.local.timestamp();
    let shift = now.local.time_zone().following(stamp).next();
    shift.map_or(wait, |shift| {
        wait.min(stamp.duration_until(shift.timestamp()).unsigned_abs())
    })
}

pub fn next_time_of_day(now: &Now, time: Time) -> Instant {
    now.instant + until(now, since_midnight(time))
}

fn format(format: &str, time: &ZonedDateTime) -> String {
    // The format was checked when it was set.
    strtime::format(format, time).unwrap_or_default()
}

/// `pattern`, or its 12-hour form on a row that can show 10 o'clock but not 22,
/// as one that starts with a half digit.
pub fn format_for(pattern: &str, row: &Arc<CellRow>, glyphs: &Glyphs) -> String {
    let fits = |pattern: &str, hour: i64| {
        let time = Timestamp::from_second(hour * 3600).unwrap_or_default();
        let text = format(pattern, &time.to_zoned_datetime(TimeZone::UTC));
        !Strip::clock(&text, row, glyphs).overflows()
    };
    if fits(pattern, 22) || !fits(pattern, 10) {
        return pattern.to_owned();
    }
    let twelve_hours = [
        ("%H", "%I"),
        ("%-H", "%-I"),
        ("%k", "%l"),
        ("%R", "%I:%M"),
        ("%T", "%I:%M:%S"),
    ];
    let replace = |pattern: String, (from, to): &(&str, &str)| pattern.replace(from, to);
    twelve_hours.iter().fold(pattern.to_owned(), replace)
}

/// The time in `pattern`, with dashes while the system's is not set.
pub fn read(pattern: &str, now: &Now, next: &mut Deadline) -> String {
    let text = format(pattern, &now.local);
    if !is_set(now) {
        // Setting the time wakes the service by itself.
        return text.replace(char::is_alphanumeric, "-");
    }
    let seconds = since_midnight(now.local.time()).as_secs();
    let boundary = |unit: u64| until(now, Duration::from_secs((seconds / unit + 1) * unit));
    let changes = |wait: &Duration| {
        let wait = SignedDuration::try_from(*wait).unwrap_or_default();
        let then = now.local.checked_add(wait);
        then.is_ok_and(|then| format(pattern, &then) != text)
    };
    let first_change = [1, 60, 3600, DAY_SECONDS / 2]
        .map(boundary)
        .into_iter()
        .find(changes);
    next.offer(now.instant + first_change.unwrap_or_else(|| boundary(DAY_SECONDS)));
    text
}
