//! New variables: under local parameters, for the binders of a type, and for a block.

use smallvec::SmallVec;

use super::pattern::{Position, select};
use super::{Instance, Unifier};
use crate::lf::{Arguments, Binder, Head, Node, Term};
use crate::meta::theory::Block;

/// The local parameters that a new variable may depend on.
#[derive(Default)]
pub(in crate::meta) struct Scope {
    pub(in crate::meta) binders: Vec<Binder>,
    /// Each parameter as a canonical term.
    pub(in crate::meta) locals: Arguments,
}

impl<'t> Unifier<'t> {
    /// The scope that the binders of a closed type make, and the atomic type under them.
    pub(in crate::meta) fn enter(&mut self, classifier: Term) -> (Scope, Term) {
        let (binders, target) = self.store.telescope(classifier);
        (Scope { locals: self.locals(&binders), binders }, target)
    }

    /// The most general object of a type in `scope`: a new variable, applied to those parameters
    /// that subordination lets occur in it.
    pub(in crate::meta) fn fresh(&mut self, scope: &Scope, classifier: Term) -> Term {
        if scope.binders.is_empty() {
            let variable = self.declare(classifier);
            return self.term(variable);
        }
        let below = self.store.target_family(classifier).map(|family| self.snapshot.below(family));
        let may_occur = |binder: &Binder| {
            let family = self.store.target_family(binder.domain);
            family.zip(below.as_ref()).is_none_or(|(family, below)| below.contains(family))
        };
        let kept: SmallVec<[bool; 8]> = scope.binders.iter().map(may_occur).collect();
        let (closed, arguments) =
            match self.restrict(&scope.binders, &kept, classifier, Position::Flexible) {
                Some(closed) => (closed, select(&scope.locals, &kept)),
                None => {
                    let close = |body, &binder| self.store.pi(binder, body);
                    (scope.binders.iter().rfold(classifier, close), scope.locals.clone())
                }
            };
        let variable = self.declare(closed);
        self.store.eta_expand(Head::Free(variable), &arguments, classifier)
    }

    /// A new variable for each binder of a type or kind in `scope`, numbered in order from
    /// [`Unifier::count`], and what is left under the binders.
    pub(in crate::meta) fn instantiate(
        &mut self,
        scope: &Scope,
        mut classifier: Term,
    ) -> (Arguments, Term) {
        let mut arguments = Arguments::new();
        while let Node::Pi(binder, body) = self.store.node(classifier) {
            let domain = self.store.instantiate(binder.domain, &arguments);
            arguments.push(self.fresh(scope, domain));
            classifier = body;
        }
        let target = self.store.instantiate(classifier, &arguments);
        (arguments, target)
    }

    /// A new instance of a block.
    pub(in crate::meta) fn assume(&mut self, block: &'t Block) -> Instance<'t> {
        let first = self.count();
        self.instantiate(&Scope::default(), block.context);
        let instance = Instance { block, first, end: self.count() };
        for parameter in instance.parameters() {
            self.variables[parameter as usize].instance = Some(instance);
            self.fix(parameter);
        }
        instance
    }
}
