//! Exported programs give lfvm's answers, in order, in Elpi. This needs `elpi` on the path:
//! `cargo test --features elpi-tests --test elpi`.

mod answers;

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use answers::Notation;

const OPTIMIZED: &[&str] = &[];
const SIMPLIFIED: &[&str] = &["--simplified"];
const NO_TYPING_GOALS: &[&str] = &["--no-typing-goals"];
const NO_PROOFS: &[&str] = &["--no-proofs"];

/// The standard output and standard error of a command that must succeed.
fn run(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{command:?}: {errors}");
    (out, errors)
}

fn lfvm(arguments: &[&str], file: &Path) -> String {
    run(Command::new(env!("CARGO_BIN_EXE_lfvm")).args(arguments).arg(file)).0
}

/// What `main` prints. The program must pass Elpi's type checker with no warning.
fn elpi(program: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program.elpi");
    fs::write(&file, program).unwrap();
    let flags = ["-test", "-delay-problems-outside-pattern-fragment"];
    let (out, errors) = run(Command::new("elpi").args(flags).arg(file));
    assert!(!errors.to_lowercase().contains("warning"), "{errors}");
    out
}

/// Each query that `main` runs, with lfvm's solutions to it.
fn solutions(file: &Path, program: &str) -> Vec<(Value, Vec<Value>)> {
    let mut queries: Vec<(Value, Vec<Value>)> = Vec::new();
    for line in lfvm(&["run", "--json", "--unfold"], file).lines() {
        let event: Value = serde_json::from_str(line).unwrap();
        match event["event"].as_str().unwrap() {
            "query" => queries.push((event, Vec::new())),
            "solution" => queries.last_mut().unwrap().1.push(event),
            _ => {}
        }
    }
    let mut is_run = program.split("% The query at").skip(1).map(|it| it.contains("lf_posed"));
    queries.retain(|(query, _)| query["kind"] != "solve" && is_run.next().unwrap());
    queries
}

/// The goals whose answers in Elpi are not lfvm's.
fn disagreements(file: &str, flags: &[&str]) -> Vec<String> {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    let program = lfvm(&[&["export", "--to", "lambda-prolog"], flags].concat(), &file);
    let notation = Notation::new(&fs::read_to_string(&file).unwrap(), &program);
    let (expected, output) = (solutions(&file, &program), elpi(&program));
    let found: Vec<_> = output.split("?- ").skip(1).collect();
    assert!(!expected.is_empty() && expected.len() == found.len(), "{file:?}: {output}");

    let mut goals = Vec::new();
    for ((query, expected), found) in expected.iter().zip(found) {
        let found: Vec<_> = found.split("Solution:").skip(1).collect();
        let agrees = |(expected, found): (&Value, &&str)| {
            notation.is_same_answer(expected, found, flags != NO_PROOFS)
        };
        if expected.len() != found.len() || !expected.iter().zip(&found).all(agrees) {
            goals.push(query["goal"].as_str().unwrap().to_owned());
        }
    }
    goals
}

#[track_caller]
fn assert_agrees(file: &str, translations: &[&[&str]]) {
    for flags in translations {
        assert_eq!(disagreements(file, flags), [""; 0], "{file} with {flags:?}");
    }
}

#[test]
fn the_corners_of_search_agree() {
    for name in ["assumptions", "definitions", "indexing", "search-order", "unification"] {
        let file = format!("tests/semantics/{name}.elf");
        assert_agrees(&file, &[OPTIMIZED, NO_TYPING_GOALS, NO_PROOFS]);
    }
}

#[test]
fn type_inference_and_evaluation_agree() {
    assert_agrees("examples/mini-ml.elf", &[OPTIMIZED, NO_TYPING_GOALS, NO_PROOFS]);
}

#[test]
fn every_translation_agrees_where_variables_end_up_ground() {
    assert_agrees("tests/elpi/typing.elf", &[OPTIMIZED, SIMPLIFIED, NO_TYPING_GOALS, NO_PROOFS]);
}

#[test]
fn conjuncts_pass_proofs_on_and_backtrack() {
    assert_agrees("tests/elpi/conjuncts.elf", &[OPTIMIZED, SIMPLIFIED]);
}

#[test]
fn awkward_names_are_legal_and_distinct() {
    assert_agrees("tests/elpi/names.elf", &[OPTIMIZED, NO_PROOFS]);
}

#[test]
fn a_typing_goal_enumerates_a_variable_that_twelf_leaves_open() {
    let file = "tests/elpi/witness.elf";
    assert_eq!(disagreements(file, OPTIMIZED), ["some ([x:i] a)"]);
    assert_agrees(file, &[NO_TYPING_GOALS, NO_PROOFS]);
}

#[test]
fn the_domains_agree() {
    for name in ["arithmetic", "strings", "words"] {
        assert_agrees(&format!("tests/elpi/{name}.elf"), &[OPTIMIZED, NO_TYPING_GOALS, NO_PROOFS]);
    }
}

#[test]
fn a_program_stops_where_its_answer_might_be_wrong() {
    const UNKNOWN: &str = "an operation or a relation has unknown operands";
    const PARAMETER: &str = "an operand is a parameter or a constant";
    let library = "%use inequality/integers. eq : integer -> integer -> type. refl : eq X X.
        never : type. - : never <- X >= 5 <- 3 >= X.
        pick : integer -> type. - : pick X <- X >= 5 <- 3 >= X. - : pick 1. %deterministic pick.
        one : type. - : one <- pick X <- eq X 1.";
    let folder = tempfile::tempdir().unwrap();
    let [source, program] = ["a.elf", "a.elpi"].map(|name| folder.path().join(name));
    for (goal, reason) in [
        ("never", UNKNOWN),
        ("one", UNKNOWN),
        ("eq (X + X) 3", UNKNOWN),
        ("eq (4611686018427387903 + 1) X", "a sum overflows"),
        ("eq (~4611686018427387903 + ~1) X", "a sum overflows"),
        ("eq (4294967296 * ~4294967296) X", "a product overflows"),
        ("{x} eq (x + 0) x", PARAMETER),
        ("{x} eq (F x + 0) x", PARAMETER),
    ] {
        fs::write(&source, format!("{library} %query * * {goal}.")).unwrap();
        fs::write(&program, lfvm(&["export", "--to", "lambda-prolog"], &source)).unwrap();
        let output = Command::new("elpi").arg("-test").arg(&program).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!output.status.success() && !said.contains("Solution"), "{goal}: {said}");
        assert!(said.contains(&format!("cannot follow lfvm: {reason}")), "{goal}: {said}");
    }
}
