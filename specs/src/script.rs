//! The action of one scan of some specs, under construction.
//!
//! Every clause becomes a condition that never fails and changes nothing, so that it can be assumed
//! or claimed alike. What the conditions remember is brought up to date at the end of the scan.

mod clause;
mod contract;
mod frame;
mod freedom;
pub mod shape;
mod total;

use plcbip_components::{
    Action, ActionBuilder, AtomId, Diagnostic, Diagnostics, Expr, Name, Operation, Slot, Span,
    Timebase, Type, Word,
};
use plcbip_connectors::{Claim, Dating, Meaning, PropertyId, System};
use plcbip_environment::ChoiceNames;
use plcbip_software::check::Permits;
use plcbip_software::lower::Context;
use plcbip_software::{Binding, Checked, Checker, Lowering, Namespace, typed};

pub use self::clause::Fact;
pub use self::contract::{Contract, Trust};
pub use self::frame::{Frame, Scope, Side, Terminal};
pub use self::freedom::{Draws, TIMES, is_valid};
use crate::history::Past;
use crate::record::{Cycle, Library};
use crate::temporal::{Formulas, Latches};

pub struct Script<'a> {
    pub library: &'a mut Library,
    pub system: &'a mut System,
    pub atom: AtomId,
    pub cycle: Cycle,
    pub timebase: Timebase,
    pub errors: Diagnostics,
    /// What the scan does so far.
    pub body: ActionBuilder,
    pub formulas: Formulas,
    /// Chooses the parameters, before the first scan.
    setup: ActionBuilder,
    /// `now` and `dt`.
    time: Namespace,
    past: Past,
    /// Each slot with its value in the next scan.
    registers: Vec<(Slot, Expr)>,
    latches: Latches,
    choices: ChoiceNames,
}

/// What goes around the body of a scan.
#[derive(Clone)]
pub struct Bookends {
    pub opening: Action,
    pub closing: Action,
}

/// A value, slot by slot, and the condition that working it out does not fail.
pub struct Flow {
    pub words: Vec<Expr>,
    pub is_defined: Expr,
}

impl<'a> Script<'a> {
    /// `elapsed` is the time since the scan before.
    pub fn new(
        library: &'a mut Library,
        system: &'a mut System,
        atom: AtomId,
        (cycle, elapsed): (Cycle, Expr),
        timebase: Timebase,
    ) -> Self {
        library.projects.iter_mut().for_each(|project| project.slots.clear());
        let time = [("now", Expr::Now(timebase)), ("dt", elapsed)]
            .map(|(name, value)| (Name::from(name), Binding::computed(value, Type::TIME)));
        let (errors, body, formulas, setup, registers, latches, choices) = Default::default();
        Script {
            library,
            system,
            atom,
            cycle,
            timebase,
            errors,
            body,
            formulas,
            setup,
            time: time.into_iter().collect(),
            past: Past::new(atom, timebase),
            registers,
            latches,
            choices,
        }
    }

    pub fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.keep(Err(error))
    }

    /// Runs `check` with exact arithmetic on the names of `scope`, and records its error.
    pub fn check<T>(
        &mut self,
        scope: Scope,
        check: impl FnOnce(&mut Checker) -> Checked<T>,
    ) -> Option<T> {
        let result = self.checked(scope, check);
        self.errors.keep(result)
    }

    fn checked<T>(
        &mut self,
        scope: Scope,
        check: impl FnOnce(&mut Checker) -> Checked<T>,
    ) -> Checked<T> {
        let Library { projects, constants, .. } = &mut *self.library;
        let names = [scope.names, &[&*constants, &self.time]].concat();
        let permits = Permits { history: true, globals: scope.side == Side::Code, choose: false };
        check(&mut Checker::of_scenario(&mut projects[scope.project], &names, permits).exactly())
    }

    pub fn context(&self) -> Context {
        Context {
            name: self.system.atoms[self.atom].name.clone(),
            owner: Some(self.atom),
            failure: Meaning::Fault,
            dating: self.dating(),
            overflow: None,
            period: self.cycle.shortest,
        }
    }

    fn dating(&self) -> Dating {
        match self.timebase {
            Timebase::Scan => Dating::Scan,
            Timebase::Wall => Dating::Wall,
        }
    }

    pub fn flow(&mut self, scope: Scope, value: &typed::Expr) -> Checked<Flow> {
        total::check_nesting(value)?;
        let (context, mut past) = (self.context(), total::Past(&mut self.past));
        let project = &mut self.library.projects[scope.project];
        let mut lowering = Lowering::new(project, self.system, context).with_history(&mut past);
        let words = match &*value.kind {
            _ if value.ty.scalar().is_some() => vec![lowering.pure(value)?],
            typed::ExprKind::Aggregate(words) => {
                words.iter().copied().map(Expr::Constant).collect()
            }
            typed::ExprKind::Load(place) if !value.has_effects() => {
                let first = lowering.locate(place);
                (0..value.ty.size()).map(|at| Expr::Load(first.clone().offset(at))).collect()
            }
            _ => return Err(Diagnostic::error(value.span, "only a variable can stand here")),
        };
        let (words, conditions): (Vec<_>, Vec<_>) = words.into_iter().map(total::split).unzip();
        Ok(Flow { words, is_defined: Expr::all(conditions) })
    }

    /// The first slot of a variable whose indices are constant.
    pub fn fixed(&mut self, scope: Scope, place: &typed::Place, span: Span) -> Option<Slot> {
        let (context, project) = (self.context(), &mut self.library.projects[scope.project]);
        let is_plain = place.indices().all(|index| index.as_constant().is_some());
        let slot = is_plain
            .then(|| Lowering::new(project, self.system, context).locate(place).fixed())
            .flatten();
        self.errors
            .keep(slot.ok_or_else(|| Diagnostic::error(span, "an index here must be a constant")))
    }

    /// A variable of the script's own.
    pub fn variable(&mut self, name: &str, ty: Type, initial: Word) -> Slot {
        let name = format!("__{name}{}", self.system.memory.cells.len());
        self.system.add_variable(self.atom, &name, ty, &[initial])
    }

    /// Gives a variable the value `next` at the end of each scan.
    pub fn remember(&mut self, slot: Slot, next: Expr) {
        self.registers.push((slot, next));
    }

    /// Evaluates `condition` now, for use after the slots that it reads have changed.
    pub fn noted(&mut self, condition: Expr) -> Expr {
        if condition.as_constant().is_some() {
            return condition;
        }
        let slot = self.variable("noted", Type::Bool, 0);
        self.body.assign(slot, condition, Span::NOWHERE);
        self.remember(slot, Expr::FALSE);
        Expr::load(slot)
    }

    pub fn assume(&mut self, condition: Expr, span: Span) {
        if condition != Expr::TRUE {
            self.body.push(Operation::Assume(condition), span);
        }
    }

    pub fn property(&mut self, name: Name, span: Span) -> PropertyId {
        self.system.add_property(name, span, Claim::Safety)
    }

    /// Makes it a violation of `property` that `holds` is false.
    pub fn claim(&mut self, property: PropertyId, holds: Expr, message: &str, span: Span) {
        let meaning = Meaning::Violation(property);
        let alarm = self.system.add_alarm(meaning, message, span, self.dating());
        self.body.push(Operation::Raise(alarm, !holds), span);
    }

    /// Lets what `add` adds to the body run once, before the first scan.
    pub fn at_first(&mut self, add: impl FnOnce(&mut Self)) {
        std::mem::swap(&mut self.body, &mut self.setup);
        add(self);
        std::mem::swap(&mut self.body, &mut self.setup);
    }

    /// Stores a value from `first` on, and returns that it was defined.
    pub fn store(&mut self, first: Slot, flow: Flow) -> Expr {
        let is_defined = self.noted(flow.is_defined);
        for (offset, word) in flow.words.into_iter().enumerate() {
            self.body.assign(first + offset, word, Span::NOWHERE);
        }
        is_defined
    }

    pub fn take_body(&mut self) -> Action {
        std::mem::take(&mut self.body).finish()
    }

    /// Ends the script, whose body has been taken.
    pub fn finish(mut self) -> Result<Bookends, Diagnostics> {
        let (setup, start) = (std::mem::take(&mut self.setup).finish(), self.past.start());
        let mut opening = ActionBuilder::default();
        if setup.is_empty() {
            self.system.start.extend(Some(start).filter(|start| !start.is_empty()));
        } else {
            let has_begun = self.variable("begun", Type::Bool, 0);
            opening.when(!Expr::load(has_begun), Span::NOWHERE, |first| {
                first.append(&setup);
                first.append(&start);
            });
            opening.assign(has_begun, Expr::TRUE, Span::NOWHERE);
        }
        let closing = self.closing();
        for project in &mut self.library.projects {
            self.errors.extend(std::mem::take(&mut project.diagnostics));
        }
        match self.errors.has_errors() {
            true => Err(self.errors),
            false => Ok(Bookends { opening: opening.finish(), closing }),
        }
    }

    /// Registers and history read each other, so the registers' new values wait in spare slots.
    fn closing(&mut self) -> Action {
        let (mut closing, mut moves) = (ActionBuilder::default(), Vec::new());
        closing.append(&self.latches.update());
        for (slot, next) in std::mem::take(&mut self.registers) {
            if next.as_constant().is_some() {
                moves.push(Operation::Assign(slot.into(), next));
                continue;
            }
            let spare = self.variable("next", self.system.memory.describe(slot).1, 0);
            closing.assign(spare, next, Span::NOWHERE);
            moves.push(Operation::Assign(slot.into(), Expr::load(spare)));
            moves.push(Operation::Assign(spare.into(), Expr::Constant(0)));
        }
        closing.append(&self.past.update());
        closing.append(&Action::of(moves));
        closing.finish()
    }

    /// The slots whose values the next scan reads through `prev`, `held` or a delay.
    pub fn remembered(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.past.update().for_each_read(&mut |slot| slots.push(slot));
        self.registers
            .iter()
            .for_each(|(_, next)| next.for_each_read(&mut |slot| slots.push(slot)));
        slots
    }
}

impl Bookends {
    pub fn around(&self, body: &Action) -> Action {
        let mut whole = ActionBuilder::default();
        [&self.opening, body, &self.closing].into_iter().for_each(|part| whole.append(part));
        whole.finish()
    }
}
