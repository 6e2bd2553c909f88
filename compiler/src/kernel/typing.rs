//! The typing rules of canonical LF.

use super::{Checker, IllTyped};
use crate::lf::{Binder, Builtin, Head, Node, Spine, Stamp, Term};
use crate::print::{Options, Printer};
use crate::stack::deeper;

/// The most bytes of a type to show in an error.
const LONGEST_NOTE: usize = 4096;

impl Checker<'_, '_> {
    pub(super) fn check_kind(&mut self, kind: Term) -> Result<(), IllTyped> {
        match self.store.node(kind) {
            Node::Type => Ok(()),
            Node::Pi(binder, body) => self.under(binder, |checker| checker.check_kind(body)),
            _ => Err(IllTyped::new("a kind is expected")),
        }
    }

    pub(super) fn check_type(&mut self, term: Term) -> Result<(), IllTyped> {
        let classifier = self.infer(term)?;
        match self.store.node(classifier) {
            Node::Type => Ok(()),
            _ => Err(IllTyped::new("a type is expected")),
        }
    }

    /// Checks an object against a type, or a family against a kind.
    pub(super) fn check(&mut self, term: Term, expected: Term) -> Result<(), IllTyped> {
        let found = self.infer(term)?;
        self.expect_equal(found, expected, "a term has the wrong type")
    }

    fn infer(&mut self, term: Term) -> Result<Term, IllTyped> {
        let is_closed = self.store.loose(term) == 0;
        let key = (term, if is_closed { Stamp::default() } else { self.context.stamp() });
        if let Some(&classifier) = self.classifiers.get(&key) {
            return Ok(classifier);
        }
        let classifier = match self.store.node(term) {
            Node::Type => return Err(IllTyped::new("`type` has no classifier")),
            Node::Pi(binder, body) => {
                self.under(binder, |checker| checker.check_type(body))?;
                self.store.type_kind()
            }
            Node::Lam(binder, body) => {
                let result = self.under(binder, |checker| checker.infer(body))?;
                self.store.pi(binder, result)
            }
            Node::App(head, spine) => deeper(|| self.infer_application(head, spine))?,
        };
        self.classifiers.insert(key, classifier);
        Ok(classifier)
    }

    fn infer_application(&mut self, head: Head, spine: Spine) -> Result<Term, IllTyped> {
        let mut classifier = self.infer_head(head)?;
        let arguments = match head {
            Head::Literal(_) => return Ok(classifier),
            _ => self.store.arguments(spine),
        };
        for (count, &argument) in arguments.iter().enumerate() {
            let Node::Pi(binder, body) = self.store.node(classifier) else {
                return Err(IllTyped::new("a head has too many arguments"));
            };
            let domain = self.store.instantiate(binder.domain, &arguments[..count]);
            self.check(argument, domain)?;
            classifier = body;
        }
        if let Node::Pi(..) = self.store.node(classifier) {
            return Err(IllTyped::new("a head has too few arguments"));
        } else if let Head::Const(id) = head
            && let Some(Builtin::Witness(relation)) = self.store.signature.builtin(id)
        {
            self.check_witness(relation, &arguments)?;
        }
        Ok(self.store.instantiate(classifier, &arguments))
    }

    fn infer_head(&mut self, head: Head) -> Result<Term, IllTyped> {
        let classifier = match head {
            Head::Const(id) => {
                (id < self.horizon).then(|| self.store.signature.constant(id).classifier)
            }
            Head::Bound(index) => {
                let level = self.context.level(index);
                level.map(|level| self.store.shift(self.context.domain(level), index + 1))
            }
            Head::Free(index) => self.variables.get(index as usize).map(|free| free.classifier),
            Head::Literal(piece) => {
                let family = self.store.signature.constant_for(Builtin::Type(piece.sort));
                family
                    .filter(|&id| id < self.horizon)
                    .map(|id| self.store.app(Head::Const(id), &[]))
            }
        };
        classifier.ok_or_else(|| IllTyped::new("a constant or variable is not in scope"))
    }

    fn under<R>(
        &mut self,
        binder: Binder,
        check: impl FnOnce(&mut Self) -> Result<R, IllTyped>,
    ) -> Result<R, IllTyped> {
        deeper(|| {
            self.check_type(binder.domain)?;
            self.context.push(binder.domain, ());
            let outcome = check(self);
            self.context.pop();
            outcome
        })
    }

    pub(super) fn expect_equal(
        &mut self,
        found: Term,
        expected: Term,
        message: &'static str,
    ) -> Result<(), IllTyped> {
        if self.equal(found, expected, 0)? {
            return Ok(());
        }
        Err(IllTyped { message, notes: self.describe([("expected", expected), ("found", found)]) })
    }

    #[cold]
    fn describe(&mut self, terms: [(&str, Term); 2]) -> Vec<String> {
        let options = Options { implicit: true, limit: LONGEST_NOTE, ..Options::default() };
        let mut printer =
            Printer::new(self.store, self.moment, options).with_variables(self.variables);
        for level in 0..self.context.depth() {
            printer.enter(Binder { name: None, domain: self.context.domain(level) });
        }
        let note = |(label, term)| Some(format!("{label}: {}", printer.term(term).ok()?));
        terms.into_iter().filter_map(note).collect()
    }
}
