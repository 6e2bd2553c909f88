//! What each name in the text refers to. The signature resolves it, as it does for the loader.

use std::collections::BTreeMap;
use std::ops::Range;

use lfvm_bytecode_format::Map;
use lfvm_compiler::lf::{ConstId, Meaning, Moment, NameSort, Role, Signature};
use lfvm_compiler::source::{FileId, Span};
use lfvm_compiler::syntax::Outline;

use super::walk;
use crate::Program;
use crate::checkpoint::Checkpoint;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Family,
    Object,
    Block,
    Structure,
    Signature,
}

impl Sort {
    pub fn namespace(self) -> NameSort {
        match self {
            Self::Family | Self::Object | Self::Block => NameSort::Constant,
            Self::Structure => NameSort::Structure,
            Self::Signature => NameSort::Signature,
        }
    }
}

/// A name as it is declared in the text. All the instances of a signature share its symbols.
pub struct Symbol {
    pub name: String,
    pub sort: Sort,
    pub span: Span,
    pub declaration: Span,
    /// The first that it has declared.
    pub constant: Option<ConstId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Referent {
    /// A position in [`Index::symbols`].
    Symbol(usize),
    /// A constant of a domain or of the `.lfo`.
    Foreign,
    /// By the span of its type, or of its binder if that has none.
    Bound(Span),
    /// By its first occurrence.
    Free(Span),
    Hole,
}

/// One part of a path, or a name without parts.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub span: Span,
    pub referent: Referent,
    pub is_declaration: bool,
}

/// Its lists are in the order of the text.
#[derive(Default)]
pub struct Index {
    pub symbols: Vec<Symbol>,
    pub occurrences: Vec<Occurrence>,
    /// Those in signatures too.
    pub declarations: Vec<Span>,
    /// The modules that failed, and so may not have been read to their ends.
    pub unread: Vec<Span>,
    /// The `u` of each `%struct t := u`, which pairs constants by their names.
    pub matched: Vec<Span>,
    /// Where the last declaration that was read starts. A signature is loaded many times.
    frontier: Option<(FileId, u32)>,
    /// Where the name of each block is written, by the moment before its declaration.
    pub blocks: BTreeMap<Moment, Span>,
    /// The symbols whose declarations failed, by name, each with the moment of that.
    failed: Map<String, Vec<(Moment, usize)>>,
    /// The parts of paths in a `%where`, each with the full name that it will turn out to mean.
    pub assigned: Vec<(String, NameSort, Span)>,
}

fn place(span: Span) -> (FileId, u32) {
    (span.file, span.start)
}

/// The positions of the items that start in a span.
fn starting_in<T>(items: &[T], span: Span, span_of: impl Fn(&T) -> Span) -> Range<usize> {
    let before = |offset| items.partition_point(|it| place(span_of(it)) < (span.file, offset));
    before(span.start)..before(span.end)
}

pub fn whole(file: FileId) -> Span {
    Span { file, start: 0, end: u32::MAX }
}

impl Index {
    /// Forgets all from a place between two outermost declarations on.
    pub fn rollback(&mut self, file: FileId, offset: u32) {
        let is_undone = |span| place(span) >= (file, offset);
        while self.symbols.pop_if(|it| is_undone(it.span)).is_some() {}
        while self.occurrences.pop_if(|it| is_undone(it.span)).is_some() {}
        while self.declarations.pop_if(|it| is_undone(*it)).is_some() {}
        self.unread.retain(|&it| !is_undone(it));
        self.matched.retain(|&it| !is_undone(it));
        self.blocks.retain(|_, &mut it| !is_undone(it));
        self.failed.retain(|_, failures| {
            failures.retain(|it| it.1 < self.symbols.len());
            !failures.is_empty()
        });
        self.assigned.clear();
        self.frontier = Some((file, offset));
    }

    /// Takes in the declaration that `span` starts with, just before it is loaded.
    pub fn read(&mut self, program: &Program, span: Span) {
        let is_new = self.frontier <= Some(place(span));
        if is_new {
            self.frontier = Some((span.file, span.start + 1));
        }
        walk::declaration(self, program, span, is_new);
    }

    /// Takes in what came of an outermost declaration.
    pub fn conclude(&mut self, program: &Program, outline: Outline, start: Checkpoint) {
        let (signature, span) = (&program.signature, outline.span());
        let first = starting_in(&self.occurrences, span, |it| it.span).start;
        self.occurrences[first..].sort_by_key(|it| place(it.span));
        self.assigned.clear();
        let first = signature.constants().partition_point(|it| it.moment < start.signature.moment);
        for id in (first as u32..signature.constants().len() as u32).map(ConstId) {
            if let Some(position) =
                self.symbol_of(signature, id).filter(|_| signature.is_written(id))
            {
                let (symbol, role) = (&mut self.symbols[position], signature.constant(id).role);
                symbol.constant.get_or_insert(id);
                symbol.sort = if role == Role::Family { Sort::Family } else { Sort::Object };
            }
        }
        if program.has_grown_since(start) {
            return;
        }
        self.unread.extend(outline.is_module().then_some(span));
        let own = starting_in(&self.symbols, span, |it| it.span);
        for position in own.take(if outline.is_module() { 1 } else { usize::MAX }) {
            let failures = self.failed.entry(self.symbols[position].name.clone()).or_default();
            failures.push((signature.now, position));
        }
    }

    /// What a path means in the declaration to come.
    pub fn resolve(&self, signature: &Signature, sort: NameSort, path: &str) -> Option<Referent> {
        let failed = self.failed.get(path).and_then(|failures| failures.last());
        let failed = failed.filter(|it| self.symbols[it.1].sort.namespace() == sort);
        if sort == NameSort::Constant
            && let Some(id) = signature.lookup(path)
        {
            let newer = failed.filter(|it| it.0 > signature.constant(id).moment);
            let symbol = newer.map(|it| it.1).or_else(|| self.symbol_of(signature, id));
            return Some(symbol.map_or(Referent::Foreign, Referent::Symbol));
        }
        let name = base_name(path);
        let latest_before = |end: usize| {
            self.symbols[..end]
                .iter()
                .rposition(|it| it.name == name && it.sort.namespace() == sort)
        };
        let symbol = match signature.meaning(signature.view(), sort, path) {
            None | Some(Meaning::Constant(_)) => failed.map(|it| it.1),
            Some(Meaning::Block(_, moment)) => self
                .blocks
                .range(..=moment)
                .next_back()
                .and_then(|it| self.declared_in(*it.1, name)),
            Some(Meaning::Signature(span, _)) => {
                latest_before(starting_in(&self.symbols, span, |it| it.span).start)
            }
            // The structure does not know the names that `%struct s = t` gives it.
            Some(Meaning::Structure(id)) => (signature.structure_span(id))
                .and_then(|span| self.declared_in(span, name))
                .or_else(|| latest_before(self.symbols.len())),
        };
        symbol.map(Referent::Symbol)
    }

    pub fn symbol_of(&self, signature: &Signature, id: ConstId) -> Option<usize> {
        self.declared_in(signature.constant(id).span, base_name(signature.name_of(id)))
    }

    pub fn declared_in(&self, span: Span, name: &str) -> Option<usize> {
        starting_in(&self.symbols, span, |it| it.span).find(|&it| self.symbols[it].name == name)
    }

    pub fn symbols_in(&self, span: Span) -> &[Symbol] {
        &self.symbols[starting_in(&self.symbols, span, |it| it.span)]
    }

    pub fn occurrences_in(&self, span: Span) -> &[Occurrence] {
        &self.occurrences[starting_in(&self.occurrences, span, |it| it.span)]
    }

    /// A cursor just after a name is on it.
    pub fn occurrence_at(&self, file: FileId, offset: u32) -> Option<Occurrence> {
        let before = self.occurrences_in(Span { file, start: 0, end: offset + 1 });
        before.last().copied().filter(|it| offset <= it.span.end)
    }

    pub fn occurrences_of(&self, referent: Referent) -> impl Iterator<Item = &Occurrence> {
        let has_identity = !matches!(referent, Referent::Foreign | Referent::Hole);
        self.occurrences.iter().filter(move |it| has_identity && it.referent == referent)
    }
}

fn base_name(path: &str) -> &str {
    path.rsplit_once('.').map_or(path, |it| it.1)
}
