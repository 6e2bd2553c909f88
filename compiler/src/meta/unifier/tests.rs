use super::{Scope, Unification, Unifier};
use crate::lf::Node;
use crate::meta::fixture::with_snapshot;
use crate::print::{Options, Printer};

/// Unifies the two sides of `eq`, whose uppercase names are variables. A solution is checked.
fn unify(sides: &str) -> Unification {
    let text = format!(
        "id : exp = lam [x] x.  twice : exp -> exp = [x] app x x.  both : (exp -> exp -> exp) -> exp.
         eq : exp -> exp -> type.  problem : {sides}."
    );
    with_snapshot(&text, |snapshot| {
        let problem = snapshot.signature.lookup("problem").unwrap();
        let mut unifier = Unifier::new(snapshot);
        let classifier = snapshot.signature.constant(problem).classifier;
        let (_, atom) = unifier.instantiate(&Scope::default(), classifier);
        let Node::App(_, spine) = unifier.store.node(atom) else { panic!("no atom") };
        let (left, right) = (unifier.store.spine(spine)[0], unifier.store.spine(spine)[1]);
        let (mark, were_equal) = (unifier.mark(), unifier.are_equal(left, right));
        let outcome = unifier.unify(&[(left, right)]);
        if outcome == Unification::Solved {
            assert!(unifier.are_equal(left, right), "{sides}");
            let solved = unifier.resolve(left);
            let text =
                Printer::new(&mut unifier.store, snapshot.moment, Options::default()).term(solved);
            assert_eq!(unifier.store.loose(solved), 0, "{text:?}");
        }
        unifier.undo(mark);
        assert_eq!(unifier.are_equal(left, right), were_equal, "{sides}");
        outcome
    })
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
