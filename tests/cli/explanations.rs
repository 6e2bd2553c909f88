//! The notes on a search that finds too few solutions.

use crate::sandbox::{MINI_ML, Sandbox};

/// The lines of the one error.
fn error(sandbox: &Sandbox, arguments: &[&str]) -> Vec<String> {
    let messages = sandbox.json(arguments).exits(1).fields("error", "message");
    assert_eq!(messages.len(), 1);
    messages[0].as_str().unwrap().lines().map(|line| line.trim().to_owned()).collect()
}

fn furthest(goal: &str) -> String {
    format!("the search got furthest with `{goal}`, which no clause matches")
}

#[test]
fn a_failed_goal_comes_with_the_clauses_that_led_to_it() {
    let expected = [
        "this goal has no solution",
        &furthest("plus z z (s z)"),
        "it was reached through, innermost first:",
        "premise 1 of plus_s at a.elf:6, for `plus (s z) z (s (s z))`",
    ];
    assert_eq!(
        error(&Sandbox::with_plus(""), &["query", "plus (s z) z (s (s z))", "a.elf"]),
        expected
    );
}

#[test]
fn a_missing_clause_is_blamed_and_not_a_branch_that_was_rightly_rejected() {
    let sandbox = Sandbox::new();
    let source = std::fs::read_to_string(MINI_ML).unwrap();
    sandbox.write("m.elf", source.replace("ev_snd ", "% "));
    let goal = "eval (case (times @ two @ three) z [k] s (snd (pair z z))) V";
    for flags in [&[][..], &["--disable", "all"]] {
        let lines = error(&sandbox, &[&["query", goal, "m.elf"], flags].concat());
        assert!(lines[1].contains("furthest with `eval (snd (pair z z)) E1`"), "{lines:#?}");
    }
}

#[test]
fn a_dead_end_below_a_solved_goal_is_not_blamed() {
    let sandbox = Sandbox::with_plus(
        "easy : type.  stuck : type.  top : type.
         long : easy <- plus (s (s (s z))) z (s (s z)).
         short : easy.
         both : top <- easy <- stuck.
         %solve _ : top.",
    );
    assert_eq!(error(&sandbox, &["check", "a.elf"])[1], furthest("stuck"));
}

#[test]
fn an_ill_typed_term_shows_the_assumption_in_the_way() {
    let lines = error(&Sandbox::new(), &["query", "of (lam [f] lam [x] f @ f) T", MINI_ML]);
    assert_eq!(lines[1], furthest("of x T1"));
    assert_eq!(lines[2], "nor does the assumption `of x (T1 => T2)`");
    assert!(lines[3].starts_with("it was reached"), "{lines:#?}");
}

#[test]
fn a_long_chain_is_abridged() {
    let number = format!("{}z{}", "(s ".repeat(100), ")".repeat(100));
    let goal = format!("plus {number} (s z) {number}");
    let lines = error(&Sandbox::with_plus(""), &["query", &goal, "a.elf"]);
    assert_eq!((lines.len(), lines[8].as_str()), (11, "... 93 more ..."));
}

#[test]
fn only_too_few_solutions_are_explained() {
    let lines = |query| error(&Sandbox::with_plus(query), &["check", "a.elf"]);
    assert_eq!(lines("%query 1 * plus z z (s z).")[1], "no clause matches `plus z z (s z)`");
    assert_eq!(lines("%query 2 * plus X (s z) (s z).")[1], furthest("plus X1 (s z) z"));
    assert_eq!(lines("%query 0 * plus X (s z) (s z).").len(), 1);
    let expected = Sandbox::with_plus("%query 0 * plus z z (s z).").run(&["check", "a.elf"]);
    assert_eq!(expected.exits(0).stderr, "");
}

#[test]
fn an_object_file_is_explained_as_its_source_is() {
    let sandbox = Sandbox::with_plus("%query 1 * plus (s z) z (s (s z)).");
    sandbox.run(&["compile", "a.elf"]).exits(0);
    assert_eq!(error(&sandbox, &["run", "a.lfo"]), error(&sandbox, &["run", "a.elf"]));
}

#[test]
fn an_explanation_that_is_cut_short_says_so() {
    let sandbox = Sandbox::with_plus(
        "count : nat -> nat -> type.  c : count (s N) M <- count N M.
         c_z : count z (s M) <- count M M.",
    );
    // The loop is one chain of last calls, which only an observed search keeps.
    let number = format!("{}z{}", "(s ".repeat(400), ")".repeat(400));
    let goal = format!("count z {number}");
    let lines = error(&sandbox, &["query", &goal, "a.elf", "--max-memory", "1M"]);
    assert!(lines[1].starts_with("only the first "), "{lines:#?}");
}
