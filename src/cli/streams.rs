//! Standard output and standard error. Text from users reaches them only through here, with its
//! invisible characters spelled out, and never in the middle of the line of progress.

use std::env;
use std::io::{self, IsTerminal, Write};
#[cfg(unix)]
use std::os::fd::AsFd as Stream;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Stream;

use lfvm_compiler::source::visible;
use terminal_size::terminal_size_of;

use super::status;
use crate::Diagnostic;
use crate::layout::fill;

const INDENT: usize = 2;
/// The most columns that a diagnostic puts before a note, in a file of under 100,000 lines.
const GUTTER: usize = 8;

pub fn say(text: &str) -> io::Result<()> {
    write(io::stdout(), visible::text(text).as_bytes())
}

/// Like [`say`], for terms. On a terminal, long ones are broken at its width.
pub fn say_terms(text: &str) -> io::Result<()> {
    match columns(io::stdout()) {
        Some(width) => say(&fill(&visible::text(text), width, INDENT)),
        None => say(text),
    }
}

fn columns(stream: impl IsTerminal + Stream) -> Option<usize> {
    stream.is_terminal().then(|| terminal_size_of(stream)).flatten().map(|size| size.0.0.into())
}

pub fn say_json(lines: &str) -> io::Result<()> {
    write(io::stdout(), visible::json(lines).as_bytes())
}

/// On standard error. Answers still matter to a user who has closed that, so this cannot fail.
pub fn remark(text: &str) {
    let _ = write(io::stderr(), visible::text(text).as_bytes());
}

/// Like [`remark`]. A diagnostic makes its own escapes, so as to mark the right columns.
pub fn complain(diagnostic: &Diagnostic) {
    let filled = columns(io::stderr())
        .map(|width| diagnostic.map_notes(|it| fill(it, width.saturating_sub(GUTTER), INDENT)));
    let diagnostic = filled.as_ref().unwrap_or(diagnostic);
    let rendered = match wants_color(&io::stderr()) {
        true => format!("{diagnostic:#}\n\n"),
        false => format!("{diagnostic}\n\n"),
    };
    let _ = write(io::stderr(), rendered.as_bytes());
}

/// For bytes that are no text, or that have been escaped and then coloured.
pub fn write(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    let _screen = status::clear();
    stream.write_all(bytes)?;
    stream.flush()
}

/// The reader has seen all that it wants, as with `lfvm run ... | head`.
pub fn is_closed(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Whether the terminal takes only plain lines.
pub fn is_dumb() -> bool {
    let is_named = |name| env::var_os("TERM").is_some_and(|it| it.eq_ignore_ascii_case(name));
    ["dumb", "emacs", "cons25"].into_iter().any(is_named)
}

pub fn wants_color(stream: &impl IsTerminal) -> bool {
    let setting = |name| env::var_os(name).filter(|value| !value.is_empty());
    let is_on = |name| setting(name).map(|value| value != "0");
    setting("NO_COLOR").is_none()
        && (is_on("CLICOLOR_FORCE") == Some(true)
            || is_on("CLICOLOR") != Some(false) && stream.is_terminal() && !is_dumb())
}
