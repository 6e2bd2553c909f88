//! Every command that writes a file keeps the same rules.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::sandbox::{Outcome, PLUS, Sandbox};

const WRITERS: [&str; 5] = [
    "compile -o",
    "export --to lambda-prolog -o",
    "profile --html",
    "profile --flamegraph",
    "profile --folded",
];

fn sandbox() -> Sandbox {
    Sandbox::with_plus("%query 1 * plus (s z) z X.")
}

fn write(sandbox: &Sandbox, writer: &str, rest: &str) -> Outcome {
    Outcome::of(&mut sandbox.shell(&format!("exec \"$0\" {writer} {rest}")))
}

#[test]
fn no_source_is_replaced_under_any_name() {
    let sandbox = sandbox();
    let input = sandbox.read("a.elf");
    let sources = [("b.elf", "broken"), ("all.cfg", "a.elf"), ("notes.txt", PLUS)];
    sources.iter().for_each(|(name, text)| sandbox.write(name, text));
    fs::hard_link(sandbox.path("a.elf"), sandbox.path("hard.html")).unwrap();
    symlink("b.elf", sandbox.path("soft.lfo")).unwrap();
    for writer in WRITERS {
        for output in ["b.elf", "all.cfg", "notes.txt", "soft.lfo"] {
            let refused = write(&sandbox, writer, &format!("{output} a.elf")).exits(2);
            assert!(refused.stderr.contains("is a source file"), "{refused:?}");
        }
        for rest in ["hard.html a.elf", "- a.elf >>a.elf", "/dev/stdin - <a.elf"] {
            assert!(write(&sandbox, writer, rest).exits(2).stderr.contains("is also an input"));
        }
    }
    assert_eq!(sandbox.read("a.elf"), input);
    sources.iter().for_each(|(name, text)| assert_eq!(sandbox.read(name), text.as_bytes()));
}

#[test]
fn an_output_is_replaced_through_its_link_and_keeps_its_mode() {
    for writer in WRITERS {
        let sandbox = sandbox();
        symlink("target", sandbox.path("link")).unwrap();
        write(&sandbox, writer, "link a.elf").exits(0);
        fs::set_permissions(sandbox.path("target"), Permissions::from_mode(0o600)).unwrap();
        write(&sandbox, writer, "link a.elf").exits(0);
        assert!(sandbox.path("link").is_symlink());
        assert_eq!(fs::metadata(sandbox.path("target")).unwrap().permissions().mode(), 0o100600);
    }
}

#[test]
fn a_read_only_file_is_kept() {
    let sandbox = sandbox();
    sandbox.write("kept", "old");
    fs::set_permissions(sandbox.path("kept"), Permissions::from_mode(0o444)).unwrap();
    for writer in WRITERS {
        assert!(write(&sandbox, writer, "kept a.elf").exits(2).stderr.contains("read-only"));
        assert_eq!(sandbox.read("kept"), b"old");
    }
}

#[test]
fn a_failed_write_keeps_the_old_file_and_leaves_no_other() {
    let sandbox = sandbox();
    sandbox.write("kept", "old");
    for writer in &WRITERS[..4] {
        let script = format!("trap '' XFSZ; ulimit -f 0; exec \"$0\" {writer} kept a.elf");
        assert!(Outcome::of(&mut sandbox.shell(&script)).exits(2).stderr.contains("cannot write"));
        assert_eq!(sandbox.read("kept"), b"old");
        assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
    }
}

#[test]
fn several_files_are_written_together_or_not_at_all() {
    let sandbox = sandbox();
    sandbox.write("m.sig", "old");
    sandbox.write("m.mod", "old");
    fs::set_permissions(sandbox.path("m.mod"), Permissions::from_mode(0o444)).unwrap();
    write(&sandbox, "export --to lambda-prolog --dialect teyjus -o", "m a.elf").exits(2);
    assert_eq!(sandbox.read("m.sig"), b"old");
    let twice = write(&sandbox, "profile --html p --folded", "./p a.elf").exits(2);
    assert!(twice.stderr.contains("two outputs") && !sandbox.path("p").exists());
}

#[test]
fn a_descriptor_gets_the_output_and_nothing_else() {
    let sandbox = sandbox();
    for writer in ["compile -o", "export --to lambda-prolog -o", "profile --weight heap --folded"] {
        write(&sandbox, writer, "plain a.elf").exits(0);
        for rest in ["- >>log", "/dev/stdout >>log", "/dev/fd/1 >>log", "/dev/fd/3 3>>log"] {
            sandbox.write("log", "kept\n");
            write(&sandbox, writer, &format!("{rest} a.elf")).exits(0);
            assert!(sandbox.read("log") == [b"kept\n", &*sandbox.read("plain")].concat(), "{rest}");
        }
        write(&sandbox, writer, "/dev/null a.elf").exits(0);
        sandbox.write("other.elf", "a : type.");
        write(&sandbox, writer, "/dev/fd/3 3>>other.elf a.elf").exits(2);
        assert_eq!(sandbox.read("other.elf"), b"a : type.");
    }
}

#[test]
fn only_a_compilation_may_replace_the_object_that_it_reads() {
    let sandbox = sandbox();
    sandbox.run(&["compile", "a.elf"]).exits(0);
    sandbox.run(&["compile", "a.lfo"]).exits(0);
    sandbox.run(&["profile", "a.lfo", "--html", "a.lfo"]).exits(2);
    sandbox.run(&["run", "a.lfo"]).exits(0);
}
