//! The `platform` section.

mod assembly;

use plcbip_components::{Diagnostic, Span, Time};
use plcbip_platform::{Class, Preemption, Times};
use plcbip_software::syntax::{self, Ident};

use super::Loader;
use super::software::Software;
use crate::yaml::Node;

const KEYS: [&str; 5] = ["cycle", "execution", "tick", "preempt", "interrupts"];
const INTERRUPT_KEYS: [&str; 8] =
    ["name", "handler", "class", "priority", "when", "every", "any", "limit"];
pub const DEFAULT_CYCLE: Time = Time::millis(10);

/// How many ticks one cycle may have.
const TICK_LIMIT: i64 = 1_000_000;

#[derive(Default)]
pub struct PlatformSection {
    cycle: Option<(Time, Span)>,
    execution: Option<(Time, Span)>,
    tick: Option<(Time, Span)>,
    preemption: Preemption,
    pub interrupts: Vec<InterruptEntry>,
}

pub struct InterruptEntry {
    name: Ident,
    pub handler: Ident,
    class: Class,
    priority: i128,
    trigger: Trigger,
}

enum Trigger {
    When(syntax::Expr),
    Every(Time, Span),
    Any(u32),
}

impl Loader {
    pub(super) fn platform_section(&mut self, node: Option<&Node>) -> PlatformSection {
        let Some(node) = node else { return PlatformSection::default() };
        self.check_keys(node, &KEYS);
        let preemptions =
            [("anywhere", Preemption::Anywhere), ("between_scans", Preemption::BetweenScans)];
        let mut section = PlatformSection {
            cycle: node.get("cycle").and_then(|node| self.period(node)),
            execution: node
                .get("execution")
                .and_then(|node| Some((self.duration(node)?, node.span))),
            tick: node.get("tick").and_then(|node| self.period(node)),
            preemption: node
                .get("preempt")
                .and_then(|node| self.word(node, &preemptions))
                .unwrap_or_default(),
            interrupts: Vec::new(),
        };
        for item in node.get("interrupts").map_or(&[][..], Node::items) {
            match self.interrupt(item) {
                Some(entry)
                    if section
                        .interrupts
                        .iter()
                        .any(|known| known.name.name == entry.name.name) =>
                {
                    self.report(Diagnostic::error(
                        entry.name.span,
                        format!("there are two interrupts `{}`", entry.name.name),
                    ));
                }
                entry => section.interrupts.extend(entry),
            }
        }
        section
    }

    pub(super) fn period(&mut self, node: &Node) -> Option<(Time, Span)> {
        let time = self.duration(node)?;
        if time == Time::ZERO {
            self.refuse(node.span, "this time must be more than zero")
        } else {
            Some((time, node.span))
        }
    }

    fn interrupt(&mut self, node: &Node) -> Option<InterruptEntry> {
        self.check_keys(node, &INTERRUPT_KEYS);
        let handler = self.required(node, "handler").and_then(|node| self.ident(node))?;
        let is_any = node.get("any").map_or(Some(false), |node| self.flag(node))?;
        let (trigger, usual_class) = match (node.get("when"), node.get("every"), is_any) {
            (Some(when), None, false) => (Trigger::When(self.expression(when)?), Class::Io),
            (None, Some(every), false) => {
                (Trigger::Every(self.period(every)?.0, every.span), Class::Time)
            }
            (None, None, true) => (
                Trigger::Any(
                    node.get("limit").map_or(Some(1), |node| self.number::<u16>(node))?.into(),
                ),
                Class::Communication,
            ),
            _ => {
                return self.refuse(
                    node.span,
                    "an interrupt needs exactly one of `when`, `every` and `any: true`",
                );
            }
        };
        if let Some(limit) = node.get("limit").filter(|_| !is_any) {
            return self.refuse(limit.span, "`limit` goes with `any: true`");
        }
        let classes =
            [("communication", Class::Communication), ("io", Class::Io), ("time", Class::Time)];
        Some(InterruptEntry {
            name: node.get("name").map_or(Some(handler.clone()), |node| self.ident(node))?,
            class: node.get("class").map_or(Some(usual_class), |node| self.word(node, &classes))?,
            priority: node.get("priority").map_or(Some(0), |node| self.number(node))?,
            handler,
            trigger,
        })
    }

    pub(super) fn timing(
        &mut self,
        section: &PlatformSection,
        software: Option<&Software>,
    ) -> Times {
        let tasks = software
            .iter()
            .flat_map(|software| &software.deployment.tasks)
            .filter(|task| task.single.is_none());
        let intervals: Vec<_> =
            tasks.clone().filter_map(|task| Some((task.interval?, task.name.span))).collect();
        let of_tasks = intervals.iter().map(|(interval, _)| *interval).reduce(Time::gcd);
        let cycle = section.cycle.map(|(cycle, _)| cycle).or(of_tasks).unwrap_or(DEFAULT_CYCLE);
        if tasks.count() > 1 {
            self.check_multiples(&intervals, cycle, "cycle");
        }
        let periods = section.interrupts.iter().filter_map(|each| {
            if let Trigger::Every(period, span) = each.trigger {
                Some((period, span))
            } else {
                None
            }
        });
        let mut times: Vec<_> =
            section.cycle.into_iter().chain(section.execution).chain(periods).collect();
        if let (None, Some(_), Some((_, span))) = (section.cycle, software, section.tick) {
            times.push((cycle, span));
        }
        let tick = section.tick.map_or_else(
            || times.iter().fold(cycle, |tick, (time, _)| tick.gcd(*time)),
            |(tick, _)| tick,
        );
        self.check_multiples(&times, tick, "tick");
        if let Some((_, span)) = section
            .tick
            .or(times.last().copied())
            .filter(|_| software.is_some() && cycle.0 / tick.0 > TICK_LIMIT)
        {
            self.report(
                Diagnostic::error(
                    span,
                    format!("with a tick of {tick}, a cycle has more than {TICK_LIMIT} ticks"),
                )
                .hint("round the times of this section"),
            );
        }
        if let Some((_, span)) = section.execution.filter(|(execution, _)| *execution > cycle) {
            self.report(Diagnostic::error(
                span,
                format!("the execution time is longer than the cycle of {cycle}"),
            ));
        }
        if let (None, Some(interrupt)) = (software, section.interrupts.first()) {
            self.report(Diagnostic::error(interrupt.handler.span, "an interrupt needs `software`"));
        }
        Times { cycle, tick, execution: section.execution.map_or(Time::ZERO, |(time, _)| time) }
    }

    fn check_multiples(&mut self, times: &[(Time, Span)], unit: Time, what: &str) {
        for (time, span) in times.iter().filter(|(time, _)| time.0 % unit.0 != 0) {
            self.report(Diagnostic::error(
                *span,
                format!("{time} is not a multiple of the {what}, which is {unit}"),
            ));
        }
    }
}
