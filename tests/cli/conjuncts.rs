//! Goals of several conjuncts: `sigma [X:A] B`.

use serde_json::json;

use crate::sandbox::{Outcome, Sandbox};

/// The size of a derivation of `plus`, and what can be said of proofs under hypotheses.
const SIZE: &str = "\
size : plus M N P -> nat -> type.
size_z : size plus_z (s z).
size_s : size (plus_s D) (s K) <- size D K.
eq : nat -> nat -> type.
refl : eq N N.
every : ({n} plus (s z) n (s n)) -> nat -> type.
every_i : every F K <- {n} size (F n) K.
";
const SIZES: &str = "sigma [D:plus X Y (s (s z))] size D K";

fn sandbox(more: &str) -> Sandbox {
    Sandbox::with_plus(&format!("{SIZE}{more}"))
}

fn query(goal: &str, flags: &[&str]) -> Outcome {
    sandbox("").json(&[&["query", goal, "a.elf", "--all", "--verify"], flags].concat())
}

#[test]
fn a_later_conjunct_gets_each_proof_of_an_earlier_one() {
    let run = query(SIZES, &[]).exits(0);
    assert_eq!(run.values("X"), ["z", "s z", "s (s z)"]);
    assert_eq!(run.values("K"), ["s z", "s (s z)", "s (s (s z))"]);
    assert_eq!(run.fields("query", "goal"), [SIZES]);
    assert!(run.values("D").is_empty());
    assert_eq!(run.stderr, "");
}

#[test]
fn a_later_conjunct_backtracks_into_an_earlier_one() {
    let run = query("sigma [D:plus X Y (s (s z))] size D (s (s z))", &["--proofs"]).exits(0);
    let bindings = json!({"X": "s z", "Y": "s z", "D": "plus_s plus_z"});
    assert_eq!(run.fields("solution", "bindings"), [bindings]);
    assert_eq!(run.fields("solution", "proof"), ["size_s size_z"]);
}

#[test]
fn conjuncts_nest_on_either_side() {
    let right = "sigma [D:plus (s z) z X] sigma [_:size D K] plus K K L";
    let left = "sigma [E:sigma [D:plus (s z) z X] size D K] plus K K L";
    for goal in [right, left] {
        assert_eq!(query(goal, &[]).exits(0).values("L"), ["s (s (s (s z)))"]);
    }
    let scoped = query("sigma [E:sigma [D:plus z z X] size D K] eq D z", &["--proofs"]).exits(0);
    assert_eq!([scoped.values("D"), scoped.values("D'")], [["z"], ["plus_z"]]);
}

#[test]
fn all_conjuncts_are_reconstructed_together() {
    let run = query("sigma [D:plus (s z) z _] size (D : plus X _ _) K", &[]).exits(0);
    assert_eq!(run.values("X"), ["s z"]);
    query("sigma [D:plus (s z) z _] size (D : plus z _ _) K", &[]).exits(1);
}

#[test]
fn a_proof_may_be_a_function_or_stay_open() {
    assert_eq!(query("sigma [F:{n} plus (s z) n (s n)] every F K", &[]).values("K"), ["s (s z)"]);
    let open = query("sigma [D:plus (s z) Y X] size D K", &[]).exits(0);
    assert_eq!([open.values("X"), open.values("Y")], [["s Y"], ["Y"]]);
}

#[test]
fn a_constraint_waits_across_conjuncts() {
    let goal = |value| format!("sigma [_:eq (F z) z] {{x}} eq (F x) {value}");
    assert_eq!(query(&goal("x"), &[]).exits(0).fields("solution", "constraints"), [json!([])]);
    query(&goal("(s x)"), &[]).exits(1);
    let kept = query("sigma [_:eq ((F : nat -> nat) z) z] eq X z", &[]).exits(0);
    assert_eq!(kept.fields("solution", "constraints"), [json!(["F z = z"])]);
}

#[test]
fn declarations_and_object_files_take_sigma_goals() {
    let sandbox = sandbox(&format!(
        "%query 3 * {SIZES}. %querytabled 3 * {SIZES}.
         %define d = D %define k = K %solve c : sigma [D:plus (s z) z X] size D K.
         check : size d k = c."
    ));
    sandbox.run(&["compile", "a.elf", "-o", "a.lfo"]).exits(0);
    assert_eq!(sandbox.json(&["run", "a.elf", "--verify"]).exits(0).values("K").len(), 7);
    assert_eq!(sandbox.json(&["run", "a.lfo"]).exits(0).values("K").len(), 6);
}

#[test]
fn a_declared_sigma_is_an_ordinary_constant() {
    let sandbox =
        sandbox("sigma : (nat -> nat) -> type. c : sigma s. %query 1 * sigma [x:nat] s x.");
    sandbox.run(&["check", "a.elf"]).exits(0);
    let misplaced = query("{x:nat} sigma [D:plus z x x] size D K", &[]).exits(1);
    assert!(misplaced.stdout.contains("built in only as a whole goal"), "{misplaced:#?}");
}

#[test]
fn the_step_limit_covers_all_conjuncts() {
    // Three calls of `plus`, and one, two and three of `size`.
    assert_eq!(query(SIZES, &["--max-steps", "9"]).exits(0).values("K").len(), 3);
    assert_eq!(query(SIZES, &["--max-steps", "8"]).exits(3).values("K").len(), 2);
}

#[test]
fn a_failure_is_explained_in_the_last_conjunct_reached() {
    let run = sandbox("").run(&["query", "sigma [D:plus X z (s z)] size D z", "a.elf"]);
    let note = "in conjunct 2 of 2, no clause matches `size (plus_s plus_z) z`";
    assert!(run.exits(1).stderr.contains(note));
}

#[test]
fn the_tools_follow_every_conjunct() {
    let sandbox = sandbox(&format!("%query 3 * {SIZES}."));
    let trace = sandbox.run(&["trace", "a.elf"]).exits(0).stdout;
    let ports = trace.lines().filter_map(|line| line.strip_prefix("  1 "));
    let expected = [
        "call   plus X Y (s (s z))",
        "exit   plus z (s (s z)) (s (s z))",
        "call   size plus_z K",
        "exit   size plus_z (s z)",
        "redo   plus X Y (s (s z))",
    ];
    assert_eq!(ports.filter(|it| !it.starts_with("clause")).take(5).collect::<Vec<_>>(), expected);
    let totals = &sandbox.json(&["profile", "a.elf"]).exits(0).fields("profile", "totals")[0];
    assert_eq!(["searches", "solutions", "inferences"].map(|it| &totals[it]), [1, 3, 9]);
}
