//! Our engines against each other, against ABC on the AIGER export, and against SPIN on the Promela export.
//!
//! `PLCBIP_SEEDS=100..400` compares them on other random systems than the usual ones.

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
use plcbip_engine::{Compiling, generate};
use plcbip_verification::symbolic::{self, Method};
use plcbip_verification::{Board, Limits, explicit, export};

/// For each of the system's targets, whether it is reached, if that was decided in time.
type Verdicts = Vec<Option<bool>>;

type Checker = fn(&System) -> Verdicts;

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

fn by_engine(system: &System, seconds: f64, search: impl Fn(&Board)) -> Verdicts {
    let goals: Vec<_> = export::targets(system).iter().map(|target| target.goal).collect();
    let deadline = Some(Instant::now() + Duration::from_secs_f64(seconds));
    let limits = Limits { deadline, memory: 1 << 30, interrupt: &AtomicBool::new(false) };
    let board = Board::new(system, goals.clone(), limits);
    search(&board);
    goals.into_iter().map(|goal| board.is_reached(goal)).collect()
}

fn by_reduced_search(system: &System) -> Verdicts {
    let options = explicit::Options { threads: 1, reduces: true, compiling: Compiling::IfItPays };
    by_engine(system, 3.0, |board| _ = explicit::search(board, options))
}

fn by_whole_search(system: &System) -> Verdicts {
    let options = explicit::Options { threads: 1, reduces: false, compiling: Compiling::IfItPays };
    by_engine(system, 0.5, |board| _ = explicit::search(board, options))
}

fn by_symbolic_engine(system: &System) -> Verdicts {
    by_engine(system, 0.5, |board| symbolic::search(board, &Method::ALL, 1))
}

/// When its time runs out, ABC has named the outputs that it has reached, and has proved none.
fn by_abc(system: &System) -> Verdicts {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.aig"), export::aiger(system).unwrap().bytes).unwrap();
    let log = run(folder.path(), "berkeley-abc", &["-c", "read model.aig; pdr -a -T 1"]);
    assert!(log.contains("Undecided = "), "ABC has not run:\n{log}");
    let asserted = log.lines().filter(|line| line.contains("asserted"));
    let outputs: Vec<usize> =
        asserted.filter_map(|line| line.split_whitespace().nth(1)?.parse().ok()).collect();
    let is_through = log.contains("Undecided = 0.");
    let verdict = |output| Some(outputs.contains(&output)).filter(|it| *it || is_through);
    (0..export::targets(system).len()).map(verdict).collect()
}

/// The flags whose assertions fail, and whether the search was complete.
fn failures_in_spin(system: &System, property: usize, seconds: u32) -> (Vec<String>, bool) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("model.pml"), export::promela(system).unwrap().bytes).unwrap();
    run(folder, "spin", &[&format!("-DPROPERTY={property}"), "-a", "model.pml"]);
    run(
        folder,
        "gcc",
        &["-O0", "-w", "-fwrapv", "-DSAFETY", "-DNOREDUCE", "-DMEMLIM=32", "-o", "pan", "pan.c"],
    );
    // When it is interrupted, the verifier reports what it has found so far.
    let limit = ["--preserve-status", "--signal=INT", &seconds.to_string()];
    let search = ["./pan", "-c0", "-n", "-w18", "-m200000"];
    let log = run(folder, "timeout", &[&limit[..], &search].concat());
    assert!(log.contains("states, stored") && !log.contains("invalid end state ("), "{log}");
    assert!(!log.contains("VECTORSZ"), "{log}");
    let is_complete = !log.contains("Search not completed") && !log.contains("too small");
    let failures = log.lines().filter_map(|line| line.split_once("assertion violated"));
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut flags: Vec<_> = failures
        .filter_map(|(_, rest)| rest.split(|c| !is_word(c)).find(|word| !word.is_empty()))
        .map(String::from)
        .collect();
    flags.sort();
    flags.dedup();
    (flags, is_complete)
}

fn by_spin(system: &System) -> Verdicts {
    let (failures, is_complete) = failures_in_spin(system, 0, 2);
    let fails = |target: &export::Target| match target.name.as_str() {
        "no_deadlock" => failures.contains(&"deadlock".to_owned()),
        "no_runtime_error" => failures.contains(&"runtime_error".to_owned()),
        name => failures.contains(&format!("violated_{name}")),
    };
    let verdict = |target| Some(fails(target)).filter(|it| *it || is_complete);
    export::targets(system).iter().map(verdict).collect()
}

#[test]
fn our_engines_spin_and_abc_agree_on_random_systems() {
    let others: [(&str, Checker); 4] = [
        ("the search without reductions", by_whole_search),
        ("the symbolic engine", by_symbolic_engine),
        ("SPIN", by_spin),
        ("ABC", by_abc),
    ];
    // For each of those, without and with time, how many goals it has ruled out and reached.
    let (mut agreed, mut disagreements) = ([[[0; 2]; 2]; 4], Vec::new());
    for seed in seeds(0..12) {
        let system = generate::system(seed);
        let (ours, is_timed) = (by_reduced_search(&system), system.timing.tick().is_some());
        for ((name, check), agreed) in others.iter().zip(&mut agreed) {
            let theirs = check(&system);
            for (one, other) in ours.iter().zip(&theirs).filter_map(|(a, b)| a.zip(*b)) {
                agreed[usize::from(is_timed)][usize::from(one)] += usize::from(one == other);
                let wrong = || format!("seed {seed}: we reach {ours:?}, and {name} {theirs:?}");
                disagreements.extend((one != other).then(wrong));
            }
        }
    }
    others.iter().zip(&agreed).for_each(|((name, _), counts)| println!("{name}: {counts:?}"));
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert!(agreed.iter().flatten().flatten().all(|count| *count >= 1), "{agreed:?}");
}

#[test]
fn spin_checks_only_the_selected_property() {
    let is_reached = |verdict: &Option<bool>| *verdict == Some(true);
    let has_several =
        |system: &System| by_reduced_search(system).into_iter().filter(is_reached).count() > 1;
    let system = (0..).map(generate::system).find(has_several).unwrap();
    let last = by_reduced_search(&system).iter().rposition(is_reached).unwrap();
    let (failures, _) = failures_in_spin(&system, last + 1, 60);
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
    assert_eq!(failures_in_spin(&system, 0, 60), (Vec::new(), true));
}

#[test]
fn abc_reads_a_circuit_whose_variables_share_a_name() {
    let mut system = generate::philosophers(3);
    system.memory.variables.iter_mut().for_each(|variable| variable.name = "temporary".into());
    assert_eq!(by_abc(&system), [Some(false)]);
}
