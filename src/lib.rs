//! The code behind the `vfdd` and `vfdctl` programs.

mod lcdproc;
mod picture;
mod text;
