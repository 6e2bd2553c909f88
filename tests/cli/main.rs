//! The `lfvm` binary as a user meets it.

mod checks;
mod conjuncts;
mod definitions;
mod diagnostics;
mod domain_tools;
mod domains;
mod elf;
mod encodings;
mod escapes;
#[cfg(target_os = "linux")]
mod exhaustion;
mod explanations;
mod export;
mod falsify;
mod growth;
mod help;
mod inputs;
mod libraries;
mod limits;
mod lsp;
mod modules;
mod native;
mod objects;
#[cfg(unix)]
mod outputs;
mod pairs;
mod pipes;
mod profile;
mod prover;
mod queries;
mod repl;
mod sandbox;
mod server;
mod sizes;
mod tabled_tools;
#[cfg(unix)]
mod terminal;
mod tracing;
mod verdicts;
