//! Dependent types over the terms of `tests/agreement`.
//!
//! A binder has a name that no term outside its scope mentions, so substitution never captures.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::term::{Head, Term};

pub type Constant = &'static str;

/// Values for names, put in all at once.
pub type Substitution = Vec<(usize, Term)>;

/// How the rest of a type uses a binder, which decides what search does with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// A variable of a clause, or a parameter of a goal.
    Mentioned,
    /// A premise of a clause, or an assumption of a goal.
    Unmentioned,
    /// Only in arguments that a definition drops, so search may read it either way.
    Dropped,
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub name: usize,
    pub classifier: Type,
    /// Settled when the declaration enters a signature.
    pub usage: Use,
}

/// `{x1:A1} ... {xn:An} a M1 ... Mk`. A kind is the same, and ends in `type`.
#[derive(Clone, Debug)]
pub struct Type {
    pub binders: Vec<Binder>,
    pub target: Term,
}

/// A name that differs from all others, those that the unifier counts up from zero included.
pub fn fresh() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(usize::MAX / 2);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Binder {
    pub fn new(classifier: Type) -> Self {
        Self { name: fresh(), classifier, usage: Use::Mentioned }
    }

    pub fn term(&self) -> Term {
        Term::name(self.name)
    }
}

impl From<Term> for Type {
    fn from(target: Term) -> Self {
        Self { binders: Vec::new(), target }
    }
}

impl Type {
    /// Reads a first-order type such as `exp -> exp -> exp`.
    pub fn simple(text: &'static str) -> Self {
        let mut families: Vec<_> = text.split(" -> ").map(|it| Term::constant(it, [])).collect();
        let target = families.pop().unwrap();
        Self { binders: families.into_iter().map(|it| Binder::new(it.into())).collect(), target }
    }

    pub fn function(domain: Self, family: Constant) -> Self {
        Self { binders: vec![Binder::new(domain)], ..Self::simple(family) }
    }

    pub fn kind(binders: Vec<Binder>) -> Self {
        Self { binders, target: Term::constant("type", []) }
    }

    pub fn family(&self) -> Constant {
        atom(&self.target).0
    }

    pub fn is_simple(&self) -> bool {
        atom(&self.target).1.is_empty() && self.binders.iter().all(|it| it.classifier.is_simple())
    }

    pub fn map(&self, change: &dyn Fn(&Term) -> Term) -> Self {
        let binder = |it: &Binder| Binder { classifier: it.classifier.map(change), ..*it };
        Self { binders: self.binders.iter().map(binder).collect(), target: change(&self.target) }
    }

    pub fn substitute(&self, values: &Substitution) -> Self {
        self.map(&|term| substitute(term, values))
    }

    pub fn mentions(&self, name: usize) -> bool {
        self.mentions_from(0, name)
    }

    /// Whether the binder at this position occurs in what follows it.
    pub fn depends_on(&self, position: usize) -> bool {
        self.mentions_from(position + 1, self.binders[position].name)
    }

    fn mentions_from(&self, position: usize, name: usize) -> bool {
        self.target.mentions(Head::Name(name))
            || self.binders[position..].iter().any(|it| it.classifier.mentions(name))
    }

    /// The same type with new names for its binders, which may then be brought into scope.
    pub fn renamed(&self) -> Self {
        let mut values = Substitution::new();
        let binders = open(&self.binders, &mut values);
        Self { binders, target: substitute(&self.target, &values) }
    }

    /// The type as a term, to be unified with another.
    pub fn as_term(&self) -> Term {
        self.binders.iter().rev().fold(self.target.clone(), |body, binder| {
            Term::constant("Π", [binder.classifier.as_term(), body.abstracted(&[binder.name])])
        })
    }
}

/// Copies of the binders under new names, which are added to `values`.
pub fn open(binders: &[Binder], values: &mut Substitution) -> Vec<Binder> {
    let copy = |binder: &Binder| {
        let classifier = binder.classifier.substitute(values);
        let copy = Binder { name: fresh(), classifier, ..*binder };
        values.push((binder.name, copy.term()));
        copy
    };
    binders.iter().map(copy).collect()
}

pub fn names(binders: &[Binder]) -> Vec<usize> {
    binders.iter().map(|it| it.name).collect()
}

pub fn value_of(name: usize, values: &Substitution) -> Option<&Term> {
    values.iter().find(|it| it.0 == name).map(|it| &it.1)
}

pub fn substitute(term: &Term, values: &Substitution) -> Term {
    term.map(0, &|head, arguments, _| match values.iter().find(|it| head == Head::Name(it.0)) {
        Some((_, value)) => value.clone().apply(arguments),
        None => Term::Apply(head, arguments),
    })
}

/// The family and the arguments of an atomic type.
pub fn atom(target: &Term) -> (Constant, &[Term]) {
    match target {
        Term::Apply(Head::Constant(family), arguments) => (family, arguments),
        _ => unreachable!("an atomic type starts with its family"),
    }
}

pub fn any_part(term: &Term, test: &dyn Fn(&Term) -> bool) -> bool {
    test(term)
        || match term {
            Term::Lambda(body) => any_part(body, test),
            Term::Apply(_, arguments) => arguments.iter().any(|it| any_part(it, test)),
        }
}

pub fn is_ground(term: &Term) -> bool {
    !any_part(term, &|part| matches!(part, Term::Apply(Head::Unknown(_), _)))
}

/// Equality up to η.
pub fn are_equal(left: &Term, right: &Term) -> bool {
    left.contracted() == right.contracted()
}
