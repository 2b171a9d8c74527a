//! The proof tree of `prove`: what was proved from what.

use std::fmt::{self, Formatter};

use serde::Serialize;

use super::{SignalValue, Verdict};

/// One spec, with one value for each of its parameters.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProofStep {
    /// The spec's name.
    pub spec: String,
    /// The value `any` stands for all values at once.
    pub parameters: Vec<SignalValue>,
    /// What its guarantees are proved from. A compound with code has two.
    pub basis: Vec<Basis>,
    /// The POU that implements it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pou: Option<String>,
    /// The worst of its properties.
    pub verdict: Verdict,
    /// Whether all of them came from the cache.
    pub cached: bool,
    /// The steps of its parts, as positions in the list of steps. They come before it.
    pub parts: Vec<usize>,
}

/// What the guarantees of a spec are proved from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    /// The POU that implements it.
    Code,
    /// The specs of its parts, and their connections.
    Parts,
    /// Its transition system.
    Machine,
    /// Nothing: it is taken on trust.
    Assumed,
}

/// `(PT := T#50ms)`, or nothing.
pub fn arguments(parameters: &[SignalValue]) -> String {
    let each: Vec<_> =
        parameters.iter().map(|one| format!("{} := {}", one.signal, one.value)).collect();
    if each.is_empty() { String::new() } else { format!("({})", each.join(", ")) }
}

/// Draws a tree for each step that is no part of another. The parts of a step are drawn once.
pub fn write_trees(out: &mut Formatter<'_>, steps: &[ProofStep]) -> fmt::Result {
    let mut is_root = vec![true; steps.len()];
    steps.iter().flat_map(|step| &step.parts).for_each(|part| is_root[*part] = false);
    let mut is_drawn = vec![false; steps.len()];
    let mut roots = (0..steps.len()).filter(|at| is_root[*at]);
    roots.try_for_each(|root| write_tree(out, steps, root, ["  ", "  "], &mut is_drawn))
}

/// `margins` go before the first line, and before the others.
fn write_tree(
    out: &mut Formatter<'_>,
    steps: &[ProofStep],
    at: usize,
    margins: [&str; 2],
    is_drawn: &mut [bool],
) -> fmt::Result {
    let step = &steps[at];
    let source = |basis: &Basis| match basis {
        Basis::Code => format!("from the code of `{}`", step.pou.as_deref().unwrap_or_default()),
        Basis::Parts => "from its parts".to_owned(),
        Basis::Machine => "from its machine".to_owned(),
        Basis::Assumed => "ASSUMED".to_owned(),
    };
    let sources = step.basis.iter().map(source).collect::<Vec<_>>().join(" and ");
    let account = match (step.verdict, step.basis.contains(&Basis::Assumed)) {
        (Verdict::Holds, true) => sources,
        (Verdict::Holds, false) => {
            format!("proved {sources}{}", if step.cached { " (cached)" } else { "" })
        }
        (_, true) => format!("{sources}, and has a property that is not proved"),
        (_, false) => format!("NOT proved {sources}"),
    };
    writeln!(out, "{}{}{}: {account}", margins[0], step.spec, arguments(&step.parameters))?;
    if std::mem::replace(&mut is_drawn[at], true) {
        return Ok(());
    }
    for (position, part) in step.parts.iter().enumerate() {
        let twigs = if position + 1 == step.parts.len() {
            ["└─ ", "   "]
        } else {
            ["├─ ", "│  "]
        };
        let [first, others] = twigs.map(|twig| format!("{}{twig}", margins[1]));
        write_tree(out, steps, *part, [&first, &others], is_drawn)?;
    }
    Ok(())
}
