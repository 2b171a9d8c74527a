//! Idle time: rounds in which the state only drifts, so that many of them can be passed at once.
//!
//! Suppose that a round has changed each slot by its *drift*: time has passed, the elapsed time of a
//! timer has grown, and the rest is as it was. The next round is then run on the state plus *k* times
//! the drift, for all *k* at once. Each word is a [`Line`] in *k*, and each comparison or wrap puts a
//! *horizon* on *k*, below which it comes out as at 0. If the state ends one drift further, then by
//! induction so do all rounds up to the horizon. So nothing is guessed, and a skip is exact.

mod line;

use plcbip_components::{AlarmId, Binary, Expr, Operation, Place, Scalar, Test, Timebase, Word};
use plcbip_connectors::System;
use plcbip_connectors::fusion::{Round, rests};

use self::line::{Horizon, Line};
use crate::jit::TIME_LIMIT;

/// How many instructions a forecast may repeat in loops. It is far slower than compiled code, and
/// the round that it looks at may be one that never ends.
const REPETITION_LIMIT: usize = 1 << 20;

/// Each of its methods gives `None` where it cannot tell that nothing happens.
pub struct Forecast<'a> {
    system: &'a System,
    round: &'a Round,
    lines: Vec<Line>,
    horizon: Horizon,
}

impl<'a> Forecast<'a> {
    pub fn new(system: &'a System, round: &'a Round) -> Self {
        Forecast { system, round, lines: Vec::new(), horizon: Horizon::default() }
    }

    /// How many rounds from `state` on are sure to add `state - earlier`, to draw nothing, and to
    /// raise nothing at which compiled code would stop.
    pub fn idle_rounds(&mut self, earlier: &[Word], state: &[Word]) -> u64 {
        let drifting = |(earlier, word): (&Word, &Word)| Line::through(*earlier, *word);
        self.lines.clear();
        self.lines.extend(earlier.iter().zip(state).map(drifting));
        self.horizon = Horizon::default();
        let lasting = self.round.registers.scratch.index();
        let expected = earlier.iter().zip(state).map(drifting).map(Line::next).take(lasting);
        let repeats = self.run().is_some() && self.lines[..lasting].iter().copied().eq(expected);
        if repeats { self.horizon.rounds() } else { 0 }
    }

    fn run(&mut self) -> Option<()> {
        let (instructions, mut next) = (self.round.action.instructions(), 0);
        for _ in 0..instructions.len() + REPETITION_LIMIT {
            let Some(instruction) = instructions.get(next) else { return Some(()) };
            next += 1;
            match &instruction.operation {
                Operation::Jump(condition, target) => {
                    if self.holds(condition)? {
                        next = *target as usize;
                    }
                }
                other => self.perform(other)?,
            }
        }
        None
    }

    fn perform(&mut self, operation: &Operation) -> Option<()> {
        let (line, to) = match operation {
            Operation::Assign(to, value) => (self.line(value)?, self.address(to)?),
            Operation::Copy { to, from, size } => {
                let (from, to) = (self.address(from)?, self.address(to)?);
                self.lines.copy_within(from..from + *size as usize, to);
                return Some(());
            }
            Operation::Choose { to, choice, bounds, .. } => {
                let mut both = [None; 2];
                for (line, bound) in both.iter_mut().zip(bounds.iter().flat_map(|it| it.iter())) {
                    *line = Some(self.line(bound)?);
                }
                let to = self.address(to)?;
                if rests(self.system, *choice) {
                    return Some(());
                }
                (both[0].filter(|_| both[0] == both[1])?, to)
            }
            Operation::Restart(timebase, clock) => (self.now(*timebase), self.address(clock)?),
            Operation::Advance(timebase, by) => {
                let by = self.line(by)?;
                let later =
                    self.horizon.exactly(Binary::Add, Scalar::I64, self.now(*timebase), by)?;
                self.is_within(later, Scalar::I64, [0, TIME_LIMIT as Word])?.then_some(())?;
                (later, timebase.slot().index())
            }
            Operation::Raise(alarm, condition) => {
                let is_raised = self.holds(condition)?;
                return (!is_raised || self.is_spent(*alarm)).then_some(());
            }
            Operation::Assume(condition) => return self.holds(condition)?.then_some(()),
            Operation::Jump(..) => return None,
        };
        self.lines[to] = line;
        Some(())
    }

    fn now(&self, timebase: Timebase) -> Line {
        self.lines[timebase.slot().index()]
    }

    /// Whether the run has no more use for this alarm.
    fn is_spent(&self, alarm: AlarmId) -> bool {
        self.round
            .awaited(self.system, alarm)
            .is_some_and(|flag| self.lines[flag.index()].word == 0)
    }

    #[inline]
    fn address(&mut self, place: &Place) -> Option<usize> {
        let mut address = place.slot.index();
        for index in &place.indices {
            address += self.line(&index.position)?.level()? as usize * index.stride as usize;
        }
        Some(address)
    }

    #[inline]
    fn holds(&mut self, condition: &Expr) -> Option<bool> {
        Some(self.line(condition)?.level()? != 0)
    }

    /// Most operands are leaves, and this spares them a call.
    #[inline(always)]
    fn line(&mut self, expr: &Expr) -> Option<Line> {
        match expr {
            Expr::Constant(word) => Some(Line::constant(*word)),
            Expr::Load(place) if place.indices.is_empty() => Some(self.lines[place.slot.index()]),
            _ => self.compute(expr),
        }
    }

    fn compute(&mut self, expr: &Expr) -> Option<Line> {
        match expr {
            Expr::Constant(word) => Some(Line::constant(*word)),
            Expr::Load(place) => self.address(place).map(|address| self.lines[address]),
            Expr::Unary(operator, scalar, operand) => {
                let operand = self.line(operand)?;
                self.horizon.unary(*operator, *scalar, operand)
            }
            Expr::Binary(operator, scalar, both) => {
                let (left, right) = (self.line(&both[0])?, self.line(&both[1])?);
                self.horizon.binary(*operator, *scalar, left, right)
            }
            Expr::Select(operands) => {
                let side = if self.holds(&operands[0])? { 1 } else { 2 };
                self.line(&operands[side])
            }
            Expr::Now(timebase) => Some(self.now(*timebase)),
            Expr::Age(timebase, clock) => {
                let since = self.address(clock).map(|address| self.lines[address])?;
                self.horizon.exactly(Binary::Subtract, Scalar::I64, self.now(*timebase), since)
            }
            Expr::Lookup(table, position) => {
                Some(Line::constant(table[self.line(position)?.level()? as usize]))
            }
            Expr::Checked(Test::Fits, alarm, operation) if !self.is_spent(*alarm) => {
                self.fitted(operation)
            }
            Expr::Checked(test, alarm, operand) => {
                let line = self.line(operand)?;
                let instead = match *test {
                    Test::NonZero if self.is_within(line, Scalar::I64, [0, 0])? => 0,
                    Test::Within(scalar, low, high)
                        if !self.is_within(line, scalar, [low, high])? =>
                    {
                        low
                    }
                    _ => return Some(line),
                };
                self.is_spent(*alarm).then_some(Line::constant(instead))
            }
        }
    }

    fn is_within(&mut self, line: Line, scalar: Scalar, bounds: [Word; 2]) -> Option<bool> {
        let [low, high] = bounds.map(Line::constant);
        let is_above = self.horizon.binary(Binary::GreaterOrEqual, scalar, line, low)?;
        let is_below = self.horizon.binary(Binary::LessOrEqual, scalar, line, high)?;
        Some(is_above.word & is_below.word != 0)
    }

    /// No result wraps before the horizon, so one that fits at first goes on fitting.
    fn fitted(&mut self, operation: &Expr) -> Option<Line> {
        match *operation {
            Expr::Unary(operator, scalar, ref operand) => {
                let operand = self.line(operand)?;
                (!operator.overflows(scalar, operand.word)).then_some(())?;
                self.horizon.unary(operator, scalar, operand)
            }
            Expr::Binary(operator, scalar, ref both) => {
                let (left, right) = (self.line(&both[0])?, self.line(&both[1])?);
                self.horizon.exactly(operator, scalar, left, right)
            }
            _ => self.line(operation),
        }
    }
}
