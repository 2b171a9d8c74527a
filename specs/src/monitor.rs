//! One monitor under construction: its conditions, variables and clauses.

use std::ops::RangeInclusive;

use plcbip_components::{
    Action, AlarmId, AtomId, Diagnostic, Expr, Layer, Name, Operation, Signal, Slot, Span, Time,
    Timebase, Type,
};
use plcbip_connectors::{Dating, Meaning, Monitor, Observation, PropertyId, System, Timing};
use plcbip_software::check::{Mention, Permits};
use plcbip_software::lower::Context;
use plcbip_software::{Checked, Checker, Lowering, Namespace, Project, syntax, typed};

use crate::history::Past;
use crate::temporal::Conditions;

/// More signals than this explain nothing.
const SIGNAL_LIMIT: usize = 64;

/// The system that a monitor joins, and the names that it may use.
pub struct Scope<'a> {
    pub project: &'a mut Project,
    /// Its timing is settled.
    pub system: &'a mut System,
    /// The first that has a name decides. `now` is the time of the monitor's observations.
    pub names: &'a [&'a Namespace],
}

pub struct MonitorBuilder<'a> {
    pub project: &'a mut Project,
    pub system: &'a mut System,
    names: &'a [&'a Namespace],
    /// The variables of the quantifiers around a temporal formula.
    pub bound: Namespace,
    pub atom: AtomId,
    pub observes: Observation,
    property: Option<PropertyId>,
    pub past: Past,
    pub clauses: Vec<Action>,
    /// Hold the values of conditions that call functions, for the length of one observation.
    results: Vec<Slot>,
    signals: Vec<Signal>,
}

impl<'a> MonitorBuilder<'a> {
    pub fn new(
        scope: Scope<'a>,
        name: Name,
        property: Option<PropertyId>,
        observes: Observation,
    ) -> Self {
        let Scope { project, system, names } = scope;
        let atom = add_listener(system, name, property);
        MonitorBuilder {
            project,
            system,
            names,
            bound: Namespace::default(),
            atom,
            observes,
            property,
            past: Past::new(atom, timebase(observes)),
            clauses: Vec::new(),
            results: Vec::new(),
            signals: Vec::new(),
        }
    }

    pub fn timebase(&self) -> Timebase {
        timebase(self.observes)
    }

    pub fn dating(&self) -> Dating {
        match self.observes {
            Observation::Scans => Dating::Scan,
            Observation::Steps => Dating::Wall,
        }
    }

    /// The distance between the times at which there are observations.
    pub fn period(&self) -> Option<Time> {
        match (self.observes, self.system.timing) {
            (Observation::Scans, Timing::Scans { cycle, .. }) => Some(cycle),
            (_, timing) => timing.tick(),
        }
    }

    pub fn variable(&mut self, name: &str, ty: Type) -> Slot {
        self.system.add_variable(self.atom, name, ty, &[])
    }

    pub fn alarm(&mut self, meaning: Meaning, message: &str, span: Span) -> AlarmId {
        self.system.add_alarm(meaning, message, span, self.dating())
    }

    /// Adds a clause that writes nothing.
    pub fn raise(&mut self, alarm: AlarmId, condition: Expr) {
        if condition != Expr::FALSE {
            self.clauses.push(Action::of([Operation::Raise(alarm, condition)]));
        }
    }

    pub fn check<T>(&mut self, check: impl FnOnce(Checker) -> T) -> T {
        let scopes = [&[&self.bound], self.names].concat();
        let permits = Permits { globals: true, history: true, choose: false };
        check(Checker::of_scenario(self.project, &scopes, permits))
    }

    pub fn condition(&mut self, condition: &syntax::Expr) -> Checked<Expr> {
        self.condition_under(Expr::TRUE, condition)
    }

    /// A condition that is read only where `guard` holds, so that elsewhere it cannot fail.
    ///
    /// If it calls a function, a clause that does so is added now.
    pub fn condition_under(&mut self, guard: Expr, condition: &syntax::Expr) -> Checked<Expr> {
        let (checked, mentions, code) = self.check(|mut checker| {
            let checked = checker.condition(condition);
            (checked, checker.take_mentions(), checker.into_code(Vec::new()))
        });
        let checked = checked?;
        mentions.iter().for_each(|mention| self.mention(mention));
        if !checked.has_effects() {
            return self.lowering().pure(&checked);
        }
        let result = self.variable(&format!("result{}", self.results.len()), Type::Bool);
        self.results.push(result);
        let mut lowering = self.lowering();
        lowering.code(&code);
        lowering.when(guard, condition.span, |lowering| {
            let value = lowering.value(&checked);
            lowering.operation(Operation::Assign(result.into(), value), condition.span);
        });
        let clause = lowering.finish_action();
        self.only_listens(&clause, condition.span)?;
        self.clauses.push(clause);
        Ok(Expr::load(result))
    }

    fn only_listens(&self, clause: &Action, span: Span) -> Checked<()> {
        let first_own = self.system.atoms[self.atom].location;
        let mut foreign = None;
        clause.for_each_write(&mut |slot| foreign = foreign.or((slot < first_own).then_some(slot)));
        let Some(slot) = foreign else { return Ok(()) };
        let (name, _) = self.system.memory.describe(slot);
        Err(Diagnostic::error(span, format!("this writes `{name}`, but a monitor only listens")))
    }

    fn lowering(&mut self) -> Lowering<'_> {
        let context = Context {
            name: self.system.atoms[self.atom].name.clone(),
            owner: Some(self.atom),
            failure: self.property.map_or(Meaning::Fault, Meaning::Violation),
            dating: self.dating(),
            overflow: None,
            period: self.period().unwrap_or_default(),
        };
        Lowering::new(self.project, self.system, context).with_history(&mut self.past)
    }

    fn mention(&mut self, Mention { path, value, .. }: &Mention) {
        let Some(path) = path.as_ref().filter(|_| self.signals.len() < SIGNAL_LIMIT) else {
            return;
        };
        if value.has_effects() || matches!(value.ty, Type::Clock(_)) {
            return;
        }
        let signal = match (&value.ty, &*value.kind) {
            (Type::String(_), typed::ExprKind::Load(place)) => {
                let slot = self.lowering().locate(place).fixed();
                slot.map(|slot| Signal::stored(path, value.ty.clone(), slot))
            }
            (Type::String(_) | Type::Array(_) | Type::Record(_), _) => None,
            (ty, _) => {
                let word = self.lowering().value(value);
                let is_shown = !word.can_raise() && !matches!(word, Expr::Now(_));
                is_shown.then(|| Signal { name: path.clone(), ty: ty.clone(), words: vec![word] })
            }
        };
        let is_new = |signal: &Signal| self.signals.iter().all(|known| known.words != signal.words);
        self.signals.extend(signal.filter(is_new));
    }

    /// Adds the monitor to the system, and gives the system back.
    pub fn finish(mut self) -> &'a mut System {
        let clear = |slot: &Slot| Operation::Assign((*slot).into(), Expr::FALSE);
        self.clauses.extend([self.past.update(), Action::of(self.results.iter().map(clear))]);
        self.clauses.retain(|clause| !clause.is_empty());
        self.system.start.extend(Some(self.past.start()).filter(|start| !start.is_empty()));
        let MonitorBuilder { system, atom, property, observes, clauses, signals, .. } = self;
        if let Some(property) = property {
            system.properties[property].signals = signals;
        }
        system.monitors.push(Monitor { atom, property, observes, clauses });
        system
    }
}

impl Conditions for MonitorBuilder<'_> {
    fn bound(&mut self) -> &mut Namespace {
        &mut self.bound
    }

    fn condition(&mut self, condition: &syntax::Expr) -> Checked<Expr> {
        MonitorBuilder::condition(self, condition)
    }

    fn range(&mut self, binder: &syntax::Binder) -> Checked<RangeInclusive<i128>> {
        self.check(|mut checker| checker.binder_range(binder))
    }

    fn flag(&mut self, name: &str) -> Slot {
        self.variable(name, Type::Bool)
    }

    fn project(&self) -> &Project {
        self.project
    }
}

/// Adds an atom without ports.
pub fn add_listener(system: &mut System, name: Name, property: Option<PropertyId>) -> AtomId {
    let atom = system.add_atom(name, "Monitor", Layer::Monitor, ["listening"]);
    system.atoms[atom].span = property.map_or(Span::NOWHERE, |id| system.properties[id].span);
    atom
}

/// The time that an observation has.
fn timebase(observes: Observation) -> Timebase {
    match observes {
        Observation::Scans => Timebase::Scan,
        Observation::Steps => Timebase::Wall,
    }
}
