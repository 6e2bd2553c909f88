//! Blocks, and the worlds that are made of them.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::hash::{Map, Set};
use crate::lf::{Binder, ConstId, Head, Name, Node, Signature, Store, Term};
use crate::meta::clause::{Formula, Origin, Part, Reading};
use crate::source::Span;
use crate::unify::{self, PathIndex};

/// `some {X:A}.. block {x:B}..`
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) name: Name,
    /// How many of the context's binders, the first ones, are the `some` variables.
    pub(crate) some: u32,
    /// The closed, lasting kind `{X:A}.. {x:B}.. type`.
    pub(crate) context: Term,
    pub(crate) span: Span,
    pub(in crate::meta) reading: Reading,
}

impl Block {
    /// `None` if it is too large to read. `span` is its declaration.
    pub(crate) fn new(
        signature: &Signature,
        name: Name,
        span: Span,
        some: u32,
        context: Term,
    ) -> Option<Self> {
        let reading =
            Reading::new(&Store::new(signature), Origin::Block(name, span), context, some)?;
        Some(Self { name, some, context, span, reading })
    }

    pub(in crate::meta) fn shape(&self) -> unify::Block {
        unify::Block { name: self.name, some: self.some, context: self.context }
    }

    pub(in crate::meta) fn assumptions(&self) -> impl Iterator<Item = Formula<'_>> {
        self.reading.whole().parts(Part::Assumption)
    }

    /// The newest declared constant that every instance mentions, once definitions are unfolded.
    fn key(&self, store: &Store<'_>) -> Option<ConstId> {
        let key = |it: Formula<'_>| {
            newest_rigid(store, it.target(), it.inside().depth() as u32, self.some)
        };
        let families = self.assumptions().filter_map(|it| store.target_family(it.target()));
        families.chain(self.assumptions().filter_map(key)).max()
    }
}

/// The newest declared constant of an atom that is under no definition, operator or `some`
/// variable.
fn newest_rigid(store: &Store<'_>, atom: Term, depth: u32, some: u32) -> Option<ConstId> {
    /// Any constant serves as a key, so a large term need not be read whole.
    const MOST_STEPS: usize = 256;
    let (mut pending, mut newest) = (vec![(atom, depth)], None);
    for _ in 0..MOST_STEPS {
        let Some((term, depth)) = pending.pop() else { break };
        match store.node(term) {
            Node::Lam(_, body) => pending.push((body, depth + 1)),
            Node::App(Head::Bound(index), _) if index >= depth - some => {}
            Node::App(..) if store.operator(term).is_some() => {}
            Node::App(head, spine) if store.defined_head(term).is_none() => {
                if let Head::Const(id) = head {
                    newest = newest.max(Some(id));
                }
                pending.extend(store.spine(spine).iter().map(|&argument| (argument, depth)));
            }
            _ => {}
        }
    }
    newest
}

pub(crate) type World = Arc<Blocks>;

/// The blocks that contexts are made of, each once. Unions are flattened.
#[derive(Debug)]
pub(crate) struct Blocks {
    all: Box<[Arc<Block>]>,
    index: OnceLock<Index>,
}

/// Blocks are given by their positions, in order.
#[derive(Debug, Default)]
struct Index {
    members: Set<unify::Block>,
    /// By declared family: each assumption about it, as its block and its level there.
    assumptions: Map<ConstId, Vec<(usize, usize)>>,
    /// By [key](Block::key).
    keyed: Map<ConstId, Vec<usize>>,
}

impl From<Vec<Arc<Block>>> for Blocks {
    fn from(all: Vec<Arc<Block>>) -> Self {
        Self { all: all.into(), index: OnceLock::new() }
    }
}

impl Deref for Blocks {
    type Target = [Arc<Block>];

    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl Blocks {
    pub(in crate::meta) fn has(&self, signature: &Signature, block: &Block) -> bool {
        self.index(signature).members.contains(&block.shape())
    }

    /// The assumptions about a declared family, under any of its names, each with its block.
    pub(in crate::meta) fn assumptions<'b>(
        &'b self,
        signature: &Signature,
        family: ConstId,
    ) -> impl Iterator<Item = (&'b Block, Formula<'b>)> + use<'b> {
        let places = self.index(signature).assumptions.get(&family).into_iter().flatten();
        places.map(|&(position, level)| {
            (&*self[position], self[position].reading.whole().nth_binder(level))
        })
    }

    /// The blocks that some of these assumptions may be an instance of, in order.
    pub(in crate::meta) fn candidates(
        &self,
        store: &Store<'_>,
        assumptions: &[Binder],
    ) -> Vec<&Block> {
        if self.len() < PathIndex::WORTHWHILE {
            return self.iter().map(|block| &**block).collect();
        }
        let keyed = &self.index(store.signature).keyed;
        let constants = store.constants_unfolded(assumptions.iter().map(|it| it.domain));
        let mut positions =
            Vec::from_iter(constants.iter().filter_map(|it| keyed.get(it)).flatten());
        positions.sort_unstable();
        positions.into_iter().map(|&position| &*self[position]).collect()
    }

    fn index(&self, signature: &Signature) -> &Index {
        self.index.get_or_init(|| {
            let (store, mut index) = (Store::new(signature), Index::default());
            for (position, block) in self.iter().enumerate() {
                index.members.insert(block.shape());
                for assumption in block.assumptions() {
                    let family = signature.declared_family(assumption.atom(&store).family);
                    index
                        .assumptions
                        .entry(family)
                        .or_default()
                        .push((position, assumption.level()));
                }
                if let Some(key) = block.key(&store) {
                    index.keyed.entry(key).or_default().push(position);
                }
            }
            index
        })
    }
}
