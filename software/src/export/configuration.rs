//! The text of the CONFIGURATION.

use super::catalogue::Catalogue;
use super::{indented, refuse};
use crate::check::{Checked, Checker};
use crate::syntax::{Argument, Configuration, Expr, ExprKind, ProgramInstance, Task};

/// All tasks share one processor, so they stand in one resource.
pub fn text(
    catalogue: &mut Catalogue,
    configuration: &Configuration,
    globals: &str,
) -> Checked<String> {
    let mut lines = String::new();
    for each in &configuration.tasks {
        lines += &task(catalogue, each)?;
    }
    for each in &configuration.programs {
        lines += &program(catalogue, each)?;
    }
    let resource = catalogue.names.fresh("resource");
    let content =
        format!("{globals}RESOURCE {resource} ON PLC\n{}END_RESOURCE\n", indented(&lines));
    let name = catalogue.names.legal(&configuration.name.name);
    Ok(format!("CONFIGURATION {name}\n{}END_CONFIGURATION\n", indented(&content)))
}

fn task(catalogue: &mut Catalogue, task: &Task) -> Checked<String> {
    let mut settings = Vec::new();
    let given =
        [("SINGLE", &task.single), ("INTERVAL", &task.interval), ("PRIORITY", &task.priority)];
    for (key, value) in given {
        if let Some(value) = value {
            settings.push(format!("{key} := {}", source(catalogue, value)?));
        }
    }
    Ok(format!("TASK {}({});\n", catalogue.names.legal(&task.name.name), settings.join(", ")))
}

fn program(catalogue: &mut Catalogue, program: &ProgramInstance) -> Checked<String> {
    let mut text = format!("PROGRAM {}", catalogue.names.legal(&program.name.name));
    if let Some(task) = &program.task {
        text += &format!(" WITH {}", catalogue.names.legal(&task.name));
    }
    text += &format!(" : {}", catalogue.names.legal(&program.pou.name));
    let mut arguments = Vec::new();
    for argument in &program.arguments {
        arguments.push(match argument {
            Argument::Positional(value) => source(catalogue, value)?,
            Argument::Input(name, value) => {
                format!("{} := {}", name.name, source(catalogue, value)?)
            }
            Argument::Output { name, is_negated, target } => {
                let negation = if *is_negated { "NOT " } else { "" };
                format!("{negation}{} => {}", name.name, source(catalogue, target)?)
            }
        });
    }
    if !arguments.is_empty() {
        text += &format!("({})", arguments.join(", "));
    }
    Ok(text + ";\n")
}

/// A constant or a variable.
fn source(catalogue: &mut Catalogue, value: &Expr) -> Checked<String> {
    let mut checker = Checker::of_declarations(catalogue.project);
    let checked = checker.value(value, None).and_then(|value| checker.settle(value));
    if let Ok(checked) = checked
        && let Some(word) = checked.as_constant()
    {
        return Ok(catalogue.literal(&checked.ty, &[word], value.span)?.bare);
    }
    Ok(match &*value.kind {
        ExprKind::Name(name) | ExprKind::Address(name) => catalogue.names.legal(name),
        ExprKind::Member(whole, member) => format!("{}.{}", source(catalogue, whole)?, member.name),
        ExprKind::Bit(whole, bit) => format!("{}.{bit}", source(catalogue, whole)?),
        ExprKind::Index(whole, indices) => {
            let indices = indices.iter().map(|index| source(catalogue, index));
            let indices = indices.collect::<Checked<Vec<_>>>()?.join(", ");
            format!("{}[{indices}]", source(catalogue, whole)?)
        }
        _ => return refuse(value.span, "a CONFIGURATION connects only variables and constants"),
    })
}
