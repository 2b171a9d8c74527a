//! A sequential function chart in PLCopen XML.

mod conditions;
mod structure;

use indexmap::IndexMap;
use plcbip_components::Name;

use self::structure::Structure;
use super::drawing::Sheet;
use super::pou::Coder;
use super::tree::Node;
use crate::check::Checked;
use crate::drawing::ElementId;
use crate::parse::fragment;
use crate::syntax::chart::{Association, Chart, Step, TIMED_QUALIFIERS, Transition};
use crate::syntax::{Ident, NamedAction, Pou};

/// Gives `pou` its chart and its actions. `node` is the POU's element, and `body` its `SFC`.
pub fn read(node: Node, body: Node, pou: &mut Pou, coder: &mut Coder) -> Checked<()> {
    let mut sheet = Sheet::new(body)?;
    let follows_links = coder.scope.conventions.drawn_steps_are_declared_along_links;
    let structure = Structure::of(&sheet, follows_links)?;
    let (conditions, calls) = conditions::read(node, &mut sheet, &structure.transitions, coder)?;
    let mut actions = Actions::of(node, coder)?;
    let mut chart = Chart::default();
    for (&id, blocks) in &structure.steps {
        chart.steps.push(actions.step(id, blocks, &sheet)?);
    }
    for ((&id, ends), condition) in structure.transitions.iter().zip(conditions) {
        let names = |ids: &[ElementId]| -> Checked<Vec<Ident>> {
            ids.iter().map(|&id| sheet.nodes[id].ident("name")).collect()
        };
        chart.transitions.push(Transition {
            from: names(&ends.from)?,
            to: names(&ends.to)?,
            priority: sheet.nodes[id].expression("priority")?,
            preparation: condition.preparation,
            condition: condition.value,
            span: sheet.nodes[id].span(),
        });
    }
    if let Some(first) = chart.steps.iter_mut().find(|step| step.is_initial && !calls.is_empty()) {
        let name = actions.coder.hidden.name("blocks", body.span());
        let qualifier = Ident::new("S", body.span());
        first.associations.push(Association { action: name.to_expr(), qualifier, duration: None });
        actions.inline.insert(name.name.clone(), NamedAction { name, body: calls });
    }
    pou.actions = actions.in_order(&chart, follows_links)?;
    pou.chart = Some(chart);
    Ok(())
}

struct Actions<'a, 'b> {
    declared: IndexMap<Name, Node<'a>>,
    inline: IndexMap<Name, NamedAction>,
    coder: &'a mut Coder<'b>,
}

impl<'a, 'b> Actions<'a, 'b> {
    fn of(pou: Node<'a>, coder: &'a mut Coder<'b>) -> Checked<Self> {
        let mut declared = IndexMap::new();
        for action in pou.listed("actions", "action") {
            let name = action.ident("name")?;
            if declared.insert(name.name.clone(), action).is_some() {
                return Err(crate::project::declared_twice(&name));
            }
        }
        Ok(Actions { declared, inline: IndexMap::new(), coder })
    }

    fn step(&mut self, id: ElementId, blocks: &[ElementId], sheet: &Sheet) -> Checked<Step> {
        let node = sheet.nodes[id];
        let name = node.ident("name")?;
        let names_an_action = |attribute: &Node| {
            let text = Name::from(attribute.text());
            attribute.tag() == "attribute" && text != name.name && self.declared.contains_key(&text)
        };
        if let Some(own) = node.additions().flat_map(Node::descendants).find(names_an_action) {
            return Err(own.unsupported("the entry, step and exit actions of CODESYS"));
        }
        let mut associations = Vec::new();
        for block in blocks.iter().map(|&block| sheet.nodes[block]) {
            if block.flag("negated")? || node.flag("negated")? {
                return Err(block.unsupported("negated steps and action blocks"));
            }
            for action in block.all("action") {
                associations.push(self.association(action)?);
            }
        }
        Ok(Step { name, is_initial: node.flag("initialStep")?, associations })
    }

    fn association(&mut self, node: Node) -> Checked<Association> {
        let reference = node.child("reference").filter(|each| each.attribute("name").is_some());
        let action = match reference {
            Some(reference) => reference.read("name", fragment::expression)?,
            None => {
                let body = self.coder.code(node.required("inline")?)?;
                let name = self.coder.hidden.name("inline", node.span());
                self.inline.insert(name.name.clone(), NamedAction { name: name.clone(), body });
                name.to_expr()
            }
        };
        let qualifier = node.attribute("qualifier").unwrap_or("N");
        let is_timed = TIMED_QUALIFIERS.contains(&qualifier);
        Ok(Association {
            action,
            qualifier: Ident::new(qualifier, node.attribute_span("qualifier")),
            duration: if is_timed { node.expression("duration")? } else { None },
        })
    }

    /// Along links, an action is declared where it is first associated, and else not at all.
    fn in_order(mut self, chart: &Chart, follows_links: bool) -> Checked<Vec<NamedAction>> {
        let associations = chart.steps.iter().flat_map(|step| &step.associations);
        let associated = associations.filter_map(|each| each.action.as_name());
        let listed = self.declared.keys().filter(|_| !follows_links);
        let names: indexmap::IndexSet<_> = listed.chain(associated).cloned().collect();
        let mut actions = Vec::new();
        for name in names {
            if let Some(node) = self.declared.get(&name) {
                let body = self.coder.code(node.required("body")?)?;
                actions.push(NamedAction { name: node.ident("name")?, body });
            }
            actions.extend(self.inline.swap_remove(&name));
        }
        Ok(actions)
    }
}
