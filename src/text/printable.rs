//! Users' text made safe for terminals and logs.

use std::borrow::Cow;

/// Writes whatever could move the cursor, start an escape sequence or reorder
/// a line as a visible escape, such as `\n` or `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unsafe(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    Cow::Owned(safe)
}

fn is_unsafe(character: char) -> bool {
    let breaks_line = matches!(character, '\u{2028}' | '\u{2029}');
    character.is_control() || breaks_line || is_bidi_control(character)
}

pub(super) fn is_bidi_control(character: char) -> bool {
    matches!(
        character,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    )
}
