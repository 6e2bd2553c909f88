//! `lfvm server`. Where Twelf has the same output, the expected text is Twelf's.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use crate::sandbox::{Outcome, Sandbox};

const OK: &str = "%% OK %%\n";
const ABORT: &str = "%% ABORT %%\n";

/// The reply to each command, with its prompt.
fn replies(sandbox: &Sandbox, script: &str) -> Vec<String> {
    sandbox.write("script", script);
    let script = File::open(sandbox.path("script")).unwrap();
    let outcome = Outcome::of(sandbox.command(&["server"]).stdin(script)).exits(0);
    assert_eq!(outcome.stderr, "");
    let mut replies = vec![String::new()];
    for line in outcome.stdout.split_inclusive('\n') {
        replies.last_mut().unwrap().push_str(line);
        if line == OK || line == ABORT {
            replies.push(String::new());
        }
    }
    assert!(replies.remove(0).starts_with("Twelf server protocol, spoken by lfvm "));
    replies.pop_if(|last| last.is_empty());
    replies
}

/// The same, once `a.elf` is loaded.
fn replies_after_loading(sandbox: &Sandbox, script: &str) -> Vec<String> {
    let mut replies = replies(sandbox, &format!("loadFile a.elf\n{script}"));
    assert!(replies.remove(0).ends_with(OK));
    replies
}

fn ok(text: &str) -> String {
    format!("{text}{OK}")
}

#[test]
fn loading_echoes_declarations_and_answers() {
    let sandbox = Sandbox::with_plus(
        "%name nat N. %prefix 5 s. %abbrev one = s z.
         %query 2 2 D : plus X Y one.
         %query 0 0 plus z z z.
         %define w = W %solve d : plus z one W.",
    );
    let expected = "\
[Opening file a.elf]
nat : type.
z : nat.
s : nat -> nat.
plus : nat -> nat -> nat -> type.
plus_z : {N:nat} plus z N N.
plus_s : {M:nat} {N:nat} {P:nat} plus M N P -> plus (s M) N (s P).
%prefix 5 s.
one : nat = s z.
%query 2 2

plus X Y (s z).
---------- Solution 1 ----------
Y = s z;
X = z.
D = plus_z.
---------- Solution 2 ----------
Y = z;
X = s z.
D = plus_s plus_z.
____________________________________________

%query 0 0

plus z z z.
Skipping query (bound = 0)
____________________________________________

%solve \nplus z (s z) W.
 OK
w : nat = s z.
d : plus z (s z) (s z) = plus_z.
[Closing file a.elf]
";
    assert_eq!(replies(&sandbox, "loadFile a.elf\nquit\nversion\n"), [ok(expected)]);
}

#[test]
fn loading_stops_at_the_first_error() {
    let sandbox = Sandbox::with_plus("one : natural.\ntwo : nat.");
    let replies = replies(&sandbox, "set chatter 0\nloadFile a.elf\ndecl z\ndecl two\n");
    assert!(replies[1].starts_with("a.elf:7.7-7.14 Error: \n") && replies[1].ends_with(ABORT));
    assert_eq!(replies[2..], [ok("z : nat.\n"), format!("two has not been declared\n{ABORT}")]);
}

#[test]
fn queries_are_counted_at_any_chatter() {
    let sandbox = Sandbox::with_plus("%query 2 * plus z z z.");
    let replies = replies(&sandbox, "set chatter 1\nloadFile a.elf\n");
    assert!(replies[1].starts_with("[Loading file a.elf ...]\na.elf:7.1-7.23 Error: \n"));
}

#[test]
fn a_declaration_is_read_as_emacs_sends_it() {
    let script = "readDecl\np : plus z\n  X X % a.\n -> type.%.\nreadDecl\nq :\n r.%.\n\
                  readDecl\nq : nat%.\nreadDecl\n%{ open%.\n\nreset\ndecl p\n";
    let replies = replies_after_loading(&Sandbox::with_plus(""), script);
    assert_eq!(replies[0], ok("p : {X:nat} plus z X X -> type.\n"));
    assert!(replies[1].starts_with("stdIn:2.2-2.3 Error: \n"));
    let aborts: Vec<_> = replies.iter().map(|reply| reply.ends_with(ABORT)).collect();
    assert_eq!(aborts, [false, true, true, true, false, true]);
}

#[test]
fn top_asks_before_each_further_answer() {
    let script = "top\nplus X Y\n (s z).\ny\n;\nnope.\nD : plus z z z.\nn\n%.\n";
    let reply = replies_after_loading(&Sandbox::with_plus(""), script).remove(0);
    let start = "?- Solving...\nY = s z;\nX = z.\nMore? Y = z;\nX = s z.\n\
                 More? No more solutions\n?- stdIn:1.1-1.5 Error: \n";
    let end = ok("?- Solving...\nEmpty Substitution.\nD = plus_z.\nMore? ?- \n");
    assert!(reply.starts_with(start) && reply.ends_with(&end), "{reply}");
}

#[test]
fn the_signature_prints_in_two_forms() {
    let sandbox = Sandbox::with_plus("p : nat -> type. c : {x} p z -> {y} p y -> p X -> p x.");
    let replies = replies_after_loading(&sandbox, "Print.sgn\nPrint.prog\n");
    assert!(replies[0].ends_with(&ok("c : {x:nat} p z -> ({y:nat} p y -> p X -> p x).\n")));
    assert!(replies[1].ends_with(&ok("c : {x:nat} ({y:nat} p x <- p X <- p y) <- p z.\n")));
}

#[test]
fn print_parameters_apply() {
    let sandbox = Sandbox::with_plus("d : plus (s z) z (s z) = plus_s plus_z.");
    for (setting, expected) in [
        ("implicit true", "d : plus (s z) z (s z) = plus_s z z z (plus_z z).\n"),
        ("depth 2", "d : plus (s %%) z (s %%) = plus_s plus_z.\n"),
        ("length 1", "d : plus (s z) ... = plus_s plus_z.\n"),
    ] {
        let replies = replies_after_loading(&sandbox, &format!("set Print.{setting}\ndecl d\n"));
        assert_eq!(replies[1], ok(expected));
    }
}

#[test]
fn unsafe_directives_need_the_parameter() {
    let trust = "readDecl\n%trustme one : nat.\n";
    let script = format!("{trust}set unsafe true\nget unsafe\n{trust}");
    let replies = replies_after_loading(&Sandbox::with_plus(""), &script);
    assert!(replies[0].ends_with(ABORT) && replies[3].ends_with(OK), "{replies:?}");
    assert_eq!(replies[2], ok("true\n"));
}

#[test]
fn a_bad_command_is_refused() {
    for (command, message) in [
        ("foo", "Unrecognized command `foo'"),
        ("set foo 1", "Unknown parameter `foo'"),
        ("set chatter x", "`x' is not a natural number"),
        ("set unsafe", "Missing boolean"),
        ("reset x", "Extraneous arguments"),
        ("loadFile", "Missing filename"),
    ] {
        let expected = format!("Server error: {message}\n{ABORT}");
        assert_eq!(replies(&Sandbox::new(), command), [expected]);
    }
}

#[test]
fn an_object_loads_into_an_empty_signature() {
    let sandbox = Sandbox::with_plus("");
    sandbox.run(&["compile", "a.elf"]).exits(0);
    let script = "loadFile a.lfo\nloadFile a.lfo\nreadDecl\n%query 1 * plus z z z.\n";
    let replies = replies(&sandbox, script);
    assert!(replies[1].ends_with(ABORT));
    assert!(replies[2].contains("Empty Substitution.") && replies[2].ends_with(OK));
}

/// Runs `talk` with a function that sends text, and returns the reply up to a line that it names.
fn converse(sandbox: &Sandbox, talk: impl FnOnce(u32, &mut dyn FnMut(&str, &str) -> String)) {
    let mut command = sandbox.command(&["server", "--timeout", "60"]);
    let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = server.stdin.take().unwrap();
    let mut output = BufReader::new(server.stdout.take().unwrap());
    let mut ask = move |text: &str, last: &str| {
        input.write_all(text.as_bytes()).unwrap();
        let mut reply = String::new();
        while !reply.ends_with(last) {
            assert!(output.read_line(&mut reply).unwrap() > 0, "{reply}");
            assert!(last == ABORT || !reply.ends_with(ABORT), "{reply}");
        }
        reply
    };
    ask("", OK);
    talk(server.id(), &mut ask);
    drop(ask);
    assert!(server.wait().unwrap().success());
}

#[test]
fn appending_starts_at_the_first_changed_file() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/sources.cfg", "a.elf\nb.elf\n");
    sandbox.write("lib/a.elf", "a : type.");
    sandbox.write("lib/b.elf", "b : a.");
    converse(&sandbox, |_, ask| {
        ask("OS.chDir lib\n", OK);
        assert!(ask("make\n", OK).contains("[Opening file a.elf]\na : type.\n"));
        assert_eq!(ask("Config.append\n", OK), OK);
        let changed = File::options().write(true).open(sandbox.path("lib/b.elf")).unwrap();
        changed.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        let expected = ok("[Opening file b.elf]\nb : a.\n[Closing file b.elf]\n");
        assert_eq!(ask("Config.append\n", OK), expected);
        ask("OS.chDir ..\n", OK);
        ask("Config.load\n", OK);
        assert_eq!(ask("Print.sgn\n", OK), ok("a : type.\nb : a.\n"));
    });
}

#[cfg(unix)]
#[test]
fn an_interrupt_aborts_the_command_and_not_the_server() {
    let sandbox = Sandbox::with_plus("loop : type. again : loop <- loop. %query 1 1 loop.");
    converse(&sandbox, |server, ask| {
        let interrupt = || {
            let kill = Command::new("sh").args(["-c", &format!("kill -INT {server}")]).status();
            assert!(kill.unwrap().success());
        };
        for (command, last) in [("loadFile a.elf\n", "\nloop.\n"), ("top\nnat.\n", "tion.\n")] {
            ask(command, last);
            interrupt();
            assert!(ask("", ABORT).contains("\ninterrupt\n"));
        }
        assert_eq!(ask("decl z\n", OK), ok("z : nat.\n"));
    });
}

#[test]
fn a_failed_proof_aborts() {
    let sandbox = Sandbox::with_plus("%theorem t : forall {N:nat} exists {D:plus N z N} true.");
    let replies = replies_after_loading(
        &sandbox,
        "readDecl\n%prove 3 {} (t _ _).\nreadDecl\n%prove 3 N (t N _).\n",
    );
    assert!(
        replies[0].contains("Error: \n`t` is not proved") && replies[0].ends_with(ABORT),
        "{replies:?}"
    );
    assert!(replies[1].contains("%QED\nt/z : ") && replies[1].ends_with(OK), "{replies:?}");
}

/// A script that reads each of the declarations.
fn declaring(declarations: &[&str]) -> String {
    declarations.iter().map(|it| format!("readDecl\n{it}\n")).collect()
}

#[test]
fn without_auto_freeze_a_new_constructor_withdraws_the_theorems_above_it() {
    let (worlds, total) = ("%worlds () (plus _ _ _).", "%total M (plus M _ _).");
    let steps = [
        ("%mode plus +M +N -P.", OK),
        (worlds, OK),
        (total, OK),
        ("omega : nat.", OK),
        ("use : nat -> type.", OK),
        ("%mode use +N.", OK),
        ("- : use N <- plus N N P.", OK),
        ("%worlds () (use _).", ABORT),
        (worlds, OK),
        (total, ABORT),
        ("plus_omega : plus omega N omega.", OK),
        (worlds, OK),
        ("%worlds () (use _).", OK),
        ("%total {} (use _).", ABORT),
        (total, OK),
        ("%total {} (use _).", OK),
        ("%freeze plus.", OK),
        ("more : nat.", ABORT),
    ];
    let script = format!("set autoFreeze false\n{}", declaring(&steps.map(|it| it.0)));
    let replies = replies_after_loading(&Sandbox::with_plus(""), &script);
    assert!(replies[4].contains("withdraws what was checked of `plus`"), "{replies:?}");
    assert_eq!(replies.len(), steps.len() + 1);
    for ((declaration, end), reply) in steps.iter().zip(&replies[1..]) {
        assert!(reply.ends_with(end), "{declaration}: {reply}");
    }
}

#[test]
fn a_clause_is_echoed_before_its_mode_error() {
    let sandbox = Sandbox::with_plus("%mode plus +M +N -P.");
    let reply = replies_after_loading(&sandbox, &declaring(&["c : plus z z P."])).remove(0);
    assert!(reply.starts_with("c : {P:nat} plus z z P.\nstdIn:1."), "{reply}");
}

#[test]
fn blocks_subordination_and_style_are_shown() {
    let sandbox = Sandbox::with_plus(
        "%block b : some {m:nat} block {n:nat} {d:plus n m n}. %block c : block {n:nat}.
         %block u = (b | c). t : type. %name t T x. p : (t -> t) -> t -> type.
         good : p ([x1] x1) T'. bad : p ([y] y) U.",
    );
    let replies = replies_after_loading(&sandbox, "decl b\ndecl u\nPrint.subord\nStyle.check\n");
    assert_eq!(replies[0], ok("%block b : some {m:nat} block {n:nat} {d:plus n m n}.\n"));
    assert_eq!(replies[1], ok("%block u = (b | c).\n"));
    assert_eq!(replies[2], ok("nat |> nat\nplus |> plus nat\nt |> t\np |> p t\n"));
    let complaints =
        Vec::from_iter(replies[3].lines().filter_map(|it| it.split(": expected ").nth(1)));
    assert_eq!(complaints, ["T found U", "x found y"]);
}

#[test]
fn names_stay_text_in_tex() {
    let sandbox = Sandbox::with_plus(r"\input$_^ : nat -> type.");
    let reply = replies_after_loading(&sandbox, "Print.TeX.sgn\n").remove(0);
    let line =
        r"\Const{\textbackslash{}input\$\_\textasciicircum{}} : \Const{nat} $\rightarrow$ {\Type}.";
    assert!(reply.ends_with(&ok(&format!("{line}\n\\end{{bigcode}}\n"))), "{reply}");
}

#[test]
fn searches_are_traced_stopped_and_timed() {
    let query = declaring(&["%query 1 1 plus (s z) z X."]);
    let script = format!(
        "Trace.trace plus_z\n{query}Trace.reset\nTrace.break plus_s\n{query}g\nn\nr\n\
         Timers.show\nTimers.check\n"
    );
    let replies = replies_after_loading(&Sandbox::with_plus(""), &script);
    assert!(replies[1].contains("clause plus_z") && !replies[1].contains("plus_s"), "{replies:?}");
    assert!(replies[4].contains("help): plus (s z) z X.\n"), "{replies:?}");
    assert!(replies[4].contains("call   plus z z") && replies[4].ends_with(OK), "{replies:?}");
    let is_zero = |reply: &String| reply.ends_with(&ok(" 0.000000\n"));
    assert!(!is_zero(&replies[5]) && is_zero(&replies[6]), "{replies:?}");
}

#[test]
fn long_lines_break_at_the_width() {
    let replies =
        replies_after_loading(&Sandbox::with_plus(""), "set Print.width 30\ndecl plus_s\n");
    assert!(replies[1].lines().all(|line| line.len() <= 30), "{replies:?}");
}

#[cfg(unix)]
#[test]
fn under_the_name_of_twelfs_server_it_is_the_server() {
    use std::os::unix::process::CommandExt;
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&[]);
    let outcome = Outcome::of(command.arg0("bin/twelf-server").stdin(Stdio::null())).exits(0);
    assert!(outcome.stdout.starts_with("Twelf ") && outcome.stdout.ends_with(OK));
}

#[test]
fn an_anonymous_definition_is_echoed_with_its_type_and_declares_nothing() {
    let script = declaring(&["_ = s z.", "one = s z."]) + "decl _\n";
    let replies = replies_after_loading(&Sandbox::with_plus(""), &script);
    assert_eq!(replies[..2], [ok("_ : nat = s z.\n"), ok("one : nat = s z.\n")]);
    assert!(replies[2].ends_with(ABORT));
}
