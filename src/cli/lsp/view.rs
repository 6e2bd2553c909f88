//! One file of a checked development, as requests see it, and the way from a name to its others.

use lfvm_compiler::source::{FileId, Span};
use lsp_types::{Location, Position, TextEdit, Uri, WorkspaceEdit};

use super::analysis::Analysis;
use super::index::Occurrence;
use super::text::Text;
use super::uri;
use super::workspace::Workspace;

#[derive(Clone, Copy)]
pub struct View<'w> {
    pub workspace: &'w Workspace,
    pub analysis: &'w Analysis,
    pub file: FileId,
    pub text: &'w Text,
}

impl Workspace {
    pub fn view(&self, uri: &Uri) -> Option<View<'_>> {
        let path = uri::to_path(uri);
        let analysis = self.analysis_of(&path)?;
        let file = analysis.id_of(&path)?;
        Some(View { workspace: self, analysis, file, text: &analysis.file(file)?.text })
    }

    pub fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let file = analysis.file(span.file)?;
        Some(Location::new(self.uri_of(&file.path), file.text.range(span)))
    }
}

impl<'w> View<'w> {
    pub fn source(self, span: Span) -> &'w str {
        &self.analysis.program.sources.file(span.file).text[span.start as usize..span.end as usize]
    }

    pub fn occurrence(self, position: Position) -> Option<Occurrence> {
        self.analysis.index.occurrence_at(self.file, self.text.offset(position))
    }

    pub fn definition(self, position: Position) -> Option<Location> {
        let mut all = self.analysis.index.occurrences_of(self.occurrence(position)?.referent);
        self.workspace.location(self.analysis, all.find(|it| it.is_declaration)?.span)
    }

    pub fn references(self, position: Position, with_declaration: bool) -> Option<Vec<Location>> {
        let all = self.analysis.index.occurrences_of(self.occurrence(position)?.referent);
        let wanted = all.filter(|it| with_declaration || !it.is_declaration);
        wanted.map(|it| self.workspace.location(self.analysis, it.span)).collect()
    }

    /// Puts a text in place of each span.
    pub fn replacement(self, spans: impl IntoIterator<Item = Span>, text: &str) -> WorkspaceEdit {
        let mut edit = WorkspaceEdit::default();
        for location in
            spans.into_iter().filter_map(|it| self.workspace.location(self.analysis, it))
        {
            let edits = edit.changes.get_or_insert_default().entry(location.uri).or_default();
            edits.push(TextEdit::new(location.range, text.into()));
        }
        edit
    }
}
