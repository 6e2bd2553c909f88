//! Renaming, unless that could change what any name means.

use lfvm_compiler::source::Span;
use lfvm_compiler::syntax::Parser;
use lfvm_compiler::syntax::ast::is_uppercase;
use lsp_types::{Position, Range, WorkspaceEdit};

use super::index::{Occurrence, Referent, Symbol};
use super::transport::{Reply, refuse};
use super::view::View;

impl View<'_> {
    pub fn renamable(self, position: Position) -> Option<Range> {
        let Occurrence { span, referent, .. } = self.occurrence(position)?;
        self.analysis.index.occurrences_of(referent).next().map(|_| self.text.range(span))
    }

    pub fn rename(self, position: Position, new: &str) -> Reply<WorkspaceEdit> {
        let index = &self.analysis.index;
        let Some(Occurrence { referent, .. }) =
            self.renamable(position).and(self.occurrence(position))
        else {
            return refuse("there is no name here that these sources declare");
        };
        let spans = Vec::from_iter(index.occurrences_of(referent).map(|it| it.span));
        if !is_name(new) {
            return refuse(format!("`{new}` is not a name"));
        }
        match referent {
            Referent::Symbol(symbol) => self.check_global(symbol, new, &spans)?,
            Referent::Free(_) if !is_uppercase(new) => {
                return refuse("the name of a free variable starts with a capital");
            }
            _ => self.check_local(referent, new, spans[0].to(spans[spans.len() - 1]))?,
        }
        Ok(self.replacement(spans, new))
    }

    fn check_global(self, symbol: usize, new: &str, spans: &[Span]) -> Reply<()> {
        let (index, referent) = (&self.analysis.index, Referent::Symbol(symbol));
        let old = &index.symbols[symbol].name;
        if index.unread.iter().any(|&module| self.source(module).contains(old)) {
            return refuse(format!("a module with an error may mention `{old}`: mend that first"));
        }
        let is_member = |it: &&Symbol| {
            let encloses = |&outer: &Span| {
                outer.file == it.span.file
                    && outer.start < it.declaration.start
                    && it.span.start < outer.end
            };
            it.name == *old && index.declarations.iter().any(encloses)
        };
        if !index.matched.is_empty()
            && is_member(&&index.symbols[symbol])
            && index.symbols.iter().filter(is_member).count() > 1
        {
            return refuse(format!(
                "a `%struct t := u` may pair this `{old}` with another signature's"
            ));
        }
        let (shadowed, start) = (format!("%{old}%"), (spans[0].file, spans[0].start));
        for other in index.occurrences.iter().filter(|it| it.referent != referent) {
            let (text, is_later) =
                (self.source(other.span), (other.span.file, other.span.start) > start);
            let is_taken = || match other.referent {
                Referent::Bound(_) => {
                    let whole = self.declaration_around(other.span);
                    index.occurrences_in(whole).iter().any(|it| it.referent == referent)
                }
                Referent::Free(_) => is_later,
                _ => true,
            };
            if text == new && is_taken() {
                return refuse(format!("`{new}` is in use"));
            } else if is_later && text.starts_with(&shadowed) {
                return refuse(format!("that would change the meaning of `{text}`"));
            }
        }
        Ok(())
    }

    fn check_local(self, referent: Referent, new: &str, extent: Span) -> Reply<()> {
        let (Self { analysis, workspace, .. }, whole) = (self, self.declaration_around(extent));
        let mut neighbours = analysis.index.occurrences_in(whole).iter();
        let constant =
            analysis.at((extent.file, extent.start), &workspace.options, |signature, _| {
                let is_free = matches!(referent, Referent::Free(_));
                signature.fixity_of(new).is_some() || is_free && signature.lookup(new).is_some()
            });
        if constant == Some(true)
            || neighbours.any(|it| it.referent != referent && self.source(it.span) == new)
        {
            return refuse(format!("`{new}` is in use"));
        }
        Ok(())
    }

    /// The innermost declaration that a span starts in.
    fn declaration_around(self, span: Span) -> Span {
        let declarations = &self.analysis.index.declarations;
        let next =
            declarations.partition_point(|it| (it.file, it.start) <= (span.file, span.start));
        *declarations[..next].iter().rfind(|it| span.start < it.end).unwrap_or(&span)
    }
}

fn is_name(text: &str) -> bool {
    let mut parser = Parser::new(Default::default(), text);
    let first = parser.skip_declaration().and_then(|outline| outline.identifiers().next());
    first.is_some_and(|it| it.text == text) && !text.contains(['.', '%'])
}
