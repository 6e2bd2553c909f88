use super::*;
use crate::{Node, Nodes};

fn parsed(sort: Sort, text: &str) -> Value {
    sort.parse(text).unwrap().unwrap()
}

#[test]
fn literals_are_spelled_in_lowest_terms() {
    for (text, spelling) in [("6/4", "3/2"), ("~4/2", "~2"), ("~0", "0"), ("007", "7")] {
        assert_eq!(parsed(Sort::Rational, text).to_string(), spelling);
    }
    for text in ["", "~", "1/", "/2", "1/~2", "-1", "+1", "1_000", "0x10", "1/2/3"] {
        assert_eq!(Sort::Rational.parse(text), None, "{text}");
    }
    assert_eq!(Sort::Integer.parse("1/2"), None);
    assert_eq!(Sort::Rational.parse("1/0"), Some(Err(BadLiteral::ZeroDenominator)));
    assert_eq!(Sort::Word.parse("4294967296"), Some(Err(BadLiteral::WordOutOfRange)));
}

#[test]
fn every_value_comes_back_from_its_cells() {
    let long = format!("\"{}é\"", "x".repeat(40_000));
    let numbers = ["0", "~1", "33554431", "33554432", "~33554432", "~33554433", "255/256", "~1/3"];
    let values = (numbers.map(|it| parsed(Sort::Rational, it)).into_iter())
        .chain(["\"\"", "\"\0\"", &long].map(|it| parsed(Sort::String, it)))
        .chain([true, false].map(Value::Boolean));
    for value in values {
        let mut nodes = Nodes::default();
        let cell = value.encode(|key, it| nodes.add(Node::Plain { key, children: it.to_vec() }));
        assert_eq!(cell.key(), value.key());
        assert_eq!(Value::decode(cell, |node| nodes.children(node).iter().copied()), value);
    }
}

#[test]
fn a_completed_relation_holds_and_no_other_word_makes_it_hold() {
    let words = [0, 1, 2, 3, 6, 7, 65536, u32::MAX - 1, u32::MAX];
    for relation in Operator::of(Sort::Word) {
        let holds = |all: [u32; 3]| {
            relation.evaluate(&all.map(|it| Value::Number(it.into()))) == Value::Boolean(true)
        };
        for (a, b, unknown) in words.iter().flat_map(|&a| {
            words.iter().flat_map(move |&b| (0..3).map(move |unknown| (a, b, unknown)))
        }) {
            let with = |word| [[word, a, b], [a, word, b], [a, b, word]][unknown];
            let mut known = with(0).map(Some);
            known[unknown] = None;
            match complete(relation.function, known) {
                Completion::Needs(position, word) => {
                    assert!(position == unknown && holds(with(word)))
                }
                Completion::Fails => assert!(!words.iter().any(|&word| holds(with(word)))),
                Completion::Waits => {
                    assert!(relation.function == Function::Quotient && unknown < 2)
                }
            }
        }
    }
}
