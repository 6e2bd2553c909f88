//! A compiler and bytecode VM for LF signatures in Twelf's syntax.
//!
//! A [`Program`] is loaded from sources or from a `.lfo` file, and can then be queried from any
//! number of threads.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use lfvm::{LoadOptions, Program, SearchOptions};
//!
//! let source = "
//!     nat : type.  z : nat.  s : nat -> nat.
//!     plus : nat -> nat -> nat -> type.
//!     plus_z : plus z N N.
//!     plus_s : plus (s M) N (s P) <- plus M N P.";
//! let mut program = Program::default();
//! program.extend("plus.elf", source, &LoadOptions::default(), |_| ControlFlow::Continue(()))?;
//!
//! let mut splits = Vec::new();
//! for answer in program.query("plus X Y (s z)", &SearchOptions::default())? {
//!     splits.push(answer?.binding("X").map(str::to_owned));
//! }
//! assert_eq!(splits, [Some("z".into()), Some("s z".into())]);
//! # Ok::<(), lfvm::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Load source, `.cfg` or `.lfo` files | [`Program::load`] |
//! | Load text | [`Program::extend`] |
//! | Compile to a `.lfo` | [`Program::write`] |
//! | Iterate over a goal's answers | [`Program::query`] |
//! | Look for a counterexample to a theorem | [`Program::falsify`] |
//! | Bound or interrupt a search | [`Limits`] |
//!
//! `examples/threads.rs` queries one program from several threads.
//!
//! # Features
//!
//! The default feature `cli` builds the `lfvm` command. With `default-features = false` the API is
//! the same, and nothing is pulled in for arguments, line editing, signals or JSON.

#![warn(missing_docs)]
// Loading and searching have hooks that only the command uses. The default build finds what is dead.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod checkpoint;
#[cfg(feature = "cli")]
mod cli;
mod console;
mod diagnostic;
mod error;
mod event;
mod explain;
mod falsify;
mod goal_printer;
#[cfg(feature = "cli")]
mod layout;
mod load;
mod lowering;
mod memory;
mod object;
mod options;
mod output;
#[cfg(feature = "cli")]
mod profile;
mod program;
mod progress;
mod search;
#[cfg(feature = "cli")]
mod trace;

/// The `lfvm` command. It lives here to reach what the library keeps private, and is not API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator as CommandLineAllocator, main as command_line};
pub use console::Console;
pub use diagnostic::{Diagnostic, Location, Severity};
pub use error::{Error, ErrorKind};
pub use event::{Answer, Event, Proof, Query, QueryKind, Statistics};
pub use falsify::{Counterexample, Falsification, FalsifyOptions, Input};
pub use options::{Limits, LoadOptions, Optimizations, Queries, SearchOptions};
pub use program::{Program, Theorems};
pub use search::Answers;
