//! Diagnostics and answers in Twelf's shape.

use lfvm_compiler::source::visible;

use super::parameters::Style;
use crate::search::GOAL_FILE;
use crate::{Answer, Diagnostic, Event, Query, QueryKind, Severity};

/// What Twelf calls standard input. Its Emacs mode maps the name to the text that it sent last.
pub const STANDARD_INPUT: &str = "stdIn";

/// `file:line.column-line.column Error:`, then the message on lines of its own.
pub fn diagnostic(diagnostic: &Diagnostic, style: Style) -> String {
    let severity = match diagnostic.severity() {
        Severity::Error => "Error",
        Severity::Warning => "Warning",
    };
    let mut text = match diagnostic.location().zip(diagnostic.end()) {
        Some((start, end)) => {
            let file = if start.file == GOAL_FILE { STANDARD_INPUT } else { &start.file };
            let region = format!("{}.{}-{}.{}", start.line, start.column, end.line, end.column);
            format!("{}:{region} {severity}: \n", visible::line(file))
        }
        None => format!("{severity}: "),
    };
    for paragraph in
        [diagnostic.message()].into_iter().chain(diagnostic.notes().iter().map(|it| &**it))
    {
        text.extend([&style.fill(paragraph), "\n"]);
    }
    text
}

/// The bindings, last variable first, then the proof and the constraints.
pub fn answer(query: &Query, answer: &Answer, style: Style) -> String {
    let equation = |(name, value): &(String, String)| format!("{name} = {value}");
    let bindings: Vec<_> = answer.bindings.iter().rev().map(equation).collect();
    let mut text =
        if bindings.is_empty() { "Empty Substitution".into() } else { bindings.join(";\n") };
    text.push_str(".\n");
    if let Some(proof) = &answer.proof {
        text.extend([query.proof_name.as_deref().unwrap_or("_"), " = ", proof, ".\n"]);
    }
    if !answer.constraints.is_empty() {
        text.extend(["Remaining constraints:\n", &answer.constraints.join(";\n"), ".\n"]);
    }
    style.fill(&text)
}

/// Renders the events of a load.
#[derive(Default)]
pub struct Transcript {
    query: Option<Query>,
    solutions: u64,
}

impl Transcript {
    pub fn event(&mut self, event: Event, style: Style) -> String {
        match (event, &self.query) {
            (Event::Warning(warning), _) => diagnostic(&warning, style),
            (Event::Query(query), _) => {
                let opening = if query.kind == QueryKind::Solve { "%solve " } else { "" };
                let text = style.fill(&format!("{opening}\n{}.\n", query.goal));
                *self = Self { query: Some(query), solutions: 0 };
                text
            }
            (Event::Solution(_), Some(query)) if query.kind == QueryKind::Solve => " OK\n".into(),
            (Event::Solution(solution), Some(query)) => {
                self.solutions += 1;
                let number = self.solutions;
                format!(
                    "---------- Solution {number} ----------\n{}",
                    answer(query, &solution, style)
                )
            }
            _ => String::new(),
        }
    }
}
