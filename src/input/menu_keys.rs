//! Which of a board's keys work a menu, and as what.

use super::Action;
use crate::board::Board;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MenuKey {
    Back,
    Enter,
    Up,
    Down,
    Left,
    Right,
    /// The next entry of a list, or a higher value.
    Clockwise,
    Counterclockwise,
    /// A key whose name is this one character.
    Typed(char),
}

/// What a board has to work a menu with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Controls {
    /// The name, as LCDproc has it, of the key that opens a menu. None if no key could choose.
    pub opener: Option<&'static str>,
    /// The opener does it all: a short press is Enter, and a long one goes back.
    pub has_one_key: bool,
    /// Left and Right move an editor's cursor. Otherwise Enter does.
    pub has_cursor_keys: bool,
    /// Left and Right stand in for the knob.
    has_only_sideways: bool,
}

impl Controls {
    pub fn of(board: &Board) -> Self {
        let renamed = board
            .lcdproc
            .iter()
            .flat_map(|settings| &settings.keys)
            .map(|(key, _)| key);
        let keys = board.keys.iter().map(|key| &key.name).chain(renamed);
        let names: Vec<&str> = keys
            .filter(|key| !key.ends_with("clockwise"))
            .map(|key| board.lcdproc_name(key))
            .collect();
        let has = |name: &str| names.contains(&name);
        let has_knob = board.input_model().is_some_and(|inputs| inputs.has_encoder);
        let has_only_sideways = !(has_knob || has("Up") || has("Down"));
        Self {
            opener: ["Menu", "Escape", "Enter"]
                .into_iter()
                .find(|name| has(name)),
            has_one_key: !has("Enter") || !(has("Menu") || has("Escape")),
            has_cursor_keys: has("Right") && !has_only_sideways,
            has_only_sideways,
        }
    }

    /// What the key that LCDproc calls `name` is to a menu, if anything.
    pub fn role(self, name: &str) -> Option<MenuKey> {
        Some(match name {
            _ if self.has_one_key && self.opener == Some(name) => MenuKey::Enter,
            "Menu" | "Escape" => MenuKey::Back,
            "Enter" => MenuKey::Enter,
            "Up" => MenuKey::Up,
            "Down" => MenuKey::Down,
            "Left" if self.has_only_sideways => MenuKey::Counterclockwise,
            "Right" if self.has_only_sideways => MenuKey::Clockwise,
            "Left" => MenuKey::Left,
            "Right" => MenuKey::Right,
            _ => MenuKey::Typed(name.parse().ok()?),
        })
    }

    /// What an action of a key in this `role` does. `is_held` is for a press that has become long.
    pub(super) fn effect(self, role: MenuKey, action: Action, is_held: bool) -> Option<MenuKey> {
        match (role, action) {
            (MenuKey::Enter, Action::Hold) if self.has_one_key => Some(MenuKey::Back),
            (MenuKey::Enter, Action::Release) if self.has_one_key && !is_held => Some(role),
            (MenuKey::Enter, _) if self.has_one_key => None,
            (MenuKey::Enter | MenuKey::Back | MenuKey::Typed(_), Action::Repeat) => None,
            (_, Action::Press | Action::Repeat) => Some(role),
            _ => None,
        }
    }
}
