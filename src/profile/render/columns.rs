//! The columns of the tables and the list of totals, which the terminal and the page share.

use clap::ValueEnum;

use super::units::{count, duration, percent, size};
use crate::profile::report::{ClauseRow, FamilyRow, Site, TableRow, Totals, Work};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum SortKey {
    /// Time without the goals below
    #[default]
    Own,
    /// Time with the goals below
    Total,
    /// Calls of a family, tries of a clause
    #[value(alias = "tried")]
    Calls,
    /// Failures of a family, failed heads of a clause
    Failures,
    /// Choice points of a family
    Choices,
    /// Inferences that backtracking threw away
    Wasted,
    /// Heap allocated
    Heap,
    /// Alphabetically
    Name,
}

#[derive(Clone, Copy)]
pub enum Value {
    Count(u64),
    Seconds(f64),
    Bytes(u64),
}

impl Value {
    pub fn number(self) -> f64 {
        match self {
            Self::Count(number) | Self::Bytes(number) => number as f64,
            Self::Seconds(seconds) => seconds,
        }
    }

    pub fn text(self) -> String {
        match self {
            Self::Count(number) => count(number),
            Self::Seconds(seconds) => duration(seconds),
            Self::Bytes(bytes) => size(bytes),
        }
    }
}

/// The heading, what it means, and the key that sorts by it.
pub type Column = (&'static str, &'static str, Option<SortKey>);

const OWN: Column = ("own", "Time without the goals below", Some(SortKey::Own));
const TOTAL: Column = ("total", "Time with the goals below", Some(SortKey::Total));
const HEAP: Column = ("heap", "Allocated without the goals below", Some(SortKey::Heap));
const WASTED: Column =
    ("wasted", "Inferences under it that backtracking threw away", Some(SortKey::Wasted));

pub trait Row {
    const TITLE: &str;
    const COLUMNS: &[Column];

    fn site(&self) -> &Site<'_>;

    /// One for each column.
    fn values(&self) -> Vec<Value>;
}

fn with_work(counts: &[u64], work: &Work) -> Vec<Value> {
    let counts = counts.iter().chain([&work.wasted_inferences]).copied().map(Value::Count);
    let times = [work.own_seconds, work.total_seconds].map(Value::Seconds);
    counts.chain(times).chain([Value::Bytes(work.heap_bytes)]).collect()
}

impl Row for FamilyRow<'_> {
    const TITLE: &'static str = "family";
    const COLUMNS: &'static [Column] = &[
        ("calls", "Goals posed", Some(SortKey::Calls)),
        ("exits", "Times that a goal succeeded", None),
        ("redos", "Times that the search came back into a goal", None),
        ("fails", "Times that a goal had no further solution", Some(SortKey::Failures)),
        ("choices", "Choice points made", Some(SortKey::Choices)),
        WASTED,
        OWN,
        TOTAL,
        HEAP,
    ];

    fn site(&self) -> &Site<'_> {
        &self.site
    }

    fn values(&self) -> Vec<Value> {
        let counts = [self.calls, self.exits, self.redos, self.failures, self.choice_points];
        with_work(&counts, &self.work)
    }
}

impl Row for ClauseRow<'_> {
    const TITLE: &'static str = "clause";
    const COLUMNS: &'static [Column] = &[
        ("tried", "Times that its head was matched against a goal", Some(SortKey::Calls)),
        ("skipped", "Times that an index ruled it out", None),
        ("head fails", "Tries whose head did not match", Some(SortKey::Failures)),
        ("succeeded", "Times that it solved a goal", None),
        WASTED,
        OWN,
        TOTAL,
        HEAP,
    ];

    fn site(&self) -> &Site<'_> {
        &self.site
    }

    fn values(&self) -> Vec<Value> {
        with_work(&[self.tried, self.skipped, self.head_failures, self.successes], &self.work)
    }
}

impl Row for TableRow<'_> {
    const TITLE: &'static str = "tabled";
    const COLUMNS: &'static [Column] = &[
        ("tables", "Distinct goals, each solved once", None),
        ("answers", "Answers entered in those tables", None),
        ("duplicates", "Answers that were found again, and dropped", None),
        ("reuses", "Calls that found their table already there", None),
    ];

    fn site(&self) -> &Site<'_> {
        &self.site
    }

    fn values(&self) -> Vec<Value> {
        [self.tables, self.answers, self.duplicates, self.reuses].map(Value::Count).into()
    }
}

pub fn sort<R: Row>(rows: &mut [R], key: SortKey) {
    let column = R::COLUMNS.iter().position(|column| column.2 == Some(key)).unwrap_or(0);
    rows.sort_by_cached_key(|row| {
        let (site, values) = (row.site(), row.values());
        // No value is negative, so their bits are in their order.
        let descending = |column: usize| !values[column].number().to_bits();
        let name = (key == SortKey::Name).then(|| site.label());
        (name, descending(column), descending(0), site.order())
    });
}

impl Totals {
    pub(super) fn list(&self) -> [(&'static str, String); 14] {
        let wasted = percent(self.wasted_inferences as f64, self.inferences as f64);
        [
            ("searches", count(self.searches)),
            ("solutions", count(self.solutions)),
            ("inferences", count(self.inferences)),
            ("wasted", format!("{} ({wasted})", count(self.wasted_inferences))),
            ("time", duration(self.seconds)),
            ("inferences a second", count(self.inferences_per_second)),
            ("unifications", count(self.unifications)),
            ("occurs checks", count(self.occurs_checks)),
            ("cells scanned", count(self.cells_scanned)),
            ("β-reductions", count(self.beta_reductions)),
            ("postponed equations", count(self.postponed_equations)),
            (
                "heap, peak of allocated",
                format!("{} of {}", size(self.peak_heap_bytes), size(self.heap_bytes)),
            ),
            ("trail entries, peak", count(self.peak_trail_entries)),
            ("collections", count(self.collections)),
        ]
    }
}
