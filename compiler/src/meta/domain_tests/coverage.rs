//! Coverage, totality and inhabitants.

use super::{accepts, fault, rejects};

/// `p` is total in one input of this type.
fn total(input: &str, clauses: &str) -> String {
    format!("p : {input} -> type. %mode p +A. {clauses} %worlds () (p _). %total {{}} (p _).")
}

#[test]
fn only_a_variable_covers_a_type_of_a_domain() {
    for (input, clauses) in [
        ("integer", ""),
        ("string", ""),
        ("integer", "r : p 0. r : p 1."),
        ("integer", "r : p (M + N). r : p (M - N). r : p (M * N). r : p (~ N)."),
        ("bool", "r : p true. r : p false."),
        ("list", "r : p nil. r : p (cons 0 L)."),
    ] {
        rejects(&total(input, clauses), "does not cover");
    }
    accepts(&total("list", "r : p nil. r : p (cons 0 L). r : p (cons N L)."));
}

#[test]
fn a_missing_case_says_why_and_can_be_pasted() {
    let clauses = "r : p nil. r : p (cons 0 L).";
    let fault = fault(&total("list", clauses));
    let (case, remark) = fault[2].split_once("  % ").unwrap();
    assert!(remark.ends_with("cannot be split: only a variable covers a type of a domain"));
    accepts(&total("list", &format!("{clauses} {case} r : p (cons (1 - 1) L).")));
}

#[test]
fn a_proof_of_a_relation_is_never_split() {
    rejects(&total("1 >= 0", ""), "does not cover");
    rejects(&total("1 >= 0", "r : p 1>=0."), "does not cover");
    rejects(&format!("axiom : 0 >= 1. {}", total("0 >= 1", "")), "does not cover");
    accepts(&total("N >= 0", "r : p D."));
}

#[test]
fn an_index_is_compared_modulo_arithmetic() {
    accepts(
        "append : vector M -> vector N -> vector (M + N) -> type. %mode append +U +V -W.
         r : append vnil V V.
         r : append (vcons X U) V (vcons X W) <- append U V W.
         %worlds () (append _ _ _). %total U (append U _ _). %terminates U (append U _ _).",
    );
    // `vnil` is a `vector (~1 + 1)`.
    let head = |index| {
        format!(
            "p : {{N}} vector ({index}) -> type. %mode p +N +V. r : p N (vcons X V).
             %worlds () (p _ _). %total {{}} (p _ _)."
        )
    };
    rejects(&head("N + 1"), "does not cover");
    rejects(&head("N * N"), "does not cover");
    accepts(&head("2 * N + 1"));
}

#[test]
fn a_type_is_refuted_only_if_its_index_has_no_solution() {
    let even = "even : integer -> type. twice : {N} even (2 * N). square : integer -> type.
                times : {N} square (N * N).
                tagged : string -> type. tag : {S} tagged (\"a\" ++ S). c : integer. ";
    for empty in ["even 3", "even c", "even (2 * N + 1)", "tagged \"b\"", "tagged \"\""] {
        accepts(&[even, &total(empty, "")].concat());
    }
    for other in ["even 4", "even (3 * N + 1)", "square 4", "tagged (S ++ \"b\")", "even (c + N)"] {
        rejects(&[even, &total(other, "")].concat(), "does not cover");
    }
}

#[test]
fn an_output_is_covered_only_by_a_variable() {
    let caller = |output| {
        format!(
            "q : integer -> type. %mode q -N. r : q 1. %worlds () (q _). %total {{}} (q _). {}",
            total("integer", &format!("r : p A <- q ({output})."))
        )
    };
    accepts(&caller("N"));
    for output in ["0", "2 * N", "N * 0"] {
        rejects(&caller(output), "does not cover the outputs");
    }
    rejects(&caller("A + 0"), "is not free");
}

#[test]
fn a_type_is_inhabited_and_a_relation_only_if_it_evidently_holds() {
    let assuming = |variable| {
        format!(
            "u : type. d : 0 >= 1 -> u.
             has : {variable} -> type. q : type. %mode q. r : q. %mode has +X. %subord (has q).
             %block b : some {{X : {variable}}} block {{h : has X}}.
             %worlds (b) (q). %total {{}} (q).
             p : type. %mode p. r : p <- (has _ -> q). %worlds () (p). %total {{}} (p)."
        )
    };
    for inhabited in ["integer", "string", "bool", "(nat -> integer)", "vector 2", "3 >= 2"] {
        accepts(&assuming(inhabited));
    }
    for empty in ["0 >= 1", "u", "vector ~1"] {
        rejects(&assuming(empty), "nothing gives");
    }
}
