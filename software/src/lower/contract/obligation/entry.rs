//! The state in which the call begins: any values of the variables' types, at any time.

use std::collections::BTreeMap;
use std::sync::Arc;

use plcbip_components::{self as flat, Content, Name, Operation, Scalar, Slot, Span, Time, Type};

use crate::check::Checked;
use crate::graph::Node;
use crate::lower::Lowering;
use crate::lower::contract::Footprint;
use crate::lower::contract::cells::{read_first, read_slots, written_slots};
use crate::lower::contract::evidence::{Shown, VALUE_LIMIT};
use crate::lower::contract::freedom::LATEST;
use crate::syntax::{PouKind, Section};
use crate::typed::{Call, Datum, Instance, Interface, Place, PouId, Root, Routine, Storage};

/// A variable whose value at the call is not known.
struct Unknown {
    name: Name,
    root: Root,
    slot: Slot,
    ty: Type,
}

impl Lowering<'_> {
    pub(super) fn one_call(&mut self, pou: PouId, span: Span) -> Checked<()> {
        let interface = self.project.interface(pou, span)?;
        let (call, mut unknowns) = self.call_of(pou, &interface, span)?;
        let ((), mut nodes) = self.apart(|lowering| {
            for axiom in lowering.axioms(true) {
                lowering.enter_axiom(&axiom);
                lowering.assume(&axiom.clause.expr);
            }
            lowering.call(&call, span);
        });
        if self.is_abandoned {
            return Ok(());
        }
        let own = self.project.pous[pou].instance.filter(|_| interface.kind == PouKind::Program);
        let mut globals: Vec<_> =
            self.project.slots.keys().copied().filter(|id| Some(*id) != own).collect();
        globals.sort();
        for &id in &globals {
            let (global, slot) = (&self.project.globals[id], self.project.slots[&id]);
            let (name, ty) = (global.name.clone(), global.datum.ty.clone());
            unknowns.extend((!global.is_constant).then_some(Unknown {
                name,
                root: Root::Global(id),
                slot,
                ty,
            }));
        }
        let writes = std::mem::take(&mut self.proof().writes);
        self.stop_time(&mut nodes);
        self.begin_anywhere(&unknowns, &nodes);
        self.show_beginning(&unknowns, &nodes, &writes);
        self.nodes.extend(nodes);
        self.project.footprints.insert(pou, Arc::new(Footprint { writes, globals }));
        Ok(())
    }

    /// A call with variables of its own, the inputs first.
    fn call_of(
        &mut self,
        pou: PouId,
        interface: &Interface,
        span: Span,
    ) -> Checked<(Call, Vec<Unknown>)> {
        let instance = match interface.kind {
            PouKind::Function => None,
            PouKind::FunctionBlock => {
                Some(self.allocate(interface.name.clone(), &interface.instance, None))
            }
            PouKind::Program => {
                let id = self.project.sole_instance(pou, span)?;
                Some(self.global(id))
            }
        };
        let at = |slot, datum: &Datum| Place::new(Root::Slot(slot), datum.ty.clone());
        let whole =
            instance.map_or(Instance::None, |slot| Instance::At(at(slot, &interface.instance)));
        let (mut call, mut unknowns) =
            (Call::new(Routine { pou, action: None }, whole), Vec::new());
        let mut variables: Vec<_> = interface.variables.iter_enumerated().collect();
        variables.sort_by_key(|(_, variable)| variable.section != Section::Input);
        for (id, variable) in variables {
            let (name, datum) = (variable.name.clone(), &variable.datum);
            let slot = match (variable.storage, instance, &interface.instance.ty) {
                (Storage::Field(position), Some(first), Type::Record(record)) => {
                    first + record.fields[position].offset as usize
                }
                (Storage::Reference, ..) => {
                    let slot = self.allocate(name.clone(), datum, None);
                    call.references.push((id, at(slot, datum)));
                    slot
                }
                (Storage::Call, ..) if variable.section == Section::Input => {
                    let slot = self.allocate(name.clone(), datum, None);
                    call.inputs.push((id, at(slot, datum).load(span)));
                    slot
                }
                _ => continue,
            };
            unknowns.push(Unknown { name, root: Root::Local(id), slot, ty: datum.ty.clone() });
        }
        Ok((call, unknowns))
    }

    /// Notes the variables that the body of the POU under proof writes.
    pub(in crate::lower::contract) fn note_writes(&mut self, body: &[Node]) {
        let Some(interface) = self.frame.pou.as_ref().filter(|_| self.is_subject()) else { return };
        let globals = self.project.slots.iter().map(|(id, slot)| {
            (*slot, (Root::Global(*id), self.project.globals[*id].datum.ty.size()))
        });
        let mut variables: BTreeMap<_, _> = globals.collect();
        for (id, variable) in interface.variables.iter_enumerated() {
            let size = variable.datum.ty.size();
            if size > 0 && !matches!(variable.storage, Storage::Global(_)) {
                variables.insert(self.frame.locals[id].slot, (Root::Local(id), size));
            }
        }
        let mut slots = Vec::from_iter(written_slots(body));
        slots.sort();
        let part = |slot: Slot| {
            let (first, (root, size)) = variables.range(..=slot).next_back()?;
            Some((*root, slot.raw() - first.raw())).filter(|(_, offset)| offset < size)
        };
        self.proof().writes = slots.into_iter().filter_map(part).collect();
    }

    /// No time passes during a call, so each clock becomes a plain variable that holds its age.
    fn stop_time(&mut self, nodes: &mut [Node]) {
        fn rewrite(expr: &mut flat::Expr, now: Slot) {
            expr.for_each_operand_mut(|operand| rewrite(operand, now));
            match expr {
                flat::Expr::Now(_) => *expr = flat::Expr::load(now),
                flat::Expr::Age(_, clock) => *expr = flat::Expr::load(clock.clone()),
                _ => {}
            }
        }
        let now = self.proof().now;
        let timeless = |operation: &Operation| {
            let mut operation = match operation {
                Operation::Restart(_, clock) => {
                    Operation::Assign(clock.clone(), flat::Expr::Constant(0))
                }
                other => other.clone(),
            };
            operation.for_each_operand_mut(|operand| rewrite(operand, now));
            operation
        };
        for node in nodes {
            match node {
                Node::Do(operation, _) => *operation = timeless(operation),
                Node::Jump(condition, ..) => rewrite(condition, now),
                Node::Aside(action) => *action = action.with_operations(timeless),
                _ => {}
            }
        }
        for cell in &mut self.system.memory.cells {
            if let Content::Clock(_) = cell.content {
                cell.content = Content::Value(Scalar::I64);
            }
        }
    }

    /// Chooses all that the call reads.
    fn begin_anywhere(&mut self, unknowns: &[Unknown], call: &[Node]) {
        let (read, now, period) = (read_slots(call), self.proof().now, self.proof().period);
        for Unknown { slot, ty, .. } in unknowns {
            let slots = (0..ty.size() as usize).map(|offset| *slot + offset);
            self.forget(slots.filter(|slot| read.contains(slot)).map(flat::Place::from));
        }
        for (slot, bounds) in [(now, [0, LATEST]), (period, [1, Time::DAY.word()])] {
            if read.contains(&slot) {
                self.choose(slot.into(), Some(bounds));
            }
        }
    }

    /// Lets each property show the values from which the call begins, as far as it uses them.
    fn show_beginning(&mut self, unknowns: &[Unknown], call: &[Node], writes: &[(Root, u32)]) {
        let mut shown = vec![Shown::new("CUR_TIME()".to_owned(), self.proof().now, &Type::TIME)];
        let (read, written) =
            (read_slots(call), Vec::from_iter(writes.iter().map(|(root, _)| root)));
        for Unknown { name, root, slot, ty } in unknowns {
            let is_written = written.contains(&root);
            let spelled = |path: &str| match is_written {
                true => format!("\\old({name}{path})"),
                false => format!("{name}{path}"),
            };
            let parts = Shown::parts(&(*slot).into(), ty, spelled).into_iter();
            shown.extend(parts.filter(|part| read.contains(&part.place.slot)));
        }
        shown.truncate(VALUE_LIMIT);
        let used = read_first(call, shown.iter().map(|each| each.place.slot).collect());
        for each in shown.into_iter().filter(|each| used.contains(&each.place.slot)) {
            let (signal, slot) = self.signal_for(&each);
            self.copy_values(slot, each.place, &each.ty);
            for property in &mut self.system.properties {
                if property.signals.iter().all(|known| known.name != signal.name) {
                    property.signals.push(signal.clone());
                }
            }
        }
    }
}
