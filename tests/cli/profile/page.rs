//! The HTML page.

use super::numeral;
use crate::sandbox::Sandbox;

const BRANCHING: &str = include_str!("../../../examples/branching.elf");

fn page(sandbox: &Sandbox, inputs: &[&str], goal: &str) -> String {
    sandbox.run(&[&["profile", "--goal", goal, "--html", "-"], inputs].concat()).exits(0).stdout
}

fn branching() -> String {
    let sandbox = Sandbox::new();
    sandbox.write("b.elf", BRANCHING);
    page(&sandbox, &["b.elf"], "neval (even @ four) V")
}

/// Each piece of `text` that lies between a `start` and the next `end`.
fn between<'t>(text: &'t str, start: &str, end: &str) -> Vec<&'t str> {
    text.split(start).skip(1).map(|rest| rest.split_once(end).unwrap().0).collect()
}

fn findings(page: &str) -> &str {
    between(page, "<h2>Findings</h2>", "<h2>")[0]
}

#[test]
fn a_finding_links_its_names_and_shows_no_backtick_or_path() {
    let page = branching();
    let findings = findings(&page);
    assert!(findings.contains(r##"<a href="#f0-30" title="b.elf:30"><code>n_then</code></a>, "##));
    let shown: String = findings.split('<').filter_map(|it| Some(it.split_once('>')?.1)).collect();
    assert!(!shown.contains('`') && !shown.contains("b.elf"), "{shown}");
}

#[test]
fn a_name_with_backticks_or_tags_stays_one_name() {
    let sandbox = Sandbox::with_plus(
        "`<b>` : nat -> nat -> type.  eq : `<b>` N N.  up : `<b>` N (s M) <- `<b>` N M.",
    );
    let page = page(&sandbox, &["a.elf"], &format!("`<b>` z {}", numeral(12)));
    assert_eq!(between(findings(&page), "<code>", "</code>"), ["`&lt;b&gt;`"]);
    assert!(!page.contains("<b>"));
}

#[test]
fn every_link_leads_somewhere() {
    let page = branching();
    let targets = between(&page, "href=\"#", "\"");
    assert!(targets.contains(&"finding-1") && targets.contains(&"f0-20"));
    for target in targets {
        assert!(page.contains(&format!(" id=\"{target}\"")), "{target}");
    }
}

#[test]
fn a_blamed_clause_is_marked_and_shaded_by_the_work_under_it() {
    let page = branching();
    let row = |line: u32| between(&page, &format!("<tr id=\"f0-{line}\""), "</tr>")[0];
    let shade = |line, measure| between(row(line), measure, ";")[0].parse::<f64>().unwrap();
    let (n_z, n_then) = (24, 30);
    assert!(row(n_then).contains("class=\"blamed\"") && row(n_then).contains("#finding-1"));
    assert!(!row(n_z).contains("blamed"));
    assert!(shade(n_then, "--wasted:") > 0.9 && shade(n_z, "--wasted:") == 0.0);
    assert!(shade(n_then, "--tried:") < 0.2);
    assert!(row(n_then).contains("--total:") && page.contains("id=\"total\" checked"));
}

#[test]
fn a_place_leaves_out_what_all_the_files_share() {
    assert!(branching().contains(r#"title="b.elf:30">line 30</a>"#));
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("lib")).unwrap();
    sandbox.write("lib/p.elf", "p : type.");
    sandbox.write("lib/q.elf", "q : p.");
    let page = page(&sandbox, &["lib/p.elf", "lib/q.elf"], "p");
    assert!(page.contains(r#"title="lib/q.elf:1">q.elf:1</a>"#), "{page}");
}

#[test]
fn a_long_file_shows_where_lines_are_left_out() {
    let sandbox = Sandbox::new();
    sandbox.write("a.elf", format!("p : type.{}q : p.", "\n".repeat(3000)));
    let page = page(&sandbox, &["a.elf"], "p");
    assert_eq!(between(&page, "<tr id=\"f0-", "\""), ["1", "2", "3", "2999", "3000", "3001"]);
    assert_eq!(page.matches('⋮').count(), 1);
}
