//! How much one client may ask the daemon to keep.

use super::refusal::{Refusal, within};
use super::widget::Widget;

pub const MAX_CLIENTS: usize = 64;
pub const MAX_SCREENS: usize = 64;
pub const MAX_KEYS: usize = 64;
pub const MAX_MENU_ITEMS: usize = 1024;
pub const MAX_MENU_DEPTH: usize = 16;
pub const MAX_MENU_BYTES: usize = 128 * 1024;
const MAX_WIDGETS: usize = 1024;
const MAX_TEXT: usize = 128 * 1024;
const MAX_NAME: usize = 128;

/// Refuses a screen's, widget's or key's name that is too long to keep.
pub fn check_name(name: &str) -> Result<(), Refusal> {
    within(MAX_NAME, "bytes in a name", name.len())
}

/// What a client holds on all its screens together.
#[derive(Default)]
pub struct Quota {
    widgets: usize,
    text: usize,
}

impl Quota {
    pub fn add_widget(&mut self) -> Result<(), Refusal> {
        within(MAX_WIDGETS, "widgets for one client", self.widgets + 1)?;
        self.widgets += 1;
        Ok(())
    }

    /// Accounts for one text taking the place of another.
    pub fn replace_text(&mut self, old: &str, new: &str) -> Result<(), Refusal> {
        let text = self.text - old.chars().count() + new.chars().count();
        within(MAX_TEXT, "characters of text for one client", text)?;
        self.text = text;
        Ok(())
    }

    pub fn release(&mut self, widget: &Widget) {
        self.widgets -= 1;
        self.text -= widget.text().chars().count();
        for child in &widget.children {
            self.release(child);
        }
    }
}
