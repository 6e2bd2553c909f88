//! Random well-typed signatures and goals over the constructors in [`crate::source`].

use fastrand::Rng;

use crate::term::{
    Base, Case, FAMILY_INDEX, Family, Formula, Head, Statement, Term, Type, Variable,
};

const GOALS: usize = 12;
const FAMILIES: [&str; 5] = ["p", "q", "r", "s", "t"];

pub fn case(seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let non_patterns = [0, 0, 15, 50][rng.usize(..4)];
    let mut generator =
        Generator { rng, non_patterns, case: Case::default(), scope: Vec::new(), free: None };
    generator.variable(base(Base::Index), true);
    generator.definitions();
    generator.equalities();
    generator.copy();
    FAMILIES.into_iter().for_each(|name| generator.family(name));
    for _ in 0..GOALS {
        let goal = generator.statement(Generator::query);
        generator.case.goals.push(goal);
    }
    generator.case
}

fn base(target: Base) -> Type {
    Type { domains: Vec::new(), target }
}

pub fn individual() -> Type {
    base(Base::Individual)
}

pub fn function(domains: impl Into<Vec<Type>>) -> Type {
    Type { domains: domains.into(), target: Base::Individual }
}

fn indexed(index: Term) -> Type {
    base(Base::Indexed(index))
}

fn constructors() -> [(&'static str, Vec<Type>); 7] {
    let i = individual;
    [
        ("a", vec![]),
        ("b", vec![]),
        ("f", vec![i()]),
        ("l", vec![function([i()])]),
        ("g", vec![i(), i()]),
        ("m", vec![i(), function([i(), i()])]),
        ("k", vec![function([function([i()])])]),
    ]
}

/// A name with a binder around the term at hand.
#[derive(Clone, Copy)]
struct Binder {
    name: usize,
    /// If not, it is a logic variable of an assumption.
    is_rigid: bool,
}

struct Generator {
    rng: Rng,
    /// The percentage of a variable's arguments that are arbitrary terms.
    non_patterns: u32,
    case: Case,
    scope: Vec<Binder>,
    /// The free variables of the statement at hand. A definition can have none.
    free: Option<Vec<usize>>,
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn variable(&mut self, classifier: Type, is_free: bool) -> usize {
        let name = self.case.variables.len();
        self.case.variables.push(Variable { classifier, is_free });
        self.free.iter_mut().filter(|_| is_free).for_each(|free| free.push(name));
        name
    }

    fn classifier(&self, name: usize) -> &Type {
        &self.case.variables[name].classifier
    }

    fn statement(&mut self, formula: impl FnOnce(&mut Self) -> Formula) -> Statement {
        self.free = Some(Vec::new());
        let formula = formula(self);
        Statement { variables: self.free.take().unwrap(), formula }
    }

    fn add_clause(&mut self, formula: impl FnOnce(&mut Self) -> Formula) {
        let clause = self.statement(formula);
        self.case.clauses.push(clause);
    }

    fn declare(&mut self, name: &'static str, domains: Vec<Type>, is_deterministic: bool) {
        let is_indexed = domains.iter().any(|it| matches!(it.target, Base::Indexed(_)));
        self.case.families.push(Family { name, domains, is_indexed, is_deterministic });
    }

    /// Each is strict in its argument, as Twelf requires.
    fn definitions(&mut self) {
        for (name, domains) in [("d", vec![]), ("e", vec![individual()])] {
            let classifier = function(domains);
            let value = self.under_lambdas(&classifier, |this| {
                let first =
                    this.scope.first().map_or(Term::constant("a", []), |it| Term::name(it.name));
                Term::constant("g", [first, this.term(&individual(), 1)])
            });
            self.case.definitions.push((name, classifier, value));
        }
    }

    fn equalities(&mut self) {
        let i = individual;
        for (name, domain) in [("eq", i()), ("eq1", function([i()])), ("eq2", function([i(), i()]))]
        {
            self.declare(name, vec![domain.clone(); 2], false);
            self.add_clause(|this| {
                let variable = this.variable(domain, true);
                let side = this.expanded(variable);
                Formula::Atom(Term::constant(name, [side.clone(), side]))
            });
        }
    }

    /// A structural recursion, which builds its output under binders.
    fn copy(&mut self) {
        self.declare("copy", vec![individual(); 2], false);
        for (name, domains) in constructors() {
            self.add_clause(|this| {
                let [inputs, outputs] = [(); 2].map(|()| {
                    let sides = domains.iter().map(|domain| {
                        let variable = this.variable(domain.clone(), true);
                        this.expanded(variable)
                    });
                    sides.collect::<Vec<_>>()
                });
                let sides = [&inputs, &outputs].map(|it| Term::constant(name, it.clone()));
                let head = Formula::Atom(Term::constant("copy", sides));
                let parts = domains.iter().zip(inputs.into_iter().zip(outputs));
                parts.fold(head, |clause, (domain, (from, to))| {
                    this.copies(&domain.domains, from, to).implies(clause)
                })
            });
        }
    }

    /// That `from` copies to `to`, for functions with these domains.
    fn copies(&mut self, domains: &[Type], from: Term, to: Term) -> Formula {
        let Some((domain, rest)) = domains.split_first() else {
            return Formula::Atom(Term::constant("copy", [from, to]));
        };
        let mut names = vec![self.variable(domain.clone(), false)];
        if self.chance(40) {
            names.push(self.variable(domain.clone(), false));
        }
        let [x, y] = [names[0], names[names.len() - 1]].map(|name| self.expanded(name));
        let assumption = self.copies(&domain.domains, x.clone(), y.clone());
        let body = assumption.implies(self.copies(rest, from.apply([x]), to.apply([y])));
        names.into_iter().rev().fold(body, |body, name| Formula::All(name, body.into()))
    }

    fn family(&mut self, name: &'static str) {
        let is_indexed = self.chance(25);
        let domains = (0..self.rng.usize(1..=3)).map(|_| match is_indexed && self.chance(70) {
            true => indexed(Term::name(FAMILY_INDEX)),
            false => self.simple_type(),
        });
        let (domains, is_deterministic) = (domains.collect(), self.chance(12));
        self.declare(name, domains, is_deterministic);
        let family = self.case.families.len() - 1;
        let count = if self.chance(20) { self.rng.usize(8..16) } else { self.rng.usize(1..5) };
        for _ in 0..count {
            self.add_clause(|this| this.clause(family, if count < 8 { 2 } else { 0 }));
        }
    }

    fn simple_type(&mut self) -> Type {
        match self.rng.u32(..20) {
            0..13 => individual(),
            13..17 => function([individual()]),
            17..19 => function([individual(), individual()]),
            _ => function([function([individual()])]),
        }
    }

    /// Its premises are of earlier families, so that only `copy` can recurse.
    fn clause(&mut self, family: usize, nesting: u32) -> Formula {
        let head = self.atom(family);
        let premises = if family == 0 { 0 } else { self.rng.u32(..=nesting) };
        (0..premises).fold(head, |clause, _| {
            let (family, hypotheses) =
                (self.rng.usize(..family), self.rng.usize(..6).saturating_sub(2));
            self.goal(family, hypotheses, nesting - 1, false).implies(clause)
        })
    }

    fn query(&mut self) -> Formula {
        let count = self.case.families.len();
        let first = if self.chance(60) { count - FAMILIES.len() } else { 0 };
        let family = self.rng.usize(first..count);
        let hypotheses = if self.chance(12) { self.rng.usize(28..40) } else { self.rng.usize(..5) };
        self.goal(family, hypotheses, 1, true)
    }

    /// Outside a query, an unused binder would be no parameter, and so is left out.
    fn goal(&mut self, family: usize, hypotheses: usize, nesting: u32, is_query: bool) -> Formula {
        if hypotheses == 0 {
            return self.atom(family);
        }
        let rest = |this: &mut Self| this.goal(family, hypotheses - 1, nesting, is_query);
        if self.chance(62) {
            let classifier =
                if self.chance(10) { indexed(self.index(1)) } else { self.simple_type() };
            return self.quantified(classifier, true, is_query, rest);
        }
        let assumed = if self.chance(65) { family } else { self.rng.usize(..=family) };
        self.assumption(assumed, nesting).implies(rest(self))
    }

    fn assumption(&mut self, family: usize, nesting: u32) -> Formula {
        if self.chance(60) {
            return self.clause(family, nesting);
        }
        let classifier = self.simple_type();
        self.quantified(classifier, false, false, |this| this.assumption(family, nesting))
    }

    fn quantified(
        &mut self,
        classifier: Type,
        is_rigid: bool,
        may_be_unused: bool,
        body: impl FnOnce(&mut Self) -> Formula,
    ) -> Formula {
        let name = self.variable(classifier, false);
        self.scope.push(Binder { name, is_rigid });
        let body = body(self);
        self.scope.pop();
        if may_be_unused || body.mentions(name) { Formula::All(name, body.into()) } else { body }
    }

    fn atom(&mut self, family: usize) -> Formula {
        let Family { name, domains, is_indexed, .. } = self.case.families[family].clone();
        let mut arguments = Vec::from_iter(is_indexed.then(|| self.index(1)));
        for domain in domains {
            let is_individual = domain.target == Base::Individual;
            let domain = if is_individual { domain } else { indexed(arguments[0].clone()) };
            let size = self.rng.u32(..4);
            arguments.push(self.term(&domain, size));
        }
        Formula::Atom(Term::constant(name, arguments))
    }

    fn index(&mut self, size: u32) -> Term {
        if self.free.is_some() && self.chance(50) {
            let known = self.flexible(&Base::Index).filter(|_| self.chance(60));
            Term::name(known.unwrap_or_else(|| self.variable(base(Base::Index), true)))
        } else if size > 0 && self.chance(50) {
            Term::constant("arr", [self.index(size - 1), self.index(size - 1)])
        } else {
            Term::constant("o", [])
        }
    }

    fn under_lambdas(&mut self, classifier: &Type, body: impl FnOnce(&mut Self) -> Term) -> Term {
        let names: Vec<_> =
            classifier.domains.iter().map(|it| self.variable(it.clone(), false)).collect();
        self.scope.extend(names.iter().map(|&name| Binder { name, is_rigid: true }));
        let body = body(self);
        self.scope.truncate(self.scope.len() - names.len());
        body.abstracted(&names)
    }

    /// The η-long form of a name.
    fn expanded(&mut self, name: usize) -> Term {
        let domains = self.classifier(name).domains.clone();
        let names: Vec<_> = domains.into_iter().map(|it| self.variable(it, false)).collect();
        let arguments = names.iter().map(|&name| self.expanded(name)).collect();
        Term::Apply(Head::Name(name), arguments).abstracted(&names)
    }

    fn term(&mut self, classifier: &Type, size: u32) -> Term {
        self.under_lambdas(classifier, |this| {
            let target = &classifier.target;
            if this.free.is_some() && this.chance(if size == 0 { 70 } else { 30 }) {
                return this.occurrence(target, size);
            }
            let binders =
                this.rigid(|it| it.target == *target && (size > 0 || it.domains.is_empty()));
            match (
                this.recent(&binders).filter(|_| this.chance(if size == 0 { 70 } else { 25 })),
                target,
            ) {
                (Some(name), _) => {
                    let domains = this.classifier(name).domains.clone();
                    Term::name(name).apply(this.terms(&domains, size))
                }
                (None, Base::Indexed(index)) => this.indexed_constructor(index.clone(), size),
                (None, _) => this.constructor(size),
            }
        })
    }

    /// The arguments of a term of this size.
    fn terms(&mut self, domains: &[Type], size: u32) -> Vec<Term> {
        let term = |domain| {
            let size = self.rng.u32(..size.max(1));
            self.term(domain, size)
        };
        domains.iter().map(term).collect()
    }

    fn constructor(&mut self, size: u32) -> Term {
        let (name, domains) = match self.rng.usize(..24) {
            _ if size == 0 => constructors()[self.rng.usize(..3) / 2].clone(),
            0 | 1 if self.free.is_some() => {
                let (name, classifier, _) = self.rng.choice(&self.case.definitions).unwrap();
                (*name, classifier.domains.clone())
            }
            2 => {
                let index = self.index(1);
                return Term::constant(
                    "pack",
                    [index.clone(), self.term(&indexed(index), size - 1)],
                );
            }
            roll @ 3..7 => constructors()[roll].clone(),
            roll => constructors()[2 + roll % 3].clone(),
        };
        Term::constant(name, self.terms(&domains, size))
    }

    fn indexed_constructor(&mut self, index: Term, size: u32) -> Term {
        match &index {
            _ if size == 0 => Term::constant("any", [index]),
            Term::Apply(Head::Constant("o"), _) if self.chance(60) => {
                Term::constant("inj", self.terms(&[individual()], size))
            }
            Term::Apply(Head::Constant("arr"), parts) if self.chance(70) => {
                let body =
                    Type { domains: vec![indexed(parts[0].clone())], ..indexed(parts[1].clone()) };
                Term::constant("lm", parts.clone()).apply(self.terms(&[body], size))
            }
            _ => {
                let domain = self.index(0);
                let arrow = Term::constant("arr", [domain.clone(), index.clone()]);
                let arguments = self.terms(&[indexed(arrow), indexed(domain.clone())], size);
                Term::constant("ap", [domain, index]).apply(arguments)
            }
        }
    }

    fn rigid(&self, accepts: impl Fn(&Type) -> bool) -> Vec<usize> {
        let names = self.scope.iter().filter(|it| it.is_rigid).map(|it| it.name);
        names.filter(|&name| accepts(self.classifier(name))).collect()
    }

    /// One of the names, most likely a late one.
    fn recent(&mut self, names: &[usize]) -> Option<usize> {
        let first = if self.chance(60) { names.len().saturating_sub(3) } else { 0 };
        self.rng.choice(&names[first..]).copied()
    }

    /// A logic variable that is already in use.
    fn flexible(&mut self, target: &Base) -> Option<usize> {
        let bound = self.scope.iter().filter(|it| !it.is_rigid).map(|it| it.name);
        let mut names: Vec<_> = self.free.iter().flatten().copied().chain(bound).collect();
        names.retain(|&name| self.classifier(name).target == *target);
        self.recent(&names)
    }

    /// A logic variable, old or new, with its arguments.
    fn occurrence(&mut self, target: &Base, size: u32) -> Term {
        if let Some(name) = self.flexible(target).filter(|_| self.chance(55))
            && let Some(arguments) = self.arguments(name, size)
        {
            return Term::name(name).apply(arguments);
        }
        let mut names = self.rigid(|_| true);
        names.retain(|_| self.chance(75));
        if self.chance(25) {
            self.rng.shuffle(&mut names);
        }
        names.drain(..names.len().saturating_sub(4));
        let mut arguments: Vec<_> = names.iter().map(|&name| self.expanded(name)).collect();
        let mut domains: Vec<_> = names.iter().map(|&name| self.classifier(name).clone()).collect();
        if size > 0 && self.chance(self.non_patterns) {
            domains.push(individual());
            arguments.extend(self.terms(&[individual()], size));
        }
        Term::name(self.variable(Type { domains, target: target.clone() }, true)).apply(arguments)
    }

    /// `None` if it is to be a pattern and the names in scope do not make one.
    fn arguments(&mut self, variable: usize, size: u32) -> Option<Vec<Term>> {
        let (mut used, mut arguments) = (Vec::new(), Vec::new());
        for domain in self.classifier(variable).domains.clone() {
            if size > 0 && self.chance(self.non_patterns) {
                arguments.extend(self.terms(&[domain], size));
                continue;
            }
            let mut names = self.rigid(|it| *it == domain);
            names.retain(|name| !used.contains(name));
            let name = self.recent(&names)?;
            used.push(name);
            arguments.push(self.expanded(name));
        }
        Some(arguments)
    }
}
