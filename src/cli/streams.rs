//! Standard output and standard error. Text from users reaches them only through here, with its
//! invisible characters spelled out, and never in the middle of the line of progress.

use std::env;
use std::io::{self, IsTerminal, Write};

use lfvm_compiler::source::visible;

use super::status;
use crate::Diagnostic;

pub fn say(text: &str) -> io::Result<()> {
    write(io::stdout(), visible::text(text).as_bytes())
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
