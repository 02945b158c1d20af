//! Why a change is refused.

use std::ops::RangeInclusive;

use super::Client;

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

/// Whether `client` may have one more, beside those that `owners` have.
pub(super) fn check_quota<'a>(
    what: &str,
    owners: impl Iterator<Item = &'a Client> + Clone,
    client: &Client,
    (per_client, in_all): (usize, usize),
    advice: &str,
) -> Result<(), Refusal> {
    // What was restored after a restart belongs to nobody.
    let own = owners
        .clone()
        .filter(|owner| *owner == client && *client != Client::default());
    if own.count() >= per_client {
        Err(Refusal::Limit(format!(
            "a client may have {per_client} {what} at once; {advice}"
        )))
    } else if owners.count() >= in_all {
        Err(Refusal::Limit(format!(
            "the panel holds {in_all} {what} at once; {advice}"
        )))
    } else {
        Ok(())
    }
}
