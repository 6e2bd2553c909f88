//! Reading inputs: source files, standard input and Twelf's `.cfg` lists.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lfvm_bytecode_format::Set;

use super::{Diagnostic, FileId, Sources, Span, decode};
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

impl Sources {
    /// Reads one input, and returns the source files that it stands for in loading order.
    ///
    /// `-` is standard input. A `.cfg` names one file a line, relative to itself; `%` starts a
    /// comment, and a file named more than once is loaded where it is named first.
    pub fn read(&mut self, path: &Path) -> Result<Vec<FileId>, ReadError> {
        if path == Path::new("-") {
            let text = read_text(io::stdin().lock(), 0).map_err(unreadable(path, None))?;
            return Ok(vec![self.add("<stdin>".into(), text)]);
        }
        let mut reader =
            Reader { sources: self, files: Vec::new(), seen: Set::default(), open: Set::default() };
        if is_configuration(path) {
            reader.visit(path, None)?
        } else {
            reader.source(path, None)?
        }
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
        if !is_configuration(path) {
            return self.source(path, listed_at);
        }
        let id = self.add(path, listed_at)?;
        let file = self.sources.file(id).clone();
        let folder = path.parent().unwrap_or(Path::new(""));
        self.open.insert(identity.clone());
        for (entry, span) in entries(id, &file.text) {
            deeper(|| self.visit(&locate(folder, entry), Some(span)))?;
        }
        self.open.remove(&identity);
        Ok(())
    }

    fn source(&mut self, path: &Path, listed_at: Option<Span>) -> Result<(), ReadError> {
        let id = self.add(path, listed_at)?;
        self.files.push(id);
        Ok(())
    }

    fn add(&mut self, path: &Path, listed_at: Option<Span>) -> Result<FileId, ReadError> {
        let text = File::open(path).and_then(|file| read_text(&file, file.metadata()?.len()));
        let text = text.map_err(unreadable(path, listed_at))?;
        Ok(self.sources.add(path.display().to_string(), text))
    }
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
    text.split_inclusive('\n').filter_map(move |line| {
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

fn read_text(input: impl Read, expected_length: u64) -> io::Result<String> {
    let limit = MAX_SOURCE_BYTES as u64;
    let mut bytes = Vec::with_capacity(expected_length.min(limit) as usize);
    if expected_length > limit || input.take(limit + 1).read_to_end(&mut bytes)? > MAX_SOURCE_BYTES
    {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than 1 GiB"));
    }
    Ok(decode(bytes))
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
