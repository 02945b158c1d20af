//! The code behind the `vfdd` and `vfdctl` programs.

mod picture;
mod text;
