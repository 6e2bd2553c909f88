//! What is written, where, and with which exit code.

use std::fs;

use super::numeral;
use crate::sandbox::Sandbox;

const HOSTILE: &str = "\
<script> : type.
a;b : type.
&& : a;b.
</svg> : <script> <- a;b.
%query 1 * <script>.
";

#[test]
fn the_tables_are_sorted_and_cut() {
    let sandbox = Sandbox::with_plus("%query 1 * plus (s (s z)) z X.");
    let text = sandbox.run(&["profile", "a.elf", "--sort", "calls", "--top", "1"]).exits(0).stdout;
    let row = text.lines().find(|line| line.starts_with("plus_")).unwrap();
    let cells: Vec<_> = row.split_whitespace().collect();
    assert_eq!(cells[..5], ["plus_s", "2", "1", "0", "2"]);
    assert!(text.ends_with("a.elf:6\nand 1 more\n"), "{text}");
}

#[test]
fn recursion_is_folded_in_the_stacks() {
    let goal = format!("plus {} z X", numeral(100));
    let arguments = ["profile", "a.elf", "--goal", &goal, "--folded", "-", "--weight", "tries"];
    assert_eq!(
        Sandbox::with_plus("").run(&arguments).exits(0).stdout,
        "plus (a.elf:4);plus_s (a.elf:6) 100\nplus (a.elf:4);plus_z (a.elf:5) 1\n"
    );
}

#[test]
fn the_stacks_leave_the_root_to_their_reader() {
    let arguments = ["profile", "a.elf", "--goal", "plus (s X) z Y", "--folded", "-"];
    let stacks = Sandbox::with_plus("").run(&arguments).exits(0).stdout;
    let mut roots: Vec<_> = stacks.lines().map(|line| line.split_inclusive(')').next()).collect();
    roots.dedup();
    assert_eq!(roots, [Some("(query)"), Some("plus (a.elf:4)")]);
}

#[test]
fn a_label_that_does_not_fit_its_frame_ends_in_an_ellipsis() {
    let sandbox = Sandbox::with_plus(&format!(
        "main : type.  a_rather_long_name : type.  yes : a_rather_long_name.
         m : main <- plus {} z X <- a_rather_long_name.",
        numeral(17)
    ));
    let arguments =
        ["profile", "a.elf", "--goal", "main", "--flamegraph", "-", "--weight", "tries"];
    // One try in twenty is 60 pixels wide.
    let svg = sandbox.run(&arguments).exits(0).stdout;
    assert!(svg.contains(">a_rath…</text>") && svg.contains(">yes</text>"), "{svg}");
}

#[test]
fn names_stay_text_in_every_format() {
    let sandbox = Sandbox::with_plus(HOSTILE);
    let files = ["--html", "p.html", "--flamegraph", "p.svg", "--folded", "p.txt"];
    let outcome = sandbox.json(&[&["profile", "a.elf", "--weight", "tries"], &files[..]].concat());
    assert_eq!(outcome.exits(0).fields("profile", "families")[0].as_array().unwrap().len(), 2);
    let [html, svg, folded] =
        ["p.html", "p.svg", "p.txt"].map(|name| fs::read_to_string(sandbox.path(name)).unwrap());
    assert!(folded.ends_with(";</svg> (a.elf:10);a%3Bb (a.elf:8);&& (a.elf:9) 1\n"), "{folded}");
    assert!(svg.contains(">&lt;script&gt;</text>") && svg.contains(">&amp;&amp;</text>"));
    assert_eq!(svg.matches("<svg").count(), svg.matches("</svg>").count());
    assert!(html.contains(&svg) && html.contains("&lt;/svg&gt; : &lt;script&gt; &lt;- a;b."));
    assert_eq!(html.matches("<script>").count(), 1);
}

#[test]
fn a_wrong_count_still_gives_the_profile() {
    let outcome = Sandbox::with_plus("%query 2 * plus z z X.").json(&["profile", "a.elf"]).exits(1);
    assert_eq!(outcome.fields("profile", "totals")[0]["inferences"], 1);
    assert_eq!(outcome.fields("error", "line"), [7]);
}

#[test]
fn bad_usage_is_explained() {
    let sandbox = Sandbox::with_plus("");
    assert!(sandbox.run(&["profile", "a.elf"]).exits(2).stderr.contains("--goal"));
    let run = |flags: &[&str]| {
        sandbox.run(&[&["profile", "a.elf", "--goal", "plus z z X"], flags].concat()).exits(2)
    };
    assert!(run(&["--html", "a.elf"]).stderr.contains("also an input"));
    assert!(run(&["--html", "-", "--folded", "-"]).stderr.contains("only one format"));
    assert!(run(&["--html", "missing/p.html"]).stdout.contains("plus_z"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_profile_so_far() {
    use std::io::{BufRead, BufReader, Read};
    use std::process::{Command, Stdio};

    // The warning comes after the first search, and tells that Ctrl-C is being caught.
    let sandbox = Sandbox::with_plus(
        "%query 1 * plus z z X.
         %compile plus.
         loop : type.  l : loop <- loop.
         %query 1 * loop.",
    );
    let mut command = sandbox.command(&["profile", "a.elf", "--json", "--timeout", "60"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    stdout.read_line(&mut text).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    stdout.read_to_string(&mut text).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130), "{text}");
    assert!(text.contains(r#""event":"profile""#), "{text}");
}
