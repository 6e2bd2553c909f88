use crate::meta::fixture::{assert_accepts, assert_rejects, fault};

const FAMILIES: &str = "
    pair : nat -> nat -> nat.  unit : exp.
    f : nat -> type.  %mode f +N.  g : nat -> type.  %mode g +N.
    k : nat -> nat -> type.  %mode k +N +M.  h : nat -> nat -> type.  %mode h +N -M.
    e : exp -> type.  %mode e +E.  u : (exp -> exp) -> type.  %mode u +F.
";

#[track_caller]
fn accepts(text: &str) {
    assert_accepts(&format!("{FAMILIES} {text}"));
}

#[track_caller]
fn rejects(text: &str, marked: &str, words: &str) {
    assert_rejects(&format!("{FAMILIES} {text}"), marked, words);
}

/// Each clause must be accepted or rejected, as given, between the two texts.
#[track_caller]
fn assert_verdicts(before: &str, after: &str, cases: &[(&str, bool)]) {
    for &(clause, holds) in cases {
        let fault = fault(&format!("{FAMILIES} {before} c : {clause}. {after}"));
        assert_eq!(fault.is_none(), holds, "{clause}: {fault:?}");
        assert!(fault.is_none_or(|fault| fault[2].starts_with("needed")), "{clause}");
    }
}

/// `h` with a `%reduces` that holds for want of clauses.
fn reducing(relation: &str) -> String {
    format!("%terminates N (h N _). %reduces M {relation} N (h N M).")
}

#[test]
fn a_call_must_be_on_a_strict_subterm() {
    let cases = [
        ("f (s N) <- f N", true),
        ("f (pair M (s (s N))) <- f (s N) <- f M", true),
        ("f N <- f N", false),
        ("f (s N) <- f z", false),
        ("f (pair (s N) M) <- f (pair N M)", false),
        ("f (twice N) <- f N", true),
        ("f (s (pair N N)) <- f (twice N)", true),
        ("f (twice N) <- f (pair N N)", false),
    ];
    assert_verdicts("twice = [n] pair n n.", "%terminates N (f N).", &cases);
}

#[test]
fn a_binder_is_opened_with_a_parameter() {
    let cases = [
        ("e (lam E) <- {x} e (E x)", true),
        ("e (lam [x] lam [y] E x y) <- {x} {y} e (E y x)", true),
        ("e (lam [x] lam [y] E x y) <- {x} e (E x x)", true),
        ("e (lam E) <- {x} e x", false),
        ("e (app (lam E) M) <- e (E M)", false),
        ("e (lam [x] lam [y] E x y) <- {x} e (lam [y] E y x)", false),
        ("e (lam [x] app x x) <- {x} {y} e (app x y)", false),
    ];
    assert_verdicts("", "%terminates E (e E).", &cases);
}

#[test]
fn functions_are_compared_at_a_parameter() {
    let cases = [
        ("u ([x] lam (E x)) <- {y} u ([x] E y x)", true),
        ("u ([x] app (E x) unit) <- u ([x] E unit)", true),
        // Twelf accepts these two, and both loop.
        ("u ([x] app x unit) <- u ([x] app x unit)", false),
        ("u ([x] app (E x) (F x)) <- u ([x] E (app x x))", false),
    ];
    assert_verdicts("", "%terminates F (u F).", &cases);
}

#[test]
fn a_binder_of_a_lower_family_is_opened_with_any_term() {
    let logic =
        "o : type.  eq : nat -> o.  all : (nat -> o) -> o.  all2 : ((nat -> nat) -> o) -> o.
                 q : o -> type.  %mode q +A.";
    let cases = [
        ("q (all A) <- q (A (s z))", true),
        ("q (all2 A) <- q (A [n] pair n n)", true),
        ("q (all2 [p] all [n] eq (p n)) <- q (all [n] eq (s n))", true),
        ("q (all [n] eq n) <- q (all [n] eq z)", false),
    ];
    assert_verdicts(logic, "%terminates A (q A).", &cases);
    let reflected = format!("{logic} code : o -> nat.");
    assert_verdicts(&reflected, "%terminates A (q A).", &[("q (all A) <- q (A (s z))", false)]);
}

#[test]
fn orders_combine() {
    for (clause, lexicographic, simultaneous) in [
        ("k (s N) M <- k N M", true, true),
        ("k N (s M) <- k N M", true, true),
        ("k (s N) M <- k N (s M)", true, false),
        ("k N (s M) <- k (s N) M", false, false),
        ("k N M <- k N M", false, false),
    ] {
        assert_verdicts("", "%terminates {N M} (k N M).", &[(clause, lexicographic)]);
        assert_verdicts("", "%terminates [N M] (k N M).", &[(clause, simultaneous)]);
    }
}

#[test]
fn a_family_may_call_an_earlier_one_of_its_group_at_the_same_size() {
    let cases = [("g N <- f N", true), ("f N <- g N", false), ("f (s N) <- g N", true)];
    assert_verdicts("", "%terminates (N M) (f N) (g M).", &cases);
    assert_verdicts("", "%terminates (M N) (f N) (g M).", &cases);
}

#[test]
fn other_families_must_terminate_first() {
    accepts("c : f N <- g N. %terminates N (g N). %terminates {} (f _).");
    rejects("c : f N <- g N. %terminates N (f N).", "g N", "`g` is not known to terminate");
}

#[test]
fn assumptions_are_clauses_too() {
    accepts("c : e (lam E) <- ({x} ({y} e (app x y) <- e y) -> e (E x)). %terminates E (e E).");
    rejects(
        "c : e (lam E) <- ({x} (e x <- e unit) -> e (E x)). %terminates E (e E).",
        "e unit",
        "not known to be smaller",
    );
    rejects(
        "c : f N <- ((g z <- f (s z)) -> g z). %terminates N (g N). %terminates N (f N).",
        "f (s z)",
        "call each other",
    );
}

#[test]
fn earlier_premises_lend_their_reductions() {
    let order = "%terminates N (f N).";
    let less = [
        ("f N <- h N M <- f M", true),
        ("f (s N) <- h (s N) M <- h M K <- f K", true),
        ("f N <- h (s N) M <- f M", false),
        ("f N <- h (s N) (s M) <- f M", true),
        ("f (pair A B) <- h (pair B A) M <- f M", true),
        ("f (pair A B) <- h (pair A (s B)) M <- f M", false),
        ("f N <- f z <- h N z", false),
        ("f N <- h z M <- f N", true),
    ];
    assert_verdicts(&reducing("<"), order, &less);
    let at_most = [
        ("f N <- h N M <- f M", false),
        ("f (s N) <- h N M <- h M K <- f K", true),
        ("f (s (s N)) <- h N M <- f (s M)", false),
    ];
    assert_verdicts(&reducing("<="), order, &at_most);
    assert_verdicts(&reducing("="), order, &[("f (s (s N)) <- h N M <- f (s M)", true)]);
    let second = [("k N (s X) <- h N M <- k M X", true), ("k N X <- h N M <- k M X", false)];
    assert_verdicts(&reducing("<="), "%terminates {N X} (k N X).", &second);
}

#[test]
fn a_fact_about_tuples_is_split_into_cases() {
    let step = |claim: &str| {
        format!(
            "r : nat -> nat -> nat -> nat -> type.  %mode r +A +B -C -D.
             %terminates {{}} (r _ _ _ _).  %reduces {claim} (r A B C D)."
        )
    };
    for (claim, order, holds) in [
        ("{C D} < {A B}", "{A B}", true),
        ("{C D} < {A B}", "[A B]", false),
        ("{C D} <= {A B}", "{A B}", false),
        ("[C D] < [A B]", "{B A}", true),
    ] {
        let case = ("k A B <- r A B C D <- k C D", holds);
        assert_verdicts(&step(claim), &format!("%terminates {order} (k A B)."), &[case]);
    }
}

#[test]
fn a_reduction_is_proved_by_induction() {
    for (clause, [less, at_most, equal]) in [
        ("h N N", [false, true, true]),
        ("h (s N) N", [true, true, false]),
        ("h (s N) M <- h N M", [true, true, false]),
        ("h (s N) (s M) <- h N M", [false, false, true]),
        ("h N (s N)", [false, false, false]),
        // A premise's promise holds only if its assumptions keep theirs.
        ("h N (s N) <- (h N (s N) -> h N (s N))", [false, false, false]),
    ] {
        for (relation, holds) in [("<", less), ("<=", at_most), ("=", equal)] {
            assert_verdicts("", &format!("%reduces M {relation} N (h N M)."), &[(clause, holds)]);
        }
    }
}

#[test]
fn an_error_shows_the_terms_and_the_facts() {
    let text = format!("{FAMILIES} {} c : k N X <- h N M <- k M (s X).", reducing("<="));
    assert_eq!(
        fault(&format!("{text} %terminates {{N X}} (k N X).")).unwrap()[..4],
        [
            "k M (s X)",
            "this call of `k` is not known to be smaller, so `k` may not terminate",
            "needed: {M (s X)} < {N X}",
            "known:  M <= N",
        ]
    );
}

#[test]
fn too_many_cases_are_given_up() {
    let idle: String = (0..40).map(|n| format!("<- h (s N) M{n} ")).collect();
    let text = format!("{} c : f (pair A B) <- h (pair B A) M <- f M.", reducing("<"));
    accepts(&format!("{text} %terminates N (f N)."));
    let text =
        text.replace("<- h (pair", &format!("{} <- h (pair", idle.replace("(s N)", "(pair A A)")));
    let fault = fault(&format!("{FAMILIES} {text} %terminates N (f N).")).unwrap();
    assert!(fault.iter().any(|note| note.contains("given up")), "{fault:?}");
}

#[test]
fn a_directive_must_be_well_formed() {
    rejects("%terminates N (k N N).", "N", "names two arguments");
    rejects("%terminates N (k N).", "(k N)", "2");
    rejects("%terminates X (f N).", "X", "in no call pattern");
    rejects("%terminates (N M) (k N M).", "(N M)", "one argument of each");
    rejects("%terminates N (f N) (g M).", "N", "one argument of each");
    rejects("%terminates M (h N M).", "M", "not an input");
    rejects("%terminates {} (nat).", "nat", "no `%mode`");
    rejects("d = f. %terminates N (d N).", "d", "defin");
    rejects("%reduces {M} < [N] (h N M).", "{M} < [N]", "same shape");
    let deep = format!("{}N{}", "{".repeat(300), "}".repeat(300));
    rejects(&format!("%terminates {deep} (f N)."), &deep, "parts");
}

#[test]
fn a_checked_family_is_frozen() {
    rejects("%terminates N (f N). c : f N <- f N.", "c : f N <- f N.", "frozen");
    rejects("%reduces M < N (h N M). c : h N N.", "c : h N N.", "frozen");
}

#[test]
fn a_theorem_needs_a_world_a_definite_mode_and_total_lemmas() {
    let lemma = "d : g N.  c : f N <- g N.  %worlds () (f _) (g _).";
    accepts(&format!("{lemma} %total N (g N). %total N (f N)."));
    accepts(&format!("{lemma} %total (N M) (g N) (f M)."));
    rejects(&format!("{lemma} %terminates N (g N). %total N (f N)."), "g N", "to be total");
    rejects("c : f N. %total N (f N).", "(f N)", "no `%worlds`");
    rejects("w : nat -> type. %mode w *N. %worlds () (w _). %total {} (w _).", "(w _)", "`*`");
    rejects("num = nat. c : f N. %worlds () (f _). %total N (f N).", "(f N)", "`num` is defined");
    accepts("%abbrev num = nat. c : f N. %worlds () (f _). %total N (f N).");
}

#[test]
fn the_assumptions_of_a_world_are_held_to_the_claims() {
    let looping = "%block b : block {x:exp} {d:e x <- e x}. c : e E. %worlds (b) (e _).";
    for claim in ["%total E (e E).", "%terminates E (e E)."] {
        rejects(&format!("{looping} {claim}"), claim, "smaller");
    }
    let (clause, claim) = ("c : h N N.", "%reduces M <= N (h N M).");
    let world = "%block b : block {d:h z (s z)}. %worlds (b) (h _ _).";
    rejects(&format!("{clause} {world} {claim}"), claim, "obey");
}

#[test]
fn an_assumption_is_held_to_the_first_order_of_its_family() {
    let program = |assumption: &str| {
        format!(
            "%terminates A (k A _).  %terminates B (k _ B).
             c : f N <- (({{A}} {{B}} {assumption}) -> k N N).  %terminates N (f N)."
        )
    };
    accepts(&program("k (s A) B <- k A (s B)"));
    rejects(&program("k A (s B) <- k (s A) B"), "k (s A) B", "smaller");
}

#[test]
fn an_assumption_obeys_the_reductions_of_its_family() {
    let program = |assumption: &str| {
        format!(
            "{} c : f N <- ({assumption} -> h N M) <- f M.  %terminates N (f N).",
            reducing("<")
        )
    };
    accepts(&program("h (s N) N"));
    rejects(&program("h N N"), "h N N", "obey");
}

#[test]
fn a_later_clause_is_held_to_the_order() {
    let program = format!("{} c : f N <- h N M <- f M.  %terminates N (f N).", reducing("<"));
    accepts(&format!("{program} %clause d : f N <- h N M <- f M = [a] [b] c a b."));
    accepts(&format!("{program} d : f z <- f z <- h z z = [a] [b] c b a."));
    rejects(
        &format!("{program} %clause d : f z <- f z <- h z z = [a] [b] c b a."),
        "f z",
        "smaller",
    );
}

#[test]
fn a_reduction_counts_in_search_only_if_its_terms_are_ground() {
    let claims = "%terminates {} (lt _ _).  %reduces M < N (lt M N).";
    rejects(
        &format!("lt : nat -> nat -> type.  %mode lt +M +N.  c : lt (F z) (s (F z)).  {claims}"),
        "F",
        "may not be ground",
    );
    let user = |mode: &str| {
        format!(
            "lt : nat -> nat -> type.  %mode lt {mode}M +N.  c : lt N (s N).  {claims}
             d : k M N <- lt M N <- k M M.  %terminates N (k _ N)."
        )
    };
    accepts(&user("+"));
    rejects(&user("*"), "k M M", "smaller");
}

#[test]
fn an_equation_that_waits_makes_nothing_ground() {
    let program = |rules: &str| {
        format!(
            "fun : (nat -> nat) -> type.  %mode fun -F.  - : fun [x] x.  %terminates {{}} (fun _).
             one : nat -> type.  %mode one -N.  - : one z.  %terminates {{}} (one _).
             - : f (s N) <- f N.  %terminates N (f N).
             two : nat -> nat -> type.  %mode two -M -N.  top : type.  %mode top.
             {rules}  %terminates {{}} (two _ _).  %terminates {{}} (top)."
        )
    };
    let plain = "- : two N N <- one N <- f N.";
    accepts(&program(&format!("{plain} - : top <- two N N.")));
    rejects(&program(&format!("{plain} - : top <- two (F z) N.")), "F", "not in a pattern");
    let applied = "- : two (F z) N <- one N <- f N <- fun F.";
    accepts(&program(&format!("{applied} - : top <- two M N.")));
    rejects(&program(&format!("{applied} - : top <- two N N.")), "N", "may be shared");
}

#[test]
fn nested_definitions_are_unfolded_only_as_far_as_needed() {
    let tower: String =
        (1..60).map(|n| format!("d{n} : nat -> nat = [x] d{} (d{0} x). ", n - 1)).collect();
    let cases = [
        ("f (d59 N) <- f N", true),
        ("f (d59 N) <- f (d58 N)", true),
        ("f (d59 N) <- f (d3 N)", true),
        ("f (pair (s M) (d59 N)) <- f (s M)", true),
        ("f (d58 (d58 N)) <- f (d59 N)", false),
        ("f (d59 N) <- f z", false),
    ];
    assert_verdicts(&format!("d0 = [x] pair x x. {tower}"), "%terminates N (f N).", &cases);
}
