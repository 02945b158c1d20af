//! The options of `Show`.

use std::collections::HashMap;
use std::time::Duration;

use zbus::Variant;

use crate::board::{Scroll, find_name};
use crate::panel::{Message, Refusal, check_range};

const YEAR_SECONDS: f64 = 365.0 * 86_400.0;

type Reader = fn(&mut Message, Given) -> Result<(), Refusal>;

const OPTIONS: [(&str, Reader); 14] = [
    ("id", |message, given| {
        given.text().map(|id| message.id = id)
    }),
    ("field", |message, given| {
        given.text().map(|field| message.field = Some(field))
    }),
    ("priority", |message, given| {
        given.integer().map(|priority| message.priority = priority)
    }),
    ("timeout", |message, given| {
        given
            .seconds()
            .map(|timeout| message.timeout = Some(timeout).filter(|t| !t.is_zero()))
    }),
    ("align", |message, given| {
        given
            .choice(&crate::text::Align::NAMES)
            .map(|align| message.align = align)
    }),
    ("scroll", |message, given| {
        given
            .choice(&Scroll::NAMES)
            .map(|how| message.scroll = Some(how))
    }),
    ("speed", |message, given| {
        given.number().map(|speed| message.speed = Some(speed))
    }),
    ("pause", |message, given| {
        given.seconds().map(|pause| message.pause = Some(pause))
    }),
    ("blink", |message, given| {
        given.flag().map(|blink| message.blink = blink)
    }),
    ("bound", |message, given| {
        given.flag().map(|bound| message.bound = bound)
    }),
    ("clock", |message, given| {
        given.flag().map(|clock| message.clock = clock)
    }),
    ("blink_colon", |message, given| {
        given.flag().map(|blink| message.blink_colon = blink)
    }),
    ("bar", |message, given| {
        given.number().map(|bar| message.bar = Some(bar))
    }),
    ("brightness", |message, given| {
        given.number().map(|most| message.brightness = Some(most))
    }),
];

pub fn message(text: &str, options: &HashMap<&str, Variant<'_>>) -> Result<Message, Refusal> {
    let mut message = Message::plain(text);
    for (name, value) in options {
        let found = find_name("option", name, OPTIONS.iter().map(|(name, _)| *name));
        let (name, read) = OPTIONS[found.map_err(Refusal::Invalid)?];
        read(&mut message, Given { name, value })?;
    }
    Ok(message)
}

pub fn seconds(what: &str, seconds: f64) -> Result<Duration, Refusal> {
    check_range(&format!("{what}, in seconds,"), seconds, 0.0..=YEAR_SECONDS)?;
    Ok(Duration::from_secs_f64(seconds.abs()))
}

pub fn choice<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T, Refusal> {
    let found = find_name(what, name, choices.iter().map(|(name, _)| *name));
    Ok(choices[found.map_err(Refusal::Invalid)?].1)
}

#[derive(Clone, Copy)]
struct Given<'a> {
    name: &'a str,
    value: &'a Variant<'a>,
}

impl Given<'_> {
    fn wrong_type(self, wanted: &str) -> Refusal {
        Refusal::Invalid(format!("the option `{}` takes {wanted}", self.name))
    }

    fn text(self) -> Result<String, Refusal> {
        match self.value {
            Variant::Str(text) => Ok(text.to_string()),
            _ => Err(self.wrong_type("a string (s)")),
        }
    }

    fn flag(self) -> Result<bool, Refusal> {
        match self.value {
            Variant::Bool(flag) => Ok(*flag),
            _ => Err(self.wrong_type("a boolean (b)")),
        }
    }

    /// Any numeric type: scripting languages choose one by the literal.
    fn number(self) -> Result<f64, Refusal> {
        Ok(match *self.value {
            Variant::F64(number) => number,
            Variant::U8(number) => number.into(),
            Variant::I16(number) => number.into(),
            Variant::U16(number) => number.into(),
            Variant::I32(number) => number.into(),
            Variant::U32(number) => number.into(),
            Variant::I64(number) => number as f64,
            Variant::U64(number) => number as f64,
            _ => return Err(self.wrong_type("a number (d)")),
        })
    }

    fn integer(self) -> Result<i32, Refusal> {
        let whole = self
            .number()
            .ok()
            .filter(|number| f64::from(*number as i32) == *number);
        whole
            .map(|number| number as i32)
            .ok_or_else(|| self.wrong_type("a 32-bit integer (i)"))
    }

    fn seconds(self) -> Result<Duration, Refusal> {
        seconds(self.name, self.number()?)
    }

    fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Refusal> {
        choice(self.name, &self.text()?, choices)
    }
}
