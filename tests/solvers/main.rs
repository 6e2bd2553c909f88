//! The solvers of the constraint domains, and Elf's unifiers, against brute force, on seeded random problems.
//!
//! A problem is a sequence of choices, each between some constraints on a few variables, so the
//! search backtracks through every combination. `LFVM_SEEDS=0..10000` tries more.

mod booleans;
#[path = "../common/configurations.rs"]
mod configurations;
mod matching;
mod numbers;
mod problem;
#[path = "../common/seeds.rs"]
mod seeds;
mod strings;
mod words;
