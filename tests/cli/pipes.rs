//! Standard input and output as the ends of pipes.

use std::fs::File;
use std::io;

use crate::sandbox::{Outcome, Sandbox};

/// Runs with a standard output that nobody reads.
fn unread(sandbox: &Sandbox, arguments: &str) -> Outcome {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    Outcome::of(sandbox.command(&arguments.split(' ').collect::<Vec<_>>()).stdout(writer))
}

#[test]
fn a_closed_pipe_never_makes_a_rejected_input_a_success() {
    // Another test's child may hold the pipe open for a moment, so more is printed than it takes.
    let sandbox = Sandbox::with_plus("%query * 500 plus X Y Z.  wrong : plus nat.");
    for (arguments, code) in [
        ("run a.elf", 141),
        ("run --json a.elf", 141),
        ("trace a.elf", 141),
        ("check --json a.elf", 1),
        ("profile a.elf", 1),
        ("profile --html - a.elf", 1),
        ("compile -o - a.elf", 1),
        ("repl a.elf", 1),
    ] {
        assert_eq!(unread(&sandbox, arguments).code, code, "{arguments}");
    }
}

#[test]
fn a_closed_pipe_does_not_change_a_verdict_that_is_known() {
    let sandbox = Sandbox::with_plus("%query 1 * plus z z X.");
    for command in ["check", "disasm", "profile", "compile", "export --to lambda-prolog"] {
        assert_eq!(unread(&sandbox, &format!("{command} a.elf")).exits(0).stderr, "");
    }
    unread(&sandbox, "--help").exits(0);
}

#[test]
fn an_object_file_goes_through_standard_output_and_is_known_by_its_content() {
    let sandbox = Sandbox::with_plus("%query 1 * plus z z X.");
    let mut compile = sandbox.command(&["compile", "a.elf", "-o", "-"]);
    let piped = Outcome::of(compile.stdout(File::create(sandbox.path("a.bin")).unwrap())).exits(0);
    assert_eq!(piped.stderr, "ok: 6 constants, 1 query\n");
    sandbox.run(&["compile", "a.elf"]).exits(0);
    assert!(sandbox.read("a.bin") == sandbox.read("a.lfo") && !sandbox.path("-").exists());

    assert_eq!(sandbox.json(&["run", "a.bin"]).exits(0).values("X"), ["z"]);
    let mut run = sandbox.command(&["run", "--json", "-"]);
    let run = Outcome::of(run.stdin(File::open(sandbox.path("a.bin")).unwrap()));
    assert_eq!(run.exits(0).values("X"), ["z"]);
    sandbox.run(&["repl", "a.bin", "a.elf"]).exits(0);

    sandbox.write("all.cfg", "a.elf\na.bin");
    for inputs in [&["check", "all.cfg"][..], &["check", "a.elf", "a.bin"]] {
        assert!(sandbox.run(inputs).exits(2).stderr.contains("is a .lfo file"));
    }
    let both = sandbox.json(&["compile", "a.elf", "-o", "-"]).exits(2);
    assert_eq!(both.fields("error", "message"), ["only one format can go to standard output"]);
}
