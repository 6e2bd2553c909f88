//! Telling that a declaration failed only because it ran on into the next.

use lfvm_compiler::elaborate::is_well_typed;
use lfvm_compiler::source::{Diagnostic, Span};
use lfvm_compiler::syntax::{Parser, likely_ends};

use crate::Program;

/// Each place that is tried costs a reconstruction.
const MOST_TRIED: usize = 8;
/// The most characters of the declaration that the message quotes.
const LONGEST_QUOTE: usize = 60;

/// The error to give for the declaration at `span` in place of `error`, if a period inside it would
/// end a sound declaration and start another.
pub(super) fn missing_period(
    program: &Program,
    span: Span,
    error: &Diagnostic,
) -> Option<Diagnostic> {
    let text = &program.sources.file(span.file).text;
    let source = |span: Span| &text[span.start as usize..span.end as usize];
    let fixities = |name: &str| program.fixity(name);
    let ends = likely_ends(text, span, &fixities, |name| program.signature.lookup(name).is_some());
    let beginning = ends.take(MOST_TRIED).find(|&beginning| {
        let completed = format!("{} .", source(beginning));
        let mut parser = Parser::new(span.file, &completed);
        matches!(parser.declaration(&fixities), Some(Ok(it)) if is_well_typed(&program.signature, &it))
    })?;
    let message = format!("a period is probably missing after `{}`", quote(source(beginning)));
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
