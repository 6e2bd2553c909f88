//! `lfvm falsify`. Each line of `tests/falsify/bugs.tsv` is a language, the theorem that a bug breaks,
//! a text and its replacement.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::sandbox::{Outcome, Sandbox};

const NUMBERS: &str = "
    nat : type.  z : nat.  s : nat -> nat.
    even : nat -> type.  even/z : even z.  even/s : even (s (s N)) <- even N.
    bit : type.  o : bit.  i : bit.
";

fn fixture(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/falsify");
    fs::read_to_string(folder.join(name)).unwrap()
}

fn with(source: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", source);
    sandbox
}

/// The counterexample, once `check` has confirmed it. A find ends the run, so its time is ample.
fn refute(source: &str, theorem: &str) -> Value {
    let sandbox = with(source);
    let outcome = sandbox.json(&["falsify", "a.elf", "--theorem", theorem, "--timeout", "300"]);
    let found = outcome.exits(1).events("counterexample").remove(0);
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let claim =
        |input: &Value| format!("_ : {} = {}.\n", text(&input["type"]), text(&input["term"]));
    let claims: String = found["inputs"].as_array().unwrap().iter().map(claim).collect();
    sandbox.write("b.elf", format!("{claims}%query 0 1 {}.", text(&found["goal"])));
    sandbox.run(&["check", "a.elf", "b.elf"]).exits(0);
    found
}

/// What was tried for a theorem `t` that must not be refuted.
fn survive(source: &str, seconds: &str) -> Value {
    let outcome = with(source).json(&["falsify", "a.elf", "--theorem", "t", "--timeout", seconds]);
    outcome.exits(0).events("tried").remove(0)
}

fn finds_the_bugs_of(language: &str) {
    let (sound, bugs) = (fixture(&format!("{language}.elf")), fixture("bugs.tsv"));
    let own = Vec::from_iter(bugs.lines().filter(|line| line.starts_with(language)));
    assert!(!own.is_empty());
    for line in own {
        let line = line.replace("\\n", "\n");
        let [_, theorem, old, new] = Vec::from_iter(line.split('\t'))[..] else { panic!("{line}") };
        assert_eq!(sound.matches(old).count(), 1, "{line}");
        refute(&sound.replace(old, new), theorem);
    }
    with(&sound).run(&["falsify", "a.elf", "--timeout", "0.5"]).exits(0);
}

#[test]
fn bugs_are_found_in_contexts_and_under_binders() {
    finds_the_bugs_of("polymorphism");
}

#[test]
fn bugs_are_found_in_theorems_of_several_outputs() {
    finds_the_bugs_of("sorting");
}

#[test]
fn bugs_are_found_among_integers_and_strings() {
    finds_the_bugs_of("compiler");
}

#[test]
fn the_counterexample_is_the_smallest_and_is_explained() {
    let source = format!("{NUMBERS} %theorem t : forall {{N:nat}} exists {{D:even N}} true.");
    let found = refute(&source, "t");
    assert_eq!(found["inputs"], json!([{"type": "nat", "term": "s z"}]));
    assert_eq!(found["goal"], "even (s z)");
    assert_eq!(found["notes"], json!(["no clause matches `even (s z)`"]));
    let text = with(&source).run(&["falsify", "a.elf"]).exits(1).stdout;
    assert!(text.contains("_ : nat = s z.") && text.contains("%query 0 1 even (s z)."), "{text}");
}

#[test]
fn a_theorem_may_fail_only_in_the_contexts_of_its_forall_g() {
    let source = format!(
        "{NUMBERS} known : bit -> type.  known/o : known o.  known/i : known i.
        %theorem t : forall {{B:bit}} exists {{D:known B}} true.
        %theorem u : forallG (pi {{b:bit}}) forall {{B:bit}} exists {{D:known B}} true."
    );
    let tried = survive(&source, "300");
    assert_eq!((&tried["cases"], &tried["exhausted"]), (&json!(2), &json!(true)));
    assert_eq!(refute(&source, "u")["goal"], "{b:bit} known b");
}

#[test]
fn inhabitants_and_not_search_decide_the_conclusion() {
    let theorem = "%theorem t : forall {B:bit} exists {D:p B} true.";
    for rules in [
        // A commitment hides the solution.
        "any : bit -> type. a : any o. b : any i. %deterministic any.
         same : bit -> bit -> type. refl : same B B. c : p B <- any C <- same B C.",
        // Depth-first search never gets past the first clause.
        "loop : p B <- p B. base : p B. %tabled p.",
        // Search does not try a clause of another name.
        "q : bit -> type = [b] p b. c : q B.",
    ] {
        let tried = survive(&format!("{NUMBERS} p : bit -> type. {rules} {theorem}"), "300");
        assert_eq!((&tried["cases"], &tried["undecided"]), (&json!(2), &json!(0)), "{rules}");
    }
    refute(&format!("{NUMBERS} p : bit -> type. c : p o. d : p o = c. {theorem}"), "t");
}

#[test]
fn what_search_cannot_settle_is_undecided() {
    let theorem = "%theorem t : forall {B:bit} exists {D:p B} true.";
    for rules in [
        "loop : p B <- p B.",
        "eq : bit -> bit -> type. refl : eq B B. c : p B <- eq (F (C:bit)) B.",
    ] {
        let tried = survive(&format!("{NUMBERS} p : bit -> type. {rules} {theorem}"), "300");
        assert_eq!((&tried["cases"], &tried["undecided"]), (&json!(2), &json!(2)), "{rules}");
    }
    // The solver does not use the assumption, from which `+>= 1` makes a proof.
    let assumed = "%use inequality/integers.
        %theorem t : exists {D:{x:integer} x >= 0 -> 1 + x >= 1} true.";
    assert_eq!(survive(assumed, "0.5")["refuted"], false);
}

#[test]
fn a_vacuous_run_says_so() {
    let source = format!("{NUMBERS} t : even (s z) -> even (s z) -> type. %mode t +D -E.");
    let text = with(&source).run(&["falsify", "a.elf", "--timeout", "300"]).exits(0).stdout;
    assert_eq!(text, "t: no counterexample, because there are no inputs\n");
}

#[test]
fn failed_claims_are_warnings_and_hide_no_later_theorem() {
    let theorem = |name: &str, clauses: &str| {
        format!(
            "{name} : {{N}} even N -> type. %mode {name} +N -D. {clauses}
             %worlds () ({name} _ _). %total {{}} ({name} _ _).\n"
        )
    };
    let source = [
        NUMBERS,
        &theorem("first", ""),
        "fine : even N -> even N -> type. %mode fine +D -E. - : fine D D.
         %worlds () (fine _ _). %total {} (fine _ _).\n",
        &theorem("second", "- : second N D <- first N D."),
        "%query 1 1 even z.\n",
        &theorem("third", "- : third z even/z."),
        "fourth : {N} even N -> type. %mode fourth +N -D. %total {} (fourth _ _).",
    ];
    let sandbox = with(&source.concat());
    let outcome = sandbox.json(&["falsify", "a.elf", "--timeout", "300"]).exits(1);
    assert_eq!(outcome.fields("tried", "theorem"), ["first", "second", "third", "fourth"]);
    assert_eq!((outcome.events("counterexample").len(), outcome.events("warning").len()), (4, 3));
}

#[test]
fn it_works_on_an_object_and_at_the_prompt() {
    let sandbox = with(&format!("{NUMBERS} t : {{N}} even N -> type. %mode t +N -D."));
    sandbox.run(&["compile", "a.elf"]).exits(0);
    let outcome = sandbox.json(&["falsify", "a.lfo", "--timeout", "300"]).exits(1);
    assert_eq!(outcome.fields("counterexample", "goal"), ["even (s z)"]);
    sandbox.write("script", ":falsify t\n");
    let script = fs::File::open(sandbox.path("script")).unwrap();
    let mut repl = sandbox.command(&["repl", "a.lfo", "--timeout", "300"]);
    let text = Outcome::of(repl.stdin(script)).exits(0).stdout;
    assert!(text.contains("%query 0 1 even (s z)."), "{text}");
}

#[test]
fn a_name_that_is_no_theorem_is_bad_usage() {
    for name in ["even", "odd", "z"] {
        let outcome = with(NUMBERS).run(&["falsify", "a.elf", "--theorem", name]).exits(2);
        assert!(outcome.stderr.contains("no theorem"), "{}", outcome.stderr);
    }
}

#[test]
fn an_output_without_a_solution_is_found_behind_one_with_many() {
    let source = "sigma : type.  isn : nat -> type.  isn_z : isn z.  isn_s : isn (s N) <- isn N.
        p : nat -> type.  p_z : p z.
        t : {N} isn M -> p N -> type.  %mode t +N -A -B.";
    let sandbox = Sandbox::with_plus(source);
    let goals = sandbox
        .json(&["falsify", "a.elf", "--timeout", "60"])
        .exits(1)
        .fields("counterexample", "goal");
    sandbox.write("b.elf", format!("%query 0 1 {}.", goals[0].as_str().unwrap()));
    sandbox.run(&["check", "a.elf", "b.elf"]).exits(0);
    sandbox.run(&["falsify", "a.elf", "--skip-meta"]).exits(2);
}
