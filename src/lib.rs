//! The code behind the `vfdd` and `vfdctl` programs. Other programs use the
//! panel through D-Bus; this library only holds the two entry points.

mod board;
mod chip;
mod ctl;
mod daemon;
mod dbus;
mod input;
mod keyboard;
mod lcdproc;
mod map;
mod menu;
mod mock;
mod panel;
mod picture;
mod refusal;
mod service;
mod sim;
mod text;
mod trace;
mod wire;

use std::process::ExitCode;

/// Runs the daemon with this process's arguments.
pub fn vfdd() -> ExitCode {
    daemon::main()
}

/// Runs the client with this process's arguments.
pub fn vfdctl() -> ExitCode {
    ctl::main()
}

/// Property tests are seeded, and leave no files behind.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
