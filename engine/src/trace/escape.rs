//! Strings as VCD tokens, which hold no white space and cannot be empty.

use std::fmt::Write;

const EMPTY: &str = "\\000";

/// Writes what a token cannot hold as a backslash and three octal digits.
pub fn escape(text: &str) -> String {
    let mut token = String::from(if text.is_empty() { EMPTY } else { "" });
    for character in text.chars() {
        if character.is_ascii_control() || matches!(character, ' ' | '\\') {
            let _ = write!(token, "\\{:03o}", u32::from(character));
        } else {
            token.push(character);
        }
    }
    token
}

/// A backslash that begins no escape stands for itself.
pub fn unescape(token: &str) -> String {
    let mut pieces = if token == EMPTY { "" } else { token }.split('\\');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let code = piece.get(..3).and_then(|digits| u8::from_str_radix(digits, 8).ok());
        text.push(code.map_or('\\', char::from));
        text.push_str(if code.is_some() { &piece[3..] } else { piece });
    }
    text
}
