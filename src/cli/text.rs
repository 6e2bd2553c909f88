//! Events as text for people.

use lfvm_compiler::source::visible;

use super::report::Summary;
use crate::{Answer, Event, Query, Statistics, Theorems};

/// Remembers what the answers being printed belong to.
#[derive(Default)]
pub struct Transcript {
    query: Option<Query>,
    solutions: u64,
}

impl Transcript {
    pub fn event(&mut self, event: &Event) -> String {
        match event {
            Event::Query(query) => {
                let gap = if self.query.is_some() { "\n" } else { "" };
                *self = Self { query: Some(query.clone()), solutions: 0 };
                let proof = query.proof_name.as_ref().map(|name| format!("{name} : "));
                format!("{gap}?- {}{}.\n", proof.unwrap_or_default(), query.goal)
            }
            Event::Solution(answer) => {
                self.solutions += 1;
                self.solution(answer)
            }
            Event::Done(Statistics { solutions: 0, is_exhausted: true, .. })
                if self.query.is_some() =>
            {
                "No solution found.\n".into()
            }
            Event::Proof(proof) => {
                let gap = if self.query.is_some() { "\n" } else { "" };
                format!("{gap}% The proof of {}.\n{}\n", proof.theorems.join(", "), proof.source)
            }
            _ => String::new(),
        }
    }

    fn solution(&self, answer: &Answer) -> String {
        let proof_name = self.query.as_ref().and_then(|query| query.proof_name.as_deref());
        let bindings = answer.bindings.iter().map(|(name, value)| format!("  {name} = {value}\n"));
        let proof = answer.proof.iter().map(|proof| match proof_name {
            Some(name) => format!("  {name} = {proof}\n"),
            None => format!("  proof: {proof}\n"),
        });
        let constraints =
            answer.constraints.iter().map(|equation| format!("  provided {equation}\n"));
        let body: String = bindings.chain(proof).chain(constraints).collect();
        let colon = if body.is_empty() { '.' } else { ':' };
        format!("Solution {}{colon}\n{body}", self.solutions)
    }
}

pub fn summary(summary: &Summary) -> String {
    let count = |number, one, many| format!("{number} {}", if number == 1 { one } else { many });
    let constants = count(summary.constants, "constant", "constants");
    let queries = count(summary.queries, "query", "queries");
    let Theorems { checked, trusted, skipped, unproved } = summary.theorems;
    let mut parts = vec![constants, queries];
    if summary.theorems != Theorems::default() {
        parts.push(count(checked, "theorem checked", "theorems checked"));
        let others = [(trusted, "trusted"), (skipped, "skipped"), (unproved, "unproved")];
        parts.extend(
            others.iter().filter(|it| it.0 > 0).map(|(number, word)| format!("{number} {word}")),
        );
    }
    let start = summary
        .output
        .as_ref()
        .map_or("ok".into(), |output| format!("wrote {}", visible::line(output)));
    format!("{start}: {}\n", parts.join(", "))
}
