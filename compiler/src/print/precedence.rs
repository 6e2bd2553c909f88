//! Where parentheses go.

use crate::lf::{Associativity, Fixity};

/// How tightly a construct binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Top,
    Binder,
    Arrow,
    Operator(u16),
    Application,
}

/// The side on which a construct repeats without parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Chain {
    Never,
    Left,
    Right,
    Prefix,
    Postfix,
}

/// A construct, or the operand position of one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Level(Strength, Chain);

impl Level {
    pub(super) const TOP: Self = Self(Strength::Top, Chain::Never);
    pub(super) const BINDER: Self = Self(Strength::Binder, Chain::Prefix);
    pub(super) const ARROW: Self = Self(Strength::Arrow, Chain::Right);
    pub(super) const APPLICATION: Self = Self(Strength::Application, Chain::Left);

    pub(super) fn of(fixity: Fixity) -> Self {
        let (precedence, chain) = match fixity {
            Fixity::Infix(Associativity::Left, precedence) => (precedence, Chain::Left),
            Fixity::Infix(Associativity::Right, precedence) => (precedence, Chain::Right),
            Fixity::Infix(Associativity::None, precedence) => (precedence, Chain::Never),
            Fixity::Prefix(precedence) => (precedence, Chain::Prefix),
            Fixity::Postfix(precedence) => (precedence, Chain::Postfix),
        };
        Self(Strength::Operator(precedence), chain)
    }

    /// The position to the left of this construct's operator.
    pub(super) fn left(self) -> Self {
        if matches!(self.1, Chain::Left | Chain::Postfix) { self } else { self.unchained() }
    }

    /// The position to the right of this construct's operator.
    pub(super) fn right(self) -> Self {
        if matches!(self.1, Chain::Right | Chain::Prefix) { self } else { self.unchained() }
    }

    fn unchained(self) -> Self {
        Self(self.0, Chain::Never)
    }

    pub(super) fn needs_parentheses_at(self, position: Self) -> bool {
        self.0 <= position.0 && (self != position || self.1 == Chain::Never)
    }
}
