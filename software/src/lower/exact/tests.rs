//! Numbers of several digits against 128-bit arithmetic.

use plcbip_components::{Binary, Expr, Scalar, Slot, Word};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::number::Number;

fn evaluate(expr: &Expr, words: &[Word]) -> Word {
    let of = |operand| evaluate(operand, words);
    match expr {
        Expr::Constant(word) => *word,
        Expr::Load(place) => words[place.slot.index()],
        Expr::Unary(operator, scalar, operand) => operator.apply(*scalar, of(operand)),
        Expr::Binary(operator, scalar, both) => operator.apply(*scalar, of(&both[0]), of(&both[1])),
        Expr::Select(parts) => of(&parts[if of(&parts[0]) == 0 { 2 } else { 1 }]),
        other => unreachable!("no number is made of {other:?}"),
    }
}

/// A type, a value that is often near an end of it, and whether that is known in advance.
fn operand() -> impl Strategy<Value = (Scalar, Word, bool)> {
    let scalars = vec![Scalar::I16, Scalar::I32, Scalar::U32, Scalar::I64, Scalar::U64];
    let near = |point: Word| (-2..3i64).prop_map(move |step| point.wrapping_add_signed(step));
    let word = prop_oneof![any::<Word>(), near(0), near(1 << 63), near(1 << 31), near(1 << 24)];
    (proptest::sample::select(scalars), word, any::<bool>())
        .prop_map(|(scalar, word, is_constant)| (scalar, scalar.wrap(word), is_constant))
}

fn combine(choice: u8, left: (Number, i128), right: (Number, i128)) -> (Number, i128) {
    let ((left, a), (right, b)) = (left, right);
    match choice {
        0 if let Some(sum) = a.checked_add(b) => (left.plus(right), sum),
        1 if let Some(difference) = a.checked_sub(b) => (left.minus(right), difference),
        2 if let Some(product) = a.checked_mul(b) => (left.times(right), product),
        3 => (left.or_if(Binary::Less, right), a.max(b)),
        _ => (left.or_if(Binary::Greater, right), a.min(b)),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(61131),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn numbers_never_wrap(operands in [operand(), operand(), operand(), operand()], choices in [0..5u8, 0..5u8]) {
        let words = operands.map(|(_, word, _)| word);
        let [a, b, c, (other, bound)] = std::array::from_fn(|index| {
            let (scalar, word, is_constant) = operands[index];
            let value = if is_constant { Expr::Constant(word) } else { Expr::load(Slot::new(index)) };
            (Number::of(value, scalar), scalar.number(word))
        });
        let (number, expected) = combine(choices[1], combine(choices[0], a, b), c);
        let value = |expr: Expr| evaluate(&expr, &words);
        let holds = |operator, other: Number| value(number.clone().compare(operator, other)) == 1;
        prop_assert!(holds(Binary::Equal, Number::constant(expected)));
        prop_assert_eq!(holds(Binary::Less, other.clone()), expected < bound);
        prop_assert_eq!(holds(Binary::LessOrEqual, other.clone()), expected <= bound);
        prop_assert_eq!(holds(Binary::NotEqual, other), expected != bound);
        for scalar in [Scalar::I16, Scalar::I64, Scalar::U64] {
            prop_assert_eq!(value(number.fits(scalar)) == 1, scalar.holds(expected));
            prop_assert_eq!(value(number.clone().wrapped(scalar)), scalar.of_number(expected));
        }
        let nearest = expected.clamp(i64::MIN.into(), i64::MAX.into());
        prop_assert_eq!(value(number.saturated()), nearest as Word);
    }
}
