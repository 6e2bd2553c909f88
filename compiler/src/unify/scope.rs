//! Unknowns that arise under binders.
//!
//! Such a variable takes the parameters in scope as arguments. They are not η-expanded until it is
//! [resolved](Unifier::resolve), so that most are a [run](crate::lf::Store::app_to_run) of indices,
//! and an unknown costs the same under any number of binders.

use std::iter::successors;

use smallvec::SmallVec;

use super::pattern::{Pattern, Position};
use super::{Sort, Unifier};
use crate::lf::{Arguments, Binder, Head, Node, Term};
use crate::stack::deeper;

/// The binders that an unknown may depend on: all but the premises of arrows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope {
    /// The number of binders, premises included.
    depth: u32,
    /// The number of parameters.
    count: u32,
    /// Where the last of them is in [`Unifier::parameters`].
    innermost: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Parameter {
    binder: Binder,
    outer: Scope,
    /// How many parameters end with this one, with no premise between them.
    adjacent: u32,
}

impl Unifier<'_> {
    /// The binders that have been entered, outermost first.
    pub(crate) fn context(&self) -> &[Binder] {
        &self.context
    }

    /// Goes under a binder, and gives the scope to [leave](Self::leave) it for. No unknown depends
    /// on a premise.
    pub(crate) fn enter(&mut self, binder: Binder, is_premise: bool) -> Scope {
        let outer = self.scope;
        self.scope.depth += 1;
        if !is_premise {
            let last = self.last_parameter(outer);
            let before = last.filter(|it| it.outer.depth + 1 == outer.depth);
            let adjacent = before.map_or(0, |it| it.adjacent) + 1;
            (self.scope.count, self.scope.innermost) =
                (outer.count + 1, self.parameters.len() as u32);
            self.parameters.push(Parameter { binder, outer, adjacent });
        }
        self.context.push(binder);
        outer
    }

    pub(crate) fn leave(&mut self, outer: Scope) {
        self.context.pop();
        self.scope = outer;
    }

    /// Changes the scope without changing the context.
    pub(crate) fn replace_scope(&mut self, scope: Scope) -> Scope {
        std::mem::replace(&mut self.scope, scope)
    }

    /// An object of a type in the current scope, which is yet to be found.
    pub(crate) fn unknown(&mut self, classifier: Term) -> Term {
        if let Node::Pi(binder, range) = self.store.node(classifier) {
            let outer = self.enter(binder, false);
            let body = deeper(|| self.unknown(range));
            self.leave(outer);
            return self.store.lam(binder, body);
        }
        let (scope, variable) = (self.scope, self.declare(Sort::Unknown, classifier));
        self.variables[variable as usize].scope = scope;
        let (head, last) = (Head::Free(variable), self.last_parameter(scope));
        if let Some(last) = last.filter(|last| last.adjacent == scope.count) {
            let least = scope.depth - 1 - last.outer.depth;
            return self.store.app_to_run(head, least..least + scope.count);
        }
        let indices = self.indices(scope);
        let bound = |index| self.store.app(Head::Bound(index), &[]);
        let arguments: Arguments = indices.into_iter().map(bound).collect();
        self.store.app(head, &arguments)
    }

    /// Adds an [unknown](Self::unknown) to `values` for each of the first `count` binders of a closed
    /// type or kind, and gives what is under those.
    pub(crate) fn unknowns_for(
        &mut self,
        mut classifier: Term,
        count: u32,
        values: &mut Arguments,
    ) -> Term {
        while values.len() < count as usize
            && let Node::Pi(binder, body) = self.store.node(classifier)
        {
            let domain = self.store.instantiate(binder.domain, values);
            values.push(self.unknown(domain));
            classifier = body;
        }
        classifier
    }

    /// The closed type of a variable.
    #[inline]
    pub(crate) fn classifier(&mut self, variable: u32) -> Term {
        let variable = variable as usize;
        if self.variables[variable].scope.count > 0 {
            let scope = std::mem::take(&mut self.variables[variable].scope);
            self.variables[variable].classifier =
                self.close(scope, self.variables[variable].classifier);
        }
        self.variables[variable].classifier
    }

    /// Closes a type of `scope` with a Π for each parameter.
    fn close(&mut self, mut scope: Scope, classifier: Term) -> Term {
        let mut closed = self.without_premises(scope, classifier);
        while let Some(Parameter { binder, outer, .. }) = self.last_parameter(scope) {
            let domain = self.without_premises(outer, binder.domain);
            (closed, scope) = (self.store.pi(Binder { domain, ..binder }, closed), outer);
        }
        closed
    }

    fn without_premises(&mut self, scope: Scope, term: Term) -> Term {
        if scope.count == scope.depth || self.store.loose(term) == 0 {
            return term;
        }
        // Nothing mentions a premise, so only exhaustion can fail this.
        Pattern::of_indices(self.indices(scope).into_iter())
            .and_then(|pattern| self.invert(term, &pattern, Position::Flexible).ok())
            .unwrap_or_else(|| self.store.type_kind())
    }

    fn last_parameter(&self, scope: Scope) -> Option<Parameter> {
        (scope.count > 0).then(|| self.parameters[scope.innermost as usize])
    }

    /// The de Bruijn indices of a scope's parameters, outermost first.
    fn indices(&self, scope: Scope) -> SmallVec<[u32; 8]> {
        let parameters = successors(self.last_parameter(scope), |it| self.last_parameter(it.outer));
        let mut indices: SmallVec<_> =
            parameters.map(|it| scope.depth - 1 - it.outer.depth).collect();
        indices.reverse();
        indices
    }
}
