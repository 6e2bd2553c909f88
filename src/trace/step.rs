//! One event of a trace, and its text.

use std::fmt;

use crate::goal_printer::Declaration;

/// Deeper goals are indented no further; their lines still say how deep they are.
const MOST_INDENTS: usize = 20;

#[derive(Clone, Debug)]
pub(crate) struct Step<'t> {
    pub kind: StepKind,
    /// The query's goal has depth 1.
    pub depth: usize,
    /// How many goals had been called when this one was, itself included.
    pub number: u64,
    pub family: &'t str,
    /// As it is now when it is solved, and otherwise as it was called or resumed.
    pub goal: &'t str,
    /// Where the clause is written, or at the other ports the goal.
    pub source: Declaration,
}

#[derive(Clone, Debug)]
pub(crate) enum StepKind {
    Call {
        /// The names and types of the parameters that the goal introduces.
        parameters: Vec<(String, String)>,
        assumptions: Vec<String>,
        /// Whether the filter hides the goal above it.
        is_detached: bool,
    },
    /// The head of a clause, or of this assumption, matched.
    Clause {
        assumption: Option<String>,
    },
    Exit,
    Redo,
    Fail,
    /// The goal takes its answers from a table.
    Table,
    /// The exit of such a goal.
    Answer,
    /// Its failure, which lasts only until the table grows.
    Wait,
    /// A goal has found an answer that its table has already.
    Repeat,
    /// A goal is back on the path, for a waiting one to take new answers.
    Resume,
}

impl StepKind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Call { .. } => "call",
            Self::Clause { .. } => "clause",
            Self::Exit => "exit",
            Self::Redo => "redo",
            Self::Fail => "fail",
            Self::Table => "table",
            Self::Answer => "answer",
            Self::Wait => "wait",
            Self::Repeat => "repeat",
            Self::Resume => "resume",
        }
    }
}

/// Whole lines.
impl fmt::Display for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, depth, goal, source, .. } = self;
        let indent = 2 * (depth - 1).min(MOST_INDENTS);
        let mut line = |word: &str, text: fmt::Arguments| {
            writeln!(f, "{depth:3} {:indent$}{word:6} {text}", "")
        };
        if let StepKind::Call { parameters, assumptions, .. } = kind {
            for (name, classifier) in parameters {
                line("new", format_args!("{name} : {classifier}"))?;
            }
            assumptions.iter().try_for_each(|it| line("assume", format_args!("{it}")))?;
        }
        match kind {
            StepKind::Call { is_detached: true, .. } => {
                line(kind.name(), format_args!("{goal}  (from {source})"))
            }
            StepKind::Clause { assumption: Some(assumption) } => {
                line(kind.name(), format_args!("{assumption}  (assumed by {source})"))
            }
            StepKind::Clause { assumption: None } => line(kind.name(), format_args!("{source}")),
            _ => line(kind.name(), format_args!("{goal}")),
        }
    }
}
