//! The values of a domain that inputs are made of.

use lfvm_bytecode_format::domain::{Sort, Value};

use crate::hash::Set;
use crate::lf::{Head, Node, Store, Term};

const MOST_VALUES: usize = 48;

/// A few plain values, then those in the classifiers, with the integers next to them.
pub(super) fn pool(store: &Store<'_>, sort: Sort, classifiers: &[Term]) -> Vec<Value> {
    let plain: &[&str] = match sort {
        Sort::Integer => &["0", "1", "~1", "2", "~2", "3", "7", "100"],
        Sort::Rational => &["0", "1", "~1", "2", "1/2", "~1/2", "3/2", "100"],
        Sort::Word => &["0", "1", "2", "3", "2147483648", "4294967295"],
        Sort::String => &["\"\"", "\"a\"", "\"b\"", "\"ab\""],
        Sort::Boolean => &["true", "false"],
    };
    let mut spellings = Vec::from_iter(plain.iter().map(|&it| it.to_owned()));
    for written in written(store, sort, classifiers) {
        let number = written.replace('~', "-").parse::<i128>().into_iter();
        let neighbours = number.flat_map(|it| [it.saturating_add(1), it.saturating_sub(1)]);
        spellings.push(written);
        spellings.extend(neighbours.map(|it| it.to_string().replace('-', "~")));
    }
    let mut seen = Set::default();
    let distinct = spellings.iter().filter(|&it| seen.insert(it));
    distinct.filter_map(|it| sort.parse(it)?.ok()).take(MOST_VALUES).collect()
}

/// The spellings of the literals of a sort, those in definitions included.
fn written(store: &Store<'_>, sort: Sort, classifiers: &[Term]) -> Vec<String> {
    let (mut pending, mut seen, mut found) = (classifiers.to_vec(), Set::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match store.node(term) {
            _ if !seen.insert(term) => {}
            Node::Type => {}
            Node::Pi(binder, body) | Node::Lam(binder, body) => {
                pending.extend([binder.domain, body])
            }
            Node::App(Head::Literal(piece), _) => {
                let value = store.value(term).filter(|_| piece.sort == sort);
                found.extend(value.map(|it| it.to_string()));
            }
            Node::App(_, spine) => {
                let defined = store.defined_head(term).map(|id| store.signature.constant(id));
                pending.extend(defined.and_then(|it| it.definition).map(|it| it.value));
                pending.extend(store.spine(spine));
            }
        }
    }
    found
}
