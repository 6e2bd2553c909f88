//! Choice points and backtracking.

use lfvm_bytecode_format::{Cell, Code, END_OF_CLAUSES, FamilyId, Target};

use super::observe::Hooks;
use super::{Context, Machine};
use crate::limits::Stop;

/// The candidates that a goal has left. There is at least one.
#[derive(Clone, Copy, Debug)]
pub(super) enum Alternative {
    /// The clauses from this index of `Code::alternatives`.
    Clauses { next: u32 },
    /// The family's assumptions that are older than its `below`th, then a leaf of its index.
    Assumptions { family: FamilyId, below: u32, clauses: Target },
    /// Answers from a table.
    Answers { table: u32, next: u32, end: u32 },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    alternative: Alternative,
    pub(super) context: Context,
    pub(super) postponed: Cell,
    pub(super) proof_values: Cell,
    proof_length: u32,
    pub(super) heap_top: u32,
    pub(super) trail_length: u32,
    /// The goal's arguments are on the stack just below this.
    pub(super) protected: u32,
    pub(super) arity: u16,
}

impl Machine {
    #[inline(always)]
    pub(super) fn push_choice(&mut self, alternative: Alternative, arity: u16) {
        let start = self.stack_top();
        self.protected = start + u32::from(arity);
        self.stack.reserve(start, self.protected);
        for register in 0..arity {
            self.stack.set(start + u32::from(register), self.registers.get(register));
        }
        self.terms.boundary = self.terms.top;
        self.choices.push(Choice {
            alternative,
            context: self.context,
            postponed: self.terms.postponed,
            proof_values: self.proof.values,
            proof_length: self.proof.rules.len() as u32,
            heap_top: self.terms.top,
            trail_length: self.terms.trail.len() as u32,
            protected: self.protected,
            arity,
        });
    }

    /// Discards all but the oldest `count` choice points.
    #[inline(always)]
    pub(super) fn keep_choices(&mut self, count: usize) {
        self.choices.truncate(count);
        (self.terms.boundary, self.protected) =
            self.choices.last().map_or((0, 0), |it| (it.heap_top, it.protected));
    }

    /// Returns to the newest choice point that has a candidate, and gives the candidate's entry.
    #[inline(always)]
    pub(super) fn backtrack(
        &mut self,
        hooks: &mut impl Hooks,
        code: &Code,
    ) -> Result<Option<u32>, Stop> {
        while let Some(choice) = self.choices.last_mut() {
            self.terms.undo_to(choice.trail_length);
            (self.terms.top, self.terms.postponed) = (choice.heap_top, choice.postponed);
            self.context = choice.context;
            self.proof.values = choice.proof_values;
            self.proof.rules.truncate(choice.proof_length as usize);
            let (arity, start) = (choice.arity, choice.protected - u32::from(choice.arity));
            for register in 0..arity {
                self.registers.set(register, self.stack.get(start + u32::from(register)));
            }
            match choice.alternative {
                Alternative::Clauses { next } => {
                    choice.alternative = Alternative::Clauses { next: next + 1 };
                    if code.alternatives[next as usize + 1] == END_OF_CLAUSES {
                        self.keep_choices(self.choices.len() - 1);
                    }
                    return Ok(Some(code.alternatives[next as usize]));
                }
                Alternative::Answers { table, next, end } => {
                    self.keep_choices(self.choices.len() - 1);
                    if let Some(entry) = self.try_answers(table, next..end)? {
                        return Ok(Some(entry));
                    }
                    hooks.failed(self)?;
                }
                Alternative::Assumptions { family, below, clauses } => {
                    self.keep_choices(self.choices.len() - 1);
                    let entry = self.try_assumptions(code, family, below, clauses)?;
                    if let Some(entry) = entry.or_else(|| self.try_clauses(code, clauses, arity)) {
                        return Ok(Some(entry));
                    }
                }
            }
        }
        Ok(None)
    }
}
