//! Inequalities in normal form.

use super::form::Normalizer;
use super::polynomial::{Monomial, common_divisor};
use super::{Function, Nature, Number, Operator, Sort, Unknowns};

/// `constant + Σ coefficient × atom`.
#[derive(Clone, Debug)]
pub struct Linear<T> {
    pub constant: Number,
    pub terms: Vec<(T, Number)>,
}

#[derive(Clone, Debug)]
pub enum Inequality<T> {
    Decided(bool),
    /// It holds if `difference` is above 0, or at least 0. That is `linear` if it has no product
    /// of atoms.
    Pending {
        difference: T,
        linear: Option<Linear<T>>,
    },
}

impl<T> Inequality<T> {
    /// Normalizes `left > right` or `left >= right`. Over the integers, the coefficients come to
    /// have no common divisor, which rounds the bound.
    pub fn new<H: Unknowns<Term = T>>(
        host: &mut H,
        Operator { function, sort }: Operator,
        [left, right]: [T; 2],
    ) -> Result<Self, H::Error>
    where
        T: Copy,
    {
        let mut normalizer = Normalizer::new(host, sort);
        let [left, right] = [normalizer.form(left)?, normalizer.form(right)?];
        let mut difference = left.into_polynomial(sort).minus(right.into_polynomial(sort));
        let constant = difference.constant_term();
        if difference.is_constant() {
            let is_met = function == Function::AtLeast && constant.is_zero();
            return Ok(Self::Decided(is_met || constant > Number::ZERO));
        }
        let mut may_change = false;
        for &atom in difference.terms().flat_map(|it| it.0) {
            let atom = normalizer.atoms[atom as usize];
            may_change = may_change || normalizer.host.nature(atom)? != Nature::Closed;
        }
        // Nothing is known of a parameter or a declared constant.
        if !may_change {
            return Ok(Self::Decided(false));
        }
        if sort == Sort::Integer {
            difference = difference.plus_term(Monomial::new(), -&constant);
            let factor = Number::ONE / common_divisor(difference.terms().map(|it| it.1));
            let bound = (constant * &factor).floor().into();
            difference = difference.scaled(&factor).plus_term(Monomial::new(), bound);
        }
        let linear = difference.terms().all(|it| it.0.len() <= 1).then(|| {
            let term = |(atom, it): (u32, &Number)| (normalizer.atoms[atom as usize], it.clone());
            let terms = difference.linear_terms().map(term).collect();
            Linear { constant: difference.constant_term(), terms }
        });
        Ok(Self::Pending { difference: normalizer.sum(&difference), linear })
    }
}
