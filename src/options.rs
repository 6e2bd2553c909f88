//! How to load and how to search.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use lfvm_bytecode_format::Optimization;
use lfvm_compiler::archive::Wanted;
use lfvm_compiler::print;

use crate::Console;
use crate::progress::Progress;

/// How to load a program. Start from `default()` and set what should differ.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// What to do with each `%query` and `%querytabled`.
    pub queries: Queries,
    /// Parse `%mode`, `%worlds`, `%total` and their kin, but check none of them.
    pub skip_meta: bool,
    /// Allow `%trustme`, `%thaw` and `%assert`.
    pub allow_unsafe: bool,
    /// For the searches that the program's own declarations start.
    pub search: SearchOptions,
    /// Read no further than the first faulty declaration, as Twelf does.
    pub(crate) stops_at_first_error: bool,
    /// Take a failed `%prove` for an error, as Twelf does.
    pub(crate) demands_proofs: bool,
    /// How much to read of a `.lfo` that is the only input.
    pub(crate) wanted: Wanted,
    /// Take a claim that fails its check for a warning. It stays in the theory, so nothing may be
    /// added to the program afterwards, and it must not be written.
    pub(crate) tolerates_claims: bool,
}

/// What loading does with a `%query`. A `%solve` always runs, because it defines a constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Queries {
    /// Run it, check the number of solutions, and report it and its answers as events.
    #[default]
    Answer,
    /// Run it and check the number of solutions. Only warnings are reported.
    Count,
    /// Keep it without running it. Only warnings are reported.
    Skip,
}

/// How to search, and what to report. Start from `default()` and set what should differ.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// Give the proof term of every answer, not only for `D : goal`, and the clauses that each
    /// `%prove` finds.
    pub proofs: bool,
    /// Type-check every answer's proof term with the kernel.
    pub verify: bool,
    /// Print terms with every definition expanded.
    pub unfold: bool,
    /// Use tables for the `%tabled` families in a goal given to
    /// [`Program::query`](crate::Program::query). Of a program's own queries, only `%querytabled`
    /// uses them.
    pub tabled: bool,
    /// Which optimizations the code is compiled with.
    pub optimizations: Optimizations,
    /// When to give up.
    pub limits: Limits,
    /// Where Elf's `write` and `read` go.
    pub console: Console,
    /// Collect garbage before every call. This is slow, and meant for testing the collector.
    #[doc(hidden)]
    pub collect_always: bool,
    /// Compile each family to native code at its first call. This is slow, and meant for testing.
    #[doc(hidden)]
    pub compile_always: bool,
    /// Search as Twelf does even in Elf, so that a failure refutes the goal.
    pub(crate) is_pure: bool,
    /// How to print terms, apart from `unfold`.
    pub(crate) print: print::Options,
    pub(crate) progress: Option<Arc<Progress>>,
}

/// Bounds on one search.
///
/// Reaching one gives an error of the kind [`Limit`](crate::ErrorKind::Limit).
///
/// ```
/// use std::ops::ControlFlow;
///
/// use lfvm::{ErrorKind, LoadOptions, Program, SearchOptions};
///
/// let mut program = Program::default();
/// let source = "loop : type.  again : loop <- loop.";
/// program.extend("loop.elf", source, &LoadOptions::default(), |_| ControlFlow::Continue(()))?;
///
/// let mut options = SearchOptions::default();
/// options.limits.steps = Some(1000);
/// let first = program.query("loop", &options)?.next().unwrap();
/// assert_eq!(first.unwrap_err().kind(), ErrorKind::Limit);
/// # Ok::<(), lfvm::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// How many atomic goals it may call.
    pub steps: Option<u64>,
    /// How long it may search. The time between two requests for an answer does not count.
    pub time: Option<Duration>,
    /// In bytes. `None` is the default: 2 GiB, or half the memory of the machine or the container
    /// if that is less.
    pub memory: Option<u64>,
    /// Stops a search, or a load, soon after it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    pub(crate) fn memory_in_force(&self) -> u64 {
        self.memory.unwrap_or_else(crate::memory::default_limit)
    }
}

/// A set of optimizations, by default all of them. None changes an answer or the order of answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Optimizations(pub(crate) lfvm_bytecode_format::Optimizations);

impl Default for Optimizations {
    fn default() -> Self {
        Self(lfvm_bytecode_format::Optimizations::ALL)
    }
}

impl Optimizations {
    /// The name of every optimization. The names may change from one release to the next.
    pub fn names() -> impl Iterator<Item = &'static str> {
        Optimization::EVERY.iter().copied().map(Optimization::name)
    }

    /// This set less one; `None` if no optimization has that name.
    pub fn without(self, name: &str) -> Option<Self> {
        let named =
            Optimization::EVERY.iter().copied().find(|optimization| optimization.name() == name);
        named.map(|optimization| Self(self.0.without(optimization)))
    }
}
