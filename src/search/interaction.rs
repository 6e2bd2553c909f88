//! Performing Elf's `write` and `read` for a machine that has stopped at one.

use lfvm_bytecode_format::Optimization;
use lfvm_compiler::elaborate;
use lfvm_compiler::lf::{Goal, Store, Term};
use lfvm_compiler::lower::Options;
use lfvm_compiler::readback::sketch::{GoalContext, Sketcher, Style};
use lfvm_compiler::source::{Diagnostic, FileId, visible};
use lfvm_compiler::syntax::Parser;
use lfvm_vm::{Interaction, Machine};

use super::Problem;
use crate::console::Phrase;
use crate::program::source_text;
use crate::{Error, ErrorKind, SearchOptions};

/// What diagnostics call the text of a term that was read.
const INPUT_FILE: &str = "<input>";
/// The most symbols of a term to write.
const MOST_SYMBOLS: usize = 1 << 22;

/// Tells whether the machine had stopped at one.
pub(super) fn perform(
    problem: &Problem,
    machine: &mut Machine,
    code: Options,
    options: &SearchOptions,
) -> Result<bool, Error> {
    let stopped = |stop| problem.stopped_reading(stop, &options.limits);
    let Some(Interaction { is_read, datum }) = machine.interaction().map_err(stopped)? else {
        return Ok(false);
    };
    let mut context = GoalContext::new(&problem.goal, machine.variable_ids().start);
    if !is_read {
        context.locate_query(|id| machine.representative(id));
    }
    let erased = code.optimizations.has(Optimization::Erasure);
    let style = Style { erased, unfold: options.unfold, size: MOST_SYMBOLS };
    let mut sketcher = Sketcher::new(&problem.store, &problem.goal, &mut context, style);
    let text = if is_read { sketcher.datum_type(&datum) } else { sketcher.datum(&datum) };
    let text = text.ok_or_else(|| problem.error(ErrorKind::Rejected, "a datum has no type"))?;
    if is_read {
        read(problem, machine, &text, code, options)?;
    } else if let Err(cause) = options.console.write(&text) {
        return Err(problem.error(ErrorKind::Io, format!("`write` has failed: {cause}")));
    }
    Ok(true)
}

fn read(
    problem: &Problem,
    machine: &mut Machine,
    classifier: &str,
    code: Options,
    options: &SearchOptions,
) -> Result<(), Error> {
    let missing = |why: String| {
        let message = format!("`read` needs a term of type `{classifier}`, but {why}");
        problem.error(ErrorKind::Rejected, message)
    };
    let text = match options.console.read() {
        Ok(Phrase::Whole(text)) => text,
        Ok(Phrase::Unfinished(rest)) if rest.trim().is_empty() => {
            return Err(missing("the input has ended".into()));
        }
        Ok(Phrase::Unfinished(rest)) => {
            return Err(missing(format!("no period ends `{}`", visible::line(rest.trim()))));
        }
        Err(cause) if cause.kind() == std::io::ErrorKind::Interrupted => {
            return Err(problem.stopped(lfvm_vm::Stop::Interrupted, Vec::new()));
        }
        Err(cause) => {
            return Err(problem.error(ErrorKind::Io, format!("`read` has failed: {cause}")));
        }
    };
    let program = problem.program;
    let (sources, file) =
        program.sources.with_goal(INPUT_FILE.into(), source_text(INPUT_FILE, text.trim_start())?);
    let mut store = Store::new(&program.signature);
    let (goal, value) =
        reconstruct(problem, &mut store, (file, &sources.file(file).text), classifier).map_err(
            |error| {
                let note =
                    format!("the query at {} reads a term of type `{classifier}`", problem.place());
                Error::rejected(error.with_note(note), &sources)
            },
        )?;
    (program.lowering.reply(machine, &mut store, &goal, value, code))
        .map_err(|it| it.located(&sources))
}

fn reconstruct(
    problem: &Problem,
    store: &mut Store,
    (file, text): (FileId, &str),
    classifier: &str,
) -> Result<(Goal, Term), Diagnostic> {
    let fixity = |name: &str| problem.program.fixity(name);
    let (mut parser, mut type_parser) = (Parser::new(file, text), Parser::new(file, classifier));
    let value = parser.goal(&fixity)?;
    // The type has no text among the sources, so a fault in it is the term's.
    let blame = |error: Diagnostic| match error.span.end > value.span.end {
        true => Diagnostic { span: value.span, ..error },
        false => error,
    };
    let classifier = type_parser.goal(&fixity).map_err(blame)?;
    elaborate::object(store, &value, &classifier).map_err(blame)
}
