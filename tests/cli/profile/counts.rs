//! Searches that are small enough to count.

use serde_json::Value;

use super::{numeral, profile};
use crate::sandbox::{MINI_ML, Sandbox};

const DIGITS: &str = "\
digit : nat -> type.
d0 : digit z.
d1 : digit (s z).
d2 : digit (s (s z)).
big : nat -> type.
big2 : big (s (s N)).
pick : nat -> type.
pick1 : pick X <- digit X <- plus X z Y <- big Y.
";

fn numbers<const N: usize>(object: &Value, fields: [&str; N]) -> [u64; N] {
    fields.map(|field| object[field].as_u64().unwrap())
}

fn row<'v>(rows: &'v Value, name: &str) -> &'v Value {
    rows.as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

fn family(profile: &Value, name: &str) -> [u64; 5] {
    let fields = ["calls", "exits", "redos", "failures", "choice_points"];
    numbers(row(&profile["families"], name), fields)
}

fn clause(profile: &Value, name: &str) -> [u64; 5] {
    let fields = ["tried", "skipped", "head_failures", "successes", "wasted_inferences"];
    numbers(row(&profile["clauses"], name), fields)
}

#[test]
fn a_deterministic_recursion_tries_one_clause_a_call() {
    let profile = profile("", "plus (s (s (s z))) z X", &[], 0);
    assert_eq!(family(&profile, "plus"), [4, 4, 0, 0, 0]);
    assert_eq!(clause(&profile, "plus_s"), [3, 1, 0, 3, 0]);
    assert_eq!(clause(&profile, "plus_z"), [1, 3, 0, 1, 0]);
    assert_eq!(numbers(row(&profile["families"], "plus"), ["inferences", "line"]), [4, 4]);
}

#[test]
fn without_the_index_heads_fail_instead() {
    let profile = profile("", "plus (s (s (s z))) z X", &["--disable", "indexing"], 0);
    assert_eq!(family(&profile, "plus"), [4, 4, 0, 0, 4]);
    assert_eq!(clause(&profile, "plus_z"), [4, 0, 3, 1, 0]);
    assert_eq!(clause(&profile, "plus_s"), [3, 0, 0, 3, 0]);
}

#[test]
fn generate_and_test_wastes_the_rejected_rounds() {
    let profile = profile(DIGITS, "pick X", &[], 0);
    assert_eq!(family(&profile, "digit"), [1, 3, 2, 0, 1]);
    assert_eq!(family(&profile, "plus"), [6, 6, 0, 0, 0]);
    assert_eq!(family(&profile, "big"), [3, 1, 0, 2, 0]);
    // The first two rounds call `plus` once and twice, and `big` once each.
    assert_eq!(clause(&profile, "pick1"), [1, 0, 0, 1, 5]);
    assert_eq!(clause(&profile, "plus_s"), [3, 3, 0, 3, 0]);
    assert_eq!(numbers(&profile["totals"], ["inferences", "wasted_inferences"]), [11, 5]);
}

#[test]
fn last_calls_are_redone_together_and_answers_are_no_waste() {
    let more = "down : nat -> nat -> type.  down_s : down (s N) X <- down N X.
                down_z : down z X <- digit X.";
    let profile = profile(&format!("{DIGITS}{more}"), "down (s (s (s z))) X", &["--all"], 0);
    assert_eq!(family(&profile, "down"), [4, 12, 8, 0, 0]);
    assert_eq!(clause(&profile, "down_s"), [3, 1, 0, 9, 0]);
    assert_eq!(numbers(&profile["totals"], ["solutions", "wasted_inferences"]), [3, 0]);
}

#[test]
fn a_search_that_fails_is_all_waste() {
    let more = "never : nat -> type.  never_s : never (s N) <- never N.";
    let profile = profile(more, "never (s (s (s z)))", &[], 1);
    assert_eq!(family(&profile, "never"), [4, 0, 0, 4, 0]);
    assert_eq!(clause(&profile, "never_s")[4], 3);
    assert_eq!(numbers(&profile["totals"], ["inferences", "wasted_inferences"]), [4, 4]);
}

#[test]
fn a_deterministic_family_is_not_redone() {
    let profile = profile(&format!("{DIGITS}%deterministic digit."), "pick X", &[], 1);
    assert_eq!(family(&profile, "digit"), [1, 1, 0, 0, 1]);
    assert_eq!(family(&profile, "pick"), [1, 0, 0, 1, 0]);
}

#[test]
fn assumptions_have_a_row() {
    let goal = "p (s z) z -> p z z -> p z (s z) -> p (s z) (s z) -> p z X";
    let profile = profile("p : nat -> nat -> type.", goal, &["--all"], 0);
    assert_eq!(family(&profile, "p"), [1, 2, 1, 0, 1]);
    assert_eq!(clause(&profile, "p"), [2, 2, 0, 2, 0]);
    assert_eq!(row(&profile["clauses"], "p")["assumptions"], true);
}

#[test]
fn totals_count_the_work_on_terms() {
    let more = "at : (nat -> nat) -> nat -> type.  at1 : at F (F z).
                same : nat -> nat -> type.  same1 : same X X.";
    let fields = ["unifications", "beta_reductions", "postponed_equations", "occurs_checks"];
    let totals = |goal, code| numbers(&profile(more, goal, &[], code)["totals"], fields);
    assert_eq!(totals("same z z", 0), [1, 0, 0, 0]);
    // A fresh variable needs no check. One that fails is made by each of three procedures in turn.
    assert_eq!(totals("same X (s Y)", 0), [1, 0, 0, 0]);
    assert_eq!(totals("same X (s X)", 1), [1, 0, 0, 3]);
    assert_eq!(totals("at ([x] s x) (s z)", 0)[1..3], [1, 0]);
    assert_eq!(totals("at F (s z)", 0)[2], 1);
}

#[test]
fn a_query_skips_only_the_clauses_that_it_sees() {
    let sandbox = Sandbox::with_plus(
        "p : nat -> type.  p0 : p z.  %query 1 * p z.  p1 : p (s z).  %solve _ : p z.",
    );
    let profile = sandbox.json(&["profile", "a.elf"]).exits(0).events("profile").remove(0);
    assert_eq!(clause(&profile, "p0"), [2, 0, 0, 2, 0]);
    assert_eq!(clause(&profile, "p1"), [0, 1, 0, 0, 0]);
}

#[test]
fn a_loop_is_profiled_in_constant_space_up_to_its_limit() {
    let more = "ping : type.  pong : type.  a : ping <- pong.  b : pong <- ping.";
    let profile = profile(more, "ping", &["--max-steps", "100000", "--max-memory", "256K"], 3);
    assert_eq!(family(&profile, "ping"), [50_000, 0, 0, 0, 0]);
    assert_eq!(row(&profile["families"], "ping")["inferences"], 100_000);
}

#[test]
fn the_heap_adds_up_however_often_it_is_collected() {
    let goal = format!("plus {} z X", numeral(20));
    let [calm, busy] = [&[][..], &["--collect-always"]].map(|flags| profile("", &goal, flags, 0));
    assert_eq!(calm["totals"]["heap_bytes"], busy["totals"]["heap_bytes"]);
    assert_eq!(calm["totals"]["collections"], 0);
    assert!(busy["totals"]["collections"].as_u64().unwrap() >= 20);
    // Each `s` is a header and an argument.
    assert!(row(&calm["clauses"], "plus_s")["heap_bytes"].as_u64().unwrap() >= 20 * 16);
}

#[test]
fn an_object_file_gives_the_counts_and_places_of_its_source() {
    let sandbox = Sandbox::new();
    sandbox.run(&["compile", MINI_ML, "-o", "m.lfo"]).exits(0);
    let [source, object] = [MINI_ML, "m.lfo"].map(|input| {
        let outcome = sandbox.json(&["profile", input, "--sort", "name"]).exits(0);
        let mut rows = outcome.fields("profile", "clauses").remove(0);
        for row in rows.as_array_mut().unwrap() {
            row.as_object_mut().unwrap().retain(|field, _| !field.ends_with("seconds"));
        }
        rows
    });
    assert_eq!(source, object);
    assert_eq!(row(&object, "ev_app")["file"], MINI_ML);
}
