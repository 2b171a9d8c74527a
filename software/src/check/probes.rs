//! Placing the probes of [`coverage`](crate::coverage).

use plcbip_components::Span;

use super::operator::negation;
use super::{Checked, Checker};
use crate::coverage::{Point, ProbeId};
use crate::syntax::{self, StatementKind as Syntax};
use crate::typed::{Count, Expr, Statement, StatementKind};

impl Checker<'_> {
    /// `None` unless this is the user's code, and its coverage is wanted.
    fn place_probe(&mut self, point: Point, span: Span) -> Option<ProbeId> {
        let is_wanted = self.project.options.has_probes && !self.is_standard();
        let (pou, _) = self.pou.as_ref().filter(|_| is_wanted)?;
        Some(self.project.probes.place(*pou, point, span))
    }

    /// Counts each time that control comes by.
    pub(super) fn probe(&mut self, point: Point, span: Span) -> Option<Statement> {
        Some(count(self.place_probe(point, span)?, Expr::boolean(true, span), 1))
    }

    /// Counts both outcomes of a condition that has no effects.
    pub(super) fn probe_outcomes(&mut self, holds: &Expr, span: Span) -> Vec<Statement> {
        if self.is_generated || holds.has_effects() || holds.as_constant().is_some() {
            return Vec::new();
        }
        let counted = |when| Some(count(self.place_probe(Point::Branch, span)?, when, 1));
        [holds.clone(), negation(holds.clone())].into_iter().filter_map(counted).collect()
    }

    /// A probe that a chart or a drawing asks for. Its condition is also part of their own code,
    /// so it is checked only where it is used.
    pub(super) fn requested_probe(
        &mut self,
        point: &Point,
        condition: &syntax::Expr,
        span: Span,
    ) -> Checked<Vec<Statement>> {
        if !self.project.options.has_probes {
            return Ok(Vec::new());
        }
        let holds = self.condition(condition)?;
        Ok(match point {
            Point::Branch => self.probe_outcomes(&holds, span),
            _ => {
                Vec::from_iter(self.place_probe(point.clone(), span).map(|id| count(id, holds, 1)))
            }
        })
    }

    pub(super) fn probe_statement(&mut self, statement: &syntax::Statement) -> Option<Statement> {
        let does_nothing = matches!(
            statement.kind,
            Syntax::Let(..) | Syntax::Label(_) | Syntax::Annotation(_) | Syntax::Probe(..)
        );
        let has_own_probes = matches!(statement.kind, Syntax::Instructions(_));
        // What a chart adds to an action stands at the name of the POU.
        let name = self.pou.as_ref().map(|(pou, _)| self.project.pou_syntax(*pou).name.span);
        if self.is_generated || does_nothing || has_own_probes || name == Some(statement.span) {
            return None;
        }
        self.probe(Point::Statement, statement.span)
    }

    /// Counts the arms of the `IF` or `CASE` with which `checked` ends.
    pub(super) fn probe_arms(&mut self, checked: &mut Vec<Statement>) {
        let last = checked.last_mut().filter(|_| !self.is_generated);
        let Some(Statement { kind: StatementKind::If(arms, otherwise), span }) = last else {
            return;
        };
        for (condition, body) in arms.iter_mut() {
            body.splice(0..0, self.probe(Point::Branch, condition.span));
        }
        if let Some(span) = otherwise.first().map(|first| first.span) {
            otherwise.splice(0..0, self.probe(Point::Branch, span));
            return;
        }
        // An `ELSE` would add a jump. So all ways are counted where they meet, and each arm takes
        // its own count back.
        let Some(none) = self.place_probe(Point::Branch, *span) else { return };
        let always = Expr::boolean(true, *span);
        arms.iter_mut().for_each(|(_, body)| body.push(count(none, always.clone(), -1)));
        checked.push(count(none, always, 1));
    }
}

fn count(probe: ProbeId, when: Expr, by: i64) -> Statement {
    Statement { span: when.span, kind: StatementKind::Count(Count { probe, when, by }) }
}
