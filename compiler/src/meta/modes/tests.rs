use crate::meta::fixture::{assert_accepts, assert_rejects, fault};

const P: &str = "p : nat -> nat -> type.  %mode p +X -Y.";
const HIGHER: &str = "h : (exp -> exp) -> exp -> type.  k : exp -> (exp -> exp) -> type.";

#[test]
fn premises_run_from_the_head_outwards() {
    assert_accepts(&format!("{P} c : p (s X) Z <- p X Y <- p Y Z."));
    assert_accepts(&format!("{P} c : p Y Z -> p X Y -> p (s X) Z."));
    assert_rejects(&format!("{P} c : p (s X) Z <- p Y Z <- p X Y."), "Y", "ground in an input");
    assert_rejects(&format!("{P} c : p X (s Y)."), "Y", "ground in an output");
}

#[test]
fn an_error_marks_the_variable_and_shows_the_premise() {
    assert_eq!(
        fault(&format!("{P} c : p X Z <- p (s W) Z.")).unwrap(),
        [
            "W",
            "mode error: `W` may not be ground in an input (+) of `p`",
            "in argument 1 of a premise of `c`: p (s W) Z",
            "it is in no input of the head, and in no output of a premise that has run by then",
        ]
    );
}

#[test]
fn an_unrestricted_argument_needs_and_gives_nothing() {
    let family = "q : nat -> nat -> type.  %mode q *X -Y.";
    assert_accepts(&format!("{family} c : q X Y <- q W Y."));
    assert_rejects(&format!("{family} c : q X X."), "X", "ground in an output");
}

#[test]
fn only_a_strict_occurrence_makes_a_variable_ground() {
    let modes = format!("{HIGHER} %mode h +F -E.  %mode k +E -F.");
    assert_accepts(&format!("{modes} c : h ([x] F x) (F (lam F))."));
    assert_accepts(&format!("{modes} c : h F (lam G) <- ({{x}} h ([y] app x y) (G x))."));
    assert_accepts(&format!("{modes} d = [x] app x x.  c : h ([x] d E) E."));
    for clause in ["k (F (lam [x] x)) F", "k (lam [x] F x x) ([x] F x x)", "k (F E) F"] {
        let fault = fault(&format!("{modes} c : {clause}.")).unwrap();
        assert_eq!(fault[0], "F");
        assert!(fault[3].contains("distinct parameters"), "{fault:?}");
    }
    assert_rejects(&format!("{modes} c : h ([x] app (F x) (F E)) E."), "E", "ground");
}

#[test]
fn assumptions_are_checked_as_clauses_and_determine_nothing() {
    let of = "of : exp -> tp -> type.";
    let rule = "c : of (lam E) (arr A B) <- ({x} of x A -> of (E x) B).";
    assert_accepts(&format!("{of} %mode of +E +T. {rule}"));
    assert_rejects(&format!("{of} %mode of +E -T. {rule}"), "A", "ground in an output");
    assert_rejects(&format!("{P} c : p X Y <- (p Y z -> p X z)."), "Y", "ground in an output");
    assert_accepts(&format!("{P} c : p X Y <- (({{a}} {{b}} p (s a) b <- p a b) -> p X Y)."));
    assert_rejects(&format!("{P} c : p X Y <- (({{a}} p z a <- p a z) -> p X Y)."), "a", "input");
}

#[test]
fn earlier_clauses_and_later_definitions_are_checked() {
    let q = "q : nat -> type.  k : q X.";
    assert_rejects(&format!("{q} %mode q -N."), "X", "ground");
    assert_rejects(&format!("{q} %mode q +N. %abbrev d : q Y -> q z = [u] k."), "Y", "ground");
}

#[test]
fn each_premise_needs_a_mode() {
    let mutual = "a : nat -> type.  b : nat -> type.  c : a (s X) <- b X.  d : b (s X) <- a X.";
    assert_accepts(&format!("{mutual} %mode (a +X) (b +X)."));
    assert_rejects(&format!("{mutual} %mode a +X."), "b X", "`b` has no `%mode`");
}

#[test]
fn a_later_mode_replaces_an_earlier_one_until_the_family_is_frozen() {
    assert_accepts(&format!("{P} c : p X X. %mode p -X +Y. d : p z Y."));
    assert_rejects(&format!("{P} %mode p -X +Y. d : p X z."), "X", "ground");
    assert_rejects(&format!("{P} %freeze p. %mode p -X +Y."), "p -X +Y", "frozen");
    assert_accepts("q : nat -> type. %freeze q. %mode q +X.");
}

#[test]
fn implicit_arguments_take_the_modes_that_the_others_need() {
    let family = "v : nat -> type.  n : v N.  t : v N -> type.";
    assert_accepts(&format!("{family} %mode t +V. c : t n."));
    let fault = fault(&format!("{family} %mode t -V. c : t (n : v M).")).unwrap();
    assert_eq!(fault[0], "M");
    assert!(fault[2].starts_with("in an implicit argument of the head"), "{fault:?}");
    assert_accepts(&format!("{family} %mode +{{N}} -{{V:v N}} t V. c : t n."));
}

#[test]
fn a_declaration_must_fit_its_family() {
    let family = "v : nat -> type.  t : {n} v n -> type.  u : v N -> type.";
    for (mode, marked, words) in [
        ("t -N +V", "-N", "must be an input"),
        ("t *N -V", "*N", "must be an input (+) or an output"),
        ("t +N", "t +N", "takes 2 arguments, not 1"),
        ("t +N +N", "+N", "two arguments"),
        ("t +N -1V", "t +N -1V", "`%unique`"),
        ("z", "z", "not a type family"),
        ("+{V:v z} u V", "u V", "must be a variable"),
        ("+{N} v N -> v N", "v N -> v N", "expected a type family"),
    ] {
        assert_rejects(&format!("{family} %mode {mode}."), marked, words);
    }
    assert_accepts("r : nat -> nat -> nat -> type.  %mode r +X -Y -Y.");
}

#[test]
fn a_theorem_declares_a_mode() {
    let theorem = "%theorem t : forall {M:nat} exists {N:nat} true.";
    assert_accepts(&format!("{theorem} c : t X (s X)."));
    assert_rejects(&format!("{theorem} c : t X Y."), "Y", "ground in an output");
}

#[test]
fn a_shared_term_is_walked_once() {
    let doubled = format!("{}E{}", "(d ".repeat(40), ")".repeat(40));
    assert_accepts(&format!(
        "%abbrev d = [x] app x x.  q : exp -> exp -> type.  %mode q +X -Y.  c : q {doubled} E."
    ));
}

#[test]
fn termination_does_not_rest_on_a_replaced_mode() {
    let program = format!(
        "{P} l : nat -> type.  %mode l +X.  k : l (s X) <- l X.
         q : type.  %mode q.  c : q <- p z Y <- l Y.
         %mode p +X *Y.  d : p X X.
         %terminates {{}} (p _ _).  %terminates X (l X)."
    );
    assert_accepts(&program);
    assert_rejects(&format!("{program} %terminates {{}} (q)."), "Y", "ground in an input");
}

#[test]
fn totality_needs_free_outputs_unless_their_types_force_them() {
    let total = |clause: &str| {
        format!(
            "{P} k : p X X.  %worlds () (p _ _).  %total {{}} (p _ _).
             eq : nat -> nat -> type.  refl : eq X X.
             r : {{n}} eq n n -> type.  %mode r +N -E.  j : r N (refl : eq N N).
             %worlds () (r _ _).  %total {{}} (r _ _).
             q : nat -> type.  %mode q +X.  c : {clause}.  %worlds () (q _).  %total {{}} (q _)."
        )
    };
    assert_accepts(&total("q X <- p X Y <- p Y Z"));
    assert_accepts(&total("q X <- r X refl"));
    assert_rejects(&total("q X <- p z X"), "X", "not free");
    assert_rejects(&total("q X <- p X Y <- p z Y"), "Y", "not free");
}

#[test]
fn a_variable_may_mention_the_parameters_that_are_bound_before_it() {
    let program = |assumption: &str| {
        format!("{HIGHER} %mode k +E -F.  c : k (lam E) G <- ({{x}} ({assumption}) -> k x G).")
    };
    assert_rejects(&program("{F} k (F x) F"), "F", "ground in an output");
    assert_accepts(&program("{F} k (lam [y] F y) F"));
}

#[test]
fn a_replaced_mode_binds_later_rules_while_another_family_relies_on_it() {
    let program = format!("{P} q : nat -> type.  %mode q -Y.  c : q Y <- p z Y.  %mode p -X +Y.");
    assert_accepts(&format!("{program} d : p (s X) (s Y) <- p X Y."));
    let fault = fault(&format!("{program} d : p z Y.")).unwrap();
    assert_eq!(fault[0], "Y");
    assert!(fault.iter().any(|note| note.contains("since `c` relies on it")), "{fault:?}");
    let assuming = "r : type.  %mode r.  e : r <- (({Y} p z Y) -> p X z).";
    assert_rejects(&format!("{program} {assuming}"), "Y", "ground in an output");
}

#[test]
fn a_new_mode_is_checked_of_what_other_families_assume() {
    let program = format!("{P} q : type.  %mode q.  c : q <- (({{X}} p X z) -> p z Y).");
    assert_accepts(&format!("{program} %mode p +X +Y."));
    assert_rejects(&format!("{program} %mode p -X +Y."), "X", "ground in an output");
}

#[test]
fn uniqueness_needs_the_context_of_a_premise_to_be_determined() {
    let program = |head: &str| {
        format!(
            "q : exp -> nat -> type.  %block b : some {{N}} block {{x:exp}} {{u:q x N}}.
             %worlds (b) (q _ _).  %unique q +X +N.
             r : exp -> tp -> type.  %subord (q r).  %worlds (b) (r _ _).  %unique r +X -1T.
             p : nat -> tp -> type.  c : {head} <- ({{x}} q x N -> r x T).
             %worlds () (p _ _).  %unique p +N -1T."
        )
    };
    assert_accepts(&program("p N T"));
    assert_rejects(&program("p z T"), "T", "may not be unique");
}
