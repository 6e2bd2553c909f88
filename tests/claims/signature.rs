//! Declarations, and the signature that the accepted ones make up.

use crate::lf::{Binder, Constant, Type, Use};
use crate::term::{Head, Term};

/// The families that every signature starts with, and that no claim is about.
pub const DATA_TYPES: [Constant; 4] = ["void", "bool", "nat", "exp"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Input,
    Output,
    Unique,
    Unrestricted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
}

/// What a directive says of one family. An order is only the reason for a claim, and no part of it.
#[derive(Clone, Debug)]
pub enum Claim {
    Mode(Vec<Mode>),
    Worlds(Vec<Constant>),
    Terminates,
    Reduces { smaller: usize, relation: Relation, larger: usize },
    Unique(Vec<Mode>),
    Covers(Vec<Mode>),
    Total,
}

impl Claim {
    pub fn directive(&self) -> &'static str {
        match self {
            Self::Mode(_) => "%mode",
            Self::Worlds(_) => "%worlds",
            Self::Terminates => "%terminates",
            Self::Reduces { .. } => "%reduces",
            Self::Unique(_) => "%unique",
            Self::Covers(_) => "%covers",
            Self::Total => "%total",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    pub name: Constant,
    pub some: Vec<Binder>,
    pub parameters: Vec<Binder>,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Family(Constant, Type),
    Constructor(Constant, Type),
    /// A `%clause`: search tries it, but it makes no new term.
    DerivedClause(Constant, Type),
    Definition(Constant, Type, Term),
    Block(Block),
    /// A family, and one that it may occur in.
    Subordination(Constant, Constant),
    Claims(Vec<(Constant, Claim)>),
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub text: String,
    pub meaning: Meaning,
}

impl Declaration {
    pub fn claims(&self) -> &[(Constant, Claim)] {
        match &self.meaning {
            Meaning::Claims(claims) => claims,
            _ => &[],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Constant,
    pub classifier: Type,
    pub is_derived: bool,
}

/// No type in it mentions a definition.
#[derive(Default)]
pub struct Signature {
    kinds: Vec<(Constant, Type)>,
    rules: Vec<Rule>,
    pub definitions: Vec<(Constant, Type, Term)>,
    pub blocks: Vec<Block>,
    claims: Vec<(Constant, Claim)>,
    /// Each family with one that it occurs directly in.
    subordination: Vec<(Constant, Constant)>,
}

impl Signature {
    pub fn of(declarations: &[Declaration]) -> Self {
        let mut signature = Self::default();
        declarations.iter().for_each(|it| signature.admit(&it.meaning));
        signature
    }

    pub fn admit(&mut self, meaning: &Meaning) {
        match meaning {
            Meaning::Family(name, kind) => {
                self.subordinate(kind, name);
                self.kinds.push((name, self.settled(kind)));
            }
            Meaning::Constructor(name, classifier) => {
                self.subordinate(classifier, classifier.family());
                let classifier = self.settled(classifier);
                self.rules.push(Rule { name, classifier, is_derived: false });
            }
            Meaning::DerivedClause(name, classifier) => {
                let classifier = self.settled(classifier);
                self.rules.push(Rule { name, classifier, is_derived: true });
            }
            Meaning::Definition(name, classifier, value) => {
                self.definitions.push((name, self.settled(classifier), self.unfolded(value)));
            }
            Meaning::Block(Block { name, some, parameters }) => {
                let mut binders =
                    self.settled(&Type::kind([&some[..], parameters].concat())).binders;
                let parameters = binders.split_off(some.len());
                self.blocks.push(Block { name, some: binders, parameters });
            }
            Meaning::Subordination(lower, upper) => self.subordination.push((lower, upper)),
            Meaning::Claims(claims) => self.claims.extend_from_slice(claims),
        }
    }

    fn unfolded(&self, term: &Term) -> Term {
        term.map(0, &|head, arguments, _| match self
            .definitions
            .iter()
            .find(|it| head == Head::Constant(it.0))
        {
            Some((_, _, value)) => value.clone().apply(arguments),
            None => Term::Apply(head, arguments),
        })
    }

    /// Unfolds the definitions and records the use of each binder.
    fn settled(&self, written: &Type) -> Type {
        let mut settled = written.map(&|term| self.unfolded(term));
        for (position, binder) in written.binders.iter().enumerate() {
            let usage = match (written.depends_on(position), settled.depends_on(position)) {
                (_, true) => Use::Mentioned,
                (true, false) => Use::Dropped,
                (false, false) => Use::Unmentioned,
            };
            let classifier = self.settled(&binder.classifier);
            settled.binders[position] = Binder { name: binder.name, classifier, usage };
        }
        settled
    }

    fn subordinate(&mut self, classifier: &Type, upper: Constant) {
        for Binder { classifier, .. } in &classifier.binders {
            if !self.subordination.contains(&(classifier.family(), upper)) {
                self.subordination.push((classifier.family(), upper));
            }
            self.subordinate(classifier, classifier.family());
        }
    }

    /// The families whose terms may occur in this one, itself included.
    pub fn below(&self, family: Constant) -> Vec<Constant> {
        let mut below = vec![family];
        while let Some(&(lower, _)) =
            self.subordination.iter().find(|it| below.contains(&it.1) && !below.contains(&it.0))
        {
            below.push(lower);
        }
        below
    }

    pub fn kind(&self, family: Constant) -> &Type {
        &self.kinds.iter().find(|it| it.0 == family).expect("the family is declared").1
    }

    pub fn clauses(&self, family: Constant) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(move |it| it.classifier.family() == family)
    }

    pub fn constructors(&self, family: Constant) -> impl Iterator<Item = &Rule> {
        self.clauses(family).filter(|it| !it.is_derived)
    }

    pub fn block(&self, name: Constant) -> &Block {
        self.blocks.iter().find(|it| it.name == name).expect("the block is declared")
    }

    /// Oldest first.
    pub fn modes(&self, family: Constant) -> impl Iterator<Item = &[Mode]> {
        self.claims(family).filter_map(|claim| match claim {
            Claim::Mode(modes) => Some(&modes[..]),
            _ => None,
        })
    }

    /// Oldest first.
    pub fn claims(&self, family: Constant) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(move |it| it.0 == family).map(|it| &it.1)
    }

    pub fn world(&self, family: Constant) -> Option<Vec<&Block>> {
        self.claims(family).find_map(|claim| match claim {
            Claim::Worlds(blocks) => Some(blocks.iter().map(|it| self.block(it)).collect()),
            _ => None,
        })
    }
}
