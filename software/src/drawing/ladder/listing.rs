//! The lines of IL for a reduced circuit, unless they would mean something else than the drawing.

use plcbip_components::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Front, Joint, RAIL};
use super::uncovered;
use crate::address::Address;
use crate::check::Checked;
use crate::drawing::{Drawing, ElementId, Kind, Modifier};
use crate::profile::Conventions;
use crate::syntax::{Expr, ExprKind, Pou, Section, Variable};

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

pub struct Listing<'a> {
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
    pub fn new(
        circuit: &'a Circuit,
        pou: &'a Pou,
        drawing: &'a Drawing,
        schedule: &'a [ElementId],
        conventions: &Conventions,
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
            rereads: conventions.contacts_are_read_for_each_coil,
            lines: Vec::new(),
        })
    }

    pub fn all_rungs(mut self) -> Checked<String> {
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
        Ok(self.lines.iter().map(|line| format!("{line}\n")).collect())
    }

    /// Pushes the value of a front.
    fn front(&mut self, front: &Front) -> Checked<()> {
        let Front::Joined(joint, parts) = front else { return self.combine("LD", front) };
        self.front(&parts[0])?;
        let operator = match joint {
            Joint::Series => "AND",
            Joint::Parallel => "OR",
        };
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
