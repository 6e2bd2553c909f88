//! Answers from lfvm and from Elpi, compared up to layout, η and the names of variables.

use std::collections::HashMap;

use serde_json::Value;

/// How the exported constants are written in LF.
pub struct Notation {
    /// The LF name and the number of implicit arguments, from the comment on a declaration.
    originals: HashMap<String, (String, usize)>,
    /// The operators that follow their first argument.
    operators: Vec<String>,
}

#[derive(Clone, PartialEq)]
enum Tree {
    Name(String),
    /// A de Bruijn level.
    Bound(usize),
    Lambda(usize, Vec<Tree>),
    Group(Vec<Tree>),
}

impl Notation {
    pub fn new(source: &str, program: &str) -> Self {
        let mut originals = HashMap::new();
        for line in program.lines().filter(|line| line.starts_with("type ")) {
            let Some((declaration, comment)) = line.split_once("  % ") else { continue };
            let words: Vec<_> = comment.split([' ', '(']).collect();
            let implicit = words.get(2).map_or(0, |count| count.parse().unwrap());
            let name = declaration.split(' ').nth(1).unwrap();
            originals.insert(name.to_owned(), (words[0].to_owned(), implicit));
        }
        let words: Vec<_> = source.split_whitespace().collect();
        let operators = words.windows(4).filter_map(|it| match it {
            ["%infix", _, _, name] | ["%postfix", _, name, _] => Some(name.replace('.', "")),
            _ => None,
        });
        Self { originals, operators: operators.collect() }
    }

    /// Whether `printed`, a `  NAME = term` for each variable, is lfvm's `solution` event.
    pub fn is_same_answer(&self, solution: &Value, printed: &str, has_proofs: bool) -> bool {
        // Elpi announces each equation that it postpones on the way to the next answer.
        let printed = printed.split("HO unification delayed").next().unwrap();
        let words: Vec<_> = printed.split_whitespace().collect();
        let labels: Vec<_> = (1..words.len()).filter(|&it| words[it] == "=").collect();
        let ends = labels.iter().skip(1).map(|it| it - 1).chain([words.len()]);
        let bindings = solution["bindings"].as_object().unwrap();
        let proof = solution.get("proof").filter(|_| has_proofs);
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for (&label, end) in labels.iter().zip(ends) {
            let Some(value) = bindings.get(words[label - 1]).or(proof) else { return false };
            ours.extend(parse(&with_elpi_literals(value.as_str().unwrap()), None));
            theirs.extend(parse(&words[label + 1..end].join(" "), Some(self)));
        }
        labels.len() == bindings.len() + proof.iter().count() && flat(&ours) == flat(&theirs)
    }

    /// Turns an application in λProlog into LF's order of words.
    fn restore(&self, items: &mut Vec<Tree>) {
        let Tree::Name(head) = &items[0] else { return };
        let (name, implicit) = self.originals.get(head).cloned().unwrap_or((head.clone(), 0));
        items.splice(..items.len().min(implicit + 1), [Tree::Name(name.clone())]);
        if self.operators.contains(&name) && items.len() > 1 {
            items.swap(0, 1);
        }
    }
}

/// Elpi prints a string without its quotes, and a negative number with `-`.
fn with_elpi_literals(text: &str) -> String {
    let respell = |text: String, digit| text.replace(&format!("~{digit}"), &format!("-{digit}"));
    (1..=9).fold(text.replace('"', ""), respell)
}

/// Reads λProlog if there is a notation, and LF if not.
fn parse(text: &str, notation: Option<&Notation>) -> Vec<Tree> {
    let spaced = "()[]:".chars().fold(text.to_owned(), |it, c| it.replace(c, &format!(" {c} ")));
    let mut words: Vec<_> = spaced.split_whitespace().rev().collect();
    sequence(&mut words, &[], notation)
}

fn sequence(words: &mut Vec<&str>, scope: &[&str], notation: Option<&Notation>) -> Vec<Tree> {
    let mut items = Vec::new();
    while let Some(word) = words.pop_if(|word| *word != ")") {
        let binder = match word {
            "[" => Some(lf_binder(words)),
            _ => words.pop_if(|next| notation.is_some() && *next == "\\").map(|_| word),
        };
        items.push(if let Some(name) = binder {
            lambda(scope.len(), sequence(words, &[scope, &[name]].concat(), notation))
        } else if word == "(" {
            let inner = sequence(words, scope, notation);
            words.pop();
            group(inner)
        } else if let Some(level) = scope.iter().rposition(|&name| name == word) {
            Tree::Bound(level)
        } else {
            let mut name = vec![Tree::Name(word.trim_matches('%').to_owned())];
            notation.filter(|_| !items.is_empty()).inspect(|it| it.restore(&mut name));
            group(name)
        });
    }
    notation.inspect(|it| it.restore(&mut items));
    items
}

/// Reads `x : A ]`.
fn lf_binder<'w>(words: &mut Vec<&'w str>) -> &'w str {
    let (name, mut depth) = (words.pop().unwrap(), 1);
    while depth > 0 {
        let word = words.pop().unwrap();
        depth += i32::from(word == "[") - i32::from(word == "]");
    }
    name
}

fn group(mut items: Vec<Tree>) -> Tree {
    if items.len() == 1 { items.remove(0) } else { Tree::Group(items) }
}

fn lambda(level: usize, body: Vec<Tree>) -> Tree {
    let body = match group(body) {
        Tree::Group(items) => items,
        other => vec![other],
    };
    match body.split_last() {
        Some((&Tree::Bound(last), rest @ [_, ..]))
            if last == level && !rest.iter().any(|it| mentions(it, level)) =>
        {
            group(rest.to_vec())
        }
        _ => Tree::Lambda(level, body),
    }
}

fn mentions(tree: &Tree, level: usize) -> bool {
    match tree {
        Tree::Name(_) => false,
        Tree::Bound(other) => *other == level,
        Tree::Lambda(_, items) | Tree::Group(items) => items.iter().any(|it| mentions(it, level)),
    }
}

/// The words with no parentheses, and with variables numbered as they appear.
fn flat(trees: &[Tree]) -> Vec<String> {
    let (mut words, mut free, mut binders) = (Vec::new(), HashMap::new(), HashMap::new());
    let mut pending: Vec<_> = trees.iter().rev().collect();
    while let Some(tree) = pending.pop() {
        match tree {
            Tree::Name(name) if name.starts_with(|it: char| it.is_uppercase() || it == '_') => {
                let next = free.len();
                words.push(format!("?{}", free.entry(name).or_insert(next)));
            }
            Tree::Name(name) => words.push(name.clone()),
            Tree::Bound(level) => words.push(format!("#{}", binders[level])),
            Tree::Lambda(level, body) => {
                binders.insert(level, words.len());
                words.push("λ".to_owned());
                pending.extend(body.iter().rev());
            }
            Tree::Group(items) => pending.extend(items.iter().rev()),
        }
    }
    words
}
