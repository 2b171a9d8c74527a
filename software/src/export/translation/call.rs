//! Calls. The standard has no actions outside charts, so those of the POU itself are copied in.

use plcbip_components::{Binary, Span, Type};

use super::text::{indicator, standard_form};
use super::{Frame, Translation};
use crate::check::Checked;
use crate::export::plain::{Call, Statement, Term};
use crate::typed::{self, Expr, Instance, Interface, LocalId};

impl Translation<'_, '_> {
    pub(super) fn call(&mut self, call: &typed::Call, span: Span) -> Checked<()> {
        let interface = self.catalogue.project.interface(call.routine.pou, span)?;
        let outer = std::mem::take(&mut self.received);
        match &call.instance {
            Instance::Own => self.own_action(call, &interface)?,
            Instance::None => {
                let mut plain = self.with_references(String::new(), call, &interface, span)?;
                self.pass_to_function(&mut plain, call, &interface)?;
                if let Some((id, value)) = interface.result.zip(self.built_in(&plain, call)) {
                    let kept = self.scratch(&interface.variables[id].datum.ty);
                    self.statements.push(Statement::Assign(kept.clone(), value));
                    self.received.insert(id, kept);
                    self.all(&call.outputs)?;
                } else {
                    plain.callee = self.catalogue.pou_name(call.routine.pou);
                    self.finish(plain, call, &interface)?;
                }
            }
            Instance::At(place) => {
                let callee = self.pinned_path(place, span)?;
                let mut plain = self.with_references(callee, call, &interface, span)?;
                self.pass_to_block(&mut plain, call, &interface)?;
                self.finish(plain, call, &interface)?;
            }
        }
        self.received = outer;
        Ok(())
    }

    /// The value of a call, if the callee only stands for a built-in function or operator.
    fn built_in(&mut self, plain: &Call, call: &typed::Call) -> Option<Term> {
        let callee = Some(&self.catalogue.project.pous[call.routine.pou]);
        let name = callee.filter(|entry| entry.is_standard)?.syntax.name.name.clone();
        // A literal's type is in the name of the function that it is passed to.
        let arguments: Vec<_> = plain.inputs.iter().map(|(_, value)| value.clone()).collect();
        match &arguments[..] {
            [left, right] if name.is("__ORDER") => {
                let is_less = self.operand(indicator(left, Binary::Less, right), &Type::DINT);
                Some(indicator(left, Binary::Greater, right).with(Binary::Subtract, is_less))
            }
            _ => standard_form(&name, &arguments),
        }
    }

    fn member_name(&mut self, interface: &Interface, id: LocalId) -> String {
        self.catalogue.names.legal(&interface.variables[id].name)
    }

    fn own_action(&mut self, call: &typed::Call, interface: &Interface) -> Checked<()> {
        for (id, value) in &call.inputs {
            let store = Statement::Assign(self.member_name(interface, *id), self.term(value)?);
            self.statements.push(store);
        }
        let code = self.code.clone();
        let caller =
            std::mem::replace(&mut self.frame, Frame { is_action: true, ..Frame::default() });
        self.all(call.routine.action.map_or(&[][..], |action| &code.actions[action]))?;
        let action = std::mem::replace(&mut self.frame, caller);
        self.statements.extend(action.exit.map(Statement::Label));
        if !call.outputs.is_empty() {
            let own = interface.variables.indices().map(|id| (id, self.member_name(interface, id)));
            self.received = own.collect();
        }
        self.all(&call.outputs)
    }

    fn with_references(
        &mut self,
        callee: String,
        call: &typed::Call,
        interface: &Interface,
        span: Span,
    ) -> Checked<Call> {
        let mut inputs = Vec::new();
        for (id, place) in &call.references {
            inputs.push((
                self.member_name(interface, *id),
                Term::Path(self.pinned_path(place, span)?),
            ));
        }
        Ok(Call { callee, inputs, ..Call::default() })
    }

    fn pass_to_function(
        &mut self,
        plain: &mut Call,
        call: &typed::Call,
        interface: &Interface,
    ) -> Checked<()> {
        for (position, (id, value)) in call.inputs.iter().enumerate() {
            let mut later = call.inputs[position + 1..].iter().map(|(_, later)| later);
            let term = self.term(value)?;
            let term = match later.any(Expr::has_effects) {
                true => self.kept(term, &value.ty),
                false => self.operand(term, &value.ty),
            };
            plain.inputs.push((self.member_name(interface, *id), term.untyped()));
        }
        Ok(())
    }

    /// A block's inputs are stored one by one, so a later one can read an earlier one. Where one
    /// needs statements, they are therefore all assigned before the call.
    fn pass_to_block(
        &mut self,
        plain: &mut Call,
        call: &typed::Call,
        interface: &Interface,
    ) -> Checked<()> {
        let mut inputs = Vec::new();
        for (id, value) in &call.inputs {
            let (first, term) = self.apart(|translation| translation.term(value))?;
            inputs.push((first, self.member_name(interface, *id), term.untyped()));
        }
        let is_apart = self.is_il() || inputs.iter().any(|(first, ..)| !first.is_empty());
        for (first, name, term) in inputs {
            self.statements.extend(first);
            match is_apart {
                true => self
                    .statements
                    .push(Statement::Assign(format!("{}.{name}", plain.callee), term)),
                false => plain.inputs.push((name, term)),
            }
        }
        if let Some(action) = call.routine.action {
            let selector =
                format!("{}.{}", plain.callee, self.catalogue.selector(call.routine.pou));
            self.statements.push(Statement::Assign(selector, Term::word(action + 1)));
        }
        Ok(())
    }

    /// Adds the call, and then what reads its outputs.
    fn finish(
        &mut self,
        mut plain: Call,
        call: &typed::Call,
        interface: &Interface,
    ) -> Checked<()> {
        self.catalogue.note_call(call.routine);
        self.catalogue.draft(self.pou).callees.insert(call.routine.pou);
        for (id, variable) in interface.variables.iter_enumerated() {
            let name = self.member_name(interface, id);
            if Some(id) == interface.result {
                plain.result = Some(self.scratch(&variable.datum.ty));
                self.received.extend(plain.result.clone().map(|kept| (id, kept)));
            } else if call.outputs.iter().any(|output| reads_output(output, id)) {
                let kept = self.scratch(&variable.datum.ty);
                plain.outputs.push((name, kept.clone()));
                self.received.insert(id, kept);
            }
        }
        self.statements.push(Statement::Call(plain));
        self.all(&call.outputs)
    }
}

fn reads_output(statement: &typed::Statement, id: LocalId) -> bool {
    let typed::StatementKind::Assign(_, value) = &statement.kind else { return false };
    value.contains(&mut |part| match &*part.kind {
        typed::ExprKind::Load(place) => place.root == typed::Root::Callee(id),
        typed::ExprKind::After(first, _) => first.iter().any(|each| reads_output(each, id)),
        _ => false,
    })
}
