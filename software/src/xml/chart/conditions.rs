//! The conditions of a chart's transitions: inline, referenced or wired, in any language.

use indexmap::IndexMap;
use plcbip_components::{Name, Span};
use rustc_hash::FxHashMap;

use super::structure::Ends;
use crate::check::Checked;
use crate::drawing::flow::{Condition, Flow};
use crate::drawing::{Drawing, ElementId, Link, Modifier};
use crate::parse::fragment;
use crate::syntax::{
    Expr, Ident, Instruction, InstructionKind, Section, Statement, StatementKind, TypeSpec,
};
use crate::xml::drawing::Sheet;
use crate::xml::pou::{Coder, language};
use crate::xml::tree::Node;

struct Reader<'a, 'b> {
    /// The POU's named transitions.
    declared: FxHashMap<Name, Node<'a>>,
    /// Those of them whose blocks are among `calls`.
    translated: FxHashMap<Name, Condition>,
    calls: Vec<Statement>,
    coder: &'a mut Coder<'b>,
}

/// The condition of each transition, and the calls that are left for an action to make.
pub fn read<'a>(
    pou: Node<'a>,
    sheet: &mut Sheet,
    transitions: &IndexMap<ElementId, Ends>,
    coder: &'a mut Coder,
) -> Checked<(Vec<Condition>, Vec<Statement>)> {
    let declared = pou.listed("transitions", "transition");
    let declared =
        declared.map(|node| Ok((node.ident("name")?.name, node))).collect::<Checked<_>>()?;
    let mut reader =
        Reader { declared, translated: FxHashMap::default(), calls: Vec::new(), coder };
    let nodes = transitions.keys().map(|&id| sheet.nodes[id].required("condition"));
    let nodes = nodes.collect::<Checked<Vec<_>>>()?;
    let wires = nodes.iter().map(|&node| sheet.links(node)).collect::<Checked<Vec<_>>>()?;
    let wired = reader.wired(&sheet.drawing()?, &nodes, &wires)?;
    let mut conditions = Vec::new();
    for (node, wired) in nodes.into_iter().zip(wired) {
        let mut condition = wired.map_or_else(|| reader.written(node), Ok)?;
        if node.flag("negated")? {
            condition.value = !condition.value;
        }
        conditions.push(reader.place_calls(condition));
    }
    Ok((conditions, reader.calls))
}

impl Reader<'_, '_> {
    fn wired(
        &mut self,
        drawing: &Drawing,
        nodes: &[Node],
        wires: &[Vec<Link>],
    ) -> Checked<Vec<Option<Condition>>> {
        if let Some(sink) = drawing.elements.iter().find(|element| element.is_sink()) {
            let message = "a coil or an output variable in a chart belongs in an action";
            return Err(plcbip_components::Diagnostic::error(sink.span, message));
        }
        let mut flow = Flow::new(drawing, self.coder.scope, &mut self.coder.hidden);
        let condition = |(node, links): (&Node, &Vec<Link>)| {
            (!links.is_empty()).then(|| flow.condition(links, node.span())).transpose()
        };
        nodes.iter().zip(wires).map(condition).collect()
    }

    fn place_calls(&mut self, mut condition: Condition) -> Condition {
        if self.coder.scope.conventions.transition_blocks_run_as_an_action {
            self.calls.append(&mut condition.calls);
        } else {
            condition.preparation.splice(..0, condition.calls.drain(..));
        }
        condition
    }

    fn written(&mut self, node: Node) -> Checked<Condition> {
        if let Some(inline) = node.child("inline") {
            return self.body(inline, &inline.attribute("name").unwrap_or_default().into());
        }
        let reference =
            node.child("reference").ok_or_else(|| node.error("this condition is empty"))?;
        let name = Name::from(reference.attribute("name").unwrap_or_default());
        let Some(declared) = self.declared.get(&name).copied() else {
            return reference.read("name", fragment::expression).map(plain);
        };
        if let Some(known) = self.translated.get(&name) {
            return Ok(known.clone());
        }
        let condition = self.body(declared.required("body")?, &name)?;
        if self.coder.scope.conventions.transition_blocks_run_as_an_action {
            self.translated.insert(name, Condition { calls: Vec::new(), ..condition.clone() });
        }
        Ok(condition)
    }

    fn body(&mut self, body: Node, name: &Name) -> Checked<Condition> {
        let code = language(body)?;
        match code.tag() {
            "ST" => code.read_text(|text| fragment::condition(text, name)).map(plain),
            "LD" | "FBD" => self.drawn(code, name),
            _ => {
                let preparation = self.coder.code(body)?;
                Ok(self.current_result(preparation, name, code.span()))
            }
        }
    }

    /// In IL the condition is what is stored under the transition's name, or else the last result.
    fn current_result(
        &mut self,
        mut preparation: Vec<Statement>,
        name: &Name,
        span: Span,
    ) -> Condition {
        let value = self.coder.hidden.declare(
            "condition",
            Section::Temporary,
            TypeSpec::named("BOOL", span),
        );
        if let [Statement { kind: StatementKind::Instructions(lines), .. }] = &mut preparation[..] {
            let mut is_stored = false;
            for line in lines.iter_mut() {
                if let InstructionKind::Plain(operator, operands) = &mut line.kind
                    && let [operand] = &mut operands[..]
                    && (operator.name.is("ST") || operator.name.is("STN"))
                    && operand.as_name() == Some(name)
                {
                    (*operand, is_stored) = (value.clone(), true);
                }
            }
            let kind = InstructionKind::Plain(Ident::new("ST", span), vec![value.clone()]);
            lines.extend((!is_stored).then_some(Instruction { kind, span }));
        }
        Condition { preparation, ..plain(value) }
    }

    /// In a drawing it is what reaches the coil or variable that has the transition's name.
    fn drawn(&mut self, code: Node, name: &Name) -> Checked<Condition> {
        let drawing = Sheet::new(code)?.drawing()?;
        let mut sinks = drawing.elements.iter().filter(|element| element.is_sink());
        let only = sinks.next().filter(|_| sinks.next().is_none());
        let result = only
            .and_then(|sink| Some((sink, sink.target()?)))
            .filter(|(_, (operand, _))| name.is("") || operand.as_name() == Some(name));
        let Some((sink, (_, modifier @ (Modifier::Plain | Modifier::Negated)))) = result else {
            return Err(
                code.error("a transition needs one plain coil or variable, with its own name")
            );
        };
        let mut flow = Flow::new(&drawing, self.coder.scope, &mut self.coder.hidden);
        let mut condition = flow.condition(&sink.links, sink.span)?;
        if modifier == Modifier::Negated {
            condition.value = !condition.value;
        }
        Ok(condition)
    }
}

fn plain(value: Expr) -> Condition {
    Condition { calls: Vec::new(), preparation: Vec::new(), value }
}
