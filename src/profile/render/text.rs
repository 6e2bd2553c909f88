//! The report on a terminal.

use unicode_width::UnicodeWidthStr;

use super::columns::Row;
use super::escape::plain;
use crate::profile::Report;

/// Findings are wrapped to this many columns.
const WIDTH: usize = 100;

impl Report<'_> {
    /// How many rows of each table are shown unless the user says otherwise.
    pub const TOP: usize = 15;

    /// The totals, the first `top` rows of each table, and the findings.
    pub fn text(&self, top: usize) -> String {
        let mut parts =
            vec![self.totals_text(), table(&self.families, top), table(&self.clauses, top)];
        parts.extend((!self.tables.is_empty()).then(|| table(&self.tables, top)));
        parts.extend(self.findings.iter().map(|finding| {
            let message = format!("{}: {}", finding.family.place(), finding.message);
            wrapped("finding:", &plain(&message)) + &wrapped("   help:", finding.advice)
        }));
        parts.join("\n")
    }

    fn totals_text(&self) -> String {
        let totals = self.totals.list();
        let (left, right) = totals.split_at(totals.len() / 2);
        let rows = left.iter().zip(right).map(|(left, right)| {
            vec![left.0.into(), left.1.clone(), format!("    {}", right.0), right.1.clone()]
        });
        aligned(&rows.collect::<Vec<_>>(), |column| column % 2 == 0)
    }
}

fn table<R: Row>(rows: &[R], top: usize) -> String {
    let headings = R::COLUMNS.iter().map(|column| column.0);
    let headings = [R::TITLE].into_iter().chain(headings).chain(["where"]);
    let mut lines = vec![headings.map(String::from).collect()];
    lines.extend(rows.iter().take(top).map(|row| {
        let values = row.values().into_iter().map(|value| value.text());
        let (label, place) = (plain(&row.site().label()), plain(&row.site().place()));
        [label].into_iter().chain(values).chain([place]).collect()
    }));
    let shown = aligned(&lines, |column| column == 0 || column > R::COLUMNS.len());
    if rows.len() > top { format!("{shown}and {} more\n", rows.len() - top) } else { shown }
}

/// The rows have the same length, and there is at least one.
fn aligned(rows: &[Vec<String>], is_left: impl Fn(usize) -> bool) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let pad = |(column, cell): (usize, &String)| {
        let padding = " ".repeat(widths[column] - cell.width());
        if is_left(column) { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
    };
    let line = |row: &Vec<String>| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ");
    rows.iter().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}

fn wrapped(label: &str, text: &str) -> String {
    let (mut out, mut column) = (label.to_owned(), label.len());
    for word in text.split(' ') {
        if column > label.len() && column + 1 + word.width() > WIDTH {
            out.push('\n');
            out.push_str(&" ".repeat(label.len()));
            column = label.len();
        }
        out.push(' ');
        out.push_str(word);
        column += 1 + word.width();
    }
    out + "\n"
}
