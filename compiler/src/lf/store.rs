//! A scratch arena on top of a signature: where every pass builds its temporary terms.

use super::arena::Reach;
use super::budget::Budget;
use super::term::SCRATCH;
use super::{Arena, Arguments, Binder, ConstId, Head, Name, Names, Node, Signature, Spine, Term};
use crate::hash::Map;
use crate::stack::deeper;

/// Reads the signature's terms and builds new ones without changing the signature.
#[derive(Clone, Debug)]
pub struct Store<'s> {
    pub signature: &'s Signature,
    pub(super) scratch: Arena,
    /// The binder names that the signature lacks. Their handles are marked [`SCRATCH`].
    names: Names,
    /// Whether a new term is first looked for among the scratch terms.
    is_sharing: bool,
    /// What [runs](super::run) are slices of.
    pub(super) index_tables: Vec<Spine>,
    pub(super) budget: Budget,
}

impl<'s> Store<'s> {
    pub fn new(signature: &'s Signature) -> Self {
        Self::resume(signature, Arena::scratch())
    }

    /// Continues with the scratch terms of an earlier store over the same signature.
    pub fn resume(signature: &'s Signature, scratch: Arena) -> Self {
        let (names, index_tables, budget) = Default::default();
        Self { signature, scratch, names, is_sharing: true, index_tables, budget }
    }

    /// Stops giving equal terms one handle, which costs more than it saves where few terms repeat.
    pub(crate) fn stop_sharing(&mut self) {
        self.is_sharing = false;
    }

    /// Runs `job` so that the terms which such jobs build get one handle each.
    pub(crate) fn sharing<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let was_sharing = std::mem::replace(&mut self.is_sharing, true);
        let result = job(self);
        self.is_sharing = was_sharing;
        result
    }

    /// Releases the signature and keeps the scratch terms, for [`Store::resume`] or
    /// `Signature::adopt`. Names from [`Store::name`] are not kept.
    pub fn into_scratch(self) -> Arena {
        self.scratch
    }

    /// The scratch terms, and the names from [`Store::name`].
    pub(crate) fn into_parts(self) -> (Arena, Names) {
        (self.scratch, self.names)
    }

    /// A name for a binder, which is the signature's own if it has one of that spelling.
    pub fn name(&mut self, spelling: &str) -> Name {
        let lasting = self.signature.names.find(spelling);
        lasting.unwrap_or_else(|| Name(self.names.intern(spelling).0 | SCRATCH))
    }

    pub fn spelling(&self, name: Name) -> &str {
        self.signature.names.spelling_over(&self.names, name)
    }

    #[inline]
    fn arena(&self, handle: u32) -> &Arena {
        if handle & SCRATCH == 0 { &self.signature.terms } else { &self.scratch }
    }

    #[inline]
    pub fn node(&self, term: Term) -> Node {
        self.arena(term.0).node(term)
    }

    #[inline]
    pub(crate) fn spine(&self, spine: Spine) -> &[Term] {
        self.arena(spine.start).spine(spine)
    }

    /// Whether the handle stands for a term of this store.
    pub fn contains(&self, term: Term) -> bool {
        ((term.0 & !SCRATCH) as usize) < self.arena(term.0).count()
    }

    /// How many terms this store has built.
    pub(crate) fn scratch_count(&self) -> usize {
        self.scratch.count()
    }

    /// Drops all but the first `count` of those, unless a [run](super::run) may be among them.
    pub(crate) fn forget(&mut self, count: usize) {
        if self.index_tables.is_empty() {
            self.scratch.truncate(count);
        }
    }

    /// A copy of the spine, which leaves the store free to grow.
    pub fn arguments(&self, spine: Spine) -> Arguments {
        Arguments::from_slice(self.spine(spine))
    }

    #[inline]
    pub(super) fn reach(&self, term: Term) -> Reach {
        self.arena(term.0).reach(term)
    }

    /// One more than the greatest loose de Bruijn index; 0 if there is none.
    #[inline]
    pub(crate) fn loose(&self, term: Term) -> u32 {
        self.reach(term).loose()
    }

    /// Whether a [`Head::Free`] occurs.
    #[inline]
    pub(crate) fn has_free(&self, term: Term) -> bool {
        self.reach(term).has_free()
    }

    pub(crate) fn type_kind(&mut self) -> Term {
        self.add(Node::Type, Reach::default())
    }

    pub(crate) fn pi(&mut self, binder: Binder, body: Term) -> Term {
        let reach = Reach::of_binding(self.reach(binder.domain), self.reach(body));
        self.add(Node::Pi(binder, body), reach)
    }

    pub(crate) fn lam(&mut self, binder: Binder, body: Term) -> Term {
        let reach = Reach::of_binding(self.reach(binder.domain), self.reach(body));
        self.add(Node::Lam(binder, body), reach)
    }

    pub(crate) fn app(&mut self, head: Head, arguments: &[Term]) -> Term {
        let reach = Reach::of_application(head, arguments.iter().map(|&term| self.reach(term)));
        if self.is_sharing {
            return self.scratch.intern_app(head, arguments, reach);
        }
        let spine = self.scratch.push_spine(arguments);
        self.scratch.push(Node::App(head, spine), reach)
    }

    #[inline]
    fn add(&mut self, node: Node, reach: Reach) -> Term {
        if self.is_sharing {
            self.scratch.intern(node, reach)
        } else {
            self.scratch.push(node, reach)
        }
    }

    /// The binders of a type or kind, outermost first, and what is left under them.
    pub(crate) fn telescope(&self, mut classifier: Term) -> (Vec<Binder>, Term) {
        let mut binders = Vec::new();
        while let Node::Pi(binder, body) = self.node(classifier) {
            binders.push(binder);
            classifier = body;
        }
        (binders, classifier)
    }

    /// What is left under the first `count` binders of a type or kind.
    pub(crate) fn under_binders(&self, classifier: Term, count: usize) -> Term {
        (0..count).fold(classifier, |term, _| match self.node(term) {
            Node::Pi(_, body) => body,
            _ => term,
        })
    }

    /// What is left under the binders of a type or kind.
    pub fn target(&self, mut classifier: Term) -> Term {
        while let Node::Pi(_, body) = self.node(classifier) {
            classifier = body;
        }
        classifier
    }

    /// The arguments of the family that a type ends in.
    pub(crate) fn indices(&self, classifier: Term) -> &[Term] {
        match self.node(self.target(classifier)) {
            Node::App(_, spine) => self.spine(spine),
            _ => &[],
        }
    }

    pub(crate) fn is_kind(&self, classifier: Term) -> bool {
        self.node(self.target(classifier)) == Node::Type
    }

    /// What is left under the λs of a term.
    pub(crate) fn body(&self, mut function: Term) -> Term {
        while let Node::Lam(_, body) = self.node(function) {
            function = body;
        }
        function
    }

    /// The family that a type ends in, which may be a defined one; `None` for a kind.
    pub(crate) fn head_family(&self, classifier: Term) -> Option<ConstId> {
        match self.node(self.target(classifier)) {
            Node::App(Head::Const(family), _) => Some(family),
            _ => None,
        }
    }

    /// The declared family that a type ends in, through definitions; `None` for a kind.
    pub(crate) fn target_family(&self, classifier: Term) -> Option<ConstId> {
        self.head_family(classifier).map(|family| self.signature.declared_family(family))
    }

    /// Whether the loose de Bruijn index occurs in `term`, the domains of its binders included.
    pub fn mentions(&self, term: Term, index: u32) -> bool {
        self.mentions_unseen(term, index, &mut Map::default())
    }

    fn mentions_unseen(&self, term: Term, index: u32, seen: &mut Map<Term, u32>) -> bool {
        let loose = self.loose(term);
        if loose <= index + 1 {
            return loose == index + 1;
        }
        deeper(|| match self.node(term) {
            Node::Type => false,
            Node::App(head, _) if head == Head::Bound(index) => true,
            Node::App(_, spine) if spine.length == 0 => false,
            _ if seen.insert(term, index) == Some(index) => false,
            Node::Pi(binder, body) | Node::Lam(binder, body) => {
                self.mentions_unseen(binder.domain, index, seen)
                    || self.mentions_unseen(body, index + 1, seen)
            }
            Node::App(_, spine) => {
                self.spine(spine).iter().any(|&term| self.mentions_unseen(term, index, seen))
            }
        })
    }

    /// The head that `term` is the η-expansion of, seen from outside its λs.
    pub(crate) fn eta_head(&self, term: Term) -> Option<Head> {
        self.eta_head_among(term, None)
    }

    /// Looks at the head before the arguments, so that nested λs are not walked to the bottom.
    fn eta_head_among(&self, mut term: Term, wanted: Option<Head>) -> Option<Head> {
        let mut binders = 0;
        while let Node::Lam(_, body) = self.node(term) {
            binders += 1;
            term = body;
        }
        let Node::App(head, spine) = self.node(term) else { return None };
        let head = match head {
            Head::Bound(index) => Head::Bound(index.checked_sub(binders)?),
            _ => head,
        };
        let is_expansion = wanted.is_none_or(|wanted| wanted == head)
            && spine.length == binders
            && (self.spine(spine).iter().zip((0..binders).rev())).all(|(&argument, index)| {
                deeper(|| self.eta_head_among(argument, Some(Head::Bound(index)))).is_some()
            });
        is_expansion.then_some(head)
    }
}
