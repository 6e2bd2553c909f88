//! What each name stands for, now and at every earlier moment.

use std::borrow::Cow;

use super::{ConstId, History, Meaning, Moment, Name, NameSort, Signature, View};
use crate::hash::Map;

#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    current: Map<Name, ConstId>,
    /// The constants that have lost each name, and when they did.
    pub(super) shadowed: History<ConstId, Name>,
    /// The names that have been given to blocks. One that is `current` is a constant's again.
    blocks: History<(), Name>,
}

impl Signature {
    /// Gives a name to a new constant.
    pub(super) fn bind(&mut self, name: Name, id: ConstId, moment: Moment) {
        // A conclusion has the name of its family, and must not be reached as `%name%`.
        if let Some(older) = self.scope.current.insert(name, id)
            && !self.is_conclusion(older)
        {
            self.scope.shadowed.record(name, moment, older);
        }
    }

    /// Lets a block have a name, which shadows any constant of that name.
    pub(crate) fn give_to_block(&mut self, name: Name, moment: Moment) {
        self.scope.blocks.record(name, moment, ());
        self.enrol(name, Meaning::Block(name, moment), moment);
        if let Some(older) = self.scope.current.remove(&name) {
            self.scope.shadowed.record(name, moment, older);
        }
    }

    /// Undoes the naming since `moment`. The constants from `first` on are still declared.
    pub(super) fn unbind_since(&mut self, moment: Moment, first: ConstId) {
        for id in first.0..self.constants().len() as u32 {
            let name = self.constant(ConstId(id)).name;
            self.scope.current.remove(&name);
        }
        while let Some((name, older)) = self.scope.shadowed.pop_since(moment) {
            self.scope.current.extend((older < first).then_some((name, older)));
        }
        self.scope.blocks.rollback(moment);
    }

    /// Each name that was given to a block, and when.
    pub(crate) fn block_names(&self) -> impl Iterator<Item = (Name, Moment)> {
        self.scope.blocks.iter().map(|(name, moment, ())| (name, moment))
    }

    pub(crate) fn is_block(&self, spelling: &str) -> bool {
        let is_named = |name| self.scope.blocks.current(name).is_some();
        (!self.modules.is_unused() || self.names.find(spelling).is_some_and(is_named))
            && self.lookup_block(spelling).is_some()
    }

    /// The full name of the block that is now written so, and when it got that.
    pub(crate) fn lookup_block(&self, spelling: &str) -> Option<(Name, Moment)> {
        match self.meaning(View::of(self.modules.innermost()), NameSort::Constant, spelling)? {
            Meaning::Block(name, moment) => Some((name, moment)),
            _ => None,
        }
    }

    /// The constant that had a full name at `moment`.
    pub(super) fn holder(&self, name: Name, moment: Moment) -> Option<ConstId> {
        let Scope { current, shadowed, .. } = &self.scope;
        let next_to_lose = shadowed.of(name).get(shadowed.before(name, moment).len());
        let id = next_to_lose.map(|it| it.1).or(current.get(&name).copied())?;
        (self.constant(id).moment < moment).then_some(id)
    }

    /// The constant or block that had a full name at `moment`, and since when.
    pub(super) fn declared_as(&self, name: Name, moment: Moment) -> Option<(Moment, Meaning)> {
        if let Some(id) = self.holder(name, moment) {
            return Some((self.constant(id).moment, Meaning::Constant(id)));
        }
        let &(since, ()) = self.scope.blocks.before(name, moment).last()?;
        Some((since, Meaning::Block(name, since)))
    }

    /// How a constant is written at `moment`: by its shortest path, or if it has none as `%name%`.
    /// Those that lost the name before it did are `%name%2`, `%name%3` and so on.
    pub fn spelling_at(&self, id: ConstId, moment: Moment) -> Cow<'_, str> {
        if !self.modules.is_unused() {
            return self.path_at(id, moment);
        }
        shadowed_spelling(self.name_of(id), self.age(id, moment))
    }

    /// If a constant has lost its name before `moment`: 1, and 1 for each that lost it later.
    pub(super) fn age(&self, id: ConstId, moment: Moment) -> Option<usize> {
        let shadowed = self.scope.shadowed.before(self.constant(id).name, moment);
        shadowed.binary_search_by_key(&id, |it| it.1).ok().map(|index| shadowed.len() - index)
    }

    /// The constant that is now written so.
    pub fn lookup(&self, spelling: &str) -> Option<ConstId> {
        if !self.modules.is_unused() {
            return self.lookup_in(View::of(self.modules.innermost()), spelling);
        }
        let Some(rest) = spelling.strip_prefix('%') else {
            return self.scope.current.get(&self.names.find(spelling)?).copied();
        };
        let (name, age) = self.read_shadowed(rest)?;
        let shadowed = self.scope.shadowed.before(name, self.now);
        shadowed.iter().rev().nth(age.checked_sub(1)?).map(|it| it.1)
    }

    /// The name and the age in what follows the first `%`.
    pub(super) fn read_shadowed(&self, rest: &str) -> Option<(Name, usize)> {
        let (name, age) = rest.split_once('%')?;
        Some((self.names.find(name)?, if age.is_empty() { 1 } else { age.parse().ok()? }))
    }
}

pub(super) fn shadowed_spelling(name: &str, age: Option<usize>) -> Cow<'_, str> {
    match age {
        None => name.into(),
        Some(1) => format!("%{name}%").into(),
        Some(age) => format!("%{name}%{age}").into(),
    }
}
