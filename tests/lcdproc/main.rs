//! The LCDproc front end of the real daemon, with text read back from the simulated pins.

mod clients;
mod differential;
mod menus;
pub mod peers;
mod sharing;
mod stress;
#[path = "../support/mod.rs"]
pub mod support;

use support::Rig;

/// One row of 16 dot-matrix cells, on which every character reads back as itself.
const DOT_MATRIX: &str = r#"
    text = "base"
    [bus]
    spi = "/dev/spidev0.0"
    [[chip]]
    model = "msm9201"
    cs = 22
    reset = 27
    grids = 16
"#;

/// `settings` go under `[lcdproc]`.
fn with_lcdproc(board: &str, settings: &str) -> String {
    format!("{board}\n[lcdproc]\nport = 0\n{settings}\n")
}

fn start(board: &str, settings: &str) -> (Rig, u16) {
    let rig = Rig::mock(&with_lcdproc(board, settings));
    let port = peers::port(&rig);
    (rig, port)
}
