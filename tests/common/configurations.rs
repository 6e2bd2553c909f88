//! The ways to search that must all give the same answers.

use lfvm::{Optimizations, SearchOptions};

/// Each with the flags that select it. The default comes first.
pub fn configurations() -> Vec<(String, SearchOptions)> {
    let all = Optimizations::default();
    let none = Optimizations::names().fold(all, |set, name| set.without(name).unwrap());
    let configuration = |flags: &str, optimizations, collect_always, verify| {
        let mut options = SearchOptions::default();
        options.optimizations = optimizations;
        options.collect_always = collect_always;
        (options.proofs, options.verify) = (verify, verify);
        (flags.to_owned(), options)
    };
    let mut configurations = vec![
        configuration("no flags", all, false, false),
        configuration("--disable all", none, false, false),
        configuration("--collect-always", all, true, false),
        configuration("--proofs --verify", all, false, true),
        configuration("--disable all --collect-always --proofs --verify", none, true, true),
    ];
    configurations.extend(Optimizations::names().map(|name| {
        configuration(&format!("--disable {name}"), all.without(name).unwrap(), false, false)
    }));
    configurations
}
