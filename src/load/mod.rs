//! Loading: each declaration is parsed, elaborated and, if it poses a goal, run before the next.

mod assignments;
mod faults;
mod inputs;
mod meta;
mod modules;
mod period;
mod proofs;
mod queries;
mod recovery;
mod stepwise;
mod tolerance;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::Ordering;

use lfvm_compiler::elaborate::{self, Outcome, PendingSolve};
use lfvm_compiler::lf::{ConstId, Moment};
use lfvm_compiler::source::{Diagnostic, FileId, Sources, Span};
use lfvm_compiler::syntax::ast::{Declaration, DeclarationKind, Definition, Identifier};
use lfvm_compiler::syntax::{Outline, Parser, misleading_comments};

use crate::program::source_text;
use crate::search::{Found, Milestone, Watcher};
use crate::{Error, ErrorKind, Event, LoadOptions, Program};
use faults::Faults;
pub(crate) use inputs::read_error;
use recovery::Recovery;
pub(crate) use stepwise::{LoadState, Onlooker};

impl Program {
    /// Loads source and `.cfg` files in order, after at most one `.lfo` file. `-` is standard
    /// input. Source after a `.lfo` is checked as it would be after the sources of that.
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
        Loader::new(options, &mut (), &mut on_event).load_text(self, name, text)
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
    onlooker: Option<Onlooker<'l>>,
    /// Once `on_event` has asked to stop, it hears nothing more.
    is_stopped: bool,
    faults: Faults,
    recovery: Recovery,
    /// Set once it is unknown what a fault has left out. The directives after that are passed over.
    is_theory_broken: bool,
    /// The faults that were tolerated: of claims that stay in the theory, and of those that do not.
    tolerated: Vec<(Moment, Diagnostic)>,
    refused: Vec<Diagnostic>,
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
            onlooker: None,
            is_stopped: false,
            faults: Faults::new(options.stops_at_first_error),
            recovery: Recovery::default(),
            is_theory_broken: false,
            tolerated: Vec::new(),
            refused: Vec::new(),
        }
    }

    /// Adds the declarations in `text`. If none is accepted, nothing of it is kept.
    pub fn load_text(self, program: &mut Program, name: &str, text: &str) -> Result<(), Error> {
        let start = program.checkpoint();
        let file = program.sources.add(name.into(), source_text(name, text)?);
        let outcome = self.load_files(program, &[file]);
        if outcome.is_err() && !program.has_grown_since(start) {
            program.rollback(start);
        }
        outcome
    }

    fn load_files(mut self, program: &mut Program, files: &[FileId]) -> Result<(), Error> {
        if !files.is_empty() {
            program.signature.terms.index_appended();
        }
        let outcome = files.iter().try_for_each(|&file| self.load_file(program, file));
        let outcome = outcome.and_then(|()| {
            self.settle_despite_faults(program);
            self.report_tolerated(program)
        });
        self.withdraw_doubted_claims(program);
        let reviewed = self.review_proofs(program);
        outcome.and(reviewed)?;
        if self.faults.is_empty() {
            return Ok(());
        }
        Err(Error::located(ErrorKind::Rejected, self.faults.diagnostics, &program.sources))
    }

    fn load_file(&mut self, program: &mut Program, id: FileId) -> Result<(), Error> {
        let file = program.sources.file(id).clone();
        let progress = self.options.search.progress.as_deref();
        let _busy = progress.map(|progress| progress.loading(&file.name));
        misleading_comments(id, &file.text).try_for_each(|it| self.warn(it, &program.sources))?;
        self.load_span(program, Span { file: id, start: 0, end: file.text.len() as u32 })
    }

    fn load_span(&mut self, program: &mut Program, span: Span) -> Result<(), Error> {
        let file = program.sources.file(span.file).clone();
        let mut parser = Parser::within(span, &file.text);
        let progress = self.options.search.progress.as_deref();
        while !self.faults.is_full() {
            self.heed_interrupt()?;
            if let Some(progress) = progress {
                let percent = 100 * parser.offset() as u64 / file.text.len().max(1) as u64;
                progress.percent.store(percent, Ordering::Relaxed);
            }
            let start = program.checkpoint();
            let outcome = match parser.declaration(&|name| program.fixity(name)) {
                None => break,
                Some(Ok(declaration)) => self.declare(program, &declaration),
                Some(Err(error)) => Ok(Err(vec![error])),
            };
            match outcome.inspect_err(|_| program.rollback(start))? {
                Err(errors) => {
                    program.rollback(start);
                    self.reject(program, parser.outline(), errors);
                }
                // A search in a signature with holes would mean nothing, and might not end.
                Ok(Outcome::Solve(_)) if !self.faults.is_empty() => {
                    program.rollback(start);
                    self.faults.skip(parser.outline());
                }
                Ok(Outcome::Solve(pending)) => {
                    self.solve(program, &pending).inspect_err(|_| program.rollback(start))?
                }
                Ok(Outcome::Query) if self.faults.is_empty() => {
                    self.run_query(program, program.query_count() - 1)?
                }
                Ok(_) => {}
            }
        }
        Ok(())
    }

    fn heed_interrupt(&self) -> Result<(), Error> {
        let interrupt = self.options.search.limits.interrupt.as_deref();
        if interrupt.is_some_and(|it| it.load(Ordering::Relaxed)) { Err(stopped()) } else { Ok(()) }
    }

    /// Reports a declaration that has been rolled back.
    fn reject(&mut self, program: &mut Program, outline: Outline, errors: Vec<Diagnostic>) {
        let errors = period::blame(program, outline, errors);
        self.settle_despite_faults(program);
        self.note_loss(program, outline);
        self.faults.report(outline, errors);
    }

    /// The outer error ends the load; the inner ones fail only this declaration.
    fn declare(
        &mut self,
        program: &mut Program,
        declaration: &Declaration,
    ) -> Result<Result<Outcome, Vec<Diagnostic>>, Error> {
        if meta::bears_on_claims(declaration) {
            program.take_object_claims()?;
        }
        let outcome = match elaborate::declaration(&mut program.signature, declaration) {
            Ok(outcome) => outcome,
            failure => return Ok(failure),
        };
        if self.watcher.wants_anonymous() {
            self.show_anonymous(program, declaration);
        }
        self.watcher.reach(program, Milestone::Reconstructed);
        let checked = match &declaration.kind {
            DeclarationKind::Module(it) => self.declare_module(program, it, declaration.span)?,
            _ => self.check(program, declaration, &outcome)?,
        };
        if let Err(errors) = checked {
            return Ok(Err(errors));
        }
        if self.options.stops_at_first_error {
            self.settle_claims(program);
        }
        if self.faults.is_empty() {
            self.watcher.reach(program, Milestone::Accepted(declaration));
        }
        Ok(Ok(outcome))
    }

    /// An anonymous definition leaves no constant, so the watcher is lent one.
    fn show_anonymous(&mut self, program: &mut Program, declaration: &Declaration) {
        let (DeclarationKind::Definition(it) | DeclarationKind::Abbreviation(it)) =
            declaration.kind
        else {
            return;
        };
        if it.name.is_some() {
            return;
        }
        let (start, span) = (program.checkpoint(), declaration.span);
        let name = Some(Identifier { text: "_", span });
        let named =
            Declaration { kind: DeclarationKind::Abbreviation(Definition { name, ..it }), span };
        if let Ok(Outcome::Constant(id)) = elaborate::declaration(&mut program.signature, &named) {
            self.watcher.reach(program, Milestone::Anonymous(id));
        }
        program.rollback(start);
    }

    fn solve(&mut self, program: &mut Program, pending: &PendingSolve) -> Result<(), Error> {
        let Found { store, solution, .. } = self.first_solution(program, pending)?;
        let scratch = store.into_scratch();
        let first = ConstId(program.signature.constants().len() as u32);
        elaborate::finish_solve(&mut program.signature, pending, scratch, &solution)
            .and_then(|defined| queries::vouch(&program.signature, &defined, &solution))
            .and_then(|()| self.check_solved(program, first).map_err(|error| vec![error]))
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
