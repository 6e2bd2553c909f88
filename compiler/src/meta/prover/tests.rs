use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::meta::Checker;
use crate::meta::fixture::program;
use crate::source::Sources;
use crate::syntax::Parser;

const THEOREMS: &str = "
    of : exp -> tp -> type.  same : tp -> tp -> type.  refl : same T T.
    of_lam : of (lam E) (arr i T) <- ({x} of x i -> of (E x) T).
    of_app : of (app E F) T <- of E (arr S T) <- of F S.
    %theorem unique : forallG (pi {x:exp} {u:of x i}) forall* {E} {T} {S}
        forall {D:of E T} {F:of E S} exists {Q:same T S} true.

    good : nat -> type.  good_z : good z.  good_s : good (s S) <- good S.
    fine : nat -> type.  left : fine S <- good S.  right : fine S <- good S.
    run : tp -> nat -> nat -> type.  run_i : run i S (s S).
    run_arr : run (arr T U) S S'' <- run T S S' <- run U S' S''.
    %theorem runs : forall* {S} forall {T} {G:good S} exists {S'} {D:run T S S'} {F:fine S'} true.";

#[test]
fn an_attempt_that_is_stopped_at_any_point_fails() {
    let ((mut signature, mut theory), sources) = (program(THEOREMS), Sources::default());
    for directive in ["%prove 3 D (unique D _ _).", "%prove 3 T (runs T _ _ _ _)."] {
        let mut parser = Parser::new(Default::default(), directive);
        let declaration = parser.declaration(&|_| None).unwrap().unwrap();
        let mut checker = Checker::new(&mut signature, &mut theory, &sources);
        let conjecture = checker.conjecture(&declaration).unwrap().unwrap();
        for allowed in 0.. {
            let polls = Arc::new(AtomicU32::new(0));
            let counter = polls.clone();
            let supervisor = Arc::new(move |_| counter.fetch_add(1, Relaxed) < allowed);
            let attempt = conjecture.attempt(&signature, &theory, u64::MAX, supervisor);
            assert_eq!(attempt.outcome.is_ok(), polls.load(Relaxed) <= allowed);
            if attempt.outcome.is_ok() {
                assert!(allowed > 10);
                break;
            }
        }
    }
}
