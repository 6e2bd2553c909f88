//! Where searches spend their work.
//!
//! `record` watches searches and counts. `report` puts the counts in source terms, `findings` draws
//! conclusions from them, and `render` writes it all out.

mod findings;
mod message;
mod record;
mod render;
mod report;

pub(crate) use record::Profiler;
pub(crate) use render::{SortKey, Weight};
pub(crate) use report::Report;
