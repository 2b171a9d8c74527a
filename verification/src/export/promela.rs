//! Promela, for SPIN: one process that takes one interaction in each atomic step.
//!
//! A step ends by reading all guards into flags, from which the next one is chosen. The flags
//! follow from the state, so they add none. An alarm is noted when it is raised and asserted at
//! the end, since an assumption may yet make the step void.

mod interaction;
mod page;
mod priority;

use plcbip_components::{Action, Scalar};
use plcbip_connectors::{Meaning, Observation, Role, System};
use rustc_hash::FxHashMap;

use self::page::Page;
use super::expression::Translator;
use super::names::{Names, comment, preamble};
use super::statement::{SCRATCH, Statement};
use super::term::{Dialect, any, not};
use super::{Export, Refusal, Target, claims_left_out, targets};
use crate::{Goal, analysis};

struct Model<'s> {
    system: &'s System,
    translator: Translator<'s>,
    names: Names,
    /// The `bool`s that the model adds to the state.
    flags: Vec<String>,
    /// The most transitions that one interaction has to settle before it acts.
    picks: usize,
    /// Reads the guards.
    survey: Vec<Statement>,
}

pub fn promela(system: &System) -> Result<Export, Refusal> {
    let mut model = Model {
        system,
        translator: Translator::new(system, Dialect::Promela, &analysis::actions(system))?,
        names: Names::default(),
        flags: ["deadlock", "runtime_error", "ends_scan"].map(String::from).into(),
        picks: 0,
        survey: Vec::new(),
    };
    let targets = targets(system);
    let flags: Vec<_> = targets.iter().map(|target| model.flag_of(target)).collect();
    let process = model.process(&targets, &flags)?;
    let mut warnings = claims_left_out(system);
    warnings.extend(model.translator.warnings());
    let text = [heading(&targets, &warnings), model.declarations(), process].join("\n");
    Ok(Export { bytes: text.into_bytes(), warnings })
}

fn heading(targets: &[Target], warnings: &[String]) -> String {
    let mut lines: Vec<_> = include_str!("promela/usage.txt").lines().map(String::from).collect();
    let numbered = targets.iter().zip(1..);
    lines.extend(numbered.map(|(target, number)| format!("  {number}: {}", target.meaning())));
    lines.extend(warnings.iter().flat_map(|it| [String::new(), format!("Warning: {it}.")]));
    preamble(&lines) + "\n#ifndef PROPERTY\n#define PROPERTY 0\n#endif\n"
}

impl Model<'_> {
    fn flag(&mut self, prefix: &str, name: &str) -> String {
        let flag = self.names.fresh(prefix, name);
        self.flags.push(flag.clone());
        flag
    }

    fn flag_of(&mut self, target: &Target) -> String {
        match target.goal {
            Goal::Deadlock => "deadlock".to_owned(),
            Goal::RuntimeError => "runtime_error".to_owned(),
            _ if target.is_wanted() => self.flag("reached", target.name.as_str()),
            _ => self.flag("violated", target.name.as_str()),
        }
    }

    fn declarations(&self) -> String {
        let mut page = Page::default();
        for &slot in &self.translator.used {
            let (store, scalar) =
                (&self.translator.stores[slot], self.system.memory.cells[slot].scalar());
            let ty = match store.extent.counted() {
                _ if scalar == Scalar::Bool => "bool",
                counted if counted.is_within(Scalar::U8) => "byte",
                counted if counted.is_within(Scalar::I16) => "short",
                _ => "int",
            };
            let (initial, legend) = (store.initial_text(scalar), store.legend(self.system, slot));
            page.line(&format!("{ty} {} = {initial}; {}", store.identifier, comment(&legend)));
        }
        page.line("");
        self.flags.iter().for_each(|flag| page.line(&format!("bool {flag};")));
        self.scratch().for_each(|name| page.line(&format!("int {name};")));
        page.finish()
    }

    /// The `int`s that mean nothing between steps.
    fn scratch(&self) -> impl Iterator<Item = String> + use<> {
        SCRATCH[..3].iter().map(|name| (*name).to_owned()).chain((0..self.picks).map(pick))
    }

    fn actions<'a>(
        &mut self,
        actions: impl IntoIterator<Item = &'a Action>,
    ) -> Result<Vec<Statement>, Refusal> {
        let mut statements = Vec::new();
        for action in actions {
            statements.extend(self.translator.action(action)?);
        }
        Ok(statements)
    }

    fn process(&mut self, targets: &[Target], flags: &[String]) -> Result<String, Refusal> {
        let system = self.system;
        let raised = targets.iter().zip(flags).filter_map(|(target, flag)| match target.goal {
            Goal::Alarm(meaning) => Some((meaning, flag.clone())),
            _ => None,
        });
        let mut page = Page::raising(raised.collect::<FxHashMap<Meaning, _>>());
        page.open("active proctype plcbip() {");
        page.open("atomic {");
        page.statements(&self.actions(&system.start)?);
        page.line("goto observe");
        page.close("};");
        let order = self.order();
        page.label("choose");
        page.line("if");
        self.read_fallible_guards()?;
        for (id, interaction) in system.interactions.iter_enumerated() {
            page.open(&format!(":: atomic {{ {}", comment(interaction.connector.name.as_str())));
            page.line(&format!("{} ->", order.is_candidate(system, id)));
            self.fire(&interaction.connector, &order.enabled[id], &mut page)?;
            if interaction.role == Role::FinishCycle {
                page.line("ends_scan = true;");
            }
            page.line("goto observe");
            page.close("}");
        }
        page.line(":: else -> goto over");
        page.line("fi;");
        page.open("atomic {");
        page.line("skip;");
        self.observe(&mut page)?;
        page.line("/* The guards, for the next step. */");
        page.statements(&std::mem::take(&mut self.survey));
        self.block(&order, &mut page)?;
        page.line(&format!("deadlock = {};", not(&any(order.enabled.iter().cloned()))));
        self.report(targets, flags, &mut page);
        page.close("};");
        page.line("goto choose;");
        page.label("over");
        page.close("}");
        Ok(page.finish())
    }

    fn observe(&mut self, page: &mut Page) -> Result<(), Refusal> {
        page.label("observe");
        for monitor in &self.system.monitors {
            page.line(&comment(self.system.atoms[monitor.atom].name.as_str()));
            let condition =
                if monitor.observes == Observation::Scans { "ends_scan" } else { "true" };
            page.statements(&Statement::when(condition.into(), self.actions(&monitor.clauses)?));
        }
        page.line("ends_scan = false;");
        Ok(())
    }

    fn report(&self, targets: &[Target], flags: &[String], page: &mut Page) {
        page.label("report");
        for ((target, flag), number) in targets.iter().zip(flags).zip(1..) {
            let by_default = if target.is_wanted() { "" } else { "PROPERTY == 0 || " };
            page.directive(&format!("#if {by_default}PROPERTY == {number}"));
            page.line(&format!("assert(!{flag});"));
            page.directive("#endif");
        }
        page.line("if :: runtime_error -> goto over :: else -> skip fi;");
        let raised = flags.iter().filter(|flag| *flag != "runtime_error");
        raised.for_each(|flag| page.line(&format!("{flag} = false;")));
        self.scratch().for_each(|name| page.line(&format!("{name} = 0;")));
    }
}

fn pick(number: usize) -> String {
    format!("scratch_transition_{number}")
}
