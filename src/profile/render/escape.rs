//! Text that no reader takes for anything else.

use lfvm_compiler::source::visible::is_invisible;

/// For a cell of a table, whose width must count the escapes.
pub fn plain(text: &str) -> String {
    escaped(text, |_| None)
}

/// For the content and the quoted attributes of HTML and XML.
pub fn markup(text: &str) -> String {
    escaped(text, |character| match character {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '"' => Some("&quot;"),
        '\t' => Some("\t"),
        _ => None,
    })
}

/// For a frame of a folded stack. The format has no escapes, so this borrows those of URLs.
/// A line that starts with `#` would be a comment.
pub fn folded(text: &str) -> String {
    let frame = escaped(text, |character| match character {
        ';' => Some("%3B"),
        '%' => Some("%25"),
        _ => None,
    });
    frame.strip_prefix('#').map(|rest| format!("%23{rest}")).unwrap_or(frame)
}

fn escaped(text: &str, replacement: impl Fn(char) -> Option<&'static str>) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match replacement(character) {
            Some(replacement) => out.push_str(replacement),
            // XML forbids the two noncharacters.
            None if is_invisible(character) || matches!(character, '\u{fffe}' | '\u{ffff}') => {
                out.extend(character.escape_unicode());
            }
            None => out.push(character),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_escapes_what_it_must() {
        let name = "<a;b>&\"%\x1b\n";
        assert_eq!(plain(name), r#"<a;b>&"%\u{1b}\u{a}"#);
        assert_eq!(markup(name), r"&lt;a;b&gt;&amp;&quot;%\u{1b}\u{a}");
        assert_eq!(folded("#a#"), "%23a#");
        assert_eq!(folded(name), r#"<a%3Bb>&"%25\u{1b}\u{a}"#);
    }
}
