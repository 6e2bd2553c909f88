use super::{Outcome, declaration, finish_solve, goal};
use crate::kernel::check_constant;
use crate::lf::{Binder, ConstId, Head, Signature, Solution, Store, Variable};
use crate::print::{Options, Printer};
use crate::source::{Diagnostic, FileId};
use crate::syntax::Parser;

const PRELUDE: &str = "
    nat : type.  %name nat N.  z : nat.  s : nat -> nat.
    p : nat -> type.  pz : p z.  ps : p N -> p (s N).
    e : p N -> type.  h : (nat -> nat) -> type.
    eq : nat -> nat -> type.  refl : eq X X.
";

/// Loads `text` and gives its last outcome. The kernel checks every constant.
fn load(signature: &mut Signature, text: &str) -> Result<Outcome, Diagnostic> {
    let mut parser = Parser::new(FileId(0), text);
    let mut outcome = Outcome::Nothing;
    while let Some(parsed) =
        parser.declaration(&|name| signature.fixity(signature.lookup(name)?, signature.now))
    {
        let count = signature.constants().len();
        outcome = declaration(signature, &parsed.unwrap()).map_err(|mut errors| {
            assert_eq!(signature.constants().len(), count);
            errors.remove(0)
        })?;
        if let Outcome::Constant(id) = outcome {
            check_constant(signature, id).unwrap();
        }
    }
    Ok(outcome)
}

fn prelude() -> Signature {
    let mut signature = Signature::default();
    load(&mut signature, PRELUDE).unwrap();
    signature
}

fn show(signature: &Signature, id: ConstId) -> String {
    let options = Options { implicit: true, ..Options::default() };
    Printer::new(&mut Store::new(signature), signature.now, options).declaration(id).unwrap()
}

/// Each source's last constant must print as given, with its implicit parts.
fn assert_reconstructs(cases: &[(&str, &str)]) {
    for &(source, expected) in cases {
        let mut signature = prelude();
        match load(&mut signature, source) {
            Ok(Outcome::Constant(id)) => assert_eq!(show(&signature, id), expected, "{source}"),
            other => panic!("{source}: {other:?}"),
        }
    }
}

/// Each source must be rejected at the given text, with the given words in the message or a note.
fn assert_rejects(cases: &[(&str, &str, &str)]) {
    for &(source, culprit, words) in cases {
        let error = load(&mut prelude(), source).expect_err(source);
        let text = format!("{}\n{}", error.message, error.notes.join("\n"));
        assert!(text.contains(words), "{source}: {text}");
        assert_eq!(&source[error.span.start as usize..error.span.end as usize], culprit);
    }
}

#[test]
fn free_variables_and_holes_become_implicit_arguments() {
    assert_reconstructs(&[
        ("c : eq A B <- eq B C.", "c : {B:nat} {C:nat} {A:nat} eq B C -> eq A B."),
        ("c : e D.", "c : {N1:nat} {D:p N1} e N1 D."),
        ("c : eq N1 _.", "c : {N1:nat} {N2:nat} eq N1 N2."),
        ("c : {x:nat} p _.", "c : {N1:nat -> nat} {x:nat} p (N1 x)."),
        (
            "c : p (_ (s A) (s B)).",
            "c : {N1:nat -> nat -> nat} {B:nat} {A:nat} p (N1 (s A) (s B)).",
        ),
        ("c : nat -> p _.", "c : {N1:nat} nat -> p N1."),
        ("c : {x} p x -> e D.", "c : {N1:nat} {D:p N1} {x:nat} p x -> e N1 D."),
        ("c : {x} e (F x : p x).", "c : {F:{n:nat} p n} {x:nat} e x (F x)."),
    ]);
}

#[test]
fn results_are_canonical() {
    assert_reconstructs(&[
        ("c : h s.", "c : h ([n:nat] s n)."),
        ("c : p (([x] s x) Y).", "c : {Y:nat} p (s Y)."),
        ("c : ([x] p x) z.", "c : p z."),
        ("%abbrev k = [x:nat] z. c : p (k Y).", "c : p z."),
        ("t = [x] p x -> p x. c : t z.", "c : t z."),
        ("c : _ = ps pz.", "c : p (s z) = ps z pz."),
    ]);
}

#[test]
fn definitions_unfold_only_to_be_compared() {
    assert_reconstructs(&[
        ("one = s z. c : p one = ps pz.", "c : p one = ps z pz."),
        ("t = [x] p (s x). c : t z = ps pz.", "c : t z = ps z pz."),
        ("t = [x] p (s x). c : {d:t z} e d.", "c : {d:t z} e (s z) d."),
        ("f = [x] s x. c : eq (f _) (s z) = refl.", "c : eq (f z) (s z) = refl (f z)."),
    ]);
}

#[test]
fn shared_definitions_unfold_once() {
    let mut source = "f : nat -> nat -> nat. a0 = z. b0 = z.".to_owned();
    for (n, m) in (1..=64).zip(0..) {
        source += &format!(" a{n} = f a{m} a{m}. b{n} = f b{m} b{m}.");
    }
    let outcome = load(&mut prelude(), &(source + " _ : eq a64 b64 = refl."));
    assert!(matches!(outcome, Ok(Outcome::Nothing)));
}

#[test]
fn nested_functions_are_compared_in_linear_time() {
    for keyword in ["", "%abbrev"] {
        let mut source = "f : nat -> nat -> nat. a0 = [x] [y] f x y. b0 = a0.".to_owned();
        for (n, m) in (1..=64).zip(0..) {
            for name in ["a", "b"] {
                source +=
                    &format!(" {keyword} {name}{n} = [x] [y] f ({name}{m} x y) ({name}{m} x y).");
            }
        }
        source += " %abbrev c : {x} {y} eq (a64 x y) (b64 x y) = [x] [y] refl.";
        assert!(load(&mut prelude(), &source).is_ok());
        let wrong = source.replace("(b64 x y) =", "(b64 y x) =");
        assert!(load(&mut prelude(), &wrong).unwrap_err().message.contains("mismatch"));
    }
}

#[test]
fn postponed_equations_are_retried() {
    assert_reconstructs(&[
        (
            "all : {f:nat -> nat} p (f z) -> ({x} eq (f x) x) -> type. c : all _ pz [x] refl.",
            "c : all ([n:nat] n) pz ([x:nat] refl x).",
        ),
        (
            "w : {f:nat -> nat} ({x} eq (f x) (f z)) -> type. c : w _ [x] refl.",
            "c : {N1:nat} w ([n:nat] N1) ([x:nat] refl N1).",
        ),
    ]);
}

#[test]
fn a_theorem_declares_its_family() {
    assert_reconstructs(&[(
        "%theorem t : forall* {N} forall {D:p N} exists {E:e D} true. c : t pz E.",
        "c : {E:e z pz} t z pz E.",
    )]);
}

#[test]
fn ill_typed_declarations_are_located() {
    assert_rejects(&[
        ("c : p s.", "s", "expected: nat\nfound: nat -> nat"),
        ("c : {y} p y -> e (pz : p y).", "pz", "expected: p y\nfound: p z"),
        ("c : p z z.", "z", "too many arguments"),
        ("c : p.", "p", "needs more arguments"),
        ("c : z.", "z", "an object stands where a type is needed"),
        ("c : p (X X).", "X", "contain itself"),
        ("c : p (([x] x x) ([x] x x)).", "x", "contain itself"),
        ("c : {x} e (D : p x).", "D", "not in its scope"),
        ("c : {a:type} nat.", "type", "a kind cannot stand here"),
        ("c = type.", "type", "a kind cannot stand here"),
        ("c : X.", "X", "used as a type"),
        ("%block b : block {x:p s}.", "s", "type mismatch"),
    ]);
}

#[test]
fn ambiguous_declarations_are_rejected() {
    assert_rejects(&[
        ("c : _.", "_", "ambiguous"),
        ("c : {x} p z.", "{x}", "ambiguous"),
        ("c : p (F X).", "F", "`F` is ambiguous"),
        ("c : e (pz : p (_ z)).", "pz", "unresolved constraints"),
    ]);
}

#[test]
fn definitions_must_be_strict() {
    assert_rejects(&[
        ("k = [x:nat] z.", "[x:nat] z", "`x` has no strict occurrence"),
        ("k = [f] s (f z).", "[f] s (f z)", "`f` has no strict occurrence"),
        ("k = [x:nat] x.", "[x:nat] x", "its head is a variable"),
    ]);
}

#[test]
fn undeclared_names_get_hints() {
    assert_rejects(&[
        ("c : nta.", "nta", "did you mean `nat`?"),
        ("c : {value} p valeu.", "valeu", "did you mean `value`?"),
        ("c : nat->nat.", "nat->nat", "`nat -> nat`"),
        ("c : A->B.", "A->B", "`A -> B`"),
    ]);
}

#[test]
fn directives_are_checked() {
    assert_rejects(&[
        ("%infix left 1 ps.", "ps", "too few explicit arguments"),
        ("%prefix 1 z.", "z", "too few explicit arguments"),
        ("%block b : block {x:p N}.", "block {x:p N}", "`N` is free"),
        ("%theorem t : exists {D:p _} true.", "%theorem t : exists {D:p _} true.", "is free"),
        ("%name z Z.", "z", "is for type families"),
        ("%deterministic p missing.", "missing", "undeclared"),
        ("%query 1 * X : p X.", "X", "names the proof"),
        ("%query 1 * nat -> type.", "nat -> type", "a kind cannot stand here"),
    ]);
}

#[test]
fn a_goal_keeps_the_variables_that_reconstruction_solves() {
    let signature = prelude();
    let mut parser = Parser::new(FileId(0), "{unseen:nat} e (pz : p Y)");
    let mut store = Store::new(&signature);
    let goal = goal(&mut store, &parser.goal(&|_| None).unwrap()).unwrap();
    let mut printer =
        Printer::new(&mut store, goal.moment, Options::default()).with_variables(&goal.variables);
    assert_eq!(printer.goal(goal.formula).unwrap(), "{unseen:nat} e pz");
    let [(left, right)] = goal.constraints[..] else { panic!("{:?}", goal.constraints) };
    assert_eq!(printer.equation(left, right).unwrap(), "Y = z");
}

#[test]
fn a_solution_is_generalized_and_stays_shared() {
    let mut signature = prelude();
    let source = "f : nat -> nat -> nat. %define big = X %solve same : eq X X.";
    let Ok(Outcome::Solve(pending)) = load(&mut signature, source) else { panic!() };
    let mut store = Store::new(&signature);
    let constant = |name| Head::Const(signature.lookup(name).unwrap());
    let nat = store.app(constant("nat"), &[]);
    let leaf = store.app(Head::Free(1), &[]);
    let value = (0..64).fold(leaf, |half, _| store.app(constant("f"), &[half, half]));
    let variable = |name: &str| Variable { name: Some(name.to_owned()), classifier: nat };
    let solution = Solution {
        variables: vec![variable("Unused"), variable("Y")],
        bindings: vec![value],
        constraints: Vec::new(),
        undetermined: Default::default(),
        proof: Some(store.app(constant("refl"), &[value])),
        formula: store.app(constant("eq"), &[value, value]),
    };
    let scratch = store.into_scratch();
    let defined = finish_solve(&mut signature, &pending, scratch, &solution).unwrap();
    assert_eq!(
        defined.iter().map(|&id| signature.name_of(id)).collect::<Vec<_>>(),
        ["big", "same"]
    );
    for id in defined {
        let (binders, _) = Store::new(&signature).telescope(signature.constant(id).classifier);
        let [Binder { name, .. }] = binders[..] else { panic!("{binders:?}") };
        assert_eq!((name, signature.constant(id).implicit), (signature.names.find("Y"), 1));
    }
}

#[test]
fn deep_terms_do_not_overflow_the_stack() {
    const DEPTH: usize = 20_000;
    let mut signature = prelude();
    let nested = format!("c = {}pz{}.", "ps (".repeat(DEPTH), ")".repeat(DEPTH));
    let chained = format!("d : {{x}} {}p X.", "p x -> ".repeat(DEPTH));
    for source in [nested, chained] {
        assert!(matches!(load(&mut signature, &source), Ok(Outcome::Constant(_))));
    }
}
