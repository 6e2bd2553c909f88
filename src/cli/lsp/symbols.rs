//! Lists of what is declared, and the colour of each name.

use lsp_types::{
    DocumentSymbol, Position, SemanticToken, SemanticTokenModifier, SemanticTokenType,
    SemanticTokens, SemanticTokensLegend, SymbolKind, WorkspaceSymbol,
};

use super::index::{Referent, Sort, Symbol, whole};
use super::view::View;
use super::workspace::Workspace;

const MOST_WORKSPACE_SYMBOLS: usize = 1000;

const TOKEN_TYPES: [SemanticTokenType; 6] = [
    SemanticTokenType::TYPE,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::STRUCT,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::VARIABLE,
];

pub fn legend() -> SemanticTokensLegend {
    let token_modifiers = vec![SemanticTokenModifier::DECLARATION];
    SemanticTokensLegend { token_types: TOKEN_TYPES.into(), token_modifiers }
}

fn appearance(sort: Sort) -> (SymbolKind, SemanticTokenType) {
    match sort {
        Sort::Family => (SymbolKind::CLASS, SemanticTokenType::TYPE),
        Sort::Object => (SymbolKind::CONSTANT, SemanticTokenType::FUNCTION),
        Sort::Block => (SymbolKind::STRUCT, SemanticTokenType::STRUCT),
        Sort::Structure => (SymbolKind::MODULE, SemanticTokenType::NAMESPACE),
        Sort::Signature => (SymbolKind::INTERFACE, SemanticTokenType::NAMESPACE),
    }
}

impl View<'_> {
    pub fn symbols(self) -> Vec<DocumentSymbol> {
        self.nested(self.analysis.index.symbols_in(whole(self.file)))
    }

    fn nested(self, mut symbols: &[Symbol]) -> Vec<DocumentSymbol> {
        let mut outermost = Vec::new();
        while let [symbol, rest @ ..] = symbols {
            let Symbol { span, declaration, .. } = *symbol;
            let is_member =
                |it: &Symbol| it.declaration != declaration && it.span.start < declaration.end;
            let members;
            (members, symbols) = rest.split_at(rest.partition_point(is_member));
            #[expect(deprecated, reason = "the type has no default for that field")]
            outermost.push(DocumentSymbol {
                name: symbol.name.clone(),
                detail: None,
                kind: appearance(symbol.sort).0,
                tags: None,
                deprecated: None,
                range: self.text.range(declaration),
                selection_range: self.text.range(span),
                children: (!members.is_empty()).then(|| self.nested(members)),
            });
        }
        outermost
    }

    pub fn tokens(self) -> SemanticTokens {
        let (index, mut previous) = (&self.analysis.index, Position::default());
        let data = index.occurrences_in(whole(self.file)).iter().filter_map(|occurrence| {
            let token_type = match occurrence.referent {
                Referent::Symbol(symbol) => appearance(index.symbols[symbol].sort).1,
                Referent::Foreign => SemanticTokenType::FUNCTION,
                Referent::Bound(_) => SemanticTokenType::PARAMETER,
                Referent::Free(_) => SemanticTokenType::VARIABLE,
                Referent::Hole => return None,
            };
            let lsp_types::Range { start, end } = self.text.range(occurrence.span);
            let last = std::mem::replace(&mut previous, start);
            Some(SemanticToken {
                delta_line: start.line - last.line,
                delta_start: start.character
                    - if start.line == last.line { last.character } else { 0 },
                length: end.character - start.character,
                token_type: TOKEN_TYPES.iter().position(|it| *it == token_type)? as u32,
                token_modifiers_bitset: occurrence.is_declaration.into(),
            })
        });
        SemanticTokens { result_id: None, data: data.collect() }
    }
}

impl Workspace {
    /// Those whose names hold the query, in either case, shortest first.
    pub fn symbols(&self, query: &str) -> Vec<WorkspaceSymbol> {
        let query = query.to_lowercase();
        let all =
            self.analyses().flat_map(|it| it.index.symbols.iter().map(move |symbol| (it, symbol)));
        let mut found = Vec::from_iter(all.filter(|it| it.1.name.to_lowercase().contains(&query)));
        found.sort_by_key(|it| it.1.name.len());
        let shown =
            found.into_iter().take(MOST_WORKSPACE_SYMBOLS).filter_map(|(analysis, symbol)| {
                Some(WorkspaceSymbol {
                    name: symbol.name.clone(),
                    kind: appearance(symbol.sort).0,
                    location: lsp_types::OneOf::Left(self.location(analysis, symbol.span)?),
                    tags: None,
                    container_name: None,
                    data: None,
                })
            });
        shown.collect()
    }
}
