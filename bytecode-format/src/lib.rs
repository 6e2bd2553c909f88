//! What the compiler and the machine agree on: instructions, data, answers and the `.lfo` file.

pub mod answer;
pub mod bytes;

/// The hash map of the whole workspace.
pub type Map<K, V> = fxhash::FxHashMap<K, V>;
/// The hash set of the whole workspace.
pub type Set<T> = fxhash::FxHashSet<T>;
