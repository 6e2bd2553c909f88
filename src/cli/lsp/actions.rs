//! What the user can ask for in place: the missing cases, a query's answers, a counterexample.

use lfvm_compiler::falsify::Theorem;
use lfvm_compiler::source::Span;
use lfvm_compiler::syntax::leading_directive;
use lsp_server::{ErrorCode, RequestId};
use lsp_types::notification::ShowMessage;
use lsp_types::{
    CodeAction, CodeActionKind, CodeLens, Command, ExecuteCommandParams, MessageType, Position,
    Range, ShowMessageParams, Uri,
};
use serde_json::json;

use super::index::{Referent, whole};
use super::jobs::{self, Job};
use super::transport::{self, Refusal, Reply, refuse};
use super::view::View;
use super::workspace::{Workspace, convert};
use crate::cli::falsify;
use crate::{Diagnostic, Error, ErrorKind, FalsifyOptions, LoadOptions, Program};

/// Both take a URI and the position of their lens.
pub const COMMANDS: [&str; 2] = [RUN_QUERY, FALSIFY];
const RUN_QUERY: &str = "lfvm.runQuery";
const FALSIFY: &str = "lfvm.falsify";

/// What a lens starts.
enum Search {
    Query(usize),
    Counterexample(String),
}

impl Search {
    fn command(&self) -> (&'static str, &'static str) {
        match self {
            Self::Query(_) => (RUN_QUERY, "Run the query"),
            Self::Counterexample(_) => (FALSIFY, "Look for a counterexample"),
        }
    }

    fn run(self, program: &Program, options: LoadOptions) -> Result<String, Error> {
        match self {
            Self::Query(index) => jobs::answer(program, index, &options),
            Self::Counterexample(theorem) => {
                let options = FalsifyOptions { seed: 0, search: options.search };
                Ok(falsify::text(&program.falsify(&theorem, &options)?, &options.search.limits))
            }
        }
    }
}

impl View<'_> {
    pub fn actions(self, range: Range) -> Vec<CodeAction> {
        let (start, end) = (self.text.offset(range.start), self.text.offset(range.end));
        let is_touched = |it: &Span| it.file == self.file && it.start <= end && start <= it.end;
        let diagnostics = self.analysis.diagnostics();
        let gaps = diagnostics.iter().filter(|it| !it.missing_clauses.is_empty());
        gaps.filter_map(|it| self.insertion(it, it.span().filter(is_touched)?)).collect()
    }

    /// The clauses go before the first `%worlds` of a family in the claim, which freezes it.
    fn insertion(self, diagnostic: &Diagnostic, claim: Span) -> Option<CodeAction> {
        let index = &self.analysis.index;
        let symbols = |span| {
            let referents = index.occurrences_in(span).iter().map(|it| it.referent);
            referents.filter(|it| matches!(it, Referent::Symbol(_)))
        };
        let worlds = index.declarations.iter().find(|&&span| {
            leading_directive(self.source(span)) == Some("%worlds")
                && symbols(span).any(|it| symbols(claim).any(|family| family == it))
        })?;
        let before = self.source(Span { start: 0, ..*worlds });
        let line = before.rsplit('\n').next().unwrap_or_default();
        let indent = &line[..line.len() - line.trim_start().len()];
        let line_end = self.analysis.file(worlds.file)?.text.line_end();
        let lines = diagnostic.missing_clauses.iter().flat_map(|clause| clause.lines());
        let text = String::from_iter(lines.flat_map(|line| [line, line_end, indent]));
        Some(CodeAction {
            title: "Insert the missing cases".into(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![convert(diagnostic, self.text.range(claim))]),
            edit: Some(self.replacement([Span { end: worlds.start, ..*worlds }], &text)),
            ..CodeAction::default()
        })
    }

    pub fn lenses(self, uri: &Uri) -> Vec<CodeLens> {
        let lens = |(range, search): (Range, Search)| {
            let ((name, title), arguments) =
                (search.command(), vec![json!(uri), json!(range.start)]);
            let command = Command::new(title.into(), name.into(), Some(arguments));
            CodeLens { range, command: Some(command), data: None }
        };
        self.searches().map(lens).collect()
    }

    /// One for each query, and for each theorem that is not checked.
    fn searches(self) -> impl Iterator<Item = (Range, Search)> {
        let Program { signature, theory, .. } = &*self.analysis.program;
        let queries =
            signature.queries.iter().enumerate().filter(move |it| it.1.span.file == self.file);
        let queries = queries.map(|(index, query)| (query.span, Search::Query(index)));
        let theorems =
            self.analysis.index.symbols_in(whole(self.file)).iter().filter_map(|symbol| {
                let theorem =
                    Theorem::of(signature, theory, symbol.constant?).filter(|it| !it.is_checked)?;
                let name = signature.spelling_at(theorem.family, signature.now);
                Some((symbol.span, Search::Counterexample(name.into())))
            });
        queries.chain(theorems).map(move |(span, search)| (self.text.range(span), search))
    }
}

impl Workspace {
    /// Starts a job, which shows its outcome and answers the request with it.
    pub fn execute(&mut self, id: RequestId, command: ExecuteCommandParams) -> Reply<()> {
        let (uri, position): (Uri, Position) = serde_json::from_value(command.arguments.into())
            .map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))?;
        let is_meant = |(range, search): &(Range, Search)| {
            range.start == position && search.command().0 == command.command
        };
        let view = self.view(&uri);
        let Some((view, (_, search))) = view.zip(view.and_then(|it| it.searches().find(is_meant)))
        else {
            return refuse("there is no such lens in the text as it is now");
        };
        let owner = std::ptr::from_ref(view.analysis);
        let job = Job::start(&view.analysis.program, Some(id.clone()), move |program, options| {
            let reply = match search.run(program, options) {
                Ok(message) => {
                    let shown =
                        ShowMessageParams { typ: MessageType::INFO, message: message.clone() };
                    transport::notify::<ShowMessage>(shown);
                    Ok(message.into())
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    Err(Refusal(ErrorCode::RequestCanceled, "the search was stopped".into()))
                }
                Err(error) => refuse(error.to_string()),
            };
            transport::respond(id, reply);
        });
        if let Some(analysis) = self.analyses_mut().find(|it| std::ptr::eq(*it, owner)) {
            analysis.jobs.retain(|job| !job.is_finished());
            analysis.jobs.push(job);
        }
        Ok(())
    }
}
