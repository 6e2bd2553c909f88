//! The one reading of a clause or a block, which every check shares.
//!
//! A type is a tree of *formulas*: each is some binders around an atom, and the type of each binder
//! is a formula again. They alternate between *rules*, which search may try, and *goals*, which it
//! may have to solve. An assumption is a rule just as a clause is, so a check that is written for
//! rules holds both to the same conditions, at any depth.

mod knowledge;
mod schedule;
#[cfg(test)]
mod tests;

pub(super) use self::knowledge::{Knowledge, Occurrence, Tracker, occurrences};
pub(super) use self::schedule::{Step, schedule};
use super::fault::Fault;
use crate::lf::{Binder, Builtin, ConstId, Head, Name, Node, Polarity, Spine, Store, Term};
use crate::source::Span;

/// The most formulas in one reading. Abbreviations can double their number with each line.
pub(super) const MOST_FORMULAS: usize = 1 << 22;

/// What a formula is to the one around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// The whole clause or block.
    Whole,
    /// In a rule, a binder that is implicit or that the rest mentions. In a block, one after `some`.
    Variable,
    /// In a rule, any other binder.
    Premise,
    /// In a goal, a binder that the rest mentions.
    Parameter,
    /// In a goal, any other binder. In a block, each that is no variable: an instance may leave it
    /// unmentioned, and coverage relies on it even if not.
    Assumption,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    Clause(ConstId),
    /// Its name and its declaration.
    Block(Name, Span),
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    part: Part,
    binder: Binder,
    parent: u32,
    /// How many binders are around it.
    level: u32,
    /// Its own binders are the `count` entries from `first` on.
    first: u32,
    count: u32,
    target: Term,
    /// Which of its parent's binders search stacks in its place.
    stacked: u32,
}

/// The formulas of a clause or a block, the whole first. All their terms are lasting.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    origin: Origin,
    entries: Box<[Entry]>,
    /// Whether search takes a variable of it for a premise as well, which no check allows for.
    pub(super) has_mentioned_premise: bool,
}

impl Reading {
    pub(super) fn of_clause(store: &Store<'_>, id: ConstId) -> Option<Self> {
        let constant = store.signature.constant(id);
        Self::new(store, Origin::Clause(id), constant.classifier, constant.implicit)
    }

    /// The first binders of `whole` are `variables` whether they are mentioned or not. A block is
    /// given as a kind.
    pub(super) fn new(
        store: &Store<'_>,
        origin: Origin,
        whole: Term,
        variables: u32,
    ) -> Option<Self> {
        let entry = |part, binder: Binder, parent, level| Entry {
            part,
            binder,
            parent,
            level,
            first: 0,
            count: 0,
            target: binder.domain,
            stacked: 0,
        };
        let mut entries = vec![entry(Part::Whole, Binder { name: None, domain: whole }, 0, 0)];
        let (mut index, mut has_mentioned_premise) = (0, false);
        while let Some(&Entry { part, level, mut target, .. }) = entries.get(index) {
            let first = entries.len() as u32;
            let (used, unused) = match (part, origin) {
                (Part::Whole, Origin::Block(..)) => (Part::Assumption, Part::Assumption),
                (Part::Variable | Part::Premise, _) => (Part::Parameter, Part::Assumption),
                _ => (Part::Variable, Part::Premise),
            };
            // What makes a datum for `write` or `read` is no rule, since nothing searches for one.
            if store.wrapped_type(target).is_some() {
                target = store.target(target);
            }
            let (formula, mut uses) = (target, None);
            while let Node::Pi(binder, body) = store.node(target) {
                let position = entries.len() as u32 - first;
                let part = if index == 0 && position < variables {
                    Part::Variable
                } else {
                    let (start, uses) =
                        uses.get_or_insert_with(|| (position, store.used_binders(target)));
                    if uses[(position - *start) as usize] { used } else { unused }
                };
                // To assume a family without arguments, and with no premise, can break no claim.
                let is_harmless = matches!(store.node(binder.domain), Node::App(..))
                    && store.is_sort(binder.domain);
                let polarity = if used == Part::Parameter && !is_harmless {
                    Polarity::Goal
                } else {
                    Polarity::Rule
                };
                has_mentioned_premise |= part == used && store.is_premise(binder, true, polarity);
                let binder = Binder { name: store.written_name(binder), ..binder };
                entries.push(Entry {
                    stacked: position,
                    ..entry(part, binder, index as u32, level + position)
                });
                target = body;
            }
            if entries.len() > MOST_FORMULAS {
                return None;
            }
            if store.is_restacked(formula) {
                let premises =
                    entries[first as usize..].iter_mut().filter(|it| it.part == Part::Premise);
                let premises = Vec::from_iter(premises);
                let mut positions = Vec::from_iter(premises.iter().map(|it| it.stacked));
                store.stack(formula, false, Polarity::Rule, &mut positions);
                premises
                    .into_iter()
                    .zip(positions)
                    .for_each(|(it, position)| it.stacked = position);
            }
            let count = entries.len() as u32 - first;
            entries[index] = Entry { first, count, target, ..entries[index] };
            index += 1;
        }
        Some(Self { origin, entries: entries.into(), has_mentioned_premise })
    }

    pub(super) fn whole(&self) -> Formula<'_> {
        Formula { reading: self, index: 0 }
    }
}

/// The fault of what has no reading.
pub(super) fn too_large(what: &str) -> Box<Fault> {
    Fault::new(format!("{what} is too large to check"))
        .with_note(format!("its type has more than {MOST_FORMULAS} binders"))
}

#[derive(Clone, Copy)]
pub(super) struct Formula<'r> {
    reading: &'r Reading,
    index: u32,
}

impl PartialEq for Formula<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.reading, other.reading) && self.index == other.index
    }
}

/// A family applied to arguments, which are under the binders of `context`.
#[derive(Clone, Copy)]
pub(super) struct Atom<'r> {
    pub(super) family: ConstId,
    pub(super) arguments: Spine,
    pub(super) context: Context<'r>,
}

impl<'r> Formula<'r> {
    fn entry(self) -> &'r Entry {
        &self.reading.entries[self.index as usize]
    }

    pub(super) fn origin(self) -> Origin {
        self.reading.origin
    }

    pub(super) fn part(self) -> Part {
        self.entry().part
    }

    /// Its name and its type, which is under the binders [outside](Self::outside) it.
    pub(super) fn binder(self) -> Binder {
        self.entry().binder
    }

    /// How many binders are around it.
    pub(super) fn level(self) -> usize {
        self.entry().level as usize
    }

    pub(super) fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| Self { index: self.entry().parent, ..self })
    }

    /// Its own binders, outermost first.
    pub(super) fn binders(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        let Entry { first, count, .. } = *self.entry();
        (first..first + count).map(move |index| Self { index, ..self })
    }

    pub(super) fn nth_binder(self, position: usize) -> Self {
        debug_assert!(position < self.entry().count as usize);
        Self { index: self.entry().first + position as u32, ..self }
    }

    pub(super) fn parts(self, part: Part) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.binders().filter(move |binder| binder.part() == part)
    }

    /// The premises of a rule, in the order that search runs them.
    pub(super) fn premises(self) -> impl Iterator<Item = Self> + Clone {
        self.parts(Part::Premise).rev().map(move |it| self.nth_binder(it.entry().stacked as usize))
    }

    /// The formulas inside it at any depth, each before its own, and otherwise outermost first.
    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        let mut pending = smallvec::SmallVec::<[_; 4]>::new();
        pending.push(self.binders());
        std::iter::from_fn(move || {
            loop {
                let Some(formula) = pending.last_mut()?.next() else {
                    pending.pop();
                    continue;
                };
                pending.push(formula.binders());
                return Some(formula);
            }
        })
    }

    /// What is left under its binders.
    pub(super) fn target(self) -> Term {
        self.entry().target
    }

    /// The head of a rule, or the call of a goal.
    pub(super) fn atom(self, store: &Store<'_>) -> Atom<'r> {
        let Node::App(Head::Const(family), arguments) = store.node(self.target()) else {
            unreachable!("a type ends in a family, and only a whole block is no type")
        };
        Atom { family, arguments, context: self.inside() }
    }

    /// What the family of its atom means, if a domain declares it. Search solves a goal of such a
    /// family by itself, and tries no rule for it.
    pub(super) fn builtin(self, store: &Store<'_>) -> Option<Builtin> {
        store.signature.builtin(self.atom(store).family)
    }

    /// The binders around its atom.
    pub(super) fn inside(self) -> Context<'r> {
        Context { innermost: self, depth: self.level() + self.entry().count as usize }
    }

    /// The binders around all of it.
    pub(super) fn outside(self) -> Context<'r> {
        Context { innermost: self, depth: self.level() }
    }

    /// Whether its atom is of this family, or of one that is defined as it.
    pub(super) fn is_about(self, store: &Store<'_>, family: ConstId) -> bool {
        let own = self.atom(store).family;
        own == family || store.signature.declared_family(own) == family
    }

    /// The position of each formula on the way to it among the binders of the one before.
    pub(super) fn path(self) -> Vec<u32> {
        let chain = std::iter::successors(Some(self), |formula| formula.parent());
        let position = |it: Self| Some(it.entry().level - it.parent()?.entry().level);
        let mut path: Vec<_> = chain.filter_map(position).collect();
        path.reverse();
        path
    }
}

/// The binders in scope at some place in a formula.
#[derive(Clone, Copy)]
pub(super) struct Context<'r> {
    innermost: Formula<'r>,
    depth: usize,
}

impl<'r> Context<'r> {
    pub(super) fn depth(self) -> usize {
        self.depth
    }

    /// The binder that a de Bruijn index stands for.
    pub(super) fn lookup(self, index: u32) -> Formula<'r> {
        let (level, mut owner) = (self.depth - 1 - index as usize, self.innermost);
        while level < owner.level() {
            owner.index = owner.entry().parent;
        }
        Formula { index: owner.entry().first + (level - owner.level()) as u32, ..owner }
    }

    /// All of them, outermost first.
    pub(super) fn binders(self) -> Vec<Binder> {
        let (mut binders, mut owner) = (Vec::with_capacity(self.depth), Some(self.innermost));
        while let Some(formula) = owner {
            let end = self.depth - binders.len();
            binders
                .extend(formula.binders().rev().filter(|it| it.level() < end).map(Formula::binder));
            owner = formula.parent();
        }
        binders.reverse();
        binders
    }
}
