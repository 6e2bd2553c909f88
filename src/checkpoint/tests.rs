use std::ops::ControlFlow;

use fastrand::Rng;
use lfvm_compiler::syntax::declaration_end;

use crate::{Event, LoadOptions, Optimizations, Program};

/// Declarations of every kind, each of which is accepted in this order.
const DEVELOPMENT: &str = include_str!("../../tests/robustness/fixtures/format-2.elf");

/// What shadows, replaces, undoes or breaks a part of it.
const INTRUDERS: &str = "
    nat : type.  z : nat.  s : nat -> nat -> nat.  %infix left 5 s.  %name nat K k.  %name exp T.
    %block z : block {x:exp}.  %block var : block {n:nat}.  var : nat.  pred : type = nat -> nat.
    %mode plus -M -N +P.  %mode double +N -M.  %mode double -N +M.  %tabled plus.
    %deterministic plus.  %freeze nat.  %freeze tp.  %thaw nat.  %thaw exp.  %subord (nat tp).
    three : nat.  - : plus z z z.  bad : double (s N) M.  neg : nat -> tp.  alias : type = tp.
    %total N (double N _).  %total {} (plus _ _ _).  %worlds () (double _ _).  %assert (of _ _).
    %unique double +N -1M.  %covers plus -M -N +P.  %trustme %total P (plus _ _ P).
    %solve d : plus (s z) z P.  %define e = P %solve _ : double (s z) P.  %query 1 1 plus X Y z.
    %query 7 1 nat.  broken : (.  - : nat -> undeclared.";

fn declarations(mut text: &str) -> Vec<&str> {
    std::iter::from_fn(|| {
        let declaration;
        (declaration, text) = text.split_at(declaration_end(text)?);
        Some(declaration)
    })
    .collect()
}

/// Loads a few declarations at a time, and gives all that a user would see of that.
fn load(program: &mut Program, declarations: &[&str], skip_meta: bool) -> Vec<String> {
    let mut options = LoadOptions { allow_unsafe: true, skip_meta, ..LoadOptions::default() };
    options.search.limits.steps = Some(1000);
    let mut seen = Vec::new();
    for some in declarations.chunks(3) {
        let outcome = program.extend("t.elf", &some.concat(), &options, |event| {
            seen.extend((!matches!(event, Event::Done(_))).then(|| format!("{event:?}")));
            ControlFlow::Continue(())
        });
        seen.push(format!("{:?} {:?}", outcome.map_err(|it| it.to_string()), program.theorems()));
    }
    seen
}

#[test]
fn a_rollback_leaves_no_trace() {
    let (development, intruders) = (declarations(DEVELOPMENT), declarations(INTRUDERS));
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let (before, after) = development.split_at(rng.usize(..development.len()));
        let mut variation = |of: &[&'static str]| {
            let mut varied = of.to_vec();
            for _ in 0..rng.usize(..12) {
                varied.insert(rng.usize(..=varied.len()), *rng.choice(&intruders).unwrap());
            }
            varied
        };
        let (kept, undone, last) = (variation(before), variation(after), variation(after));
        let [mut direct, mut detoured] = [(); 2].map(|()| {
            let mut program = Program::default();
            load(&mut program, &kept, false);
            program
        });
        let checkpoint = detoured.checkpoint();
        load(&mut detoured, &undone, seed % 8 == 0);
        detoured.rollback(checkpoint);
        assert_eq!(detoured.checkpoint(), checkpoint, "seed {seed}");
        assert_eq!(
            load(&mut detoured, &last, false),
            load(&mut direct, &last, false),
            "seed {seed}"
        );
        let [direct, detoured] = [direct, detoured].map(|it| it.encode(Optimizations::default()));
        assert!(direct.unwrap() == detoured.unwrap(), "seed {seed}");
    }
}

#[test]
fn an_extension_that_is_rejected_whole_leaves_no_trace() {
    let mut program = Program::default();
    load(&mut program, &[DEVELOPMENT], false);
    let before = program.encode(Optimizations::default()).unwrap();
    for text in [
        "fresh : nat -> nat.",
        "fresh : {Unseen:tp} double (s z) Free.",
        "%block fresh : block {f:tp -> nat}.",
        "%solve fresh : plus (s z) z z.",
    ] {
        assert!(load(&mut program, &[text], false).last().unwrap().starts_with("Err"), "{text}");
        assert!(program.encode(Optimizations::default()).unwrap() == before, "{text}");
    }
}
