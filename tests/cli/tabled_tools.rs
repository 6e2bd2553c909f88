//! Traces, profiles and explanations of tabled searches.

use serde_json::json;

use crate::sandbox::Sandbox;

/// Left-recursive reachability on a cycle of two nodes.
const CYCLE: &str = "\
node : type. a : node. b : node. c : node.
edge : node -> node -> type. ab : edge a b. ba : edge b a.
reach : node -> node -> type. %tabled reach.
more : reach X Z <- reach X Y <- edge Y Z.
one : reach X Y <- edge X Y.
";

fn sandbox(more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", format!("{CYCLE}{more}"));
    sandbox
}

#[test]
fn the_profile_counts_tables() {
    let sandbox = sandbox("%querytabled * * reach a X.");
    let run = sandbox.json(&["profile", "a.elf"]).exits(0);
    // `one` finds b. The one consumer makes a of that, and then b again of a.
    let tables = json!([{"name": "reach", "file": "a.elf", "line": 3, "tables": 1, "answers": 2, "duplicates": 1, "reuses": 1}]);
    assert_eq!(run.fields("profile", "tables"), [tables]);
    let clauses = &run.fields("profile", "clauses")[0];
    let counts = |name| {
        let row = clauses.as_array().unwrap().iter().find(|row| row["name"] == name).unwrap();
        ["tried", "successes"].map(|field| row[field].clone())
    };
    assert_eq!(["more", "one", "ab", "ba"].map(counts), [[1, 1], [1, 1], [2, 2], [1, 1]]);

    let text = sandbox.run(&["profile", "a.elf"]).exits(0).stdout;
    let rows = "tabled  tables  answers  duplicates  reuses  where\n\
                reach        1        2           1       1  a.elf:3\n";
    assert!(text.contains(rows), "{text}");
    assert!(sandbox.run(&["profile", "a.elf", "--html", "-"]).stdout.contains("<h2>Tables</h2>"));
}

#[test]
fn the_trace_shows_waiting_and_resuming() {
    let trace = sandbox("").run(&["trace", "a.elf", "--tabled", "--all", "--goal", "reach a X"]);
    let expected = "\
?- reach a X.
  1 call   reach a X
  1 clause more at a.elf:4
  2   call   reach a X1
  2   table  reach a X1
  2   wait   reach a X1
  1 clause one at a.elf:5
  2   call   edge a X
  2   clause ab at a.elf:2
  2   exit   edge a b
  1 exit   reach a b
Solution 1:
  X = b
  1 resume reach a X2
  2   resume reach a X3
  2   answer reach a b
  2   call   edge b X2
  2   clause ba at a.elf:2
  2   exit   edge b a
  1 exit   reach a a
Solution 2:
  X = a
  1 resume reach a X4
  2   resume reach a X5
  2   answer reach a a
  2   call   edge a X4
  2   clause ab at a.elf:2
  2   exit   edge a b
  1 repeat reach a b
  1 fail   reach a X4
";
    assert_eq!(trace.exits(0).stdout, expected);
}

#[test]
fn a_resumed_goal_keeps_its_parameters_and_assumptions() {
    let sandbox = sandbox(
        "far : type. far_i : far <- ({new} edge c a -> edge b new -> reach c new). %querytabled 1 * far.",
    );
    for flags in [&[][..], &["--collect-always"]] {
        let trace = sandbox.run(&[&["trace", "a.elf"], flags].concat()).exits(0).stdout;
        let end = "clause edge b new  (assumed by far_i at a.elf:6)\n  3     exit   edge b new\n  \
                   2   exit   reach c new\n  1 exit   far\n";
        assert!(trace.contains("  1 resume far\n  2   resume reach c new\n"), "{trace}");
        assert!(trace.contains(end), "{trace}");
    }
}

#[test]
fn a_waiting_goal_is_not_blamed() {
    let explain = |goal| sandbox("").run(&["query", goal, "a.elf", "--tabled"]).exits(1).stderr;
    assert!(!explain("reach a c").contains("no clause matches"));
    assert!(explain("edge a c").contains("no clause matches `edge a c`"));
}

#[test]
fn the_server_answers_from_tables() {
    let sandbox = sandbox("%querytabled 2 * reach a X.");
    sandbox.write("commands", "loadFile a.elf\nTable.top\nreach b X.\n;\n;\n%.\n");
    let commands = std::fs::File::open(sandbox.path("commands")).unwrap();
    let output = crate::sandbox::Outcome::of(sandbox.command(&["server"]).stdin(commands)).stdout;
    assert!(output.contains("%querytabled 2 *\n\nreach a X.\n---------- Solution 1"), "{output}");
    assert!(output.contains("X = a.\nMore? X = b.\nMore? No more solutions"), "{output}");
}
