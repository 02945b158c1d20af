//! Why a request is refused.

use std::ops::RangeInclusive;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    UnknownName(String),
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Limit(String),
}

pub fn check_range(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), Refusal> {
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    Err(Refusal::Invalid(format!(
        "{what} must be from {least} to {most}, not {value:?}"
    )))
}

pub fn check_percent(what: &str, value: f64) -> Result<(), Refusal> {
    check_range(what, value, 0.0..=100.0)
}
