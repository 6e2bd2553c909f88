//! Telling that a declaration failed only because it ran on into the next.

use lfvm_compiler::elaborate::is_well_typed;
use lfvm_compiler::source::{Diagnostic, Span};
use lfvm_compiler::syntax::Outline;

use crate::Program;

/// The most characters of the declaration that the message quotes.
const LONGEST_QUOTE: usize = 60;

/// The errors of a declaration, or the one that says that it lacks its period.
pub(super) fn blame(
    program: &Program,
    outline: Outline,
    errors: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let period = errors.first().and_then(|it| missing_period(program, outline, it));
    period.map_or(errors, |error| vec![error])
}

/// The error to give for a declaration in place of `error`, if a period inside it would end a sound
/// declaration and start another.
fn missing_period(program: &Program, outline: Outline, error: &Diagnostic) -> Option<Diagnostic> {
    let beginning = outline.sound_beginning(
        &|name| program.fixity(name),
        |name| program.signature.lookup(name).is_some(),
        |declaration| is_well_typed(&program.signature, declaration),
    )?;
    let text = &program.sources.file(beginning.file).text;
    let quote = quote(&text[beginning.start as usize..beginning.end as usize]);
    let message = format!("a period is probably missing after `{quote}`");
    let missing = Diagnostic::error(Span { start: beginning.end, ..beginning }, message);
    Some(missing.with_note(format!("without it: {}", error.message)))
}

/// The end of the last line.
fn quote(text: &str) -> String {
    let line = text.lines().next_back().unwrap_or_default().trim_start();
    let start = line.char_indices().rev().take(LONGEST_QUOTE).last().map_or(0, |it| it.0);
    let end = &line[start..];
    if end == text { end.to_owned() } else { format!("... {end}") }
}
