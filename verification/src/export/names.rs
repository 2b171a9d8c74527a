//! The user's words as identifiers and comments, in which they can never become code.

use rustc_hash::FxHashSet;

/// SPIN's lexer has a buffer of fixed size.
const LENGTH_LIMIT: usize = 120;

/// Hands out identifiers that differ from each other.
#[derive(Default)]
pub struct Names(FxHashSet<String>);

impl Names {
    /// The prefix keeps it apart from the keywords and macros of the target, and of C.
    pub fn fresh(&mut self, prefix: &str, name: &str) -> String {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
        let mut stem = words.fold(prefix.to_owned(), |stem, word| stem + "_" + word);
        if stem == prefix {
            stem += "_unnamed";
        }
        stem.truncate(LENGTH_LIMIT);
        let mut candidate = stem;
        while !self.0.insert(candidate.clone()) {
            candidate = format!("{candidate}_{}", self.0.len());
        }
        candidate
    }
}

pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn comment(text: &str) -> String {
    format!("/* {} */", inert(text))
}

/// A comment of several lines.
pub fn preamble(lines: &[String]) -> String {
    let line = |text: &String| format!(" * {}", inert(text)).trim_end().to_owned() + "\n";
    format!("/*\n{} */\n", lines.iter().map(line).collect::<String>())
}

/// With nothing that ends a comment, or that the C preprocessor would join to the next line.
fn inert(text: &str) -> String {
    one_line(text).replace('\\', "/").replace("??", "? ?").replace("*/", "* /").replace("/*", "/ *")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_are_spelled_alike_stay_apart() {
        let mut names = Names::default();
        let all = ["a.b", "a_b", "a[b]", "a_b_1", "é", "ü"].map(|name| names.fresh("v", name));
        assert_eq!(all[0], "v_a_b");
        assert_eq!(all.iter().collect::<FxHashSet<_>>().len(), all.len());
    }

    #[test]
    fn text_cannot_leave_its_comment() {
        assert_eq!(comment("a */\n#include *\\"), "/* a * / #include * / */");
    }
}
