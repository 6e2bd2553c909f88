//! Claims about signatures that use constraint domains.

mod coverage;
mod search;

use super::fixture;

const INTEGERS: &str = "
    %use inequality/integers.  %use equality/strings.  %use equality/booleans.
    void : type.
    list : type.  nil : list.  cons : integer -> list -> list.
    lit : integer -> exp.
    vector : integer -> type.  vnil : vector 0.  vcons : nat -> vector N -> vector (N + 1).
";

#[track_caller]
fn accepts(text: &str) {
    fixture::assert_accepts(&[INTEGERS, text].concat());
}

/// The message of the first error must contain `words`.
#[track_caller]
fn rejects(text: &str, words: &str) {
    let fault = fault(text);
    assert!(fault[1].contains(words), "{fault:?} in {text}");
}

#[track_caller]
fn fault(text: &str) -> Vec<String> {
    fixture::fault(&[INTEGERS, text].concat()).unwrap_or_else(|| panic!("accepted: {text}"))
}

#[test]
fn nothing_is_claimed_of_a_builtin_family() {
    for claim in [
        "%mode integer.",
        "%mode >= +X +Y.",
        "%mode +{X:integer} +{Y:integer} X >= Y.",
        "%worlds () (integer).",
        "%total {} (>= _ _).",
        "%terminates {} (string).",
        "%covers >= +X +Y.",
        "%unique >= +X -1Y.",
        "%reduces X <= Y (>= X Y).",
    ] {
        rejects(claim, "belongs to a domain");
    }
    accepts("%subord (exp integer). %freeze integer.");
}

#[test]
fn a_typed_language_with_numbers_and_names_is_sound() {
    accepts(
        r#"
        int : tp.  var : string -> exp.  add : exp -> exp -> exp.  mul : exp -> exp -> exp.
        of : exp -> tp -> type.
        of/lit : of (lit N) int.
        of/var : of (var S) int.
        of/add : of (add A B) int <- of B int <- of A int.
        value : exp -> type.  value/lit : value (lit N).
        step : exp -> exp -> type.  %mode step +E -F.
        step/var : step (var S) (lit 0).
        step/add : step (add (lit M) (lit N)) (lit (M + N)).
        step/left : step (add A B) (add A' B) <- step A A'.
        step/right : step (add (lit M) B) (add (lit M) B') <- step B B'.
        %worlds () (step _ _).  %terminates E (step E _).

        keeps : of E T -> step E F -> of F T -> type.  %mode keeps +D +S -D'.
        r : keeps _ step/var of/lit.
        r : keeps _ step/add of/lit.
        r : keeps (of/add A B) (step/left S) (of/add A' B) <- keeps A S A'.
        r : keeps (of/add A B) (step/right S) (of/add A B') <- keeps B S B'.
        %worlds () (keeps _ _ _).  %total S (keeps _ S _).

        goes : exp -> type.  done : goes (lit N).  steps : step E F -> goes E.
        both : goes A -> goes B -> goes (add A B) -> type.  %mode both +A +B -C.
        r : both done done (steps step/add).
        r : both (steps S) _ (steps (step/left S)).
        r : both done (steps S) (steps (step/right S)).
        %worlds () (both _ _ _).  %total {} (both _ _ _).
        progress : of E T -> goes E -> type.  %mode progress +D -G.
        r : progress of/lit done.
        r : progress of/var (steps step/var).
        r : progress (of/add A B) G <- progress A GA <- progress B GB <- both GA GB G.
        %worlds () (progress _ _).  %total D (progress D _).

        eval : exp -> integer -> type.  %mode eval +E -N.
        r : eval (lit N) N.
        r : eval (var ("x" ++ S)) 1.
        r : eval (add A B) (M + N) <- eval A M <- eval B N.
        r : eval (mul A B) 0 <- eval A 0.
        r : eval (mul A B) (M * N + 0) <- eval A M <- eval B N <- M >= 1.
        %worlds () (eval _ _).  %terminates E (eval E _).
        "#,
    );
}

#[test]
fn distinct_literals_do_not_overlap() {
    let unique = |clauses: &str| {
        format!("p : integer -> string -> type. {clauses} %worlds () (p _ _). %unique p +N -1S.")
    };
    accepts(&unique(r#"r : p 1 "a". r : p 1234567 "b". r : p 1234568 "c". r : p 34567 "d"."#));
    accepts(&unique(r#"r : p (2 * N) "even". r : p (2 * N + 1) "odd"."#));
    for clauses in [
        r#"r : p 3 "a". r : p (1 + 2) "b"."#,
        r#"three = 1 + 2. r : p 3 "a". r : p three "b"."#,
        r#"r : p 0 "a". r : p (N + 1) "b"."#,
        r#"r : p (2 * N) "a". r : p (3 * N + 1) "b"."#,
        r#"r : p (N * N) "a". r : p 4 "b"."#,
        r#"c : integer. r : p c "a". r : p (N + 1) "b"."#,
    ] {
        rejects(&unique(clauses), "is not unique");
    }
    let table = String::from_iter((0..12_000).map(|it| format!("r : p {it} \"\". ")));
    accepts(&unique(&table));
}

#[test]
fn an_operation_is_not_injective() {
    rejects(
        "p : integer -> integer -> type. r : p (M + N) M. %worlds () (p _ _). %unique p +A -1B.",
        "may not be ground",
    );
    // Both match `[x] [y] x + y` twice over.
    rejects(
        "p : (integer -> integer -> integer) -> (integer -> integer -> integer)
             -> (integer -> integer -> integer) -> nat -> type.
         r : p F ([x] [y] F y x) F z.
         r : p G G ([x] [y] x + y) (s z).
         %worlds () (p _ _ _ _). %unique p +A +B +C -1D.",
        "is not unique",
    );
    rejects(
        "f : integer -> integer. p : (integer -> integer) -> nat -> type.
         r : p ([x] N + 1) z.  r : p ([x] f (x - x)) (s z).
         %worlds () (p _ _). %unique p +A -1B.",
        "is not unique",
    );
}

#[test]
fn a_relation_may_be_assumed_so_it_is_not_unique() {
    fixture::assert_rejects(
        "%use word32. axiom : + 1 1 3.
         p : word32 -> word32 -> type. r : p A B <- + A A B.
         %worlds () (p _ _). %unique p +A -1B.",
        "B",
        "may not be unique",
    );
}

#[test]
fn blocks_may_have_values_and_operations() {
    let at = "at : exp -> integer -> type. %mode at +E -N. r : at (lit N) N.";
    accepts(&format!(
        "{at} depth : integer -> exp -> type. %mode depth +N +E.
         r : depth N (lam E) <- ({{x}} at x (N + 1) -> depth (N + 1) (E x)) <- N >= 0.
         r : depth N E <- at E M <- N >= M.
         %block b : some {{N:integer}} block {{x:exp}} {{u:at x N}}.
         %worlds (b) (at _ _) (depth _ _)."
    ));
    rejects(
        &format!(
            "{at} p : type. r : p <- ({{x}} at x 3 -> at x N).
             %block b : some {{N:integer}} block {{x:exp}} {{u:at x (2 * N)}}.
             %worlds (b) (at _ _) (p)."
        ),
        "world violation",
    );
    rejects("p : integer -> type. r : p 0 <- {n} p n. %worlds () (p _).", "world violation");
    // Matching makes `X` and `Y` equal, and gives neither a value.
    rejects(
        &format!(
            "f : void -> integer. {at} p : type. r : p <- ({{x}} at x 0 -> at x N).
             %block b : some {{X:void}} {{Y:void}} block {{x:exp}} {{u:at x (f X - f Y)}}.
             %worlds (b) (at _ _) (p)."
        ),
        "world violation",
    );
    // A defined family is a predicate of its own, with premises of its own.
    rejects(
        "positive = [n] n >= 1. p : type. r : p <- positive 1. %worlds () (p).",
        "has no `%worlds`",
    );
}
