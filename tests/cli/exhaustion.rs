//! Running out of memory is exit code 3, wherever it happens.

use crate::sandbox::{Outcome, Sandbox};

/// Every goal waits for the next.
const ENDLESS: &str = "q : nat -> type.  - : q X <- q (s X) <- q X.  %query 1 1 q z.";

fn limited(sandbox: &Sandbox, limit: &str, arguments: &str) -> Outcome {
    Outcome::of(&mut sandbox.shell(&format!("ulimit {limit} && exec \"$0\" {arguments}")))
}

#[test]
fn the_records_of_a_profile_or_a_trace_count() {
    let sandbox = Sandbox::with_plus(ENDLESS);
    let steps = |arguments: &[&str]| {
        let outcome =
            sandbox.json(&[arguments, &["a.elf", "--max-memory", "128K"]].concat()).exits(3);
        let profiled = outcome.fields("profile", "totals").pop().map(|it| it["inferences"].clone());
        profiled.or(outcome.fields("done", "steps").pop()).unwrap().as_u64().unwrap()
    };
    // The machine's own record of a watched goal takes about 100 bytes, and the profiler's 80 more.
    assert!(steps(&["profile"]) < (128 << 10) / 150);
    // A trace adds the text of each goal that it shows.
    let hidden = steps(&["trace", "--depth", "1"]);
    assert!(hidden < (128 << 10) / 110);
    assert!(steps(&["trace", "--size", "1"]) < hidden);
}

#[test]
fn the_default_limit_stops_a_profile_before_the_system_does() {
    let sandbox = Sandbox::with_plus(ENDLESS);
    for limit in ["-v 200000", "-d 100000"] {
        let profile = limited(&sandbox, limit, "profile --json a.elf").exits(3);
        assert_eq!(profile.events("profile").len(), 1, "{limit}");
    }
}

#[test]
fn a_limit_above_what_the_system_allows_keeps_the_answers_so_far() {
    let sandbox = Sandbox::with_plus(&format!("%query 1 * plus z z X.  {ENDLESS}"));
    let run = limited(&sandbox, "-d 30000", "run --json --max-memory 8G a.elf").exits(3);
    assert_eq!(run.values("X"), ["z"]);
    assert!(run.fields("error", "message")[0].as_str().unwrap().starts_with("out of memory"));
}

#[test]
fn a_term_too_deep_for_the_memory_is_no_crash() {
    const DEPTH: usize = 1_000_000;
    let sandbox =
        Sandbox::with_plus(&format!("n = {}z{}.", "s (".repeat(DEPTH), ")".repeat(DEPTH)));
    // Which request is refused, one for the heap or one for a stack, depends on the size.
    for kibibytes in (40_000..100_000).step_by(7_000) {
        for resource in ["-v", "-d"] {
            let check =
                limited(&sandbox, &format!("{resource} {kibibytes}"), "check a.elf").exits(3);
            assert!(check.stderr.starts_with("error: out of memory"), "{check:?}");
        }
    }
}
