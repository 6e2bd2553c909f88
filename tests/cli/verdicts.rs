//! Claims that are false though Twelf accepts most of them, and true ones that are hard to show.
//! Each file starts with `% Accept.` or `% Reject.`, and one to reject gives its error after `% Says:`.

use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;

#[test]
fn each_claim_gets_its_verdict() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/verdicts");
    let (sandbox, mut seen) = (Sandbox::new(), [0, 0]);
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        let expected = text.lines().find_map(|line| line.strip_prefix("% Says: "));
        assert_eq!(text.starts_with("% Accept."), expected.is_none(), "{}", path.display());
        let outcome = sandbox.json(&["check", path.to_str().unwrap()]);
        let errors = outcome.fields("error", "message");
        let first = errors.first().and_then(|message| message.as_str()?.lines().next());
        assert_eq!(first, expected, "{}", path.display());
        outcome.exits(i32::from(expected.is_some()));
        seen[usize::from(expected.is_some())] += 1;
    }
    assert!(seen[0] > 0 && seen[1] > 0);
}

#[test]
fn a_total_proves_a_theorem_only_as_it_is_stated() {
    let in_contexts = "%theorem t : forallG (pi {x:exp}) forall {E:exp} exists {V:void} true.";
    let inhabited = "%theorem t : forallG (pi {x:exp}) forall {E:exp} exists {F:exp} true.";
    for (text, standing) in [
        (format!("{in_contexts} %worlds () (t _ _). %total {{}} (t _ _)."), "unproved"),
        ("%theorem t : exists {V:void} true. %mode t +V. - : t V. %worlds () (t _). %total {} (t _).".into(), "unproved"),
        (format!("{inhabited} - : t E E. %block b : block {{y:exp}}. %worlds (b) (t _ _). %total {{}} (t _ _)."), "checked"),
    ] {
        let sandbox = Sandbox::with_plus(&format!("void : type. exp : type. {text}"));
        let theorems = sandbox.json(&["check", "a.elf"]).exits(0).fields("summary", "theorems");
        let counts = theorems[0].as_object().unwrap();
        let found: Vec<_> = counts.iter().filter(|it| it.1 != 0).map(|it| it.0).collect();
        assert_eq!(found, [standing], "{text}");
    }
}
