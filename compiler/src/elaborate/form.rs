//! Outlines: source terms with their names resolved and their simple types known.

use bumpalo::Bump;

use super::error::Misuse;
use super::simple::Simple;
use crate::lf::{ConstId, Word};
use crate::source::Span;

/// A source term that is simply typed.
#[derive(Clone, Copy)]
pub(super) struct Outline<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Type,
    Hole(&'a Typing<'a>),
    Const(ConstId),
    /// A name that [parses](super::literals::Literal::parse) as a literal.
    Literal(&'a str),
    /// The number of binders outside its own, those of arrows included.
    Bound(u32),
    /// A position in the outliner's free variables.
    Free(u32),
    App(&'a Outline<'a>, &'a [Outline<'a>]),
    Pi(&'a Binding<'a>),
    Lam(&'a Binding<'a>),
    Sigma(&'a Binding<'a>),
    Pair(&'a [Outline<'a>; 2]),
    /// `fst M` or `snd M`.
    Projection(Word, &'a Outline<'a>),
    Ascription {
        term: &'a Outline<'a>,
        classifier: &'a Outline<'a>,
    },
    /// A term of the wrong simple type. The second pass stops here, and can tell more of the types.
    Misfit(&'a Outline<'a>),
    /// A term that is used as a function or as a type, and is none. The second pass stops here too.
    Misused(&'a Outline<'a>, Misuse),
}

pub(super) struct Binding<'a> {
    /// `None` for an arrow, and for a `sigma` whose body does not name it. Nothing may depend on those.
    pub name: Option<&'a str>,
    pub domain: Outline<'a>,
    pub body: Outline<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Typing<'a> {
    /// The term itself with its indices erased, if it is a family or a kind.
    pub erasure: Simple<'a>,
    pub classifier: Simple<'a>,
}

impl<'a> Typing<'a> {
    pub(super) fn unknown(bump: &'a Bump) -> Self {
        Self { erasure: Simple::unknown(bump), classifier: Simple::unknown(bump) }
    }

    pub(super) fn object(classifier: Simple<'a>) -> Self {
        Self { erasure: Simple::Nothing, classifier }
    }
}

/// The right-hand side of a definition, with its classifier if one is written.
pub(super) struct Definiens<'a> {
    pub classifier: Option<Outline<'a>>,
    pub value: Outline<'a>,
}

/// The `[X:A]` of a `sigma`.
pub(super) struct Conjunct<'a> {
    /// The position of `X` in the outliner's free variables.
    pub witness: u32,
    pub formula: Outline<'a>,
}
