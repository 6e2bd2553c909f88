//! Programs as `.lfo` files.

use std::io::{self, Write};
use std::path::Path;
use std::{fs, panic, thread};

use lfvm_bytecode_format::bytes::{Malformed, ensure};
use lfvm_bytecode_format::object;
use lfvm_compiler::archive;

use crate::lowering::Lowering;
use crate::{Error, ErrorKind, Optimizations, Program};

pub(crate) fn is_object(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "lfo")
}

pub(crate) fn read(path: &Path) -> Result<Program, Error> {
    let failure =
        |kind, reason| Error::new(kind, format!("cannot read `{}`: {reason}", path.display()));
    let bytes = fs::read(path).map_err(|cause| failure(ErrorKind::Io, cause.to_string()))?;
    decode(&bytes).map_err(|Malformed(reason)| failure(ErrorKind::Damaged, reason))
}

fn decode(bytes: &[u8]) -> Result<Program, Malformed> {
    let object = object::read(bytes)?;
    let read_declarations = || {
        let sources = archive::read_sources(object.sources)?;
        Ok((archive::read_signature(object.signature, &sources)?, sources))
    };
    let (declarations, code) = side_by_side(read_declarations, || object::read_code(object.code));
    let ((signature, sources), code) = (declarations?, code?);
    let fits = code.as_ref().is_none_or(|(code, arities)| archive::fits(code, arities, &signature));
    ensure(fits, "its code does not match its signature")?;
    let lowering = Lowering::new(code.map(|(code, _)| code));
    Ok(Program { signature, sources, lowering, ..Program::default() })
}

/// Does two jobs at once, or in turn if the system has no thread to give.
fn side_by_side<A, B: Send>(here: impl FnOnce() -> A, there: impl Fn() -> B + Sync) -> (A, B) {
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, &there);
        let first = here();
        match worker {
            Ok(worker) => (first, worker.join().unwrap_or_else(|it| panic::resume_unwind(it))),
            Err(_) => (first, there()),
        }
    })
}

impl Program {
    /// Writes a `.lfo` file. It is replaced whole or not at all, and the same sources under the
    /// same names give the same bytes.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use lfvm::{LoadOptions, Optimizations, Program, Queries, SearchOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let object = folder.path().join("mini-ml.lfo");
    /// let mut options = LoadOptions::default();
    /// options.queries = Queries::Skip;
    /// let program = Program::load(&["examples/mini-ml.elf"], &options, |_| ControlFlow::Continue(()))?;
    /// program.write(&object, Optimizations::default())?;
    ///
    /// let compiled = Program::load(&[&object], &options, |_| ControlFlow::Continue(()))?;
    /// let answer = compiled.query("of (s z) T", &SearchOptions::default())?.next().unwrap()?;
    /// assert_eq!(answer.binding("T"), Some("nat"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(&self, path: impl AsRef<Path>, optimizations: Optimizations) -> Result<(), Error> {
        write_file(path.as_ref(), &self.encode(optimizations)?)
    }

    pub(crate) fn encode(&self, optimizations: Optimizations) -> Result<Vec<u8>, Error> {
        let code = self.whole_code(optimizations)?;
        let signature = archive::write_signature(&self.signature);
        Ok(object::write(&signature, &archive::write_sources(&self.sources), &code))
    }
}

pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, bytes).map_err(|cause| {
        Error::new(ErrorKind::Io, format!("cannot write `{}`: {cause}", path.display()))
    })
}

/// Writes beside `path` and renames, so that no reader sees half a file.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename would put a file in the place of a device, such as /dev/null, or of a link.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // Opened as any new file is, so that it gets the usual permissions and not a temporary's.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
