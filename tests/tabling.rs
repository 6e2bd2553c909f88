//! Tabled search, through the library.

#[path = "common/configurations.rs"]
mod configurations;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use lfvm::{Event, LoadOptions, Program, SearchOptions};

const NAT: &str = "nat : type.  z : nat.  s : nat -> nat.";

fn load(source: &str) -> (Program, Vec<Event>) {
    let (mut program, mut events) = (Program::default(), Vec::new());
    let listen = |event| {
        events.push(event);
        ControlFlow::Continue(())
    };
    program.extend("a.elf", source, &LoadOptions::default(), listen).unwrap();
    (program, events)
}

/// The answers, sorted but with any repeats, each as its values and constraints.
fn answers_with(program: &Program, goal: &str, mut options: SearchOptions) -> Vec<String> {
    options.tabled = true;
    options.limits.steps = Some(100_000);
    let answers = program.query(goal, &options).unwrap().map(Result::unwrap);
    let text = |answer: lfvm::Answer| {
        let values = answer.bindings.into_iter().map(|binding| binding.1);
        values.chain(answer.constraints).collect::<Vec<_>>().join(", ")
    };
    let mut answers: Vec<_> = answers.map(text).collect();
    answers.sort();
    answers
}

fn assert_answers(source: &str, goal: &str, expected: &[&str]) {
    let (program, _) = load(source);
    for (flags, options) in configurations::configurations() {
        assert_eq!(answers_with(&program, goal, options), expected, "{goal} with {flags}");
    }
}

#[test]
fn every_kind_of_recursion_gives_the_transitive_closure_once() {
    let steps = [
        "path A C <- path A B <- edge B C",
        "path A C <- edge A B <- path B C",
        "path A C <- path A B <- path B C",
    ];
    let mut sizes = BTreeSet::new();
    for seed in 0..30 {
        let mut random = fastrand::Rng::with_seed(seed);
        let edges: BTreeSet<_> = (0..8).map(|_| (random.u8(..6), random.u8(..6))).collect();
        let mut closure = edges.clone();
        for (middle, from, to) in (0..216).map(|n| (n / 36, n / 6 % 6, n % 6)) {
            if closure.contains(&(from, middle)) && closure.contains(&(middle, to)) {
                closure.insert((from, to));
            }
        }
        sizes.insert(closure.len());

        let nodes: String = (0..6).map(|node| format!("n{node} : node. ")).collect();
        let facts: String = edges.iter().map(|(a, b)| format!("- : edge n{a} n{b}. ")).collect();
        let (program, _) = load(&format!(
            "node : type. {nodes} edge : node -> node -> type. {facts}
             path : node -> node -> type. %tabled path. - : {}. - : path A B <- edge A B.",
            steps[seed as usize % 3]
        ));
        let expected: Vec<_> = closure.iter().map(|(a, b)| format!("n{a}, n{b}")).collect();
        let mut options = SearchOptions::default();
        (options.verify, options.collect_always) = (seed % 2 == 0, seed % 5 == 0);
        assert_eq!(answers_with(&program, "path X Y", options), expected, "seed {seed}");
    }
    assert!(sizes.len() > 8, "the graphs are too alike: {sizes:?}");
}

#[test]
fn a_table_belongs_to_its_parameters_and_assumptions() {
    let source = format!(
        "{NAT} p : nat -> type.  %tabled p.  - : p X <- p X.  - : p z.
         q : nat -> nat -> type.  - : q X Y <- (p (s z) -> p X) <- p Y.
         r : (nat -> nat) -> type.  - : r F <- ({{x}} p x -> p (F x)) <- ({{y}} p (F y))."
    );
    assert_answers(&source, "q X Y", &["s z, z", "z, z"]);
    assert_answers(&source, "r F", &["[x:nat] z"]);
    assert_answers(&source, "{x} p x -> p (F x)", &["[x:nat] x", "[x:nat] z"]);
    assert_answers(&source, "{x} p x -> p X", &["z"]);
}

#[test]
fn answers_that_differ_only_in_names_are_one() {
    let source = "tm : type.  lam : (tm -> tm) -> tm.  app : tm -> tm -> tm.
        same : tm -> tm -> type.  - : same M M.
        is : tm -> type.  %tabled is.
        - : is M <- is M.  - : is (app M M).  - : is (app N N).
        - : is (lam [x] lam [y] y).
        - : is (lam F) <- ({x} same (F x) (lam [y] y)).";
    assert_answers(source, "is X", &["app X1 X1", "lam ([x:tm] lam ([x1:tm] x1))"]);
}

#[test]
fn an_answer_keeps_its_constraints() {
    let source = format!(
        "{NAT} at : (nat -> nat) -> nat -> type.  %tabled at.  - : at F (F z).
         same : (nat -> nat) -> (nat -> nat) -> type.  - : same F F.
         both : (nat -> nat) -> type.
         - : both F <- at G z <- same G ([x] x) <- at H z <- same H F."
    );
    assert_answers(&source, "both ([x] x)", &[""]);
    assert_answers(&source, "both s", &[]);
}

#[test]
fn stages_and_the_expected_count_bound_a_query_and_a_plain_one_ignores_tables() {
    let source = format!(
        "{NAT} p : nat -> type.  %tabled p.  - : p (s X) <- p X.  - : p z.
         %querytabled * 0 p X.  %querytabled * 3 p X.  %querytabled 2 * p X.  %querytabled 9 4 p X.
         q : type.  %tabled q.  - : q.  - : q.  %querytabled * * q.  %query 2 * q."
    );
    let (_, events) = load(&source);
    let counts = events.iter().filter_map(|event| match event {
        Event::Done(statistics) => Some(statistics.solutions),
        _ => None,
    });
    assert_eq!(counts.collect::<Vec<_>>(), [0, 3, 2, 4, 1, 2]);
    let warnings = events.iter().filter_map(|event| match event {
        Event::Warning(warning) => Some(warning.message()),
        _ => None,
    });
    let expected = "wrong number of solutions: expected 9, found 4 in the stages allowed";
    assert_eq!(warnings.collect::<Vec<_>>(), [expected]);
}
