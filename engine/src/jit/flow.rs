//! Where jumps lead, and which are better done without.
//!
//! A PLC program branches on its inputs, which no processor can foresee. So a short stretch of code
//! is run whatever its conditions say, under a predicate that keeps it from having an effect.

use plcbip_components::{Binary, Expr, Instruction, Operation, Unary};

/// About how many simple instructions are worth one branch that may be mispredicted.
pub const BRANCH_COST: usize = 24;

/// The cost of what must not run under a predicate, or is too slow for that.
const PROHIBITIVE: usize = BRANCH_COST + 1;

pub struct Flow<'a> {
    code: &'a [Instruction],
    /// For each position, those of the first and the last jump to it.
    arrivals: Vec<Option<[usize; 2]>>,
}

impl<'a> Flow<'a> {
    pub fn new(code: &'a [Instruction]) -> Self {
        let mut arrivals = vec![None; code.len() + 1];
        for (position, instruction) in code.iter().enumerate() {
            if let Operation::Jump(_, target) = instruction.operation {
                arrivals[target as usize].get_or_insert([position; 2])[1] = position;
            }
        }
        Flow { code, arrivals }
    }

    pub fn begins_loop(&self, position: usize) -> bool {
        self.arrivals[position].is_some_and(|[_, last]| last >= position)
    }

    /// Where all ways from the jump at `start` join, if the code up to there can do without branches.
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
                (total <= BRANCH_COST && self.arrivals[position].is_none_or(is_inside))
                    .then_some(())?;
            }
            position += 1;
        }
        Some(end)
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
