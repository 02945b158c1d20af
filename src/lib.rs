//! The code behind the `vfdd` and `vfdctl` programs. Other programs use the
//! panel through D-Bus; this library only holds the two entry points.

mod board;
mod chip;
mod ctl;
mod daemon;
mod dbus;
mod input;
mod lcdproc;
mod mock;
mod panel;
mod picture;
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
