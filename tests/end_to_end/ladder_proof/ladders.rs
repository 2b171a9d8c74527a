//! Generated ladders, as drawings and as terms of `Ladder.v`.

use proptest::prelude::*;

use super::terms::{bit, list};
use crate::drawings::rungs::{Front, NAMES, Rear, front_over, rear};
use crate::drawings::sheet::Sheet;

/// Only loops write it, and each turns it over, so that it ends within two passes.
const TOGGLE: usize = NAMES.len() - 1;

#[derive(Clone, Debug)]
pub enum Rung {
    Coils(Front, Rear),
    JumpIf(Front, usize),
    Mark(usize),
    Return,
}

pub fn ladder() -> impl Strategy<Value = Vec<Rung>> {
    [block(1), block(2), block(3)].prop_map(|blocks| blocks.concat())
}

/// A rung with the jumps around it. It may read its own coils.
fn block(label: usize) -> impl Strategy<Value = Vec<Rung>> {
    let front = front_over((0..NAMES.len()).collect());
    let guard = front_over((0..8).collect());
    let branch = || rear(4..TOGGLE, guard.clone());
    let fork = (branch(), guard.clone(), branch()).prop_map(|(upper, guard, lower)| {
        Rear::Parallel(vec![upper, Rear::Guarded(guard, lower.into())])
    });
    let parts = (0..6, front.clone(), front, prop_oneof![branch(), fork]);
    parts.prop_map(move |(shape, condition, front, rear)| {
        let (rung, mark) = (Rung::Coils(front, rear), Rung::Mark(label));
        let toggle = |is_negated| Front::Contact { variable: TOGGLE, is_negated };
        match shape {
            0 | 1 => vec![Rung::JumpIf(condition, label), rung, mark],
            2 => vec![rung, Rung::JumpIf(condition, label), Rung::Return, mark],
            3 => {
                let turn = Rung::Coils(toggle(true), Rear::Coil { variable: TOGGLE, kind: 0 });
                vec![mark, rung, turn, Rung::JumpIf(toggle(false), label)]
            }
            _ => vec![rung],
        }
    })
}

pub fn sheet(rungs: &[Rung]) -> Sheet {
    let mut sheet = Sheet::default();
    let rail = sheet.rail();
    for rung in rungs {
        match rung {
            Rung::Coils(front, rear) => {
                let from = sheet.front(front, vec![rail]);
                sheet.rear(rear, from);
            }
            Rung::JumpIf(front, label) => {
                let from = sheet.front(front, vec![rail]);
                sheet.wired("jump", &format!("label='l{label}'"), &from);
            }
            Rung::Mark(label) => _ = sheet.add("label", &format!("label='l{label}'"), ""),
            Rung::Return => _ = sheet.wired("return", "", &[rail]),
        }
    }
    sheet
}

/// A drawing has no brackets, so contacts are grouped to the left, and forks to the right.
pub fn term(rungs: &[Rung]) -> String {
    list(rungs.iter().map(|rung| match rung {
        Rung::Coils(front, rear) => guarded("Rung", vec![front.clone()], rear),
        Rung::JumpIf(front, label) => format!("JumpIf {} {label}%positive", front_term(front)),
        Rung::Mark(label) => format!("Mark {label}%positive"),
        Rung::Return => "Return".to_owned(),
    }))
}

fn front_term(front: &Front) -> String {
    let constructor = match front {
        Front::Contact { variable, is_negated } => {
            let prefix = if *is_negated { "Negated" } else { "" };
            return format!("({prefix}Contact {})", bit(NAMES[*variable]));
        }
        Front::Series(_) => "Series",
        Front::Parallel(_) => "Parallel",
    };
    let parts = parts_of(front, front).into_iter();
    parts.reduce(|first, next| format!("({constructor} {first} {next})")).unwrap()
}

fn parts_of(whole: &Front, front: &Front) -> Vec<String> {
    match (whole, front) {
        (Front::Series(_), Front::Series(parts)) | (Front::Parallel(_), Front::Parallel(parts)) => {
            parts.iter().flat_map(|part| parts_of(whole, part)).collect()
        }
        _ => vec![front_term(front)],
    }
}

/// All contacts up to the next fork or coil are one series.
fn guarded(constructor: &str, mut series: Vec<Front>, mut rear: &Rear) -> String {
    while let Rear::Guarded(front, rest) = rear {
        series.push(front.clone());
        rear = rest;
    }
    let forks = branches(rear).into_iter().rev();
    let tree = forks.reduce(|lower, upper| format!("(Fork {upper} {lower})")).unwrap();
    format!("({constructor} {} {tree})", front_term(&Front::Series(series)))
}

fn branches(rear: &Rear) -> Vec<String> {
    match rear {
        Rear::Coil { variable, kind } => {
            let kind = ["Plain", "Negated", "Setting", "Resetting"][*kind];
            vec![format!("(Output (Coil {kind} {}))", bit(NAMES[*variable]))]
        }
        Rear::Guarded(..) => vec![guarded("Guarded", Vec::new(), rear)],
        Rear::Parallel(parts) => parts.iter().flat_map(branches).collect(),
    }
}
