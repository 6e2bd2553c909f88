//! Instructions before register allocation: operations on values that are each written once.

use lfvm_bytecode_format::domain::{Operator, Sort};
use lfvm_bytecode_format::{AssumptionId, Cell, FamilyId, Key, Mark};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value(pub(super) u32);

impl Value {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) type Values = SmallVec<[Value; 4]>;

/// Each stands for the instruction, or the family of instructions, of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Reads the term, then those of its first two arguments that are `known`; writes the others.
    Get {
        key: Key,
        known: [bool; 2],
    },
    GetGround(Cell),
    Unify,
    PutVariable,
    PutGround(Cell),
    Put(Key),
    Apply,
    Share,
    Compute(Operator),
    Constrain(Operator),
    Enumerate(Sort),
    Enter,
    Abstract,
    Assume(AssumptionId),
    Leave {
        names: u32,
        assumptions: u32,
    },
    Call(FamilyId),
    Execute(FamilyId),
    Proceed,
    Succeed,
    Record(u32),
    RecordAssumption,
    Barrier,
    Cut,
    Annotate,
    Write,
    Read,
}

#[derive(Debug)]
pub(super) struct Operation {
    pub(super) kind: Kind,
    pub(super) reads: Values,
    pub(super) writes: Values,
    /// For a call, what becomes of the fresh mark of each argument.
    pub(super) marks: SmallVec<[Mark; 8]>,
}

impl Operation {
    pub(super) fn is_call(&self) -> bool {
        matches!(self.kind, Kind::Call(_) | Kind::Execute(_))
    }
}
