//! The code behind the `vfdd` and `vfdctl` programs.

mod lcdproc;
mod picture;
mod sim;
mod text;
mod board;
mod chip;
mod wire;
