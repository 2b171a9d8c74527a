//! And-inverter graphs, with constants folded and equal gates shared as they are built.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::Origins;

/// A node or its negation: twice the node's number, plus 1 if negated. Node 0 is false.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    pub fn constant(value: bool) -> Lit {
        Lit(value.into())
    }

    pub fn of_node(node: usize) -> Lit {
        Lit(2 * node as u32)
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn negated_if(self, condition: bool) -> Lit {
        Lit(self.0 ^ u32::from(condition))
    }

    /// Its value, given that of each node.
    pub fn value(self, nodes: &[bool]) -> bool {
        nodes[self.node()] != self.is_negated()
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Each gate comes after its operands.
#[derive(Clone, Debug)]
pub struct Aig {
    /// `None` for the constant and for variables.
    gates: Vec<Option<[Lit; 2]>>,
    known: FxHashMap<[Lit; 2], Lit>,
    requests: u64,
    /// Kept up to date by [`Number`](super::Number), if it is there.
    pub origins: Option<Box<Origins>>,
}

/// What each node of one graph has become in another.
pub struct Image(Vec<Option<Lit>>);

impl Default for Aig {
    fn default() -> Self {
        Aig { gates: vec![None], known: FxHashMap::default(), requests: 0, origins: None }
    }
}

impl Aig {
    pub fn nodes(&self) -> usize {
        self.gates.len()
    }

    /// How many gates were asked for, with those that were folded or shared: the work so far.
    pub fn requests(&self) -> u64 {
        self.requests
    }

    pub fn gate(&self, node: usize) -> Option<[Lit; 2]> {
        self.gates[node]
    }

    pub fn variable(&mut self) -> Lit {
        self.gates.push(None);
        Lit::of_node(self.gates.len() - 1)
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.requests += 1;
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if a == Lit::TRUE || a == b {
            return b;
        }
        if let Some(simpler) = self.absorbed(a, b) {
            return simpler;
        }
        let fresh = Lit::of_node(self.gates.len());
        let gate = *self.known.entry([a, b]).or_insert(fresh);
        if gate == fresh {
            self.gates.push(Some([a, b]));
        }
        gate
    }

    /// The conjunction, where `early` is an operand of the gate `late`, or the negation of one.
    fn absorbed(&mut self, early: Lit, late: Lit) -> Option<Lit> {
        let [x, y] = self.gates[late.node()]?;
        let other = if x.node() == early.node() { y } else { x };
        match (early == x || early == y, early == !x || early == !y, late.is_negated()) {
            (true, _, false) => Some(late),
            (_, true, false) => Some(Lit::FALSE),
            (_, true, true) => Some(early),
            (true, _, true) => Some(self.and(early, !other)),
            (false, false, _) => None,
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        let flips = a.is_negated() != b.is_negated();
        let [a, b] = [a, b].map(|lit| Lit::of_node(lit.node()));
        self.select(a, !b, b).negated_if(flips)
    }

    pub fn select(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            _ => {
                let (taken, other) = (self.and(condition, then), self.and(!condition, otherwise));
                self.or(taken, other)
            }
        }
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        lits.into_iter().fold(Lit::TRUE, |so_far, lit| self.and(so_far, lit))
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(Not::not))
    }

    /// Completes `nodes`, in which the variables have their values, with those of the gates.
    pub fn simulate(&self, nodes: &mut [bool]) {
        for (node, gate) in self.gates.iter().enumerate() {
            if let Some([a, b]) = gate {
                nodes[node] = a.value(nodes) && b.value(nodes);
            }
        }
    }

    /// Marks the nodes that `root` depends on, and calls `visit` with each variable that is new.
    pub fn mark(&self, root: Lit, is_marked: &mut [bool], mut visit: impl FnMut(usize)) {
        let mut pending = vec![root.node()];
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut is_marked[node], true) {
                continue;
            }
            match self.gates[node] {
                Some(operands) => pending.extend(operands.map(Lit::node)),
                None => visit(node),
            }
        }
    }

    /// Builds here what `root` is in `source`. A variable that has no image yet gets a new one.
    pub fn copy(&mut self, source: &Aig, root: Lit, image: &mut Image) -> Lit {
        image.0.resize(image.0.len().max(source.nodes()), None);
        let mut pending = vec![root.node()];
        while let Some(&node) = pending.last() {
            let copy = match (image.0[node], source.gates[node]) {
                (Some(known), _) => known,
                (None, None) => self.variable(),
                (None, Some([a, b])) => match (image.of(a), image.of(b)) {
                    (Some(a), Some(b)) => self.and(a, b),
                    (known, _) => {
                        pending.push(if known.is_none() { a } else { b }.node());
                        continue;
                    }
                },
            };
            image.0[node] = Some(copy);
            pending.pop();
        }
        image.of(root).unwrap_or(Lit::FALSE)
    }
}

impl Image {
    /// Each pair is a variable of the source, and what it becomes.
    pub fn new(source: &Aig, pairs: impl IntoIterator<Item = (Lit, Lit)>) -> Image {
        let mut nodes = vec![None; source.nodes()];
        nodes[0] = Some(Lit::FALSE);
        pairs.into_iter().for_each(|(variable, image)| nodes[variable.node()] = Some(image));
        Image(nodes)
    }

    /// `None` if it has not been copied.
    pub fn of(&self, lit: Lit) -> Option<Lit> {
        self.0[lit.node()].map(|image| image.negated_if(lit.is_negated()))
    }
}
