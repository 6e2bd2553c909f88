//! One spelling for answers that differ only in η, in the names of variables, and in the order of
//! a new logic variable's arguments.

use std::collections::BTreeMap;

use crate::term::{Case, Head, Term, Type};

/// The spelling of the values that lfvm printed.
pub fn of_printed<'t>(values: impl Iterator<Item = &'t str>) -> String {
    let mut reader = Reader::default();
    let terms: Vec<_> = values.map(|text| reader.read(text)).collect();
    spell(&terms)
}

/// The spelling of the values that the reference solver found, with their types.
pub fn of_solved<'t>(case: &Case, values: impl Iterator<Item = (&'t Term, &'t Type)>) -> String {
    let shown = values.map(|(value, classifier)| {
        // No name is free in an answer, so any will do for η-expansion.
        let names: Vec<_> = (0..classifier.domains.len()).collect();
        let value = value.clone().apply(names.iter().copied().map(Term::name)).abstracted(&names);
        value.map(0, &|head, mut arguments, _| {
            if let Head::Constant(name) = head {
                arguments.drain(..case.implicit_count(name));
            }
            Term::Apply(head, arguments)
        })
    });
    spell(&shown.collect::<Vec<_>>())
}

const CONSTANTS: &str = "a b f g l m k o arr any inj pack ap lm";

#[derive(Default)]
struct Reader {
    /// The last is next.
    tokens: Vec<String>,
    bound: Vec<String>,
    unknowns: Vec<String>,
}

impl Reader {
    fn read(&mut self, text: &str) -> Term {
        let mut spaced = text.to_owned();
        for mark in ["(", ")", "[", "]", ":"] {
            spaced = spaced.replace(mark, &format!(" {mark} "));
        }
        self.tokens = spaced.split_whitespace().rev().map(str::to_owned).collect();
        self.application()
    }

    fn application(&mut self) -> Term {
        let mut term = self.operand();
        while self.tokens.last().is_some_and(|token| token != ")") {
            term = term.apply([self.operand()]);
        }
        term
    }

    fn operand(&mut self) -> Term {
        let token = self.tokens.pop().unwrap();
        if token == "(" {
            let term = self.application();
            self.tokens.pop();
            return term;
        }
        if token == "[" {
            self.bound.extend(self.tokens.pop());
            let mut open = 1;
            while open > 0 {
                let token = self.tokens.pop().unwrap();
                open += i32::from(token == "[") - i32::from(token == "]");
            }
            let body = self.application();
            self.bound.pop();
            return Term::Lambda(body.into());
        }
        let head = if let Some(index) = self.bound.iter().rev().position(|it| *it == token) {
            Head::Bound(index)
        } else if let Some(name) = CONSTANTS.split(' ').find(|it| *it == token) {
            Head::Constant(name)
        } else {
            assert!(token.starts_with(char::is_uppercase), "`{token}` is not in scope");
            Head::Unknown(number(&mut self.unknowns, token))
        };
        Term::Apply(head, Vec::new())
    }
}

/// The place of `item` in the list, which it joins if it is new.
fn number<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|it| *it == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// For each logic variable and each of its positions, a sorted list of the arguments there.
type Columns = BTreeMap<(usize, usize), Vec<(String, String)>>;

fn spell(terms: &[Term]) -> String {
    let terms: Vec<_> = terms.iter().map(Term::contracted).collect();
    let mut columns = Columns::new();
    for (index, term) in terms.iter().enumerate() {
        outline(term, &index.to_string(), &mut columns);
    }
    columns.values_mut().for_each(|column| column.sort());
    let mut seen = Vec::new();
    terms.iter().map(|term| write(term, 0, &columns, &mut seen) + "; ").collect()
}

/// A spelling that tells neither logic variables nor their positions apart. Notes it, and the
/// `path` that leads to it, for each argument of a logic variable.
fn outline(term: &Term, path: &str, columns: &mut Columns) -> String {
    match term {
        Term::Lambda(body) => format!("[]{}", outline(body, path, columns)),
        Term::Apply(Head::Unknown(unknown), arguments) => {
            let mut parts = Vec::new();
            for (position, argument) in arguments.iter().enumerate() {
                let part = outline(argument, &format!("{path}?"), columns);
                columns.entry((*unknown, position)).or_default().push((path.into(), part.clone()));
                parts.push(part);
            }
            parts.sort();
            format!("(? {})", parts.join(" "))
        }
        Term::Apply(head, arguments) => {
            let part = |(position, it)| outline(it, &format!("{path}.{position}"), columns);
            format!("({head:?}{})", arguments.iter().enumerate().map(part).collect::<String>())
        }
    }
}

fn write(term: &Term, depth: usize, columns: &Columns, seen: &mut Vec<usize>) -> String {
    let (head, arguments) = match term {
        Term::Lambda(body) => {
            return format!("([x{depth}] {})", write(body, depth + 1, columns, seen));
        }
        Term::Apply(head, arguments) => (*head, arguments),
    };
    let mut positions: Vec<_> = (0..arguments.len()).collect();
    let mut text = match head {
        Head::Constant(name) => name.to_owned(),
        Head::Bound(index) => format!("x{}", depth - 1 - index),
        Head::Name(_) => unreachable!("a parameter escaped into an answer"),
        Head::Unknown(unknown) => {
            positions.sort_by_key(|&position| &columns[&(unknown, position)]);
            format!("X{}", number(seen, unknown))
        }
    };
    for position in positions {
        text = text + " " + &write(&arguments[position], depth, columns, seen);
    }
    if arguments.is_empty() { text } else { format!("({text})") }
}

#[test]
fn only_inessential_differences_are_ignored() {
    let spelling = |text| of_printed([text].into_iter());
    assert_eq!(
        spelling("[x:i] [y:i] g (F x y) (F y x)"),
        spelling("[u:i] [v:i] g (G v u) (G u v)")
    );
    assert_ne!(
        spelling("[x:i] [y:i] g (F x y) (F y x)"),
        spelling("[x:i] [y:i] g (F x y) (F x y)")
    );
    assert_eq!(spelling("l ([x:i] f x)"), spelling("l f"));
    assert_ne!(spelling("g X Y"), spelling("g X X"));
}
