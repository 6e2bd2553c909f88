//! The relations on words.

use std::fmt;

use fastrand::Rng;

use crate::problem::{Constraint, Problem, VARIABLES};
use crate::seeds::seeds;

/// Without 0, for which `* 0 X 0` gives one solution of many.
const WORDS: [u64; 6] = [1, 2, 3, 4, 2_147_483_648, 4_294_967_295];

/// An argument below the number of variables is a variable, and any other is in [`WORDS`].
struct Relation(char, [usize; 3]);

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |it: usize| {
            VARIABLES.get(it).map_or_else(|| WORDS[it - 3].to_string(), |&it| it.into())
        };
        write!(f, "{} {}", self.0, self.1.map(spell).join(" "))
    }
}

impl Constraint for Relation {
    type Value = u64;

    fn holds(&self, point: &[u64; 3]) -> bool {
        let [a, b, c] = self.1.map(|it| point.get(it).copied().unwrap_or_else(|| WORDS[it - 3]));
        match self.0 {
            '+' => a + b == c,
            '*' => a * b == c,
            _ => a / b == c,
        }
    }
}

#[test]
fn relations_keep_exactly_their_points() {
    let relation = |rng: &mut Rng| {
        let arguments =
            [(); 3].map(|()| if rng.u8(..4) == 0 { rng.usize(3..9) } else { rng.usize(..3) });
        Relation(rng.choice(['+', '*', '/']).unwrap(), arguments)
    };
    for seed in seeds(0..200) {
        Problem::random(seed, ["word32", "word32"], relation)
            .assert_finds_the_points(&WORDS, u64::to_string);
    }
}
