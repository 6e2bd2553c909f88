//! What a signature and a goal remember of their Σ-types, to read and to print pairs.

use std::ops::Range;

use super::{ConstId, Layer, Shape, Signature};

/// The words of Σ-types. None is a constant, and a constant of the same name hides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word {
    Sigma,
    Pair,
    First,
    Second,
}

impl Word {
    const ALL: [Self; 4] = [Self::Sigma, Self::Pair, Self::First, Self::Second];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sigma => "sigma",
            Self::Pair => "pair",
            Self::First => "fst",
            Self::Second => "snd",
        }
    }

    /// What `pair`, `%pair%`, `%pair%2` and so on stand for where they name no constant.
    pub(crate) fn spelled(spelling: &str) -> Option<Self> {
        let shadowed = spelling.strip_prefix('%').and_then(|rest| rest.split_once('%'));
        let name = shadowed.map_or(spelling, |it| it.0);
        Self::ALL.into_iter().find(|it| it.name() == name)
    }

    /// The first of its spellings that no constant has.
    pub(crate) fn spelling(self, signature: &Signature) -> String {
        let (name, mut age) = (self.name(), 0);
        let mut spelling = name.to_owned();
        while signature.lookup(&spelling).is_some() {
            age += 1;
            spelling = if age == 1 { format!("%{name}%") } else { format!("%{name}%{age}") };
        }
        spelling
    }
}

/// A declaration that has a Σ in its classifier, or that defines a family as a type with one. Its
/// components are consecutive constants with the same implicit arguments. The first has its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shaped {
    pub first: ConstId,
    /// That of the classifier, after the implicit arguments.
    pub shape: Shape,
    /// That of the type which a family stands for. Unless it is plain, the constant occurs in no
    /// term, and its kind takes the components of that type after the family's arguments.
    pub body: Shape,
}

impl Shaped {
    pub(crate) fn ids(&self) -> Range<u32> {
        self.first.0..self.first.0 + self.shape.width() as u32
    }

    /// How many arguments the source gives it, if its first component has so many explicit `binders`.
    pub(crate) fn arity(&self, mut binders: usize) -> usize {
        let (mut shape, mut arity) = (&self.shape, 0);
        while let Layer::Arrow(domain, range) = shape.layer() {
            (shape, arity, binders) = (range, arity + 1, binders.saturating_sub(domain.width()));
        }
        let body = if self.body.is_plain() { 0 } else { self.body.width() };
        if shape.is_plain() { arity + binders.saturating_sub(body) } else { arity }
    }
}

/// A free variable with a Σ in its type, as the variables that stand for its components.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShapedVariable {
    pub name: String,
    pub shape: Shape,
    pub components: Vec<u32>,
}

/// The Σ-types of a goal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GoalShapes {
    pub variables: Vec<ShapedVariable>,
    /// That of the whole goal.
    pub shape: Shape,
    /// The variables for all the components of the proof but the last, whose type is the formula.
    pub components: Vec<u32>,
}

impl Signature {
    /// The declaration that a constant is a component of, if that has a Σ.
    #[inline]
    pub(crate) fn shaped(&self, id: ConstId) -> Option<&Shaped> {
        let earlier = &self.shaped[..self.shaped.partition_point(|it| it.first <= id)];
        earlier.last().filter(|it| it.ids().contains(&id.0))
    }

    /// The constants that stand for the declaration of this one: itself, unless it is a pair.
    pub fn components(&self, id: ConstId) -> impl Iterator<Item = ConstId> + use<> {
        self.shaped(id).map_or(id.0..id.0 + 1, Shaped::ids).map(ConstId)
    }
}
