//! What became of each theorem.

use super::{ConstId, Moment, Signature};
use crate::hash::Map;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Checked,
    /// Accepted by `%assert` or `%trustme` without a proof that passes, or since thawed.
    Trusted,
    /// Claimed, while the checks were off.
    Skipped,
    /// Stated by `%theorem`.
    Unproved,
}

/// A later verdict on a family replaces an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verdict {
    /// `None` for a trusted directive that is no `%total`.
    pub family: Option<ConstId>,
    pub standing: Standing,
    pub moment: Moment,
    /// The directive.
    pub span: Span,
}

impl Signature {
    /// How many theorems have that standing in the end.
    pub fn count_verdicts(&self, standing: Standing) -> usize {
        let key = |verdict: &Verdict| verdict.family.ok_or(verdict.moment);
        let last: Map<_, _> = self.verdicts.iter().map(|it| (key(it), it.standing)).collect();
        last.values().filter(|&&other| other == standing).count()
    }
}
