//! The `sources.cfg` files above the open files, with the text on disk of all that they list.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use lfvm_compiler::source::{Input, Sources};

use super::analysis::File;
use super::text::{Encoding, Text};
use super::uri::canonical;
use crate::Error;
use crate::load::read_error;

const NAME: &str = "sources.cfg";

/// Changes when a file does.
pub type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

pub struct Configuration {
    /// The `.lfo` that it starts with.
    pub object: Option<(PathBuf, Stamp)>,
    pub files: Vec<File>,
    /// For all that was read, configurations included.
    stamps: BTreeMap<PathBuf, Stamp>,
}

impl Configuration {
    fn read(path: &Path, encoding: Encoding) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let inputs = sources.read(path).map_err(|error| read_error(error, &sources))?;
        let (mut object, mut files) = (None, Vec::new());
        for input in inputs {
            match input {
                Input::Object { path, .. } if object.is_none() && files.is_empty() => {
                    object = Some((path.clone(), stamp(&path)));
                }
                Input::Object { path, .. } => {
                    let message =
                        format!("`{}` is a .lfo file, so it must come first", path.display());
                    return Err(Error::new(crate::ErrorKind::Usage, message));
                }
                Input::Source(id) => {
                    let file = sources.file(id);
                    let path = canonical(Path::new(&file.name));
                    // An editor counts what normalizing drops, but for a byte-order mark.
                    let raw = fs::read_to_string(&path).ok().filter(|it| !it.contains('\0'));
                    let raw = raw.as_deref().unwrap_or(&file.text).trim_start_matches('\u{feff}');
                    files.push(File { path, text: Arc::new(Text::new(raw.into(), encoding)) });
                }
            }
        }
        let read = sources.files().iter().map(|file| canonical(Path::new(&file.name)));
        let stamps = read.map(|path| (path.clone(), stamp(&path))).chain(object.clone()).collect();
        Ok(Self { object, files, stamps })
    }

    fn is_current(&self) -> bool {
        self.stamps.iter().all(|(path, old)| stamp(path) == *old)
    }
}

#[derive(Default)]
pub struct Configurations(BTreeMap<PathBuf, Result<Configuration, Error>>);

impl Configurations {
    pub fn forget_outdated(&mut self) {
        self.0.retain(|_, read| read.as_ref().is_ok_and(Configuration::is_current));
    }

    /// The nearest configuration that lists a file, or the outermost one that includes that.
    pub fn root_of(&mut self, file: &Path, encoding: Encoding) -> Option<PathBuf> {
        let folders = file.ancestors().skip(1).filter(|folder| folder.is_absolute());
        let mut root: Option<PathBuf> = None;
        for path in folders.map(|folder| folder.join(NAME)).filter(|path| path.is_file()) {
            let read = self.0.entry(path.clone());
            let read = read.or_insert_with(|| Configuration::read(&path, encoding));
            if read.as_ref().is_ok_and(|it| it.stamps.contains_key(root.as_deref().unwrap_or(file)))
            {
                root = Some(path);
            }
        }
        root
    }

    pub fn get(&self, path: &Path) -> Option<&Configuration> {
        self.0.get(path)?.as_ref().ok()
    }

    pub fn errors(&self) -> impl Iterator<Item = (&Path, &Error)> {
        self.0.iter().filter_map(|(path, read)| Some((path.as_path(), read.as_ref().err()?)))
    }
}
