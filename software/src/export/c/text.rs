//! The user's text in comments and string literals, where it must stay text.

/// The most characters of a source line that a comment shows.
const COMMENT_LIMIT: usize = 110;

pub fn comment(text: &str) -> String {
    let shown = |c: char| if c.is_ascii_graphic() || c.is_alphanumeric() { c } else { ' ' };
    let text: String = text.chars().map(shown).collect();
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut safe = String::new();
    for next in text.chars().take(COMMENT_LIMIT) {
        // These pairs would open or close a comment, or begin a trigraph.
        if matches!(
            (safe.chars().last(), next),
            (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')
        ) {
            safe.push(' ');
        }
        safe.push(next);
    }
    let rest = if text.chars().count() > COMMENT_LIMIT { "..." } else { "" };
    format!("/* {safe}{rest} */")
}

pub fn quoted(bytes: impl IntoIterator<Item = u8>) -> String {
    let escaped = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", bytes.into_iter().map(escaped).collect::<String>())
}

pub fn indented(lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("    {}", line.replace('\n', "\n    ")))
}

/// `head`, and `lines` between braces.
pub fn braced(head: &str, lines: impl IntoIterator<Item = String>) -> String {
    format!("{head}{{\n{}}}", indented(lines).map(|line| line + "\n").collect::<String>())
}
