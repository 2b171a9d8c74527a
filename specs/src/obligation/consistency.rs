//! That in every state, each input that the assumptions allow has an output that the guarantees allow.
//!
//! The engines decide no formula with both quantifiers. So the outputs come from a list of
//! witnesses, each a value for every output as a term over the inputs and the past, and the
//! engines look for a scan in which no witness serves. A [`Search`] then finds another witness for
//! that scan, or shows that there is none.

use std::collections::{HashMap, HashSet};

use petgraph::unionfind::UnionFind;
use plcbip_components::{
    Action, ActionBuilder, AlarmId, Binary, Content, Expr, Name, Operation, Scalar, Signal, Slot,
    Span, Type, Word,
};
use plcbip_connectors::{Choice, Claim, Dating, Meaning, PropertyId, System};

use super::harness::Harness;
use super::{Built, Obligation, Subject, consistent};
use crate::script::shape::{self, Comparison, Floats, Source, Step};
use crate::script::{Bookends, Draws, Fact, Script};

/// Up to this many combinations of terms are all witnesses from the start.
const SEED_LIMIT: usize = 64;

pub struct Consistency {
    harness: Harness,
    bookends: Bookends,
    /// Chooses the inputs.
    before: Action,
    /// Chooses the outputs with which the behaviour goes on.
    after: Action,
    groups: Vec<Group>,
    is_stuck: Slot,
    property: PropertyId,
    /// Whether earlier outputs make no difference to what is allowed. Then anything that is proved
    /// to keep the guarantees is a witness.
    pub forgets_outputs: bool,
}

/// Outputs that share conditions with each other, and with no others.
struct Group {
    /// Each output in turn, with the terms to try. One that an equation defines has that one.
    outputs: Vec<(Step, Vec<Expr>)>,
    holds: Expr,
    witnesses: Vec<Vec<Expr>>,
    is_met: Slot,
    alarm: AlarmId,
}

/// Asks for outputs in a scan in which no witness serves.
pub struct Search {
    /// Its first property is reached by terms alone, which serve in other scans too. The second may
    /// take any constants.
    pub obligation: Obligation,
    group: usize,
    /// For each output, the slot that says which term it takes. Past the last, it takes a constant.
    picks: Vec<Slot>,
}

impl Subject<'_> {
    pub fn consistency(&mut self) -> Built<Consistency> {
        let spec = self.library.specs[self.instance.spec].clone();
        let mut harness = Harness::new(&spec.name, self.cycle);
        let mut script = harness.script(self.library);
        let frame = script.outside(self.instance, Name::default());
        frame.input_slots().into_iter().for_each(|slot| script.choose(slot));
        let contract = script.contract(&frame, spec.promises());
        script.assume(contract.early.clone(), Span::NOWHERE);
        let before = script.take_body();
        let remembered: HashSet<_> = script.remembered().into_iter().collect();
        let forgets_outputs = !contract.own.iter().any(|slot| remembered.contains(slot));
        let property = script.property(consistent(&spec.name.name), spec.name.span);
        let own: HashSet<_> = contract.own.iter().copied().collect();
        let mut signals = frame.signals();
        let is_given =
            |signal: &Signal| !signal.words.iter().any(|word| shape::reads_any(word, &own));
        signals.sort_by_key(|signal| !is_given(signal));
        script.system.properties[property].signals = signals;
        let groups = groups(&mut script, &contract.own, &contract.duties(), property);
        let is_stuck = script.variable("stuck", Type::Bool, 0);
        script.allow(&contract.own, &contract.duties(), &!Expr::load(is_stuck), Draws::Blindly);
        script.assume(Expr::load(is_stuck).or(contract.late), Span::NOWHERE);
        let after = script.take_body();
        let bookends = script.finish()?;
        Ok(Consistency {
            harness,
            bookends,
            before,
            after,
            groups,
            is_stuck,
            property,
            forgets_outputs,
        })
    }
}

fn groups(script: &mut Script, own: &[Slot], duties: &[Fact], property: PropertyId) -> Vec<Group> {
    let mut conjuncts: Vec<(Expr, &Fact)> = Vec::new();
    for duty in duties {
        conjuncts.extend(
            Fact::conjuncts(std::slice::from_ref(duty)).into_iter().map(|each| (each, duty)),
        );
    }
    let positions: HashMap<_, _> =
        own.iter().enumerate().map(|(at, slot)| (*slot, conjuncts.len() + at)).collect();
    let mut sets = UnionFind::new(conjuncts.len() + own.len());
    for (at, (conjunct, _)) in conjuncts.iter().enumerate() {
        conjunct.for_each_read(&mut |slot| {
            positions.get(&slot).into_iter().for_each(|other| _ = sets.union(at, *other))
        });
    }
    let mut members = indexmap::IndexMap::<usize, (Vec<_>, Vec<_>)>::new();
    for (at, conjunct) in conjuncts.into_iter().enumerate() {
        members.entry(sets.find(at)).or_default().0.push(conjunct);
    }
    for slot in own {
        members.entry(sets.find(positions[slot])).and_modify(|(_, slots)| slots.push(*slot));
    }
    members
        .into_values()
        .map(|(conjuncts, slots)| group(script, conjuncts, &slots, property))
        .collect()
}

fn group(
    script: &mut Script,
    conjuncts: Vec<(Expr, &Fact)>,
    slots: &[Slot],
    property: PropertyId,
) -> Group {
    let (conjuncts, facts): (Vec<_>, Vec<_>) = conjuncts.into_iter().unzip();
    let mut clauses: Vec<_> = facts.iter().map(|fact| format!("`{}`", fact.name.name)).collect();
    clauses.dedup();
    let names: Vec<_> = slots
        .iter()
        .take(4)
        .map(|slot| format!("`{}`", script.system.memory.describe(*slot).0))
        .collect();
    let message = match names.is_empty() {
        true => format!("{} fails whatever the outputs are", clauses.join(", ")),
        false => format!("no value of {} meets {}", names.join(", "), clauses.join(" and ")),
    };
    let alarm =
        script.system.add_alarm(Meaning::Violation(property), message, facts[0].span, Dating::Scan);
    let steps = shape::plan(&script.system.memory, &conjuncts, slots, Floats::Free);
    let outputs: Vec<_> = steps
        .into_iter()
        .map(|step| {
            let terms = terms(script, &step);
            (step, terms)
        })
        .collect();
    let count = outputs.iter().fold(1usize, |count, (_, terms)| count.saturating_mul(terms.len()));
    let witness = |mut number: usize| {
        let digit = |(_, terms): &(Step, Vec<Expr>)| {
            let term = terms[number % terms.len()].clone();
            number /= terms.len();
            term
        };
        outputs.iter().map(digit).collect()
    };
    let witnesses = (0..if count <= SEED_LIMIT { count } else { 1 }).map(witness).collect();
    let holds = Expr::all(slots.iter().map(|slot| script.validity(*slot)).chain(conjuncts));
    Group { outputs, holds, witnesses, is_met: script.variable("met", Type::Bool, 0), alarm }
}

/// The values at the edges of what each comparison allows, and the variable's initial value.
fn terms(script: &Script, Step { slot, source }: &Step) -> Vec<Expr> {
    let (cell, ty) = (script.system.memory.cells[*slot], script.system.memory.describe(*slot).1);
    let comparisons = match source {
        Source::Defined(value) => return vec![value.clone()],
        Source::Free(_) if ty == Type::Bool => return vec![Expr::FALSE, Expr::TRUE],
        Source::Free(comparisons) => comparisons,
    };
    let unit = Expr::Constant(if ty == Type::TIME { script.cycle.unit().word() } else { 1 });
    let mut terms = vec![Expr::Constant(cell.initial)];
    for Comparison { scalar, other, .. } in comparisons {
        let beside = [Binary::Add, Binary::Subtract].into_iter().filter(|_| !scalar.is_float());
        let beside = beside.map(|operator| other.clone().binary(operator, *scalar, unit.clone()));
        for term in [other.clone()]
            .into_iter()
            .chain(beside)
            .map(|term| term.convert(*scalar, cell.scalar()))
        {
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
    }
    terms
}

impl Consistency {
    /// That some witness serves in every scan.
    pub fn obligation(&self) -> Obligation {
        let (mut scan, span) = (ActionBuilder::default(), Span::NOWHERE);
        scan.append(&self.bookends.opening);
        scan.append(&self.before);
        for Group { outputs, holds, witnesses, is_met, alarm } in &self.groups {
            scan.assign(*is_met, Expr::FALSE, span);
            for witness in witnesses {
                outputs
                    .iter()
                    .zip(witness)
                    .for_each(|((step, _), value)| scan.assign(step.slot, value.clone(), span));
                scan.assign(*is_met, Expr::load(*is_met).or(holds.clone()), span);
            }
            scan.push(Operation::Raise(*alarm, !Expr::load(*is_met)), span);
        }
        scan.assign(
            self.is_stuck,
            !Expr::all(self.groups.iter().map(|group| Expr::load(group.is_met))),
            span,
        );
        scan.append(&self.after);
        // The state after a violation keeps the past that the scan has seen.
        scan.when(!Expr::load(self.is_stuck), span, |scan| scan.append(&self.bookends.closing));
        Obligation {
            system: self.harness.clone().close(scan.finish()),
            properties: vec![self.property],
            all_ends: None,
        }
    }

    /// `state` is that after a violation of [`Consistency::obligation`].
    pub fn search(&self, state: &[Word]) -> Option<Search> {
        let position = self.groups.iter().position(|group| state[group.is_met.index()] == 0)?;
        let (group, mut harness) = (&self.groups[position], self.harness.clone());
        let system = &mut harness.system;
        system.start.clear();
        for (cell, word) in system.memory.cells.iter_mut().zip(state) {
            cell.initial = if let Content::Value(_) = cell.content { *word } else { 0 };
        }
        let open = group.outputs.iter().map(|(step, _)| step.slot).collect();
        let frozen = |expr: &Expr| {
            let mut expr = expr.clone();
            freeze(&mut expr, state, &open);
            expr
        };
        let (mut scan, mut picks, mut by_terms) = (Vec::new(), Vec::new(), Vec::new());
        for (Step { slot, source }, terms) in &group.outputs {
            let pick = system.memory.declare("__pick".into(), Type::DINT, &[], None);
            let is_picked = |at: usize| {
                Expr::load(pick).binary(Binary::Equal, Scalar::I32, Expr::Constant(at as Word))
            };
            if let Source::Free(_) = source {
                scan.push(choice(system, *slot, None));
                scan.push(choice(system, pick, Some([0, terms.len() as Word])));
            }
            let picked = |rest, (at, term)| is_picked(at).select(frozen(term), rest);
            scan.push(Operation::Assign(
                (*slot).into(),
                terms.iter().enumerate().fold(Expr::load(*slot), picked),
            ));
            by_terms.push(!is_picked(terms.len()));
            picks.push(pick);
        }
        let mut properties = Vec::new();
        for (name, condition) in [("(by terms)", Expr::all(by_terms)), ("(at all)", Expr::TRUE)] {
            let property = system.add_property(name, Span::NOWHERE, Claim::Reachable);
            let alarm =
                system.add_alarm(Meaning::Witness(property), name, Span::NOWHERE, Dating::Scan);
            scan.push(Operation::Raise(alarm, condition.and(frozen(&group.holds))));
            properties.push(property);
        }
        let obligation =
            Obligation { system: harness.close(Action::of(scan)), properties, all_ends: None };
        Some(Search { obligation, group: position, picks })
    }

    /// Takes as a witness the outputs in `state`, in which `search` has reached a property.
    pub fn learn(&mut self, search: &Search, state: &[Word]) {
        let group = &mut self.groups[search.group];
        let value = |((step, terms), pick): (&(Step, Vec<Expr>), &Slot)| {
            terms
                .get(state[pick.index()] as usize)
                .cloned()
                .unwrap_or(Expr::Constant(state[step.slot.index()]))
        };
        group.witnesses.push(group.outputs.iter().zip(&search.picks).map(value).collect());
    }
}

fn choice(system: &mut System, slot: Slot, bounds: Option<[Word; 2]>) -> Operation {
    let name = format!("(search){}", system.choices.len()).into();
    let choice = system.choices.push(Choice { name, span: Span::NOWHERE, rests_in_runs: false });
    let bounds = bounds.map(|both| Box::new(both.map(Expr::Constant)));
    Operation::Choose {
        to: slot.into(),
        choice,
        scalar: system.memory.cells[slot].scalar(),
        bounds,
    }
}

/// Replaces the time, and each variable but the `open` ones, with its value in `state`.
fn freeze(expr: &mut Expr, state: &[Word], open: &HashSet<Slot>) {
    let value = match &*expr {
        Expr::Now(timebase) => Some(state[timebase.slot().index()]),
        Expr::Age(timebase, clock) => {
            Some(state[timebase.slot().index()].wrapping_sub(state[clock.slot.index()]))
        }
        Expr::Load(place) => {
            place.fixed().filter(|slot| !open.contains(slot)).map(|slot| state[slot.index()])
        }
        _ => None,
    };
    match value {
        Some(word) => *expr = Expr::Constant(word),
        None => expr.for_each_operand_mut(|operand| freeze(operand, state, open)),
    }
}
