//! The generator of each family, and the goals that run them.
//!
//! For a family `a` and its constructor `c : a Y <- b Y`, in the slot `k`:
//!
//! ```text
//! find-a X M D F F'' <- next D F K D' F' <- rule-a X M K D' F' F''.
//! rule-a Y (c P) k D F F' <- find-b Y P D F F'.
//! ```
//!
//! A premise that has parameters assumes such a rule for each. As in ordinary search, a variable that
//! a type mentions is left to unification. So a generator that fails with endless fuel shows that
//! its type has no object, and one that succeeds may leave variables for a later goal.

use lfvm_bytecode_format::domain::Sort;

use super::case::{is_syntax, plain_goal};
use super::formulas::{Builder, Local, declare, terms};
use super::fuel::FuelRules;
use super::survey::Survey;
use super::{Case, Fuel, Theorem, literals};
use crate::hash::Map;
use crate::lf::{Builtin, ConstId, Goal, Head, Signature, Store, Term, Variable};
use crate::stack::deeper;

/// In a larger family rules share slots, and backtracking reaches the later ones.
const MOST_SLOTS: usize = 128;

/// The generators for one theorem.
#[derive(Debug)]
pub struct Generators {
    fuel: FuelRules,
    families: Map<ConstId, Generator>,
    /// Whether a goal that fails with endless fuel has no solution at all.
    pub can_refute: bool,
    /// Whether a type has values that they never give.
    pub omits_literals: bool,
}

#[derive(Clone, Copy, Debug)]
struct Generator {
    find: ConstId,
    rule: ConstId,
}

/// What a rule is used with: its slot, the depth below it, and the fuel before and after it.
type Controls = [Term; 4];

impl Generators {
    /// Adds them to a signature, which is good for nothing else afterwards.
    pub fn declare(signature: &mut Signature, theorem: &Theorem) -> Self {
        let Survey { families, classifiers, is_complete } = Survey::of(signature, theorem);
        let sorts = families.keys().filter_map(|&it| Some((it, signature.sort_of(it)?)));
        let pool = |sort| (sort, literals::pool(&Store::new(signature), sort, &classifiers));
        let pools = Map::from_iter(sorts.map(|(family, sort)| (family, pool(sort))));
        let counts = families.values().map(Vec::len).chain(pools.values().map(|it| it.1.len()));
        let fuel = FuelRules::declare(signature, counts.max().unwrap_or(0).clamp(4, MOST_SLOTS));
        let generator = |&family: &ConstId| (family, Generator::declare(signature, &fuel, family));
        let this = Self {
            families: families.keys().map(generator).collect(),
            fuel,
            can_refute: is_complete,
            omits_literals: pools.values().any(|it| it.0 != Sort::Boolean),
        };
        for (family, constructors) in families {
            let mut slots = this.fuel.slots.iter().copied().cycle();
            let mut slot = || slots.next().expect("there are slots");
            if let Some((sort, values)) = pools.get(&family) {
                for value in values {
                    declare(signature, |b| {
                        let (atom, literal) = (b.app(family, &[]), b.store.literal(*sort, value));
                        this.axiom(b, &[], atom, literal, slot(), &[])
                    });
                }
            } else if signature.builtin(family).is_some_and(|it| it != Builtin::Datum) {
                declare(signature, |b| this.solver_rule(b, family, slot()));
            }
            for constructor in constructors {
                declare(signature, |b| {
                    let classifier = b.store.signature.constant(constructor).classifier;
                    let slot = b.app(slot(), &[]);
                    this.rule(b, Head::Const(constructor), classifier, slot, None)
                });
            }
        }
        this
    }

    /// The goal that generates the next variables of a case; `None` if there is no way to. Its
    /// variables are those of the case, and then the fuel that is left.
    pub fn goal(&self, store: &mut Store<'_>, case: &Case, fuel: Fuel) -> Option<Goal> {
        let family = |index: u32| store.target_family(case.variables[index as usize].classifier);
        let is_syntax = |&index: &u32| is_syntax(store, case.variables[index as usize].classifier);
        let mut premises = case.premises(store);
        premises.retain(|&index| family(index).is_some_and(|it| self.families.contains_key(&it)));
        // Such variables tell nothing of each other, so they need not take turns.
        if !premises.is_empty() && premises.iter().all(is_syntax) {
            premises = (0..case.variables.len() as u32).filter(is_syntax).collect();
            premises.retain(|&it| family(it).is_some_and(|it| self.families.contains_key(&it)));
        }
        (!premises.is_empty()).then(|| self.conjunction(store, case, premises, fuel))
    }

    /// The goal that looks for the outputs of a [conclusion](super::Instance::conclusion), or for
    /// `only` one of its [premises](Case::premises).
    pub fn conclusion_goal(
        &self,
        store: &mut Store<'_>,
        outputs: &Case,
        only: Option<u32>,
        fuel: Fuel,
    ) -> Goal {
        let premises = only.map_or_else(|| outputs.premises(store), |it| vec![it]);
        self.conjunction(store, outputs, premises, fuel)
    }

    /// `({F1}..{Fn} done Fn <- find .. F0 F1 <- ..) -> done F`, which one machine solves whole.
    fn conjunction(
        &self,
        store: &mut Store<'_>,
        case: &Case,
        mut premises: Vec<u32>,
        fuel: Fuel,
    ) -> Goal {
        let b = &mut Builder::new(store);
        let (mut cells, depths) = self.fuel.supply(b, fuel, &mut premises);
        let (mut locals, mut goals) = (Vec::new(), Vec::new());
        for (index, depth) in premises.into_iter().zip(depths) {
            let classifier = case.variables[index as usize].classifier;
            let [after] = self.fuel.tokens(b);
            goals.push(self.find(b, Head::Free(index), classifier, [depth, cells, after.term]));
            cells = after.term;
            locals.push(after);
        }
        let head = b.app(self.fuel.done, &[cells]);
        let body = b.provided(head, &goals);
        let clause = b.for_all(&locals, body);
        let left = b.store.app(Head::Free(case.variables.len() as u32), &[]);
        let done = b.app(self.fuel.done, &[left]);
        let formula = b.provided(done, &[clause]);
        let mut variables = case.variables.clone();
        variables.push(Variable { name: None, classifier: self.fuel.token(b) });
        Goal { constraints: case.constraints.clone(), ..plain_goal(store, variables, formula) }
    }

    /// The premise that makes the variable `head` an object of its type, given a depth and the fuel
    /// before and after.
    fn find(&self, b: &mut Builder<'_, '_>, head: Head, goal: Term, controls: [Term; 3]) -> Term {
        let (parameters, atom) = b.open(goal);
        let object = b.store.app(head, &terms(&parameters));
        let mut formula = self.atom(b, |it| it.find, atom, object, &controls);
        let mut position = 0;
        for parameter in parameters.iter().rev() {
            let domain = parameter.binder.domain;
            if b.store.target_family(domain).is_some_and(|it| self.families.contains_key(&it)) {
                let ([slot], cell) = (self.fuel.tokens(b), self.fuel.ticks(b, position));
                let draw = b.app(self.fuel.slot, &[controls[1], cell, slot.term]);
                let rule = deeper(|| self.rule(b, parameter.head(), domain, slot.term, Some(draw)));
                let assumption = b.for_all(&[slot], rule);
                formula = b.provided(formula, &[assumption]);
                position += 1;
            }
            formula = b.for_all(&[*parameter], formula);
        }
        formula
    }

    /// The rule for a constructor or a parameter. `guard` is its first premise.
    fn rule(
        &self,
        b: &mut Builder<'_, '_>,
        head: Head,
        classifier: Term,
        slot: Term,
        guard: Option<Term>,
    ) -> Term {
        let (arguments, atom) = b.open(classifier);
        let [depth, before] = self.fuel.tokens(b);
        let mut locals = [&arguments[..], &[depth, before]].concat();
        let (mut premises, mut fuel) = (Vec::from_iter(guard), before.term);
        let uses = arguments.iter().zip(b.store.used_binders(classifier));
        for (premise, _) in uses.rev().filter(|&(_, is_used)| !is_used) {
            let [after] = self.fuel.tokens(b);
            let controls = [depth.term, fuel, after.term];
            premises.push(self.find(b, premise.head(), premise.binder.domain, controls));
            fuel = after.term;
            locals.push(after);
        }
        let object = b.store.app(head, &terms(&arguments));
        let controls: Controls = [slot, depth.term, before.term, fuel];
        let conclusion = self.atom(b, |it| it.rule, atom, object, &controls);
        let body = b.provided(conclusion, &premises);
        b.for_all(&locals, body)
    }

    /// The rule for a domain's relation, which asks its solver.
    fn solver_rule(&self, b: &mut Builder<'_, '_>, family: ConstId, slot: ConstId) -> Term {
        let signature = b.store.signature;
        let (operands, _) = b.open(signature.constant(family).classifier);
        let solver = signature.clauses(family, signature.now)[0];
        let [atom, proof] = [family, solver].map(|head| b.app(head, &terms(&operands)));
        // A primitive of Elf is inhabited whatever performing it does.
        let premise = b.store.primitive(atom).is_none().then_some(atom);
        self.axiom(b, &operands, atom, proof, slot, premise.as_slice())
    }

    /// A rule whose premises take no fuel.
    fn axiom(
        &self,
        b: &mut Builder<'_, '_>,
        variables: &[Local],
        atom: Term,
        object: Term,
        slot: ConstId,
        premises: &[Term],
    ) -> Term {
        let [depth, fuel] = self.fuel.tokens(b);
        let controls: Controls = [b.app(slot, &[]), depth.term, fuel.term, fuel.term];
        let conclusion = self.atom(b, |it| it.rule, atom, object, &controls);
        let body = b.provided(conclusion, premises);
        b.for_all(&[variables, &[depth, fuel]].concat(), body)
    }

    /// What a part of a generator says of an object of an atomic type.
    fn atom(
        &self,
        b: &mut Builder<'_, '_>,
        part: fn(Generator) -> ConstId,
        atom: Term,
        object: Term,
        controls: &[Term],
    ) -> Term {
        let (family, mut arguments) = b.store.atom(atom);
        arguments.push(object);
        arguments.extend_from_slice(controls);
        b.app(part(self.families[&family]), &arguments)
    }
}

impl Generator {
    /// Declares its families, and all clauses but those of `rule`.
    fn declare(signature: &mut Signature, fuel: &FuelRules, family: ConstId) -> Self {
        let kind = signature.constant(family).classifier;
        let subject = |b: &mut Builder<'_, '_>| {
            let (mut locals, _) = b.open(kind);
            let atom = b.app(family, &terms(&locals));
            locals.push(b.unnamed(atom));
            locals
        };
        let [find, rule, once] = [3, 4, 4].map(|controls| {
            declare(signature, |b| {
                let (locals, token, target) = (subject(b), fuel.token(b), b.store.type_kind());
                let rest = b.provided(target, &vec![token; controls]);
                b.for_all(&locals, rest)
            })
        });
        let moment = signature.advance();
        signature.deterministic.record(once, moment, ());
        let call = |b: &mut Builder<'_, '_>, callee, subject: &[Local], controls: &[Term]| {
            b.app(callee, &[&terms(subject)[..], controls].concat())
        };
        declare(signature, |b| {
            let (locals, tokens) = (subject(b), fuel.tokens(b));
            let [slot, depth, below, before, taken, after] = tokens.map(|it| it.term);
            let head = call(b, find, &locals, &[depth, before, after]);
            let next = b.app(fuel.next, &[depth, before, slot, below, taken]);
            let step = call(b, rule, &locals, &[slot, below, taken, after]);
            let body = b.provided(head, &[next, step]);
            b.for_all(&[&locals[..], &tokens].concat(), body)
        });
        declare(signature, |b| {
            let (locals, tokens) = (subject(b), fuel.tokens(b));
            let [how, depth, order, rest, after] = tokens.map(|it| it.term);
            let firm = b.app(fuel.firm, &[how, order, rest]);
            let plain = b.app(fuel.choice, &[order, rest]);
            let head = call(b, find, &locals, &[depth, firm, after]);
            let committed = call(b, once, &locals, &[how, depth, plain, after]);
            let body = b.provided(head, &[committed]);
            b.for_all(&[&locals[..], &tokens].concat(), body)
        });
        declare(signature, |b| {
            let (locals, tokens) = (subject(b), fuel.tokens(b));
            let [how, depth, tried, before, after] = tokens.map(|it| it.term);
            let head = call(b, once, &locals, &[how, depth, before, after]);
            let within = b.app(fuel.within, &[how, depth, tried]);
            let search = call(b, find, &locals, &[tried, before, after]);
            let body = b.provided(head, &[within, search]);
            b.for_all(&[&locals[..], &tokens].concat(), body)
        });
        Self { find, rule }
    }
}
