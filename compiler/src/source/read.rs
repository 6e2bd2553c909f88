//! Reading inputs: source files, object files, standard input and Twelf's `.cfg` lists.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lfvm_bytecode_format::object::{MAGIC, has_magic};

use super::{Diagnostic, FileId, Sources, Span, decode};
use crate::hash::Set;
use crate::stack::deeper;

/// Spans are 32-bit offsets, and decoding may double the length of a file.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;

#[derive(Debug)]
pub enum ReadError {
    /// `listed_at` is the line of the `.cfg` that names the file, if one does.
    Unreadable { path: PathBuf, cause: io::Error, listed_at: Option<Span> },
    /// A `.cfg` includes itself.
    Cycle(Diagnostic),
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
    /// `-` is standard input. A `.cfg` names one file a line, relative to itself; `%` starts a
    /// comment, and a file named more than once is loaded where it is named first.
    pub fn read(&mut self, path: &Path) -> Result<Vec<Input>, ReadError> {
        if is_configuration(path) {
            let (inputs, seen, open) = Default::default();
            let mut reader = Reader { sources: self, inputs, seen, open };
            reader.visit(path, None)?;
            return Ok(reader.inputs);
        }
        let (name, bytes) = match path.to_str() {
            Some("-") => ("<stdin>".into(), read_bytes(io::stdin().lock(), 0)),
            _ => (path.display().to_string(), read_file(path)),
        };
        Ok(vec![self.input(path, name, bytes.map_err(unreadable(path, None))?, None)])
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
    /// The configurations among them that are still being read.
    open: Set<PathBuf>,
}

impl Reader<'_> {
    fn visit(&mut self, path: &Path, listed_at: Option<Span>) -> Result<(), ReadError> {
        let identity = fs::canonicalize(path).map_err(unreadable(path, listed_at))?;
        if let Some(span) = listed_at
            && self.open.contains(&identity)
        {
            let message = format!("`{}` includes itself", path.display());
            return Err(ReadError::Cycle(Diagnostic::error(span, message)));
        }
        if !self.seen.insert(identity.clone()) {
            return Ok(());
        }
        let bytes = read_file(path).map_err(unreadable(path, listed_at))?;
        let id = match self.sources.input(path, path.display().to_string(), bytes, listed_at) {
            Input::Source(id) if is_configuration(path) => id,
            input => {
                self.inputs.push(input);
                return Ok(());
            }
        };
        let file = self.sources.file(id).clone();
        let folder = path.parent().unwrap_or(Path::new(""));
        self.open.insert(identity.clone());
        for (entry, span) in entries(id, &file.text) {
            deeper(|| self.visit(&locate(folder, entry), Some(span)))?;
        }
        self.open.remove(&identity);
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

/// A backslash separates folders, unless a file has one in its name.
fn locate(folder: &Path, entry: &str) -> PathBuf {
    let literal = folder.join(entry);
    if literal.exists() { literal } else { folder.join(entry.replace('\\', "/")) }
}

fn unreadable(path: &Path, listed_at: Option<Span>) -> impl FnOnce(io::Error) -> ReadError {
    move |cause| ReadError::Unreadable { path: path.into(), cause, listed_at }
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
