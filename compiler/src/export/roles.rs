//! What becomes of each binder of a type.

use super::Translation;
use super::formulas::Purpose;
use crate::hash::Set;
use crate::lf::{Binder, Context, Head, Node, Spine, Stamp, Store, Term, Visited};
use crate::stack::deeper;

/// The side of an implication that a type stands on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Polarity {
    Clause,
    Goal,
}

impl Polarity {
    pub(super) fn opposite(self) -> Self {
        if self == Self::Clause { Self::Goal } else { Self::Clause }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Nothing uses it: a subgoal of a clause, or an assumption of a goal.
    Premise,
    /// A logic variable that needs no typing goal.
    Variable,
    /// A logic variable with a typing goal, or a parameter, which such a goal may meet.
    Typed,
}

/// A type, taken apart.
pub(super) struct Telescope {
    pub(super) binders: Vec<(Binder, Role)>,
    pub(super) target: Term,
}

/// How to read the types of one declaration.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) translation: Translation,
    /// In a query, a binder with a name counts as used.
    pub(super) is_query: bool,
}

impl Reading {
    pub(super) fn telescope(
        self,
        store: &Store,
        formula: Term,
        polarity: Polarity,
        purpose: Purpose,
    ) -> Telescope {
        // `hastype` has no predicates to tell apart.
        let is_searched = purpose == Purpose::Search && self.translation != Translation::Simplified;
        let (binders, target) =
            if is_searched { store.formula(formula) } else { store.telescope(formula) };
        let is_untyped = match (self.translation, polarity) {
            (Translation::Optimized, Polarity::Clause) => rigid_binders(store, &binders, target),
            (Translation::Optimized | Translation::Simplified, _) => vec![false; binders.len()],
            (Translation::WithoutTypingGoals | Translation::WithoutProofs, _) => {
                vec![true; binders.len()]
            }
        };
        let facts = binders.into_iter().zip(store.used_binders(formula)).zip(is_untyped);
        let binders = facts.map(|((binder, is_used), is_untyped)| {
            let is_used = is_used || self.is_query && binder.name.is_some();
            // The target's types see to a domain's values, and a relation's proof is never shown.
            let is_untyped = is_untyped
                || (store.target_family(binder.domain))
                    .is_some_and(|family| store.signature.builtin(family).is_some());
            let role = match (is_used, is_untyped) {
                (false, _) => Role::Premise,
                (true, true) => Role::Variable,
                (true, false) => Role::Typed,
            };
            (binder, role)
        });
        Telescope { binders: binders.collect(), target }
    }
}

/// For each binder of a clause, whether it occurs rigidly: applied to distinct bound variables, and
/// not in an argument of a logic variable. Unification gives such a variable only well-typed values.
///
/// A definition is strict, so unfolding it keeps a rigid occurrence in its arguments rigid.
fn rigid_binders(store: &Store, binders: &[Binder], target: Term) -> Vec<bool> {
    let mut search = Rigidity {
        store,
        is_rigid: vec![false; binders.len()],
        outer: 0,
        inner: Context::default(),
        seen: Visited::default(),
    };
    for part in binders.iter().map(|binder| binder.domain).chain([target]) {
        search.visit(part, Polarity::Goal);
        search.outer += 1;
    }
    search.is_rigid
}

struct Rigidity<'r, 's> {
    store: &'r Store<'s>,
    is_rigid: Vec<bool>,
    /// How many of the clause's binders are in scope.
    outer: u32,
    /// The binders inside those, and whether each is fixed. One of a clause is a logic variable.
    inner: Context<bool>,
    seen: Visited<(Term, Polarity, u32, Stamp)>,
}

impl Rigidity<'_, '_> {
    fn visit(&mut self, term: Term, polarity: Polarity) {
        let (store, depth) = (self.store, self.inner.depth());
        if store.loose(term) <= depth
            || !self.seen.insert((term, polarity, self.outer, self.inner.stamp()))
        {
            return;
        }
        deeper(|| match store.node(term) {
            Node::Type => {}
            Node::Pi(binder, body) => {
                self.visit(binder.domain, polarity.opposite());
                self.visit_under(binder, body, polarity);
            }
            Node::Lam(binder, body) => self.visit_under(binder, body, Polarity::Goal),
            Node::App(head, spine) if self.is_fixed(head) => {
                store.spine(spine).iter().for_each(|&argument| self.visit(argument, polarity));
            }
            Node::App(Head::Bound(index), spine)
                if (depth..depth + self.outer).contains(&index) =>
            {
                let position = depth + self.outer - 1 - index;
                let is_pattern =
                    are_distinct_variables(store, spine, |it| self.is_fixed(Head::Bound(it)));
                self.is_rigid[position as usize] |= is_pattern;
            }
            Node::App(..) => {}
        });
    }

    fn visit_under(&mut self, binder: Binder, body: Term, polarity: Polarity) {
        self.inner.push(binder.domain, polarity == Polarity::Goal);
        self.visit(body, polarity);
        self.inner.pop();
    }

    /// Whether no substitution can replace the head.
    fn is_fixed(&self, head: Head) -> bool {
        match head {
            Head::Const(_) | Head::Literal(_) => true,
            Head::Bound(index) => self.inner.level(index).is_some_and(|it| self.inner.label(it)),
            Head::Free(_) => false,
        }
    }
}

/// Whether the arguments are distinct bound variables whose indices pass `is_fixed`.
pub(super) fn are_distinct_variables(
    store: &Store,
    spine: Spine,
    is_fixed: impl Fn(u32) -> bool,
) -> bool {
    let mut seen = Set::default();
    store.spine(spine).iter().all(|&argument| match store.eta_head(argument) {
        Some(Head::Bound(index)) => is_fixed(index) && seen.insert(index),
        _ => false,
    })
}
