//! Polynomials in atoms: the normal forms of numbers and of booleans.
//!
//! Booleans are the ring in which `||` adds and `&` multiplies, so that `P || P` is 0 and `P & P`
//! is `P`.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use dashu_int::ops::{Gcd, UnsignedAbs};
use smallvec::{SmallVec, smallvec};

use super::form::Atom;
use super::value::weight_of;
use super::{Natural, Number, Sort};

/// A product of atoms, ascending. The empty one is 1.
pub(super) type Monomial = SmallVec<[Atom; 4]>;

/// What a monomial takes in a polynomial, besides its atoms and its coefficient.
const ENTRY_BYTES: usize = 64;

/// No coefficient is 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Polynomial {
    is_boolean: bool,
    terms: BTreeMap<Monomial, Number>,
}

impl Polynomial {
    pub(super) fn constant(sort: Sort, value: Number) -> Self {
        Self::zero(sort).plus_term(Monomial::new(), value)
    }

    pub(super) fn atom(sort: Sort, atom: Atom) -> Self {
        Self::zero(sort).plus_term(smallvec![atom], Number::ONE)
    }

    pub(super) fn zero(sort: Sort) -> Self {
        Self { is_boolean: sort == Sort::Boolean, terms: BTreeMap::new() }
    }

    /// The constant comes first.
    pub(super) fn terms(&self) -> impl Iterator<Item = (&[Atom], &Number)> + Clone {
        self.terms.iter().map(|(monomial, coefficient)| (&monomial[..], coefficient))
    }

    pub(super) fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// The atoms that make a monomial alone, with their coefficients.
    pub(super) fn linear_terms(&self) -> impl Iterator<Item = (Atom, &Number)> {
        self.terms().filter(|it| it.0.len() == 1).map(|(monomial, it)| (monomial[0], it))
    }

    pub(super) fn constant_term(&self) -> Number {
        self.terms.get(&[][..]).cloned().unwrap_or_default()
    }

    pub(super) fn is_constant(&self) -> bool {
        self.terms.keys().all(|monomial| monomial.is_empty())
    }

    pub(super) fn weight(&self) -> usize {
        self.terms().map(|(atoms, it)| ENTRY_BYTES + size_of_val(atoms) + weight_of(it)).sum()
    }

    pub(super) fn plus_term(mut self, monomial: Monomial, coefficient: Number) -> Self {
        match self.terms.entry(monomial) {
            _ if coefficient.is_zero() => {}
            Entry::Vacant(entry) => _ = entry.insert(coefficient),
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += coefficient;
                if self.is_boolean || entry.get().is_zero() {
                    entry.remove();
                }
            }
        }
        self
    }

    /// The smaller goes into the larger, so a long sum takes O(n log n).
    pub(super) fn plus(self, other: Self) -> Self {
        let (large, small) =
            if self.terms.len() < other.terms.len() { (other, self) } else { (self, other) };
        small.terms.into_iter().fold(large, |sum, (monomial, it)| sum.plus_term(monomial, it))
    }

    pub(super) fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(&Number::NEG_ONE))
    }

    /// `factor` is not 0.
    pub(super) fn scaled(mut self, factor: &Number) -> Self {
        if !self.is_boolean {
            self.terms.values_mut().for_each(|coefficient| *coefficient *= factor);
        }
        self
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self { terms: BTreeMap::new(), ..*self };
        for (ours, a) in self.terms() {
            for (theirs, b) in other.terms() {
                let mut monomial: Monomial = ours.iter().chain(theirs).copied().collect();
                monomial.sort_unstable();
                if self.is_boolean {
                    monomial.dedup();
                }
                product = product.plus_term(monomial, a * b);
            }
        }
        product
    }

    /// A bound on the weight of the product.
    pub(super) fn weight_times(&self, other: &Self) -> usize {
        let part = |a: &Self, b: &Self| a.weight().saturating_mul(b.terms.len());
        part(self, other).saturating_add(part(other, self))
    }
}

/// The greatest common divisor of some integers; 0 if there are none.
pub(super) fn common_divisor<'n>(integers: impl Iterator<Item = &'n Number>) -> Natural {
    integers.map(|it| it.numerator().unsigned_abs()).reduce(Gcd::gcd).unwrap_or_default()
}
