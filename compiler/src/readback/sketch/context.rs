//! What the source says about the hypotheses of the goals on a search's path.

use std::rc::Rc;

use lfvm_bytecode_format::answer::Rule;

use super::names::Names;
use crate::lf::{Binder, ConstId, Goal, Polarity, Store, Term};

/// A Π around a formula, in its clause or query.
#[derive(Clone, Copy)]
pub(super) struct Enclosing {
    pub(super) binder: Binder,
    /// The parameter that it introduced, if it is one of a premise's.
    pub(super) parameter: Option<u32>,
}

/// A part of a clause or query, as it was declared.
#[derive(Clone)]
pub(super) struct Formula {
    pub(super) term: Term,
    /// The first `depth` of these are around it, outermost first.
    telescope: Rc<[Enclosing]>,
    depth: usize,
    pub(super) is_in_query: bool,
}

impl Formula {
    fn closed(term: Term, is_in_query: bool) -> Self {
        Self { term, telescope: Rc::new([]), depth: 0, is_in_query }
    }

    pub(super) fn enclosing(&self) -> &[Enclosing] {
        &self.telescope[..self.depth]
    }

    /// The domain of each binder, and whether the binder is a variable. The variables become the
    /// parameters from `first_parameter` on, if that is given.
    fn parts(&self, store: &Store, mut first_parameter: Option<u32>) -> Vec<(Binder, Self, bool)> {
        let (binders, _) = store.formula(self.term);
        let mut telescope = self.enclosing().to_vec();
        let are_variables = store.variable_binders(self.term, self.is_in_query);
        for (&binder, &is_variable) in binders.iter().zip(&are_variables) {
            let parameter = first_parameter.filter(|_| is_variable);
            first_parameter = first_parameter.map(|next| next + u32::from(is_variable));
            telescope.push(Enclosing { binder, parameter });
        }
        let telescope: Rc<[Enclosing]> = telescope.into();
        let part = |((binder, is_variable), depth): ((Binder, bool), usize)| {
            let telescope = Rc::clone(&telescope);
            (binder, Self { term: binder.domain, telescope, depth, ..*self }, is_variable)
        };
        binders.into_iter().zip(are_variables).zip(self.depth..).map(part).collect()
    }

    /// The premises or assumptions among its [parts](Self::parts), [stacked](Store::stack).
    fn premises(
        &self,
        store: &Store,
        parts: Vec<(Binder, Self, bool)>,
        polarity: Polarity,
    ) -> Vec<Self> {
        let premises = parts.into_iter().filter(|it| store.is_premise(it.0, it.2, polarity));
        let mut premises = Vec::from_iter(premises.map(|it| it.1));
        store.stack(self.term, self.is_in_query, polarity, &mut premises);
        premises
    }
}

pub(super) struct Parameter {
    pub(super) name: String,
    pub(super) domain: Formula,
}

/// The parameters and assumptions of the goal at the end of a path, numbered as the machine numbers
/// them, and the names that its variables have been given.
pub struct GoalContext {
    pub(super) parameters: Vec<Parameter>,
    pub(super) assumptions: Vec<Formula>,
    pub(super) names: Names,
    /// How many parameters and assumptions there were before each goal of the path.
    marks: Vec<(usize, usize)>,
}

impl GoalContext {
    /// The variables of `goal` have the machine's ids from `first_variable` on.
    pub fn new(goal: &Goal, first_variable: u32) -> Self {
        let (parameters, assumptions, marks) = Default::default();
        Self { parameters, assumptions, names: Names::new(goal, first_variable), marks }
    }

    /// Extends the path by the query's own goal.
    pub fn enter_query(&mut self, store: &Store, goal: &Goal) {
        self.enter(store, Some(Formula::closed(goal.formula, true)));
    }

    /// Extends the path by a premise of `rule`, counted from 0 in the order that they run.
    pub fn enter_premise(&mut self, store: &Store, rule: Rule, premise: u32) {
        let clause = match rule {
            Rule::Constant(id) => {
                Some(Formula::closed(store.signature.constant(ConstId(id)).classifier, false))
            }
            Rule::Assumption(position) => self.assumptions.get(position as usize).cloned(),
        };
        let premises = clause
            .into_iter()
            .flat_map(|it| it.premises(store, it.parts(store, None), Polarity::Rule));
        self.enter(store, premises.rev().nth(premise as usize));
    }

    /// There is no formula only if the code does not match the signature.
    fn enter(&mut self, store: &Store, formula: Option<Formula>) {
        let level = self.parameters.len();
        self.marks.push((level, self.assumptions.len()));
        let Some(formula) = formula else { return };
        let parts = formula.parts(store, Some(level as u32));
        for (binder, domain, _) in parts.iter().filter(|it| it.2).cloned() {
            let name = self.names.add_parameter(store, binder, self.parameters.len() as u32);
            self.parameters.push(Parameter { name, domain });
        }
        self.assumptions.append(&mut formula.premises(store, parts, Polarity::Goal));
    }

    /// Shortens the path by one goal.
    pub fn leave(&mut self) {
        let (parameters, assumptions) = self.marks.pop().unwrap_or_default();
        self.parameters.drain(parameters..).for_each(|it| self.names.release(&it.name));
        self.assumptions.truncate(assumptions);
    }

    /// Gives the names of the query's variables to the unbound variables that they now are.
    pub fn locate_query(&mut self, representative: impl Fn(u32) -> Option<u32>) {
        self.names.locate_query(representative);
    }

    /// Passes on the names of variables that the machine has replaced by new ones.
    pub fn follow_replacements(&mut self, replacement_of: impl Fn(u32) -> Option<u32>) {
        self.names.follow_replacements(replacement_of);
    }

    /// Notes that no id stands for the variable that it did, not even those of the query's.
    pub fn forget_all_variables(&mut self) {
        self.names.forget_query();
        self.names.forget_variables(0);
    }

    /// Notes that the ids from `first` on no longer stand for the variables that they did.
    pub fn forget_variables(&mut self, first: u32) {
        self.names.forget_variables(first);
    }
}
