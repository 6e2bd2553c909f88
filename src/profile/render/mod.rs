//! The formats of a report. Each takes care that a name, whatever is in it, stays text.

mod columns;
mod escape;
mod flame;
mod html;
mod links;
mod listing;
mod text;
pub(super) mod units;

pub use self::columns::SortKey;
pub use self::flame::Weight;
use super::Report;

impl Report<'_> {
    /// One line with every row.
    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("every key is a string") + "\n"
    }

    /// Ties go to the row that was called or tried more, and then by source order.
    pub fn sort(&mut self, key: SortKey) {
        columns::sort(&mut self.families, key);
        columns::sort(&mut self.clauses, key);
        columns::sort(&mut self.tables, key);
    }
}
