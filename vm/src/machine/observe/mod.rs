//! The hooks in the dispatch loop, and the tree of goals that turns them into ports.
//!
//! The machine runs the same code in the same way whether it is observed or not. It keeps no frame
//! for a last call, so the goals that exit together are tracked here.

mod fingerprint;
mod goals;
mod view;

use lfvm_bytecode_format::{AssumptionId, Code, Family, Instruction, Target};

use self::goals::Site;
pub(super) use self::goals::{Goals, Node};
pub use self::view::View;
use super::Machine;
use super::address_space::{AddressSpace, Place};
use crate::limits::Stop;
use crate::observer::{Candidate, Goal, Observer, Port, Selection};

/// How often an observer is asked what it holds.
const CALLS_PER_WEIGHING: u64 = 32;

/// What the dispatch loop tells. `()` hears nothing, and compiles to nothing.
pub(super) trait Hooks {
    fn is_observed(&self) -> bool {
        false
    }

    fn instruction(&mut self, _: &mut Machine, _: Place<'_>) -> Result<(), Stop> {
        Ok(())
    }

    /// The arguments are in place and the index has chosen these clauses.
    fn called(&mut self, _: &mut Machine, _: Family, _clauses: Target) -> Result<(), Stop> {
        Ok(())
    }

    /// A candidate's code is about to run from this place.
    fn entered(&mut self, _: &mut Machine, _: Place<'_>) -> Result<(), Stop> {
        Ok(())
    }

    /// A clause has returned to the newest frame.
    fn returned(&mut self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }

    /// The goal just called is a consumer.
    fn consumed(&mut self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }

    /// A clause has returned to the generator of a table.
    fn answered(&mut self, _: &mut Machine, _table: u32, _is_new: bool) -> Result<(), Stop> {
        Ok(())
    }

    /// A consumer and the goals above it have been put back.
    fn resumed(&mut self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }

    /// The machine is about to return to its newest choice point, if it has one.
    fn failed(&mut self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }
}

impl Hooks for () {}

/// What each instruction of a unit belongs to.
#[derive(Debug)]
pub(crate) struct CodeMap(Vec<Origin>);

#[derive(Clone, Copy, Debug, Default)]
struct Origin {
    /// `None` in a query. An assumption has its index in the unit, and no position yet.
    candidate: Option<Candidate>,
    /// How many calls come before it in its block.
    premise: u32,
}

impl CodeMap {
    fn of(code: &Code) -> Self {
        let mut origins = vec![Origin::default(); code.instructions.len()];
        let clauses = code.clauses.iter().map(|it| (it.entry, Candidate::Clause(it.constant)));
        let assumption = |index| Candidate::Assumption { code: AssumptionId(index), position: 0 };
        let assumptions = code.assumptions.iter().map(|it| it.entry).zip((0..).map(assumption));
        for (entry, candidate) in clauses.chain(assumptions) {
            let mut premise = 0;
            for (origin, instruction) in origins[entry as usize..].iter_mut().zip(code.block(entry))
            {
                *origin = Origin { candidate: Some(candidate), premise };
                premise += u32::from(matches!(instruction, Instruction::Call { .. }));
            }
        }
        Self(origins)
    }
}

#[inline(always)]
fn origin(place: Place<'_>) -> Origin {
    let unit = place.unit;
    unit.code_map.get_or_init(|| CodeMap::of(&unit.code)).0[place.offset() as usize]
}

impl Machine {
    /// The goals that an observed search is solving, last first.
    pub fn path(&self) -> impl Iterator<Item = &Goal> {
        self.goals.upwards(self.goals.current)
    }
}

/// Each report is inlined where its port is known, so that an observer's `match` on it folds away.
pub(super) struct Observed<'o, O: ?Sized> {
    pub(super) observer: &'o mut O,
    pub(super) space: &'o AddressSpace,
}

impl<O: Observer + ?Sized> Observed<'_, O> {
    #[inline(always)]
    fn report(&mut self, machine: &mut Machine, port: Port, slot: u32) -> Result<(), Stop> {
        // Saying the slot again spares the observer a wait for the load.
        self.report_goal(machine, port, &Goal { slot, ..*machine.goals.goal(slot) })
    }

    #[inline(always)]
    fn report_goal(&mut self, machine: &mut Machine, port: Port, goal: &Goal) -> Result<(), Stop> {
        debug_assert_eq!(machine.goals.current, Some(goal.slot));
        let is_stopping =
            self.observer.port(port, goal, &mut View::new(machine, goal.slot)).is_break();
        if is_stopping { Err(Stop::Interrupted) } else { Ok(()) }
    }

    #[inline(always)]
    fn report_current(&mut self, machine: &mut Machine, port: Port) -> Result<(), Stop> {
        let Some(slot) = machine.goals.current else { return Ok(()) };
        self.report(machine, port, slot)
    }

    #[inline(always)]
    fn end_head(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        let was_matching = std::mem::take(&mut machine.goals.is_matching_head);
        if was_matching { self.report_current(machine, Port::Matched) } else { Ok(()) }
    }

    /// Takes the last goal off the path as solved, and tells whether it was a last call.
    #[inline(always)]
    fn exit(&mut self, machine: &mut Machine, slot: u32) -> Result<bool, Stop> {
        machine.goals.keep_choices(machine.choices.len());
        let leaves_choice = machine.goals.owners.last().is_some_and(|&owner| owner >= slot);
        self.report(machine, Port::Exit { leaves_choice }, slot)?;
        let Node { goal: Goal { parent, .. }, is_last_call, .. } =
            machine.goals.nodes[slot as usize];
        machine.goals.current = parent;
        if !leaves_choice {
            machine.goals.keep(slot);
        }
        Ok(is_last_call)
    }
}

impl<O: Observer + ?Sized> Hooks for Observed<'_, O> {
    fn is_observed(&self) -> bool {
        true
    }

    #[inline(always)]
    fn instruction(&mut self, machine: &mut Machine, place: Place<'_>) -> Result<(), Stop> {
        use Instruction::*;
        let counts = &mut machine.terms.counts;
        match place.instruction() {
            Unify { .. }
            | GetGround { .. }
            | Get1Known { .. }
            | Get2KnownFirst { .. }
            | Get2KnownSecond { .. } => counts.unifications += 1,
            Get2Known { .. } => counts.unifications += 2,
            // Every domain has a second value, for which this is about to leave a choice point.
            Enumerate { .. } => machine.goals.owners.extend(machine.goals.current),
            call @ (Call { .. } | Execute { .. }) => {
                let is_last_call = matches!(call, Execute { .. });
                machine.goals.site = Site { premise: origin(place).premise, is_last_call };
                self.end_head(machine)?;
            }
            Proceed => self.end_head(machine)?,
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn called(
        &mut self,
        machine: &mut Machine,
        family: Family,
        clauses: Target,
    ) -> Result<(), Stop> {
        let entry = self.space.entry(family.id);
        let (assumptions, matching_assumptions) = match entry.assumed {
            Some(_) => machine.count_assumptions(self.space, family.id)?,
            None => (0, 0),
        };
        let Site { premise, mut is_last_call } = machine.goals.site;
        let mut replaces_caller = false;
        if is_last_call
            && !machine.tables.is_in_use
            && self.observer.folds_last_calls()
            && let Some(caller_is_last_call) = machine.goals.retire_current()
        {
            (is_last_call, replaces_caller) = (caller_is_last_call, true);
        }
        let (slot, parent) = (machine.goals.nodes.len() as u32, machine.goals.current);
        let goal = Goal {
            slot,
            parent,
            depth: parent.map_or(0, |it| machine.goals.goal(it).depth) + 1,
            step: machine.steps(),
            family: family.id,
            premise,
            names: machine.context.depth,
            assumptions: machine.assumption_count(),
            candidate: None,
            is_consumer: false,
        };
        machine.goals.push(goal, is_last_call);
        if self.observer.keeps_arguments() {
            let arguments = (0..family.arity).map(|it| machine.registers.get(it).shared());
            machine.goals.arguments.extend(arguments);
        }
        let is_tabled = entry.is_tabled;
        let selection = Selection { clauses, assumptions, matching_assumptions, is_tabled };
        self.report_goal(machine, Port::Call { selection, replaces_caller }, &goal)?;
        if goal.step.is_multiple_of(CALLS_PER_WEIGHING) {
            machine.goals.observer_bytes = self.observer.bytes();
        }
        Ok(())
    }

    #[inline(always)]
    fn entered(&mut self, machine: &mut Machine, place: Place<'_>) -> Result<(), Stop> {
        let Some(slot) = machine.goals.current else { return Ok(()) };
        machine.goals.own_choices(machine.choices.len(), slot);
        // An answer from a table is no candidate.
        let Some(mut candidate) = origin(place).candidate else {
            return Ok(());
        };
        if let Candidate::Assumption { code, position } = &mut candidate {
            (code.0, *position) = (place.at(code.0).address(), machine.running_assumption);
        }
        machine.goals.nodes[slot as usize].goal.candidate = Some(candidate);
        machine.goals.is_matching_head = true;
        let has_more = machine.goals.owners.last() == Some(&slot);
        self.report(machine, Port::Attempt { candidate, has_more }, slot)
    }

    #[inline(always)]
    fn returned(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        while let Some(slot) = machine.goals.current
            && self.exit(machine, slot)?
        {}
        Ok(())
    }

    fn consumed(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        let Some(slot) = machine.goals.current else { return Ok(()) };
        machine.goals.nodes[slot as usize].goal.is_consumer = true;
        self.report(machine, Port::Consume, slot)
    }

    fn answered(&mut self, machine: &mut Machine, table: u32, is_new: bool) -> Result<(), Stop> {
        // The last calls below the generator are solved whether or not the answer is new.
        while let Some(slot) = machine.goals.current
            && machine.goals.nodes[slot as usize].table != Some(table)
        {
            self.exit(machine, slot)?;
        }
        self.report_current(machine, Port::Answer { is_new })
    }

    fn resumed(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        (0..machine.goals.nodes.len() as u32).try_for_each(|slot| {
            machine.goals.current = Some(slot);
            self.report(machine, Port::Resume, slot)
        })
    }

    #[inline(never)]
    fn failed(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        machine.note_peaks();
        machine.goals.is_matching_head = false;
        // A consumer's first answer may fail after it has made a choice point for the others.
        machine.goals.own_choices(machine.choices.len(), machine.goals.current.unwrap_or(0));
        let owner = machine.goals.owners.last().copied();
        // A goal on the path that is no newer than the owner of the choice point is above it.
        while let Some(slot) = machine.goals.current.filter(|&slot| Some(slot) > owner) {
            self.report(machine, Port::Fail, slot)?;
            machine.goals.current = machine.goals.goal(slot).parent;
        }
        machine.goals.keep(owner.map_or(0, |owner| owner + 1));
        machine.goals.find_exited(owner);
        while let Some(slot) = machine.goals.exited.pop() {
            machine.goals.current = Some(slot);
            self.report(machine, Port::Redo, slot)?;
        }
        // Backtracking is about to free these.
        let freed = machine.choices.last().map_or(0, |choice| machine.terms.top - choice.heap_top);
        machine.terms.counts.cells_allocated += u64::from(freed);
        Ok(())
    }
}
