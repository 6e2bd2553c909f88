//! Native code does just what the interpreter does.

use std::fs;

use serde_json::Value;

use crate::sandbox::{Outcome, Sandbox};

const ENGINES: [&[&str]; 3] = [&["--disable", "native"], &[], &["--compile-always"]];

/// Searches that never end: in constant space, keeping frames, keeping terms, and backtracking.
const ENDLESS: &str = "
    spin : nat -> type.  - : spin N <- spin N.
    deep : nat -> type.  - : deep N <- deep N <- deep z.
    grow : nat -> type.  - : grow N <- grow (s N).
    none : type.  wide : nat -> type.  - : wide _ <- plus X Y Z <- none.
";

/// Sorts by insertion and looks in a table, with arithmetic that outgrows a cell. It is long enough to
/// be compiled on the way, and for the collector to run.
const LONG: &str = "
    %use inequality/integers.
    list : type.  nil : list.  cons : integer -> list -> list.
    powers : integer -> integer -> list -> type.
    powers/1 : powers 0 _ nil.
    powers/2 : powers N X (cons X L) <- N >= 1 <- powers (N - 1) (~2 * X) L.
    insert : integer -> list -> list -> type.
    insert/3 : insert X nil (cons X nil).
    insert/4 : insert X (cons Y L) (cons X (cons Y L)) <- Y >= X.
    insert/5 : insert X (cons Y L) (cons Y K) <- X >= Y + 1 <- insert X L K.
    sort : list -> list -> type.
    sort/6 : sort nil nil.
    sort/7 : sort (cons X L) K <- sort L J <- insert X J K.
    least : integer -> integer -> type.
    least/8 : least 0 X <- powers 30 1 L <- sort L (cons X _).
    least/9 : least N X <- N >= 1 <- least 0 X <- least (N - 1) X.
    %query 1 * least 500 X.
";

/// The events without their times.
fn events(run: &Outcome) -> Vec<Value> {
    let mut events = Vec::from_iter(run.stdout.lines().map(|it| it.parse::<Value>().unwrap()));
    events.iter_mut().for_each(|it| _ = it.as_object_mut().unwrap().remove("seconds"));
    events
}

#[track_caller]
fn run_in_each_engine(sandbox: &Sandbox, arguments: &[&str], code: i32) -> Outcome {
    let [reference, others @ ..] = ENGINES.map(|it| sandbox.json(&[arguments, it].concat()));
    for run in others {
        assert_eq!(events(&run.exits(code)), events(&reference), "{arguments:?}");
    }
    reference.exits(code)
}

#[test]
fn the_examples_give_the_same_answers_in_the_same_steps() {
    let mut steps = 0;
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|it| it == "elf") {
            let arguments = ["run", "--skip-meta", path.to_str().unwrap()];
            let counts = run_in_each_engine(&Sandbox::new(), &arguments, 0).fields("done", "steps");
            steps += counts.iter().map(|it| it.as_u64().unwrap()).sum::<u64>();
        }
    }
    assert!(steps > 1000, "{steps}");
}

#[test]
fn a_search_that_changes_engine_on_the_way_keeps_its_answer_and_its_steps() {
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", LONG);
    let run = run_in_each_engine(&sandbox, &["run", "a.elf"], 0);
    assert_eq!(run.values("X"), ["~536870912"]);
}

#[test]
fn the_step_limit_stops_each_engine_at_the_same_call() {
    let sandbox = Sandbox::with_plus(ENDLESS);
    for goal in ["spin z", "deep z", "grow z", "wide z"] {
        let run = run_in_each_engine(&sandbox, &["query", goal, "a.elf", "--max-steps", "7777"], 3);
        assert_eq!(run.fields("done", "steps"), [7777], "{goal}");
    }
}

#[test]
fn time_and_memory_limits_stop_native_code() {
    let sandbox = Sandbox::with_plus(ENDLESS);
    for (goal, limit, name) in [
        ("spin z", "--timeout=0.3", "time"),
        ("wide z", "--timeout=0.3", "time"),
        ("deep z", "--max-memory=8M", "memory"),
        ("grow z", "--max-memory=8M", "memory"),
    ] {
        let run = sandbox.run(&["query", goal, "a.elf", limit, "--compile-always"]).exits(3);
        assert!(run.stderr.contains(&format!("the {name} limit")), "{run:?}");
    }
}

#[test]
fn code_that_is_kept_serves_only_the_queries_that_see_its_clauses() {
    let sandbox = Sandbox::with_plus(
        "small : nat -> type.  sum : nat -> type.  - : sum K <- small M <- small N <- plus M N K.
         - : small z.  %query 1 * sum K.
         - : small (s z).  %query 4 * sum K.
         %query 9 * small (s (s z)) -> sum K.
         %query 4 * sum K.
         %deterministic small.  %query 1 * sum K.",
    );
    run_in_each_engine(&sandbox, &["run", "a.elf"], 0);
}

#[cfg(all(target_os = "linux", target_arch = "x86_64", feature = "native"))]
#[test]
fn a_hot_search_gets_pages_that_are_executable_and_not_writable_and_heeds_ctrl_c() {
    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    let sandbox = Sandbox::with_plus(&format!("{ENDLESS} %query 1 * spin z."));
    sandbox.write("commands", "loadFile a.elf\n");
    let mut command = sandbox.shell("exec \"$0\" server --timeout 60 <commands");
    let child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    loop {
        let maps = fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap();
        assert!(!maps.is_empty(), "the search has ended without native code");
        assert!(!maps.contains(" rwx"), "{maps}");
        let is_anonymous = |line: &str| line.split_whitespace().count() == 5;
        if maps.lines().any(|it| it.contains(" r-xp ") && is_anonymous(it)) {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    let reply = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(reply.contains("interrupt"), "{reply}");
}
