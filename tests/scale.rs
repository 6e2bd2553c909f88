//! Long searches in little memory, and deep ones on a small stack.

use std::ops::ControlFlow;
use std::thread;

use lfvm::{Answer, Error, ErrorKind, LoadOptions, Program, SearchOptions};

const NUMBERS: &str = "
    nat : type.  z : nat.  s : nat -> nat.
    plus : nat -> nat -> nat -> type.
    - : plus z N N.
    - : plus (s M) N (s K) <- plus M N K.

    bits : type.  end : bits.  o : bits -> bits.  i : bits -> bits.
    previous : bits -> bits -> type.
    - : previous (i end) end.
    - : previous (i (o B)) (o (o B)).
    - : previous (i (i B)) (o (i B)).
    - : previous (o B) (i C) <- previous B C.

    unary : bits -> nat -> type.
    - : unary end z.
    - : unary (o B) N <- unary B M <- plus M M N.
    - : unary (i B) (s N) <- unary B M <- plus M M N.

    equal : nat -> nat -> type.
    - : equal N N.
";

/// A loop makes 2^18 turns, so one that keeps 16 bytes a turn is over the limit.
const LOOP_BITS: usize = 18;
const LOOP_MEMORY: u64 = 4 << 20;

/// Recursion on the Rust stack would have 4 bytes for each of 2^17 levels.
const DEPTH_BITS: usize = 17;
const STACK: usize = 512 << 10;

/// 2^exponent, with the low bit first.
fn power(exponent: usize) -> String {
    format!("({}i end{})", "o (".repeat(exponent), ")".repeat(exponent))
}

fn first_answer(source: &str, goal: &str, options: &SearchOptions) -> Result<Answer, Error> {
    let mut program = Program::default();
    let text = format!("{NUMBERS}{source}");
    program.extend("a.elf", &text, &LoadOptions::default(), |_| ControlFlow::Continue(())).unwrap();
    program.query(goal, options).unwrap().next().expect("the goal has no solution")
}

/// Solves the family `turn` over and over. `source` declares it, with the counter as its argument.
fn run_loop(source: &str, context: &str) -> Result<Answer, Error> {
    let source = format!(
        "{source}
        loop : bits -> type.
        - : loop end.
        - : loop (o B) <- turn B <- previous (o B) C <- loop C.
        - : loop (i B) <- turn B <- previous (i B) C <- loop C."
    );
    let mut options = SearchOptions::default();
    options.limits.memory = Some(LOOP_MEMORY);
    first_answer(&source, &format!("{context} loop {}", power(LOOP_BITS)), &options)
}

#[track_caller]
fn assert_bounded(source: &str, context: &str) {
    assert_eq!(run_loop(source, context).unwrap().constraints, [""; 0]);
}

/// Solves `deep N X`, where `N` is a large unary number.
fn run_deep(source: &str, options: &SearchOptions) -> Answer {
    let source = format!(
        "{source}  main : nat -> type.  start : main X <- unary {} N <- deep N X.",
        power(DEPTH_BITS)
    );
    thread::scope(|scope| {
        let search = || first_answer(&source, "main X", options).unwrap();
        thread::Builder::new()
            .stack_size(STACK)
            .spawn_scoped(scope, search)
            .unwrap()
            .join()
            .unwrap()
    })
}

#[track_caller]
fn assert_deep(source: &str, expected: &str) {
    let answer = run_deep(source, &SearchOptions::default());
    assert!(answer.binding("X") == Some(expected) && answer.constraints.is_empty());
}

/// How the large number prints.
fn numeral() -> String {
    let inner = (1 << DEPTH_BITS) - 1;
    format!("{}s z{}", "s (".repeat(inner), ")".repeat(inner))
}

/// Two choices, of which the index cannot rule out the second.
const CHOICE: &str = "turn : bits -> type.  - : turn B.  - : turn B.";

#[test]
fn a_loop_that_keeps_its_choice_points_is_over_the_limit() {
    assert_eq!(run_loop(CHOICE, "").unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_deterministic_loop_is_bounded() {
    assert_bounded("turn : bits -> type.  - : turn B <- plus (s (s z)) z N.", "");
}

#[test]
fn a_loop_over_a_family_declared_deterministic_is_bounded() {
    assert_bounded(&format!("{CHOICE} %deterministic turn."), "");
}

#[test]
fn bindings_trailed_for_a_choice_that_is_cut_are_forgotten() {
    let source = "
        pick : nat -> type.  %deterministic pick.  - : pick (s z).  - : pick z.
        turn : bits -> type.  - : turn B <- pick N <- pick M <- equal N M.";
    assert_bounded(source, "");
}

#[test]
fn a_loop_under_assumptions_is_bounded() {
    let source = "turn : bits -> type.  holds : nat -> type.";
    assert_bounded(source, "{x:nat} {y:nat} holds x -> holds y -> ({b} turn b <- holds x) ->");
}

#[test]
fn a_loop_that_makes_and_drops_assumptions_is_bounded() {
    let source = "
        holds : nat -> bits -> type.
        turn : bits -> type.  - : turn B <- ({x} {y} holds x B -> holds y end -> holds x C).";
    assert_bounded(source, "");
}

#[test]
fn a_loop_that_postpones_and_wakes_equations_is_bounded() {
    let source = "
        successor : (nat -> nat) -> type.  - : successor s.
        turn : bits -> type.  - : turn B <- equal (F z) (s z) <- successor F.";
    assert_bounded(source, "");
}

#[test]
fn deep_recursion_returns() {
    let source = "
        deep : nat -> nat -> type.
        - : deep z z.
        - : deep (s N) X <- deep N Y <- equal Y X.";
    assert_deep(source, "z");
}

#[test]
fn deep_recursion_backtracks() {
    let source = "
        sink : nat -> nat -> type.  - : sink (s N) X <- sink N X.  - : sink N N.
        never : type.
        deep : nat -> nat -> type.  - : deep N X <- sink N X <- never.  - : deep N z.";
    assert_deep(source, "z");
}

#[test]
fn a_deep_term_prints() {
    assert_deep("deep : nat -> nat -> type.  - : deep N N.", &numeral());
}

#[test]
fn deep_terms_unify() {
    let source = "
        deep : nat -> nat -> type.
        - : deep N X <- plus N X A <- plus N (s z) B <- equal A B.";
    assert_deep(source, "s z");
}

#[test]
fn the_occurs_check_reaches_the_bottom_of_a_deep_term() {
    let source = "
        deep : nat -> nat -> type.
        - : deep N (s z) <- plus N Y A <- equal Y A.
        - : deep N z.";
    assert_deep(source, "z");
}

#[test]
fn a_deep_term_is_abstracted_and_substituted_into() {
    let source = "
        deep : nat -> nat -> type.
        - : deep N X <- ({x} plus N x (F x)) <- ({x} {y} equal (F y) (G y x)) <- equal (G z N) X.";
    assert_deep(source, &numeral());
}

/// A copy of the body at each binder, or a list of the parameters, would take billions of cells.
#[test]
fn deep_binders_are_translated_with_two_parameters_each() {
    let source = format!(
        "tm : type.  unit : tm.  app : tm -> tm -> tm.  lam : (tm -> tm) -> tm.
        nest : nat -> tm -> tm -> type.
        - : nest z M M.
        - : nest (s N) M (lam F) <- ({{x}} nest N (app x M) (F x)).
        copy : tm -> tm -> type.
        - : copy unit unit.
        - : copy (app M N) (app P Q) <- copy M P <- copy N Q.
        - : copy (lam F) (lam G) <- ({{x}} {{y}} copy x y -> copy (F x) (G y)).
        deep : nat -> nat -> type.
        - : deep N z <- unary {} K <- nest K unit M <- copy M P <- copy P M.",
        power(15)
    );
    assert_deep(&source, "z");
}

#[test]
fn a_deep_term_survives_collection() {
    // Without collection, the copies would take 64 MB.
    let source = format!(
        "copies : nat -> nat -> nat -> type.
        - : copies z N N.
        - : copies (s K) N X <- plus N z M <- copies K M X.
        deep : nat -> nat -> type.
        - : deep N X <- unary {} K <- copies K N X.",
        power(5)
    );
    let mut options = SearchOptions::default();
    options.limits.memory = Some(32 << 20);
    assert!(run_deep(&source, &options).binding("X") == Some(&numeral()));
}
