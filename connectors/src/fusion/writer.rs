//! The instructions of a round, as they are written.

use plcbip_components::{
    ActionBuilder, AlarmId, Binary, ChoiceId, Expr, Label, Operation, Scalar, Slot, Span, Word,
};

pub struct Writer {
    pub action: ActionBuilder,
    scratch: Slot,
    in_use: usize,
    most_in_use: usize,
    escape: AlarmId,
    draw: ChoiceId,
}

pub fn number(value: usize) -> Expr {
    Expr::Constant(value as Word)
}

/// A conjunction in which nothing is read for the sake of its alarms.
pub fn all(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    let possible = conditions.into_iter().map(|each| Some(each).filter(|it| *it != Expr::FALSE));
    possible.collect::<Option<Vec<_>>>().map_or(Expr::FALSE, Expr::all)
}

/// A disjunction in which nothing is read for the sake of its alarms.
pub fn any(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    let doubtful = conditions.into_iter().map(|each| Some(each).filter(|it| *it != Expr::TRUE));
    doubtful.collect::<Option<Vec<_>>>().map_or(Expr::TRUE, Expr::any)
}

impl Writer {
    pub fn new(scratch: Slot, escape: AlarmId, draw: ChoiceId) -> Writer {
        let action = ActionBuilder::default();
        Writer { action, scratch, in_use: 0, most_in_use: 0, escape, draw }
    }

    /// The length of a state that has room for all scratch slots.
    pub fn size(&self) -> usize {
        self.scratch.index() + self.most_in_use
    }

    pub fn release_scratch(&mut self) {
        self.in_use = 0;
    }

    fn fresh(&mut self) -> Slot {
        self.in_use += 1;
        self.most_in_use = self.most_in_use.max(self.in_use);
        self.scratch + (self.in_use - 1)
    }

    pub fn assign(&mut self, slot: Slot, value: Expr) {
        self.action.assign(slot, value, Span::NOWHERE);
    }

    pub fn jump_if(&mut self, condition: Expr, label: Label) {
        self.action.jump_if(condition, label, Span::NOWHERE);
    }

    pub fn escape_if(&mut self, condition: Expr) {
        if condition != Expr::FALSE {
            self.action.push(Operation::Raise(self.escape, condition), Span::NOWHERE);
        }
    }

    /// Writes what `body` writes, to be run only if `condition` holds.
    pub fn when<T>(&mut self, condition: Expr, body: impl FnOnce(&mut Self) -> T) -> T {
        let end = self.action.label();
        self.jump_if(!condition, end);
        let result = body(self);
        self.action.place(end);
        result
    }

    /// The value that an expression has at this point.
    pub fn keep(&mut self, value: Expr) -> Expr {
        if value.as_constant().is_some() {
            return value;
        }
        let slot = self.fresh();
        self.assign(slot, value);
        Expr::load(slot)
    }

    /// Chooses one of the conditions that hold, and escapes if none does. Gives a test for each, of
    /// which the first that holds shows the choice.
    pub fn choose(&mut self, conditions: Vec<Expr>) -> Vec<Expr> {
        if conditions.len() < 2 {
            let tests = vec![Expr::TRUE; conditions.len()];
            self.escape_if(!any(conditions));
            return tests;
        }
        let with = |left: &Expr, operator, right| left.clone().binary(operator, Scalar::I64, right);
        let (mut count, mut counts) = (number(0), Vec::new());
        for condition in conditions {
            count =
                self.keep(with(&count, Binary::Add, condition.convert(Scalar::Bool, Scalar::I64)));
            counts.push(count.clone());
        }
        let position = self.fresh();
        self.assign(position, number(0));
        self.when(with(&count, Binary::NotEqual, number(1)), |writer| {
            writer.escape_if(with(&count, Binary::Equal, number(0)));
            let bounds = Some(Box::new([number(0), with(&count, Binary::Subtract, number(1))]));
            let (to, choice, scalar) = (position.into(), writer.draw, Scalar::I64);
            writer.action.push(Operation::Choose { to, choice, scalar, bounds }, Span::NOWHERE);
        });
        counts.pop();
        let is_past = |count: &Expr| with(count, Binary::Greater, Expr::load(position));
        counts.iter().map(is_past).chain([Expr::TRUE]).collect()
    }
}
