//! The maps of the compiler.

pub use rustc_hash::{FxBuildHasher as Hasher, FxHashMap as Map, FxHashSet as Set};
