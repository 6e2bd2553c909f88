//! What a search for a counterexample comes to.

use std::time::Duration;

use lfvm_compiler::falsify::CaseText;
use lfvm_compiler::lf::ConstId;

use super::worker::Find;
use crate::search::{Search, print_options};
use crate::{Error, ErrorKind, Location, Program, SearchOptions, explain};

/// The steps that ordinary search gets to fail in, so that its failure can be explained.
const REPLAY_STEPS: u64 = 1_000_000;

/// The outcome of [`Program::falsify`]. A case's *size* is the number of rules that generated it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Falsification {
    /// The theorem's name.
    pub theorem: String,
    /// Where it is declared.
    pub location: Location,
    /// If there is one, the theorem is false.
    pub counterexample: Option<Counterexample>,
    /// How many ground inputs were tried, repeats included.
    pub cases: u64,
    /// For how many of those the conclusion was neither found nor refuted.
    pub undecided: u64,
    /// Every case up to this size was tried.
    pub exhausted_size: u32,
    /// The size of the largest case that was tried.
    pub largest_size: u32,
    /// Whether there is nothing left to try: the inputs are few, or the conclusion ignores them.
    pub is_exhausted: bool,
    /// Whether the outputs exist whatever the inputs are, so that no case was needed.
    pub is_trivial: bool,
    /// How long it took.
    pub time: Duration,
}

/// Inputs for which a theorem has no outputs. In a context, each text stands under its binders.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The theorem's explicit inputs, which the kernel has checked.
    pub inputs: Vec<Input>,
    /// The types of the outputs, as a goal that has no solution.
    pub goal: String,
    /// Why it has none, if ordinary search shows that.
    pub notes: Vec<String>,
}

/// One input, such that `_ : classifier = term.` loads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    /// Its type.
    pub classifier: String,
    /// Its value.
    pub term: String,
}

impl Program {
    pub(super) fn location_of(&self, constant: ConstId) -> Location {
        let span = self.signature.constant(constant).span;
        Location::new(self.sources.file(span.file), span.start)
    }

    /// `None` if ordinary search solves the goal as it is printed.
    pub(super) fn describe(
        &self,
        Find { mut store, instance, case, culprit, .. }: Find<'_>,
        options: &SearchOptions,
    ) -> Result<Option<Counterexample>, Error> {
        let text =
            instance.text(&mut store, &self.signature, &case, culprit, print_options(options));
        let CaseText { inputs, goal } =
            text.map_err(|cause| Error::new(ErrorKind::Limit, cause.to_string()))?;
        let mut options = SearchOptions {
            tabled: false,
            progress: None,
            console: Default::default(),
            ..options.clone()
        };
        (options.limits.steps, options.limits.time) = (Some(REPLAY_STEPS), None);
        let mut notes = Vec::new();
        if let Ok(problem) = self.problem(&goal, &options) {
            let mut search = Search::start(problem.clone(), &options, false, &mut ())?;
            match search.advance(&mut ()) {
                Ok(true) if !search.is_conditional() => return Ok(None),
                Ok(false) => notes = explain::notes(&problem, &options, search.statistics()),
                _ => {}
            }
        }
        let inputs = inputs.into_iter().map(|(classifier, term)| Input { classifier, term });
        Ok(Some(Counterexample { inputs: inputs.collect(), goal, notes }))
    }
}
