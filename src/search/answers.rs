//! A search as an iterator.

use std::fmt;
use std::iter::FusedIterator;

use super::{Problem, Search};
use crate::{Answer, Diagnostic, Error, Query, QueryKind, SearchOptions, Statistics};

/// The answers to a goal in Twelf's order, each searched for when it is asked for. An error is
/// the last item.
pub struct Answers<'p> {
    search: Search<'p>,
    is_finished: bool,
    warning: Option<Diagnostic>,
}

impl<'p> Answers<'p> {
    pub(crate) fn new(problem: Problem<'p>, options: &SearchOptions) -> Result<Self, Error> {
        let needs_proofs = problem.shows_proofs(options);
        Ok(Self {
            search: Search::start(problem, options, needs_proofs, &mut ())?,
            is_finished: false,
            warning: None,
        })
    }

    /// The goal as it was understood. It fails only if the goal is too large to print.
    pub fn query(&self) -> Result<Query, Error> {
        let Search { problem, options, .. } = &self.search;
        problem.describe(QueryKind::Query, problem.goal.span, options)
    }

    /// The work of the search so far.
    pub fn statistics(&self) -> Statistics {
        self.search.statistics()
    }

    /// The warning about the latest answer: [`verify`](SearchOptions::verify) gives one if the
    /// proof is well typed only where the answer's constraints hold.
    pub fn warning(&self) -> Option<&Diagnostic> {
        self.warning.as_ref()
    }

    fn next_answer(&mut self) -> Result<Option<Answer>, Error> {
        self.warning = None;
        if self.is_finished || !self.search.advance(&mut ())? {
            return Ok(None);
        }
        let mut found = self.search.read()?;
        self.warning = found.warning.take();
        self.search.print(&mut found).map(Some)
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.next_answer().transpose();
        self.is_finished = !matches!(item, Some(Ok(_)));
        item
    }
}

impl FusedIterator for Answers<'_> {}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answers").field("statistics", &self.statistics()).finish_non_exhaustive()
    }
}
