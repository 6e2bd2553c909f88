//! The declarations and clauses of a whole signature.

use std::mem;

use super::Translation;
use super::calls::Calls;
use super::dialect::Dialect;
use super::naming::Constants;
use super::roles::Reading;
use super::terms::{Draft, Refusal, Written};
use crate::lf::{ConstId, Moment, Node, Role, Signature, Store, Term};
use crate::source::{Diagnostic, Sources, Span, visible};
use crate::stack::deeper;

const SIMPLIFIED_TYPES: &str = "\
kind lf_object, lf_type type.
type hastype lf_object -> lf_type -> o.
";

pub(super) struct Translator<'s> {
    pub(super) store: Store<'s>,
    pub(super) reading: Reading,
    pub(super) constants: Constants,
    pub(super) calls: Calls,
    pub(super) draft: Draft,
    pub(super) dialect: Dialect,
    /// Whether the declaration being written is a query, or a clause that only the searches of
    /// queries can reach, and no typing goal.
    pub(super) is_searched: bool,
    /// Whether an operation that cannot wait is tried again after the goals that use its result. A
    /// cut among those could commit to a branch that the operation rules out.
    pub(super) retries_operations: bool,
}

impl<'s> Translator<'s> {
    pub(super) fn new(
        signature: &'s Signature,
        translation: Translation,
        dialect: Dialect,
    ) -> Self {
        let store = Store::new(signature);
        let mut ids = (0..signature.constants().len() as u32).map(ConstId);
        Self {
            reading: Reading { translation, is_query: false },
            constants: Constants::new(signature),
            calls: Calls::new(&store, translation),
            draft: Draft::default(),
            store,
            dialect,
            is_searched: false,
            retries_operations: dialect == Dialect::Teyjus
                && ids.all(|id| signature.deterministic.of(id).is_empty()),
        }
    }

    /// The declarations of kinds and types, and the clauses.
    pub(super) fn program(mut self, sources: &Sources) -> Result<(String, String), Diagnostic> {
        let signature = self.store.signature;
        self.check_domains()?;
        check_no_pairs(signature)?;
        let (mut declarations, mut clauses) = (String::new(), self.dialect.support(signature));
        if self.reading.translation == Translation::Simplified {
            declarations += SIMPLIFIED_TYPES;
        }
        let mut last_family = None;
        for (id, constant) in (0..).map(ConstId).zip(signature.constants()) {
            declarations += &self.text(constant.span, |this| this.declaration(id))?;
            if constant.role == Role::Clause && !self.is_ignored(constant.classifier) {
                let family = self.store.target_family(constant.classifier);
                if mem::replace(&mut last_family, family) != family {
                    clauses.push('\n');
                }
                let count = self.queries_before(constant.moment);
                let is_late = family.is_some_and(|it| self.calls.is_queried(it, count));
                self.is_searched = family.is_some_and(|it| {
                    self.calls.is_queried(it, usize::MAX) && !self.calls.is_typed(it)
                });
                clauses += &self.text(constant.span, |it| it.rule(id, is_late.then_some(count)))?;
            }
        }
        (self.reading.is_query, self.is_searched) = (true, true);
        declarations += "\ntype main o.\n";
        for (number, query) in (1..).zip(&signature.queries) {
            declarations += &self.text(query.span, |it| it.query_declaration(number, query))?;
            clauses += &self.query(number, query, sources)?;
        }
        Ok((declarations, clauses))
    }

    /// What `write` writes, with variables of its own.
    pub(super) fn text(
        &mut self,
        span: Span,
        write: impl FnOnce(&mut Self) -> Written,
    ) -> Result<String, Diagnostic> {
        write(self).map_err(|Refusal(message)| Diagnostic::error(span, message))?;
        Ok(mem::take(&mut self.draft).finish())
    }

    pub(super) fn has_proofs(&self) -> bool {
        self.reading.translation != Translation::WithoutProofs
    }

    pub(super) fn queries_before(&self, moment: Moment) -> usize {
        self.store.signature.queries.partition_point(|query| query.goal.moment <= moment)
    }

    /// Definitions are unfolded and need none, but for a family that is a predicate of its own.
    fn declaration(&mut self, id: ConstId) -> Written {
        let signature = self.store.signature;
        if let Some(builtin) = signature.builtin(id) {
            self.builtin_declaration(id, builtin);
            return Ok(());
        }
        let (constant, name) = (signature.constant(id), self.constants.name(id).to_owned());
        let is_predicate =
            signature.is_predicate(id) && self.reading.translation != Translation::Simplified;
        match constant.definition {
            Some(_) if !is_predicate => return Ok(()),
            None if is_predicate => self.draft.write(&format!("\nkind {name} type.\n")),
            _ => {}
        }
        self.draft.write(&format!("type {name} "));
        self.simple_type(constant.classifier)?;
        if is_predicate {
            match constant.definition {
                _ if !self.has_proofs() => {}
                Some(definition) => self.argument_type(self.store.body(definition.value))?,
                None => self.draft.write(&format!("{name} -> ")),
            }
            self.draft.write("o");
        } else if constant.role == Role::Family {
            self.draft.write("lf_type");
        }
        let original = visible::line(signature.name_of(id));
        self.draft.write(&match constant.implicit {
            0 if original == name => ".\n".to_owned(),
            0 => format!(".  % {original}\n"),
            count => format!(".  % {original} ({count} implicit)\n"),
        });
        Ok(())
    }

    /// A type without its dependencies. Of a kind, the arguments alone, each with its arrow.
    fn simple_type(&mut self, classifier: Term) -> Written {
        let (binders, target) = self.store.telescope(classifier);
        binders.iter().try_for_each(|binder| self.argument_type(binder.domain))?;
        if let Some(family) = self.store.target_family(target) {
            self.draft.write(match self.reading.translation {
                Translation::Simplified => "lf_object",
                _ => self.constants.name(family),
            });
        }
        Ok(())
    }

    pub(super) fn argument_type(&mut self, domain: Term) -> Written {
        self.check_length()?;
        let is_function = matches!(self.store.node(domain), Node::Pi(..));
        self.draft.write(if is_function { "(" } else { "" });
        deeper(|| self.simple_type(domain))?;
        self.draft.write(if is_function { ") -> " } else { " -> " });
        Ok(())
    }
}

/// The translation knows nothing of the order and the roles that the components of a Σ have.
fn check_no_pairs(signature: &Signature) -> Result<(), Diagnostic> {
    let declarations = signature.shaped.iter().map(|it| signature.constant(it.first).span);
    let queries = signature.queries.iter().filter(|it| it.goal.shapes != Default::default());
    let first = declarations.chain(queries.map(|it| it.span)).next();
    first.map_or(Ok(()), |span| Err(Diagnostic::error(span, "a Σ-type cannot be exported")))
}
