//! A record that is generated from a transition system.
//!
//! Each state is an output that the scan before defines. In the initial state no label is true and
//! the first state is, so the same definitions hold at scan 0.

use plcbip_components::expression::balanced;
use plcbip_components::{Binary, Span};
use plcbip_software::syntax::{
    Argument, Call, Expr, ExprKind, Ident, Initializer, Literal, TypeSpec,
};

use super::{Clause, Constraint, Declaration, Spec};

pub struct Machine {
    pub states: Vec<State>,
    /// A position in `states`.
    pub initial: usize,
    pub span: Span,
}

pub struct State {
    pub name: Ident,
    /// Each label with the position of its target. The first that is true wins.
    pub transitions: Vec<(Ident, usize)>,
}

impl Machine {
    /// Gives `spec` the labels that it does not declare, the states, and the theorem `one_state`.
    pub fn add_to(&self, spec: &mut Spec) {
        for (label, _) in self.states.iter().flat_map(|state| &state.transitions) {
            if spec.inputs.iter().all(|known| known.name.name != label.name) {
                spec.inputs.push(flag(label, false));
            }
        }
        let states = self.states.iter().enumerate();
        spec.outputs.extend(states.map(|(at, state)| flag(&state.name, at == self.initial)));
        let clause = |name: &str, condition: Expr| Clause {
            name: Ident::new(name, self.span),
            constraint: Constraint::Always(Expr { span: self.span, ..condition }),
        };
        spec.behaviour = Some(clause("machine", self.definitions()));
        spec.theorems.insert(0, clause("one_state", self.one_state()));
    }

    fn definitions(&self) -> Expr {
        let mut ways_in = vec![Vec::new(); self.states.len()];
        for (from, state) in self.states.iter().enumerate() {
            let mut is_undecided = state.name.to_expr();
            for (label, to) in &state.transitions {
                ways_in[*to].push(is_undecided.clone().binary(Binary::And, label.to_expr()));
                is_undecided = is_undecided.binary(Binary::And, !label.to_expr());
            }
            ways_in[from].push(is_undecided);
        }
        let define = |(state, ways): (&State, Vec<Expr>)| {
            let was_left = self.call("prev", self.join(Binary::Or, ways));
            state.name.to_expr().binary(Binary::Equal, was_left)
        };
        self.join(Binary::And, self.states.iter().zip(ways_in).map(define).collect())
    }

    fn one_state(&self) -> Expr {
        let count = |state: &State| self.call("BOOL_TO_INT", state.name.to_expr());
        let one = Expr::new(ExprKind::Literal(Literal::Integer(1)), self.span);
        self.join(Binary::Add, self.states.iter().map(count).collect()).binary(Binary::Equal, one)
    }

    fn join(&self, operator: Binary, operands: Vec<Expr>) -> Expr {
        let none = Expr::boolean(false, self.span);
        balanced(operands, |left, right| left.binary(operator, right)).unwrap_or(none)
    }

    fn call(&self, function: &str, argument: Expr) -> Expr {
        let callee = Ident::new(function, self.span).to_expr();
        let call = Call { callee, arguments: vec![Argument::Positional(argument)] };
        Expr::new(ExprKind::Call(call), self.span)
    }
}

fn flag(name: &Ident, initial: bool) -> Declaration {
    let value = Expr::boolean(initial, name.span);
    Declaration {
        name: name.clone(),
        ty: TypeSpec::named("BOOL", name.span),
        initial: Some(Initializer::Value(value)),
    }
}
