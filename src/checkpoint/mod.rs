//! Going back to an earlier state of a program.

use lfvm_compiler::lf;

use crate::Program;

/// A state of a program between two declarations. It is good until a rollback passes it.
///
/// One that is taken within a load may hold claims that are still open. If one of those proves
/// false it is withdrawn, and no rollback brings it back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    pub signature: lf::Checkpoint,
    pub source_count: usize,
    has_object: bool,
}

impl Program {
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            signature: self.signature.checkpoint(),
            source_count: self.sources.files().len(),
            has_object: self.object.is_some(),
        }
    }

    /// Undoes all that came after the checkpoint, at a cost in proportion to that.
    pub(crate) fn rollback(&mut self, checkpoint: Checkpoint) {
        if self.object.is_some() && !checkpoint.has_object {
            // Only an empty program takes a `.lfo`.
            *self = Self::default();
            return;
        }
        self.lowering.rollback(checkpoint.signature.moment);
        self.theory.rollback(checkpoint.signature);
        self.signature.rollback(checkpoint.signature);
        self.sources.truncate(checkpoint.source_count);
    }

    /// Whether any declaration has taken effect after the checkpoint.
    pub(crate) fn has_grown_since(&self, checkpoint: Checkpoint) -> bool {
        self.signature.now > checkpoint.signature.moment
    }
}

#[cfg(test)]
mod tests;
