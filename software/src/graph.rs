//! Control-flow graphs: the code of one thread of execution, with all calls expanded in place.
//!
//! A graph is a list of nodes with labels and jumps. Marks in it show where it may be cut into the
//! transitions of an automaton.

use plcbip_components::{Action, ActionBuilder, AlarmId, Expr, Label, Name, Operation, Span};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// Any operation but a jump.
    Do(Operation, Span),
    Label(Label),
    /// Jumps if the condition holds. No jump crosses an `Enter` or a `Leave`.
    Jump(Expr, Label, Span),
    /// An instruction or statement of the source begins.
    Boundary(Span),
    /// An interrupt's handler can run here.
    Preempt,
    /// The code of an annotation. It takes no time, and the program reads nothing that it writes.
    Aside(Action),
    /// Counts for coverage. It goes along with a step that there is anyway.
    Count(Action),
    Enter(Callee),
    Leave,
}

#[derive(Clone, Debug)]
pub struct Callee {
    /// The instance or function, as its caller names it.
    pub name: Name,
    pub type_name: Name,
    /// Whether it has a clock of its own.
    pub is_timer: bool,
    pub span: Span,
}

impl Graph {
    /// Makes `other` run after this.
    pub fn append(&mut self, mut other: Graph) {
        let taken = self.label_count();
        for node in &mut other.nodes {
            if let Node::Label(label) | Node::Jump(_, label, _) = node {
                *label += taken;
            }
        }
        self.nodes.append(&mut other.nodes);
    }

    /// Puts an action in place of some nodes, to which no jump from outside leads.
    pub fn splice(&mut self, replaced: std::ops::Range<usize>, action: &Action) {
        let (first, instructions) = (Label::new(self.label_count()), action.instructions());
        let mut nodes = Vec::new();
        for (position, instruction) in instructions.iter().enumerate() {
            nodes.push(Node::Label(first + position));
            nodes.push(match &instruction.operation {
                Operation::Jump(condition, target) => {
                    Node::Jump(condition.clone(), first + *target as usize, instruction.span)
                }
                other => Node::Do(other.clone(), instruction.span),
            });
        }
        nodes.push(Node::Label(first + instructions.len()));
        self.nodes.splice(replaced, nodes);
    }

    fn label_count(&self) -> usize {
        let label = |node: &Node| match node {
            Node::Label(label) | Node::Jump(_, label, _) => Some(label.index()),
            _ => None,
        };
        self.nodes.iter().filter_map(label).max().map_or(0, |last| last + 1)
    }

    /// The alarms that its annotations raise.
    pub fn annotation_alarms(&self) -> impl Iterator<Item = AlarmId> {
        let asides = self.nodes.iter().filter_map(|node| match node {
            Node::Aside(action) => Some(action),
            _ => None,
        });
        asides.flat_map(Action::operations).filter_map(|operation| match operation {
            Operation::Raise(alarm, _) => Some(*alarm),
            _ => None,
        })
    }

    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.nodes.iter().filter_map(|node| {
            if let Node::Do(operation, _) = node { Some(operation) } else { None }
        })
    }
}

/// The action that runs `nodes`. A jump to a label outside them ends it.
pub fn assemble(nodes: impl IntoIterator<Item = Node>) -> Action {
    let mut builder = ActionBuilder::default();
    let mut labels = FxHashMap::default();
    for node in nodes {
        match node {
            Node::Do(operation, span) => builder.push(operation, span),
            Node::Label(label) => {
                let own = *labels.entry(label).or_insert_with(|| builder.label());
                builder.place(own);
            }
            Node::Jump(condition, label, span) => {
                let own = *labels.entry(label).or_insert_with(|| builder.label());
                builder.jump_if(condition, own, span);
            }
            Node::Aside(action) | Node::Count(action) => builder.append(&action),
            Node::Boundary(_) | Node::Preempt | Node::Enter(_) | Node::Leave => {}
        }
    }
    builder.finish()
}
