//! Names that last from one sketch to the next.

use std::collections::BTreeMap;

use crate::hash::{Map, Set};
use crate::lf::{Binder, Goal, NamePreference, Store, Term};

/// How many of the newest variables can pass their names on.
const LIKELY: usize = 32;

pub(super) struct Names {
    /// The named variables of the query, with their ids.
    query: Vec<(u32, String)>,
    /// The names of those, by the id of the unbound variable that each now is.
    aliases: Map<u32, String>,
    /// The other variables, by id.
    variables: BTreeMap<u32, String>,
    taken: Set<String>,
    /// The last number given to a variable of each stem. No number is given twice.
    counters: Map<String, u32>,
}

fn preference<'s>(store: &Store<'s>, classifier: Term) -> Option<&'s NamePreference> {
    store.signature.name_preferences.current(store.target_family(classifier)?)
}

impl Names {
    pub(super) fn new(goal: &Goal, first_variable: u32) -> Self {
        let ids = (first_variable..).zip(&goal.variables);
        let query: Vec<_> =
            ids.filter_map(|(id, variable)| Some((id, variable.name.clone()?))).collect();
        let taken = query.iter().map(|it| &it.1).chain(&goal.proof_name).cloned().collect();
        let (aliases, variables, counters) = Default::default();
        Self { query, aliases, variables, taken, counters }
    }

    pub(super) fn locate_query(&mut self, representative: impl Fn(u32) -> Option<u32>) {
        self.aliases.clear();
        for &(id, ref name) in &self.query {
            match representative(id) {
                Some(same) if same == id => _ = self.aliases.insert(id, name.clone()),
                Some(other) => _ = self.aliases.entry(other).or_insert_with(|| name.clone()),
                None => {}
            }
        }
    }

    pub(super) fn variable(&self, id: u32) -> Option<&String> {
        self.aliases.get(&id).or_else(|| self.variables.get(&id))
    }

    pub(super) fn add_variable(&mut self, store: &Store, id: u32, classifier: Term) -> String {
        let preferred = preference(store, classifier).and_then(|it| it.existential.first());
        let stem = preferred.map_or("X", |&name| store.spelling(name));
        let mut counter = self.counters.get(stem).copied().unwrap_or(0) + 1;
        let name = self.take_numbered(store, stem, &mut counter);
        self.counters.insert(stem.to_owned(), counter);
        self.variables.insert(id, name.clone());
        name
    }

    pub(super) fn follow_replacements(&mut self, replacement_of: impl Fn(u32) -> Option<u32>) {
        let likely = self.variables.iter().rev().take(LIKELY);
        let replacements: Vec<_> =
            likely.filter_map(|(&id, name)| Some((replacement_of(id)?, name.clone()))).collect();
        for (replacement, name) in replacements {
            self.variables.entry(replacement).or_insert(name);
        }
    }

    pub(super) fn forget_query(&mut self) {
        self.query.clear();
    }

    pub(super) fn forget_variables(&mut self, first: u32) {
        while let Some(newest) = self.variables.last_entry().filter(|it| *it.key() >= first) {
            self.taken.remove(&newest.remove());
        }
    }

    /// The binder's own name, numbered by its level if that is taken.
    pub(super) fn add_parameter(&mut self, store: &Store, binder: Binder, level: u32) -> String {
        let preferred = || preference(store, binder.domain)?.universal.first().copied();
        let written = store.written_name(binder).or_else(preferred).map(|it| store.spelling(it));
        let stem = written.filter(|&name| name != "_").unwrap_or("x");
        if self.take(store, stem) {
            return stem.to_owned();
        }
        self.take_numbered(store, stem, &mut level.max(1))
    }

    pub(super) fn release(&mut self, name: &str) {
        self.taken.remove(name);
    }

    fn take(&mut self, store: &Store, name: &str) -> bool {
        store.signature.lookup(name).is_none() && self.taken.insert(name.to_owned())
    }

    fn take_numbered(&mut self, store: &Store, stem: &str, number: &mut u32) -> String {
        loop {
            let name = format!("{stem}{number}");
            if self.take(store, &name) {
                return name;
            }
            *number += 1;
        }
    }
}
