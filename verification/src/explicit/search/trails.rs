//! Trails from parent links. No move is stored: each is found by expanding its source again.

use std::ops::ControlFlow;

use plcbip_connectors::{Role, System};

use super::{Finding, Search};
use crate::explicit::Obstacle;
use crate::explicit::expander::{Expander, Phase, Successor};
use crate::explicit::graph::{self, Edge, Graph};
use crate::explicit::memo::Memo;
use crate::explicit::store::{OUTSIDE, StateId};
use crate::trail::{Leg, Move};
use crate::{Goal, Trail};

impl<'p> Search<'p> {
    pub fn trail(&self, finding: Finding) -> Result<Trail, Obstacle> {
        let mut tracer = Tracer::new(self);
        tracer.go_to(finding.source)?;
        tracer.take(finding.source, finding.phase, |it| it.goals.contains(&finding.goal))?;
        Ok(tracer.finish())
    }

    /// After a complete search, the trail to a goal that no single step shows.
    pub fn trail_in_graph(&self, goal: Goal) -> Result<Option<Trail>, Obstacle> {
        if !graph::is_needed_for(goal) {
            return Ok(None);
        }
        let graph = Graph {
            plan: self.plan,
            store: &self.store,
            edges: self.edges.as_deref().ok_or(Obstacle::Stopped)?,
            room: self.room(),
            must_stop: self.must_stop,
        };
        let Some(route) = graph.route_to(goal)? else { return Ok(None) };
        let mut tracer = Tracer::new(self);
        if let Some(first) = route.stem.iter().chain(&route.cycle).next() {
            tracer.go_to(first.from)?;
        }
        route.stem.iter().try_for_each(|edge| tracer.follow(edge))?;
        if !route.cycle.is_empty() {
            tracer.end_leg();
            tracer.trail.loop_start = Some(tracer.trail.legs.len());
            route.cycle.iter().try_for_each(|edge| tracer.follow(edge))?;
        }
        Ok(Some(tracer.finish()))
    }
}

/// Builds a trail with a leg for each instant, in which equal legs in a row become one.
struct Tracer<'a, 'p> {
    search: &'a Search<'p>,
    system: &'p System,
    expander: Expander<'p>,
    trail: Trail,
    moves: Vec<Move>,
}

impl<'a, 'p> Tracer<'a, 'p> {
    fn new(search: &'a Search<'p>) -> Self {
        // A recalled step would tell neither its moves nor its goals.
        let (interpreter, memo) = (search.interpreter.clone(), Memo::default());
        let expander = Expander::new(search.plan, interpreter, memo, search.must_stop);
        let system = &search.plan.system;
        Tracer { search, system, expander, trail: Trail::default(), moves: Vec::new() }
    }

    fn go_to(&mut self, target: StateId) -> Result<(), Obstacle> {
        let Search { parents, store, .. } = self.search;
        let ancestors = std::iter::successors(Some(target), |&id| Some(parents[id]));
        let path: Vec<_> = ancestors.take_while(|&id| id != OUTSIDE).collect();
        for &id in path.iter().rev() {
            let arrives = |successor: &Successor| successor.state() == Some(store.get(id));
            if !self.take(parents[id], Phase::Instant, arrives)? {
                self.take(parents[id], Phase::Tick, arrives)?;
            }
        }
        Ok(())
    }

    fn follow(&mut self, edge: &Edge) -> Result<(), Obstacle> {
        let target = (edge.to != OUTSIDE).then(|| self.search.store.get(edge.to));
        let phase = if edge.label.is_tick { Phase::Tick } else { Phase::Instant };
        self.take(edge.from, phase, |it| it.label == edge.label && it.state() == target).map(drop)
    }

    /// Adds the moves of the first successor that fits, and says whether there is one.
    fn take(
        &mut self,
        source: StateId,
        phase: Phase,
        fits: impl Fn(&Successor) -> bool,
    ) -> Result<bool, Obstacle> {
        let packed = (source != OUTSIDE).then(|| self.search.store.get(source));
        let mut visit = |successor: &Successor| match fits(successor) {
            true => ControlFlow::Break(successor.moves()),
            false => ControlFlow::Continue(()),
        };
        let Some(moves) = self.expander.expand(packed, phase, &mut visit)? else {
            return Ok(false);
        };
        for step in moves {
            let is_tick = self.system.interactions[step.interaction].role == Role::Tick;
            self.moves.push(step);
            if is_tick {
                self.end_leg();
            }
        }
        Ok(true)
    }

    fn end_leg(&mut self) {
        let moves = std::mem::take(&mut self.moves);
        let Trail { legs, loop_start } = &mut self.trail;
        match legs[loop_start.unwrap_or(0)..].last_mut() {
            _ if moves.is_empty() => {}
            Some(last) if last.moves == moves => last.times += 1,
            _ => legs.push(Leg { moves, times: 1 }),
        }
    }

    fn finish(mut self) -> Trail {
        self.end_leg();
        self.trail
    }
}
