//! How the checks fit into loading. What each check accepts is tested beside it.

use serde_json::json;

use crate::sandbox::Sandbox;

const TOTAL: &str = "%mode plus +M +N -P.\n%worlds () (plus _ _ _).\n%total M (plus M _ _).\n";
const PARTIAL: &str = "half : nat -> nat -> type.  %mode half +N -H.  - : half z z.
%worlds () (half _ _).\n";

fn theorems(sandbox: &Sandbox, arguments: &[&str]) -> serde_json::Value {
    sandbox.json(arguments).exits(0).fields("summary", "theorems")[0].clone()
}

#[test]
fn the_summary_counts_each_standing_and_an_object_file_keeps_it() {
    let stated = "%theorem t : forall {N:nat} exists {D:plus N z N} true.";
    let sandbox =
        Sandbox::with_plus(&format!("{TOTAL}{PARTIAL}%trustme %total N (half N _).\n{stated}"));
    let checked = json!({"checked": 1, "trusted": 1, "skipped": 0, "unproved": 1});
    let skipped = json!({"checked": 0, "trusted": 0, "skipped": 2, "unproved": 1});
    for (flag, counts) in [("--unsafe", checked), ("--skip-meta", skipped)] {
        assert_eq!(theorems(&sandbox, &["compile", flag, "a.elf"]), counts);
        assert_eq!(theorems(&sandbox, &["check", "a.lfo"]), counts);
    }
    let text = sandbox.run(&["check", "--unsafe", "a.elf"]).exits(0);
    assert!(text.stdout.ends_with("1 theorem checked, 1 trusted, 1 unproved\n"), "{}", text.stdout);
    assert!(text.stderr.contains("the claim stands because of `%trustme`"));
}

#[test]
fn a_thaw_leaves_a_theorem_only_trusted() {
    let sandbox = Sandbox::with_plus(&format!("{TOTAL}%thaw nat.\nomega : nat."));
    let counts = theorems(&sandbox, &["check", "--unsafe", "a.elf"]);
    assert_eq!((&counts["checked"], &counts["trusted"]), (&json!(0), &json!(1)));
}

#[test]
fn what_a_theorem_rests_on_cannot_grow() {
    for addition in ["omega : nat.", "- : plus N z N.", "t : type.  c : (t -> nat) -> t."] {
        let check =
            Sandbox::with_plus(&format!("{TOTAL}{addition}")).json(&["check", "a.elf"]).exits(1);
        assert_eq!(check.fields("error", "line"), [10], "{addition}");
        assert!(check.stdout.contains("frozen"), "{addition}");
    }
    for (plan, code) in [("%subord (t nat).", 0), ("", 1)] {
        let later = "u : type.  c : (t -> nat) -> u.  one = s z.";
        let sandbox = Sandbox::with_plus(&format!("t : type.  {plan}\n{TOTAL}{later}"));
        sandbox.run(&["check", "a.elf"]).exits(code);
    }
}

#[test]
fn no_query_runs_and_no_file_is_written_after_a_false_claim() {
    let sandbox =
        Sandbox::with_plus(&format!("{PARTIAL}%total N (half N _).\n%query 1 * half z X."));
    let run = sandbox.json(&["run", "a.elf"]).exits(1);
    assert_eq!(run.fields("error", "line"), [9]);
    assert!(run.events("query").is_empty());
    sandbox.run(&["compile", "a.elf"]).exits(1);
    sandbox.run(&["check", "a.lfo"]).exits(2);
}

#[test]
fn claims_that_are_checked_in_parallel_fail_in_order() {
    let theorem = |n: u32| {
        let step = if n.is_multiple_of(25) { String::new() } else { format!("- : p{n} (s N).") };
        format!(
            "p{n} : nat -> type. %mode p{n} +N. - : p{n} z. {step} %worlds () (p{n} _). %total {{}} (p{n} _).\n"
        )
    };
    let sandbox = Sandbox::with_plus(&(0..100).map(theorem).collect::<String>());
    assert_eq!(sandbox.json(&["check", "a.elf"]).exits(1).fields("error", "line"), [7, 32, 57, 82]);
}

#[test]
fn outputs_are_unique_only_if_no_two_rules_share_their_inputs() {
    let size = "e : type.  size : e -> nat -> type.";
    for (rest, is_unique) in [
        ("%worlds () (plus _ _ _). %unique plus +M +N -1P.", true),
        ("- : plus N z N. %worlds () (plus _ _ _). %unique plus +M +N -1P.", false),
        ("%worlds () (plus _ _ _). %unique plus -1M -N +P.", false),
        (
            "%block b : some {N:nat} block {x:e} {d:size x N}. %worlds (b) (size _ _). %unique size +E -1N.",
            true,
        ),
        (
            "%block b : some {X:e} {N:nat} block {d:size X N}. %worlds (b) (size _ _). %unique size +E -1N.",
            false,
        ),
        (
            "%block b : block {x:e} {d:size x z} {c:size x (s z)}. %worlds (b) (size _ _). %unique size +E -1N.",
            false,
        ),
        (
            "- : size X z. %block b : block {x:e} {d:size x (s z)}. %worlds (b) (size _ _). %unique size +E -1N.",
            false,
        ),
    ] {
        let check = Sandbox::with_plus(&format!("{size}\n{rest}"))
            .run(&["check", "a.elf"])
            .exits(i32::from(!is_unique));
        assert_eq!(check.stderr.contains("is not unique"), !is_unique, "{rest}");
    }
}

#[test]
fn an_assumption_must_determine_its_unique_outputs_too() {
    let source = "e : type.  size : e -> nat -> type.  %block b : block {x:e} {d:{n} size x n}.
        %worlds (b) (size _ _).  %unique size +E -1N.";
    let check = Sandbox::with_plus(source).run(&["check", "a.elf"]).exits(1);
    assert!(check.stderr.contains("in an assumption of the block `b`"), "{}", check.stderr);
}

#[test]
fn a_fault_hides_only_what_may_follow_from_it() {
    let claims = |family: &str| {
        format!("%mode {family} +X.  %worlds () ({family} _).  %total X ({family} X).")
    };
    let lines = [
        "nat : type.  z : nat.  s : nat -> nat.".to_owned(),
        "a : nat -> type.  a/z : a z.  a/s : a (s N) <- a typo.".into(),
        claims("a"),
        format!("b : nat -> type.  b/z : b z <- a z.  {}", claims("b")),
        "c : nat -> type.  %mode c +X +Y.  c/i : c X.".into(),
        format!("d : nat -> type.  d/i : d X <- c X.  {}", claims("d")),
        format!("%query 1 1 b z.  g : typo -> type.  {}", claims("g")),
        format!("e : nat -> type.  e/s : e (s N) <- b N.  {}", claims("e")),
        format!("f : nat -> type.  f/i : f X <- e X.  {}", claims("f")),
        format!("h : nat -> type.  h/i : hh X.  {}", claims("h")),
        format!("i : nat -> type.  i/i : i X.  {}", claims("i").replace("%mode", "%mod")),
    ];
    let sandbox = crate::sandbox::Sandbox::new();
    sandbox.write("a.elf", lines.join("\n"));
    assert_eq!(
        sandbox.json(&["check", "a.elf"]).exits(1).fields("error", "line"),
        [2, 4, 5, 7, 8, 10, 11]
    );
}
