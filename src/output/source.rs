//! Telling the files that people wrote from those that can be made again.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use lfvm_bytecode_format::object::has_magic;
use lfvm_compiler::source::{FileId, decode};
use lfvm_compiler::syntax::Parser;
use same_file::Handle;

use super::Destination;
use crate::Program;

const SOURCE_EXTENSIONS: [&str; 5] = ["elf", "lf", "quy", "thm", "cfg"];
/// How much of a file is read to find its first declaration.
const SAMPLE_BYTES: u64 = 1 << 20;

/// The files that a program was made from, under any of their names.
pub(crate) struct Originals<'o>(Vec<&'o Path>);

impl<'o> Originals<'o> {
    /// The program's sources and these inputs, of which `-` is standard input.
    pub fn new(program: &'o Program, inputs: impl IntoIterator<Item = &'o Path>) -> Self {
        let sources = program.sources.files().iter().map(|file| Path::new(&file.name));
        Self(sources.chain(inputs).collect())
    }

    /// Why `name`, which leads to `destination`, must not be written.
    pub(super) fn objection(&self, name: &Path, destination: &Destination) -> Option<&'static str> {
        let target = match destination {
            Destination::File(path) | Destination::Stream(path) => identity(path),
            Destination::StandardOutput => regular(Handle::stdout()),
            Destination::StandardError => regular(Handle::stderr()),
        };
        let original = |&path: &&Path| match path.to_str() {
            Some("-") => regular(Handle::stdin()),
            _ => identity(path),
        };
        if target.is_some() && self.0.iter().any(|path| original(path) == target) {
            return Some("is also an input");
        }
        let is_source = match destination {
            Destination::File(path) => is_source(name, path),
            Destination::Stream(path) => {
                target.is_some() && fs::canonicalize(path).is_ok_and(|it| is_source(name, &it))
            }
            Destination::StandardOutput | Destination::StandardError => false,
        };
        is_source.then_some("is a source file; to replace it, remove it first")
    }
}

/// Only a regular file has anything to lose, and opening a pipe would wait for its other end.
fn identity(path: &Path) -> Option<Handle> {
    fs::metadata(path).ok()?.is_file().then(|| Handle::from_path(path).ok())?
}

fn regular(handle: io::Result<Handle>) -> Option<Handle> {
    handle.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|it| it.is_file()))
}

/// A source may have any name, so one that starts with a declaration counts too.
fn is_source(name: &Path, path: &Path) -> bool {
    let is_named_so = |path: &Path| {
        let extension = path.extension().unwrap_or_default();
        SOURCE_EXTENSIONS.iter().any(|it| extension.eq_ignore_ascii_case(it))
    };
    let mut sample = Vec::new();
    // What cannot be read is judged by its name.
    let _ = File::open(path).and_then(|file| file.take(SAMPLE_BYTES).read_to_end(&mut sample));
    path.exists()
        && !has_magic(&sample)
        && (is_named_so(name) || is_named_so(path) || starts_with_declaration(&decode(sample)))
}

fn starts_with_declaration(text: &str) -> bool {
    Parser::new(FileId(0), text).declaration(&|_| None).is_some_and(|parsed| parsed.is_ok())
}
