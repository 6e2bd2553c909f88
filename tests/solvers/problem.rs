//! Problems, and the two ways to solve one.

use std::fmt::Display;
use std::ops::ControlFlow;

use fastrand::Rng;
use lfvm::{Answer, LoadOptions, Program, SearchOptions};

use crate::configurations::configurations;

pub const VARIABLES: [&str; 3] = ["X", "Y", "Z"];

/// It displays as a goal over the variables. `==` is equality.
pub trait Constraint: Display {
    type Value: Clone;

    fn holds(&self, point: &[Self::Value; 3]) -> bool;
}

pub struct Problem<C> {
    domain: &'static str,
    sort: &'static str,
    choices: Vec<Vec<C>>,
    options: SearchOptions,
}

impl<C: Constraint> Problem<C> {
    /// The seed also picks the configuration.
    pub fn random(
        seed: u64,
        [domain, sort]: [&'static str; 2],
        mut constraint: impl FnMut(&mut Rng) -> C,
    ) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let choice = |_| (0..rng.usize(1..=2)).map(|_| constraint(rng)).collect();
        let choices = (0..2 + seed % 4).map(choice).collect();
        let (_, mut options) = rng.choice(configurations()).unwrap();
        // Compiling takes far longer than solving.
        options.compile_always &= seed.is_multiple_of(16);
        Self { domain, sort, choices, options }
    }

    pub fn empty([domain, sort]: [&'static str; 2]) -> Self {
        Self { domain, sort, choices: Vec::new(), options: SearchOptions::default() }
    }

    /// Makes a constraint the first of every combination.
    pub fn require(&mut self, constraint: C) {
        self.choices.insert(0, vec![constraint]);
    }

    /// Every combination, in the order of the search, with its name in an answer.
    pub fn combinations(&self) -> Vec<(String, Vec<&C>)> {
        let mut all = vec![("path".to_owned(), Vec::new())];
        for choice in &self.choices {
            let extend = |(name, taken): &(String, Vec<_>)| {
                let with = |(index, it)| (format!("{name} c{index}"), [&taken[..], &[it]].concat());
                Vec::from_iter(choice.iter().enumerate().map(with))
            };
            all = all.iter().flat_map(extend).collect();
        }
        all
    }

    /// Checks that giving each variable each of `values`, after the constraints, finds just the
    /// points that meet them, in order, and leaves nothing waiting.
    pub fn assert_finds_the_points(
        &self,
        values: &[C::Value],
        spell: impl Fn(&C::Value) -> String,
    ) {
        let mut expected = Vec::new();
        for (name, constraints) in self.combinations() {
            for point in points(values).filter(|at| constraints.iter().all(|it| it.holds(at))) {
                expected.push(format!("{name}: {}", point.each_ref().map(&spell).join(", ")));
            }
        }
        let facts: String = values.iter().map(|it| format!("v : value {}.\n", spell(it))).collect();
        let (source, answers) = self.solve(&facts, "<- value X <- value Y <- value Z");
        let show = |answer: &Answer| {
            assert_eq!(answer.constraints, [""; 0], "{source}");
            let point = VARIABLES.map(|name| answer.binding(name).unwrap());
            format!("{}: {}", answer.binding("P").unwrap(), point.join(", "))
        };
        assert_eq!(Vec::from_iter(answers.iter().map(show)), expected, "{source}");
    }

    /// The program and its answers, in which `P` names the combination.
    pub fn solve(&self, facts: &str, last_premises: &str) -> (String, Vec<Answer>) {
        let Self { domain, sort, choices, options } = self;
        let triple = format!("{sort} -> {sort} -> {sort} -> type");
        let mut source = format!(
            "%use {domain}.  == : {sort} -> {sort} -> type.  %infix none 1 ==.  refl : X == X.
             pick : type.  c0 : pick.  c1 : pick.  picks : type.  path : {}picks.
             value : {sort} -> type.\n{facts}",
            "pick -> ".repeat(choices.len())
        );
        let (mut path, mut premises) = (String::new(), String::new());
        for (number, choice) in choices.iter().enumerate() {
            source += &format!("step{number} : pick -> {triple}.\n");
            for (index, constraint) in choice.iter().enumerate() {
                source += &format!("s : step{number} c{index} X Y Z <- {constraint}.\n");
            }
            path += &format!(" C{number}");
            premises += &format!(" <- step{number} C{number} X Y Z");
        }
        source += &format!(
            "top : picks -> {triple}.\nt : top (path{path}) X Y Z{premises} {last_premises}."
        );
        let mut program = Program::default();
        let loaded = program
            .extend("problem.elf", &source, &LoadOptions::default(), |_| ControlFlow::Continue(()));
        let answers = loaded.and_then(|()| program.query("top P X Y Z", options)?.collect());
        let answers = answers.unwrap_or_else(|error| panic!("{error}\n{source}"));
        (source, answers)
    }
}

pub fn points<V: Clone>(values: &[V]) -> impl Iterator<Item = [V; 3]> {
    let count = values.len();
    (0..count.pow(3))
        .map(move |n| [n / count / count, n / count, n].map(|it| values[it % count].clone()))
}
