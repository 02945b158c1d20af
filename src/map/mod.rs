//! From an unknown tube to a board file, by lighting outputs and asking what they show.
//!
//! [`survey`] is plain sequential code that blocks on each question and does no
//! I/O. It is deterministic, so [`interview`] undoes and resumes by replaying.

mod candidates;
mod confirm;
mod controls;
mod counting;
mod drawing;
mod field_text;
mod findings;
mod guess;
mod interview;
mod likelihood;
mod outputs;
mod question;
mod save;
mod screen;
mod strokes;
mod survey;
mod symbols;
mod terminal;
mod typing;
mod writer;

pub use controls::LADDER_TOLERANCE;
pub use drawing::plain_character;
pub use findings::Findings;
pub use interview::{Console, Journal, interview};
pub use outputs::{all as all_outputs, pictures};
pub use question::{Answer, Entry, Lit, Question, Step, Stop, Switch};
pub use save::{beside, save};
pub use screen::{Place, prompt, render, wrap};
pub use survey::TELLING_ROM_CODE;
pub use terminal::Terminal;
pub use typing::{Key, Typed, type_key};
pub use writer::write;
