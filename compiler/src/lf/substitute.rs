//! Hereditary substitution and what is built on it: application, η-expansion and unfolding.

use std::hash::Hash;

use super::{Arguments, Binder, ConstId, Head, Node, Spine, Store, Term};
use crate::hash::Map;
use crate::stack::deeper;

/// The longest chain of unfoldings to follow. Only an ill-typed term unfolds for ever.
pub(crate) const MOST_UNFOLDINGS: u32 = 1 << 21;

/// The results of a walk by term and binder depth, which make it linear in a DAG. Most walks are
/// short, so the first steps are not recorded.
pub(crate) struct Memo<K = Term, R = Term> {
    steps: u32,
    results: Map<(K, u32), R>,
}

impl<K, R> Default for Memo<K, R> {
    fn default() -> Self {
        Self { steps: 0, results: Map::default() }
    }
}

impl<K: Copy + Eq + Hash, R: Copy> Memo<K, R> {
    const UNRECORDED_STEPS: u32 = 64;

    #[inline]
    pub(crate) fn cached(
        &mut self,
        term: K,
        depth: u32,
        compute: impl FnOnce(&mut Self) -> R,
    ) -> R {
        if self.steps < Self::UNRECORDED_STEPS {
            self.steps += 1;
            return compute(self);
        }
        if let Some(&result) = self.results.get(&(term, depth)) {
            return result;
        }
        let result = compute(self);
        self.results.insert((term, depth), result);
        result
    }
}

/// How many β-reductions are under way, each caused by the one before. In a well-typed term each
/// is at a lower order than the last, so a limit from the order stops only ill-typed ones.
#[derive(Clone, Copy, Default)]
struct Nesting {
    count: u32,
    limit: Option<u32>,
}

impl Nesting {
    /// Orders are low in practice, and not worth computing before this depth.
    const UNCHECKED: u32 = 4;

    fn enter(self, store: &Store, function: Term) -> Option<Self> {
        let count = self.count + 1;
        let limit = self.limit.or_else(|| {
            (count > Self::UNCHECKED).then(|| count + order(store, function, &mut Map::default()))
        });
        limit.is_none_or(|limit| count <= limit).then_some(Self { count, limit })
    }
}

/// The order of a type, or of the type of a λ.
fn order(store: &Store, term: Term, known: &mut Map<Term, u32>) -> u32 {
    let (Node::Pi(binder, body) | Node::Lam(binder, body)) = store.node(term) else { return 0 };
    if let Some(&order) = known.get(&term) {
        return order;
    }
    let result = deeper(|| (order(store, binder.domain, known) + 1).max(order(store, body, known)));
    known.insert(term, result);
    result
}

#[derive(Clone, Copy)]
struct Substitution<'v> {
    values: &'v [Term],
    amount: u32,
    nesting: Nesting,
}

impl<'v> Substitution<'v> {
    fn new(values: &'v [Term], amount: u32, nesting: Nesting) -> Self {
        Self { values, amount, nesting }
    }

    fn run(&self, store: &mut Store, term: Term, depth: u32) -> Term {
        self.walk(store, term, depth, &mut Memo::default())
    }

    #[inline]
    fn walk(&self, store: &mut Store, term: Term, depth: u32, memo: &mut Memo) -> Term {
        if store.loose(term) <= depth { term } else { self.walk_node(store, term, depth, memo) }
    }

    fn walk_node(&self, store: &mut Store, term: Term, depth: u32, memo: &mut Memo) -> Term {
        if store.is_overgrown() {
            return term;
        }
        let first_kept = depth + self.values.len() as u32;
        match store.node(term) {
            Node::App(Head::Bound(index), spine) if spine.length == 0 => {
                return self.replace(store, index, depth, &[]);
            }
            Node::App(head @ Head::Free(_), spine) => {
                if let Some(run) = store.run(spine).filter(|run| run.start >= first_kept) {
                    let [start, end] = [run.start, run.end].map(|it| self.renumber(it));
                    return store.app_to_run(head, start..end);
                }
            }
            _ => {}
        }
        memo.cached(term, depth, |memo| {
            let inside = |store: &mut Store, term, depth| self.walk(store, term, depth, memo);
            store.map_node(term, depth, inside, |store, head, arguments| match head {
                Head::Bound(index) if index >= depth => {
                    self.replace(store, index, depth, arguments)
                }
                _ => store.app(head, arguments),
            })
        })
    }

    fn replace(&self, store: &mut Store, index: u32, depth: u32, arguments: &[Term]) -> Term {
        match self.values.iter().rev().nth((index - depth) as usize) {
            Some(&value) => store.reduce(value, depth, arguments, self.nesting),
            None => store.app(Head::Bound(self.renumber(index)), arguments),
        }
    }

    fn renumber(&self, index: u32) -> u32 {
        index - self.values.len() as u32 + self.amount
    }
}

impl Store<'_> {
    /// Moves `term` under `amount` more binders.
    #[inline]
    pub(crate) fn shift(&mut self, term: Term, amount: u32) -> Term {
        self.substitute(term, 0, &[], amount)
    }

    /// Removes the innermost `values.len()` binders around `body`; the last value replaces index 0.
    #[inline]
    pub(crate) fn instantiate(&mut self, body: Term, values: &[Term]) -> Term {
        self.substitute(body, 0, values, 0)
    }

    /// Instantiates a body that has no other loose indices.
    #[inline]
    pub(crate) fn instantiate_spine(&mut self, body: Term, values: Spine) -> Term {
        match self.run(values) {
            Some(run) => self.shift(body, run.start),
            None if self.loose(body) == 0 || self.is_identity(self.spine(values)) => body,
            None => self.instantiate(body, &self.arguments(values)),
        }
    }

    /// Whether these are the innermost bound variables, in the order bound.
    fn is_identity(&self, arguments: &[Term]) -> bool {
        arguments.iter().rev().zip(0..).all(|(&argument, index)| {
            matches!(self.node(argument), Node::App(head, spine) if head == Head::Bound(index) && spine.length == 0)
        })
    }

    /// Leaves the first `depth` indices alone, replaces the next ones by `values`, last first, and
    /// renumbers the rest to start `amount` above `depth`.
    #[inline]
    pub(crate) fn substitute(
        &mut self,
        term: Term,
        depth: u32,
        values: &[Term],
        amount: u32,
    ) -> Term {
        if self.loose(term) <= depth || values.is_empty() && amount == 0 {
            return term;
        }
        Substitution::new(values, amount, Nesting::default()).run(self, term, depth)
    }

    /// Replaces each [`Head::Free`] by the closed term at its index in `values`.
    pub(crate) fn instantiate_free(&mut self, term: Term, values: &[Term]) -> Term {
        self.replace_free(term, values, &mut Memo::default())
    }

    fn replace_free(&mut self, term: Term, values: &[Term], memo: &mut Memo) -> Term {
        if !self.has_free(term) {
            return term;
        }
        memo.cached(term, 0, |memo| {
            let inside = |store: &mut Self, term, _| store.replace_free(term, values, memo);
            self.map_node(term, 0, inside, |store, head, arguments| match head {
                Head::Free(index) if (index as usize) < values.len() => {
                    store.apply(values[index as usize], arguments)
                }
                _ => store.app(head, arguments),
            })
        })
    }

    /// Puts a closed term under a binder for each of some [`Head::Free`]s, the last innermost.
    pub(crate) fn bind_free(&mut self, term: Term, variables: &[u32]) -> Term {
        self.bind_free_under(term, 0, variables, &mut Memo::default())
    }

    fn bind_free_under(
        &mut self,
        term: Term,
        depth: u32,
        variables: &[u32],
        memo: &mut Memo,
    ) -> Term {
        if !self.has_free(term) {
            return term;
        }
        memo.cached(term, depth, |memo| {
            let inside =
                |store: &mut Self, term, depth| store.bind_free_under(term, depth, variables, memo);
            self.map_node(term, depth, inside, |store, head, arguments| {
                let index = variables.iter().rev().position(|&it| head == Head::Free(it));
                store.app(index.map_or(head, |it| Head::Bound(depth + it as u32)), arguments)
            })
        })
    }

    /// Rebuilds one node: `inside` maps each child at its binder depth, and `application` makes an
    /// application of the mapped arguments.
    pub(crate) fn map_node(
        &mut self,
        term: Term,
        depth: u32,
        mut inside: impl FnMut(&mut Self, Term, u32) -> Term,
        application: impl FnOnce(&mut Self, Head, &[Term]) -> Term,
    ) -> Term {
        deeper(|| match self.node(term) {
            Node::Type => term,
            node @ (Node::Pi(binder, body) | Node::Lam(binder, body)) => {
                let binder = Binder { domain: inside(self, binder.domain, depth), ..binder };
                let body = inside(self, body, depth + 1);
                if matches!(node, Node::Pi(..)) {
                    self.pi(binder, body)
                } else {
                    self.lam(binder, body)
                }
            }
            Node::App(head, spine) => {
                let mut arguments = self.arguments(spine);
                for argument in &mut arguments {
                    *argument = inside(self, *argument, depth);
                }
                application(self, head, &arguments)
            }
        })
    }

    /// The normal form of `function` applied to `arguments`.
    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Term {
        self.reduce(function, 0, arguments, Nesting::default())
    }

    /// Applies `function`, which lies `amount` binders further out than its arguments.
    fn reduce(&mut self, function: Term, amount: u32, arguments: &[Term], outer: Nesting) -> Term {
        let may_reduce = !arguments.is_empty() && self.take_step();
        let Some(nesting) = may_reduce.then(|| outer.enter(self, function)).flatten() else {
            return self.shift(function, amount);
        };
        let (mut body, mut taken) = (function, 0);
        while let (Node::Lam(_, inner), true) = (self.node(body), taken < arguments.len()) {
            body = inner;
            taken += 1;
        }
        let (now, later) = arguments.split_at(taken);
        let keeps_outer = amount as usize == taken || self.loose(function) == 0;
        let result = match keeps_outer && self.is_identity(now) {
            true => body,
            false => Substitution::new(now, amount, nesting).run(self, body, 0),
        };
        match self.node(result) {
            // Only a function that is not η-long leaves arguments over.
            Node::App(head, spine) if !later.is_empty() => {
                let mut all = self.arguments(spine);
                all.extend_from_slice(later);
                self.app(head, &all)
            }
            Node::Lam(..) if !later.is_empty() => deeper(|| self.reduce(result, 0, later, outer)),
            _ => result,
        }
    }

    /// The canonical form of `head` applied to `arguments`, which has the type `classifier`.
    pub(crate) fn eta_expand(&mut self, head: Head, arguments: &[Term], classifier: Term) -> Term {
        if !matches!(self.node(classifier), Node::Pi(..)) || !self.take_step() {
            return self.app(head, arguments);
        }
        let (binders, _) = self.telescope(classifier);
        let count = binders.len() as u32;
        let mut spine: Arguments = arguments.iter().map(|&term| self.shift(term, count)).collect();
        spine.extend(self.variables_of(&binders));
        let head = if let Head::Bound(index) = head { Head::Bound(index + count) } else { head };
        let body = self.app(head, &spine);
        binders.iter().rfold(body, |body, &binder| self.lam(binder, body))
    }

    /// The canonical form of each variable of a telescope, seen from under all of it.
    pub(crate) fn variables_of(&mut self, binders: &[Binder]) -> Arguments {
        let variable = |(binder, index): (&Binder, u32)| match self.node(binder.domain) {
            Node::Pi(..) => {
                let domain = self.shift(binder.domain, index + 1);
                deeper(|| self.eta_expand(Head::Bound(index), &[], domain))
            }
            _ => self.app(Head::Bound(index), &[]),
        };
        binders.iter().zip((0..binders.len() as u32).rev()).map(variable).collect()
    }

    /// The definition at the head of `term`, if there is one.
    pub(crate) fn defined_head(&self, term: Term) -> Option<ConstId> {
        let Node::App(Head::Const(id), _) = self.node(term) else { return None };
        self.signature.constant(id).definition.map(|_| id)
    }

    /// Whether two applications of `head` are equal only if their arguments are.
    pub(crate) fn is_injective(&self, head: Head) -> bool {
        let Head::Const(id) = head else { return true };
        self.signature.is_constructor(id) || self.signature.is_strict(id)
    }

    /// Expands the newer of the definitions at the heads of two terms, since it may be made of the
    /// older. `None` if there is neither.
    pub(crate) fn unfold_newer(&mut self, left: Term, right: Term) -> Option<(Term, Term)> {
        if self.defined_head(left) > self.defined_head(right) {
            Some((self.unfold(left)?, right))
        } else {
            Some((left, self.unfold(right)?))
        }
    }

    /// Expands the definition at the head of `term`, if there is one.
    pub fn unfold(&mut self, term: Term) -> Option<Term> {
        let Node::App(Head::Const(constant), spine) = self.node(term) else { return None };
        let value = self.signature.constant(constant).definition?.value;
        Some(self.apply(value, &self.arguments(spine)))
    }

    /// Expands definitions at the head of `term` until none is left there.
    pub(crate) fn unfold_head(&mut self, mut term: Term) -> Term {
        for _ in 0..MOST_UNFOLDINGS {
            let Some(unfolded) = self.unfold(term) else { break };
            term = unfolded;
        }
        term
    }
}

#[cfg(test)]
mod tests {
    use crate::lf::{Head, Node, Signature, Store};

    #[test]
    fn substitution_is_linear_in_a_dag() {
        let mut signature = Signature::fixture("");
        let (pair, zero) = (Head::Const(signature.id("pair")), signature.parse("z"));
        let mut store = Store::new(&signature);
        let [bound, free] = [Head::Bound(0), Head::Free(0)].map(|head| store.app(head, &[]));
        let [open, flexible, closed] = [bound, free, zero]
            .map(|leaf| (0..200).fold(leaf, |half, _| store.app(pair, &[half, half])));
        assert_eq!(store.instantiate(open, &[zero]), closed);
        assert_eq!(store.instantiate_free(flexible, &[zero]), closed);
    }

    #[test]
    fn reduction_finishes_at_any_order() {
        // Each function applies its argument to the function before it.
        let (mut classifier, mut function) = ("nat".to_owned(), "z".to_owned());
        let mut signature = Signature::fixture("");
        for _ in 0..12 {
            function = format!("[f:({classifier}) -> nat] f ({function})");
            classifier = format!("(({classifier}) -> nat) -> nat");
        }
        let (mut domain, mut consumer) = ("nat".to_owned(), "[n:nat] s n".to_owned());
        for _ in 1..12 {
            domain = format!("(({domain}) -> nat) -> nat");
            consumer = format!("[g:{domain}] g ({consumer})");
        }
        let [function, consumer, one] = [&function, &consumer, "s z"].map(|it| signature.parse(it));
        let mut store = Store::new(&signature);
        let result = store.apply(function, &[consumer]);
        let (Node::App(head, spine), Node::App(one_head, one_spine)) =
            (store.node(result), store.node(one))
        else {
            panic!("the reduction stopped early");
        };
        assert_eq!((head, store.spine(spine)), (one_head, store.spine(one_spine)));
    }

    #[test]
    fn ill_typed_reduction_stops() {
        let mut signature = Signature::fixture("");
        let omega = signature.parse("[x:nat] pair (x x) (x x)");
        let mut store = Store::new(&signature);
        let result = store.apply(omega, &[omega]);
        assert_eq!(store.loose(result), 0);
    }
}
