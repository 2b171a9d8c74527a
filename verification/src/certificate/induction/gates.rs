//! And-inverter graphs, as `Gates.v` builds them.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// Twice its node, and one more if it is negated. Node 0 is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub const TRUE: Literal = Literal(0);
    pub const FALSE: Literal = Literal(1);

    pub fn known(value: bool) -> Literal {
        Literal(u32::from(!value))
    }

    pub fn of_node(node: usize) -> Literal {
        Literal(2 * node as u32)
    }

    pub fn code(self) -> usize {
        self.0 as usize
    }

    pub fn node(self) -> usize {
        self.code() / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn as_known(self) -> Option<bool> {
        (self.node() == 0).then_some(self == Literal::TRUE)
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

pub struct Graph {
    /// The operands of each node. An input has none.
    pub gates: Vec<Option<[Literal; 2]>>,
    shared: FxHashMap<[Literal; 2], Literal>,
}

impl Default for Graph {
    fn default() -> Graph {
        Graph { gates: vec![None], shared: FxHashMap::default() }
    }
}

impl Graph {
    pub fn input(&mut self) -> Literal {
        self.gates.push(None);
        Literal::of_node(self.gates.len() - 1)
    }

    pub fn and(&mut self, a: Literal, b: Literal) -> Literal {
        match [a.max(b), a.min(b)] {
            [other, Literal::TRUE] => other,
            [_, Literal::FALSE] => Literal::FALSE,
            _ if a == b => a,
            _ if a == !b => Literal::FALSE,
            operands => *self.shared.entry(operands).or_insert_with(|| {
                self.gates.push(Some(operands));
                Literal::of_node(self.gates.len() - 1)
            }),
        }
    }

    pub fn or(&mut self, a: Literal, b: Literal) -> Literal {
        !self.and(!a, !b)
    }

    pub fn mux(&mut self, condition: Literal, a: Literal, b: Literal) -> Literal {
        match (a, b) {
            _ if a == b => a,
            (Literal::TRUE, _) => self.or(condition, b),
            (_, Literal::TRUE) => self.or(!condition, a),
            _ => {
                let (first, second) = (self.and(condition, a), self.and(!condition, b));
                self.or(first, second)
            }
        }
    }

    pub fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        self.mux(a, !b, b)
    }

    pub fn majority(&mut self, a: Literal, b: Literal, c: Literal) -> Literal {
        let (both, either) = (self.and(a, b), self.or(a, b));
        let with_third = self.and(c, either);
        self.or(both, with_third)
    }
}
