//! The names of days and months, and the usual forms of dates, in the system's language.
//!
//! They are built in, so that a locale works whether or not it was generated on the Pi.

use jiff::ZonedDateTime;

use super::strftime::rewrite;

/// Written by build.rs.
const LOCALES: &str = include_str!(concat!(env!("OUT_DIR"), "/locales.txt"));

// Where each list starts among a locale's items.
const SHORT_DAYS: usize = 0;
const DAYS: usize = 7;
const SHORT_MONTHS: usize = 14;
const MONTHS: usize = 26;
const AM_PM: usize = 38;
const FORMS: usize = 40;

/// The directives whose form a locale gives, in its order, with the forms of POSIX.
const POSIX_FORMS: [(char, &str); 4] = [
    ('x', "%m/%d/%y"),
    ('X', "%H:%M:%S"),
    ('r', "%I:%M:%S %p"),
    ('c', "%a %b %e %H:%M:%S %Y"),
];

/// Its items, separated by tabs. The default has none, and is POSIX.
#[derive(Clone, Copy, Debug, Default)]
pub struct Locale(&'static str);

impl Locale {
    pub fn from_environment() -> Self {
        let value = |variable| std::env::var(variable).ok().filter(|name| !name.is_empty());
        let name = ["LC_ALL", "LC_TIME", "LANG"].into_iter().find_map(value);
        let name = name.unwrap_or_else(|| "C".to_owned());
        Self::named(&name).unwrap_or_else(|| {
            tracing::warn!(
                "the locale {name:?} is unknown, so the clock speaks English; \
                 write it as in de_DE.UTF-8"
            );
            Self::default()
        })
    }

    /// Takes names such as `de_DE.UTF-8@euro`.
    pub fn named(name: &str) -> Option<Self> {
        let place = name.split(['.', '@']).next()?;
        if matches!(place, "C" | "POSIX") {
            return Some(Self::default());
        }
        let find = |wanted: &str| {
            let mut lines = LOCALES.lines().filter_map(|line| line.split_once('\t'));
            let found = lines.find(|(names, _)| names.split(' ').any(|name| name == wanted));
            found.map(|(_, items)| Self(items))
        };
        let modified = |(_, modifier)| find(&format!("{place}@{modifier}"));
        name.split_once('@')
            .and_then(modified)
            .or_else(|| find(place))
    }

    fn item(self, index: usize) -> Option<&'static str> {
        self.0
            .split('\t')
            .nth(index)
            .filter(|item| !item.is_empty())
    }

    /// `format`, with `%x` and its kin written out.
    pub fn expand(self, format: &str) -> String {
        let once = |format: &str| {
            rewrite(format, |directive| {
                let letter = directive.letter;
                match POSIX_FORMS.iter().position(|(known, _)| *known == letter) {
                    Some(at) => Some(self.item(FORMS + at).unwrap_or(POSIX_FORMS[at].1).into()),
                    None => directive
                        .flags
                        .contains(['E', 'O'])
                        .then(|| format!("%{letter}")),
                }
            })
        };
        // %c may hold %X, which may hold %r, which may hold %OI.
        (0..4).fold(format.to_owned(), |format, _| once(&format))
    }

    /// `format`, with the names for `time` filled in.
    pub fn name_in(self, format: &str, time: &ZonedDateTime) -> String {
        rewrite(format, |directive| {
            let day = time.weekday().to_sunday_zero_offset() as usize;
            let month = time.month() as usize - 1;
            let name = self.item(match directive.letter {
                'a' => SHORT_DAYS + day,
                'A' => DAYS + day,
                'b' | 'h' => SHORT_MONTHS + month,
                'B' => MONTHS + month,
                'p' | 'P' => AM_PM + usize::from(time.hour() >= 12),
                _ => return None,
            })?;
            Some(match (directive.letter, directive.flags) {
                (_, flags) if flags.contains('^') => name.to_uppercase(),
                ('P', _) | ('p', "#") => name.to_lowercase(),
                (_, "#") => name.to_uppercase(),
                _ => name.to_owned(),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use jiff::fmt::strtime;
    use jiff::{Timestamp, tz::TimeZone};

    use super::*;

    #[test]
    fn every_form_of_every_locale_can_be_shown() {
        let time = Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC);
        assert!(LOCALES.lines().count() > 100);
        for line in LOCALES.lines() {
            let name = line.split([' ', '\t']).next().unwrap();
            assert_eq!(line.split('\t').count(), 45, "{name}");
            let locale = Locale::named(name).unwrap();
            let format = locale.name_in(&locale.expand("%c %x %X %r %A %B"), &time);
            assert!(strtime::format(&format, &time).is_ok(), "{name}: {format}");
        }
    }
}
