//! Each `format-N.lfo` was written by the first release with that format. It must never be written
//! again.

use std::fs;
use std::ops::ControlFlow;

use lfvm::{Error, ErrorKind, Event, LoadOptions, Program, SearchOptions};
use tempfile::TempDir;

use crate::container::Container;
use crate::splits::{PROBES, options};

const FORMAT_1: &[u8] = include_bytes!("fixtures/format-1.lfo");
const FORMAT_2: &[u8] = include_bytes!("fixtures/format-2.lfo");

const ANSWERS: [&str; 8] = [
    "X = z; Y = s z; plus_z",
    "X = s z; Y = z; plus_s plus_z",
    "T = o => o",
    "N = two",
    "K = s s z",
    "Y = s z",
    "Y = z",
    "P = s z; K = s z",
];

/// The program, and the answers to its own queries.
fn open(file: &[u8]) -> Result<(Program, Vec<String>), Error> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("old.lfo");
    fs::write(&path, file).unwrap();
    let mut answers = Vec::new();
    let program = Program::load(&[path], &LoadOptions::default(), |event| {
        if let Event::Solution(answer) = event {
            let bindings = answer.bindings.iter().map(|(name, value)| format!("{name} = {value}"));
            answers.push(bindings.chain(answer.proof).collect::<Vec<_>>().join("; "));
        }
        ControlFlow::Continue(())
    })?;
    Ok((program, answers))
}

#[track_caller]
fn assert_runs(file: &[u8]) {
    let (program, answers) = open(file).unwrap();
    assert_eq!(answers, ANSWERS);
    assert_eq!(program.theorems().checked, 1);
    let mut options = SearchOptions::default();
    options.unfold = true;
    let answer = program.query("plus (s z) four P", &options).unwrap().next().unwrap().unwrap();
    assert_eq!(answer.binding("P"), Some("s s s s s z"));
}

#[test]
fn a_file_of_format_1_runs() {
    assert_runs(FORMAT_1);
}

fn extend(file: &[u8], text: &str) -> Result<(), String> {
    let outcome =
        open(file).unwrap().0.extend("more.elf", text, &options(), |_| ControlFlow::Continue(()));
    outcome.map_err(|error| error.to_string())
}

#[test]
fn a_file_of_format_1_takes_only_source_that_needs_none_of_its_claims() {
    for text in [
        "%query 1 * plus z z P.  three : nat = s two.  - : edge z z.  unit : tp.",
        "p : nat -> type.  %mode p +N.  - : p z.  - : p (s N) <- p N.  %worlds () (p _).  %total N (p N).",
        "double : nat -> nat -> type.  - : double N M <- plus N N M.",
    ] {
        assert_eq!(extend(FORMAT_1, text), Ok(()));
    }
    for (text, subject) in [
        ("bad : plus (s X) z Y.", "plus"),
        ("lemma : plus z N N = plus_z.", "plus"),
        ("infinity : nat.", "nat"),
        ("c : (tp -> nat) -> tp.", "nat"),
        ("%mode plus -M -N +P.", "plus"),
        ("%mode +{M:nat} +{N:nat} +{P:nat} plus M N P.", "plus"),
        ("d : nat -> type.  %mode d +N.  - : d N <- plus N N M.", "plus"),
        ("%thaw nat.", "nat"),
    ] {
        let error = extend(FORMAT_1, text).unwrap_err();
        let reason = format!(
            "old.lfo` lacks the claims about `{subject}` that this needs: compile it again"
        );
        assert!(error.contains(&reason) && error.contains("format 1"), "{error}");
    }
}

#[test]
fn a_file_of_format_2_runs_and_has_its_claims() {
    let (program, answers) = open(FORMAT_2).unwrap();
    assert_eq!(answers, [ANSWERS[0], ANSWERS[1], "T = o", "N = two", "P = 7"]);
    assert_eq!((program.theorems().checked, program.theorems().trusted), (3, 1));
    for (probe, reason) in PROBES {
        assert!(extend(FORMAT_2, probe).unwrap_err().contains(reason), "{probe}");
    }
}

#[test]
fn code_of_another_version_is_compiled_afresh() {
    let mut container = Container::open(FORMAT_1).unwrap();
    for version in [1, u32::MAX] {
        container.code = [&version.to_le_bytes()[..], b"no code that this release knows"].concat();
        assert_runs(&container.seal());
    }
}

#[test]
fn code_for_another_signature_is_refused() {
    let folder = TempDir::new().unwrap();
    let compile = |text| {
        let path = folder.path().join("new.lfo");
        crate::exercise::source(text).unwrap().write(&path, Default::default()).unwrap();
        Container::open(&fs::read(path).unwrap()).unwrap()
    };
    let code = compile("t : type.  p : t -> type.  a : t.  b : t.  c : p b.").code;
    for other in [
        "t : type.  p : t -> type.  a : t.  b : t -> t.  c : p a.",
        "t : type.  p : t -> t -> type.  a : t.  b : t.  c : p b b.",
        "t : type.  p : t -> type.  a : t.  b : t.  c : t.",
        "t : type.  p : t -> type.  a : t.",
    ] {
        let file = Container { code: code.clone(), ..compile(other) }.seal();
        let goal = if other.contains("p b b") { "p X Y" } else { "p X" };
        let error = open(&file).and_then(|(program, _)| ask(&program, goal)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Damaged);
        assert!(error.to_string().contains("does not match its signature"), "{other}: {error}");
    }
}

#[test]
fn a_damaged_unit_is_found_by_the_first_goal_that_reaches_it() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("new.lfo");
    let text = "p : type.  q : type.  r : type.  - : p.  - : q <- p.  - : r.  - : q <- r.";
    crate::exercise::source(text).unwrap().write(&path, Default::default()).unwrap();
    let mut container = Container::open(&fs::read(path).unwrap()).unwrap();
    // The last unit is that of `r`.
    *container.code.last_mut().unwrap() = 0x7f;
    let (program, _) = open(&container.seal()).unwrap();
    assert_eq!(ask(&program, "p").unwrap(), 1);
    let mut answers = program.query("q", &SearchOptions::default()).unwrap();
    assert!(answers.next().unwrap().is_ok());
    let error = answers.next().unwrap().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Damaged);
    assert!(error.to_string().contains("old.lfo"), "{error}");
}

/// How many answers a goal has.
fn ask(program: &Program, goal: &str) -> Result<usize, Error> {
    program.query(goal, &SearchOptions::default())?.try_fold(0, |count, it| it.map(|_| count + 1))
}
