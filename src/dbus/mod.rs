//! The D-Bus front end. It translates, and holds no policy.
//!
//! Doc comments on interface members are the introspection data's
//! documentation; docs/io.vfdd1.xml is a copy that a test keeps current.

mod announce;
mod display;
mod error;
mod input;
mod mock;
pub mod names;
mod options;
mod peers;
pub mod picture;
mod probe;
mod server;
mod socket;

pub use peers::{has_owner, is_activatable};
pub use server::{Endpoint, Offer};
