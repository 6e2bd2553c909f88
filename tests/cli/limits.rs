use crate::sandbox::Sandbox;

/// A search that never ends and keeps all that it builds.
const GROW: &str =
    "grow : nat -> type.\n- : grow N <- grow (s N) <- plus N z z.\n%query 1 * grow z.";

#[test]
fn each_limit_stops_a_search_with_3() {
    let sandbox = Sandbox::with_plus(GROW);
    for [flag, value] in [["--max-steps", "1000"], ["--timeout", "0.05"], ["--max-memory", "4M"]] {
        let run = sandbox.json(&["run", "a.elf", flag, value]).exits(3);
        assert_eq!(run.fields("error", "line"), [9], "{flag}");
        assert_eq!(run.fields("done", "solutions"), [0], "{flag}");
        sandbox.run(&["query", "grow z", "a.elf", flag, value]).exits(3);
    }
}

#[test]
fn limits_stop_the_loops_that_call_no_goal() {
    let sixty = format!("({}z{})", "s (".repeat(60), ")".repeat(60));
    let waking = "- : test <- ({x} eq (F x) (G (F x))) <- ({y} eq (s (F (G y))) (G y)).".to_owned();
    let level = |n| format!("a{0} = [x] a{n} (a{n} x).  b{0} = [x] b{n} (b{n} x).  ", n + 1);
    let towers: String = (0..60).map(level).collect();
    let unfolding = format!("a0 = s.  b0 = s.  {towers} - : test <- eq (a60 X) (b60 X).");
    let reduction = format!("- : test <- ({{x}} over {sixty} x (F x)) <- eq (F z) z.");
    let tabling = "count : nat -> type.  %tabled count.  %tabled test.
                   - : count z.  - : count (s N) <- count N.  - : test <- count N.";
    for clauses in [waking, unfolding, reduction, tabling.to_owned()] {
        let sandbox = Sandbox::with_plus(&format!(
            "fork : nat -> nat -> nat.  eq : nat -> nat -> type.  - : eq N N.
             over : nat -> nat -> nat -> type.
             - : over z X X.  - : over (s N) X T <- over N (fork X X) T.
             test : type.  {clauses}  %querytabled * * test."
        ));
        let limits = [
            ("--max-steps", "500", "step"),
            ("--timeout", "0.05", "time"),
            ("--max-memory", "64K", "memory"),
        ];
        for (flag, value, name) in limits {
            let run = sandbox.run(&["run", "a.elf", flag, value]).exits(3);
            assert!(run.stderr.contains(&format!("the {name} limit")), "{clauses}: {run:?}");
        }
    }
}

#[test]
fn no_clause_is_blamed_for_one_long_unification() {
    let level = |n| format!("a{0} = [x] a{n} (a{n} x).  b{0} = [x] b{n} (b{n} x).  ", n + 1);
    let sandbox = Sandbox::with_plus(&format!(
        "eq : nat -> nat -> type.  - : eq N N.  a0 = s.  b0 = s.  {}
         test : type.  - : test <- plus (s z) z _ <- eq (a60 X) (b60 X).  %query * * test.",
        (0..60).map(level).collect::<String>()
    ));
    let run = sandbox.run(&["run", "a.elf", "--max-steps", "500"]).exits(3);
    assert!(run.stderr.contains("unifying") && !run.stderr.contains("recurring"), "{run:?}");
}

#[test]
fn terms_that_share_their_parts_are_compared_and_checked_at_once() {
    let sandbox = Sandbox::with_plus(&format!(
        "fork : nat -> nat -> nat.  eq : nat -> nat -> type.  - : eq N N.
         over : nat -> nat -> nat -> type.
         - : over z X X.  - : over (s N) X T <- over N (fork X X) T.
         sixty = {}z{}.  test : type.
         - : test <- over sixty z T <- over sixty z U <- eq T U.
         - : test <- over sixty V T <- eq X Y <- eq X (s T).
         - : test <- over sixty V T <- eq X Y <- eq X (fork T X).
         %query 2 * test.",
        "s (".repeat(60),
        ")".repeat(60)
    ));
    sandbox.run(&["run", "a.elf", "--max-steps", "100000"]).exits(0);
}

#[test]
fn a_limit_holds_for_each_search_separately() {
    let sandbox = Sandbox::with_plus(&"%query 1 * plus (s z) z X.\n".repeat(50));
    let run = sandbox.json(&["run", "a.elf", "--max-steps", "20"]).exits(0);
    assert_eq!(run.events("solution").len(), 50);
}

#[test]
fn answers_before_a_limit_are_kept() {
    let sandbox = Sandbox::with_plus("");
    let query =
        sandbox.json(&["query", "--all", "plus X Y Z", "a.elf", "--max-steps", "20"]).exits(3);
    assert_eq!(query.values("X")[..2], ["z", "s z"]);
}

#[test]
fn a_limit_names_the_clauses_that_recur() {
    let sandbox = Sandbox::with_plus(
        "even : nat -> type.  odd : nat -> type.
         warm : even z <- plus (s z) z X <- odd z.
         ping : odd N <- even (s N) <- plus z z z.
         pong : even (s N) <- odd N.",
    );
    for steps in ["200", "2000000"] {
        let run = sandbox.json(&["query", "even z", "a.elf", "--max-steps", steps]).exits(3);
        let message = run.fields("error", "message")[0].as_str().unwrap().to_owned();
        let (recurring, waiting) = message.split_once("still waiting").unwrap();
        assert!(recurring.contains("ping at a.elf:9") && recurring.contains("pong at a.elf:10"));
        assert!(waiting.contains("100%  ping") && !waiting.contains("pong"), "{message}");
        assert!(!message.contains("warm"), "{message}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_limit_fits_what_the_system_allows() {
    let sandbox = Sandbox::with_plus(&format!("%query 1 * plus z z X.\n{GROW}"));
    let mut command = std::process::Command::new("sh");
    command.args(["-c", r#"ulimit -v 262144 && exec "$0" run --json "$1""#]);
    command.arg(env!("CARGO_BIN_EXE_lfvm")).arg(sandbox.path("a.elf"));
    let run = crate::sandbox::Outcome::of(&mut command).exits(3);
    assert_eq!(run.values("X"), ["z"]);
    assert!(run.stdout.contains("the limit is 64 MiB; `--max-memory SIZE` sets it"), "{run:?}");
}

#[test]
fn an_answer_that_is_exponential_in_print_stops_with_3() {
    let sandbox = Sandbox::with_plus(&format!(
        "fork : nat -> nat -> nat.  tree : nat -> nat -> type.
         - : tree z z.  - : tree (s N) (fork T T) <- tree N T.
         %query 1 * tree ({}z{}) T.",
        "s (".repeat(60),
        ")".repeat(60)
    ));
    for flag in ["--json", "--unfold", "--proofs", "--verify"] {
        let run = sandbox.run(&["run", "a.elf", "--max-memory", "1M", flag]).exits(3);
        assert!((run.stdout + &run.stderr).contains("too large to print"), "{flag}");
    }
}

#[test]
fn limits_stop_a_reduction_that_only_the_typed_answer_needs() {
    let sandbox = Sandbox::with_plus(&format!(
        "twice : ((nat -> nat) -> nat -> nat) -> nat -> type.  - : twice ([f] [x] f (f x)) N.
         %query 1 1 twice F ({}s{} z).",
        "F (".repeat(60),
        ")".repeat(60)
    ));
    let run = sandbox.run(&["run", "a.elf", "--timeout", "0.2"]).exits(3);
    assert!(run.stderr.contains("the time limit"), "{run:?}");
}

#[test]
fn an_answer_that_is_too_deep_to_read_back_stops_with_3() {
    let sandbox = Sandbox::with_plus(&format!(
        "power : nat -> nat -> type.
         - : power z (s z).  - : power (s N) P <- power N H <- plus H H P.
         %query 1 * power ({}z{}) P.",
        "s (".repeat(19),
        ")".repeat(19)
    ));
    let run = sandbox.run(&["run", "a.elf", "--max-memory", "64M"]).exits(3);
    assert!(run.stderr.contains("while reading an answer back"), "{run:?}");
}
