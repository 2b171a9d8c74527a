//! Rungs to the stack dialect of IL, by the translation that `verification/coq/LadderToIl.v` proves
//! correct. It follows the one for the semantics of IL, LD and SFC in the CertPLC framework.
//!
//! There a rung is a *front*, a formula over contacts, and a *rear*, a tree whose leaves are coils.
//! A drawing only has wires, so both are recovered by series-parallel reduction.

use std::collections::{BTreeMap, BTreeSet};

use plcbip_components::{Diagnostic, Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Drawing, ElementId, Kind, Link, Modifier, Point};
use crate::address::Address;
use crate::check::Checked;
use crate::profile::Conventions;
use crate::syntax::{Expr, ExprKind, Pou, Section, Variable};

/// The body of a POU in LD as stack IL, one instruction a line.
///
/// The error says what the translation does not cover: anything but plain and negated contacts,
/// coils, jumps and labels in series and parallel, or a rung that would mean something else in IL.
pub fn stack_il(
    pou: &Pou,
    conventions: &Conventions,
    address_of_global: &dyn Fn(&Name) -> Option<Address>,
) -> Result<String, Diagnostic> {
    let is_alone = pou.actions.is_empty() && pou.errors.is_empty();
    let Some(drawing) = pou.drawing.as_ref().filter(|_| is_alone) else {
        return uncovered(pou.name.span, "a POU that is not one ladder diagram");
    };
    let schedule = drawing.schedule(conventions)?;
    let mut circuit = Circuit::of(drawing, &schedule, conventions)?;
    while circuit.merge_parallel() | circuit.merge_series() {}
    circuit.parts.values_mut().flat_map(|part| &mut part.front).for_each(Front::sort_branches);
    let mut listing = Listing::new(&circuit, pou, drawing, &schedule, address_of_global)?;
    listing.rereads = conventions.contacts_are_read_for_each_coil;
    listing.all_rungs()?;
    Ok(listing.lines.iter().map(|line| format!("{line}\n")).collect())
}

fn uncovered<T>(span: Span, what: &str) -> Checked<T> {
    Err(Diagnostic::error(span, format!("the translation of rungs to IL does not cover {what}")))
}

enum Front<'a> {
    Contact {
        operand: &'a Expr,
        is_negated: bool,
        position: Point,
    },
    /// `AND` or `OR` over two or more, none of which is joined by the same operator.
    Joined(&'static str, Vec<Front<'a>>),
}

/// The left rail, where it stands among a part's sources.
const RAIL: Option<ElementId> = None;

struct Part<'a> {
    /// A coil, jump or label has none.
    front: Option<Front<'a>>,
    sources: BTreeSet<Option<ElementId>>,
}

struct Circuit<'a> {
    parts: BTreeMap<ElementId, Part<'a>>,
}

impl<'a> Front<'a> {
    fn join(self, operator: &'static str, next: Front<'a>) -> Front<'a> {
        let mut parts = self.into_parts(operator);
        parts.extend(next.into_parts(operator));
        Front::Joined(operator, parts)
    }

    fn into_parts(self, operator: &str) -> Vec<Front<'a>> {
        match self {
            Front::Joined(same, parts) if same == operator => parts,
            whole => vec![whole],
        }
    }

    /// From top to bottom, so that the code follows the drawing and not the order of its file.
    fn sort_branches(&mut self) {
        let Front::Joined(operator, parts) = self else { return };
        parts.iter_mut().for_each(Front::sort_branches);
        if *operator == "OR" {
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
                part.front = part.front.take().zip(other).map(|(own, other)| own.join("OR", other));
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
                let front = front.zip(part.front.take()).map(|(first, own)| first.join("AND", own));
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

/// The storage behind an operand.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    Named(Name),
    Located(Address),
    /// Of any structure or block. A block's member can have an address.
    Member,
}

impl Place {
    fn of(name: &Name, address: Option<Address>) -> Place {
        let fixed = address.filter(|address| !address.position.is_empty());
        fixed.map_or_else(|| Place::Named(name.clone()), Place::Located)
    }
}

struct Listing<'a> {
    circuit: &'a Circuit<'a>,
    drawing: &'a Drawing,
    /// What branches off each part, in the order in which the drawing runs.
    branches: FxHashMap<Option<ElementId>, Vec<ElementId>>,
    /// The coils, jumps and labels that are still to come.
    due: std::slice::Iter<'a, ElementId>,
    variables: FxHashMap<&'a Name, &'a Variable>,
    address_of_global: &'a dyn Fn(&Name) -> Option<Address>,
    /// What the present rung has written.
    written: FxHashSet<Place>,
    /// What the contacts between the rail and the present coil read.
    path: Vec<Place>,
    rereads: bool,
    lines: Vec<String>,
}

impl<'a> Listing<'a> {
    fn new(
        circuit: &'a Circuit,
        pou: &'a Pou,
        drawing: &'a Drawing,
        schedule: &'a [ElementId],
        address_of_global: &'a dyn Fn(&Name) -> Option<Address>,
    ) -> Checked<Self> {
        let (mut branches, mut seen) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for &end in schedule {
            let mut next = Some(end);
            while let Some(id) = next.filter(|&id| seen.insert(id)) {
                let sources = &circuit.parts[&id].sources;
                if sources.len() > 1 {
                    let what = "wires that are neither in series nor in parallel";
                    return uncovered(drawing.elements[id].span, what);
                }
                next = sources.first().copied().flatten();
                branches.entry(next).or_default().push(id);
            }
        }
        Ok(Listing {
            circuit,
            drawing,
            branches,
            due: schedule.iter(),
            variables: pou.variables.iter().map(|each| (&each.name.name, each)).collect(),
            address_of_global,
            written: FxHashSet::default(),
            path: Vec::new(),
            rereads: false,
            lines: Vec::new(),
        })
    }

    fn all_rungs(&mut self) -> Checked<()> {
        let (networks, mut begun) = (self.drawing.networks(), FxHashSet::default());
        for id in self.branches.remove(&RAIL).unwrap_or_default() {
            self.written.clear();
            self.path.clear();
            let element = &self.drawing.elements[id];
            // A network is evaluated as one, even if only a connector or a loose contact joins it.
            if !begun.insert(networks[id]) {
                return uncovered(element.span, "a network of several rungs");
            }
            match (&self.circuit.parts[&id].front, &element.kind) {
                (Some(front), _) => {
                    self.front(front)?;
                    self.rear(id, true)?;
                }
                (None, Kind::Label(name)) => self.end(id, format!("{}:", name.name))?,
                (None, Kind::Return) => self.end(id, "RET".to_owned())?,
                (None, _) => return uncovered(element.span, "a rung without a contact"),
            }
        }
        Ok(())
    }

    /// Pushes the value of a front.
    fn front(&mut self, front: &Front) -> Checked<()> {
        let Front::Joined(operator, parts) = front else { return self.combine("LD", front) };
        self.front(&parts[0])?;
        parts[1..].iter().try_for_each(|part| self.combine(operator, part))
    }

    /// Joins the top of the stack with a front. One contact needs no stack operator.
    fn combine(&mut self, operator: &str, front: &Front) -> Checked<()> {
        let Front::Contact { operand, is_negated, .. } = front else {
            self.front(front)?;
            self.lines.push(format!("{operator}s"));
            return Ok(());
        };
        let place = self.place(operand)?;
        if self.may_be_written(&place) {
            return uncovered(operand.span, "a contact that its own rung has written");
        }
        self.path.push(place);
        self.lines.push(format!(
            "{operator}{} {}",
            if *is_negated { "N" } else { "" },
            spelling(operand)
        ));
        Ok(())
    }

    /// Consumes the top of the stack, which is what flows out of `from`.
    fn rear(&mut self, from: ElementId, is_first: bool) -> Checked<()> {
        let branches = self.branches.remove(&Some(from)).unwrap_or_default();
        for (index, &id) in branches.iter().enumerate() {
            if index + 1 < branches.len() {
                self.lines.push("LPS".to_owned());
            }
            let depth = self.path.len();
            match &self.circuit.parts[&id].front {
                Some(front) => {
                    self.combine("AND", front)?;
                    self.rear(id, false)?;
                }
                None => self.output(id, is_first && branches.len() == 1)?,
            }
            self.path.truncate(depth);
        }
        Ok(())
    }

    fn output(&mut self, id: ElementId, is_alone: bool) -> Checked<()> {
        let element = &self.drawing.elements[id];
        let (operator, operand) = match &element.kind {
            Kind::Coil(operand, Modifier::Plain) => ("ST", operand),
            Kind::Coil(operand, Modifier::Negated) => ("STN", operand),
            Kind::Coil(operand, Modifier::Set) => ("SR", operand),
            Kind::Coil(operand, Modifier::Reset) => ("RS", operand),
            Kind::Jump(label) if is_alone => return self.end(id, format!("JMPC {}", label.name)),
            _ => return uncovered(element.span, "edges, returns, and jumps beside coils"),
        };
        if self.rereads && self.path.iter().any(|place| self.may_be_written(place)) {
            return uncovered(element.span, "a contact that its own rung has written");
        }
        self.written.insert(self.place(operand)?);
        self.end(id, format!("{operator} {}", spelling(operand)))
    }

    fn end(&mut self, id: ElementId, line: String) -> Checked<()> {
        if self.due.next() != Some(&id) {
            return uncovered(self.drawing.elements[id].span, "branches whose coils interleave");
        }
        self.lines.push(line);
        Ok(())
    }

    fn may_be_written(&self, place: &Place) -> bool {
        let has_alias = match place {
            Place::Named(_) => false,
            Place::Located(_) => self.written.contains(&Place::Member),
            Place::Member => self.written.iter().any(|each| matches!(each, Place::Located(_))),
        };
        has_alias || self.written.contains(place)
    }

    fn place(&self, operand: &Expr) -> Checked<Place> {
        let (mut path, mut is_member) = (operand, false);
        while let ExprKind::Member(whole, _) | ExprKind::Bit(whole, _) = &*path.kind {
            is_member |= matches!(*path.kind, ExprKind::Member(..));
            path = whole;
        }
        let place = match &*path.kind {
            ExprKind::Name(name) if let Some(own) = self.variables.get(name) => self.storage(own),
            // With a member, it could be a global variable list, which IL does not have.
            _ if path != operand => None,
            ExprKind::Name(name) => Some(self.global(name)),
            ExprKind::Address(text) => Address::parse(text.as_str()).map(Place::Located),
            _ => None,
        };
        match place {
            Some(_) if is_member => Ok(Place::Member),
            Some(place) => Ok(place),
            None => uncovered(path.span, "expressions, VAR_IN_OUT and parts of globals"),
        }
    }

    fn storage(&self, variable: &Variable) -> Option<Place> {
        let name = &variable.name.name;
        let address = variable.address.as_ref().and_then(|at| Address::parse(at.name.as_str()));
        match variable.section {
            Section::InOut => None,
            Section::External | Section::Global => Some(self.global(name)),
            _ => Some(Place::of(name, address)),
        }
    }

    fn global(&self, name: &Name) -> Place {
        Place::of(name, (self.address_of_global)(name))
    }
}

/// The text of an operand that has a place.
fn spelling(operand: &Expr) -> String {
    match &*operand.kind {
        ExprKind::Member(whole, member) => format!("{}.{}", spelling(whole), member.name),
        ExprKind::Bit(whole, bit) => format!("{}.{bit}", spelling(whole)),
        ExprKind::Name(name) | ExprKind::Address(name) => name.to_string(),
        _ => unreachable!("`place` has refused all else"),
    }
}
