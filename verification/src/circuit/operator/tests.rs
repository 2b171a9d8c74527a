//! The gates against the definitions of the operators.

use plcbip_components::Word;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const SCALARS: [Scalar; 11] = {
    use Scalar::*;
    [Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64]
};

const BINARY: [Binary; 20] = {
    use Binary::*;
    [
        Add,
        Subtract,
        Multiply,
        Divide,
        Min,
        Max,
        Equal,
        NotEqual,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        Modulo,
        And,
        Or,
        Xor,
        ShiftLeft,
        ShiftRight,
        RotateLeft,
        RotateRight,
    ]
};

/// Words near the ends of every type, near each other, and anywhere.
fn samples(scalar: Scalar, seeds: &[(u64, u32)]) -> Vec<Word> {
    let reals = [
        0.0,
        -0.0,
        0.5,
        1.5,
        -2.5,
        1e-40,
        1e-310,
        3e38,
        1.7e308,
        16_777_217.0,
        9.3e18,
        -9.3e18,
        f64::INFINITY,
        f64::NAN,
    ];
    let mut words: Vec<_> = seeds
        .iter()
        .flat_map(|&(seed, shift)| {
            [
                seed,
                seed >> shift,
                (seed >> shift).wrapping_neg(),
                seed ^ (seed >> shift),
                1 << shift,
            ]
        })
        .collect();
    match scalar.is_float() {
        true => words.extend(reals.map(|real| scalar.of_real(real))),
        false => words.extend([0, 1, -1, scalar.min(), scalar.max()].map(|number| number as Word)),
    }
    let canonical = |word| {
        if scalar.is_float() { scalar.of_real(scalar.real(word)) } else { scalar.wrap(word) }
    };
    words.into_iter().map(canonical).collect()
}

/// An operand, and the words that it can take. `shape` makes it free, a constant, or scaled and narrow.
fn operand(gates: &mut Gates, scalar: Scalar, shape: u8, words: Vec<Word>) -> (Number, Vec<Word>) {
    let values = match shape % 4 {
        0 => return (Number::of_word(words[1], scalar), vec![words[1]]),
        1 if scalar.bits() > 1 && !scalar.is_float() => {
            let low =
                if scalar.is_signed() { -i128::from(shape % 7) } else { i128::from(shape % 3) };
            Values { low, high: 9, scale: i128::from(shape % 11) + 1, are_timed: shape > 127 }
        }
        _ => {
            return (
                Number::of_pattern(&gates.aig.variables(scalar.bits() as usize), scalar),
                words,
            );
        }
    };
    let words = (values.low..=values.high).map(|units| (units * values.scale) as Word).collect();
    (Number::new(&gates.aig.variables(values.width()), values), words)
}

/// The value and whether it overflows, where the operands have these words.
fn run(
    gates: &Gates,
    operands: &[(&Number, Word, Scalar)],
    value: &Number,
    overflows: Lit,
) -> (Word, bool) {
    let mut nodes = vec![false; gates.aig.nodes()];
    for (operand, word, scalar) in
        operands.iter().filter(|(operand, ..)| operand.values.only().is_none())
    {
        let units = scalar.number(*word) / operand.values.scale;
        operand
            .bits
            .iter()
            .enumerate()
            .for_each(|(at, bit)| nodes[bit.node()] = (units >> at) & 1 == 1);
    }
    gates.aig.simulate(&mut nodes);
    assert!((value.values.least()..=value.values.greatest()).contains(&value.value(&nodes)));
    (value.value(&nodes) as Word, overflows.value(&nodes))
}

type Seeds = [(u64, u32); 2];

fn seeds() -> impl Strategy<Value = Seeds> {
    prop::array::uniform2((any::<u64>(), 0..64u32))
}

fn assert_binary(operator: Binary, scalar: Scalar, shapes: [u8; 2], seeds: Seeds) {
    let mut gates = Gates::default();
    let right_type = if operator.is_shift() { Scalar::U64 } else { scalar };
    let (left, lefts) = operand(&mut gates, scalar, shapes[0], samples(scalar, &seeds));
    let (right, rights) = operand(&mut gates, right_type, shapes[1], samples(right_type, &seeds));
    let computed = gates.binary(operator, scalar, &left, &right);
    let overflows = gates.overflows(&computed);
    for (&a, &b) in lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
        let operands = [(&left, a, scalar), (&right, b, right_type)];
        let found = run(&gates, &operands, &computed.value, overflows);
        let expected = (operator.apply(scalar, a, b), operator.overflows(scalar, a, b));
        assert_eq!(found, expected, "{operator:?} {a:x} {b:x}");
    }
}

fn assert_unary(operator: Unary, scalar: Scalar, shape: u8, seeds: Seeds) {
    let mut gates = Gates::default();
    let (number, words) = operand(&mut gates, scalar, shape, samples(scalar, &seeds));
    let computed = gates.unary(operator, scalar, &number);
    let overflows = gates.overflows(&computed);
    for word in words {
        let found = run(&gates, &[(&number, word, scalar)], &computed.value, overflows);
        let expected = (operator.apply(scalar, word), operator.overflows(scalar, word));
        assert_eq!(found, expected, "{operator:?} {word:x}");
    }
}

fn config() -> Config {
    let rng_seed = RngSeed::Fixed(1);
    Config { cases: 1200, rng_seed, failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn binary_gates_compute_what_the_interpreter_does(
        scalar in select(&SCALARS[..]),
        position in 0..BINARY.len(),
        shapes: [u8; 2],
        seeds in seeds(),
    ) {
        let operator = BINARY[if scalar.is_float() { position % 12 } else { position }];
        assert_binary(operator, scalar, shapes, seeds);
    }

    #[test]
    fn unary_gates_compute_what_the_interpreter_does(
        scalar in select(&SCALARS[..]),
        position in 0..SCALARS.len() + 4,
        shape: u8,
        seeds in seeds(),
    ) {
        let plain = [Unary::Not, Unary::Negate, Unary::Abs, Unary::Round];
        let operator = [&plain[..], &SCALARS.map(Unary::Convert)].concat()[position];
        prop_assume!(scalar != Scalar::Bool || operator != Unary::Negate);
        assert_unary(operator, scalar, shape, seeds);
    }
}
