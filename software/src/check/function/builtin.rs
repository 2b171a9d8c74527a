//! The names of the built-in functions, and of their inputs.

use plcbip_components::{Binary, Diagnostic, Span, Unary};

use super::convert::Conversion;
use crate::check::{Checked, fail};
use crate::library;
use crate::parse::CHAIN_LIMIT;
use crate::syntax::{self, Argument};

#[derive(Clone, Debug)]
pub enum Builtin {
    /// On two or more operands, from the left.
    Fold(Binary),
    Pair(Binary),
    /// Holds if each operand stands so to the next.
    Chain(Binary),
    Shift(Binary),
    OfReal(Unary),
    Abs,
    Not,
    Move,
    Select,
    Limit,
    Multiplex,
    Convert(Conversion),
    Length,
    Concatenate,
    Now,
    JoinDate,
    Age,
    Choose,
    Previous,
    Rose,
    Fell,
    Held,
}

static BUILTINS: [(&str, Builtin); 61] = {
    use Binary::*;
    use Builtin::{Chain, Fold, OfReal, Pair, Shift};
    [
        ("ADD", Fold(Add)),
        ("MUL", Fold(Multiply)),
        ("AND", Fold(And)),
        ("OR", Fold(Or)),
        ("XOR", Fold(Xor)),
        ("MIN", Fold(Min)),
        ("MAX", Fold(Max)),
        ("SUB", Pair(Subtract)),
        ("DIV", Pair(Divide)),
        ("MOD", Pair(Modulo)),
        ("EXPT", Pair(Power)),
        ("NE", Pair(NotEqual)),
        ("ADD_TIME", Pair(Add)),
        ("ADD_TOD_TIME", Pair(Add)),
        ("ADD_DT_TIME", Pair(Add)),
        ("SUB_TIME", Pair(Subtract)),
        ("SUB_DATE_DATE", Pair(Subtract)),
        ("SUB_TOD_TIME", Pair(Subtract)),
        ("SUB_TOD_TOD", Pair(Subtract)),
        ("SUB_DT_TIME", Pair(Subtract)),
        ("SUB_DT_DT", Pair(Subtract)),
        ("MULTIME", Pair(Multiply)),
        ("MUL_TIME", Pair(Multiply)),
        ("DIVTIME", Pair(Divide)),
        ("DIV_TIME", Pair(Divide)),
        ("EQ", Chain(Equal)),
        ("LT", Chain(Less)),
        ("LE", Chain(LessOrEqual)),
        ("GT", Chain(Greater)),
        ("GE", Chain(GreaterOrEqual)),
        ("SHL", Shift(ShiftLeft)),
        ("SHR", Shift(ShiftRight)),
        ("ROL", Shift(RotateLeft)),
        ("ROR", Shift(RotateRight)),
        ("SQRT", OfReal(Unary::Sqrt)),
        ("LN", OfReal(Unary::Ln)),
        ("LOG", OfReal(Unary::Log)),
        ("EXP", OfReal(Unary::Exp)),
        ("SIN", OfReal(Unary::Sin)),
        ("COS", OfReal(Unary::Cos)),
        ("TAN", OfReal(Unary::Tan)),
        ("ASIN", OfReal(Unary::Asin)),
        ("ACOS", OfReal(Unary::Acos)),
        ("ATAN", OfReal(Unary::Atan)),
        ("ABS", Builtin::Abs),
        ("NOT", Builtin::Not),
        ("MOVE", Builtin::Move),
        ("SEL", Builtin::Select),
        ("LIMIT", Builtin::Limit),
        ("MUX", Builtin::Multiplex),
        ("LEN", Builtin::Length),
        ("CONCAT", Builtin::Concatenate),
        ("TIME", Builtin::Now),
        ("CUR_TIME", Builtin::Now),
        ("CONCAT_DATE_TOD", Builtin::JoinDate),
        ("__AGE", Builtin::Age),
        ("CHOOSE", Builtin::Choose),
        ("prev", Builtin::Previous),
        ("rose", Builtin::Rose),
        ("fell", Builtin::Fell),
        ("held", Builtin::Held),
    ]
};

pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    BUILTINS.iter().map(|(name, _)| *name)
}

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        if let Some((_, builtin)) =
            BUILTINS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))
        {
            return Some(builtin.clone());
        }
        Conversion::named(name).map(Builtin::Convert)
    }

    /// Whether the expression for a call has its operand in two places.
    pub fn holds_operand_twice(&self, is_exact: bool) -> bool {
        match self {
            Builtin::Rose | Builtin::Fell => true,
            Builtin::Abs => is_exact,
            Builtin::Convert(conversion) => conversion.gives_date(),
            _ => false,
        }
    }

    /// The names of the first inputs, and for a function that takes any number, that of `IN…`
    /// with which the further ones begin.
    fn parameters(&self) -> (&'static [&'static str], Option<usize>) {
        match self {
            Builtin::Now => (&[], None),
            Builtin::Fold(_) | Builtin::Chain(_) | Builtin::Concatenate => {
                (&["IN1", "IN2"], Some(3))
            }
            Builtin::Pair(_) | Builtin::JoinDate | Builtin::Choose | Builtin::Held => {
                (&["IN1", "IN2"], None)
            }
            Builtin::Shift(_) => (&["IN", "N"], None),
            Builtin::Select => (&["G", "IN0", "IN1"], None),
            Builtin::Limit => (&["MN", "IN", "MX"], None),
            Builtin::Multiplex => (&["K", "IN0"], Some(1)),
            _ => (&["IN"], None),
        }
    }

    /// The arguments in the order of the inputs.
    pub fn in_order<'a>(
        &self,
        arguments: &[&'a Argument],
        span: Span,
    ) -> Checked<Vec<&'a syntax::Expr>> {
        if arguments.len() > CHAIN_LIMIT {
            return fail(span, format!("this call has more than {CHAIN_LIMIT} inputs"));
        }
        let (fixed, further) = self.parameters();
        let mut names: Vec<_> = fixed.iter().map(ToString::to_string).collect();
        let extra = arguments.len().saturating_sub(fixed.len());
        names.extend(
            further.into_iter().flat_map(|first| (first..first + extra).map(|n| format!("IN{n}"))),
        );
        let refusal = |span| {
            Diagnostic::error(span, format!("this function takes the inputs {}", names.join(", ")))
        };
        let mut ordered = vec![None; names.len()];
        for (position, argument) in arguments.iter().enumerate() {
            let (position, value) = match argument {
                Argument::Positional(value) => (Some(position), value),
                Argument::Input(name, value) => {
                    let given = name.name.as_str();
                    let given = library::standard_input(given).unwrap_or(given);
                    (names.iter().position(|known| known.eq_ignore_ascii_case(given)), value)
                }
                Argument::Output { target, .. } => (None, target),
            };
            match position.and_then(|position| ordered.get_mut(position)) {
                Some(free @ None) => *free = Some(value),
                _ => return Err(refusal(value.span)),
            }
        }
        ordered.into_iter().collect::<Option<_>>().ok_or_else(|| refusal(span))
    }
}
