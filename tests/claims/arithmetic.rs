//! No claim that lfvm accepts about random polynomials is refuted by trying small integers.

use std::collections::{HashMap, HashSet};
use std::ops::{ControlFlow, RangeInclusive};

use fastrand::Rng;
use lfvm::{ErrorKind, LoadOptions, Program};

const CLAIMS_PER_SEED: usize = 4;
const VALUES: RangeInclusive<i64> = -8..=8;

/// Its text, and its value for each pair of `VALUES` that `A` and `B` can stand for.
struct Polynomial {
    text: String,
    values: Vec<i64>,
}

impl Polynomial {
    fn leaf(text: String, value: impl Fn(i64, i64) -> i64) -> Self {
        let pairs = VALUES.flat_map(|a| VALUES.map(move |b| (a, b)));
        Self { text, values: pairs.map(|(a, b)| value(a, b)).collect() }
    }

    fn random(rng: &mut Rng, depth: u32) -> Self {
        let (operator, apply): (_, fn(i64, i64) -> i64) = match rng.u8(..4 + 3 * depth.min(1) as u8)
        {
            0 => return Self::leaf("A".into(), |a, _| a),
            1 => return Self::leaf("B".into(), |_, b| b),
            2 | 3 => {
                let literal = rng.i64(-2..=4);
                return Self::leaf(literal.to_string().replace('-', "~"), |_, _| literal);
            }
            4 => ('+', |a, b| a + b),
            5 => ('-', |a, b| a - b),
            _ => ('*', |a, b| a * b),
        };
        let [left, right] = [(); 2].map(|()| Self::random(rng, depth - 1));
        Self {
            text: format!("({} {operator} {})", left.text, right.text),
            values: left.values.into_iter().zip(right.values).map(|(a, b)| apply(a, b)).collect(),
        }
    }
}

/// The arguments of an atom.
struct Arguments<const N: usize>([Polynomial; N]);

impl<const N: usize> Arguments<N> {
    fn random(rng: &mut Rng) -> Self {
        Self([(); N].map(|()| Polynomial::random(rng, 2)))
    }

    fn text(&self) -> String {
        self.0.each_ref().map(|it| it.text.as_str()).join(" ")
    }

    fn instances(&self) -> impl Iterator<Item = [i64; N]> {
        (0..self.0[0].values.len()).map(|index| self.0.each_ref().map(|it| it.values[index]))
    }
}

/// A development that ends in a claim, and whether brute force refutes that.
type Trial = (String, bool);

fn uniqueness(rng: &mut Rng) -> Trial {
    let heads = [(); 2].map(|()| Arguments::<3>::random(rng));
    let [one, other] = heads.each_ref().map(Arguments::text);
    let (mut outputs, mut instances) =
        (HashMap::new(), heads.iter().flat_map(Arguments::instances));
    let text = format!(
        "p : integer -> integer -> integer -> type. one : p {one}. other : p {other}.
         %worlds () (p _ _ _). %unique p +X +Y -1Z."
    );
    (text, instances.any(|[x, y, z]| *outputs.entry((x, y)).or_insert(z) != z))
}

fn emptiness(rng: &mut Rng) -> Trial {
    let [built, asked] = [(); 2].map(|()| Arguments::<2>::random(rng));
    let text = format!(
        "t : integer -> integer -> type. build : t {}. p : t {} -> type. %mode p +D.
         %worlds () (p _). %total {{}} (p _).",
        built.text(),
        asked.text()
    );
    let built = HashSet::<_>::from_iter(built.instances());
    (text, asked.instances().any(|it| built.contains(&it)))
}

fn coverage(rng: &mut Rng) -> Trial {
    let heads = [(); 3].map(|()| Arguments::<1>::random(rng));
    let clauses = heads.each_ref().map(|it| format!("case : p {}.", it.text())).join(" ");
    let covered = HashSet::<_>::from_iter(heads.iter().flat_map(Arguments::instances));
    let text = format!("p : integer -> type. {clauses} %worlds () (p _). %covers p +X.");
    (text, VALUES.into_iter().any(|it| !covered.contains(&[it])))
}

fn is_accepted(text: &str) -> bool {
    let (text, ignore) = (format!("%use equality/integers. {text}"), |_| ControlFlow::Continue(()));
    let outcome = Program::default().extend("claims.elf", &text, &LoadOptions::default(), ignore);
    outcome.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Rejected, "{error}")).is_ok()
}

#[test]
fn no_accepted_claim_is_refuted() {
    for trial in [uniqueness, emptiness, coverage] {
        let (mut accepted, mut refuted) = (0, 0);
        for seed in crate::seeds() {
            let mut rng = Rng::with_seed(seed);
            for (text, is_refuted) in (0..CLAIMS_PER_SEED).map(|_| trial(&mut rng)) {
                let is_accepted = is_accepted(&text);
                assert!(!(is_accepted && is_refuted), "seed {seed}: false claim in {text}");
                accepted += usize::from(is_accepted);
                refuted += usize::from(is_refuted);
            }
        }
        println!("{accepted} accepted, {refuted} refuted");
        assert!(accepted > 0 && refuted > 0);
    }
}
