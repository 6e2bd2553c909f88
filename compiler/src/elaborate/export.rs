//! The last pass: from working terms to those of [`crate::lf`].

use super::expr::{Binder, Expr, Head, Heap, Label, Shape};
use super::variable::Variable;
use crate::lf::{self, Arguments, Name, Signature, Store, Term};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;

/// Where exported terms go: a signature's lasting arena, or a store's scratch arena.
pub(super) trait Target {
    fn name(&mut self, spelling: &str) -> Name;
    fn type_kind(&mut self) -> Term;
    fn pi(&mut self, binder: lf::Binder, body: Term) -> Term;
    fn lam(&mut self, binder: lf::Binder, body: Term) -> Term;
    fn app(&mut self, head: lf::Head, arguments: &[Term]) -> Term;
    /// Runs `work` with a store that can read the exported terms.
    fn with_store<R>(&mut self, work: impl FnOnce(&mut Store) -> R) -> R;
}

impl Target for Signature {
    fn name(&mut self, spelling: &str) -> Name {
        self.names.intern(spelling)
    }

    fn type_kind(&mut self) -> Term {
        self.terms.type_kind()
    }

    fn pi(&mut self, binder: lf::Binder, body: Term) -> Term {
        self.terms.pi(binder, body)
    }

    fn lam(&mut self, binder: lf::Binder, body: Term) -> Term {
        self.terms.lam(binder, body)
    }

    fn app(&mut self, head: lf::Head, arguments: &[Term]) -> Term {
        self.terms.app(head, arguments)
    }

    fn with_store<R>(&mut self, work: impl FnOnce(&mut Store) -> R) -> R {
        work(&mut Store::new(self))
    }
}

impl Target for Store<'_> {
    fn name(&mut self, spelling: &str) -> Name {
        Store::name(self, spelling)
    }

    fn type_kind(&mut self) -> Term {
        Store::type_kind(self)
    }

    fn pi(&mut self, binder: lf::Binder, body: Term) -> Term {
        Store::pi(self, binder, body)
    }

    fn lam(&mut self, binder: lf::Binder, body: Term) -> Term {
        Store::lam(self, binder, body)
    }

    fn app(&mut self, head: lf::Head, arguments: &[Term]) -> Term {
        Store::app(self, head, arguments)
    }

    fn with_store<R>(&mut self, work: impl FnOnce(&mut Store) -> R) -> R {
        work(self)
    }
}

/// The unsolved variables of some terms, by first occurrence, each after those in its type.
/// Since it marks the terms, there is at most one for each declaration.
pub(super) struct Inventory<'a> {
    heap: Heap<'a>,
    pub variables: Vec<&'a Variable<'a>>,
    /// A variable that occurs in its own type.
    circular: Option<&'a Variable<'a>>,
}

impl<'a> Inventory<'a> {
    pub(super) fn of(heap: Heap<'a>, exprs: impl IntoIterator<Item = Expr<'a>>) -> Self {
        let mut inventory = Self { heap, variables: Vec::new(), circular: None };
        inventory.extend(exprs);
        inventory
    }

    pub(super) fn extend(&mut self, exprs: impl IntoIterator<Item = Expr<'a>>) {
        exprs.into_iter().for_each(|expr| self.collect(expr));
    }

    /// Checks that the variables can be bound one after the other.
    pub(super) fn check_order(&self, span: Span) -> Result<(), Diagnostic> {
        let Some(variable) = self.circular else { return Ok(()) };
        let subject = variable.name.map_or("an omitted term".into(), |name| format!("`{name}`"));
        Err(Diagnostic::error(span, format!("{subject} would have to occur in its own type")))
    }

    fn collect(&mut self, expr: Expr<'a>) {
        let expr = self.heap.resolve(expr);
        if !expr.reach.has_variable || expr.is_collected.get() {
            return;
        }
        deeper(|| match expr.shape {
            Shape::Type | Shape::Lasting(_) => {}
            Shape::Pi(binder, body) | Shape::Lam(binder, body) => {
                self.collect(binder.domain);
                self.collect(body);
            }
            Shape::App(head, arguments) => {
                if let Head::Variable(variable) = head {
                    self.add(variable);
                }
                // Twelf's order, which reads the arguments of an unknown from the last.
                if matches!(head, Head::Variable(variable) if variable.is_flexible) {
                    arguments.iter().rev().for_each(|argument| self.collect(argument));
                } else {
                    arguments.iter().for_each(|argument| self.collect(argument));
                }
            }
        });
        expr.is_collected.set(true);
    }

    fn add(&mut self, variable: &'a Variable<'a>) {
        if variable.is_busy.get() {
            self.circular = Some(variable);
        } else if variable.position.get().is_none() {
            variable.while_busy(|| self.collect(variable.classifier(self.heap)));
            variable.position.set(Some(self.variables.len() as u32));
            self.variables.push(variable);
        }
    }
}

/// Exports terms whose variables are in an [`Inventory`].
pub(super) struct Exporter<'a, 't, T> {
    heap: Heap<'a>,
    target: &'t mut T,
    /// Whether the variables become the outermost binders, rather than [`lf::Head::Free`].
    binds_variables: bool,
}

impl<'a, 't, T: Target> Exporter<'a, 't, T> {
    pub(super) fn with_bound_variables(heap: Heap<'a>, target: &'t mut T) -> Self {
        Self { heap, target, binds_variables: true }
    }

    pub(super) fn with_free_variables(heap: Heap<'a>, target: &'t mut T) -> Self {
        Self { heap, target, binds_variables: false }
    }

    /// The table that goes with terms whose variables are left free.
    pub(super) fn variables(&mut self, inventory: &Inventory<'a>) -> Vec<lf::Variable> {
        let export = |variable: &&Variable<'a>| lf::Variable {
            name: variable.name.map(str::to_owned),
            classifier: self.term(variable.classifier(self.heap), 0),
        };
        inventory.variables.iter().map(export).collect()
    }

    /// Exports a term that is under `depth` binders, those for the variables included.
    pub(super) fn term(&mut self, expr: Expr<'a>, depth: u32) -> Term {
        let expr = self.heap.resolve(expr);
        let key = if self.binds_variables && expr.reach.has_variable { depth } else { 0 };
        if let Some((known, term)) = expr.exported.get()
            && known == key
        {
            return term;
        }
        let term = match expr.shape {
            Shape::Lasting(term) => return term,
            _ if self.heap.0.gives_up() => self.target.type_kind(),
            Shape::Type => self.target.type_kind(),
            Shape::Pi(binder, body) | Shape::Lam(binder, body) => deeper(|| {
                let (binder, body) = (self.binder(binder, depth), self.term(body, depth + 1));
                match expr.shape {
                    Shape::Pi(..) => self.target.pi(binder, body),
                    _ => self.target.lam(binder, body),
                }
            }),
            Shape::App(head, []) => self.target.app(self.head(head, depth), &[]),
            Shape::App(head, arguments) => deeper(|| {
                let mut terms = Arguments::new();
                arguments.iter().for_each(|argument| terms.push(self.term(argument, depth)));
                self.target.app(self.head(head, depth), &terms)
            }),
        };
        expr.exported.set(Some((key, term)));
        term
    }

    pub(super) fn binder(&mut self, binder: Binder<'a>, depth: u32) -> lf::Binder {
        let name = match binder.label {
            Label::Premise | Label::Unnamed => None,
            Label::Interned(name) => Some(name),
            Label::Written(spelling) => Some(self.target.name(spelling)),
        };
        lf::Binder { name, domain: self.term(binder.domain, depth) }
    }

    fn head(&self, head: Head, depth: u32) -> lf::Head {
        match head {
            Head::Const(constant) => lf::Head::Const(constant),
            Head::Bound(index) => lf::Head::Bound(index),
            Head::Variable(variable) => match variable.position.get() {
                Some(position) if self.binds_variables => lf::Head::Bound(depth - 1 - position),
                Some(position) => lf::Head::Free(position),
                None => unreachable!("the inventory lists every variable"),
            },
        }
    }
}
