//! Tasks and program instances in PLCopen XML.

use plcbip_components::{Excerpt, Span};

use super::tree::Node;
use crate::check::Checked;
use crate::parse::fragment;
use crate::syntax::{Configuration, Expr, Ident, ProgramInstance, Task};

/// Adds what one resource runs.
pub fn resource(node: Node, configuration: &mut Configuration) -> Checked<()> {
    for child in node.content() {
        match child.tag() {
            "task" if child.child("pouInstance").is_some() => {
                let task = task(child)?;
                for program in child.all("pouInstance") {
                    configuration.programs.push(instance(program, Some(task.name.clone()))?);
                }
                configuration.tasks.push(task);
            }
            "pouInstance" => configuration.programs.push(instance(child, None)?),
            _ => {}
        }
    }
    Ok(())
}

fn task(node: Node) -> Checked<Task> {
    let single = node.expression("single")?;
    let settings = node.additions().find(|each| each.tag() == "TaskSettings");
    let kind = settings.and_then(|settings| settings.attribute("KindOfTask")).unwrap_or("Cyclic");
    let interval = match kind {
        "Cyclic" => interval(node)?,
        "Freewheeling" => None,
        "Event" if single.is_some() => None,
        _ => return Err(node.unsupported(&format!("tasks of the kind `{kind}`"))),
    };
    Ok(Task { name: node.ident("name")?, interval, single, priority: node.expression("priority")? })
}

/// Version 2.01 has `T#20ms`, version 2.0 `00:00:00.020`, and CODESYS `PT0.02S`.
fn interval(task: Node) -> Checked<Option<Expr>> {
    let text = task.attribute("interval").unwrap_or_default();
    let is_iso = |rest: &&str| rest.starts_with(|first: char| first.is_ascii_digit());
    let units =
        match (text.strip_prefix("PT").filter(is_iso), &text.split(':').collect::<Vec<_>>()[..]) {
            (Some(units), _) => units.to_owned(),
            (None, [hours, minutes, seconds]) => format!("{hours}h{minutes}m{seconds}s"),
            _ => return task.expression("interval"),
        };
    duration(&units, task.attribute_span("interval")).map(Some)
}

/// The literal `T#` and `units`, as if it stood at `span`.
pub fn duration(units: &str, span: Span) -> Checked<Expr> {
    match fragment::expression(&Excerpt::decoded(&format!("T#{units}"), "", span)) {
        Ok(literal) => Ok(Expr { span, ..literal }),
        Err(error) => Err(plcbip_components::Diagnostic { span, ..error }),
    }
}

/// CODESYS gives only the program's own name.
fn instance(node: Node, task: Option<Ident>) -> Checked<ProgramInstance> {
    let type_attribute =
        ["typeName", "type"].into_iter().find(|name| node.attribute(name).is_some());
    let pou = node.ident(type_attribute.unwrap_or("name"))?;
    Ok(ProgramInstance { name: node.ident("name")?, task, pou, arguments: Vec::new() })
}
