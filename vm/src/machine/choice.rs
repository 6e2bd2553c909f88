//! Choice points and backtracking.

use lfvm_bytecode_format::{Cell, END_OF_CLAUSES, Instruction, Target};

use super::address_space::{AddressSpace, Place};
use super::elf::Site;
use super::observe::Hooks;
use super::{Context, Machine};
use crate::limits::Stop;

/// The candidates that a goal has left. There is at least one. Each `base` is where a unit of the
/// goal's family starts.
#[derive(Clone, Copy, Debug)]
// Native code reads and writes the first variant, as three words.
#[repr(u32)]
pub(super) enum Alternative {
    /// The clauses from this index of the unit's alternatives.
    Clauses { base: u32, next: u32 },
    /// A leaf of the unit's index, then the later units.
    Unit { base: u32, leaf: Target },
    /// The family's assumptions that are older than its `below`th, then a leaf of the unit's index.
    Assumptions { base: u32, below: u32, clauses: Target },
    /// Answers from a table.
    Answers { table: u32, next: u32, end: u32 },
    /// The values of a domain from this one on, for the instruction at `site`.
    Values { site: u32, next: u32 },
    /// The ways to go on with the first equation that is not settled, from this one on.
    Unifiers { site: Site, next: u32 },
}

#[cfg(native)]
impl Alternative {
    /// The first word of [`Alternative::Clauses`].
    pub(super) const CLAUSES: u32 = 0;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) alternative: Alternative,
    pub(super) context: Context,
    pub(super) postponed: Cell,
    pub(super) proof_values: Cell,
    pub(super) proof_length: u32,
    pub(super) heap_top: u32,
    pub(super) trail_length: u32,
    /// The goal's arguments are on the stack just below this.
    pub(super) protected: u32,
    pub(super) arity: u32,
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
            arity: arity.into(),
        });
    }

    /// Discards all but the oldest `count` choice points.
    #[inline(always)]
    pub(super) fn keep_choices(&mut self, count: usize) {
        self.choices.truncate(count);
        (self.terms.boundary, self.protected) =
            self.choices.last().map_or((0, 0), |it| (it.heap_top, it.protected));
    }

    /// Returns to the newest choice point that has a candidate, and gives where that starts.
    #[inline(always)]
    pub(super) fn backtrack<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
    ) -> Result<Option<Place<'s>>, Stop> {
        while let [older @ .., choice] = &mut self.choices[..] {
            self.barrier = older.len();
            debug_assert_eq!(
                (choice.heap_top, choice.protected),
                (self.terms.boundary, self.protected),
                "what the choice point needs was not protected"
            );
            self.terms.undo_to(choice.trail_length);
            (self.terms.top, self.terms.postponed) = (choice.heap_top, choice.postponed);
            self.context = choice.context;
            self.proof.values = choice.proof_values;
            self.proof.rules.truncate(choice.proof_length as usize);
            let (arity, start) = (choice.arity as u16, choice.protected - choice.arity);
            for register in 0..arity {
                self.registers.set(register, self.stack.get(start + u32::from(register)));
            }
            match choice.alternative {
                Alternative::Clauses { base, next } => {
                    choice.alternative = Alternative::Clauses { base, next: next + 1 };
                    let callee = space.place(base);
                    let rest = &callee.unit.index.alternatives[next as usize..][..2];
                    if rest[1] == END_OF_CLAUSES {
                        self.keep_choices(self.choices.len() - 1);
                    }
                    return Ok(Some(callee.at(rest[0])));
                }
                Alternative::Unit { base, leaf } => {
                    self.keep_choices(self.choices.len() - 1);
                    self.defer_later_units(space, space.place(base))?;
                    return Ok(self.try_clauses(space.place(base), leaf));
                }
                Alternative::Answers { table, next, end } => {
                    self.keep_choices(self.choices.len() - 1);
                    if let Some(address) = self.try_answers(table, next..end)? {
                        return Ok(Some(space.place(address)));
                    }
                    hooks.failed(self)?;
                }
                Alternative::Values { site, next } => {
                    self.keep_choices(self.choices.len() - 1);
                    let site = space.place(site);
                    let Instruction::Enumerate { sort, to } = *site.instruction() else {
                        unreachable!("only that instruction leaves such a choice")
                    };
                    return self.enumerate(site, sort, to, next).map(|()| Some(site.next()));
                }
                Alternative::Unifiers { site, next } => {
                    self.keep_choices(self.choices.len() - 1);
                    if let Some(start) = self.next_unifier(hooks, space, site, next)? {
                        return Ok(Some(start));
                    }
                }
                Alternative::Assumptions { base, below, clauses } => {
                    self.keep_choices(self.choices.len() - 1);
                    let callee = space.place(base);
                    let assumption = self.try_assumptions(space, callee, below, clauses)?;
                    if let Some(start) = assumption.or_else(|| self.try_clauses(callee, clauses)) {
                        return Ok(Some(start));
                    }
                }
            }
        }
        Ok(None)
    }
}
