use crate::meta::fixture::{assert_accepts, assert_rejects, fault};

const OF: &str = "
    %name exp E x.  %name tp T.
    of : exp -> tp -> type.  %name of D.
    of/lam : of (lam E) (arr A B) <- ({x} of x A -> of (E x) B).
    of/app : of (app F E) B <- of F (arr A B) <- of E A.
    %block bind : some {T:tp} block {x:exp} {u:of x T}.
";

const PLUS: &str = "
    plus : nat -> nat -> nat -> type.  %mode plus +M +N -P.
    plus/z : plus z N N.
    plus/s : plus (s M) N (s P) <- plus M N P.
    %worlds () (plus _ _ _).  %total M (plus M _ _).
    eq : nat -> nat -> type.  refl : eq N N.
";

/// The notes of the first error, which must be one of coverage.
#[track_caller]
fn missing(text: &str) -> Vec<String> {
    let fault = fault(text).expect("accepted");
    assert!(fault[1].contains("missing"), "{fault:?}");
    fault
        .into_iter()
        .skip(2)
        .filter(|note| !note.starts_with("found by") && !note.contains("lfvm falsify"))
        .collect()
}

#[test]
fn missing_cases_are_clauses_that_complete_the_family() {
    let family = "%name nat N.  p : nat -> nat -> type.  - : p z z.  - : p (s (s M)) N.";
    let claim = "%worlds () (p _ _).  %covers p +M +N.";
    let cases = missing(&format!("{family} {claim}"));
    assert_eq!(
        cases,
        ["- : p (s z) z.", "- : p z (s N1).  % with N1:nat", "- : p (s z) (s N1).  % with N1:nat"]
    );
    assert_accepts(&format!("{family} {} {claim}", cases.join("\n") + "\n"));
}

#[test]
fn only_inputs_are_matched() {
    let family = "p : nat -> nat -> type.  - : p N z.  %worlds () (p _ _).";
    assert_accepts(&format!("{family} %covers p +M -N.  %covers p +M *N."));
    assert_rejects(&format!("{family} %covers p +M +N."), "%covers p +M +N.", "1 case is missing");
    assert_rejects("p : nat -> type.  - : p N.  %covers p +N.", "p +N", "no `%worlds`");
}

#[test]
fn a_repeated_or_applied_variable_is_not_general() {
    assert_eq!(
        missing("p : nat -> nat -> type.  - : p N N.  %worlds () (p _ _).  %covers p +M +N."),
        ["- : p X1 X2.  % with X1:nat, X2:nat"]
    );
    let claim = "%worlds () (p _).  %covers p +F.";
    assert_eq!(
        missing(&format!("p : (nat -> nat) -> type.  - : p ([x] F (s x)).  {claim}")).len(),
        1
    );
    let family = "p : (nat -> nat) -> type.  - : p ([x] z).  - : p ([x] s (F x)).";
    assert_eq!(missing(&format!("{family} {claim}")), ["- : p ([x:nat] x)."]);
    assert_accepts(&format!("{family} - : p ([x] x).  {claim}"));
}

#[test]
fn subordination_keeps_a_parameter_out() {
    assert_accepts(
        "w : type.  c : nat -> w.  p : (exp -> w) -> type.  - : p ([x] c N).
         %worlds () (p _).  %covers p +F.",
    );
}

#[test]
fn a_parameter_is_covered_by_its_block() {
    assert_accepts(&format!("{OF} %worlds (bind) (of _ _).  %covers of +E *T."));
    let other = "%block two : some {T:tp} block {x:exp} {y:exp} {u:of x T}.";
    assert_eq!(
        missing(&format!("{OF} {other} %worlds (bind | two) (of _ _).  %covers of +E *T.")),
        ["- : of y T1.  % with T1:tp; in block `two`: {x:exp} {y:exp} {u:of x T2}"]
    );
}

#[test]
fn two_parameters_may_or_may_not_be_the_same() {
    let family = "v : type.  p : v -> v -> type.  %block b : block {x:v} {u:p x x}.";
    assert_eq!(missing(&format!("{family} %worlds (b) (p _ _).  %covers p +X +Y.")).len(), 1);
    assert_accepts(
        "v : type.  k : v -> nat -> type.  eq : nat -> nat -> type.  refl : eq N N.
         %block b : some {N:nat} block {x:v} {u:k x N}.
         p : k X M -> k X N -> eq M N -> type.  - : p D D refl.
         %worlds (b) (p _ _ _).  %covers p +A +B -C.",
    );
}

#[test]
fn a_case_of_an_implicit_argument_shows_in_a_type() {
    let text =
        format!("{OF} p : of E T -> type.  - : p (D : of E i).  %worlds () (p _).  %covers p +D.");
    assert_eq!(missing(&text), ["- : p D1.  % with D1:of E1 (arr T1 T2)"]);
}

#[test]
fn a_lemma_without_clauses_lists_the_ways_to_build_an_input() {
    let lt = "lt : nat -> nat -> type.  lt/z : lt z (s N).  lt/s : lt (s M) (s N) <- lt M N.";
    for (inputs, holes, modes, case) in [
        ("lt N N", "_", "+D", "- : p (lt/s X1).  % with X1:lt M M"),
        ("{N} lt N N", "_ _", "+N +D", "- : p (s M) (lt/s X1).  % with M:nat, X1:lt M M"),
        ("lt A B -> lt N N", "_ _", "+C +D", "- : p X1 (lt/s X2).  % with X1:lt A B, X2:lt M M"),
    ] {
        let family = format!("{lt} p : {inputs} -> type.");
        let claim = format!("%worlds () (p {holes}).  %covers p {modes}.");
        assert_eq!(missing(&format!("{family} {claim}")), [case]);
        assert_accepts(&format!("{family} {case}\n{claim}"));
    }
    assert_eq!(
        missing(
            "k : exp -> type.  %block a : block {x:exp} {u:k x}.
             %block b : block {x:exp} {u:k x} {v:k x}.
             p : k E -> type.  %worlds (a | b) (p _).  %covers p +D."
        ),
        [
            "- : p u.  % in block `a`: {x:exp} {u:k x}",
            "- : p u.  % in block `b`: {x:exp} {u:k x} {v:k x}",
            "- : p v.  % in block `b`: {x:exp} {u:k x} {v:k x}"
        ]
    );
}

#[test]
fn empty_types_need_no_clause() {
    let family = "void : type.  p : eq z (s N) -> void -> type.  %worlds () (p _ _).";
    assert_accepts(&format!("{PLUS} {family} %covers p +A -B."));
    assert_accepts(&format!("{PLUS} p : eq N (s N) -> type.  %worlds () (p _).  %covers p +A."));
    // An output is not known to exist.
    assert_eq!(
        missing("void : type.  p : void -> type.  %worlds () (p _).  %covers p -V."),
        ["- : p X1.  % with X1:void"]
    );
}

#[test]
fn definitions_are_seen_through() {
    let family =
        "one = s z.  up : nat -> nat = [n] s (s n).  p : nat -> type.  - : p one.  - : p (up N).";
    assert_eq!(missing(&format!("{family} %worlds () (p _).  %covers p +N.")), ["- : p z."]);
    let alias = "t : type.  a : t.  u = t.  b : u.  p : t -> type.  - : p a.";
    assert_eq!(missing(&format!("{alias} %worlds () (p _).  %covers p +T.")), ["- : p b."]);
}

#[test]
fn a_split_that_leaves_an_equation_is_not_made() {
    let cases = missing(
        "q : nat -> type.  q/any : {F:nat -> nat} q (F z).  q/z : q z.
         p : q z -> type.  - : p q/z.  %worlds () (p _).  %covers p +D.",
    );
    assert!(cases[0].contains("cannot be split") && cases[0].contains("`q/any`"), "{cases:?}");
}

#[test]
fn uniqueness_contracts_inputs_only() {
    let same =
        "q : {P} {Q} plus M N P -> plus M N Q -> type.  - : q P P A B.  %worlds () (q _ _ _ _).";
    let unique = "%unique plus +M +N -1P.";
    assert_accepts(&format!("{PLUS} {unique} {same} %covers q +P +Q +A +B."));
    assert_eq!(missing(&format!("{PLUS} {same} %covers q +P +Q +A +B.")).len(), 1);
    let notes = missing(&format!("{PLUS} {unique} {same} %covers q +P +Q +A -B."));
    assert!(notes.len() == 2 && notes[1].contains("relates only inputs"), "{notes:?}");
}

#[test]
fn endless_splitting_is_cut_off() {
    let text = "v : type.  k : v -> nat -> type.  q : {X} {N} k X N -> type.
        %block c : some {N:nat} block {x:v} {a:k x N} {u:{D:k x (s N)} q x (s N) D}.
        %worlds (c) (q _ _ _).  %covers q +X +N +D.";
    assert_rejects(text, "%covers q +X +N +D.", "missing");
}

#[test]
fn fruitless_refutations_are_cut_off() {
    let [arrows, holes] = ["b -> ", "_ "].map(|part| part.repeat(40));
    let modes: String = (0..40).map(|position| format!("+B{position} ")).collect();
    let text = format!(
        "b : type.  t : b.  f : b.  p : {arrows} type.  %worlds () (p {holes}).  %covers p {modes}."
    );
    assert_eq!(missing(&text).len(), 1);
}

#[test]
fn a_premise_must_accept_every_output() {
    let total = |clause: &str| {
        format!(
            "{PLUS} p : nat -> type.  %mode p +N.  {clause}  %worlds () (p _).  %total {{}} (p _)."
        )
    };
    assert_accepts(&total("- : p N <- plus N N P."));
    assert_rejects(
        &total("- : p N <- plus N N (s P)."),
        "plus N N (s P)",
        "does not cover the outputs",
    );
    assert_eq!(missing(&total("- : p N <- plus N N (s P).")), ["<- plus X1 X1 z  % with X1:nat"]);
    assert_rejects(&total("- : p N <- plus N z N."), "N", "free");
    assert_rejects(&total("q : type.  %mode q.  %worlds () (q).  - : p N <- q."), "q", "total");
}

#[test]
fn an_output_may_be_inverted_and_may_not_be_repeated() {
    let text = |premise: &str| {
        format!(
            "{PLUS} two : {{N}} eq N N -> nat -> nat -> type.  %mode two +N -D -A -B.  - : two N refl z z.
             %worlds () (two _ _ _ _).  %total {{}} (two _ _ _ _).
             p : nat -> type.  %mode p +N.  - : p N <- {premise}.  %worlds () (p _).  %total {{}} (p _)."
        )
    };
    assert_accepts(&text("two N refl A B"));
    assert_rejects(&text("two N D A A"), "two N D A A", "does not cover the outputs");
}

#[test]
fn an_output_may_depend_on_every_parameter() {
    let text = |output: &str| {
        format!(
            "cp : exp -> exp -> type.  %mode cp +E -F.
             - : cp (app A B) (app C D) <- cp A C <- cp B D.
             - : cp (lam E) (lam [x] {output}) <- ({{x}} cp x x -> cp (E x) ({output})).
             %block b : block {{x:exp}} {{u:cp x x}}.  %worlds (b) (cp _ _).  %total E (cp E _)."
        )
    };
    assert_accepts(&text("F x"));
    assert_eq!(
        missing(&text("F")),
        ["<- ({x:exp} cp x x -> cp (X1 x) (X2 x))  % with X1:exp -> exp, X2:exp -> exp"]
    );
}

#[test]
fn the_assumptions_of_a_block_are_held_to_the_rules_for_clauses() {
    let text = |assumption: &str| {
        format!(
            "{PLUS} v : type.  void : type.  never : type.  %mode never.  %worlds () (never).
             p : v -> nat -> type.  %mode p +X -N.
             %block b : block {{x:v}} {{u:{assumption}}}.  %worlds (b) (p _ _).  %total {{}} (p _ _)."
        )
    };
    assert_accepts(&text("{N} p x N <- plus z z N"));
    let claim = "%total {} (p _ _).";
    assert_rejects(&text("{N} p x N <- plus z z (s N)"), claim, "does not cover the outputs");
    assert_rejects(&text("p x z <- never"), claim, "total");
    assert_rejects(&text("{N} p x N"), "%worlds (b) (p _ _).", "may not be ground");
}

#[test]
fn a_parameter_of_a_total_family_cannot_conjure_a_value() {
    let text = "void : type.  v : type.  get : v -> void -> type.  %mode get +X -V.
        %block b : some {V:void} block {x:v} {d:get x V}.
        %worlds (b) (get _ _).  %total {} (get _ _).
        w : type.  nothing : w.  %subord (get w).
        out : v -> w -> void -> type.  %mode out +X -W -V.  - : out X nothing V <- get X V.
        %worlds (b) (out _ _ _).  %total {} (out _ _ _).
        bad : void -> type.  %mode bad -V.
        - : bad V <- ({x} {d:get x U} out x (W x d) V).
        %worlds () (bad _).  %total {} (bad _).";
    assert_rejects(text, "U", "nothing gives `U` a value");
}

const SIZE: &str = "
    next : nat -> nat -> type.  - : next N (s N).
    size : tp -> nat -> type.  - : size i z.  - : size (arr A B) M <- size A N <- next N M.
    %worlds () (size _ _) (next _ _).  %unique (size +A -1N) (next +N -1M).
    eq : nat -> nat -> type.  refl : eq N N.
    same : size A M -> size A N -> eq M N -> type.  - : same D E refl.
";

#[test]
fn uniqueness_holds_in_a_world_that_adds_no_rule() {
    let within = |block: &str| {
        format!(
            "{SIZE} %block b : block {block}.  %worlds (b) (same _ _ _).  %covers same +D +E -Q."
        )
    };
    assert_accepts(&within("{a:tp}"));
    assert_accepts(&within("{a:tp} {n:nat} {e:eq n z}"));
    for block in ["{d:size i (s z)}", "{a:tp} {d:next z z}"] {
        let notes = missing(&within(block));
        assert!(notes.last().unwrap().contains("the block `b` adds a rule"), "{notes:?}");
    }
}

#[test]
fn uniqueness_says_nothing_of_a_family_that_the_world_passes_over() {
    let text = "void : type.  v : type.  p : nat -> type.  p/z : p z.
        %worlds () (p _).  %unique p -1N.
        tag : v -> p z -> p (s z) -> type.
        %block b : some {D} {E} block {x:v} {t:tag x D E}.
        lem : v -> void -> type.  %worlds (b) (lem _ _).  %covers lem +X -V.";
    assert_eq!(missing(text).len(), 1);
}

#[test]
fn an_empty_case_is_refuted_through_recursive_splits() {
    let absurd = |goal: &str| {
        format!(
            "{PLUS} even : nat -> type.  - : even z.  - : even (s (s N)) <- even N.
             near : nat -> type.  - : near N <- even N.  - : near N <- even (s (s N)).
             far : nat -> type.  - : far N <- near N.  - : far (s (s N)) <- far N.
             p : {goal} -> type.  %worlds () (p _).  %covers p +D."
        )
    };
    assert_accepts(&absurd("even (s (s (s (s (s z)))))"));
    assert_accepts(&absurd("plus (s (s M)) N (s z)"));
    assert_accepts(&absurd("far (s (s (s z)))"));
    assert!(!missing(&absurd("far (s (s z))")).is_empty());
    assert!(!missing(&absurd("plus N (s z) N")).is_empty());
}

#[test]
fn nested_definitions_are_not_unfolded_in_full() {
    let tower: String = (1..60)
        .map(|n| format!("d{n} : exp -> exp = [x] app (d{} x) (d{0} x).", n - 1) + " ")
        .collect();
    assert_accepts(&format!(
        "d0 : exp -> exp = [x] app x x.  {tower}
         eq : exp -> exp -> type.  refl : eq E E.
         p : eq (d59 X) (d58 Y) -> type.  - : p refl.  %worlds () (p _).  %covers p +D.
         q : eq (d58 (d0 X)) Y -> type.  - : q (refl : eq (d59 X) (d59 X)).
         %worlds () (q _).  %covers q +D."
    ));
}

#[test]
fn a_refutation_that_doubles_its_goal_at_each_split_gives_up() {
    assert_rejects(
        "p : (exp -> exp) -> type.  c : p F <- p ([x] F (F x)).
         t : p F -> type.  %worlds () (t _).  %covers t +D.",
        "%covers t +D.",
        "1 case is missing",
    );
}
