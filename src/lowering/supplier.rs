//! Where a unit comes from: the `.lfo` that was loaded if that has it, and otherwise the compiler.

use std::path::PathBuf;

use lfvm_bytecode_format::bytes::Malformed;
use lfvm_bytecode_format::{DefinitionUnit, FamilyUnit, GoalUnit};
use lfvm_compiler::archive::ShippedCode;
use lfvm_compiler::lf::{ConstId, Goal, Signature, Store};
use lfvm_compiler::lower::{self, Options};
use lfvm_compiler::source::{Diagnostic, Sources};

use crate::{Error, object};

/// Why there is no unit.
#[derive(Debug)]
pub(crate) enum Fault {
    Rejected(Diagnostic),
    Damaged(PathBuf, Malformed),
}

impl Fault {
    pub fn located(self, sources: &Sources) -> Error {
        match self {
            Self::Rejected(diagnostic) => Error::rejected(diagnostic, sources),
            Self::Damaged(path, cause) => object::damaged(&path, cause),
        }
    }
}

pub(super) struct Shipped {
    pub path: PathBuf,
    pub code: ShippedCode,
}

#[derive(Clone, Copy)]
pub(super) struct Supplier<'s> {
    pub signature: &'s Signature,
    pub shipped: Option<&'s Shipped>,
    pub options: Options,
}

impl Supplier<'_> {
    /// How many of these clauses, from the first, are in a shipped unit.
    pub fn shipped_prefix(self, id: ConstId, clauses: &[ConstId]) -> Option<usize> {
        let shipped = self.shipped.filter(|it| it.code.suits(self.options))?;
        shipped.code.prefix(self.signature, id, clauses)
    }

    /// A unit for the first `clauses` of a family.
    pub fn family(self, id: ConstId, clauses: &[ConstId]) -> Result<FamilyUnit, Fault> {
        self.unpack(|code| code.family(self.signature, id, clauses))
            .unwrap_or_else(|| self.compile(id, clauses))
    }

    /// A unit for any clauses of a family.
    pub fn compile(self, id: ConstId, clauses: &[ConstId]) -> Result<FamilyUnit, Fault> {
        lower::family(self.signature, self.options, id, clauses).map_err(Fault::Rejected)
    }

    pub fn definition(self, id: ConstId) -> Result<DefinitionUnit, Fault> {
        let Self { signature, options, .. } = self;
        let without_proofs = Self { options: Options { with_proofs: false, ..options }, ..self };
        without_proofs.unpack(|code| code.definition(signature, id)).unwrap_or_else(|| {
            lower::definition(signature, options.optimizations, id).map_err(Fault::Rejected)
        })
    }

    pub fn goal(
        self,
        store: &mut Store,
        goal: &Goal,
        query: Option<usize>,
    ) -> Result<GoalUnit, Fault> {
        self.unpack(|code| code.query(self.signature, query?))
            .unwrap_or_else(|| lower::goal(store, self.options, goal).map_err(Fault::Rejected))
    }

    fn unpack<U>(
        self,
        find: impl FnOnce(&ShippedCode) -> Option<Result<U, Malformed>>,
    ) -> Option<Result<U, Fault>> {
        let Shipped { path, code } = self.shipped.filter(|it| it.code.suits(self.options))?;
        Some(find(code)?.map_err(|reason| Fault::Damaged(path.clone(), reason)))
    }
}
