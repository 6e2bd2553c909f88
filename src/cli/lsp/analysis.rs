//! A development that is kept loaded, and loaded again from the last declaration before an edit.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lfvm_compiler::lf::Signature;
use lfvm_compiler::source::{FileId, Span};
use lfvm_compiler::syntax::{Parser, misleading_comments};

use super::index::Index;
use super::jobs::{self, Job};
use super::text::Text;
use crate::checkpoint::Checkpoint;
use crate::load::{LoadState, Loader};
use crate::{Diagnostic, Error, Event, LoadOptions, Program, Severity};

/// How many bytes past a token the lexer may look.
const LOOKAHEAD: usize = 2;
/// After a fault the state of a load can be large, so it is kept only at marks this far apart.
const MARKS_PER_STATE: usize = 64;

#[derive(Clone)]
pub struct File {
    pub path: PathBuf,
    pub text: Arc<Text>,
}

/// A place between two outermost declarations, or at either end of a file.
#[derive(Clone)]
struct Mark {
    file: FileId,
    offset: u32,
    checkpoint: Checkpoint,
    /// Loading can resume only where this is kept.
    state: Option<LoadState>,
    diagnostic_count: usize,
    /// Whether no error comes before it.
    is_sound: bool,
}

pub struct Analysis {
    /// Only the jobs share it.
    pub program: Arc<Program>,
    pub jobs: Vec<Job>,
    pub files: Vec<File>,
    pub index: Index,
    /// The state before the files, which holds a `.lfo` or nothing.
    base: Checkpoint,
    marks: Vec<Mark>,
    diagnostics: Vec<Diagnostic>,
    /// For each file that has been entered.
    comment_warnings: Vec<Vec<Diagnostic>>,
    /// For each query that has been run.
    query_faults: Arc<Mutex<Vec<Vec<Diagnostic>>>>,
    is_complete: bool,
}

impl Analysis {
    pub fn new(mut program: Program) -> Self {
        program.signature.terms.index_appended();
        let (jobs, files, index, marks, diagnostics, comment_warnings) = Default::default();
        Self {
            base: program.checkpoint(),
            query_faults: Arc::new(Mutex::new(vec![Vec::new(); program.query_count()])),
            program: Arc::new(program),
            jobs,
            files,
            index,
            marks,
            diagnostics,
            comment_warnings,
            is_complete: false,
        }
    }

    /// `None` for a source of the `.lfo`.
    pub fn file(&self, id: FileId) -> Option<&File> {
        self.files.get((id.0 as usize).checked_sub(self.base.source_count)?)
    }

    pub fn id_of(&self, path: &Path) -> Option<FileId> {
        self.files.iter().position(|file| file.path == path).map(|position| self.id_at(position))
    }

    fn id_at(&self, position: usize) -> FileId {
        FileId((self.base.source_count + position) as u32)
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let query_faults = lock(&self.query_faults);
        let others = self.comment_warnings.iter().chain(query_faults.iter()).flatten();
        self.diagnostics.iter().chain(others).cloned().collect()
    }

    /// Checks the files as they are now, and then starts on their queries, which call `on_fault`.
    /// It fails only if it is interrupted, and the next call goes on from there.
    pub fn update(
        &mut self,
        files: Vec<File>,
        options: &LoadOptions,
        on_fault: impl Fn() + Send + 'static,
    ) -> Result<(), Error> {
        let change = self.first_change(&files);
        self.files = files;
        if change.is_none() && self.is_complete {
            return Ok(());
        }
        self.is_complete = false;
        self.jobs.clear();
        if let Some(change) = change {
            self.marks.truncate(self.marks.partition_point(|it| (it.file, it.offset) < change));
        }
        while self.marks.pop_if(|mark| mark.state.is_none()).is_some() {}
        self.load(options)?;
        self.is_complete = true;
        self.run_queries(on_fault);
        Ok(())
    }

    /// The first place at which a mark may not hold for the new files.
    fn first_change(&self, new: &[File]) -> Option<(FileId, u32)> {
        let is_same = |(old, new): &(&File, &File)| {
            let has_same_text = || old.text.source == new.text.source;
            old.path == new.path && (Arc::ptr_eq(&old.text, &new.text) || has_same_text())
        };
        let position = self.files.iter().zip(new).take_while(is_same).count();
        let offset = match (self.files.get(position), new.get(position)) {
            (None, None) => return None,
            (Some(old), Some(new)) if old.path == new.path => {
                let pairs = old.text.source.bytes().zip(new.text.source.bytes());
                (pairs.take_while(|(old, new)| old == new).count() + 1).saturating_sub(LOOKAHEAD)
            }
            _ => 0,
        };
        Some((self.id_at(position), offset as u32))
    }

    /// Rolls back to the last mark, and loads all that follows it.
    fn load(&mut self, options: &LoadOptions) -> Result<(), Error> {
        let (first, end) = (self.id_at(0), self.id_at(self.files.len()));
        let Mark { file: resumed, mut offset, checkpoint, state, diagnostic_count, mut is_sound } =
            self.marks.last().map_or(Mark::start(first, self.base), Mark::clone);
        let Self { program, files, index, marks, diagnostics, comment_warnings, .. } = self;
        let program = Arc::get_mut(program).expect("the jobs have ended");
        program.rollback(checkpoint);
        index.rollback(resumed, offset);
        diagnostics.truncate(diagnostic_count);
        comment_warnings.truncate((resumed.0 - first.0) as usize);
        lock(&self.query_faults).truncate(program.query_count());

        let (index, diagnostics) = (RefCell::new(index), RefCell::new(diagnostics));
        let mut onlooker = |program: &Program, span| index.borrow_mut().read(program, span);
        let mut on_event = |event| {
            if let Event::Warning(warning) = event {
                diagnostics.borrow_mut().push(warning);
            }
            ControlFlow::Continue(())
        };
        let mut watcher = ();
        let mut loader =
            Loader::new(options, &mut watcher, &mut on_event).with_onlooker(&mut onlooker);
        state.into_iter().for_each(|state| loader.resume(state));
        for file in (resumed.0..end.0).map(FileId) {
            let File { path, text } = &files[(file.0 - first.0) as usize];
            let (text, sources) = (&text.source, &mut program.sources);
            if (file.0 as usize) < sources.files().len() {
                sources.revise(file, text.clone());
            } else {
                sources.add(path.display().to_string(), text.clone());
            }
            let warnings = misleading_comments(file, text);
            comment_warnings.push(warnings.map(|it| Diagnostic::located(it, sources)).collect());
            let rest = Span { file, start: offset, end: text.len() as u32 };
            let (mut parser, mut is_after_error) = (Parser::within(rest, text), false);
            loop {
                let checkpoint = program.checkpoint();
                if marks.last().is_none_or(|it| (it.file, it.offset) != (file, offset)) {
                    let is_kept = is_sound || is_after_error || marks.len() % MARKS_PER_STATE == 0;
                    let state = is_kept.then(|| loader.state());
                    let diagnostic_count = diagnostics.borrow().len();
                    marks.push(Mark {
                        file,
                        offset,
                        checkpoint,
                        state,
                        diagnostic_count,
                        is_sound,
                    });
                }
                let Some(outline) = parser.skip_declaration() else { break };
                let errors = loader.step(program, outline)?;
                index.borrow_mut().conclude(program, outline, checkpoint);
                is_after_error = errors.iter().any(|it| it.severity() == Severity::Error);
                is_sound &= !is_after_error;
                diagnostics.borrow_mut().extend(errors);
                offset = outline.span().end;
            }
            offset = 0;
        }
        loader.finish_steps(program)
    }

    /// A search in a signature with holes would mean nothing, so those after an error are left out.
    fn run_queries(&mut self, on_fault: impl Fn() + Send + 'static) {
        let last_sound = self.marks.iter().rfind(|mark| mark.is_sound);
        let moment = last_sound.map_or(self.base, |mark| mark.checkpoint).signature.moment;
        let count = self.program.signature.queries.partition_point(|it| it.goal.moment < moment);
        let faults = Arc::clone(&self.query_faults);
        let pending = lock(&faults).len()..count;
        if pending.is_empty() {
            return;
        }
        self.jobs.push(Job::start(&self.program, None, move |program, options| {
            for found in pending.map_while(|index| jobs::count(program, index, &options).ok()) {
                let is_faulty = !found.is_empty();
                lock(&faults).push(found);
                if is_faulty {
                    on_fault();
                }
            }
        }));
    }

    /// Runs `job` on the signature as it is before the innermost declaration at a place, and on a span
    /// that starts with that declaration. It works on a copy, so the jobs can go on.
    pub fn at<T>(
        &self,
        (file, offset): (FileId, u32),
        options: &LoadOptions,
        job: impl Fn(&Signature, Span) -> T,
    ) -> Option<T> {
        let next = self.marks.partition_point(|it| (it.file, it.offset) <= (file, offset));
        let mut before = self.marks[..next].iter().rev().filter(|mark| mark.file == file);
        let text = &self.file(file)?.text.source;
        // The end of the text belongs to a declaration that is not finished.
        let is_cut_short =
            |mark: &&Mark| mark.offset > 0 && !text[..mark.offset as usize].ends_with('.');
        let mark = before.find(|mark| !is_cut_short(mark))?;
        let (mut signature, sources) =
            (self.program.signature.clone(), self.program.sources.clone());
        signature.rollback(mark.checkpoint.signature);
        let mut program = Program { signature, sources, ..Program::default() };
        let rest = Span { file, start: mark.offset, end: text.len() as u32 };
        let mut parser = Parser::within(rest, text);
        let mut result = None;
        if let Some(outline) = parser.skip_declaration().filter(|it| it.is_module()) {
            let mut onlooker = |program: &Program, span: Span| {
                let is_inside = span.file == file && (span.start..=span.end).contains(&offset);
                let is_here = || {
                    let mut parser = Parser::within(span, text);
                    let next = parser.skip_declaration();
                    next.is_none_or(|it| !it.is_module() && offset <= it.span().end)
                };
                if result.is_none() && is_inside && is_here() {
                    result = Some(job(&program.signature, span));
                }
            };
            let options = LoadOptions { skip_meta: true, ..options.clone() };
            let (mut watcher, mut on_event) = ((), |_| ControlFlow::Continue(()));
            let loader = Loader::new(&options, &mut watcher, &mut on_event);
            loader.with_onlooker(&mut onlooker).step(&mut program, outline).ok()?;
            program.signature.rollback(mark.checkpoint.signature);
        }
        result.or_else(|| Some(job(&program.signature, rest)))
    }
}

impl Mark {
    fn start(file: FileId, checkpoint: Checkpoint) -> Self {
        Self { file, offset: 0, checkpoint, state: None, diagnostic_count: 0, is_sound: true }
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
