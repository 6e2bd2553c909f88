//! Printed declarations in the macros of Twelf's `twelf.sty`.

use lfvm_compiler::source::visible;

/// The same lines, with each word marked as a constant or a variable.
pub fn markup(text: &str, is_constant: impl Fn(&str) -> bool) -> String {
    let is_delimiter = |it: char| it.is_ascii_whitespace() || ":.()[]{}".contains(it);
    let mut tex = String::new();
    for piece in text.split_inclusive(is_delimiter) {
        let word = piece.strip_suffix(is_delimiter).unwrap_or(piece);
        match word {
            "" | "=" | "_" => escape(word, &mut tex),
            "->" => tex.push_str(r"$\rightarrow$"),
            "<-" => tex.push_str(r"$\leftarrow$"),
            "type" => tex.push_str(r"{\Type}"),
            _ => {
                tex.push_str(if is_constant(word) { r"\Const{" } else { r"\BVar{" });
                escape(&visible::line(word), &mut tex);
                tex.push('}');
            }
        }
        escape(&piece[word.len()..], &mut tex);
    }
    tex
}

/// Appends text so that TeX takes none of it for a command.
fn escape(text: &str, tex: &mut String) {
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => tex.extend(['\\', character]),
            '\\' => tex.push_str(r"\textbackslash{}"),
            '^' => tex.push_str(r"\textasciicircum{}"),
            '~' => tex.push_str(r"\textasciitilde{}"),
            '<' => tex.push_str(r"\textless{}"),
            '>' => tex.push_str(r"\textgreater{}"),
            '|' => tex.push_str(r"\textbar{}"),
            _ => tex.push(character),
        }
    }
}
