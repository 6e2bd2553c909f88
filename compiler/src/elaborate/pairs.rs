//! The first pass over `sigma`, `pair`, `fst` and `snd`.

use super::error::{Checked, Error};
use super::form::{Binding, Form, Outline, Typing};
use super::outline::Outliner;
use super::simple::{Simple, View};
use crate::lf::{Layer, Shape, Shaped, Store, Term, Word};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;
use crate::syntax::ast::{self, TermKind};

impl<'a> Outliner<'a, '_> {
    /// What a name stands for if it is a word of Σ-types here.
    pub(super) fn word(&self, name: &str) -> Option<Word> {
        let word = self.signature.uses_elf().then(|| Word::spelled(name)).flatten()?;
        let is_taken = self.bound.contains_key(name)
            || self.witnesses.contains_key(name)
            || self.signature.lookup(name).is_some();
        (!is_taken).then_some(word)
    }

    /// Outlines the head of an application, with the arguments that are part of it if it is a
    /// word. Gives the others.
    #[inline]
    pub(super) fn head(
        &mut self,
        function: &'a ast::Term<'a>,
        arguments: &'a [ast::Term<'a>],
    ) -> Checked<(Outline<'a>, Typing<'a>, &'a [ast::Term<'a>])> {
        let word = match function.kind {
            TermKind::Name(name) => self.word(name),
            _ => None,
        };
        let ((form, typing), taken) = match (word, arguments) {
            (Some(Word::Sigma), [ast::Term { kind: TermKind::Lam(binder, body), .. }, ..]) => {
                (self.sigma(binder, body)?, 1)
            }
            (Some(Word::Pair), [first, second, ..]) => (self.pair(first, second)?, 2),
            (Some(side @ (Word::First | Word::Second)), [pair, ..]) => {
                (self.projection(side, pair)?, 1)
            }
            _ => return self.infer(function).map(|(head, typing)| (head, typing, arguments)),
        };
        let span = function.span.to(arguments[taken - 1].span);
        Ok((Outline { form, span }, typing, &arguments[taken..]))
    }

    fn sigma(
        &mut self,
        binder: &'a ast::Binder<'a>,
        body: &'a ast::Term<'a>,
    ) -> Checked<(Form<'a>, Typing<'a>)> {
        self.has_pairs = true;
        self.mentioned.remove(&self.depth);
        let (binding, first, second) = self.binding(binder, |this| this.classifier(body))?;
        let name = binding.name.filter(|_| self.mentioned.contains(&self.depth));
        let erasure = Simple::product(self.bump, first, second);
        let form = Form::Sigma(self.bump.alloc(Binding { name, ..*binding }));
        Ok((form, Typing { erasure, classifier: Simple::Type }))
    }

    fn pair(
        &mut self,
        first: &'a ast::Term<'a>,
        second: &'a ast::Term<'a>,
    ) -> Checked<(Form<'a>, Typing<'a>)> {
        self.has_pairs = true;
        let (first, second) = (self.infer(first)?, self.infer(second)?);
        let product = Simple::product(self.bump, first.1.classifier, second.1.classifier);
        Ok((Form::Pair(self.bump.alloc([first.0, second.0])), Typing::object(product)))
    }

    fn projection(
        &mut self,
        side: Word,
        pair: &'a ast::Term<'a>,
    ) -> Checked<(Form<'a>, Typing<'a>)> {
        self.has_pairs = true;
        let (outline, Typing { classifier, .. }) = self.infer(pair)?;
        let [first, second] = match classifier.view(self.signature) {
            View::Product(first, second) => [first, second],
            View::Unknown(cell) => {
                let parts @ [first, second] = [(); 2].map(|()| Simple::unknown(self.bump));
                cell.set(Some(Simple::product(self.bump, first, second)));
                parts
            }
            _ => {
                let message = format!("`{}` needs a pair, and this is none", side.name());
                let found = format!("found: {}", classifier.show(self.signature));
                return Err(Diagnostic::error(pair.span, message).with_note(found).into());
            }
        };
        let typing = Typing::object(if side == Word::First { first } else { second });
        Ok((Form::Projection(side, self.bump.alloc(outline)), typing))
    }

    /// A word that lacks arguments, as the function that takes them.
    pub(super) fn unapplied(&mut self, word: Word, span: Span) -> Checked<(Form<'a>, Typing<'a>)> {
        if word == Word::Sigma {
            let error = Diagnostic::error(span, "`sigma` needs a binder and a type");
            return Err(Error::from(error.with_note("write `sigma [x:A] B`")));
        }
        let bump = self.bump;
        let term = |kind| ast::Term { kind, span };
        let names: &[_] = if word == Word::Pair { &["x", "y"] } else { &["p"] };
        let head = TermKind::Name(bump.alloc_str(&word.spelling(self.signature)));
        let arguments =
            bump.alloc_slice_fill_iter(names.iter().map(|&it| term(TermKind::Name(it))));
        let body = term(TermKind::App(bump.alloc(term(head)), arguments));
        let function = names.iter().rfold(body, |body, &name| {
            let binder = bump.alloc(ast::Binder { name: Some(name), classifier: None, span });
            term(TermKind::Lam(binder, bump.alloc(body)))
        });
        // A variable may have the word's own name.
        let scopes = (std::mem::take(&mut self.bound), std::mem::take(&mut self.witnesses));
        let outlined = self.infer(bump.alloc(function));
        (self.bound, self.witnesses) = scopes;
        outlined.map(|(outline, typing)| (outline.form, typing))
    }

    /// The typing of a declaration that has a Σ.
    pub(super) fn shaped(&mut self, shaped: &Shaped) -> Typing<'a> {
        self.has_pairs = true;
        if let Some(&known) = self.shaped.get(&shaped.first) {
            return known;
        }
        let (signature, id) = (self.signature, shaped.first);
        let store = Store::new(signature);
        let types = Vec::from_iter(signature.components(id).map(|id| {
            let constant = signature.constant(id);
            store.under_binders(constant.classifier, constant.implicit as usize)
        }));
        let typing = if shaped.body.is_plain() {
            let classifier = self.erase(&store, &shaped.shape, &types);
            Typing { erasure: Simple::of_family(signature, id), classifier }
        } else {
            let domains = Vec::from_iter(store.telescope(types[0]).0.iter().map(|it| it.domain));
            let (mut arguments, body) = domains.split_at(domains.len() - shaped.body.width());
            let (mut shape, mut erased) = (shaped.shape.clone(), Vec::new());
            while let [domain, range] = shape.split()
                && let Some(types) = arguments.split_off(..domain.width())
            {
                erased.push(self.erase(&store, &domain, types));
                shape = range;
            }
            let kind = |range, domain| Simple::arrow(self.bump, domain, range);
            let classifier = erased.into_iter().rfold(Simple::Type, kind);
            Typing { erasure: self.erase(&store, &shaped.body, body), classifier }
        };
        self.shaped.insert(id, typing);
        typing
    }

    /// The simple type that has a shape, and components of these lasting types.
    fn erase(&self, store: &Store, shape: &Shape, types: &[Term]) -> Simple<'a> {
        deeper(|| match shape.layer() {
            Layer::Plain => Simple::Erased(types[0]),
            Layer::Product(first, second) => {
                let (before, after) = types.split_at(first.width());
                let first = self.erase(store, first, before);
                Simple::product(self.bump, first, self.erase(store, second, after))
            }
            Layer::Arrow(domain, range) => {
                let Some(domains) = store.unpack(domain, types[0]) else { return Simple::Nothing };
                let ranges = types.iter().map(|&it| store.under_binders(it, domain.width()));
                let range = self.erase(store, range, &Vec::from_iter(ranges));
                Simple::arrow(self.bump, self.erase(store, domain, &domains.types), range)
            }
        })
    }
}
