//! Families that are defined as a Π.
//!
//! Terms are η-long, so a use of `t = [a] {x:A} B` is expanded. Search must still see `t a`, since
//! a defined family is a predicate of its own. So `t` is declared together with its *conclusion*, a
//! family `t' = [a] [x] B` that no source can name, and `t a` expands to `{x:A} t' a x`. The
//! conclusion takes only those `x` that are used, and need not be strict.

use super::{
    Arguments, Binder, Builtin, ConstId, Constant, Definition, Head, Memo, Node, Role, Signature,
    Store, Term,
};
use crate::stack::deeper;

/// Where a conclusion comes from. Its family is the constant after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conclusion {
    pub(super) id: ConstId,
    /// How many Πs the family stands for.
    binders: u32,
}

impl Signature {
    /// Declares a constant that a source wrote, after its conclusion if it needs one.
    pub(crate) fn introduce(&mut self, mut constant: Constant) -> ConstId {
        let id = ConstId(self.constants().len() as u32);
        let mut store = Store::new(self);
        if let Some(Definition { value, is_abbreviation: false }) = &mut constant.definition
            && constant.role == Role::Family
            && let Node::Pi(..) = store.node(store.body(*value))
        {
            let terms = store.split_off_conclusion(*value, id);
            let scratch = store.into_scratch();
            let [classifier, own, marked] = terms.map(|term| self.adopt(&scratch, term));
            *value = marked;
            let definition = Some(Definition { value: own, is_abbreviation: false });
            self.declare(Constant { classifier, implicit: 0, definition, ..constant });
        }
        self.declare(constant)
    }

    /// The newest constant as the conclusion of `family`, which is about to be declared.
    pub(super) fn conclusion_for(&self, family: &Constant) -> Option<Conclusion> {
        let last = self.constants().last().filter(|last| last.moment == family.moment)?;
        let (store, id) = (Store::new(self), ConstId(self.constants().len() as u32 - 1));
        let (binders, target) = store.telescope(store.body(family.definition?.value));
        let arity = |constant: &Constant| store.telescope(constant.classifier).0.len();
        let fits = !binders.is_empty()
            && store.head_family(target) == Some(id)
            && arity(last) >= arity(family);
        fits.then_some(Conclusion { id, binders: binders.len() as u32 })
    }

    /// If the constant is a conclusion, how many Πs its family stands for.
    #[inline]
    pub(crate) fn concluded_binders(&self, id: ConstId) -> Option<usize> {
        let index = self.conclusions.binary_search_by_key(&id, |it| it.id).ok()?;
        Some(self.conclusions[index].binders as usize)
    }

    #[inline]
    pub(crate) fn is_conclusion(&self, id: ConstId) -> bool {
        self.concluded_binders(id).is_some()
    }

    /// The conclusion of a family, if it has one.
    pub(crate) fn conclusion_of(&self, family: ConstId) -> Option<ConstId> {
        family.0.checked_sub(1).map(ConstId).filter(|&id| self.is_conclusion(id))
    }

    /// False for what no source can name: a conclusion, a domain's hidden constant, or a component
    /// of a pair but the first.
    pub fn is_written(&self, id: ConstId) -> bool {
        !self.is_conclusion(id)
            && !self.builtin(id).is_some_and(Builtin::is_hidden)
            && self.shaped(id).is_none_or(|it| it.first == id)
    }

    /// How many constants [are written](Self::is_written).
    pub fn written_count(&self) -> usize {
        let hidden = self.builtins().iter().filter(|it| it.1.is_hidden()).count();
        let components: usize = self.shaped.iter().map(|it| it.shape.width() - 1).sum();
        self.constants().len() - self.conclusions.len() - hidden - components
    }

    /// Those constants, but for the first `known` of them.
    pub fn written_after(&self, known: usize) -> impl Iterator<Item = ConstId> {
        let written =
            (0..self.constants().len() as u32).map(ConstId).filter(|&id| self.is_written(id));
        let newest: Vec<_> =
            written.rev().take(self.written_count().saturating_sub(known)).collect();
        newest.into_iter().rev()
    }
}

impl Store<'_> {
    /// A type as search reads it: its binders, and the atomic goal or head under them. That is
    /// still a Π if it stands for a defined family, which [`Store::atom`] folds.
    pub(crate) fn formula(&self, formula: Term) -> (Vec<Binder>, Term) {
        let (mut binders, target) = self.telescope(formula);
        let hidden = self.head_family(target).and_then(|id| self.signature.concluded_binders(id));
        let Some(shown) = hidden.and_then(|count| binders.len().checked_sub(count)) else {
            return (binders, target);
        };
        binders.truncate(shown);
        let inside = |rest, _| if let Node::Pi(_, body) = self.node(rest) { body } else { rest };
        (binders, (0..shown).fold(formula, inside))
    }

    /// How many [formulas](Self::formula) a type has, itself and those of its binders at any depth.
    pub(crate) fn count_formulas(&self, formula: Term, memo: &mut Memo<Term, u64>) -> u64 {
        if !matches!(self.node(formula), Node::Pi(..)) {
            return 1;
        }
        memo.cached(formula, 0, |memo| {
            let domains = self.formula(formula).0.into_iter().map(|binder| binder.domain);
            deeper(|| {
                domains.fold(1, |sum: u64, it| sum.saturating_add(self.count_formulas(it, memo)))
            })
        })
    }

    /// The family and the arguments of what [`Store::formula`] leaves under the binders.
    pub(crate) fn atom(&mut self, atom: Term) -> (ConstId, Arguments) {
        let (hidden, target) = self.telescope(atom);
        let Node::App(Head::Const(head), spine) = self.node(target) else {
            unreachable!("a type ends in a family")
        };
        let mut arguments = self.arguments(spine);
        if hidden.is_empty() {
            return (head, arguments);
        }
        let family = ConstId(head.0 + 1);
        arguments.truncate(self.telescope(self.signature.constant(family).classifier).0.len());
        // The arguments mention no hidden binder, so any value will do for those.
        let values = vec![self.app(Head::Const(head), &[]); hidden.len()];
        arguments.iter_mut().for_each(|argument| *argument = self.instantiate(*argument, &values));
        (family, arguments)
    }

    /// A type that was under a Π. If that was one of the Πs that a defined family stands for, what
    /// is left is no instance of the family, and gives up its conclusion.
    #[inline]
    pub(crate) fn past_binder(&mut self, mut classifier: Term) -> Term {
        while !self.signature.conclusions.is_empty()
            && let Some(family) = self.head_family(classifier)
            && let Some(hidden) = self.signature.concluded_binders(family)
            && let (binders, target) = self.telescope(classifier)
            && hidden > binders.len()
            && let Some(unfolded) = self.unfold(target)
        {
            classifier = binders.iter().rfold(unfolded, |body, &binder| self.pi(binder, body));
        }
        classifier
    }

    /// The kind and the value of the conclusion `id`, and its family's `value` in terms of it.
    fn split_off_conclusion(&mut self, value: Term, id: ConstId) -> [Term; 3] {
        let (mut binders, mut body) = (Vec::new(), value);
        while let Node::Lam(binder, inner) = self.node(body) {
            binders.push((binder, true));
            body = inner;
        }
        let arity = binders.len();
        let (hidden, target) = self.telescope(body);
        binders.extend(hidden.into_iter().zip(self.used_binders(body)));

        let mut arguments = Arguments::new();
        for (&(binder, is_used), index) in binders.iter().zip((0..binders.len() as u32).rev()) {
            if is_used {
                let domain = self.shift(binder.domain, index + 1);
                arguments.push(self.eta_expand(Head::Bound(index), &[], domain));
            }
        }
        let nothing = self.type_kind();
        let (mut kind, mut own) = (nothing, target);
        let mut marked = self.app(Head::Const(id), &arguments);
        for (position, &(binder, is_used)) in binders.iter().enumerate().rev() {
            marked =
                if position < arity { self.lam(binder, marked) } else { self.pi(binder, marked) };
            (kind, own) = if is_used {
                (self.pi(binder, kind), self.lam(binder, own))
            } else {
                (self.instantiate(kind, &[nothing]), self.instantiate(own, &[nothing]))
            };
        }
        [kind, own, marked]
    }
}
