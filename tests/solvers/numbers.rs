//! Integers and rationals.

use std::fmt;

use fastrand::Rng;

use crate::problem::{Constraint, Problem, VARIABLES, points};
use crate::seeds::seeds;

const INTEGERS: [&str; 2] = ["inequality/integers", "integer"];
const RATIONALS: [&str; 2] = ["inequality/rationals", "rational"];

/// `coefficients · variables + product × X × Y + constant`, compared with 0.
#[derive(Clone, Copy, Default)]
struct Comparison {
    coefficients: [i128; 3],
    product: i128,
    constant: i128,
    relation: &'static str,
}

impl Comparison {
    fn linear(rng: &mut Rng, relations: &[&'static str]) -> Self {
        let coefficients = [(); 3].map(|()| if rng.u8(..3) == 0 { 0 } else { rng.i128(-3..=3) });
        let (constant, relation) = (rng.i128(-4..=4), *rng.choice(relations).unwrap());
        Self {
            coefficients,
            product: 0,
            constant: constant * i128::from(rng.u8(..3) > 0),
            relation,
        }
    }

    fn any(rng: &mut Rng, relations: &[&'static str]) -> Self {
        let product = if rng.u8(..4) == 0 { rng.i128(-2..=2) } else { 0 };
        Self { product, ..Self::linear(rng, relations) }
    }

    fn scaled(self, factor: i128) -> Self {
        let (coefficients, constant) =
            (self.coefficients.map(|it| it * factor), self.constant * factor);
        Self { coefficients, constant, ..self }
    }
}

fn spell(number: &i128) -> String {
    number.to_string().replace('-', "~")
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y, z] = self.coefficients;
        let [x, y, z, product, constant] =
            [x, y, -z, self.product, -self.constant].map(|it| spell(&it));
        write!(f, "{x} * X + Y * ({y} + {product} * X) {} {constant} - ~ {z} * Z", self.relation)
    }
}

impl Constraint for Comparison {
    type Value = i128;

    fn holds(&self, point: &[i128; 3]) -> bool {
        let linear: i128 = self.coefficients.iter().zip(point).map(|(a, b)| a * b).sum();
        let value = linear + self.product * point[0] * point[1] + self.constant;
        match self.relation {
            "==" => value == 0,
            ">" => value > 0,
            _ => value >= 0,
        }
    }
}

/// Fourier and Motzkin's elimination.
fn has_rational_point(constraints: &[Comparison]) -> bool {
    let mut all = Vec::new();
    for &it in constraints {
        let weak = Comparison { relation: ">=", ..it };
        all.extend(if it.relation == "==" { vec![weak, weak.scaled(-1)] } else { vec![it] });
    }
    for variable in 0..3 {
        let with_sign =
            |sign| all.iter().filter(move |it| it.coefficients[variable].signum() == sign);
        let combine = |above: &Comparison, below: &Comparison| {
            let a = above.scaled(-below.coefficients[variable]);
            let b = below.scaled(above.coefficients[variable]);
            Comparison {
                coefficients: [0, 1, 2].map(|it| a.coefficients[it] + b.coefficients[it]),
                constant: a.constant + b.constant,
                ..if a.relation == ">" { a } else { b }
            }
        };
        let pairs = with_sign(1).flat_map(|a| with_sign(-1).map(move |b| combine(a, b)));
        all = with_sign(0).copied().chain(pairs).collect();
    }
    all.iter().all(|it| it.holds(&[0; 3]))
}

#[test]
fn constraints_keep_exactly_their_points() {
    for seed in seeds(0..60) {
        for (domain, relations) in
            [(INTEGERS, &["==", ">=", ">="]), (RATIONALS, &["==", ">=", ">"])]
        {
            let problem = Problem::random(seed, domain, |rng| Comparison::any(rng, relations));
            problem.assert_finds_the_points(&[-2, -1, 0, 1, 2], spell);
        }
    }
}

#[test]
fn linear_constraints_on_integers_are_decided() {
    const BOUND: i128 = 3;
    let (values, mut outcomes) = (Vec::from_iter(-BOUND..=BOUND), [0, 0]);
    for seed in seeds(0..150) {
        let mut problem =
            Problem::random(seed, INTEGERS, |rng| Comparison::linear(rng, &["==", ">=", ">="]));
        for (variable, sign) in (0..3).flat_map(|it| [(it, 1), (it, -1)]) {
            let coefficients = [0, 1, 2].map(|it| sign * i128::from(it == variable));
            problem.require(Comparison {
                coefficients,
                product: 0,
                constant: BOUND,
                relation: ">=",
            });
        }
        let mut expected = problem.combinations();
        outcomes[0] += expected.len();
        expected.retain(|(_, all)| points(&values).any(|at| all.iter().all(|it| it.holds(&at))));
        outcomes[1] += expected.len();
        let (source, answers) = problem.solve("", "");
        let found = answers.iter().map(|it| it.binding("P").unwrap());
        assert!(found.eq(expected.iter().map(|it| &it.0)), "{source}");
    }
    assert!((outcomes[0] / 10..outcomes[0] * 9 / 10).contains(&outcomes[1]), "{outcomes:?}");
}

/// A triangle in the plane, drawn out along a skew line, and cut off at one end.
#[test]
fn unbounded_constraints_on_integers_are_decided() {
    const BOUND: i128 = 4;
    let mut outcomes = [0, 0];
    for seed in seeds(0..60) {
        let rng = &mut Rng::with_seed(seed);
        let at_least = |coefficients, constant| Comparison {
            coefficients,
            product: 0,
            constant,
            relation: ">=",
        };
        let [a, b, c, d] = [(); 4].map(|()| rng.i128(2..=7));
        let mut plane = Vec::from(
            [[a, -b], [c, d], [-a - c, b - d]].map(|[x, y]| at_least([x, y, 0], rng.i128(-3..=5))),
        );
        plane.extend([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]].map(|it| at_least(it, BOUND)));
        let values = Vec::from_iter(-BOUND..=BOUND);
        let has_point = points(&values).any(|at| plane.iter().all(|it| it.holds(&at)));
        outcomes[usize::from(has_point)] += 1;

        let [s, t] = [(); 2].map(|()| rng.i128(1..=5));
        let mut problem = Problem::empty(INTEGERS);
        for it in plane {
            let [x, y, _] = it.coefficients;
            problem.require(at_least([x, y, s * x + t * y], it.constant));
        }
        problem.require(at_least([0, 0, 1], rng.i128(-9..=9)));
        let (source, answers) = problem.solve("", "");
        assert_eq!(answers.len(), usize::from(has_point), "{source}");
    }
    assert!(outcomes.iter().all(|&it| it > 5), "{outcomes:?}");
}

#[test]
fn linear_constraints_on_rationals_are_decided_and_bind_what_they_fix() {
    let mut fixed = 0;
    for seed in seeds(0..200) {
        let relations = ["==", ">=", ">=", ">=", ">"];
        let problem = Problem::random(seed, RATIONALS, |rng| Comparison::linear(rng, &relations));
        let (source, answers) = problem.solve("", "");
        let mut answers = answers.iter();
        for (name, all) in problem.combinations() {
            let all = Vec::from_iter(all.into_iter().copied());
            if !has_rational_point(&all) {
                continue;
            }
            let answer = answers.next().filter(|it| it.binding("P") == Some(&name));
            let answer = answer.unwrap_or_else(|| panic!("`{name}` is missing:\n{source}"));
            for (position, variable) in VARIABLES.into_iter().enumerate() {
                let coefficients = [0, 1, 2].map(|it| i128::from(it == position));
                let positive = Comparison { coefficients, relation: ">", ..Comparison::default() };
                let is_zero = [1, -1].iter().all(|&sign| {
                    !has_rational_point(&[&all[..], &[positive.scaled(sign)]].concat())
                });
                assert_eq!(answer.binding(variable) == Some("0"), is_zero, "{name}\n{source}");
                fixed += usize::from(is_zero);
            }
        }
        assert!(answers.next().is_none(), "{source}");
    }
    assert!(fixed > 20, "{fixed}");
}
