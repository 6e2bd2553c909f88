//! Search by example. The counts in each file's `%query` declarations are the assertions, and must
//! hold in every configuration.

#[path = "../common/configurations.rs"]
mod configurations;

use std::ops::ControlFlow;
use std::path::Path;

use lfvm::{LoadOptions, Program};

fn check(name: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/semantics/{name}.elf"));
    for (flags, search) in configurations::configurations() {
        let mut options = LoadOptions::default();
        options.search = search;
        options.search.limits.steps = Some(1_000_000);
        options.skip_meta = true;
        let program = Program::load(&[&path], &options, |_| ControlFlow::Continue(()));
        let program = program.unwrap_or_else(|error| panic!("with {flags}: {error}"));
        assert!(program.query_count() > 0);
    }
}

macro_rules! files {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(&stringify!($name).replace('_', "-"));
        }
    )*};
}

files! { assumptions defined_families definitions folding indexing non_patterns search_order traps unification }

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
