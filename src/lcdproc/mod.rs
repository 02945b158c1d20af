//! The LCDproc protocol: clients' screens become messages on the panel.

mod canvas;
mod client;
mod geometry;
mod keys;
mod lines;
mod motion;
mod quota;
mod refusal;
mod render;
mod screen;
mod server;
#[cfg(test)]
mod tests;
mod widget;
mod words;

/// One connection. The number is never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(u64);
