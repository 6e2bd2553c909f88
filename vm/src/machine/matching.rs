//! The instructions that match a clause's head against the goal.

use lfvm_bytecode_format::{Cell, In, Key, Out, Register, Summary, Tag};

use super::Machine;
use crate::limits::{Attempt, require};

/// What a match does with one argument of the constant.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    /// Loads it.
    New(Out),
    /// Unifies it with a register.
    Known(In),
}

impl Machine {
    #[inline(always)]
    pub(super) fn get_atom(&mut self, key: Key, term: In) -> Attempt {
        let register = term.0;
        let term = self.terms.dereference(self.registers.get(register));
        self.registers.set(register, key.at(0));
        if term.is(Tag::Variable) {
            self.terms.bind(term, key.at(0));
            Ok(())
        } else if term.key() == key {
            Ok(())
        } else {
            require(term.is_indirect() || term.key().is_defined())?;
            self.terms.unify(term, key.at(0))
        }
    }

    #[inline(always)]
    pub(super) fn get_ground(&mut self, ground: Cell, term: In) -> Attempt {
        self.terms.equate(ground, self.registers.get(term.0), self.context.depth)
    }

    #[inline(always)]
    pub(super) fn unify(&mut self, left: In, right: In) -> Attempt {
        self.terms.equate(
            self.registers.get(left.0),
            self.registers.get(right.0),
            self.context.depth,
        )
    }

    /// The shape of `arguments` is a constant at each use, so its tests cost nothing.
    #[inline(always)]
    pub(super) fn get<const N: usize>(
        &mut self,
        key: Key,
        term: In,
        arguments: [Argument; N],
    ) -> Attempt {
        let (source, term) = (term, self.registers.get(term.0));
        let known = arguments.map(|argument| match argument {
            Argument::Known(register) => self.registers.get(register.0).shared(),
            Argument::New(_) => Cell::NIL,
        });
        let depth = self.context.depth;
        if term.key() == Cell::variable(depth, 0).fresh().key() {
            // Nothing reaches the variable and everything is in its scope: no check can fail.
            let variable =
                |node: Cell, index: usize| Cell::variable(depth, node.child(index as u32));
            let node = self.terms.small_node::<N>(key, depth, |node| {
                std::array::from_fn(|index| match arguments[index] {
                    Argument::New(_) => variable(node, index),
                    Argument::Known(_) => known[index],
                })
            });
            for (index, argument) in arguments.into_iter().enumerate() {
                if let Argument::New(register) = argument {
                    self.registers.set(register.0, variable(node, index).fresh());
                }
            }
            self.terms.bind(term, node);
            return Ok(());
        }
        let (node, is_fresh) = self.expose(key, N as u32, source, term)?;
        debug_assert_eq!(self.terms.header(node).arity(), N as u32, "a constant has one arity");
        let window = *self.terms.heap.window(node.address());
        for index in 0..N {
            let child = Cell(window[1 + index]).fresh_if(is_fresh);
            match arguments[index] {
                Argument::New(register) => self.registers.set(register.0, child),
                Argument::Known(_) if child == known[index] => {}
                Argument::Known(_) => self.terms.unify(child, known[index])?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn get_many(&mut self, key: Key, term: In, arguments: &[Register]) -> Attempt {
        let (node, is_fresh) =
            self.expose(key, arguments.len() as u32, term, self.registers.get(term.0))?;
        for (index, &register) in (0..).zip(arguments) {
            self.registers.set(register, self.terms.child(node, index).fresh_if(is_fresh));
        }
        Ok(())
    }

    /// The node with this key that `term` is or now becomes, and whether its children are fresh.
    #[inline(always)]
    fn expose(&mut self, key: Key, arity: u32, source: In, term: Cell) -> Attempt<(Cell, bool)> {
        if term.key() == key {
            return Ok((term, false));
        }
        let term = self.terms.dereference(term);
        if term.is(Tag::Variable) {
            let node = self.node_over_variables(key, arity, term.symbol());
            self.terms.bind(term, node);
            Ok((node, term.is_fresh()))
        } else if term.key() == key {
            Ok((term, false))
        } else {
            require(term.is_indirect() || term.key().is_defined() || key.is_defined())?;
            // Later code takes the register for the node, though their equation may still wait.
            let node = self.expose_slowly(key, arity, term)?;
            self.registers.set(source.0, node);
            Ok((node, false))
        }
    }

    /// For a watched variable or an application, and where a definition meets another head.
    #[cold]
    fn expose_slowly(&mut self, key: Key, arity: u32, term: Cell) -> Attempt<Cell> {
        let term = self.terms.peek(term)?;
        if !term.is_indirect() {
            require(self.terms.head(term.key()) == self.terms.head(key))?;
            if !key.is_defined() {
                return Ok(self.terms.unfold_head(term)?);
            }
            if let Some(node) =
                [term, self.terms.folded(term)].into_iter().find(|it| it.key() == key)
            {
                return Ok(node);
            }
        }
        let node = self.node_over_variables(key, arity, self.context.depth);
        self.terms.unify(term, node).map(|()| node)
    }

    #[inline(always)]
    fn node_over_variables(&mut self, key: Key, arity: u32, level: u32) -> Cell {
        let node = self.terms.allocate_node(key, arity, Summary::rough(level));
        self.terms.set_children(
            node,
            0,
            (0..arity).map(|index| Cell::variable(level, node.child(index))),
        );
        node
    }
}
