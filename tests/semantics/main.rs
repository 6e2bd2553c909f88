//! Search by example. Under each query, a line that starts with `%%` gives each answer in turn: its
//! bindings, its proof if the goal names that, and its constraints, or else `yes`. Every
//! configuration must give exactly those.

#[path = "../common/configurations.rs"]
mod configurations;

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use lfvm::{Answer, Event, LoadOptions, Program, Query, SearchOptions};

fn check(name: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/semantics/{name}.elf"));
    let source = fs::read_to_string(&path).unwrap();
    let lines: Vec<_> = source.lines().collect();
    for (flags, options) in configurations::configurations() {
        let searches = run(&path, options).unwrap_or_else(|error| panic!("with {flags}: {error}"));
        assert!(!searches.is_empty());
        let mut end = lines.len();
        for (query, answers) in searches.iter().rev() {
            let line = query.location.line as usize;
            let below = &lines[line..std::mem::replace(&mut end, line)];
            let expected: Vec<_> =
                below.iter().filter_map(|it| it.strip_prefix("%%")).map(str::trim).collect();
            let found: Vec<_> = answers.iter().map(|answer| show(query, answer)).collect();
            assert_eq!(found, expected, "{name}.elf:{line} with {flags}");
        }
    }
}

/// Each query of a file, with its answers.
fn run(path: &Path, search: SearchOptions) -> Result<Vec<(Query, Vec<Answer>)>, lfvm::Error> {
    let mut options = LoadOptions::default();
    options.search = search;
    options.search.limits.steps = Some(1_000_000);
    options.skip_meta = true;
    let mut searches = Vec::new();
    Program::load(&[path], &options, |event| {
        match event {
            Event::Query(query) => searches.push((query, Vec::new())),
            Event::Solution(answer) => searches.last_mut().unwrap().1.push(answer),
            _ => {}
        }
        ControlFlow::Continue(())
    })?;
    Ok(searches)
}

/// Leaves out what only `--proofs` adds: a proof without a name, and those of earlier conjuncts.
fn show(query: &Query, answer: &Answer) -> String {
    let is_conjunct = |name: &str| query.goal.contains(&format!("sigma [{name}:"));
    let bindings = answer.bindings.iter().filter(|(name, _)| !is_conjunct(name));
    let proof = answer.proof.iter().filter(|_| query.proof_name.is_some());
    let parts: Vec<_> = (bindings.map(|(name, value)| format!("{name} = {value}")))
        .chain(proof.map(|it| format!("proof {it}")))
        .chain(answer.constraints.iter().map(|it| format!("if {it}")))
        .collect();
    if parts.is_empty() { "yes".into() } else { parts.join("; ") }
}

macro_rules! files {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(&stringify!($name).replace('_', "-"));
        }
    )*};
}

files! { assumptions binders defined_families definitions folding indexing integers non_patterns rationals search_order traps unification words }

#[test]
fn only_an_equation_between_different_terms_is_a_constraint_and_a_warning() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/semantics/non-patterns.elf");
    let program = Program::load(&[&path], &LoadOptions::default(), |_| ControlFlow::Continue(()));
    let program = program.unwrap();
    for (flags, options) in configurations::configurations() {
        for (goal, count) in [("eq (F a) (F a)", 0), ("late F X Y", 0), ("eq (F a) b", 1)] {
            let mut answers = program.query(goal, &options).unwrap();
            let answer = answers.next().unwrap().unwrap();
            assert_eq!(answer.constraints.len(), count, "{goal} with {flags}");
            assert_eq!(answers.warning().is_some(), options.verify && count > 0, "{goal}");
        }
    }
}
