//! From paths to a program: at most one `.lfo`, and then sources.

use std::path::Path;

use lfvm_compiler::archive::Wanted;
use lfvm_compiler::source::{Diagnostic, Input, ReadError, Sources, Span};

use super::Loader;
use crate::{Error, ErrorKind, Program, object};

impl Loader<'_> {
    /// Adds files to a program, which must be empty if the first is a `.lfo`. Every file is read
    /// before any is loaded, so that a missing one is reported at once.
    pub fn load(mut self, program: &mut Program, paths: &[&Path]) -> Result<(), Error> {
        let (mut sources, mut files, mut first_object) = (Sources::default(), Vec::new(), None);
        let is_empty = program.object.is_none() && program.constant_count() == 0;
        for path in paths {
            for input in sources.read(path).map_err(|it| read_error(it, &sources))? {
                match input {
                    Input::Source(file) => files.push(file),
                    Input::Object { path, bytes, .. }
                        if is_empty && files.is_empty() && first_object.is_none() =>
                    {
                        first_object = Some((path, bytes));
                    }
                    Input::Object { path, listed_at, .. } => {
                        let first = first_object.as_ref().map(|it| &it.0);
                        let first = first.or(program.object.as_ref().map(|it| &it.path));
                        let message = misplaced(&path, first.map(|it| it.as_path()));
                        return Err(error_at(listed_at, ErrorKind::Usage, message, &sources));
                    }
                }
            }
        }
        let mut query_count = 0;
        if let Some((path, bytes)) = first_object {
            let wanted = if files.is_empty() { &self.options.wanted } else { &Wanted::Everything };
            *program = object::read(&path, &bytes, wanted)?;
            query_count = program.query_count();
        }
        let files = Vec::from_iter(files.into_iter().map(program.sources.append(&sources)));
        (0..query_count).try_for_each(|index| self.run_query(program, index))?;
        self.load_files(program, &files)
    }
}

/// Why a `.lfo` cannot be loaded after sources, or after the `.lfo` that is `first`.
fn misplaced(path: &Path, first: Option<&Path>) -> String {
    match first.map(Path::display) {
        None => format!("`{}` is a .lfo file, so it must come first", path.display()),
        Some(first) => format!(
            "only one .lfo file can be loaded: give the sources of `{}` after `{first}`",
            path.display()
        ),
    }
}

pub(crate) fn read_error(error: ReadError, sources: &Sources) -> Error {
    let message = format!("cannot read `{}`: {}", error.path.display(), error.cause);
    error_at(error.listed_at, ErrorKind::Io, message, sources)
}

/// An error about an input, at the line of the `.cfg` that lists it if one does.
fn error_at(listed_at: Option<Span>, kind: ErrorKind, message: String, sources: &Sources) -> Error {
    match listed_at {
        Some(span) => Error::located(kind, [Diagnostic::error(span, message)], sources),
        None => Error::new(kind, message),
    }
}
