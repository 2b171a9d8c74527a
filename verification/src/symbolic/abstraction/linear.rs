//! Linear inequalities over integers, and the elimination of variables after Fourier and Motzkin.
//!
//! Every derived inequality follows from the given ones. Not all that follow are derived, so a
//! contradiction is certain and its absence is not.

use std::collections::BTreeMap;

use crate::circuit::gcd;

/// A variable is dropped with its inequalities if they would combine into more than this.
const PAIR_LIMIT: usize = 2500;

/// No factor or constant is larger, so adding two, or 1, cannot overflow.
const MAGNITUDE_LIMIT: u128 = 1 << 120;

index_vec::define_index_type! {
    pub struct Variable = u32;
}

/// Multiples of variables, and a constant. As an inequality, it says that the sum is at least 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    /// In the order of the variables. No factor is 0.
    pub terms: Vec<(Variable, i128)>,
    pub constant: i128,
}

/// The caller's numbers for the inequalities that something follows from.
pub type Reasons = Vec<usize>;

#[derive(Clone, Debug)]
pub struct Row {
    pub sum: Sum,
    pub reasons: Reasons,
}

impl Sum {
    pub fn constant(constant: i128) -> Sum {
        Sum { terms: Vec::new(), constant }
    }

    pub fn of(variable: Variable) -> Sum {
        Sum { terms: vec![(variable, 1)], constant: 0 }
    }

    pub fn factor(&self, variable: Variable) -> i128 {
        self.terms.iter().find(|(known, _)| *known == variable).map_or(0, |(_, factor)| *factor)
    }

    /// `self + factor × other`, unless that gets too large.
    pub fn plus(&self, factor: i128, other: &Sum) -> Option<Sum> {
        let add = |own: i128, others: i128| {
            let sum = own.checked_add(others.checked_mul(factor)?)?;
            (sum.unsigned_abs() < MAGNITUDE_LIMIT).then_some(sum)
        };
        let mut terms = self.terms.clone();
        for &(variable, others) in &other.terms {
            match terms.binary_search_by_key(&variable, |(known, _)| *known) {
                Ok(at) => terms[at].1 = add(terms[at].1, others)?,
                Err(at) => terms.insert(at, (variable, add(0, others)?)),
            }
        }
        terms.retain(|(_, factor)| *factor != 0);
        Some(Sum { terms, constant: add(self.constant, other.constant)? })
    }

    pub fn times(&self, factor: i128) -> Option<Sum> {
        Sum::default().plus(factor, self)
    }

    /// `None` unless every part is a multiple of `divisor`, which is positive.
    pub fn divided_by(&self, divisor: i128) -> Option<Sum> {
        let mut parts = self.terms.iter().map(|(_, factor)| factor).chain([&self.constant]);
        parts.all(|part| part % divisor == 0).then(|| self.clone().rounded_down(divisor))
    }

    fn rounded_down(mut self, divisor: i128) -> Sum {
        self.terms.iter_mut().for_each(|(_, factor)| *factor /= divisor);
        Sum { constant: self.constant.div_euclid(divisor), ..self }
    }

    /// The same inequality, with factors that have no common divisor.
    pub fn reduced(self) -> Sum {
        match self.terms.iter().fold(0, |so_far, (_, factor)| gcd(*factor, so_far)) {
            0 | 1 => self,
            divisor => self.rounded_down(divisor),
        }
    }

    /// The inequality that holds where this one does not.
    pub fn opposite(&self) -> Sum {
        let terms = self.terms.iter().map(|(variable, factor)| (*variable, -factor)).collect();
        Sum { terms, constant: -self.constant - 1 }
    }

    /// With all variables replaced at once.
    pub fn substituted(&self, mut value: impl FnMut(Variable) -> Sum) -> Option<Sum> {
        let start = Sum::constant(self.constant);
        self.terms.iter().try_fold(start, |sum, (each, factor)| sum.plus(*factor, &value(*each)))
    }
}

/// What `rows` say of the variables that do not go, or the reasons of a contradiction.
pub fn eliminate(mut rows: Vec<Row>, goes: impl Fn(Variable) -> bool) -> Result<Vec<Row>, Reasons> {
    loop {
        rows = tightest(rows)?;
        let mut counts = BTreeMap::<Variable, [usize; 2]>::new();
        for (variable, factor) in rows.iter().flat_map(|row| &row.sum.terms) {
            if goes(*variable) {
                counts.entry(*variable).or_default()[usize::from(*factor > 0)] += 1;
            }
        }
        let pairs = counts.into_iter().map(|(variable, [upper, lower])| (upper * lower, variable));
        let Some((pairs, variable)) = pairs.min() else { return Ok(rows) };
        let bounds: Vec<_> = rows.extract_if(.., |row| row.sum.factor(variable) != 0).collect();
        let (lower, upper): (Vec<_>, Vec<_>) =
            bounds.iter().partition(|row| row.sum.factor(variable) > 0);
        for lower in lower.into_iter().filter(|_| pairs <= PAIR_LIMIT) {
            rows.extend(upper.iter().filter_map(|upper| combine(lower, upper, variable)));
        }
    }
}

fn combine(lower: &Row, upper: &Row, variable: Variable) -> Option<Row> {
    let scaled = lower.sum.times(-upper.sum.factor(variable))?;
    let sum = scaled.plus(lower.sum.factor(variable), &upper.sum)?;
    let mut reasons = [&lower.reasons[..], &upper.reasons].concat();
    reasons.sort_unstable();
    reasons.dedup();
    Some(Row { sum, reasons })
}

/// Keeps one row of those that differ only in their constants.
fn tightest(rows: Vec<Row>) -> Result<Vec<Row>, Reasons> {
    let mut rows: Vec<_> =
        rows.into_iter().map(|row| Row { sum: row.sum.reduced(), ..row }).collect();
    let absurd = rows.iter().filter(|row| row.sum.terms.is_empty() && row.sum.constant < 0);
    if let Some(row) = absurd.min_by_key(|row| row.reasons.len()) {
        return Err(row.reasons.clone());
    }
    rows.retain(|row| !row.sum.terms.is_empty());
    rows.sort_by(|a, b| {
        let rank = |row: &Row| (row.sum.constant, row.reasons.len());
        a.sum.terms.cmp(&b.sum.terms).then_with(|| rank(a).cmp(&rank(b)))
    });
    rows.dedup_by(|later, first| later.sum.terms == first.sum.terms);
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn sum([constant, factors @ ..]: [i128; 4]) -> Sum {
        let terms = factors.into_iter().enumerate().filter(|(_, factor)| *factor != 0);
        Sum { terms: terms.map(|(at, factor)| (Variable::new(at), factor)).collect(), constant }
    }

    fn rows(sums: &[Sum]) -> Vec<Row> {
        let row = |(at, sum): (usize, &Sum)| Row { sum: sum.clone(), reasons: vec![at] };
        sums.iter().enumerate().map(row).collect()
    }

    #[test]
    fn no_integer_lies_between_two_neighbours() {
        let sums = [[0, 0, 1, 0], [-1, 2, 0, 0], [1, -2, 0, 0]].map(sum);
        assert_eq!(eliminate(rows(&sums), |_| true).unwrap_err(), [1, 2]);
    }

    proptest! {
        #[test]
        fn what_is_derived_follows_from_its_reasons(
            given in prop::collection::vec(prop::array::uniform4(-3i128..4), 1..8),
            kept in 0usize..3,
        ) {
            let sums: Vec<_> = given.into_iter().map(sum).collect();
            let derived = eliminate(rows(&sums), |variable| variable.index() >= kept)
                .unwrap_or_else(|reasons| vec![Row { sum: Sum::constant(-1), reasons }]);
            for point in 0..343 {
                let value = |each: Variable| Sum::constant(point / 7i128.pow(each.raw()) % 7 - 3);
                let holds = |sum: &Sum| sum.substituted(value).unwrap().constant >= 0;
                for row in &derived {
                    prop_assert!(holds(&row.sum) || row.reasons.iter().any(|at| !holds(&sums[*at])));
                }
            }
        }
    }
}
