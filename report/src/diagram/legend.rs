//! Priorities as a legend. A rule is one line, however many interactions it names, and the rules
//! of a family share a line.

use index_vec::IndexVec;
use indexmap::IndexMap;
use plcbip_components::Expr;
use plcbip_connectors::{ClassId, Rule, System};

use super::family::{self, Families};
use crate::text::printable;

/// A side of a rule names at most this many interactions or families.
const LONGEST_LIST: usize = 6;

/// Some members of one family.
#[derive(Clone, Copy)]
struct Share<'a> {
    first: &'a str,
    count: usize,
}

/// A set of interactions, by the pattern of their family.
type Shares<'a> = IndexMap<String, Share<'a>>;

fn add<'a>(shares: &mut Shares<'a>, pattern: String, share: Share<'a>) {
    shares.entry(pattern).and_modify(|known| known.count += share.count).or_insert(share);
}

struct Names<'a> {
    families: Families,
    classes: IndexVec<ClassId, Shares<'a>>,
}

pub fn priorities(system: &System) -> Vec<String> {
    let names = Names::new(system);
    let mut alike = IndexMap::<_, (String, usize)>::new();
    for rule in &system.priorities.rules {
        if !rule.low.is_empty() && !rule.high.is_empty() {
            let line = names.describe(rule);
            alike.entry(family::pattern(&line)).or_insert((line, 0)).1 += 1;
        }
    }
    let line = |(line, count): (String, usize)| match count {
        1 => line,
        _ => format!("{line}, and {} more like it", count - 1),
    };
    let heading = (!alike.is_empty()).then(|| "Priorities (low < high)".to_owned());
    heading.into_iter().chain(alike.into_values().map(line)).collect()
}

impl<'a> Names<'a> {
    fn new(system: &'a System) -> Names<'a> {
        let mut names = Names { families: Families::default(), classes: IndexVec::new() };
        for class in &system.priorities.classes {
            let mut shares = Shares::new();
            for member in &class.members {
                let first = system.interactions[*member].connector.name.as_str();
                names.families.add(first);
                add(&mut shares, family::pattern(first), Share { first, count: 1 });
            }
            names.classes.push(shares);
        }
        names
    }

    fn describe(&self, rule: &Rule<ClassId>) -> String {
        let (low, high) = (self.union(&rule.low), self.union(&rule.high));
        let is_total = rule.low.len() + rule.high.len() == self.classes.len();
        let (low, high) = match (low.len(), high.len()) {
            (1, 3..) if is_total => (self.list(&low), "all others".to_owned()),
            (3.., 1) if is_total => ("all others".to_owned(), self.list(&high)),
            _ => (self.list(&low), self.list(&high)),
        };
        let condition = if rule.guard == Expr::TRUE { "" } else { " (conditional)" };
        printable(&format!("{low} < {high}{condition}"))
    }

    fn union(&self, classes: &[ClassId]) -> Shares<'a> {
        let mut shares = Shares::new();
        for (pattern, share) in classes.iter().flat_map(|class| &self.classes[*class]) {
            add(&mut shares, pattern.clone(), *share);
        }
        shares
    }

    fn list(&self, shares: &Shares) -> String {
        let name = |(pattern, share): (&String, &Share)| match share.count {
            1 => share.first.to_owned(),
            count if count == self.families.size(pattern) => pattern.clone(),
            count => format!("{count} of {pattern}"),
        };
        let listed = shares.iter().take(LONGEST_LIST).map(name).collect::<Vec<_>>().join(", ");
        match shares.len().saturating_sub(LONGEST_LIST) {
            0 => listed,
            others => format!("{listed} and {others} more"),
        }
    }
}
