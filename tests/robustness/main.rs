//! Object files from earlier releases run, and no change to a file makes lfvm panic.

mod container;
mod exercise;
mod mutations;
mod releases;
