//! Filling: a search for objects of given types, by iterative deepening on their height.
//!
//! Unlike the search for [inhabitants](crate::meta::inhabitation), which the checks trust, this one
//! lets equations wait, as a derivation by a rule like `∀`-elimination needs.

use smallvec::SmallVec;

use super::Prover;
use crate::hash::Map;
use crate::lf::{Arguments, ConstId, Head, Node, Term};
use crate::source::Span;
use crate::stack::deeper;
use crate::unify::{Grammar, Heads, Locals, Purpose, Sort};

/// The most rules in one object whose parts depend on each other. Each is a frame of the stack.
const MOST_RULES: u32 = 1 << 12;

/// What may stand at the head of an object.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub(super) head: Head,
    pub(super) classifier: Term,
    /// How many of its first arguments are the inputs of an appeal. Those see no local parameter.
    pub(super) inputs: usize,
}

/// Where constructors may be used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Constructors {
    Anywhere,
    /// But not for a variable that unification leaves open, for which they would be a guess.
    InPremises,
    Nowhere,
}

/// What to do with a solution. Unless it accepts that, the search goes on.
pub(super) type Then<'a, 'p, 't> = &'a mut dyn FnMut(&mut Filler<'p, 't>) -> bool;

pub(super) struct Filler<'p, 't> {
    pub(super) prover: &'p mut Prover<'t>,
    /// Those besides local parameters and constructors, by family.
    rules: Map<ConstId, Vec<Rule>>,
    constructors: Constructors,
    /// For each type of a rule, which of its binders are premises.
    premises: Map<Term, SmallVec<[bool; 16]>>,
    /// For a type without unknowns, the greatest height at which it is known to have no object.
    failures: Map<Term, u32>,
    /// Whether a greater height might find more.
    is_cut_short: bool,
    /// How many rules can be backtracked to.
    open_rules: u32,
}

impl<'p, 't> Filler<'p, 't> {
    pub(super) fn new(
        prover: &'p mut Prover<'t>,
        given: &[Rule],
        constructors: Constructors,
    ) -> Self {
        let mut rules = Map::<_, Vec<_>>::default();
        for &rule in given {
            let family = prover.unifier.store.target_family(rule.classifier);
            family.into_iter().for_each(|it| rules.entry(it).or_default().push(rule));
        }
        let (premises, failures) = Default::default();
        Self { prover, rules, constructors, premises, failures, is_cut_short: false, open_rules: 0 }
    }

    /// Solves the variables, each of which comes after those in its type. After a failure nothing
    /// is assigned.
    pub(super) fn fill(&mut self, variables: &[u32], height: u32, then: Then<'_, 'p, 't>) -> bool {
        let unifier = &mut self.prover.unifier;
        let types = Vec::from_iter(variables.iter().map(|&it| unifier.classifier(it)));
        let mentioned = unifier.dependencies(&types);
        let holes = Vec::from_iter(variables.iter().copied().filter(|it| !mentioned.contains(it)));
        let terms = self.prover.terms(variables);
        self.deepen(height, |this, height| {
            this.fill_each(&holes, height, &mut |this| this.fill_rest(&terms, height, then))
        })
    }

    fn deepen(&mut self, most: u32, mut job: impl FnMut(&mut Self, u32) -> bool) -> bool {
        for height in 1..=most {
            self.is_cut_short = false;
            if job(self, height) {
                return true;
            }
            if !self.is_cut_short || self.prover.is_spent() {
                break;
            }
        }
        false
    }

    /// Takes the last hole first, as search does, unless its type says nothing yet.
    fn fill_each(&mut self, holes: &[u32], height: u32, then: Then<'_, 'p, 't>) -> bool {
        let Some(last) = holes.len().checked_sub(1) else { return then(self) };
        let best = (0..=last).rfind(|&it| last == 0 || !self.is_vague(holes[it])).unwrap_or(last);
        let mut others = SmallVec::<[u32; 8]>::from_slice(holes);
        let hole = others.remove(best);
        deeper(|| self.fill_one(hole, height, &mut |this| this.fill_each(&others, height, then)))
    }

    /// Whether all the indices of a hole's type are unknown.
    fn is_vague(&mut self, hole: u32) -> bool {
        let unifier = &mut self.prover.unifier;
        let classifier = unifier.classifier(hole);
        Arguments::from_slice(unifier.store.indices(classifier)).into_iter().all(|index| {
            let body = unifier.head_normal(unifier.store.body(index));
            matches!(unifier.store.node(body), Node::App(Head::Free(it), _) if unifier.is_flexible(it))
        })
    }

    /// Solves the unknowns that are left in some terms. No equation may wait in the end.
    fn fill_rest(&mut self, terms: &[Term], height: u32, then: Then<'_, 'p, 't>) -> bool {
        let unifier = &mut self.prover.unifier;
        let mut open = unifier.dependencies(terms);
        open.retain(|&it| unifier.is_flexible(it));
        if open.is_empty() {
            return unifier.constraints().is_empty() && then(self);
        }
        let outer = self.constructors;
        let inner = if outer == Constructors::Anywhere { outer } else { Constructors::Nowhere };
        self.constructors = inner;
        let is_filled = self.fill_in_turn(&open, height, &mut |this| {
            this.fill_rest(terms, height - 1, &mut |this| {
                this.constructors = outer;
                let is_accepted = then(this);
                this.constructors = inner;
                is_accepted
            })
        });
        self.constructors = outer;
        is_filled
    }

    /// The last is taken first: its type may mention the others, and settle them too.
    fn fill_in_turn(&mut self, holes: &[u32], height: u32, then: Then<'_, 'p, 't>) -> bool {
        let Some((&hole, others)) = holes.split_last() else { return then(self) };
        self.is_cut_short |= height == 0;
        height > 0
            && deeper(|| {
                self.fill_one(hole, height, &mut |this| this.fill_in_turn(others, height, then))
            })
    }

    fn fill_one(&mut self, hole: u32, height: u32, then: Then<'_, 'p, 't>) -> bool {
        let unifier = &mut self.prover.unifier;
        if unifier.is_solved(hole) {
            return then(self);
        }
        if height == 0 {
            self.is_cut_short = true;
            return false;
        }
        let classifier = unifier.classifier(hole);
        let classifier = unifier.resolve(classifier);
        let is_apart = self.constructors == Constructors::Anywhere
            && unifier.constraints().is_empty()
            && !unifier
                .store
                .free_variables([classifier])
                .iter()
                .any(|&it| unifier.is_flexible(it));
        if !is_apart {
            return self.by_each_rule(hole, classifier, height, then);
        }
        // Nothing else depends on it, so one object is as good as another.
        let start = unifier.save();
        if !self.fill_apart(hole, classifier, height) {
            return false;
        }
        let is_accepted = then(self);
        if !is_accepted {
            self.prover.unifier.restore(start);
        }
        is_accepted
    }

    fn fill_apart(&mut self, hole: u32, classifier: Term, most: u32) -> bool {
        let (was_cut_short, term) = (self.is_cut_short, self.prover.unifier.head(hole));
        let mut failed = self.failures.get(&classifier).copied().unwrap_or(0);
        let mut is_filled = false;
        while failed < most && !is_filled && !self.prover.is_spent() {
            let height = failed + 1;
            self.is_cut_short = false;
            is_filled = self.by_each_rule(hole, classifier, height, &mut |this| {
                let term = this.prover.unifier.resolve(term);
                this.fill_rest(&[term], height - 1, &mut |_| true)
            });
            if !is_filled {
                failed = if self.is_cut_short { height } else { u32::MAX };
            }
        }
        self.failures.insert(classifier, failed);
        self.is_cut_short = was_cut_short || !is_filled && failed != u32::MAX;
        is_filled
    }

    fn by_each_rule(
        &mut self,
        hole: u32,
        classifier: Term,
        height: u32,
        then: Then<'_, 'p, 't>,
    ) -> bool {
        let Prover { unifier, grammar, .. } = &mut *self.prover;
        let Some(family) = unifier.store.target_family(classifier) else { return false };
        let (locals, target) = unifier.locals(classifier);
        let (store, signature) = (&mut unifier.store, grammar.snapshot.signature);
        let (target, mut rules) = (store.unfold_head(target), SmallVec::<[Rule; 16]>::new());
        for (binder, index) in locals.binders.iter().rev().zip(0..) {
            if store.target_family(binder.domain) == Some(family) {
                let classifier = store.shift(binder.domain, index + 1);
                rules.push(Rule { head: Head::Bound(index), classifier, inputs: 0 });
            }
        }
        let given = self.rules.get(&family).map_or(&[][..], Vec::as_slice);
        let (indices, is_builtin) =
            (Arguments::from_slice(store.indices(target)), signature.builtin(family).is_some());
        rules.extend(given.iter().copied().filter(|it| it.inputs == 0));
        if self.constructors != Constructors::Nowhere && !is_builtin {
            for id in grammar.constructors(unifier, family, &indices) {
                let classifier = signature.constant(id).classifier;
                if unifier.may_yield(classifier, target) {
                    rules.push(Rule { head: Head::Const(id), classifier, inputs: 0 });
                }
            }
        }
        rules.extend(given.iter().copied().filter(|it| it.inputs > 0));
        let subject = unifier.store.app(Head::Free(hole), &locals.terms);
        rules.into_iter().any(|rule| self.by_rule(rule, &locals, [subject, target], height, then))
            || is_builtin && self.by_evidence(hole, then)
    }

    /// A domain has no constructors, but some of its types evidently have an object.
    fn by_evidence(&mut self, hole: u32, then: Then<'_, 'p, 't>) -> bool {
        let Prover { unifier, grammar, .. } = &mut *self.prover;
        let start = unifier.save();
        let cases = unifier.split(grammar, Heads::Given(&[]), hole, Purpose::Inhabit);
        let case = cases.iter().flatten().next();
        case.inspect(|it| unifier.resume(it));
        let is_accepted = case.is_some() && then(self);
        if !is_accepted {
            self.prover.unifier.restore(start);
        }
        is_accepted
    }

    fn by_rule(
        &mut self,
        rule: Rule,
        locals: &Locals,
        [subject, target]: [Term; 2],
        height: u32,
        then: Then<'_, 'p, 't>,
    ) -> bool {
        self.prover.tries += 1;
        if self.prover.is_spent() || self.open_rules == MOST_RULES {
            return false;
        }
        self.open_rules += 1;
        let Prover { unifier, grammar, .. } = &mut *self.prover;
        let is_premise = self.premises.entry(rule.classifier).or_insert_with(|| {
            let used = unifier.store.used_binders(rule.classifier);
            used.into_iter().map(|is_used| !is_used).collect()
        });
        let (start, mut holes) = (unifier.save(), SmallVec::<[u32; 8]>::new());
        let mut position = 0;
        let (arguments, yielded) = unifier.instantiate_with(rule.classifier, |unifier, domain| {
            let is_input = position < rule.inputs;
            let is_hole =
                is_premise[position] || is_input && !unifier.store.indices(domain).is_empty();
            let argument = if is_input {
                let variable = unifier.declare(Sort::Unknown, domain);
                unifier.term(variable)
            } else {
                unifier.raised(grammar, locals, domain)
            };
            holes.extend(is_hole.then(|| unifier.count() - 1));
            position += 1;
            argument
        });
        let object = unifier.store.app(rule.head, &arguments);
        let mut equations = [(yielded, target), (subject, object)].into_iter();
        let is_accepted = equations.all(|it| unifier.equate(it.0, it.1, Span::default()).is_ok())
            && self.fill_each(&holes, height - 1, then);
        self.open_rules -= 1;
        if !is_accepted {
            self.prover.unifier.restore(start);
        }
        is_accepted
    }
}
