//! The hooks in the dispatch loop, and the tree of goals that turns them into ports.
//!
//! The machine runs the same code in the same way whether it is observed or not. It keeps no frame
//! for a last call, so the goals that exit together are tracked here.

mod view;

use lfvm_bytecode_format::{AssumptionId, Cell, Code, FamilyId, Instruction, Target};

pub use self::view::View;
use super::Machine;
use crate::limits::Stop;
use crate::observer::{Candidate, Goal, Observer, Port, Selection};

/// What the dispatch loop tells. `()` hears nothing, and compiles to nothing.
pub(super) trait Hooks {
    fn instruction(&mut self, _: &mut Machine, _address: u32) -> Result<(), Stop> {
        Ok(())
    }

    /// The arguments are in place and the index has chosen these clauses.
    fn called(&mut self, _: &mut Machine, _: FamilyId, _clauses: Target) -> Result<(), Stop> {
        Ok(())
    }

    /// A candidate's code is about to run from `address`.
    fn entered(&mut self, _: &mut Machine, _address: u32) -> Result<(), Stop> {
        Ok(())
    }

    /// A clause has returned to the newest frame.
    fn returned(&mut self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }

    /// The machine is about to return to its newest choice point, if it has one.
    fn failed(&mut self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }
}

impl Hooks for () {}

#[derive(Clone, Copy, Debug)]
struct Node {
    goal: Goal,
    parent: Option<u32>,
    is_last_call: bool,
    /// Where its arguments start in [`Goals::arguments`].
    arguments: u32,
}

/// The goals that are being solved or can be returned to.
#[derive(Debug, Default)]
pub(super) struct Goals {
    nodes: Vec<Node>,
    /// Roots for the collector.
    pub(super) arguments: Vec<Cell>,
    /// The last goal of the path.
    current: Option<u32>,
    /// The goal of each choice point.
    owners: Vec<u32>,
    /// The address of the call being made.
    site: u32,
    is_matching_head: bool,
}

impl Goals {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.arguments) + size_of_val(&*self.owners)
    }

    /// Takes the last goal off the path, unless the search can return to it or to one below it.
    fn retire_current(&mut self) -> Option<Node> {
        let slot = self.current.filter(|slot| self.owners.last() < Some(slot))?;
        let node = self.nodes[slot as usize];
        self.current = node.parent;
        self.keep(slot);
        Some(node)
    }

    fn keep(&mut self, count: u32) {
        if let Some(first_dropped) = self.nodes.get(count as usize) {
            self.arguments.truncate(first_dropped.arguments as usize);
            self.nodes.truncate(count as usize);
        }
    }
}

/// What each instruction belongs to.
#[derive(Debug, Default)]
pub(super) struct Atlas(Vec<Place>);

#[derive(Clone, Copy, Debug, Default)]
struct Place {
    /// `None` in a query. An assumption's position is filled in when it is run.
    candidate: Option<Candidate>,
    /// How many calls come before it in its block.
    premise: u32,
}

impl Atlas {
    pub(super) fn of(code: &Code) -> Self {
        let mut places = vec![Place::default(); code.instructions.len()];
        let clauses = code.clauses.iter().map(|it| it.entry).zip((0..).map(Candidate::Clause));
        let assumption = |index| Candidate::Assumption { code: AssumptionId(index), position: 0 };
        let assumptions = code.assumptions.iter().map(|it| it.entry).zip((0..).map(assumption));
        for (entry, candidate) in clauses.chain(assumptions) {
            let mut premise = 0;
            for (place, instruction) in places[entry as usize..].iter_mut().zip(code.block(entry)) {
                *place = Place { candidate: Some(candidate), premise };
                premise += u32::from(matches!(instruction, Instruction::Call { .. }));
            }
        }
        Self(places)
    }
}

pub(super) struct Observed<'o> {
    pub(super) observer: &'o mut dyn Observer,
    pub(super) code: &'o Code,
    pub(super) atlas: &'o Atlas,
}

impl Observed<'_> {
    fn report(&mut self, machine: &mut Machine, port: Port, slot: u32) -> Result<(), Stop> {
        let goal = machine.goals.nodes[slot as usize].goal;
        let is_stopping = self.observer.port(port, goal, &mut View::new(machine, goal)).is_break();
        if is_stopping { Err(Stop::Interrupted) } else { Ok(()) }
    }

    fn report_current(&mut self, machine: &mut Machine, port: Port) -> Result<(), Stop> {
        machine.goals.current.map_or(Ok(()), |slot| self.report(machine, port, slot))
    }
}

impl Hooks for Observed<'_> {
    fn instruction(&mut self, machine: &mut Machine, address: u32) -> Result<(), Stop> {
        use Instruction::*;
        let counts = &mut machine.terms.counts;
        match self.code.instructions[address as usize] {
            Unify { .. }
            | GetGround { .. }
            | Get1Known { .. }
            | Get2KnownFirst { .. }
            | Get2KnownSecond { .. } => counts.unifications += 1,
            Get2Known { .. } => counts.unifications += 2,
            Call { .. } | Execute { .. } | Proceed => {
                machine.goals.site = address;
                if std::mem::take(&mut machine.goals.is_matching_head) {
                    self.report_current(machine, Port::Matched)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn called(
        &mut self,
        machine: &mut Machine,
        family: FamilyId,
        clauses: Target,
    ) -> Result<(), Stop> {
        let (assumptions, matching_assumptions) = machine.count_assumptions(self.code, family)?;
        let site = machine.goals.site as usize;
        let mut is_last_call = matches!(self.code.instructions[site], Instruction::Execute { .. });
        if is_last_call && self.observer.folds_last_calls() {
            is_last_call = machine.goals.retire_current().is_none_or(|it| it.is_last_call);
        }
        let slot = machine.goals.nodes.len() as u32;
        let goal = Goal {
            slot,
            family,
            premise: self.atlas.0[site].premise,
            names: machine.context.depth,
            assumptions: machine.assumption_count(),
        };
        let goals = &mut machine.goals;
        let arguments = goals.arguments.len();
        goals.nodes.push(Node {
            goal,
            parent: goals.current.replace(slot),
            is_last_call,
            arguments: arguments as u32,
        });
        goals.arguments.extend(
            (0..self.code.family(family).arity).map(|it| machine.registers.get(it).shared()),
        );
        self.report(
            machine,
            Port::Call(Selection { clauses, assumptions, matching_assumptions }),
            slot,
        )?;
        if !self.observer.keeps_arguments() {
            machine.goals.arguments.truncate(arguments);
        }
        Ok(())
    }

    fn entered(&mut self, machine: &mut Machine, address: u32) -> Result<(), Stop> {
        let Some(slot) = machine.goals.current else { return Ok(()) };
        machine.goals.owners.resize(machine.goal_choices(), slot);
        // An answer from a table is no candidate.
        let Some(mut candidate) = self.atlas.0[address as usize].candidate else { return Ok(()) };
        if let Candidate::Assumption { position, .. } = &mut candidate {
            *position = machine.running_assumption;
        }
        machine.goals.is_matching_head = true;
        let has_more = machine.goals.owners.last() == Some(&slot);
        self.report(machine, Port::Attempt { candidate, has_more }, slot)
    }

    fn returned(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        machine.goals.owners.truncate(machine.goal_choices());
        while let Some(slot) = machine.goals.current {
            let leaves_choice = machine.goals.owners.last().is_some_and(|&owner| owner >= slot);
            self.report(machine, Port::Exit { leaves_choice }, slot)?;
            let Node { parent, is_last_call, .. } = machine.goals.nodes[slot as usize];
            machine.goals.current = parent;
            if !leaves_choice {
                machine.goals.keep(slot);
            }
            if !is_last_call {
                break;
            }
        }
        Ok(())
    }

    fn failed(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        machine.note_peaks();
        machine.goals.is_matching_head = false;
        machine.goals.owners.truncate(machine.goal_choices());
        let owner = machine.goals.owners.last().copied();
        // A goal on the path that is no newer than the owner of the choice point is above it.
        while let Some(slot) = machine.goals.current.filter(|&slot| Some(slot) > owner) {
            self.report(machine, Port::Fail, slot)?;
            machine.goals.current = machine.goals.nodes[slot as usize].parent;
        }
        let goals = &mut machine.goals;
        goals.keep(owner.map_or(0, |owner| owner + 1));
        let upwards = std::iter::successors(owner, |&slot| goals.nodes[slot as usize].parent);
        let exited: Vec<_> = upwards.take_while(|&slot| Some(slot) != goals.current).collect();
        for &slot in exited.iter().rev() {
            machine.goals.current = Some(slot);
            self.report(machine, Port::Redo, slot)?;
        }
        // Backtracking is about to free these.
        let freed = machine.choices.last().map_or(0, |choice| machine.terms.top - choice.heap_top);
        machine.terms.counts.cells_allocated += u64::from(freed);
        Ok(())
    }
}
