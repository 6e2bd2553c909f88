//! Which of a block's own names a value may mention.

use std::ops::Range;

use crate::Instruction;

/// Parameters and the variables of λs are kept apart, because a closed λ may be built inside
/// another and used after it.
#[derive(Clone, Copy, Default)]
pub(super) struct Names {
    /// Every name below this.
    prefix: u32,
    /// The variables of λs from `start` up to `end`, which is 0 if there are none.
    start: u32,
    end: u32,
}

impl Names {
    pub(super) const NONE: Self = Self::below(0);

    pub(super) const fn below(prefix: u32) -> Self {
        Self { prefix, start: u32::MAX, end: 0 }
    }

    pub(super) fn variables(Range { start, end }: Range<u32>) -> Self {
        Self { prefix: 0, start, end }
    }

    pub(super) fn join(self, other: Self) -> Self {
        Self {
            prefix: self.prefix.max(other.prefix),
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    /// What is left once a λ binds `name`, the newest.
    pub(super) fn under(self, name: u32) -> Self {
        let prefix = self.prefix.min(name);
        if self.start < name {
            Self { prefix, end: self.end.min(name), ..self }
        } else {
            Self::below(prefix)
        }
    }

    pub(super) fn are_among(self, depth: u32) -> bool {
        self.prefix.max(self.end) <= depth
    }
}

/// For each `Enter` of a block, last first, whether an `Abstract` ends its scope.
pub(super) fn binders(block: &[Instruction]) -> Vec<bool> {
    let (mut ends, mut binders) = (Vec::new(), Vec::new());
    for instruction in block.iter().rev() {
        match *instruction {
            Instruction::Abstract { .. } => ends.push((true, 1)),
            Instruction::Leave { names: count @ 1.., .. } => ends.push((false, count)),
            Instruction::Enter { .. } => {
                let (is_lambda, count) = ends.pop().unwrap_or((false, 1));
                ends.extend((count > 1).then_some((is_lambda, count - 1)));
                binders.push(is_lambda);
            }
            _ => {}
        }
    }
    binders
}
