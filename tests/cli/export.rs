//! The text that `lfvm export` writes. `tests/elpi` runs it.

use std::collections::HashSet;
use std::fs;

use crate::sandbox::{Outcome, Sandbox};

fn export(sandbox: &Sandbox, arguments: &[&str]) -> Outcome {
    sandbox.run(&[&["export", "--to", "lambda-prolog"], arguments].concat())
}

/// The export of unary addition and `more`, on one line.
fn text(more: &str, flags: &[&str]) -> String {
    let outcome = export(&Sandbox::with_plus(more), &[&["a.elf"], flags].concat()).exits(0);
    outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in {text}");
    }
}

#[test]
fn each_translation_writes_its_own_clauses() {
    assert_has(
        &text("", &[]),
        &[
            "kind plus type. type plus nat -> nat -> nat -> plus -> o.",
            "type plus_z nat -> plus. % plus_z (1 implicit)",
            "plus (s M) N (s P) (plus_s M N P D) :- plus M N P D.",
        ],
    );
    assert_has(&text("", &["--no-proofs"]), &["plus z N N. plus (s M) N (s P) :- plus M N P."]);
    assert_has(
        &text("", &["--simplified"]),
        &["type s lf_object -> lf_object.", "hastype (plus_z N) (plus z N N) :- hastype N nat."],
    );
}

#[test]
fn premises_run_in_twelfs_order_and_typing_goals_last() {
    let more = "p : nat -> type.  q : (nat -> nat) -> type.
        c : {f} {x} {y} p (f x) -> p y -> q f.
        d : q F <- {n} p n -> p (F n).";
    let typed = ["p Y D_2, p (F X) D, nat X.", "(pi n\\ pi u\\ p n u => p (F n) (D n u))."];
    assert_has(&text(more, &[]), &[typed[0], "(pi n\\ nat n => pi u\\ p n u =>"]);
    assert_has(&text(more, &["--no-typing-goals"]), &["p (F X) D.", typed[1]]);
}

#[test]
fn a_non_pattern_in_a_head_becomes_an_equation() {
    let more = "p : (nat -> nat) -> (nat -> nat) -> type.  c : p ([x] F (s x)) F.";
    assert_has(&text(more, &["--no-proofs"]), &["p (x\\ (Z x)) F :- Z = (x\\ F (s x))."]);
}

#[test]
fn definitions_are_unfolded_and_only_a_clause_is_searched() {
    let more = "one = s z.  %solve lemma : plus one z N.  %clause again = lemma.";
    let text = text(more, &[]);
    assert_has(&text, &["plus (s z) z (s z) (plus_s z z z (plus_z z))."]);
    assert!(!text.contains("lemma") && !text.contains("again"), "{text}");
}

#[test]
fn a_clause_is_hidden_from_the_earlier_queries_that_reach_it() {
    let more = "%query 1 2 D : plus z z X.  late : plus z z z.  two : nat.
        %deterministic plus.  %query 1 0 plus z z z.";
    assert_has(
        &text(more, &[]),
        &[
            "plus z z z late :- lf_after 1. nat two.",
            "lf_query_1 X D :- (lf_running 1 => lf_once 1 (plus z z X D)).",
            "lf_posed 1 \"?- plus z z X.\" 2.",
        ],
    );
    assert!(!text(more, &[]).contains("lf_posed 2"));
}

#[test]
fn a_sigma_is_a_conjunction_that_needs_proofs_only_to_pass_them_on() {
    let apart = "%query 1 1 sigma [P : plus z z X] plus X X Y.";
    let conjuncts = "(lf_running 1 => plus z z X), (lf_running 1 => plus X X Y).";
    assert_has(&text(apart, &["--no-proofs"]), &[conjuncts]);

    let linked = "good : plus z z z -> type.  %query 0 1 sigma [P : plus z z z] good P.";
    assert_has(&text(linked, &[]), &["plus z z z P), (lf_running 1 => good P D_)."]);
    let refused = export(&Sandbox::with_plus(linked), &["a.elf", "--no-proofs"]).exits(1);
    assert_has(&refused.stderr, &["needs the proof of a conjunct", "a.elf:7"]);
}

#[test]
fn names_are_legal_and_distinct() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/elpi/names.elf");
    let text = export(&Sandbox::new(), &[file]).exits(0).stdout;
    let declarations = text.split("type main o.").next().unwrap().lines();
    let names = declarations.filter_map(|line| line.strip_prefix("type ")?.split(' ').next());
    let names: HashSet<_> = names.collect();
    assert_eq!(names.len(), 38);
    for name in &names {
        assert!(name.starts_with(|it: char| it.is_ascii_lowercase()), "{name}");
        assert!(name.chars().all(|it| it.is_ascii_alphanumeric() || "_'".contains(it)), "{name}");
    }
    assert!(["o", "pi", "nil", "main", "not", "c0"].iter().all(|it| !names.contains(it)));
    assert_has(&text, &["type a_b o_2.\n", "type a_b_2 o_2.\n", "type a_b_3 o_2.  % a-b\n"]);
}

#[test]
fn an_object_file_exports_as_its_source_does() {
    let sandbox = Sandbox::with_plus("%query 1 * {x:nat} plus z x (X x).  late : plus z z z.");
    sandbox.run(&["compile", "a.elf"]).exits(0);
    export(&sandbox, &["a.lfo", "-o", "a.elpi"]).exits(0);
    let written = fs::read_to_string(sandbox.path("a.elpi")).unwrap();
    assert_eq!(written, export(&sandbox, &["a.elf"]).exits(0).stdout);
}

#[test]
fn teyjus_gets_a_module_and_a_signature() {
    let sandbox = Sandbox::with_plus("");
    export(&sandbox, &["a.elf", "--dialect", "teyjus", "-o", "sums.mod"]).exits(0);
    let read = |name| fs::read_to_string(sandbox.path(name)).unwrap();
    assert_has(&read("sums.sig"), &["sig sums.\n", "type s nat -> nat.\n", "type main o.\n"]);
    assert_has(&read("sums.mod"), &["module sums.\n", "plus z N N (plus_z N).\n"]);
}

#[test]
fn bad_usage_is_refused() {
    let sandbox = Sandbox::with_plus("");
    for (arguments, words) in [
        (&["--dialect", "teyjus"][..], "--output"),
        (&["--dialect", "teyjus", "-o", "2 b"], "cannot name a module"),
        (&["--simplified", "--no-proofs"], "cannot be used with"),
        (&["-o", "a.elf"], "is also an input"),
        (&["-o", "missing/a.elpi"], "cannot write"),
    ] {
        assert_has(&export(&sandbox, &[&["a.elf"], arguments].concat()).exits(2).stderr, &[words]);
    }
}
