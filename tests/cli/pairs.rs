//! Σ-types, under `%use elf`.

use crate::sandbox::{Outcome, Sandbox};

const EVENS: &str = "\
%use elf.
even : nat -> type.  even/z : even z.  even/s : even N -> even (s (s N)).
eq : nat -> nat -> type.  refl : eq N N.
evens : type = sigma [n:nat] even n.
two : evens = pair (s (s z)) (even/s even/z).
same : evens -> evens -> type.  same/i : same P P.
bit : nat -> type.  bit/0 : bit z.  bit/1 : bit (s z).
given : nat -> type.
";

fn sandbox(more: &str) -> Sandbox {
    Sandbox::with_plus(&format!("{EVENS}{more}"))
}

/// All the answers, verified. The program's `.lfo` gives the same, and each proof parses back.
fn query(more: &str, goal: &str) -> Outcome {
    let sandbox = sandbox(more);
    sandbox.run(&["compile", "a.elf", "-o", "a.lfo"]).exits(0);
    let [run, loaded] = ["a.elf", "a.lfo"]
        .map(|file| sandbox.json(&["query", goal, file, "--all", "--verify", "--proofs"]));
    assert_eq!([run.code, loaded.code], [i32::from(run.events("solution").is_empty()); 2]);
    assert!(run.code == 0 || run.stdout.contains("this goal has no solution"), "{run:?}");
    assert_eq!(run.events("solution"), loaded.events("solution"));
    for solution in
        run.events("solution").iter().filter(|it| it["bindings"] == serde_json::json!({}))
    {
        sandbox.write("b.elf", format!("_ : {goal} = {}.", solution["proof"].as_str().unwrap()));
        sandbox.run(&["check", "a.lfo", "b.elf"]).exits(0);
    }
    run
}

fn proofs(more: &str, goal: &str) -> Vec<serde_json::Value> {
    query(more, goal).fields("solution", "proof")
}

fn rejection(more: &str) -> String {
    sandbox(more).run(&["check", "a.elf"]).exits(1).stderr
}

#[test]
fn projections_reduce_and_pairing_is_surjective() {
    let checks = "\
        _ : eq (fst two) (s (s z)) = refl.
        _ : {p:evens} same p (pair (fst p) (snd p)) = [p] same/i.
        _ : {f:nat -> evens} same (f z) (pair (fst (f z)) (snd (f z))) = [f] same/i.
        _ : evens -> nat = fst.
        _ : {n:nat} even n -> evens = pair.";
    sandbox(checks).run(&["check", "a.elf"]).exits(0);
    rejection("_ : {p:evens} same p two = [p] same/i.");
}

#[test]
fn the_words_are_those_of_elf_alone_and_a_constant_hides_them() {
    let twelf = Sandbox::with_plus("c : sigma [n:nat] nat.").run(&["check", "a.elf"]).exits(1);
    assert!(twelf.stderr.contains("undeclared identifier `sigma`"));
    let run = query("pair : nat.  d : even pair.", "same (%pair% pair d) P");
    assert_eq!(run.values("P"), ["%pair% pair d"]);
}

#[test]
fn a_variable_is_shown_whole() {
    assert_eq!(query("", "same P two").values("P"), ["two"]);
    assert_eq!(query("", "same P (pair z even/z)").values("P"), ["pair z even/z"]);
    assert_eq!(query("c : evens.", "same (pair N D) c").values("D"), ["snd c"]);
    let run = query("", "{p:evens} same (F p) (pair (s (s (fst p))) (even/s (snd p)))");
    let value = run.values("F")[0].as_str().unwrap().to_owned();
    assert!(value.ends_with("] pair (s (s (fst p))) (even/s (snd p))"), "{value}");
}

#[test]
fn a_clause_offers_its_components_in_order_with_their_variables() {
    let double = "double : nat -> nat -> type.
        rules : sigma [_:double z z] sigma [_:double M K -> double (s M) (s (s K))] given N.";
    assert_eq!(proofs(double, "double (s z) K"), ["fst (snd rules) (fst rules)"]);
    assert_eq!(proofs(double, "given z"), ["snd (snd rules)"]);
    assert_eq!(proofs("c : {n:nat} sigma [_:given z] given (s n).", "given z").len(), 1);
}

#[test]
fn the_components_of_a_premise_are_solved_from_the_left() {
    let both = "both : nat -> nat -> type.  both/i : both X Y <- sigma [_:bit X] bit Y.";
    for goal in ["both X Y", "sigma [_:bit X] bit Y", "sigma [_:sigma [_:bit X] bit Y] eq z z"] {
        let run = query(both, goal);
        assert_eq!(
            [run.values("X"), run.values("Y")],
            [["z", "z", "s z", "s z"], ["z", "s z", "z", "s z"]]
        );
    }
    assert_eq!(proofs(both, "both z (s z)"), ["both/i (pair bit/0 bit/1)"]);
}

#[test]
fn an_assumption_offers_its_components_in_order() {
    let goal = "given (s (s z)) -> (sigma [_:given z] given (s z)) -> given N";
    assert_eq!(query("", goal).values("N"), ["z", "s z", "s (s z)"]);
    let clause = "t : type.  t/i : t <- ({p:sigma [n:nat] given n} given (fst p)).";
    assert_eq!(proofs(clause, "t").len(), 1);
}

#[test]
fn a_premise_stays_one_where_a_witness_depends_on_it() {
    assert_eq!(proofs("", "given z -> sigma [n:nat] given n").len(), 1);
    let skolem = "c : bit N -> sigma [m:nat] plus N (s m) z.";
    assert_eq!(proofs(skolem, "plus (s z) (s M) z").len(), 1);
    assert_eq!(proofs(skolem, "plus (s (s z)) (s M) z").len(), 0);
}

#[test]
fn a_goal_finds_its_data_by_unification_and_its_proofs_by_search() {
    assert_eq!(proofs("", "sigma [n:nat] plus n n (s (s z))"), ["pair (s z) (plus_s plus_z)"]);
    let any = "any : bit N -> type.  any/i : any D.";
    assert_eq!(proofs(any, "sigma [d:bit (s z)] any d"), ["pair bit/1 any/i"]);
    assert!(proofs(any, "sigma [d:bit (s (s z))] any d").is_empty());
}

#[test]
fn solve_and_define_make_pairs() {
    let solved = "%solve half : sigma [n:nat] plus n n (s (s z)).
        %define found = P %solve _ : same P two.
        _ : plus (s z) (fst half) (s (s z)) = snd half.
        _ : same found two = same/i.";
    sandbox(solved).run(&["run", "--verify", "a.elf"]).exits(0);
}

#[test]
fn control_reaches_every_component() {
    let rules = "rules : sigma [_:given z] given (s z).";
    assert_eq!(proofs(rules, "given N").len(), 2);
    assert!(proofs(&format!("{rules} %static rules."), "given N").is_empty());
    let first = "first : nat -> type.  first/i : first N <- sigma [_:bit N] !.";
    assert_eq!(query(first, "first N").values("N"), ["z"]);
    let closed = "any : bit N -> type.  any/i : any D.  %closed bit.
        t : nat -> type.  t/i : t N <- sigma [d:bit N] any d.";
    assert_eq!(proofs(closed, "t N"), ["t/i (pair bit/0 any/i)", "t/i (pair bit/1 any/i)"]);
    assert!(rejection("%query 1 * write two.").contains("no term with a Σ in its type"));
}

#[test]
fn a_definition_that_is_not_strict_is_expanded_unless_it_is_a_clause() {
    let wrap = "wrap : {n:nat} even n -> evens = [n] [d] pair n d.";
    assert_eq!(query(wrap, "same (wrap z even/z) P").values("P"), ["pair z even/z"]);
    assert!(rejection(&format!("%clause {wrap}")).contains("not strict"));
}

#[test]
fn an_operator_takes_pairs_as_operands() {
    let sum = "+ : evens -> evens -> evens.  %infix left 5 +.";
    assert_eq!(query(sum, "eq (fst (two + two + two)) N").values("N"), ["fst (two + two + two)"]);
    assert!(rejection("f : evens -> nat.  %infix left 5 f.").contains("too few explicit"));
}

#[test]
fn errors_show_pairs() {
    let error = rejection("_ : {p:evens} even (s (fst p)) = [p] snd p.");
    assert!(error.contains("expected: even (s (fst p))") && error.contains("found: even (fst p)"));
    assert!(rejection("_ : nat = two.").contains("found: sigma [_:nat] even _"));
    assert!(rejection("_ = fst z.").contains("`fst` needs a pair"));
    assert!(rejection("_ = pair nat z.").contains("a pair holds objects"));
    assert!(rejection("c : sigma even.").contains("write `sigma [x:A] B`"));
    assert!(rejection("c : sigma [n:nat] type.").contains("a kind cannot stand here"));
}

#[test]
fn claims_follow_the_order_of_a_premise_and_refuse_pairs_as_arguments() {
    let twice = |premises| {
        format!(
            "%mode plus +M +N -K.  f : nat -> nat -> type.  %mode f +N -K.\nf/i : f N K <- {premises}."
        )
    };
    sandbox(&twice("sigma [_:plus N N M] plus M M K")).run(&["check", "a.elf"]).exits(0);
    rejection(&twice("sigma [_:plus M M K] plus N N M"));
    assert!(rejection("%mode same +P -Q.").contains("`same` is declared with a Σ-type"));
    assert!(rejection("%block b : block {p:evens}.").contains("a claim cannot bind"));
}

#[test]
fn deep_pairs_work_and_doubling_ones_are_refused() {
    let depth = 2000;
    let (sums, pairs) = ("sigma [_:bit z] ".repeat(depth), "pair bit/0 (".repeat(depth));
    let deep = format!("d : {sums} bit z = {pairs} bit/0 {}.", ")".repeat(depth));
    sandbox(&deep).run(&["check", "a.elf"]).exits(0);
    let double = |n| format!("t{} : type = sigma [_:t{n}] t{n}.\n", n + 1);
    let doubling = "t0 : type.\n".to_owned() + &(0..60).map(double).collect::<String>();
    assert!(rejection(&doubling).contains("this Σ-type is too large"));
}

#[test]
fn an_assumption_offers_a_component_that_another_mentions() {
    let more =
        "why : given N -> type.  t : type.  t/i : t <- ((sigma [d:given z] why d) -> given z).";
    assert_eq!(proofs(more, "t"), ["t/i ([p:sigma [x:given z] why x] fst p)"]);
    let goal = "(sigma [d:given z] sigma [_:why d] given (s z)) -> given N";
    assert_eq!(query(more, goal).values("N"), ["z", "s z"]);
    sandbox(more).run(&["trace", "a.elf", "--goal", goal]).exits(0);
}
