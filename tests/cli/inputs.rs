use std::fs::File;

use crate::sandbox::{Outcome, PLUS, Sandbox};

#[test]
fn files_and_standard_input_load_in_order() {
    let sandbox = Sandbox::with_plus("");
    sandbox.write("b.quy", "%query 1 * plus z (s z) X.");
    let mut command = sandbox.command(&["run", "--json", "a.elf", "-", "b.quy"]);
    let run = Outcome::of(command.stdin(File::open(sandbox.path("b.quy")).unwrap())).exits(0);
    assert_eq!(run.fields("query", "file"), ["<stdin>", "b.quy"]);
}

#[test]
fn configurations_nest_and_load_each_file_once() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/plus.elf", PLUS);
    sandbox.write("lib/sources.cfg", "plus.elf\n../q.quy\n");
    sandbox.write("q.quy", "%query 1 * plus z z X.");
    sandbox.write(
        "all.cfg",
        "% everything\n\n  lib/sources.cfg\r\nq.quy\n./lib/plus.elf\nlib/sources.cfg",
    );
    let check = sandbox.run(&["check", "all.cfg"]).exits(0);
    assert_eq!(check.stdout, "ok: 6 constants, 1 query\n");
}

#[test]
fn a_bad_configuration_is_blamed_at_its_line() {
    let sandbox = Sandbox::with_plus("");
    sandbox.write("missing.cfg", "a.elf\n  b.elf\n");
    let check = sandbox.json(&["check", "missing.cfg"]).exits(2);
    assert_eq!(check.fields("error", "file"), ["missing.cfg"]);
    assert_eq!(check.fields("error", "line"), [2]);
}

#[test]
fn a_configuration_may_have_cycles_and_remarks() {
    let sandbox = Sandbox::with_plus("");
    sandbox.write("my one.elf", "one : nat.");
    sandbox.write("one.cfg", "two.cfg\nmy one.elf\n");
    sandbox.write("two.cfg", "a.elf comes first\none.cfg\n");
    assert!(sandbox.run(&["check", "one.cfg"]).exits(0).stdout.starts_with("ok: 7 constants"));
}

#[test]
fn an_unreadable_input_exits_with_2() {
    for input in ["none.elf", "none.cfg", "none.lfo", "."] {
        let check = Sandbox::new().run(&["check", input]).exits(2);
        assert!(check.stderr.contains(&format!("cannot read `{input}`")), "{check:?}");
    }
}

#[test]
fn empty_and_latin_1_files_load() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.elf", "");
    sandbox.write("old.elf", b"% Sch\xfcrmann\n\xe4 : type. \xf6 : \xe4.");
    assert_eq!(
        sandbox.run(&["check", "empty.elf", "old.elf"]).exits(0).stdout,
        "ok: 2 constants, 0 queries\n"
    );
}

#[test]
fn a_very_deep_term_goes_from_source_to_answer() {
    const DEPTH: usize = 100_000;
    let numeral = format!("{}s z{}", "s (".repeat(DEPTH), ")".repeat(DEPTH));
    let sandbox = Sandbox::with_plus(&format!("%query 1 * plus ({numeral}) z X."));
    assert!(sandbox.json(&["run", "a.elf"]).exits(0).values("X") == [numeral]);
}

#[test]
fn no_output_replaces_a_source_that_a_configuration_names() {
    let sandbox = Sandbox::with_plus("%query 1 * plus z z N.");
    sandbox.write("sources.cfg", "a.elf");
    let source = std::fs::read(sandbox.path("a.elf")).unwrap();
    for command in ["compile -o", "export --to lambda-prolog -o", "profile --html"] {
        let arguments: Vec<_> = command.split(' ').chain(["a.elf", "sources.cfg"]).collect();
        assert!(sandbox.run(&arguments).exits(2).stderr.contains("is also an input"));
        assert_eq!(std::fs::read(sandbox.path("a.elf")).unwrap(), source);
    }
}
