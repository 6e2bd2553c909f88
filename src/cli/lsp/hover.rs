//! The reconstructed type of what is under the cursor.

use lfvm_compiler::elaborate::{Subject, inspect};
use lfvm_compiler::lf::{ConstId, Role, Signature, Standing, Store};
use lfvm_compiler::print::{Form, Options, Printer};
use lfvm_compiler::source::Span;
use lfvm_compiler::syntax::ast::Mode;
use lfvm_compiler::syntax::{Parser, final_word};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::index::{Occurrence, Referent};
use super::view::View;

const MOST_BYTES: usize = 1 << 14;
/// Of a declaration that is shown as it is written.
const MOST_LINES: usize = 20;

impl View<'_> {
    pub fn hover(self, position: Position) -> Option<Hover> {
        let occurrence @ Occurrence { span, referent, .. } = self.occurrence(position)?;
        let name = self.source(span);
        let code = match referent {
            Referent::Symbol(_) | Referent::Foreign => self.global(occurrence)?,
            Referent::Bound(domain) => {
                format!("{name} : {}", self.local(span, Subject::At(domain))?)
            }
            Referent::Free(_) => format!("{name} : {}", self.local(span, Subject::Free(name))?),
            Referent::Hole => format!("_ = {}", self.local(span, Subject::At(span))?),
        };
        let content =
            MarkupContent { kind: MarkupKind::Markdown, value: format!("```twelf\n{code}\n```") };
        Some(Hover { contents: HoverContents::Markup(content), range: Some(self.text.range(span)) })
    }

    fn local(self, span: Span, subject: Subject) -> Option<String> {
        let text = &self.text.source;
        self.analysis.at((span.file, span.start), &self.workspace.options, |signature, rest| {
            let declaration = Parser::within(rest, text).skip_declaration()?.span();
            inspect(signature, text, declaration, subject)
        })?
    }

    /// A path may mean any instance of its symbol, and in a signature one that does not last.
    fn global(self, Occurrence { span, referent, is_declaration }: Occurrence) -> Option<String> {
        let (Self { analysis, workspace, .. }, lasting) = (self, &self.analysis.program.signature);
        let position = if let Referent::Symbol(it) = referent { Some(it) } else { None };
        let written = self.source(span);
        let path = if written.starts_with('%') {
            written
        } else {
            final_word(self.source(Span { start: 0, ..span }))
        };
        let describe = |signature: &Signature, _| {
            let id = signature.lookup(path.trim_start_matches('.'))?;
            let lasts = lasting.constants().get(id.0 as usize) == Some(signature.constant(id));
            let claims = if lasts { self.claims(id) } else { String::new() };
            let is_meant = analysis.index.symbol_of(signature, id) == position;
            is_meant.then(|| Some(declaration(signature, id)? + &claims))?
        };
        let at_use = || analysis.at((span.file, span.start), &workspace.options, describe)?;
        (!is_declaration).then(at_use).flatten().or_else(|| {
            let symbol = &analysis.index.symbols[position?];
            let printed =
                symbol.constant.and_then(|id| Some(declaration(lasting, id)? + &self.claims(id)));
            let lines = self.source(symbol.declaration).lines().take(MOST_LINES);
            printed.or_else(|| Some(Vec::from_iter(lines).join("\n")))
        })
    }

    /// A line for the mode of a family, and one for its totality.
    fn claims(self, id: ConstId) -> String {
        let (signature, theory) = (&self.analysis.program.signature, &self.analysis.program.theory);
        let (family, mut text) = (signature.original(id), String::new());
        let constant = signature.constant(family);
        if constant.role != Role::Family {
            return text;
        }
        if let Some(modes) = theory.modes_of(family) {
            text.extend(["\n%mode ", signature.name_of(id)]);
            for (mode, number) in modes.iter().skip(constant.implicit as usize).zip(1..) {
                let sign = match mode {
                    Mode::Input => "+",
                    Mode::Output => "-",
                    Mode::UniqueOutput => "-1",
                    Mode::Unrestricted => "*",
                };
                text += &format!(" {sign}X{number}");
            }
            text.push('.');
        }
        text + match signature.standing(family) {
            Some(Standing::Checked) => "\n% total: checked",
            Some(Standing::Trusted) => "\n% total: trusted, without a proof",
            None if theory.modes_of(family).is_none() => "",
            _ => "\n% totality is not established",
        }
    }
}

/// With a binder for each implicit argument.
pub fn declaration(signature: &Signature, id: ConstId) -> Option<String> {
    let (mut store, options) =
        (Store::new(signature), Options { limit: MOST_BYTES, ..Options::default() });
    Printer::new(&mut store, signature.now, options).declaration_as(id, Form::Quantified).ok()
}
