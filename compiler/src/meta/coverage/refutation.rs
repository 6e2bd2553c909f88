//! The last resort for a goal: splits that no pattern asks for, and that may go on for ever.
//!
//! A split with one case loses nothing, so those are made first, the oldest variable first. The
//! others are tried in turn, to a depth that grows. The cases of a function multiply with each
//! binder, so after the first split one is taken apart only if that is not recursive.

use super::search::{Open, Search};
use crate::lf::Node;
use crate::stack::deeper;
use crate::unify::Purpose;

/// The most splits with several cases, one inside the other.
const DEPTH: u32 = 3;
/// The most splits with one case before each of those.
const INVERSIONS: u32 = 16;
/// The splits to try for a goal that decides the claim.
const EFFORT: u32 = 1 << 13;
/// A split can double the goal, so a goal of this many nodes counts as one split more.
const NODES_PER_SPLIT: u64 = 1 << 6;
/// How many more goals share as much again.
const REPORTED: usize = 32;

/// The splits that may still be made on one branch.
#[derive(Clone, Copy)]
struct Allowance {
    depth: u32,
    inversions: u32,
    is_first: bool,
}

impl Allowance {
    fn first(depth: u32) -> Self {
        Self { depth, inversions: INVERSIONS, is_first: true }
    }
}

impl Search<'_, '_> {
    /// Whether each case of the goal is found to be impossible or covered.
    pub(super) fn exhaust(&mut self, patterns: &Open<'_>) -> bool {
        let covered = self.covered;
        // Once a goal is left the claim has failed, and the rest only makes the report exact.
        let mut effort = match self.missing.dead_ends() {
            0 if !self.has_failed => EFFORT,
            0..REPORTED => EFFORT / REPORTED as u32,
            _ => 0,
        };
        let is_exhausted =
            (0..=DEPTH).any(|depth| self.closes(patterns, Allowance::first(depth), &mut effort));
        self.covered = covered + usize::from(is_exhausted);
        is_exhausted
    }

    fn closes(&mut self, patterns: &Open<'_>, allowance: Allowance, effort: &mut u32) -> bool {
        let (mark, Allowance { depth, inversions, is_first }) = (self.unifier.mark(), allowance);
        let size = self.unifier.size(&self.goal.ground);
        *effort = u64::from(*effort).saturating_sub(size / NODES_PER_SPLIT) as u32;
        let is_closed = self.simplify(patterns).is_none_or(|(open, variables)| {
            let options = self.options(&variables, is_first, effort);
            let mut by = |variable, depth, inversions| {
                let rest = Allowance { depth, inversions, is_first: false };
                self.closes_each_case(variable, |search| search.closes(&open, rest, effort))
            };
            let (single, several) = options.split_at(options.partition_point(|it| it.0 <= 1));
            // The order makes a difference only for the first split, which may be of any function.
            let single = &single[..if is_first { single.len() } else { single.len().min(1) }];
            options.first().is_some_and(|option| option.0 == 0)
                || inversions > 0 && single.iter().any(|it| by(it.2, depth, inversions - 1))
                || (single.is_empty() || inversions == 0)
                    && depth > 0
                    && several.iter().any(|it| by(it.2, depth - 1, INVERSIONS))
        });
        self.unifier.undo(mark);
        is_closed
    }

    /// Each variable that can be split, after its number of cases and whether it is mere data, in
    /// the order to try them.
    fn options(
        &mut self,
        variables: &[u32],
        is_first: bool,
        effort: &mut u32,
    ) -> Vec<(usize, bool, u32)> {
        let mut options = Vec::new();
        for &variable in variables {
            if *effort == 0 || !self.unifier.is_flexible(variable) || !self.is_relevant(variable) {
                continue;
            }
            *effort -= 1;
            let (mark, classifier) = (self.unifier.mark(), self.unifier.classifier(variable));
            let store = &self.unifier.store;
            let purpose = match store.node(classifier) {
                Node::Pi(..) if !is_first => Purpose::Refute { fewer_than: usize::MAX },
                _ => Purpose::Match,
            };
            let is_data = store.indices(classifier).is_empty();
            let cases = self.goal.split(self.unifier, variable, purpose);
            options.extend(cases.map(|cases| (cases.len(), is_data && cases.len() > 1, variable)));
            self.unifier.undo(mark);
        }
        options.sort_by_key(|&(cases, is_data, variable)| (is_data, cases, variable));
        options
    }

    fn closes_each_case(
        &mut self,
        variable: u32,
        mut closes: impl FnMut(&mut Self) -> bool,
    ) -> bool {
        let start = self.unifier.mark();
        let cases = self.goal.split(self.unifier, variable, Purpose::Match);
        let is_closed = cases.is_ok_and(|cases| {
            cases.iter().all(|case| {
                let mark = self.unifier.mark();
                self.unifier.resume(case);
                let is_closed = deeper(|| closes(self));
                self.unifier.undo(mark);
                is_closed
            })
        });
        self.unifier.undo(start);
        is_closed
    }
}
