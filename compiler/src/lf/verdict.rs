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
    pub(crate) fn record_verdict(&mut self, verdict: Verdict) {
        self.verdicts.record(verdict.family, verdict.moment, verdict);
    }

    /// Lowers the standing of a family, if it is checked, because of the declaration at `span`.
    pub(crate) fn demote(
        &mut self,
        family: ConstId,
        standing: Standing,
        moment: Moment,
        span: Span,
    ) {
        if self.verdicts.current(Some(family)).is_some_and(|it| it.standing == Standing::Checked) {
            self.record_verdict(Verdict { family: Some(family), standing, moment, span });
        }
    }

    /// Counts as unproved each theorem that was checked at `first` or later.
    pub fn demote_since(&mut self, first: Moment) {
        let (verdicts, moment) =
            (Vec::from_iter(self.verdicts.since(first).copied()), self.advance());
        for (family, span) in verdicts.into_iter().filter_map(|it| Some((it.family?, it.span))) {
            self.demote(family, Standing::Unproved, moment, span);
        }
    }

    /// What has become of a family, if it is a theorem.
    pub fn standing(&self, family: ConstId) -> Option<Standing> {
        self.verdicts.current(Some(family)).map(|verdict| verdict.standing)
    }

    /// How many theorems have that standing in the end.
    pub fn count_verdicts(&self, standing: Standing) -> usize {
        let entry = |(_, _, it): (_, _, &Verdict)| (it.family.ok_or(it.moment), it.standing);
        let last: Map<_, _> = self.verdicts.iter().map(entry).collect();
        last.values().filter(|&&other| other == standing).count()
    }
}
