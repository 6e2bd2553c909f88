//! The open files, the developments that they belong to, and what the client knows of their faults.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    DiagnosticSeverity, DidChangeTextDocumentParams, Position, PublishDiagnosticsParams, Range,
    TextDocumentItem, Uri,
};

use super::analysis::{Analysis, File};
use super::configuration::{Configurations, Stamp};
use super::text::{Encoding, Text};
use super::{transport, uri};
use crate::{Diagnostic, Error, LoadOptions, Program, Severity};

struct Document {
    uri: Uri,
    version: i32,
    text: Arc<Text>,
    /// Its configuration, or its own path if it has none.
    root: PathBuf,
}

struct Project {
    object: Option<(PathBuf, Stamp)>,
    /// Why the `.lfo` did not load.
    error: Option<Error>,
    analysis: Analysis,
}

impl Project {
    fn new(object: Option<(PathBuf, Stamp)>, options: &LoadOptions) -> Self {
        let paths = Vec::from_iter(object.iter().map(|it| &it.0));
        let program = Program::load(&paths, options, |_| ControlFlow::Continue(()));
        let error = program.as_ref().err().cloned();
        Self { object, error, analysis: Analysis::new(program.unwrap_or_default()) }
    }
}

#[derive(Default)]
pub struct Workspace {
    pub options: LoadOptions,
    pub encoding: Encoding,
    documents: BTreeMap<PathBuf, Document>,
    configurations: Configurations,
    /// By their roots.
    projects: BTreeMap<PathBuf, Project>,
    published: BTreeMap<PathBuf, PublishDiagnosticsParams>,
    /// Whether a file may have changed since the last check that ran to its end.
    pub is_stale: bool,
}

impl Workspace {
    pub fn new(options: LoadOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// A configuration is read from the disk, even if it is open.
    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        let (path, text) = (uri::to_path(&uri), Arc::new(Text::new(text, self.encoding)));
        if path.extension().is_none_or(|extension| extension != "cfg") {
            self.published.remove(&path);
            self.documents.insert(path.clone(), Document { uri, version, text, root: path });
        }
    }

    pub fn change(&mut self, changes: DidChangeTextDocumentParams) {
        if let Some(document) = self.documents.get_mut(&uri::to_path(&changes.text_document.uri)) {
            document.version = changes.text_document.version;
            for change in changes.content_changes {
                document.text = Arc::new(document.text.edited(change.range, change.text));
            }
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.remove(&uri::to_path(uri));
    }

    /// The client's own spelling, if it has the file open.
    pub fn uri_of(&self, path: &Path) -> Uri {
        self.documents.get(path).map_or_else(|| uri::from_path(path), |it| it.uri.clone())
    }

    pub fn analysis_of(&self, path: &Path) -> Option<&Analysis> {
        match self.documents.get(path) {
            Some(document) => self.projects.get(&document.root).map(|it| &it.analysis),
            None => self.analyses().find(|analysis| analysis.id_of(path).is_some()),
        }
    }

    pub fn analyses(&self) -> impl Iterator<Item = &Analysis> {
        self.projects.values().map(|project| &project.analysis)
    }

    pub fn analyses_mut(&mut self) -> impl Iterator<Item = &mut Analysis> {
        self.projects.values_mut().map(|project| &mut project.analysis)
    }

    /// Checks what has changed and publishes the outcome. It fails only if it is interrupted.
    pub fn refresh(&mut self, on_fault: impl Fn() + Clone + Send + 'static) -> Result<(), Error> {
        if !self.is_stale {
            return Ok(());
        }
        let Self { documents, configurations, projects, options, encoding, .. } = self;
        configurations.forget_outdated();
        for (path, document) in documents.iter_mut() {
            document.root = configurations.root_of(path, *encoding).unwrap_or_else(|| path.clone());
        }
        let roots = BTreeSet::from_iter(documents.values().map(|document| &document.root));
        let object_of = |root: &Path| configurations.get(root).and_then(|it| it.object.clone());
        projects.retain(|root, it| roots.contains(root) && it.object == object_of(root));
        let buffer = |path: &PathBuf| {
            Some(File { path: path.clone(), text: Arc::clone(&documents.get(path)?.text) })
        };
        for root in roots {
            let files = match configurations.get(root) {
                Some(it) => it
                    .files
                    .iter()
                    .map(|it| buffer(&it.path).unwrap_or_else(|| it.clone()))
                    .collect(),
                None => Vec::from_iter(buffer(root)),
            };
            let project = projects.entry(root.clone());
            let project = project.or_insert_with(|| Project::new(object_of(root), options));
            project.analysis.update(files, options, on_fault.clone())?;
        }
        self.is_stale = false;
        self.publish();
        Ok(())
    }

    /// Sends what the client does not have. It hears of every version that was checked.
    pub fn publish(&mut self) {
        let mut faults = self.faults();
        for path in self.documents.keys().chain(self.published.keys()) {
            faults.entry(path.clone()).or_default();
        }
        for (path, diagnostics) in faults {
            let version = self.documents.get(&path).map(|document| document.version);
            let news = PublishDiagnosticsParams { uri: self.uri_of(&path), diagnostics, version };
            if self.published.remove(&path).as_ref() != Some(&news) {
                transport::notify::<PublishDiagnostics>(news.clone());
            }
            if version.is_some() || !news.diagnostics.is_empty() {
                self.published.insert(path, news);
            }
        }
    }

    fn faults(&self) -> BTreeMap<PathBuf, Vec<lsp_types::Diagnostic>> {
        let mut faults = BTreeMap::<_, Vec<_>>::new();
        for (root, Project { analysis, .. }) in &self.projects {
            for diagnostic in analysis.diagnostics() {
                let place = diagnostic.span().and_then(|span| {
                    analysis.file(span.file).map(|file| (&file.path, file.text.range(span)))
                });
                let (path, range) = place.unwrap_or((root, Range::default()));
                if self.analysis_of(path).is_none_or(|owner| std::ptr::eq(owner, analysis)) {
                    faults.entry(path.clone()).or_default().push(convert(&diagnostic, range));
                }
            }
        }
        let objects =
            self.projects.iter().filter_map(|(root, it)| Some((&**root, it.error.as_ref()?)));
        for (root, error) in self.configurations.errors().chain(objects) {
            for diagnostic in error.diagnostics() {
                let (path, line) = (diagnostic.location())
                    .map_or((root.into(), 0), |it| (PathBuf::from(it.file), it.line - 1));
                let range = Range::new(Position::new(line, 0), Position::new(line + 1, 0));
                faults.entry(path).or_default().push(convert(diagnostic, range));
            }
        }
        faults
    }
}

pub fn convert(diagnostic: &Diagnostic, range: Range) -> lsp_types::Diagnostic {
    let notes = diagnostic.notes().iter().flat_map(|note| ["\n", note]);
    lsp_types::Diagnostic {
        range,
        severity: Some(match diagnostic.severity() {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        source: Some("lfvm".into()),
        message: std::iter::once(diagnostic.message()).chain(notes).collect(),
        ..Default::default()
    }
}
