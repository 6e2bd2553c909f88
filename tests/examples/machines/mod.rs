//! Each abstract machine agrees with its evaluator on generated terms.

mod polymorphic;
mod simply_typed;

use std::collections::BTreeSet;
use std::fs;
use std::ops::ControlFlow::Continue;

use fastrand::Rng;
use lfvm::{Answer, LoadOptions, Program, SearchOptions};

use crate::development::Development;
use crate::folder;

const SEEDS: u64 = 100;
const UNTYPED: &str = "abstract-machines/sources.cfg";

/// An example, with a test for the equality of its terms.
struct Example(Program);

impl Example {
    fn load(path: &str) -> Self {
        let Development(mut program) = Development::load(path);
        let equality = "equal : tm -> tm -> type.  - : equal M M.";
        program.extend("equality", equality, &LoadOptions::default(), |_| Continue(())).unwrap();
        Self(program)
    }

    fn answers(&self, goal: &str) -> Vec<Answer> {
        let mut options = SearchOptions::default();
        options.limits.steps = Some(1_000_000);
        let answers = self.0.query(goal, &options).and_then(Iterator::collect);
        answers.unwrap_or_else(|error| panic!("{goal}: {error}"))
    }

    fn only_answer(&self, goal: &str) -> Answer {
        let mut answers = self.answers(goal);
        assert_eq!(answers.len(), 1, "{goal}");
        answers.remove(0)
    }

    fn value(&self, evaluator: &str, term: &str) -> String {
        self.only_answer(&format!("{evaluator} {term} V")).binding("V").unwrap().to_owned()
    }

    fn are_equal(&self, left: &str, right: &str) -> bool {
        !self.answers(&format!("equal ({left}) ({right})")).is_empty()
    }

    /// The terms are no trivial test: most have work to do, their values vary, and between them
    /// they use every rule of the machine, which is defined in `file`.
    fn assert_agreement(&self, evaluator: &str, machine: &str, file: &str, terms: &[String]) {
        let source = fs::read_to_string(folder().join(file)).unwrap();
        let prefix = format!("{machine}/");
        let mut unused: BTreeSet<_> = words(&source).filter(|it| it.starts_with(&prefix)).collect();
        assert!(!unused.is_empty());
        let mut values = BTreeSet::new();
        let mut reducible = 0;
        for term in terms {
            let expected = self.value(evaluator, term);
            // A proof names the rules that it uses, but costs far more than the run.
            let trace = if unused.is_empty() { "" } else { "Trace : " };
            let run = self.only_answer(&format!("{trace}{machine} {term} V"));
            let found = run.binding("V").unwrap();
            assert!(self.are_equal(&expected, found), "{term}\nis {expected}\nnot {found}");
            for word in words(run.proof.as_deref().unwrap_or_default()) {
                unused.remove(word);
            }
            reducible += usize::from(!self.are_equal(term, &expected));
            values.insert(expected);
        }
        assert!(unused.is_empty(), "never used: {unused:?}");
        assert!(reducible > terms.len() * 3 / 4, "only {reducible} terms are not values");
        assert!(values.len() > terms.len() / 3, "only {} different values", values.len());
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\n', '(', ')'])
}

fn generated(term: fn(Rng) -> String) -> Vec<String> {
    (0..SEEDS).map(Rng::with_seed).map(term).collect()
}

fn assert_untyped_agreement(evaluator: &str, machine: &str) {
    let (file, terms) = (format!("abstract-machines/{machine}.elf"), generated(simply_typed::term));
    Example::load(UNTYPED).assert_agreement(evaluator, machine, &file, &terms);
}

#[test]
fn krivine_agrees_with_call_by_name() {
    assert_untyped_agreement("by-name", "krivine");
}

#[test]
fn secd_agrees_with_call_by_value() {
    assert_untyped_agreement("by-value", "secd");
}

#[test]
fn cls_agrees_with_call_by_value() {
    assert_untyped_agreement("by-value", "cls");
}

#[test]
fn the_generated_terms_tell_the_strategies_apart() {
    let example = Example::load(UNTYPED);
    let differs = |term: &&String| {
        !example.are_equal(&example.value("by-name", term), &example.value("by-value", term))
    };
    let count = generated(simply_typed::term).iter().filter(differs).count();
    assert!(count >= 5, "only {count} terms");
}

#[test]
fn the_system_f_machine_agrees_with_its_evaluator() {
    let (example, terms) = (Example::load("system-f.elf"), generated(polymorphic::term));
    for term in &terms {
        example.only_answer(&format!("of {term} T"));
    }
    example.assert_agreement("eval", "machine", "system-f.elf", &terms);
}
