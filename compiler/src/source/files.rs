//! The text of every file loaded, and spans into it.

use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// In bytes.
    pub(crate) fn length(self) -> usize {
        self.end.saturating_sub(self.start) as usize
    }

    /// The least span that covers both.
    #[must_use]
    pub fn to(self, other: Self) -> Self {
        Self { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// Lines and columns count from 1; columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Debug)]
pub struct SourceFile {
    /// The path as the user gave it.
    pub name: String,
    pub text: String,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    fn new(name: String, text: String) -> Arc<Self> {
        Arc::new(Self { name, text, line_starts: OnceLock::new() })
    }

    pub fn position(&self, offset: u32) -> Position {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(index, _)| index as u32 + 1);
            std::iter::once(0).chain(breaks).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let before = self.text.get(starts[line - 1] as usize..offset as usize).unwrap_or("");
        Position { line: line as u32, column: before.chars().count() as u32 + 1 }
    }
}

/// The files of a program, in the order loaded. A clone shares them.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Arc<Vec<Arc<SourceFile>>>,
    /// The text of a goal, which comes after the files and is none of them.
    goal: Option<Arc<SourceFile>>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> FileId {
        Arc::make_mut(&mut self.files).push(SourceFile::new(name, text));
        FileId(self.files.len() as u32 - 1)
    }

    /// Gives a file another text. The spans that are in use must lie in the part that is the same.
    pub fn revise(&mut self, id: FileId, text: String) {
        let file = &mut Arc::make_mut(&mut self.files)[id.0 as usize];
        *file = SourceFile::new(file.name.clone(), text);
    }

    /// Adds the files of `other`, and tells what each of its ids has become.
    pub fn append(&mut self, other: &Self) -> impl Fn(FileId) -> FileId + use<> {
        let first = self.files.len() as u32;
        Arc::make_mut(&mut self.files).extend_from_slice(&other.files);
        move |id| FileId(first + id.0)
    }

    /// These files and the text of a goal, without copying the list.
    pub fn with_goal(&self, name: String, text: String) -> (Self, FileId) {
        let goal = Some(SourceFile::new(name, text));
        (Self { files: self.files.clone(), goal }, FileId(self.files.len() as u32))
    }

    /// Drops all but the first `count` files.
    pub fn truncate(&mut self, count: usize) {
        Arc::make_mut(&mut self.files).truncate(count);
    }

    pub fn file(&self, id: FileId) -> &Arc<SourceFile> {
        match &self.goal {
            Some(goal) if id.0 as usize == self.files.len() => goal,
            _ => &self.files[id.0 as usize],
        }
    }

    pub fn files(&self) -> &[Arc<SourceFile>] {
        &self.files
    }
}
