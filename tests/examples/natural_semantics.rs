//! Mini-ML and its metatheory.

use crate::development::Development;

fn mini_ml() -> Development {
    Development::load("natural-semantics/sources.cfg")
}

#[test]
fn the_sigma_goal_gives_the_answers_of_appendix_h() {
    let answer = mini_ml().answer(
        "sigma [D:of (add @ two @ one) T] sigma [Q:aeval _ V] sigma [S:same P Q] preserve P D C",
    );
    let (one, two) = ("(n_succ n_z n_s)", "(n_succ (n_succ n_z n_s) n_s)");
    // The trace of `add`'s body when its first argument is `m`, given the trace for `m - 1`.
    let recur = |m: &str, rest: &str| {
        let function = format!("(n_beta n_lam (n_down {m} n_pred) (n_fix n_lam))");
        format!("(n_else (n_succ (n_beta {rest} {one} {function}) n_s) (n_nonzero {m} n_zero?))")
    };
    let body = recur(two, &recur(one, &format!("(n_then {one} (n_is_zero n_z n_zero?))")));
    let trace = format!("n_beta {body} {one} (n_beta n_lam {two} (n_letrec n_lam (n_fix n_lam)))");

    assert_eq!(answer.binding("T"), Some("nat"));
    assert_eq!(answer.binding("V"), Some("s @ (s @ (s @ z))"));
    assert_eq!(answer.binding("P"), Some(&*trace));
    assert_eq!(answer.binding("C"), Some("t_app (t_app (t_app t_z t_s) t_s) t_s"));
}

#[test]
fn every_evaluator_and_both_forms_of_subject_reduction_agree() {
    let mini_ml = mini_ml();
    for (program, value) in [
        ("polymorphic", "pair true z"),
        ("add @ one @ one", "s @ (s @ z)"),
        ("let (pred @ one) [n] if (zero? @ n) (snd (pair n false)) true", "false"),
        ("let (pred @ two) [n] letrec ([f] lam [x] n) [f] f @ n", "s @ z"),
        ("let (zero? @ one) [b] (fix [f] lam [x] if x (f @ b) z) @ true", "z"),
        ("let (fst (pair z z)) [n] lam [x] if x n n", "lam ([x:exp] if x z z)"),
    ] {
        for goal in ["neval E V", "aeval E V", "veval E V X"] {
            assert_eq!(mini_ml.value(&goal.replace('E', &format!("({program})")), "V"), value);
        }
        let typed = format!("sigma [D:of ({program}) T]");
        let traced = mini_ml.answer(&format!("{typed} sigma [P:neval _ V] preserve P D C"));
        let direct = mini_ml.answer(&format!("{typed} run D (C : of V T)"));
        for answer in [&traced, &direct] {
            assert_eq!(answer.binding("V"), Some(value), "{program}");
        }
        assert_eq!(traced.binding("C"), direct.binding("C"), "{program}");
    }
}
