//! One method on one goal, for one slice of time.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use super::abstraction::{Abstraction, Finding};
use super::model::Model;
use super::pdr::Lemmas;
use super::problem::Problem;
use super::solver::{Patience, Stopped};
use super::{Method, Outcome, Pace, Vocabulary, induction, leap, pdr};
use crate::{Engine, Goal};

pub const FIRST_SLICE: Duration = Duration::from_millis(60);

/// The abstraction gets this many slices where a timer runs for more than a few periods, as little
/// else will prove it as soon.
const FAVOUR: u32 = 8;
const FEW_PERIODS: i128 = 4;

pub struct Task {
    pub goal: Goal,
    method: Method,
    slice: Duration,
    /// The number of steps in which the bounded search has found nothing.
    depth: usize,
    abstraction: Option<Abstraction>,
    lemmas: Lemmas,
    /// A problem that is made anew may have other latches.
    learnt_of: Weak<Problem>,
}

impl Task {
    pub fn new(goal: Goal, method: Method) -> Task {
        let (depth, abstraction, lemmas, learnt_of) = Default::default();
        Task { goal, method, slice: FIRST_SLICE, depth, abstraction, lemmas, learnt_of }
    }

    /// `Ok` if there is no use in trying again.
    pub fn attempt(&mut self, model: &Model) -> Result<(), Stopped> {
        let (board, goal) = (model.board, self.goal);
        let name = goal
            .property(board.system)
            .map_or("the assumptions", |id| board.system.properties[id].name.as_str());
        let method = if let Method::Induction(_) = self.method { "induction" } else { "PDR" };
        board.show(Engine::Symbolic, format!("{name} by {method}"));
        let result = match self.method {
            Method::Induction(pace) => self.on_bits(model, None, pace),
            Method::Pdr(vocabulary, pace) => self.on_bits(model, Some(vocabulary), pace),
            Method::Sweep | Method::Abstraction => self.on_predicates(model),
        };
        self.slice = self.slice.saturating_mul(3);
        result
    }

    /// Says when this many slices from now are over, or are of no more use.
    fn patience<'a>(&self, model: &'a Model, slices: u32) -> impl Fn() -> bool + use<'a> {
        let (board, goal): (&crate::Board<'a>, _) = (model.board, self.goal);
        let (started, time) = (Instant::now(), self.slice.saturating_mul(slices));
        move || started.elapsed() >= time || board.must_stop() || !board.is_open(goal)
    }

    fn on_predicates(&mut self, model: &Model) -> Result<(), Stopped> {
        let (encoding, goal) = (&model.exact, self.goal);
        if goal.speaks_of_the_future() {
            return Ok(());
        }
        let mut abstraction =
            self.abstraction.take().unwrap_or_else(|| Abstraction::new(encoding, goal));
        let [has_timer, has_long_timer] =
            [FEW_PERIODS, leap::MANY_PERIODS].map(|periods| abstraction.has_timer_beyond(periods));
        match abstraction.decide(&self.patience(model, if has_timer { FAVOUR } else { 1 })) {
            Ok(Finding::Safe) => model.board.rule_out(Engine::Symbolic, goal),
            // To find the way there would take longer than the proofs, and change nothing.
            Ok(Finding::LooksReachable) if has_long_timer => {
                _ = model.board.dismiss_if_premise(goal)
            }
            Ok(_) => {}
            Err(Stopped) => {
                self.abstraction = Some(abstraction);
                return Err(Stopped);
            }
        }
        Ok(())
    }

    /// PDR over a vocabulary, or else induction.
    fn on_bits(
        &mut self,
        model: &Model,
        vocabulary: Option<Vocabulary>,
        pace: Pace,
    ) -> Result<(), Stopped> {
        let (board, goal, encoding) = (model.board, self.goal, model.encoding(pace));
        let Some(problem) = model.problem(goal, pace, &self.patience(model, 1)) else {
            if pace == Pace::Steps {
                let phrase = "it cannot decide a property of this kind in this model";
                board.note(Engine::Symbolic, goal, phrase.to_owned());
            }
            return Ok(());
        };
        let outcome = self.search(model, &problem, vocabulary, pace);
        let is_plain_search = self.method == Method::Induction(Pace::Steps);
        if is_plain_search && outcome.is_err() {
            let (depth, unit) = (self.depth, if encoding.is_one_scan { "scans" } else { "steps" });
            let phrase = format!("it found nothing in the first {depth} {unit}, and no proof");
            board.note(Engine::Symbolic, goal, phrase);
        }
        match outcome? {
            Outcome::Safe => board.rule_out(Engine::Symbolic, goal),
            Outcome::Reached(mut stimulus) => {
                problem.shorten_leaps(&mut stimulus);
                model.post(&[goal], (&problem, encoding), &stimulus, is_plain_search);
            }
            Outcome::Inconclusive => {}
        }
        Ok(())
    }

    fn search(
        &mut self,
        model: &Model,
        problem: &Arc<Problem>,
        vocabulary: Option<Vocabulary>,
        pace: Pace,
    ) -> Result<Outcome, Stopped> {
        let (circuit, period) = (&problem.circuit, model.encoding(pace).period);
        let must_stop: Patience = &self.patience(model, 1);
        match (vocabulary, pace) {
            // Where timers are short, the search without leaps goes first: it finds the earliest.
            (_, Pace::Leaps) if self.slice == FIRST_SLICE && !leap::is_needed(circuit, period) => {
                Err(Stopped)
            }
            (None, _) => induction::decide(circuit, model.gate_limit(), &mut self.depth, must_stop),
            // Without leaps, bounds on a long timer would creep up by one period in each frame.
            (Some(Vocabulary::Clocks), Pace::Steps) if leap::is_possible(circuit, period) => {
                Ok(Outcome::Inconclusive)
            }
            (Some(vocabulary), _) if !vocabulary.adds_to(circuit) => Ok(Outcome::Inconclusive),
            (Some(vocabulary), _) => {
                if !self.learnt_of.ptr_eq(&Arc::downgrade(problem)) {
                    (self.lemmas, self.learnt_of) = (Lemmas::default(), Arc::downgrade(problem));
                }
                pdr::decide(circuit, vocabulary, None, &mut self.lemmas, must_stop)
            }
        }
    }
}
