//! Modes and termination.

use super::{accepts, fixture, rejects};

#[test]
fn an_operation_grounds_no_operand_and_is_ground_if_they_are() {
    let moded = "p : integer -> integer -> type. %mode p +A -B.";
    accepts(&format!("{moded} r : p A (A * B + 1) <- p (A - 1) B. r : p (A + B) 0."));
    for clause in
        ["p (A + B) A", "p (A + 1) A", "p A B <- p A (B + 1)", "p A B <- A >= B <- B >= A"]
    {
        rejects(&format!("{moded} r : {clause}."), "may not be ground");
    }
    rejects(r#"p : string -> string -> type. %mode p +A -B. r : p (S ++ "a") S."#, "ground");
    rejects("p : bool -> bool -> type. %mode p +A -B. r : p (! P) P.", "ground");
}

#[test]
fn a_relation_on_words_runs_in_each_mode_that_its_solver_has() {
    let clause = |premise| {
        format!("%use word32. p : word32 -> word32 -> type. %mode p +A -B. r : p A B <- {premise}.")
    };
    for premise in ["+ A A B", "+ A B A", "* B A A", "/ A A B", "prove+ B A A P", "prove/ A A B P"]
    {
        fixture::assert_accepts(&clause(premise));
    }
    for premise in ["+ B C A", "* A B B", "/ A B A", "/ B A A", "prove/ B A A P"] {
        fixture::assert_rejects(&clause(premise), "B", "may not be ground");
    }
}

#[test]
fn a_premise_of_a_type_is_total_and_only_that_of_booleans_ends() {
    let claim = |sort, keyword| {
        format!("p : type. %mode p. r : p <- {sort}. %worlds () (p). {keyword} {{}} (p).")
    };
    accepts(&claim("integer", "%total"));
    accepts(&claim("bool", "%terminates"));
    rejects(&claim("integer", "%terminates"), "may not end");
    let caller = "q : type. %mode q. r : q <- p. %terminates {} (q).";
    rejects(&(claim("string", "%total") + caller), "may not end");
    accepts(&claim("0 >= 1", "%terminates"));
    rejects(&claim("0 >= 1", "%total"), "is not total");
}

#[test]
fn search_tries_no_assumption_about_a_builtin_family() {
    accepts(
        "loop : type. p : type. %mode p. r : p <- (integer -> (loop -> 0 >= 1) -> 0 >= 1).
         %terminates {} (p).",
    );
}

#[test]
fn a_value_has_no_subterms() {
    for clause in ["p N (N + 1) <- p (N - 1) N", "p N 1234567 <- p N 34567", "p N (N * 1) <- p N N"]
    {
        rejects(
            &format!(
                "p : integer -> integer -> type. %mode p +A +B. r : {clause}. %terminates B (p _ B)."
            ),
            "not known to be smaller",
        );
    }
    accepts("p : integer -> list -> type. r : p N (cons N L). %reduces N < L (p N L).");
}

#[test]
fn equal_values_may_differ_in_their_parts() {
    rejects(
        "eq : integer -> integer -> type. %mode eq +A +B. r : eq N N.
         %reduces A = B (eq A B). %terminates {} (eq _ _).
         p : nat -> type. %mode p +N. r : p N <- eq (1 + 2) 3 <- p N. %terminates N (p N).",
        "not known to be smaller",
    );
}

/// With `top 5`, `one` leaves `B * B = 4` waiting, and `use` gets `5 - B * B`.
#[test]
fn no_other_variable_may_wait_for_an_operation() {
    let program = |uses: &str| {
        format!(
            "f : nat -> integer. all : (integer -> exp) -> exp.
             down : nat -> type. %mode down +N. r : down (s N) <- down N. %terminates N (down N).
             size : exp -> type. %mode size +E. r : size (app A B) <- size A. %terminates E (size E).
             one : integer -> type. %mode one -N. r : one 1. %terminates {{}} (one _).
             use : exp -> type. %mode use +E. {uses} %terminates {{}} (use _).
             top : integer -> type. %mode top -N.
             r : top (A + B * B) <- one A <- use (lit A) <- use (all [x] lit (x * A)) <- one B.
             %terminates {{}} (top _)."
        )
    };
    accepts(&program("r : use (lit N). r : use (all E) <- size (E 0)."));
    rejects(&program("r : use (lit (f N)) <- down N."), "may wait for an operation");
    rejects(&program("r : use (all [x] E) <- size E."), "may wait for an operation");
}
