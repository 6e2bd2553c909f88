//! The prompt, driven through a pipe.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use crate::sandbox::{MINI_ML, Outcome, PLUS, Sandbox};

fn script(sandbox: &Sandbox, arguments: &[&str], text: impl AsRef<[u8]>) -> Outcome {
    sandbox.write("script", text);
    let script = File::open(sandbox.path("script")).unwrap();
    Outcome::of(sandbox.command(&["repl"]).args(arguments).stdin(script))
}

fn with_plus(text: &str) -> Outcome {
    script(&Sandbox::with_plus(""), &["a.elf"], text).exits(0)
}

/// A session that is told one thing at a time.
struct Dialogue {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Dialogue {
    fn start(sandbox: &Sandbox) -> Self {
        let mut command = sandbox.command(&["repl", "a.elf"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        Self { replies: BufReader::new(child.stdout.take().unwrap()), child }
    }

    #[track_caller]
    fn expect(&mut self, entry: &str, reply: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{entry}").unwrap();
        let mut heard = String::new();
        for _ in reply.lines() {
            self.replies.read_line(&mut heard).unwrap();
        }
        assert_eq!(heard.trim_end(), reply);
    }

    /// Returns standard error.
    fn finish(self) -> String {
        let output = self.child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(0));
        String::from_utf8(output.stderr).unwrap()
    }
}

#[test]
fn a_semicolon_gives_the_next_answer_and_anything_else_stops() {
    let expected = "\
?- plus X z (s z).
Solution 1:
  X = s z
No more solutions.
?- plus X z X.
Solution 1:
  X = z
Solution 2:
  X = s z
?- plus z z (s z).
No solution found.
";
    let outcome = with_plus("plus X z (s z).\n;\nplus X z X.\n ; \nplus z z (s z).\n");
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), (expected, ""));
}

#[test]
fn a_star_gives_all_the_rest() {
    let stdout = with_plus("plus X Y (s (s z)).\n*\n").stdout;
    assert_eq!(stdout.matches("Solution").count(), 3);
    assert!(stdout.ends_with("No more solutions.\n"));
}

#[test]
fn a_goal_runs_over_lines_to_its_dot_or_to_the_end_of_the_input() {
    let stdout =
        with_plus("% Hello.\n\nD : plus z % not yet.\n%{ nor.\n}% z\n z.\nplus z z X").stdout;
    let expected =
        "?- D : plus z z z.\nSolution 1:\n  D = plus_z\n?- plus z z X.\nSolution 1:\n  X = z\n";
    assert_eq!(stdout, expected);
}

#[test]
fn no_error_ends_the_session() {
    let sandbox = Sandbox::with_plus("loop : type. again : loop <- loop.");
    let faults =
        b"plus z.\n(.\n\xff.\n:frob\n:\n;\n:type q\n:clauses z\n:add a : b.\n:load -\nloop.\n";
    let text = [faults, &b":type z\n:quit\n:type s\n"[..]].concat();
    let outcome = script(&sandbox, &["a.elf", "--max-steps", "100"], text).exits(0);
    assert_eq!(outcome.stderr.lines().filter(|line| line.starts_with("error")).count(), 11);
    assert!(outcome.stdout.ends_with("z : nat.  % a.elf:2\n"), "{outcome:#?}");
    assert!(!outcome.stderr.contains('\x1b'));
}

#[test]
fn a_program_can_be_typed_in_from_nothing() {
    let text = ":add t : type. a : t.\n:add p : t -> type.\n:add\n c : p X.\n%solve d : p a.\n:clauses p\n";
    let stdout = script(&Sandbox::new(), &[], text).exits(0).stdout;
    assert!(stdout.contains("d : p a = c.  % <added 4>:1\n"), "{stdout}");
    assert_eq!(stdout.matches("c : p X.  % <added 3>:1\n").count(), 2);
}

#[test]
fn an_object_file_can_be_looked_into_added_to_and_reloaded() {
    let sandbox = Sandbox::with_plus("");
    sandbox.run(&["compile", "a.elf"]).exits(0);
    fs::remove_file(sandbox.path("a.elf")).unwrap();
    sandbox.write("more b.elf", "two : nat = s (s z).");
    let text = ":t plus_z\nplus z z (s z).\n:add odd : plus z z (s z).\nD : plus z z (s z).\n\
                plus z z (s z).\n:load more\\ b.elf\n:reload\nplus z z (s z).\n:t two\n";
    let Outcome { stdout, stderr, .. } = script(&sandbox, &["a.lfo"], text).exits(0);
    assert_eq!(stderr, "");
    assert!(stdout.starts_with("plus_z : plus z N N.  % a.elf:5\n"), "{stdout}");
    assert!(stdout.contains("D = odd") && stdout.contains("added at the prompt are gone"));
    assert_eq!(stdout.matches("No solution found.").count(), 2);
    assert!(stdout.ends_with("% more b.elf:1\n"), "{stdout}");
}

#[test]
fn a_load_that_fails_changes_nothing() {
    let sandbox = Sandbox::with_plus("");
    let mut dialogue = Dialogue::start(&sandbox);
    dialogue.expect(":add one = s z.", "one : nat = s z.  % <added 1>:1");
    sandbox.write("b.elf", "z : type. wrong : z z.");
    dialogue.expect(":load b.elf", "The program is unchanged.");
    dialogue.expect(":type z", "z : nat.  % a.elf:2");
    sandbox.write("a.elf", "nat : typo.");
    dialogue.expect(":reload", "The program is unchanged.");
    dialogue.expect(":type one", "one : nat = s z.  % <added 1>:1");
    sandbox.write("a.elf", format!("\n{PLUS}"));
    let loaded = "The declarations added at the prompt are gone.\nok: 6 constants, 0 queries";
    dialogue.expect(":load ./a.elf", loaded);
    dialogue.expect(":type z", "z : nat.  % a.elf:3");
    assert!(dialogue.finish().contains("typo"));
}

#[test]
fn an_entry_is_added_whole_or_not_at_all() {
    let entry = ":add o : nat -> type. %mode o +X. %worlds () (o _). %total {} (o _). late : type.";
    let outcome = with_plus(&format!("{entry}\n:type late\n:add o : type. c : o.\n"));
    let added = "o : type.  % <added 1>:1\nc : o.  % <added 1>:1\n";
    assert_eq!(outcome.stdout, format!("The program is unchanged.\n{added}"));
    assert!(outcome.stderr.contains("undeclared identifier `late`"), "{outcome:#?}");
}

#[cfg(unix)]
#[test]
fn an_interrupt_stops_the_search_and_not_the_session() {
    let sandbox = Sandbox::with_plus("loop : type. again : loop <- loop.");
    let mut dialogue = Dialogue::start(&sandbox);
    for _ in 0..2 {
        dialogue.expect("loop.", "?- loop.");
        let signal = format!("kill -INT {}", dialogue.child.id());
        assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
        dialogue.expect("plus z z z.", "?- plus z z z.\nSolution 1.");
    }
    assert_eq!(dialogue.finish().matches("the search was interrupted").count(), 2);
}

#[test]
fn a_goal_is_traced_as_the_trace_command_traces_it() {
    let sandbox = Sandbox::with_plus("");
    let expected = sandbox.run(&["trace", "a.elf", "--goal", "plus (s z) z X"]).exits(0).stdout;
    assert_eq!(script(&sandbox, &["a.elf"], ":trace plus (s z)\nz X.\n").stdout, expected);
}

#[test]
fn why_names_the_subgoal_that_failed() {
    let stderr = with_plus(":why plus z z z.\n:why plus (s z) z (s (s z)).\n").stderr;
    assert_eq!(stderr.matches("no solution\n").count(), 1, "{stderr}");
    assert!(stderr.contains("plus z z (s z)") && stderr.contains("a.elf:6"), "{stderr}");
}

#[test]
fn a_search_that_hits_a_limit_still_gives_its_profile() {
    let arguments = ["a.elf", "--max-steps", "100"];
    let sandbox = Sandbox::with_plus("loop : type. again : loop <- loop.");
    let Outcome { stdout, stderr, .. } = script(&sandbox, &arguments, ":profile loop.").exits(0);
    assert!(stdout.contains("again") && stdout.contains("a.elf:7"), "{stdout}");
    assert!(!stdout.contains("No solution"), "{stdout}");
    assert!(stderr.contains("the step limit was reached"), "{stderr}");
}

#[test]
fn a_script_does_not_start_without_its_program() {
    let sandbox = Sandbox::with_plus("wrong : z.");
    assert_eq!(script(&sandbox, &["a.elf"], ":type z").exits(1).stdout, "");
    assert!(script(&sandbox, &["-"], PLUS).exits(2).stderr.contains("standard input"));
}

#[test]
fn a_binder_keeps_a_name_that_the_program_never_uses() {
    let goal = "eval (lam [novel] lam [fresh] novel) V.";
    let stdout = script(&Sandbox::new(), &[MINI_ML], goal).exits(0).stdout;
    assert!(
        stdout.starts_with("?- eval (lam ([novel:exp] lam ([fresh:exp] novel))) V."),
        "{stdout}"
    );
}
