//! The tree of goals that an observed machine keeps.

use std::iter::successors;

use lfvm_bytecode_format::Cell;

use super::fingerprint::Hasher;
use crate::observer::Goal;

#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct Node {
    pub(super) goal: Goal,
    pub(super) is_last_call: bool,
    /// Where its arguments start in [`Goals::arguments`].
    pub(super) arguments: u32,
    /// The table that it is the generator of.
    pub(super) table: Option<u32>,
}

/// Where a call stands in its clause.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Site {
    pub(super) premise: u32,
    pub(super) is_last_call: bool,
}

/// The goals that are being solved or can be returned to.
#[derive(Debug, Default)]
pub(in crate::machine) struct Goals {
    pub(super) nodes: Vec<Node>,
    /// Roots for the collector.
    pub arguments: Vec<Cell>,
    /// The last goal of the path, as the ports so far have told it.
    pub(super) current: Option<u32>,
    /// The goal of each choice point.
    pub(super) owners: Vec<u32>,
    /// Those that backtracking has yet to redo, the outermost last.
    pub(super) exited: Vec<u32>,
    /// Of the call being made.
    pub(super) site: Site,
    pub(super) is_matching_head: bool,
    /// What the observer held when it was last asked.
    pub(super) observer_bytes: usize,
    pub(super) hasher: Hasher,
}

impl Goals {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.nodes)
            + size_of_val(&*self.arguments)
            + size_of_val(&*self.owners)
            + self.observer_bytes
    }

    #[inline(always)]
    pub(super) fn goal(&self, slot: u32) -> &Goal {
        &self.nodes[slot as usize].goal
    }

    /// The goal in `slot` and those above it, nearest first.
    pub(super) fn upwards(&self, slot: Option<u32>) -> impl Iterator<Item = &Goal> {
        successors(slot.map(|it| self.goal(it)), |goal| goal.parent.map(|it| self.goal(it)))
    }

    /// The goals of the path, last first, each with the arguments that are kept for it.
    pub fn path(&self) -> impl Iterator<Item = (Node, &[Cell])> {
        self.upwards(self.current).map(|goal| {
            let slot = goal.slot as usize;
            let (node, next) = (self.nodes[slot], self.nodes.get(slot + 1));
            let end = next.map_or(self.arguments.len(), |it| it.arguments as usize);
            (node, &self.arguments[node.arguments as usize..end])
        })
    }

    /// Extends the path by a goal, which is to have the next slot and the last goal for its parent.
    #[inline(always)]
    pub(super) fn push(&mut self, goal: Goal, is_last_call: bool) {
        debug_assert_eq!((goal.slot as usize, goal.parent), (self.nodes.len(), self.current));
        let first = self.arguments.len() as u32;
        self.nodes.push(Node { goal, is_last_call, arguments: first, table: None });
        self.current = Some(goal.slot);
    }

    #[inline(always)]
    pub(super) fn keep_choices(&mut self, count: usize) {
        if self.owners.len() > count {
            self.owners.truncate(count);
        }
    }

    /// The machine has `count` choice points, and those without an owner are this goal's.
    #[inline(always)]
    pub(super) fn own_choices(&mut self, count: usize, slot: u32) {
        self.keep_choices(count);
        while self.owners.len() < count {
            self.owners.push(slot);
        }
    }

    /// Likewise for the last goal of the path, if the search is observed.
    pub fn claim_choices(&mut self, count: usize) {
        self.keep_choices(count);
        if let Some(slot) = self.current {
            self.own_choices(count, slot);
        }
    }

    /// Lists the goals from `slot` up that are not on the path.
    #[inline(always)]
    pub(super) fn find_exited(&mut self, mut slot: Option<u32>) {
        while let Some(exited) = slot.filter(|_| slot != self.current) {
            self.exited.push(exited);
            slot = self.goal(exited).parent;
        }
    }

    /// Adds the next goal of a suspended path, from the query's down. It joins the path when it is
    /// reported as resumed.
    pub fn put_back(&mut self, node: Node, arguments: impl IntoIterator<Item = Cell>) {
        let slot = self.nodes.len() as u32;
        debug_assert_eq!((node.goal.depth, self.current), (slot + 1, None));
        let is_consumer = node.goal.candidate.is_none();
        let goal = Goal { slot, parent: slot.checked_sub(1), is_consumer, ..node.goal };
        self.nodes.push(Node { goal, arguments: self.arguments.len() as u32, ..node });
        self.arguments.extend(arguments);
    }

    /// Makes the last goal of the path the generator of a table.
    pub fn generate(&mut self, table: u32) {
        if let Some(slot) = self.current {
            self.nodes[slot as usize].table = Some(table);
        }
    }

    /// Takes the last goal off the path, unless the search can return to it or to one below it.
    /// Tells whether it was a last call.
    #[inline(always)]
    pub(super) fn retire_current(&mut self) -> Option<bool> {
        let slot = self.current.filter(|slot| self.owners.last() < Some(slot))?;
        let Node { goal: Goal { parent, .. }, is_last_call, .. } = self.nodes[slot as usize];
        self.current = parent;
        self.keep(slot);
        Some(is_last_call)
    }

    #[inline(always)]
    pub(super) fn keep(&mut self, count: u32) {
        if let Some(first_dropped) = self.nodes.get(count as usize) {
            self.arguments.truncate(first_dropped.arguments as usize);
            self.nodes.truncate(count as usize);
        }
    }
}
