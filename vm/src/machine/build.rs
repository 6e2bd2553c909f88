//! The instructions that build terms.

use lfvm_bytecode_format::{Cell, In, Key, MAX_NAME, Out, Register, Summary};

use super::Machine;
use crate::limits::Stop;
use crate::terms::Spine;

impl Machine {
    #[inline(always)]
    pub(super) fn put_variable(&mut self, to: Out) {
        let variable = self.terms.new_variable(self.context.depth);
        self.registers.set(to.0, variable.fresh());
    }

    #[inline(always)]
    pub(super) fn put<const N: usize>(&mut self, key: Key, arguments: [In; N], to: Out) {
        let children = arguments.map(|argument| self.registers.get(argument.0).shared());
        let node = self.terms.small_node::<N>(key, self.context.depth, |_| children);
        self.registers.set(to.0, node);
    }

    #[inline(always)]
    pub(super) fn put_many(&mut self, key: Key, arguments: &[Register], to: Out) {
        let summary = Summary::rough(self.context.depth);
        let node = self.terms.allocate_node(key, arguments.len() as u32, summary);
        self.terms.set_children(node, 0, arguments.iter().map(|&it| self.registers.get(it)));
        self.registers.set(to.0, node);
    }

    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        function: In,
        arguments: &[Register],
        to: Out,
    ) -> Result<(), Stop> {
        let function = self.registers.get(function.0);
        let value = |&register| self.terms.dereference(self.registers.get(register)).shared();
        let result = if let [only] = arguments {
            let only = value(only);
            self.terms.apply_in_goal(function, &[only])?
        } else {
            let all: Spine = arguments.iter().map(value).collect();
            self.terms.apply_in_goal(function, &all)?
        };
        self.registers.set(to.0, result);
        self.pause_if_collection_is_due();
        Ok(())
    }

    /// One reduction or computation can allocate more than a whole batch of calls.
    #[inline(always)]
    pub(super) fn pause_if_collection_is_due(&mut self) {
        if self.schedule.is_due(self.terms.top) {
            self.fuel.drain();
        }
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, name: Out) -> Result<(), Stop> {
        self.registers.set(name.0, Cell::name(self.context.depth));
        self.context.depth += 1;
        if self.context.depth < MAX_NAME { Ok(()) } else { Err(Stop::Nesting) }
    }

    #[inline(always)]
    pub(super) fn abstract_name(&mut self, body: In, to: Out) {
        debug_assert!(self.context.depth > 0, "no name is in scope");
        self.context.depth -= 1;
        let lambda = self.terms.lambda(self.context.depth, self.registers.get(body.0));
        self.registers.set(to.0, lambda);
    }
}
