//! What a monitor remembers of earlier observations, for `prev` and `held`.

use indexmap::IndexMap;
use plcbip_components::{
    Action, ActionBuilder, AtomId, Binary, Expr, Operation, Scalar, Slot, Span, Time, Timebase,
    Type,
};
use plcbip_connectors::{System, Timing};
use plcbip_software::Checked;
use plcbip_software::lower::History;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Subject {
    /// The value at the last observation.
    Value(Expr),
    /// Whether the condition held at the last observation. The next slot is the clock that says
    /// since when.
    Streak(Expr),
}

pub struct Past {
    atom: AtomId,
    timebase: Timebase,
    /// A subject reads only the slots of those before it.
    slots: IndexMap<Subject, Slot>,
}

impl Past {
    pub fn new(atom: AtomId, timebase: Timebase) -> Past {
        Past { atom, timebase, slots: IndexMap::new() }
    }

    /// Makes the initial state the observation before the first.
    pub fn start(&self) -> Action {
        Action::of(self.slots.iter().filter_map(|(subject, slot)| match subject {
            Subject::Value(value) => Some(Operation::Assign((*slot).into(), value.clone())),
            Subject::Streak(_) => None,
        }))
    }

    /// Ends an observation. The outer subjects go first, as they read the inner ones' old values.
    pub fn update(&self) -> Action {
        let mut action = ActionBuilder::default();
        for (subject, &slot) in self.slots.iter().rev() {
            let (Subject::Value(value) | Subject::Streak(value)) = subject;
            if let Subject::Streak(_) = subject {
                action.when(!value.clone().and(Expr::load(slot)), Span::NOWHERE, |action| {
                    action
                        .push(Operation::Restart(self.timebase, (slot + 1).into()), Span::NOWHERE);
                });
            }
            action.assign(slot, value.clone(), Span::NOWHERE);
        }
        action.finish()
    }
}

impl History for Past {
    fn previous(&mut self, system: &mut System, value: Expr, ty: &Type) -> Expr {
        if value.as_constant().is_some() {
            return value;
        }
        let number = self.slots.len();
        let declare = || system.add_variable(self.atom, &format!("prev{number}"), ty.clone(), &[]);
        Expr::load(*self.slots.entry(Subject::Value(value)).or_insert_with(declare))
    }

    fn held(
        &mut self,
        system: &mut System,
        condition: Expr,
        duration: Expr,
        span: Span,
    ) -> Checked<Expr> {
        if system.timing == Timing::Untimed {
            return Err(crate::property::needs_time("held", span));
        }
        let is_immediate = duration.clone().compare_time(Binary::LessOrEqual, Time::ZERO);
        if is_immediate == Expr::TRUE {
            return Ok(condition);
        }
        let (number, clock) = (self.slots.len(), Type::Clock(self.timebase));
        let active = *self.slots.entry(Subject::Streak(condition.clone())).or_insert_with(|| {
            let active = system.add_variable(self.atom, &format!("held{number}"), Type::Bool, &[]);
            system.add_variable(self.atom, &format!("since{number}"), clock, &[]);
            active
        });
        let age = Expr::Age(self.timebase, (active + 1).into());
        let has_lasted = age.binary(Binary::GreaterOrEqual, Scalar::I64, duration);
        Ok(condition.and(Expr::load(active).select(has_lasted, is_immediate)))
    }
}
