//! Random systems of equations over a few variables, most of them outside the pattern fragment.
//!
//! A system is spread over a clause's head and some premises. Most of its equations are chosen to
//! hold for one set of closed values, so that a search gets far enough for them to interact.

use fastrand::Rng;

use crate::generate::{function, individual};
use crate::term::{Case, Family, Formula, Head, Statement, Term, Type, Variable};

/// How many arguments of the head are terms.
const WIDTH: usize = 4;
const EQUALITIES: [&str; 4] = ["eq", "eq1", "eq2", "eq3"];
/// For each variable, its place among the [`types`]. The functions come first.
const KINDS: [usize; 7] = [1, 1, 2, 3, 0, 0, 0];
const FUNCTIONS: usize = 4;
/// How many terms are tried for one that has a given value.
const TRIES: usize = 60;

fn types() -> [Type; 4] {
    let i = individual;
    [i(), function([i()]), function([i(), i()]), function([function([i()])])]
}

/// The goals are the system alone, the system before the closed values, and the system after them.
pub fn case(seed: u64) -> Case {
    let mut tangle = Tangle { rng: Rng::with_seed(seed), ..Tangle::default() };
    let [outer, inner] = [(); 2].map(|()| KINDS.map(|kind| tangle.name(&types()[kind], true)));
    let values = KINDS.map(|kind| tangle.term(&types()[kind], 1));
    tangle.values = outer.into_iter().chain(inner).zip(values.iter().cloned().cycle()).collect();
    for (name, classifier) in EQUALITIES.into_iter().zip(types()) {
        let variable = tangle.name(&classifier, true);
        tangle.family(name, vec![classifier; 2]);
        tangle.clause(&[variable], atom(name, [variable; 2].map(Term::name)));
    }

    let call = tangle.head(&outer, &inner);
    let mut premises = vec![call];
    premises.extend((0..tangle.rng.usize(1..5)).map(|_| tangle.equation()));
    tangle.rng.shuffle(&mut premises);
    let system = tangle.conjunction("system", &outer, premises);
    let equations = outer.iter().zip(KINDS).zip(values);
    let mut premises: Vec<_> = equations
        .map(|((&name, kind), value)| atom(EQUALITIES[kind], [Term::name(name), value]))
        .collect();
    tangle.rng.shuffle(&mut premises);
    premises.insert(0, system.clone());
    let before = tangle.conjunction("before", &outer, premises.clone());
    premises.rotate_left(1);
    let after = tangle.conjunction("after", &outer, premises);
    let goal = |formula| Statement { variables: outer.to_vec(), formula };
    Case { goals: [system, before, after].map(goal).into(), ..tangle.case }
}

fn atom(family: &'static str, arguments: impl Into<Vec<Term>>) -> Formula {
    Formula::Atom(Term::constant(family, arguments))
}

#[derive(Default)]
struct Tangle {
    rng: Rng,
    case: Case,
    /// The logic variables that a term may mention, and the parameters.
    variables: Vec<usize>,
    parameters: Vec<usize>,
    /// The closed value of each logic variable.
    values: Vec<(usize, Term)>,
}

impl Tangle {
    fn name(&mut self, classifier: &Type, is_free: bool) -> usize {
        self.case.variables.push(Variable { classifier: classifier.clone(), is_free });
        self.case.variables.len() - 1
    }

    fn classifiers(&self, names: &[usize]) -> Vec<Type> {
        names.iter().map(|&name| self.case.variables[name].classifier.clone()).collect()
    }

    fn family(&mut self, name: &'static str, domains: Vec<Type>) {
        self.case.families.push(Family {
            name,
            domains,
            is_indexed: false,
            is_deterministic: false,
        });
    }

    fn clause(&mut self, variables: &[usize], formula: Formula) {
        self.case.clauses.push(Statement { variables: variables.to_vec(), formula });
    }

    /// Declares a family of the variables that solves the premises in order, and returns its goal.
    fn conjunction(&mut self, name: &'static str, of: &[usize], premises: Vec<Formula>) -> Formula {
        let head = atom(name, Vec::from_iter(of.iter().copied().map(Term::name)));
        self.family(name, self.classifiers(of));
        self.clause(of, premises.into_iter().fold(head.clone(), |rest, it| it.implies(rest)));
        head
    }

    /// Declares a fact over the `inner` variables, and returns a goal for it over the `outer` ones.
    /// The two have the same functions, so that closed values for those leave only patterns.
    fn head(&mut self, outer: &[usize], inner: &[usize]) -> Formula {
        self.variables = inner.to_vec();
        let mut arguments: Vec<_> = (0..WIDTH).map(|_| self.sized(&individual())).collect();
        self.variables = outer.to_vec();
        let goal = self.under_parameters(|this| {
            let mut parts: Vec<_> = arguments.iter().map(|it| this.match_for(it, 0)).collect();
            parts.extend(outer[..FUNCTIONS].iter().copied().map(Term::name));
            atom("head", parts)
        });
        arguments.extend(inner[..FUNCTIONS].iter().copied().map(Term::name));
        self.family(
            "head",
            [vec![individual(); WIDTH], self.classifiers(&inner[..FUNCTIONS])].concat(),
        );
        self.clause(inner, atom("head", arguments));
        goal
    }

    fn equation(&mut self) -> Formula {
        self.under_parameters(|this| {
            let kind = this.rng.usize(..8).saturating_sub(5);
            let left = this.sized(&types()[kind]);
            atom(EQUALITIES[kind], [this.match_for(&left, kind), left])
        })
    }

    /// A binder that nothing uses would be no parameter, and so is left out.
    fn under_parameters(&mut self, body: impl FnOnce(&mut Self) -> Formula) -> Formula {
        for _ in 0..self.rng.usize(..3) {
            let kind = usize::from(self.rng.usize(..5) == 0);
            let parameter = self.name(&types()[kind], false);
            self.parameters.push(parameter);
        }
        let body = body(self);
        let bind = |body: Formula, name| match body.mentions(name) {
            true => Formula::All(name, body.into()),
            false => body,
        };
        self.parameters.drain(..).rev().fold(body, bind)
    }

    fn value(&self, term: &Term) -> Term {
        self.values.iter().fold(term.clone(), |term, (name, value)| term.replace(*name, value))
    }

    /// Another term, most likely with the same value.
    fn match_for(&mut self, term: &Term, kind: usize) -> Term {
        let (classifier, value) = (&types()[kind], self.value(term));
        for _ in 0..if self.rng.usize(..8) == 0 { 0 } else { TRIES } {
            let other = self.sized(classifier);
            if other != *term && self.value(&other) == value {
                return other;
            }
        }
        self.sized(classifier)
    }

    fn sized(&mut self, classifier: &Type) -> Term {
        let size = self.rng.u32(..3);
        self.term(classifier, size)
    }

    /// An η-long term.
    fn term(&mut self, classifier: &Type, size: u32) -> Term {
        let names: Vec<_> = classifier.domains.iter().map(|it| self.name(it, false)).collect();
        self.parameters.extend(&names);
        let body = self.atomic(size);
        self.parameters.truncate(self.parameters.len() - names.len());
        body.abstracted(&names)
    }

    fn atomic(&mut self, size: u32) -> Term {
        let i = individual;
        let constants = [("a", vec![]), ("f", vec![i()]), ("g", vec![i(), i()])];
        let constants = constants.into_iter().chain([("l", vec![function([i()])])]);
        let mut heads: Vec<_> = constants.map(|(name, it)| (Head::Constant(name), it)).collect();
        for &name in [&self.variables, &self.parameters].repeat(2).into_iter().flatten() {
            heads.push((Head::Name(name), self.case.variables[name].classifier.domains.clone()));
        }
        heads.retain(|(_, domains)| size > 0 || domains.is_empty());
        let (head, domains) = self.rng.choice(heads).unwrap();
        let argument = |domain| {
            let size = self.rng.u32(..size);
            self.term(domain, size)
        };
        Term::Apply(head, domains.iter().map(argument).collect())
    }
}
