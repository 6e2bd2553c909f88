//! The report as one page that needs nothing else.

use super::columns::Row;
use super::escape::markup;
use super::flame::Weight;
use super::links::{Places, link};
use super::listing::Listing;
use super::units::quantity;
use crate::profile::Report;
use crate::profile::message::Part;
use crate::profile::report::ClauseRow;

impl Report<'_> {
    pub fn html(&self, weight: Weight) -> String {
        let total = |(name, value)| format!("<div><dt>{name}</dt><dd>{value}</dd></div>\n");
        let last_file = self.sources.files().last().map_or("", |file| &file.name);
        let listing = Listing::new(self);
        let places = Places::new(self.sources, listing.files());
        format!(
            include_str!("page.html"),
            title = markup(last_file),
            style = include_str!("page.css"),
            totals = self.totals.list().map(total).concat(),
            findings = self.findings_html(),
            weight = weight.meaning(),
            flame_graph = self.flame_graph(weight),
            families = table(self.families.iter(), &places),
            clauses = table(self.tried_clauses(), &places),
            untried = self.untried_html(),
            tables = self.tables_html(&places),
            sources = listing.html(),
            script = include_str!("page.js"),
        )
    }

    pub(super) fn tried_clauses(&self) -> impl Iterator<Item = &ClauseRow<'_>> {
        self.clauses.iter().filter(|row| row.tried > 0)
    }

    fn untried_html(&self) -> String {
        match (self.clauses.len() - self.tried_clauses().count()) as u64 {
            0 => String::new(),
            untried => {
                let untried = quantity(untried, "clause that was", "clauses that were");
                format!("<p class=\"note\">This leaves out {untried} never tried.</p>\n")
            }
        }
    }

    fn findings_html(&self) -> String {
        if self.findings.is_empty() {
            return "<p class=\"note\">Nothing stands out.</p>".into();
        }
        let findings = (1..).zip(&self.findings).map(|(number, finding)| {
            format!(
                "<div class=\"finding\" id=\"finding-{number}\"><span class=\"badge\">{number}</span>\
                 <p>{}</p><p class=\"note\">{}</p></div>\n",
                finding.message.0.iter().map(part_html).collect::<String>(),
                markup(finding.advice),
            )
        });
        findings.collect()
    }

    fn tables_html(&self, places: &Places) -> String {
        if self.tables.is_empty() {
            return String::new();
        }
        let rows = table(self.tables.iter(), places);
        format!("<h2>Tables</h2>\n<div class=\"scroll capped\">{rows}</div>\n")
    }
}

fn part_html(part: &Part) -> String {
    match part {
        Part::Words(words) => markup(words),
        Part::Code(code, site) => link(site, &format!("<code>{}</code>", markup(code))),
        Part::Place(_) => String::new(),
    }
}

fn table<'r, R: Row + 'r>(rows: impl Iterator<Item = &'r R>, places: &Places) -> String {
    let heading = |name, meaning| format!("<th title=\"{meaning}\"><button>{name}</button></th>");
    let mut html = format!("<table class=\"sortable\">\n<thead><tr>{}", heading(R::TITLE, "Name"));
    html.extend(R::COLUMNS.iter().map(|&(name, meaning, _)| heading(name, meaning)));
    html += &heading("where", "Where it is declared");
    html += "</tr></thead>\n<tbody>\n";
    for row in rows {
        let site = row.site();
        html += &format!("<tr><td>{}</td>", link(site, &markup(&site.label())));
        for value in row.values() {
            html += &format!("<td data-value=\"{}\">{}</td>", value.number(), value.text());
        }
        html += &format!("<td>{}</td></tr>\n", link(site, &markup(&places.short(site))));
    }
    html + "</tbody></table>"
}
