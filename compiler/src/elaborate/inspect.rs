//! The type of a variable or of a `_`, in a declaration that may be faulty or half written.

use bumpalo::Bump;

use super::exact::Reconstructor;
use super::outline::{Outliner, SIGMA};
use crate::lf::{Binder, Signature, Term};
use crate::source::Span;
use crate::syntax::Parser;
use crate::syntax::ast::{self, DeclarationKind, Definition, Meta, ModeSpec, TermKind};
use crate::unify::Sort;

/// How many faulty terms are left out in turn, to see past them.
const MOST_REPAIRS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject<'a> {
    Free(&'a str),
    /// A `_`, or the type in a binder. If that is omitted, the span is the binder's.
    At(Span),
}

/// Waits for the second pass to come to a span.
pub(super) struct Probe {
    span: Span,
    context: Vec<Binder>,
    /// What stands there, and its classifier unless it is a type.
    terms: Vec<Term>,
}

impl Reconstructor<'_, '_> {
    #[inline]
    pub(super) fn sight(&mut self, span: Span, value: Term, classifier: Option<Term>) {
        if let Some(probe) = self.probe.as_mut().filter(|probe| probe.span == span) {
            probe.context = self.unifier.context().to_vec();
            probe.terms = std::iter::once(value).chain(classifier).collect();
        }
    }

    fn describe(&mut self, subject: Subject) -> Option<String> {
        let terms = match subject {
            Subject::Free(name) => {
                let position = self.outlined.iter().position(|it| it.0 == name)?;
                vec![self.unifier.classifier(self.free[position]?)]
            }
            Subject::At(_) => {
                let Probe { context, terms, .. } = self.probe.take()?;
                context.into_iter().for_each(|it| _ = self.unifier.enter(it, it.name.is_none()));
                terms
            }
        };
        (!terms.is_empty()).then(|| self.show(&terms).join(" : "))
    }
}

/// The type of a variable, or `M : A` for an omitted object, in the declaration at `span` of `text`.
/// A faulty term counts as a `_`.
pub fn inspect(signature: &Signature, text: &str, span: Span, subject: Subject) -> Option<String> {
    let mut text = text[..span.end as usize].to_owned();
    finish(&mut text, span.start as usize);
    let (span, mut best) = (Span { end: text.len() as u32, ..span }, None);
    for _ in 0..=MOST_REPAIRS {
        let mut parser = Parser::within(span, &text);
        let Some(Ok(declaration)) = parser.declaration(&|name| signature.fixity_of(name)) else {
            break;
        };
        let (found, fault) = attempt(signature, &declaration, subject);
        best = found.or(best);
        let Some(fault) = fault.filter(|it| it.length() > 0) else { break };
        let blank = "_".to_owned() + &" ".repeat(fault.length() - 1);
        let range = fault.start as usize..fault.end as usize;
        let hides_subject = matches!(subject, Subject::At(it) if fault.to(it) == fault);
        if hides_subject || text.get(range.clone()).is_none_or(|faulty| faulty == blank) {
            break;
        }
        text.replace_range(range, &blank);
    }
    best
}

/// Gives the declaration from `start` on the closing parentheses and the period that it lacks.
fn finish(text: &mut String, start: usize) {
    let count = |bracket| text[start..].matches(bracket).count();
    let unclosed = count('(').saturating_sub(count(')'));
    if unclosed > 0 || !text.ends_with('.') {
        text.truncate(text.trim_end_matches('.').len());
        text.extend(["\n", &")".repeat(unclosed), "."]);
    }
}

/// What is known of the subject when reconstruction stops, and the fault that it stops at.
fn attempt(
    signature: &Signature,
    declaration: &ast::Declaration,
    subject: Subject,
) -> (Option<String>, Option<Span>) {
    let (bump, span, mut found) = (Bump::new(), declaration.span, None);
    let Some((definition, is_type)) = statement(&bump, signature, declaration, subject) else {
        return (None, None);
    };
    let outcome = Outliner::new(&bump, signature).run(|outliner| {
        let classifier = is_type.then(|| outliner.classifier(&definition.value)).transpose()?;
        let definiens = (!is_type).then(|| outliner.definiens(&definition)).transpose()?;
        if outliner.has_pairs {
            return Ok(());
        }
        let free = std::mem::take(&mut outliner.free);
        let pass = Reconstructor::run(signature, free, Sort::Rigid, span, |exact| {
            if let Subject::At(span) = subject {
                exact.probe = Some(Probe { span, context: Vec::new(), terms: Vec::new() });
            }
            let outcome = (classifier.iter().try_for_each(|it| exact.classifier(&it.0).map(drop)))
                .and_then(|()| definiens.iter().try_for_each(|it| exact.definiens(it).map(drop)));
            found = (!exact.unifier.is_exhausted()).then(|| exact.describe(subject)).flatten();
            outcome
        });
        pass.map(drop)
    });
    (found, outcome.err().map(|error| error.span))
}

/// The terms of a declaration, and whether they are only a type or a kind.
fn statement<'a>(
    bump: &'a Bump,
    signature: &Signature,
    declaration: &ast::Declaration<'a>,
    subject: Subject,
) -> Option<(Definition<'a>, bool)> {
    use DeclarationKind as Kind;
    let span = declaration.span;
    let over = |body, binder| ast::Term { kind: TermKind::Pi(binder, bump.alloc(body)), span };
    let kind_over = |context: &[&'a [ast::Binder<'a>]]| {
        context.iter().copied().flatten().rfold(ast::Term { kind: TermKind::Type, span }, over)
    };
    // The variables of `sigma [X:A] B` have the types that they have in `{X:A} B`.
    let goal = |mut formula: ast::Term<'a>| {
        let mut binders = Vec::new();
        while let TermKind::App(function, [argument]) = formula.kind
            && let (TermKind::Name(SIGMA), TermKind::Lam(binder, body)) =
                (function.kind, argument.kind)
            && signature.lookup(SIGMA).is_none()
        {
            binders.push(binder);
            formula = *body;
        }
        binders.into_iter().rfold(formula, over)
    };
    let value = match declaration.kind {
        Kind::Definition(it) | Kind::Abbreviation(it) | Kind::Clause(it) => {
            return Some((it, false));
        }
        Kind::Constant { classifier, .. } => classifier,
        Kind::Query(query) | Kind::QueryTabled(query) => match query.goal {
            ast::Goal { proof_name: Some(proof), formula, .. }
                if subject == Subject::Free(proof.text) =>
            {
                let value = ast::Term { kind: TermKind::Name(proof.text), span: proof.span };
                return Some((
                    Definition { name: None, classifier: Some(formula), value, span },
                    false,
                ));
            }
            ast::Goal { formula, .. } => goal(formula),
        },
        Kind::Solve(solve) => goal(solve.formula),
        Kind::Theorem(it) => kind_over(&[it.implicit, it.universal, it.existential]),
        Kind::Meta(Meta::Block { block, .. }) => kind_over(&[block.some, block.parameters]),
        Kind::Meta(Meta::Mode([ModeSpec::Full { binders, head, .. }])) => {
            binders.iter().map(|it| &it.1).rfold(*head, over)
        }
        _ => return None,
    };
    Some((Definition { name: None, classifier: None, value, span }, true))
}
