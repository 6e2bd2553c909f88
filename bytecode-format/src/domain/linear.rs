//! Equations between polynomials. One that is linear in an unknown is solved for it: by Gaussian
//! elimination in a field, and by Euclid's algorithm over the integers.

use std::cmp::Reverse;

use dashu_int::ops::UnsignedAbs;
use smallvec::smallvec;

use super::equations::Solver;
use super::form::Atom;
use super::polynomial::{Polynomial, common_divisor};
use super::{Nature, Number, Sort, Step, Unknowns};

type Solved<H> = Result<Step<<H as super::Terms>::Term>, <H as super::Terms>::Error>;

impl<H: Unknowns> Solver<'_, H> {
    /// A step on `polynomial = 0`.
    pub(super) fn polynomial(&mut self, mut polynomial: Polynomial) -> Solved<H> {
        let is_integral = self.normalizer.sort == Sort::Integer;
        if !self.may_vanish(&polynomial, is_integral) {
            return Ok(Step::Fails);
        }
        if is_integral {
            let divisor = common_divisor(polynomial.terms().map(|it| it.1));
            polynomial = polynomial.scaled(&(Number::ONE / divisor));
        }
        let mut pivots: Vec<_> =
            polynomial.linear_terms().filter(|it| self.preference(it.0).is_some()).collect();
        pivots.sort_by_cached_key(|&(atom, coefficient)| {
            let size = is_integral.then(|| coefficient.numerator().unsigned_abs());
            (size, Reverse(self.preference(atom)))
        });
        for &(pivot, coefficient) in &pivots {
            let others = polynomial.terms().filter(|it| it.0 != [pivot]).flat_map(|it| it.0);
            if !self.may_take(pivot, others.copied())? {
                continue;
            }
            let inverse = Number::NEG_ONE / coefficient;
            if !is_integral || inverse.is_int() {
                let rest = polynomial.clone().plus_term(smallvec![pivot], -coefficient);
                return Ok(Step::assigning(
                    self.term(pivot),
                    self.normalizer.sum(&rest.scaled(&inverse)),
                ));
            } else if pivot == pivots[0].0 && self.open_terms(&polynomial).count() == pivots.len() {
                return Ok(self.reduce(&polynomial, &pivots));
            }
        }
        self.conclude(&polynomial)
    }

    fn is_closed(&self, monomial: &[Atom]) -> bool {
        monomial.iter().all(|&atom| self.nature(atom) == Nature::Closed)
    }

    /// The monomials that may change.
    fn open_terms<'p>(
        &self,
        polynomial: &'p Polynomial,
    ) -> impl Iterator<Item = (&'p [Atom], &'p Number)> + Clone {
        polynomial.terms().filter(|it| !self.is_closed(it.0))
    }

    /// Whether the monomials that may change can cancel those that cannot.
    fn may_vanish(&self, polynomial: &Polynomial, is_integral: bool) -> bool {
        let mut closed = polynomial.terms().filter(|it| self.is_closed(it.0));
        let open = self.open_terms(polynomial);
        let is_rigid = |monomial: &[Atom]| monomial.iter().all(|&it| self.nature(it).is_rigid());
        let stays = open.clone().all(|it| is_rigid(it.0)) && !polynomial.constant_term().is_zero();
        if stays || open.clone().next().is_none() {
            return false;
        }
        !is_integral || {
            let divisor = Number::from(common_divisor(open.map(|it| it.1)));
            closed.all(|it| (it.1 / &divisor).is_int())
        }
    }

    /// In `a X + b Y + .. = 0`, where `a` is the least, `X` becomes `T - (b div a) Y - ..`. That
    /// leaves `a T + (b mod a) Y + .. = 0`, which has smaller coefficients or fewer unknowns. It must
    /// end in an elimination, so the equation is linear: two others could reduce each other for ever.
    fn reduce(&mut self, polynomial: &Polynomial, pivots: &[(Atom, &Number)]) -> Step<H::Term> {
        let ((pivot, least), sort) = (pivots[0], self.normalizer.sort);
        let unknown = self.term(pivot);
        let twin = self.normalizer.host.twin(unknown);
        let mut value = Polynomial::atom(sort, self.normalizer.add_atom(twin));
        for &(other, coefficient) in &pivots[1..] {
            value = value.plus_term(smallvec![other], (-(coefficient / least).floor()).into());
        }
        let again = (self.normalizer.sum(polynomial), self.normalizer.constant(Number::ZERO));
        let assignment = Some((unknown, self.normalizer.sum(&value)));
        Step::Becomes { assignment, equations: smallvec![again] }
    }

    /// For an equation that no unknown can be solved for.
    fn conclude(&mut self, polynomial: &Polynomial) -> Solved<H> {
        let sort = self.normalizer.sort;
        if let [(a, ours), (b, theirs)] = Vec::from_iter(polynomial.linear_terms())[..]
            && polynomial.term_count() == 2
            && (sort == Sort::Boolean || (ours + theirs).is_zero())
        {
            return Ok(Step::equating([(self.term(a), self.term(b))]));
        }
        let atoms = polynomial.terms().flat_map(|it| it.0).copied();
        for (atom, _) in polynomial.linear_terms() {
            // A product with another factor may cancel the atom without reaching it.
            let is_alone = atoms.clone().filter(|&it| it == atom).count() == 1;
            if is_alone && self.is_out_of_reach(atom, atoms.clone())? {
                return Ok(Step::Fails);
            }
        }
        if let [(atom, _)] = Vec::from_iter(polynomial.linear_terms())[..]
            && polynomial.term_count() == 1
        {
            return Ok(Step::equating([(self.term(atom), self.normalizer.constant(Number::ZERO))]));
        }
        Ok(Step::Waits(self.normalizer.sum(polynomial), self.normalizer.constant(Number::ZERO)))
    }
}
