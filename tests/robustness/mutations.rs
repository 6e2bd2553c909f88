//! A quick, seeded sample of what the targets in `.fuzz/` do at length.

use std::fs;
use std::ops::ControlFlow;
use std::process::Command;

use fastrand::Rng;
use lfvm::{ErrorKind, Optimizations, Program};
use tempfile::TempDir;

use crate::container::Container;
use crate::exercise;

const SOURCE: &str = concat!(
    include_str!("fixtures/format-1.elf"),
    "%use word32.  %use inequality/rationals.  %use equality/strings.
     cost : string -> rational -> type.  tea : cost \"green tea\" 7/2.
     twice : cost (S ++ \"s\") (2 * P) <- cost S P <- P > 1.
     %query 1 * D : cost \"green teas\" P.  %query 1 * X > 3 -> cost \"green tea\" (X + 1).
     %sig Box = { t : type.  box : type.  in : t -> box.  %block full : block {b:box}. }.
     %struct b : Box %where { t := string. }.  %struct k = b.  %open k.
     empty : k.box -> type.  empty/i : empty (in \"\").  %query 1 * empty B."
);

const ELF: &str = include_str!("elf.elf");

/// The commands that the library does not offer, those that read only a part of a file, and native code.
const TOOLS: [&[&str]; 6] = [
    &["run", "--max-steps", "50", "--compile-always"],
    &["run", "--max-steps", "50"],
    &["query", "--max-steps", "50", "--verify", "size sum K"],
    &["trace", "--max-steps", "50"],
    &["profile", "--max-steps", "50"],
    &["export", "--to", "lambda-prolog"],
];

#[test]
fn a_changed_object_file_is_refused_or_runs() {
    change_object_file(SOURCE);
}

#[test]
fn a_changed_object_file_in_elf_is_refused_or_runs() {
    change_object_file(ELF);
}

fn change_object_file(source: &str) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("changed.lfo");
    exercise::source(source).unwrap().write(&path, Optimizations::default()).unwrap();
    let original = Container::open(&fs::read(&path).unwrap()).unwrap();
    let mut accepted = 0;
    for seed in 0..400 {
        let (mut rng, mut container) = (Rng::with_seed(seed), original.clone());
        let piece = container.piece(rng.u32(..));
        let byte = rng.choice(piece.iter_mut()).unwrap();
        *byte = byte.wrapping_add_signed(rng.choice([-32, -8, -1, 1, 8, 32]).unwrap());
        fs::write(&path, container.seal()).unwrap();
        if let Err(error) = exercise::object(&path) {
            assert_eq!(error.kind(), ErrorKind::Damaged, "seed {seed}");
            continue;
        }
        accepted += 1;
        let tool = TOOLS[accepted % TOOLS.len()];
        let run = Command::new(env!("CARGO_BIN_EXE_lfvm")).args(tool).arg(&path).output().unwrap();
        assert!(matches!(run.status.code(), Some(0..=3)), "seed {seed}: {run:?}");
    }
    assert!((20..300).contains(&accepted), "{accepted} files were accepted");
}

#[test]
fn changed_claims_are_refused_or_can_be_checked_against() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("changed.lfo");
    let source = exercise::source(include_str!("fixtures/format-2.elf"));
    source.unwrap().write(&path, Optimizations::default()).unwrap();
    let original = Container::open(&fs::read(&path).unwrap()).unwrap();
    let (options, ignore) = (crate::splits::options(), |_| ControlFlow::Continue(()));
    let mut accepted = 0;
    for seed in 0..600 {
        let (mut rng, mut container) = (Rng::with_seed(seed), original.clone());
        let (_, part) = rng.choice(container.claims.iter_mut()).unwrap();
        let byte = rng.choice(part.iter_mut()).unwrap();
        *byte = byte.wrapping_add_signed(rng.choice([-8, -2, -1, 1, 2, 8]).unwrap());
        fs::write(&path, container.seal()).unwrap();
        let mut program = Program::load(&[&path], &options, ignore).unwrap();
        match program.extend("first.elf", "new : type.", &options, ignore) {
            Ok(()) => accepted += 1,
            Err(error) => assert_eq!(error.kind(), ErrorKind::Damaged, "seed {seed}"),
        }
        exercise::check_later_source(&mut program);
    }
    assert!((100..500).contains(&accepted), "{accepted} files were accepted");
}

#[test]
fn a_changed_source_is_accepted_or_gets_a_located_error() {
    for seed in 0..300 {
        let source = if seed % 2 == 0 { SOURCE } else { ELF };
        let words: Vec<_> = source.split_inclusive([' ', '\n']).collect();
        let (mut rng, mut changed) = (Rng::with_seed(seed), words.clone());
        changed[rng.usize(..words.len())] = words[rng.usize(..words.len())];
        if let Err(error) = exercise::source(&changed.concat()) {
            let is_located = error.diagnostics().iter().all(|it| it.location().is_some());
            assert!(is_located || error.kind() == ErrorKind::Interrupted, "seed {seed}: {error}");
        }
    }
}
