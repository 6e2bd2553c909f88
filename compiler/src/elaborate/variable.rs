//! Free variables and the unknowns that stand for omitted terms.

use std::cell::Cell;

use super::expr::{Binder, Expr, Heap};

/// A variable of closed type. One that arises under binders takes them as its first arguments.
pub(super) struct Variable<'a> {
    pub name: Option<&'a str>,
    /// Whether unification may solve it. The free variables of a declaration are rigid.
    pub is_flexible: bool,
    /// The value without its λs, which leaves a loose index for each argument.
    pub solution: Cell<Option<Expr<'a>>>,
    /// Set while a walk is at work on this variable, so that meeting it again means a cycle.
    pub is_busy: Cell<bool>,
    /// Whether the solution of any variable mentions this one.
    pub is_published: Cell<bool>,
    /// Its place among the variables that are exported.
    pub position: Cell<Option<u32>>,
    /// Most variables are solved without their type being asked for, so it is closed on demand.
    classifier: Cell<(Scope<'a>, Expr<'a>)>,
}

impl PartialEq for Variable<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// The binders that an omitted term may depend on: all but the premises of arrows.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a> {
    innermost: Option<&'a Parameter<'a>>,
    /// The number of binders, premises included.
    depth: u32,
}

struct Parameter<'a> {
    binder: Binder<'a>,
    outer: Scope<'a>,
}

impl<'a> Scope<'a> {
    pub(super) fn with_parameter(self, heap: Heap<'a>, binder: Binder<'a>) -> Self {
        let innermost = Some(&*heap.0.alloc(Parameter { binder, outer: self }));
        Self { innermost, depth: self.depth + 1 }
    }

    pub(super) fn with_premise(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    /// Innermost first.
    fn parameters(self) -> impl Iterator<Item = &'a Parameter<'a>> {
        std::iter::successors(self.innermost, |parameter| parameter.outer.innermost)
    }

    /// The arguments of a variable that arises here.
    pub(super) fn spine(self, heap: Heap<'a>) -> &'a [Expr<'a>] {
        let arguments = self.parameters().map(|parameter| {
            heap.bound(self.depth - 1 - parameter.outer.depth, parameter.binder.domain)
        });
        heap.spine(arguments.collect::<super::expr::Exprs>().into_iter().rev())
    }

    /// Closes a type of this scope with a Π for each parameter.
    fn close(self, heap: Heap<'a>, classifier: Expr<'a>) -> Expr<'a> {
        let levels: smallvec::SmallVec<[u32; 8]> =
            self.parameters().map(|parameter| parameter.outer.depth).collect();
        let drop_premises = |expr, depth: u32, levels: &[u32]| {
            let new = |index| levels.partition_point(|&level| level > depth - 1 - index) as u32;
            if levels.len() == depth as usize { expr } else { heap.renumber(expr, 0, &new) }
        };
        let body = drop_premises(classifier, self.depth, &levels);
        self.parameters().zip(1..).fold(body, |body, (Parameter { binder, outer }, passed)| {
            let domain = drop_premises(binder.domain, outer.depth, &levels[passed..]);
            heap.pi(Binder { domain, ..*binder }, body)
        })
    }
}

impl<'a> Variable<'a> {
    /// A variable of the source, with a closed type.
    pub(super) fn named(name: &'a str, is_flexible: bool, classifier: Expr<'a>) -> Self {
        Self { name: Some(name), is_flexible, ..Self::unknown(Scope::default(), classifier) }
    }

    /// A variable that has the type `classifier` when applied to the [`Scope::spine`].
    pub(super) fn unknown(scope: Scope<'a>, classifier: Expr<'a>) -> Self {
        let (solution, is_busy, is_published, position) = Default::default();
        let classifier = Cell::new((scope, classifier));
        Self {
            name: None,
            is_flexible: true,
            solution,
            is_busy,
            is_published,
            position,
            classifier,
        }
    }

    pub(super) fn classifier(&self, heap: Heap<'a>) -> Expr<'a> {
        let (scope, classifier) = self.classifier.get();
        if scope.innermost.is_none() {
            return classifier;
        }
        let closed = scope.close(heap, classifier);
        self.classifier.set((Scope::default(), closed));
        closed
    }

    /// Runs `work` with this variable marked as busy.
    pub(super) fn while_busy<R>(&self, work: impl FnOnce() -> R) -> R {
        let was_busy = self.is_busy.replace(true);
        let result = work();
        self.is_busy.set(was_busy);
        result
    }
}
