//! Mini-List's theorems are checked, not just stated.

use std::fs;
use std::ops::ControlFlow::Continue;

use lfvm::{Error, LoadOptions, Program};

use crate::folder;

/// The whole development as one text.
fn source() -> String {
    let read = |name: &str| fs::read_to_string(folder().join("mini-list").join(name)).unwrap();
    read("sources.cfg").lines().filter(|line| line.ends_with(".elf")).map(read).collect()
}

fn load(source: &str) -> Result<Program, Error> {
    let mut program = Program::default();
    program.extend("mini-list", source, &LoadOptions::default(), |_| Continue(()))?;
    Ok(program)
}

#[test]
fn every_theorem_is_counted_as_checked() {
    let source = source();
    for claim in ["%total Q (sound ", "%total {} (complete ", "%total D (eval-unique "] {
        assert!(source.contains(claim), "{claim}");
    }
    let theorems = load(&source).unwrap().theorems();
    assert_eq!(theorems.checked, source.matches("\n%total ").count());
    assert_eq!((theorems.trusted, theorems.skipped, theorems.unproved), (0, 0, 0));
}

#[test]
fn a_rule_that_the_proofs_do_not_cover_is_rejected() {
    let source = source();
    let additions = [
        ("nil-left  :", "commute : E1 ++ E2 ~ E2 ++ E1.", "%total Q (sound "),
        ("eval/z      :", "eval/empty : eval E vnil.", "%total D (eval-unique "),
    ];
    for (before, rule, blamed) in additions {
        let source = source.replacen(before, &format!("{rule} {before}"), 1);
        let error = load(&source).expect_err(rule);
        let line = error.diagnostics()[0].location().unwrap().line as usize;
        assert!(source.lines().nth(line - 1).unwrap().starts_with(blamed), "{rule}: {error}");
    }
}
