//! What an observer may look at. Looking changes nothing, the counts included.

use lfvm_bytecode_format::answer::Answer;
use lfvm_bytecode_format::{AssumptionId, Cell, Code, Map, Tag, hash_of};

use crate::limits::Stop;
use crate::machine::Machine;
use crate::observer::{Counts, Goal};
use crate::terms::Terms;

/// The machine, at a port of one goal.
#[derive(Debug)]
pub struct View<'m> {
    machine: &'m mut Machine,
    goal: Goal,
}

impl<'m> View<'m> {
    pub(super) fn new(machine: &'m mut Machine, goal: Goal) -> Self {
        Self { machine, goal }
    }

    pub fn code(&self) -> &Code {
        &self.machine.program.code
    }

    pub fn steps(&self) -> u64 {
        self.machine.steps()
    }

    pub fn counts(&self) -> Counts {
        self.machine.counts()
    }

    /// The view of a goal above this one on the path.
    pub fn of(&mut self, goal: Goal) -> View<'_> {
        View::new(self.machine, goal)
    }

    /// The ids that variables can have now, of which the query's have the first. Any other keeps
    /// its id until the next collection, or until the id is seen to be out of this range.
    pub fn variable_ids(&self) -> std::ops::Range<u32> {
        self.code().data.len() as u32..self.machine.terms.top
    }

    /// The id of the unbound variable that the variable `id` is or has been bound to.
    pub fn representative(&self, id: u32) -> Option<u32> {
        let value = self.machine.terms.dereference(self.machine.terms.heap.get(id));
        value.is_variable().then(|| value.address())
    }

    /// The goal's arguments as they are now, as the answer's bindings. The parameters in scope are
    /// free in them.
    pub fn arguments(&mut self) -> Result<Answer, Stop> {
        let arguments = self.argument_cells();
        self.aside(|code, terms| crate::machine::answer::read_terms(code, terms, &arguments))
    }

    /// At a call or a match: the code of the assumption in scope at `position`, and the values that it
    /// captured, as the answer's bindings.
    pub fn assumption(&mut self, position: u32) -> Result<Option<(AssumptionId, Answer)>, Stop> {
        let Some((id, captured)) = self.machine.assumption_at(position) else { return Ok(None) };
        self.aside(|code, terms| crate::machine::answer::read_terms(code, terms, &captured))
            .map(|values| Some((id, values)))
    }

    /// A hash of the goal's arguments that goals share if they differ only in the naming of their
    /// variables; `None` if they have more than `most_nodes` nodes.
    pub fn fingerprint(&mut self, mut most_nodes: usize) -> Result<Option<u64>, Stop> {
        let mut pending = self.argument_cells();
        self.aside(|_, terms| {
            let (mut hash, mut variables) = (0, Map::default());
            while let Some(term) = pending.pop() {
                let Some(rest) = most_nodes.checked_sub(1) else { return Ok(None) };
                most_nodes = rest;
                let term = terms.resolve(term)?;
                let mut number = 0;
                if term.is_variable() {
                    let next = variables.len();
                    number = *variables.entry(term.address()).or_insert(next);
                } else {
                    pending.extend(terms.children(term, u32::from(term.is(Tag::Application))));
                }
                hash = hash_of((hash, term.key(), number));
            }
            Ok(Some(hash))
        })
    }

    fn argument_cells(&self) -> Vec<Cell> {
        let goals = &self.machine.goals;
        let kept =
            goals.arguments.iter().skip(goals.nodes[self.goal.slot as usize].arguments as usize);
        kept.take(self.code().family(self.goal.family).arity.into()).copied().collect()
    }

    /// Runs `look`, which may reduce terms, and then undoes what it did.
    fn aside<T>(&mut self, look: impl FnOnce(&Code, &mut Terms) -> T) -> T {
        let Machine { program, terms, .. } = self.machine;
        let (top, boundary, trail, counts) =
            (terms.top, terms.boundary, terms.trail.len(), terms.counts);
        (terms.boundary, terms.is_aside) = (top, true);
        let seen = look(&program.code, terms);
        terms.undo_to(trail as u32);
        (terms.top, terms.boundary, terms.counts, terms.is_aside) = (top, boundary, counts, false);
        seen
    }
}
