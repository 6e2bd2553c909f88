//! The first pass: resolves names and infers simple types.

use bumpalo::Bump;

use super::error::{Error, Misuse, tell_namesakes_apart};
use super::form::{Binding, Conjunct, Definiens, Form, Outline, Typing};
use super::literals::Literal;
use super::simple::{Mismatch, Simple, View};
use super::{primitives, spelling};
use crate::hash::{Map, Set};
use crate::lf::{ConstId, Signature};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;
use crate::syntax::ast::{self, TermKind};

/// What makes a goal a conjunction, unless the name is declared.
pub(super) const SIGMA: &str = "sigma";

/// Outlines terms that share their free variables.
pub(super) struct Outliner<'a, 's> {
    pub bump: &'a Bump,
    pub signature: &'s Signature,
    /// Each free variable with its type, in the order met.
    pub free: Vec<(&'a str, Simple<'a>)>,
    free_positions: Map<&'a str, u32>,
    /// The positions of the variables that a `sigma` has put in scope.
    pub witnesses: Map<&'a str, u32>,
    /// Their names, innermost last, each with the witness that it hides.
    hidden: Vec<(&'a str, Option<u32>)>,
    pub bound: Map<&'a str, (u32, Simple<'a>)>,
    pub depth: u32,
    /// Whether a Σ-type has been met.
    pub has_pairs: bool,
    /// From then on, the levels of the bound variables that have been named.
    pub mentioned: Set<u32>,
    /// The typing of each constant with a Σ that has been met.
    pub shaped: Map<ConstId, Typing<'a>>,
    /// The error for the first misfit or misused term, as far as simple types tell it.
    misfit: Option<Error>,
}

type Outlined<'a, T> = Result<(Outline<'a>, T), Error>;

impl<'a, 's> Outliner<'a, 's> {
    pub(super) fn new(bump: &'a Bump, signature: &'s Signature) -> Self {
        let (free, free_positions, witnesses, hidden, bound, mentioned, shaped) =
            Default::default();
        Self {
            bump,
            signature,
            free,
            free_positions,
            witnesses,
            hidden,
            bound,
            depth: 0,
            has_pairs: false,
            mentioned,
            shaped,
            misfit: None,
        }
    }

    /// Runs both passes. After a misfit they fail, and only an error that compares types is sure.
    pub(super) fn run<T>(
        mut self,
        passes: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Diagnostic> {
        match (passes(&mut self), self.misfit) {
            (Ok(result), None) => Ok(result),
            (Err(error), None) | (Err(error @ Error { compares_types: true, .. }), _) => {
                Err(*error.diagnostic)
            }
            (_, Some(misfit)) => Err(*misfit.diagnostic),
        }
    }

    /// Outlines the conjuncts that a goal starts with, and gives the rest of it. Their variables stay
    /// in scope.
    pub(super) fn conjuncts(
        &mut self,
        mut goal: &'a ast::Term<'a>,
        conjuncts: &mut Vec<Conjunct<'a>>,
    ) -> Result<&'a ast::Term<'a>, Error> {
        while let TermKind::App(function, [argument]) = goal.kind
            && let (TermKind::Name(name @ (SIGMA | "%sigma%")), TermKind::Lam(binder, body)) =
                (function.kind, argument.kind)
            && self.signature.lookup(name).is_none()
            && !self.witnesses.contains_key(name)
        {
            let outer = self.hidden.len();
            self.has_pairs |= self.signature.uses_elf();
            let (formula, erasure) = match &binder.classifier {
                Some(inner) if self.has_pairs => self.classifier(inner)?,
                // LF has no pairs, so the proof of a `sigma` is that of its last conjunct.
                Some(inner) => {
                    let last = deeper(|| self.conjuncts(inner, conjuncts))?;
                    self.classifier(last)?
                }
                None => self.omitted_classifier(binder.span),
            };
            for (name, hidden) in self.hidden.drain(outer..).rev() {
                restore(&mut self.witnesses, name, hidden);
            }
            let (name, witness) = (binder.name.unwrap_or("_"), self.free.len() as u32);
            self.free.push((name, erasure));
            self.hidden.push((name, self.witnesses.insert(name, witness)));
            conjuncts.push(Conjunct { witness, formula });
            goal = body;
        }
        Ok(goal)
    }

    /// Outlines a type or a kind, and gives its erasure.
    pub(super) fn classifier(&mut self, term: &'a ast::Term<'a>) -> Outlined<'a, Simple<'a>> {
        let outline = |form| Outline { form, span: term.span };
        deeper(|| match term.kind {
            TermKind::Type => Ok((outline(Form::Type), Simple::Type)),
            TermKind::Hole => Ok(self.omitted_classifier(term.span)),
            TermKind::Arrow { domain, range } => {
                let (domain, from) = self.classifier(domain)?;
                self.depth += 1;
                let (body, to) = self.classifier(range)?;
                self.depth -= 1;
                let binding = self.bump.alloc(Binding { name: None, domain, body });
                Ok((outline(Form::Pi(binding)), Simple::arrow(self.bump, from, to)))
            }
            TermKind::Pi(binder, body) => {
                let (binding, from, to) = self.binding(binder, |this| this.classifier(body))?;
                Ok((outline(Form::Pi(binding)), Simple::arrow(self.bump, from, to)))
            }
            _ => {
                let (outline, typing) = self.infer(term)?;
                match typing.classifier.unify(Simple::Type, self.signature) {
                    Ok(()) => Ok((outline, typing.erasure)),
                    Err(_) => {
                        let is_family = typing.classifier.is_kind(self.signature);
                        let misuse =
                            if is_family { Misuse::FamilyAsType } else { Misuse::ObjectAsType };
                        let form = self.misused(outline, typing.classifier, misuse);
                        Ok((Outline { form, ..outline }, Simple::unknown(self.bump)))
                    }
                }
            }
        })
    }

    pub(super) fn definiens(
        &mut self,
        definition: &'a ast::Definition<'a>,
    ) -> Result<Definiens<'a>, Error> {
        let Some(classifier) = &definition.classifier else {
            return Ok(Definiens { classifier: None, value: self.infer(&definition.value)?.0 });
        };
        let (classifier, expected) = self.classifier(classifier)?;
        let (value, _) = self.check(&definition.value, expected)?;
        Ok(Definiens { classifier: Some(classifier), value })
    }

    /// Outlines an object or a family, and gives its erasure.
    fn check(&mut self, term: &'a ast::Term<'a>, expected: Simple<'a>) -> Outlined<'a, Simple<'a>> {
        let (outline, typing) = self.infer(term)?;
        match typing.classifier.unify(expected, self.signature) {
            Ok(()) => Ok((outline, typing.erasure)),
            Err(why @ Mismatch::Circular) => {
                Err(self.mismatch(why, expected, typing.classifier, term.span))
            }
            Err(why) => {
                if self.misfit.is_none() {
                    self.misfit = Some(self.mismatch(why, expected, typing.classifier, term.span));
                }
                let form = Form::Misfit(self.bump.alloc(outline));
                Ok((Outline { form, ..outline }, typing.erasure))
            }
        }
    }

    /// Outlines an object or a family.
    pub(super) fn infer(&mut self, term: &'a ast::Term<'a>) -> Outlined<'a, Typing<'a>> {
        let bump = self.bump;
        let is_bound =
            |name: &str| self.bound.contains_key(name) || self.witnesses.contains_key(name);
        if self.signature.uses_elf()
            && let Some(expansion) = primitives::expand(bump, self.signature, term, is_bound)?
        {
            return self.infer(expansion);
        }
        let (form, typing) = match term.kind {
            TermKind::Name(name) => self.resolve(name, term.span)?,
            TermKind::Hole => {
                let typing = Typing::unknown(bump);
                (Form::Hole(bump.alloc(typing)), typing)
            }
            TermKind::Type => return Err(Error::misplaced_kind(term.span)),
            TermKind::Arrow { .. } | TermKind::Pi(..) => {
                let (outline, erasure) = self.classifier(term)?;
                (outline.form, Typing { erasure, classifier: Simple::Type })
            }
            TermKind::App(function, arguments) => deeper(|| self.application(function, arguments))?,
            TermKind::Lam(binder, body) => {
                let (binding, domain, typing) =
                    deeper(|| self.binding(binder, |this| this.infer(body)))?;
                let classifier = Simple::arrow(bump, domain, typing.classifier);
                (Form::Lam(binding), Typing { classifier, ..typing })
            }
            TermKind::Ascription { term, classifier } => {
                let (classifier, expected) = self.classifier(classifier)?;
                let (term, erasure) = deeper(|| self.check(term, expected))?;
                let (term, classifier) = (bump.alloc(term), bump.alloc(classifier));
                (Form::Ascription { term, classifier }, Typing { erasure, classifier: expected })
            }
        };
        Ok((Outline { form, span: term.span }, typing))
    }

    fn application(
        &mut self,
        function: &'a ast::Term<'a>,
        arguments: &'a [ast::Term<'a>],
    ) -> Result<(Form<'a>, Typing<'a>), Error> {
        let (head, mut typing, arguments) = self.head(function, arguments)?;
        let outlines = self.bump.alloc_slice_fill_copy(arguments.len(), head);
        for (position, argument) in arguments.iter().enumerate() {
            let (domain, range) = match typing.classifier.view(self.signature) {
                View::Arrow(domain, range) => (domain, range),
                View::Unknown(cell) => {
                    let (domain, range) = (Simple::unknown(self.bump), Simple::unknown(self.bump));
                    cell.set(Some(Simple::arrow(self.bump, domain, range)));
                    (domain, range)
                }
                _ => {
                    // An operator that is not declared is parsed as one argument too many.
                    if let TermKind::Name(name) = argument.kind
                        && !ast::is_uppercase(name)
                    {
                        self.resolve(name, argument.span)?;
                    }
                    let form = Form::App(self.bump.alloc(head), &outlines[..position]);
                    let applied = Outline { form, span: argument.span };
                    let form = self.misused(applied, typing.classifier, Misuse::Applied);
                    return Ok((form, Typing::unknown(self.bump)));
                }
            };
            outlines[position] = self.check(argument, domain)?.0;
            typing.classifier = range;
        }
        Ok((
            if outlines.is_empty() {
                head.form
            } else {
                Form::App(self.bump.alloc(head), outlines)
            },
            typing,
        ))
    }

    /// Outlines a binder and its body, and gives the erasure of the domain.
    pub(super) fn binding<T>(
        &mut self,
        binder: &'a ast::Binder<'a>,
        body: impl FnOnce(&mut Self) -> Outlined<'a, T>,
    ) -> Result<(&'a Binding<'a>, Simple<'a>, T), Error> {
        let (domain, erasure) = match &binder.classifier {
            Some(classifier) => self.classifier(classifier)?,
            None => self.omitted_classifier(binder.span),
        };
        let name = binder.name.unwrap_or("_");
        let shadowed = self.bound.insert(name, (self.depth, erasure));
        self.depth += 1;
        let (body, result) = body(self)?;
        self.depth -= 1;
        restore(&mut self.bound, name, shadowed);
        let binding = self.bump.alloc(Binding { name: Some(name), domain, body });
        Ok((binding, erasure, result))
    }

    fn omitted_classifier(&self, span: Span) -> (Outline<'a>, Simple<'a>) {
        let erasure = Simple::unknown(self.bump);
        let typing = self.bump.alloc(Typing { erasure, classifier: Simple::Type });
        (Outline { form: Form::Hole(typing), span }, erasure)
    }

    fn resolve(&mut self, name: &'a str, span: Span) -> Result<(Form<'a>, Typing<'a>), Error> {
        if let Some(&(level, classifier)) = self.bound.get(name) {
            if self.has_pairs {
                self.mentioned.insert(level);
            }
            return Ok((Form::Bound(level), Typing::object(classifier)));
        }
        if let Some(&position) = self.witnesses.get(name) {
            return Ok((Form::Free(position), Typing::object(self.free[position as usize].1)));
        }
        if let Some(id) =
            self.signature.lookup_at(primitives::unexpanded(name).unwrap_or(name), span)
        {
            if let Some(shaped) = self.signature.shaped(id) {
                return Ok((Form::Const(id), self.shaped(shaped)));
            }
            let erasure = Simple::of_family(self.signature, id);
            let classifier = Simple::of_constant(self.signature, id);
            return Ok((Form::Const(id), Typing { erasure, classifier }));
        }
        if let Some(word) = self.word(name) {
            return self.unapplied(word, span);
        }
        if let Some(literal) = Literal::parse(self.signature, name, span)?
            && let Some(family) = self.signature.constant_for(literal.family())
        {
            return Ok((Form::Literal(name), Typing::object(Simple::Family(family))));
        }
        if !ast::is_uppercase(name) || self.signature.is_block(name) {
            let bound = self.bound.keys().copied();
            let mut error = spelling::undeclared(self.signature, bound, name, span);
            if name == SIGMA {
                error = error.with_note("without `%use elf`, `sigma [X:A] B` is built in only as a whole goal, or as the `A` or `B` of another");
            }
            return Err(error.into());
        }
        let position = *self.free_positions.entry(name).or_insert_with(|| {
            self.free.push((name, Simple::unknown(self.bump)));
            self.free.len() as u32 - 1
        });
        Ok((Form::Free(position), Typing::object(self.free[position as usize].1)))
    }

    fn mismatch(
        &self,
        why: Mismatch,
        expected: Simple<'a>,
        found: Simple<'a>,
        span: Span,
    ) -> Error {
        let diagnostic = Diagnostic::error(span, "type mismatch")
            .with_note(format!("expected: {}", expected.show(self.signature)))
            .with_note(format!("found: {}", found.show(self.signature)));
        let families = [expected, found].into_iter().flat_map(|it| it.families(self.signature));
        let diagnostic = tell_namesakes_apart(diagnostic, self.signature, families);
        match why {
            Mismatch::Clash => diagnostic.into(),
            Mismatch::Circular => {
                diagnostic.with_note("a type would have to contain itself").into()
            }
        }
    }

    /// The error marks the span of `term`.
    fn misused(&mut self, term: Outline<'a>, found: Simple, misuse: Misuse) -> Form<'a> {
        let error = || misuse.diagnostic(term.span, &found.show(self.signature)).into();
        self.misfit.get_or_insert_with(error);
        Form::Misused(self.bump.alloc(term), misuse)
    }
}

/// Gives a name back the meaning that a binder hid, or none.
fn restore<'a, T>(scope: &mut Map<&'a str, T>, name: &'a str, hidden: Option<T>) {
    match hidden {
        Some(outer) => scope.insert(name, outer),
        None => scope.remove(name),
    };
}
