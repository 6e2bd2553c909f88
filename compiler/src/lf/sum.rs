//! Σ-types as telescopes of LF types.
//!
//! `sigma [x:A] B` is the components of `A` and then those of `B`. A Π takes one binder for each
//! component of its domain, and distributes over those of its range: `{x:A} sigma [y:B] C y` is
//! `f : {x:A} B` and then `{x:A} C (f x)`.

use super::{Arguments, Binder, Head, Node, Shape, Store, Term};

/// A type or kind of Elf.
#[derive(Clone, Debug)]
pub(crate) struct Sum {
    pub shape: Shape,
    /// The type of each component, under a binder for each one before it.
    pub types: Vec<Term>,
}

impl Sum {
    pub(crate) fn plain(classifier: Term) -> Self {
        Self { shape: Shape::PLAIN, types: vec![classifier] }
    }

    /// The `A` and the `B` of `sigma [x:A] B`, whose shapes these are.
    pub(crate) fn halves(&self, first: &Shape, second: &Shape) -> [Self; 2] {
        let (before, after) = self.types.split_at(first.width());
        [(first, before), (second, after)]
            .map(|(shape, types)| Self { shape: shape.clone(), types: types.to_vec() })
    }
}

/// `{x:A} B`, taken apart.
pub(crate) struct Function {
    pub domain: Sum,
    /// Those that the first component has for the domain.
    pub binders: Vec<Binder>,
    pub range: Sum,
}

impl Store<'_> {
    /// A telescope as one term: the kind `{x:A}.. type`.
    pub(crate) fn pack(&mut self, types: &[Term]) -> Term {
        let end = self.type_kind();
        types.iter().rfold(end, |body, &domain| self.pi(Binder { name: None, domain }, body))
    }

    /// Undoes [`Store::pack`].
    pub(crate) fn unpack(&self, shape: &Shape, packed: Term) -> Option<Sum> {
        let (binders, _) = self.leading_binders(packed, shape.width())?;
        Some(Sum { shape: shape.clone(), types: binders.iter().map(|it| it.domain).collect() })
    }

    /// The first `count` Πs or λs of a term, and what is under them.
    pub(crate) fn leading_binders(
        &self,
        mut term: Term,
        count: usize,
    ) -> Option<(Vec<Binder>, Term)> {
        let mut binders = Vec::new();
        while binders.len() < count {
            let (Node::Pi(binder, body) | Node::Lam(binder, body)) = self.node(term) else {
                return None;
            };
            binders.push(binder);
            term = body;
        }
        Some((binders, term))
    }

    /// Puts `values` for the binders that are just outside a telescope, and moves it under `amount`
    /// others.
    pub(crate) fn substitute_sum(&mut self, mut sum: Sum, values: &[Term], amount: u32) -> Sum {
        for (depth, it) in (0..).zip(&mut sum.types) {
            *it = self.substitute(*it, depth, values, amount);
        }
        sum
    }

    /// The component at `position` of `{x:A} B`, where `range` is that component of `B`.
    pub(crate) fn distribute(&mut self, binders: &[Binder], position: u32, range: Term) -> Term {
        let (arity, mut binders) = (binders.len() as u32, binders.to_vec());
        for (depth, binder) in (0..).zip(&mut binders) {
            binder.domain = self.substitute(binder.domain, depth, &[], position);
        }
        let mut body = range;
        if position > 0 && self.loose(range) > 0 {
            let parameters = self.variables_of(&binders);
            let mut values = parameters.clone();
            for index in (arity..arity + position).rev() {
                values.push(self.app(Head::Bound(index), &parameters));
            }
            body = self.substitute(range, 0, &values, arity + position);
        }
        binders.iter().rfold(body, |body, &binder| self.pi(binder, body))
    }

    /// Undoes [`Store::distribute`] in each component. `None` unless they all are functions.
    pub(crate) fn factor(&mut self, sum: &Sum) -> Option<Function> {
        let [domain, range] = sum.shape.split();
        let (binders, _) = self.leading_binders(sum.types[0], domain.width())?;
        let (arity, mut types) = (binders.len(), Vec::new());
        for (position, &component) in (0..).zip(&sum.types) {
            let (_, mut body) = self.leading_binders(component, arity)?;
            if position > 0 && self.loose(body) > 0 {
                // An earlier component is applied to these very binders, so it can ignore them.
                let mut values = Arguments::new();
                for index in (0..position).rev() {
                    values.push(self.ignoring(arity, index)?);
                }
                for index in (position..position + arity as u32).rev() {
                    values.push(self.app(Head::Bound(index), &[]));
                }
                body = self.substitute(body, 0, &values, arity as u32 + position);
            }
            types.push(self.past_binder(body));
        }
        let domain = Sum { shape: domain, types: binders.iter().map(|it| it.domain).collect() };
        Some(Function { domain, binders, range: Sum { shape: range, types } })
    }

    /// The function of so many arguments whose value is the variable `index`.
    fn ignoring(&mut self, arity: usize, index: u32) -> Option<Term> {
        let binder = Binder { name: None, domain: self.type_kind() };
        let body = self.app(Head::Bound(index + arity as u32), &[]);
        self.take_step().then(|| (0..arity).fold(body, |body, _| self.lam(binder, body)))
    }

    /// Whether a type ends in a family without indices, whose objects are data rather than proofs.
    pub(crate) fn is_sort(&self, classifier: Term) -> bool {
        self.indices(classifier).is_empty()
    }
}
