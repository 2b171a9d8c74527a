//! Binary-coded decimals: four bits for each digit.

use plcbip_components::{Binary, Type, Word};

use crate::check::call::after;
use crate::check::operator::{apply, select};
use crate::check::{Checked, Checker};
use crate::typed::{Expr, Place};

impl Checker<'_> {
    pub(super) fn encode_bcd(&mut self, number: Expr, to: &Type) -> Checked<Expr> {
        let (mut first, span) = (Vec::new(), number.span);
        let digits = to.scalar().map_or(0, |scalar| scalar.bits() / 4);
        let mut number = self.whole_number(number.into())?;
        if self.conventions.bad_arguments_fail {
            number = self.within(
                number,
                0..=10i128.pow(digits) - 1,
                "a number does not fit its BCD digits",
            );
        }
        let number = self.repeatable(self.convert_implicitly(number, &Type::LWORD), &mut first);
        let mut coded = Expr::constant(0, Type::LWORD, span);
        for place in 0..digits {
            let digit =
                with(with(number.clone(), Binary::Divide, 10u64.pow(place)), Binary::Modulo, 10);
            coded = apply(
                Binary::Or,
                coded,
                with(digit, Binary::ShiftLeft, (4 * place).into()),
                Type::LWORD,
            );
        }
        Ok(after(first, self.convert_implicitly(coded, to)))
    }

    pub(super) fn decode_bcd(
        &mut self,
        coded: Expr,
        to: &Type,
        succeeded: Option<&Place>,
    ) -> Checked<Expr> {
        let (mut first, span) = (Vec::new(), coded.span);
        let coded = self.whole_number(coded.into())?;
        let digits = coded.scalar().bits() / 4;
        let coded = self.repeatable(self.convert_implicitly(coded, &Type::LWORD), &mut first);
        let zero = Expr::constant(0, Type::LWORD, span);
        let (mut number, mut greatest) = (zero.clone(), zero.clone());
        for place in 0..digits {
            let digit =
                with(with(coded.clone(), Binary::ShiftRight, (4 * place).into()), Binary::And, 15);
            greatest = apply(Binary::Max, greatest, digit.clone(), Type::LWORD);
            number = apply(
                Binary::Add,
                number,
                with(digit, Binary::Multiply, 10u64.pow(place)),
                Type::LWORD,
            );
        }
        if self.conventions.bad_arguments_fail {
            greatest = self.within(greatest, 0..=9, "a BCD digit is out of range");
        }
        let is_valid =
            apply(Binary::Less, greatest, Expr::constant(10, Type::LWORD, span), Type::Bool);
        first.extend(succeeded.map(|place| place.clone().assign(is_valid.clone())));
        Ok(after(first, self.convert_implicitly(select(is_valid, number, zero), to)))
    }
}

fn with(value: Expr, operator: Binary, word: Word) -> Expr {
    let constant = Expr::constant(word, Type::LWORD, value.span);
    apply(operator, value, constant, Type::LWORD)
}
