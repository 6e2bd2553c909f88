//! The intrinsically typed λ-calculus.

use crate::development::Development;

#[test]
fn the_proof_term_is_the_one_in_the_thesis() {
    let answer = Development::load("intrinsic-stlc.elf")
        .answer("eval unit (app unit unit (lam unit unit [x] x) void) V");
    assert_eq!(answer.binding("V"), Some("void"));
    assert_eq!(
        answer.proof.unwrap(),
        "ev_app unit unit (lam unit unit ([x:tm unit] x)) void ([x:tm unit] x) void void \
         ev_void ev_void (ev_lam unit unit ([x:tm unit] x))"
    );
}
