//! Events as JSON Lines.

use serde::{Serialize, Serializer};

use super::report::Summary;
use crate::trace::{Step, StepKind};
use crate::{Diagnostic, Event, Severity};

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Line<'a> {
    Query {
        kind: &'a str,
        file: &'a str,
        line: u32,
        goal: &'a str,
    },
    Solution {
        #[serde(serialize_with = "as_object")]
        bindings: &'a [(String, String)],
        constraints: &'a [String],
        #[serde(skip_serializing_if = "Option::is_none")]
        proof: Option<&'a str>,
    },
    Done {
        solutions: u64,
        steps: u64,
        seconds: f64,
    },
    Proof {
        theorems: &'a [String],
        file: &'a str,
        line: u32,
        source: &'a str,
    },
    Output {
        text: &'a str,
    },
    Warning(Message<'a>),
    Error(Message<'a>),
    Summary(&'a Summary),
}

#[derive(Serialize)]
struct Message<'a> {
    #[serde(flatten)]
    place: Option<Place<'a>>,
    message: String,
}

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    line: u32,
    column: u32,
}

#[derive(Serialize)]
struct TraceLine<'a> {
    event: &'a str,
    depth: usize,
    step: u64,
    family: &'a str,
    goal: &'a str,
    clause: Option<&'a str>,
    file: &'a str,
    line: u32,
    #[serde(serialize_with = "as_object", skip_serializing_if = "<[_]>::is_empty")]
    parameters: &'a [(String, String)],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    assumptions: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    assumption: Option<&'a str>,
}

fn as_object<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

impl Line<'_> {
    fn render(&self) -> String {
        serde_json::to_string(self).expect("every key is a string") + "\n"
    }
}

pub fn event(event: &Event) -> String {
    let line = match event {
        Event::Query(query) => Line::Query {
            kind: query.kind.name(),
            file: &query.location.file,
            line: query.location.line,
            goal: &query.goal,
        },
        Event::Solution(answer) => Line::Solution {
            bindings: &answer.bindings,
            constraints: &answer.constraints,
            proof: answer.proof.as_deref(),
        },
        Event::Done(statistics) => Line::Done {
            solutions: statistics.solutions,
            steps: statistics.steps,
            seconds: statistics.time.as_secs_f64(),
        },
        Event::Proof(proof) => Line::Proof {
            theorems: &proof.theorems,
            file: &proof.location.file,
            line: proof.location.line,
            source: &proof.source,
        },
        _ => return String::new(),
    };
    line.render()
}

pub fn output(text: &str) -> String {
    Line::Output { text }.render()
}

pub fn step(step: &Step) -> String {
    let (parameters, assumptions, assumption) = match &step.kind {
        StepKind::Call { parameters, assumptions, .. } => (&parameters[..], &assumptions[..], None),
        StepKind::Clause { assumption } => (&[][..], &[][..], assumption.as_deref()),
        _ => Default::default(),
    };
    let line = TraceLine {
        event: step.kind.name(),
        depth: step.depth,
        step: step.number,
        family: step.family,
        goal: step.goal,
        clause: step.source.name.as_deref(),
        file: &step.source.location.file,
        line: step.source.location.line,
        parameters,
        assumptions,
        assumption,
    };
    serde_json::to_string(&line).expect("every key is a string") + "\n"
}

pub fn diagnostic(diagnostic: &Diagnostic) -> String {
    let location = diagnostic.location();
    let place =
        location.as_ref().map(|at| Place { file: &at.file, line: at.line, column: at.column });
    let notes = diagnostic.notes().iter();
    let message = notes.fold(diagnostic.message().to_owned(), |text, note| text + "\n" + note);
    match diagnostic.severity() {
        Severity::Warning => Line::Warning(Message { place, message }).render(),
        _ => Line::Error(Message { place, message }).render(),
    }
}

/// One that is about no place in a source.
pub fn error(message: &str) -> String {
    Line::Error(Message { place: None, message: message.into() }).render()
}

pub fn summary(summary: &Summary) -> String {
    Line::Summary(summary).render()
}
