//! Simple types: types and kinds with their indices erased.

use std::cell::Cell;

use bumpalo::Bump;

use crate::lf::{ConstId, Head, Node, Role, Signature, Store, Term, Visited, Word};
use crate::stack::deeper;

#[derive(Clone, Copy)]
pub(super) enum Simple<'a> {
    /// The kind `type`.
    Type,
    Family(ConstId),
    Arrow(&'a (Simple<'a>, Simple<'a>)),
    /// The erasure of a Σ.
    Product(&'a (Simple<'a>, Simple<'a>)),
    Unknown(&'a Cell<Option<Simple<'a>>>),
    /// The erasure of a lasting type, kind or family, which is read on demand.
    Erased(Term),
    /// What an object stands for when it is read as a type.
    Nothing,
}

/// The identity of a [`Simple::Arrow`] or a [`Simple::Product`].
type Arrow<'a> = *const (Simple<'a>, Simple<'a>);

/// The outermost layer of a [`Simple`].
#[derive(Clone, Copy)]
pub(super) enum View<'a> {
    Type,
    Family(ConstId),
    Arrow(Simple<'a>, Simple<'a>),
    Product(Simple<'a>, Simple<'a>),
    Unknown(&'a Cell<Option<Simple<'a>>>),
    Nothing,
}

#[derive(Clone, Copy)]
pub(super) enum Mismatch {
    Clash,
    Circular,
}

impl<'a> Simple<'a> {
    pub(super) fn unknown(bump: &'a Bump) -> Self {
        Self::Unknown(bump.alloc(Cell::new(None)))
    }

    pub(super) fn arrow(bump: &'a Bump, domain: Self, range: Self) -> Self {
        Self::Arrow(bump.alloc((domain, range)))
    }

    pub(super) fn product(bump: &'a Bump, first: Self, second: Self) -> Self {
        Self::Product(bump.alloc((first, second)))
    }

    pub(super) fn view(mut self, signature: &Signature) -> View<'a> {
        loop {
            self = match self.representative() {
                Self::Type => return View::Type,
                Self::Nothing => return View::Nothing,
                Self::Family(family) => return View::Family(family),
                Self::Arrow(&(domain, range)) => return View::Arrow(domain, range),
                Self::Product(&(first, second)) => return View::Product(first, second),
                Self::Unknown(cell) => return View::Unknown(cell),
                Self::Erased(term) => match signature.terms.node(term) {
                    Node::Type => return View::Type,
                    Node::Pi(binder, body) => {
                        return View::Arrow(Self::Erased(binder.domain), Self::Erased(body));
                    }
                    Node::App(Head::Const(family), _) => {
                        return View::Family(signature.declared_family(family));
                    }
                    Node::App(..) => return View::Nothing,
                    Node::Lam(_, body) => Self::Erased(body),
                },
            }
        }
    }

    /// Follows solved unknowns, and shortens their chain.
    fn representative(mut self) -> Self {
        let mut end = self;
        while let Self::Unknown(cell) = end
            && let Some(next) = cell.get()
        {
            end = next;
        }
        while let Self::Unknown(cell) = self
            && let Some(next) = cell.get()
        {
            cell.set(Some(end));
            self = next;
        }
        end
    }

    pub(super) fn is_kind(mut self, signature: &Signature) -> bool {
        loop {
            match self.view(signature) {
                View::Arrow(_, range) => self = range,
                view => return matches!(view, View::Type),
            }
        }
    }

    pub(super) fn unify(self, other: Self, signature: &Signature) -> Result<(), Mismatch> {
        self.unify_unseen(other, signature, &mut Visited::default())
    }

    /// Types share their parts, so a pair of arrows may be met many times.
    fn unify_unseen(
        self,
        other: Self,
        signature: &Signature,
        seen: &mut Visited<[Arrow<'a>; 2]>,
    ) -> Result<(), Mismatch> {
        let (left, right) = (self.representative(), other.representative());
        match (left, right) {
            (Self::Erased(left), Self::Erased(right)) if left == right => return Ok(()),
            (Self::Arrow(left), Self::Arrow(right))
            | (Self::Product(left), Self::Product(right))
                if std::ptr::eq(left, right) || !seen.insert([left, right]) =>
            {
                return Ok(());
            }
            _ => {}
        }
        match (left.view(signature), right.view(signature)) {
            (View::Unknown(left), View::Unknown(right)) if std::ptr::eq(left, right) => Ok(()),
            (View::Unknown(cell), _) => right.assign_to(cell),
            (_, View::Unknown(cell)) => left.assign_to(cell),
            (View::Type, View::Type) | (View::Nothing, View::Nothing) => Ok(()),
            (View::Family(left), View::Family(right)) if left == right => Ok(()),
            (View::Arrow(domain, range), View::Arrow(other_domain, other_range))
            | (View::Product(domain, range), View::Product(other_domain, other_range)) => {
                deeper(|| {
                    domain.unify_unseen(other_domain, signature, seen)?;
                    range.unify_unseen(other_range, signature, seen)
                })
            }
            _ => Err(Mismatch::Clash),
        }
    }

    fn assign_to(self, cell: &'a Cell<Option<Self>>) -> Result<(), Mismatch> {
        if self.contains(cell, &mut Visited::default()) {
            return Err(Mismatch::Circular);
        }
        cell.set(Some(self));
        Ok(())
    }

    fn contains(self, cell: &'a Cell<Option<Self>>, seen: &mut Visited<Arrow<'a>>) -> bool {
        match self.representative() {
            Self::Unknown(other) => std::ptr::eq(cell, other),
            Self::Arrow(arrow @ (domain, range)) | Self::Product(arrow @ (domain, range))
                if seen.insert(arrow) =>
            {
                deeper(|| domain.contains(cell, seen) || range.contains(cell, seen))
            }
            _ => false,
        }
    }

    /// The first families in this type.
    pub(super) fn families(self, signature: &Signature) -> Vec<ConstId> {
        const MOST_STEPS: usize = 100;
        let (mut pending, mut families) = (vec![self], Vec::new());
        for _ in 0..MOST_STEPS {
            match pending.pop().map(|it| it.view(signature)) {
                Some(View::Family(family)) => families.push(family),
                Some(View::Arrow(domain, range) | View::Product(domain, range)) => {
                    pending.extend([range, domain])
                }
                _ => {}
            }
        }
        families
    }

    /// The text of this type, with `_` for each index and for whatever is unknown.
    pub(super) fn show(self, signature: &Signature) -> String {
        let mut text = String::new();
        self.write(signature, &mut text);
        text
    }

    fn write(self, signature: &Signature, text: &mut String) {
        const LIMIT: usize = 400;
        match self.view(signature) {
            _ if text.len() > LIMIT => text.push_str("..."),
            View::Type => text.push_str("type"),
            View::Unknown(_) | View::Nothing => text.push('_'),
            View::Family(family) => {
                text.push_str(&signature.spelling_at(family, signature.now));
                let constant = signature.constant(family);
                let (binders, _) = Store::new(signature).telescope(constant.classifier);
                let explicit = binders.len() - constant.implicit as usize;
                let arity = signature.shaped(family).map_or(explicit, |it| it.arity(explicit));
                text.push_str(&" _".repeat(arity));
            }
            View::Product(first, second) => deeper(|| {
                text.push_str(&(Word::Sigma.spelling(signature) + " [_:"));
                first.write(signature, text);
                text.push_str("] ");
                second.write(signature, text);
            }),
            View::Arrow(domain, range) => deeper(|| {
                let is_nested =
                    matches!(domain.view(signature), View::Arrow(..) | View::Product(..));
                text.push_str(if is_nested { "(" } else { "" });
                domain.write(signature, text);
                text.push_str(if is_nested { ") -> " } else { " -> " });
                range.write(signature, text);
            }),
        }
    }

    /// What a constant stands for when it is read as a type.
    #[inline]
    pub(super) fn of_family(signature: &Signature, id: ConstId) -> Self {
        let constant = signature.constant(id);
        match (constant.role, constant.definition) {
            (Role::Family, None) => Self::Family(id),
            (Role::Family, Some(definition)) => Self::Erased(definition.value),
            _ => Self::Nothing,
        }
    }

    /// The classifier of a constant that has been given its implicit arguments.
    pub(super) fn of_constant(signature: &Signature, id: ConstId) -> Self {
        let constant = signature.constant(id);
        let mut classifier = constant.classifier;
        for _ in 0..constant.implicit {
            if let Node::Pi(_, body) = signature.terms.node(classifier) {
                classifier = body;
            }
        }
        Self::Erased(classifier)
    }
}
