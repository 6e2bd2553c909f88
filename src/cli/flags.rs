//! The flags that several commands take.

use std::time::Duration;

use clap::Args;
use clap::builder::PossibleValuesParser;

use crate::{LoadOptions, Optimizations, Queries, SearchOptions};

/// How to load a program and how to search in it.
#[derive(Args)]
pub struct Flags {
    /// Give the proof term of every answer, not only for `D : goal`
    #[arg(long)]
    proofs: bool,
    /// Type-check every answer's proof term with the kernel
    #[arg(long)]
    verify: bool,
    /// Print terms with every definition expanded
    #[arg(long)]
    unfold: bool,
    /// Use tables for %tabled families in the goal given here, as %querytabled does
    #[arg(long)]
    tabled: bool,
    /// Parse %mode, %worlds, %total and their kin, but check none of them
    #[arg(long)]
    skip_meta: bool,
    /// Allow %trustme, %thaw and %assert
    #[arg(long = "unsafe")]
    allow_unsafe: bool,
    /// Turn optimizations off
    #[arg(long, value_name = "OPT,...", value_delimiter = ',', value_parser = optimization_names())]
    disable: Vec<String>,
    /// Bound the steps of each search
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Bound the time of each search
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Bound the memory of each search: bytes, or a size such as 64M or 2GiB [default: 2GiB, or
    /// half the machine's memory if that is less]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<u64>,
    /// Collect garbage before every call, to test the collector
    #[arg(long)]
    collect_always: bool,
    /// Compile each family to native code at its first call, to test that
    #[arg(long)]
    compile_always: bool,
}

impl Flags {
    pub fn options(&self, queries: Queries) -> LoadOptions {
        let Self { skip_meta, allow_unsafe, .. } = *self;
        LoadOptions {
            queries,
            skip_meta,
            allow_unsafe,
            search: self.search_options(),
            ..LoadOptions::default()
        }
    }

    fn search_options(&self) -> SearchOptions {
        let mut search = SearchOptions::default();
        search.proofs = self.proofs;
        search.verify = self.verify;
        search.unfold = self.unfold;
        search.tabled = self.tabled;
        search.optimizations = Optimizations::names()
            .filter(|name| self.disable.iter().any(|disabled| disabled == name || disabled == ALL))
            .fold(search.optimizations, |kept, name| kept.without(name).unwrap_or(kept));
        search.limits.steps = self.max_steps;
        search.limits.time = self.timeout;
        search.limits.memory = self.max_memory;
        search.collect_always = self.collect_always;
        search.compile_always = self.compile_always;
        search.console = super::console::standard();
        search.progress = super::status::progress();
        search
    }
}

const ALL: &str = "all";

fn optimization_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Optimizations::names().chain([ALL]))
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 10 or 0.5")
}

/// Every unit is a power of 1024.
fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 65536, 512K, 64M or 1.5GiB";
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match text[number.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(EXPECTED),
    };
    match number.trim_end().parse::<f64>() {
        Ok(count) if count >= 0.0 => Ok((count * 1024_f64.powi(power)) as u64),
        _ => Err(EXPECTED),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_binary() {
        let sizes = ["100", "2k", "64MB", "1.5GiB"].map(|text| size(text).unwrap());
        assert_eq!(sizes, [100, 2 << 10, 64 << 20, 3 << 29]);
        assert!(["", "M", "-1", "1X", "nan"].iter().all(|text| size(text).is_err()));
    }

    #[test]
    fn a_timeout_is_finite_and_not_negative() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        assert!(["-1", "inf", "nan", "1s"].iter().all(|text| seconds(text).is_err()));
    }
}
