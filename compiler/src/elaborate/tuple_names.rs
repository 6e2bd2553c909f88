//! The components of the constants and variables in a declaration that has pairs.

use std::collections::BTreeMap;

use super::error::Checked;
use super::exact::{Reconstructor, Typed};
use super::sums::Group;
use super::tuples::Tuple;
use crate::lf::{
    Arguments, Binder, ConstId, Head, Shape, Shaped, ShapedVariable, Store, Sum, Term,
};
use crate::source::Span;
use crate::unify::Scope;

/// The variables of a declaration that has pairs.
#[derive(Clone, Default)]
pub(super) struct Pairs {
    /// One for each binder of the source in scope, outermost first.
    pub bound: Vec<Group>,
    /// By position among the outliner's, those that have a Σ in their type or come from one.
    pub free: BTreeMap<u32, ShapedVariable>,
}

impl Reconstructor<'_, '_> {
    /// Whether a free variable can simply be given the type that is expected of it.
    pub(super) fn is_first_use(&self, position: u32, expected: &Sum) -> bool {
        self.free[position as usize].is_none()
            && !self.pairs.free.contains_key(&position)
            && (0..).zip(&expected.types).all(|(depth, &it)| self.unifier.store.loose(it) <= depth)
    }

    /// A constant, with one unknown for each implicit argument in all its components.
    pub(super) fn constant_tuple(&mut self, id: ConstId) -> Checked<Tuple> {
        let signature = self.unifier.store.signature;
        let plain = Shaped { first: id, shape: Shape::PLAIN, body: Shape::PLAIN };
        let shaped = signature.shaped(id).unwrap_or(&plain);
        let (first, mut implicit) = (signature.constant(shaped.first), Arguments::new());
        self.unifier.unknowns_for(first.classifier, first.implicit, &mut implicit);
        let store = &mut self.unifier.store;
        let part = |id| {
            let constant = signature.constant(id);
            let classifier = store.under_binders(constant.classifier, implicit.len());
            let classifier = store.instantiate(classifier, &implicit);
            let value = match constant.definition {
                _ if !shaped.body.is_plain() => return unfolded(store, classifier, &shaped.body),
                Some(it) if signature.is_always_expanded(id) => store.apply(it.value, &implicit),
                _ => store.app(Head::Const(id), &implicit),
            };
            Typed { value, classifier }
        };
        let parts = signature.components(id).map(part).collect();
        Ok(Tuple { shape: shaped.shape.clone(), parts, body: shaped.body.clone() })
    }

    pub(super) fn bound_tuple(&mut self, level: usize) -> Tuple {
        self.pairs.bound[level].is_mentioned = true;
        let Group { level, shape, .. } = self.pairs.bound[level].clone();
        let part = |level: usize| {
            let context = self.unifier.context();
            let (domain, distance) = (context[level].domain, (context.len() - level) as u32);
            let store = &mut self.unifier.store;
            let classifier = store.shift(domain, distance);
            let classifier = store.past_binder(classifier);
            Typed { value: store.app(Head::Bound(distance - 1), &[]), classifier }
        };
        let parts = (level..level + shape.width()).map(part).collect();
        Tuple::new(shape, parts)
    }

    pub(super) fn free_tuple(&mut self, position: u32, span: Span) -> Checked<Tuple> {
        let (shape, variables) =
            match (self.pairs.free.get(&position), self.free[position as usize]) {
                (Some(it), _) => (it.shape.clone(), it.components.clone()),
                (None, Some(variable)) => (Shape::PLAIN, vec![variable]),
                (None, None) => {
                    let (name, simple) = self.outlined[position as usize];
                    let scope = self.unifier.replace_scope(Scope::default());
                    let sum = self.refine_proper(simple, false);
                    self.unifier.replace_scope(scope);
                    return Ok(
                        self.introduce_tuple(position, &sum.map_err(|it| it.free(name, span))?)
                    );
                }
            };
        let unifier = &mut self.unifier;
        let part = |it| Typed { value: unifier.head(it), classifier: unifier.classifier(it) };
        Ok(Tuple::new(shape, variables.into_iter().map(part).collect()))
    }

    /// Gives the free variable at `position` a closed type.
    pub(super) fn introduce_tuple(&mut self, position: u32, sum: &Sum) -> Tuple {
        if sum.shape.is_plain() {
            let (variable, classifier) = (self.introduce(position, sum.types[0]), sum.types[0]);
            return Tuple::plain(Typed { value: self.unifier.term(variable), classifier });
        }
        let (tuple, components) = self.variables_for(sum);
        self.name_components(position, sum.shape.clone(), components);
        tuple
    }

    /// Lets the free variable at `position` stand for some variables that have no names.
    pub(super) fn name_components(&mut self, position: u32, shape: Shape, components: Vec<u32>) {
        let name = self.outlined[position as usize].0.to_owned();
        self.pairs.free.insert(position, ShapedVariable { name, shape, components });
    }

    /// A new free variable for each component of a closed type.
    pub(super) fn variables_for(&mut self, sum: &Sum) -> (Tuple, Vec<u32>) {
        let mut variables = Vec::new();
        let tuple = self.fill_sum(sum, |this, classifier| {
            let variable = this.unifier.declare(this.sort, classifier);
            variables.push(variable);
            this.unifier.term(variable)
        });
        (tuple, variables)
    }
}

/// The family whose arguments, and then the components of whose body, are the binders of `stored`.
fn unfolded(store: &mut Store, stored: Term, body: &Shape) -> Typed {
    let (mut binders, end) = store.telescope(stored);
    binders.truncate(binders.len().saturating_sub(body.width()));
    let packed = store.under_binders(stored, binders.len());
    let bind = |inner: Typed, &binder: &Binder| Typed {
        value: store.lam(binder, inner.value),
        classifier: store.pi(binder, inner.classifier),
    };
    binders.iter().rfold(Typed { value: packed, classifier: end }, bind)
}
