//! What each name stands for, now and at every earlier moment.

use std::borrow::Cow;

use super::{ConstId, History, Moment, Name, Signature};
use crate::hash::Map;

#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    current: Map<Name, ConstId>,
    /// The constants that have lost each name, and when they did.
    shadowed: History<ConstId, Name>,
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
        let Scope { current, blocks, .. } = &self.scope;
        let name = self.names.find(spelling);
        name.is_some_and(|it| blocks.current(it).is_some() && !current.contains_key(&it))
    }

    /// How a constant is written at `moment`: by its name, or if that is shadowed as `%name%`.
    /// Those that lost the name before it did are `%name%2`, `%name%3` and so on.
    pub fn spelling_at(&self, id: ConstId, moment: Moment) -> Cow<'_, str> {
        let name = self.name_of(id);
        let shadowed = self.scope.shadowed.before(self.constant(id).name, moment);
        match shadowed.binary_search_by_key(&id, |it| it.1).map(|index| shadowed.len() - index) {
            Err(_) => name.into(),
            Ok(1) => format!("%{name}%").into(),
            Ok(age) => format!("%{name}%{age}").into(),
        }
    }

    /// The constant that is now written so.
    pub fn lookup(&self, spelling: &str) -> Option<ConstId> {
        match spelling.strip_prefix('%') {
            Some(rest) => self.lookup_shadowed(rest),
            None => self.scope.current.get(&self.names.find(spelling)?).copied(),
        }
    }

    /// `rest` is what follows the first `%`.
    fn lookup_shadowed(&self, rest: &str) -> Option<ConstId> {
        let (name, age) = rest.split_once('%')?;
        let age: usize = if age.is_empty() { 1 } else { age.parse().ok()? };
        let shadowed = self.scope.shadowed.before(self.names.find(name)?, self.now);
        shadowed.iter().rev().nth(age.checked_sub(1)?).map(|it| it.1)
    }
}
