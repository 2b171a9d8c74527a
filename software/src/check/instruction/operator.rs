//! The operators of Instruction List, by name.

use plcbip_components::{Binary, Name};
use rustc_hash::FxHashMap;

use crate::parse::is_stack_only;
use crate::profile::IlDialect;
use crate::syntax::{Instruction, InstructionKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Load {
        is_negated: bool,
    },
    Store {
        is_negated: bool,
    },
    /// Writes this value if the current result is true.
    Latch(bool),
    /// Sets the input of that name, and calls the block.
    Feed,
    Not,
    /// With the operand, which may be negated first.
    Combine(Binary, bool),
    /// On the two top values.
    Merge(Binary),
    Duplicate,
    Timer,
    Jump(Condition),
    Call(Condition),
    Return(Condition),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Always,
    IfTrue,
    IfFalse,
}

const OPERATORS: [(&str, Operator); 54] = {
    use Binary::*;
    use Condition::*;
    use Operator::*;
    [
        ("LD", Load { is_negated: false }),
        ("LDN", Load { is_negated: true }),
        ("ST", Store { is_negated: false }),
        ("STN", Store { is_negated: true }),
        ("S", Latch(true)),
        ("R", Latch(false)),
        ("NOT", Not),
        ("AND", Combine(And, false)),
        ("ANDN", Combine(And, true)),
        ("OR", Combine(Or, false)),
        ("ORN", Combine(Or, true)),
        ("XOR", Combine(Xor, false)),
        ("XORN", Combine(Xor, true)),
        ("ADD", Combine(Add, false)),
        ("SUB", Combine(Subtract, false)),
        ("MUL", Combine(Multiply, false)),
        ("DIV", Combine(Divide, false)),
        ("MOD", Combine(Modulo, false)),
        ("GT", Combine(Greater, false)),
        ("GE", Combine(GreaterOrEqual, false)),
        ("EQ", Combine(Equal, false)),
        ("NE", Combine(NotEqual, false)),
        ("LE", Combine(LessOrEqual, false)),
        ("LT", Combine(Less, false)),
        ("JMP", Jump(Always)),
        ("JMPC", Jump(IfTrue)),
        ("JMPCN", Jump(IfFalse)),
        ("CAL", Call(Always)),
        ("CALC", Call(IfTrue)),
        ("CALCN", Call(IfFalse)),
        ("RET", Return(Always)),
        ("RETC", Return(IfTrue)),
        ("RETCN", Return(IfFalse)),
        ("S1", Feed),
        ("R1", Feed),
        ("CLK", Feed),
        ("CU", Feed),
        ("CD", Feed),
        ("PV", Feed),
        ("IN", Feed),
        ("PT", Feed),
        ("LPS", Duplicate),
        ("ANDs", Merge(And)),
        ("ORs", Merge(Or)),
        ("XORs", Merge(Xor)),
        ("ADDs", Merge(Add)),
        ("SUBs", Merge(Subtract)),
        ("MULs", Merge(Multiply)),
        ("GTs", Merge(Greater)),
        ("GEs", Merge(GreaterOrEqual)),
        ("EQs", Merge(Equal)),
        ("SR", Latch(true)),
        ("RS", Latch(false)),
        ("TON", Timer),
    ]
};

impl Operator {
    pub fn named(name: &str, dialect: IlDialect) -> Option<Operator> {
        let (_, operator) = OPERATORS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        (dialect == IlDialect::Stack || !is_stack_only(name)).then_some(*operator)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        OPERATORS.iter().map(|(name, _)| *name)
    }

    /// What it takes, as an error message says it.
    pub fn operands(self) -> &'static str {
        match self {
            Operator::Not | Operator::Merge(_) | Operator::Duplicate | Operator::Return(_) => {
                "no operand"
            }
            Operator::Jump(_) => "a label",
            Operator::Timer => "a timer and its preset",
            _ => "one operand",
        }
    }
}

/// Whether standard IL can read the current result after `label`, before it loads another.
pub fn reads_result(
    lines: &[Instruction],
    positions: &FxHashMap<&Name, usize>,
    label: &Name,
) -> bool {
    let after = |label: &Name| positions.get(label).copied();
    let mut position = after(label);
    for _ in 0..lines.len() {
        let Some((here, line)) = position.and_then(|here| Some((here, lines.get(here)?))) else {
            break;
        };
        position = match &line.kind {
            InstructionKind::Label(_) => Some(here + 1),
            InstructionKind::Formal(_) => None,
            InstructionKind::Plain(name, operands) => {
                match Operator::named(name.name.as_str(), IlDialect::Standard) {
                    Some(Operator::Load { .. } | Operator::Return(Condition::Always)) => None,
                    Some(Operator::Call(Condition::Always)) => Some(here + 1),
                    Some(Operator::Jump(Condition::Always)) => {
                        operands.first().and_then(|target| after(target.as_name()?))
                    }
                    _ => return true,
                }
            }
            InstructionKind::Open(..) | InstructionKind::Close => return true,
        };
    }
    false
}
