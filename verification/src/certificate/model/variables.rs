//! The slots that a model uses, as its variables.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use num_bigint::BigInt;
use plcbip_components::{Action, Content, Expr as Flat, Operation, Slot, Timebase, Type};
use plcbip_connectors::{Monitor, System};
use rustc_hash::FxHashMap;

use super::term::Term;
use crate::certificate::language::{Expr, Variable};
use crate::certificate::text::{self, Names};

/// Coq's time for the record of the state grows with the square of its size.
const VARIABLE_LIMIT: usize = 3000;

pub struct Declaration {
    pub name: String,
    /// `None` for the target of a jump.
    pub slot: Option<Slot>,
    pub initial: BigInt,
}

pub struct Variables {
    pub all: IndexVec<Variable, Declaration>,
    of_slot: FxHashMap<Slot, Variable>,
    /// Where a jump is going, or 0.
    pub jump: Variable,
}

/// A clock holds its age, so the present time is a variable only if something reads it.
#[derive(Default)]
struct Used(BTreeSet<Slot>);

impl Used {
    fn add_reads(&mut self, expr: &Flat) {
        expr.walk(&mut |part| match part {
            Flat::Load(place) | Flat::Age(_, place) => {
                place.for_each_slot(&mut |slot| _ = self.0.insert(slot))
            }
            Flat::Now(timebase) => _ = self.0.insert(timebase.slot()),
            _ => {}
        });
    }

    fn add_action(&mut self, action: &Action) {
        for operation in action.operations() {
            operation.for_each_operand(|operand| self.add_reads(operand));
            let mut add = |slot| _ = self.0.insert(slot);
            match operation {
                Operation::Advance(..) => continue,
                Operation::Copy { .. } => operation.for_each_read(&mut add),
                _ => {}
            }
            operation.for_each_write(&mut add);
        }
    }
}

impl Variables {
    /// Fails with the reason why the system cannot be certified.
    pub fn new(
        system: &System,
        monitors: &[&Monitor],
        names: &mut Names,
    ) -> Result<Variables, String> {
        let mut used = Used::default();
        used.0.extend(
            system.atoms.iter().filter(|atom| !atom.ports.is_empty()).map(|atom| atom.location),
        );
        system.for_each_guard(&mut |guard| used.add_reads(guard));
        let transitions =
            system.atoms.iter().flat_map(|atom| &atom.transitions).map(|each| &each.action);
        let observing = monitors.iter().flat_map(|monitor| &monitor.clauses);
        transitions
            .chain(observing)
            .chain(&system.start)
            .for_each(|action| used.add_action(action));
        for interaction in &system.interactions {
            interaction.connector.for_each_clause(&mut |_, action| used.add_action(action));
        }
        if used.0.len() > VARIABLE_LIMIT {
            return Err(format!(
                "the model has {} variables, and a certificate at most {VARIABLE_LIMIT}",
                used.0.len()
            ));
        }
        let (mut all, mut of_slot) = (IndexVec::new(), FxHashMap::default());
        for slot in used.0 {
            let (cell, (path, _)) = (system.memory.cells[slot], system.memory.describe(slot));
            refuse_unless_whole(system, slot)?;
            let is_location = system
                .memory
                .variable_at(slot)
                .owner
                .is_some_and(|atom| system.atoms[atom].location == slot);
            let path = if is_location { path + ".location" } else { path };
            let value = cell.scalar().number(cell.initial);
            let initial = if let Content::Clock(_) = cell.content { -value } else { value };
            of_slot.insert(
                slot,
                all.push(Declaration {
                    name: names.fresh(path),
                    slot: Some(slot),
                    initial: initial.into(),
                }),
            );
        }
        let jump =
            all.push(Declaration { name: names.fresh("goto"), slot: None, initial: BigInt::ZERO });
        Ok(Variables { all, of_slot, jump })
    }

    pub fn find(&self, slot: Slot) -> Option<Variable> {
        self.of_slot.get(&slot).copied()
    }

    /// Of a slot that the model uses.
    pub fn of(&self, slot: Slot) -> Variable {
        self.of_slot[&slot]
    }

    pub fn term(&self, variable: Variable) -> Term {
        Term::word(&self.all[variable].name, Expr::Var(variable))
    }

    /// All that ages when this time passes.
    pub fn clocks(&self, system: &System, timebase: Timebase) -> Vec<Variable> {
        let contents = [Content::Clock(timebase), Content::Now(timebase)];
        let ages = |slot: Slot| contents.contains(&system.memory.cells[slot].content);
        self.all
            .iter_enumerated()
            .filter(|(_, each)| each.slot.is_some_and(ages))
            .map(|(id, _)| id)
            .collect()
    }

    /// A definition for each variable.
    pub fn definitions(&self, system: &System) -> String {
        let define = |(id, each): (Variable, &Declaration)| {
            let remark = match each.slot.map(|slot| system.memory.describe(slot)) {
                Some((path, Type::Clock(_))) => format!("the age of the clock {path}"),
                Some((path, ty)) => format!("{path} : {ty}"),
                None => "where a jump is going, or 0".to_owned(),
            };
            format!(
                "Definition {} := Slot {}. {}\n",
                each.name,
                id.index() + 1,
                text::comment(remark)
            )
        };
        self.all.iter_enumerated().map(define).collect()
    }
}

fn refuse_unless_whole(system: &System, slot: Slot) -> Result<(), String> {
    let (variable, mut found) = (system.memory.variable_at(slot), None);
    variable.ty.for_each_leaf(variable.name.as_str(), 0, &mut |path, offset, leaf| {
        let first = variable.slot + offset as usize;
        if matches!(leaf, Type::Real(_) | Type::String(_))
            && (first..first + leaf.size() as usize).contains(&slot)
        {
            found = Some(format!("`{path}` is a {leaf}, which a certificate cannot hold"));
        }
    });
    found.map_or(Ok(()), Err)
}
