//! From a drawing to statements.
//!
//! An input is evaluated in two passes. The first runs the blocks and edge detectors upstream of it,
//! and the second builds an expression over contacts and their outputs. A branching point is kept
//! under a name, so the expression is linear in the number of wires, not in that of paths.

use index_vec::{IndexVec, index_vec};
use plcbip_components::expression::balanced;
use plcbip_components::{Binary, Diagnostic, Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::types::WireTypes;
use super::{Drawing, ElementId, Kind, Link, Modifier};
use crate::check::Checked;
use crate::coverage::Point;
use crate::profile::Conventions;
use crate::syntax::{
    Argument, Call, Edge, Expr, ExprKind, Ident, Literal, Pou, Section, Statement, StatementKind,
    TypeSpec, Variable,
};

/// How many elements may stand in series.
pub(crate) const SERIES_LIMIT: usize = 5_000;

/// How often, on average, a wire may be followed. Only contacts that are read again for each of
/// very many coils come near.
const VISITS_PER_WIRE: usize = 500;

/// What the drawings of one POU are translated against.
pub(crate) struct Scope<'a> {
    pub conventions: Conventions,
    /// The POUs of the same file, without their bodies.
    pub signatures: &'a FxHashMap<Name, Pou>,
    /// The types of the POU's own variables.
    pub types: FxHashMap<Name, &'a TypeSpec>,
    pub globals: &'a FxHashMap<Name, &'a TypeSpec>,
}

/// The variables that a POU's drawings need, beyond its own.
#[derive(Default)]
pub(crate) struct Hidden {
    pub variables: Vec<Variable>,
    names: usize,
}

/// A transition's condition, as wires give it.
#[derive(Clone)]
pub(crate) struct Condition {
    /// The calls of its blocks and edge detectors.
    pub calls: Vec<Statement>,
    pub preparation: Vec<Statement>,
    pub value: Expr,
}

pub(crate) struct Flow<'a> {
    pub(super) drawing: &'a Drawing,
    pub(super) scope: &'a Scope<'a>,
    pub(super) hidden: &'a mut Hidden,
    pub(super) types: WireTypes,
    pub(super) statements: Vec<Statement>,
    /// The blocks that have run, or whose inputs are being evaluated.
    pub(super) started: FxHashSet<ElementId>,
    /// Where the outputs of functions, and each `ENO`, are held.
    pub(super) wires: FxHashMap<Link, Expr>,
    /// The branching points whose value is known.
    pub(super) kept: FxHashMap<ElementId, Expr>,
    /// Whether conditions are read in another call than the one that runs their blocks.
    pub(super) is_deferred: bool,
    pub(super) readers: IndexVec<ElementId, usize>,
    /// The outputs that the first pass has been to.
    prepared: FxHashSet<Link>,
    detectors: FxHashMap<Link, Expr>,
    depth: usize,
    visits_left: usize,
}

impl Hidden {
    pub fn name(&mut self, purpose: &str, span: Span) -> Ident {
        self.names += 1;
        Ident::new(format!("__{purpose}{}", self.names), span)
    }

    pub fn declare(&mut self, purpose: &str, section: Section, ty: TypeSpec) -> Expr {
        let name = self.name(purpose, ty.span);
        self.variables.push(Variable::of_type(name.clone(), section, ty));
        name.to_expr()
    }
}

impl<'a> Flow<'a> {
    pub fn new(drawing: &'a Drawing, scope: &'a Scope<'a>, hidden: &'a mut Hidden) -> Self {
        let mut readers = index_vec![0; drawing.elements.len()];
        for element in &drawing.elements {
            element.all_links().for_each(|link| readers[link.from] += 1);
        }
        Flow {
            types: WireTypes::of(drawing, scope),
            statements: Vec::new(),
            started: FxHashSet::default(),
            wires: FxHashMap::default(),
            kept: FxHashMap::default(),
            is_deferred: false,
            prepared: FxHashSet::default(),
            detectors: FxHashMap::default(),
            depth: 0,
            visits_left: (readers.iter().sum::<usize>() + 1) * VISITS_PER_WIRE,
            readers,
            drawing,
            scope,
            hidden,
        }
    }

    /// The whole drawing, as a body.
    pub fn body(mut self) -> Checked<Vec<Statement>> {
        let drawing = self.drawing;
        let (schedule, networks) = (drawing.schedule(&self.scope.conventions)?, drawing.networks());
        let mut rungs: FxHashMap<usize, Vec<ElementId>> = FxHashMap::default();
        if !self.scope.conventions.contacts_are_read_for_each_coil {
            let takes_power = |id: &&ElementId| {
                drawing.elements[**id].conducts() || drawing.elements[**id].leaves()
            };
            for &id in schedule.iter().filter(takes_power) {
                rungs.entry(networks[id]).or_default().push(id);
            }
            rungs.retain(|_, ends| ends.len() > 1);
        }
        let mut powers = FxHashMap::default();
        for id in schedule {
            let element = &drawing.elements[id];
            if element.conducts() {
                for end in rungs.remove(&networks[id]).unwrap_or_default() {
                    let power = self.input(end)?;
                    powers.insert(end, self.keep(power));
                }
            }
            match &element.kind {
                Kind::Block(_) => self.run(id)?,
                Kind::Label(name) => self.emit(StatementKind::Label(name.clone()), element.span),
                _ => {
                    let value = powers.remove(&id).map_or_else(|| self.input(id), Ok)?;
                    self.sink(id, value);
                }
            }
        }
        Ok(self.statements)
    }

    /// What `links` carry to a transition.
    pub fn condition(&mut self, links: &[Link], span: Span) -> Checked<Condition> {
        self.is_deferred = self.scope.conventions.transition_blocks_run_as_an_action;
        if !self.is_deferred {
            // Another transition's blocks may not have run, as its step may be inactive.
            self.started.clear();
            self.wires.clear();
            self.prepared.clear();
            self.kept.clear();
        }
        self.prepare_anew(links, None)?;
        let calls = std::mem::take(&mut self.statements);
        let value = self.read(links, span)?;
        Ok(Condition { calls, preparation: std::mem::take(&mut self.statements), value })
    }

    fn input(&mut self, id: ElementId) -> Checked<Expr> {
        let element = &self.drawing.elements[id];
        self.prepare_anew(&element.links, None)?;
        self.read(&element.links, element.span)
    }

    fn sink(&mut self, id: ElementId, value: Expr) {
        let element = &self.drawing.elements[id];
        let span = element.span;
        let Some((operand, modifier)) = element.target() else {
            let kind = match &element.kind {
                Kind::Jump(label) => StatementKind::Jump(label.clone()),
                _ => StatementKind::Return,
            };
            return self.statements.push(Statement::when(value, vec![Statement { kind, span }]));
        };
        let assign = |value| Statement::assign(operand.clone(), value);
        let write = match modifier {
            Modifier::Set => Statement::when(value, vec![assign(Expr::boolean(true, span))]),
            Modifier::Reset => Statement::when(value, vec![assign(Expr::boolean(false, span))]),
            _ => assign(self.modified(value, modifier)),
        };
        let statement = match self.guard(element) {
            Some(has_run) => Statement::when(has_run, vec![write]),
            None => write,
        };
        self.statements.push(statement);
        let follows_power =
            matches!(modifier, Modifier::Plain | Modifier::Negated | Modifier::Edge(_));
        if matches!(element.kind, Kind::Coil(..)) && follows_power {
            self.emit(StatementKind::Probe(Point::Branch, operand.clone()), operand.span);
        }
    }

    /// The first pass. `order` is that of the block whose input this is.
    pub(super) fn prepare_anew(&mut self, links: &[Link], order: Option<u64>) -> Checked<()> {
        if !self.scope.conventions.contacts_are_read_for_each_coil {
            return self.prepare(links, order);
        }
        let outer = std::mem::take(&mut self.prepared);
        let result = self.prepare(links, order);
        self.prepared = outer;
        result
    }

    fn prepare(&mut self, links: &[Link], order: Option<u64>) -> Checked<()> {
        for &link in links {
            let element = &self.drawing.elements[link.from];
            if element.block().is_some() && self.runs_on_demand(element, order) {
                self.follow(element.span, |flow| flow.run(link.from))?;
            }
            if !self.prepared.insert(link) {
                continue;
            }
            if let Some(Modifier::Edge(_)) = self.modifier_at(link) {
                self.detectors.remove(&link);
                self.sensed(link)?;
            }
            if element.conducts() {
                self.follow(element.span, |flow| flow.prepare(&element.links, order))?;
            }
        }
        Ok(())
    }

    /// The second pass.
    pub(super) fn read(&mut self, links: &[Link], span: Span) -> Checked<Expr> {
        if self.scope.conventions.contacts_are_read_for_each_coil {
            self.kept = FxHashMap::default();
        }
        self.joined(links, Binary::Or, span)
    }

    pub(super) fn joined(&mut self, links: &[Link], by: Binary, span: Span) -> Checked<Expr> {
        let values = links.iter().map(|&link| self.follow(span, |flow| flow.carried(link)));
        let values = values.collect::<Checked<Vec<_>>>()?;
        balanced(values, |left, right| join(left, by, right))
            .ok_or_else(|| Diagnostic::error(span, "no wire leads to this input"))
    }

    fn carried(&mut self, link: Link) -> Checked<Expr> {
        let element = &self.drawing.elements[link.from];
        if let Some(known) = self.kept.get(&link.from) {
            return Ok(known.clone());
        }
        if !element.conducts() {
            return self.sensed(link);
        }
        let joiner = match element.kind {
            Kind::Coil(..) if self.scope.conventions.coils_pass_on_a_conjunction => Binary::And,
            _ => Binary::Or,
        };
        let power = self.joined(&element.links, joiner, element.span)?;
        let value = match (&element.kind, &*power.kind) {
            (Kind::Contact(..), ExprKind::Literal(Literal::Bool(true))) => self.sensed(link)?,
            (Kind::Contact(..), _) => join(self.sensed(link)?, Binary::And, power),
            _ => power,
        };
        let is_reread = self.scope.conventions.contacts_are_read_for_each_coil;
        let is_shared = self.readers[link.from] > 1 || (element.is_sink() && !is_reread);
        // A bare name stays one, since an in-out pin may be waiting for it.
        let is_variable = matches!(element.kind, Kind::Junction) && is_path(&value);
        if !is_shared || is_variable {
            return Ok(value);
        }
        let value = self.keep(value);
        self.kept.insert(link.from, value.clone());
        Ok(value)
    }

    fn modifier_at(&self, link: Link) -> Option<Modifier> {
        match &self.drawing.elements[link.from].kind {
            Kind::Contact(_, modifier) | Kind::Variable { on_read: modifier, .. } => {
                Some(*modifier)
            }
            Kind::Block(block) => Some(block.outputs[link.pin].modifier),
            _ => None,
        }
    }

    /// What an element adds of its own, whatever flows into it.
    fn sensed(&mut self, link: Link) -> Checked<Expr> {
        if let Some(detector) = self.detectors.get(&link) {
            return Ok(detector.clone());
        }
        let element = &self.drawing.elements[link.from];
        let value = match &element.kind {
            Kind::LeftRail => Expr::boolean(true, element.span),
            Kind::Contact(operand, _) | Kind::Variable { operand, .. } => operand.clone(),
            Kind::Block(block) => self.output(block, link)?,
            _ => {
                let message = "a wire begins here, but this has no value to give";
                return Err(Diagnostic::error(element.span, message));
            }
        };
        let modifier = self.modifier_at(link).unwrap_or(Modifier::Plain);
        let value = self.modified(value, modifier);
        if let Modifier::Edge(_) = modifier {
            self.detectors.insert(link, value.clone());
        }
        Ok(value)
    }

    pub(super) fn modified(&mut self, value: Expr, modifier: Modifier) -> Expr {
        let span = value.span;
        let detector = match modifier {
            Modifier::Negated => return !value,
            Modifier::Edge(Edge::Rising) => "R_TRIG",
            Modifier::Edge(Edge::Falling) => "F_TRIG",
            _ => return value,
        };
        let callee = self.hidden.declare("edge", Section::Local, TypeSpec::named(detector, span));
        let arguments = vec![Argument::Input(Ident::new("CLK", span), value)];
        self.emit(StatementKind::Call(Call { callee: callee.clone(), arguments }), span);
        callee.member("Q")
    }

    pub(super) fn keep(&mut self, value: Expr) -> Expr {
        let name = self.hidden.name("wire", value.span);
        self.emit(StatementKind::Let(name.clone(), value), name.span);
        name.to_expr()
    }

    pub(super) fn emit(&mut self, kind: StatementKind, span: Span) {
        self.statements.push(Statement { kind, span });
    }

    /// Goes one element upstream, within the limits.
    fn follow<T>(&mut self, span: Span, go: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth >= SERIES_LIMIT || self.visits_left == 0 {
            return Err(Diagnostic::error(span, "this network is too large").hint("split it up"));
        }
        self.visits_left -= 1;
        self.depth += 1;
        let result = go(self);
        self.depth -= 1;
        result
    }
}

/// Keeps the left operand's span, as what lies between two elements in a file means nothing.
fn join(left: Expr, operator: Binary, right: Expr) -> Expr {
    Expr { span: left.span, ..left.binary(operator, right) }
}

fn is_path(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Index(..))
}
