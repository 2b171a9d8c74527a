//! The state graph of a generated system, with none of the engine's means.

use std::collections::{HashMap, HashSet};

use plcbip_components::{AtomId, ChoiceId, Content, Layer, Word};
use plcbip_connectors::{InteractionId, Meaning, Observation, Role, System};
use plcbip_engine::{Alarms, Candidates, Chooser, Domain, Halt, Interpreter, Refusal};

use super::TICK;
use crate::Goal;

/// Larger graphs take too long.
const STATE_LIMIT: usize = 1500;

pub struct Arrow {
    /// `None` for the start.
    pub from: Option<usize>,
    /// `None` where the behaviour ends.
    pub to: Option<usize>,
    /// `None` where no step is taken.
    role: Option<Role>,
    goals: Vec<Goal>,
}

pub struct Naive<'s> {
    system: &'s System,
    pub states: Vec<Vec<Word>>,
    ids: HashMap<Vec<Word>, usize>,
    pub arrows: Vec<Arrow>,
}

/// Gives the answers that it has, and then says how many there are to the next question.
struct Prefix<'a>(std::slice::Iter<'a, usize>, usize);

impl Prefix<'_> {
    fn next(&mut self, count: usize) -> Result<usize, Refusal> {
        self.1 = count;
        self.0.next().copied().ok_or(Refusal)
    }
}

impl Chooser for Prefix<'_> {
    fn interaction(&mut self, _: &dyn Candidates) -> Result<InteractionId, Refusal> {
        Err(Refusal)
    }

    fn transition(&mut self, _: AtomId, enabled: &[u32]) -> Result<u32, Refusal> {
        Ok(enabled[self.next(enabled.len())?])
    }

    fn value(&mut self, _: ChoiceId, domain: Domain) -> Result<Option<Word>, Refusal> {
        let values: Vec<_> = domain.integers().collect();
        Ok(Some(domain.scalar.of_number(values[self.next(values.len())?])))
    }
}

impl<'s> Naive<'s> {
    pub fn explore(system: &'s System) -> Option<Self> {
        let mut naive = Naive { system, states: vec![], ids: HashMap::new(), arrows: vec![] };
        let (mut interpreter, mut alarms) = (Interpreter::new(system), Alarms::new(system));
        let (mut state, mut candidates) = (Vec::new(), Vec::new());
        let started = interpreter.start(&mut state, &mut Prefix([].iter(), 0), &mut alarms);
        naive.add(None, None, started.map(|()| state), &alarms);
        let mut from = 0;
        while let Some(source) = naive.states.get(from).cloned() {
            let guards = interpreter.candidates(&source, &mut candidates, &mut alarms);
            if guards.is_err() || candidates.is_empty() {
                let goals = vec![if guards.is_ok() { Goal::Deadlock } else { Goal::RuntimeError }];
                naive.arrows.push(Arrow { from: Some(from), to: None, role: None, goals });
                candidates.clear();
            }
            let mut pending: Vec<_> = candidates.iter().map(|&id| (id, Vec::new())).collect();
            while let Some((id, answers)) = pending.pop() {
                let (mut state, mut prefix) = (source.clone(), Prefix(answers.iter(), 0));
                let fired = interpreter.fire(id, &mut state, &mut prefix, &mut alarms);
                if fired == Err(Halt::Refused) {
                    pending
                        .extend((0..prefix.1).map(|next| (id, [&answers[..], &[next]].concat())));
                }
                let role = system.interactions[id].role;
                naive.add(Some(from), Some(role), fired.map(|()| state), &alarms);
            }
            from += 1;
            (naive.states.len() <= STATE_LIMIT).then_some(())?;
        }
        Some(naive)
    }

    fn add(
        &mut self,
        from: Option<usize>,
        role: Option<Role>,
        result: Result<Vec<Word>, Halt>,
        alarms: &Alarms,
    ) {
        let meanings = alarms.raised().iter().map(|it| self.system.alarms[it.alarm].meaning);
        let goal = |it| if it == Meaning::Fault { Goal::RuntimeError } else { Goal::Alarm(it) };
        let goals = meanings.map(goal).collect();
        let to = match result {
            Ok(state) => Some(self.identify(state)),
            Err(Halt::Fault) => None,
            Err(_) => return,
        };
        self.arrows.push(Arrow { from, to, role, goals });
    }

    /// Generated code asks no more of time than whether a clock is older than one tick.
    fn identify(&mut self, mut state: Vec<Word>) -> usize {
        let now = state[0];
        for (word, cell) in state.iter_mut().zip(&self.system.memory.cells) {
            *word = match cell.content {
                Content::Value(_) => *word,
                Content::Now(_) => 0,
                Content::Clock(_) => now.wrapping_sub(*word).min(2 * TICK.word()).wrapping_neg(),
            };
        }
        *self.ids.entry(state).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.states.len() - 1
        })
    }

    /// The combinations of the environment's locations and variables.
    pub fn combinations(&self) -> usize {
        let System { memory, atoms, .. } = self.system;
        let counts = |slot: &_| {
            let owner = memory.variable_at(*slot).owner;
            matches!(memory.cells[*slot].content, Content::Value(_))
                && owner.is_none_or(|atom| atoms[atom].layer == Layer::Environment)
        };
        let slots: Vec<_> = memory.cells.indices().filter(counts).collect();
        let project = |state: &Vec<Word>| slots.iter().map(|slot| state[slot.index()]).collect();
        self.states.iter().map(project).collect::<HashSet<Vec<_>>>().len()
    }

    /// The fewest steps, or where there is time the fewest ticks, that reach a goal.
    pub fn earliest(&self, goal: Goal) -> Option<u64> {
        match goal {
            Goal::Observation => self.cheapest(|it| it.role.is_some() && self.is_observed(it)),
            Goal::PointOfNoReturn(id) => {
                let is_witness = |it: &Arrow| it.goals.contains(&Goal::Alarm(Meaning::Witness(id)));
                let recovers = self.leading_to(is_witness);
                let is_lost = |it: &Arrow| it.to.is_some_and(|to| !recovers[to]);
                self.cheapest(|it| self.is_observed(it) && !is_witness(it) && is_lost(it))
            }
            Goal::TimeLock => {
                self.system.timing.tick()?;
                let ticks = self.leading_to(|arrow| arrow.role == Some(Role::Tick));
                let is_locked = self.staying(|state| !ticks[state], false);
                self.cheapest(|arrow| arrow.to.is_some_and(|to| is_locked[to]))
            }
            _ => self.cheapest(|arrow| arrow.goals.contains(&goal)),
        }
    }

    fn is_observed(&self, arrow: &Arrow) -> bool {
        let sees_all = self.system.timing.observation() == Observation::Steps;
        arrow.to.is_some() && (sees_all || arrow.role == Some(Role::FinishCycle))
    }

    fn cheapest(&self, is_sought: impl Fn(&Arrow) -> bool) -> Option<u64> {
        let is_timed = self.system.timing.tick().is_some();
        let cost = |arrow: &Arrow, costs: &[u64]| {
            let counts = arrow.role.is_some_and(|role| role == Role::Tick || !is_timed);
            arrow.from.map_or(0, |from| costs[from].saturating_add(counts.into()))
        };
        let costs = self.settle(u64::MAX, |costs| {
            for arrow in &self.arrows {
                arrow.to.inspect(|&to| costs[to] = costs[to].min(cost(arrow, costs)));
            }
        });
        self.arrows.iter().filter(|arrow| is_sought(arrow)).map(|arrow| cost(arrow, &costs)).min()
    }

    fn leading_to(&self, is_sought: impl Fn(&Arrow) -> bool) -> Vec<bool> {
        self.settle(false, |leads| {
            for arrow in self.arrows.iter().rev() {
                let does = is_sought(arrow) || arrow.to.is_some_and(|to| leads[to]);
                arrow.from.inspect(|&from| leads[from] |= does);
            }
        })
    }

    /// The states from which a behaviour stays inside for ever, or if it may, until it ends.
    pub fn staying(&self, is_inside: impl Fn(usize) -> bool, may_end: bool) -> Vec<bool> {
        self.settle(true, |stays| {
            let before = stays.to_vec();
            stays.fill(false);
            for arrow in self.arrows.iter().filter(|it| it.to.map_or(may_end, |to| before[to])) {
                arrow.from.inspect(|&from| stays[from] = is_inside(from));
            }
        })
    }

    /// Repeats a pass over one value for each state until it changes none.
    fn settle<T: Clone + PartialEq>(&self, first: T, pass: impl Fn(&mut [T])) -> Vec<T> {
        let mut values = vec![first; self.states.len()];
        loop {
            let before = values.clone();
            pass(&mut values);
            if values == before {
                return values;
            }
        }
    }
}
