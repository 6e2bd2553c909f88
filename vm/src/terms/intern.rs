//! Terms that outlive backtracking: hash-consed, off the heap, with their variables numbered.

use lfvm_bytecode_format::{Cell, Key, Map, Tag};
use smallvec::SmallVec;

use super::unfold::Unfoldings;
use super::{Spine, Terms};
use crate::limits::Stop;

/// A term in the [`Interner`]. Terms that were interned in canonical form are variants exactly if their
/// items are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Item(u32);

pub(crate) type Items = SmallVec<[Item; 4]>;

/// A cell without its address, or a variable with its number for one, and the children.
type Node = (Cell, Items);

#[derive(Debug, Default)]
pub(crate) struct Interner {
    nodes: Vec<Node>,
    items: Map<Node, Item>,
    /// The static terms, by the names in scope around them.
    static_items: Map<(Cell, u32), Item>,
}

/// How to intern a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// Reduced and unfolded, with its λs binding the names from this one up.
    Canonical(u32),
    /// Just as it is, which reduces nothing and raises no variable.
    Exact,
}

/// Terms that are interned together, and so share their variables.
#[derive(Default)]
pub(crate) struct Batch {
    /// In the order of their numbers.
    pub(crate) variables: Spine,
    seen: Map<(Cell, u32), Item>,
    unfoldings: Unfoldings,
    /// Whether the canonical form has lost a definition, or the address of a closed term.
    is_lossy: bool,
}

impl Batch {
    /// Whether the terms are worth interning again in exact form, for which this readies the batch.
    pub(crate) fn restart_if_lossy(&mut self) -> bool {
        if self.is_lossy {
            self.seen.retain(|(term, _), _| term.is_variable());
        }
        self.is_lossy
    }
}

impl Interner {
    /// Roughly: each node is stored twice, and the table has slack.
    pub(crate) fn bytes(&self) -> usize {
        3 * size_of_val(&*self.nodes)
    }

    fn node(&mut self, cell: Cell, children: Items) -> Item {
        *self.items.entry((cell, children)).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Item(self.nodes.len() as u32 - 1)
        })
    }

    pub(crate) fn tuple(&mut self, items: Items) -> Item {
        self.node(Cell::NIL, items)
    }

    pub(crate) fn parts(&self, tuple: Item) -> &[Item] {
        &self.nodes[tuple.0 as usize].1
    }

    /// Interning a term in canonical form may raise variables that the batch has already met.
    pub(crate) fn intern(
        &mut self,
        terms: &mut Terms,
        batch: &mut Batch,
        term: Cell,
        form: Form,
    ) -> Result<Item, Stop> {
        enum Task {
            Visit(Cell, u32),
            /// Make the term's node, with this key, of the last few results.
            Finish(Cell, u32, Key, u32),
        }
        let depth = if let Form::Canonical(depth) = form { depth } else { 0 };
        let (mut tasks, mut results) = (SmallVec::<[Task; 8]>::new(), SmallVec::<[Item; 8]>::new());
        tasks.push(Task::Visit(term, depth));
        while let Some(task) = tasks.pop() {
            terms.tick_holding(self.bytes() + size_of_val(&*tasks) + batch.unfoldings.bytes())?;
            match task {
                Task::Visit(term, depth) => {
                    let term = if form == Form::Exact {
                        terms.expand(terms.follow(term))?
                    } else {
                        terms.resolve(term).and_then(|it| terms.simplify(it))?
                    }
                    .shared();
                    let is_folded = term.is_rigid() && term.key().is_defined();
                    batch.is_lossy |= is_folded
                        || term.is_pointer()
                            && term.address() != 0
                            && terms.is_static(term.address());
                    if is_folded && form != Form::Exact {
                        tasks.push(Task::Visit(
                            terms.unfold(term, Some(&mut batch.unfoldings))?,
                            depth,
                        ));
                    } else if let Some(item) = self.known(terms, batch, term, depth, form) {
                        results.push(item);
                    } else if term.is(Tag::Lambda) && form != Form::Exact {
                        tasks.push(Task::Finish(term, depth, Key::new(Tag::Lambda, depth), 1));
                        tasks
                            .push(Task::Visit(terms.apply(term, &[Cell::name(depth)])?, depth + 1));
                    } else {
                        tasks.push(Task::Finish(
                            term,
                            depth,
                            term.key(),
                            terms.header(term).arity(),
                        ));
                        tasks.extend(
                            terms.children(term, 0).rev().map(|child| Task::Visit(child, depth)),
                        );
                    }
                }
                Task::Finish(term, depth, key, count) => {
                    let children = results.drain(results.len() - count as usize..).collect();
                    let item = self.node(key.at(0), children);
                    if terms.is_static(term.address()) {
                        self.static_items.insert((term, depth), item);
                    } else {
                        batch.seen.insert((term, depth), item);
                    }
                    results.push(item);
                }
            }
        }
        Ok(results[0])
    }

    /// The item of a leaf, or of a term that has been met.
    fn known(
        &mut self,
        terms: &Terms,
        batch: &mut Batch,
        term: Cell,
        depth: u32,
        form: Form,
    ) -> Option<Item> {
        if term.is_variable() {
            return Some(*batch.seen.entry((term, 0)).or_insert_with(|| {
                batch.variables.push(term);
                self.node(Cell::variable(term.symbol(), batch.variables.len() as u32), Items::new())
            }));
        }
        let is_static = terms.is_static(term.address());
        if !term.is_pointer() || is_static && form == Form::Exact {
            Some(self.node(term, Items::new()))
        } else if terms.header(term).arity() == 0 {
            Some(self.node(term.key().at(0), Items::new()))
        } else {
            if is_static { &self.static_items } else { &batch.seen }.get(&(term, depth)).copied()
        }
    }

    /// Builds a term on the heap. `built` has what the other terms of its batch became.
    pub(crate) fn build(
        &self,
        terms: &mut Terms,
        built: &mut Map<Item, Cell>,
        item: Item,
    ) -> Result<Cell, Stop> {
        let (mut tasks, mut results) = (SmallVec::<[(Item, bool); 8]>::new(), Spine::new());
        tasks.push((item, false));
        while let Some((item, has_children)) = tasks.pop() {
            terms.tick_holding(self.bytes())?;
            let (cell, children) = &self.nodes[item.0 as usize];
            let term = if has_children {
                let first = results.len() - children.len();
                let term = terms.compose(cell.key(), &results[first..])?;
                results.truncate(first);
                built.insert(item, term);
                term
            } else if cell.is_variable() {
                *built.entry(item).or_insert_with(|| terms.new_variable(cell.symbol()))
            } else if children.is_empty() {
                *cell
            } else if let Some(&term) = built.get(&item) {
                term
            } else {
                tasks.push((item, true));
                tasks.extend(children.iter().rev().map(|&child| (child, false)));
                continue;
            };
            results.push(term);
        }
        Ok(results[0])
    }
}
