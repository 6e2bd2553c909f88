//! Higher-order pattern unification over typed terms, modulo definitions, with a trail.
//!
//! A variable is a [`Head::Free`] of closed type, and is always fully applied; one that arises under
//! binders takes them as arguments. Values are not substituted eagerly: `head_normal`
//! looks through them. Every assignment is forced by the equations, so a failure is a proof that
//! they have no solution. Matching is a mode of the same procedure, and case splitting sits on top.

mod domains;
mod equate;
mod index;
mod listing;
mod matching;
mod occurs;
mod pattern;
mod resolve;
mod scope;
mod split;
#[cfg(test)]
mod tests;

use self::equate::Problem;
pub(crate) use self::equate::{Constraint, Failure, Obstacle, Unification};
pub(crate) use self::index::PathIndex;
pub(crate) use self::matching::Match;
use self::occurs::Unknowns;
use self::scope::Parameter;
pub(crate) use self::scope::Scope;
pub(crate) use self::split::{Grammar, Heads, Locals, Purpose, Refusal};
use crate::lf::{Arguments, Binder, ConstId, Effort, Head, Name, Node, Signature, Store, Term};

/// The terms that most problems stay within. Room for them is made at once.
const ROOM: usize = 1 << 10;

/// `some {X:A}.. block {x:B}..`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    pub(crate) name: Name,
    /// How many of the context's binders, the first ones, are the `some` variables.
    pub(crate) some: u32,
    /// The closed, lasting kind `{X:A}.. {x:B}.. type`.
    pub(crate) context: Term,
}

/// One occurrence of a block in the context. Its `some` variables and then its parameters are
/// numbered from `first`. Two instances of a block may turn out to be the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Instance {
    pub(crate) block: Block,
    pub(crate) first: u32,
    pub(crate) end: u32,
}

impl Instance {
    pub(crate) fn some_variables(self) -> std::ops::Range<u32> {
        self.first..self.first + self.block.some
    }

    pub(crate) fn parameters(self) -> std::ops::Range<u32> {
        self.first + self.block.some..self.end
    }
}

/// What unification may do with a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    /// Solve it.
    Unknown,
    /// Solve it, but prefer to solve an unknown: the user has named this one.
    Named,
    /// Nothing: it stands for every term of its type. [`Unification::Impossible`] then means only
    /// that no unifier serves for all of those.
    Rigid,
    /// Identify it with its counterpart in another instance of its block.
    Parameter(Instance),
}

struct Variable {
    sort: Sort,
    /// Most variables are solved without their type being asked for, so it is closed on demand.
    /// Until then it is under this scope.
    scope: Scope,
    classifier: Term,
    /// Without its λs, which leaves a loose index for each argument. No variable is in its own
    /// value, even by way of others and in an argument that reduction would drop.
    value: Option<Term>,
    /// Set while its value is being worked out.
    is_busy: bool,
    /// The last walk that listed it.
    listed_in: u32,
}

/// What walks have found out about a term that has variables.
#[derive(Clone, Copy, Default)]
struct Note {
    is_published: bool,
    unknowns: Option<Unknowns>,
    listed_in: u32,
    /// The term with the values of that [generation](Unifier::generation) put in.
    resolved: Option<(u32, Term)>,
}

/// An entry of the trail.
enum Change {
    /// A variable, and the value that it had.
    Value(u32, Option<Term>),
    /// A term whose unknowns were noted.
    Unknowns(Term),
}

/// A state to return to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    variables: usize,
    trail: usize,
    solved: usize,
}

impl Mark {
    /// The number of the first variable that is made after it.
    pub(crate) fn first_variable(self) -> u32 {
        self.variables as u32
    }
}

/// Assignments that were taken back and can be made again.
pub(crate) struct Assignments(Vec<(u32, Term)>);

pub(crate) struct Unifier<'s> {
    pub(crate) store: Store<'s>,
    variables: Vec<Variable>,
    trail: Vec<Change>,
    /// The variables below this are rigid for the time being, whatever their sorts.
    fixed: u32,
    /// How many variables have a value.
    solved: usize,
    /// Changes whenever a value does.
    generation: u32,
    /// How many walks have listed variables.
    listings: u32,
    /// By scratch term.
    notes: Vec<Note>,
    /// By variable: whether it has ever been in a value. It outlasts the variable, as notes do.
    is_published: Vec<bool>,
    problem: Problem,
    /// The binders around the terms in hand, outermost first.
    context: Vec<Binder>,
    scope: Scope,
    parameters: Vec<Parameter>,
}

impl<'s> Unifier<'s> {
    /// A small DAG can stand for an enormous term, so the work is limited.
    pub(crate) fn new(signature: &'s Signature, limit: Effort) -> Self {
        Self::with_room(signature, limit, ROOM)
    }

    /// For a problem that is likely to stay within so many terms.
    pub(crate) fn with_room(signature: &'s Signature, limit: Effort, room: usize) -> Self {
        let room = room.min(ROOM);
        // So small a problem seldom has a variable.
        let unknowns = if room < ROOM { 0 } else { room / 8 };
        let (variables, trail) = (Vec::with_capacity(unknowns), Vec::with_capacity(unknowns));
        let (notes, is_published, problem) =
            (Vec::new(), Vec::with_capacity(unknowns), Problem::default());
        let (solved, generation, listings, context, scope, parameters) = Default::default();
        Self {
            store: Store::limited(signature, limit, room),
            variables,
            trail,
            fixed: 0,
            solved,
            generation,
            listings,
            notes,
            is_published,
            problem,
            context,
            scope,
            parameters,
        }
    }

    /// Once this holds, the terms that are built mean nothing, and no equation is decided.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.store.is_exhausted()
    }

    /// The number that the next variable gets.
    pub(crate) fn count(&self) -> u32 {
        self.variables.len() as u32
    }

    /// A new variable of a closed type.
    pub(crate) fn declare(&mut self, sort: Sort, classifier: Term) -> u32 {
        let (scope, value, is_busy, listed_in) = Default::default();
        self.variables.push(Variable { sort, scope, classifier, value, is_busy, listed_in });
        if self.is_published.len() < self.variables.len() {
            self.is_published.push(false);
        }
        self.count() - 1
    }

    /// A new variable for a match, as a [head](Self::head). It is never pruned, and needs no type.
    pub(crate) fn untyped(&mut self, sort: Sort) -> Term {
        let nothing = self.store.type_kind();
        let variable = self.declare(sort, nothing);
        self.head(variable)
    }

    /// Like [`Unifier::instantiate`], where the variables are not wanted as terms.
    pub(crate) fn open(&mut self, classifier: Term) -> Term {
        let variable = |this: &mut Self, domain| {
            let variable = this.declare(Sort::Unknown, domain);
            this.head(variable)
        };
        self.instantiate_with(classifier, variable).1
    }

    /// A new variable for each binder of a closed type or kind, numbered in order from
    /// [`Unifier::count`], and what is left under the binders.
    pub(crate) fn instantiate(&mut self, classifier: Term) -> (Arguments, Term) {
        self.instantiate_with(classifier, Self::fresh)
    }

    /// Likewise for the first `count` binders.
    pub(crate) fn instantiate_first(
        &mut self,
        classifier: Term,
        count: usize,
    ) -> (Arguments, Term) {
        self.instantiate_some(classifier, count, Self::fresh)
    }

    /// A new unknown of a closed type, as a canonical term.
    fn fresh(&mut self, classifier: Term) -> Term {
        let variable = self.declare(Sort::Unknown, classifier);
        self.term(variable)
    }

    /// `fresh` makes the value for a binder of its type.
    pub(crate) fn instantiate_with(
        &mut self,
        classifier: Term,
        fresh: impl FnMut(&mut Self, Term) -> Term,
    ) -> (Arguments, Term) {
        self.instantiate_some(classifier, usize::MAX, fresh)
    }

    fn instantiate_some(
        &mut self,
        mut classifier: Term,
        count: usize,
        mut fresh: impl FnMut(&mut Self, Term) -> Term,
    ) -> (Arguments, Term) {
        let mut arguments = Arguments::new();
        while arguments.len() < count
            && let Node::Pi(binder, body) = self.store.node(classifier)
        {
            let domain = self.store.instantiate(binder.domain, &arguments);
            arguments.push(fresh(self, domain));
            classifier = body;
        }
        let target = self.store.instantiate(classifier, &arguments);
        (arguments, target)
    }

    /// A new instance of a block.
    pub(crate) fn assume(&mut self, block: Block) -> Instance {
        let first = self.count();
        self.open(block.context);
        let instance = Instance { block, first, end: self.count() };
        // A parameter mentions these, in a way.
        instance.some_variables().for_each(|it| self.is_published[it as usize] = true);
        for parameter in instance.parameters() {
            self.variables[parameter as usize].sort = Sort::Parameter(instance);
        }
        instance
    }

    /// No assignment may be in force.
    pub(crate) fn set_sort(&mut self, variable: u32, sort: Sort) {
        debug_assert!(self.trail.is_empty());
        self.variables[variable as usize].sort = sort;
    }

    /// Makes the variables below `count` rigid, and gives the count that held. Before that is
    /// restored, all that has been done since must be undone.
    pub(crate) fn fix_variables_below(&mut self, count: u32) -> u32 {
        std::mem::replace(&mut self.fixed, count)
    }

    #[inline]
    fn sort(&self, variable: u32) -> Sort {
        if variable < self.fixed { Sort::Rigid } else { self.variables[variable as usize].sort }
    }

    pub(crate) fn is_flexible(&self, variable: u32) -> bool {
        matches!(self.sort(variable), Sort::Unknown | Sort::Named)
    }

    /// The block that a variable is a parameter of, if it is one.
    pub(crate) fn instance(&self, variable: u32) -> Option<Instance> {
        match self.variables[variable as usize].sort {
            Sort::Parameter(instance) => Some(instance),
            _ => None,
        }
    }

    /// The family that the type of a variable ends in.
    pub(crate) fn family(&self, variable: u32) -> Option<ConstId> {
        self.store.target_family(self.variables[variable as usize].classifier)
    }

    /// A variable as a canonical term.
    pub(crate) fn term(&mut self, variable: u32) -> Term {
        let classifier = self.classifier(variable);
        self.store.eta_expand(Head::Free(variable), &[], classifier)
    }

    /// A variable as a value to substitute. It need not be η-expanded, since its occurrences are.
    pub(crate) fn head(&mut self, variable: u32) -> Term {
        self.store.app(Head::Free(variable), &[])
    }

    pub(crate) fn is_solved(&self, variable: u32) -> bool {
        self.value(variable).is_some()
    }

    #[inline]
    fn value(&self, variable: u32) -> Option<Term> {
        self.variables[variable as usize].value
    }

    /// Gives a variable a value, or an equal one in place of the one that it has.
    fn set_value(&mut self, variable: u32, value: Term) {
        let old = self.variables[variable as usize].value.replace(value);
        self.trail.push(Change::Value(variable, old));
        self.solved += usize::from(old.is_none());
        self.generation += u32::from(old.is_none());
    }

    #[inline]
    fn note(&mut self, term: Term) -> &mut Note {
        let index = term.scratch_index();
        if index >= self.notes.len() {
            self.notes.reserve(ROOM);
            self.notes.resize(self.store.scratch_count(), Note::default());
        }
        &mut self.notes[index]
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { variables: self.variables.len(), trail: self.trail.len(), solved: self.solved }
    }

    pub(crate) fn has_assigned_since(&self, mark: Mark) -> bool {
        self.solved > mark.solved
    }

    /// Takes back the assignments and the variables made since `mark`.
    pub(crate) fn undo(&mut self, mark: Mark) {
        self.unwind(mark);
        self.variables.truncate(mark.variables);
    }

    /// Frees all but the first `count` terms that the store has built. Nothing may refer to them.
    pub(crate) fn forget_terms(&mut self, count: usize) {
        self.store.forget(count);
        self.notes.truncate(count);
        self.generation += 1;
    }

    /// Takes back the assignments made since `mark`, and keeps the variables.
    pub(crate) fn suspend(&mut self, mark: Mark) -> Assignments {
        let made = self.trail[mark.trail..].iter().filter_map(|change| match *change {
            Change::Value(variable, None) => Some((variable, self.value(variable)?)),
            _ => None,
        });
        let assignments = Assignments(made.collect());
        self.unwind(mark);
        assignments
    }

    pub(crate) fn resume(&mut self, assignments: &Assignments) {
        assignments.0.iter().for_each(|&(variable, value)| self.set_value(variable, value));
    }

    fn unwind(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.trail..).rev() {
            match change {
                Change::Value(variable, old) => self.variables[variable as usize].value = old,
                Change::Unknowns(term) => self.notes[term.scratch_index()].unknowns = None,
            }
        }
        self.solved = mark.solved;
        self.generation += 1;
    }
}
