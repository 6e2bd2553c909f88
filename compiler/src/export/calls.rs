//! Which families a goal can lead to. It keeps guards and typing assumptions out of the clauses
//! that have no use for them.

use super::Translation;
use super::formulas::Purpose;
use super::roles::{Polarity, Reading, Role};
use crate::hash::{Map, Set};
use crate::lf::{self, Builtin, ConstId, Store, Term};

/// Families here are declared ones: a defined family counts as the one that it stands for.
#[derive(Default)]
pub(super) struct Calls {
    /// The families that a typing goal can reach.
    typed: Set<ConstId>,
    /// The index of the first query that can reach each family.
    first_query: Map<ConstId, usize>,
    /// The families that can reach a relation of a domain.
    relating: Set<ConstId>,
}

impl Calls {
    pub(super) fn new(store: &Store, translation: Translation) -> Self {
        let mut graph = Graph::default();
        for constant in store.signature.constants() {
            if constant.role == lf::Role::Clause {
                let reading = Reading { translation, is_query: false };
                graph.add(store, reading, constant.classifier, Polarity::Clause);
            }
        }
        let mut goals = Vec::new();
        for (index, query) in store.signature.queries.iter().enumerate() {
            for formula in query.goal.conjuncts() {
                graph.add(store, Reading { translation, is_query: true }, formula, Polarity::Goal);
                goals.extend(store.target_family(formula).map(|family| (family, index)));
            }
        }
        let mut calls = Self::default();
        graph.spread(graph.typed.clone(), |family| calls.typed.insert(family));
        for (root, index) in goals {
            graph.spread(vec![root], |family| {
                !calls.first_query.contains_key(&family)
                    && calls.first_query.insert(family, index).is_none()
            });
        }
        let builtins = store.signature.builtins().iter();
        let relations =
            builtins.filter(|it| matches!(it.1, Builtin::Operator(it) if it.is_relation()));
        let relations = relations.map(|it| it.0).collect();
        graph.reversed().spread(relations, |family| calls.relating.insert(family));
        calls
    }

    pub(super) fn reaches_relation(&self, family: ConstId) -> bool {
        self.relating.contains(&family)
    }

    pub(super) fn is_typed(&self, family: ConstId) -> bool {
        self.typed.contains(&family)
    }

    /// Whether one of the first `count` queries can reach the family.
    pub(super) fn is_queried(&self, family: ConstId, count: usize) -> bool {
        self.first_query.get(&family).is_some_and(|&first| first < count)
    }
}

#[derive(Default)]
struct Graph {
    callees: Map<ConstId, Set<ConstId>>,
    /// The families that have typing goals.
    typed: Vec<ConstId>,
}

impl Graph {
    fn add(&mut self, store: &Store, reading: Reading, formula: Term, polarity: Polarity) {
        let (mut pending, mut seen) = (vec![(formula, polarity)], Set::default());
        while let Some((formula, polarity)) = pending.pop() {
            if !seen.insert((formula, polarity)) {
                continue;
            }
            // As a type, a formula shows the most binders.
            let telescope = reading.telescope(store, formula, polarity, Purpose::Typing);
            // A domain's family has no clauses.
            let caller = store.target_family(telescope.target);
            let caller = caller.filter(|&it| store.signature.builtin(it).is_none());
            for (binder, role) in telescope.binders {
                if role == Role::Variable {
                    continue;
                }
                pending.push((binder.domain, polarity.opposite()));
                if let (Polarity::Clause, Some(caller), Some(callee)) =
                    (polarity, caller, store.target_family(binder.domain))
                {
                    self.callees.entry(caller).or_default().insert(callee);
                    self.typed.extend((role == Role::Typed).then_some(callee));
                }
            }
        }
    }

    /// The graph that leads from each family to its callers.
    fn reversed(self) -> Self {
        let mut reversed = Self::default();
        for (caller, callees) in self.callees {
            for callee in callees {
                reversed.callees.entry(callee).or_default().insert(caller);
            }
        }
        reversed
    }

    /// Marks what the `pending` families reach. `mark` says whether a family is new to it.
    fn spread(&self, mut pending: Vec<ConstId>, mut mark: impl FnMut(ConstId) -> bool) {
        while let Some(family) = pending.pop() {
            if mark(family) {
                pending.extend(self.callees.get(&family).into_iter().flatten());
            }
        }
    }
}
