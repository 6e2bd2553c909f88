//! Any text, as a source file.

#![no_main]

#[path = "../../tests/robustness/exercise.rs"]
#[expect(dead_code, reason = "each target uses its own half")]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = exercise::source(&String::from_utf8_lossy(bytes));
});
