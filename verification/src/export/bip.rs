//! BIP2, the language of Verimag's compiler and engines.
//!
//! An atom of BIP2 sees only its own data, and connectors alone see several atoms. So the code of a
//! port that reaches beyond its atom is *hoisted* into the connectors of that port, the PLC's
//! memory becomes an atom, and a connector joins the `access` port of each atom whose data it
//! needs but which does not take part.

mod atom;
mod connector;

use std::collections::{BTreeMap, BTreeSet};

use plcbip_components::{Atom, AtomId, Layer, Slot, Span, Transition};
use plcbip_connectors::{ClassId, Meaning, PortRef, System};
use plcbip_engine::{Alarms, Interpreter, Seeded};
use rustc_hash::FxHashSet;

use super::expression::Translator;
use super::names::{Names, preamble};
use super::statement::{SCRATCH, Statement};
use super::term::{Dialect, Unfit};
use super::{Export, Refusal};
use crate::analysis;

/// BIP2 has a rule for each pair of connectors.
const RULE_LIMIT: usize = 1 << 20;

const EXTERNS: [(&str, &str); 4] = [
    ("either", "bool, int, int"),
    ("shift_left", "int, int"),
    ("shift_right", "int, int"),
    ("choose", "int, int"),
];

/// Who holds some data: an atom, or with `None` the PLC's memory.
type Owner = Option<AtomId>;

struct Package<'s> {
    system: &'s System,
    translator: Translator<'s>,
    /// Each owner's part of the names of its instance, its types and its parameter.
    stems: BTreeMap<Owner, String>,
    /// The slots that some guard or action reads.
    read: FxHashSet<Slot>,
    hoisted: FxHashSet<PortRef>,
    /// The data that connectors reach through ports.
    shared: BTreeSet<Slot>,
    /// The data that priorities read.
    exported: BTreeSet<Slot>,
    accessed: BTreeSet<Owner>,
}

pub fn bip(whole: &System) -> Result<Export, Refusal> {
    let system = &without_monitors(whole);
    let mut package = Package::new(system)?;
    package.hoist()?;
    let mut names = Names::default();
    let connectors = system.interactions.iter().map(|each| &each.connector);
    let stems: Vec<_> = connectors.clone().map(|it| names.fresh("", it.name.as_str())).collect();
    let connectors = connectors.zip(&stems).map(|(each, stem)| package.connector(each, stem));
    let connectors = connectors.collect::<Result<Vec<_>, _>>()?;
    let priorities = package.priorities(&stems)?;
    let (mut types, mut parts) = (Vec::new(), Vec::new());
    for (owner, stem) in package.stems.clone() {
        let acts = owner.is_some_and(|id| system.atoms[id].layer != Layer::Monitor);
        if acts || package.is_needed(owner) {
            types.push(package.atom(owner)?);
            parts.push(format!("component Atom{stem} a{stem}()"));
        }
    }
    if parts.is_empty() {
        return Err(package.translator.refusal(Unfit("a model with no atom"), None, Span::NOWHERE));
    }
    types.extend(connectors.iter().map(|connector| connector.ty.clone()));
    parts.extend(connectors.into_iter().map(|connector| connector.instance).chain(priorities));
    types.push(block("compound type Model()", &parts));
    let mut warnings = left_out(whole);
    warnings.extend(package.translator.warnings());
    Ok(Export { bytes: text(&types.join("\n"), &warnings).into_bytes(), warnings })
}

/// With the initial state complete in the memory's initial words.
fn without_monitors(system: &System) -> System {
    let mut bare = System { monitors: Vec::new(), ..system.clone() };
    let (mut words, mut alarms) = (Vec::new(), Alarms::new(system));
    if Interpreter::new(&bare).start(&mut words, &mut Seeded::new(0), &mut alarms).is_ok() {
        bare.memory.cells.iter_mut().zip(words).for_each(|(cell, word)| cell.initial = word);
    }
    System { start: Vec::new(), ..bare }
}

fn left_out(system: &System) -> Vec<String> {
    let assumes = system.monitors.iter().any(|monitor| monitor.property.is_none());
    let can_fault = system.alarms.iter().any(|alarm| alarm.meaning == Meaning::Fault);
    let warnings = [
        (!system.properties.is_empty(), "BIP2 has no properties, so they are left out"),
        (assumes, "BIP2 has no assumptions, so this model also has the behaviours that break them"),
        (can_fault, "BIP2 has no runtime errors, so this model goes on where the PLC would stop"),
    ];
    warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.to_owned()).collect()
}

fn text(types: &str, warnings: &[String]) -> String {
    let mut lines: Vec<_> = include_str!("bip/usage.txt").lines().map(String::from).collect();
    lines.extend(warnings.iter().flat_map(|it| [String::new(), format!("Warning: {it}.")]));
    let called = EXTERNS.iter().filter(|(name, _)| types.contains(&format!("{name}(")));
    let mut externs: String =
        called.map(|(name, types)| format!("extern function int {name}({types})\n")).collect();
    let include = if externs.is_empty() { "" } else { "@cpp(include=\"plcbip.hpp\")\n" };
    externs.extend((!externs.is_empty()).then_some('\n'));
    format!("{}\n{include}package model\n\n{externs}{types}\nend\n", preamble(&lines))
}

impl<'s> Package<'s> {
    fn new(system: &'s System) -> Result<Self, Refusal> {
        let mut names = Names::default();
        let atoms = system.atoms.iter_enumerated().map(|(id, it)| (Some(id), it.name.as_str()));
        let owners = atoms.chain([(None, "memory")]);
        let mut read = FxHashSet::default();
        system.for_each_guard(&mut |guard| guard.for_each_read(&mut |slot| _ = read.insert(slot)));
        system.for_each_action(&mut |it| it.for_each_read(&mut |slot| _ = read.insert(slot)));
        Ok(Package {
            system,
            translator: Translator::new(system, Dialect::Bip, &analysis::actions(system))?,
            stems: owners.map(|(owner, name)| (owner, names.fresh("", name))).collect(),
            read,
            hoisted: FxHashSet::default(),
            shared: BTreeSet::new(),
            exported: BTreeSet::new(),
            accessed: BTreeSet::new(),
        })
    }

    fn owner(&self, slot: Slot) -> Owner {
        self.system.memory.variable_at(slot).owner
    }

    fn is_needed(&self, owner: Owner) -> bool {
        let mut is_connected = self.accessed.contains(&owner);
        for interaction in &self.system.interactions {
            interaction.connector.for_each_port(&mut |it| is_connected |= Some(it.atom) == owner);
        }
        is_connected || self.exported.iter().any(|slot| self.owner(*slot) == owner)
    }

    /// Names all data through the instance or the parameter with this prefix, or else directly.
    fn qualify(&mut self, prefix: Option<&str>) {
        let stems = self.stems.iter();
        let qualifiers = stems.filter_map(|(id, stem)| Some((*id, format!("{}{stem}.", prefix?))));
        self.translator.qualifiers = qualifiers.collect();
    }

    /// What `translate` gives, and the slots that it mentions.
    fn watching<T>(
        &mut self,
        translate: impl FnOnce(&mut Self) -> Result<T, Refusal>,
    ) -> Result<(T, BTreeSet<Slot>), Refusal> {
        let before = std::mem::take(&mut self.translator.used);
        let result = translate(self)?;
        let mentioned = std::mem::replace(&mut self.translator.used, before);
        self.translator.used.extend(&mentioned);
        Ok((result, mentioned))
    }

    /// The guard and the action. A place cannot be read, so a variable mirrors it where needed.
    fn code(
        &mut self,
        atom: &Atom,
        step: &Transition,
    ) -> Result<(String, Vec<Statement>), Refusal> {
        let guard = self.translator.guard(&step.guard, "false", step.span)?;
        let mut action = self.translator.action(&step.action)?;
        if step.to != step.from && self.read.contains(&atom.location) {
            let location = self.translator.variable(atom.location);
            action.push(Statement::Set(location, step.to.raw().to_string()));
        }
        Ok((guard, action))
    }

    /// Connectors act before atoms, so a port that acts before a hoisted one is hoisted too.
    fn hoist(&mut self) -> Result<(), Refusal> {
        let mut acting = FxHashSet::default();
        for (id, atom) in self.system.atoms.iter_enumerated() {
            for transition in &atom.transitions {
                let port = PortRef { atom: id, port: transition.port };
                let ((_, action), slots) = self.watching(|this| this.code(atom, transition))?;
                acting.extend((!action.is_empty()).then_some(port));
                if slots.iter().any(|slot| self.owner(*slot) != Some(id)) {
                    self.hoisted.insert(port);
                }
            }
        }
        let mut count = 0;
        while std::mem::replace(&mut count, self.hoisted.len()) < self.hoisted.len() {
            for interaction in &self.system.interactions {
                let mut ports = Vec::new();
                interaction.connector.for_each_port(&mut |port| ports.push(port));
                ports.retain(|port| acting.contains(port));
                let last = ports.iter().rposition(|port| self.hoisted.contains(port));
                self.hoisted.extend(&ports[..last.unwrap_or(0)]);
            }
        }
        Ok(())
    }

    fn priorities(&mut self, stems: &[String]) -> Result<Vec<String>, Refusal> {
        let (priorities, mut lines) = (&self.system.priorities, Vec::new());
        let members = |classes: &[ClassId]| -> Vec<&String> {
            let members = classes.iter().flat_map(|class| &priorities.classes[*class].members);
            members.map(|id| &stems[id.index()]).collect()
        };
        self.qualify(Some("a"));
        for rule in &priorities.rules {
            let (guard, slots) =
                self.watching(|this| this.translator.guard(&rule.guard, "false", rule.span))?;
            self.exported.extend(slots);
            let (lows, highs, provided) =
                (members(&rule.low), members(&rule.high), provided(&guard));
            if lines.len() + lows.len() * highs.len() > RULE_LIMIT {
                let unfit = Unfit("priorities between more than a million pairs of connectors");
                return Err(self.translator.refusal(unfit, None, rule.span));
            }
            for (low, high) in lows.iter().flat_map(|low| highs.iter().map(move |it| (low, it))) {
                lines.push(format!("priority r{} c{low}:* < c{high}:*{provided}", lines.len()));
            }
        }
        Ok(lines)
    }
}

fn provided(guard: &str) -> String {
    if guard == "true" { String::new() } else { format!(" provided ({guard})") }
}

fn block(heading: &str, lines: &[String]) -> String {
    format!("{heading}\n{}end\n", indented(lines).map(|line| line + "\n").collect::<String>())
}

fn indented(lines: &[String]) -> impl Iterator<Item = String> {
    lines.iter().map(|line| format!("  {line}"))
}

/// `head`, and after `keyword` the statements in braces if there are any.
fn with_action(head: String, keyword: &str, statements: &[Statement]) -> Vec<String> {
    if statements.is_empty() {
        return vec![head];
    }
    let mut lines = vec![format!("{head} {keyword} {{")];
    lines.extend(indented(&spelled(statements)).chain(["}".to_owned()]));
    lines
}

fn spelled(statements: &[Statement]) -> Vec<String> {
    let mut lines = Vec::new();
    for statement in statements {
        match statement {
            Statement::Set(variable, value) => lines.push(format!("{variable} = {value};")),
            Statement::Toss(variable) => lines.push(format!("{variable} = (choose(0, 1) == 1);")),
            Statement::Choose { variable, low, high } => {
                lines.push(format!("{variable} = choose({low}, {high});"));
            }
            Statement::When(condition, then, otherwise) => {
                lines.push(format!("if ({condition}) then"));
                lines.extend(indented(&spelled(then)));
                lines.extend((!otherwise.is_empty()).then(|| "else".to_owned()));
                lines.extend(indented(&spelled(otherwise)).chain(["fi".to_owned()]));
            }
            // The translator makes these for Promela alone.
            Statement::Raise(_) | Statement::Void | Statement::Label(_) | Statement::Goto(_) => {}
        }
    }
    lines
}

/// Declares the scratch variables that some lines assign.
fn scratch_data(lines: &[String]) -> impl Iterator<Item = String> {
    let is_assigned = |name: &&str| lines.iter().any(|line| line.trim_start().starts_with(name));
    SCRATCH.into_iter().filter(is_assigned).map(|name| format!("data int {name}"))
}
