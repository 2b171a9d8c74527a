//! The files of a TwinCAT 3 project: `.TcPOU`, `.TcGVL`, `.TcDUT` and `.TcTTO`.

use plcbip_components::Diagnostic;

use super::configuration::duration;
use super::tree::Node;
use crate::check::Checked;
use crate::parse::{self, fragment};
use crate::syntax::{
    Configuration, Ident, NamedAction, Pou, PouKind, ProgramInstance, Statement, Task, Unit,
};

/// The name of the configuration that a project's tasks make up.
const CONFIGURATION: &str = "TwinCAT";

pub fn object(root: Node) -> Unit {
    let mut unit = Unit::default();
    for node in root.children() {
        let result = item(node, &mut unit);
        unit.errors.extend(result.err());
    }
    unit
}

/// Makes one configuration of the tasks, each of which has a file of its own.
pub fn join_tasks(unit: &mut Unit) {
    let is_task = |each: &mut Configuration| each.name.name.as_str() == CONFIGURATION;
    let joined = unit.configurations.extract_if(.., is_task).reduce(|mut all, next| {
        all.tasks.extend(next.tasks);
        all.programs.extend(next.programs);
        all.errors.extend(next.errors);
        all
    });
    unit.configurations.extend(joined);
}

fn item(node: Node, unit: &mut Unit) -> Checked<()> {
    let declarations = || Ok(node.required("Declaration")?.read_text(fragment::declarations));
    match node.tag() {
        "DUT" => unit.merge(declarations()?),
        "GVL" => {
            let mut list: Unit = declarations()?;
            unit.add_global_list(
                node.attribute("Name").unwrap_or_default(),
                std::mem::take(&mut list.globals),
            );
            unit.merge(list);
        }
        "POU" => {
            let mut declared: Unit = declarations()?;
            match &mut declared.pous[..] {
                [pou] => {
                    let result = add_code(node, pou);
                    pou.errors.extend(declared.errors.drain(..).chain(result.err()));
                }
                _ => declared.errors.push(node.error("expected the declaration of one POU")),
            }
            unit.merge(declared);
        }
        "Itf" => {
            let mut interface = Pou::new(PouKind::FunctionBlock, node.ident("Name")?);
            interface.errors.push(node.unsupported("interfaces"));
            unit.pous.push(interface);
        }
        "Task" if node.child("PouCall").is_some() => match task(node) {
            Ok(configuration) => unit.configurations.push(configuration),
            Err(error) => unit.fatal_errors.push(error),
        },
        "Task" => {}
        tag => return Err(node.unsupported(&format!("`{tag}` objects"))),
    }
    Ok(())
}

fn add_code(node: Node, pou: &mut Pou) -> Checked<()> {
    for member in node.children() {
        match member.tag() {
            "Action" => {
                let body = implementation(member, &mut pou.errors)?;
                pou.actions.push(NamedAction { name: member.ident("Name")?, body });
            }
            "Method" | "Property" => pou.errors.push(member.unsupported("methods and properties")),
            _ => {}
        }
    }
    pou.body = implementation(node, &mut pou.errors)?;
    Ok(())
}

fn implementation(owner: Node, errors: &mut Vec<Diagnostic>) -> Checked<Vec<Statement>> {
    match owner.required("Implementation")?.children().next() {
        None => Ok(Vec::new()),
        Some(code) if code.tag() == "ST" => {
            Ok(code.read_text(|text| fragment::st_body(text, errors)))
        }
        Some(code) => Err(code
            .unsupported("TwinCAT's own forms of IL, LD, FBD, CFC and SFC")
            .hint("export this POU as PLCopen XML")),
    }
}

fn task(node: Node) -> Checked<Configuration> {
    let (name, cycle) = (node.ident("Name")?, node.required("CycleTime")?);
    let priority = node.child("Priority").map(|given| given.read_text(fragment::expression));
    let task = Task {
        name: name.clone(),
        interval: Some(duration(&format!("{}us", cycle.text()), cycle.span())?),
        single: None,
        priority: priority.transpose()?,
    };
    let mut programs = Vec::new();
    for call in node.all("PouCall") {
        let pou = call.required("Name")?.read_text(parse::ident)?;
        let task = Some(name.clone());
        programs.push(ProgramInstance { name: pou.clone(), task, pou, arguments: Vec::new() });
    }
    let name = Ident::new(CONFIGURATION, node.span());
    Ok(Configuration { name, tasks: vec![task], programs, errors: Vec::new() })
}
