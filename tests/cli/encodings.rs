//! Files as editors and systems save them.

use crate::sandbox::{PLUS, Sandbox};

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

/// The ways to save a text that is all Latin-1.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let latin_1 = |text: &str| text.chars().map(|it| u8::try_from(it).unwrap()).collect();
    vec![
        ("UTF-8", text.into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE with a mark", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE with a mark", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE and CRLF", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("UTF-32LE", marked.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()),
        ("Latin-1", latin_1(text)),
        ("CRLF and Ctrl-Z", format!("{windows}\x1a").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("no-break spaces in Latin-1", latin_1(&text.replace(' ', "\u{a0}"))),
        ("a mark on every line", text.replace('\n', "\n\u{feff}").into()),
        ("no final newline", text.trim_end().into()),
        ("a final comment", format!("{text}% end").into()),
        ("a final percent sign", format!("{text}%").into()),
    ]
}

#[test]
fn a_source_gives_the_same_answers_however_it_is_saved() {
    let sandbox = Sandbox::new();
    let text = format!("% Schürmann\n{PLUS}zéro : nat.\n%query 1 * plus (s z) zéro X.\n");
    for (how, bytes) in savings(&text) {
        sandbox.write("a.elf", bytes);
        let run = sandbox.json(&["run", "a.elf"]).exits(0);
        assert_eq!(run.values("X"), ["s zéro"], "{how}");
        assert_eq!(run.fields("query", "line"), [9], "{how}");
    }
}

#[test]
fn an_error_is_at_the_same_character_however_the_source_is_saved() {
    let sandbox = Sandbox::new();
    for (how, bytes) in savings("% é\nété : type.\nçà : été -> étè.\n") {
        sandbox.write("a.elf", bytes);
        let check = sandbox.json(&["check", "a.elf"]).exits(1);
        assert_eq!(check.fields("error", "line"), [3], "{how}");
        assert_eq!(check.fields("error", "column"), [13], "{how}");
        assert!(check.stdout.contains("did you mean `été`?"), "{how}");
    }
}

#[test]
fn a_configuration_names_the_same_files_however_it_is_saved() {
    let sandbox = Sandbox::new();
    sandbox.write("mes thèses/déjà vu/plus one.elf", PLUS);
    sandbox.write("mes thèses/q.quy", "%query 1 * plus z z X.");
    for (how, bytes) in savings("% Schürmann\n déjà vu\\plus one.elf % first\n.\\q.quy \n") {
        sandbox.write("mes thèses/SOURCES.CFG", bytes);
        let run = sandbox.json(&["run", "mes thèses/SOURCES.CFG"]).exits(0);
        assert_eq!(run.values("X"), ["z"], "{how}");
    }
}

#[test]
fn a_pasted_goal_may_have_no_break_spaces() {
    let query = Sandbox::with_plus("").json(&["query", "plus\u{a0}z\u{202f}z X", "a.elf"]);
    assert_eq!(query.exits(0).values("X"), ["z"]);
}

#[test]
fn mixed_encodings_are_named_as_the_cause() {
    let sandbox = Sandbox::new();
    let appended = utf16("two : nat.\n", u16::to_le_bytes);
    sandbox.write("a.elf", [PLUS.as_bytes(), &appended].concat());
    let check = sandbox.run(&["check", "a.elf"]).exits(1);
    assert!(check.stderr.contains("mixes encodings"), "{check:?}");
}

#[test]
fn only_a_line_feed_ends_a_comment() {
    let sandbox = Sandbox::new();
    for gap in ["\u{2028}", "\u{2029}", "\r", "\x0b", "\x0c", "\u{85}"] {
        sandbox.write("a.elf", format!("p : type.\n% pasted{gap}c : p.\n%query 0 * p.\n"));
        let run = sandbox.json(&["run", "a.elf"]).exits(0);
        assert_eq!(run.fields("query", "line"), [3], "{gap:?}");
        let looks_like_a_break = !matches!(gap, "\x0c" | "\u{85}");
        assert_eq!(run.events("warning").len(), usize::from(looks_like_a_break), "{gap:?}");
    }
    sandbox.write("a.elf", "p : type.\n%{ }\u{200b}% c : p. }%\n%query 0 * p.\n");
    sandbox.run(&["check", "a.elf"]).exits(0);
}

#[test]
fn a_name_that_is_declared_with_an_unseen_character_keeps_it() {
    let sandbox = Sandbox::new();
    for name in ["p\u{a0}q", "p\u{2028}q", "p\u{200b}"] {
        let text =
            format!("p : type.  {name} : type.  c : {name}.\n%query 0 * p.  %query 1 * {name}.");
        sandbox.write("a.elf", format!("\u{feff}{text}"));
        sandbox.run(&["check", "a.elf"]).exits(0);
    }
}
