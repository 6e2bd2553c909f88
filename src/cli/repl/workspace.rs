//! The program at the prompt, and the files that it came from.

use std::collections::HashSet;
use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use crate::cli::report::{Failure, Reporter};
use crate::load::Loader;
use crate::{Error, Event, LoadOptions, Program, Queries, object};

/// A load that fails changes nothing.
pub struct Workspace {
    pub program: Program,
    pub options: LoadOptions,
    paths: Vec<PathBuf>,
    /// What the paths led to when they were loaded.
    canonical_paths: HashSet<PathBuf>,
    /// How many entries have been added at the prompt since the files were loaded.
    additions: usize,
}

impl Workspace {
    /// It is empty until [`Workspace::reload`].
    pub fn new(paths: Vec<PathBuf>, options: LoadOptions) -> Self {
        let canonical_paths = paths.iter().flat_map(fs::canonicalize).collect();
        Self { program: Program::default(), options, paths, canonical_paths, additions: 0 }
    }

    /// Loads every file afresh, and tells whether that dropped anything added at the prompt.
    pub fn reload(&mut self, out: &mut Reporter) -> Result<bool, Failure> {
        let mut program = Program::default();
        load_into(&mut program, &self.paths, &self.options, out)?;
        self.program = program;
        self.canonical_paths = self.paths.iter().flat_map(fs::canonicalize).collect();
        Ok(std::mem::take(&mut self.additions) > 0)
    }

    pub fn has_file(&self, path: &Path) -> bool {
        fs::canonicalize(path).is_ok_and(|path| self.canonical_paths.contains(&path))
    }

    pub fn load(&mut self, path: PathBuf, out: &mut Reporter) -> Result<(), Failure> {
        check_is_file(&path)?;
        if object::is_object(&path) && (!self.paths.is_empty() || self.additions > 0) {
            let message = format!("`{}` is a .lfo file, so it must come first", path.display());
            return Err(Failure::Usage(message));
        }
        let start = self.program.checkpoint();
        load_into(&mut self.program, std::slice::from_ref(&path), &self.options, out)
            .inspect_err(|_| self.program.rollback(start))?;
        self.canonical_paths.extend(fs::canonicalize(&path));
        self.paths.push(path);
        Ok(())
    }

    /// Adds all of the declarations, or none. A `%query` among them is run.
    pub fn add(&mut self, declarations: &str, out: &mut Reporter) -> Result<(), Failure> {
        let name = format!("<added {}>", self.additions + 1);
        let options = LoadOptions { queries: Queries::Answer, ..self.options.clone() };
        let start = self.program.checkpoint();
        reporting(out, |on_event| self.program.extend(&name, declarations, &options, on_event))
            .inspect_err(|_| self.program.rollback(start))?;
        self.additions += usize::from(self.program.has_grown_since(start));
        Ok(())
    }
}

pub fn check_is_file(path: &Path) -> Result<(), Failure> {
    if path == Path::new("-") {
        let message = "`-` cannot be an input here: the prompt reads standard input";
        return Err(Failure::Usage(message.into()));
    }
    Ok(())
}

fn load_into(
    program: &mut Program,
    paths: &[PathBuf],
    options: &LoadOptions,
    out: &mut Reporter,
) -> Result<(), Failure> {
    let paths: Vec<_> = paths.iter().map(PathBuf::as_path).collect();
    reporting(out, |on_event| Loader::new(options, &mut (), on_event).load(program, &paths))
}

/// Writes the events of a load, and stops it if they cannot be written.
fn reporting(
    out: &mut Reporter,
    load: impl FnOnce(&mut dyn FnMut(Event) -> ControlFlow<()>) -> Result<(), Error>,
) -> Result<(), Failure> {
    let mut written = Ok(());
    let outcome = load(&mut |event| {
        written = out.event(&event);
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    written?;
    Ok(outcome?)
}
