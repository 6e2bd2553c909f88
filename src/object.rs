//! Programs as `.lfo` files.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use lfvm_bytecode_format::bytes::Malformed;
use lfvm_bytecode_format::object;
use lfvm_compiler::archive::{self, Wanted};
use lfvm_compiler::lf::Checkpoint;
use lfvm_compiler::meta::{Checker, Theory};
use lfvm_compiler::source::has_object_name;

use crate::lowering::Lowering;
use crate::output::{self, Originals, Output};
use crate::{Error, ErrorKind, Optimizations, Program};

/// Whether the file would load as an object, as far as that can be told without using up a pipe.
pub(crate) fn is_object(path: &Path) -> bool {
    let mut start = [0; object::MAGIC.len()];
    has_object_name(path)
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && object::has_magic(&start)
}

/// The `.lfo` that a program starts with.
pub(crate) struct LoadedObject {
    pub path: PathBuf,
    /// Where its signature ends.
    end: Checkpoint,
    source_count: usize,
    claims: Claims,
}

/// What the theory has yet to take from a `.lfo`. Until it has, it is empty.
enum Claims {
    Encoded(Vec<u8>),
    /// The file has none, for this reason.
    Missing(&'static str),
    Taken,
}

/// `bytes` came from `path`.
pub(crate) fn read(path: &Path, bytes: &[u8], wanted: &Wanted) -> Result<Program, Error> {
    decode(path, bytes, wanted).map_err(|cause| damaged(path, cause))
}

pub(crate) fn damaged(path: &Path, Malformed(reason): Malformed) -> Error {
    Error::new(ErrorKind::Damaged, format!("cannot read `{}`: {reason}", path.display()))
}

fn decode(path: &Path, bytes: &[u8], wanted: &Wanted) -> Result<Program, Malformed> {
    let object = object::read(bytes)?;
    let sources = archive::read_sources(object.sources)?;
    let signature = archive::read_signature(object.signature, &sources, wanted)?;
    let code = object::read_code(object.code)?.map(|it| archive::ShippedCode::new(it, &signature));
    if let (Some(code), Wanted::Everything) = (&code, wanted) {
        code.check_directories(&signature)?;
    }
    let lowering = code.map_or_else(Lowering::default, |code| Lowering::shipped(path, code));
    let claims = match (object.claims, object.version) {
        (Some(section), _) => Claims::Encoded(section.to_vec()),
        (None, 1) => Claims::Missing("it is of format 1, in which an earlier lfvm kept no claims"),
        (None, _) => {
            Claims::Missing("it was compiled with `--skip-meta`, or from a .lfo without claims")
        }
    };
    let (end, source_count) = (signature.checkpoint(), sources.files().len());
    let object = Some(LoadedObject { path: path.into(), end, source_count, claims });
    Ok(Program { signature, sources, lowering, object, ..Program::default() })
}

impl Program {
    /// Writes a `.lfo` file. It is replaced whole or not at all, and the same sources under the
    /// same names give the same bytes. A source file or a read-only one is never replaced.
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
        let output = Output::at(path.as_ref(), &Originals::new(self, []))?;
        output::write(&[(&output, &self.encode(optimizations)?)])
    }

    pub(crate) fn encode(&self, optimizations: Optimizations) -> Result<Vec<u8>, Error> {
        let code = self.whole_code(optimizations)?;
        let signature = archive::write_signature(&self.signature);
        let claims = match self.object.as_ref().map(|object| &object.claims) {
            Some(Claims::Encoded(section)) => Some(section.clone()),
            Some(Claims::Missing(_)) => None,
            _ => self.theory.is_complete().then(|| archive::write_claims(&self.theory)),
        };
        let sources = archive::write_sources(&self.sources);
        Ok(object::write(&signature, &sources, claims.as_deref(), &code))
    }

    /// Runs `job` on the claims, which are decoded for it if the `.lfo` still holds them.
    pub(crate) fn with_theory<T>(&self, job: impl FnOnce(&Theory) -> T) -> Result<T, Error> {
        let Some(LoadedObject { path, end, source_count, claims: Claims::Encoded(section) }) =
            &self.object
        else {
            return Ok(job(&self.theory));
        };
        let files = &self.sources.files()[..*source_count];
        let theory = archive::read_claims(section, &self.signature, *end, files);
        Ok(job(&theory.map_err(|cause| damaged(path, cause))?))
    }

    /// Gives the theory the claims of the `.lfo`, if it does not have them yet.
    pub(crate) fn take_object_claims(&mut self) -> Result<(), Error> {
        let Self { signature, theory, sources, object: Some(object), .. } = self else {
            return Ok(());
        };
        let LoadedObject { ref path, end, source_count, ref claims } = *object;
        match claims {
            Claims::Taken => {}
            Claims::Encoded(section) => {
                let files = &sources.files()[..source_count];
                let read = archive::read_claims(section, signature, end, files);
                *theory = read.map_err(|cause| damaged(path, cause))?;
            }
            Claims::Missing(reason) => Checker::new(signature, theory, sources)
                .start_without_claims(end, source_count, path.display().to_string(), reason),
        }
        object.claims = Claims::Taken;
        Ok(())
    }
}
