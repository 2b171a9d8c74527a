//! The translation against the meaning of a formula on words that end in a loop.

use plcbip_components::Slot;
use plcbip_connectors::property::{Buchi, Edge};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::formula::{Dual, Formulas};
use super::tableau::{live_states, translate};

#[derive(Clone, Debug)]
enum Tree {
    Constant(bool),
    Letter(usize),
    Not(Box<Tree>),
    Next(Box<Tree>),
    Always(Box<Tree>),
    Eventually(Box<Tree>),
    And(Box<[Tree; 2]>),
    Or(Box<[Tree; 2]>),
    Xor(Box<[Tree; 2]>),
    Until(Box<[Tree; 2]>),
}

/// After its last letter, the word goes on at `back`.
#[derive(Clone, Debug)]
struct Lasso {
    letters: Vec<[bool; 3]>,
    back: usize,
}

impl Lasso {
    fn after(&self, at: usize) -> usize {
        if at + 1 < self.letters.len() { at + 1 } else { self.back }
    }

    fn satisfies(&self, tree: &Tree, at: usize) -> bool {
        let mut future =
            std::iter::successors(Some(at), |&at| Some(self.after(at))).take(self.letters.len());
        match tree {
            Tree::Constant(value) => *value,
            Tree::Letter(letter) => self.letters[at][*letter],
            Tree::Not(inner) => !self.satisfies(inner, at),
            Tree::Next(inner) => self.satisfies(inner, self.after(at)),
            Tree::Always(inner) => future.all(|at| self.satisfies(inner, at)),
            Tree::Eventually(inner) => future.any(|at| self.satisfies(inner, at)),
            Tree::And(both) => both.iter().all(|each| self.satisfies(each, at)),
            Tree::Or(both) => both.iter().any(|each| self.satisfies(each, at)),
            Tree::Xor(both) => self.satisfies(&both[0], at) != self.satisfies(&both[1], at),
            Tree::Until(both) => future
                .find(|&at| self.satisfies(&both[1], at) || !self.satisfies(&both[0], at))
                .is_some_and(|at| self.satisfies(&both[1], at)),
        }
    }

    fn is_accepted_by(&self, automaton: &Buchi) -> bool {
        let length = self.letters.len();
        let product_state = |number: usize| {
            let (state, at) = (number / length, number % length);
            let is_met = |&(slot, value): &(Slot, bool)| self.letters[at][slot.index()] == value;
            let enabled = automaton.states[state].iter().filter(|e| e.needs.iter().all(is_met));
            enabled.map(|e| Edge { to: e.to * length + self.after(at), ..e.clone() }).collect()
        };
        let states = (0..automaton.states.len() * length).map(product_state).collect();
        live_states(&Buchi { states, ..automaton.clone() })[0]
    }
}

fn build(tree: &Tree, formulas: &mut Formulas) -> Dual {
    let mut unary = |inner: &Tree, operator: fn(&mut Formulas, Dual) -> Dual| {
        let inner = build(inner, formulas);
        operator(formulas, inner)
    };
    let (both, operator): (_, fn(&mut Formulas, Dual, Dual) -> Dual) = match tree {
        Tree::Constant(value) => return formulas.constant(*value),
        Tree::Letter(letter) => return formulas.literal(Slot::new(*letter)),
        Tree::Not(inner) => return !build(inner, formulas),
        Tree::Next(inner) => return unary(inner, Formulas::next),
        Tree::Always(inner) => return unary(inner, Formulas::always),
        Tree::Eventually(inner) => return unary(inner, Formulas::eventually),
        Tree::And(both) => (both, Formulas::and),
        Tree::Or(both) => (both, Formulas::or),
        Tree::Xor(both) => (both, Formulas::xor),
        Tree::Until(both) => (both, Formulas::until),
    };
    let [left, right] = both.each_ref().map(|each| build(each, formulas));
    operator(formulas, left, right)
}

fn trees() -> impl Strategy<Value = Tree> {
    let letters = (0..3usize).prop_map(Tree::Letter);
    let leaves = prop_oneof![1 => any::<bool>().prop_map(Tree::Constant), 8 => letters];
    leaves.prop_recursive(4, 24, 2, |inner| {
        (0..9, inner.clone(), inner).prop_map(|(kind, left, right)| match kind {
            0 => Tree::Not(left.into()),
            1 => Tree::Next(left.into()),
            2 => Tree::Always(left.into()),
            3 => Tree::Eventually(left.into()),
            4 => Tree::And([left, right].into()),
            5 => Tree::Or([left, right].into()),
            6 => Tree::Xor([left, right].into()),
            _ => Tree::Until([left, right].into()),
        })
    })
}

fn lassos() -> impl Strategy<Value = Lasso> {
    (prop::collection::vec(any::<[bool; 3]>(), 1..6), 0..60usize)
        .prop_map(|(letters, back)| Lasso { back: back % letters.len(), letters })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(61131),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_automaton_accepts_the_words_that_satisfy_its_formula(
        tree in trees(),
        words in prop::collection::vec(lassos(), 8),
    ) {
        let mut formulas = Formulas::default();
        let dual = build(&tree, &mut formulas);
        for (root, meaning) in [(dual.holds, true), (dual.fails, false)] {
            let automaton = translate(&formulas, root).map_err(|_| TestCaseError::reject("size"))?;
            for word in &words {
                prop_assert_eq!(word.is_accepted_by(&automaton), word.satisfies(&tree, 0) == meaning);
            }
            let is_live = live_states(&automaton);
            prop_assert!(automaton.states.iter().flatten().all(|edge| is_live[edge.to]));
        }
    }
}

#[test]
fn a_contradiction_in_the_far_future_leaves_no_edges() {
    let mut formulas = Formulas::default();
    let letter = formulas.literal(Slot::new(0));
    let (always, eventually_not) = (formulas.always(letter), formulas.eventually(!letter));
    let both = formulas.and(always, eventually_not);
    assert_eq!(translate(&formulas, both.holds).unwrap().states, [[]]);
}

#[test]
fn a_conjunction_of_many_responses_is_followed_part_by_part() {
    let mut formulas = Formulas::default();
    let mut all = formulas.constant(true);
    for pair in 0..16 {
        let [asked, served] = [0, 1].map(|which| formulas.literal(Slot::new(2 * pair + which)));
        let later = formulas.eventually(served);
        let response = formulas.or(!asked, later);
        let always = formulas.always(response);
        all = formulas.and(all, always);
    }
    assert!(translate(&formulas, all.fails).unwrap().states.len() < 40);
    assert_eq!(super::factors(&formulas, all.holds).unwrap().len(), 17);
}
