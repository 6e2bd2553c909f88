//! Separate compilation: a `.lfo`, and then sources.

use std::fs;

use crate::sandbox::Sandbox;

const LIBRARY: &str = "
    nat : type.  z : nat.  s : nat -> nat.
    plus : nat -> nat -> nat -> type.  %mode plus +M +N -P.
    - : plus z N N.  - : plus (s M) N (s P) <- plus M N P.
    %worlds () (plus _ _ _).  %total M (plus M _ _).
    %query 1 * plus z z X.";

const DOUBLE: &str = "
    double : nat -> nat -> type.  %mode double +N -M.  - : double N M <- plus N N M.
    %worlds () (double _ _).  %total {} (double _ _).
    %query 1 * double (s z) X.";

/// Has `lib.lfo`, without its source, and `more.elf`.
fn compiled(flags: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib.elf", LIBRARY);
    sandbox.write("more.elf", DOUBLE);
    sandbox.run(&[&["compile", "lib.elf"], flags].concat()).exits(0);
    fs::remove_file(sandbox.path("lib.elf")).unwrap();
    sandbox
}

#[test]
fn sources_follow_a_library() {
    let sandbox = compiled(&[]);
    sandbox.write("all.cfg", "lib.lfo\nmore.elf\n");
    for inputs in [&["lib.lfo", "more.elf"][..], &["all.cfg"]] {
        let json = |command: &[&str]| sandbox.json(&[command, inputs].concat()).exits(0);
        assert_eq!(json(&["check"]).fields("summary", "theorems")[0]["checked"], 2);
        assert_eq!(json(&["run"]).values("X"), ["z", "s (s z)"]);
        assert_eq!(json(&["query", "double z X"]).values("X"), ["z"]);
    }
}

#[test]
fn a_library_and_sources_compile_to_the_bytes_of_all_the_sources() {
    let sandbox = compiled(&[]);
    let library = fs::read(sandbox.path("lib.lfo")).unwrap();
    sandbox.run(&["compile", "lib.lfo", "more.elf"]).exits(0);
    assert!(fs::read(sandbox.path("lib.lfo")).unwrap() == library);
    sandbox.write("lib.elf", LIBRARY);
    sandbox.run(&["compile", "lib.elf", "more.elf", "-o", "all.lfo"]).exits(0);
    assert!(
        fs::read(sandbox.path("more.lfo")).unwrap() == fs::read(sandbox.path("all.lfo")).unwrap()
    );
}

#[test]
fn a_library_grows_in_place_only_if_it_is_named_as_the_output() {
    let sandbox = compiled(&[]);
    sandbox.write("lib.elf", DOUBLE);
    sandbox.write("lib.cfg", "lib.lfo\nmore.elf\n");
    for command in [&["compile", "lib.lfo", "lib.elf"][..], &["compile", "lib.cfg"]] {
        assert!(sandbox.run(command).exits(2).stderr.contains("`lib.lfo` is also an input"));
    }
    sandbox.run(&["compile", "lib.lfo", "more.elf", "-o", "lib.lfo"]).exits(0);
    sandbox.run(&["query", "double z z", "lib.lfo"]).exits(0);
}

#[test]
fn there_is_one_library_and_it_comes_first() {
    let sandbox = compiled(&[]);
    sandbox.write("late.cfg", "more.elf\nlib.lfo\n");
    for (inputs, reason) in [
        (["more.elf", "lib.lfo"], "`lib.lfo` is a .lfo file, so it must come first"),
        (["lib.lfo", "lib.lfo"], "only one .lfo file"),
        (["late.cfg", "more.elf"], "late.cfg:2:1"),
    ] {
        let stderr = sandbox.run(&[&["check"], &inputs[..]].concat()).exits(2).stderr;
        assert!(stderr.contains(reason), "{stderr}");
    }
}

#[test]
fn an_unchecked_library_has_no_claims_to_rely_on() {
    let sandbox = compiled(&["--skip-meta"]);
    let stderr = sandbox.run(&["check", "lib.lfo", "more.elf"]).exits(1).stderr;
    assert!(stderr.contains("`lib.lfo` lacks the claims about `plus`"), "{stderr}");
    assert!(stderr.contains("--skip-meta") && !stderr.contains("has no"), "{stderr}");
    sandbox.run(&["check", "--skip-meta", "lib.lfo", "more.elf"]).exits(0);
}

#[test]
fn unchecked_source_leaves_no_theorem_of_a_library_checked() {
    let sandbox = compiled(&[]);
    sandbox.write("break.elf", "infinity : nat.");
    sandbox.run(&["check", "lib.lfo", "break.elf"]).exits(1);
    sandbox.run(&["compile", "--skip-meta", "lib.lfo", "break.elf"]).exits(0);
    let theorems = sandbox.json(&["check", "break.lfo"]).exits(0).fields("summary", "theorems");
    assert!(theorems[0]["checked"] == 0 && theorems[0]["skipped"] == 1);
    assert!(sandbox.run(&["check", "break.lfo", "more.elf"]).exits(1).stderr.contains("lacks"));
}

#[test]
fn a_goal_sees_the_names_of_the_whole_library() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.elf",
        "t : type.  c : t.  p : t -> type.  - : p c.  c : type = t -> t.  c : t -> t.
         d : t.  %block d : block {x:t}.  unreached : type.",
    );
    sandbox.run(&["compile", "a.elf"]).exits(0);
    for goal in ["p X", "p %c%2", "p d", "p %d%", "p unreachd", "p (c X)"] {
        let [source, object] = ["a.elf", "a.lfo"].map(|it| sandbox.run(&["query", goal, it]));
        assert_eq!((object.stdout, object.stderr), (source.stdout, source.stderr), "{goal}");
    }
}
