//! Source that follows a `.lfo` is checked exactly as it is after the sources of that.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use lfvm::{Event, LoadOptions, Optimizations, Program, Queries};
use lfvm_compiler::syntax::declaration_end;
use tempfile::TempDir;

const DEVELOPMENT: &str = include_str!("fixtures/format-2.elf");

/// Declarations that a part of the [`DEVELOPMENT`] rejects, each with a word of the reason.
pub const PROBES: [(&str, &str); 11] = [
    ("- : use N <- copy M K.", "`K` may not be ground"),
    ("three : nat.", "frozen with it by the `%worlds`"),
    ("%mode plus -M -N +P.", "its mode cannot be declared again"),
    ("wrap : (exp -> tp) -> colour.", "lets `exp` occur in `tp`"),
    ("%thaw nat. worse : even N <- odd N. %terminates (M N) (even M) (odd N).", "smaller"),
    ("c : var.", "is a block"),
    ("q : type. - : q <- ({f:exp -> exp} of E T). %worlds () (q).", "world violation"),
    ("%worlds () (use _).", "`copy` has no `%worlds`"),
    ("u : colour -> type. %mode u +C. %worlds () (u _). %total {} (u _).", "is defined as"),
    ("%thaw nat. %mode plus -M -N +P. %total M (plus M _ _).", "not an input"),
    ("v : nat -> type. %mode v +N. - : v N <- plus N z M <- v M. %terminates N (v N).", "z <= M"),
];

pub fn options() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.allow_unsafe = true;
    options.queries = Queries::Skip;
    options
}

/// The warnings and errors, and then what became of the theorems.
fn extend(program: &mut Program, name: &str, text: &str) -> Vec<String> {
    let mut seen = Vec::new();
    let outcome = program.extend(name, text, &options(), |event| {
        if let Event::Warning(warning) = event {
            seen.push(warning.to_string());
        }
        ControlFlow::Continue(())
    });
    seen.extend(outcome.err().map(|error| error.to_string()));
    seen.push(format!("{:?}", program.theorems()));
    seen
}

/// Gives the messages about `rest`, which must be the same after the library and after its `.lfo`.
fn assert_same_after_compiling(library: &str, rest: &str) -> String {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("library.lfo");
    let bytes = |program: &Program| {
        program.write(&path, Optimizations::default()).unwrap();
        fs::read(&path).unwrap()
    };
    let mut direct = Program::default();
    extend(&mut direct, "library.elf", library);
    bytes(&direct);
    let mut compiled = Program::load(&[&path], &options(), |_| ControlFlow::Continue(())).unwrap();
    let seen = extend(&mut direct, "rest.elf", rest);
    assert_eq!(extend(&mut compiled, "rest.elf", rest), seen, "before {rest}");
    assert!(bytes(&compiled) == bytes(&direct), "before {rest}");
    seen.concat()
}

/// Splits a text after one declaration in every `stride`.
fn assert_splits(text: &str, stride: usize) {
    let ends = std::iter::successors(Some(0), |&end| Some(end + declaration_end(&text[end..])?));
    for end in ends.step_by(stride) {
        assert_same_after_compiling(&text[..end], &text[end..]);
    }
}

fn sources(folder: &str) -> impl Iterator<Item = String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "elf"));
    paths.map(|path| fs::read_to_string(path).unwrap())
}

#[test]
fn a_development_may_be_compiled_up_to_any_declaration() {
    assert_splits(DEVELOPMENT, 1);
    sources("tests/verdicts").for_each(|text| assert_splits(&text, 1));
}

#[test]
fn so_may_the_examples() {
    sources("examples").for_each(|text| assert_splits(&text, 11));
}

#[test]
fn each_kind_of_claim_is_kept() {
    for (probe, reason) in PROBES {
        let messages = assert_same_after_compiling(DEVELOPMENT, probe);
        assert!(messages.contains(reason), "{probe}: {messages}");
    }
}
