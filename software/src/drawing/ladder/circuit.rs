//! Series-parallel reduction: from the wires between contacts to formulas over them.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::uncovered;
use crate::check::Checked;
use crate::drawing::{Drawing, ElementId, Kind, Link, Modifier, Point};
use crate::profile::Conventions;
use crate::syntax::Expr;

pub enum Front<'a> {
    Contact {
        operand: &'a Expr,
        is_negated: bool,
        position: Point,
    },
    /// Two or more, none of which is joined in the same way.
    Joined(Joint, Vec<Front<'a>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joint {
    Series,
    Parallel,
}

/// The left rail, where it stands among a part's sources.
pub const RAIL: Option<ElementId> = None;

pub struct Part<'a> {
    /// A coil, jump or label has none.
    pub front: Option<Front<'a>>,
    pub sources: BTreeSet<Option<ElementId>>,
}

pub struct Circuit<'a> {
    pub parts: BTreeMap<ElementId, Part<'a>>,
}

impl<'a> Front<'a> {
    fn join(self, joint: Joint, next: Front<'a>) -> Front<'a> {
        let mut parts = self.into_parts(joint);
        parts.extend(next.into_parts(joint));
        Front::Joined(joint, parts)
    }

    fn into_parts(self, joint: Joint) -> Vec<Front<'a>> {
        match self {
            Front::Joined(same, parts) if same == joint => parts,
            whole => vec![whole],
        }
    }

    /// From top to bottom, so that the code follows the drawing and not the order of its file.
    fn sort_branches(&mut self) {
        let Front::Joined(joint, parts) = self else { return };
        parts.iter_mut().for_each(Front::sort_branches);
        if *joint == Joint::Parallel {
            parts.sort_by(|a, b| a.start().y.total_cmp(&b.start().y));
        }
    }

    fn start(&self) -> Point {
        match self {
            Front::Contact { position, .. } => *position,
            Front::Joined(_, parts) => parts[0].start(),
        }
    }
}

impl<'a> Circuit<'a> {
    pub fn reduced(
        drawing: &'a Drawing,
        schedule: &[ElementId],
        conventions: &Conventions,
    ) -> Checked<Self> {
        let mut circuit = Circuit::of(drawing, schedule, conventions)?;
        while circuit.merge_parallel() | circuit.merge_series() {}
        circuit.parts.values_mut().flat_map(|part| &mut part.front).for_each(Front::sort_branches);
        Ok(circuit)
    }

    /// The parts that lead to something in `schedule`.
    fn of(
        drawing: &'a Drawing,
        schedule: &[ElementId],
        conventions: &Conventions,
    ) -> Checked<Self> {
        let (mut parts, mut pending) = (BTreeMap::new(), schedule.to_vec());
        while let Some(id) = pending.pop() {
            if parts.contains_key(&id) {
                continue;
            }
            let element = &drawing.elements[id];
            let front = match &element.kind {
                Kind::Contact(operand, modifier @ (Modifier::Plain | Modifier::Negated)) => {
                    let is_negated = *modifier == Modifier::Negated;
                    Some(Front::Contact { operand, is_negated, position: element.position })
                }
                Kind::Coil(..) | Kind::Jump(_) | Kind::Label(_) | Kind::Return => None,
                _ => return uncovered(element.span, "blocks, variables and edges"),
            };
            let sources = sources(drawing, &element.links, conventions)?;
            pending.extend(sources.iter().flatten());
            parts.insert(id, Part { front, sources });
        }
        Ok(Circuit { parts })
    }

    fn readers(&self) -> FxHashMap<Option<ElementId>, Vec<ElementId>> {
        let mut readers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (&id, part) in &self.parts {
            part.sources.iter().for_each(|&source| readers.entry(source).or_default().push(id));
        }
        readers
    }

    /// Joins the fronts that lie between the same two points.
    fn merge_parallel(&mut self) -> bool {
        let (readers, mut first_between) = (self.readers(), FxHashMap::default());
        let mut twins = Vec::new();
        for (&id, part) in self.parts.iter().filter(|(_, part)| part.front.is_some()) {
            let first = *first_between.entry((&part.sources, readers.get(&Some(id)))).or_insert(id);
            twins.extend((first != id).then_some((first, id)));
        }
        for &(first, twin) in &twins {
            let other = self.parts.remove(&twin).and_then(|part| part.front);
            self.parts.entry(first).and_modify(|part| {
                part.front = part
                    .front
                    .take()
                    .zip(other)
                    .map(|(own, other)| own.join(Joint::Parallel, other));
            });
        }
        let gone: FxHashSet<_> = twins.iter().map(|&(_, twin)| Some(twin)).collect();
        self.parts.values_mut().for_each(|part| part.sources.retain(|each| !gone.contains(each)));
        !twins.is_empty()
    }

    /// Joins each front with the one before it, if nothing branches off between them.
    fn merge_series(&mut self) -> bool {
        let (readers, before) = (self.readers(), self.parts.len());
        for id in self.parts.keys().copied().collect::<Vec<_>>() {
            while let Some(part) = self.parts.get(&id).filter(|part| part.front.is_some())
                && let (1, Some(&Some(source))) = (part.sources.len(), part.sources.first())
                && readers[&Some(source)].len() == 1
                && let Some(Part { front, sources }) = self.parts.remove(&source)
                && let Some(part) = self.parts.get_mut(&id)
            {
                let front =
                    front.zip(part.front.take()).map(|(first, own)| first.join(Joint::Series, own));
                *part = Part { front, sources };
            }
        }
        self.parts.len() < before
    }
}

/// Looks through coils, as coils in series act like coils in parallel.
fn sources(
    drawing: &Drawing,
    links: &[Link],
    conventions: &Conventions,
) -> Checked<BTreeSet<Option<ElementId>>> {
    let (mut sources, mut seen, mut pending) =
        (BTreeSet::new(), FxHashSet::default(), links.to_vec());
    while let Some(link) = pending.pop() {
        let element = &drawing.elements[link.from];
        match element.kind {
            Kind::Coil(..)
                if conventions.coils_pass_on_a_conjunction && element.links.len() > 1 =>
            {
                return uncovered(element.span, "branches that join at a coil in series");
            }
            Kind::Coil(..) | Kind::Junction if !seen.insert(link.from) => {}
            Kind::Coil(..) | Kind::Junction => pending.extend(&element.links),
            Kind::LeftRail => _ = sources.insert(RAIL),
            _ => _ = sources.insert(Some(link.from)),
        }
    }
    Ok(sources)
}
