//! Structures and signatures: what each holds, and what is visible from inside one.
//!
//! A structure has no meaning but its names. Its constants are ordinary ones, called by their full
//! paths, and a signature is only the place of its text, with the view from there.

use super::{ConstId, History, Moment, Name, Signature};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StructureId(pub(crate) u32);

impl StructureId {
    /// What is outside all structures.
    pub(crate) const TOP: Self = Self(0);
}

/// What some text sees: the names that a structure had before a moment, over its own outer view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct View {
    pub(crate) structure: StructureId,
    pub(crate) moment: Moment,
}

impl View {
    /// All that a structure has.
    pub fn of(structure: StructureId) -> Self {
        Self { structure, moment: Moment(u32::MAX) }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Structure {
    /// What the names of its constants start with. An included one has that of its `parent`.
    pub(crate) prefix: Name,
    /// The one that was being made when it began.
    pub(crate) parent: StructureId,
    /// The view from where its signature is written.
    pub(crate) outer: View,
    pub(crate) start: Moment,
    /// Its `%struct` or `%include`. `None` if it is made only to check its signature.
    pub(crate) span: Option<Span>,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Constant(ConstId),
    /// Its full name, and when it got that.
    Block(Name, Moment),
    Structure(StructureId),
    /// A signature expression.
    Signature(Span, View),
}

/// Names of different sorts do not shadow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameSort {
    /// Blocks too.
    Constant,
    Structure,
    Signature,
}

impl Meaning {
    fn sort(self) -> NameSort {
        match self {
            Self::Constant(_) | Self::Block(..) => NameSort::Constant,
            Self::Structure(_) => NameSort::Structure,
            Self::Signature(..) => NameSort::Signature,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Modules {
    /// All but the top, in the order of their ids.
    pub(crate) structures: Vec<Structure>,
    /// The structure that is being made, from each moment on.
    pub(crate) current: History<StructureId, ()>,
    /// The names in each structure. What the top declares itself is in the scope instead.
    pub(crate) members: History<(Name, Meaning), StructureId>,
    /// `members`, by name and by meaning.
    pub(super) meanings: History<Meaning, (StructureId, NameSort, Name)>,
    pub(super) places: History<(StructureId, Name), Meaning>,
    /// For each constant that a `%where` makes another name of an older one, that one.
    pub(crate) originals: History<ConstId>,
    /// While the value in a `%where` is reconstructed: its place, and the view from there.
    pub(crate) quotation: Option<(Span, View)>,
}

impl Modules {
    /// Whether the program has no modules, so that the scope alone says what a name means.
    #[inline]
    pub(crate) fn is_unused(&self) -> bool {
        self.structures.is_empty() && self.members.is_empty()
    }

    /// `None` for the top.
    pub(super) fn structure(&self, id: StructureId) -> Option<&Structure> {
        id.0.checked_sub(1).map(|index| &self.structures[index as usize])
    }

    pub(super) fn view_at(&self, moment: Moment) -> View {
        let structure = self.current.before((), moment).last().map_or(StructureId::TOP, |it| it.1);
        View { structure, moment }
    }

    #[inline]
    pub(super) fn innermost(&self) -> StructureId {
        self.current.current(()).copied().unwrap_or(StructureId::TOP)
    }

    /// A view and those that it lies over. The last is the top's.
    pub(super) fn layers(&self, view: View) -> impl Iterator<Item = View> {
        std::iter::successors(Some(view), |it| Some(self.structure(it.structure)?.outer))
    }

    pub(crate) fn bind(&mut self, owner: StructureId, moment: Moment, member: (Name, Meaning)) {
        let (name, meaning) = member;
        self.members.record(owner, moment, member);
        self.meanings.record((owner, meaning.sort(), name), moment, meaning);
        self.places.record(meaning, moment, (owner, name));
    }

    pub(super) fn rollback(&mut self, moment: Moment) {
        while self.structures.pop_if(|it| it.start >= moment).is_some() {}
        self.current.rollback(moment);
        self.members.rollback(moment);
        self.meanings.rollback(moment);
        self.places.rollback(moment);
        self.originals.rollback(moment);
    }
}

impl Signature {
    /// The view of the declaration to come.
    pub fn view(&self) -> View {
        View { structure: self.modules.innermost(), moment: self.now }
    }

    /// Starts a structure, which the declarations to come go into. One that is included has no
    /// `name`, and one that only checks its signature no `span`.
    pub fn begin_structure(&mut self, name: Option<&str>, outer: View, span: Option<Span>) {
        let prefix = [self.prefix(), name.unwrap_or(""), name.map_or("", |_| ".")].concat();
        let (prefix, start) = (self.names.intern(&prefix), self.advance());
        let modules = &mut self.modules;
        let parent = modules.innermost();
        modules.structures.push(Structure { prefix, parent, outer, start, span });
        modules.current.record((), start, StructureId(modules.structures.len() as u32));
    }

    /// Ends the structure that began last.
    pub fn end_structure(&mut self) -> StructureId {
        let (id, moment) = (self.modules.innermost(), self.advance());
        let parent = self.modules.structure(id).map_or(StructureId::TOP, |it| it.parent);
        self.modules.current.record((), moment, parent);
        id
    }

    /// The `%struct` or `%include` that made a structure.
    pub fn structure_span(&self, id: StructureId) -> Option<Span> {
        self.modules.structure(id)?.span
    }

    /// What the full names of the constants to come start with.
    pub fn prefix(&self) -> &str {
        let structure = self.modules.structure(self.modules.innermost());
        structure.map_or("", |it| self.names.spelling(it.prefix))
    }

    /// The full name of what is declared here as `name`.
    pub(crate) fn qualify(&mut self, name: &str) -> Name {
        match self.prefix() {
            "" => self.names.intern(name),
            prefix => self.names.intern(&[prefix, name].concat()),
        }
    }

    /// The name that a constant was declared with, without its path.
    pub(crate) fn base_name(&self, id: ConstId) -> &str {
        base_name(self.name_of(id))
    }

    /// Makes a new constant or block a member of the structure that is being made, if there is one.
    #[inline]
    pub(super) fn enrol(&mut self, full_name: Name, meaning: Meaning, moment: Moment) {
        let owner = self.modules.innermost();
        if owner != StructureId::TOP {
            let name = base_name(self.names.spelling(full_name)).to_owned();
            self.modules.bind(owner, moment, (self.names.intern(&name), meaning));
        }
    }

    /// Names a structure or a signature.
    pub fn name_module(&mut self, name: &str, meaning: Meaning) {
        let (name, moment) = (self.names.intern(name), self.advance());
        self.modules.bind(self.modules.innermost(), moment, (name, meaning));
    }

    /// The names that `%open` and `%include` have given to constants outside all structures.
    pub fn opened_names(&self) -> impl Iterator<Item = &str> {
        let members = self.modules.members.of(StructureId::TOP).iter().map(|it| it.1);
        members
            .filter(|it| matches!(it.1, Meaning::Constant(_)))
            .map(|it| self.names.spelling(it.0))
    }

    /// Gives each name in a structure the same meaning here, and counts them.
    pub fn open_structure(&mut self, id: StructureId) -> usize {
        let is_exported = |(_, meaning): &(Name, Meaning)| match *meaning {
            Meaning::Constant(id) => !self.is_conclusion(id),
            Meaning::Block(..) | Meaning::Structure(_) => true,
            Meaning::Signature(..) => false,
        };
        let members = self.modules.members.of(id).iter().map(|it| it.1);
        let members = Vec::from_iter(members.filter(is_exported));
        let (owner, moment) = (self.modules.innermost(), self.advance());
        members.iter().for_each(|&member| self.modules.bind(owner, moment, member));
        members.len()
    }

    /// A name that the structure being made has got since `moment`, and had already.
    pub fn redeclared_since(&self, moment: Moment) -> Option<&str> {
        let owner = Some(self.modules.innermost()).filter(|&it| it != StructureId::TOP)?;
        let members = self.modules.members.of(owner).iter().rev();
        let (_, (name, _)) =
            members.take_while(|it| it.0 >= moment).find(|&&(since, (name, meaning))| {
                !self.modules.meanings.before((owner, meaning.sort(), name), since).is_empty()
            })?;
        Some(self.names.spelling(*name))
    }

    /// The constant that a claim about `id` is about.
    pub fn original(&self, id: ConstId) -> ConstId {
        self.modules.originals.current(id).copied().unwrap_or(id)
    }

    /// Whether a structure is being made, and the constant is older.
    pub(crate) fn is_foreign(&self, id: ConstId) -> bool {
        let structure = self.modules.structure(self.modules.innermost());
        structure.is_some_and(|it| self.constant(id).moment < it.start)
    }

    /// Adds to a diagnostic the `%struct`s and `%include`s that were at work at `moment`.
    pub fn with_instances(&self, mut diagnostic: Diagnostic, moment: Moment) -> Diagnostic {
        /// Of the inner ones. The outermost is always shown.
        const MOST_SHOWN: usize = 4;
        let modules = &self.modules;
        let innermost = modules.structure(modules.view_at(moment).structure);
        let structures = std::iter::successors(innermost, |it| modules.structure(it.parent));
        let mut instances = Vec::from_iter(structures.filter_map(|it| Some((it, it.span?))));
        instances
            .drain(MOST_SHOWN.min(instances.len().saturating_sub(1))..instances.len().max(1) - 1);
        for (structure, span) in instances {
            let prefix = self.names.spelling(structure.prefix);
            let around = modules.structure(structure.parent).map(|it| it.prefix);
            let note = match prefix.strip_suffix('.') {
                Some(path) if around != Some(structure.prefix) => {
                    format!("in the structure `{path}`, made by the `%struct`")
                }
                _ => "in the signature brought in by the `%include`".to_owned(),
            };
            let reference = (note, span);
            if !diagnostic.references.contains(&reference) {
                diagnostic.references.push(reference);
            }
        }
        diagnostic
    }
}

/// The last part of a name that may be qualified.
pub(crate) fn base_name(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |it| it.1)
}
