//! The atom that samples the PLC's inputs at the start of each scan.
//!
//! The unlisted inputs are set first, then the others in the order in which they were added.

use plcbip_components::{
    self as flat, Action, ActionBuilder, AtomId, Binary, Diagnostic, Name, Operation, Scalar,
    Signal, Slot, Span, Time, Timebase, Type, Unary,
};
use plcbip_connectors::Member;
use plcbip_software::address::Area;
use plcbip_software::deployment::Pin;
use plcbip_software::typed::{Expr, ExprKind, Statement};
use plcbip_software::{Checked, Checker, syntax};

use crate::Scope;
use crate::freedom::{ChoiceNames, Freedom, gapless_bounds};
use crate::target::{Claims, Target};

/// Where an input gets its value from.
pub enum Stimulus {
    Expression(syntax::Expr),
    /// Each entry holds until the next. Before the first, the input is left alone.
    Schedule(Vec<Entry>),
    /// Any value of the range, or of the type, anew at each scan.
    Any(Option<syntax::Bounds>),
    /// As `Any`, but chosen at the first scan and kept.
    Once(Option<syntax::Bounds>),
}

pub struct Entry {
    pub time: Time,
    /// That of the time.
    pub span: Span,
    pub value: syntax::Expr,
}

/// The inputs, once all of them are known.
pub struct Sampling {
    /// For `startCyc`.
    pub member: Member,
    /// The inputs, or their parts, that nothing sets.
    pub unlisted: Vec<Name>,
}

pub struct Inputs {
    pub(crate) atom: AtomId,
    pub(crate) action: ActionBuilder,
    claims: Claims,
    signals: Vec<Signal>,
    choices: ChoiceNames,
    /// Whether the first scan has been sampled, once some input needs to know.
    has_begun: Option<Slot>,
}

impl Inputs {
    pub fn new(scope: &mut Scope) -> Inputs {
        Inputs {
            atom: scope.add_atom("inputs", "Inputs"),
            action: ActionBuilder::default(),
            claims: Claims::default(),
            signals: Vec::new(),
            choices: ChoiceNames::default(),
            has_begun: None,
        }
    }

    pub fn add(&mut self, scope: &mut Scope, path: &syntax::Expr, from: &Stimulus) -> Checked<()> {
        let target = self.claim(scope, path)?;
        self.set(scope, &target, |inputs, scope, target| {
            let action = match from {
                Stimulus::Expression(value) => scope.action(inputs.atom, &target.path, |checker| {
                    Ok(target.place().assign(checker.expr(value, &target.ty)?))
                }),
                Stimulus::Schedule(entries) => scope.action(inputs.atom, &target.path, |checker| {
                    schedule(checker, target, entries)
                }),
                Stimulus::Any(bounds) => inputs.any(scope, target, bounds.as_ref()),
                Stimulus::Once(bounds) => inputs.once(scope, target, bounds.as_ref()),
            };
            action.map(|action| inputs.action.append(&action))
        })
    }

    pub(crate) fn claim(&mut self, scope: &mut Scope, path: &syntax::Expr) -> Checked<Target> {
        let target = Target::resolve(scope, self.atom, path)?;
        if scope.system.memory.variable_at(target.slot).owner.is_some() {
            let message = format!("`{}` is not a variable of the software", target.path);
            let hint = "a component's variables are set under `outputs`";
            return Err(Diagnostic::error(path.span, message).hint(hint));
        }
        self.claims.add(&target)?;
        self.signals.extend(target.signal());
        Ok(target)
    }

    /// The inputs so far that have a single value.
    pub fn signals(&self) -> impl Iterator<Item = Signal> {
        self.signals.iter().cloned()
    }

    /// Lets `write` set a whole variable. For one bit, that is a BOOL which stands in for it.
    pub(crate) fn set(
        &mut self,
        scope: &mut Scope,
        target: &Target,
        write: impl FnOnce(&mut Inputs, &mut Scope, &Target) -> Checked<()>,
    ) -> Checked<()> {
        let (Some(bit), Some(scalar)) = (target.bit, target.ty.scalar()) else {
            return write(self, scope, target);
        };
        let (name, span) = (format!("{}.__bit", target.path), target.span);
        let slot = scope.add_variable(self.atom, &name, &Type::Bool, span)?;
        let mask = flat::Expr::Constant(scalar.wrap(1 << bit));
        let word = |operator, mask| flat::Expr::load(target.slot).binary(operator, scalar, mask);
        let is_set = word(Binary::And, mask.clone()).convert(scalar, Scalar::Bool);
        self.action.assign(slot, is_set, span);
        write(self, scope, &Target { slot, ty: Type::Bool, bit: None, ..target.clone() })?;
        let cleared = word(Binary::And, mask.clone().unary(Unary::Not, scalar));
        let value = flat::Expr::load(slot).select(word(Binary::Or, mask), cleared);
        self.action.assign(target.slot, value, span);
        self.action.assign(slot, flat::Expr::FALSE, span);
        Ok(())
    }

    fn any(
        &mut self,
        scope: &mut Scope,
        target: &Target,
        bounds: Option<&syntax::Bounds>,
    ) -> Checked<Action> {
        let Some(bounds) = bounds else {
            let mut action = ActionBuilder::default();
            let mut freedom = Freedom {
                system: scope.system,
                names: &mut self.choices,
                action: &mut action,
                atom: self.atom,
                span: target.span,
                rests_in_runs: false,
            };
            freedom.any(&target.path, target.slot, &target.ty);
            return Ok(action.finish());
        };
        let mut checker = scope.checker();
        let [low, high] = range(&mut checker, &target.ty, bounds)?;
        let code = checker.into_code(Vec::new());
        let mut lowering = scope.lowering(self.atom, &target.path);
        lowering.code(&code);
        lowering.choose_between(target.slot.into(), self.choices.fresh(&target.path), &low, &high);
        Ok(lowering.finish_action())
    }

    /// The value is kept apart, since the program may write its input.
    fn once(
        &mut self,
        scope: &mut Scope,
        target: &Target,
        bounds: Option<&syntax::Bounds>,
    ) -> Checked<Action> {
        let (atom, span) = (self.atom, target.span);
        let kept = scope.add_variable(atom, &target.path, &target.ty, span)?;
        let declare = || scope.system.add_variable(atom, "__has_begun", Type::Bool, &[]);
        let has_begun = *self.has_begun.get_or_insert_with(declare);
        let choice = self.any(scope, &Target { slot: kept, ..target.clone() }, bounds)?;
        let mut action = ActionBuilder::default();
        action.when(!flat::Expr::load(has_begun), span, |action| action.append(&choice));
        target.ty.for_each_leaf("", 0, &mut |_, offset, leaf| {
            let [to, from] = [target.slot, kept].map(|slot| (slot + offset as usize).into());
            match leaf {
                Type::Clock(_) => {}
                Type::String(_) => {
                    action.push(Operation::Copy { to, from, size: leaf.size() }, span)
                }
                _ => action.assign(to, flat::Expr::Load(from), span),
            }
        });
        Ok(action.finish())
    }

    /// Leaves open the inputs among `pins` that nothing sets.
    pub fn finish(mut self, scope: &mut Scope, pins: &[Pin]) -> Sampling {
        let (mut action, mut unlisted) = (ActionBuilder::default(), Vec::new());
        for pin in pins.iter().filter(|pin| pin.area == Area::Input) {
            let first = scope.lowering(self.atom, pin.name.as_str()).locate(&pin.place).slot;
            let mut freedom = Freedom {
                system: scope.system,
                names: &mut self.choices,
                action: &mut action,
                atom: self.atom,
                span: pin.span,
                rests_in_runs: true,
            };
            let (mut open, mut leaves) = (Vec::new(), 0);
            pin.place.ty.for_each_leaf(pin.name.as_str(), 0, &mut |path, offset, leaf| {
                let slot = first + offset as usize;
                leaves += 1;
                if !self.claims.covers(slot, leaf.scalar().unwrap_or(Scalar::I32)) {
                    freedom.any(path, slot, leaf);
                    open.push(Name::from(path));
                }
            });
            unlisted.extend(if open.len() == leaves { vec![pin.name.clone()] } else { open });
        }
        action.append(&self.action.finish());
        if let Some(has_begun) = self.has_begun {
            action.assign(has_begun, flat::Expr::TRUE, Span::NOWHERE);
        }
        Sampling { member: scope.member(self.atom, "startCyc", action.finish()), unlisted }
    }
}

fn range(checker: &mut Checker, ty: &Type, bounds: &syntax::Bounds) -> Checked<[Expr; 2]> {
    let span = bounds.low.span.to(bounds.high.span);
    let has_gaps = matches!(ty, Type::Enumeration(values) if gapless_bounds(values).is_none());
    let Some(scalar) = ty.scalar().filter(|_| !has_gaps) else {
        let error = Diagnostic::error(span, format!("the values of {ty} form no range"));
        return Err(error.hint("write `any` in its place"));
    };
    let (low, high) = (checker.expr(&bounds.low, ty)?, checker.expr(&bounds.high, ty)?);
    match (low.as_constant(), high.as_constant()) {
        (Some(low), Some(high)) if Binary::LessOrEqual.apply(scalar, low, high) == 0 => {
            Err(Diagnostic::error(span, "this range is empty").hint("the low end comes first"))
        }
        _ => Ok([low, high]),
    }
}

fn schedule(checker: &mut Checker, target: &Target, entries: &[Entry]) -> Checked<Statement> {
    let Some(first) = entries.first() else {
        return Err(Diagnostic::error(target.span, "`at` needs at least one time and value"));
    };
    if first.time < Time::ZERO {
        return Err(Diagnostic::error(first.span, "time starts at 0ms"));
    }
    if let Some([earlier, later]) = entries.array_windows().find(|[a, b]| a.time >= b.time) {
        let message = format!("time must go on here, but {} follows {}", later.time, earlier.time);
        return Err(Diagnostic::error(later.span, message));
    }
    let assignment = target.place().assign(present_value(checker, &target.ty, entries)?);
    Ok(match first.time {
        Time::ZERO => assignment,
        _ => Statement::when(has_come(first), vec![assignment], Vec::new()),
    })
}

/// A binary search for the last of `entries` whose time has come. There is one.
fn present_value(checker: &mut Checker, ty: &Type, entries: &[Entry]) -> Checked<Expr> {
    if let [only] = entries {
        return checker.expr(&only.value, ty);
    }
    let (earlier, later) = entries.split_at(entries.len() / 2);
    let (before, after) =
        (present_value(checker, ty, earlier)?, present_value(checker, ty, later)?);
    Ok(Expr::new(ExprKind::Select(has_come(&later[0]), after, before), ty.clone(), later[0].span))
}

fn has_come(entry: &Entry) -> Expr {
    let test = flat::Expr::Now(Timebase::Wall).compare_time(Binary::GreaterOrEqual, entry.time);
    Expr::new(ExprKind::Flat(test), Type::Bool, entry.span)
}
