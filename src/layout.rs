//! Breaking printed terms into indented lines.
//!
//! White space means nothing in a term, so this needs only its brackets, strings and comments.

use unicode_width::UnicodeWidthStr;

/// What stands between two places where a line may break.
struct Word<'t> {
    /// With the spaces before it.
    text: &'t str,
    /// How many brackets are open at its start.
    depth: usize,
    /// The columns from its start to the end of the brackets that it opens.
    reach: usize,
}

/// Breaks each line that is wider than `width`. A part in brackets starts a new line unless it fits
/// whole on this one, and each bracket that is open adds `indent`, up to half the width.
pub(crate) fn fill(text: &str, width: usize, indent: usize) -> String {
    let mut out = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let content = line.trim_end_matches('\n');
        if content.width() <= width {
            out += line;
            continue;
        }
        let (margin, mut column) = (content.len() - content.trim_start_matches(' ').len(), 0);
        for Word { text, depth, reach } in words(content) {
            let bare = text.trim_start_matches(' ');
            let inset = margin.saturating_add(indent.saturating_mul(depth + 1)).min(width / 2);
            if column > inset && column + (text.len() - bare.len()) + reach > width {
                out.extend(["\n", &" ".repeat(inset), bare]);
                column = inset + bare.width();
            } else {
                out += text;
                column += text.width();
            }
        }
        out += &line[content.len()..];
    }
    out
}

fn words(line: &str) -> Vec<Word<'_>> {
    let (mut words, mut rest, mut depth, mut column) = (Vec::<Word>::new(), line, 0_usize, 0);
    // The words whose reach is not known yet, each with the column that it starts at.
    let mut open = Vec::new();
    while !rest.is_empty() {
        let gap = rest.len() - rest.trim_start_matches(' ').len();
        let (length, next_depth) = scan(&rest[gap..], depth);
        let text;
        (text, rest) = rest.split_at(gap + length);
        open.push((words.len(), column + gap));
        words.push(Word { text, depth, reach: 0 });
        (depth, column) = (next_depth, column + text.width());
        let is_closed =
            |it: &(usize, usize), words: &[Word]| rest.is_empty() || words[it.0].depth >= depth;
        while let Some((index, start)) = open.pop_if(|it| is_closed(it, &words)) {
            words[index].reach = column - start;
        }
    }
    words
}

/// The length of the word that `text` starts with, and the depth after it. A comment is one word.
fn scan(text: &str, mut depth: usize) -> (usize, usize) {
    if text.starts_with("% ") {
        return (text.len(), depth);
    }
    let mut is_in_string = false;
    for (offset, character) in text.char_indices() {
        match character {
            '"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            ' ' => return (offset, depth),
            _ => {}
        }
    }
    (text.len(), depth)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_stays_whole_if_it_can() {
        let text = "  X = app (lam ([x:exp] app x x)) (s (s z))\nshort\n";
        assert_eq!(fill(text, 80, 2), text);
        assert_eq!(fill(text, 36, 2), "  X = app (lam ([x:exp] app x x))\n    (s (s z))\nshort\n");
        assert_eq!(
            fill(text, 24, 2),
            "  X = app\n    (lam\n      ([x:exp] app x x))\n    (s (s z))\nshort\n"
        );
    }

    #[test]
    fn strings_and_comments_are_never_broken() {
        assert_eq!(
            fill("say \"a ( b c\" z.  % with a b", 8, 1),
            "say\n \"a ( b c\"\n z.\n % with a b"
        );
    }

    #[test]
    fn a_deep_term_keeps_its_words_and_its_width() {
        let text = "(s ".repeat(5000) + "z" + &")".repeat(3);
        let filled = fill(&text, 40, 3);
        assert!(filled.split_whitespace().eq(text.split_whitespace()));
        assert!(filled.lines().all(|line| line.len() <= 40) && filled.len() < 10 * text.len());
    }
}
