use super::{Match, Unification, Unifier};
use crate::elaborate;
use crate::lf::{Effort, Signature, Term};
use crate::source::FileId;
use crate::syntax::Parser;

const LIMIT: Effort = Effort { steps: 1 << 20, terms: 1 << 20 };

/// Runs `test` on the two sides of an `eq`, whose uppercase names are the variables, in order.
fn with_sides<R>(sides: &str, test: impl FnOnce(&mut Unifier<'_>, Term, Term) -> R) -> R {
    let text = format!(
        "exp : type.  lam : (exp -> exp) -> exp.  app : exp -> exp -> exp.  id : exp = lam [x] x.
         twice : exp -> exp = [x] app x x.  both : (exp -> exp -> exp) -> exp.
         eq : exp -> exp -> type.  problem : {sides}."
    );
    let (mut signature, mut parser) = (Signature::default(), Parser::new(FileId(0), &text));
    while let Some(parsed) = parser.declaration(&|_| None) {
        elaborate::declaration(&mut signature, &parsed.unwrap()).unwrap();
    }
    let mut unifier = Unifier::new(&signature, LIMIT);
    let (_, atom) = unifier.instantiate(signature.constants().last().unwrap().classifier);
    let [left, right] = *unifier.store.indices(atom) else { panic!("no equation") };
    test(&mut unifier, left, right)
}

/// A solution is checked, and so is its undoing.
fn unify(sides: &str) -> Unification {
    with_sides(sides, |unifier, left, right| {
        let (mark, were_equal) = (unifier.mark(), unifier.are_equal(left, right));
        let outcome = unifier.unify(&[(left, right)]);
        if outcome == Unification::Solved {
            assert!(unifier.are_equal(left, right), "{sides}");
            let solved = unifier.resolve(left);
            assert_eq!(unifier.store.loose(solved), 0, "{sides}");
        }
        unifier.undo(mark);
        assert_eq!(unifier.are_equal(left, right), were_equal, "{sides}");
        outcome
    })
}

#[test]
fn a_match_solves_only_the_variables_of_its_pattern() {
    // The subject's variables are the first `own`.
    for (sides, own, expected) in [
        ("eq (app A (twice B)) (app X (app Y Y))", 2, Match::Instance),
        ("eq (lam [x] app A x) (lam [x] F x)", 1, Match::Instance),
        ("eq (app A B) (app X id)", 2, Match::Open(vec![1])),
        ("eq (app A B) (app X X)", 2, Match::Open(vec![])),
        ("eq (lam [x] A x) (lam [x] X)", 1, Match::Open(vec![])),
        ("eq (app A id) (app id (twice X))", 1, Match::Clash),
    ] {
        with_sides(sides, |unifier, subject, pattern| {
            let mark = unifier.mark();
            assert_eq!(
                unifier.matches([(subject, pattern)], own..unifier.count()),
                expected,
                "{sides}"
            );
            assert!(!unifier.has_assigned_since(mark), "{sides}");
        });
    }
}

#[test]
fn patterns_are_solved() {
    for sides in [
        "eq (app X Y) (app Y id)",
        "eq (lam [x] F x) (lam [x] app x x)",
        "eq (lam [x] E) (lam [x] app (F x) G)",
        "eq (both [x] [y] F x y) (both [x] [y] F y x)",
        "eq (both [x] [y] F x) (both [x] [y] G y)",
        "eq (twice X) (app id Y)",
        "eq (app (F id) (lam F)) (app id (lam [x] x))",
    ] {
        assert_eq!(unify(sides), Unification::Solved, "{sides}");
    }
}

#[test]
fn clashes_cycles_and_escapes_are_impossible() {
    for sides in [
        "eq (app X Y) id",
        "eq X (twice X)",
        "eq (app X Y) (app (twice Y) (twice X))",
        "eq (lam [x] E) (lam [x] x)",
        "eq (lam [x] F x) (lam [x] twice (F id))",
        "eq (app (F id) (lam F)) (app (twice X) (lam [x] x))",
    ] {
        assert_eq!(unify(sides), Unification::Impossible, "{sides}");
    }
}

#[test]
fn what_has_no_most_general_unifier_is_undecided() {
    for sides in [
        "eq (F id) id",
        "eq X (app (F X) id)",
        "eq (F (twice X)) (F Y)",
        "eq (lam [x] E) (lam [x] F (twice x))",
    ] {
        assert_eq!(unify(sides), Unification::Undecided, "{sides}");
    }
}
