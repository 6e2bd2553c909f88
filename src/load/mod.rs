//! Loading: each declaration is parsed, elaborated and, if it poses a goal, run before the next.

mod faults;
mod meta;
mod period;
mod queries;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::Ordering;

use lfvm_compiler::elaborate::{self, Outcome, PendingSolve};
use lfvm_compiler::lf::ConstId;
use lfvm_compiler::source::{Diagnostic, FileId, Input, ReadError, Sources, Span};
use lfvm_compiler::syntax::ast::Declaration;
use lfvm_compiler::syntax::{Parser, misleading_comments, starts_with_directive};

use crate::program::add_text;
use crate::search::{Found, Milestone, Watcher};
use crate::{Error, ErrorKind, Event, LoadOptions, Program, object};
use faults::Faults;

impl Program {
    /// Loads one `.lfo` file, or any number of source and `.cfg` files in order. `-` is standard
    /// input.
    ///
    /// `on_event` hears of each query, answer and warning as it happens. If it breaks, loading
    /// ends with [`ErrorKind::Interrupted`].
    pub fn load(
        inputs: &[impl AsRef<Path>],
        options: &LoadOptions,
        on_event: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Self, Error> {
        let (program, outcome) = Self::load_watched(inputs, options, &mut (), on_event);
        outcome.map(|()| program)
    }

    /// Adds the declarations in `text`, which diagnostics call `name`. After an error, the
    /// program keeps the declarations that were accepted.
    pub fn extend(
        &mut self,
        name: &str,
        text: &str,
        options: &LoadOptions,
        mut on_event: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let file = add_text(&mut self.sources, name, text)?;
        self.lowering.forget_shipped();
        Loader::new(options, &mut (), &mut on_event).load_files(self, &[file])
    }

    /// Like [`Program::load`], with every search watched. After an error, the program has the
    /// declarations that were accepted.
    pub(crate) fn load_watched(
        inputs: &[impl AsRef<Path>],
        options: &LoadOptions,
        watcher: &mut dyn Watcher,
        mut on_event: impl FnMut(Event) -> ControlFlow<()>,
    ) -> (Self, Result<(), Error>) {
        let inputs: Vec<_> = inputs.iter().map(AsRef::as_ref).collect();
        let mut program = Self::default();
        let outcome = Loader::new(options, watcher, &mut on_event).load(&mut program, &inputs);
        (program, outcome)
    }
}

/// The state of one load.
pub(crate) struct Loader<'l> {
    options: &'l LoadOptions,
    watcher: &'l mut dyn Watcher,
    on_event: &'l mut dyn FnMut(Event) -> ControlFlow<()>,
    /// Once `on_event` has asked to stop, it hears nothing more.
    is_stopped: bool,
    faults: Faults,
    /// Set once a directive has failed: those after it may rely on it, and are not checked.
    is_theory_broken: bool,
}

impl<'l> Loader<'l> {
    pub fn new(
        options: &'l LoadOptions,
        watcher: &'l mut dyn Watcher,
        on_event: &'l mut dyn FnMut(Event) -> ControlFlow<()>,
    ) -> Self {
        Self {
            options,
            watcher,
            on_event,
            is_stopped: false,
            faults: Faults::new(options.stops_at_first_error),
            is_theory_broken: false,
        }
    }

    /// Adds sources to a program, or replaces it by one `.lfo` file. Every file is read before any
    /// is loaded, so that a missing one is reported at once.
    pub fn load(mut self, program: &mut Program, paths: &[&Path]) -> Result<(), Error> {
        let mut files = Vec::new();
        for path in paths {
            match program.sources.read(path).map_err(|it| read_error(it, &program.sources))? {
                Input::Sources(read) => files.extend(read),
                Input::Object(bytes) if paths.len() == 1 && program.constant_count() == 0 => {
                    *program = object::read(path, &bytes)?;
                    drop(bytes);
                    return (0..program.query_count())
                        .try_for_each(|it| self.run_query(program, it));
                }
                Input::Object(_) => {
                    let message = format!(
                        "`{}` is a .lfo file, so it must be the only input",
                        path.display()
                    );
                    return Err(Error::new(ErrorKind::Usage, message));
                }
            }
        }
        self.load_files(program, &files)
    }

    pub fn load_files(mut self, program: &mut Program, files: &[FileId]) -> Result<(), Error> {
        let outcome = files.iter().try_for_each(|&file| self.load_file(program, file));
        if outcome.is_ok() {
            self.settle_claims(program);
        }
        program.checker().abandon();
        outcome?;
        if self.faults.is_empty() {
            return Ok(());
        }
        Err(Error::located(ErrorKind::Rejected, self.faults.diagnostics, &program.sources))
    }

    fn load_file(&mut self, program: &mut Program, id: FileId) -> Result<(), Error> {
        let file = program.sources.file(id).clone();
        let mut parser = Parser::new(id, &file.text);
        let progress = self.options.search.progress.as_deref();
        let interrupt = self.options.search.limits.interrupt.as_deref();
        let _busy = progress.map(|progress| progress.loading(&file.name));
        misleading_comments(id, &file.text).try_for_each(|it| self.warn(it, &program.sources))?;
        while !self.faults.is_full() {
            if interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(stopped());
            }
            let start = parser.offset();
            if let Some(progress) = progress {
                progress
                    .percent
                    .store(100 * start as u64 / file.text.len().max(1) as u64, Ordering::Relaxed);
            }
            let outcome = match parser.declaration(&|name| program.fixity(name)) {
                None => break,
                Some(Ok(declaration)) => self.declare(program, &declaration)?,
                Some(Err(error)) => Err(vec![error]),
            };
            let text = &file.text[start..parser.offset()];
            match outcome {
                Err(errors) => {
                    let span = Span { file: id, start: start as u32, end: parser.offset() as u32 };
                    let period =
                        errors.first().and_then(|it| period::missing_period(program, span, it));
                    let errors = period.map_or(errors, |error| vec![error]);
                    self.settle_claims(program);
                    self.is_theory_broken |= starts_with_directive(text);
                    self.faults.report(text, errors);
                }
                // A search in a signature with holes would mean nothing, and might not end.
                Ok(Outcome::Solve(_)) if !self.faults.is_empty() => self.faults.skip(text),
                Ok(Outcome::Solve(pending)) => self.solve(program, &pending)?,
                Ok(Outcome::Query) if self.faults.is_empty() => {
                    self.run_query(program, program.query_count() - 1)?
                }
                Ok(_) => {}
            }
        }
        Ok(())
    }

    /// The outer error ends the load; the inner ones fail only this declaration.
    fn declare(
        &mut self,
        program: &mut Program,
        declaration: &Declaration,
    ) -> Result<Result<Outcome, Vec<Diagnostic>>, Error> {
        let outcome = match elaborate::declaration(&mut program.signature, declaration) {
            Ok(outcome) => outcome,
            failure => return Ok(failure),
        };
        if let Err(error) = self.check(program, declaration, &outcome)? {
            return Ok(Err(vec![error]));
        }
        if self.options.stops_at_first_error {
            self.settle_claims(program);
        }
        if self.faults.is_empty() {
            self.watcher.reach(program, Milestone::Accepted(declaration));
        }
        Ok(Ok(outcome))
    }

    fn solve(&mut self, program: &mut Program, pending: &PendingSolve) -> Result<(), Error> {
        let Found { store, solution, .. } = self.first_solution(program, pending)?;
        let scratch = store.into_scratch();
        let first = ConstId(program.signature.constants().len() as u32);
        elaborate::finish_solve(&mut program.signature, pending, scratch, &solution)
            .and_then(|_| program.checker().solved(first).map_err(|error| vec![error]))
            .map_err(|errors| Error::located(ErrorKind::Rejected, errors, &program.sources))?;
        self.watcher.reach(program, Milestone::Solved);
        Ok(())
    }

    fn warn(&mut self, warning: Diagnostic, sources: &Sources) -> Result<(), Error> {
        self.emit(Event::Warning(crate::Diagnostic::located(warning, sources)))
    }

    fn emit(&mut self, event: Event) -> Result<(), Error> {
        self.is_stopped = self.is_stopped || (self.on_event)(event).is_break();
        if self.is_stopped { Err(stopped()) } else { Ok(()) }
    }
}

fn stopped() -> Error {
    Error::new(ErrorKind::Interrupted, "loading was stopped")
}

pub(crate) fn read_error(error: ReadError, sources: &Sources) -> Error {
    match error {
        ReadError::Cycle(diagnostic) => Error::rejected(diagnostic, sources),
        ReadError::Unreadable { path, cause, listed_at } => {
            let message = format!("cannot read `{}`: {cause}", path.display());
            match listed_at {
                Some(span) => {
                    Error::located(ErrorKind::Io, [Diagnostic::error(span, message)], sources)
                }
                None => Error::new(ErrorKind::Io, message),
            }
        }
    }
}
