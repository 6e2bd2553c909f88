//! Elf's `write` and `read` on the standard streams.

use std::io;
use std::sync::OnceLock;

use super::lines::{Line, Lines};
use super::report::Format;
use super::{json, streams};
use crate::Console;

static FORMAT: OnceLock<Format> = OnceLock::new();

pub fn write_in(format: Format) {
    FORMAT.get_or_init(|| format);
}

pub fn standard() -> Console {
    Console::new(write, read)
}

fn write(term: &str) -> io::Result<()> {
    match FORMAT.get() {
        Some(Format { json: true }) => streams::say_json(&json::output(term)),
        _ => streams::say_terms(&format!("{term}\n")),
    }
}

fn read() -> io::Result<Option<String>> {
    match Lines::opened().map_or_else(Line::read, |lines| Ok(lines.next()))? {
        Line::Text(line) => Ok(Some(line)),
        Line::Cancelled => Err(io::ErrorKind::Interrupted.into()),
        Line::End => Ok(None),
    }
}
