//! Miniscoping and proof reduction.

use std::ops::ControlFlow;

use lfvm::LoadOptions;

use crate::development::Development;

fn logic() -> Development {
    Development::load("first-order-logic/sources.cfg")
}

#[test]
fn quantifiers_move_inwards_as_far_as_they_can() {
    let logic = logic();
    for (wide, narrow) in [
        ("all [x] exists [y] r", "r"),
        ("all [x] p x & (q x or r)", "all ([x:i] p x) & (all ([x:i] q x) or r)"),
        ("all [x] r => r or p x", "r => r or all ([x:i] p x)"),
        ("exists [x] p x & r or r & q x", "exists ([x:i] p x) & r or r & exists ([x:i] q x)"),
        ("all [x] p x or q x", "all ([x:i] p x or q x)"),
        ("exists [x] p x & q x", "exists ([x:i] p x & q x)"),
    ] {
        assert_eq!(logic.value(&format!("narrow ({wide}) B"), "B"), narrow);
    }
}

#[test]
fn a_clause_needs_a_proof_of_what_it_says() {
    let mut logic = logic();
    let mut add = |conclusion: &str| {
        let clause = format!("%clause new : push {conclusion} = imp_i [u] and_l u.");
        logic.0.extend("new", &clause, &LoadOptions::default(), |_| ControlFlow::Continue(()))
    };
    assert!(add("(p c) (r & p c)").is_err());
    assert!(add("(p c) (p c & r)").is_ok());
}

#[test]
fn normalization_removes_detours_even_behind_a_case_analysis() {
    let logic = logic();
    for (proof, normal) in [
        ("imp_i [u:pf r] imp_e or_commutes (or_l u : pf (r or p c))", "imp_i ([u:pf r] or_r u)"),
        (
            "imp_i [u:pf (r or r)] and_l (or_e u ([a] and_i a u) ([b] and_i b u))",
            "imp_i ([u:pf (r or r)] or_e u ([u1:pf r] u1) ([u1:pf r] u1))",
        ),
        (
            "imp_i [u:pf (exists [x] r)] all_e (exists_e u [x] [a] all_i [y] a) c",
            "imp_i ([u:pf (exists ([x:i] r))] exists_e u ([x:i] [u1:pf r] u1))",
        ),
        (
            "imp_i [u:pf (p c)] exists_e (exists_i c u : pf (exists p)) [x] [a] u",
            "imp_i ([u:pf (p c)] u)",
        ),
    ] {
        assert_eq!(logic.value(&format!("normalize ({proof}) N"), "N"), normal);
    }
}
