//! The blocks of a drawing: their calls, and what their outputs carry.

use plcbip_components::{Binary, Diagnostic, Type};

use super::flow::Flow;
use super::types::{is_operand, is_polymorphic};
use super::{Block, Element, ElementId, Kind, Link, Pin};
use crate::check::Checked;
use crate::syntax::{
    Argument, Call, Expr, ExprKind, Ident, Literal, Section, Statement, StatementKind, TypeKind,
    TypeSpec,
};

/// Stands for `ENO` among a block's outputs, since that pin need not be drawn.
const ENO: usize = usize::MAX;

impl<'a> Flow<'a> {
    /// Whether a block runs when an input of the block numbered `order` needs it.
    pub(super) fn runs_on_demand(&self, block: &Element, order: Option<u64>) -> bool {
        order.is_none()
            || (block.order.is_none() && !self.scope.conventions.numbered_blocks_wait_for_nothing)
    }

    pub(super) fn run(&mut self, id: ElementId) -> Checked<()> {
        let element = &self.drawing.elements[id];
        let Some(block) = element.block().filter(|_| self.started.insert(id)) else {
            return Ok(());
        };
        let is_unused = |pin: &Pin| pin.links.is_empty() || pin.name.name.is("EN");
        if block.instance.is_none()
            && !block.inputs.iter().all(|pin| pin.name.name.is("EN"))
            && block.inputs.iter().all(is_unused)
            && self.readers[id] == 0
        {
            return Ok(());
        }
        let mut arguments = self.arguments(id, block)?;
        arguments.extend(self.results(id, block)?);
        let callee = block.instance.clone().unwrap_or_else(|| block.type_name.to_expr());
        let call = Call { callee, arguments };
        match self.result_pin(block) {
            Some(pin) => self.hold_result(Link { from: id, pin }, call, block)?,
            None => self.emit(StatementKind::Call(call), block.type_name.span),
        }
        Ok(())
    }

    /// The calls that all inputs need come before any of their contacts is read.
    fn arguments(&mut self, id: ElementId, block: &'a Block) -> Checked<Vec<Argument>> {
        let order = self.drawing.elements[id].order;
        let pins: Vec<_> = block.inputs.iter().filter(|pin| !pin.links.is_empty()).collect();
        let known_before = self.kept.len();
        let mut edges = Vec::new();
        for pin in &pins {
            self.prepare_anew(&pin.links, order)?;
            let is_edge = matches!(pin.modifier, super::Modifier::Edge(_));
            edges.push(is_edge.then(|| self.pin_value(pin)).transpose()?);
        }
        let mut inputs = Vec::new();
        for (pin, edge) in pins.into_iter().zip(edges) {
            inputs.push((pin.name.clone(), edge.map_or_else(|| self.pin_value(pin), Ok)?));
        }
        // A branching point on a loop through this block holds what the block gave last time.
        if self.kept.len() > known_before && self.types.is_on_a_loop(id) {
            self.kept.clear();
        }
        self.type_literals(id, block, &mut inputs);
        let is_positional = self.has_numbered_pins(block);
        let is_open = |pin: &&Pin| pin.links.is_empty() && !pin.name.name.is("EN");
        if let Some(pin) = block.inputs.iter().find(is_open).filter(|_| is_positional) {
            return Err(Diagnostic::error(pin.name.span, "no wire leads to this input"));
        }
        let argument = |(name, value): (Ident, Expr)| match is_positional && !name.name.is("EN") {
            true => Argument::Positional(value),
            false => Argument::Input(name, value),
        };
        Ok(inputs.into_iter().map(argument).collect())
    }

    fn pin_value(&mut self, pin: &Pin) -> Checked<Expr> {
        let value = self.read(&pin.links, pin.name.span)?;
        Ok(self.modified(value, pin.modifier))
    }

    /// CODESYS names the pins of all operators `In1`, `In2` and so on.
    fn has_numbered_pins(&self, block: &Block) -> bool {
        let is_numbered = |pin: &Pin| pin.name.name.is("EN") || has_number(&pin.name, "In");
        block.instance.is_none()
            && !self.scope.signatures.contains_key(&block.type_name.name)
            && block.inputs.iter().all(is_numbered)
    }

    /// Where only bare numbers go into `MOVE`, `SEL` and their kin, the wires decide the type.
    fn type_literals(&self, id: ElementId, block: &Block, inputs: &mut [(Ident, Expr)]) {
        let Some(TypeKind::Named(name)) = self.types.output(id).map(|ty| &ty.kind) else { return };
        let is_number =
            Type::elementary(name.as_str()).is_some_and(|ty| !matches!(ty, Type::Time(_)));
        let mut operands = inputs.iter().filter(|(pin, _)| is_operand(block, pin));
        if !is_number || !is_polymorphic(block) || !operands.all(|(_, value)| is_bare(value)) {
            return;
        }
        for (_, value) in inputs.iter_mut().filter(|(pin, _)| is_operand(block, pin)) {
            let ty = Ident::new(name.clone(), value.span);
            *value = Expr::new(ExprKind::Typed(ty, value.clone()), value.span);
        }
    }

    /// The `=>` arguments of a call: `ENO`, and a function's outputs beside its result.
    fn results(&mut self, id: ElementId, block: &Block) -> Checked<Vec<Argument>> {
        let output = |name, target| Argument::Output { name, is_negated: false, target };
        let section = if self.is_deferred { Section::Local } else { Section::Temporary };
        let mut arguments = Vec::new();
        if block.is_gated() || block.outputs.iter().any(|pin| pin.name.name.is("ENO")) {
            let name = Ident::new("ENO", block.type_name.span);
            arguments.push(output(name, self.success(id, section)));
        }
        let result = self.result_pin(block);
        for (index, pin) in block.outputs.iter().enumerate() {
            let is_plain = !pin.name.name.is("ENO") && block.input(&pin.name.name).is_none();
            if block.instance.is_none() && is_plain && result != Some(index) {
                let target = self.variable_for(Link { from: id, pin: index }, block, section)?;
                arguments.push(output(pin.name.clone(), target));
            }
        }
        Ok(arguments)
    }

    /// The output that carries a function's result. Each editor has its own name for it.
    fn result_pin(&self, block: &Block) -> Option<usize> {
        let is_result = |pin: &Pin| {
            let name = &pin.name.name;
            let is_usual = name.is("") || name.is("OUT") || has_number(&pin.name, "Out");
            (is_usual || *name == block.type_name.name)
                && self.scope.pin_type(block, name).is_none()
        };
        block.outputs.iter().position(is_result).filter(|_| block.instance.is_none())
    }

    fn hold_result(&mut self, link: Link, call: Call, block: &Block) -> Checked<()> {
        let value = Expr::new(ExprKind::Call(call), block.type_name.span);
        if self.is_deferred || self.wires.contains_key(&link) {
            let target = self.variable_for(link, block, Section::Local)?;
            self.statements.push(Statement::assign(target, value));
        } else {
            let kept = self.keep(value);
            self.wires.insert(link, kept);
        }
        Ok(())
    }

    /// An output that is read before its block has run gives the value of the last evaluation.
    pub(super) fn output(&mut self, block: &Block, link: Link) -> Checked<Expr> {
        let name = &block.outputs[link.pin].name;
        if name.name.is("ENO") {
            return Ok(self.success(link.from, Section::Local));
        }
        if let Some(in_out) = block.input(&name.name) {
            return self.joined(&in_out.links, Binary::Or, name.span);
        }
        match &block.instance {
            Some(instance) => {
                Ok(Expr::new(ExprKind::Member(instance.clone(), name.clone()), name.span))
            }
            None => self.variable_for(link, block, Section::Local),
        }
    }

    /// A variable that is wired straight to a block with `EN` is written only if the block ran.
    pub(super) fn guard(&mut self, sink: &Element) -> Option<Expr> {
        let (Kind::Variable { .. }, &[link]) = (&sink.kind, &sink.links[..]) else { return None };
        let block = self.drawing.elements[link.from].block().filter(|block| block.is_gated())?;
        let is_eno = block.outputs[link.pin].name.name.is("ENO");
        (!is_eno || self.scope.conventions.eno_is_stored_only_if_true)
            .then(|| self.success(link.from, Section::Local))
    }

    fn success(&mut self, id: ElementId, section: Section) -> Expr {
        let ty = TypeSpec::named("BOOL", self.drawing.elements[id].span);
        let entry = self.wires.entry(Link { from: id, pin: ENO });
        entry.or_insert_with(|| self.hidden.declare("eno", section, ty)).clone()
    }

    fn variable_for(&mut self, link: Link, block: &Block, section: Section) -> Checked<Expr> {
        if let Some(known) = self.wires.get(&link) {
            return Ok(known.clone());
        }
        let name = &block.outputs[link.pin].name;
        let ty = match self.result_pin(block) == Some(link.pin) {
            true => self.types.output(link.from),
            false => self.scope.pin_type(block, &name.name),
        };
        let ty = ty.cloned().ok_or_else(|| {
            let message =
                format!("the type of this output of `{}` is unknown", block.type_name.name);
            Diagnostic::error(name.span, message)
                .hint("wire it to a variable, or declare the function in this file")
        })?;
        let variable = self.hidden.declare("wire", section, TypeSpec { span: name.span, ..ty });
        self.wires.insert(link, variable.clone());
        Ok(variable)
    }
}

fn has_number(name: &Ident, prefix: &str) -> bool {
    name.name.as_str().strip_prefix(prefix).is_some_and(|rest| rest.parse::<u32>().is_ok())
}

fn is_bare(value: &Expr) -> bool {
    match &*value.kind {
        ExprKind::Negate(inner) => is_bare(inner),
        kind => matches!(kind, ExprKind::Literal(Literal::Integer(_) | Literal::Real(_))),
    }
}
