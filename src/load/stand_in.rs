//! Specs in a scenario: as components, and under `software.abstract` and `software.monitor`.

use std::sync::Arc;

use plcbip_components::{AlarmId, Diagnostic, Name, Span, Time, Type};
use plcbip_connectors::{Meaning, Member, Property, PropertyId};
use plcbip_software::check::Permits;
use plcbip_software::graph::Graph;
use plcbip_software::syntax::Ident;
use plcbip_software::{Binding, Checker, Lowering, Namespace};
use plcbip_specs::obligation;
use plcbip_specs::record::{Cycle, Implementation, Part, Spec};
use plcbip_specs::stand_in::{Block, Component, Presence};
use rustc_hash::FxHashSet;

use super::Loader;
use super::compound::Plant;
use super::software::{Lowered, SoftwareSection};
use crate::yaml::Node;

impl Loader {
    pub(super) fn described_component(
        &mut self,
        plant: &mut Plant,
        part: &Part,
        path: &Name,
        scopes: &[&Namespace],
    ) -> Option<Binding> {
        self.require_arguments(part).then_some(())?;
        let added = Component::add(
            &mut self.shelf.library,
            &mut self.system,
            part,
            path,
            scopes,
            plant.cycle,
        );
        let component = added.map_err(|errors| self.project.diagnostics.extend(errors)).ok()?;
        for span in &component.formulas {
            let warning = Diagnostic::warning(
                *span,
                "a component may put off for ever what this formula promises",
            );
            self.report(warning.hint("say under `environment.fair` what happens again and again"));
        }
        let binding = component.binding.clone();
        plant.described.push(component);
        Some(binding)
    }

    /// `at_finish` writes the outputs of the PLC.
    pub(super) fn free_spec_inputs(&mut self, plant: &Plant, at_finish: &[Member]) {
        let mut written = FxHashSet::default();
        at_finish
            .iter()
            .for_each(|member| member.action.for_each_write(&mut |slot| _ = written.insert(slot)));
        for component in &plant.described {
            let names = component.free_inputs(&mut self.system, &|slot| written.contains(&slot));
            if !names.is_empty() {
                let message =
                    format!("nothing writes `{}`, so any value is taken", names.join("`, `"));
                self.report(
                    Diagnostic::warning(component.span, message)
                        .hint("list it under `environment.outputs`"),
                );
            }
        }
    }

    pub(super) fn apply_specs(
        &mut self,
        node: Option<&Node>,
        section: &SoftwareSection,
        lowered: &mut Lowered,
        cycle: Time,
    ) {
        let before = self.evaluated_clauses(lowered);
        for (key, presence) in [("monitor", Presence::Beside), ("abstract", Presence::Instead)] {
            for (instance, spec) in self.entries(node.and_then(|node| node.get(key))) {
                if let Some(block) = self.block(instance, spec, section, presence) {
                    self.apply_spec(&block, lowered, cycle);
                }
            }
        }
        for lost in &before - &self.evaluated_clauses(lowered) {
            let Property { name, span, .. } = &self.system.properties[lost];
            let message = format!("`{name}` is not evaluated, since a spec stands in for its code");
            self.report(Diagnostic::warning(*span, message));
            self.shelf.unevaluated.push(lost);
        }
    }

    /// The properties of the contracts in the programs that run.
    fn evaluated_clauses(&self, lowered: &Lowered) -> FxHashSet<PropertyId> {
        let graphs = lowered.handlers.iter().map(|(_, graph)| graph).chain([&lowered.main]);
        let property = |alarm: AlarmId| match self.system.alarms[alarm].meaning {
            Meaning::Violation(property) => Some(property),
            _ => None,
        };
        graphs.flat_map(Graph::annotation_alarms).filter_map(property).collect()
    }

    fn apply_spec(&mut self, block: &Block, lowered: &mut Lowered, cycle: Time) -> Option<()> {
        if let Some((handler, _)) =
            lowered.handlers.iter().find(|(_, graph)| block.is_touched(&graph.nodes))
        {
            return self.refuse(
                block.part.name.span,
                format!("the handler `{handler}` uses this instance too"),
            );
        }
        let applied =
            block.apply(&mut self.shelf.library, &mut self.system, &mut lowered.main, cycle);
        let replacement = applied.map_err(|errors| self.project.diagnostics.extend(errors)).ok()?;
        if block.presence == Presence::Instead {
            let (targets, cycle) =
                (std::slice::from_ref(&replacement.instance), Cycle::fixed(cycle));
            self.project.diagnostics.extend(obligation::survey(
                &mut self.shelf.library,
                targets,
                cycle,
                &mut |_| {},
            ));
            self.shelf.stand_ins.push((replacement.instance, cycle));
            self.shelf.conditions.extend(replacement.conditions);
        }
        Some(())
    }

    /// Whatever code the spec names, it has to hold of the code that the instance runs.
    fn block(
        &mut self,
        key: &Node,
        node: &Node,
        section: &SoftwareSection,
        presence: Presence,
    ) -> Option<Block> {
        let (path, scopes) = (self.expression(key)?, [&self.scope]);
        let mut checker = Checker::of_scenario(
            &mut self.project,
            &scopes,
            Permits { globals: true, ..Permits::default() },
        );
        let found = checker
            .binding(&path, None)
            .and_then(|binding| Ok((binding, checker.spelling(&path)?)));
        let (Binding::Place(place), name) = self.keep(found)? else {
            return self.not_a_block(key.span);
        };
        let record = match &place.ty {
            Type::Record(record) if self.project.find_pou(&record.name).is_some() => record.clone(),
            _ => return self.not_a_block(key.span),
        };
        let context = self.context(Name::default(), None);
        let first =
            Lowering::new(&mut self.project, &mut self.system, context).locate(&place).fixed()?;
        let mut part = self.use_of_spec(Ident::new(name, key.span), node)?;
        if let Some(count) = &part.count {
            return self.refuse(count.span, "`count` belongs to a part");
        }
        let (project, specs) = (self.project_of(section.clone())?, &mut self.shelf.library.specs);
        let written = Spec::clone(&specs[part.spec]);
        let map = written.implementation.clone().map(|code| code.map).unwrap_or_default();
        let implementation =
            Some(Implementation { pou: Ident::new(record.name.clone(), key.span), map });
        part.spec = specs.push(Arc::new(Spec { project, implementation, ..written }));
        Some(Block { part, first, record, presence })
    }

    fn not_a_block<T>(&mut self, span: Span) -> Option<T> {
        self.refuse(span, "this is not an instance of a function block")
    }
}
