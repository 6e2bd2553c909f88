//! Object files from earlier releases run, each stands for its sources, and no change to one makes
//! lfvm panic.

mod container;
mod exercise;
mod mutations;
mod releases;
mod splits;
