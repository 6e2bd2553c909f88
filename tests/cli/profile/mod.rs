//! `lfvm profile`.

mod counts;
mod findings;
mod formats;
mod page;

use serde_json::Value;

use crate::sandbox::Sandbox;

/// The profile of a goal over `plus` and `more`, and the exit code that it must have.
#[track_caller]
fn profile(more: &str, goal: &str, flags: &[&str], code: i32) -> Value {
    let arguments = [&["profile", "a.elf", "--goal", goal], flags].concat();
    Sandbox::with_plus(more).json(&arguments).exits(code).events("profile").remove(0)
}

fn numeral(number: usize) -> String {
    format!("{}z{}", "(s ".repeat(number), ")".repeat(number))
}
