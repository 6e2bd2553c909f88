use super::{Part, Step, schedule};
use crate::lf::Store;
use crate::meta::fixture::with_snapshot;

const OF: &str = "of : exp -> tp -> type.  %mode of +E -T.";

#[test]
fn rules_and_goals_alternate() {
    let text =
        format!("{OF} p : type.  c : {{A}} p <- ({{x}} ({{B}} of x B <- of x B) -> of E A).");
    let parts = with_snapshot(&text, |snapshot| {
        let clause = snapshot.clause(snapshot.signature.lookup("c").unwrap()).unwrap();
        clause.descendants().map(|it| (it.part(), it.level(), it.path())).collect::<Vec<_>>()
    });
    assert_eq!(
        parts,
        [
            (Part::Variable, 0, vec![0]),
            (Part::Variable, 1, vec![1]),
            (Part::Premise, 2, vec![2]),
            (Part::Parameter, 2, vec![2, 0]),
            (Part::Assumption, 3, vec![2, 1]),
            (Part::Variable, 3, vec![2, 1, 0]),
            (Part::Premise, 4, vec![2, 1, 1]),
        ]
    );
}

#[test]
fn a_schedule_says_where_each_variable_gets_its_value() {
    let text = format!(
        "{OF} tag : exp -> nat -> type.  %mode tag +X +N.  %subord (tag of).
         %block b : some {{N}} block {{x:exp}} {{t:tag x N}}.  %worlds (b) (of _ _).
         p : (exp -> exp) -> nat -> tp -> type.  %mode p +E +N -T.
         c : p E (F z) T <- ({{x}} tag x M -> {{y}} tag y K -> of (E x) T)."
    );
    let steps = with_snapshot(&text, |snapshot| {
        let store = Store::new(snapshot.signature);
        let clause = snapshot.clause(snapshot.signature.lookup("c").unwrap()).unwrap();
        let name = |it: &super::Formula<'_>| store.spelling(it.binder().name.unwrap());
        let describe = |step: Step<'_>| match step {
            Step::Match(variable) => format!("match {}", name(&variable)),
            Step::Choose(all) => format!("choose {}", String::from_iter(all.iter().map(name))),
            Step::Witness(all) => format!("witness {}", String::from_iter(all.iter().map(name))),
            Step::Call(_) => "call".to_owned(),
        };
        schedule(snapshot, &store, clause).into_iter().map(describe).collect::<Vec<_>>()
    });
    assert_eq!(
        steps,
        ["match E", "choose F", "choose M", "witness K", "call", "match T", "choose K"]
    );
}
