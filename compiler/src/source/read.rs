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
    /// The source files that it stands for, in loading order.
    Sources(Vec<FileId>),
    /// The bytes of a `.lfo`, which is known by its start or by its name.
    Object(Vec<u8>),
}

impl Sources {
    /// Reads one input, once, since it may be a pipe.
    ///
    /// `-` is standard input. A `.cfg` names one file a line, relative to itself; `%` starts a
    /// comment, and a file named more than once is loaded where it is named first.
    pub fn read(&mut self, path: &Path) -> Result<Input, ReadError> {
        if is_configuration(path) {
            return self.read_configuration(path).map(Input::Sources);
        }
        let (name, bytes) = match path.to_str() {
            Some("-") => ("<stdin>".into(), read_bytes(io::stdin().lock(), 0)),
            _ => (path.display().to_string(), read_file(path)),
        };
        let bytes = bytes.map_err(unreadable(path, None))?;
        Ok(match is_object(path, &bytes) {
            true => Input::Object(bytes),
            false => Input::Sources(vec![self.add(name, decode(bytes))]),
        })
    }

    /// The source files that a `.cfg` stands for, in loading order.
    pub fn read_configuration(&mut self, path: &Path) -> Result<Vec<FileId>, ReadError> {
        let mut reader =
            Reader { sources: self, files: Vec::new(), seen: Set::default(), open: Set::default() };
        reader.visit(path, None)?;
        Ok(reader.files)
    }
}

struct Reader<'s> {
    sources: &'s mut Sources,
    files: Vec<FileId>,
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
        let id = self.add(path, listed_at)?;
        if !is_configuration(path) {
            self.files.push(id);
            return Ok(());
        }
        let file = self.sources.file(id).clone();
        let folder = path.parent().unwrap_or(Path::new(""));
        self.open.insert(identity.clone());
        for (entry, span) in entries(id, &file.text) {
            deeper(|| self.visit(&locate(folder, entry), Some(span)))?;
        }
        self.open.remove(&identity);
        Ok(())
    }

    fn add(&mut self, path: &Path, listed_at: Option<Span>) -> Result<FileId, ReadError> {
        let bytes = read_file(path).map_err(unreadable(path, listed_at))?;
        if is_object(path, &bytes) {
            let cause =
                io::Error::other("it is a .lfo file, which cannot be part of a configuration");
            return Err(unreadable(path, listed_at)(cause));
        }
        Ok(self.sources.add(path.display().to_string(), decode(bytes)))
    }
}

/// A file with such a name and another content is a damaged object, not a source.
pub fn has_object_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "lfo")
}

fn is_object(path: &Path, bytes: &[u8]) -> bool {
    has_magic(bytes) || has_object_name(path)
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
