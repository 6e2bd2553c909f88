//! Constraint domains in the prompt, the server, traces, profiles, explanations and the export.

use std::fs::File;

use crate::sandbox::{Outcome, Sandbox};

const PROGRAM: &str = r#"%use inequality/integers.
%use equality/strings.
tag : integer -> string -> type.
tag_ : tag (X + 1) ("a. %b" ++ S) <- X >= 5.
never : integer -> type.
never_ : never X <- X >= 5 <- 3 >= X.
same : string -> string -> type.
same_ : same S S.
count : type.
count_ : count <- integer <- 1 >= 2.
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", PROGRAM);
    sandbox
}

fn converse(sandbox: &Sandbox, arguments: &[&str], script: &str) -> Outcome {
    sandbox.write("script", script);
    let script = File::open(sandbox.path("script")).unwrap();
    Outcome::of(sandbox.command(arguments).stdin(script)).exits(0)
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

#[test]
fn the_server_shows_domains_as_twelf_does() {
    let script = "Print.domains\nreadDecl\n%use equality/strings.\nreadDecl\n%use equality/strings.\n\
                  Print.prog\ndecl (string)\n";
    let stdout = converse(&Sandbox::new(), &["server"], script).stdout;
    let replies: Vec<_> = stdout.split("%% OK %%\n").skip(1).collect();
    let expected = [
        "equality/rationals\ninequality/rationals\nequality/strings\nequality/booleans\n\
         equality/integers\ninequality/integers\nword32\n",
        "string : type.\n++ : string -> string -> string.\n%infix right 9999 ++.\n",
        "",
        "string : type.\n++ : string <- string <- string.\n",
        "(string) has not been declared\n%% ABORT %%\n",
    ];
    assert_eq!(replies, expected);
}

#[test]
fn the_server_reads_past_a_dot_in_a_string_and_shows_what_remains() {
    let script = "loadFile a.elf\nreadDecl\nc : same \"x. %.\"\n \"(\".\n\
                  readDecl\n%use equality/booleans.\ntop\nX >= 3.\nn\n";
    let stdout = converse(&sandbox(), &["server"], script).stdout;
    assert_has(&stdout, "c : same \"x. %.\" \"(\".\n%% OK %%\nbool : type.\ntrue : bool.\n");
    assert_has(&stdout, "X = X.\nRemaining constraints:\n~3 + X >= 0.\n");
}

#[test]
fn hidden_constants_are_not_counted_or_listed() {
    let sandbox = sandbox();
    assert_eq!(sandbox.run(&["check", "a.elf"]).stdout, "ok: 17 constants, 0 queries\n");
    let outcome = converse(&sandbox, &["repl", "a.elf"], ":clauses >=\n:type (>=)\n:add t : type.");
    let listed = "`>=` has no clauses: its domain solves its goals.\nt : type.  % <added 1>:1\n";
    assert_eq!(outcome.stdout, listed);
    let listing = sandbox.run(&["disasm", "a.elf", "--family", ">="]).exits(0).stdout;
    assert_has(&listing, "clause solver of >=\n");
}

#[test]
fn an_entry_goes_on_past_what_a_string_holds() {
    let script = "same \"a.\"\n X.\nsame \"% %{ (\" X.\nsame \"%.\"\n X.\n";
    let outcome = converse(&sandbox(), &["repl", "a.elf"], script);
    let values: Vec<_> =
        outcome.stdout.lines().filter_map(|it| it.strip_prefix("  X = ")).collect();
    assert_eq!((values, &*outcome.stderr), (vec!["\"a.\"", "\"% %{ (\"", "\"%.\""], ""));
}

#[test]
fn the_prompt_shows_the_type_of_a_term() {
    let script = ":type 3 + 4\n:t \"a.\"\n:t tag 1\n:t X + 1.\n:t X : string\n:t 3>=0\n:t 3 ++ 4\n";
    let outcome = converse(&sandbox(), &["repl", "a.elf"], script);
    let expected = "3 + 4 : integer\n\"a.\" : string\n[x:string] tag 1 x : string -> type\n\
                    X + 1 : integer\nX : string\n3>=0 : 3 >= 0\n";
    assert_eq!(outcome.stdout, expected);
    assert_has(&outcome.stderr, "--> <term>:1:1");
}

#[test]
fn a_domain_goes_with_the_entry_or_file_that_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.elf", "%use equality/integers. wrong : 3.");
    let script = ":load bad.elf\n:type 3\n%use word32. wrong : 3.\n:type 3\n\
                  %use equality/rationals.\n:type 2/4\n";
    let outcome = converse(&sandbox, &["repl"], script);
    let start = "The program is unchanged.\n".repeat(2) + "rational : type.  % <added 1>:1\n~ : ";
    assert!(outcome.stdout.starts_with(&start), "{outcome:#?}");
    assert!(outcome.stdout.ends_with("\n1/2 : rational\n"), "{outcome:#?}");
    assert_eq!(outcome.stderr.matches("undeclared identifier `3`").count(), 2);
}

#[test]
fn a_trace_shows_a_solver_s_goals_without_a_clause() {
    let outcome =
        sandbox().run(&["trace", "a.elf", "--goal", "count", "--max-steps", "6"]).exits(3);
    let expected = "?- count.
  1 call   count
  1 clause count_ at a.elf:10
  2   call   integer
  2   exit   integer
  2   call   1 >= 2
  2   fail   1 >= 2
  2   redo   integer
  2   exit   integer
";
    assert!(outcome.stdout.starts_with(expected), "{outcome:#?}");
}

#[test]
fn a_trace_abridges_long_literals_and_escapes_strings() {
    let sandbox = sandbox();
    let goal = format!("tag 1{}7 \"\x1b{}z\"", "0".repeat(99), "λ".repeat(99));
    let trace = |size| sandbox.run(&["trace", "a.elf", "--goal", &goal, "--size", size]).stdout;
    let (zeros, letters) = ("0".repeat(17), "λ".repeat(16));
    let call = format!("call   tag 1{zeros}...{zeros}7 \"\\u{{1b}}{letters}...{letters}z\"\n");
    assert_has(&trace("5"), &call);
    assert!(!trace("200").contains("..."));
}

#[test]
fn a_relation_that_fails_is_blamed_in_its_own_terms() {
    let sandbox = sandbox();
    for (goal, note) in [
        ("2 >= 5", "= `2 >= 5` is false\n"),
        ("tag 3 S", "furthest with `2 >= 5`, which is false\n"),
        ("never X", "`3 >= X`, which cannot hold under the constraints so far\n"),
        ("{x:integer} x >= 0", "`x >= 0` does not follow, as a parameter has no known value\n"),
        ("2 >= 5 -> 2 >= 5", "a domain's solver does not use the assumption `2 >= 5`\n"),
    ] {
        assert_has(&sandbox.run(&["query", goal, "a.elf"]).exits(1).stderr, note);
    }
}

#[test]
fn a_profile_names_a_solver_by_its_family() {
    let sandbox = sandbox();
    let command = ["profile", "a.elf", "--goal", "never X"];
    let clauses = &sandbox.json(&command).fields("profile", "clauses")[0];
    let solver = clauses.as_array().unwrap().iter().find(|it| it["solver"] == true).unwrap();
    assert_eq!(solver["name"], ">=");
    assert_eq!(["tried", "successes"].map(|field| solver[field].as_u64()), [Some(2), Some(1)]);
    let text = sandbox.run(&[&command[..], &["--html", "p.html"]].concat()).stdout;
    assert_has(&text, "\nsolver of >= ");
    assert_has(&String::from_utf8(sandbox.read("p.html")).unwrap(), ">solver of &gt;=</a>");
}

#[test]
fn the_export_refuses_by_name_what_it_cannot_map() {
    const TEYJUS: &[&str] = &["--dialect", "teyjus", "-o", "m"];
    let sandbox = Sandbox::new();
    let library = "%use inequality/integers. %use equality/strings. %use equality/booleans. \
                   p : integer -> type. q : (integer -> integer) -> bool -> string -> type.";
    let refusal = |first: &str, second: &str, flags: &[&str]| {
        sandbox.write("a.elf", format!("{first}\n{second}"));
        let command = [&["export", "--to", "lambda-prolog", "a.elf"], flags].concat();
        let stderr = sandbox.run(&command).exits(1).stderr;
        assert_has(&stderr, "--> a.elf:2:1");
        stderr
    };
    for (declaration, flags, what) in [
        ("- : p 4611686018427387904.", &[][..], "the number `4611686018427387904`"),
        ("- : p ~2147483648.", TEYJUS, "the number `2147483648`"),
        ("- : q ([x] x + 1) B S.", &[], "`+` on the variable of a λ"),
        ("- : q F (B & true) S.", &[], "the operator `&`"),
        ("- : q F B \"\x1b\".", &[], "a string with `\\u{1b}`"),
        ("- : p 1 <- integer. %query 1 1 p X.", &[], "a goal `integer`"),
        ("%query 1 1 D : p 1. - : p X <- X >= 1.", &[], "this query's proof"),
    ] {
        assert_has(&refusal(library, declaration, flags), &format!("{what} cannot be exported"));
    }
    let proofs = "%use inequality/integers. r : 3 >= 0 -> type.";
    assert_has(&refusal(proofs, "- : r 3>=0.", &[]), "a proof of `>=` cannot");
    assert_has(&refusal("%use word32.", "%query 1 1 prove+ 1 2 X P.", &[]), "`prove+` cannot");
    for (domain, flags) in
        [("equality/rationals", &[][..]), ("word32", TEYJUS), ("word32", &["--simplified"])]
    {
        let stderr = refusal("", &format!("%use {domain}."), flags);
        assert_has(&stderr, &format!("the domain `{domain}` cannot be exported"));
    }
}

#[test]
fn teyjus_tries_an_operation_again_unless_a_cut_may_come_between() {
    let sandbox = Sandbox::new();
    let module = |more: &str| {
        let program = "%use equality/integers. p : integer -> type. - : p (N * 2) <- p N.";
        sandbox.write("a.elf", format!("{program} {more}"));
        let flags = ["--dialect", "teyjus", "--no-proofs", "-o", "m"];
        sandbox.run(&[&["export", "--to", "lambda-prolog", "a.elf"][..], &flags].concat()).exits(0);
        String::from_utf8(sandbox.read("m.mod")).unwrap().replace("\n  ", " ")
    };
    let retried = "p V :- lf_try [lf_multiply N 2 V], p N, lf_finish [lf_multiply N 2 V].";
    assert_has(&module(""), retried);
    assert_has(
        &module("%deterministic p."),
        "p V :- lf_multiply N 2 V, lf_once 0 (p N, lf_settled).",
    );
}
