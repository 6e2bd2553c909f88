//! Recovering a constant's erased arguments from the type that it is expected to have.

use smallvec::SmallVec;

use crate::hash::Set;
use crate::lf::{Binder, ConstId, Head, Node, Store, Term};

/// What reading needs to know about an object constant.
pub(super) struct Constructor {
    pub(super) binders: Vec<Binder>,
    pub(super) erased: Vec<bool>,
    /// Finds the erased arguments in the expected type.
    extraction: Vec<Extract>,
}

/// One step of matching a result type. The steps number the terms that they find from 1; the
/// expected type is term 0.
enum Extract {
    /// Finds an argument of an earlier term, if that has this constant at its head.
    Argument { of: usize, head: ConstId, index: usize },
    /// An earlier term is the erased argument at this position.
    Erased { term: usize, position: usize },
}

impl Constructor {
    pub(super) fn new(store: &Store, id: ConstId, is_erased: bool) -> Self {
        let (binders, target) = store.telescope(store.signature.constant(id).classifier);
        let erased =
            if is_erased { store.erasable_arguments(id) } else { vec![false; binders.len()] };
        let mut missing: Set<usize> = (0..erased.len()).filter(|&index| erased[index]).collect();
        let mut extraction = Vec::new();
        let mut patterns = vec![target];
        let mut seen = Set::default();
        let mut next = 0;
        while !missing.is_empty() && next < patterns.len() {
            match (store.eta_head(patterns[next]), store.node(patterns[next])) {
                (Some(Head::Bound(index)), _) => {
                    let position = binders.len() - 1 - index as usize;
                    if erased[position] {
                        extraction.push(Extract::Erased { term: next, position });
                        missing.remove(&position);
                    }
                }
                (_, Node::App(Head::Const(head), spine))
                    if store.signature.constant(head).definition.is_none()
                        && store.sort_of_uses(head).is_none() =>
                {
                    for (index, &argument) in store.spine(spine).iter().enumerate() {
                        if store.loose(argument) > 0 && seen.insert(argument) {
                            extraction.push(Extract::Argument { of: next, head, index });
                            patterns.push(argument);
                        }
                    }
                }
                _ => {}
            }
            next += 1;
        }
        Self { binders, erased, extraction }
    }

    /// The erased arguments that `expected` shows, by position.
    pub(super) fn recover(&self, store: &mut Store, expected: Term) -> Found {
        let mut arguments = Found::from_elem(None, self.binders.len());
        let mut found = Found::from_elem(Some(expected), 1);
        for step in &self.extraction {
            match *step {
                Extract::Argument { of, head, index } => {
                    found[of] = found[of].map(|term| store.unfold_head(term));
                    found.push(match found[of].map(|term| store.node(term)) {
                        Some(Node::App(actual, spine)) if actual == Head::Const(head) => {
                            store.spine(spine).get(index).copied()
                        }
                        _ => None,
                    });
                }
                Extract::Erased { term, position } => {
                    arguments[position] = arguments[position].or(found[term]);
                }
            }
        }
        arguments
    }
}

type Found = SmallVec<[Option<Term>; 8]>;
