//! What goes wrong in reconstruction, and how it is told.

use super::export::{Exporter, Inventory, Target};
use super::expr::{Binder, Expr, Heap};
use super::pattern::Obstacle;
use super::unify::{Constraint, Failure};
use crate::print::{Options, Printer, TooLarge};
use crate::source::{Diagnostic, Span};

/// An error whose terms are not printed yet, since that needs a [`Target`].
pub(super) enum Error<'a> {
    Plain(Box<Diagnostic>),
    Mismatch(Box<TypeMismatch<'a>>),
    /// Equations that are still postponed at the end of a declaration.
    Unresolved(Vec<Constraint<'a>>),
}

pub(super) struct TypeMismatch<'a> {
    pub context: Vec<Binder<'a>>,
    pub expected: Expr<'a>,
    pub found: Expr<'a>,
    pub failure: Failure<'a>,
    pub span: Span,
}

impl From<Diagnostic> for Error<'_> {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Plain(Box::new(diagnostic))
    }
}

impl<'a> Error<'a> {
    pub(super) fn misplaced_kind(span: Span) -> Self {
        Diagnostic::error(span, "a kind cannot stand here")
            .with_note("a kind only classifies a type family; LF does not quantify over types")
            .into()
    }

    pub(super) fn report(self, heap: Heap<'a>, target: &mut impl Target) -> Diagnostic {
        match self {
            _ if heap.0.gives_up() => heap.0.too_large(),
            Self::Plain(diagnostic) => *diagnostic,
            Self::Mismatch(mismatch) => mismatch.report(heap, target),
            Self::Unresolved(constraints) => {
                const MOST_SHOWN: usize = 5;
                let shown = &constraints[..constraints.len().min(MOST_SHOWN)];
                let message = "typing is ambiguous: unresolved constraints remain";
                let equations = print(heap, target, shown, &[], &[]);
                let notes = equations.iter().map(|text| format!("unresolved: {text}")).collect();
                Diagnostic { notes, ..Diagnostic::error(shown[0].span, message) }
                    .with_note("a type ascription may determine the omitted terms")
            }
        }
    }
}

impl<'a> TypeMismatch<'a> {
    fn report(&self, heap: Heap<'a>, target: &mut impl Target) -> Diagnostic {
        let constraint = self.failure.constraint.as_slice();
        let texts = print(heap, target, constraint, &self.context, &[self.expected, self.found]);
        let labels = ["expected", "found", "this contradicts an earlier constraint"];
        let mut notes: Vec<_> =
            labels.iter().zip(texts).map(|(label, text)| format!("{label}: {text}")).collect();
        match self.failure.obstacle {
            Obstacle::Occurs => notes.push("an omitted term would have to contain itself".into()),
            Obstacle::Escapes => notes.push(
                "a free variable or omitted term would depend on a variable that is not in its scope"
                    .into(),
            ),
            Obstacle::Clash | Obstacle::Undecided => {}
        }
        Diagnostic { notes, ..Diagnostic::error(self.span, "type mismatch") }
    }
}

/// The text of each of the `terms`, which are in `context`, then that of each equation.
fn print<'a>(
    heap: Heap<'a>,
    target: &mut impl Target,
    equations: &[Constraint<'a>],
    context: &[Binder<'a>],
    terms: &[Expr<'a>],
) -> Vec<String> {
    const LIMIT: usize = 8000;
    let sides = equations.iter().flat_map(|equation| [equation.left, equation.right]);
    let domains = context.iter().map(|binder| binder.domain);
    let inventory = Inventory::of(heap, domains.chain(terms.iter().copied()).chain(sides.clone()));
    let mut exporter = Exporter::with_free_variables(heap, target);
    let variables = exporter.variables(&inventory);
    let context: Vec<_> = context.iter().map(|&binder| exporter.binder(binder, 0)).collect();
    let terms: Vec<_> = terms.iter().map(|term| exporter.term(term, 0)).collect();
    let sides: Vec<_> = sides.map(|side| exporter.term(side, 0)).collect();
    target.with_store(|store| {
        let now = store.signature.now;
        let mut print = |implicit| {
            let options = Options { implicit, limit: LIMIT, ..Options::default() };
            let mut printer = Printer::new(store, now, options).with_variables(&variables);
            for &binder in &context {
                printer.enter(binder);
            }
            let mut texts: Vec<_> = terms.iter().map(|&term| printer.term(term)).collect();
            context.iter().for_each(|_| printer.leave());
            texts.extend(sides.chunks(2).map(|pair| printer.equation(pair[0], pair[1])));
            texts
        };
        let mut texts = print(false);
        // Types that look alike differ in their implicit arguments.
        if terms.len() == 2 && texts[0] == texts[1] {
            texts = print(true);
        }
        let or_excuse = |_: TooLarge| "(too large to show)".to_owned();
        texts.into_iter().map(|text| text.unwrap_or_else(or_excuse)).collect()
    })
}
