//! The report as one page that needs nothing else.

use std::collections::BTreeMap;

use lfvm_compiler::source::{FileId, SourceFile};

use super::columns::Row;
use super::escape::markup;
use super::flame::Weight;
use super::units::{count, percent};
use crate::profile::Report;
use crate::profile::report::{ClauseRow, Site};

/// A longer file is shown only around the declarations that the search used.
const MOST_LINES: usize = 2000;
const CONTEXT_LINES: u32 = 2;

impl Report<'_> {
    pub fn html(&self, weight: Weight) -> String {
        let total = |(name, value)| format!("<div><dt>{name}</dt><dd>{value}</dd></div>\n");
        let last_file = self.sources.files().last().map_or("", |file| &file.name);
        format!(
            include_str!("page.html"),
            title = markup(last_file),
            style = include_str!("page.css"),
            totals = self.totals.list().map(total).concat(),
            findings = self.findings_html(),
            flame_graph = self.flame_graph(weight),
            families = table(self.families.iter()),
            clauses = table(self.tried_clauses()),
            untried = count((self.clauses.len() - self.tried_clauses().count()) as u64),
            tables = self.tables_html(),
            sources = self.sources_html(),
            script = include_str!("page.js"),
        )
    }

    fn tried_clauses(&self) -> impl Iterator<Item = &ClauseRow<'_>> {
        self.clauses.iter().filter(|row| row.tried > 0)
    }

    fn findings_html(&self) -> String {
        if self.findings.is_empty() {
            return "<p class=\"note\">Nothing stands out.</p>".into();
        }
        let findings = self.findings.iter().map(|finding| {
            let (place, message) = (link(&finding.family), markup(&finding.message));
            let advice = markup(finding.advice);
            format!("<p class=\"finding\">{place} {message}<br><span>{advice}</span></p>\n")
        });
        findings.collect()
    }

    fn tables_html(&self) -> String {
        if self.tables.is_empty() {
            return String::new();
        }
        let rows = table(self.tables.iter());
        format!("<h2>Tables</h2>\n<div class=\"scroll capped\">{rows}</div>\n")
    }

    fn sources_html(&self) -> String {
        let mut files = BTreeMap::<FileId, BTreeMap<u32, Line>>::new();
        for row in &self.families {
            files.entry(row.site.span.file).or_default().entry(row.site.line).or_default();
        }
        for row in self.tried_clauses() {
            let span = row.site.span;
            let lines = files.entry(span.file).or_default();
            for number in row.site.line..=self.sources.file(span.file).position(span.end).line {
                lines.entry(number).or_default().heat += row.work.own_seconds;
            }
            let first = lines.entry(row.site.line).or_default();
            first.seconds += row.work.own_seconds;
            first.tried += row.tried;
            first.wasted = first.wasted.max(row.work.wasted_inferences);
        }
        let lines = files.values().flat_map(BTreeMap::values);
        let hottest = lines.map(|line| line.heat).fold(f64::MIN_POSITIVE, f64::max);
        let listing = |(&id, lines)| self.listing(id, self.sources.file(id), lines, hottest);
        files.iter().map(listing).collect()
    }

    fn listing(
        &self,
        id: FileId,
        file: &SourceFile,
        lines: &BTreeMap<u32, Line>,
        hottest: f64,
    ) -> String {
        let mut html = format!(
            "<h3>{}</h3>\n<div class=\"scroll\"><table class=\"source\">\n\
             <tr><th>own</th><th>tried</th><th>wasted</th><th>line</th><th></th></tr>\n",
            markup(&file.name)
        );
        let is_short = file.text.lines().count() <= MOST_LINES;
        for (number, text) in (1_u32..).zip(file.text.lines()) {
            let near = number.saturating_sub(CONTEXT_LINES)..=number + CONTEXT_LINES;
            if !is_short && lines.range(near).next().is_none() {
                continue;
            }
            let line = lines.get(&number).copied().unwrap_or_default();
            let [own, tried, wasted] = match line.tried {
                0 => Default::default(),
                _ => [
                    percent(line.seconds, self.totals.seconds),
                    count(line.tried),
                    count(line.wasted),
                ],
            };
            html += &format!(
                "<tr id=\"{}\" style=\"--heat:{:.2}\"><td>{own}</td><td>{tried}</td>\
                 <td>{wasted}</td><td>{number}</td><td>{}</td></tr>\n",
                anchor(id, number),
                line.heat / hottest,
                markup(text),
            );
        }
        html + "</table></div>\n"
    }
}

/// The cost of a line of source.
#[derive(Clone, Copy, Default)]
struct Line {
    /// The own time of the clauses that cover it.
    heat: f64,
    /// These are about the clauses that start on it.
    seconds: f64,
    tried: u64,
    wasted: u64,
}

fn anchor(file: FileId, line: u32) -> String {
    format!("f{}-{line}", file.0)
}

fn link(site: &Site) -> String {
    format!("<a href=\"#{}\">{}</a>", anchor(site.span.file, site.line), markup(&site.place()))
}

fn table<'r, R: Row + 'r>(rows: impl Iterator<Item = &'r R>) -> String {
    let heading = |name, meaning| format!("<th title=\"{meaning}\"><button>{name}</button></th>");
    let mut html = format!("<table class=\"sortable\">\n<thead><tr>{}", heading(R::TITLE, "Name"));
    html.extend(R::COLUMNS.iter().map(|&(name, meaning, _)| heading(name, meaning)));
    html += &heading("where", "Where it is declared");
    html += "</tr></thead>\n<tbody>\n";
    for row in rows {
        html += &format!("<tr><td>{}</td>", markup(&row.site().label()));
        for value in row.values() {
            html += &format!("<td data-value=\"{}\">{}</td>", value.number(), value.text());
        }
        html += &format!("<td>{}</td></tr>\n", link(row.site()));
    }
    html + "</tbody></table>"
}
