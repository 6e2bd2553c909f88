//! The errors of a load, without those that only follow from earlier ones.

use lfvm_bytecode_format::Set;
use lfvm_compiler::source::Diagnostic;
use lfvm_compiler::syntax::Outline;

/// Loading gives up after this many faulty declarations.
const MOST_REPORTED: usize = 20;

#[derive(Clone, Default)]
pub(super) struct Faults {
    pub diagnostics: Vec<Diagnostic>,
    reported: usize,
    most_reported: usize,
    /// The names of the declarations that failed or were skipped.
    missing: Set<String>,
}

impl Faults {
    pub fn new(stops_at_first: bool) -> Self {
        Self { most_reported: if stops_at_first { 1 } else { MOST_REPORTED }, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.reported == 0
    }

    pub fn is_full(&self) -> bool {
        self.reported >= self.most_reported
    }

    /// Records an error that follows from no other.
    pub fn add(&mut self, error: Diagnostic) {
        if !self.is_full() {
            self.reported += 1;
            self.diagnostics.push(error);
        }
    }

    /// Records the errors of a declaration, unless it needs a missing name.
    pub fn report(&mut self, outline: Outline, errors: Vec<Diagnostic>) {
        let follows = errors.is_empty() || self.has_missing_name(outline);
        if !follows && !self.is_full() {
            self.reported += 1;
            self.diagnostics.extend(errors);
        }
        self.skip(outline);
        // Any name after this may be one that it would have brought.
        if outline.imports_names() {
            self.most_reported = self.reported;
        }
    }

    /// Whether a declaration mentions a name whose own declaration failed.
    pub fn has_missing_name(&self, outline: Outline) -> bool {
        let own: Set<_> = outline.declared_names().into_iter().collect();
        outline.mentioned_names().any(|path| {
            let name = path.split('.').next().unwrap_or(path);
            self.missing.contains(name) && !own.contains(name)
        })
    }

    /// Records that a declaration declared nothing.
    pub fn skip(&mut self, outline: Outline) {
        self.missing.extend(outline.declared_names().into_iter().map(str::to_owned));
    }
}
