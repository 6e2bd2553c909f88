//! The memory and the work that one declaration may take.
//!
//! A normal form can be vastly larger than its source. Once the work is spent, every walk over
//! working terms returns at once with a meaningless result, and [`Workspace::vouch`] discards what
//! came of it.

use std::cell::Cell;
use std::ops::Deref;

use bumpalo::Bump;

use crate::source::{Diagnostic, Span};

/// Visiting a term is one step, and building one takes about ten bytes a step.
const BASE_STEPS: u64 = 1 << 25;
const STEPS_PER_BYTE: u64 = 128;

pub(super) struct Workspace {
    bump: Bump,
    steps_left: Cell<u64>,
    span: Span,
}

impl Workspace {
    /// For the source in `span`, with room for the working terms of most declarations.
    pub(super) fn new(span: Span) -> Self {
        let steps = BASE_STEPS + STEPS_PER_BYTE * u64::from(span.end.saturating_sub(span.start));
        Self { bump: Bump::with_capacity(32 << 10), steps_left: Cell::new(steps), span }
    }

    #[inline]
    pub(super) fn spend(&self, steps: usize) {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps as u64));
    }

    /// Takes one step, and tells whether the walk must stop.
    #[inline]
    pub(super) fn gives_up(&self) -> bool {
        self.spend(1);
        self.steps_left.get() == 0
    }

    pub(super) fn too_large(&self) -> Diagnostic {
        Diagnostic::error(self.span, "this is too large to reconstruct")
            .with_note("its terms grow far beyond their source once abbreviations are expanded, functions applied and implicit arguments filled in")
            .with_note("a definition without `%abbrev` names an object and is not expanded")
    }

    /// The outcome, unless it was reached by giving up.
    pub(super) fn vouch<T>(&self, outcome: Result<T, Diagnostic>) -> Result<T, Diagnostic> {
        if self.gives_up() { Err(self.too_large()) } else { outcome }
    }
}

impl Deref for Workspace {
    type Target = Bump;

    fn deref(&self) -> &Bump {
        &self.bump
    }
}
