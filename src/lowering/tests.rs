use std::ops::ControlFlow;
use std::sync::Arc;

use lfvm_vm::Unit;

use super::*;
use crate::{LoadOptions, Program, SearchOptions};

const OPTIONS: Options = Options { optimizations: Optimizations::ALL, with_proofs: false };
const NAT: &str = "nat : type.  z : nat.  s : nat -> nat.  p : nat -> type.  q : nat -> type.";

fn extend(program: &mut Program, text: &str) {
    program.extend("t", text, &LoadOptions::default(), |_| ControlFlow::Continue(())).unwrap();
}

fn program(text: &str) -> Program {
    let mut program = Program::default();
    extend(&mut program, &format!("{NAT} {text}"));
    program
}

/// The units that a search would get.
fn units(Program { signature, lowering, .. }: &Program, family: &str) -> Vec<Arc<Unit>> {
    let (id, supplier) = (signature.lookup(family).unwrap(), lowering.supplier(signature, OPTIONS));
    lowering
        .with_linker(OPTIONS, |linker| linker.units(supplier, id, signature.now, false))
        .unwrap()
}

fn sizes(program: &Program, family: &str) -> Vec<usize> {
    units(program, family).iter().map(|unit| unit.clause_count()).collect()
}

fn data_size(program: &Program) -> usize {
    program.lowering.with_data(OPTIONS, |data| data.size())
}

fn values(program: &Program, goal: &str) -> Vec<String> {
    let answers = program.query(goal, &SearchOptions::default()).unwrap();
    answers.map(|answer| answer.unwrap().binding("X").unwrap().to_owned()).collect()
}

#[test]
fn clauses_that_come_one_by_one_are_in_few_units_and_seldom_compiled_again() {
    let (mut program, mut known, mut compiled) = (program(""), Vec::new(), 0);
    for count in 1..=256 {
        extend(&mut program, "- : p z.");
        let units = units(&program, "p");
        let new = units.iter().filter(|&unit| !known.iter().any(|it| Arc::ptr_eq(it, unit)));
        compiled += new.map(|unit| unit.clause_count()).sum::<usize>();
        assert_eq!(units.iter().map(|unit| unit.clause_count()).sum::<usize>(), count);
        assert!(units.len() <= count.ilog2() as usize + 1);
        known = units;
    }
    assert!(compiled < 8 * 256, "{compiled}");
}

#[test]
fn a_family_that_is_called_often_is_put_in_one_unit() {
    let mut program = program("- : p z.  - : p (s z).  - : p (s (s z)).  %query 3 * p X.");
    extend(&mut program, "- : p (s N).  - : q z.  - : q (s N) <- p (s z) <- q N.  %query 1 1 p z.");
    assert_eq!(sizes(&program, "p"), [3, 1]);
    // Both units have a clause for each call, so the choice points outlive the change.
    extend(&mut program, &format!("%query 256 * q {}z{}.", "(s ".repeat(8), ")".repeat(8)));
    assert_eq!(sizes(&program, "p"), [4]);
}

#[test]
fn a_goal_leaves_nothing_behind() {
    let program = program("- : p (s N).");
    assert_eq!(values(&program, "sigma [_ : p (s z)] q (s (s z)) -> q X"), ["s (s z)"]);
    assert_eq!(data_size(&program), 0);
}

#[test]
fn a_rollback_keeps_the_older_units_and_frees_the_constants_of_the_others() {
    let mut program = program("- : p z.  - : p z.  - : p z.");
    let (checkpoint, old) = (program.checkpoint(), units(&program, "p"));
    for value in ["s z", "s (s z)"] {
        extend(&mut program, &format!("d : nat = {value}.  - : p d.  - : q X <- p (s X)."));
        assert_eq!(values(&program, "q X"), [value[2..].trim_matches(['(', ')'])]);
        program.rollback(checkpoint);
        assert!(matches!(&units(&program, "p")[..], [unit] if Arc::ptr_eq(unit, &old[0])));
        assert!(values(&program, "q X").is_empty());
    }
}

#[test]
fn rollbacks_leave_no_more_than_a_bounded_amount_of_garbage() {
    let mut program = program("a : nat -> nat.");
    let checkpoint = program.checkpoint();
    for round in 0..100 {
        let term = "(s ".repeat(500) + &"(a ".repeat(round) + "z" + &")".repeat(500 + round);
        extend(&mut program, &format!("- : p {term}.  %query 1 * p X."));
        program.rollback(checkpoint);
        assert!(data_size(&program) < 80_000);
    }
}

#[test]
fn a_shipped_unit_serves_after_the_signature_has_grown() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.lfo");
    program("- : p z.  - : p z.  - : p z.").write(&path, Default::default()).unwrap();
    let options = LoadOptions::default();
    let mut program = Program::load(&[path], &options, |_| ControlFlow::Continue(())).unwrap();
    extend(&mut program, "- : p (s z).");
    assert_eq!(sizes(&program, "p"), [3, 1]);
    assert_eq!(values(&program, "p X"), ["z", "z", "z", "s z"]);
}
