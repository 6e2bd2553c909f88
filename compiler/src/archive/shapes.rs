//! Simple types, checked for a whole arena in one pass from the leaves up.
//!
//! A *skeleton* is a type or kind with its families all taken for one, the atom. Terms that respect
//! skeletons have normal forms, and keep kinds, types and objects apart, which is all that the rest
//! of the compiler needs in order not to go wrong.
//!
//! A node is shared between contexts, so it carries what it asks of its loose variables to their
//! binders. Only applying a variable asks anything: where an atom is expected, nothing is reduced.

use lfvm_bytecode_format::bytes::{Malformed, ensure};

use crate::hash::{Map, Set};
use crate::lf::{Binder, Builtin, ConstId, Definition, Goal, Head, Node, Signature, Store, Term};

type Checked<T = ()> = Result<T, Malformed>;

const ILL_TYPED: &str = "a term is ill typed";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Skeleton(u32);

const ATOM: Skeleton = Skeleton(0);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Kind,
    Type,
    /// A λ over a type.
    Family,
    Object,
}

#[derive(Clone, Copy)]
struct Shape {
    sort: Sort,
    /// That of a kind or type itself, and otherwise that of the term's classifier.
    skeleton: Skeleton,
    uses: Uses,
}

/// The loose variables that a term applies: a list, ascending by de Bruijn index.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Uses {
    /// The first index. Each later one is relative to the one before, so shifting copies nothing.
    index: u32,
    /// The position in [`Shapes::uses`] of the first variable's skeleton and of the rest.
    cell: u32,
}

const NO_USES: Uses = Uses { index: 0, cell: u32::MAX };

/// Checks a signature that is known to be well scoped.
pub(super) fn check(signature: &Signature) -> Checked {
    let mut shapes = Shapes {
        signature,
        nodes: Vec::with_capacity(signature.terms.count()),
        heads: Vec::new(),
        arrows: Vec::new(),
        from_atom: vec![ATOM],
        skeletons: Map::default(),
        uses: Vec::new(),
        merged: Vec::new(),
    };
    for index in 0..signature.terms.count() as u32 {
        let shape = shapes.infer(Term(index)).ok_or_else(|| Malformed::new(ILL_TYPED))?;
        shapes.nodes.push(shape);
    }
    let mut constants = (0..signature.constants().len() as u32).map(ConstId);
    ensure(constants.all(|id| shapes.definition_fits(id)), ILL_TYPED)?;
    let store = Store::new(signature);
    let mut folded = signature.constants().iter().filter_map(|it| it.definition);
    let has_variable_head = |it: Definition| {
        !it.is_abbreviation
            && matches!(store.node(store.body(it.value)), Node::App(Head::Bound(_), _))
    };
    ensure(!folded.any(has_variable_head), "a definition has a variable at its head")?;
    ensure(signature.queries.iter().all(|query| shapes.goal_fits(&query.goal)), ILL_TYPED)
}

struct Shapes<'s> {
    signature: &'s Signature,
    nodes: Vec<Shape>,
    /// For the constants so far, the sort of an application and the skeleton of the head; `None`
    /// for a constant that occurs in no term.
    heads: Vec<Option<(Sort, Skeleton)>>,
    /// The domain and the range of each skeleton after the atom.
    arrows: Vec<(Skeleton, Skeleton)>,
    /// For each skeleton, the arrow from the atom to it, or the atom if that is yet to be made.
    from_atom: Vec<Skeleton>,
    /// The other arrows, by domain and range.
    skeletons: Map<(Skeleton, Skeleton), Skeleton>,
    uses: Vec<(Skeleton, Uses)>,
    /// The work list of [`Shapes::merge`], kept for its capacity.
    merged: Vec<(u32, Skeleton)>,
}

impl Shapes<'_> {
    fn of(&self, term: Term) -> Shape {
        self.nodes[term.0 as usize]
    }

    fn infer(&mut self, term: Term) -> Option<Shape> {
        match self.signature.terms.node(term) {
            Node::Type => Some(Shape { sort: Sort::Kind, skeleton: ATOM, uses: NO_USES }),
            Node::Pi(binder, body) => {
                let body = Some(self.of(body));
                self.bind(binder, body.filter(|it| matches!(it.sort, Sort::Kind | Sort::Type))?)
            }
            Node::Lam(binder, body) => match self.of(body) {
                Shape { sort: Sort::Kind, .. } => None,
                Shape { sort: Sort::Type, uses, .. } => {
                    self.bind(binder, Shape { sort: Sort::Family, skeleton: ATOM, uses })
                }
                body => self.bind(binder, body),
            },
            Node::App(head, spine) => self.apply(head, self.signature.terms.spine(spine)),
        }
    }

    #[inline(always)]
    fn bind(&mut self, binder: Binder, body: Shape) -> Option<Shape> {
        let domain = Some(self.of(binder.domain)).filter(|it| it.sort == Sort::Type)?;
        let mut uses = body.uses;
        if uses != NO_USES && uses.index == 0 {
            (_, uses) = Some(self.split(uses)).filter(|used| used.0 == domain.skeleton)?;
        }
        uses.index -= u32::from(uses != NO_USES);
        let skeleton = self.arrow(domain.skeleton, body.skeleton);
        Some(Shape { sort: body.sort, skeleton, uses: self.merge(domain.uses, uses)? })
    }

    fn apply(&mut self, head: Head, arguments: &[Term]) -> Option<Shape> {
        let (mut sort, mut uses) = (Sort::Object, NO_USES);
        match head {
            Head::Const(id) => {
                let skeleton;
                (sort, skeleton) = self.head(id)?;
                self.takes(skeleton, arguments).then_some(())?;
            }
            Head::Bound(index) if !arguments.is_empty() => {
                let arrow = |range, &argument| self.arrow(self.of(argument).skeleton, range);
                let skeleton = arguments.iter().rfold(ATOM, arrow);
                uses = self.prepend(index, skeleton, NO_USES);
            }
            Head::Literal(piece) => {
                self.signature.constant_for(Builtin::Type(piece.sort))?;
                let node = |&rest| self.signature.terms.node(rest);
                let is_piece =
                    |node| matches!(node, Node::App(Head::Literal(it), _) if it.sort == piece.sort);
                arguments.iter().map(node).all(is_piece).then_some(())?;
            }
            // The node may serve several goals, so each goal checks its own variables.
            Head::Bound(_) | Head::Free(_) => {}
        }
        for &argument in arguments {
            let argument = Some(self.of(argument)).filter(|it| it.sort == Sort::Object)?;
            uses = self.merge(uses, argument.uses)?;
        }
        Some(Shape { sort, skeleton: ATOM, uses })
    }

    /// The classifiers of all constants up to this one come before any node that mentions it.
    fn head(&mut self, id: ConstId) -> Option<(Sort, Skeleton)> {
        for next in (self.heads.len() as u32..id.0 + 1).map(ConstId) {
            let classifier = self.of(self.signature.constant(next).classifier);
            let sort = if classifier.sort == Sort::Kind { Sort::Type } else { Sort::Object };
            let occurs = !self.signature.is_always_expanded(next);
            self.heads.push(occurs.then_some((sort, classifier.skeleton)));
        }
        self.heads[id.0 as usize]
    }

    /// Whether these are all the arguments of a head with that skeleton.
    fn takes(&self, skeleton: Skeleton, arguments: &[Term]) -> bool {
        let result = arguments.iter().try_fold(skeleton, |function, &argument| {
            let (domain, range) = self.arrows[function.0.checked_sub(1)? as usize];
            (domain == self.of(argument).skeleton).then_some(range)
        });
        result == Some(ATOM)
    }

    #[inline(always)]
    fn arrow(&mut self, domain: Skeleton, range: Skeleton) -> Skeleton {
        let known = match domain {
            ATOM => &mut self.from_atom[range.0 as usize],
            _ => self.skeletons.entry((domain, range)).or_insert(ATOM),
        };
        if *known != ATOM {
            return *known;
        }
        self.arrows.push((domain, range));
        *known = Skeleton(self.arrows.len() as u32);
        self.from_atom.push(ATOM);
        Skeleton(self.arrows.len() as u32)
    }

    fn prepend(&mut self, index: u32, skeleton: Skeleton, mut rest: Uses) -> Uses {
        rest.index = rest.index.saturating_sub(index);
        self.uses.push((skeleton, rest));
        Uses { index, cell: self.uses.len() as u32 - 1 }
    }

    fn split(&self, uses: Uses) -> (Skeleton, Uses) {
        let (skeleton, mut rest) = self.uses[uses.cell as usize];
        rest.index += if rest == NO_USES { 0 } else { uses.index };
        (skeleton, rest)
    }

    /// The uses of two terms together; `None` if they disagree about a variable.
    #[inline(always)]
    fn merge(&mut self, left: Uses, right: Uses) -> Option<Uses> {
        match (left, right) {
            (only, NO_USES) | (NO_USES, only) => Some(only),
            _ => self.interleave(left, right),
        }
    }

    fn interleave(&mut self, mut left: Uses, mut right: Uses) -> Option<Uses> {
        while left != right && left != NO_USES && right != NO_USES {
            if right.index < left.index {
                (left, right) = (right, left);
            }
            let (skeleton, rest) = self.split(left);
            if right.index == left.index {
                (_, right) = Some(self.split(right)).filter(|used| used.0 == skeleton)?;
            }
            self.merged.push((left.index, skeleton));
            left = rest;
        }
        let mut uses = if left == NO_USES { right } else { left };
        while let Some((index, skeleton)) = self.merged.pop() {
            uses = self.prepend(index, skeleton, uses);
        }
        Some(uses)
    }

    fn definition_fits(&self, id: ConstId) -> bool {
        let constant = self.signature.constant(id);
        let Some(definition) = constant.definition else { return true };
        let (classifier, value) = (self.of(constant.classifier), self.of(definition.value));
        match (classifier.sort, value.sort) {
            (Sort::Kind, Sort::Type) => classifier.skeleton == ATOM,
            (Sort::Kind, Sort::Family) | (Sort::Type, Sort::Object) => {
                classifier.skeleton == value.skeleton
            }
            _ => false,
        }
    }

    fn goal_fits(&self, goal: &Goal) -> bool {
        let terms = &self.signature.terms;
        let mut pending: Vec<_> = goal.variables.iter().map(|it| it.classifier).collect();
        pending.push(goal.formula);
        for &(left, right) in &goal.constraints {
            let sides = [left, right].map(|side| (self.of(side).sort, self.of(side).skeleton));
            if sides != [(Sort::Object, sides[0].1); 2] {
                return false;
            }
            pending.extend([left, right]);
        }
        let mut seen = Set::default();
        while let Some(term) = pending.pop() {
            match terms.node(term) {
                _ if !terms.has_free(term) || !seen.insert(term) => {}
                Node::Type => {}
                Node::Pi(binder, body) | Node::Lam(binder, body) => {
                    pending.extend([binder.domain, body]);
                }
                Node::App(head, spine) => {
                    if let Head::Free(index) = head
                        && let variable = self.of(goal.variables[index as usize].classifier)
                        && !self.takes(variable.skeleton, terms.spine(spine))
                    {
                        return false;
                    }
                    pending.extend(terms.spine(spine));
                }
            }
        }
        true
    }
}
