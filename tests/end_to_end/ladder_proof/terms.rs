//! Reads stack IL into terms of `StackIl.v`.

use crate::drawings::rungs::NAMES;

/// Each with its `Language.integer`.
const WORDS: [(&str, &str); 9] = [
    ("k", "true 15"),
    ("x", "true 15"),
    ("y", "true 15"),
    ("i", "true 15"),
    ("small", "true 7"),
    ("large", "true 31"),
    ("natural", "false 16"),
    ("mask", "false 16"),
    ("delay.ET", "true 63"),
];

pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    format!("[{}]", items.join("; "))
}

pub fn bit(name: &str) -> String {
    let index = NAMES.iter().chain(&["delay.Q"]).position(|known| *known == name);
    format!("{}%positive", 1 + index.unwrap_or_else(|| panic!("{name} is no BOOL")))
}

fn word(name: &str) -> Option<String> {
    let index = WORDS.iter().position(|(known, _)| *known == name)?;
    Some(format!("(Word (Integer {}) {})", WORDS[index].1, index + 1))
}

pub fn operand(text: &str) -> String {
    if let Some(word) = word(text) {
        format!("(AtWord {word})")
    } else if let Some(time) = text.strip_prefix("T#").and_then(|rest| rest.strip_suffix("ms")) {
        format!("(Literal (Number (Integer true 63) ({time} * 1000000)))")
    } else if text.parse::<i64>().is_ok() {
        format!("(Literal (Bare ({text})))")
    } else if text == "TRUE" {
        "(Literal (Boolean true))".to_owned()
    } else {
        format!("(AtBit {})", bit(text))
    }
}

fn label(name: &str) -> String {
    format!("{}%positive", name.strip_prefix('l').unwrap())
}

fn instruction(line: &str) -> String {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        [name] if let Some(name) = name.strip_suffix(':') => format!("Label {}", label(name)),
        [name] if let Some(operation) = name.strip_suffix('s') => format!("Merge {operation}"),
        [name] => name.to_owned(),
        [name @ ("LD" | "LDN" | "ST" | "STN"), text] => format!("{name} {}", operand(text)),
        [name @ ("SR" | "RS"), text] => format!("{name} {}", bit(text)),
        [name @ ("JMP" | "JMPC" | "JMPCN"), text] => format!("{name} {}", label(text)),
        [name, text] => match name.strip_suffix('N') {
            Some(operation) => format!("WithNot {operation} {}", operand(text)),
            None => format!("With {name} {}", operand(text)),
        },
        ["TON", "delay,", preset] => {
            let (done, elapsed) = (bit("delay.Q"), word("delay.ET").unwrap());
            format!("TON (Timer {done} {elapsed}) {}", operand(preset))
        }
        _ => panic!("`{line}` is no instruction"),
    }
}

pub fn code(body: &str) -> String {
    list(body.lines().map(instruction))
}
