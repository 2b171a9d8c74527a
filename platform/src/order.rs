//! What comes first at one instant.

use plcbip_components::{Expr, Span};
use plcbip_connectors::{InteractionId, Rule};

/// The interactions of a system, by how urgent they are.
#[derive(Debug, Default)]
pub struct Order {
    /// Steps of the software that nothing can come between.
    pub atomic: Vec<InteractionId>,
    /// Edges and periods that are due. They come before the environment's steps, so no edge is lost.
    pub requests: Vec<InteractionId>,
    pub environment: Vec<InteractionId>,
    /// Starts of handlers.
    pub dispatches: Vec<InteractionId>,
    /// What may happen now or after the next tick: a request that can come at any time, and the
    /// program's next access to a shared variable. So a scan can spread over its execution time.
    pub optional: Vec<InteractionId>,
    pub start: Vec<InteractionId>,
    pub finish: Vec<InteractionId>,
    pub tick: Vec<InteractionId>,
    /// Whether a request at a scan's start is always served before it.
    pub serves_before_start: bool,
}

impl Order {
    pub fn rules(&self) -> Vec<Rule<InteractionId>> {
        let Order {
            atomic, requests, environment, dispatches, optional, start, finish, tick, ..
        } = self;
        let rule = |high: &[&[InteractionId]], low: &[&[InteractionId]]| Rule {
            low: low.concat(),
            high: high.concat(),
            guard: Expr::TRUE,
            span: Span::NOWHERE,
        };
        let mut rules = vec![
            rule(&[atomic], &[requests, environment, dispatches, optional, start, finish, tick]),
            rule(&[requests], &[environment, dispatches, optional, start, finish, tick]),
            rule(&[environment], &[dispatches, start, tick]),
            rule(&[dispatches, start, finish], &[tick]),
        ];
        rules.extend(self.serves_before_start.then(|| rule(&[dispatches], &[start])));
        rules.retain(|rule| !rule.low.is_empty() && !rule.high.is_empty());
        rules
    }
}
