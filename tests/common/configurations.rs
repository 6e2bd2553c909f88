//! The ways to search that must all give the same answers.

use lfvm::{Optimizations, SearchOptions};

const FLAGS: [&str; 8] = [
    "no flags",
    "--disable all",
    "--collect-always",
    "--proofs --verify",
    "--disable all --collect-always --proofs --verify",
    "--compile-always",
    "--compile-always --collect-always",
    "--compile-always --proofs --verify",
];

/// Each with the flags that select it. The default comes first.
pub fn configurations() -> Vec<(String, SearchOptions)> {
    let disabled = Optimizations::names().map(|name| format!("--disable {name}"));
    let flags = FLAGS.map(String::from).into_iter().chain(disabled);
    flags.map(|flags| (flags.clone(), options(&flags))).collect()
}

fn options(flags: &str) -> SearchOptions {
    let has = |flag| flags.split(' ').any(|it| it == flag);
    let mut options = SearchOptions::default();
    for name in Optimizations::names().filter(|&name| has(name) || has("all")) {
        options.optimizations = options.optimizations.without(name).unwrap();
    }
    options.collect_always = has("--collect-always");
    options.compile_always = has("--compile-always");
    (options.proofs, options.verify) = (has("--proofs"), has("--verify"));
    options
}
