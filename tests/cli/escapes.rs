//! Control and bidirectional characters come out as escapes.

use std::fs::File;

use crate::sandbox::{Outcome, Sandbox};

const NAME: &str = "a\u{202e}\u{9b}b";
const SHOWN: &str = r"a\u{202e}\u{9b}b";

fn sandbox() -> Sandbox {
    Sandbox::with_plus(&format!(
        "{NAME} : nat.  p : nat -> type.  {NAME}/p : p {NAME}.  %query 1 * p X.  %query 1 * p {NAME}."
    ))
}

#[track_caller]
fn assert_shows(outcome: &Outcome, shown: &str) {
    let output = format!("{}{}", outcome.stdout, outcome.stderr);
    assert!(!output.contains(['\u{202e}', '\u{9b}', '\x1b', '\r']), "{outcome:?}");
    assert!(output.contains(shown), "{outcome:?}");
}

#[test]
fn every_command_spells_out_a_name() {
    let sandbox = sandbox();
    for command in ["run", "trace", "profile", "disasm", "export --to lambda-prolog"] {
        let arguments: Vec<_> = command.split(' ').chain(["a.elf"]).collect();
        assert_shows(&sandbox.run(&arguments).exits(0), SHOWN);
    }
    for flag in ["--html", "--flamegraph", "--folded"] {
        let profile = sandbox.run(&["profile", "a.elf", "--weight", "tries", flag, "-"]);
        assert_shows(&profile.exits(0), SHOWN);
    }
    for (arguments, script) in
        [(&["repl", "a.elf"][..], ":clauses p"), (&["server"], "loadFile a.elf")]
    {
        sandbox.write("script", script);
        let script = File::open(sandbox.path("script")).unwrap();
        assert_shows(&Outcome::of(sandbox.command(arguments).stdin(script)).exits(0), SHOWN);
    }
}

#[test]
fn json_keeps_the_exact_name() {
    let sandbox = sandbox();
    for command in ["run", "trace", "profile"] {
        assert_shows(&sandbox.json(&[command, "a.elf"]).exits(0), r"a\u202e\u009bb");
    }
    assert_eq!(sandbox.json(&["run", "a.elf"]).values("X"), [NAME]);
}

#[test]
fn a_diagnostic_marks_the_escapes() {
    let sandbox = Sandbox::with_plus(&format!("{NAME} : nat.  c : {NAME}x. % \x1b[2J"));
    let check = sandbox.run(&["check", "a.elf"]).exits(1);
    assert_shows(&check, r"% \u{1b}[2J");
    let before = format!("{SHOWN} : nat.  c : ");
    let mark = format!("| {}{}", " ".repeat(before.len()), "^".repeat(SHOWN.len() + 1));
    assert!(check.stderr.lines().any(|line| line.ends_with(&mark)), "{}", check.stderr);
}

#[cfg(unix)]
#[test]
fn file_names_goals_and_flags_are_spelled_out_too() {
    let (sandbox, name, shown) = (Sandbox::with_plus(""), "x\x1b\r\n", r"x\u{1b}\u{d}\u{a}");
    assert_shows(&sandbox.run(&["check", name]).exits(2), shown);
    assert_shows(&sandbox.run(&["compile", "a.elf", "-o", name]).exits(0), shown);
    assert_shows(&sandbox.run(&["run", "a.elf", "--timeout", name]).exits(2), shown);
    assert_shows(&sandbox.run(&["query", NAME, "a.elf"]).exits(1), SHOWN);
    sandbox.write(name, "%query 1 * plus z z X.  c : d.");
    let trace = sandbox.run(&["trace", "a.elf", name]).exits(1);
    assert_shows(&trace, &format!("--> {shown}:1"));
}
