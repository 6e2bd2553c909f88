//! Terms and declarations as Twelf prints them. What is printed in full parses back to the same
//! term.

mod declarations;
mod length;
mod naming;
mod pairs;
mod precedence;
#[cfg(test)]
mod round_trip;
mod shaped;
mod solution;
mod sums;
mod terms;
#[cfg(test)]
mod tests;

use std::fmt;

use crate::lf::{Binder, ConstId, Goal, Moment, Node, Store, Term, Variable};
pub use declarations::Form;
use naming::{Naming, Quantifier};
use precedence::Level;
pub use solution::PrintedSolution;

/// What to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Show implicit arguments and binders.
    pub implicit: bool,
    /// Give the type of each object whose head has implicit arguments, which then determines them.
    pub ascribed: bool,
    /// Expand every definition.
    pub unfold: bool,
    /// The most bytes for one printer to print. A small DAG can stand for an enormous text.
    pub limit: usize,
    /// Print `%%` for what is nested this deep.
    pub depth: Option<usize>,
    /// Print `...` for the arguments after this many.
    pub length: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            implicit: false,
            ascribed: false,
            unfold: false,
            limit: 256 << 20,
            depth: None,
            length: None,
        }
    }
}

/// The text would be longer than [`Options::limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge {
    pub limit: usize,
}

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the term is too large to print: more than {} bytes", self.limit)
    }
}

impl std::error::Error for TooLarge {}

/// Prints terms that share their free variables and their context.
pub struct Printer<'p, 's> {
    store: &'p mut Store<'s>,
    moment: Moment,
    options: Options,
    naming: Naming<'s>,
    shaped: pairs::ShapedVariables,
    /// Whether `{x:A} B` stays so although `B` does not mention `x`, as a goal needs.
    keeps_named_binders: bool,
    /// The constant whose definition is being written, which must not be folded there.
    defining: Option<ConstId>,
    /// How many arguments and domains enclose what is being written.
    nesting: usize,
    out: String,
    /// The bytes of the texts already given out.
    printed: usize,
}

impl<'p, 's> Printer<'p, 's> {
    /// A printer for the names and fixities in force at `moment`.
    pub fn new(store: &'p mut Store<'s>, moment: Moment, options: Options) -> Self {
        let naming = Naming::new(store.signature);
        Self {
            store,
            moment,
            options,
            naming,
            shaped: Default::default(),
            keeps_named_binders: false,
            defining: None,
            nesting: 0,
            out: String::new(),
            printed: 0,
        }
    }

    /// Says what each [`Head::Free`](crate::lf::Head::Free) stands for. One without a name gets a
    /// fresh name when it is first printed.
    #[must_use]
    pub fn with_variables(mut self, variables: &[Variable]) -> Self {
        for variable in variables {
            let family = self.store.target_family(variable.classifier);
            self.naming.add_free(variable.name.as_deref(), family);
        }
        self
    }

    /// Keeps `name` from being given to any variable.
    pub(crate) fn reserve(&mut self, name: &str) {
        self.naming.reserve(name);
    }

    /// Extends the context of the terms to come by one binder, and returns the name that it gets.
    pub fn enter(&mut self, binder: Binder) -> &str {
        self.bind(binder, Quantifier::Universal);
        self.naming.bound(0)
    }

    /// Undoes the last [`Printer::enter`].
    pub fn leave(&mut self) {
        self.naming.truncate(self.naming.depth().saturating_sub(1));
        self.shaped.truncate(self.naming.depth());
    }

    /// An object, type or kind.
    pub fn term(&mut self, term: Term) -> Result<String, TooLarge> {
        self.options.check_size(self.store, term)?;
        self.capture(|printer| printer.write(term, Level::TOP))
    }

    /// The formula of a goal, where a named binder differs from an arrow even if it is not used.
    pub fn goal(&mut self, formula: Term) -> Result<String, TooLarge> {
        self.keeps_named_binders = true;
        let text = self.term(formula);
        self.keeps_named_binders = false;
        text
    }

    /// A goal with its conjuncts. The printer must have its variables.
    pub fn whole_goal(&mut self, goal: &Goal) -> Result<String, TooLarge> {
        self.name_components(&goal.shapes.variables);
        if !goal.shapes.shape.is_plain() {
            return self.shaped_goal(goal);
        }
        let mut text = String::new();
        for &index in &goal.witnesses {
            let Variable { name, classifier } = &goal.variables[index as usize];
            let name = name.as_deref().unwrap_or("_");
            text.extend(["sigma [", name, ":", &self.goal(*classifier)?, "] "]);
        }
        Ok(text + &self.goal(goal.formula)?)
    }

    /// `left = right`, under the λs that the two sides share as `{x:A}`. A relation stands alone.
    pub(crate) fn equation(&mut self, mut left: Term, mut right: Term) -> Result<String, TooLarge> {
        self.capture(|printer| {
            while let (Node::Lam(binder, left_body), Node::Lam(_, right_body)) =
                (printer.store.node(left), printer.store.node(right))
            {
                printer.write_binder(binder, Quantifier::Universal, ['{', '}'])?;
                (left, right) = (left_body, right_body);
            }
            printer.write(left, Level::TOP)?;
            if printer.store.relation(left).is_some() {
                return Ok(());
            }
            printer.out.push_str(" = ");
            printer.write(right, Level::TOP)
        })
    }

    fn bind(&mut self, binder: Binder, quantifier: Quantifier) {
        let written = self.store.written_name(binder).map(|name| self.store.spelling(name));
        self.naming.bind(written, self.store.target_family(binder.domain), quantifier);
    }

    /// Returns what `write` writes, and leaves the context as it was.
    fn capture(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), TooLarge>,
    ) -> Result<String, TooLarge> {
        let depth = self.naming.depth();
        let outcome = write(self);
        self.naming.truncate(depth);
        self.shaped.truncate(depth);
        let text = std::mem::take(&mut self.out);
        outcome?;
        self.printed += text.len();
        Ok(text)
    }
}
