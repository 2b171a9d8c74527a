//! Fusing: all the steps from one observation to the next, as one action.
//!
//! The pass evaluates the definition of a step ahead of time, as far as the locations of the
//! software and the platform decide it. Most interactions then turn out to be disabled or blocked,
//! and a chain of forced steps becomes straight code. What is left of guards, priorities and
//! choices is written out as ordinary instructions, so a [`Round`] means what any action means.

mod candidates;
mod control;
mod firing;
mod writer;

use plcbip_components::{Action, AlarmId, Binary, ChoiceId, Expr, Label, Scalar, Slot, Timebase};
use rustc_hash::FxHashMap;

use self::control::{Control, Model};
use self::writer::{Writer, number};
use crate::{InteractionId, Meaning, Observation, Role, System, Timing};

/// How many interactions may be looked at, over all points of control.
const EFFORT_LIMIT: usize = 3_000_000;

/// A round reads the guards of all that may fire. With more, remembering them is quicker.
const CANDIDATE_LIMIT: usize = 400;

/// A round may have this many times the instructions of its system, and [`ALLOWANCE`] more.
const GROWTH_LIMIT: usize = 4;
const ALLOWANCE: usize = 20_000;

/// The steps up to the next observation. Its state is the system's, and then its [`Registers`].
///
/// It makes the same choices in the same order as the steps would. The choice of an interaction or
/// a transition is that of a position among the enabled ones.
pub struct Round {
    pub action: Action,
    pub registers: Registers,
    /// The length of its state.
    pub size: usize,
    /// Is raised where the round cannot go on: at a deadlock, a limit, or locations that it does not
    /// know. The state is then of no use.
    pub escape: AlarmId,
}

/// The slots that a round has beyond those of its system. Each holds an `I64`.
#[derive(Clone, Copy)]
pub struct Registers {
    /// Counts the interactions.
    pub steps: Slot,
    /// The round escapes rather than end with more steps.
    pub step_limit: Slot,
    /// Counts the environment's steps since the last tick.
    pub stalls: Slot,
    /// The round escapes when there are this many.
    pub stall_limit: Slot,
    /// In a system without scans, the round escapes once this time has come.
    pub time_limit: Slot,
    /// The interaction that has ended the round.
    pub last: Slot,
    /// The first of the flags of [`Round::awaited`], which are set by whoever runs the round.
    pub awaited: Slot,
    /// From here on, each slot is written before it is read, and means nothing after the round.
    pub scratch: Slot,
}

struct Fuser<'s> {
    model: Model<'s>,
    writer: Writer,
    registers: Registers,
    /// The label of each point of control, and whether its code is written.
    points: FxHashMap<Control, (Label, bool)>,
    unwritten: Vec<Control>,
    /// Those at which a round can begin.
    entries: Vec<Control>,
    end: Label,
}

/// `None` if no time passes in the system, if its priorities can form a cycle, or if the round would
/// be too large or too slow.
pub fn fuse(system: &System) -> Option<Round> {
    if system.timing == Timing::Untimed || system.priorities.may_cycle {
        return None;
    }
    let registers = Registers::after(system);
    let escape = system.alarms.next_idx();
    let mut writer = Writer::new(registers.scratch, escape, system.choices.next_idx());
    let mut fuser = Fuser {
        model: Model::new(system),
        end: writer.action.label(),
        writer,
        registers,
        points: FxHashMap::default(),
        unwritten: Vec::new(),
        entries: Vec::new(),
    };
    fuser.write_all()?;
    let size = fuser.writer.size();
    Some(Round { action: fuser.writer.action.finish(), registers, size, escape })
}

/// Whether a seeded run leaves the place of this choice as it is. A round's own choices never rest.
pub fn rests(system: &System, choice: ChoiceId) -> bool {
    system.choices.get(choice).is_some_and(|choice| choice.rests_in_runs)
}

impl Round {
    /// The flag that says whether this alarm ends the round. A fault or an escape always does.
    pub fn awaited(&self, system: &System, alarm: AlarmId) -> Option<Slot> {
        let goes_on = system.alarms.get(alarm)?.meaning != Meaning::Fault;
        goes_on.then_some(self.registers.awaited + alarm.index())
    }
}

impl Registers {
    fn after(system: &System) -> Registers {
        let first = system.memory.cells.next_idx();
        let [steps, step_limit, stalls, stall_limit, time_limit, last, awaited] =
            std::array::from_fn(|offset| first + offset);
        let scratch = awaited + system.alarms.len();
        Registers { steps, step_limit, stalls, stall_limit, time_limit, last, awaited, scratch }
    }
}

impl Fuser<'_> {
    fn write_all(&mut self) -> Option<()> {
        let system = self.model.system;
        let mut length_limit = ALLOWANCE;
        system.for_each_action(&mut |it| length_limit += GROWTH_LIMIT * it.instructions().len());
        if system.timing.observation() == Observation::Steps {
            let limit = self.registers.time_limit;
            self.writer.escape_if(reaches(Expr::Now(Timebase::Wall), limit));
        }
        let (initial, elsewhere) = (self.model.initial(), self.writer.action.label());
        self.writer.jump_if(!self.model.is_at(&initial), elsewhere);
        self.enter_at(initial);
        while let Some(mut control) = self.unwritten.pop() {
            while !self.point(&control).1 {
                let effort = self.points.len() * (system.interactions.len() + control.len());
                if effort > EFFORT_LIMIT || self.writer.action.length() > length_limit {
                    return None;
                }
                control = self.write_point(&control)?.unwrap_or(control);
            }
        }
        self.writer.action.place(elsewhere);
        for entry in &self.entries[1..] {
            self.writer.jump_if(self.model.is_at(entry), self.points[entry].0);
        }
        self.writer.escape_if(Expr::TRUE);
        self.writer.action.place(self.end);
        self.check_steps();
        Some(())
    }

    fn point(&mut self, control: &Control) -> &mut (Label, bool) {
        self.points.entry(control.clone()).or_insert_with(|| {
            self.unwritten.push(control.clone());
            (self.writer.action.label(), false)
        })
    }

    fn enter_at(&mut self, control: Control) {
        self.point(&control);
        if !self.entries.contains(&control) {
            self.entries.push(control);
        }
    }

    /// Writes one step. Gives the point that its code falls into, which must be written next.
    fn write_point(&mut self, control: &Control) -> Option<Option<Control>> {
        let point = self.point(control);
        point.1 = true;
        let label = point.0;
        self.writer.action.place(label);
        self.writer.release_scratch();
        let (interactions, conditions): (Vec<_>, Vec<_>) =
            candidates::write(&self.model, control, &mut self.writer).into_iter().unzip();
        if interactions.len() > CANDIDATE_LIMIT {
            return None;
        }
        let (tests, mut next) = (self.writer.choose(conditions), None);
        for (position, (&interaction, test)) in interactions.iter().zip(tests).enumerate() {
            let otherwise = self.writer.action.label();
            self.writer.jump_if(!test, otherwise);
            let successors = firing::write(&self.model, control, interaction, &mut self.writer)?;
            next = self.conclude(interaction, successors, position + 1 == interactions.len());
            self.writer.action.place(otherwise);
        }
        Some(next)
    }

    /// Writes what follows a firing: the monitors, the counts, and the way to the next step.
    fn conclude(
        &mut self,
        interaction: InteractionId,
        mut successors: Vec<Control>,
        may_fall_through: bool,
    ) -> Option<Control> {
        let system = self.model.system;
        let role = system.interactions[interaction].role;
        for monitor in &system.monitors {
            if role == Role::FinishCycle || monitor.observes == Observation::Steps {
                monitor.clauses.iter().for_each(|clause| self.writer.action.append(clause));
            }
        }
        self.count(role);
        if role == Role::FinishCycle || system.timing.observation() == Observation::Steps {
            self.writer.assign(self.registers.last, number(interaction.index()));
            successors.into_iter().for_each(|successor| self.enter_at(successor));
            self.writer.jump_if(Expr::TRUE, self.end);
            return None;
        }
        // Every cycle of steps has a jump back.
        if successors.iter().any(|successor| self.point(successor).1) {
            self.check_steps();
        }
        let last = successors.pop()?;
        for successor in &successors {
            let label = self.point(successor).0;
            self.writer.jump_if(self.model.is_at(successor), label);
        }
        match *self.point(&last) {
            (_, false) if may_fall_through => return Some(last),
            (label, _) => self.writer.jump_if(Expr::TRUE, label),
        }
        None
    }

    fn count(&mut self, role: Role) {
        let Registers { steps, stalls, stall_limit, .. } = self.registers;
        let next = |slot| Expr::load(slot).binary(Binary::Add, Scalar::I64, number(1));
        self.writer.assign(steps, next(steps));
        match role {
            Role::Tick => self.writer.assign(stalls, number(0)),
            Role::Environment => {
                self.writer.assign(stalls, next(stalls));
                self.writer.escape_if(reaches(Expr::load(stalls), stall_limit));
            }
            _ => {}
        }
    }

    fn check_steps(&mut self) {
        let [steps, limit] = [self.registers.steps, self.registers.step_limit].map(Expr::load);
        self.writer.escape_if(steps.binary(Binary::Greater, Scalar::I64, limit));
    }
}

fn reaches(value: Expr, limit: Slot) -> Expr {
    value.binary(Binary::GreaterOrEqual, Scalar::I64, Expr::load(limit))
}
