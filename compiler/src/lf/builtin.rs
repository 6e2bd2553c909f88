//! The constraint domains that `%use` installs, and the constants that they and Elf declare.

use lfvm_bytecode_format::domain::{Function, Operator, Sort};

use super::{ConstId, Elf, Head, Moment, Primitive, Signature};

/// The order is Twelf's, and that of their codes in a `.lfo`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Rationals,
    RationalOrder,
    Strings,
    Booleans,
    Integers,
    IntegerOrder,
    Words,
}

/// What a constant of a domain, or of Elf, means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Type(Sort),
    /// Hidden: the clause that solves a goal of the type with each of its values.
    Enumerator(Sort),
    /// An abbreviation for the literal.
    Truth(bool),
    /// A function, or a relation, which is a family.
    Operator(Operator),
    /// Hidden: `{X} {Y} X > Y`, which is well typed only where the relation holds. It is the clause
    /// that solves the relation's goals, and `3>0` and `2+3` are its uses.
    Witness(Operator),
    /// `+>` or `+>=`.
    Monotony(Operator),
    /// `>>=`.
    Weakening,
    /// `0>=0`.
    Reflexivity,
    /// A family such as `prove+`, which gives the proof of a relation a name.
    Certificate(Operator),
    /// Its one clause, such as `proof+`.
    Certifier(Operator),
    /// `!`, `write` or `read`.
    Primitive(Primitive),
    /// Its one clause, such as `write/done`.
    Performer(Primitive),
    /// Hidden: the type of what is written and read.
    Datum,
}

pub(crate) const GREATER: Operator = Operator { function: Function::Greater, sort: Sort::Rational };

pub(crate) const fn at_least(sort: Sort) -> Operator {
    Operator { function: Function::AtLeast, sort }
}

impl Domain {
    pub const ALL: [Self; 7] = [
        Self::Rationals,
        Self::RationalOrder,
        Self::Strings,
        Self::Booleans,
        Self::Integers,
        Self::IntegerOrder,
        Self::Words,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Rationals => "equality/rationals",
            Self::RationalOrder => "inequality/rationals",
            Self::Strings => "equality/strings",
            Self::Booleans => "equality/booleans",
            Self::Integers => "equality/integers",
            Self::IntegerOrder => "inequality/integers",
            Self::Words => "word32",
        }
    }

    pub(crate) fn sort(self) -> Sort {
        match self {
            Self::Rationals | Self::RationalOrder => Sort::Rational,
            Self::Integers | Self::IntegerOrder => Sort::Integer,
            Self::Strings => Sort::String,
            Self::Booleans => Sort::Boolean,
            Self::Words => Sort::Word,
        }
    }

    /// The domain that it is built on.
    pub(crate) fn base(self) -> Option<Self> {
        match self {
            Self::RationalOrder => Some(Self::Rationals),
            Self::IntegerOrder => Some(Self::Integers),
            _ => None,
        }
    }

    /// What it declares, in order. A `.lfo` relies on the order.
    pub(crate) fn builtins(self) -> Vec<Builtin> {
        use Builtin::*;
        let (sort, mut all) = (self.sort(), Vec::new());
        let (relations, functions): (Vec<_>, Vec<_>) =
            self::Operator::of(sort).partition(|it| it.is_relation());
        if self.base().is_none() {
            all.extend([Type(sort), Enumerator(sort)]);
            all.extend([Truth(true), Truth(false)].iter().filter(|_| self == Self::Booleans));
            all.extend(functions.into_iter().map(Operator));
        }
        if self.base().is_some() || self == Self::Words {
            all.extend(relations.iter().flat_map(|&it| [Operator(it), Witness(it)]));
        }
        match self {
            Self::RationalOrder | Self::IntegerOrder => {
                all.extend(relations.into_iter().map(Monotony))
            }
            Self::Words => {
                all.extend(relations.iter().flat_map(|&it| [Certificate(it), Certifier(it)]))
            }
            _ => {}
        }
        all.extend([Weakening, Reflexivity].iter().filter(|_| self == Self::RationalOrder));
        all
    }
}

impl Builtin {
    /// Whether no source can name it.
    pub fn is_hidden(self) -> bool {
        matches!(self, Self::Enumerator(_) | Self::Witness(_) | Self::Datum)
    }

    /// Whether it is the clause that solves all the goals of a family.
    pub fn is_solver(self) -> bool {
        matches!(
            self,
            Self::Enumerator(_) | Self::Witness(_) | Self::Certifier(_) | Self::Performer(_)
        )
    }

    pub(crate) fn is_family(self) -> bool {
        match self {
            Self::Operator(operator) => operator.is_relation(),
            _ => matches!(
                self,
                Self::Type(_) | Self::Certificate(_) | Self::Primitive(_) | Self::Datum
            ),
        }
    }

    /// How many arguments it takes, none of which is a function.
    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Type(_)
            | Self::Enumerator(_)
            | Self::Truth(_)
            | Self::Reflexivity
            | Self::Datum => 0,
            Self::Primitive(it) | Self::Performer(it) => it.takes_datum().into(),
            Self::Operator(operator) | Self::Witness(operator) => operator.function.arity(),
            Self::Weakening => 3,
            Self::Monotony(_) | Self::Certificate(_) | Self::Certifier(_) => 4,
        }
    }
}

/// The domains in use.
#[derive(Clone, Debug, Default)]
pub(super) struct Domains {
    /// Each with its first constant.
    installed: Vec<(Domain, ConstId)>,
    /// Ascending.
    builtins: Vec<(ConstId, Builtin)>,
}

impl Domains {
    pub(super) fn rollback(&mut self, first: ConstId) {
        self.installed.retain(|it| it.1 < first);
        self.builtins.retain(|it| it.0 < first);
    }
}

impl Signature {
    /// Says that the constants from `first` on are to be those of the domain.
    pub(crate) fn install(&mut self, domain: Domain, first: ConstId) {
        self.domains.installed.push((domain, first));
        self.domains.builtins.extend((first.0..).map(ConstId).zip(domain.builtins()));
    }

    /// Likewise for Elf, which is in force after `moment`.
    pub(crate) fn install_elf(&mut self, moment: Moment, first: ConstId) {
        self.elf.since = Some((moment, first));
        let place = self.domains.builtins.partition_point(|it| it.0 < first);
        self.domains.builtins.splice(place..place, (first.0..).map(ConstId).zip(Elf::builtins()));
    }

    /// The domains in use, oldest first, each with its first constant.
    pub fn domains(&self) -> &[(Domain, ConstId)] {
        &self.domains.installed
    }

    pub(crate) fn builtins(&self) -> &[(ConstId, Builtin)] {
        &self.domains.builtins
    }

    #[inline]
    pub fn builtin(&self, id: ConstId) -> Option<Builtin> {
        let all = self.builtins();
        all.binary_search_by_key(&id, |it| it.0).ok().map(|index| all[index].1)
    }

    /// The constant with this meaning, if its domain is in use.
    pub(crate) fn constant_for(&self, builtin: Builtin) -> Option<ConstId> {
        self.builtins().iter().find(|it| it.1 == builtin).map(|it| it.0)
    }

    /// The operator at the head of an object. Unlike other heads, it need not stay there.
    #[inline]
    pub(crate) fn operator(&self, head: Head) -> Option<Operator> {
        let Head::Const(id) = head else { return None };
        let Builtin::Operator(operator) = self.builtin(id)? else { return None };
        (!operator.is_relation()).then_some(operator)
    }

    /// The sort that a declared family is the type of.
    pub(crate) fn sort_of(&self, family: ConstId) -> Option<Sort> {
        if let Builtin::Type(sort) = self.builtin(family)? { Some(sort) } else { None }
    }

    /// Whether every use of the constant has it at the head, whatever it is equal to.
    #[inline]
    pub(crate) fn is_constructor(&self, id: ConstId) -> bool {
        self.constant(id).definition.is_none() && self.operator(Head::Const(id)).is_none()
    }
}
