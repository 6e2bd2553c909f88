//! The developments in `examples/`. The counts in their `%query` declarations are assertions; the
//! modules check what a count cannot.

mod development;
mod first_order_logic;
mod intrinsic_stlc;
mod machines;
mod mini_list;
mod natural_semantics;
mod units;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")
}

/// The examples under `folder`: its `.cfg` files if it has any, and otherwise its `.elf` files.
fn examples(folder: &Path) -> Vec<PathBuf> {
    let entries: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    let has = |path: &Path, extension| path.extension().is_some_and(|found| found == extension);
    let extension = if entries.iter().any(|path| has(path, "cfg")) { "cfg" } else { "elf" };
    let here = entries.iter().filter(|path| has(path, extension)).cloned();
    here.chain(entries.iter().filter(|path| path.is_dir()).flat_map(|path| examples(path)))
        .collect()
}

#[test]
fn every_example_runs_with_verified_proofs_and_no_warning() {
    let examples = examples(&folder());
    assert!(!examples.is_empty());
    for example in examples {
        let output = Command::new(env!("CARGO_BIN_EXE_lfvm"))
            .args(["run", "--verify", "--max-steps", "10000000"])
            .arg(&example)
            .output()
            .unwrap();
        let (name, diagnostics) = (example.display(), String::from_utf8_lossy(&output.stderr));
        assert!(output.status.success() && diagnostics.is_empty(), "{name}:\n{diagnostics}");
        assert!(String::from_utf8_lossy(&output.stdout).contains("Solution"), "{name}: no answer");
    }
}
