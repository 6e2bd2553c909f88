//! Elf's control: static constants, closed families, the cut, `write`, `read` and unifiers.

use crate::sandbox::{Outcome, Sandbox};

const COLORS: &str = "%use elf.
    color : type.  red : color.  green : color.  blue : color.
    warm : color -> type.  warm/red : warm red.  warm/green : warm green.
    nat : type.  z : nat.  s : nat -> nat.
    even : nat -> type.  even/z : even z.  even/s : even N -> even (s (s N)).
";

const TERMS: &str = "%use elf.
    i : type.  a : i.  b : i.  g : i -> i.  f : i -> i -> i.
    o : type.  p : i -> o.  all : (i -> o) -> o.
    eq : i -> i -> type.  eq/i : eq X X.
    eqo : o -> o -> type.  eqo/i : eqo X X.
";

fn with(source: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", source);
    sandbox
}

/// The queries count their own answers, however they are compiled and run.
fn holds(source: &str) {
    let sandbox = with(source);
    for flags in
        [&[][..], &["--verify"], &["--disable", "all", "--collect-always"], &["--compile-always"]]
    {
        sandbox.run(&[&["run", "a.elf"], flags].concat()).exits(0);
    }
    sandbox.run(&["trace", "a.elf"]).exits(0);
    sandbox.run(&["profile", "a.elf"]).exits(0);
    sandbox.run(&["compile", "a.elf"]).exits(0);
    sandbox.run(&["run", "a.lfo"]).exits(0);
}

fn answers(source: &str, goal: &str, count: &str, variable: &str) -> Vec<serde_json::Value> {
    with(source).json(&["query", goal, "a.elf", "-n", count, "--verify"]).exits(0).values(variable)
}

fn reading(source: &str, input: &str, goal: &str) -> Outcome {
    let sandbox = with(source);
    sandbox.write("input", input);
    let input = std::fs::File::open(sandbox.path("input")).unwrap();
    Outcome::of(sandbox.command(&["query", "--json", "--verify", goal, "a.elf"]).stdin(input))
}

#[test]
fn a_static_clause_leaves_search_from_its_directive_on() {
    holds(&format!(
        "{COLORS} %query 2 * warm C.  %static warm/red.  %query 1 * warm C.
        warm/blue : warm blue.  %query 2 * warm C.  %static warm/green warm/blue.
        %query 0 * warm C.  _ : warm red = warm/red."
    ));
}

#[test]
fn a_closed_family_leaves_no_variable_open() {
    let source = format!(
        "{COLORS} two : color -> color -> type.  two/i : two C D.
        hidden : type.  hidden/i : hidden <- two C red.
        proof : {{n}} even n -> type.  proof/i : proof N D.
        map : (color -> color) -> type.  map/i : map F.
        same : color -> color -> type.  same/i : same C C.
        %query 1 * hidden.  %closed color even nat."
    );
    holds(&format!(
        "{source} %query 9 * two C D.  %query 3 * two C C.  %query 3 * hidden.  %query 4 * map F.
        %query 0 * proof (s z) D.  %query 1 * proof z D.  %query 4 * same (F red) C."
    ));
    assert_eq!(answers(&source, "two C D", "4", "D"), ["red", "green", "blue", "red"]);
    assert_eq!(answers(&source, "proof N D", "2", "N"), ["z", "s (s z)"]);
}

#[test]
fn a_cut_commits_its_own_clause_and_no_other() {
    holds(&format!(
        "{COLORS} pick : color -> type.  - : pick C <- warm C <- !.  - : pick blue.
        %query 1 * pick C.  %query 1 * pick blue.
        both : color -> color -> type.  - : both C D <- warm C <- pick D.  %query 2 * both C D.
        after : color -> type.  - : after C <- ! <- warm C.  - : after blue.
        %query 2 * after C.  %query 0 * after blue.
        second : color -> type.  - : second red.  - : second C <- warm C <- !.  - : second blue.
        %query 2 * second C.
        %query 1 * ({{c}} warm c <- !) -> warm C.  %query 3 * ({{c}} warm c <- even z) -> warm C.
        %query 1 * sigma [d:warm C] !.  %query 1 * !."
    ));
}

#[test]
fn unifiers_are_enumerated_at_their_types() {
    holds(&format!(
        "{TERMS} %query 4 * eq (F a) (f a a).  %query 3 * eqo (A (T:i)) (p (g a)).
        %query 2 * {{x:i}} eq (F x (T x : i)) x.  %query 1 * {{x:i}} eq (F (T : o) x) x.
        %query 2 * {{h:i -> i}} eq (F h a) (h a).  %query 1 * eqo (all [x] A (T x : i)) (all [x] p x).
        %query 0 * {{x:i}} eq (F a) (f x a).  %query 0 * eq (F a) (g (F a)).
        twice : (i -> i) -> type.  - : twice F <- eq (F a) (f a a) <- eq (F b) (f a b).
        %query 1 * twice F.
        inst : o -> o -> type.  - : inst (all A) (A T).  %query 2 * inst X (p a)."
    ));
    assert_eq!(answers(TERMS, "eq (F a) a", "9", "F"), ["[x:i] a", "[x:i] x"]);
    assert_eq!(answers(TERMS, "eq (F (g a)) (g (F a))", "2", "F"), ["[x:i] x", "[x:i] g x"]);
    assert_eq!(answers(TERMS, "eq (F ([x:i] x)) a", "2", "F")[1], "[x:i -> i] x a");
    let flexible = with(TERMS).json(&["query", "eq (F a) (G b)", "a.elf"]).exits(0);
    assert_eq!(flexible.fields("solution", "constraints"), [serde_json::json!(["G b = F a"])]);
}

#[test]
fn a_unifier_of_the_wrong_dependent_type_is_no_answer() {
    holds(&format!(
        "{TERMS} pf : o -> type.  pa : pf (p a).  same : pf A -> pf A -> type.  - : same D D.
        %query 1 * same ((F : pf (p b) -> pf (p a)) D) pa.
        %query 1 * same ((F : {{x}} pf (p x) -> pf (p x)) a pa) pa."
    ));
}

#[test]
fn the_limits_stop_an_endless_enumeration() {
    for limit in [["--max-steps", "100"], ["--timeout", "0.2"], ["--max-memory", "1M"]] {
        let goal = ["query", "eq (F a) (g (F b))", "a.elf"];
        with(TERMS).run(&[&goal[..], &limit].concat()).exits(3);
    }
}

#[test]
fn terms_are_written_and_read_at_any_type() {
    let source = format!(
        "{COLORS} echo : nat -> type.
        - : echo N <- read (D : even N) <- write D <- read (F : nat -> nat) <- write F
            <- ({{x}} write (F x)) <- write (F N)."
    );
    let echo = reading(&source, "even/s\n even/z. [n] s n.", "echo N").exits(0);
    assert_eq!(
        echo.fields("output", "text"),
        ["even/s even/z", "[x:nat] s x", "s x1", "s (s (s z))"]
    );
    assert_eq!(echo.values("N"), ["s (s z)"]);
    let named = format!("{COLORS} t : write z -> type.  - : t D.");
    let query = with(&named).json(&["query", "t D", "a.elf"]).exits(0);
    assert_eq!(query.fields("query", "goal"), ["t D"]);
    // Explaining the failure runs the search again, unseen.
    let failure = reading(&format!("{source} t : type. - : t <- write z <- read z."), "s z.", "t");
    assert_eq!(failure.exits(1).fields("output", "text"), ["z"]);
}

#[test]
fn a_bad_or_missing_term_is_an_error() {
    for (input, words) in [
        ("", "but the input has ended"),
        ("even/z", "but no period ends `even/z`"),
        ("(even/z.", "<input>"),
        ("odd.", "undeclared identifier `odd`"),
        ("red.", "type mismatch"),
        ("(F : nat -> even z) z.", "only to distinct bound variables"),
        ("even/s even/z.", "reads a term of type `even z`"),
    ] {
        let outcome = reading(COLORS, input, "read (D : even z)").exits(1);
        assert!(outcome.stdout.contains(words), "{input}: {}", outcome.stdout);
    }
}

#[test]
fn claims_heed_control() {
    let total = |clauses: &str, after: &str| {
        format!(
            "{COLORS} t : nat -> nat -> type.  %mode t +X -Y.  {clauses}
            %worlds () (t _ _).  %total X (t X _).  {after}"
        )
    };
    for source in [
        total(
            "- : t z z <- !.  - : t X X <- write X.",
            "u : type. - : u <- write red.  %closed nat.",
        ),
        total("c : t X X.  %static c.  - : t X z.", ""),
    ] {
        with(&source).run(&["check", "a.elf"]).exits(0);
    }
    for (source, words) in [
        (total("- : t X X <- read X.", ""), "`read` is not total"),
        (total("- : t X Y <- read Y.", ""), "may not be ground"),
        (total("c : t X X.  %static c.", ""), "does not cover"),
        (total("%closed color.  - : t X X <- write (C:color).", ""), "`C` may be left open"),
        (total("- : t X X <- write (C:color).", "%closed color."), "`C` may be left open"),
        (total("c : t X X.", "%static c."), "may break what is claimed of `t`"),
        (total("c : sigma [_:warm blue] {x} t x x.", "%static c."), "what is claimed of `t`"),
        (total("%mode even +X.  - : t X X <- ! <- even X.  - : t X z.", ""), "`even`"),
        (
            format!(
                "{COLORS} t : nat -> type.  %mode t +X.  - : t (F [x:nat] x).  %terminates X (t X)."
            ),
            "endless unifiers",
        ),
    ] {
        let check = with(&source).json(&["check", "a.elf"]).exits(1);
        assert!(check.stdout.contains(words), "{source}: {}", check.stdout);
    }
}

#[test]
fn misuse_is_a_located_error_and_twelf_keeps_its_names() {
    for (source, words) in [
        ("t : type. c : t. %static c.", "needs a `%use elf.`"),
        ("t : type. c : t <- !.", "undeclared identifier `!`"),
        ("%use elf. t : type. %static t.", "is for objects"),
        ("%use elf. t : type. c : t. %closed c.", "is for type families"),
        ("%use elf. t : type. c : t <- write.", "takes one argument"),
        ("%use elf. c : ! <- !.", "can get no clause"),
        ("%use elf. %mode write +X.", "belongs to Elf"),
    ] {
        let check = with(source).json(&["check", "a.elf"]).exits(1);
        assert!(check.stdout.contains(words), "{source}: {}", check.stdout);
    }
    holds("%use elf. t : type. read : t -> t -> type. c : t. - : read c c. %query 1 * read X Y.");
}
