use crate::meta::fixture::{assert_accepts, assert_rejects};

const TYPES: &str = "
    void : type.  loop : type.  again : loop -> loop.  opaque : type.
    even : nat -> type.  even/z : even z.  even/s : even (s (s N)) <- even N.
    big : nat -> type.  big/i : big (s N).
";

/// A theorem whose one clause tags a parameter with the `variables`, which nothing determines.
fn tagging(variables: &str, arguments: &str) -> String {
    format!(
        "{TYPES} tag : exp -> {variables} type.
         %block b : some {variables} block {{x:exp}} {{t:tag x {arguments}}}.
         w : type.  unit : w.  %subord (tag w).
         idle : exp -> w -> type.  %mode idle +X -W.  - : idle X unit.
         %worlds (b) (idle _ _).  %total {{}} (idle _ _).
         p : opaque -> type.  %mode p +O.  - : p O <- ({{x}} {{t:tag x {arguments}}} idle x (W x t)).
         %worlds () (p _).  %total {{}} (p _)."
    )
}

#[test]
fn a_variable_that_is_only_in_an_assumption_needs_an_inhabitant() {
    for family in ["tp", "exp", "void -> void", "even (s (s z))", "opaque", "nat -> opaque"] {
        assert_accepts(&tagging(&format!("{{V:{family}}}"), "V"));
    }
    for family in ["void", "loop", "even (s z)", "nat -> void"] {
        assert_rejects(&tagging(&format!("{{V:{family}}}"), "V"), "V", "nothing gives `V` a value");
    }
}

#[test]
fn such_variables_are_chosen_together() {
    assert_accepts(&tagging("{N} {D:even N} {E:big N}", "N D E"));
    assert_rejects(&tagging("{N} {D:even N} {E:even (s N)}", "N D E"), "E", "nothing gives `E`");
}

#[test]
fn a_variable_that_matching_may_leave_open_needs_an_inhabitant() {
    let program = |family: &str| {
        format!(
            "{TYPES} foo : ({family} -> nat) -> nat -> type.  k : foo ([v] z) z.
             p : foo F N -> type.  %mode p +D.  - : p (D : foo F (F V)).
             %worlds () (p _).  %total {{}} (p _)."
        )
    };
    assert_accepts(&program("tp"));
    assert_rejects(&program("void"), "V", "nothing gives `V` a value");
}

#[test]
fn so_does_one_that_an_abbreviation_drops() {
    let program = |family: &str| {
        format!(
            "{TYPES} %abbrev k : {family} -> nat -> nat = [v] [n] n.
             p : nat -> type.  %mode p +N.  c : p (k V N).  %worlds () (p _).  %total {{}} (p _)."
        )
    };
    assert_accepts(&program("tp"));
    assert_rejects(&program("void"), "p (k V N)", "nothing gives `V` a value");
}

#[test]
fn so_does_a_variable_of_an_assumption_in_a_block() {
    let program = |family: &str| {
        format!(
            "{TYPES} v : type.  p : v -> type.  %mode p +X.
             tag : v -> {family} -> type.  %mode tag +X +V.  q : v -> type.  %mode q +X.  - : q X.
             %block var : block {{x:v}}.  %block t : some {{X}} {{V}} block {{d:tag X V}}.
             %subord (tag q).  %worlds (var | t) (q _).  %total {{}} (q _).
             %block b : block {{x:v}} {{u:{{V}} p x <- (tag x V -> q x)}}.
             %worlds (b) (p _).  %total {{}} (p _)."
        )
    };
    assert_accepts(&program("tp"));
    assert_rejects(&program("void"), "%total {} (p _).", "nothing gives `V` a value");
}

#[test]
fn a_premise_cannot_return_what_its_own_context_needs() {
    let program = |premise: &str| {
        format!(
            "tag : exp -> nat -> type.  %mode tag +X +N.
             %block b : some {{N}} block {{x:exp}} {{t:tag x N}}.
             get : exp -> nat -> type.  %mode get +X -N.  - : get X z.  %subord (tag get).
             %worlds (b) (get _ _).  %total {{}} (get _ _).
             p : exp -> nat -> type.  %mode p +E -N.  - : p E N <- ({{x}} tag x N -> {premise}).
             %worlds () (p _ _).  %total {{}} (p _ _)."
        )
    };
    assert_rejects(&program("get x N"), "N", "is not free");
    assert_accepts(&program("get E N"));
}
