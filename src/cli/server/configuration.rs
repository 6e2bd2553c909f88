//! The current configuration: the files that `Config.load` loads.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use lfvm_compiler::source::{Input, Sources};

use super::Halt;
use crate::load::read_error;

pub struct Configuration {
    /// The working directory when it was read, which the paths are relative to.
    directory: PathBuf,
    files: Vec<File>,
}

struct File {
    path: PathBuf,
    /// When the version that is loaded was written.
    loaded: Option<SystemTime>,
}

impl Configuration {
    pub fn read(path: &Path) -> Result<Self, Halt> {
        let mut sources = Sources::default();
        let inputs =
            sources.read_configuration(path).map_err(|error| read_error(error, &sources))?;
        let path_of = |input| match input {
            Input::Source(id) => sources.file(id).name.as_str().into(),
            Input::Object { path, .. } => path,
        };
        Ok(Self {
            directory: env::current_dir().map_err(Halt::refusal)?,
            files: inputs.into_iter().map(|it| File { path: path_of(it), loaded: None }).collect(),
        })
    }

    pub fn forget_loads(&mut self) {
        self.files.iter_mut().for_each(|file| file.loaded = None);
    }

    /// Loads every file from the first that is not loaded as it now is.
    pub fn update(&mut self, mut load: impl FnMut(&Path) -> Result<(), Halt>) -> Result<(), Halt> {
        let has_moved = env::current_dir().ok().as_ref() != Some(&self.directory);
        let base = if has_moved { &self.directory } else { Path::new("") };
        let modified = |file: &File| fs::metadata(base.join(&file.path)).ok()?.modified().ok();
        let is_current = |file: &&File| file.loaded.is_some() && file.loaded == modified(file);
        let current = self.files.iter().take_while(is_current).count();
        let stale = &mut self.files[current..];
        stale.iter_mut().for_each(|file| file.loaded = None);
        for file in stale {
            let version = modified(file);
            load(&base.join(&file.path))?;
            file.loaded = version;
        }
        Ok(())
    }
}
