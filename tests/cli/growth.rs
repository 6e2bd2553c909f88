//! Work grows as the algorithm does. The profile's counts are exact, so nothing here is timed.

use crate::sandbox::Sandbox;

/// The heap allocated and the cells walked in solving `main N`.
fn work(program: &str, size: usize) -> u64 {
    let numeral = format!("{}z{}", "(s ".repeat(size), ")".repeat(size));
    let sandbox = Sandbox::with_plus(&format!("{program}\n%query 1 * main {numeral}."));
    let totals = &sandbox.json(&["profile", "a.elf"]).exits(0).fields("profile", "totals")[0];
    totals["heap_bytes"].as_u64().unwrap() / 8 + totals["cells_scanned"].as_u64().unwrap()
}

fn assert_linear(program: &str) {
    let (small, large) = (work(program, 100), work(program, 1000));
    assert!((5 * small..12 * small).contains(&large), "{small}, then {large}");
}

#[test]
fn evaluating_many_nested_bindings() {
    assert_linear(
        "exp : type.  unit : exp.  lam : (exp -> exp) -> exp.  app : exp -> exp -> exp.
         chain : nat -> exp -> exp -> type.
         - : chain z X (app X unit).
         - : chain (s N) X (app (lam F) (lam [y] app X y)) <- ({f} chain N f (F f)).
         eval : exp -> exp -> type.
         - : eval unit unit.  - : eval (lam F) (lam F).
         - : eval (app E A) V <- eval E (lam F) <- eval A W <- eval (F W) V.
         main : nat -> type.  - : main N <- chain N (lam [x] x) E <- eval E unit.",
    );
}

#[test]
fn binding_old_data_after_every_retry() {
    assert_linear(
        "retry : nat -> type.  - : retry (s N).  - : retry (s N) <- retry N.
         same : nat -> nat -> nat -> type.  - : same X X Y.
         never : type.
         main : nat -> type.
         - : main N <- plus N z Big <- retry N <- same Big X X <- never.
         - : main N.",
    );
}
