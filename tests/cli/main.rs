//! The `lfvm` binary as a user meets it.

mod checks;
mod diagnostics;
mod encodings;
mod explanations;
mod export;
mod growth;
mod help;
mod inputs;
mod limits;
mod objects;
mod profile;
mod queries;
mod repl;
mod sandbox;
mod server;
mod sizes;
mod stages;
mod tabled_tools;
mod tracing;
