//! Watching a search, goal by goal.
//!
//! The goals that are being solved form a path from the query's goal down. `call` and `redo` extend
//! it, `exit` and `fail` shorten it, and `attempt` and `matched` are about its last goal. A suspended
//! consumer comes back by a `resume` of each goal of the path that it had.
//!
//! The machine keeps that path, so an observer need not: every port is about its last goal, and
//! [`View::path`] gives the others.

use std::ops::ControlFlow;

use lfvm_bytecode_format::{AssumptionId, FamilyId, Target};

use crate::View;

/// An atomic goal, from its call until the search can no longer return to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    /// A small number that no other such goal has. A new goal's is one more than the greatest in
    /// use, so an observer can keep its own data about goals in a stack.
    pub slot: u32,
    /// The slot of the goal above it on the path.
    pub parent: Option<u32>,
    /// The length of the path down to it, which is 1 for the query's goal.
    pub depth: u32,
    /// The step that called it.
    pub step: u64,
    pub family: FamilyId,
    /// Which premise of its parent's clause it is, in the order that they run, from 0.
    pub premise: u32,
    /// How many parameters are in scope.
    pub names: u32,
    /// How many assumptions are in scope, of all families.
    pub assumptions: u32,
    /// The last that was tried.
    pub candidate: Option<Candidate>,
    /// Whether it takes its answers from a table, and so has no candidate.
    pub is_consumer: bool,
}

/// What is tried for a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Candidate {
    /// A constant of the signature.
    Clause(u32),
    /// An assumption, and how many in scope are older.
    Assumption { code: AssumptionId, position: u32 },
}

/// What the indexes made of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection {
    /// The leaf of the family's index; [`candidates`](crate::AddressSpace::candidates) lists its
    /// clauses.
    pub clauses: Target,
    /// How many assumptions of the family are in scope.
    pub assumptions: u32,
    /// How many of those may match.
    pub matching_assumptions: u32,
    /// Whether the goal gets a table, or finds one.
    pub is_tabled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    Call {
        selection: Selection,
        /// Whether the goal has taken its caller's slot: see [`Observer::folds_last_calls`].
        replaces_caller: bool,
    },
    /// A candidate's head is about to be matched. If the goal has further candidates, a choice
    /// point holds them.
    Attempt { candidate: Candidate, has_more: bool },
    /// The head of the last candidate matched. Otherwise another attempt follows, or failure.
    Matched,
    /// If the search can still return to the goal, or to one below it, it `leaves_choice`.
    Exit { leaves_choice: bool },
    /// The search returns to a goal that had exited, for a choice point of it or below it.
    Redo,
    /// The goal has no further solution. One that exited and left no choice just disappears.
    Fail,
    /// The goal just called has a table already, so it is a consumer and tries no candidate. It
    /// exits with the table's answers, and is resumed for later ones even if it fails.
    Consume,
    /// A generator has an answer, and exits only if that is new to its table.
    Answer { is_new: bool },
    /// A goal is put back on the path, with a new slot and with new ids for all variables.
    Resume,
}

/// What the machine has done so far. Every count is exact and repeatable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Equations between two terms that heads posed: repeats, closed terms, λs and applications.
    pub unifications: u64,
    /// Checks of a term for a variable and for names out of scope. One that fails is made again.
    pub occurs_checks: u64,
    /// The cells of the nodes that were walked, for those checks or to sharpen summaries.
    pub cells_scanned: u64,
    pub beta_reductions: u64,
    pub postponed_equations: u64,
    pub collections: u64,
    /// Heap cells, including those that were later freed.
    pub cells_allocated: u64,
    pub peak_heap_cells: u64,
    pub peak_trail_entries: u64,
}

/// A hash of some terms, which ignores the naming of their variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    pub hash: u64,
    /// What it took: the nodes that were looked at, and the cells that reducing them built.
    pub work: usize,
    /// Otherwise the subterms that were not looked at count by their addresses.
    pub is_whole: bool,
    /// Whether the terms are more than unbound variables.
    pub is_bound: bool,
}

pub trait Observer {
    /// Whether [`View::arguments`] is to work at every port, which keeps more of the heap alive.
    /// Otherwise it works at calls only.
    #[inline]
    fn keeps_arguments(&self) -> bool {
        false
    }

    /// Whether a goal that makes its last call with no choice point left hands its slot over to
    /// that call, so that a loop is watched in constant space. It then gets no more ports: it
    /// exits, is redone and fails whenever that call does. A tabled search folds nothing.
    fn folds_last_calls(&self) -> bool {
        false
    }

    /// What it holds for this search, which counts against the memory limit.
    fn bytes(&self) -> usize {
        0
    }

    /// Breaking stops the search as interrupted.
    fn port(&mut self, port: Port, goal: &Goal, view: &mut View<'_>) -> ControlFlow<()>;
}
