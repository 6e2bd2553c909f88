//! An example loaded as a library, to ask goals of.

use std::ops::ControlFlow;

use lfvm::{Answer, LoadOptions, Program, Queries, SearchOptions};

pub struct Development(pub Program);

impl Development {
    /// `name` is a path under `examples/`.
    pub fn load(name: &str) -> Self {
        let mut options = LoadOptions::default();
        options.queries = Queries::Skip;
        let path = crate::folder().join(name);
        Self(Program::load(&[path], &options, |_| ControlFlow::Continue(())).unwrap())
    }

    /// The one answer that `goal` must have, with its proof verified.
    #[track_caller]
    pub fn answer(&self, goal: &str) -> Answer {
        let mut options = SearchOptions::default();
        (options.proofs, options.verify) = (true, true);
        options.limits.steps = Some(10_000_000);
        let answers = self.0.query(goal, &options).unwrap_or_else(|error| panic!("{error}"));
        let mut answers: Vec<_> = answers.take(2).map(Result::unwrap).collect();
        assert_eq!(answers.len(), 1, "answers to {goal}");
        assert!(answers[0].constraints.is_empty(), "constraints left by {goal}");
        answers.remove(0)
    }

    #[track_caller]
    pub fn value(&self, goal: &str, variable: &str) -> String {
        self.answer(goal).binding(variable).unwrap().to_owned()
    }
}
