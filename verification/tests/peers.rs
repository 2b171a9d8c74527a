//! Our engines against ABC on the AIGER export, and against SPIN on the Promela export.
//!
//! `PLCBIP_SEEDS=100..400` compares them on other random systems than the usual few.

use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use plcbip_components::{
    Action, Binary, Expr, Layer, Operation, Scalar, Span, Test, Type, Unary, Word,
};
use plcbip_connectors::{
    Choice, Claim, Connector, Dating, Meaning, PortRef, Priorities, Role, System,
};
use plcbip_engine::generate;
use plcbip_verification::board::Answer;
use plcbip_verification::{Board, Limits, analysis, explicit, export, symbolic};

/// For each of the system's targets, whether it is reached.
type Verdicts = Vec<bool>;

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("PLCBIP_SEEDS") else { return usual };
    let (first, end) = text.split_once("..").expect("PLCBIP_SEEDS is a range such as 100..400");
    first.parse().unwrap()..end.parse().unwrap()
}

fn run(folder: &Path, tool: &str, arguments: &[&str]) -> String {
    let output = Command::new(tool).args(arguments).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {tool} (see ./test): {error}"));
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{tool} failed:\n{text}");
    text
}

/// For each target whether it is reached, if the engine has decided that in time.
fn by_engine(
    system: &System,
    time: Duration,
    search: impl for<'a> Fn(&'a Board<'a>),
) -> Vec<Option<bool>> {
    let goals: Vec<_> = export::targets(system).iter().map(|target| target.goal).collect();
    let deadline = Some(Instant::now() + time);
    let limits = Limits { deadline, memory: 1 << 30, interrupt: &AtomicBool::new(false) };
    let board = Board::new(system, goals.clone(), limits);
    search(&board);
    let answers = goals.into_iter().map(|goal| board.entry(goal).answer);
    answers.map(|answer| answer.map(|(_, it)| matches!(it, Answer::Reached(_)))).collect()
}

/// The explicit engine decides every target. The symbolic one must agree on those that it decides.
fn by_us(system: &System) -> Verdicts {
    let options = explicit::Options { threads: 1, reduces: true };
    let search = |board: &Board| _ = explicit::search(board, options);
    let verdicts = by_engine(system, Duration::from_secs(60), search);
    let (share, ceilings) = (symbolic::Share { index: 0, of: 1 }, analysis::ceilings(system));
    let others = by_engine(system, Duration::from_millis(300), |board| {
        symbolic::search(board, share, &|slot| ceilings[slot]);
    });
    let agree = verdicts.iter().zip(&others).all(|(one, other)| other.is_none() || one == other);
    assert!(agree, "the explicit engine reaches {verdicts:?}, and the symbolic one {others:?}");
    verdicts.into_iter().map(|verdict| verdict.expect("the explicit engine decides")).collect()
}

fn by_abc(system: &System) -> Verdicts {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.aig"), export::aiger(system).unwrap().bytes).unwrap();
    let log = run(folder.path(), "berkeley-abc", &["-c", "read model.aig; pdr -a -T 60"]);
    assert!(log.contains("Undecided = 0."), "ABC has not decided every output:\n{log}");
    let asserted = log.lines().filter(|line| line.contains("asserted"));
    let outputs: Vec<usize> =
        asserted.filter_map(|line| line.split_whitespace().nth(1)?.parse().ok()).collect();
    (0..export::targets(system).len()).map(|output| outputs.contains(&output)).collect()
}

/// The flags whose assertions fail.
fn failures_in_spin(system: &System, property: usize) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("model.pml"), export::promela(system).unwrap().bytes).unwrap();
    run(folder, "spin", &[&format!("-DPROPERTY={property}"), "-a", "model.pml"]);
    run(folder, "gcc", &["-O0", "-w", "-fwrapv", "-DSAFETY", "-DNOREDUCE", "-o", "pan", "pan.c"]);
    let pan = folder.join("pan");
    let log = run(folder, pan.to_str().unwrap(), &["-c0", "-n", "-w20", "-m2000000"]);
    let is_complete = log.contains("states, stored") && !log.contains("Search not completed");
    assert!(
        is_complete && !log.contains("too small") && !log.contains("invalid end state ("),
        "{log}"
    );
    let failures = log.lines().filter_map(|line| line.split_once("assertion violated"));
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut flags: Vec<_> = failures
        .filter_map(|(_, rest)| rest.split(|c| !is_word(c)).find(|word| !word.is_empty()))
        .map(String::from)
        .collect();
    flags.sort();
    flags.dedup();
    flags
}

fn by_spin(system: &System) -> Verdicts {
    let failures = failures_in_spin(system, 0);
    let fails = |target: &export::Target| match target.name.as_str() {
        "no_deadlock" => failures.contains(&"deadlock".to_owned()),
        "no_runtime_error" => failures.contains(&"runtime_error".to_owned()),
        name => failures.contains(&format!("violated_{name}")),
    };
    export::targets(system).iter().map(fails).collect()
}

fn compare(seeds: impl Iterator<Item = u64>, by_peer: fn(&System) -> Verdicts) {
    let (mut seen, mut disagreements) = (Vec::new(), Vec::new());
    for seed in seeds {
        let started = Instant::now();
        let system = generate::system(seed);
        let (ours, theirs) = (by_us(&system), by_peer(&system));
        println!("seed {seed} has taken {:.1?}", started.elapsed());
        if ours != theirs {
            disagreements.push(format!("seed {seed}: we reach {ours:?}, and the peer {theirs:?}"));
        }
        seen.extend(ours);
    }
    let reached = seen.iter().filter(|is_reached| **is_reached).count();
    println!("{} goals, of which {reached} are reached", seen.len());
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert!(0 < reached && reached < seen.len(), "all goals have the same answer");
}

#[test]
fn abc_agrees_on_random_systems() {
    // The circuit of a timed system holds a whole round of interactions, on which ABC can take minutes.
    let is_untimed = |seed: &u64| generate::system(*seed).timing.tick().is_none();
    compare(seeds(0..20).filter(is_untimed), by_abc);
}

#[test]
fn spin_agrees_on_random_systems() {
    compare(seeds(0..3), by_spin);
}

#[test]
fn spin_checks_only_the_selected_property() {
    let has_several = |system: &System| by_us(system).iter().filter(|it| **it).count() > 1;
    let system = (0..).map(generate::system).find(has_several).unwrap();
    let last = by_us(&system).iter().rposition(|is_reached| *is_reached).unwrap();
    let failures = failures_in_spin(&system, last + 1);
    let name = &export::targets(&system)[last].name;
    assert_eq!(failures.len(), 1);
    assert!(failures[0].ends_with(name.as_str().trim_start_matches("no_")), "{failures:?}");
}

/// Adds an interaction that stores any of `values` in each of two variables, and then raises a
/// violation if an operator, or its test for overflow, differs from the reference semantics.
fn add_operators(system: &mut System, scalar: Scalar, values: [i128; 6]) {
    use Binary::*;
    let (name, words) = (format!("{scalar:?}"), values.map(|value| scalar.of_number(value)));
    let atom = system.add_atom(name.as_str(), "Operators", Layer::Environment, ["ready"]);
    let property = system.add_property(name.as_str(), Span::NOWHERE, Claim::Safety);
    let wrong = system.add_alarm(Meaning::Violation(property), "", Span::NOWHERE, Dating::Wall);
    let [case, a, b] =
        [("case", Type::INT), ("a", Type::Integer(scalar)), ("b", Type::Integer(scalar))]
            .map(|(name, ty)| system.add_variable(atom, name, ty, &[]));
    let pairs: Vec<_> = words.iter().flat_map(|a| words.map(|b| (*a, b))).collect();
    let table = |entry: &dyn Fn(Word, Word) -> Word| {
        let position = Expr::load(case).convert(Scalar::I16, Scalar::I64);
        Expr::Lookup(pairs.iter().map(|(a, b)| entry(*a, *b)).collect(), Box::new(position))
    };
    let choice = Choice { name: name.as_str().into(), span: Span::NOWHERE, rests_in_runs: false };
    let (choice, bounds) =
        (system.choices.push(choice), Some(Box::new([0, 35].map(Expr::Constant))));
    let mut code = vec![
        Operation::Choose { to: case.into(), choice, scalar: Scalar::I16, bounds },
        Operation::Assign(a.into(), table(&|a, _| a)),
        Operation::Assign(b.into(), table(&|_, b| b)),
    ];
    let mut expect = |expr: Expr, value: Expr, overflows: Expr| {
        let checked = Expr::Checked(Test::Fits, wrong, Box::new(expr.clone()));
        let expr = overflows.select(expr, checked);
        code.push(Operation::Raise(wrong, expr.binary(NotEqual, Scalar::I32, value)));
    };
    let rotations = [RotateLeft, RotateRight].into_iter().filter(|_| scalar.bits() < 32);
    let operators = [Add, Subtract, Multiply, Divide, Modulo, And, Or, Xor, Min, Max, Less];
    for operator in operators.into_iter().chain([ShiftLeft, ShiftRight]).chain(rotations) {
        let right =
            Expr::load(b).convert(scalar, if operator.is_shift() { Scalar::U64 } else { scalar });
        expect(
            Expr::load(a).binary(operator, scalar, right),
            table(&|a, b| operator.apply(scalar, a, b)),
            table(&|a, b| operator.overflows(scalar, a, b).into()),
        );
    }
    let conversions = [Scalar::I8, Scalar::U16].map(Unary::Convert);
    for operator in [Unary::Not, Unary::Negate, Unary::Abs].into_iter().chain(conversions) {
        expect(
            Expr::load(a).unary(operator, scalar),
            table(&|a, _| operator.apply(scalar, a)),
            table(&|a, _| operator.overflows(scalar, a).into()),
        );
    }
    code.extend([case, a, b].map(|slot| Operation::Assign(slot.into(), Expr::Constant(0))));
    let port = system.atoms[atom].add_passive_port("test", &Action::of(code));
    system
        .add_interaction(Role::Environment, Connector::rendezvous(name, [PortRef { atom, port }]));
}

#[test]
fn promela_computes_every_operator_as_the_interpreter_does() {
    let mut system = System::default();
    for scalar in [Scalar::I8, Scalar::U16, Scalar::I32] {
        add_operators(
            &mut system,
            scalar,
            [scalar.min(), -1, 0, 3, scalar.max() / 2, scalar.max()],
        );
    }
    system.priorities = Priorities::new(system.interactions.len(), Vec::new()).unwrap();
    assert_eq!(failures_in_spin(&system, 0), [""; 0]);
}
