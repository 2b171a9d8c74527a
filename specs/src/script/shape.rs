//! What the shape of some conditions says of the slots that are still open: which of them an
//! equation defines, which bounds hold, and which values are worth a try.

use std::collections::{HashMap, HashSet};

use plcbip_components::{Binary, Expr, Memory, Scalar, Slot, Unary};

/// How one open slot gets its value. It may read the slots of the steps before it.
#[derive(Clone)]
pub struct Step {
    pub slot: Slot,
    pub source: Source,
}

#[derive(Clone)]
pub enum Source {
    /// No other value meets the conditions.
    Defined(Expr),
    Free(Vec<Comparison>),
}

/// `slot operator other`, computed in `scalar`.
#[derive(Clone)]
pub struct Comparison {
    pub operator: Binary,
    pub scalar: Scalar,
    pub other: Expr,
    /// Whether it is one of the conditions, and not a part or a rearrangement of one.
    pub is_required: bool,
}

/// Whether `x = e` may stand for `x := e` in floats, where it also allows the other zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Floats {
    Defined,
    Free,
}

/// An order in which to settle `open` so that all of `conjuncts` can hold.
pub fn plan(memory: &Memory, conjuncts: &[Expr], open: &[Slot], floats: Floats) -> Vec<Step> {
    let mut unsettled: HashSet<Slot> = open.iter().copied().collect();
    let mut comparisons: HashMap<Slot, Vec<Comparison>> = HashMap::new();
    for conjunct in conjuncts {
        for_each_comparison(conjunct, &mut |slot, comparison| {
            if unsettled.contains(&slot) {
                comparisons.entry(slot).or_default().push(comparison);
            }
        });
    }
    let about = |slot: Slot| comparisons.get(&slot).map_or(&[][..], Vec::as_slice);
    let is_equation = |each: &&Comparison| {
        each.is_required
            && each.operator == Binary::Equal
            && (floats == Floats::Defined || !each.scalar.is_float())
    };
    let (mut steps, mut waiting) = (Vec::new(), open.to_vec());
    // A slot that has an equation is the last to be left to chance.
    waiting.sort_by_key(|slot| about(*slot).iter().any(|each| is_equation(&each)));
    while let Some(&first) = waiting.first() {
        let before = steps.len();
        for &slot in &waiting {
            let mut equations = about(slot).iter().filter(is_equation);
            if let Some(equation) = equations.find(|each| !reads_any(&each.other, &unsettled)) {
                let value =
                    equation.other.clone().convert(equation.scalar, memory.cells[slot].scalar());
                steps.push(Step { slot, source: Source::Defined(value) });
                unsettled.remove(&slot);
            }
        }
        if steps.len() == before {
            let usable = about(first).iter().filter(|each| !reads_any(&each.other, &unsettled));
            steps.push(Step { slot: first, source: Source::Free(usable.cloned().collect()) });
            unsettled.remove(&first);
        }
        waiting.retain(|slot| unsettled.contains(slot));
    }
    steps
}

pub fn reads_any(expr: &Expr, slots: &HashSet<Slot>) -> bool {
    let mut found = false;
    expr.for_each_read(&mut |slot| found |= slots.contains(&slot));
    found
}

fn for_each_comparison(conjunct: &Expr, visit: &mut dyn FnMut(Slot, Comparison)) {
    let truth = Comparison {
        operator: Binary::Equal,
        scalar: Scalar::Bool,
        other: Expr::TRUE,
        is_required: true,
    };
    if let Expr::Load(_) | Expr::Unary(Unary::Not, ..) = conjunct {
        isolate(conjunct, truth, visit);
    }
    conjunct.walk(&mut |part| {
        let Expr::Binary(operator, scalar, operands) = part else { return };
        let (scalar, is_required) = (*scalar, std::ptr::eq(part, conjunct));
        if !operator.is_comparison() {
            return;
        }
        for (side, operator) in [*operator, operator.mirrored()].into_iter().enumerate() {
            let other = operands[1 - side].clone();
            isolate(&operands[side], Comparison { operator, scalar, other, is_required }, visit);
        }
    });
}

/// Rearranges `side operator other` for each slot in `side`. An equation stays required through
/// operations that can be undone exactly.
fn isolate(side: &Expr, known: Comparison, visit: &mut dyn FnMut(Slot, Comparison)) {
    let Comparison { operator, scalar, .. } = known;
    let stays_required = known.is_required && operator == Binary::Equal && !scalar.is_float();
    let undone = |own: Scalar, undo: &dyn Fn(Expr) -> Expr, is_required| Comparison {
        operator,
        scalar: own,
        other: undo(known.other.clone().convert(scalar, own)),
        is_required,
    };
    match side {
        Expr::Load(place) => place.fixed().into_iter().for_each(|slot| visit(slot, known.clone())),
        Expr::Unary(Unary::Convert(wide), narrow, operand)
            if wide.covers(*narrow) && *narrow != Scalar::Bool =>
        {
            isolate(operand, known, visit);
        }
        Expr::Unary(inverse @ (Unary::Not | Unary::Negate), own, operand) => {
            let inner = undone(*own, &|other| other.unary(*inverse, *own), stays_required);
            isolate(operand, inner, visit);
        }
        Expr::Binary(
            applied @ (Binary::Add | Binary::Subtract | Binary::Multiply),
            own,
            operands,
        ) => {
            let is_required = stays_required && *applied != Binary::Multiply;
            for (at, beside) in [(0, &operands[1]), (1, &operands[0])] {
                let undo = |other: Expr| match (applied, at) {
                    (Binary::Add, _) => other.binary(Binary::Subtract, *own, beside.clone()),
                    (Binary::Subtract, 0) => other.binary(Binary::Add, *own, beside.clone()),
                    (Binary::Subtract, _) => beside.clone().binary(Binary::Subtract, *own, other),
                    _ => other.binary(Binary::Divide, *own, beside.clone()),
                };
                isolate(&operands[at], undone(*own, &undo, is_required), visit);
            }
        }
        _ => {}
    }
}
