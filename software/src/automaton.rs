//! From a control-flow graph to atoms, by cutting it at chosen points.
//!
//! The code between two cuts is the action of one transition, which is how Wang et al.
//! ("Component-Based Formal Modeling of PLC Systems", 2013) compress straight-line code. A jump that
//! leaves its piece becomes a pair of guarded transitions. Where calls are cut, each callee is an
//! atom of its own behind `call` and `ret` connectors.

use plcbip_components::{
    Action, Atom, AtomId, Expr, Label, Layer, LocationId, Name, Operation, PortId, Sources, Span,
    Transition, Type,
};
use plcbip_connectors::{Connector, InteractionId, PortRef, Role, System};
use rustc_hash::FxHashMap;

use crate::graph::{Callee, Graph, Node, assemble};
use crate::profile::Granularity;

/// A main program or a handler, as the platform sees it.
#[derive(Clone, Debug)]
pub struct Thread {
    /// Begins a run of the code.
    pub start: PortRef,
    /// Enabled once the run has ended.
    pub finish: PortRef,
    /// The steps that nothing may come before.
    pub steps: Vec<InteractionId>,
    /// The steps before which a handler may run.
    pub resumptions: Vec<InteractionId>,
}

/// What the atoms of a thread are called, and how finely it is cut.
pub struct Outline<'a> {
    pub name: Name,
    pub type_name: Name,
    /// The names of [`Thread::start`] and [`Thread::finish`].
    pub ports: [&'a str; 2],
    pub granularity: Granularity,
    pub sources: &'a Sources,
}

struct Builder<'a> {
    system: &'a mut System,
    outline: Outline<'a>,
    steps: Vec<InteractionId>,
    resumptions: Vec<InteractionId>,
    callees: FxHashMap<Name, AtomId>,
    timers: Vec<AtomId>,
    /// The location of each label that some jump reaches from another piece.
    labels: FxHashMap<Label, LocationId>,
    /// The callers that wait, each with the location at which it does.
    callers: Vec<(AtomId, LocationId, String)>,
    atom: AtomId,
    location: LocationId,
    /// Whether a handler may run while the atom is at `location`.
    is_preemptible: bool,
    /// The code since `location`.
    piece: Vec<Node>,
}

pub fn build(system: &mut System, mut graph: Graph, outline: Outline) -> Thread {
    drop_sole_call(&mut graph.nodes);
    let cuts = cuts(&graph.nodes, outline.granularity);
    let [start, finish] = outline.ports;
    let root =
        system.add_atom(outline.name.clone(), outline.type_name.clone(), Layer::Software, ["idle"]);
    let (steps, resumptions, callees, timers, labels, callers, piece) = Default::default();
    let location = Atom::INITIAL;
    let mut builder = Builder {
        system,
        outline,
        steps,
        resumptions,
        callees,
        timers,
        labels,
        callers,
        atom: root,
        location,
        is_preemptible: false,
        piece,
    };
    let start = builder.advance_on(start, None);
    for (node, is_cut) in graph.nodes.into_iter().zip(cuts) {
        builder.node(node, is_cut);
    }
    builder.end_piece(None);
    let finish = builder.advance_on(finish, Some(Atom::INITIAL));
    builder.complete(root);
    Thread { start, finish, steps: builder.steps, resumptions: builder.resumptions }
}

/// A thread that only calls one program is that program, and needs no atom around it.
fn drop_sole_call(nodes: &mut [Node]) {
    let (mut depth, mut outermost) = (0, Vec::new());
    for (position, node) in nodes.iter().enumerate() {
        depth -= usize::from(matches!(node, Node::Leave));
        if depth == 0 && matches!(node, Node::Enter(_) | Node::Leave) {
            outermost.push(position);
        }
        depth += usize::from(matches!(node, Node::Enter(_)));
    }
    if outermost.len() == 2 {
        outermost.into_iter().for_each(|position| nodes[position] = Node::Boundary(Span::NOWHERE));
    }
}

/// For each node, whether the graph is cut at it. A jump is cut only if its label is.
fn cuts(nodes: &[Node], granularity: Granularity) -> Vec<bool> {
    let is_chosen = |node: &Node| match node {
        Node::Preempt => true,
        Node::Jump(..) | Node::Enter(_) | Node::Leave => granularity != Granularity::Scan,
        Node::Boundary(_) => granularity == Granularity::Instruction,
        Node::Do(..) | Node::Label(_) | Node::Aside(_) | Node::Count(_) => false,
    };
    let mut cuts: Vec<_> = nodes.iter().map(is_chosen).collect();
    if !cuts.contains(&true) {
        return cuts;
    }
    let label_at = |(position, node): (usize, &Node)| {
        if let Node::Label(label) = node { Some((*label, position)) } else { None }
    };
    let labels: FxHashMap<_, _> = nodes.iter().enumerate().filter_map(label_at).collect();
    let jump_at = |(position, node): (usize, &Node)| {
        if let Node::Jump(_, label, _) = node {
            Some((position, *labels.get(label)?))
        } else {
            None
        }
    };
    let mut jumps: Vec<_> = nodes.iter().enumerate().filter_map(jump_at).collect();
    let mut positions: std::collections::BTreeSet<_> =
        (0..nodes.len()).filter(|position| cuts[*position]).collect();
    loop {
        let before = jumps.len();
        jumps.retain(|&(jump, label)| {
            let crosses = positions.range(jump.min(label)..=jump.max(label)).next().is_some();
            if crosses {
                positions.extend([jump, label]);
                (cuts[jump], cuts[label]) = (true, true);
            }
            !crosses
        });
        if jumps.len() == before {
            return cuts;
        }
        // Going back and forth, a chain of overlapping jumps is cut in few rounds.
        jumps.reverse();
    }
}

impl Builder<'_> {
    fn node(&mut self, node: Node, is_cut: bool) {
        match node {
            node if !is_cut => self.piece.push(node),
            Node::Label(label) => {
                let location = self.location_of(label);
                self.end_piece(Some(location));
            }
            Node::Jump(condition, label, span) => self.branch(condition, label, span),
            Node::Enter(callee) => self.enter(&callee),
            Node::Leave => self.leave(),
            Node::Preempt => {
                self.end_piece(None);
                self.is_preemptible = true;
            }
            Node::Boundary(_) | Node::Do(..) | Node::Aside(_) | Node::Count(_) => {
                self.end_piece(None)
            }
        }
    }

    fn add_location(&mut self) -> LocationId {
        let locations = &mut self.system.atoms[self.atom].locations;
        locations.push(format!("l{}", locations.len()).into())
    }

    fn location_of(&mut self, label: Label) -> LocationId {
        let location = self.labels.get(&label).copied().unwrap_or_else(|| self.add_location());
        self.labels.insert(label, location);
        location
    }

    /// The port of the next step that the atom takes alone.
    fn own_port(&mut self) -> PortId {
        let name = if self.is_preemptible { "resume" } else { "step" };
        if let Some(port) = self.system.atoms[self.atom].port(name) {
            return port;
        }
        let port = PortRef { atom: self.atom, port: self.system.atoms[self.atom].add_port(name) };
        let interaction = self.system.add_interaction(
            Role::Software,
            Connector::rendezvous(self.system.port_name(port), [port]),
        );
        if self.is_preemptible { &mut self.resumptions } else { &mut self.steps }.push(interaction);
        port.port
    }

    fn add_step(
        &mut self,
        to: LocationId,
        guard: Expr,
        action: Action,
        caption: String,
        span: Span,
    ) {
        let transition = Transition::new(self.location, self.own_port(), to)
            .when(guard)
            .doing(action)
            .captioned(caption);
        self.system.atoms[self.atom].transitions.push(Transition { span, ..transition });
    }

    /// Makes the code so far a transition, to `to` or to a new location. Counts that would be a
    /// step of their own stay in the piece.
    fn end_piece(&mut self, to: Option<LocationId>) {
        let piece = std::mem::take(&mut self.piece);
        let is_count = |node: &Node| matches!(node, Node::Count(_));
        let counts: Vec<_> = piece.iter().filter(|node| is_count(node)).cloned().collect();
        let program = (!counts.is_empty())
            .then(|| assemble(piece.iter().filter(|node| !is_count(node)).cloned()));
        let action = assemble(piece);
        if program.as_ref().unwrap_or(&action).is_empty() && to.is_none() && !self.is_preemptible {
            self.piece = counts;
            return;
        }
        let to = to.unwrap_or_else(|| self.add_location());
        let mut spans = action
            .instructions()
            .iter()
            .map(|each| each.span)
            .filter(|span| *span != Span::NOWHERE);
        let first = spans.next().unwrap_or(Span::NOWHERE);
        let last = spans.rfind(|span| span.file == first.file).unwrap_or(first);
        self.add_step(to, Expr::TRUE, action, self.caption(first, last), first);
        (self.location, self.is_preemptible) = (to, false);
    }

    /// The source of one instruction, or the lines that a piece spans.
    fn caption(&self, first: Span, last: Span) -> String {
        let sources = self.outline.sources;
        let line = |span| sources.position(span).map(|position| position.line);
        match (line(first), line(last)) {
            (Some(from), Some(to)) if from != to => format!("lines {from} to {to}"),
            _ => sources
                .quote(first)
                .and_then(|text| text.lines().next())
                .map_or(String::new(), |text| format!("{text:.60}")),
        }
    }

    fn branch(&mut self, mut condition: Expr, label: Label, span: Span) {
        let target = self.location_of(label);
        if condition == Expr::TRUE {
            self.end_piece(Some(target));
            self.location = self.add_location();
            return;
        }
        if condition.can_raise() {
            let slot = self.system.add_variable(self.atom, "__condition", Type::Bool, &[]);
            self.piece.push(Node::Do(Operation::Assign(slot.into(), condition), span));
            condition = Expr::load(slot);
        }
        self.end_piece(None);
        let (next, text) = (self.add_location(), self.caption(span, span));
        let counts = assemble(std::mem::take(&mut self.piece));
        self.add_step(target, condition.clone(), counts.clone(), format!("[{text}] jump"), span);
        self.add_step(next, !condition, counts, format!("[{text}] go on"), span);
        self.location = next;
    }

    /// Adds a port, and a transition on it to `to` or to a new location.
    fn advance_on(&mut self, name: &str, to: Option<LocationId>) -> PortRef {
        let to = to.unwrap_or_else(|| self.add_location());
        let counts = assemble(std::mem::take(&mut self.piece));
        let atom = &mut self.system.atoms[self.atom];
        let port = atom.add_port(name);
        atom.transitions.push(Transition::new(self.location, port, to).doing(counts));
        self.location = to;
        PortRef { atom: self.atom, port }
    }

    fn connect(&mut self, caller: PortRef, callee: PortRef) {
        let connector = Connector::rendezvous(self.system.port_name(callee), [caller, callee]);
        self.steps.push(self.system.add_interaction(Role::Software, connector));
    }

    fn enter(&mut self, callee: &Callee) {
        self.end_piece(None);
        let path = self.system.atoms[self.atom].name.join(&callee.name);
        let atom = self.callees.get(&path).copied().unwrap_or_else(|| {
            let atom = self.system.add_atom(
                path.clone(),
                callee.type_name.clone(),
                Layer::Software,
                ["idle"],
            );
            self.system.atoms[atom].span = callee.span;
            self.timers.extend(callee.is_timer.then_some(atom));
            atom
        });
        self.callees.insert(path, atom);
        // Each place that calls it has its own copy of the code, and so its own ports.
        let earlier = self.system.atoms[atom]
            .ports
            .iter()
            .filter(|port| {
                port.name.as_ref().is_some_and(|name| {
                    name.as_str().starts_with("call") && !name.as_str().contains('_')
                })
            })
            .count();
        let site = if earlier == 0 { String::new() } else { (earlier + 1).to_string() };
        let calling = self.advance_on(&format!("call{site}_{}", callee.name), None);
        self.callers.push((self.atom, self.location, format!("ret{site}_{}", callee.name)));
        (self.atom, self.location) = (atom, Atom::INITIAL);
        let called = self.advance_on(&format!("call{site}"), None);
        self.connect(calling, called);
    }

    fn leave(&mut self) {
        self.end_piece(None);
        let Some((caller, waiting, port)) = self.callers.pop() else { return };
        let returning =
            self.advance_on(port.split('_').next().unwrap_or_default(), Some(Atom::INITIAL));
        (self.atom, self.location) = (caller, waiting);
        let resuming = self.advance_on(&port, None);
        self.connect(resuming, returning);
    }

    fn complete(&mut self, root: AtomId) {
        for &timer in &self.timers {
            self.system.atoms[timer].add_passive_port("tick", &Action::default());
        }
        for &atom in self.callees.values().chain([&root]) {
            self.system.name_locations(atom);
        }
    }
}
