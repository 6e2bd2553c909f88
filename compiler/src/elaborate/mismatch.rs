//! The errors of the second pass that show terms.

use super::clash::{self, Clash};
use super::error::{Error, Misuse, tell_namesakes_apart};
use super::exact::Reconstructor;
use super::tuple_names::Pairs;
use crate::lf::{Binder, ConstId, Head, Shape, Store, Sum, Term, Variable};
use crate::print::{Options, Printer, TooLarge};
use crate::source::{Diagnostic, Span};
use crate::unify::{Constraint, Failure, Obstacle};

impl Reconstructor<'_, '_> {
    pub(super) fn mismatch(&mut self, types: [Term; 2], failure: Failure, span: Span) -> Error {
        self.mismatch_of_shape(Shape::PLAIN, types, failure, span)
    }

    pub(super) fn mismatch_of_sums(
        &mut self,
        sums: [&Sum; 2],
        failure: Failure,
        span: Span,
    ) -> Error {
        let (shape, store) = (sums[0].shape.clone(), &mut self.unifier.store);
        let types =
            sums.map(|it| if shape.is_plain() { it.types[0] } else { store.pack(&it.types) });
        self.mismatch_of_shape(shape, types, failure, span)
    }

    fn mismatch_of_shape(
        &mut self,
        shape: Shape,
        types: [Term; 2],
        failure: Failure,
        span: Span,
    ) -> Error {
        let exhibit = Exhibit { shape, ..self.exhibit(&types, failure.constraint.as_slice()) };
        let types = [exhibit.terms[0], exhibit.terms[1]];
        let clash = clash::find(&mut self.unifier, types);
        let store = &mut self.unifier.store;
        let mut texts = exhibit.print(store, false);
        // Types that look alike differ in their implicit arguments.
        if texts[0] == texts[1] || clash.as_ref().is_some_and(|it| it.hidden_in.is_some()) {
            texts = exhibit.print(store, true);
        }
        let labels = ["expected", "found", "this contradicts an earlier constraint"];
        let mut notes: Vec<_> =
            labels.iter().zip(&texts).map(|(label, text)| format!("{label}: {text}")).collect();
        notes.extend(match failure.obstacle {
            Obstacle::Occurs => Some("an omitted term would have to contain itself".into()),
            Obstacle::Escapes => Some(ESCAPE.into()),
            Obstacle::Clash | Obstacle::Undecided => {
                clash.and_then(|it| exhibit.describe(store, &it))
            }
        });
        let shown = constants_shown(store, types, &notes);
        let diagnostic = Diagnostic { notes, ..Diagnostic::error(span, "type mismatch") };
        let diagnostic = tell_namesakes_apart(diagnostic, store.signature, shown);
        Error { compares_types: true, ..diagnostic.into() }
    }

    pub(super) fn misused(&mut self, misuse: Misuse, found: Term, span: Span) -> Error {
        let found = self.exhibit(&[found], &[]).print(&mut self.unifier.store, false);
        Error { compares_types: true, ..misuse.diagnostic(span, &found[0]).into() }
    }

    /// The error for the equations that still wait, if any do.
    pub(super) fn unresolved(&mut self) -> Option<Error> {
        const MOST_SHOWN: usize = 5;
        let shown: Vec<_> = self.unifier.constraints().iter().take(MOST_SHOWN).cloned().collect();
        let message = "typing is ambiguous: unresolved constraints remain";
        let diagnostic = Diagnostic::error(shown.first()?.origin, message);
        let equations = self.exhibit(&[], &shown).print(&mut self.unifier.store, false);
        let notes = equations.iter().map(|text| format!("unresolved: {text}")).collect();
        let advice = "a type ascription may determine the omitted terms";
        Some(Diagnostic { notes, ..diagnostic }.with_note(advice).into())
    }

    /// The text of terms in the current context, as far as they are solved.
    pub(super) fn show(&mut self, terms: &[Term]) -> Vec<String> {
        self.exhibit(terms, &[]).print(&mut self.unifier.store, false)
    }

    fn exhibit(&mut self, terms: &[Term], equations: &[Constraint]) -> Exhibit {
        let unifier = &mut self.unifier;
        let mut context = unifier.context().to_vec();
        context.iter_mut().for_each(|binder| binder.domain = unifier.resolve(binder.domain));
        let terms: Vec<_> = terms.iter().map(|&term| unifier.resolve(term)).collect();
        let sides: Vec<_> = equations.iter().flat_map(|it| unifier.sides(it)).collect();
        let domains: Vec<_> = context.iter().map(|binder| binder.domain).collect();
        let listed = unifier.dependencies(&[&domains[..], &terms, &sides].concat());
        let mut variables = unifier.table(&listed);
        for variable in listed {
            variables[variable as usize].name =
                self.name_of(variable).map(|it| self.unifier.store.spelling(it).to_owned());
        }
        Exhibit { variables, context, pairs: self.pairs.clone(), terms, shape: Shape::PLAIN, sides }
    }
}

const ESCAPE: &str =
    "a free variable or omitted term would depend on a variable that is not in its scope";

/// The constants of `types` that the notes mention.
fn constants_shown(store: &Store<'_>, types: [Term; 2], notes: &[String]) -> Vec<ConstId> {
    let signature = store.signature;
    let is_shown =
        |id| notes.iter().any(|note| note.contains(&*signature.spelling_at(id, signature.now)));
    let applications = types.into_iter().flat_map(|it| store.applications(it, true));
    let constants = applications.filter_map(|(head, _)| match head {
        Head::Const(id) => is_shown(id).then_some(id),
        _ => None,
    });
    constants.collect()
}

/// Terms in a context, and equations, resolved to be printed.
struct Exhibit {
    variables: Vec<Variable>,
    context: Vec<Binder>,
    pairs: Pairs,
    terms: Vec<Term>,
    /// That of the terms, which are packed types unless it is plain.
    shape: Shape,
    /// The left and the right side of each equation.
    sides: Vec<Term>,
}

impl Exhibit {
    /// A printer that has entered the context.
    fn printer<'p, 's>(&self, store: &'p mut Store<'s>, implicit: bool) -> Printer<'p, 's> {
        const LIMIT: usize = 8000;
        let (now, options) =
            (store.signature.now, Options { implicit, limit: LIMIT, ..Options::default() });
        let mut printer = Printer::new(store, now, options).with_variables(&self.variables);
        self.context.iter().for_each(|&binder| _ = printer.enter(binder));
        printer.name_components(self.pairs.free.values());
        self.pairs.bound.iter().for_each(|it| printer.group(it.level, &it.shape));
        printer
    }

    /// The text of each term, then that of each equation.
    fn print(&self, store: &mut Store, implicit: bool) -> Vec<String> {
        let unpack = |&term: &Term| {
            let sum = (!self.shape.is_plain()).then(|| store.unpack(&self.shape, term));
            sum.flatten().unwrap_or_else(|| Sum::plain(term))
        };
        let sums = Vec::from_iter(self.terms.iter().map(unpack));
        let mut printer = self.printer(store, implicit);
        let mut texts: Vec<_> = sums.iter().map(|sum| printer.sum(sum)).collect();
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
