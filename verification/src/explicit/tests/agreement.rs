//! On generated systems, every kind of search agrees with the naive one.

use plcbip_engine::{Interpreter, evaluate, generate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::graphs::recurring;
use super::naive::Naive;
use super::nets::net;
use super::*;

fn goals_of(system: &System) -> Vec<Goal> {
    let mut goals = vec![Goal::Deadlock, Goal::RuntimeError, Goal::TimeLock, Goal::Observation];
    for id in system.properties.indices().skip(2) {
        goals.extend([Meaning::Violation(id), Meaning::Witness(id)].map(Goal::Alarm));
        goals.push(Goal::PointOfNoReturn(id));
    }
    goals
}

/// As [`Naive::earliest`] counts.
fn cost(system: &System, goal: Goal, found: &Counterexample) -> u64 {
    let is_timed = system.timing.tick().is_some();
    let counts = |role| !is_timed || role == Role::Tick;
    let end = found.trail.loop_start.filter(|_| goal == Goal::TimeLock);
    let legs = found.trail.legs.iter().take(end.unwrap_or(usize::MAX));
    legs.map(|leg| {
        let roles = leg.moves.iter().map(|step| system.interactions[step.interaction].role);
        leg.times * roles.filter(|&role| counts(role)).count() as u64
    })
    .sum()
}

fn assert_agrees(system: &System, naive: &Naive, goals: &[Goal], options: Options) -> Results {
    assert_earliest(system, naive, goals, check(system, goals, options))
}

fn assert_earliest(system: &System, naive: &Naive, goals: &[Goal], results: Results) -> Results {
    for (position, &goal) in goals.iter().enumerate() {
        let found = results.counterexample(position).map(|found| cost(system, goal, found));
        assert_eq!(found, naive.earliest(goal), "{goal:?} among {goals:?}");
    }
    results
}

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn each_goal_is_reached_as_early_as_it_can_be(seed: u64) {
        let system = generate::system(seed);
        let Some(naive) = Naive::explore(&system) else { return Err(TestCaseError::reject("large")) };
        let goals = goals_of(&system);
        let whole = assert_agrees(&system, &naive, &goals, WHOLE).statistics;
        prop_assert!(whole.is_complete);
        if system.timing.observation() == Observation::Steps {
            prop_assert_eq!(whole.states, naive.combinations() as u64);
        }
        assert_agrees(&system, &naive, &goals, REDUCED);
        for goal in goals {
            assert_agrees(&system, &naive, &[goal], REDUCED);
        }
    }

    #[test]
    fn stubborn_sets_keep_the_earliest_deadlock(seed: u64) {
        let untimed = (seed..).map(generate::system).find(|it| it.timing == Timing::Untimed);
        let mut system = untimed.unwrap();
        system.priorities = Priorities::new(system.interactions.len(), Vec::new()).unwrap();
        let Some(naive) = Naive::explore(&system) else { return Err(TestCaseError::reject("large")) };
        assert_agrees(&system, &naive, &[Goal::Deadlock, Goal::RuntimeError], REDUCED);
    }

    #[test]
    fn a_lasso_is_found_where_a_behaviour_stays_away_for_good(seed: u64) {
        let mut system = generate::system(seed);
        let is_home = system.atoms[0].is_at(LocationId::new(0));
        let goal = recurring(&mut system, Observation::Steps, is_home.clone(), &[]);
        let Some(naive) = Naive::explore(&system) else { return Err(TestCaseError::reject("large")) };
        let stays_away = naive.staying(|state| evaluate(&is_home, &naive.states[state]) == 0, true);
        for options in [WHOLE, REDUCED] {
            let is_found = check(&system, &[goal], options).counterexample(0).is_some();
            prop_assert_eq!(is_found, stays_away.contains(&true));
        }
    }
}

#[test]
fn recalled_steps_change_no_count_and_no_earliest_finding() {
    let (mut compared, mut timed) = (0, 0);
    for system in (0..150).map(net) {
        let Some(naive) = Naive::explore(&system) else { continue };
        let all = goals_of(&system);
        // Only without points of no return does a step pass over the clauses of witnesses.
        let mut plain = all.clone();
        plain.retain(|goal| !matches!(goal, Goal::PointOfNoReturn(_)));
        // Only without edges are steps to known states left out.
        let edgeless = plain.iter().copied().filter(|goal| *goal != Goal::TimeLock).collect();
        for goals in [all, plain, edgeless] {
            let whole = assert_agrees(&system, &naive, &goals, WHOLE).statistics;
            assert_eq!(whole.states, naive.combinations() as u64);
            assert_agrees(&system, &naive, &goals, REDUCED);
        }
        assert_agrees(&system, &naive, &[Goal::Deadlock], REDUCED);
        compared += 1;
        timed += usize::from(system.timing.tick().is_some());
    }
    assert!(compared > 100 && timed > 30, "{compared}, {timed}");
}

#[test]
fn machine_code_changes_no_count_and_no_earliest_finding() {
    let mut compared = 0;
    for system in (0..60).map(generate::system).chain((0..10).map(net)) {
        let Some(naive) = Naive::explore(&system) else { continue };
        Interpreter::new(&system).compile().unwrap();
        let goals = goals_of(&system);
        for options in [WHOLE, REDUCED] {
            let compiled = check_compiled(&system, &goals, options);
            let compiled = assert_earliest(&system, &naive, &goals, compiled).statistics;
            assert_eq!(compiled, check(&system, &goals, options).statistics);
        }
        compared += 1;
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn two_threads_count_the_states_of_the_philosophers() {
    let options = Options { threads: 2, ..WHOLE };
    let results = check(&generate::philosophers(14), &[Goal::Deadlock], options);
    assert_eq!(results.statistics, Statistics { states: 195_025, is_complete: true });
    assert_eq!(results.steps(0), None);
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let small = (0..60).map(generate::system).filter(|system| Naive::explore(system).is_some());
    let mut table = generate::philosophers(11);
    let is_eating = |seat: usize| table.atoms[2 * seat].is_at(LocationId::new(2));
    let is_crowded = Expr::all([1, 3, 5, 7].map(is_eating));
    let crowd = recurring(&mut table, Observation::Steps, !is_crowded, &[]);
    let cases = small.map(|system| (goals_of(&system), system)).chain([(vec![crowd], table)]);
    for (goals, system) in cases {
        let [one, two] =
            [1, 2].map(|threads| check(&system, &goals, Options { threads, ..REDUCED }));
        assert_eq!(one.statistics, two.statistics);
        for position in 0..goals.len() {
            let trail =
                |it: &Results| format!("{:?}", it.counterexample(position).map(|it| &it.trail));
            assert_eq!(trail(&one), trail(&two));
        }
    }
}
