//! The declarations of a program, and what was in force at each point of it.

use super::builtin::Domains;
use super::conclusion::Conclusion;
use super::elf::Elf;
use super::scope::Scope;
use super::{
    Arena, Arguments, Binder, Builtin, ConstId, Head, History, Meaning, Modules, Name, Names, Node,
    Query, Shaped, SourceMap, Store, Term, Verdict,
};
use crate::hash::Map;
use crate::source::Span;
use crate::stack::deeper;

/// A point in the sequence of declarations and directives. Whatever took effect at a moment is in
/// force at every later one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Moment(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Its classifier is a kind.
    Family,
    /// An object that search tries: any declared one, and a definition under `%clause`.
    Clause,
    /// A defined object that search does not try.
    Lemma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    /// Closed and canonical, with a λ for each implicit argument.
    pub value: Term,
    /// An abbreviation is expanded wherever it is used, so it occurs in no term.
    pub is_abbreviation: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// How an operator parses and prints; a higher precedence binds tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Infix(Associativity, u16),
    Prefix(u16),
    Postfix(u16),
}

/// What `%name` asks for the variables of a family.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NamePreference {
    pub existential: Vec<Name>,
    pub universal: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    pub name: Name,
    pub role: Role,
    /// A closed, lasting type or kind.
    pub classifier: Term,
    /// How many leading binders of the classifier are implicit.
    pub implicit: u32,
    pub definition: Option<Definition>,
    pub moment: Moment,
    /// The whole declaration.
    pub span: Span,
}

/// A state of a signature between two declarations, which [`Signature::rollback`] returns to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Checkpoint {
    /// That of the declaration to come.
    pub moment: Moment,
    pub(crate) constants: usize,
    pub(crate) terms: usize,
    pub(crate) names: usize,
}

/// It only grows, and all that it holds is dated or numbered in order.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub terms: Arena,
    pub names: Names,
    pub(crate) fixities: History<Fixity>,
    pub(crate) name_preferences: History<NamePreference>,
    pub(crate) deterministic: History<()>,
    pub(crate) tabled: History<()>,
    /// For a constant from whose type an abbreviation dropped variables: a kind whose binders are
    /// its implicit arguments, and then those variables.
    pub(crate) written_variables: Map<ConstId, Term>,
    /// For each object whose type is written.
    pub(crate) source_maps: Map<ConstId, SourceMap>,
    /// The declarations that have a Σ, in order.
    pub(crate) shaped: Vec<Shaped>,
    /// The program's queries, in order. Their terms are lasting.
    pub queries: Vec<Query>,
    pub(crate) verdicts: History<Verdict, Option<ConstId>>,
    /// The moment of the declaration to come.
    pub now: Moment,
    constants: Vec<Constant>,
    pub(super) scope: Scope,
    pub(crate) modules: Modules,
    clauses: Map<ConstId, Vec<ConstId>>,
    /// For each family that is defined as an atomic type, the declared family that it ends in.
    declared_families: Map<ConstId, ConstId>,
    /// In the order declared.
    pub(super) conclusions: Vec<Conclusion>,
    pub(super) domains: Domains,
    pub(crate) elf: Elf,
}

impl Signature {
    /// Returns the moment for a declaration or directive, and moves past it.
    pub fn advance(&mut self) -> Moment {
        self.now.0 += 1;
        Moment(self.now.0 - 1)
    }

    /// Adds a constant, which shadows any other of its name.
    pub fn declare(&mut self, constant: Constant) -> ConstId {
        let id = ConstId(self.constants.len() as u32);
        self.conclusions.extend(self.conclusion_for(&constant));
        self.bind(constant.name, id, constant.moment);
        self.enrol(constant.name, Meaning::Constant(id), constant.moment);
        if let Some(family) = self.searched_family(id, &constant) {
            self.clauses.entry(family).or_default().push(id);
        }
        let is_family = constant.role == Role::Family;
        self.constants.push(constant);
        if is_family && let Some(older) = self.aliased_family(id) {
            self.declared_families.insert(id, self.declared_family(older));
        }
        id
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let (terms, names) = (self.terms.count(), self.names.count());
        Checkpoint { moment: self.now, constants: self.constants.len(), terms, names }
    }

    /// Undoes all that came after the checkpoint, at a cost in proportion to that.
    pub fn rollback(&mut self, Checkpoint { moment, constants, terms, names }: Checkpoint) {
        let first = ConstId(constants as u32);
        self.unbind_since(moment, first);
        for id in (first.0..self.constants.len() as u32).rev().map(ConstId) {
            if let Some(family) = self.searched_family(id, self.constant(id)) {
                self.clauses.entry(family).or_default().pop();
            }
            self.clauses.remove(&id);
            self.declared_families.remove(&id);
            self.written_variables.remove(&id);
            self.source_maps.remove(&id);
        }
        self.constants.truncate(constants);
        self.domains.rollback(first);
        while self.shaped.pop_if(|it| it.first >= first).is_some() {}
        self.elf.rollback(moment);
        while self.conclusions.pop_if(|it| it.id >= first).is_some() {}
        while self.queries.pop_if(|it| it.goal.moment >= moment).is_some() {}
        self.fixities.rollback(moment);
        self.name_preferences.rollback(moment);
        self.deterministic.rollback(moment);
        self.tabled.rollback(moment);
        self.verdicts.rollback(moment);
        self.modules.rollback(moment);
        self.terms.truncate(terms);
        self.names.truncate(names);
        self.now = moment;
    }

    /// The family whose goals try the constant. A family of a domain has only its solver.
    fn searched_family(&self, id: ConstId, constant: &Constant) -> Option<ConstId> {
        let store = Store::new(self);
        let family = store.head_family(constant.classifier)?;
        if self.builtin(family).is_some() {
            return self.builtin(id).is_some_and(Builtin::is_solver).then_some(family);
        }
        let is_whole = |hidden| hidden <= store.telescope(constant.classifier).0.len();
        (constant.role == Role::Clause && self.concluded_binders(family).is_none_or(is_whole))
            .then_some(family)
    }

    #[inline]
    pub fn constant(&self, id: ConstId) -> &Constant {
        &self.constants[id.0 as usize]
    }

    /// All constants, in the order of their ids.
    pub fn constants(&self) -> &[Constant] {
        &self.constants
    }

    /// How many constants were declared before `moment`.
    pub(crate) fn count_before(&self, moment: Moment) -> u32 {
        self.constants.partition_point(|constant| constant.moment < moment) as u32
    }

    pub fn name_of(&self, id: ConstId) -> &str {
        self.names.spelling(self.constant(id).name)
    }

    /// What a defined family is an instance of, if it stands for an atomic type.
    fn aliased_family(&self, family: ConstId) -> Option<ConstId> {
        let mut body = self.constant(family).definition?.value;
        loop {
            match self.terms.node(body) {
                Node::Lam(_, inner) => body = inner,
                Node::App(Head::Const(other), _) => return Some(other),
                _ => return None,
            }
        }
    }

    /// The declared family that `family` is, or is defined in terms of.
    #[inline]
    pub fn declared_family(&self, family: ConstId) -> ConstId {
        self.declared_families.get(&family).copied().unwrap_or(family)
    }

    /// Whether the constant is a definition that is strict in all its arguments. Two uses of one
    /// are equal exactly if their arguments are, and whatever is rigid in an argument is rigid in
    /// the unfolded term.
    pub fn is_strict(&self, id: ConstId) -> bool {
        self.constant(id).definition.is_some_and(|definition| !definition.is_abbreviation)
            && !self.is_conclusion(id)
    }

    /// Whether the constant is replaced by its definition wherever it is used.
    pub(crate) fn is_always_expanded(&self, id: ConstId) -> bool {
        let constant = self.constant(id);
        constant.definition.is_some_and(|definition| {
            definition.is_abbreviation
                || constant.role == Role::Family && self.aliased_family(id).is_none()
        })
    }

    /// Whether search can pose a goal of this constant.
    pub(crate) fn is_predicate(&self, id: ConstId) -> bool {
        self.constant(id).role == Role::Family
            && !self.is_conclusion(id)
            && (!self.is_always_expanded(id) || self.conclusion_of(id).is_some())
    }

    pub fn fixity(&self, id: ConstId, moment: Moment) -> Option<Fixity> {
        self.fixities.before(id, moment).last().map(|entry| entry.1)
    }

    pub fn is_deterministic(&self, family: ConstId, moment: Moment) -> bool {
        !self.deterministic.before(family, moment).is_empty()
    }

    pub fn is_tabled(&self, family: ConstId, moment: Moment) -> bool {
        !self.tabled.before(family, moment).is_empty()
    }

    /// The clauses of a family that were declared before `moment`, in order.
    pub fn clauses(&self, family: ConstId, moment: Moment) -> &[ConstId] {
        let family = self.conclusion_of(family).unwrap_or(family);
        let all = self.clauses.get(&family).map_or(&[][..], Vec::as_slice);
        &all[..all.partition_point(|&clause| self.constant(clause).moment < moment)]
    }

    /// Makes a lasting copy of a term that a [`Store`] over this signature built.
    pub(crate) fn adopt(&mut self, scratch: &Arena, term: Term) -> Term {
        self.copy(scratch, &Names::default(), term, &mut Map::default())
    }

    /// Likewise, where the store has names of its own.
    pub(crate) fn adopt_named(&mut self, (scratch, names): &(Arena, Names), term: Term) -> Term {
        self.copy(scratch, names, term, &mut Map::default())
    }

    fn copy(
        &mut self,
        scratch: &Arena,
        names: &Names,
        term: Term,
        copies: &mut Map<Term, Term>,
    ) -> Term {
        if term.is_lasting() {
            return term;
        }
        if let Some(&copy) = copies.get(&term) {
            return copy;
        }
        let copy = deeper(|| match scratch.node(term) {
            Node::Type => self.terms.type_kind(),
            node @ (Node::Pi(binder, body) | Node::Lam(binder, body)) => {
                let own = binder.name.and_then(Name::as_scratch);
                let name = own.map(|it| self.names.intern(names.spelling(it))).or(binder.name);
                let binder =
                    Binder { name, domain: self.copy(scratch, names, binder.domain, copies) };
                let body = self.copy(scratch, names, body, copies);
                match node {
                    Node::Pi(..) => self.terms.pi(binder, body),
                    _ => self.terms.lam(binder, body),
                }
            }
            Node::App(head, spine) => {
                let arguments = scratch.spine(spine).iter();
                let arguments: Arguments = arguments
                    .map(|&argument| self.copy(scratch, names, argument, copies))
                    .collect();
                self.terms.app(head, &arguments)
            }
        });
        copies.insert(term, copy);
        copy
    }
}
