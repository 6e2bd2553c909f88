//! Equations between formulas.

use std::fmt;

use fastrand::Rng;

use crate::problem::{Constraint, Problem, VARIABLES};
use crate::seeds::seeds;

/// A formula, and its truth table: a bit for each point.
struct Formula(String, u8);

impl Formula {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        if depth == 0 || rng.u8(..4) == 0 {
            let names = VARIABLES.into_iter().chain(["true", "false"]);
            let leaves = Vec::from_iter(names.zip([0xf0, 0xcc, 0xaa, 0xff, 0]));
            let (name, table) = rng.choice(leaves).unwrap();
            return Self(name.into(), table);
        }
        let [Self(left, a), Self(right, b)] = [(); 2].map(|()| Self::random(rng, depth - 1));
        let operators = [
            ("||", a ^ b),
            ("&", a & b),
            ("|", a | b),
            ("=>", !a | b),
            ("<=>", !(a ^ b)),
            ("& !", a & !b),
        ];
        let (operator, table) = rng.choice(operators).unwrap();
        Self(format!("({left} {operator} {right})"), table)
    }
}

struct Equation([Formula; 2]);

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} == {}", self.0[0].0, self.0[1].0)
    }
}

impl Constraint for Equation {
    type Value = bool;

    fn holds(&self, point: &[bool; 3]) -> bool {
        let bit = point.iter().fold(0, |bit, &truth| 2 * bit + u8::from(truth));
        (self.0[0].1 ^ self.0[1].1) >> bit & 1 == 0
    }
}

#[test]
fn equations_keep_exactly_their_points() {
    let equation = |rng: &mut Rng| Equation([(); 2].map(|()| Formula::random(rng, 2)));
    for seed in seeds(0..150) {
        Problem::random(seed, ["equality/booleans", "bool"], equation)
            .assert_finds_the_points(&[true, false], bool::to_string);
    }
}
