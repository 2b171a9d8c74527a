//! Joining software, platform and environment into one system.

use plcbip_components::{Diagnostic, Expr, Name, Span, Timebase};
use plcbip_connectors::{Cycle, InteractionId, Priorities, Rule, Timing};
use plcbip_platform::{Class, Controller, Interrupt, Preemption, Source, Times};
use plcbip_software::automaton::{self, Outline, Thread};
use plcbip_software::check::Permits;
use plcbip_software::graph::Graph;
use plcbip_software::{Checker, preemption, syntax};
use rustc_hash::FxHashSet;

use super::{PlatformSection, Trigger};
use crate::load::Loader;
use crate::load::environment::Wiring;
use crate::load::software::Lowered;

impl Loader {
    pub(in crate::load) fn assemble(
        &mut self,
        software: Option<Lowered>,
        section: &PlatformSection,
        times: &Times,
        wiring: Wiring,
        mut rules: Vec<Rule<InteractionId>>,
    ) {
        if self.system.timing != Timing::Untimed {
            let controller =
                software.map(|software| self.controller(software, section, times, wiring));
            rules.extend(plcbip_platform::assemble(&mut self.system, times, controller));
        }
        match Priorities::new(self.system.interactions.len(), rules) {
            Ok(priorities) => self.system.priorities = priorities,
            Err(Cycle { interactions, span }) => {
                let around = interactions.iter().chain(interactions.first());
                let names: Vec<_> = around
                    .map(|id| self.system.interactions[*id].connector.name.as_str())
                    .collect();
                self.report(Diagnostic::error(
                    span,
                    format!("the priorities form a cycle: {}", names.join(" < ")),
                ));
            }
        }
        self.warn_of_idle_ports();
    }

    fn controller(
        &mut self,
        software: Lowered,
        section: &PlatformSection,
        times: &Times,
        wiring: Wiring,
    ) -> Controller {
        let Lowered { deployment, mut main, handlers, granularity } = software;
        let (names, mut graphs): (Vec<Name>, Vec<Graph>) = handlers.into_iter().unzip();
        let sources: Vec<_> =
            section.interrupts.iter().map(|entry| self.source(&entry.trigger, times)).collect();
        if section.preemption == Preemption::Anywhere && !graphs.is_empty() {
            let race = self.system.properties.position(|property| property.name.is("no_race"));
            let edges: Vec<_> = sources.iter().filter_map(Source::condition).collect();
            preemption::split(&mut self.system, &mut main, &mut graphs, &edges, race);
        }
        let mut thread = |name: &Name, graph, ports| {
            let program = deployment.programs().find(|program| program.name.name == *name);
            let type_name = program.map_or(name, |program| &program.type_name).clone();
            automaton::build(
                &mut self.system,
                graph,
                Outline {
                    name: name.clone(),
                    type_name,
                    ports,
                    granularity,
                    sources: &self.sources,
                },
            )
        };
        let main = thread(&deployment.name, main, ["startCyc", "finishCyc"]);
        let threads: Vec<(&Name, Thread)> = names
            .iter()
            .zip(graphs)
            .map(|(name, graph)| (name, thread(name, graph, ["call", "ret"])))
            .collect();
        let singles =
            deployment.tasks.iter().filter_map(|task| Some((task, task.single.as_ref()?)));
        let (of_scenario, of_tasks) = threads.split_at(threads.len() - singles.clone().count());
        let mut interrupts = Vec::new();
        for (entry, source) in section.interrupts.iter().zip(sources) {
            let handler = of_scenario
                .iter()
                .find(|(name, _)| **name == entry.handler.name)
                .map(|(_, thread)| thread.clone());
            interrupts.extend(handler.map(|handler| Interrupt {
                name: entry.name.name.clone(),
                class: entry.class,
                priority: entry.priority,
                source,
                handler,
            }));
        }
        for ((task, single), (name, handler)) in singles.zip(of_tasks) {
            let source =
                Source::Edge { condition: self.edge_condition(single, times), fires_at_once: true };
            interrupts.push(Interrupt {
                name: (*name).clone(),
                class: Class::Io,
                priority: task.priority,
                source,
                handler: handler.clone(),
            });
        }
        Controller {
            main,
            interrupts,
            preemption: section.preemption,
            at_start: wiring.at_start,
            at_finish: wiring.at_finish,
        }
    }

    fn source(&mut self, trigger: &Trigger, times: &Times) -> Source {
        match trigger {
            Trigger::When(condition) => Source::Edge {
                condition: self.edge_condition(condition, times),
                fires_at_once: false,
            },
            Trigger::Every(period, _) => Source::Every(*period),
            Trigger::Any(limit) => Source::Any(*limit),
        }
    }

    fn edge_condition(&mut self, condition: &syntax::Expr, times: &Times) -> Expr {
        let scopes = [&self.scope, &Loader::time_names(times.tick, Timebase::Wall)];
        let checked = Checker::of_scenario(
            &mut self.project,
            &scopes,
            Permits { globals: true, ..Permits::default() },
        )
        .condition(condition);
        self.keep(checked).and_then(|checked| self.guard(&checked)).unwrap_or(Expr::FALSE)
    }

    /// Warns once for each port of a type that some instance leaves without a connector.
    fn warn_of_idle_ports(&mut self) {
        let mut named = FxHashSet::default();
        for interaction in &self.system.interactions {
            interaction.connector.for_each_port(&mut |port| named.extend([(port.atom, port.port)]));
        }
        for (id, atom) in
            self.system.atoms.iter_enumerated().filter(|(_, atom)| atom.span != Span::NOWHERE)
        {
            for (port, declared) in
                atom.ports.iter_enumerated().filter(|(port, _)| !named.contains(&(id, *port)))
            {
                let name = self.system.port_name(plcbip_connectors::PortRef { atom: id, port });
                self.project.diagnostics.push(Diagnostic::warning(
                    declared.span,
                    format!("no connector names `{name}`, so it never fires"),
                ));
            }
        }
    }
}
