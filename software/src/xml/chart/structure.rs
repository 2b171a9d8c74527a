//! Which steps a chart's transitions join, and the order in which both count as declared.

use indexmap::{IndexMap, IndexSet};
use plcbip_components::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Checked;
use crate::drawing::ElementId;
use crate::drawing::flow::SERIES_LIMIT;
use crate::xml::drawing::{Sheet, position};

#[derive(Default)]
pub struct Structure {
    /// Each with its action blocks.
    pub steps: IndexMap<ElementId, Vec<ElementId>>,
    pub transitions: IndexMap<ElementId, Ends>,
}

#[derive(Default)]
pub struct Ends {
    pub from: Vec<ElementId>,
    pub to: Vec<ElementId>,
}

/// Meets the elements in the order of the file, and from each follows the links upstream. That
/// is the order in which Beremiz finds a step's transitions and a transition's targets.
struct Walk<'a> {
    sheet: &'a Sheet<'a>,
    structure: Structure,
    exits: FxHashMap<ElementId, Vec<ElementId>>,
}

impl Structure {
    pub fn of(sheet: &Sheet, follows_links: bool) -> Checked<Structure> {
        let mut walk = Walk { sheet, structure: Structure::default(), exits: FxHashMap::default() };
        walk.all()?;
        let Walk { mut structure, exits, .. } = walk;
        let mut lefts = FxHashMap::default();
        for (&id, ends) in &structure.transitions {
            if ends.from.is_empty() || ends.to.is_empty() {
                return Err(sheet.nodes[id].error("a transition needs a step before and after it"));
            }
            lefts.insert(id, position(sheet.nodes[id].child("position"))?.x);
        }
        structure.steps.sort_keys();
        if follows_links {
            let reached = structure.depth_first(sheet, &exits)?;
            // A step that is never active must not be the last to say anything.
            structure.steps.sort_by_cached_key(|id, _| reached.get_index_of(id));
            structure.transitions.sort_by_cached_key(|id, _| reached.get_index_of(id));
        } else {
            structure
                .transitions
                .sort_by(|a, _, b, _| lefts[a].total_cmp(&lefts[b]).then(a.cmp(b)));
        }
        Ok(structure)
    }

    fn depth_first(
        &self,
        sheet: &Sheet,
        exits: &FxHashMap<ElementId, Vec<ElementId>>,
    ) -> Checked<IndexSet<ElementId>> {
        let (mut reached, mut pending) = (IndexSet::new(), Vec::new());
        for &step in self.steps.keys().rev() {
            pending.extend(sheet.nodes[step].flag("initialStep")?.then_some(step));
        }
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                let next = self.transitions.get(&id).map(|ends| &ends.to).or(exits.get(&id));
                pending.extend(next.into_iter().flatten().rev());
            }
        }
        Ok(reached)
    }
}

impl Walk<'_> {
    fn all(&mut self) -> Checked<()> {
        let nodes = &self.sheet.nodes;
        let steps = nodes.iter_enumerated().filter(|(_, node)| node.tag() == "step");
        let named: FxHashMap<Name, _> = steps
            .map(|(id, node)| (node.attribute("name").unwrap_or_default().into(), id))
            .collect();
        for (id, node) in nodes.iter_enumerated() {
            match node.tag() {
                "step" => self.step(id, 0)?,
                "transition" => self.transition(id, 0)?,
                "jumpStep" => {
                    let name = node.ident("targetName")?.name;
                    let target = named.get(&name).ok_or_else(|| {
                        let error = node.error(format!("there is no step `{name}`"));
                        error.suggest(name.as_str(), named.keys())
                    })?;
                    self.enter(id, *target, 0)?;
                }
                "actionBlock" => {
                    for step in self.upstream(id, "step", &[])? {
                        self.step(step, 0)?;
                        self.structure.steps[&step].push(id);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn step(&mut self, id: ElementId, depth: usize) -> Checked<()> {
        if self.structure.steps.contains_key(&id) {
            return Ok(());
        }
        if depth > SERIES_LIMIT {
            return Err(self.sheet.nodes[id].error("this chart is too long").hint("split it up"));
        }
        self.structure.steps.insert(id, Vec::new());
        self.enter(id, id, depth)
    }

    /// Makes `step` a target of the transitions above `id`, which is that step or a jump to it.
    fn enter(&mut self, id: ElementId, step: ElementId, depth: usize) -> Checked<()> {
        let between = ["selectionConvergence", "simultaneousDivergence"];
        for transition in self.upstream(id, "transition", &between)? {
            self.transition(transition, depth)?;
            self.structure.transitions[&transition].to.push(step);
        }
        Ok(())
    }

    fn transition(&mut self, id: ElementId, depth: usize) -> Checked<()> {
        if self.structure.transitions.contains_key(&id) {
            return Ok(());
        }
        let from =
            self.upstream(id, "step", &["selectionDivergence", "simultaneousConvergence"])?;
        self.structure.transitions.insert(id, Ends { from: from.clone(), to: Vec::new() });
        for step in from {
            self.step(step, depth + 1)?;
            self.exits.entry(step).or_default().push(id);
        }
        Ok(())
    }

    /// The elements with the tag `wanted` from which links lead to `id`, through those `between`.
    fn upstream(&self, id: ElementId, wanted: &str, between: &[&str]) -> Checked<Vec<ElementId>> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = self.sources(id)?;
        while let Some(source) = pending.pop() {
            match self.sheet.nodes[source].tag() {
                _ if !seen.insert(source) => {}
                tag if tag == wanted => found.push(source),
                "continuation" => pending.push(self.sheet.connector(self.sheet.nodes[source])?),
                tag if tag == "connector" || between.contains(&tag) => {
                    pending.extend(self.sources(source)?)
                }
                "macroStep" => return Err(self.sheet.nodes[source].unsupported("macro steps")),
                tag => {
                    let message = format!("expected a {wanted} before this, found `{tag}`");
                    return Err(self.sheet.nodes[id].error(message));
                }
            }
        }
        Ok(found)
    }

    /// From the last to the first.
    fn sources(&self, id: ElementId) -> Checked<Vec<ElementId>> {
        let connections = self.sheet.nodes[id].listed("connectionPointIn", "connection");
        let mut sources =
            connections.map(|each| self.sheet.source(each)).collect::<Checked<Vec<_>>>()?;
        sources.reverse();
        Ok(sources)
    }
}
