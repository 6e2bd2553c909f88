//! Higher-order matching of a block's declarations against assumptions.
//!
//! Both sides are closed: the block's `some` variables are the first [`Head::Free`]s, and the
//! variable of the context at level `n` is the one numbered [`RIGID`]` + n`.

use std::cell::Cell;

use crate::lf::{Head, Memo, Node, Store, Term, Visited};

pub(super) const RIGID: u32 = 1 << 30;

/// What has been found out about the `some` variables of one instance of a block.
#[derive(Clone)]
pub(super) struct Instance {
    /// The level at which the instance starts. The values mention only variables before it.
    start: u32,
    /// The type of each variable, and its value.
    variables: Vec<(Term, Option<Term>)>,
    /// Equations that are outside the pattern fragment until more values are known.
    postponed: Vec<(Term, Term)>,
}

impl Instance {
    pub(super) fn new(start: u32, classifiers: impl Iterator<Item = Term>) -> Self {
        let variables = classifiers.map(|classifier| (classifier, None)).collect();
        Self { start, variables, postponed: Vec::new() }
    }

    /// Makes `pattern` equal to `target`, if it can. After a failure the instance is of no use.
    pub(super) fn matches(&mut self, store: &mut Store<'_>, pattern: Term, target: Term) -> bool {
        let (mut pending, mut visited) = (vec![(pattern, target)], Visited::default());
        while let Some(equation @ (pattern, target)) = pending.pop() {
            if pattern == target || !visited.insert(equation) {
                continue;
            }
            match (store.node(pattern), store.node(target)) {
                (Node::Pi(left, pattern), Node::Pi(right, target)) => {
                    pending.extend([(pattern, target), (left.domain, right.domain)]);
                }
                (Node::Lam(_, pattern), Node::Lam(_, target)) => pending.push((pattern, target)),
                (Node::App(Head::Free(index), spine), _) if index < RIGID => {
                    let arguments = store.arguments(spine);
                    if let (_, Some(value)) = self.variables[index as usize] {
                        pending.push((store.apply(value, &arguments), target));
                    } else if let Some(parameters) = self.parameters(store, &arguments) {
                        if !self.assign(store, index as usize, &parameters, target) {
                            return false;
                        }
                    } else {
                        self.postponed.push(equation);
                    }
                }
                // A definition is strict, so its arguments can be compared without unfolding it.
                (Node::App(left, patterns), Node::App(right, targets)) if left == right => {
                    let pairs = store.spine(patterns).iter().zip(store.spine(targets));
                    pending.extend(pairs.rev().map(|(&pattern, &target)| (pattern, target)));
                }
                _ => match unfold_newer(store, pattern, target) {
                    Some(equation) => pending.push(equation),
                    None => return false,
                },
            }
        }
        true
    }

    /// Whether the postponed equations can now be solved.
    pub(super) fn settle(&mut self, store: &mut Store<'_>) -> bool {
        while !self.postponed.is_empty() {
            let (equations, unknown) = (std::mem::take(&mut self.postponed), self.unknown());
            if !equations.into_iter().all(|(pattern, target)| self.matches(store, pattern, target))
            {
                return false;
            }
            if self.unknown() == unknown {
                break;
            }
        }
        self.postponed.is_empty()
    }

    pub(super) fn has_value(&self, variable: usize) -> bool {
        self.variables[variable].1.is_some()
    }

    fn unknown(&self) -> usize {
        self.variables.iter().filter(|variable| variable.1.is_none()).count()
    }

    /// The heads of `arguments`, if they are distinct variables that no value can mention.
    fn parameters(&self, store: &Store<'_>, arguments: &[Term]) -> Option<Vec<Head>> {
        let mut heads = Vec::new();
        for &argument in arguments {
            let head = store.eta_head(argument)?;
            if !self.is_local(head) || heads.contains(&head) {
                return None;
            }
            heads.push(head);
        }
        Some(heads)
    }

    fn is_local(&self, head: Head) -> bool {
        match head {
            Head::Const(_) => false,
            Head::Bound(_) => true,
            Head::Free(index) => index >= RIGID + self.start,
        }
    }

    /// Solves `variable parameters = target`, unless a local variable would escape.
    fn assign(
        &mut self,
        store: &mut Store<'_>,
        variable: usize,
        parameters: &[Head],
        target: Term,
    ) -> bool {
        let abstraction = Abstraction { instance: self, parameters, escapes: false.into() };
        let body = abstraction.walk(store, target, 0, &mut Memo::default());
        if abstraction.escapes.get() {
            return false;
        }
        let (classifier, value) = &mut self.variables[variable];
        let (binders, _) = store.telescope(*classifier);
        *value = Some(binders.iter().rfold(body, |body, &binder| store.lam(binder, body)));
        true
    }
}

/// Turns `parameters` into the indices of as many λs around a term.
struct Abstraction<'a> {
    instance: &'a Instance,
    parameters: &'a [Head],
    escapes: Cell<bool>,
}

impl Abstraction<'_> {
    fn walk(&self, store: &mut Store<'_>, term: Term, depth: u32, memo: &mut Memo) -> Term {
        if store.loose(term) <= depth && !store.has_free(term) {
            return term;
        }
        memo.cached(term, depth, |memo| {
            let inside = |store: &mut Store<'_>, term, depth| self.walk(store, term, depth, memo);
            store.map_node(term, depth, inside, |store, head, arguments| {
                store.app(self.rename(head, depth), arguments)
            })
        })
    }

    fn rename(&self, head: Head, depth: u32) -> Head {
        let outside = match head {
            Head::Bound(index) if index < depth => return head,
            Head::Bound(index) => Head::Bound(index - depth),
            _ => head,
        };
        match self.parameters.iter().rev().position(|&parameter| parameter == outside) {
            Some(index) => Head::Bound(depth + index as u32),
            None => {
                self.escapes.set(self.escapes.get() || self.instance.is_local(outside));
                head
            }
        }
    }
}

/// Unfolds the newer of the definitions at the heads, which may be in terms of the older.
fn unfold_newer(store: &mut Store<'_>, left: Term, right: Term) -> Option<(Term, Term)> {
    let defined = |term| match store.node(term) {
        Node::App(Head::Const(id), _) => store.signature.constant(id).definition.map(|_| id),
        _ => None,
    };
    if defined(left) > defined(right) {
        Some((store.unfold(left)?, right))
    } else {
        Some((left, store.unfold(right)?))
    }
}
