//! Where jumps lead, and which are better done without.
//!
//! A PLC program branches on its inputs, which no processor can foresee. So a short stretch of code
//! is run whatever its conditions say, under a predicate that keeps it from having an effect.

use plcbip_components::{Binary, Expr, Instruction, Operation, Slot, Unary};

use super::profile::Profile;

/// Costs are in simple instructions. This is that of a branch of which nothing is known.
pub const BRANCH_COST: usize = 12;
const MISPREDICTION_COST: usize = 45;

/// The cost of what must not run under a predicate, or is too slow for that.
const PROHIBITIVE: usize = 200;

pub struct Flow<'a> {
    code: &'a [Instruction],
    profile: Option<&'a Profile>,
    /// For each position, those of the first and the last jump to it.
    arrivals: Vec<Option<[usize; 2]>>,
}

impl<'a> Flow<'a> {
    pub fn new(code: &'a [Instruction], profile: Option<&'a Profile>) -> Self {
        let mut arrivals = vec![None; code.len() + 1];
        for (position, instruction) in code.iter().enumerate() {
            if let Operation::Jump(_, target) = instruction.operation {
                arrivals[target as usize].get_or_insert([position; 2])[1] = position;
            }
        }
        Flow { code, profile, arrivals }
    }

    pub fn begins_loop(&self, position: usize) -> bool {
        self.arrivals[position].is_some_and(|[_, last]| last >= position)
    }

    pub fn is_rare(&self, position: usize) -> bool {
        self.profile.is_some_and(|profile| profile.is_rare(position))
    }

    /// Where all ways from the jump at `start` join, if the code up to there is better without branches.
    pub fn join(&self, start: usize) -> Option<usize> {
        let (mut position, mut end, mut total) = (start, start + 1, 0);
        while position < end {
            let operation = &self.code[position].operation;
            if let Operation::Jump(_, target) = *operation {
                end = end.max(Some(target as usize).filter(|target| *target > position)?);
            }
            if position > start {
                let is_inside = |[first, last]: [usize; 2]| first >= start && last < position;
                total += operation_cost(operation);
                (total < PROHIBITIVE && self.arrivals[position].is_none_or(is_inside))
                    .then_some(())?;
            }
            position += 1;
        }
        (total <= self.cost_with_branches(start, end)).then_some(end)
    }

    /// On average. A branch is taken to be mispredicted whenever it goes its rarer way.
    fn cost_with_branches(&self, start: usize, end: usize) -> usize {
        let Some(counts) = self.profile.map(|it| &it.counts).filter(|all| all[start].runs > 0)
        else {
            return BRANCH_COST;
        };
        let cost_at = |position: usize| {
            let (runs, leaps) = (counts[position].runs as usize, counts[position].leaps as usize);
            let own =
                if position > start { operation_cost(&self.code[position].operation) } else { 0 };
            runs * own + leaps.min(runs.saturating_sub(leaps)) * MISPREDICTION_COST
        };
        (start..end).map(cost_at).sum::<usize>() / counts[start].runs as usize
    }

    /// How many instructions from `start` on clear one slot after the other, with no jump to them.
    pub fn clearing(&self, start: usize, first: Slot) -> usize {
        let clears = |(offset, instruction): &(usize, &Instruction)| {
            instruction.operation == Operation::Assign((first + *offset).into(), Expr::Constant(0))
                && (*offset == 0 || self.arrivals[start + offset].is_none())
        };
        self.code[start..].iter().enumerate().take_while(clears).count()
    }
}

fn operation_cost(operation: &Operation) -> usize {
    let mut total = match operation {
        Operation::Assign(..) | Operation::Restart(..) => 3,
        Operation::Jump(..) | Operation::Raise(..) | Operation::Assume(_) => 1,
        Operation::Copy { .. } | Operation::Choose { .. } | Operation::Advance(..) => PROHIBITIVE,
    };
    operation.for_each_operand(|operand| total += cost(operand));
    total
}

/// About how many simple instructions an expression takes.
pub fn cost(expr: &Expr) -> usize {
    use Unary::{Abs, Convert, Negate, Not, Round};
    let mut total = 0;
    expr.walk(&mut |part| {
        total += match part {
            Expr::Constant(_) | Expr::Now(_) => 0,
            Expr::Unary(Not | Negate | Abs | Round | Convert(_), ..) => 1,
            Expr::Unary(..) | Expr::Binary(Binary::Power, ..) => PROHIBITIVE,
            Expr::Binary(Binary::Divide | Binary::Modulo, _, both) => {
                both[1].as_constant().map_or(12, |_| 5)
            }
            _ => 1,
        }
    });
    total
}
