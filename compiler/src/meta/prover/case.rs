//! One case of a proof: what is known in it, and what is wanted.

use super::Prover;
use super::fill::Rule;
use crate::hash::Map;
use crate::lf::{ConstId, Head, Node, Term};
use crate::syntax::ast::Mode::{Input, Output};
use crate::unify::{Assignments, Purpose};

/// Its terms are the unifier's, so a split refines them all.
#[derive(Clone)]
pub(super) struct Case {
    /// The theorem's place in the group.
    pub(super) theorem: usize,
    /// What its clause is to be called.
    pub(super) name: String,
    /// Those of the clause, whose family is the theorem or an auxiliary one.
    pub(super) inputs: Vec<Term>,
    /// The theorem's arguments that its order names, from left to right.
    pub(super) measure: Vec<u32>,
    /// The kind `{O:A}.. type` over the outputs.
    pub(super) goal: Term,
    /// Those of the clause, in the order that they run.
    pub(super) premises: Vec<Term>,
    /// Each appeal that has been made, as its premise closed over its outputs, and those outputs.
    pub(super) appeals: Vec<(Term, Vec<Term>)>,
    /// The variables that have been split by a constructor. They are still facts.
    pub(super) split: Vec<u32>,
    /// How many splits and appeals it took to come by a variable, if it took any.
    pub(super) depths: Map<u32, u32>,
}

impl Case {
    pub(super) fn depth(&self, variable: u32) -> u32 {
        self.depths.get(&variable).copied().unwrap_or(0)
    }
}

impl Prover<'_> {
    /// The case of a theorem at these arguments, of which the outputs are variables.
    pub(super) fn case(&mut self, theorem: usize, arguments: &[u32]) -> Case {
        let (statement, order) = self.group[theorem].clone();
        let end = self.unifier.store.type_kind();
        let mut measure = Vec::from_iter(order.arguments().map(|it| arguments[it as usize]));
        measure.reverse();
        Case {
            theorem,
            name: self.snapshot.signature.base_name(statement.family).to_owned(),
            inputs: self.terms(&statement.those(Input, arguments)),
            measure,
            goal: self.unifier.generalize(&statement.those(Output, arguments), end),
            premises: Vec::new(),
            appeals: Vec::new(),
            split: Vec::new(),
            depths: Map::default(),
        }
    }

    /// The variables that have values, each after those in its type.
    pub(super) fn known(&mut self, case: &Case) -> Vec<u32> {
        self.known_before(case, case.premises.len())
    }

    /// Those that have before the premise at this position runs.
    pub(super) fn known_before(&mut self, case: &Case, premise: usize) -> Vec<u32> {
        self.unifier.dependencies(&[&case.inputs, &case.premises[..premise]].concat())
    }

    /// The position of the premise that gives a variable its value, unless the head does.
    pub(super) fn origin(&mut self, case: &Case, variable: u32) -> Option<usize> {
        let is_known = |&count: &usize| self.known_before(case, count).contains(&variable);
        (0..=case.premises.len()).find(is_known)?.checked_sub(1)
    }

    /// The position of the first input that mentions a variable.
    pub(super) fn carrier(&mut self, case: &Case, variable: u32) -> Option<usize> {
        case.inputs.iter().position(|&it| self.unifier.dependencies(&[it]).contains(&variable))
    }

    /// Whether the case is about a parameter of the context.
    pub(super) fn has_parameter(&mut self, case: &Case) -> bool {
        self.known(case).into_iter().any(|it| self.unifier.instance(it).is_some())
    }

    pub(super) fn facts(&mut self, case: &Case) -> Vec<Rule> {
        let variables = case.split.iter().copied().chain(self.known(case));
        let rule = |variable| {
            let classifier = self.unifier.classifier(variable);
            let classifier = self.unifier.resolve(classifier);
            Rule { head: Head::Free(variable), classifier, inputs: 0 }
        };
        variables.map(rule).collect()
    }

    /// The cases of a variable, if they can be told. The caller undoes their variables.
    pub(super) fn cases(&mut self, variable: u32) -> Option<Vec<Assignments>> {
        self.tries += 1;
        let world = self.world().clone();
        let is_open = self.unifier.is_flexible(variable) && !self.unifier.is_solved(variable);
        let split =
            || self.snapshot.split(&mut self.unifier, &world, variable, Purpose::Match).ok();
        is_open.then(split).flatten()
    }

    /// Goes into one case of a variable, and gives its constructor if it has one.
    pub(super) fn enter(
        &mut self,
        case: &mut Case,
        variable: u32,
        assignments: &Assignments,
    ) -> Option<ConstId> {
        let (before, depth) = (self.known(case), case.depth(variable) + 1);
        self.unifier.resume(assignments);
        let term = self.unifier.term(variable);
        let (term, store) = (self.unifier.resolve(term), &self.unifier.store);
        let constructor = match store.node(store.body(term)) {
            Node::App(Head::Const(id), _) => Some(id),
            _ => None,
        };
        case.split.extend(constructor.and(Some(variable)));
        for new in self.known(case).into_iter().filter(|it| !before.contains(it)) {
            case.depths.insert(new, depth);
        }
        constructor
    }
}
