//! The working terms of reconstruction, which live as long as one declaration.
//!
//! Like lasting terms they have de Bruijn indices and are η-long. They are β-normal except that a
//! variable at the head of an application may have been solved since: see [`Heap::resolve`].

use std::cell::Cell;

use smallvec::SmallVec;

use super::variable::Variable;
use super::workspace::Workspace;
use crate::lf::{ConstId, Name, Term};

pub(super) type Expr<'a> = &'a ExprNode<'a>;
pub(super) type Exprs<'a> = SmallVec<[Expr<'a>; 8]>;

/// Tells nodes apart, so that a walk can be linear in a term that shares its parts, as an
/// expanded abbreviation does.
pub(super) type Address<'a> = *const ExprNode<'a>;

pub(super) struct ExprNode<'a> {
    pub shape: Shape<'a>,
    pub reach: Reach<'a>,
    /// An equal term that is further evaluated.
    pub reduct: Cell<Option<Expr<'a>>>,
    /// Whether all variables in here are [published](Variable::is_published).
    pub is_published: Cell<bool>,
    /// Whether all variables in here have been listed for export.
    pub is_collected: Cell<bool>,
    /// The last export of this node, and the number of binders that it was under.
    pub exported: Cell<Option<(u32, Term)>>,
}

#[derive(Clone, Copy)]
pub(super) enum Shape<'a> {
    Type,
    Pi(Binder<'a>, Expr<'a>),
    Lam(Binder<'a>, Expr<'a>),
    App(Head<'a>, &'a [Expr<'a>]),
    /// A closed application in the signature, which is not copied.
    Lasting(Term),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Head<'a> {
    Const(ConstId),
    Bound(u32),
    Variable(&'a Variable<'a>),
}

#[derive(Clone, Copy)]
pub(super) struct Binder<'a> {
    pub label: Label<'a>,
    pub domain: Expr<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Label<'a> {
    /// The premise of an arrow in the source, on which nothing may depend.
    Premise,
    Unnamed,
    Interned(Name),
    Written(&'a &'a str),
}

/// What a term may mention, known without walking it.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach<'a> {
    /// One more than the greatest loose de Bruijn index; 0 if there is none.
    pub loose: u32,
    pub has_variable: bool,
    /// One of its variables that unification may solve, and whether there are more.
    flexible: Option<&'a Variable<'a>>,
    has_more_flexible: bool,
}

impl<'a> Reach<'a> {
    #[inline]
    fn join(self, other: Self) -> Self {
        let differ = self.flexible.zip(other.flexible).is_some_and(|(one, other)| one != other);
        Self {
            loose: self.loose.max(other.loose),
            has_variable: self.has_variable | other.has_variable,
            flexible: self.flexible.or(other.flexible),
            has_more_flexible: self.has_more_flexible | other.has_more_flexible | differ,
        }
    }

    fn of_binding(domain: Expr<'a>, body: Expr<'a>) -> Self {
        domain.reach.join(Self { loose: body.reach.loose.saturating_sub(1), ..body.reach })
    }

    /// Whether it is certain that no busy variable occurs.
    pub(super) fn avoids_busy_variables(self) -> bool {
        let is_idle = |sole: &Variable| sole.solution.get().is_none() && !sole.is_busy.get();
        !self.has_more_flexible && self.flexible.is_none_or(is_idle)
    }
}

impl ExprNode<'_> {
    pub(super) fn is_kind(&self) -> bool {
        let mut target = self;
        while let Shape::Pi(_, body) = target.shape {
            target = body;
        }
        matches!(target.shape, Shape::Type)
    }
}

/// Builds working terms.
#[derive(Clone, Copy)]
pub(super) struct Heap<'a>(pub &'a Workspace);

impl<'a> Heap<'a> {
    #[inline]
    fn node(self, shape: Shape<'a>, reach: Reach<'a>) -> Expr<'a> {
        const STEPS: usize = 8;
        self.0.spend(STEPS);
        self.0.alloc_with(|| {
            let (reduct, is_published, is_collected, exported) = Default::default();
            ExprNode { shape, reach, reduct, is_published, is_collected, exported }
        })
    }

    pub(super) fn type_kind(self) -> Expr<'a> {
        self.node(Shape::Type, Reach::default())
    }

    pub(super) fn lasting(self, term: Term) -> Expr<'a> {
        self.node(Shape::Lasting(term), Reach::default())
    }

    pub(super) fn pi(self, binder: Binder<'a>, body: Expr<'a>) -> Expr<'a> {
        self.node(Shape::Pi(binder, body), Reach::of_binding(binder.domain, body))
    }

    pub(super) fn lam(self, binder: Binder<'a>, body: Expr<'a>) -> Expr<'a> {
        self.node(Shape::Lam(binder, body), Reach::of_binding(binder.domain, body))
    }

    /// A Π or a λ, whichever `model` is.
    pub(super) fn binding_like(self, model: Expr, binder: Binder<'a>, body: Expr<'a>) -> Expr<'a> {
        match model.shape {
            Shape::Pi(..) => self.pi(binder, body),
            _ => self.lam(binder, body),
        }
    }

    pub(super) fn app(self, head: Head<'a>, arguments: &'a [Expr<'a>]) -> Expr<'a> {
        let own = match head {
            Head::Const(_) => Reach::default(),
            Head::Bound(index) => Reach { loose: index + 1, ..Reach::default() },
            Head::Variable(variable) => {
                let flexible = variable.is_flexible.then_some(variable);
                Reach { has_variable: true, flexible, ..Reach::default() }
            }
        };
        let reach = arguments.iter().fold(own, |reach, argument| reach.join(argument.reach));
        self.node(Shape::App(head, arguments), reach)
    }

    #[inline]
    pub(super) fn spine(
        self,
        arguments: impl ExactSizeIterator<Item = Expr<'a>>,
    ) -> &'a [Expr<'a>] {
        self.0.spend(arguments.len());
        if arguments.len() == 0 { &[] } else { self.0.alloc_slice_fill_iter(arguments) }
    }
}
