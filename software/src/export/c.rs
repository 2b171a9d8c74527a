//! Typed POUs as one file of C99, which behaves as the reference interpreter does.
//!
//! A block is a structure and a function that takes it. The order of evaluation is that of
//! [`crate::lower`], and the operators are those of `crate::operations`.

mod arithmetic;
mod call;
mod contract;
mod expression;
mod function;
mod logic;
mod names;
mod path;
mod platform;
mod primitives;
mod statement;
mod text;
mod types;
mod value;

use std::sync::Arc;

use indexmap::IndexMap;
use plcbip_components::{Diagnostic, Sources, Span, Time};
use rustc_hash::FxHashMap;

use self::function::Signature;
use self::names::Scope;
use self::primitives::Primitives;
use self::types::Types;
use super::Outline;
use crate::check::Checked;
use crate::project::Project;
use crate::typed::contract::Clause;
use crate::typed::{GlobalId, Routine};

/// A line such as `$TYPES` stands for a part of the export.
const TEMPLATE: &str = include_str!("c/file.c");

/// Which POUs are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Running,
    /// None of them may have an error.
    All,
}

pub struct Export {
    pub text: String,
    /// What it leaves out.
    pub warnings: Vec<Diagnostic>,
}

/// All that has been written so far.
struct File<'a> {
    project: &'a mut Project,
    sources: &'a Sources,
    /// The time from one call of a program to the next, if all agree on it.
    period: Option<Time>,
    types: Types,
    primitives: Primitives,
    /// Functions, constants and the values of enumerations.
    outer_names: Scope,
    /// The variables of all functions, none of which may hide an outer name.
    inner_names: Scope,
    /// The members of `plc`.
    members: IndexMap<GlobalId, String>,
    member_names: Scope,
    /// The name and the definition of each.
    constants: IndexMap<GlobalId, (String, String)>,
    signatures: FxHashMap<Routine, Arc<Signature>>,
    /// The routines that are being written, outermost first.
    active: Vec<Routine>,
    prototypes: Vec<String>,
    /// Each stands after those that it calls.
    functions: Vec<String>,
    /// How many places can end in a runtime error.
    failures: usize,
    /// Whether any POU of the sources is annotated.
    has_contracts: bool,
    axioms: Vec<Clause>,
    /// The functions without annotations.
    plain: Vec<String>,
    /// The members of `plc`, each time that the code names one.
    touched: Vec<String>,
    warnings: Vec<Diagnostic>,
}

/// The programs of `outline` must have been lowered without error.
pub fn export(
    project: &mut Project,
    sources: &Sources,
    outline: &Outline,
    extent: Extent,
) -> Checked<Export> {
    let mut file = File::new(project, sources, outline.period);
    let tasks = file.tasks(outline)?;
    let unused: Vec<_> = file.project.own_pous().filter(|_| extent == Extent::All).collect();
    for pou in unused {
        let span = file.project.pou_syntax(pou).name.span;
        file.signature(Routine { pou, action: None }, span)?;
    }
    let (memory, start) = file.memory(&tasks);
    let types: Vec<_> = file.types.definitions().chain([memory.as_str()]).collect();
    let constants: Vec<_> = file.constants.values().map(|(_, text)| text.as_str()).collect();
    let for_proofs = |text: String| if file.has_contracts { text } else { String::new() };
    let inlined = file.plain.iter().chain(file.primitives.visible());
    let text = filled(&[
        ("$HEADING", text::comment(&super::provenance(&file.project.options))),
        ("$CYCLE", platform::cycle(outline.cycle)),
        ("$TYPES", types.join("\n\n")),
        ("$PROOF", for_proofs(contract::command(inlined))),
        ("$PROTOTYPES", file.prototypes.join("\n")),
        ("$LIMITS", file.limits()),
        ("$PRIMITIVE_CONTRACTS", for_proofs(file.primitives.contracts())),
        ("$PRIMITIVES", file.primitives.definitions()),
        ("$CONSTANTS", constants.join("\n\n")),
        ("$FUNCTIONS", file.functions.join("\n\n")),
        ("$PLATFORM", format!("{}\n\n{start}", tasks.definitions.join("\n\n"))),
    ]);
    Ok(Export { text, warnings: file.warnings })
}

/// The parts are put in at one go, so nothing in them is taken for a mark.
fn filled(parts: &[(&str, String)]) -> String {
    let mut text = String::new();
    for line in TEMPLATE.lines() {
        match parts.iter().find(|(mark, _)| *mark == line) {
            Some((_, part)) if part.is_empty() => continue,
            Some((_, part)) => text.push_str(part),
            None if line.is_empty() && text.ends_with("\n\n") => continue,
            None => text.push_str(line),
        }
        text.push('\n');
    }
    text
}

impl<'a> File<'a> {
    fn new(project: &'a mut Project, sources: &'a Sources, period: Option<Time>) -> Self {
        let pous: Vec<_> = project.own_pous().collect();
        let is_annotated = |pou| {
            project
                .code(pou, Span::NOWHERE)
                .is_ok_and(|code| contract::is_annotated(&code.contract))
        };
        let has_contracts = pous.into_iter().any(is_annotated);
        File {
            has_contracts,
            axioms: project.axioms().into_iter().map(|axiom| axiom.clause).collect(),
            plain: Vec::new(),
            touched: Vec::new(),
            project,
            sources,
            period,
            types: Types::default(),
            primitives: Primitives::default(),
            outer_names: Scope::default(),
            inner_names: Scope::default(),
            members: IndexMap::new(),
            member_names: Scope::default(),
            constants: IndexMap::new(),
            signatures: FxHashMap::default(),
            active: Vec::new(),
            prototypes: Vec::new(),
            functions: Vec::new(),
            failures: 0,
            warnings: Vec::new(),
        }
    }

    /// A name for the whole file.
    fn claim(&mut self, name: &str) -> String {
        self.outer_names.claim_beside(&names::outer(name), &self.inner_names)
    }

    /// The file and line of `span`, and the text there unless it is XML.
    fn line(&self, span: Span) -> Option<(String, &'a str)> {
        let position = self.sources.position(span)?;
        let name = position.path.file_name().unwrap_or_default().to_string_lossy();
        let is_markup = position.text.trim_start().starts_with('<');
        Some((format!("{name}:{}", position.line), if is_markup { "" } else { position.text }))
    }

    /// The literal that tells a runtime error where it is.
    fn site(&mut self, span: Span) -> String {
        self.failures += 1;
        text::quoted(self.line(span).unwrap_or_default().0.into_bytes())
    }
}
