//! The loop that runs instructions.

use lfvm_bytecode_format::{Instruction, List};

use super::Machine;
use super::address_space::{AddressSpace, Place};
use super::elf::Site;
use super::matching::Argument::{Known, New};
use super::observe::Hooks;
use crate::limits::{Abort, Attempt, Stop};

impl Machine {
    /// Runs from `start`, or else from the newest choice point, to the next solution. Returns the
    /// registers that hold the query's variables, or `None` once no choice is left.
    pub(super) fn run(
        &mut self,
        hooks: &mut impl Hooks,
        space: &AddressSpace,
        start: Option<u32>,
    ) -> Result<Option<List>, Stop> {
        let mut start = start.map(|address| space.place(address));
        loop {
            if start.is_none() {
                hooks.failed(self)?;
                start = self.backtrack(hooks, space)?;
                if start.is_none() {
                    start = self.resume_consumer(hooks, space)?;
                }
                start.map_or(Ok(()), |candidate| hooks.entered(self, candidate))?;
            }
            let Some(resumed) = start.take() else { return Ok(None) };
            match self.run_forward(hooks, space, resumed) {
                Ok(variables) => return Ok(Some(variables)),
                Err(Abort::Stop(stop)) => return Err(stop),
                Err(Abort::Fail) => {}
            }
        }
    }

    /// Runs until the query succeeds or something fails.
    #[inline(always)]
    fn run_forward<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
        mut next: Place<'s>,
    ) -> Result<List, Abort> {
        use Instruction::*;
        loop {
            let (here, code) = (next, &next.unit.code);
            next = here.next();
            hooks.instruction(self, here)?;
            match *here.instruction() {
                Call { family, saves, transfers } => {
                    let callee = self.callee(hooks, space, here, family)?;
                    let (saves, moves) = code.transfer_list(transfers.0).split_at(saves as usize);
                    self.push_frame(here.address(), saves);
                    next = self.call(hooks, space, here, callee, moves)?;
                }
                Execute { family, moves } => {
                    let moves = if moves.0.length == 0 { &[] } else { code.transfer_list(moves.0) };
                    let callee = self.callee(hooks, space, here, family)?;
                    next = self.call(hooks, space, here, callee, moves)?;
                }
                Proceed => {
                    if self.terms.has_postponed() {
                        self.settle(Site::Return(here.address()), 0, 0)?;
                    }
                    next = self.pop_frame(hooks, space)?;
                    hooks.returned(self)?;
                }
                Succeed { variables } => return self.require_consistency().map(|()| variables.0),
                _ => self.operate(hooks, space, here)?,
            }
        }
    }

    /// Runs an instruction that leads to the next.
    #[inline(always)]
    pub(super) fn operate(
        &mut self,
        hooks: &mut impl Hooks,
        space: &AddressSpace,
        here: Place<'_>,
    ) -> Attempt {
        use Instruction::*;
        let code = &here.unit.code;
        match *here.instruction() {
            Get0 { key, term } => self.get_atom(key, term)?,
            Get1 { key, term, a } => self.get(key, term, [New(a)])?,
            Get2 { key, term, a, b } => self.get(key, term, [New(a), New(b)])?,
            Get3 { key, term, a, b, c } => self.get(key, term, [New(a), New(b), New(c)])?,
            GetMany { key, term, arguments } => {
                self.get_many(key, term, code.register_list(arguments.0))?
            }
            Get1Known { key, term, a } => self.get(key, term, [Known(a)])?,
            Get2KnownFirst { key, term, a, b } => self.get(key, term, [Known(a), New(b)])?,
            Get2KnownSecond { key, term, a, b } => self.get(key, term, [New(a), Known(b)])?,
            Get2Known { key, term, a, b } => self.get(key, term, [Known(a), Known(b)])?,
            GetGround { key, node, term } => self.get_ground(key.at(node.0), term)?,
            Unify { left, right } => self.unify(left, right)?,

            PutVariable { to } => self.put_variable(to),
            PutGround { key, node, to } => self.registers.set(to.0, key.at(node.0)),
            Put1 { key, a, to } => self.put(key, [a], to),
            Put2 { key, a, b, to } => self.put(key, [a, b], to),
            PutMany { key, arguments, to } => {
                self.put_many(key, code.register_list(arguments.0), to)
            }
            Apply { function, arguments, to } => {
                self.apply(function, code.register_list(arguments.0), to)?
            }
            Share { term, to } => self.registers.set(to.0, self.registers.get(term.0).shared()),

            Compute2 { operator, a, b, to } => self.compute2(operator, a, b, to)?,
            ComputeMany { operator, operands, to } => {
                self.compute(operator, code.register_list(operands.0), to)?
            }
            Constrain { relation, arguments } => {
                self.constrain(relation, code.register_list(arguments.0))?
            }
            Enumerate { sort, to } => self.enumerate(here, sort, to, 0)?,

            Enter { name } => self.enter(name)?,
            Abstract { body, to } => self.abstract_name(body, to),
            Assume { assumption, captured } => {
                self.assume(hooks, space, here, assumption, code.register_list(captured.0))?
            }
            Leave { names, assumptions } => self.leave(names, assumptions),

            Record { constant, variables } => {
                self.record_constant(constant, code.register_list(variables.0))
            }
            RecordAssumption { variables } => {
                self.record_assumption(code.register_list(variables.0))
            }

            Barrier { to } => self.load_barrier(to)?,
            Cut { barrier } => self.cut(barrier)?,
            Annotate { classifier, terms } => {
                self.annotate(classifier, code.register_list(terms.0))?
            }
            Write { datum } => self.interact(here, datum, false)?,
            Read { datum } => self.interact(here, datum, true)?,

            Call { .. } | Execute { .. } | Proceed | Succeed { .. } => {
                unreachable!("it leads elsewhere")
            }
        }
        Ok(())
    }
}
