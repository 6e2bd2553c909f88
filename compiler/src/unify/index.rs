//! A path index: which of many lists of arguments may unify with a given one.

use lfvm_bytecode_format::Map;

use super::Unifier;
use crate::lf::{Arguments, Head, Node, Store, Term};

/// How many constants of one entry are indexed, the shallowest first.
const MOST_SYMBOLS: usize = 64;
/// How deep the test for an evident clash looks. Unification finds the rest.
const GLANCE: u32 = 4;

/// A *place* is an argument, or an argument of some constant at a place. Entries are numbered in
/// the order inserted, and whatever in them is no constructor or literal may be anything.
#[derive(Clone, Debug, Default)]
pub(crate) struct PathIndex {
    entries: Vec<Arguments>,
    /// By place, the entries that may have anything there.
    wildcards: Vec<Vec<u32>>,
    /// The entries with a constant at a place, and the place of its first argument.
    branches: Map<(usize, Head), (Vec<u32>, usize)>,
}

impl PathIndex {
    /// With fewer entries than this, an index does not pay.
    pub(crate) const WORTHWHILE: usize = 16;

    pub(crate) fn count(&self) -> usize {
        self.entries.len()
    }

    /// All entries must have the same number of arguments.
    pub(crate) fn insert(&mut self, store: &Store<'_>, arguments: Arguments) {
        let entry = self.entries.len() as u32;
        if entry == 0 {
            self.wildcards.resize(arguments.len(), Vec::new());
        }
        let mut queue: Vec<(usize, Term)> = arguments.iter().copied().enumerate().collect();
        let (mut next, mut symbols) = (0, 0);
        while let Some(&(place, term)) = queue.get(next) {
            next += 1;
            let Some((id, parts)) = constructor(store, term).filter(|_| symbols < MOST_SYMBOLS)
            else {
                self.wildcards[place].push(entry);
                continue;
            };
            let (entries, first) = self.branches.entry((place, id)).or_insert_with(|| {
                let first = self.wildcards.len();
                self.wildcards.resize(first + parts.len(), Vec::new());
                (Vec::new(), first)
            });
            entries.push(entry);
            queue.extend((*first..).zip(parts.iter().copied()));
            symbols += 1;
        }
        self.entries.push(arguments);
    }

    /// The entries that may unify with `arguments`, in order.
    pub(crate) fn candidates(&self, unifier: &mut Unifier<'_>, arguments: &[Term]) -> Vec<u32> {
        if self.entries.is_empty() {
            return Vec::new();
        }
        let arguments: Arguments = arguments.iter().map(|&it| unifier.resolve(it)).collect();
        let mut found = match self.narrowest(unifier, 0, &arguments) {
            Some((_, lists)) => lists.concat(),
            None => (0..self.entries.len() as u32).collect(),
        };
        found.retain(|&entry| unifier.may_unify(&arguments, &self.entries[entry as usize]));
        found.sort_unstable();
        found
    }

    /// The fewest entries that one path into `terms` leaves, counted, if any path leaves one out.
    fn narrowest(
        &self,
        unifier: &Unifier<'_>,
        first: usize,
        terms: &[Term],
    ) -> Option<(usize, Vec<&[u32]>)> {
        let at_place = |(place, &term): (usize, &Term)| {
            let (count, mut lists) = match constructor(&unifier.store, term) {
                Some((id, parts)) => match self.branches.get(&(place, id)) {
                    Some((entries, first)) => (self.narrowest(unifier, *first, parts))
                        .unwrap_or_else(|| (entries.len(), vec![entries])),
                    None => (0, Vec::new()),
                },
                None if unifier.is_parameter(term) => (0, Vec::new()),
                None => return None,
            };
            lists.push(&self.wildcards[place]);
            Some((count + self.wildcards[place].len(), lists))
        };
        (first..).zip(terms).filter_map(at_place).min_by_key(|it| it.0)
    }
}

impl Unifier<'_> {
    /// False if the arguments evidently clash. `ours` are resolved, and in `theirs` any head that
    /// is no constant may be a variable.
    pub(super) fn may_unify(&self, ours: &[Term], theirs: &[Term]) -> bool {
        self.may_unify_within(ours, theirs, GLANCE)
    }

    fn may_unify_within(&self, ours: &[Term], theirs: &[Term], depth: u32) -> bool {
        let agree = |(&ours, &theirs)| match [ours, theirs].map(|it| constructor(&self.store, it)) {
            [Some((id, ours)), Some((other, theirs))] => {
                id == other && self.may_unify_within(ours, theirs, depth - 1)
            }
            [None, Some(_)] => !self.is_parameter(ours),
            _ => true,
        };
        depth == 0 || ours.iter().zip(theirs).rev().all(agree)
    }

    /// Whether the head of a resolved term stays, and is no constant.
    fn is_parameter(&self, term: Term) -> bool {
        match self.store.node(self.store.body(term)) {
            Node::App(Head::Free(variable), _) => !self.is_flexible(variable),
            node => matches!(node, Node::App(Head::Bound(_), _)),
        }
    }
}

/// The constructor or the piece of a literal under the λs of a term, and its arguments.
#[inline]
fn constructor<'t>(store: &'t Store<'_>, term: Term) -> Option<(Head, &'t [Term])> {
    let Node::App(head, spine) = store.node(store.body(term)) else { return None };
    let stays = match head {
        Head::Const(id) => store.signature.is_constructor(id),
        Head::Literal(_) => true,
        Head::Bound(_) | Head::Free(_) => false,
    };
    stays.then(|| (head, store.spine(spine)))
}
