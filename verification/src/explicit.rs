//! The explicit engine: a breadth-first search over the states of the interpreter.
//!
//! A `Plan` fixes what one search looks for and what it stores. A `Search` carries it out. This
//! module posts what it finds, and makes a new plan when the old one fails or no longer pays.

mod alternatives;
mod expander;
mod footprint;
mod graph;
mod layout;
mod memo;
mod plan;
mod recent;
mod search;
mod store;
mod stubborn;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use plcbip_components::Word;
use plcbip_connectors::{Meaning, PropertyId, System};
use plcbip_engine::Compiling;

use self::alternatives::Breadth;
use self::plan::Plan;
use self::search::Search;
use crate::{Board, Engine, Goal, Limits, Trail};

/// After this many steps, and each time they have doubled, a smaller plan is considered.
const FIRST_REVIEW: u64 = 1 << 12;
/// A search among boundary values can prove nothing, so it ends after this many steps.
const SAMPLED_STEPS: u64 = 1 << 19;
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub threads: usize,
    /// Without this nothing is sliced, reset or left out, and the search visits every state.
    pub reduces: bool,
    pub compiling: Compiling,
}

/// Of the last search for all goals that were open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// The states that were stored. Without software and without reductions, the combinations of
    /// the environment's locations and variables among them.
    pub states: u64,
    /// Whether it visited every state.
    pub is_complete: bool,
}

/// Why a search got no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Obstacle {
    Stopped,
    Memory,
    /// One step has more alternatives than can be tried.
    Width,
}

/// Settles the open goals of a board, or leaves a note on each that it cannot settle.
pub fn search(board: &Board, options: Options) -> Statistics {
    let mut campaign = Campaign { board, options, statistics: Statistics::default() };
    let goals = board.open_goals();
    let decided = campaign.decide(&goals, Breadth::Every);
    let statistics = campaign.statistics;
    if let Err(obstacle) = decided {
        campaign.salvage(&goals, obstacle);
    }
    board.show(Engine::Explicit, String::new());
    statistics
}

/// Whether some step after a reachable `state` can raise a witness of `property`. It is `None` if
/// the limits do not suffice to tell.
pub fn can_recover(
    system: &System,
    state: &[Word],
    property: PropertyId,
    limits: Limits,
) -> Option<bool> {
    let goals = [Goal::Alarm(Meaning::Witness(property))];
    let board = Board::new(system, goals.to_vec(), limits);
    let must_stop = || board.is_cut_short();
    let plan = Plan::new(system, &goals, true, &must_stop).ok()?;
    let plan = Plan { start: Some(state), ..plan };
    let mut search = Search::new(&plan, 1, limits.memory, &must_stop);
    while !search.is_complete() {
        if !search.advance().ok()?.is_empty() {
            return Some(true);
        }
    }
    Some(false)
}

/// Whether from a reachable `state` no tick can come, and the environment can step for ever. It is
/// `None` if the limits do not suffice to tell.
pub fn is_time_locked(system: &System, state: &[Word], limits: Limits) -> Option<bool> {
    let board = Board::new(system, vec![Goal::TimeLock], limits);
    let must_stop = || board.is_cut_short();
    let plan = Plan::new(system, &[Goal::TimeLock], true, &must_stop).ok()?;
    let plan = Plan { start: Some(state), ..plan };
    let mut search = Search::new(&plan, 1, limits.memory, &must_stop);
    while !search.is_complete() && !search.has_ticked() {
        search.advance().ok()?;
    }
    Some(!search.has_ticked() && search.trail_in_graph(Goal::TimeLock).ok()?.is_some())
}

/// Whether two reachable states have the same future, as far as `goal` can tell.
pub fn are_alike(system: &System, goal: Goal, states: [&[Word]; 2]) -> bool {
    Plan::new(system, &[goal], true, &|| false).is_ok_and(|plan| {
        let [first, second] = states.map(|state| {
            let mut packed = vec![0; plan.layout.width()];
            plan.layout.pack(state, &mut packed);
            packed
        });
        first == second
    })
}

/// All searches for the goals of one board.
struct Campaign<'a> {
    board: &'a Board<'a>,
    options: Options,
    statistics: Statistics,
}

impl<'a> Campaign<'a> {
    fn must_stop(&self) -> impl Fn() -> bool + Sync + use<'a> {
        let (board, reduces) = (self.board, self.options.reduces);
        move || if reduces { board.must_stop() } else { board.is_cut_short() }
    }

    fn open_among(&self, goals: &[Goal]) -> Vec<Goal> {
        goals.iter().copied().filter(|&goal| self.board.is_open(goal)).collect()
    }

    fn plan(&self, goals: &[Goal]) -> Result<Plan<'a>, Obstacle> {
        Plan::new(self.board.system, goals, self.options.reduces, &self.must_stop())
    }

    /// After a search for all goals at once has failed, tries those that need no edges, those with
    /// a smaller cone on their own, and then boundary values where steps are too wide.
    fn salvage(&mut self, goals: &[Goal], obstacle: Obstacle) {
        // The obstacle of each further search is in the notes that it leaves.
        let open = self.open_among(goals);
        let plain: Vec<_> = open.iter().copied().filter(|it| !graph::is_needed_for(*it)).collect();
        if obstacle == Obstacle::Memory && (1..open.len()).contains(&plain.len()) {
            _ = self.decide(&plain, Breadth::Every);
        }
        let Ok(whole) = self.plan(&open) else { return };
        let mut too_wide = if obstacle == Obstacle::Width { open.clone() } else { Vec::new() };
        for &goal in open.iter().filter(|_| obstacle != Obstacle::Stopped) {
            let is_easier = |plan: Plan| self.options.reduces && plan.is_smaller_than(&whole);
            if self.board.is_open(goal) && self.plan(&[goal]).is_ok_and(is_easier) {
                let is_too_wide = self.decide(&[goal], Breadth::Every) == Err(Obstacle::Width);
                too_wide.extend((is_too_wide && obstacle != Obstacle::Width).then_some(goal));
            }
        }
        if !self.open_among(&too_wide).is_empty() {
            _ = self.decide(&too_wide, Breadth::Boundaries);
        }
    }

    fn decide(&mut self, goals: &[Goal], breadth: Breadth) -> Result<(), Obstacle> {
        let mut waiting = self.open_among(goals);
        loop {
            let plan = self.plan(&waiting).inspect_err(|_| {
                waiting.retain(|&goal| !self.board.has_note(Engine::Explicit, goal));
                self.note(&waiting, "the search was stopped before it began");
            })?;
            let plan = Plan { breadth, compiling: self.options.compiling, ..plan };
            let done = self.carry_out(&plan)?;
            waiting.retain(|goal| self.board.is_open(*goal) && !done.contains(goal));
            if waiting.is_empty() {
                return Ok(());
            }
        }
    }

    /// Makes one search, and returns the goals for which another would be of no use.
    fn carry_out(&mut self, plan: &Plan) -> Result<Vec<Goal>, Obstacle> {
        let must_stop = self.must_stop();
        let memory = self.board.limits.memory;
        let mut search = Search::new(plan, self.options.threads, memory, &must_stop);
        let done = self.drive(plan, &mut search);
        if plan.breadth == Breadth::Every {
            if let Err(obstacle) = done {
                self.note(&plan.goals, &excuse(obstacle, &search));
            }
            let (states, is_complete) = (search.count_states(), search.is_complete());
            self.statistics = Statistics { states, is_complete };
        }
        done
    }

    fn drive(&self, plan: &Plan, search: &mut Search) -> Result<Vec<Goal>, Obstacle> {
        let is_sampling = plan.breadth == Breadth::Boundaries;
        let (mut review, mut shown, mut considered) =
            (FIRST_REVIEW, Instant::now(), plan.goals.len());
        let mut unseen = plan.goals.clone();
        while !search.is_complete() {
            for finding in search.advance()? {
                unseen.retain(|goal| *goal != finding.goal);
                if self.board.is_open(finding.goal) {
                    self.post(finding.goal, &search.trail(finding)?);
                }
            }
            let open = self.open_among(&unseen);
            let is_spent = is_sampling && search.steps() > SAMPLED_STEPS;
            if is_spent || (open.is_empty() && (self.options.reduces || is_sampling)) {
                return Ok(plan.goals.clone());
            }
            search.keep_edges_for(&open);
            if self.options.reduces && open.len() < considered && search.steps() >= review {
                (review, considered) = (2 * search.steps(), open.len());
                if self.plan(&open)?.is_smaller_than(plan) {
                    return Ok(plan
                        .goals
                        .iter()
                        .copied()
                        .filter(|it| !open.contains(it))
                        .collect());
                }
            }
            if shown.elapsed() >= PROGRESS_PERIOD {
                self.board.show(Engine::Explicit, search.coverage());
                shown = Instant::now();
            }
        }
        if !is_sampling {
            self.conclude(search, &unseen)?;
        }
        Ok(plan.goals.clone())
    }

    /// Settles the goals that a complete search has not met on its way.
    fn conclude(&self, search: &Search, unseen: &[Goal]) -> Result<(), Obstacle> {
        let mut goals = self.open_among(unseen);
        // These can still run out of time or memory, which must not cost the others their proof.
        goals.sort_by_key(|goal| graph::is_needed_for(*goal));
        for goal in goals {
            match search.trail_in_graph(goal)? {
                Some(trail) => self.post(goal, &trail),
                None => self.board.rule_out(Engine::Explicit, goal),
            }
        }
        Ok(())
    }

    fn post(&self, goal: Goal, trail: &Trail) {
        if !self.board.reach(Engine::Explicit, goal, trail) {
            self.note(&[goal], "the search found a behaviour that could not be confirmed");
        }
    }

    fn note(&self, goals: &[Goal], phrase: &str) {
        for goal in self.open_among(goals) {
            self.board.note(Engine::Explicit, goal, phrase.to_owned());
        }
    }
}

fn excuse(obstacle: Obstacle, search: &Search) -> String {
    let coverage = search.coverage();
    match obstacle {
        Obstacle::Stopped => format!("the search was stopped after {coverage}"),
        Obstacle::Memory => format!("the search ran out of memory after {coverage}"),
        Obstacle::Width => "one step has too many free values to try them all".to_owned(),
    }
}
