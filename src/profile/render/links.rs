//! How the page refers to its own listing of the source.

use lfvm_compiler::source::{FileId, Sources};

use super::escape::markup;
use crate::profile::report::Site;

pub fn anchor(file: FileId, line: u32) -> String {
    format!("f{}-{line}", file.0)
}

/// `content` is markup.
pub fn link(site: &Site, content: &str) -> String {
    let (anchor, place) = (anchor(site.span.file, site.line), markup(&site.place()));
    format!("<a href=\"#{anchor}\" title=\"{place}\">{content}</a>")
}

/// Leaves out of a place what all the files have in common.
pub struct Places {
    /// The length of the directory that they share; `None` if there is only one.
    shared: Option<usize>,
}

impl Places {
    pub fn new(sources: &Sources, files: impl IntoIterator<Item = FileId>) -> Self {
        let names: Vec<_> = files.into_iter().map(|id| &*sources.file(id).name).collect();
        Self { shared: (names.len() > 1).then(|| shared_directory(&names)) }
    }

    pub fn short(&self, site: &Site) -> String {
        match self.shared {
            Some(shared) => {
                format!("{}:{}", site.file.get(shared..).unwrap_or(site.file), site.line)
            }
            None => format!("line {}", site.line),
        }
    }
}

fn shared_directory(names: &[&str]) -> usize {
    let mut ends = names[0].rmatch_indices(std::path::is_separator).map(|(index, _)| index + 1);
    let is_shared = |&end: &usize| names.iter().all(|name| name.starts_with(&names[0][..end]));
    ends.find(is_shared).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_directories_are_shared() {
        assert_eq!(shared_directory(&["/a/bc/x.elf", "/a/bd/x.elf"]), "/a/".len());
        assert_eq!(shared_directory(&["a/x.elf", "a/b/x.elf"]), "a/".len());
        assert_eq!(shared_directory(&["a/x.elf", "x.elf"]), 0);
    }
}
