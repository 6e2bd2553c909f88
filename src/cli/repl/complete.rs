//! What Tab offers: commands, the program's names, and files after `:load`.

use std::collections::BTreeSet;
use std::ops::Bound;

use lfvm_compiler::source::visible::is_invisible;
use lfvm_compiler::syntax::final_word;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, Highlighter, Hinter, Validator};

use super::entry::{COMMANDS, Command, Operand, split_command};

#[derive(Default, Helper, Highlighter, Hinter, Validator)]
pub struct Completion {
    pub names: BTreeSet<String>,
}

impl Completion {
    /// Where the word that ends `typed` starts, and what it could become.
    fn candidates(&self, typed: &str) -> rustyline::Result<(usize, Vec<Pair>)> {
        let is_load = |name| Command::find(name).is_some_and(|it| it.operand == Operand::File);
        let pair = |name: &str| Pair { display: name.into(), replacement: format!("{name} ") };
        let (word, pairs) = match split_command(typed) {
            Some((word, "")) => {
                let names = COMMANDS.iter().map(|command| command.name);
                (word, names.filter(|name| name.starts_with(word)).map(pair).collect())
            }
            Some((name, _)) if is_load(name) => {
                return FilenameCompleter::new().complete_path(typed, typed.len());
            }
            _ => {
                let word = final_word(typed);
                let later = self.names.range::<str, _>((Bound::Included(word), Bound::Unbounded));
                let names = later.take_while(|name| name.starts_with(word));
                (word, names.map(|name| pair(name)).collect())
            }
        };
        Ok((typed.len() - word.len(), pairs))
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (start, mut pairs) = self.candidates(&line[..cursor])?;
        // The editor would show these as they are.
        pairs.retain(|pair| !pair.replacement.contains(is_invisible));
        Ok((start, pairs))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offered(typed: &str) -> (usize, Vec<String>) {
        let names = ["plus", "plus/z", "s", "λ-x"].map(String::from).into();
        let (start, pairs) = Completion { names }.candidates(typed).unwrap();
        (start, pairs.into_iter().map(|pair| pair.display).collect())
    }

    #[test]
    fn a_name_starts_where_the_lexer_would_start_it() {
        assert_eq!(offered("D:(pl"), (3, vec!["plus".into(), "plus/z".into()]));
        assert_eq!(offered(":type plus/"), (6, vec!["plus/z".into()]));
        assert_eq!(offered("λ λ-"), (3, vec!["λ-x".into()]));
    }

    #[test]
    fn commands_follow_a_colon_and_files_follow_load() {
        assert_eq!(offered(" :t"), (2, vec!["type".into(), "trace".into()]));
        assert_eq!(offered(":l Cargo.to"), (3, vec!["Cargo.toml".into()]));
    }
}
