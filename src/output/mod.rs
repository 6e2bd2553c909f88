//! Writing files: whole or not at all, and never over a source or a read-only file.

mod destination;
mod source;

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use tempfile::TempPath;

use crate::{Error, ErrorKind};
pub(crate) use destination::Destination;
pub(crate) use source::Originals;

/// Somewhere that may be written.
pub(crate) struct Output<'o> {
    /// As the user gave it.
    name: &'o Path,
    pub destination: Destination,
}

/// An output that is ready, and of which a reader sees nothing yet.
enum Prepared<'s> {
    /// Beside the file that it is to replace.
    File {
        temporary: TempPath,
        path: &'s Path,
    },
    Stream {
        stream: Box<dyn Write>,
        bytes: &'s [u8],
    },
}

impl<'o> Output<'o> {
    /// Refuses a destination that holds one of the originals, or any other source.
    pub fn new(
        name: &'o Path,
        destination: Destination,
        originals: &Originals,
    ) -> Result<Self, Error> {
        match originals.objection(name, &destination) {
            None => Ok(Self { name, destination }),
            Some(reason) => {
                let message = format!("the output `{}` {reason}", name.display());
                Err(Error::new(ErrorKind::Usage, message))
            }
        }
    }

    pub fn at(path: &'o Path, originals: &Originals) -> Result<Self, Error> {
        let destination = Destination::of(path).map_err(|cause| unwritable(path, &cause))?;
        Self::new(path, destination, originals)
    }

    fn prepare<'s>(&'s self, bytes: &'s [u8]) -> io::Result<Prepared<'s>> {
        let stream: Box<dyn Write> = match &self.destination {
            Destination::File(path) => {
                return Ok(Prepared::File { temporary: write_beside(path, bytes)?, path });
            }
            Destination::StandardOutput => Box::new(io::stdout()),
            Destination::StandardError => Box::new(io::stderr()),
            Destination::Stream(path) => Box::new(File::options().append(true).open(path)?),
        };
        Ok(Prepared::Stream { stream, bytes })
    }
}

/// No file is replaced before all of them are written.
pub(crate) fn write(outputs: &[(&Output, &[u8])]) -> Result<(), Error> {
    let mut prepared = Vec::new();
    for (index, &(output, bytes)) in outputs.iter().enumerate() {
        let is_same = |(earlier, _): &(&Output, _)| earlier.destination == output.destination;
        if output.destination.is_file() && outputs[..index].iter().any(is_same) {
            let message = format!("`{}` is named for two outputs", output.name.display());
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let ready = output.prepare(bytes).map_err(|cause| unwritable(output.name, &cause))?;
        prepared.push((output.name, ready));
    }
    prepared
        .into_iter()
        .try_for_each(|(name, it)| it.commit().map_err(|cause| unwritable(name, &cause)))
}

impl Prepared<'_> {
    fn commit(self) -> io::Result<()> {
        match self {
            Self::File { temporary, path } => Ok(temporary.persist(path)?),
            Self::Stream { mut stream, bytes } => {
                stream.write_all(bytes).and_then(|()| stream.flush())
            }
        }
    }
}

fn write_beside(path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let old = replaceable(path)?;
    let folder = path.parent().unwrap_or(path);
    // Opened as any new file is, so that it gets the usual permissions and not a temporary's.
    let (mut file, temporary) =
        tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?.into_parts();
    if let Some(old) = old {
        inherit(&file, &old)?;
    }
    file.write_all(bytes)?;
    file.sync_all()?;
    Ok(temporary)
}

/// The file to be replaced, if there is one. A rename would not ask whether it may be written.
fn replaceable(path: &Path) -> io::Result<Option<Metadata>> {
    let Ok(metadata) = fs::metadata(path) else { return Ok(None) };
    // The system would let a privileged user through.
    if metadata.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    File::options().append(true).open(path).map(|_| Some(metadata))
}

fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user can give a file away, and only a member can give it to a group.
        let _ = fchown(file, Some(old.uid()), None);
        let _ = fchown(file, None, Some(old.gid()));
    }
    file.set_permissions(old.permissions())
}

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write `{}`: {cause}", path.display()))
}
