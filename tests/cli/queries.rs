use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::sandbox::{MINI_ML, Sandbox};

#[test]
fn run_gives_a_query_its_solutions_and_its_end() {
    let sandbox = Sandbox::with_plus("%query 1 * plus (s z) Y X.");
    let run = sandbox.json(&["run", "--proofs", "a.elf"]).exits(0);
    let query = json!({"event": "query", "kind": "query", "file": "a.elf", "line": 7, "goal": "plus (s z) Y X"});
    let solution = json!({"event": "solution", "bindings": {"X": "s Y", "Y": "Y"}, "constraints": [], "proof": "plus_s plus_z"});
    assert_eq!(run.events("query"), [query]);
    assert_eq!(run.events("solution"), [solution]);
    assert_eq!(run.fields("done", "solutions"), [1]);
    assert_eq!(run.stderr, "");
}

#[test]
fn answers_read_well_as_text() {
    let sandbox = Sandbox::with_plus(
        "%query 1 * D : plus z z X. %query 0 * plus z z (s z). %query 1 * plus z z z.",
    );
    let expected = "?- D : plus z z X.\nSolution 1:\n  X = z\n  D = plus_z\n\n\
                    ?- plus z z (s z).\nNo solution found.\n\n?- plus z z z.\nSolution 1.\n";
    assert_eq!(sandbox.run(&["run", "a.elf"]).exits(0).stdout, expected);
    assert_eq!(sandbox.run(&["check", "a.elf"]).exits(0).stdout, "ok: 6 constants, 3 queries\n");
}

#[test]
fn a_proof_is_shown_only_on_request() {
    let sandbox = Sandbox::with_plus("%query 1 * plus z z X. %query 1 * D : plus z z X.");
    for flags in [&["run", "a.elf"][..], &["run", "a.elf", "--verify"]] {
        assert_eq!(
            sandbox.json(flags).exits(0).fields("solution", "proof"),
            [Value::Null, json!("plus_z")]
        );
    }
}

#[test]
fn a_query_must_find_the_lesser_of_its_bounds() {
    let holds = ["3 *", "3 5", "3 3", "2 2", "5 2", "* 2", "7 0", "* 0"];
    let fails = ["2 *", "4 *", "0 *", "1 2", "4 4", "* 4", "* *"];
    for (cases, code) in [(&holds[..], 0), (&fails[..], 1)] {
        for bounds in cases {
            let sandbox = Sandbox::with_plus(&format!("%query {bounds} plus X Y (s (s z))."));
            let run = sandbox.json(&["run", "a.elf"]);
            assert_eq!((run.code, run.events("query").len()), (code, 1), "{bounds}");
            let check = sandbox.json(&["check", "a.elf"]).exits(code);
            assert_eq!(check.fields("error", "line"), vec![7; code as usize], "{bounds}");
        }
    }
}

#[test]
fn a_query_sees_only_the_clauses_above_it() {
    let sandbox = Sandbox::with_plus(
        "p : nat -> type. - : p z. %query 1 * p X. - : p (s z). %query 2 * p X.",
    );
    sandbox.run(&["compile", "a.elf"]).exits(0);
    for input in ["a.elf", "a.lfo"] {
        assert_eq!(sandbox.json(&["run", input]).exits(0).values("X"), ["z", "z", "s z"]);
    }
}

#[test]
fn solve_defines_constants_for_what_follows() {
    let sandbox = Sandbox::with_plus(
        "%define two = X %solve d : plus (s z) (s z) X.\n%query 1 * plus two z Y.",
    );
    let run = sandbox.json(&["run", "--unfold", "a.elf"]).exits(0);
    assert_eq!(run.fields("query", "kind"), ["solve", "query"]);
    assert_eq!(run.values("Y"), ["s (s z)"]);
    let failed =
        Sandbox::with_plus("%solve _ : plus (s z) z z.").json(&["check", "a.elf"]).exits(1);
    assert_eq!(failed.fields("error", "line"), [7]);
}

#[test]
fn query_gives_one_some_or_all_answers() {
    let sandbox = Sandbox::with_plus("%query 9 * plus z z z.");
    let values = |flags: &[&str]| {
        sandbox
            .json(&[&["query", "plus X Y (s (s z)).", "a.elf"], flags].concat())
            .exits(0)
            .values("X")
    };
    assert_eq!(values(&[]), ["z"]);
    assert_eq!(values(&["-n", "2"]), ["z", "s z"]);
    assert_eq!(values(&["--all"]), ["z", "s z", "s (s z)"]);
    sandbox.run(&["query", "plus (s z) z z", "a.elf"]).exits(1);
    let wrong = sandbox.json(&["query", "plus z z q", "a.elf"]).exits(1);
    assert_eq!(wrong.fields("error", "file"), ["<goal>"]);
    assert_eq!(wrong.fields("error", "column"), [10]);
}

#[test]
fn answers_stream_and_a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::with_plus("%query * * plus X Y Z.");
    let query = ["query", "--all", "plus X Y Z", "a.elf"];
    for (arguments, code) in [(&["run", "a.elf"][..], 141), (&query, 0)] {
        let mut command = sandbox.command(arguments);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let second = BufReader::new(child.stdout.take().unwrap()).lines().nth(1);
        assert_eq!(second.unwrap().unwrap(), "Solution 1:");
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(code), Vec::new()));
    }
}

#[test]
fn mini_ml_gives_the_same_verified_answers_under_every_optimization() {
    let sandbox = Sandbox::new();
    let run =
        |flags: &[&str]| sandbox.json(&[&["run", "--unfold", MINI_ML], flags].concat()).exits(0);
    let plain = run(&[]);
    assert_eq!(plain.values("T")[0], "nat => nat => nat");
    assert_eq!(plain.values("V"), ["s (s (s (s (s (s z)))))", "s z"]);
    for name in lfvm::Optimizations::names().chain(["all", "indexing,linearize"]) {
        let verified = run(&["--verify", "--disable", name]);
        assert_eq!(verified.events("solution"), plain.events("solution"), "{name}");
    }
}

#[test]
fn an_answer_with_shadowed_constants_reads_back() {
    let program = "+ : nat -> nat -> nat.  %infix left 5 +.  p : nat -> type.  d : p (z + s z).
        z : nat.  d : p z.  z : nat.  d : p z.  + : type.  %block s : block {x:nat}.\n";
    let sandbox = Sandbox::with_plus(program);
    let answers = sandbox.json(&["query", "--all", "D : p X", "a.elf"]).exits(0);
    assert_eq!(answers.values("X"), ["%z%2 %+% %s% %z%2", "%z%", "z"]);
    for (value, proof) in answers.values("X").iter().zip(answers.fields("solution", "proof")) {
        let goal = format!("p ({})", value.as_str().unwrap());
        let again = sandbox.json(&["query", "--all", "--proofs", &goal, "a.elf"]).exits(0);
        assert_eq!(again.fields("solution", "proof"), std::slice::from_ref(&proof));
        sandbox.write("b.elf", format!("_ : {goal} = {}.", proof.as_str().unwrap()));
        sandbox.run(&["check", "a.elf", "b.elf"]).exits(0);
    }
    for text in ["c : p %z%3.", "c : p %z%0.", "c : {%z%:nat} p z.", "%abbrev %z% = z."] {
        sandbox.write("b.elf", text);
        sandbox.run(&["check", "a.elf", "b.elf"]).exits(1);
    }
}

#[test]
fn a_family_that_is_defined_as_a_function_type_shadows_one_constant() {
    let sandbox = Sandbox::with_plus("t : nat.  c : plus z t t.  t : type = nat -> nat.");
    let answers = sandbox.json(&["query", "-n", "2", "plus z %t% X", "a.elf"]).exits(0);
    assert_eq!(answers.values("X"), ["%t%", "%t%"]);
}

#[test]
fn an_fquery_gives_the_first_solution() {
    let run = Sandbox::with_plus("%fquery plus X z Y.").json(&["run", "a.elf"]).exits(0);
    assert_eq!(run.values("Y"), ["z"]);
    Sandbox::with_plus("%fquery plus z z (s z).").run(&["run", "a.elf"]).exits(1);
}

#[test]
fn anonymous_clauses_print_as_in_twelf() {
    let sandbox = Sandbox::with_plus("p : type.  - : p.  - : p.  - : p.\n");
    let answers = sandbox.json(&["query", "--all", "D : p", "a.elf"]).exits(0);
    assert_eq!(answers.fields("solution", "proof"), ["%-%", "%-%", "-"]);
}

#[test]
fn clauses_that_come_between_queries_keep_their_order() {
    let mut text = "t : type.  p : t -> t -> type.  a : t.  b : t.\n".to_owned();
    let (mut visible, mut expected) = (Vec::new(), Vec::new());
    for n in 0..40 {
        let first = ["a", "b", "_"][n % 3];
        text += &format!("c{n} : t.  - : p {first} c{n}.  %query * 1 p X c{n}.\n");
        visible.extend((first != "b").then(|| format!("c{n}")));
        text += &format!("%query {} * p a b -> p a Y.\n", visible.len() + 1);
        expected.extend(["b".to_owned()].into_iter().chain(visible.clone()));
    }
    text += "%tabled p.  - : p a Y <- p a Y.  %deterministic p.  %query 1 * p b c38.";
    text += &format!("%querytabled {} * p a Z.", visible.len());
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", text);
    sandbox.run(&["compile", "a.elf"]).exits(0);
    for arguments in [&["run", "a.elf"][..], &["run", "a.lfo"], &["run", "--verify", "a.elf"]] {
        let run = sandbox.json(arguments).exits(0);
        assert_eq!([run.values("Y"), run.values("Z")], [&expected[..], &visible[..]]);
    }
}
