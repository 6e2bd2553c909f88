//! What the name of an output leads to.

use std::path::{self, Path, PathBuf};
use std::{fs, io};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    /// The canonical path of a regular file, which need not exist. It is replaced.
    File(PathBuf),
    StandardOutput,
    StandardError,
    /// A device, a pipe or another open descriptor. It is appended to.
    Stream(PathBuf),
}

impl Destination {
    /// Follows links one by one: the last may dangle, and one may be a descriptor, whose file is
    /// not ours to replace.
    pub fn of(name: &Path) -> io::Result<Self> {
        let descriptors = fs::canonicalize("/dev/fd").ok();
        let mut path = path::absolute(name)?;
        for _ in 0..MOST_LINKS {
            let is_folder = path.to_string_lossy().ends_with(path::is_separator) || path.is_dir();
            let (Some(folder), Some(file), false) = (path.parent(), path.file_name(), is_folder)
            else {
                return Err(io::ErrorKind::IsADirectory.into());
            };
            let folder = fs::canonicalize(folder)?;
            let resolved = folder.join(file);
            if Some(&folder) == descriptors.as_ref() {
                return Ok(match file.to_str() {
                    Some("1") => Self::StandardOutput,
                    Some("2") => Self::StandardError,
                    _ => Self::Stream(resolved),
                });
            }
            match fs::symlink_metadata(&resolved) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(resolved)?),
                Ok(found) if !found.is_file() => return Ok(Self::Stream(resolved)),
                _ => return Ok(Self::File(resolved)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    pub fn is_file(&self) -> bool {
        matches!(self, Self::File(_))
    }
}
