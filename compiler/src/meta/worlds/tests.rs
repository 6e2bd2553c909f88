use crate::meta::fixture::{assert_accepts, assert_rejects, fault};

const OF: &str = "of : exp -> tp -> type.  %block bind : some {T:tp} block {x:exp} {u:of x T}.";

/// A family with `world`, and one clause that calls it under `assumptions`.
fn calling(world: &str, assumptions: &str) -> String {
    format!("{OF} c : of (lam E) (arr A B) <- ({assumptions} of (E x) B). {world}")
}

#[test]
fn assumptions_must_be_whole_blocks_in_order() {
    let world = "%worlds (bind) (of _ _).";
    assert_accepts(&calling(world, "{x} of x A ->"));
    assert_accepts(&calling(world, "{x} of x A -> {y} of y (arr B B) ->"));
    assert_rejects(&calling(world, "{x:exp}"), "exp", "from `{x:exp}` on");
    assert_rejects(&calling(world, "{x:exp} {y} of x A -> of y B ->"), "exp", "from `{x:exp}` on");
    assert_rejects(&calling(world, "{x} of x A -> of x B ->"), "of x B", "no block of `of`");
    assert_rejects(&calling("%worlds () (of _ _).", "{x:exp} of x A ->"), "exp", "no block");
}

#[test]
fn an_error_shows_the_assumptions_and_the_blocks() {
    let fault = fault(&calling("%worlds (bind) (of _ _).", "{x:exp} {u:of (app x x) A}")).unwrap();
    assert_eq!(
        fault[1..4],
        [
            "world violation: no block of `of` fits from `{x:exp}` on",
            "a premise of `c` assumes: {x:exp} {u:of (app x x) A}",
            "tried bind : some {T:tp} block {x:exp} {u:of x T}",
        ]
    );
}

#[test]
fn a_block_that_fits_only_at_first_is_given_up() {
    let world = "%block var : block {x:exp}. %block both = (var | bind). %worlds (both) (of _ _).";
    assert_accepts(&calling(world, "{x} of x A -> {y:exp}"));
}

#[test]
fn some_variables_are_matched_consistently_and_in_scope() {
    let check = |block: &str, assumptions: &str| {
        let family = "r : exp -> exp -> type.  d = [x] app x x.";
        let clause = format!("c : r (lam E) M <- ({{x:exp}} {assumptions} -> r (E x) M).");
        fault(&format!("{family} {clause} %block b : {block}. %worlds (b) (r _ _).")).is_none()
    };
    for (block, assumptions, fits) in [
        ("some {N} block {x} {u:r x N}", "r x M", true),
        ("some {N} block {x} {u:r x N}", "r x x", false),
        ("some {F:exp -> exp} block {x} {u:r x (F x)}", "r x (app x M)", true),
        ("some {N} block {x} {u:r x N} {v:r N x}", "r x M -> r M x", true),
        ("some {N} block {x} {u:r x N} {v:r N x}", "r x M -> r (lam E) x", false),
        ("some {N} block {x} {u:r x (lam [y] N)}", "r x (lam [y] y)", false),
        ("some {N} block {x} {u:r x (app N N)}", "r x (d M)", true),
        ("some {N} block {x} {u:r x (d N)}", "r x (app M x)", false),
        ("some {F} {N} block {x} {u:r x (F N)} {v:r N (lam F)}", "r x (E M) -> r M (lam E)", true),
        ("some {F} {N} block {x} {u:r x (F N)} {v:r N (lam F)}", "r x M -> r M (lam E)", false),
        ("some {F:exp -> exp} {N} block {x} {u:r x (F N)}", "r x M", false),
        ("some {Idle:nat} {N} block {x} {u:r x N}", "r x M", true),
    ] {
        assert_eq!(check(block, assumptions), fits, "{assumptions} against {block}");
    }
}

#[test]
fn a_callee_must_accept_the_blocks_of_its_caller() {
    let program = |callee: &str| {
        format!(
            "{OF} %block var : block {{x:exp}}.
             size : exp -> type.  %worlds ({callee}) (size _).
             c : of E i <- size E.  %worlds (bind) (of _ _)."
        )
    };
    // `of` cannot occur in `size`, so its assumption is passed over.
    assert_accepts(&program("var"));
    let fault = fault(&program("")).unwrap();
    assert_eq!(
        fault[..5],
        [
            "size E",
            "world violation: the world of `size` does not include that of `of`",
            "`c` may call `size` under bind : some {T:tp} block {x:exp} {u:of x T}",
            "no block of `size` fits from `{x:exp}` on",
            "the world of `size` is empty",
        ]
    );
    assert_accepts(&format!(
        "{OF} n : nat -> type. %worlds () (n _). c : of E i <- n z. %worlds (bind) (of _ _)."
    ));
}

#[test]
fn each_premise_needs_worlds_at_any_depth() {
    let families = "a : type.  b : type.  e : type.";
    assert_rejects(&format!("{families} c : a <- b. %worlds () (a)."), "b", "no `%worlds`");
    assert_accepts(&format!("{families} c : a <- b. d : b <- a. %worlds () (a) (b)."));
    let nested = "c : a <- ((b <- e) -> a). %block k : block {u:b <- e}. %worlds (k) (a).";
    assert_rejects(&format!("{families} {nested}"), "e", "`e` has no `%worlds`");
}

#[test]
fn worlds_freeze_their_families() {
    let declared = "a : nat -> type. %worlds () (a _).";
    assert_rejects(&format!("{declared} %worlds () (a _)."), "a", "frozen");
    assert_rejects(&format!("{declared} c : a z."), "c : a z.", "frozen");
    assert_rejects(&format!("{declared} %worlds () (nat)."), "nat", "frozen");
}

#[test]
fn blocks_and_constants_shadow_each_other() {
    assert_rejects("%worlds (b) (nat).", "b", "undeclared block");
    assert_rejects("%worlds (z) (nat).", "z", "a constant, not a block");
    assert_rejects("%block b : block {x:nat}. b : type. %worlds (b) (nat).", "b", "not a block");
    assert_rejects("%block z : block {x:nat}. n = s z.", "z", "a block, not a constant");
    assert_accepts("a : nat -> type. %block nat : block {x:nat}. %worlds (nat) (a _).");
}

#[test]
fn a_pattern_must_fit_a_declared_family() {
    assert_rejects("%worlds () (nat _).", "(nat _)", "takes 0 arguments, not 1");
    assert_rejects("n = nat. %worlds () (n).", "n", "a definition");
}

#[test]
fn the_premises_of_a_block_run_in_the_world_of_their_family() {
    let program = |callee: &str, premise: &str| {
        format!(
            "%block var : block {{x:exp}}.  r : exp -> type.  %worlds ({callee}) (r _).
             q : exp -> type.  %block b : block {{x:exp}} {{d:q x <- {premise}}}.  %worlds (b) (q _)."
        )
    };
    assert_accepts(&program("var", "({y} r y)"));
    assert_rejects(&program("", "r x"), "%worlds (b) (q _).", "does not include");
    assert_rejects(&program("var", "(r x -> r x)"), "%worlds (b) (q _).", "no block of `r`");
}

#[test]
fn a_some_variable_that_matching_leaves_open_needs_an_inhabitant() {
    let program = |family: &str| {
        format!(
            "void : type.  foo : ({family} -> nat) -> nat -> type.
             %block b : some {{F}} {{V:{family}}} block {{d:foo F (F V)}}.
             lem : foo F N -> type.  %worlds (b) (lem _).
             p : type.  c : p <- ({{d:foo ([v] z) z}} lem d).  %worlds () (p)."
        )
    };
    assert_accepts(&program("tp"));
    let fault = fault(&program("void")).unwrap();
    assert!(fault.iter().any(|note| note.contains("gives `{V:void}` no value")), "{fault:?}");
}

#[test]
fn a_later_clause_is_held_to_the_world() {
    let program = "p : type.  r : (exp -> p) -> type.  k : {f} r f.  %worlds () (r _).
        q : type.  c : r F -> q.  %worlds () (q).";
    let lemma = "d : (exp -> p) -> q = [f] c (k f).";
    assert_accepts(&format!("{program} {lemma}"));
    assert_rejects(&format!("{program} %clause {lemma}"), "(exp -> p)", "`p` has no `%worlds`");
}
