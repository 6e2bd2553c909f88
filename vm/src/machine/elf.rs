//! What a search does only in Elf: it enumerates unifiers, cuts, writes and reads.
//!
//! Equations are *settled* before each call and each return, where the registers that a choice point
//! must save are known. Such a search is interpreted.

use std::sync::Arc;

use lfvm_bytecode_format::answer::Answer;
use lfvm_bytecode_format::{Cell, In, Out, Register, Tag};

use super::address_space::{AddressSpace, Place};
use super::choice::Alternative;
use super::observe::Hooks;
use super::{Machine, State, answer};
use crate::limits::{Abort, Attempt, Stop, require};
use crate::link::{Data, Unit};
use crate::terms::Spine;

#[derive(Debug)]
pub(super) struct Elf {
    families: Vec<Box<[u32]>>,
    has_enumerated: bool,
}

/// Where the search goes on once its equations are settled.
#[derive(Clone, Copy, Debug)]
pub(super) enum Site {
    /// With a goal of the unit that starts here.
    Call(u32),
    /// With the `Proceed` here.
    Return(u32),
}

/// A `write` or a `read` that the machine has stopped at.
#[derive(Debug)]
pub struct Interaction {
    pub is_read: bool,
    /// Its bindings are the term and its [full type](lfvm_bytecode_format::Key::PAIR).
    pub datum: Answer,
}

impl Machine {
    /// Makes this a search in Elf, before it starts. `families` has, by constant, the family of its
    /// nodes and those of their children.
    pub fn use_elf(&mut self, families: Vec<Box<[u32]>>) {
        self.elf = Some(Elf { families, has_enumerated: false });
        self.space_mut().is_in_elf = true;
    }

    /// Whether it has chosen among the unifiers of an equation, which it does by simple types alone.
    pub fn has_enumerated(&self) -> bool {
        self.elf.as_ref().is_some_and(|elf| elf.has_enumerated)
    }

    /// Binds variables, at a step each, until no equation with a rigid side waits. It starts with the
    /// `first` binding for the first. The others wait in choice points.
    #[inline(never)]
    pub(super) fn settle(&mut self, site: Site, arity: u16, mut first: u32) -> Attempt {
        while let Some(elf) = &mut self.elf
            && self.terms.has_postponed()
            && let Some(bindings) = self.terms.bindings(&elf.families)?
        {
            elf.has_enumerated = true;
            require(first < bindings.count())?;
            if bindings.is_cyclic && first == 0 {
                self.require_consistency()?;
            }
            self.fuel.take(self.terms.meter.limits.steps)?;
            if first + 1 < bindings.count() {
                self.push_choice(Alternative::Unifiers { site, next: first + 1 }, arity);
                self.goals.claim_choices(self.choices.len());
            }
            self.terms.meter.check(self.bytes())?;
            self.terms.try_binding(&bindings, std::mem::take(&mut first))?;
        }
        Ok(())
    }

    /// Finds the first candidate for a goal, after the `first` binding and those that it leads to.
    #[cold]
    pub(super) fn call_in_elf<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
        callee: Place<'s>,
        first: u32,
    ) -> Attempt<Place<'s>> {
        let family = callee.unit.family;
        self.settle(Site::Call(callee.base()), family.arity, first)?;
        self.barrier = self.choices.len();
        let (entry, target) = (space.entry(family.id), self.select(&callee.unit.index)?.target);
        if !entry.is_builtin
            && let Some(start) = self.call_specially(hooks, space, entry, callee, target)?
        {
            return Ok(start);
        }
        self.try_clauses(callee, target).ok_or(Abort::Fail)
    }

    /// Backtracks into the enumeration of an equation's unifiers.
    #[cold]
    pub(super) fn next_unifier<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
        site: Site,
        next: u32,
    ) -> Result<Option<Place<'s>>, Stop> {
        let outcome = match site {
            Site::Call(base) => self.call_in_elf(hooks, space, space.place(base), next),
            Site::Return(address) => self.settle(site, 0, next).map(|()| space.place(address)),
        };
        match outcome {
            Ok(start) => Ok(Some(start)),
            Err(Abort::Fail) => hooks.failed(self).map(|()| None),
            Err(Abort::Stop(stop)) => Err(stop),
        }
    }

    pub(super) fn load_barrier(&mut self, to: Out) -> Result<(), Stop> {
        self.registers.set(to.0, Cell::small(self.barrier as i64).ok_or(Stop::Memory)?);
        Ok(())
    }

    /// A cut would lose answers that a table is owed, so a tabled search makes none.
    pub(super) fn cut(&mut self, barrier: In) -> Attempt {
        let count = self.registers.get(barrier.0).small_value() as usize;
        if count < self.choices.len() && !self.tables.is_in_use {
            self.require_consistency()?;
            self.keep_choices(count);
            self.goals.claim_choices(count);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn annotate(&mut self, classifier: In, terms: &[Register]) -> Result<(), Stop> {
        let terms: Spine = terms.iter().map(|&it| self.registers.get(it).shared()).collect();
        let classifier = self.terms.dereference(self.registers.get(classifier.0));
        self.terms.annotate_application(classifier, &terms)
    }

    /// Leaves the dispatch loop with the term and the type of the datum `w M A` in the first two
    /// registers. A goal that the source cannot pose has no such datum, and just succeeds.
    #[cold]
    pub(super) fn interact(&mut self, here: Place<'_>, datum: In, is_read: bool) -> Attempt {
        let datum = self.terms.resolve(self.registers.get(datum.0))?;
        if !datum.is(Tag::Name) || self.terms.header(datum).arity() != 2 || self.elf.is_none() {
            return Ok(());
        }
        self.require_consistency()?;
        (0..2).for_each(|it| self.registers.set(it, self.terms.child(datum, it.into())));
        self.state = State::Interacting { next: here.next().address(), is_read };
        Err(Stop::Unlinked.into())
    }

    /// What it has stopped at, after [`Stop::Unlinked`]. The next search goes on from there.
    pub fn interaction(&mut self) -> Result<Option<Interaction>, Stop> {
        let State::Interacting { next, is_read } = self.state else { return Ok(None) };
        self.state = State::Ready { start: Some(next) };
        let terms = [0, 1].map(|it| self.registers.get(it));
        self.terms.meter.resume();
        let datum = self.terms.speculate(|it| answer::read_terms(it, &terms))?;
        Ok(Some(Interaction { is_read, datum }))
    }

    /// Answers a `read` with code that was linked into `data`, and starts at `entry`.
    pub fn reply(&mut self, data: &Data, unit: Unit, entry: u32) {
        self.terms.catch_up_with(data);
        let base = self.space_mut().map(&Arc::new(unit), None);
        self.state =
            base.map_or_else(State::Stopped, |it| State::Ready { start: Some(it + entry) });
    }
}
