//! `lfvm trace`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use crate::sandbox::{MINI_ML, Outcome, Sandbox};

/// Lines 7 to 14.
const TYPING: &str = "\
exp : type.
tp : type.  %name tp T.
lam : (exp -> exp) -> exp.
app : exp -> exp -> exp.
arr : tp -> tp -> tp.
of : exp -> tp -> type.
of_lam : of (lam E) (arr A B) <- ({v} of v A -> of (E v) B).
of_app : of (app F E) B <- of F (arr A B) <- of E A.
";

fn trace(more: &str, goal: &str, flags: &[&str]) -> Outcome {
    Sandbox::with_plus(more).run(&[&["trace", "a.elf", "--goal", goal], flags].concat())
}

#[test]
fn every_port_is_shown() {
    let more = "two : nat -> type.\nis_one : nat -> type.\none : is_one (s z).\n\
                both : two N <- plus N M (s z) <- is_one N.";
    let expected = "\
?- two Y.
  1 call   two Y
  1 clause both at a.elf:10
  2   call   plus Y X1 (s z)
  2   clause plus_z at a.elf:5
  2   exit   plus z (s z) (s z)
  2   call   is_one z
  2   fail   is_one z
  2   redo   plus Y X1 (s z)
  2   clause plus_s at a.elf:6
  3     call   plus X2 X1 z
  3     clause plus_z at a.elf:5
  3     exit   plus z z z
  2   exit   plus (s z) z (s z)
  2   call   is_one (s z)
  2   clause one at a.elf:9
  2   exit   is_one (s z)
  1 exit   two (s z)
Solution 1:
  Y = s z
";
    assert_eq!(trace(more, "two Y", &[]).exits(0).stdout, expected);
}

#[test]
fn parameters_and_assumptions_are_named_as_in_the_source() {
    let stdout = trace(TYPING, "of (lam [a] lam [b] app a b) R", &[]).exits(0).stdout;
    let lines: Vec<_> = stdout.lines().skip(1).map(|line| line[3..].trim()).collect();
    let expected = [
        "new    v1 : exp",
        "assume of v1 T3",
        "call   of (app v v1) T4",
        "clause of_app at a.elf:14",
        "call   of v (arr T5 T4)",
        "clause of v (arr T5 T4)  (assumed by of_lam at a.elf:13)",
        "exit   of v (arr T5 T4)",
    ];
    assert_eq!(lines[6..13], expected, "{stdout}");
}

#[test]
fn an_assumption_with_premises_makes_assumptions_of_its_own() {
    let more = "p : nat -> type.\nq : nat -> nat -> type.\nr : nat -> type.\n";
    let goal = "{m} ({n} ({k} q k (s n) -> q k M) -> p n) -> p m";
    let events = trace(more, goal, &["--json"]).exits(1);
    let assumed = events.fields("call", "assumptions");
    assert_eq!(assumed[1], json!(["q k (s m)"]), "{events:#?}");
    assert_eq!(events.fields("call", "goal"), ["p m", "q k M"]);
}

#[test]
fn erased_arguments_come_back_in_the_types_of_binders() {
    let more = "tm : nat -> type.\nabs : (tm N -> tm M) -> tm (s N).\n\
                ok : tm N -> type.\nok_abs : ok (abs E).\n";
    for flags in [&["--json"][..], &["--json", "--disable", "all"]] {
        let events = trace(more, "ok (abs [x:tm (s z)] x)", flags).exits(0);
        assert_eq!(events.fields("call", "goal"), ["ok (abs ([x:tm (s z)] x))"]);
    }
}

#[test]
fn filters_choose_by_family_and_depth() {
    let more = "double : nat -> nat -> type.\nd : double N M <- plus N N M.\n";
    let shallow = trace(more, "double (s z) R", &["--json", "--depth", "2"]).exits(0);
    assert_eq!(shallow.fields("call", "depth"), [1, 2]);
    let sums = trace(more, "double (s z) R", &["--family", "plus"]).exits(0).stdout;
    assert!(sums.contains("call   plus (s z) (s z) R  (from d at a.elf:8)\n"), "{sums}");
    assert!(!sums.contains("call   double"), "{sums}");
    let unknown = trace(more, "double z R", &["--family", "minus"]).exits(2);
    assert!(unknown.stderr.contains("there is no type family `minus`"));
}

#[test]
fn a_huge_term_is_elided() {
    let more = "tree : type.\nleaf : tree.\nnode : tree -> tree -> tree.\n\
                grow : nat -> tree -> type.\ng_z : grow z leaf.\n\
                g_s : grow (s N) (node T T) <- grow N T.\n\
                go : nat -> type.\ng : go N <- grow N T.";
    let goal = format!("go {}z{}", "(s ".repeat(80), ")".repeat(80));
    let events = trace(more, &goal, &["--json", "--size", "3", "--depth", "2"]).exits(0);
    let expected = "grow (s (s (s ...))) (node (node ... ...) (node ... ...))";
    assert_eq!(events.fields("exit", "goal")[0], expected);
}

#[test]
fn an_object_file_traces_as_its_source_does() {
    let sandbox = Sandbox::new();
    sandbox.run(&["compile", MINI_ML, "-o", "m.lfo"]).exits(0);
    let from_source = sandbox.run(&["trace", MINI_ML]).exits(0).stdout;
    assert!(from_source.contains("assume of x T"));
    assert_eq!(sandbox.run(&["trace", "m.lfo"]).exits(0).stdout, from_source);
}

#[test]
fn the_query_keeps_its_names_through_collections() {
    let events = trace("", "plus (s (s z)) Y R", &["--json", "--collect-always"]).exits(0);
    assert_eq!(events.fields("exit", "goal")[0], "plus z Y Y");
}

#[test]
fn an_endless_search_streams_and_ends_with_its_reader() {
    let sandbox = Sandbox::with_plus("loop : type.\nagain : loop <- loop.\n%query 1 1 loop.");
    let mut command = sandbox.command(&["trace", "a.elf"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().nth(2).unwrap().unwrap();
    assert_eq!(line, "  1 clause again at a.elf:8");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(141), &[][..]));
}
