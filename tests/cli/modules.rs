//! Signatures, structures and qualified names.

use std::fmt::Write;

use crate::sandbox::{Outcome, Sandbox};

/// Unary addition, with its proof of totality, in ten lines.
const NAT: &str = "\
%sig Nat = {
  nat : type.  %name nat N.  z : nat.  s : nat -> nat.
  two = s (s z).
  add : nat -> nat -> nat -> type.
  %mode add +M +N -P.
  add/z : add z N N.
  add/s : add (s M) N (s P) <- add M N P.
  %worlds () (add _ _ _).
  %total M (add M _ _).
}.
";

/// `a.elf` is [`NAT`], then `more` from line 11.
fn with_nat(more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", format!("{NAT}{more}"));
    sandbox
}

#[track_caller]
fn run(more: &str) -> Outcome {
    with_nat(more).json(&["run", "--verify", "a.elf"]).exits(0)
}

#[track_caller]
fn assert_refused(more: &str, parts: &[&str]) {
    let errors = with_nat(more).run(&["check", "a.elf"]).exits(1).stderr;
    assert!(parts.iter().all(|part| errors.contains(part)), "{errors}");
    assert_eq!(errors.matches(" --> ").count(), 1, "{errors}");
}

#[test]
fn each_structure_has_its_own_constants_and_theorems() {
    let sandbox = with_nat("%struct m : Nat. %struct n : Nat. %query 1 * n.add n.two n.z X.");
    assert_eq!(sandbox.json(&["run", "a.elf"]).exits(0).values("X"), ["n.s (n.s n.z)"]);
    let summary = sandbox.run(&["check", "a.elf"]).exits(0).stdout;
    assert!(summary.contains("2 theorems checked"), "{summary}");
    assert_refused("%struct m : Nat. %struct n : Nat. x = m.s n.z.", &["m.nat", "n.nat"]);
    assert_refused("x = z.", &["undeclared identifier `z`"]);
    assert_refused("%struct m : Nat. x = z.", &["did you mean `m.z`?"]);
    assert_refused("%struct M : Nat. x : M.add M.one _ _.", &["undeclared identifier `M.one`"]);
}

#[test]
fn a_name_prints_as_the_shortest_path_at_its_query() {
    let outcome = run("%struct outer : { %struct inner : Nat. }.
        is : outer.inner.nat -> type.  is/z : is outer.inner.z.  %query 1 * is X.
        %open outer.  %query 1 * is X.
        %struct i = inner.  %query 1 * is X.
        %open i.  %query 1 * is X.
        z : type.  %query 1 * is X.
        %struct i : {}.  %struct inner : {}.  %struct outer : Nat.  %query 1 * is X.
        %query 1 * is %outer.inner.z%.");
    let paths = ["outer.inner.z", "inner.z", "i.z", "z", "i.z", "%outer.inner.z%"];
    assert_eq!(outcome.values("X"), paths);
}

#[test]
fn a_signature_means_what_it_meant_where_it_was_written() {
    let outcome = run("t : type.  c : t.  f : t -> t -> t.
        %sig S = { is : t -> type.  i : is (f c X) <- is X.  %abbrev d = c.  j : is d. }.
        %infix left 3 f.  c : type.  X : type.
        %struct s : S.  %query 1 1 s.is (A f s.d).");
    assert_eq!(outcome.values("A"), ["%c%"]);
    // A value is read where the `%where` is.
    run("nat : type.  o : nat.
        %sig Box = { nat : type.  t : type.  o : nat.  it : t. }.
        %struct b : Box %where { t := nat. } %where { it := o. }.  _ : nat = b.it.");
}

#[test]
fn fixities_belong_to_the_structure() {
    let outcome = run("t : type.  a : t.  join : t -> t -> t.
        %sig Magma = { + : t -> t -> t.  %infix left 5 +.  is : t -> type.  i : is (a + a + a). }.
        %struct free : Magma.  %struct given : Magma %where { + := join. }.
        %query 1 * free.is X.  %query 1 * given.is X.  %query 1 * given.is (_ given.+ X).");
    assert_eq!(outcome.values("X"), ["a free.+ a free.+ a", "join (join a a) a", "a"]);
}

#[test]
fn a_given_substructure_is_shared_with_its_claims() {
    let outcome = run("%sig Double = {
          %struct n : Nat.
          double : n.nat -> n.nat -> type.  %mode double +M -N.
          double/i : double M N <- n.add M M N.
          %worlds () (double _ _).  %total {} (double _ _).
        }.
        %struct m : Nat.  %struct d : Double %where { %struct n := m. }.
        %query 1 * d.double (d.n.s m.z) X.");
    assert_eq!(outcome.values("X"), ["m.s (m.s m.z)"]);
    let pair = "%sig P = { %struct n : { t : type.  a : t.  b : t.  c = a. }. }.\n";
    let given = |body| {
        format!("{pair}%struct m : {{ {body} }}. %struct p : P %where {{ %struct n := m. }}.")
    };
    assert_refused(&given("t : type. a : t."), &["`m` has no constant `b`"]);
    assert_refused(&given("t : type. a : t. b : t. c = b."), &["`c` has another value"]);
    assert_refused(&given("t : type. u : type. a : u."), &["type mismatch"]);
}

#[test]
fn an_assignment_reaches_through_inclusions_and_paths() {
    run("t : type.  u : type.
        %sig A = { a : type.  b : type. }.  %sig B = { %include A.  %struct in : A. }.
        %sig C = B %where { a := t. }.  %struct c : C %where { in.b := t -> u. }.
        _ : t -> c.a = [x] x.  _ : c.in.b -> t -> u = [f] f.");
    assert_refused("%struct m : Nat %where { one := m. }.", &["declares no constant `one`"]);
    assert_refused("%sig S = Nat %where { nat := Nat.z. }.", &["`Nat` is a signature"]);
}

#[test]
fn a_theorem_is_checked_again_for_each_structure() {
    assert_refused(
        "t : type.  infinity : t.\n%struct m : Nat %where { nat := t. }.",
        &[
            "a.elf:9:",
            "add infinity",
            "--theorem m.add",
            "in the structure `m`, made by the `%struct` at a.elf:12",
        ],
    );
    assert_refused(
        "t : type.  %freeze t.\n%include Nat %where { nat := t. }.",
        &["a.elf:2:", "`t` is frozen", "by the `%include` at a.elf:12"],
    );
    assert_refused(
        "%sig S = { t : type. c : t. p : t -> type. %worlds () (p _). %covers p +X. }.",
        &["p c"],
    );
}

#[test]
fn a_given_family_must_have_the_mode_and_worlds_that_are_claimed() {
    let source = |claims| {
        format!(
            "t : type.  %block b : block {{x:t}}.  q : t -> type.  {claims}
            %sig S = {{ p : t -> type.  %mode p +X.  %worlds () (p _). }}.
            %struct s : S %where {{ p := q. }}."
        )
    };
    run(&source(""));
    run(&source("%mode q +X.  %worlds () (q _)."));
    assert_refused(&source("%mode q -X."), &["`q` has another mode"]);
    assert_refused(&source("%mode q +X.  %worlds (b) (q _)."), &["`q` has another world"]);
}

#[test]
fn blocks_solutions_and_proofs_belong_to_the_structure() {
    let outcome = run("%sig Terms = {
          tm : type.  lam : (tm -> tm) -> tm.  is : tm -> type.  %mode is +M.
          is/lam : is (lam F) <- {x} is x -> is (F x).
          %block var : block {x:tm} {_:is x}.  %worlds (var) (is _).  %total M (is M).
          %solve identity : is (lam [x] x).
          %include Nat.
          %theorem unit : forall {N:nat} exists {D:add N z N} true.  %prove 3 N (unit N _).
        }.
        %struct a : Terms.  %struct b : Terms.  _ : b.is _ = b.identity.
        all : a.tm -> type.  %mode all +M.  all/i : all M <- a.is M.
        %worlds (a.var) (all _).  %total {} (all _).
        %query 1 * b.unit (b.s b.z) D.");
    assert_eq!(outcome.values("D"), ["b.add/s b.add/z"]);
}

#[test]
fn a_query_in_a_signature_runs_once() {
    let outcome = run("%sig S = { %include Nat.  %query 1 * add z two X. }. %struct a : S.");
    assert_eq!(outcome.values("X"), ["two"]);
}

#[test]
fn what_is_malformed_gets_one_error() {
    for (source, message) in [
        ("%sig Nat = {}.", "there is a signature `Nat` already"),
        ("%sig S = { %include Nat. z : type. }. %struct s : S. x = s.z.", "has a `z` already"),
        ("%sig S = { %sig T = {}. }. %struct t : T.", "undeclared signature `T`"),
        ("%open Nat. x = z.", "it is a signature"),
        ("%sig S = { a : type }.", "period is probably missing"),
        ("%sig S = { a : type. b : {x:a a. }. c : type.", "this `{` is not closed"),
        ("%sig S = { %use equality/integers. }.", "outside all signatures"),
        ("%trustme %struct m : Nat.", "not before a module"),
        ("m.z : type.", "is qualified"),
    ] {
        assert_refused(source, &[message]);
    }
}

#[test]
fn an_object_file_keeps_its_structures_and_signatures() {
    let sandbox = with_nat("%struct m : Nat.  %struct k = m.  %query 1 * k.add m.two k.z X.");
    sandbox.run(&["compile", "a.elf"]).exits(0);
    std::fs::remove_file(sandbox.path("a.elf")).unwrap();
    assert_eq!(sandbox.json(&["run", "a.lfo"]).exits(0).values("X"), ["m.s (m.s m.z)"]);
    assert_eq!(sandbox.json(&["query", "k.add k.z X k.z", "a.lfo"]).exits(0).values("X"), ["m.z"]);

    sandbox.write("b.elf", "%include Nat.  %query 1 * add (s z) z Y.");
    assert_eq!(sandbox.json(&["run", "a.lfo", "b.elf"]).exits(0).values("Y"), ["s z"]);
    sandbox.write("b.elf", "extra : m.nat.");
    assert!(sandbox.run(&["check", "a.lfo", "b.elf"]).exits(1).stderr.contains("frozen"));
}

#[test]
fn a_failed_structure_leaves_nothing_behind() {
    let sandbox = with_nat("t : type.  infinity : t.");
    sandbox.write(
        "input",
        "%struct m : Nat %where { nat := t. }.\n%struct n : {\n  c : t.\n}.\nX : t.\n;\n;\n",
    );
    let outcome = Outcome::of(&mut sandbox.shell("$0 repl a.elf <input"));
    assert!(outcome.stderr.contains("add infinity"), "{outcome:#?}");
    assert!(outcome.stdout.contains("X = n.c") && !outcome.stdout.contains("m."), "{outcome:#?}");
}

#[test]
fn signatures_that_double_or_nest_without_end_are_refused() {
    let mut doubling = "%sig S0 = { t : type. }.\n".to_owned();
    for (last, next) in (0..60).zip(1..) {
        writeln!(doubling, "%sig S{next} = {{ %struct a : S{last}. %struct b : S{last}. }}.")
            .unwrap();
    }
    assert_refused(&doubling, &["expands to more than 100000 declarations"]);
    let nested = format!("{}{}", "%struct s : {".repeat(2000), "}.".repeat(2000));
    assert_refused(&nested, &["nests more than 256 signatures"]);
}

#[test]
fn the_tools_know_a_family_by_any_of_its_paths() {
    let sandbox = with_nat("%struct m : Nat.  %struct n : Nat.  %open n.  %query 1 * add z z X.");
    let listing = sandbox.run(&["disasm", "--family", "add", "a.elf"]).exits(0).stdout;
    assert!(listing.contains("n.add/z") && !listing.contains("m.add"), "{listing}");
    let trace = sandbox.run(&["trace", "--family", "add", "a.elf"]).exits(0).stdout;
    assert!(trace.contains("n.add/z at a.elf:6"), "{trace}");
    let export = sandbox.run(&["export", "--to", "lambda-prolog", "a.elf"]).exits(0).stdout;
    assert!(export.contains("m_add") && export.contains("n_add"), "{export}");
}

#[test]
fn a_value_is_one_term_and_need_not_be_strict() {
    let start = "nat : type.  z : nat.
        %sig S = { c : nat.  f : nat -> nat.  twice : nat -> nat = [x] f (f x). }.";
    for (assignment, code) in
        [("c := Zero", 1), ("c := _", 1), ("f := [x] x", 0), ("f := [x] z", 0)]
    {
        let sandbox = Sandbox::new();
        sandbox.write("a.elf", format!("{start} %struct s : S %where {{ {assignment}. }}."));
        let check = sandbox.json(&["check", "a.elf"]).exits(code);
        assert_eq!(check.stdout.contains("a variable that nothing determines"), code == 1);
    }
}
