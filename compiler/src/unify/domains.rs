//! Equations with an operation of a domain on one side.

use lfvm_bytecode_format::domain::{self, Nature, Operator, Step, Value, View};

use super::occurs::Occurrence;
use super::pattern::Position;
use super::{Obstacle, Sort, Unifier};
use crate::lf::{Builtin, Head, Node, Term};
use crate::stack::deeper;

impl Unifier<'_> {
    /// The sort of two head-normal terms, if one is an operation.
    #[inline]
    pub(super) fn operation_sort(&self, left: Term, right: Term) -> Option<domain::Sort> {
        if self.store.signature.domains().is_empty() {
            return None;
        }
        self.store.operator(left).or(self.store.operator(right)).map(|operator| operator.sort)
    }

    #[cold]
    pub(super) fn decompose_operations(
        &mut self,
        sort: domain::Sort,
        sides: [Term; 2],
    ) -> Result<(), Obstacle> {
        if self.problem.matching.is_some() {
            return self.match_operations(sort, sides);
        }
        // A value that fits is kept as it was written.
        for (unknown, value) in [(sides[0], sides[1]), (sides[1], sides[0])] {
            if self.flexible(unknown).is_some_and(|unknown| self.solve(unknown, value).is_ok()) {
                return Ok(());
            }
        }
        match deeper(|| domain::solve(self, sort, sides))? {
            Step::Fails => Err(Obstacle::Clash),
            Step::Waits(..) => {
                self.postpone(sides[0], sides[1]);
                Ok(())
            }
            Step::Becomes { assignment, equations } => {
                if let Some((unknown, value)) = assignment
                    && self.flexible(unknown).is_none_or(|it| self.solve(it, value).is_err())
                {
                    self.postpone(sides[0], sides[1]);
                    return Ok(());
                }
                equations.into_iter().try_for_each(|(a, b)| deeper(|| self.decompose(a, b)))
            }
        }
    }

    /// Whether a function that uses its arguments can be the same with them in another order.
    pub(super) fn has_commutative_operators(&self) -> bool {
        use domain::Sort::{Boolean, Integer, Rational};
        let mut domains = self.store.signature.domains().iter();
        domains.any(|it| matches!(it.0.sort(), Integer | Rational | Boolean))
    }

    /// An object of an atomic type that a domain declares, if it evidently has one.
    pub(super) fn evident_object(&mut self, family: Builtin, indices: &[Term]) -> Option<Term> {
        match family {
            Builtin::Type(sort) => Some(self.store.literal(sort, &sort.first())),
            Builtin::Operator(relation) => (domain::holds(self, relation, indices).ok()??)
                .then(|| self.store.builtin(Builtin::Witness(relation), indices)),
            Builtin::Primitive(it) => Some(self.store.builtin(Builtin::Performer(it), indices)),
            _ => None,
        }
    }

    /// An operation is no pattern. It matches only what is equal to it once the rest has matched.
    fn match_operations(&mut self, sort: domain::Sort, sides: [Term; 2]) -> Result<(), Obstacle> {
        let [left, right] = sides;
        let is_solved = !self.problem.matching.as_ref().is_some_and(|it| it.defers())
            && match (self.flexible(left), self.flexible(right)) {
                (Some(unknown), _) => self.solve(unknown, right).is_ok(),
                (_, Some(unknown)) => self.solve(unknown, left).is_ok(),
                _ => deeper(|| domain::are_equal(self, sort, sides))?,
            };
        if !is_solved {
            self.postpone(left, right);
        }
        Ok(())
    }
}

impl domain::Terms for Unifier<'_> {
    type Term = Term;
    type Error = Obstacle;

    fn view(&mut self, term: Term) -> Result<View<Term>, Obstacle> {
        // A definition has a constant at its head, so unfolding exposes no variable.
        let term = self.head_normal(term);
        Ok(self.store.view(term))
    }

    fn are_equal_atoms(&mut self, left: Term, right: Term) -> Result<bool, Obstacle> {
        let head =
            |term| if let Node::App(head, _) = self.store.node(term) { Some(head) } else { None };
        Ok(head(left) == head(right) && self.are_equal(left, right))
    }

    fn charge(&mut self, weight: usize) -> Result<(), Obstacle> {
        self.store.charge(weight).map_err(|_| Obstacle::Undecided)
    }

    fn literal(&mut self, sort: domain::Sort, value: &Value) -> Term {
        self.store.literal(sort, value)
    }

    fn operation(&mut self, operator: Operator, operands: &[Term]) -> Term {
        self.store.builtin(Builtin::Operator(operator), operands)
    }
}

impl domain::Unknowns for Unifier<'_> {
    fn nature(&mut self, atom: Term) -> Result<Nature, Obstacle> {
        if let Some(unknown) = self.flexible(atom) {
            let (arguments, age) = self.preference(unknown);
            let rank = (arguments as u64) << 32 | age.map_or(0, |it| u64::from(it) + 1);
            return Ok(self
                .pattern(unknown.1)
                .map_or(Nature::Flexible, |_| Nature::Unknown { rank, birth: 0 }));
        }
        // Only so many definitions are unfolded for a view.
        if self.store.defined_head(atom).is_some() {
            return Ok(Nature::Flexible);
        }
        // Two parameters may turn out to be the same.
        let atom = self.resolve(atom);
        let may_change = |&it: &u32| self.sort(it) != Sort::Rigid;
        let is_open = self.store.free_variables([atom]).iter().any(may_change);
        // `f (x - x)` is within the reach of an unknown that may not mention `x`.
        let is_operator = |it: &(Head, _)| self.store.signature.operator(it.0).is_some();
        let may_lose_a_variable = self.store.loose(atom) > 0
            && self.store.applications(atom, true).iter().any(is_operator);
        Ok(if is_open || may_lose_a_variable { Nature::Open } else { Nature::Closed })
    }

    fn may_take(&mut self, unknown: Term, atom: Term) -> Result<bool, Obstacle> {
        let Some((variable, spine)) = self.flexible(unknown) else { return Ok(false) };
        let (atom, occurrence) = self.occurs_check(variable, atom);
        Ok(occurrence == Occurrence::None
            && self
                .pattern(spine)
                .is_some_and(|it| self.invert(atom, &it, Position::Flexible).is_ok()))
    }

    fn twin(&mut self, unknown: Term) -> Term {
        let (variable, spine) = self.flexible(unknown).expect("it is an unknown");
        let classifier = self.classifier(variable);
        let (twin, arguments) =
            (self.declare(Sort::Unknown, classifier), self.store.arguments(spine));
        self.store.app(Head::Free(twin), &arguments)
    }
}
