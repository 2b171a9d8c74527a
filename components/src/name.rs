//! Identifiers, which keep their spelling and ignore case.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// An identifier or a dotted path. Two names are equal if they differ only in case.
#[derive(Clone)]
pub struct Name(Arc<str>);

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether this is `word`, in any case.
    pub fn is(&self, word: &str) -> bool {
        self.0.eq_ignore_ascii_case(word)
            || (!word.is_ascii() && self.0.to_lowercase() == word.to_lowercase())
    }

    /// The path of `member` inside this name. The empty name is the root.
    pub fn join(&self, member: impl fmt::Display) -> Name {
        if self.0.is_empty() {
            member.to_string().into()
        } else {
            format!("{self}.{member}").into()
        }
    }
}

impl Default for Name {
    fn default() -> Self {
        "".into()
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Name(text.into())
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Name(text.into())
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.is(&other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    /// Leaves out what is not ASCII, as its case cannot be folded byte by byte.
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for byte in self.0.bytes().filter(u8::is_ascii) {
            hasher.write_u8(byte.to_ascii_lowercase());
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.0)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, formatter)
    }
}
