//! Parts of clauses, as text for messages.

use super::clause::{Formula, Origin, Part};
use super::theory::Snapshot;
use crate::lf::{Binder, Store, Term};
use crate::print::{Options, Printer};

/// The most bytes of one term that a message shows.
const LIMIT: usize = 4000;

impl Snapshot<'_> {
    /// The clause or the block that a formula is in.
    pub(super) fn owner(self, formula: Formula<'_>) -> String {
        match formula.origin() {
            Origin::Clause(clause) => format!("`{}`", self.name(clause)),
            Origin::Block(name, _) => {
                format!("the block `{}`", self.signature.names.spelling(name))
            }
        }
    }

    /// What a formula is to its owner.
    pub(super) fn describe(self, formula: Formula<'_>) -> String {
        let part = match formula.part() {
            Part::Whole => "the head",
            Part::Variable => "a variable",
            Part::Premise => "a premise",
            Part::Parameter => "a parameter",
            Part::Assumption => "an assumption",
        };
        format!("{part} of {}", self.owner(formula))
    }

    pub(super) fn atom_text(self, formula: Formula<'_>, implicit: bool) -> String {
        self.excerpt(&formula.inside().binders(), formula.target(), implicit)
    }

    /// A term under `context`, with or without its `implicit` arguments.
    pub(super) fn excerpt(self, context: &[Binder], term: Term, implicit: bool) -> String {
        self.print_under(context, implicit, |printer| text(printer, term))
    }

    /// `{x:A}` for each of the binders of `context` from `first` on.
    pub(super) fn declarations(self, context: &[Binder], first: usize) -> Vec<String> {
        self.print_under(&context[..first], false, |printer| {
            let declare = |&binder: &Binder| {
                let domain = text(printer, binder.domain);
                format!("{{{}:{domain}}}", printer.enter(binder))
            };
            context[first..].iter().map(declare).collect()
        })
    }

    fn print_under<T>(
        self,
        context: &[Binder],
        implicit: bool,
        print: impl FnOnce(&mut Printer<'_, '_>) -> T,
    ) -> T {
        let mut store = Store::new(self.signature);
        let options = Options { implicit, limit: LIMIT, ..Options::default() };
        let mut printer = Printer::new(&mut store, self.moment, options);
        for &binder in context {
            printer.enter(binder);
        }
        print(&mut printer)
    }
}

fn text(printer: &mut Printer<'_, '_>, term: Term) -> String {
    printer.term(term).unwrap_or_else(|_| "(too large to show)".to_owned())
}
