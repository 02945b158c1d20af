//! Numbers as people type them.

pub fn number(typed: &str) -> Result<f64, String> {
    let typed = typed.trim().replace('−', "-");
    match typed.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ if typed
            .replace(',', ".")
            .parse::<f64>()
            .is_ok_and(f64::is_finite) =>
        {
            Err("this has a decimal comma; write a point, as in 2.5".into())
        }
        _ => Err("this is not a number".into()),
    }
}

/// 0 to 100, with or without the sign.
pub fn percent(typed: &str) -> Result<f64, String> {
    let percent = number(typed.trim().trim_end_matches('%'))?;
    if (0.0..=100.0).contains(&percent) {
        Ok(percent)
    } else {
        Err("it must be from 0 to 100".into())
    }
}

/// `2`, `2s` or `500ms`.
pub fn seconds(typed: &str) -> Result<f64, String> {
    let seconds = match typed.trim().strip_suffix("ms") {
        Some(milliseconds) => number(milliseconds)? / 1000.0,
        None => number(typed.trim().trim_end_matches('s'))?,
    };
    if seconds >= 0.0 {
        Ok(seconds)
    } else {
        Err("a time cannot be negative".into())
    }
}
