//! The architecture as a graph: the controller, then the connectors, then the plant.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};
use indexmap::{IndexMap, IndexSet};
use plcbip_components::{AtomId, Expr, Layer};
use plcbip_connectors::{Connector, Observation, Part, Participation, Role, System};

use super::family::Families;
use super::graph::{Edge, End, Flow, Graph, Kind, Line, Node, NodeId, layer_name};
use super::legend;
use crate::text::printable;

const CONNECTOR_RANK: usize = 1;

pub fn describe(system: &System, title: &str) -> Graph {
    let mut builder = Builder::new(system);
    let groups = group_atoms(system);
    let is_first = sides(system, &groups);
    let (first, last): (Vec<_>, Vec<_>) = groups.iter().partition(|g| is_first[g.members[0]]);
    first.into_iter().for_each(|group| builder.add_atoms(group, 0));
    for interaction in &system.interactions {
        if !is_lone_step(system, &interaction.connector) {
            let node = builder.add_connector(&interaction.connector);
            if interaction.role == Role::FinishCycle {
                builder.scan_ends.insert(node);
            }
        }
    }
    let last_rank = builder.nodes.iter().map(|node| node.rank + 1).max().unwrap_or(0);
    last.into_iter().for_each(|group| builder.add_atoms(group, last_rank));
    let mut edges = builder.edges();
    for observes in [Observation::Scans, Observation::Steps] {
        edges.extend(builder.add_monitors(observes, last_rank));
    }
    let legend = legend::priorities(system);
    Graph { title: printable(title), flow: Flow::Right, nodes: builder.nodes, edges, legend }
}

/// The atoms that one node stands for. There is at least one.
struct Group {
    name: String,
    members: Vec<AtomId>,
}

/// Leaves out the atoms of monitors, which have no ports.
fn group_atoms(system: &System) -> Vec<Group> {
    let mut is_monitor: IndexVec<AtomId, _> = index_vec![false; system.atoms.len()];
    system.monitors.iter().for_each(|monitor| is_monitor[monitor.atom] = true);
    let mut families = Families::default();
    system.atoms.iter().for_each(|atom| families.add(atom.name.as_str()));
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for (id, atom) in system.atoms.iter_enumerated() {
        if !is_monitor[id] || !atom.ports.is_empty() {
            groups.entry(families.fold(&atom.name).0).or_default().push(id);
        }
    }
    groups.into_iter().map(|(name, members)| Group { name, members }).collect()
}

/// Whether each atom stands before the connectors. In a system that is all environment, partners
/// face each other where they can.
fn sides(system: &System, groups: &[Group]) -> IndexVec<AtomId, bool> {
    let is_controller = |layer| matches!(layer, Layer::Software | Layer::Platform);
    let by_layer: IndexVec<_, _> = system.atoms.iter().map(|a| is_controller(a.layer)).collect();
    if by_layer.iter().any(|is_first| *is_first) {
        return by_layer;
    }
    let mut leaders: IndexVec<AtomId, _> = system.atoms.indices().collect();
    for group in groups {
        group.members.iter().for_each(|member| leaders[*member] = group.members[0]);
    }
    let mut sides = HashMap::new();
    for interaction in &system.interactions {
        if !is_lone_step(system, &interaction.connector) {
            let mut opener = None;
            interaction.connector.for_each_port(&mut |port| {
                let facing = opener.is_none_or(|side: bool| !side);
                opener.get_or_insert(*sides.entry(leaders[port.atom]).or_insert(facing));
            });
        }
    }
    leaders.iter().map(|leader| sides.get(leader).copied().unwrap_or(true)).collect()
}

/// Whether it is a step that an atom takes alone, which belongs to the atom's automaton.
fn is_lone_step(system: &System, connector: &Connector) -> bool {
    let [member] = &connector.members[..] else { return false };
    let Part::Port(port) = member.part else { return false };
    system.atoms[port.atom].ports[port.port].name.is_none()
}

/// One end of a connector. Folding makes many of them equal.
struct Link<'a> {
    connector: NodeId,
    end: End,
    target: Target<'a>,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Port(AtomId, &'a str),
    Inner(NodeId),
}

struct Builder<'a> {
    system: &'a System,
    families: Families,
    nodes: IndexVec<NodeId, Node>,
    atoms: HashMap<AtomId, NodeId>,
    connectors: HashMap<String, NodeId>,
    links: Vec<Link<'a>>,
    /// The connectors after which the scan monitors observe.
    scan_ends: IndexSet<NodeId>,
}

impl<'a> Builder<'a> {
    fn new(system: &'a System) -> Builder<'a> {
        // An inner connector can be a part of several outer ones, and counts once.
        let mut names = IndexSet::new();
        for interaction in &system.interactions {
            interaction.connector.walk(&mut |connector| _ = names.insert(connector.name.as_str()));
        }
        let mut families = Families::default();
        names.into_iter().for_each(|name| families.add(name));
        let (nodes, atoms, connectors, links, scan_ends) = Default::default();
        Builder { system, families, nodes, atoms, connectors, links, scan_ends }
    }

    fn add_atoms(&mut self, group: &Group, rank: usize) {
        let atom = &self.system.atoms[group.members[0]];
        let count = match group.members.len() {
            1 => String::new(),
            count => format!("{count} × "),
        };
        let details =
            vec![count + &printable(atom.type_name.as_str()), layer_name(atom.layer).into()];
        let details = details.into_iter().filter(|line| !line.is_empty() && *line != group.name);
        let (kind, name) = (Kind::Atom(atom.layer), group.name.clone());
        let node = self.nodes.push(Node { kind, name, details: details.collect(), rank });
        self.atoms.extend(group.members.iter().map(|member| (*member, node)));
    }

    /// Adds the inner connectors first, so that they come earlier in the flow.
    fn add_connector(&mut self, connector: &'a Connector) -> NodeId {
        let system = self.system;
        let mut rank = CONNECTOR_RANK;
        let mut targets = Vec::new();
        for member in &connector.members {
            targets.push(match &member.part {
                Part::Port(port) => {
                    let name = system.atoms[port.atom].ports[port.port].name.as_ref();
                    Target::Port(port.atom, name.map_or("", |name| name.as_str()))
                }
                Part::Connector(inner) => {
                    let inner = self.add_connector(inner);
                    rank = rank.max(self.nodes[inner].rank + 1);
                    Target::Inner(inner)
                }
            });
        }
        let node = self.connector_node(connector, rank);
        for (member, target) in connector.members.iter().zip(targets) {
            let end = match member.participation {
                Participation::Required => End::Rendezvous,
                Participation::Trigger => End::Trigger,
                Participation::Receiver => End::Receiver,
            };
            self.links.push(Link { connector: node, end, target });
        }
        node
    }

    fn connector_node(&mut self, connector: &Connector, rank: usize) -> NodeId {
        let (name, count) = self.families.fold(&connector.name);
        *self.connectors.entry(name).or_insert_with_key(|name| {
            let count = (count > 1).then(|| format!("× {count}"));
            let guard = (connector.guard != Expr::TRUE).then(|| "guarded".to_owned());
            let details = count.into_iter().chain(guard).collect();
            self.nodes.push(Node { kind: Kind::Connector, name: name.clone(), details, rank })
        })
    }

    /// One edge for each way in which two nodes meet, labelled with all the ports.
    fn edges(&self) -> Vec<Edge> {
        let mut ports = IndexMap::<_, IndexSet<&str>>::new();
        for Link { connector, end, target } in &self.links {
            let (to, port) = match *target {
                Target::Port(atom, port) => (self.atoms[&atom], port),
                Target::Inner(inner) => (inner, ""),
            };
            if to != *connector {
                let named = Some(port).filter(|port| !port.is_empty());
                ports.entry((*connector, to, *end)).or_default().extend(named);
            }
        }
        let line = |port| Line { text: printable(port), is_heading: false };
        let edge = |((from, to, end), ports): (_, IndexSet<_>)| Edge {
            from,
            to,
            end,
            label: ports.into_iter().map(line).collect(),
        };
        ports.into_iter().map(edge).collect()
    }

    /// All monitors that observe alike are one node, which lists them.
    fn add_monitors(&mut self, observes: Observation, rank: usize) -> Vec<Edge> {
        let monitors = self.system.monitors.iter().filter(|monitor| monitor.observes == observes);
        let names = monitors.map(|monitor| self.system.atoms[monitor.atom].name.as_str());
        let details: Vec<_> = names.map(printable).collect();
        if details.is_empty() {
            return Vec::new();
        }
        let (name, heard) = match observes {
            Observation::Scans => ("monitors of each scan", self.scan_ends.clone()),
            Observation::Steps => ("monitors of every step", IndexSet::new()),
        };
        let kind = Kind::Atom(Layer::Monitor);
        let to = self.nodes.push(Node { kind, name: name.to_owned(), details, rank });
        let edge = |from| Edge { from, to, end: End::Listener, label: Vec::new() };
        heard.into_iter().map(edge).collect()
    }
}
