//! The code behind the `vfdd` and `vfdctl` programs.

mod text;
