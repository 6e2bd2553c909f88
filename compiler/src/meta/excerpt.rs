//! Parts of clauses, as text for messages.

use super::locate::Site;
use super::theory::Scene;
use crate::lf::{Binder, Store, Term};
use crate::print::{Options, Printer};

/// The most bytes of one term that a message shows.
const LIMIT: usize = 4000;

impl Site {
    /// The binders around the site, outermost first, and the formula there.
    pub(super) fn open(&self, store: &Store<'_>) -> (Vec<Binder>, Term) {
        let (mut context, mut formula) =
            (Vec::new(), store.signature.constant(self.clause).classifier);
        for &position in &self.path {
            let (binders, _) = store.telescope(formula);
            context.extend(&binders[..position as usize]);
            formula = binders[position as usize].domain;
        }
        if self.is_target {
            let (binders, target) = store.telescope(formula);
            context.extend(binders);
            formula = target;
        }
        (context, formula)
    }
}

impl Scene<'_> {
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
