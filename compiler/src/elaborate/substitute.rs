//! Hereditary substitution and η-expansion on working terms.

use super::expr::{Address, Binder, Expr, Exprs, Head, Heap, Label, Shape};
use crate::lf::{self, Memo, Node, Store, Term};
use crate::stack::deeper;

impl<'a> Heap<'a> {
    /// Moves `expr` under `amount` more binders.
    #[inline]
    pub(super) fn shift(self, expr: Expr<'a>, amount: u32) -> Expr<'a> {
        if amount == 0 { expr } else { self.substitute(expr, 0, &[], amount) }
    }

    /// Leaves the first `depth` indices alone, replaces the next ones by `values`, last first, and
    /// renumbers the rest to start `amount` above `depth`.
    #[inline]
    pub(super) fn substitute(
        self,
        expr: Expr<'a>,
        depth: u32,
        values: &[Expr<'a>],
        amount: u32,
    ) -> Expr<'a> {
        if expr.reach.loose <= depth {
            return expr;
        }
        self.substitute_shared(expr, depth, values, amount, &mut Memo::default())
    }

    fn substitute_shared(
        self,
        expr: Expr<'a>,
        depth: u32,
        values: &[Expr<'a>],
        amount: u32,
        memo: &mut Memo<Address<'a>, Expr<'a>>,
    ) -> Expr<'a> {
        if expr.reach.loose <= depth {
            return expr;
        }
        let replace = |index: u32, arguments| match values.iter().rev().nth(index as usize) {
            Some(value) => self.apply_shifted(value, depth, arguments),
            None => self.app(Head::Bound(index - values.len() as u32 + amount + depth), arguments),
        };
        memo.cached(expr, depth, |memo| {
            let inside = |child, depth| self.substitute_shared(child, depth, values, amount, memo);
            self.map_node(expr, depth, inside, replace)
        })
    }

    /// Renumbers the indices that are loose under `depth` binders.
    pub(super) fn renumber(
        self,
        expr: Expr<'a>,
        depth: u32,
        new: &impl Fn(u32) -> u32,
    ) -> Expr<'a> {
        if expr.reach.loose <= depth {
            return expr;
        }
        let inside = |child, depth| self.renumber(child, depth, new);
        self.map_node(expr, depth, inside, |index, arguments| {
            self.app(Head::Bound(new(index) + depth), arguments)
        })
    }

    /// Rebuilds one node: `inside` maps each child at its depth, and `loose` makes an application
    /// whose head is bound outside the `depth` binders, given its index there.
    fn map_node(
        self,
        expr: Expr<'a>,
        depth: u32,
        mut inside: impl FnMut(Expr<'a>, u32) -> Expr<'a>,
        loose: impl FnOnce(u32, &'a [Expr<'a>]) -> Expr<'a>,
    ) -> Expr<'a> {
        match expr.shape {
            _ if self.0.gives_up() => self.type_kind(),
            Shape::Type | Shape::Lasting(_) => expr,
            Shape::Pi(binder, body) | Shape::Lam(binder, body) => deeper(|| {
                let binder = Binder { domain: inside(binder.domain, depth), ..binder };
                self.binding_like(expr, binder, inside(body, depth + 1))
            }),
            Shape::App(head, mut arguments) => {
                if arguments.iter().any(|argument| argument.reach.loose > depth) {
                    let mapped = arguments.iter().map(|argument| inside(argument, depth));
                    arguments = deeper(|| self.spine(mapped));
                }
                match head {
                    Head::Bound(index) if index >= depth => loose(index - depth, arguments),
                    _ => self.app(head, arguments),
                }
            }
        }
    }

    /// The normal form of `function` applied to `arguments`.
    pub(super) fn apply(self, function: Expr<'a>, arguments: &[Expr<'a>]) -> Expr<'a> {
        self.apply_shifted(function, 0, arguments)
    }

    /// Applies `function`, which lies `amount` binders further out than its arguments.
    #[inline]
    fn apply_shifted(self, function: Expr<'a>, amount: u32, arguments: &[Expr<'a>]) -> Expr<'a> {
        if arguments.is_empty() {
            return self.shift(function, amount);
        }
        // An η-long function has a λ for each argument that its simple type allows.
        let body = arguments.iter().fold(function, |function, _| match function.shape {
            Shape::Lam(_, body) => body,
            _ => function,
        });
        let keeps_outer = amount as usize == arguments.len() || function.reach.loose == 0;
        if keeps_outer && is_identity(arguments) {
            return body;
        }
        deeper(|| self.substitute(body, 0, arguments, amount))
    }

    /// Replaces solved variables at the head of `expr` until none is left there.
    #[inline]
    pub(super) fn resolve(self, expr: Expr<'a>) -> Expr<'a> {
        match expr.shape {
            Shape::App(Head::Variable(variable), _) if variable.solution.get().is_some() => {
                self.resolve_solved(expr)
            }
            _ => expr,
        }
    }

    fn resolve_solved(self, expr: Expr<'a>) -> Expr<'a> {
        let mut current = expr;
        while let Shape::App(Head::Variable(variable), arguments) = current.shape
            && let Some(body) = variable.solution.get()
        {
            let next = match current.reduct.get() {
                Some(reduct) => reduct,
                None if is_identity(arguments) => body,
                None => self.substitute(body, 0, arguments, 0),
            };
            current.reduct.set(Some(next));
            current = next;
        }
        let mut link = expr;
        while !std::ptr::eq(link, current) {
            link = link.reduct.replace(Some(current)).unwrap_or(current);
        }
        current
    }

    /// The working form of a lasting term, with `values` for all its loose indices.
    pub(super) fn import(self, store: &Store, term: Term, values: &[Expr<'a>]) -> Expr<'a> {
        self.import_under(store, term, 0, values, &mut Memo::default())
    }

    fn import_under(
        self,
        store: &Store,
        term: Term,
        depth: u32,
        values: &[Expr<'a>],
        memo: &mut Memo<Term, Expr<'a>>,
    ) -> Expr<'a> {
        match store.node(term) {
            _ if self.0.gives_up() => self.type_kind(),
            Node::Type => self.type_kind(),
            Node::App(..) if store.loose(term) == 0 => self.lasting(term),
            Node::App(head, spine) => memo.cached(term, depth, |memo| {
                self.import_app(store, head, spine, depth, values, memo)
            }),
            node @ (Node::Pi(binder, body) | Node::Lam(binder, body)) => deeper(|| {
                let domain = self.import_under(store, binder.domain, depth, values, memo);
                let binder = Binder { label: binder.name.into(), domain };
                let body = self.import_under(store, body, depth + 1, values, memo);
                match node {
                    Node::Pi(..) => self.pi(binder, body),
                    _ => self.lam(binder, body),
                }
            }),
        }
    }

    fn import_app(
        self,
        store: &Store,
        head: lf::Head,
        spine: lf::Spine,
        depth: u32,
        values: &[Expr<'a>],
        memo: &mut Memo<Term, Expr<'a>>,
    ) -> Expr<'a> {
        let terms = store.spine(spine);
        let imported =
            terms.iter().map(|&term| self.import_under(store, term, depth, values, memo));
        let arguments = if terms.is_empty() { &[] } else { deeper(|| self.spine(imported)) };
        match head {
            lf::Head::Const(constant) => self.app(Head::Const(constant), arguments),
            lf::Head::Bound(index) if index < depth => self.app(Head::Bound(index), arguments),
            lf::Head::Bound(index) => {
                let value = values[values.len() - 1 - (index - depth) as usize];
                self.apply_shifted(value, depth, arguments)
            }
            lf::Head::Free(_) => unreachable!("constants have no free variables"),
        }
    }

    /// Copies the outermost application of a [`Shape::Lasting`], and leaves other terms alone.
    pub(super) fn open(self, store: &Store, expr: Expr<'a>) -> Expr<'a> {
        let Shape::Lasting(term) = expr.shape else { return expr };
        if let (None, Node::App(head, spine)) = (expr.reduct.get(), store.node(term)) {
            expr.reduct.set(Some(self.import_app(
                store,
                head,
                spine,
                0,
                &[],
                &mut Memo::default(),
            )));
        }
        expr.reduct.get().unwrap_or(expr)
    }

    /// The normal form of a closed lasting function applied to `arguments`.
    pub(super) fn unfold(self, store: &Store, function: Term, arguments: &[Expr<'a>]) -> Expr<'a> {
        let body = arguments.iter().fold(function, |function, _| match store.node(function) {
            Node::Lam(_, body) => body,
            _ => function,
        });
        self.import(store, body, arguments)
    }

    /// A type that was under a Π. If that was one of the Πs that a defined family stands for, what
    /// is left is no instance of the family, and gives up its conclusion.
    #[inline]
    pub(super) fn past_binder(self, store: &Store, classifier: Expr<'a>) -> Expr<'a> {
        let (mut target, mut count) = (classifier, 0);
        while let Shape::Pi(_, body) = target.shape {
            (target, count) = (body, count + 1);
        }
        let family = match target.shape {
            Shape::App(Head::Const(family), _) => Some(family),
            Shape::Lasting(term) => store.head_family(term),
            _ => None,
        };
        let hidden = family.and_then(|family| store.signature.concluded_binders(family));
        if hidden.is_none_or(|hidden| hidden <= count) {
            return classifier;
        }
        self.past_binder(store, self.unfold_target(store, classifier))
    }

    fn unfold_target(self, store: &Store, classifier: Expr<'a>) -> Expr<'a> {
        match self.open(store, classifier).shape {
            Shape::Pi(binder, body) => self.pi(binder, deeper(|| self.unfold_target(store, body))),
            Shape::App(Head::Const(family), arguments) => {
                let definition = store.signature.constant(family).definition;
                definition.map_or(self.type_kind(), |it| self.unfold(store, it.value, arguments))
            }
            _ => self.type_kind(),
        }
    }

    /// The canonical form of `head` applied to `arguments`, which has the type `classifier`.
    pub(super) fn eta_expand(
        self,
        head: Head<'a>,
        arguments: &'a [Expr<'a>],
        classifier: Expr<'a>,
    ) -> Expr<'a> {
        if !matches!(classifier.shape, Shape::Pi(..)) || self.0.gives_up() {
            return self.app(head, arguments);
        }
        let binders: smallvec::SmallVec<[Binder; 4]> = binders(classifier).collect();
        let count = binders.len() as u32;
        let mut spine: Exprs = arguments.iter().map(|given| self.shift(given, count)).collect();
        let parameters = binders.iter().zip((0..count).rev());
        spine.extend(parameters.map(|(binder, index)| self.bound(index, binder.domain)));
        let head = if let Head::Bound(index) = head { Head::Bound(index + count) } else { head };
        let body = self.app(head, self.spine(spine.into_iter()));
        binders.iter().rfold(body, |body, &binder| self.lam(binder, body))
    }

    /// The canonical form of a bound variable, given the domain of its binder.
    pub(super) fn bound(self, index: u32, domain: Expr<'a>) -> Expr<'a> {
        match domain.shape {
            Shape::Pi(..) => {
                deeper(|| self.eta_expand(Head::Bound(index), &[], self.shift(domain, index + 1)))
            }
            _ => self.app(Head::Bound(index), &[]),
        }
    }

    /// Whether the loose index occurs in `expr`.
    pub(super) fn mentions(self, expr: Expr<'a>, index: u32) -> bool {
        let expr = self.resolve(expr);
        expr.reach.loose > index
            && !self.0.gives_up()
            && deeper(|| match expr.shape {
                Shape::Type | Shape::Lasting(_) => false,
                Shape::Pi(binder, body) | Shape::Lam(binder, body) => {
                    self.mentions(binder.domain, index) || self.mentions(body, index + 1)
                }
                Shape::App(head, arguments) => {
                    head == Head::Bound(index)
                        || arguments.iter().any(|argument| self.mentions(argument, index))
                }
            })
    }

    /// The index of the bound variable that `expr` is the η-expansion of.
    pub(super) fn as_bound(self, mut expr: Expr<'a>) -> Option<u32> {
        let mut binders = 0;
        while let Shape::Lam(_, body) = expr.shape {
            binders += 1;
            expr = body;
        }
        let Shape::App(Head::Bound(index), arguments) = self.resolve(expr).shape else {
            return None;
        };
        let is_expansion = arguments.len() == binders as usize
            && (arguments.iter().zip((0..binders).rev()))
                .all(|(argument, index)| deeper(|| self.as_bound(argument)) == Some(index));
        index.checked_sub(binders).filter(|_| is_expansion)
    }
}

/// The binders of a type or kind, outermost first.
pub(super) fn binders<'a>(mut classifier: Expr<'a>) -> impl Iterator<Item = Binder<'a>> {
    std::iter::from_fn(move || {
        let Shape::Pi(binder, body) = classifier.shape else { return None };
        classifier = body;
        Some(binder)
    })
}

/// Whether these are the innermost bound variables, in the order bound.
fn is_identity(arguments: &[Expr]) -> bool {
    (arguments.iter().rev().zip(0..)).all(|(argument, position)| {
        matches!(argument.shape, Shape::App(Head::Bound(index), []) if index == position)
    })
}

impl From<Option<lf::Name>> for Label<'_> {
    fn from(name: Option<lf::Name>) -> Self {
        name.map_or(Self::Unnamed, Self::Interned)
    }
}
