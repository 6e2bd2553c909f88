//! From qualified names to what they stand for, and back, in a program with modules.

use std::borrow::Cow;

use super::modules::{Meaning, NameSort, StructureId, View};
use super::scope::shadowed_spelling;
use super::{ConstId, Fixity, Moment, Name, Signature};
use crate::hash::Set;
use crate::source::Span;

impl Signature {
    /// What a name, qualified or not, stands for in a view.
    pub fn meaning(&self, view: View, sort: NameSort, path: &str) -> Option<Meaning> {
        let Some((first, rest)) = path.split_once('.') else {
            return self.visible(view, sort, self.names.find(path)?);
        };
        match self.visible(view, NameSort::Structure, self.names.find(first)?)? {
            Meaning::Structure(structure) => self.member(structure, sort, rest),
            _ => None,
        }
    }

    /// What a path stands for within a structure.
    pub fn member(&self, structure: StructureId, sort: NameSort, path: &str) -> Option<Meaning> {
        let find = |owner, sort, name| {
            self.modules.meanings.current((owner, sort, self.names.find(name)?)).copied()
        };
        let mut parts = path.split('.');
        let last = parts.next_back()?;
        let owner = parts.try_fold(structure, |owner, part| {
            match find(owner, NameSort::Structure, part)? {
                Meaning::Structure(inner) => Some(inner),
                _ => None,
            }
        })?;
        find(owner, sort, last)
    }

    fn visible(&self, view: View, sort: NameSort, name: Name) -> Option<Meaning> {
        self.modules.layers(view).find_map(|View { structure, moment }| {
            let bound = self.modules.meanings.before((structure, sort, name), moment).last();
            let is_in_scope = structure == StructureId::TOP && sort == NameSort::Constant;
            let declared = is_in_scope.then(|| self.declared_as(name, moment)).flatten();
            bound.copied().into_iter().chain(declared).max_by_key(|it| it.0).map(|it| it.1)
        })
    }

    /// The constant that is written so in a view.
    pub(crate) fn lookup_in(&self, view: View, spelling: &str) -> Option<ConstId> {
        let Some(rest) = spelling.strip_prefix('%') else {
            return match self.meaning(view, NameSort::Constant, spelling)? {
                Meaning::Constant(id) => Some(id),
                _ => None,
            };
        };
        let (name, age) = self.read_shadowed(rest)?;
        let moment = self.modules.layers(view).last()?.moment;
        let older = self.scope.shadowed.before(name, moment).iter().rev().map(|it| it.1);
        self.hidden(view, name, moment).into_iter().chain(older).nth(age.checked_sub(1)?)
    }

    /// The constant that is written so at `span`, in the declaration being reconstructed.
    #[inline]
    pub(crate) fn lookup_at(&self, spelling: &str, span: Span) -> Option<ConstId> {
        match self.modules.quotation {
            Some(_) => self.lookup_in(self.view_from(span), spelling),
            None => self.lookup(spelling),
        }
    }

    /// The view from a place in the declaration being reconstructed.
    pub(crate) fn view_from(&self, span: Span) -> View {
        match self.modules.quotation {
            Some((place, view)) if span.file == place.file && span.to(place) == place => view,
            _ => self.view(),
        }
    }

    /// The constant that had a full name at `moment`, if a module hides it from the view.
    fn hidden(&self, view: View, name: Name, moment: Moment) -> Option<ConstId> {
        let meaning = self.meaning(view, NameSort::Constant, self.names.spelling(name));
        self.holder(name, moment).filter(|&id| meaning != Some(Meaning::Constant(id)))
    }

    /// How a name parses in the declaration to come.
    #[inline]
    pub fn fixity_of(&self, spelling: &str) -> Option<Fixity> {
        match self.modules.is_unused() {
            true => self.fixity(self.lookup(spelling)?, self.now),
            false => self.fixity_in(self.view(), spelling),
        }
    }

    /// How a name parses in a view, which only the directives that it can see decide.
    pub fn fixity_in(&self, view: View, spelling: &str) -> Option<Fixity> {
        let id = self.lookup_in(view, spelling)?;
        self.modules.layers(view).find_map(|layer| {
            let &(since, fixity) = self.fixities.before(id, layer.moment).last()?;
            let structure = self.modules.structure(layer.structure);
            structure.is_none_or(|it| it.start < since).then_some(fixity)
        })
    }

    /// See [`Signature::spelling_at`].
    pub(super) fn path_at(&self, id: ConstId, moment: Moment) -> Cow<'_, str> {
        let id = ConstId(id.0 + u32::from(self.is_conclusion(id)));
        let (view, constant) = (self.modules.view_at(moment), self.constant(id));
        if let Some(path) = self.shortest_path(view, id) {
            return path;
        }
        let (name, written) = (self.name_of(id), self.modules.layers(view).last().unwrap_or(view));
        // The text of a signature cannot name what came after it, though its instances use that.
        let is_later = constant.moment >= written.moment;
        if is_later && self.meaning(view, NameSort::Constant, name).is_none() {
            return name.into();
        }
        let moment = if is_later { moment } else { written.moment };
        let hidden = self.hidden(view, constant.name, moment);
        let older = self.age(id, moment).map(|age| age + usize::from(hidden.is_some()));
        shadowed_spelling(name, if hidden == Some(id) { Some(1) } else { older })
    }

    /// The path with the fewest parts, and of those the shortest and oldest. The search goes from
    /// the constant out through the structures that hold it, and enters each once.
    fn shortest_path(&self, view: View, id: ConstId) -> Option<Cow<'_, str>> {
        let (constant, name) = (Meaning::Constant(id), self.base_name(id));
        if self.meaning(view, NameSort::Constant, name) == Some(constant) {
            return Some(name.into());
        }
        let places = |meaning| self.modules.places.of(meaning).iter().map(|it| it.1);
        let mut owners = Vec::from_iter(places(constant).map(|it| (it.0, name.to_owned())));
        let mut entered = Set::default();
        while !owners.is_empty() {
            owners.sort_by_key(|it| it.1.len());
            let (mut complete, mut next) = (Vec::new(), Vec::new());
            for (structure, rest) in owners.into_iter().filter(|it| entered.insert(it.0)) {
                let meaning = Meaning::Structure(structure);
                for (owner, name) in places(meaning) {
                    let path = format!("{}.{rest}", self.names.spelling(name));
                    if self.visible(view, NameSort::Structure, name) == Some(meaning) {
                        complete.push(path);
                    } else {
                        next.push((owner, path));
                    }
                }
            }
            if let Some(path) = complete.into_iter().min_by_key(|it| it.chars().count()) {
                return Some(path.into());
            }
            owners = next;
        }
        None
    }
}
