use std::fs;

use crate::sandbox::{MINI_ML, Sandbox};

#[test]
fn an_object_file_stands_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", fs::read(MINI_ML).unwrap());
    let flags = [&[][..], &["--proofs"], &["--disable", "all"]];
    let observe = |input| {
        let runs = flags.map(|flags| sandbox.json(&[&["run", input], flags].concat()).exits(0));
        let query = sandbox.json(&["query", "eval (plus @ two @ two) V", input]).exits(0);
        let listing = sandbox.run(&["disasm", input]).exits(0).stdout;
        (runs.map(|run| (run.events("query"), run.events("solution"))), query.values("V"), listing)
    };
    let from_source = observe("a.elf");
    sandbox.run(&["compile", "a.elf"]).exits(0);
    fs::remove_file(sandbox.path("a.elf")).unwrap();
    assert_eq!(observe("a.lfo"), from_source);
}

#[test]
fn compiling_runs_solve_and_leaves_queries_for_later() {
    let sandbox =
        Sandbox::with_plus("%define one = X %solve _ : plus z (s z) X.\n%query 2 * plus one z Y.");
    assert_eq!(sandbox.json(&["compile", "a.elf"]).exits(0).fields("summary", "output"), ["a.lfo"]);
    let run = sandbox.json(&["run", "a.lfo"]).exits(1);
    assert_eq!(run.fields("query", "kind"), ["query"]);
    assert_eq!(run.fields("error", "line"), [8]);
}

#[test]
fn the_bytes_are_deterministic() {
    let sandbox = Sandbox::new();
    for (input, output) in [(MINI_ML, "a.lfo"), (MINI_ML, "b.lfo"), ("a.lfo", "c.lfo")] {
        sandbox.run(&["compile", input, "-o", output]).exits(0);
        assert!(
            fs::read(sandbox.path(output)).unwrap() == fs::read(sandbox.path("a.lfo")).unwrap()
        );
    }
}

#[test]
fn a_failed_compilation_leaves_the_output_as_it_was() {
    let sandbox = Sandbox::with_plus("c : d.");
    sandbox.write("a.lfo", "before");
    sandbox.run(&["compile", "a.elf"]).exits(1);
    sandbox.run(&["compile", MINI_ML, "-o", "nowhere/a.lfo"]).exits(2);
    assert_eq!(fs::read_to_string(sandbox.path("a.lfo")).unwrap(), "before");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_write_that_a_signal_cuts_short_leaves_the_output_as_it_was() {
    let sandbox = Sandbox::new();
    sandbox.write("a.lfo", "before");
    let script = r#"ulimit -c 0; ulimit -f 1; exec "$0" compile "$1" -o a.lfo"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_lfvm"), MINI_ML]).current_dir(sandbox.path(""));
    assert_eq!(shell.output().unwrap().status.code(), None);
    assert_eq!(fs::read_to_string(sandbox.path("a.lfo")).unwrap(), "before");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[test]
fn a_definition_states_the_type_of_a_function_that_is_left_unknown() {
    let sandbox = Sandbox::with_plus(
        "p : nat -> type.  c : {F:((nat -> nat) -> nat) -> nat} p (F [g] g (g z)).
         %define d = X %solve _ : p X.",
    );
    sandbox.run(&["compile", "a.elf"]).exits(0);
    sandbox.run(&["query", "plus z d Y", "a.lfo", "--verify"]).exits(0);
}

#[test]
fn code_is_verified_without_the_matches_that_types_imply() {
    let sandbox = Sandbox::with_plus(
        "vec : nat -> type.  nil : vec z.  p : vec N -> type.  c : p nil <- plus z z z.",
    );
    sandbox.run(&["compile", "a.elf"]).exits(0);
    sandbox.run(&["query", "p nil", "a.lfo"]).exits(0);
}

#[test]
fn a_damaged_object_file_exits_with_2() {
    let sandbox = Sandbox::with_plus("");
    sandbox.run(&["compile", "a.elf"]).exits(0);
    let bytes = fs::read(sandbox.path("a.lfo")).unwrap();
    let changed = |index: usize| [&bytes[..index], &[!bytes[index]], &bytes[index + 1..]].concat();
    for (damaged, reason) in [
        (bytes[..bytes.len() / 2].to_vec(), "truncated"),
        (changed(bytes.len() / 2), "checksum"),
        (changed(8), "newer"),
        (b"nat : type.".to_vec(), "not an lfvm object file"),
    ] {
        sandbox.write("b.lfo", damaged);
        assert!(sandbox.run(&["run", "b.lfo"]).exits(2).stderr.contains(reason), "{reason}");
    }
}

#[test]
fn disasm_can_show_one_family() {
    let listing = Sandbox::new().run(&["disasm", MINI_ML, "--family", "eval"]).exits(0).stdout;
    assert!(listing.contains("ev_app") && !listing.contains("of_app"), "{listing}");
}
