//! From LF types to untyped clauses.

mod types;

use lfvm_bytecode_format::{Cell, Optimization};

use super::builder::UnitBuilder;
use super::definitions::Allowance;
use super::expression::{
    Atom, Children, Clause, Expression, Expressions, Hypothesis, Local, Premise, Query, Reply,
    Shape, Variable,
};
use crate::hash::Map;
use crate::lf::{Builtin, ConstId, Constant, Goal, Head, Node, Polarity, Primitive, Term};
use crate::stack::deeper;

pub(super) struct Translated<T> {
    pub(super) expressions: Expressions,
    pub(super) item: T,
}

pub(super) fn clause(unit: &mut UnitBuilder<'_, '_>, constant: ConstId) -> Translated<Clause> {
    let signature = unit.store.signature;
    let Constant { classifier, moment, .. } = *signature.constant(constant);
    let mut translator =
        Translator { is_in_elf: signature.is_in_elf(moment), ..Translator::new(unit) };
    let erased = translator.unit.erased_arguments(constant).to_vec();
    let item = translator.clause(classifier, &erased);
    Translated { expressions: translator.expressions, item }
}

pub(super) fn query(unit: &mut UnitBuilder<'_, '_>, goal: &Goal) -> Translated<Query> {
    let (mut translator, equations) = Translator::of_goal(unit, goal);
    let item = Query {
        variables: (0..translator.free_count).map(Local).collect(),
        equations,
        goal: translator.premise(goal.formula),
    };
    Translated { expressions: translator.expressions, item }
}

/// The goal has the variables of `value`, and its type for a formula.
pub(super) fn reply(unit: &mut UnitBuilder<'_, '_>, goal: &Goal, value: Term) -> Translated<Reply> {
    let (mut translator, equations) = Translator::of_goal(unit, goal);
    let arguments = [translator.term(value, 0), translator.full_type(goal.formula, 0)];
    Translated { expressions: translator.expressions, item: Reply { equations, arguments } }
}

/// Puts a closed object among the nodes.
pub(super) fn closed(unit: &mut UnitBuilder<'_, '_>, term: Term) -> Cell {
    let mut translator = Translator::new(unit);
    let expression = translator.term(term, 0);
    translator.unit.freeze(&translator.expressions, expression)
}

struct Translator<'t, 'u, 's> {
    unit: &'t mut UnitBuilder<'u, 's>,
    expressions: Expressions,
    /// A local for each Π around the term at hand, outermost first.
    scope: Vec<Local>,
    local_count: u32,
    /// How many variables the query has. They are the first locals.
    free_count: u32,
    /// By term, innermost local and number of λs.
    translated: Map<(Term, Option<Local>, u32), Expression>,
    is_query: bool,
    is_in_elf: bool,
    /// By local: its type if it is a logic variable.
    types: Vec<Option<Term>>,
    allowance: Allowance,
}

impl<'t, 'u, 's> Translator<'t, 'u, 's> {
    fn new(unit: &'t mut UnitBuilder<'u, 's>) -> Self {
        let (expressions, scope, translated) = Default::default();
        Self {
            allowance: Allowance::new(unit.store),
            unit,
            expressions,
            scope,
            local_count: 0,
            free_count: 0,
            translated,
            is_query: false,
            is_in_elf: false,
            types: Vec::new(),
        }
    }

    /// Also gives the goal's equations.
    fn of_goal(
        unit: &'t mut UnitBuilder<'u, 's>,
        goal: &Goal,
    ) -> (Self, Vec<(Expression, Expression)>) {
        let local_count = goal.variables.len() as u32;
        let mut translator = Self {
            local_count,
            free_count: local_count,
            is_query: true,
            is_in_elf: unit.store.signature.is_in_elf(goal.moment),
            types: goal.variables.iter().map(|it| Some(it.classifier)).collect(),
            ..Self::new(unit)
        };
        let sides = |&(left, right)| (translator.term(left, 0), translator.term(right, 0));
        let equations = goal.constraints.iter().map(sides).collect();
        (translator, equations)
    }

    /// A proof does not record the variables that are `erased`, by position: the goal shows them.
    fn clause(&mut self, formula: Term, erased: &[bool]) -> Clause {
        let first_inner = Local(self.local_count);
        let (mut recorded, mut premises) = (Vec::new(), Vec::new());
        let head =
            self.formula(formula, Polarity::Rule, |this, local, position, domain| match domain {
                Some(domain) => premises.push(this.premise(domain)),
                None if erased.get(position) == Some(&true) => {}
                None => recorded.push(local),
            });
        self.unit.store.stack(formula, self.is_query, Polarity::Rule, &mut premises);
        premises.reverse();
        let mut captured = Vec::new();
        if first_inner.0 > 0 {
            let (plain, hypothetical): (Vec<_>, Vec<_>) =
                premises.iter().partition(|it| it.hypotheses.is_empty());
            let atoms = plain.iter().map(|premise| &premise.atom).chain([&head]);
            captured = self.free_locals(atoms, hypothetical.iter().map(|it| &it.free), first_inner);
        }
        let captured_levels = captured.iter().map(|&local| self.level(local)).collect();
        Clause { captured, captured_levels, recorded, head, premises }
    }

    /// Counts the query's variables first, and then the Πs around the term at hand.
    fn level(&self, local: Local) -> u32 {
        self.scope.binary_search(&local).map_or(local.0, |index| self.free_count + index as u32)
    }

    fn premise(&mut self, formula: Term) -> Premise {
        let first_inner = Local(self.local_count);
        let mut hypotheses = Vec::new();
        let atom = self.formula(formula, Polarity::Goal, |this, local, _, domain| {
            this.types[local.0 as usize] = None;
            hypotheses.push(domain.map_or(Hypothesis::Parameter(local), |it| {
                Hypothesis::Assumption(this.clause(it, &[]))
            }));
        });
        if self.unit.store.is_restacked(formula) {
            hypotheses.sort_by_key(|it| matches!(it, Hypothesis::Assumption(_)));
            let parameters =
                hypotheses.partition_point(|it| matches!(it, Hypothesis::Parameter(_)));
            self.unit.store.stack(
                formula,
                self.is_query,
                Polarity::Goal,
                &mut hypotheses[parameters..],
            );
        }
        let mut free = Vec::new();
        if !hypotheses.is_empty() {
            let captured = hypotheses.iter().filter_map(|hypothesis| match hypothesis {
                Hypothesis::Assumption(clause) => Some(&clause.captured),
                Hypothesis::Parameter(_) => None,
            });
            free = self.free_locals([&atom].into_iter(), captured, first_inner);
        }
        let is_cut = self.is_in_elf && self.unit.store.primitive(formula) == Some(Primitive::Cut);
        Premise { free, hypotheses, atom, is_cut }
    }

    /// The locals below `first_inner` in some atoms and in some lists.
    fn free_locals<'a>(
        &mut self,
        atoms: impl Iterator<Item = &'a Atom>,
        lists: impl Iterator<Item = &'a Vec<Local>>,
        first_inner: Local,
    ) -> Vec<Local> {
        let listed = lists.flatten().map(|&local| {
            self.expressions.add(Shape::Variable(Variable::Local(local)), Children::new())
        });
        let roots = atoms.flat_map(|atom| &atom.arguments).copied().chain(listed).collect();
        self.expressions.locals(roots, first_inner)
    }

    /// Shows each binder to `visit` with its position: as a variable, as a premise with its domain,
    /// or as both. Gives the atom under them.
    fn formula(
        &mut self,
        formula: Term,
        polarity: Polarity,
        mut visit: impl FnMut(&mut Self, Local, usize, Option<Term>),
    ) -> Atom {
        let (binders, atom) = self.unit.store.formula(formula);
        let outer = self.scope.len();
        let are_variables = self.unit.store.variable_binders(formula, self.is_query);
        for (position, (&binder, is_variable)) in binders.iter().zip(are_variables).enumerate() {
            let local = Local(self.local_count);
            self.local_count += 1;
            self.types.push(Some(binder.domain));
            if is_variable {
                visit(self, local, position, None);
            }
            if self.unit.store.is_premise(binder, is_variable, polarity) {
                deeper(|| visit(self, local, position, Some(binder.domain)));
            }
            self.scope.push(local);
        }
        let (family, arguments) = self.unit.store.atom(atom);
        let mut arguments: Vec<_> = arguments.into_iter().map(|term| self.term(term, 0)).collect();
        if let (true, [datum], Some(wrapper)) = (self.is_in_elf, &mut arguments[..], binders.last())
        {
            *datum = self.with_type(*datum, wrapper.domain).unwrap_or(*datum);
        }
        self.scope.truncate(outer);
        Atom { family, arguments }
    }

    /// Translates an object that is under `lambdas` λs of the atom's argument.
    fn term(&mut self, term: Term, lambdas: u32) -> Expression {
        let store = &*self.unit.store;
        if let Some(variable) = store.eta_head(term).and_then(|head| self.variable(head, lambdas)) {
            return self.expressions.add(Shape::Variable(variable), Children::new());
        }
        let is_closed = store.loose(term) == 0;
        if is_closed && let Some(&cell) = self.unit.cache.closed_terms.get(&term) {
            return self.ground(cell);
        }
        let key =
            if is_closed { (term, None, 0) } else { (term, self.scope.last().copied(), lambdas) };
        if let Some(&known) = self.translated.get(&key) {
            return known;
        }
        let expression = deeper(|| self.compound(term, lambdas));
        match self.expressions.shape(expression) {
            Shape::Ground(cell) if is_closed => {
                self.unit.cache.closed_terms.insert(term, cell);
            }
            _ => {
                self.translated.insert(key, expression);
            }
        }
        expression
    }

    fn variable(&self, head: Head, lambdas: u32) -> Option<Variable> {
        match head {
            Head::Const(_) | Head::Literal(_) => None,
            Head::Free(index) => Some(Variable::Local(Local(index))),
            Head::Bound(index) if index < lambdas => Some(Variable::Bound(index)),
            Head::Bound(index) => {
                Some(Variable::Local(self.scope[self.scope.len() - 1 - (index - lambdas) as usize]))
            }
        }
    }

    fn compound(&mut self, term: Term, lambdas: u32) -> Expression {
        if let Some(value) = self.unit.store.value(term) {
            let cell = self.unit.literal(&value);
            return self.ground(cell);
        }
        let (shape, arguments, inner) = match self.unit.store.node(term) {
            Node::App(Head::Const(constant), spine) => {
                if let Some(value) = self.unit.computed(constant, term) {
                    return self.term(value, lambdas);
                }
                let shape = match self.unit.store.signature.builtin(constant) {
                    Some(Builtin::Operator(operator)) => Shape::Operation(operator),
                    _ => Shape::Constant(self.unit.key(constant)),
                };
                (shape, self.unit.stored_arguments(constant, spine), lambdas)
            }
            Node::App(head, spine) => {
                let variable = self.variable(head, lambdas).expect("the head is no constant");
                (Shape::Variable(variable), self.unit.store.arguments(spine), lambdas)
            }
            Node::Lam(_, body) => (Shape::Lambda, [body].into_iter().collect(), lambdas + 1),
            Node::Type | Node::Pi(..) => unreachable!("the argument of a family is an object"),
        };
        let children: Children = arguments.into_iter().map(|it| self.term(it, inner)).collect();
        let is_atom = children.is_empty();
        let expression = self.expressions.add(shape, children);
        if self.is_in_elf {
            self.note_head_type(expression);
        }
        let is_defined = matches!(shape, Shape::Constant(key) if key.is_defined());
        if !self.expressions.is_closed(expression)
            || !(is_atom || is_defined || self.unit.has(Optimization::GroundTerms))
        {
            return expression;
        }
        let cell = self.unit.freeze(&self.expressions, expression);
        let unfolded =
            if is_defined && !is_atom { self.unfolded(term, cell, lambdas) } else { None };
        self.ground(unfolded.unwrap_or(cell))
    }

    /// Unfolds `term`, a use of a definition that is `folded` among the nodes, if that is cheap.
    fn unfolded(&mut self, term: Term, folded: Cell, lambdas: u32) -> Option<Cell> {
        if let Some(&known) = self.unit.cache.labelled.get(&folded) {
            return Some(known);
        }
        let unfolded = self.allowance.unfold(self.unit.store, term)?;
        let expression = self.term(unfolded, lambdas);
        let value = self.unit.freeze(&self.expressions, expression);
        Some(self.unit.labelled(value, folded))
    }

    fn ground(&mut self, cell: Cell) -> Expression {
        self.expressions.add(Shape::Ground(cell), Children::new())
    }
}
