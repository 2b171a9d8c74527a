//! Connectors and priorities, as they are written.

use std::rc::Rc;

use plcbip_connectors::Participation;
use plcbip_software::parse;
use plcbip_software::syntax::{Binder, Ident};

use super::{Clause, ConnectorEntry, Glue, MemberEntry, PriorityEntry};
use crate::load::Loader;
use crate::yaml::Node;

impl Loader {
    pub(in crate::load) fn glue(&mut self, node: &Node) -> Glue {
        let connectors = self
            .entries(node.get("connectors"))
            .into_iter()
            .filter_map(|(key, value)| self.connector_entry(key, value).map(Rc::new))
            .collect();
        let priorities = node
            .get("priorities")
            .map_or(&[][..], Node::items)
            .iter()
            .filter_map(|item| self.priority_entry(item))
            .collect();
        Glue { connectors, priorities }
    }

    pub(in crate::load) fn ranges(&mut self, node: &Node) -> Option<Vec<Binder>> {
        let mut ranges: Vec<Binder> = Vec::new();
        for item in node.get("for").map_or(&[][..], Node::items) {
            let range = self.parse(item, parse::binder)?;
            let Ident { name, span } = &range.name;
            if ranges.iter().any(|known| known.name.name == *name) {
                return self.refuse(*span, format!("`{name}` is given twice"));
            }
            ranges.push(range);
        }
        Some(ranges)
    }

    fn clause(&mut self, node: &Node) -> Clause {
        let guard = node.get("when").and_then(|node| self.expression(node));
        Clause {
            guard,
            action: node.get("do").map(|node| self.statements(node)).unwrap_or_default(),
        }
    }

    fn connector_entry(&mut self, key: &Node, node: &Node) -> Option<ConnectorEntry> {
        self.check_keys(node, &["for", "rendezvous", "broadcast", "when", "do"]);
        let members = match (node.get("rendezvous"), node.get("broadcast")) {
            (Some(ports), None) => self.member_entries(Some(ports), Participation::Required),
            (None, Some(broadcast)) => {
                self.check_keys(broadcast, &["from", "to"]);
                let from = self.required(broadcast, "from");
                let mut members = self.member_entries(from, Participation::Trigger);
                members.extend(self.member_entries(broadcast.get("to"), Participation::Receiver));
                members
            }
            _ => {
                return self
                    .refuse(key.span, "a connector is either a `rendezvous` or a `broadcast`");
            }
        };
        Some(ConnectorEntry {
            name: self.ident(key)?,
            ranges: self.ranges(node)?,
            members,
            clause: self.clause(node),
        })
    }

    fn member_entries(
        &mut self,
        list: Option<&Node>,
        participation: Participation,
    ) -> Vec<MemberEntry> {
        let mut entry = |node: &Node| {
            let mut port = node;
            if node.is_map() {
                self.check_keys(node, &["for", "port", "when", "do"]);
                port = self.required(node, "port")?;
            }
            Some(MemberEntry {
                participation,
                ranges: self.ranges(node)?,
                path: self.expression(port)?,
                clause: self.clause(node),
            })
        };
        list.map_or(&[][..], Node::items).iter().filter_map(&mut entry).collect()
    }

    fn priority_entry(&mut self, node: &Node) -> Option<PriorityEntry> {
        self.check_keys(node, &["for", "low", "high", "when"]);
        let mut side = |key| {
            self.required(node, key)?
                .items()
                .iter()
                .map(|item| self.expression(item))
                .collect::<Option<Vec<_>>>()
        };
        let (low, high) = (side("low")?, side("high")?);
        let guard = node.get("when").and_then(|node| self.expression(node));
        Some(PriorityEntry { ranges: self.ranges(node)?, low, high, guard, span: node.span })
    }
}
