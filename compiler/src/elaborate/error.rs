//! What goes wrong in reconstruction, and how it is told.

use super::clash::{self, Clash};
use super::export::{Exporter, Inventory, Target};
use super::expr::{Binder, Expr, Heap};
use super::pattern::Obstacle;
use super::unify::{Constraint, Failure};
use crate::lf::{self, ConstId, Signature, Store, Term};
use crate::print::{Options, Printer, TooLarge};
use crate::source::{Diagnostic, Span};

/// An error whose terms are not printed yet, since that needs a [`Target`].
pub(super) enum Error<'a> {
    Plain(Box<Diagnostic>),
    Mismatch(Box<TypeMismatch<'a>>),
    Misused(Box<Misused<'a>>),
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

pub(super) struct Misused<'a> {
    pub misuse: Misuse,
    pub context: Vec<Binder<'a>>,
    pub found: Expr<'a>,
    pub span: Span,
}

/// What a term is used as, which its classifier does not allow.
#[derive(Clone, Copy)]
pub(super) enum Misuse {
    Applied,
    FamilyAsType,
    ObjectAsType,
}

impl Misuse {
    pub(super) fn diagnostic(self, span: Span, found: &str) -> Diagnostic {
        let (message, expected) = match self {
            Self::Applied => {
                ("too many arguments: what comes before this is not a function", "_ -> _")
            }
            Self::FamilyAsType => ("this type family needs more arguments", "type"),
            Self::ObjectAsType => ("an object stands where a type is needed", "type"),
        };
        Diagnostic::error(span, message)
            .with_note(format!("expected: {expected}"))
            .with_note(format!("found: {found}"))
    }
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
            Self::Misused(misused) => {
                let exhibit = Exhibit::new(heap, target, &[], &misused.context, &[misused.found]);
                let found = target.with_store(|store| exhibit.print(store, false));
                misused.misuse.diagnostic(misused.span, &found[0])
            }
            Self::Unresolved(constraints) => {
                const MOST_SHOWN: usize = 5;
                let shown = &constraints[..constraints.len().min(MOST_SHOWN)];
                let message = "typing is ambiguous: unresolved constraints remain";
                let exhibit = Exhibit::new(heap, target, shown, &[], &[]);
                let equations = target.with_store(|store| exhibit.print(store, false));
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
        let exhibit =
            Exhibit::new(heap, target, constraint, &self.context, &[self.expected, self.found]);
        target.with_store(|store| {
            let types = [exhibit.terms[0], exhibit.terms[1]];
            let clash = clash::find(store, types, |it| exhibit.is_flexible[it as usize]);
            let mut texts = exhibit.print(store, false);
            // Types that look alike differ in their implicit arguments.
            if texts[0] == texts[1] || clash.as_ref().is_some_and(|it| it.hidden_in.is_some()) {
                texts = exhibit.print(store, true);
            }
            let labels = ["expected", "found", "this contradicts an earlier constraint"];
            let mut notes: Vec<_> =
                labels.iter().zip(&texts).map(|(label, text)| format!("{label}: {text}")).collect();
            notes.extend(match self.failure.obstacle {
                Obstacle::Occurs => Some("an omitted term would have to contain itself".into()),
                Obstacle::Escapes => Some("a free variable or omitted term would depend on a variable that is not in its scope".into()),
                Obstacle::Clash | Obstacle::Undecided => clash.and_then(|it| exhibit.describe(store, &it)),
            });
            let signature = store.signature;
            let is_shown = |&id: &ConstId| {
                notes.iter().any(|note| note.contains(&*signature.spelling_at(id, signature.now)))
            };
            let applications = types.into_iter().flat_map(|it| store.applications(it, true));
let constants = applications.filter_map(|(head, _)| match head { lf::Head::Const(id) => Some(id), _ => None });
let shown: Vec<_> = constants.filter(is_shown).collect();
            let diagnostic = Diagnostic { notes, ..Diagnostic::error(self.span, "type mismatch") };
            tell_namesakes_apart(diagnostic, signature, shown)
        })
    }
}

/// Says where each of the `constants` that is shadowed is declared, and what has its name now.
pub(super) fn tell_namesakes_apart(
    diagnostic: Diagnostic,
    signature: &Signature,
    constants: impl IntoIterator<Item = ConstId>,
) -> Diagnostic {
    const MOST_SHOWN: usize = 8;
    let spelling = |id| signature.spelling_at(id, signature.now);
    let shadowed = constants.into_iter().filter(|&id| spelling(id) != signature.name_of(id));
    let mut namesakes: Vec<_> = (shadowed.take(MOST_SHOWN))
        .flat_map(|id| signature.lookup(signature.name_of(id)).into_iter().chain([id]))
        .collect();
    namesakes.sort_unstable();
    namesakes.dedup();
    namesakes.into_iter().fold(diagnostic, |diagnostic, id| {
        let (name, spelling) = (signature.name_of(id), spelling(id));
        let note = if spelling == name {
            format!("`{name}` is the one declared")
        } else {
            format!("`{spelling}` is the shadowed `{name}` declared")
        };
        diagnostic.with_reference(note, signature.constant(id).span)
    })
}

/// Terms in a context, and equations, exported to be printed.
struct Exhibit {
    variables: Vec<lf::Variable>,
    is_flexible: Vec<bool>,
    context: Vec<lf::Binder>,
    terms: Vec<Term>,
    /// The left and the right side of each equation.
    sides: Vec<Term>,
}

impl Exhibit {
    fn new<'a>(
        heap: Heap<'a>,
        target: &mut impl Target,
        equations: &[Constraint<'a>],
        context: &[Binder<'a>],
        terms: &[Expr<'a>],
    ) -> Self {
        let sides = equations.iter().flat_map(|equation| [equation.left, equation.right]);
        let domains = context.iter().map(|binder| binder.domain);
        let inventory =
            Inventory::of(heap, domains.chain(terms.iter().copied()).chain(sides.clone()));
        let mut exporter = Exporter::with_free_variables(heap, target);
        Self {
            variables: exporter.variables(&inventory),
            is_flexible: inventory.variables.iter().map(|it| it.is_flexible).collect(),
            context: context.iter().map(|&binder| exporter.binder(binder, 0)).collect(),
            terms: terms.iter().map(|term| exporter.term(term, 0)).collect(),
            sides: sides.map(|side| exporter.term(side, 0)).collect(),
        }
    }

    /// A printer that has entered the context.
    fn printer<'p, 's>(&self, store: &'p mut Store<'s>, implicit: bool) -> Printer<'p, 's> {
        const LIMIT: usize = 8000;
        let (now, options) =
            (store.signature.now, Options { implicit, limit: LIMIT, ..Options::default() });
        let mut printer = Printer::new(store, now, options).with_variables(&self.variables);
        self.context.iter().for_each(|&binder| _ = printer.enter(binder));
        printer
    }

    /// The text of each term, then that of each equation.
    fn print(&self, store: &mut Store, implicit: bool) -> Vec<String> {
        let mut printer = self.printer(store, implicit);
        let mut texts: Vec<_> = self.terms.iter().map(|&term| printer.term(term)).collect();
        self.context.iter().for_each(|_| printer.leave());
        texts.extend(self.sides.chunks(2).map(|pair| printer.equation(pair[0], pair[1])));
        let or_excuse = |_: TooLarge| "(too large to show)".to_owned();
        texts.into_iter().map(|text| text.unwrap_or_else(or_excuse)).collect()
    }

    fn describe(&self, store: &mut Store, clash: &Clash) -> Option<String> {
        let signature = store.signature;
        let heads = clash.heads.map(|head| store.app(head, &[]));
        let mut printer = self.printer(store, false);
        clash.context.iter().for_each(|&binder| _ = printer.enter(binder));
        let [expected, found] = heads.map(|head| printer.term(head).ok());
        let place = clash.hidden_in.map_or(String::new(), |id| {
            format!(", in an implicit argument of `{}`", signature.spelling_at(id, signature.now))
        });
        Some(format!("`{}` clashes with `{}`{place}", found?, expected?))
    }
}
