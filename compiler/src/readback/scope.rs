//! The binders around the term being read, and the machine's names for them.

use crate::hash::Map;
use crate::lf::{Binder, Context, Store, Term};

#[derive(Default)]
pub(super) struct Scope {
    /// Labelled with names. An assumption has none, nor has a binder that η-expansion added.
    pub(super) context: Context<Option<u32>>,
    /// Each binder, with the level that its name had before.
    binders: Vec<(Binder, Option<u32>)>,
    levels: Map<u32, u32>,
}

impl Scope {
    pub(super) fn depth(&self) -> u32 {
        self.context.depth()
    }

    /// Enters a binder and returns its level.
    pub(super) fn push(&mut self, binder: Binder, name: Option<u32>) -> u32 {
        let level = self.depth();
        self.binders.push((binder, name.and_then(|name| self.levels.insert(name, level))));
        self.context.push(binder.domain, name);
        level
    }

    /// Leaves all but the outermost `depth` binders, with a λ around `body` for each.
    pub(super) fn close(&mut self, store: &mut Store, depth: u32, mut body: Term) -> Term {
        for (binder, hidden) in self.binders.drain(depth as usize..).rev() {
            if let Some(name) = self.context.label(self.context.depth() - 1) {
                match hidden {
                    Some(level) => self.levels.insert(name, level),
                    None => self.levels.remove(&name),
                };
            }
            self.context.pop();
            body = store.lam(binder, body);
        }
        body
    }

    pub(super) fn binder(&self, level: u32) -> Binder {
        self.binders[level as usize].0
    }

    /// Gives a type to a binder that was entered without one.
    pub(super) fn annotate(&mut self, level: u32, domain: Term) {
        self.binders[level as usize].0.domain = domain;
    }

    pub(super) fn level_of(&self, name: u32) -> Option<u32> {
        self.levels.get(&name).copied()
    }

    /// The names below `ceiling` that a term here may mention, outermost first. A λ hides every
    /// name above its own.
    pub(super) fn names_below(&self, ceiling: u32) -> Vec<u32> {
        let mut names = Vec::new();
        let mut hidden_from = u32::MAX;
        for name in (0..self.depth()).rev().filter_map(|level| self.context.label(level)) {
            if ceiling == 0 || hidden_from == 0 {
                break;
            }
            if name < hidden_from.min(ceiling) {
                names.push(name);
            }
            hidden_from = hidden_from.min(name);
        }
        names.reverse();
        names
    }
}
