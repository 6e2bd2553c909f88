//! The public API of the library.

use std::ops::ControlFlow;

use lfvm::{ErrorKind, Event, LoadOptions, Optimizations, Program, Queries, SearchOptions};

const MINI_ML: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/mini-ml.elf");

fn ignore(_: Event) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn load(path: impl AsRef<std::path::Path>) -> Program {
    let mut options = LoadOptions::default();
    options.queries = Queries::Skip;
    Program::load(&[path], &options, ignore).unwrap()
}

fn values(program: &Program, goal: &str) -> Vec<String> {
    let answers = program.query(goal, &SearchOptions::default()).unwrap();
    answers.map(|answer| answer.unwrap().binding("X").unwrap().to_owned()).collect()
}

#[test]
fn threads_share_one_program() {
    let program = load(MINI_ML);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(values(&program, "of plus X"), ["nat => nat => nat"]));
            scope.spawn(|| assert_eq!(values(&program, "eval (fst (pair z two)) X"), ["z"]));
        }
    });
}

#[test]
fn a_search_goes_on_while_others_compile_more_code() {
    let program = load(MINI_ML);
    let mut types = program.query("tp", &SearchOptions::default()).unwrap();
    assert!(types.next().unwrap().is_ok());
    assert_eq!(values(&program, "eval z X"), ["z"]);
    assert!(types.next().unwrap().is_ok());
    assert_eq!(types.statistics().solutions, 2);
}

#[test]
fn a_program_from_an_object_file_can_be_extended() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.lfo");
    load(MINI_ML).write(&path, Optimizations::default()).unwrap();
    let mut program = load(&path);
    assert_eq!(values(&program, "of z X"), ["nat"]);
    program.extend("more", "unit : tp. - : of z unit.", &LoadOptions::default(), ignore).unwrap();
    assert_eq!(values(&program, "of z X"), ["nat", "unit"]);
    program.write(&path, Optimizations::default()).unwrap();
    assert_eq!(values(&load(&path), "of z X"), ["nat", "unit"]);
}

#[test]
fn a_failed_extension_keeps_what_was_accepted() {
    let mut program = Program::default();
    let error =
        program.extend("t", "a : type.\nb : c.", &LoadOptions::default(), ignore).unwrap_err();
    let location = error.diagnostics()[0].location().unwrap();
    assert_eq!((error.kind(), location.line, location.column), (ErrorKind::Rejected, 2, 5));
    assert_eq!(program.constant_count(), 1);
}

#[test]
fn the_callback_can_stop_a_load() {
    let mut events = 0;
    let outcome = Program::load(&[MINI_ML], &LoadOptions::default(), |event| {
        events += 1;
        if let Event::Solution(_) = event {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    assert_eq!((outcome.unwrap_err().kind(), events), (ErrorKind::Interrupted, 2));
}

#[test]
fn a_limit_is_the_last_item() {
    let program = load(MINI_ML);
    let mut options = SearchOptions::default();
    options.limits.steps = Some(100);
    let answers = program.query("eval (fix [x] x) V", &options).unwrap();
    let kinds: Vec<_> = answers.map(|answer| answer.unwrap_err().kind()).collect();
    assert_eq!(kinds, [ErrorKind::Limit]);
}
