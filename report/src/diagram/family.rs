//! Families: names that differ only in their indices, such as `phil[0]` and `phil[1]`.

use std::collections::HashMap;

use plcbip_components::Name;

use crate::text::printable;

/// A family of up to this many is shown member by member.
const LARGEST_UNFOLDED: usize = 3;

/// The name with `*` for each index: `line[*].belt` for `line[2].belt`.
pub fn pattern(name: &str) -> String {
    let mut result = String::with_capacity(name.len());
    let mut rest = name;
    while let Some((before, inside)) = rest.split_once('[')
        && let Some((_, after)) = inside.split_once(']')
    {
        result.extend([before, "[*]"]);
        rest = after;
    }
    result + rest
}

/// The size of each family.
#[derive(Debug, Default)]
pub struct Families(HashMap<String, usize>);

impl Families {
    pub fn add(&mut self, name: &str) {
        *self.0.entry(pattern(name)).or_default() += 1;
    }

    pub fn size(&self, pattern: &str) -> usize {
        self.0.get(pattern).copied().unwrap_or(0)
    }

    /// The printable name under which `name` is shown, and how many share it.
    pub fn fold(&self, name: &Name) -> (String, usize) {
        let pattern = pattern(name.as_str());
        match self.size(&pattern) {
            ..=LARGEST_UNFOLDED => (printable(name.as_str()), 1),
            size => (printable(&pattern), size),
        }
    }
}
