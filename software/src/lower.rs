//! From [`typed`](crate::typed) code to a control-flow [`Graph`] over the slots of a system.
//!
//! IEC 61131-3 has no recursion, so every call is expanded in place and every variable has one
//! fixed address. Runtime checks become explicit here, the count of passes through loops included.

mod call;
mod contract;
mod exact;
mod expression;
mod probes;
mod statement;
mod storage;

use std::sync::Arc;

use index_vec::IndexVec;
use plcbip_components::{
    self as flat, Action, AlarmId, AtomId, Diagnostic, Label, Name, Operation, Slot, Span, Time,
    Type, Word,
};
use plcbip_connectors::{Dating, Meaning, PropertyId, System};
use rustc_hash::FxHashMap;

pub(crate) use self::call::has_clock;
use self::contract::Contracts;
pub use self::contract::EVIDENCE;
pub(crate) use self::contract::Footprint;
pub use self::contract::obligation::{Doubt, Obligation};
use crate::check::Checked;
use crate::graph::{Graph, Node, assemble};
use crate::project::Project;
use crate::typed::{
    Code, Expr, Interface, LabelId, LocalId, PouId, Routine, Statement, TemporaryId,
};

/// How many nodes one thread may have, once its calls are expanded.
const NODE_LIMIT: usize = 4_000_000;

/// Whose code is lowered, and what its failures mean.
#[derive(Clone, Debug)]
pub struct Context {
    /// The prefix of the names of temporaries.
    pub name: Name,
    pub owner: Option<AtomId>,
    /// What a runtime error means: a fault, or in a monitor, a violation of its property.
    pub failure: Meaning,
    pub dating: Dating,
    /// The property that an overflow violates, if that is checked.
    pub overflow: Option<PropertyId>,
    /// The time from one run of this code to the next.
    pub period: Time,
}

/// The memory of a monitor, which `prev` and `held` read.
pub trait History {
    fn previous(&mut self, system: &mut System, value: flat::Expr, ty: &Type) -> flat::Expr;
    fn held(
        &mut self,
        system: &mut System,
        condition: flat::Expr,
        duration: flat::Expr,
        span: Span,
    ) -> Checked<flat::Expr>;
}

/// Lowers the code of one thread. Errors go to the project's diagnostics.
pub struct Lowering<'a> {
    pub project: &'a mut Project,
    pub system: &'a mut System,
    pub context: Context,
    /// Whether the code so far depends on [`Context::period`].
    pub reads_period: bool,
    history: Option<&'a mut dyn History>,
    nodes: Vec<Node>,
    /// The nodes that wait outside `nodes`, while a branch is lowered apart.
    nodes_elsewhere: usize,
    labels: usize,
    frame: Frame,
    /// The routines that are being expanded, outermost first.
    active: Vec<Routine>,
    /// The storage of each POU that lasts for one call. Its instances share it.
    call_storage: FxHashMap<PouId, CallStorage>,
    /// Every slot whose value is of no use once the code has run.
    scratch: Vec<(Slot, u32)>,
    constants: FxHashMap<Arc<[Word]>, Vec<(Type, Slot)>>,
    /// Counts the passes through loops, once there is a loop.
    passes: Option<Slot>,
    end: Label,
    /// Whether an error has made it pointless to expand further calls.
    is_abandoned: bool,
    contracts: Contracts,
}

/// The call that is being expanded.
#[derive(Default)]
struct Frame {
    pou: Option<Arc<Interface>>,
    code: Option<Arc<Code>>,
    /// Whether the call has met each of its preconditions.
    premises: Vec<flat::Expr>,
    locals: IndexVec<LocalId, flat::Place>,
    /// The variables of the call that has just returned.
    callee: IndexVec<LocalId, flat::Place>,
    temporaries: IndexVec<TemporaryId, Slot>,
    /// Each label, and whether it has been passed.
    labels: FxHashMap<LabelId, (Label, bool)>,
    loops: Vec<LoopLabels>,
    exit: Option<Label>,
}

#[derive(Clone, Copy)]
struct LoopLabels {
    step: Label,
    end: Label,
}

#[derive(Clone)]
struct CallStorage {
    locals: FxHashMap<LocalId, Slot>,
    temporaries: IndexVec<TemporaryId, Slot>,
}

impl<'a> Lowering<'a> {
    pub fn new(project: &'a mut Project, system: &'a mut System, context: Context) -> Self {
        Lowering {
            project,
            system,
            context,
            reads_period: false,
            history: None,
            nodes: Vec::new(),
            nodes_elsewhere: 0,
            labels: 1,
            frame: Frame::default(),
            active: Vec::new(),
            call_storage: FxHashMap::default(),
            scratch: Vec::new(),
            constants: FxHashMap::default(),
            passes: None,
            end: Label::new(0),
            is_abandoned: false,
            contracts: Contracts::default(),
        }
    }

    pub fn with_history(self, history: &'a mut dyn History) -> Self {
        Lowering { history: Some(history), ..self }
    }

    /// Adds code that belongs to no POU. Expressions that were checked with it can follow.
    pub fn code(&mut self, code: &Code) {
        self.frame = Frame { temporaries: self.temporaries(code), ..Frame::default() };
        self.body(&code.statements);
    }

    pub fn operation(&mut self, operation: Operation, span: Span) {
        self.nodes.push(Node::Do(operation, span));
    }

    /// Adds what `body` adds, to be run only if `condition` holds.
    pub fn when(&mut self, condition: flat::Expr, span: Span, body: impl FnOnce(&mut Self)) {
        let end = self.label();
        self.jump_if(!condition, end, span);
        body(self);
        self.place(end);
    }

    /// An expression that needs no statements, as a guard or a signal must be.
    pub fn pure(&mut self, expr: &Expr) -> Checked<flat::Expr> {
        match self.apart(|lowering| lowering.value(expr)) {
            (value, nodes) if nodes.is_empty() => Ok(value),
            _ => Err(Diagnostic::error(expr.span, "a call of a FUNCTION cannot stand here")
                .hint("work it out in an action, and keep it in a variable")),
        }
    }

    pub fn finish(mut self) -> Graph {
        self.place(self.end);
        let reset = self.passes.map(|slot| {
            Node::Do(Operation::Assign(slot.into(), flat::Expr::Constant(0)), Span::NOWHERE)
        });
        self.nodes.splice(0..0, reset);
        Graph { nodes: self.nodes }
    }

    /// An action that clears its temporaries, so that they never tell two states apart.
    pub fn finish_action(mut self) -> Action {
        let scratch = std::mem::take(&mut self.scratch);
        let slots = scratch
            .into_iter()
            .flat_map(|(first, size)| (0..size as usize).map(move |offset| first + offset));
        let clearing: Vec<_> =
            slots.map(|slot| Node::Do(self.set(slot.into(), 0), Span::NOWHERE)).collect();
        assemble(self.finish().nodes.into_iter().chain(clearing))
    }

    fn body(&mut self, statements: &[Statement]) {
        let exit = self.label();
        self.frame.exit = Some(exit);
        self.statements(statements);
        self.place(exit);
    }

    /// Runs `lower`, and returns the nodes that it made without adding them.
    fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (T, Vec<Node>) {
        let outer = std::mem::take(&mut self.nodes);
        self.nodes_elsewhere += outer.len();
        let result = lower(self);
        self.nodes_elsewhere -= outer.len();
        (result, std::mem::replace(&mut self.nodes, outer))
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label::new(self.labels - 1)
    }

    fn place(&mut self, label: Label) {
        self.nodes.push(Node::Label(label));
    }

    fn jump_if(&mut self, condition: flat::Expr, label: Label, span: Span) {
        if condition != flat::Expr::FALSE {
            self.nodes.push(Node::Jump(condition, label, span));
        }
    }

    fn failure(&mut self, message: &str, span: Span) -> AlarmId {
        self.system.add_alarm(self.context.failure, message, span, self.context.dating)
    }

    fn abandon(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.is_abandoned, true) {
            self.project.diagnostics.push(error);
        }
    }
}
