//! Finds the names in one declaration, and the scopes of its variables.

use lfvm_bytecode_format::Map;
use lfvm_compiler::lf::{NameSort, Signature};
use lfvm_compiler::source::Span;
use lfvm_compiler::stack::deeper;
use lfvm_compiler::syntax::Parser;
use lfvm_compiler::syntax::ast::{
    Binder, Block, CallPattern, DeclarationKind, Definition, Identifier, Meta, ModeSpec, Module,
    Order, OrderKind, Prove, SignatureBase, SignatureExpression, Term, TermKind, Termination,
    Value, is_uppercase,
};

use super::index::{Index, Occurrence, Referent, Sort, Symbol};
use crate::Program;

/// Indexes the declaration that `span` starts with. One that is not new is being loaded for another
/// instance of its signature.
pub fn declaration(index: &mut Index, program: &Program, span: Span, is_new: bool) {
    let (signature, text) = (&program.signature, &program.sources.file(span.file).text);
    let (mut reader, mut parser) = (Parser::within(span, text), Parser::within(span, text));
    let Some(outline) = reader.skip_declaration() else { return };
    index.declarations.extend(is_new.then_some(outline.span()));
    let (tokens, (bound, free)) = (outline.identifiers().collect(), Default::default());
    let mut walk = Walk { index, signature, span: outline.span(), is_new, tokens, bound, free };
    match parser.declaration(&|name| program.fixity(name)) {
        Some(Ok(declaration)) => walk.declaration(&declaration.kind),
        _ => walk.unparsed(outline.declared_names().first()),
    }
}

struct Walk<'w> {
    index: &'w mut Index,
    signature: &'w Signature,
    span: Span,
    is_new: bool,
    tokens: Vec<Identifier<'w>>,
    /// The bound variables in scope, innermost last.
    bound: Vec<(&'w str, Referent)>,
    free: Map<&'w str, Span>,
}

impl<'w> Walk<'w> {
    fn declaration(&mut self, kind: &DeclarationKind) {
        use DeclarationKind as Kind;
        match *kind {
            Kind::Constant { name, classifier } => {
                self.declare(Some(name), sort_of(Some(&classifier)));
                self.term(&classifier);
            }
            Kind::Definition(it) | Kind::Abbreviation(it) | Kind::Clause(it) => {
                self.definition(&it)
            }
            Kind::Fixity { operator: name, .. }
            | Kind::NamePreference { family: name, .. }
            | Kind::Tabled(name)
            | Kind::KeepTable(name) => self.constants(&[name]),
            Kind::Deterministic(names)
            | Kind::Static(names)
            | Kind::Closed(names)
            | Kind::Compile(names) => self.constants(names),
            Kind::Query(query) | Kind::QueryTabled(query) => {
                query.goal.proof_name.into_iter().for_each(|name| self.variable(name));
                self.term(&query.goal.formula);
            }
            Kind::Solve(solve) => {
                solve.defines.iter().for_each(|it| self.definition(it));
                self.declare(solve.name, Sort::Object);
                self.term(&solve.formula);
            }
            Kind::Theorem(it) => {
                self.declare(Some(it.name), Sort::Family);
                it.contexts.iter().for_each(|block| self.block(block));
                let binders = [it.implicit, it.universal, it.existential].into_iter().flatten();
                binders.for_each(|binder| self.bind(binder));
            }
            Kind::Prove(Prove { induction, .. }) | Kind::Establish(Prove { induction, .. }) => {
                self.meta(&Meta::Total(induction));
            }
            Kind::TrustMe(inner) => deeper(|| self.declaration(&inner.kind)),
            Kind::Meta(meta) => self.meta(&meta),
            Kind::Module(module) => self.module(&module),
            Kind::Use(_) => {}
        }
    }

    /// Without a tree there are no scopes, so no name counts as bound.
    fn unparsed(&mut self, declared: Option<&&str>) {
        let tokens = self.tokens.clone();
        let own = tokens.first().copied().filter(|it| Some(&it.text) == declared);
        self.declare(own, Sort::Object);
        tokens.into_iter().skip(usize::from(own.is_some())).for_each(|name| self.name(name));
    }

    fn meta(&mut self, meta: &Meta) {
        match *meta {
            Meta::Mode(specs) | Meta::Covers(specs) | Meta::Unique(specs) => {
                specs.iter().for_each(|spec| self.mode(spec));
            }
            Meta::Block { name, block } => {
                self.declare(Some(name), Sort::Block);
                self.block(&block);
            }
            Meta::BlockUnion { name, blocks } => {
                self.constants(blocks);
                self.declare(Some(name), Sort::Block);
            }
            Meta::Worlds { blocks, patterns } => {
                self.constants(blocks);
                self.patterns(patterns);
            }
            Meta::Total(Termination { order, patterns })
            | Meta::Terminates(Termination { order, patterns }) => {
                self.order(&order);
                self.patterns(patterns);
            }
            Meta::Reduces { smaller, larger, patterns, .. } => {
                [smaller, larger].iter().for_each(|order| self.order(order));
                self.patterns(patterns);
            }
            Meta::Freeze(names) | Meta::Thaw(names) => self.constants(names),
            Meta::Subord(pairs) => pairs.iter().for_each(|it| self.constants(&[it.0, it.1])),
            Meta::Assert(patterns) => self.patterns(patterns),
        }
    }

    fn module(&mut self, module: &Module) {
        match *module {
            Module::Signature(name, expression) | Module::Structure(name, expression) => {
                let is_signature = matches!(module, Module::Signature(..));
                self.declare(name, if is_signature { Sort::Signature } else { Sort::Structure });
                self.expression(&expression, &format!("{}.", name.map_or("_", |it| it.text)));
            }
            Module::Alias(name, target) => {
                self.refer(target, NameSort::Structure);
                self.declare(name, Sort::Structure);
            }
            Module::Include(expression) => self.expression(&expression, ""),
            Module::Open(target) => _ = self.refer(target, NameSort::Structure),
        }
    }

    /// `inner` is what the structure adds to the names of its members. The loader brings its body.
    fn expression(&mut self, expression: &SignatureExpression, inner: &str) {
        if let SignatureBase::Name(name) = expression.base {
            self.refer(name, NameSort::Signature);
        }
        for assignment in if self.is_new { expression.assignments } else { &[] } {
            let sort = match assignment.value {
                Value::Term(term) => {
                    self.term(&term);
                    NameSort::Constant
                }
                Value::Structure(name) => {
                    self.refer(name, NameSort::Structure);
                    self.index.matched.push(name.span);
                    NameSort::Structure
                }
            };
            for (path, sort, span) in parts(assignment.path, sort) {
                self.index.assigned.push((
                    [self.signature.prefix(), inner, path].concat(),
                    sort,
                    span,
                ));
            }
        }
    }

    fn definition(&mut self, definition: &Definition) {
        self.declare(definition.name, sort_of(definition.classifier.as_ref()));
        definition.classifier.iter().chain([&definition.value]).for_each(|it| self.term(it));
    }

    fn mode(&mut self, spec: &ModeSpec) {
        match *spec {
            ModeSpec::Short { family, .. } => self.constants(&[family]),
            ModeSpec::Full { binders, head, .. } => {
                binders.iter().for_each(|it| self.bind(&it.1));
                self.term(&head);
                self.bound.clear();
            }
        }
    }

    fn block(&mut self, block: &Block) {
        block.some.iter().chain(block.parameters).for_each(|binder| self.bind(binder));
        self.bound.clear();
    }

    fn patterns(&mut self, patterns: &[CallPattern]) {
        for pattern in patterns {
            self.constants(&[pattern.family]);
            pattern.arguments.iter().flatten().for_each(|&name| self.variable(name));
        }
    }

    fn order(&mut self, order: &Order) {
        match order.kind {
            OrderKind::Arguments(names) => names.iter().for_each(|&name| self.variable(name)),
            OrderKind::Lexicographic(parts) | OrderKind::Simultaneous(parts) => {
                parts.iter().for_each(|part| deeper(|| self.order(part)));
            }
        }
    }

    fn term(&mut self, term: &Term) {
        deeper(|| match term.kind {
            TermKind::Type => {}
            TermKind::Hole => self.record(term.span, Referent::Hole, false),
            TermKind::Name(text) => {
                self.token(text, term.span).into_iter().for_each(|name| self.name(name));
            }
            TermKind::App(function, arguments) => {
                std::iter::once(function).chain(arguments).for_each(|it| self.term(it));
            }
            TermKind::Arrow { domain: one, range: other }
            | TermKind::Ascription { term: one, classifier: other } => {
                let mut both = [one, other];
                both.sort_by_key(|it| it.span.start);
                both.into_iter().for_each(|it| self.term(it));
            }
            TermKind::Pi(binder, body) | TermKind::Lam(binder, body) => {
                let outer = self.bound.len();
                self.bind(binder);
                self.term(body);
                self.bound.truncate(outer);
            }
        })
    }

    fn bind(&mut self, binder: &Binder) {
        binder.classifier.iter().for_each(|it| self.term(it));
        if let Some(name) = binder.name.and_then(|text| self.token(text, binder.span)) {
            let referent = Referent::Bound(binder.classifier.map_or(binder.span, |it| it.span));
            self.record(name.span, referent, true);
            self.bound.push((name.text, referent));
        }
    }

    /// The identifier that a span starts with, brackets aside.
    fn token(&self, text: &str, span: Span) -> Option<Identifier<'w>> {
        let first = self.tokens.partition_point(|it| it.span.start < span.start);
        self.tokens.get(first).copied().filter(|it| it.text == text)
    }

    fn name(&mut self, name: Identifier) {
        if let Some(&(_, referent)) = self.bound.iter().rfind(|it| it.0 == name.text) {
            self.record(name.span, referent, false);
        } else if !self.refer(name, NameSort::Constant) && is_uppercase(name.text) {
            self.variable(name);
        }
    }

    fn variable(&mut self, name: Identifier) {
        if let Some(Identifier { text, span }) = self.token(name.text, name.span) {
            let first = *self.free.entry(text).or_insert(span);
            self.record(span, Referent::Free(first), first == span);
        }
    }

    fn constants(&mut self, names: &[Identifier]) {
        names.iter().for_each(|&name| _ = self.refer(name, NameSort::Constant));
    }

    /// Tells whether the whole path means anything.
    fn refer(&mut self, name: Identifier, sort: NameSort) -> bool {
        let mut is_known = false;
        for (path, sort, span) in parts(name, sort) {
            let referent = self.index.resolve(self.signature, sort, path);
            referent.into_iter().for_each(|it| self.record(span, it, false));
            is_known = referent.is_some();
        }
        is_known
    }

    fn declare(&mut self, name: Option<Identifier>, sort: Sort) {
        let Some(Identifier { text, span }) = name else { return };
        let (index, now) = (&mut *self.index, self.signature.now);
        if self.is_new {
            let (name, declaration) = (text.to_owned(), self.span);
            index.symbols.push(Symbol { name, sort, span, declaration, constant: None });
        }
        if sort == Sort::Block {
            index.blocks.split_off(&now);
            index.blocks.insert(now, span);
        }
        let Some(referent) = index.declared_in(span, text).map(Referent::Symbol) else { return };
        let is_meant = |it: &mut (String, NameSort, Span)| {
            it.1 == sort.namespace() && it.0.strip_prefix(self.signature.prefix()) == Some(text)
        };
        let assigned = index.assigned.extract_if(.., is_meant);
        let occurrence = |(_, _, span)| Occurrence { span, referent, is_declaration: false };
        index.occurrences.extend(assigned.map(occurrence));
        self.record(span, referent, true);
    }

    fn record(&mut self, span: Span, referent: Referent, is_declaration: bool) {
        self.index.occurrences.extend(self.is_new.then_some(Occurrence {
            span,
            referent,
            is_declaration,
        }));
    }
}

/// Each beginning of a path, with its sort and the span of its last part. `%name%` has one part.
fn parts<'a>(
    name: Identifier<'a>,
    sort: NameSort,
) -> impl Iterator<Item = (&'a str, NameSort, Span)> {
    let Identifier { text, span } = name;
    let dots = text.match_indices('.').filter(move |_| !text.starts_with('%'));
    let mut start = span.start;
    dots.map(|it| (it.0, NameSort::Structure)).chain([(text.len(), sort)]).map(
        move |(length, sort)| {
            let end = span.start + length as u32;
            (
                &text[..length],
                sort,
                Span { start: std::mem::replace(&mut start, end + 1), end, ..span },
            )
        },
    )
}

/// As far as the syntax tells it.
fn sort_of(mut classifier: Option<&Term>) -> Sort {
    loop {
        match classifier.map(|it| it.kind) {
            Some(TermKind::Arrow { range, .. } | TermKind::Pi(_, range)) => {
                classifier = Some(range)
            }
            Some(TermKind::Type) => return Sort::Family,
            _ => return Sort::Object,
        }
    }
}
