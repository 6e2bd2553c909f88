//! From Twelf source to bytecode, and from the machine's answers back to LF.

pub mod archive;
pub mod elaborate;
pub mod export;
pub mod kernel;
pub mod lf;
pub mod lower;
pub mod meta;
pub mod print;
pub mod readback;
pub mod source;
mod stack;
pub mod syntax;
