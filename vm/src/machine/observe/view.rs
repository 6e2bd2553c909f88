//! What an observer may look at. Looking changes nothing, the counts included.

use std::ops::Range;

use lfvm_bytecode_format::answer::Answer;
use lfvm_bytecode_format::{AssumptionId, Cell};

use crate::limits::Stop;
use crate::machine::{AddressSpace, Machine};
use crate::observer::{Counts, Fingerprint, Goal};
use crate::terms::Terms;

/// The machine, at a port of one goal.
#[derive(Debug)]
pub struct View<'m> {
    machine: &'m mut Machine,
    slot: u32,
}

impl<'m> View<'m> {
    #[inline]
    pub(super) fn new(machine: &'m mut Machine, slot: u32) -> Self {
        Self { machine, slot }
    }

    #[inline]
    pub fn goal(&self) -> &Goal {
        self.machine.goals.goal(self.slot)
    }

    /// The goal that this one is a premise for.
    pub fn parent(&self) -> Option<&Goal> {
        self.path().nth(1)
    }

    /// This goal and those above it, up to the query's.
    pub fn path(&self) -> impl Iterator<Item = &Goal> {
        self.machine.goals.upwards(Some(self.slot))
    }

    #[inline]
    pub fn code(&self) -> &AddressSpace {
        &self.machine.space
    }

    pub fn steps(&self) -> u64 {
        self.machine.steps()
    }

    #[inline]
    pub fn counts(&self) -> Counts {
        self.machine.counts()
    }

    /// The view of a goal above this one on the path.
    pub fn of(&mut self, goal: &Goal) -> View<'_> {
        View::new(self.machine, goal.slot)
    }

    /// See [`Machine::variable_ids`].
    pub fn variable_ids(&self) -> Range<u32> {
        self.machine.variable_ids()
    }

    /// See [`Machine::representative`].
    pub fn representative(&self, id: u32) -> Option<u32> {
        self.machine.representative(id)
    }

    /// The goal's arguments as they are now, as the answer's bindings. The parameters in scope are
    /// free in them.
    pub fn arguments(&mut self) -> Result<Answer, Stop> {
        let arguments: Vec<_> = (0..self.arity()).map(|it| self.argument(it)).collect();
        self.speculate(|terms| crate::machine::answer::read_terms(terms, &arguments))
    }

    /// At a call or a match: the code of the assumption in scope at `position`, and the values that it
    /// captured, as the answer's bindings.
    pub fn assumption(&mut self, position: u32) -> Result<Option<(AssumptionId, Answer)>, Stop> {
        let Some((id, captured)) = self.machine.assumption_at(position) else { return Ok(None) };
        self.speculate(|terms| crate::machine::answer::read_terms(terms, &captured))
            .map(|values| Some((id, values)))
    }

    /// Hashes the goal's arguments at these positions, looking at no more than `most_nodes`.
    #[inline(always)]
    pub fn fingerprint(
        &mut self,
        positions: Range<u16>,
        most_nodes: usize,
    ) -> Result<Fingerprint, Stop> {
        for position in positions {
            let argument = self.argument(position);
            self.machine.goals.hasher.add(argument);
        }
        let Machine { goals, terms, .. } = self.machine;
        goals.hasher.finish(terms, most_nodes)
    }

    #[inline]
    pub fn arity(&self) -> u16 {
        self.code().family(self.goal().family).arity
    }

    /// Arguments that are not kept are those of the call being made, and still in their registers.
    #[inline]
    fn argument(&self, position: u16) -> Cell {
        let Machine { goals, registers, .. } = &*self.machine;
        let index = goals.nodes[self.slot as usize].arguments as usize + usize::from(position);
        goals.arguments.get(index).copied().unwrap_or_else(|| registers.get(position).shared())
    }

    /// Runs `look`, which may reduce terms, and then undoes what it did.
    fn speculate<T>(&mut self, look: impl FnOnce(&mut Terms) -> T) -> T {
        self.machine.terms.speculate(look)
    }
}
