//! Each kind of finding, on a program that has the fault and on one that does not.

use serde_json::Value;

use super::{numeral, profile};

const BRANCHING: &str = include_str!("../../../examples/branching.elf");

fn found(more: &str, goal: &str, flags: &[&str], kind: &str) -> Vec<Value> {
    let profile = profile(more, goal, flags, 0);
    let findings = profile["findings"].as_array().unwrap().iter();
    findings.filter(|finding| finding["kind"] == kind).cloned().collect()
}

#[test]
fn the_natural_evaluator_repeats_premises_and_the_algorithmic_one_does_not() {
    let natural = found(BRANCHING, "neval (even @ four) V", &[], "repeated-premise");
    let [finding] = &natural[..] else { panic!("{natural:?}") };
    let names: Vec<_> =
        finding["clauses"].as_array().unwrap().iter().map(|it| &it["name"]).collect();
    assert_eq!(names[..3], ["n_then", "n_else", "n_beta"]);
    assert!(found(BRANCHING, "aeval (even @ four) V", &["--all"], "repeated-premise").is_empty());
}

#[test]
fn premises_about_different_inputs_are_no_repeat() {
    let more = "p : nat -> type.
                p1 : p (s N) <- plus N z z.
                p2 : p (s (s N)) <- plus N z X.";
    assert!(found(more, &format!("p {}", numeral(40)), &[], "repeated-premise").is_empty());
}

#[test]
fn naive_fibonacci_solves_one_goal_over_and_over() {
    let more = "fib : nat -> nat -> type.  fib0 : fib z z.  fib1 : fib (s z) (s z).
                fib2 : fib (s (s N)) F <- fib (s N) A <- fib N B <- plus A B F.";
    let findings = found(more, &format!("fib {} F", numeral(10)), &[], "repeated-goal");
    // `fib 6` is called fib(5) = 5 times, and takes 25 calls of `fib` and 32 of `plus`.
    let message = findings[0]["message"].as_str().unwrap();
    assert!(message.contains(&format!("`fib {} ", numeral(6))), "{message}");
    assert!(message.ends_with("5 times, at 57 inferences each."), "{message}");
    assert!(found("", &format!("plus {} z X", numeral(50)), &[], "repeated-goal").is_empty());
}

#[test]
fn choice_points_count_as_fruitless_only_if_none_gives_an_answer() {
    let program = |last| {
        format!(
            "no : type.  yes : type.  y : yes.
             ok : type.  ok1 : ok.  ok2 : ok <- {last}.
             all : nat -> type.  all_z : all z.  all_s : all (s N) <- ok <- all N."
        )
    };
    let goal = format!("all {}", numeral(9));
    let findings = found(&program("no"), &goal, &["--all"], "fruitless-choices");
    assert_eq!((&findings[0]["family"]["name"], &findings[0]["count"]), (&"ok".into(), &9.into()));
    assert!(found(&program("yes"), &goal, &["-n", "2"], "fruitless-choices").is_empty());
}

#[test]
fn a_repeated_variable_is_no_help_to_the_index() {
    let more = "le : nat -> nat -> type.  le_eq : le N N.  le_s : le N (s M) <- le N M.";
    let findings = found(more, &format!("le z {}", numeral(12)), &[], "unindexed-calls");
    assert_eq!((&findings[0]["family"]["name"], &findings[0]["count"]), (&"le".into(), &12.into()));
    assert!(found("", &format!("plus {} z X", numeral(12)), &[], "unindexed-calls").is_empty());
}
