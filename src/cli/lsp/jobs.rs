//! Searches that run beside the session, which never waits for one to end by itself.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use lsp_server::RequestId;

use crate::cli::text::Transcript;
use crate::load::Loader;
use crate::{Diagnostic, Error, ErrorKind, Event, LoadOptions, Program, Queries};

const TIME_PER_SEARCH: Duration = Duration::from_secs(10);
const MOST_ANSWERS: usize = 10;

/// Dropping it stops it, and so frees the program for the next edit.
pub struct Job {
    /// The request that it answers.
    pub request: Option<RequestId>,
    interrupt: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Job {
    pub fn start(
        program: &Arc<Program>,
        request: Option<RequestId>,
        work: impl FnOnce(&Program, LoadOptions) + Send + 'static,
    ) -> Self {
        let (program, interrupt) = (Arc::clone(program), Arc::new(AtomicBool::new(false)));
        let mut options = LoadOptions::default();
        options.search.limits.time = Some(TIME_PER_SEARCH);
        options.search.limits.interrupt = Some(Arc::clone(&interrupt));
        Self { request, interrupt, thread: Some(thread::spawn(move || work(&program, options))) }
    }

    pub fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.interrupt.store(true, Ordering::Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// What is wrong with the number of a query's solutions. To reach a limit is no fault.
pub fn count(
    program: &Program,
    index: usize,
    options: &LoadOptions,
) -> Result<Vec<Diagnostic>, Error> {
    let (options, mut found) =
        (LoadOptions { queries: Queries::Count, ..options.clone() }, Vec::new());
    let mut on_event = |event| {
        if let Event::Warning(warning) = event {
            found.push(warning);
        }
        ControlFlow::Continue(())
    };
    match Loader::new(&options, &mut (), &mut on_event).run_skipped(program, index) {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
        Err(error) if error.kind() == ErrorKind::Limit => {
            found.extend(error.diagnostics().iter().cloned().map(Diagnostic::into_warning));
        }
        Err(error) => found.extend_from_slice(error.diagnostics()),
    }
    Ok(found)
}

/// The first answers to a query, as `lfvm run` prints them.
pub fn answer(program: &Program, index: usize, options: &LoadOptions) -> Result<String, Error> {
    let (mut transcript, mut text, mut answers) = (Transcript::default(), String::new(), 0);
    let mut on_event = |event: Event| {
        text += &transcript.event(&event);
        answers += usize::from(matches!(event, Event::Solution(_)));
        if answers < MOST_ANSWERS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    match Loader::new(options, &mut (), &mut on_event).run_skipped(program, index) {
        Ok(()) => {}
        Err(_) if answers == MOST_ANSWERS => text += "There may be more.\n",
        Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
        Err(error) => text.extend(error.diagnostics().iter().flat_map(|it| [it.message(), "\n"])),
    }
    Ok(text)
}
