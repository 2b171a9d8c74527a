//! The sources' names as identifiers of C.

use rustc_hash::FxHashSet;

/// Keywords of C and ACSL, macros of the standard headers, and what the exported code itself names.
const RESERVED: &str = include_str!("reserved.txt");

/// Identifiers that must all differ.
#[derive(Default)]
pub struct Scope(FxHashSet<String>);

impl Scope {
    /// The identifier closest to `name` that neither this scope nor `other` has.
    pub fn claim_beside(&mut self, name: &str, other: &Scope) -> String {
        let stem = legal(name);
        let numbered = (2..).map(|number| format!("{}_{number}", stem.trim_end_matches('_')));
        let free = std::iter::once(stem.clone())
            .chain(numbered)
            .find(|each| !self.0.contains(each) && !other.0.contains(each) && !is_reserved(each))
            .expect("there is no end to the numbers");
        self.0.insert(free.clone());
        free
    }

    pub fn claim(&mut self, name: &str) -> String {
        self.claim_beside(name, &Scope::default())
    }

    pub fn note(&mut self, identifier: &str) {
        self.0.insert(identifier.to_owned());
    }
}

/// A name for the whole file. One without a capital may be that of a function of C's library.
pub fn outer(name: &str) -> String {
    let has_capital = name.chars().any(|c| c.is_ascii_uppercase());
    if has_capital || name.starts_with('_') { name.to_owned() } else { format!("{name}_") }
}

fn legal(name: &str) -> String {
    let spelled = |c: char| match c {
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        _ if c.is_ascii() => "_".to_owned(),
        _ => format!("u{:04x}", u32::from(c)),
    };
    let whole: String = name.trim_start_matches('%').chars().map(spelled).collect();
    // C keeps the names that begin with an underscore for itself.
    let stem = whole.trim_start_matches('_');
    let is_ours = stem.starts_with("plc_") || stem.starts_with("PLC_");
    if is_ours || !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
        format!("my_{stem}")
    } else if stem != whole || is_reserved(stem) {
        format!("{stem}_")
    } else {
        stem.to_owned()
    }
}

fn is_reserved(identifier: &str) -> bool {
    let families = ["INT", "UINT", "PTRDIFF", "SIG_ATOMIC", "WCHAR", "WINT"];
    let endings = ["_MIN", "_MAX", "_WIDTH", "_C"];
    let is_limit = families.iter().any(|family| identifier.starts_with(family))
        && endings.iter().any(|ending| identifier.ends_with(ending));
    let is_type = identifier.ends_with("_t")
        && (identifier.starts_with("int") || identifier.starts_with("uint"));
    is_limit || is_type || RESERVED.split_ascii_whitespace().any(|word| word == identifier)
}
