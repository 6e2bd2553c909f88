//! Elf's unifiers, on second-order matching problems, whose solutions can be counted.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::ControlFlow;

use fastrand::Rng;
use lfvm::{LoadOptions, Program};

use crate::configurations::configurations;
use crate::seeds::seeds;

const SIGNATURE: &str = "%use elf.
    i : type.  a : i.  g : i -> i.  f : i -> i -> i.  lam : (i -> i) -> i.  twice = [x] f x x.
    eq : i -> i -> i -> i -> type.  refl : eq X X Y Y.";

/// `p` is a parameter that the unknown cannot mention, and `y` the variable of the nearest `lam`.
#[derive(Clone, PartialEq)]
struct Term(&'static str, Vec<Term>);

impl Term {
    fn leaf(name: &'static str) -> Self {
        Self(name, Vec::new())
    }

    fn random(rng: &mut Rng, depth: u32, leaves: &[Self]) -> Self {
        let (head, arity) = rng.choice([("g", 1), ("f", 2), ("lam", 1), ("", 0)]).unwrap();
        if depth == 0 || arity == 0 {
            return rng.choice(leaves).unwrap().clone();
        }
        let mut leaves = leaves.to_vec();
        leaves.extend((head == "lam").then(|| Self::leaf("y")));
        Self(head, (0..arity).map(|_| Self::random(rng, depth - 1, &leaves)).collect())
    }

    fn applied(&self, arguments: &[Self; 2]) -> Self {
        match self.0 {
            "first" => arguments[0].clone(),
            "second" => arguments[1].clone(),
            head => Self(head, self.1.iter().map(|it| it.applied(arguments)).collect()),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0, &self.1[..]) {
            ("f", [left, right]) if left == right => write!(f, "(twice {left})"),
            ("lam", [body]) => write!(f, "(lam [y] {body})"),
            (head, arguments) => {
                write!(f, "({head}")?;
                arguments.iter().try_for_each(|it| write!(f, " {it}"))?;
                f.write_str(")")
            }
        }
    }
}

/// How many functions give each of two terms at its arguments.
fn count(terms: [&Term; 2], arguments: &[[Term; 2]; 2]) -> usize {
    let projects = |&place: &usize| (0..2).all(|it| arguments[it][place] == *terms[it]);
    let imitates = terms[0].0 == terms[1].0 && terms[0].0 != "p";
    let below = terms[0].1.iter().zip(&terms[1].1).map(|it| count(it.into(), arguments));
    (0..2).filter(projects).count() + if imitates { below.product() } else { 0 }
}

#[test]
fn each_matcher_is_found_once() {
    let mut program = Program::default();
    let options = LoadOptions::default();
    program.extend("a.elf", SIGNATURE, &options, |_| ControlFlow::Continue(())).unwrap();
    for seed in seeds(0..300) {
        let rng = &mut Rng::with_seed(seed);
        let mut argument = || Term::random(rng, 1, &["a", "a", "p"].map(Term::leaf));
        let one = [argument(), argument()];
        let other = if seed % 2 == 0 { one.clone() } else { [argument(), argument()] };
        let body = Term::random(rng, 3, &["a", "first", "second"].map(Term::leaf));
        let (arguments, values) =
            ([one.clone(), other.clone()], [&one, &other].map(|it| body.applied(it)));
        let side =
            |it: usize| format!("(F {} {}) {}", arguments[it][0], arguments[it][1], values[it]);
        let goal = format!("{{p:i}} eq {} {}", side(0), side(1));
        let (flags, options) = rng.choice(configurations()).unwrap();
        let answers: Vec<_> = program.query(&goal, &options).unwrap().map(Result::unwrap).collect();
        let distinct = BTreeSet::from_iter(answers.iter().map(|it| it.binding("F")));
        let expected = count(values.each_ref(), &arguments);
        assert_eq!([answers.len(), distinct.len()], [expected; 2], "{goal} with {flags}");
        assert!(answers.iter().all(|it| it.constraints.is_empty()), "{goal} with {flags}");
    }
}
