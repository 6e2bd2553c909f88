//! The tree of goals that an observed machine keeps.

use lfvm_bytecode_format::Cell;

use crate::observer::{Candidate, Goal};

#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct Node {
    pub(super) goal: Goal,
    pub(super) parent: Option<u32>,
    pub(super) is_last_call: bool,
    /// Where its arguments start in [`Goals::arguments`].
    pub(super) arguments: u32,
    /// The step that called it.
    pub(super) step: u64,
    /// The last that was tried.
    pub(super) candidate: Option<Candidate>,
    /// The table that it is the generator of.
    pub(super) table: Option<u32>,
}

/// The goals that are being solved or can be returned to.
#[derive(Debug, Default)]
pub(in crate::machine) struct Goals {
    pub(super) nodes: Vec<Node>,
    /// Roots for the collector.
    pub arguments: Vec<Cell>,
    /// The last goal of the path.
    pub(super) current: Option<u32>,
    /// The goal of each choice point.
    pub(super) owners: Vec<u32>,
    /// The address of the call being made.
    pub(super) site: u32,
    pub(super) is_matching_head: bool,
    /// What the observer held at the last call.
    pub(super) observer_bytes: usize,
}

impl Goals {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.nodes)
            + size_of_val(&*self.arguments)
            + size_of_val(&*self.owners)
            + self.observer_bytes
    }

    /// The goals of the path, last first, each with the arguments that are kept for it.
    pub fn path(&self) -> impl Iterator<Item = (Node, &[Cell])> {
        let slots = std::iter::successors(self.current, |&slot| self.nodes[slot as usize].parent);
        slots.map(|slot| {
            let (node, next) = (self.nodes[slot as usize], self.nodes.get(slot as usize + 1));
            let end = next.map_or(self.arguments.len(), |it| it.arguments as usize);
            (node, &self.arguments[node.arguments as usize..end])
        })
    }

    /// Extends the path by a goal, which gets the next slot.
    pub fn push(&mut self, node: Node, arguments: impl IntoIterator<Item = Cell>) -> u32 {
        let slot = self.nodes.len() as u32;
        self.nodes.push(Node {
            goal: Goal { slot, ..node.goal },
            parent: self.current.replace(slot),
            arguments: self.arguments.len() as u32,
            ..node
        });
        self.arguments.extend(arguments);
        slot
    }

    /// Makes the last goal of the path the generator of a table.
    pub fn generate(&mut self, table: u32) {
        if let Some(slot) = self.current {
            self.nodes[slot as usize].table = Some(table);
        }
    }

    /// Takes the last goal off the path, unless the search can return to it or to one below it.
    pub(super) fn retire_current(&mut self) -> Option<Node> {
        let slot = self.current.filter(|slot| self.owners.last() < Some(slot))?;
        let node = self.nodes[slot as usize];
        self.current = node.parent;
        self.keep(slot);
        Some(node)
    }

    pub(super) fn keep(&mut self, count: u32) {
        if let Some(first_dropped) = self.nodes.get(count as usize) {
            self.arguments.truncate(first_dropped.arguments as usize);
            self.nodes.truncate(count as usize);
        }
    }
}
