//! The types that Elf needs at run time, as [terms](Key::PAIR): simple ones to enumerate unifiers,
//! and full ones to write and read.

use lfvm_bytecode_format::{Cell, Key};
use smallvec::smallvec;

use super::Translator;
use crate::lf::{ConstId, Node, Term};
use crate::lower::expression::{Children, Expression, Shape, Variable};
use crate::stack::deeper;

impl Translator<'_, '_, '_> {
    /// If the expression applies a logic variable to more than names, notes that variable's type.
    pub(super) fn note_head_type(&mut self, application: Expression) {
        let type_of = |shape| match shape {
            Shape::Variable(Variable::Local(local)) => self.types[local.0 as usize],
            _ => None,
        };
        let is_name = |&argument: &Expression| {
            let shape = self.expressions.shape(argument);
            matches!(shape, Shape::Variable(_))
                && type_of(shape).is_none()
                && self.expressions.children(argument).is_empty()
        };
        if let Some(classifier) = type_of(self.expressions.shape(application))
            && !self.expressions.children(application).iter().all(is_name)
        {
            let simple = self.simple_type(classifier);
            let cell = self.unit.freeze(&self.expressions, simple);
            self.expressions.head_types.insert(application, cell);
        }
    }

    /// Makes `w M A` of the datum `w M`, if `domain` is the `A -> datum` of `w`, the newest local.
    pub(super) fn with_type(&mut self, datum: Expression, domain: Term) -> Option<Expression> {
        let classifier = self.unit.store.wrapped_type(domain)?;
        let wrapper = self.scope.pop()?;
        let full = self.full_type(classifier, 0);
        self.scope.push(wrapper);
        let &[term] = self.expressions.children(datum) else { return None };
        Some(self.expressions.add(self.expressions.shape(datum), smallvec![term, full]))
    }

    fn simple_type(&mut self, classifier: Term) -> Expression {
        let (binders, target) = self.unit.store.telescope(classifier);
        let family = self.family(self.unit.store.target_family(target));
        binders.into_iter().rfold(family, |range, binder| {
            let domain = deeper(|| self.simple_type(binder.domain));
            self.pair(domain, range)
        })
    }

    /// Of a type that is under `lambdas` of its own Πs.
    pub(super) fn full_type(&mut self, classifier: Term, lambdas: u32) -> Expression {
        let classifier = self.unit.store.unfold_head(classifier);
        if let Node::Pi(binder, body) = self.unit.store.node(classifier) {
            let domain = deeper(|| self.full_type(binder.domain, lambdas));
            let range = deeper(|| self.full_type(body, lambdas + 1));
            let range = self.expressions.add(Shape::Lambda, smallvec![range]);
            return self.pair(domain, range);
        }
        let [family, end] =
            [self.unit.store.head_family(classifier), None].map(|it| self.family(it));
        let indices = self.unit.store.indices(classifier).to_vec();
        let list = indices.into_iter().rfold(end, |rest, index| {
            let index = self.term(index, lambdas);
            self.pair(index, rest)
        });
        self.pair(family, list)
    }

    fn family(&mut self, id: Option<ConstId>) -> Expression {
        let number = Cell::small(id.map_or(0, |id| id.0.into()));
        self.ground(number.expect("no signature has that many constants"))
    }

    fn pair(&mut self, first: Expression, second: Expression) -> Expression {
        self.expressions.add(Shape::Constant(Key::PAIR), Children::from_slice(&[first, second]))
    }
}
