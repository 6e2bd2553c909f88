//! The source on the page: shaded by cost, with a mark on each line that a finding blames.

use std::collections::{BTreeMap, BTreeSet};

use lfvm_compiler::source::FileId;

use super::escape::markup;
use super::links::anchor;
use super::units::{count, percent};
use crate::profile::Report;
use crate::profile::report::{ClauseRow, Site};

/// A longer file is shown only around the declarations that the search used.
const MOST_LINES: usize = 2000;
const CONTEXT_LINES: u32 = 2;

/// What a line can be shaded by. The names are those in the style sheet.
const MEASURES: [&str; 4] = ["total", "own", "tried", "wasted"];

#[derive(Clone, Copy, Default)]
struct Measures {
    total_seconds: f64,
    own_seconds: f64,
    tried: u64,
    wasted: u64,
}

impl Measures {
    /// What includes the goals below does not add up: one clause may run under the other.
    fn add(&mut self, row: &ClauseRow) {
        self.total_seconds = self.total_seconds.max(row.work.total_seconds);
        self.own_seconds += row.work.own_seconds;
        self.tried += row.tried;
        self.wasted = self.wasted.max(row.work.wasted_inferences);
    }

    fn numbers(self) -> [f64; MEASURES.len()] {
        [self.total_seconds, self.own_seconds, self.tried as f64, self.wasted as f64]
    }

    fn texts(self, all_seconds: f64) -> [String; MEASURES.len()] {
        let share = |seconds| percent(seconds, all_seconds);
        [share(self.total_seconds), share(self.own_seconds), count(self.tried), count(self.wasted)]
    }
}

#[derive(Default)]
struct Line {
    /// Of the clauses that cover it, and of those that start on it.
    covering: Measures,
    starting: Measures,
    /// The numbers of the findings that blame it.
    findings: BTreeSet<usize>,
}

pub struct Listing<'r> {
    report: &'r Report<'r>,
    files: BTreeMap<FileId, BTreeMap<u32, Line>>,
}

impl<'r> Listing<'r> {
    pub fn new(report: &'r Report) -> Self {
        let mut listing = Self { report, files: BTreeMap::new() };
        for row in &report.families {
            listing.line(&row.site, row.site.line);
        }
        for row in report.tried_clauses() {
            let Site { span, line, .. } = row.site;
            for number in line..=report.sources.file(span.file).position(span.end).line {
                listing.line(&row.site, number).covering.add(row);
            }
            listing.line(&row.site, line).starting.add(row);
        }
        for (number, finding) in (1..).zip(&report.findings) {
            for site in finding.blamed() {
                listing.line(site, site.line).findings.insert(number);
            }
        }
        listing
    }

    fn line(&mut self, site: &Site, number: u32) -> &mut Line {
        self.files.entry(site.span.file).or_default().entry(number).or_default()
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> {
        self.files.keys().copied()
    }

    pub fn html(&self) -> String {
        let lines = || self.files.values().flat_map(BTreeMap::values);
        let greatest = std::array::from_fn(|measure| {
            lines().map(|line| line.covering.numbers()[measure]).fold(f64::MIN_POSITIVE, f64::max)
        });
        self.files().map(|id| self.file(id, greatest)).collect()
    }

    fn file(&self, id: FileId, greatest: [f64; MEASURES.len()]) -> String {
        let (file, lines) = (self.report.sources.file(id), &self.files[&id]);
        let mut html = format!(
            "<h3>{}</h3>\n<div class=\"scroll\"><table class=\"source\">\n\
             <tr>{}<th></th><th>line</th><th></th></tr>\n",
            markup(&file.name),
            MEASURES.map(|name| format!("<th>{name}</th>")).concat(),
        );
        let (is_short, mut was_shown) = (file.text.lines().count() <= MOST_LINES, true);
        for (number, text) in (1_u32..).zip(file.text.lines()) {
            let near = number.saturating_sub(CONTEXT_LINES)..=number + CONTEXT_LINES;
            let is_shown = is_short || lines.range(near).next().is_some();
            if is_shown {
                let (attributes, cells) = self.notes(lines.get(&number), greatest);
                html += &format!(
                    "<tr id=\"{}\"{attributes}>{cells}<td>{number}</td><td>{}</td></tr>\n",
                    anchor(id, number),
                    markup(text),
                );
            } else if was_shown {
                html += &format!("<tr>{}<td>⋮</td><td></td></tr>\n", self.notes(None, greatest).1);
            }
            was_shown = is_shown;
        }
        html + "</table></div>\n"
    }

    /// The attributes of a line's row, and its cells up to the line's number.
    fn notes(&self, line: Option<&Line>, greatest: [f64; MEASURES.len()]) -> (String, String) {
        let Some(Line { covering, starting, findings }) = line else {
            return (String::new(), "<td></td>".repeat(MEASURES.len() + 1));
        };
        let shades = MEASURES.iter().zip(covering.numbers()).zip(greatest);
        let shades: String = shades
            .map(|((name, it), greatest)| format!("--{name}:{:.2};", it / greatest))
            .collect();
        let class = if findings.is_empty() { "" } else { " class=\"blamed\"" };
        let texts = (starting.tried > 0).then(|| starting.texts(self.report.totals.seconds));
        let cells = texts.unwrap_or_default().map(|text| format!("<td>{text}</td>")).concat();
        let badge = |number| {
            format!(
                "<a class=\"badge\" href=\"#finding-{number}\" title=\"Finding {number}\">{number}</a>"
            )
        };
        let badges: String = findings.iter().map(badge).collect();
        (format!("{class} style=\"{shades}\""), format!("{cells}<td>{badges}</td>"))
    }
}
