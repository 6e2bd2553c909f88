//! What a program reports as it loads and runs. Terms are text in Twelf's syntax.

use std::time::Duration;

use crate::{Diagnostic, Location};

/// Something that happens while a program loads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A search starts. Its solutions and one [`Event::Done`] follow.
    Query(Query),
    /// The search has found a solution.
    Solution(Answer),
    /// The search is over, for whatever reason.
    Done(Statistics),
    /// Something is doubtful, and loading goes on.
    Warning(Diagnostic),
    /// A `%prove` has succeeded. This is reported only if [`proofs`](crate::SearchOptions::proofs)
    /// is set.
    Proof(Proof),
}

/// What the prover has found and the checks have accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// Those that the directive names.
    pub theorems: Vec<String>,
    /// The directive.
    pub location: Location,
    /// Declarations that can stand in its place.
    pub source: String,
}

/// What started a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueryKind {
    /// `%query`, or a goal given to [`Program::query`](crate::Program::query).
    Query,
    /// `%querytabled`.
    QueryTabled,
    /// `%solve`.
    Solve,
}

impl QueryKind {
    /// The directive, without its `%`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Query => "query",
            Self::QueryTabled => "querytabled",
            Self::Solve => "solve",
        }
    }
}

/// What a search looks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Query {
    /// What started the search.
    pub kind: QueryKind,
    /// Where the goal was posed.
    pub location: Location,
    /// The goal, as reconstructed.
    pub goal: String,
    /// The `D` of `D : goal`.
    pub proof_name: Option<String>,
}

/// One solution. Its terms are text in Twelf's syntax, and can be pasted into another goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// Every named variable of the goal, bound or not, with its value.
    pub bindings: Vec<(String, String)>,
    /// The equations that are still postponed. The answer holds if they do.
    pub constraints: Vec<String>,
    /// The proof term, if the goal names it or [`proofs`](crate::SearchOptions::proofs) is set.
    pub proof: Option<String>,
}

impl Answer {
    /// The value of a variable of the goal.
    pub fn binding(&self, variable: &str) -> Option<&str> {
        self.bindings.iter().find(|(name, _)| name == variable).map(|(_, value)| value.as_str())
    }
}

/// The work of one search so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// How many solutions it has found.
    pub solutions: u64,
    /// How many atomic goals it has called.
    pub steps: u64,
    /// Whether the search has shown that there is no further solution.
    pub is_exhausted: bool,
    /// The time spent searching, without compiling, checking or printing.
    pub time: Duration,
}
