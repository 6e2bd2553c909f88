//! Names for variables that capture neither each other nor a constant.

use crate::hash::{Map, Set};
use crate::lf::{ConstId, Name, Signature, Word};

/// Which half of a `%name` preference applies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantifier {
    Existential,
    Universal,
}

pub(super) struct Bound {
    /// Empty for the premise of an arrow.
    name: String,
    /// The stem that the name was numbered from, and its counter before that.
    numbered: Option<(String, u32)>,
}

struct Free {
    name: Option<String>,
    family: Option<ConstId>,
}

pub(super) struct Naming<'s> {
    signature: &'s Signature,
    bound: Vec<Bound>,
    free: Vec<Free>,
    taken: Set<String>,
    /// The last number given to each stem, so that nested binders are named in linear time.
    counters: Map<String, u32>,
}

impl<'s> Naming<'s> {
    pub(super) fn new(signature: &'s Signature) -> Self {
        let (taken, counters) = Default::default();
        Self { signature, bound: Vec::new(), free: Vec::new(), taken, counters }
    }

    pub(super) fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }

    pub(super) fn add_free(&mut self, name: Option<&str>, family: Option<ConstId>) {
        let name = name.map(str::to_owned);
        self.taken.extend(name.clone());
        self.free.push(Free { name, family });
    }

    pub(super) fn name_free(&mut self, index: u32, name: &str) {
        self.reserve(name);
        if let Some(free) = self.free.get_mut(index as usize) {
            free.name = Some(name.to_owned());
        }
    }

    pub(super) fn free(&mut self, index: u32) -> &str {
        let index = index as usize;
        let Some(free) = self.free.get(index) else { return "_" };
        if free.name.is_none() {
            let mut stem = self.stem(free.family, Quantifier::Existential);
            // Only an uppercase identifier reads back as a variable.
            if !stem.starts_with(|first: char| first.is_ascii_uppercase() || first == '_') {
                stem = "X".to_owned();
            }
            let (name, _) = self.number(&stem);
            self.taken.insert(name.clone());
            self.free[index].name = Some(name);
        }
        self.free[index].name.as_deref().unwrap_or_default()
    }

    pub(super) fn bound(&self, index: u32) -> &str {
        self.bound.iter().rev().nth(index as usize).map_or("_", |bound| &bound.name)
    }

    pub(super) fn depth(&self) -> usize {
        self.bound.len()
    }

    pub(super) fn bind(
        &mut self,
        written: Option<&str>,
        family: Option<ConstId>,
        quantifier: Quantifier,
    ) {
        let written = written.filter(|&name| name != "_");
        let wish = written.map_or_else(|| self.stem(family, quantifier), str::to_owned);
        let may_be_plain = written.is_some() || quantifier == Quantifier::Universal;
        let bound = if may_be_plain && self.is_available(&wish) {
            Bound { name: wish, numbered: None }
        } else {
            let stem = wish.trim_end_matches(|last: char| last.is_ascii_digit());
            let stem = if stem.is_empty() { "x" } else { stem };
            let (name, counter) = self.number(stem);
            Bound { name, numbered: Some((stem.to_owned(), counter)) }
        };
        self.taken.insert(bound.name.clone());
        self.bound.push(bound);
    }

    /// Enters a binder that nothing mentions.
    pub(super) fn skip(&mut self) {
        self.bound.push(Bound { name: String::new(), numbered: None });
    }

    /// Takes the innermost binder out of scope and keeps its name reserved.
    pub(super) fn suspend(&mut self) -> Option<Bound> {
        self.bound.pop()
    }

    pub(super) fn resume(&mut self, suspended: Option<Bound>) {
        self.bound.extend(suspended);
    }

    /// Leaves all but the outermost `depth` binders.
    pub(super) fn truncate(&mut self, depth: usize) {
        for bound in self.bound.drain(depth..).rev() {
            self.taken.remove(&bound.name);
            self.counters.extend(bound.numbered);
        }
    }

    fn stem(&self, family: Option<ConstId>, quantifier: Quantifier) -> String {
        let preference = family.and_then(|family| self.signature.name_preferences.current(family));
        let first = |names: &[Name]| names.first().map(|&name| self.signature.names.spelling(name));
        let existential = preference.and_then(|names| first(&names.existential)).unwrap_or("X");
        match (quantifier, preference.and_then(|names| first(&names.universal))) {
            (Quantifier::Existential, _) => existential.to_owned(),
            (Quantifier::Universal, Some(universal)) => universal.to_owned(),
            (Quantifier::Universal, None) if existential == "_" => "x".to_owned(),
            (Quantifier::Universal, None) => existential.to_ascii_lowercase(),
        }
    }

    /// The next available name of a stem, and the stem's counter before it.
    fn number(&mut self, stem: &str) -> (String, u32) {
        let before = self.counters.get(stem).copied().unwrap_or(0);
        let mut counter = before;
        loop {
            counter += 1;
            let name = format!("{stem}{counter}");
            if self.is_available(&name) {
                self.counters.insert(stem.to_owned(), counter);
                return (name, before);
            }
        }
    }

    fn is_available(&self, name: &str) -> bool {
        let is_reserved = matches!(name, "type" | "->" | "<-" | "=")
            || self.signature.uses_elf() && Word::spelled(name).is_some();
        !is_reserved
            && !self.taken.contains(name)
            && self.signature.lookup(name).is_none()
            && !self.signature.is_block(name)
    }
}
