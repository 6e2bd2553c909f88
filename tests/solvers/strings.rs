//! Equations between concatenations.

use std::fmt;

use fastrand::Rng;

use crate::problem::{Constraint, Problem, VARIABLES};
use crate::seeds::seeds;

const TEXTS: [&str; 5] = ["", "a", "é", "aa", "aé"];

/// Each part is a variable's name or a text.
struct Equation([Vec<&'static str>; 2]);

fn spell(part: &&str) -> String {
    if VARIABLES.contains(part) { (*part).into() } else { format!("\"{part}\"") }
}

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = |parts: &Vec<_>| Vec::from_iter(parts.iter().map(spell)).join(" ++ ");
        f.write_str(&self.0.each_ref().map(side).join(" == "))
    }
}

impl Constraint for Equation {
    type Value = &'static str;

    fn holds(&self, point: &[&'static str; 3]) -> bool {
        let value =
            |&part: &_| VARIABLES.iter().position(|&it| it == part).map_or(part, |it| point[it]);
        let [left, right] = self.0.each_ref().map(|side| String::from_iter(side.iter().map(value)));
        left == right
    }
}

#[test]
fn equations_keep_exactly_their_points() {
    let side = |rng: &mut Rng| {
        let count = rng.usize(1..=3);
        let part = |_| if rng.u8(..5) < 3 { rng.choice(VARIABLES) } else { rng.choice(TEXTS) };
        (0..count).filter_map(part).collect()
    };
    for seed in seeds(0..200) {
        Problem::random(seed, ["equality/strings", "string"], |rng| {
            Equation([side(rng), side(rng)])
        })
        .assert_finds_the_points(&TEXTS, spell);
    }
}
