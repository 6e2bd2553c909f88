//! The induction hypotheses of a case: the theorems of the group, at arguments that are smaller.

use super::appeals::{Appeal, Call};
use super::case::Case;
use super::{Prover, Theorem};
use crate::hash::Set;
use crate::lf::{Arguments, Binder, Head, Node, Term};
use crate::meta::theory::{Block, Order};
use crate::stack::deeper;
use crate::unify::{Grammar, Locals, Unification};

/// The most subterms of one argument to look at, and the most ways to be smaller to consider.
const MOST: usize = 1 << 7;

/// A term that is no larger than an argument, closed over the binders that it stood under.
#[derive(Clone, Copy)]
struct Part {
    term: Term,
    classifier: Term,
}

/// Terms for some of the arguments of a call, by position.
type Choice = Vec<(u32, Part)>;

/// The ways for a call to be smaller than the case in an order, and the way to be as large.
struct Descents {
    smaller: Vec<Choice>,
    same: Choice,
}

impl Prover<'_> {
    pub(super) fn hypotheses(&mut self, case: &Case) -> Vec<Appeal> {
        let (mut appeals, world) = (Vec::new(), self.world().clone());
        let mut contexts: Vec<Vec<&Block>> = vec![vec![]];
        contexts.extend(world.iter().map(|it| vec![&**it]));
        contexts.extend(
            world.iter().flat_map(|one| world.iter().map(|it| vec![&**one, it])).take(MOST),
        );
        for (position, (theorem, order)) in self.group.clone().into_iter().enumerate() {
            let Descents { mut smaller, same } =
                self.descents(&theorem, &order, &mut case.measure.iter().copied());
            smaller.extend((position < case.theorem).then_some(same));
            for choice in smaller {
                let binders =
                    choice.iter().map(|it| self.unifier.store.telescope(it.1.classifier).0.len());
                let most_blocks = binders.max().unwrap_or(0);
                for blocks in contexts.iter().filter(|it| it.len() <= most_blocks) {
                    self.with_known_fixed(|this| {
                        this.hypotheses_under(&theorem, blocks, &choice, &mut appeals)
                    });
                }
            }
        }
        appeals
    }

    /// `measure` has the case's argument for each position in the order.
    fn descents(
        &mut self,
        callee: &Theorem,
        order: &Order,
        measure: &mut impl Iterator<Item = u32>,
    ) -> Descents {
        let mut whole = Descents { smaller: Vec::new(), same: Vec::new() };
        match order {
            &Order::Argument(position) => {
                let Some(variable) = measure.next() else { return whole };
                let [term, classifier] =
                    [self.unifier.term(variable), self.unifier.classifier(variable)]
                        .map(|it| self.unifier.resolve(it));
                let mut parts = Vec::new();
                self.parts(term, &mut Vec::new(), &mut parts, &mut Set::default());
                let store = &self.unifier.store;
                let (binders, _) =
                    store.telescope(store.signature.constant(callee.family).classifier);
                let family = store.target_family(binders[position as usize].domain);
                parts.retain(|it| store.target_family(it.classifier) == family);
                whole.smaller = parts.into_iter().map(|part| vec![(position, part)]).collect();
                whole.same.push((position, Part { term, classifier }));
            }
            Order::Lexicographic(orders) | Order::Simultaneous(orders) => {
                for part in orders {
                    let Descents { smaller, same } = self.descents(callee, part, measure);
                    if matches!(order, Order::Simultaneous(_)) {
                        let no_larger = || [&same].into_iter().chain(&smaller);
                        let both = |first: &Choice| {
                            no_larger().map(|it| [&first[..], it].concat()).collect::<Vec<_>>()
                        };
                        whole.smaller = whole.smaller.iter().flat_map(both).take(MOST).collect();
                    }
                    whole.smaller.extend(smaller.iter().map(|it| [&whole.same[..], it].concat()));
                    whole.same.extend(same);
                }
            }
        }
        whole
    }

    /// Finds the strict subterms of a resolved term under `context`.
    fn parts(
        &mut self,
        term: Term,
        context: &mut Vec<Binder>,
        parts: &mut Vec<Part>,
        seen: &mut Set<Term>,
    ) {
        let store = &mut self.unifier.store;
        let (head, spine) = match store.node(term) {
            Node::App(head, spine) if parts.len() < MOST && !store.is_exhausted() => (head, spine),
            Node::Lam(binder, body) => {
                context.push(binder);
                deeper(|| self.parts(body, context, parts, seen));
                context.pop();
                return;
            }
            _ => return,
        };
        let classifier = match head {
            Head::Const(id) if store.signature.builtin(id).is_none() => {
                store.signature.constant(id).classifier
            }
            Head::Bound(index) => {
                store.shift(context[context.len() - 1 - index as usize].domain, index + 1)
            }
            Head::Free(it) if self.unifier.instance(it).is_some() => self.unifier.classifier(it),
            _ => return,
        };
        let (arguments, (binders, _)) =
            (self.unifier.store.arguments(spine), self.unifier.store.telescope(classifier));
        for (position, (&argument, binder)) in arguments.iter().zip(binders).enumerate().rev() {
            let store = &mut self.unifier.store;
            let classifier = store.instantiate(binder.domain, &arguments[..position]);
            let part =
                context.iter().rfold(Part { term: argument, classifier }, |part, &binder| {
                    let Part { term, classifier } = part;
                    if store.mentions(term, 0) || store.mentions(classifier, 0) {
                        return Part {
                            term: store.lam(binder, term),
                            classifier: store.pi(binder, classifier),
                        };
                    }
                    let [term, classifier] =
                        [term, classifier].map(|it| store.instantiate(it, &[binder.domain]));
                    Part { term, classifier }
                });
            if seen.insert(part.term) {
                parts.push(part);
                deeper(|| self.parts(argument, context, parts, seen));
            }
        }
    }

    /// Adds the appeals with these arguments that need each of the blocks.
    fn hypotheses_under(
        &mut self,
        theorem: &Theorem,
        blocks: &[&Block],
        choice: &[(u32, Part)],
        appeals: &mut Vec<Appeal>,
    ) {
        let first = self.unifier.count();
        let call = self.call(theorem, blocks);
        self.pass(&call, choice, blocks.is_empty(), &mut |this| {
            let passed = Vec::from_iter(
                choice.iter().map(|it| this.unifier.resolve(call.arguments[it.0 as usize])),
            );
            let mut indices = 0..call.context.len() as u32;
            let is_needed = |block: &&Block| {
                let own = indices.by_ref().take(block.assumptions().count());
                own.filter(|&index| passed.iter().any(|&it| this.unifier.store.mentions(it, index)))
                    .count()
                    > 0
            };
            if blocks.iter().rev().all(is_needed) {
                let appeal = this.appeal(theorem, &call, first, true);
                appeals.extend((!appeals.contains(&appeal)).then_some(appeal));
            }
        });
    }

    /// Makes each part an argument of the call, in each way that keeps its size.
    fn pass(
        &mut self,
        call: &Call,
        choice: &[(u32, Part)],
        takes_terms: bool,
        then: &mut dyn FnMut(&mut Self),
    ) {
        let Some((&(position, part), rest)) = choice.split_first() else { return then(self) };
        let variable = call.variables[position as usize];
        let classifier = self.unifier.classifier(variable);
        let (locals, target) = self.unifier.locals(classifier);
        let subject = self.unifier.store.app(Head::Free(variable), &locals.terms);
        self.apply(
            part,
            &locals,
            takes_terms,
            &mut Arguments::new(),
            &mut |this, object, yielded| {
                let mark = this.unifier.mark();
                if this.unifier.unify(&[(yielded, target), (subject, object)])
                    == Unification::Solved
                {
                    this.pass(call, rest, takes_terms, then);
                }
                this.unifier.undo(mark);
            },
        );
    }

    /// Applies a part to local parameters, or to any term where that adds nothing to its size.
    /// `then` is given the application and its type.
    fn apply(
        &mut self,
        part: Part,
        locals: &Locals,
        takes_terms: bool,
        arguments: &mut Arguments,
        then: &mut dyn FnMut(&mut Self, Term, Term),
    ) {
        let store = &mut self.unifier.store;
        let rest = store.under_binders(part.classifier, arguments.len());
        let Node::Pi(binder, _) = store.node(rest) else {
            let (object, yielded) =
                (store.apply(part.term, arguments), store.instantiate(rest, arguments));
            return then(self, object, yielded);
        };
        let domain = store.instantiate(binder.domain, arguments);
        let families = store.target_family(part.classifier).zip(store.target_family(domain));
        let is_free = takes_terms && families.is_some_and(|it| !self.grammar.is_below(it.0, it.1));
        let indices = (0..locals.binders.len()).filter(|_| !is_free).map(Some);
        for index in indices.chain(is_free.then_some(None)) {
            self.tries += 1;
            let mark = self.unifier.mark();
            let argument = match index.map(|it| (locals.binders.len() - 1 - it, it as u32)) {
                _ if self.is_spent() => None,
                None => Some(self.unifier.raised(&self.grammar, locals, domain)),
                Some((level, index)) => {
                    let own = self.unifier.store.shift(locals.binders[level].domain, index + 1);
                    (self.unifier.unify(&[(own, domain)]) == Unification::Solved)
                        .then(|| locals.terms[level])
                }
            };
            if let Some(argument) = argument {
                arguments.push(argument);
                deeper(|| self.apply(part, locals, takes_terms, arguments, then));
                arguments.pop();
            }
            self.unifier.undo(mark);
        }
    }
}
