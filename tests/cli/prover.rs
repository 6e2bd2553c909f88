//! `%prove` and `%establish`.

use serde_json::Value;

use crate::sandbox::{Outcome, Sandbox};

const RELATIONS: &str = "
    eq : nat -> nat -> type.  refl : eq N N.
    le : nat -> nat -> type.  le_z : le z N.  le_s : le (s M) (s N) <- le M N.
    cmp : nat -> nat -> type.  below : cmp M N <- le M N.  above : cmp M N <- le N M.
    void : type.
";

const TYPING: &str = "
    tp : type.  unit : tp.  arr : tp -> tp -> tp.
    tm : type.  it : tm.  lam : tp -> (tm -> tm) -> tm.  app : tm -> tm -> tm.
    of : tm -> tp -> type.
    of_it : of it unit.
    of_lam : of (lam S F) (arr S T) <- ({x} of x S -> of (F x) T).
    of_app : of (app F A) T <- of F (arr S T) <- of A S.
    same : tp -> tp -> type.  same_i : same T T.
";

const ZERO: &str = "
    %theorem zero : forall {N:nat} exists {D:plus N z N} true.
    %prove 3 N (zero N _).
";

fn check(text: &str, flags: &[&str]) -> Outcome {
    Sandbox::with_plus(text).json(&[&["check", "a.elf"], flags].concat())
}

/// How many theorems are checked, and how many unproved.
fn counts(outcome: &Outcome) -> [Value; 2] {
    ["checked", "unproved"].map(|it| outcome.fields("summary", "theorems")[0][it].clone())
}

fn messages(outcome: &Outcome, kind: &str) -> String {
    outcome.fields(kind, "message").iter().filter_map(Value::as_str).collect()
}

/// Each directive must succeed, and so must its proof in its place. Gives the last proof.
#[track_caller]
fn assert_proves(text: &str) -> String {
    let outcome = check(text, &["--proofs"]).exits(0);
    assert_eq!((messages(&outcome, "warning"), &counts(&outcome)[1]), (String::new(), &0.into()));
    let directives = Vec::from_iter(text.lines().filter(|it| it.contains("%prove")));
    let proofs = Vec::from_iter(
        outcome.fields("proof", "source").iter().map(|it| it.as_str().unwrap().to_owned()),
    );
    assert_eq!(proofs.len(), directives.len());
    let pairs = || directives.iter().zip(&proofs);
    let all =
        pairs().fold(text.to_owned(), |text, (directive, proof)| text.replace(directive, proof));
    for pasted in pairs().map(|(directive, proof)| text.replace(directive, proof)).chain([all]) {
        let outcome = check(&pasted, &[]).exits(0);
        assert_eq!(counts(&outcome)[1], 0, "{pasted}");
    }
    proofs.last().unwrap().clone()
}

#[test]
fn a_proof_uses_induction_and_earlier_lemmas() {
    let proof = assert_proves(&format!(
        "{ZERO}
        %theorem succ : forall* {{M}} {{N}} {{P}} forall {{D:plus M N P}} exists {{E:plus M (s N) (s P)}} true.
        %prove 3 D (succ D _).
        %theorem comm : forall* {{M}} {{N}} {{P}} forall {{D:plus M N P}} exists {{E:plus N M P}} true.
        %prove 3 D (comm D _)."
    ));
    assert!(proof.contains("comm (plus_s D) D1 <- comm D D2 <- succ D2 D1."), "{proof}");
}

#[test]
fn a_proof_runs() {
    let sandbox = Sandbox::with_plus(&format!("{ZERO} %query 1 * zero (s z) D."));
    assert_eq!(sandbox.json(&["run", "--verify", "a.elf"]).exits(0).values("D"), ["plus_s plus_z"]);
}

#[test]
fn outputs_are_told_apart_by_auxiliary_families() {
    assert_proves(&format!(
        "{RELATIONS}
        %theorem antisym : forall* {{M}} {{N}} forall {{D:le M N}} {{E:le N M}} exists {{Q:eq M N}} true.
        %prove 3 D (antisym D _ _).
        %theorem irrefl : forall* {{M}} forall {{D:le (s M) M}} exists {{Q:void}} true.
        %prove 3 D (irrefl D _).
        %theorem total : forall {{M}} {{N}} exists {{Q:cmp M N}} true.
        %prove 4 M (total M _ _)."
    ));
}

#[test]
fn an_auxiliary_family_joins_the_induction() {
    // The second subtree's hypothesis takes a derivation that only a case of the first one's gives.
    let proof = assert_proves(
        "tree : type.  leaf : tree.  node : tree -> tree -> tree.
        good : nat -> type.  good_z : good z.  good_s : good (s S) <- good S.
        fine : nat -> type.  left : fine S <- good S.  right : fine S <- good S.
        run : tree -> nat -> nat -> type.
        run_leaf : run leaf S (s S).
        run_node : run (node T U) S S'' <- run T S S' <- run U S' S''.
        %theorem t : forall* {S} forall {T} {G:good S} exists {S'} {D:run T S S'} {F:fine S'} true.
        %prove 3 T (t T _ _ _ _).",
    );
    assert!(proof.contains("/same/refl"), "{proof}");
}

#[test]
fn mutual_and_lexicographic_orders_are_followed() {
    assert_proves(
        "even : nat -> type.  odd : nat -> type.
        even_z : even z.  even_s : even (s N) <- odd N.  odd_s : odd (s N) <- even N.
        %theorem ee : forall* {M} {N} {P} forall {E:even M} {F:even N} {D:plus M N P} exists {G:even P} true.
        %theorem oe : forall* {M} {N} {P} forall {E:odd M} {F:even N} {D:plus M N P} exists {G:odd P} true.
        %prove 3 (E O) (ee E _ _ _) (oe O _ _ _).
        ack : nat -> nat -> nat -> type.
        ack_z : ack z N (s N).
        ack_sz : ack (s M) z P <- ack M (s z) P.
        ack_ss : ack (s M) (s N) P <- ack (s M) N Q <- ack M Q P.
        %theorem acks : forall {M} {N} exists {P} {D:ack M N P} true.
        %prove 4 {M N} (acks M N _ _).",
    );
}

#[test]
fn the_cases_of_parameters_go_in_blocks() {
    let context = "forallG (some {T:tp} pi {x:tm} {u:of x T}) forall* {E} {T} {S}";
    let proof = assert_proves(&format!(
        "{TYPING}
        %theorem unique : {context} forall {{D:of E T}} {{F:of E S}} exists {{Q:same T S}} true.
        %prove 3 D (unique D _ _).
        %theorem twice : {context} forall {{D:of E T}} {{F:of E S}} exists {{Q:same (arr T T) (arr S S)}} true.
        %prove 3 {{}} (twice _ _ _)."
    ));
    assert!(proof.contains("%block twice/block1 : some {T:tp}"), "{proof}");
    let proof = assert_proves(
        "%theorem nats : forallG (pi {n:nat} {d:plus n z n}) forall {N} exists {D:plus N z N} true.
        %prove 3 N (nats N _).
        %theorem succs : forallG (pi {n:nat} {d:plus n z n}) forall {N} exists {D:plus (s N) z (s N)} true.
        %prove 3 {} (succs _ _)."
    );
    assert!(proof.contains("{case:nats n d}"), "{proof}");
}

#[test]
fn cut_is_admissible() {
    assert_proves(
        "o : type.  imp : o -> o -> o.  hyp : o -> type.  conc : o -> type.
        axiom : hyp A -> conc A.
        imp_r : (hyp A -> conc B) -> conc (imp A B).
        imp_l : conc A -> (hyp B -> conc C) -> hyp (imp A B) -> conc C.
        %theorem cut : forallG (some {A:o} pi {h:hyp A}) forall* {C:o}
            forall {A:o} {D:conc A} {E:hyp A -> conc C} exists {F:conc C} true.
        %prove 4 {A [D E]} (cut A D E _).",
    );
}

#[test]
fn what_reconstruction_cannot_tell_is_written_out() {
    let proof = assert_proves(
        "o : type.  imp : o -> o -> o.  pf : o -> type.
        k : pf (imp A (imp B A)).
        s' : pf (imp (imp A (imp B C)) (imp (imp A B) (imp A C))).
        mp : pf (imp A B) -> pf A -> pf B.
        %theorem id : forall* {A} exists {D:pf (imp A A)} true.
        %prove 3 {} (id _).",
    );
    assert!(proof.contains("(k : pf"), "{proof}");
}

#[test]
fn a_failed_attempt_shows_the_open_cases() {
    let text = format!(
        "{RELATIONS}
        %theorem flip : forall* {{M}} {{N}} forall {{D:le M N}} exists {{E:le N M}} true.
        %prove 2 D (flip D _)."
    );
    let outcome = check(&text, &[]).exits(0);
    let warning = messages(&outcome, "warning");
    assert!(
        warning.starts_with("`flip` is not proved: 1 case is open\n- : flip le_z "),
        "{warning}"
    );
    assert!(warning.contains("lfvm falsify --theorem flip"), "{warning}");
    assert_eq!(counts(&outcome), [0, 1]);
    assert!(messages(&check(&text, &["--max-steps", "5"]).exits(3), "error").contains("prover"));
}

#[test]
fn a_statement_is_not_proved_for_fewer_contexts_than_it_names() {
    let statement =
        "%theorem zero : forallG (pi {n:nat}) forall {N:nat} exists {D:plus N z N} true.";
    let by_hand = "- : zero z plus_z.  - : zero (s N) (plus_s D) <- zero N D.
        %block b : block {n:nat} {d:plus n z n} {c:zero n d}.
        %worlds (b) (zero _ _).  %total N (zero N _).";
    for proof in ["%prove 2 N (zero N _).", by_hand] {
        assert_eq!(counts(&check(&format!("{statement} {proof}"), &[]).exits(0)), [0, 1]);
    }
}

#[test]
fn establish_makes_no_lemma_and_skip_meta_no_attempt() {
    let corollary =
        "%theorem again : forall {N:nat} exists {D:plus N z N} true.  %prove 1 {} (again _ _).";
    assert_eq!(counts(&check(&format!("{ZERO} {corollary}"), &[]).exits(0)), [2, 0]);
    let established = ZERO.replace("%prove", "%establish");
    assert_eq!(counts(&check(&format!("{established} {corollary}"), &[]).exits(0)), [1, 1]);
    let skipped = check(ZERO, &["--skip-meta", "--proofs"]).exits(0);
    assert_eq!(
        (
            skipped.fields("summary", "theorems")[0]["skipped"].as_u64(),
            skipped.events("proof").len()
        ),
        (Some(1), 0)
    );
}

#[test]
fn an_asserted_theorem_is_a_lemma() {
    let text = "%theorem lemma : forall {N:nat} exists {D:plus z N z} true.  %assert (lemma _ _).
        %theorem t : exists {D:plus (s z) (s z) (s z)} true.  %prove 3 {} (t _).";
    assert_eq!(counts(&check(text, &["--unsafe"]).exits(0)), [1, 0]);
}

#[test]
fn a_proof_lapses_with_all_that_rests_on_it() {
    let corollary =
        "%theorem two : forall {N:nat} exists {D:plus (s N) z (s N)} true.  %prove 2 {} (two _ _).";
    let user = "u : {N} plus N z N -> type.  %mode u +N -D.  - : u N D <- zero N D.
        %worlds () (u _ _).  %total {} (u _ _).";
    let harmless =
        check(&format!("{ZERO} {corollary} plus_c : plus M N P <- plus N M P.  {user}"), &[])
            .exits(0);
    assert_eq!(counts(&harmless), [3, 0]);
    let broken = check(&format!("{ZERO} {corollary} omega : nat."), &[]).exits(0);
    assert_eq!(counts(&broken), [0, 2]);
    assert!(messages(&broken, "warning").contains("the proof of `zero` no longer holds"));
    check(&format!("{ZERO} omega : nat.  {user}"), &[]).exits(1);
    assert!(
        messages(&check(&format!("{ZERO} {user} omega : nat."), &[]).exits(1), "error")
            .contains("frozen")
    );
}

#[test]
fn the_usual_claims_may_follow() {
    for claims in [
        "%terminates N (zero N _).",
        "%worlds () (zero _ _).  %total N (zero N _).",
        "%mode plus +M +N -P.  %worlds () (plus _ _ _).",
    ] {
        assert_eq!(counts(&check(&format!("{ZERO} {claims}"), &[]).exits(0)), [1, 0]);
    }
}

#[test]
fn an_object_file_keeps_its_proofs() {
    let sandbox = Sandbox::with_plus(ZERO);
    sandbox.run(&["compile", "a.elf"]).exits(0);
    sandbox.write(
        "lemma.elf",
        "%theorem t : forall {N:nat} exists {D:plus N z N} true.  %prove 1 {} (t _ _).",
    );
    sandbox.write("break.elf", "omega : nat.");
    assert_eq!(counts(&sandbox.json(&["check", "a.lfo", "lemma.elf"]).exits(0)), [2, 0]);
    assert_eq!(counts(&sandbox.json(&["check", "a.lfo", "break.elf"]).exits(0)), [0, 1]);
}

#[test]
fn a_failed_total_shows_the_whole_clause() {
    let start = "zero : {N} plus N z N -> type.  %mode zero +N -D.  - : zero z plus_z.";
    let claims = "%worlds () (zero _ _).  %total N (zero N _).";
    let error = messages(&check(&format!("{start} {claims}"), &[]).exits(1), "error");
    let clause = "- : zero (s N) (plus_s D) <- zero N D.";
    assert!(error.contains(clause) && error.contains("lfvm falsify --theorem zero"), "{error}");
    check(&format!("{start} {clause} {claims}"), &[]).exits(0);

    let program = "f : nat -> nat -> type.  %mode f +M -N.  - : f z z.  %worlds () (f _ _).  %total M (f M _).";
    assert!(!messages(&check(program, &[]).exits(1), "error").contains("whole clause"));
}
