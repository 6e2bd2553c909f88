//! Showing a comparison that could not be proved.

use super::entail::{Comparison, Size};
use super::subterm::Comparer;
use crate::lf::{Moment, Variable};
use crate::meta::fault::Fault;
use crate::print::{Options, Printer};
use crate::stack::deeper;
use crate::syntax::ast::Relation;

/// The most bytes to show of one term.
const LONGEST: usize = 2000;

impl Comparer<'_> {
    pub(super) fn unproved(
        &mut self,
        message: String,
        facts: &[Comparison],
        goal: &Comparison,
        moment: Moment,
    ) -> Box<Fault> {
        let is_exhausted = self.is_exhausted();
        let variables: Vec<_> = (self.variables.iter())
            .map(|(binder, _)| Variable {
                name: binder.name.map(|name| self.store.spelling(name).to_owned()),
                classifier: binder.domain,
            })
            .collect();
        let options = Options { limit: LONGEST, ..Options::default() };
        let mut printer = Printer::new(&mut self.store, moment, options).with_variables(&variables);
        let mut fault =
            Fault::new(message).with_note(format!("needed: {}", show(&mut printer, goal)));
        for fact in facts {
            fault = fault.with_note(format!("known:  {}", show(&mut printer, fact)));
        }
        if is_exhausted {
            fault = fault.with_note("the comparison was given up, because it takes too many steps");
        }
        fault
    }
}

fn show(printer: &mut Printer<'_, '_>, comparison: &Comparison) -> String {
    let relation = match comparison.relation {
        Relation::Less => "<",
        Relation::LessOrEqual => "<=",
        Relation::Equal => "=",
    };
    format!(
        "{} {relation} {}",
        size(printer, &comparison.smaller),
        size(printer, &comparison.larger)
    )
}

fn size(printer: &mut Printer<'_, '_>, whole: &Size) -> String {
    let mut all = |parts: &[Size]| {
        deeper(|| parts.iter().map(|part| size(printer, part)).collect::<Vec<_>>().join(" "))
    };
    match whole {
        Size::Lexicographic(parts) => format!("{{{}}}", all(parts)),
        Size::Simultaneous(parts) => format!("[{}]", all(parts)),
        &Size::Term(term) => match printer.term(term) {
            Ok(text) if text.contains(' ') => format!("({text})"),
            Ok(text) => text,
            Err(_) => "...".to_owned(),
        },
    }
}
