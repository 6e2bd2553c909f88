//! The goals and assumptions of a search under way, as text for people.
//!
//! A sketch is no canonical term. What lies too deep is `...`, what only types would tell is `_`,
//! functions are not η-expanded, and a variable is not raised over the parameters in scope. In
//! return its size is bounded, and no answer is too ill-fitting to sketch.

mod context;
mod data;
mod literals;
mod names;
mod terms;

use std::rc::Rc;

use lfvm_bytecode_format::answer::Answer;

use super::constructor::Constructor;
use crate::hash::Map;
use crate::lf::{Arguments, ConstId, Goal, Head, Store, Term, Variable};
use crate::print::{Options, Printer};
use context::Formula;
pub use context::GoalContext;
pub(crate) use literals::abridged;
use terms::Extent;

const ELLIPSIS: &str = "...";

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Whether constants lack the arguments that `Store::erasable_arguments` marks.
    pub erased: bool,
    /// Expand every definition, if the text stays short.
    pub unfold: bool,
    /// About how many symbols to show of each argument.
    pub size: usize,
}

/// Sketches things that are in the scope of one goal.
pub struct Sketcher<'k, 's> {
    store: Store<'s>,
    goal: &'k Goal,
    context: &'k mut GoalContext,
    style: Style,
    /// Stands for a type that is not known.
    unknown: Term,
    /// Prints as `_`.
    blank: Term,
    /// What each [`Head::Free`] stands for: a parameter, a variable or the ellipsis.
    symbols: Vec<Variable>,
    indices: Map<String, u32>,
    /// The name and the domain of each λ around the term being read.
    lambdas: Vec<(u32, Term)>,
    constructors: Map<ConstId, Rc<Constructor>>,
}

impl<'k, 's> Sketcher<'k, 's> {
    /// `store` holds the terms of the query's `goal`.
    pub fn new(
        store: &Store<'s>,
        goal: &'k Goal,
        context: &'k mut GoalContext,
        style: Style,
    ) -> Self {
        let mut store = store.clone();
        let (unknown, blank) = (store.type_kind(), store.app(Head::Free(u32::MAX), &[]));
        let (symbols, indices, lambdas, constructors) = Default::default();
        Self {
            store,
            goal,
            context,
            style,
            unknown,
            blank,
            symbols,
            indices,
            lambdas,
            constructors,
        }
    }

    /// A family applied to the bindings of an answer.
    pub fn atom(&mut self, family: ConstId, answer: &Answer) -> String {
        let constant = self.store.signature.constant(family);
        let (binders, _) = self.store.telescope(constant.classifier);
        let mut arguments = Arguments::new();
        for (position, (binder, &value)) in (0..).zip(binders.iter().zip(&answer.bindings)) {
            let domain = self.store.instantiate(binder.domain, &arguments);
            let is_shown = position >= constant.implicit;
            let extent = if is_shown { self.extent(answer, value) } else { Extent::IMPLICIT };
            arguments.push(self.read(answer, value, domain, extent));
        }
        let atom = self.store.app(Head::Const(family), &arguments);
        self.print(atom)
    }

    /// The name and the type of a parameter that the source shows.
    pub fn parameter(&mut self, level: u32) -> Option<(String, String)> {
        let (name, domain) = self.parameter_parts(level)?;
        self.store.wrapped_type(domain).is_none().then(|| (name, self.print(domain)))
    }

    /// The assumption at `position`. The answer's bindings are the values of the variables at
    /// `levels`, as [`Assumption::captured`](lfvm_bytecode_format::Assumption::captured) has them.
    pub fn assumption(&mut self, position: u32, levels: &[u32], answer: &Answer) -> Option<String> {
        let formula = self.context.assumptions.get(position as usize)?.clone();
        let term = self.instantiate(&formula, |this, level, domain| {
            let &value = answer.bindings.get(levels.binary_search(&level).ok()?)?;
            let extent = this.extent(answer, value);
            Some(this.read(answer, value, domain, extent))
        });
        Some(self.print(term))
    }

    fn parameter_parts(&mut self, level: u32) -> Option<(String, Term)> {
        let parameter = self.context.parameters.get(level as usize)?;
        let (name, domain) = (parameter.name.clone(), parameter.domain.clone());
        Some((name, self.instantiate(&domain, |_, _, _| None)))
    }

    /// Closes a formula with what `value_of` gives for each level and type around it.
    fn instantiate(
        &mut self,
        formula: &Formula,
        value_of: impl Fn(&mut Self, u32, Term) -> Option<Term>,
    ) -> Term {
        let (mut free, mut bound) = (Vec::new(), Vec::new());
        for variable in self.goal.variables.iter().filter(|_| formula.is_in_query) {
            let domain = self.store.instantiate_free(variable.classifier, &free);
            free.push(value_of(self, free.len() as u32, domain).unwrap_or(self.blank));
        }
        let close = |store: &mut Store, term, bound: &[Term]| {
            let term = store.instantiate_free(term, &free);
            store.instantiate(term, bound)
        };
        for (level, enclosing) in (free.len() as u32..).zip(formula.enclosing()) {
            let parameter =
                enclosing.parameter.and_then(|it| self.context.parameters.get(it as usize));
            let value = if let Some(parameter) = parameter {
                let head = self.symbol(parameter.name.clone());
                self.store.app(head, &[])
            } else {
                let domain = close(&mut self.store, enclosing.binder.domain, &bound);
                value_of(self, level, domain).unwrap_or(self.blank)
            };
            bound.push(value);
        }
        close(&mut self.store, formula.term, &bound)
    }

    fn symbol(&mut self, name: String) -> Head {
        Head::Free(*self.indices.entry(name).or_insert_with_key(|name| {
            self.symbols.push(Variable { name: Some(name.clone()), classifier: self.unknown });
            self.symbols.len() as u32 - 1
        }))
    }

    /// Terms that come whole from the source, such as a definition's, may still be too long.
    fn print(&mut self, term: Term) -> String {
        let limit = self.style.size.saturating_mul(256).max(1 << 12);
        let mut attempt = |unfold| {
            let options = Options { unfold, limit, ..Options::default() };
            let printer = Printer::new(&mut self.store, self.goal.moment, options);
            printer.with_variables(&self.symbols).term(term)
        };
        attempt(self.style.unfold).or_else(|_| attempt(false)).unwrap_or_else(|_| ELLIPSIS.into())
    }
}
