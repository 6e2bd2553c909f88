//! The declarations of a program, and what was in force at each point of it.

use std::borrow::Cow;

use super::conclusion::Conclusion;
use super::{
    Arena, Arguments, Binder, ConstId, Head, Name, Names, Node, Query, Store, Term, Verdict,
};
use crate::hash::{Map, Set};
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

#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub terms: Arena,
    pub names: Names,
    /// Every fixity that each operator has had, oldest first.
    pub fixities: Map<ConstId, Vec<(Moment, Fixity)>>,
    pub name_preferences: Map<ConstId, NamePreference>,
    /// When each family was first declared `%deterministic`.
    pub deterministic: Map<ConstId, Moment>,
    /// When each family was first declared `%tabled`.
    pub tabled: Map<ConstId, Moment>,
    /// For a constant from whose type an abbreviation dropped variables: a kind whose binders are
    /// its implicit arguments, and then those variables.
    pub(crate) written_variables: Map<ConstId, Term>,
    /// The program's queries, in order. Their terms are lasting.
    pub queries: Vec<Query>,
    pub verdicts: Vec<Verdict>,
    /// The moment of the declaration to come.
    pub now: Moment,
    constants: Vec<Constant>,
    scope: Map<Name, ConstId>,
    /// The names that have been given to blocks. One that is in `scope` is a constant's again.
    block_names: Set<Name>,
    /// The constants that have lost each name, oldest first, and when they did.
    shadowed: Map<Name, Vec<(ConstId, Moment)>>,
    clauses: Map<ConstId, Vec<ConstId>>,
    /// In the order declared.
    pub(super) conclusions: Vec<Conclusion>,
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
        // A conclusion has the name of its family, and must not be reached as `%name%`.
        if let Some(older) = self.scope.insert(constant.name, id)
            && !self.is_conclusion(older)
        {
            self.shadowed.entry(constant.name).or_default().push((older, constant.moment));
        }
        if let Some(family) = self.searched_family(&constant) {
            self.clauses.entry(family).or_default().push(id);
        }
        self.constants.push(constant);
        id
    }

    /// Lets a block have a name, which shadows any constant of that name.
    pub(crate) fn give_to_block(&mut self, name: Name) {
        self.block_names.insert(name);
        if let Some(older) = self.scope.remove(&name) {
            let since = Moment(self.now.0.saturating_sub(1));
            self.shadowed.entry(name).or_default().push((older, since));
        }
    }

    pub(crate) fn is_block(&self, spelling: &str) -> bool {
        let name = self.names.find(spelling);
        name.is_some_and(|it| self.block_names.contains(&it) && !self.scope.contains_key(&it))
    }

    /// Takes back the constant that was just declared.
    pub(crate) fn retract_last(&mut self) {
        let Some(constant) = self.constants.pop() else { return };
        self.written_variables.remove(&ConstId(self.constants.len() as u32));
        if let Some(family) = self.searched_family(&constant) {
            self.clauses.entry(family).or_default().pop();
        }
        if self.conclusions.pop_if(|it| it.id.0 as usize + 1 == self.constants.len()).is_some() {
            return self.retract_last();
        }
        let shadowed = self.shadowed.get_mut(&constant.name);
        match shadowed.and_then(|all| all.pop_if(|it| it.1 == constant.moment)) {
            Some((older, _)) => self.scope.insert(constant.name, older),
            None => self.scope.remove(&constant.name),
        };
    }

    /// The family whose goals try the constant.
    fn searched_family(&self, constant: &Constant) -> Option<ConstId> {
        let store = Store::new(self);
        let family = store.head_family(constant.classifier)?;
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

    /// How a constant is written at `moment`: by its name, or if that is shadowed as `%name%`.
    /// Those that lost the name before it did are `%name%2`, `%name%3` and so on.
    pub(crate) fn spelling_at(&self, id: ConstId, moment: Moment) -> Cow<'_, str> {
        let (name, shadowed) = (self.name_of(id), self.shadowed(self.constant(id).name, moment));
        match shadowed.binary_search_by_key(&id, |it| it.0).map(|index| shadowed.len() - index) {
            Err(_) => name.into(),
            Ok(1) => format!("%{name}%").into(),
            Ok(age) => format!("%{name}%{age}").into(),
        }
    }

    /// The constant that is now [written](Self::spelling_at) so.
    pub fn lookup(&self, spelling: &str) -> Option<ConstId> {
        match spelling.strip_prefix('%') {
            Some(rest) => self.lookup_shadowed(rest, self.now),
            None => self.scope.get(&self.names.find(spelling)?).copied(),
        }
    }

    /// The constant that was written so at `moment`.
    pub(crate) fn lookup_before(&self, spelling: &str, moment: Moment) -> Option<ConstId> {
        if let Some(rest) = spelling.strip_prefix('%') {
            return self.lookup_shadowed(rest, moment);
        }
        let name = self.names.find(spelling)?;
        let is_older = |&id: &ConstId| self.constant(id).moment < moment;
        self.scope.get(&name).copied().filter(is_older).or_else(|| {
            let next_to_go = self.shadowed.get(&name)?.get(self.shadowed(name, moment).len())?;
            Some(next_to_go.0).filter(is_older)
        })
    }

    /// `rest` is what follows the first `%`.
    fn lookup_shadowed(&self, rest: &str, moment: Moment) -> Option<ConstId> {
        let (name, age) = rest.split_once('%')?;
        let age: usize = if age.is_empty() { 1 } else { age.parse().ok()? };
        let shadowed = self.shadowed(self.names.find(name)?, moment);
        shadowed.iter().rev().nth(age.checked_sub(1)?).map(|it| it.0)
    }

    /// The constants that lost a name before `moment`.
    fn shadowed(&self, name: Name, moment: Moment) -> &[(ConstId, Moment)] {
        let all = self.shadowed.get(&name).map_or(&[][..], Vec::as_slice);
        &all[..all.partition_point(|it| it.1 < moment)]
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
    pub fn declared_family(&self, mut family: ConstId) -> ConstId {
        while let Some(older) = self.aliased_family(family) {
            family = older;
        }
        family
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
        self.fixities.get(&id)?.iter().rfind(|entry| entry.0 < moment).map(|entry| entry.1)
    }

    pub fn is_deterministic(&self, family: ConstId, moment: Moment) -> bool {
        self.deterministic.get(&family).is_some_and(|&since| since < moment)
    }

    pub fn is_tabled(&self, family: ConstId, moment: Moment) -> bool {
        self.tabled.get(&family).is_some_and(|&since| since < moment)
    }

    /// The clauses of a family that were declared before `moment`, in order.
    pub fn clauses(&self, family: ConstId, moment: Moment) -> &[ConstId] {
        let family = self.conclusion_of(family).unwrap_or(family);
        let all = self.clauses.get(&family).map_or(&[][..], Vec::as_slice);
        &all[..all.partition_point(|&clause| self.constant(clause).moment < moment)]
    }

    /// Makes a lasting copy of a term that a [`Store`] over this signature built.
    pub(crate) fn adopt(&mut self, scratch: &Arena, term: Term) -> Term {
        self.copy(scratch, term, &mut Map::default())
    }

    fn copy(&mut self, scratch: &Arena, term: Term, copies: &mut Map<Term, Term>) -> Term {
        if term.is_lasting() {
            return term;
        }
        if let Some(&copy) = copies.get(&term) {
            return copy;
        }
        let copy = deeper(|| match scratch.node(term) {
            Node::Type => self.terms.type_kind(),
            node @ (Node::Pi(binder, body) | Node::Lam(binder, body)) => {
                let binder = Binder { domain: self.copy(scratch, binder.domain, copies), ..binder };
                let body = self.copy(scratch, body, copies);
                match node {
                    Node::Pi(..) => self.terms.pi(binder, body),
                    _ => self.terms.lam(binder, body),
                }
            }
            Node::App(head, spine) => {
                let arguments = scratch.spine(spine).iter();
                let arguments: Arguments =
                    arguments.map(|&argument| self.copy(scratch, argument, copies)).collect();
                self.terms.app(head, &arguments)
            }
        });
        copies.insert(term, copy);
        copy
    }
}
