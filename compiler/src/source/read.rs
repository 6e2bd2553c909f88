//! Reading inputs: source files, object files, standard input and Twelf's `.cfg` lists.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lfvm_bytecode_format::object::{MAGIC, has_magic};

use super::{FileId, Sources, Span, decode};
use crate::hash::Set;
use crate::stack::deeper;

/// Spans are 32-bit offsets, and decoding may double the length of a file.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;

#[derive(Debug)]
pub struct ReadError {
    pub path: PathBuf,
    pub cause: io::Error,
    /// The line of the `.cfg` that names the file, if one does.
    pub listed_at: Option<Span>,
}

#[derive(Debug)]
pub enum Input {
    Source(FileId),
    /// A `.lfo`, which is known by its start or by its name.
    Object {
        path: PathBuf,
        bytes: Vec<u8>,
        listed_at: Option<Span>,
    },
}

impl Sources {
    /// Reads the files that a path stands for, in loading order. It is read once, since it may be
    /// a pipe.
    ///
    /// `-` is standard input, and a `.cfg` is a [configuration](Self::read_configuration).
    pub fn read(&mut self, path: &Path) -> Result<Vec<Input>, ReadError> {
        if is_configuration(path) {
            return self.read_configuration(path);
        }
        let (name, bytes) = match path.to_str() {
            Some("-") => ("<stdin>".into(), read_bytes(io::stdin().lock(), 0)),
            _ => (path.display().to_string(), read_file(path)),
        };
        Ok(vec![self.input(path, name, bytes.map_err(unreadable(path, None))?, None)])
    }

    /// Reads the files that a configuration lists: one a line, relative to itself. `%` starts a
    /// comment. A file or a `.cfg` that is named more than once counts where it is named first.
    pub fn read_configuration(&mut self, path: &Path) -> Result<Vec<Input>, ReadError> {
        let mut reader = Reader { sources: self, inputs: Vec::new(), seen: Set::default() };
        reader.visit(path, None)?;
        Ok(reader.inputs)
    }

    fn input(
        &mut self,
        path: &Path,
        name: String,
        bytes: Vec<u8>,
        listed_at: Option<Span>,
    ) -> Input {
        match has_magic(&bytes) || has_object_name(path) {
            true => Input::Object { path: path.into(), bytes, listed_at },
            false => Input::Source(self.add(name, decode(bytes))),
        }
    }
}

struct Reader<'s> {
    sources: &'s mut Sources,
    inputs: Vec<Input>,
    /// The canonical path of every file met.
    seen: Set<PathBuf>,
}

impl Reader<'_> {
    fn visit(&mut self, path: &Path, listed_at: Option<Span>) -> Result<(), ReadError> {
        let identity = fs::canonicalize(path).map_err(unreadable(path, listed_at))?;
        if !self.seen.insert(identity) {
            return Ok(());
        }
        let bytes = read_file(path).map_err(unreadable(path, listed_at))?;
        let id = match self.sources.input(path, path.display().to_string(), bytes, listed_at) {
            Input::Source(id) if listed_at.is_none() || is_configuration(path) => id,
            input => {
                self.inputs.push(input);
                return Ok(());
            }
        };
        let file = self.sources.file(id).clone();
        let folder = path.parent().unwrap_or(Path::new(""));
        for (entry, span) in entries(id, &file.text) {
            deeper(|| self.visit(&locate(folder, entry), Some(span)))?;
        }
        Ok(())
    }
}

/// A file with such a name and another content is a damaged object, not a source.
pub fn has_object_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "lfo")
}

fn is_configuration(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cfg"))
}

/// As in Twelf, the words after the first are a remark, unless a file has the whole line for its
/// name. Likewise a backslash separates folders.
fn locate(folder: &Path, entry: &str) -> PathBuf {
    let first_word = entry.split_whitespace().next().unwrap_or(entry);
    let portable = |name: &str| folder.join(name.replace('\\', "/"));
    let readings = [entry, first_word].into_iter();
    let mut paths = readings.flat_map(|name| [folder.join(name), portable(name)]);
    paths.find(|path| path.is_file()).unwrap_or_else(|| portable(entry))
}

fn unreadable(path: &Path, listed_at: Option<Span>) -> impl FnOnce(io::Error) -> ReadError {
    move |cause| ReadError { path: path.into(), cause, listed_at }
}

/// The file names in a configuration.
fn entries(file: FileId, text: &str) -> impl Iterator<Item = (&str, Span)> {
    let mut offset = 0;
    text.split_inclusive(['\n', '\r']).filter_map(move |line| {
        let indented = line.trim_start();
        let start = (offset + line.len() - indented.len()) as u32;
        offset += line.len();
        let mut percents = indented.match_indices('%').map(|(index, _)| &indented[..index]);
        let before_comment =
            percents.find(|before| before.is_empty() || before.ends_with(char::is_whitespace));
        let entry = before_comment.unwrap_or(indented).trim_end();
        (!entry.is_empty())
            .then_some((entry, Span { file, start, end: start + entry.len() as u32 }))
    })
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    File::open(path).and_then(|file| read_bytes(&file, file.metadata()?.len()))
}

/// Only an object may be longer than a source.
fn read_bytes(mut input: impl Read, expected_length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
    let limit = if has_magic(&bytes) { u64::MAX } else { MAX_SOURCE_BYTES as u64 };
    if expected_length <= limit {
        bytes.try_reserve_exact((expected_length as usize).saturating_sub(bytes.len()))?;
        input.take(limit).read_to_end(&mut bytes)?;
    }
    if expected_length.max(bytes.len() as u64) > limit {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than 1 GiB"));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_leave_out_comments_and_layout() {
        let text = "% all\r\n\n  a.elf \r\nb%c.elf % why\n %d.elf\ne.cfg";
        let marked =
            |(entry, span): (_, Span)| (entry, &text[span.start as usize..span.end as usize]);
        let found: Vec<_> = entries(FileId(0), text).map(marked).collect();
        assert_eq!(found, ["a.elf", "b%c.elf", "e.cfg"].map(|name| (name, name)));
    }
}
