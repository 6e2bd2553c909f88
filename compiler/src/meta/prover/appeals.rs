//! Appeals to a lemma or to the induction hypothesis, and the two ways to use one.
//!
//! Filling uses an appeal *backward*, through a Skolem function for each of its outputs. To split
//! an output it must be used *forward* first, on inputs that are found among the facts.

use super::case::Case;
use super::fill::{Constructors, Filler, Rule};
use super::{Prover, Theorem};
use crate::hash::Map;
use crate::lf::{Arguments, Binder, Head, Node, Term};
use crate::meta::theory::Block;
use crate::stack::deeper;
use crate::syntax::ast::Mode;
use crate::unify::Sort;

/// The greatest height of an input that is found for a forward use.
const INPUT_HEIGHT: u32 = 3;
/// The effort to find the inputs of one appeal.
const INPUT_EFFORT: u64 = 1 << 9;
/// How often one appeal is used forward in one round.
const USES_PER_ROUND: usize = 3;

/// A premise with some of its inputs yet to be chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Appeal {
    /// `{I:A}.. {O:B}.. premise`
    form: Term,
    inputs: usize,
    outputs: usize,
    pub(super) is_inductive: bool,
}

/// A theorem applied to new variables, under new instances of some blocks.
pub(super) struct Call {
    /// The parameters of the blocks.
    pub(super) context: Vec<Binder>,
    pub(super) variables: Vec<u32>,
    /// The variables as terms under the context.
    pub(super) arguments: Arguments,
}

/// For each Skolem function, its appeal and the position of its output.
pub(super) type Skolems = Map<u32, (Appeal, usize)>;

impl Prover<'_> {
    /// The appeals to a lemma: in the context as it is, and under each of the lemma's blocks.
    pub(super) fn appeals_to(&mut self, lemma: &Theorem) -> Vec<Appeal> {
        let contexts = [vec![]].into_iter().chain(lemma.world.iter().map(|it| vec![&**it]));
        let appeal = |blocks: Vec<&Block>| {
            let mark = self.unifier.mark();
            let call = self.call(lemma, &blocks);
            let appeal = self.appeal(lemma, &call, mark.first_variable(), false);
            self.unifier.undo(mark);
            appeal
        };
        contexts.map(appeal).collect()
    }

    pub(super) fn call(&mut self, theorem: &Theorem, blocks: &[&Block]) -> Call {
        let Self { unifier, grammar, snapshot, .. } = self;
        let mut context = Vec::new();
        for block in blocks {
            let (_, parameters) = unifier.instantiate_first(block.context, block.some as usize);
            context.extend(unifier.store.telescope(parameters).0);
        }
        let (locals, mut variables) = (unifier.locals_of(context), Vec::new());
        let kind = snapshot.signature.constant(theorem.family).classifier;
        let (arguments, _) = unifier.instantiate_with(kind, |unifier, domain| {
            let argument = unifier.raised(grammar, &locals, domain);
            variables.push(unifier.count() - 1);
            argument
        });
        Call { context: locals.binders, variables, arguments }
    }

    /// Closes a call over its variables, which are those from `first` on.
    pub(super) fn appeal(
        &mut self,
        theorem: &Theorem,
        call: &Call,
        first: u32,
        is_inductive: bool,
    ) -> Appeal {
        let store = &mut self.unifier.store;
        let atom = store.app(Head::Const(theorem.family), &call.arguments);
        let premise = call.context.iter().rfold(atom, |body, &binder| store.pi(binder, body));
        let outputs = theorem.those(Mode::Output, &call.variables);
        let mut inputs = self.unifier.dependencies(&[premise]);
        inputs.retain(|it| *it >= first && !outputs.contains(it));
        let form = self.unifier.generalize(&[&inputs[..], &outputs].concat(), premise);
        Appeal { form, inputs: inputs.len(), outputs: outputs.len(), is_inductive }
    }

    /// Makes an appeal a premise of the case, unless it has been made, and gives its outputs.
    fn make(&mut self, case: &mut Case, appeal: Appeal, inputs: &[Term]) -> Vec<Term> {
        let unifier = &mut self.unifier;
        let body = unifier.store.under_binders(appeal.form, appeal.inputs);
        let closed = unifier.store.instantiate(body, inputs);
        if let Some(made) = case.appeals.iter().find(|it| unifier.are_equal(it.0, closed)) {
            return made.1.clone();
        }
        let depths = unifier.dependencies(inputs).into_iter().map(|it| case.depth(it));
        let (depth, first) =
            (depths.max().unwrap_or(0) + u32::from(!appeal.is_inductive), unifier.count());
        let (outputs, premise) = unifier.instantiate_first(closed, appeal.outputs);
        case.depths.extend((first..unifier.count()).map(|it| (it, depth)));
        case.premises.push(premise);
        case.appeals.push((closed, outputs.to_vec()));
        outputs.to_vec()
    }

    /// Uses an appeal forward wherever that gives a new fact, and tells whether it did.
    pub(super) fn use_forward(&mut self, case: &mut Case, appeal: Appeal) -> bool {
        let (facts, mut found) = (self.facts(case), Vec::new());
        let constructors =
            if appeal.is_inductive { Constructors::InPremises } else { Constructors::Nowhere };
        self.with_known_fixed(|this| {
            let first = this.unifier.count();
            let (inputs, closed) = this.unifier.instantiate_first(appeal.form, appeal.inputs);
            let variables = Vec::from_iter(first..this.unifier.count());
            let mut seen = Vec::from_iter(case.appeals.iter().map(|it| it.0));
            this.within(INPUT_EFFORT, |this| {
                Filler::new(this, &facts, constructors).fill(
                    &variables,
                    INPUT_HEIGHT,
                    &mut |filler| {
                        let unifier = &mut filler.prover.unifier;
                        let closed = unifier.resolve(closed);
                        let (outputs, _) = unifier.store.telescope(closed);
                        let mut is_fact = |it: &Binder| {
                            !unifier.store.indices(it.domain).is_empty()
                                && facts
                                    .iter()
                                    .any(|fact| unifier.are_equal(fact.classifier, it.domain))
                        };
                        if !outputs[..appeal.outputs].iter().all(&mut is_fact)
                            && !seen.iter().any(|&it| unifier.are_equal(it, closed))
                        {
                            seen.push(closed);
                            found
                                .push(Vec::from_iter(inputs.iter().map(|&it| unifier.resolve(it))));
                        }
                        // Other inputs for the same subterm seldom tell more.
                        found.len() >= if appeal.is_inductive { 1 } else { USES_PER_ROUND }
                    },
                )
            })
        });
        found.iter().for_each(|inputs| _ = self.make(case, appeal, inputs));
        !found.is_empty()
    }

    /// Runs a job in which no variable that there is can be solved, and undoes all that it did.
    pub(super) fn with_known_fixed<R>(&mut self, job: impl FnOnce(&mut Self) -> R) -> R {
        let start = self.unifier.save();
        let outer = self.unifier.fix_variables_below(self.unifier.count());
        let result = job(self);
        self.unifier.restore(start);
        self.unifier.fix_variables_below(outer);
        result
    }

    /// Declares the Skolem functions of some appeals, and gives them as rules.
    pub(super) fn skolemize(&mut self, appeals: &[Appeal]) -> (Skolems, Vec<Rule>) {
        let (mut skolems, mut rules, unifier) = (Skolems::default(), Vec::new(), &mut self.unifier);
        for &appeal in appeals {
            let form = unifier.resolve(appeal.form);
            let (binders, _) = unifier.store.telescope(form);
            let (inputs, outputs) = binders.split_at(appeal.inputs);
            let mut values = unifier.store.variables_of(inputs);
            for (position, output) in outputs[..appeal.outputs].iter().enumerate() {
                let domain = unifier.store.instantiate(output.domain, &values);
                let classifier =
                    inputs.iter().rfold(domain, |body, &it| unifier.store.pi(it, body));
                let variable = unifier.declare(Sort::Rigid, classifier);
                let head = Head::Free(variable);
                values.push(unifier.store.eta_expand(head, &values[..appeal.inputs], domain));
                skolems.insert(variable, (appeal, position));
                rules.push(Rule { head, classifier, inputs: appeal.inputs });
            }
        }
        (skolems, rules)
    }

    /// Replaces each use of a Skolem function in a resolved term by the output of a premise.
    pub(super) fn unskolemize(
        &mut self,
        case: &mut Case,
        skolems: &Skolems,
        term: Term,
        done: &mut Map<Term, Term>,
    ) -> Term {
        if let Some(&result) =
            done.get(&term).or((!self.unifier.store.has_free(term)).then_some(&term))
        {
            return result;
        }
        let mut inside =
            |this: &mut Self, term| deeper(|| this.unskolemize(case, skolems, term, done));
        let result = match self.unifier.store.node(term) {
            Node::Type => term,
            node @ (Node::Pi(binder, body) | Node::Lam(binder, body)) => {
                let binder = Binder { domain: inside(self, binder.domain), ..binder };
                let (body, store) = (inside(self, body), &mut self.unifier.store);
                if matches!(node, Node::Pi(..)) {
                    store.pi(binder, body)
                } else {
                    store.lam(binder, body)
                }
            }
            Node::App(head, spine) => {
                let arguments = self.unifier.store.arguments(spine).into_iter();
                let arguments: Arguments = arguments.map(|it| inside(self, it)).collect();
                match head {
                    Head::Free(variable)
                        if let Some(&(appeal, position)) = skolems.get(&variable) =>
                    {
                        let Some((inputs, rest)) = arguments.split_at_checked(appeal.inputs) else {
                            return term;
                        };
                        let output = self.make(case, appeal, inputs)[position];
                        self.unifier.store.apply(output, rest)
                    }
                    _ => self.unifier.store.app(head, &arguments),
                }
            }
        };
        done.insert(term, result);
        result
    }
}
