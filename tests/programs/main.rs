//! `vfdd` and `vfdctl` from outside, on a private bus.

#[path = "../support/mod.rs"]
pub mod support;

mod architecture;
mod boards;
mod dbus;
mod docs;
mod examples;
mod lifecycle;
mod menu;
mod recipes;
mod released;
mod slips;
mod terminal;
mod vfdctl;
