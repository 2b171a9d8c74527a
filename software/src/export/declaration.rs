//! The text of POUs and of their variables.

use plcbip_components::{Binary, Span, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::{Catalogue, Declaration, Draft};
use super::plain::{Statement, Term};
use super::{Language, flow, il, indented, st};
use crate::check::Checked;
use crate::syntax::{PouKind, Section};
use crate::typed::{Interface, PouId, Storage};

pub fn globals(catalogue: &mut Catalogue) -> Checked<String> {
    let declared = catalogue.globals.iter().map(|(_, declaration)| declaration);
    let all: Vec<_> = declared.chain(&catalogue.clock).cloned().collect();
    sections(catalogue, &all)
}

/// Each POU stands after those that it declares or calls, as matiec wants it.
pub fn pous(catalogue: &mut Catalogue) -> Checked<String> {
    let (mut texts, mut position) = (FxHashMap::default(), 0);
    // Writing a POU's variables can bring in further ones.
    while let Some((&id, _)) = catalogue.pous.get_index(position) {
        position += 1;
        if !catalogue.is_provided(id) {
            texts.insert(id, pou(catalogue, id)?);
        }
    }
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    for id in catalogue.pous.keys().copied().collect::<Vec<_>>() {
        after_its_needs(catalogue, id, &mut seen, &mut order)?;
    }
    Ok(order.iter().filter_map(|id| texts.remove(id)).collect::<Vec<_>>().join("\n"))
}

fn after_its_needs(
    catalogue: &mut Catalogue,
    id: PouId,
    seen: &mut FxHashSet<PouId>,
    order: &mut Vec<PouId>,
) -> Checked<()> {
    if !seen.insert(id) {
        return Ok(());
    }
    let interface = catalogue.project.interface(id, Span::NOWHERE)?;
    let blocks = interface.variables.iter().filter_map(|each| block_of(catalogue, &each.datum.ty));
    let callees = catalogue.pous.get(&id).into_iter().flat_map(|draft| draft.callees.clone());
    for needed in blocks.chain(callees).collect::<Vec<_>>() {
        after_its_needs(catalogue, needed, seen, order)?;
    }
    order.push(id);
    Ok(())
}

fn block_of(catalogue: &Catalogue, ty: &Type) -> Option<PouId> {
    match ty {
        Type::Array(array) => block_of(catalogue, &array.element),
        Type::Record(record) => catalogue.project.find_pou(&record.name),
        _ => None,
    }
}

fn pou(catalogue: &mut Catalogue, id: PouId) -> Checked<String> {
    let interface = catalogue.project.interface(id, Span::NOWHERE)?;
    let body = rungs(catalogue, id).unwrap_or_else(|| body(catalogue, id));
    let mut variables = own_variables(catalogue, id, &interface);
    variables.extend(catalogue.draft(id).added.values().cloned());
    if interface.kind == PouKind::Function {
        let temporaries = variables.iter_mut().filter(|each| each.section == Section::Temporary);
        temporaries.for_each(|each| each.section = Section::Local);
    }
    let keyword = match interface.kind {
        PouKind::Program => "PROGRAM",
        PouKind::FunctionBlock => "FUNCTION_BLOCK",
        PouKind::Function => "FUNCTION",
    };
    let mut heading = format!("{keyword} {}", catalogue.pou_name(id));
    if let Some(result) = interface.result {
        heading += &format!(" : {}", catalogue.type_name(&interface.variables[result].datum.ty));
    }
    let variables = indented(&sections(catalogue, &variables)?);
    Ok(format!("{heading}\n{variables}{body}END_{keyword}\n"))
}

fn own_variables(catalogue: &mut Catalogue, id: PouId, interface: &Interface) -> Vec<Declaration> {
    let variables = interface.variables.iter_enumerated();
    let declare = |(_, variable): (_, &crate::typed::Variable)| {
        let is_opened = catalogue.draft(id).opened.contains(&variable.name);
        let own = Declaration {
            name: catalogue.names.legal(&variable.name),
            section: if is_opened { Section::Input } else { variable.section },
            is_constant: variable.is_constant,
            address: variable.address.clone(),
            datum: variable.datum.clone(),
        };
        match (variable.section, variable.storage) {
            (Section::External | Section::Global, Storage::Global(_)) => own.external(),
            _ => own,
        }
    };
    variables.filter(|(local, _)| Some(*local) != interface.result).map(declare).collect()
}

/// A ladder of contacts and coils keeps its shape in the stack dialect.
fn rungs(catalogue: &mut Catalogue, id: PouId) -> Option<String> {
    let (project, pou) = (&catalogue.project, catalogue.project.pou_syntax(id));
    let is_wanted = catalogue.language == Language::InstructionList
        && project.options.il != Some(crate::profile::IlDialect::Standard)
        && pou.kind != PouKind::Function;
    let translate = || {
        crate::drawing::stack_il(pou, &project.conventions, &|name| project.address_of_global(name))
    };
    let code = is_wanted.then(translate)?.ok();
    let code = code.filter(|code| !code.is_empty() && catalogue.draft(id).body.is_some())?;
    catalogue.draft(id).added.retain(|_, added| added.section != Section::Temporary);
    Some(indented(&code))
}

fn body(catalogue: &mut Catalogue, id: PouId) -> String {
    let Catalogue { pous, names, language, .. } = catalogue;
    let draft = pous.entry(id).or_default();
    let remark = if draft.body.is_none() {
        "  (* Nothing calls this body, so it is left out. *)\n"
    } else {
        ""
    };
    let statements = statements(draft);
    let Draft { labels, added, .. } = draft;
    remark.to_owned()
        + &match language {
            Language::InstructionList => {
                il::body(&flow::with_only_jumps(statements, labels), names)
            }
            Language::StructuredText => {
                let mut declare = |stem: &str| {
                    let name = names.fresh(stem);
                    added.insert(
                        name.clone(),
                        Declaration::new(name.clone(), Section::Temporary, Type::DINT),
                    );
                    name
                };
                indented(&st::block(&flow::without_jumps(statements, labels, &mut declare)))
            }
        }
}

/// The body, after the actions that a caller can select in its place.
fn statements(draft: &mut Draft) -> Vec<Statement> {
    let selector = draft.selector.clone().unwrap_or_default();
    let select = |(position, code): (usize, Vec<Statement>)| {
        let is_called = Term::Path(selector.clone()).with(Binary::Equal, Term::word(position + 1));
        let forget = Statement::Assign(selector.clone(), Term::word(0));
        Statement::when(is_called, [vec![forget], code, vec![Statement::Return]].concat())
    };
    draft.actions.drain(..).map(select).chain(draft.body.take().unwrap_or_default()).collect()
}

/// In the order of their declaration, since that is the order of a trace's columns.
fn sections(catalogue: &mut Catalogue, variables: &[Declaration]) -> Checked<String> {
    let kind = |each: &Declaration| (each.section, each.is_constant, each.address.is_some());
    let mut text = String::new();
    for section in variables.chunk_by(|a, b| kind(a) == kind(b)) {
        let keyword = keyword(section[0].section);
        let qualifier = if section[0].is_constant { " CONSTANT" } else { "" };
        let lines =
            section.iter().map(|each| line(catalogue, each)).collect::<Checked<String>>()?;
        text += &format!("{keyword}{qualifier}\n{}END_VAR\n", indented(&lines));
    }
    Ok(text)
}

fn line(catalogue: &mut Catalogue, variable: &Declaration) -> Checked<String> {
    let Declaration { name, address, datum, .. } = variable;
    let place = match address {
        Some(address) if name.starts_with('%') => format!("AT {address}"),
        Some(address) => format!("{name} AT {address}"),
        None => name.clone(),
    };
    let initial = match variable.section {
        Section::External | Section::InOut => None,
        _ => catalogue.initial(&datum.ty, &datum.words)?,
    };
    let initial = initial.map_or(String::new(), |value| format!(" := {value}"));
    Ok(format!("{place} : {}{initial};\n", catalogue.type_name(&datum.ty)))
}

pub fn keyword(section: Section) -> &'static str {
    match section {
        Section::Input => "VAR_INPUT",
        Section::Output => "VAR_OUTPUT",
        Section::InOut => "VAR_IN_OUT",
        Section::Local => "VAR",
        Section::Temporary => "VAR_TEMP",
        Section::Static => "VAR_STAT",
        Section::External => "VAR_EXTERNAL",
        Section::Global => "VAR_GLOBAL",
    }
}
