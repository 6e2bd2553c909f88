//! The layout of a constant's declaration.

use super::naming::Quantifier;
use super::precedence::Level;
use super::{Printer, TooLarge};
use crate::lf::{ConstId, Definition, Node, Role, Term};

/// The ways in which Twelf shows a declaration. None marks an abbreviation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `c : {X:a} p X -> q X.`
    Quantified,
    /// `c : p X -> q X.`
    Plain,
    /// `c : q X <- p X.` What is no clause is quantified.
    Clause,
}

impl Printer<'_, '_> {
    /// `c : A.` or `c : A = M.`, as it could be written in a source.
    pub fn declaration(&mut self, id: ConstId) -> Result<String, TooLarge> {
        let definition = self.shown_definition(id);
        let is_abbreviation = definition.is_some_and(|definition| definition.is_abbreviation)
            || self.store.signature.shaped(id).is_some_and(|it| !it.body.is_plain());
        let text = self.declaration_as(id, Form::Plain)?;
        Ok(if is_abbreviation { format!("%abbrev {text}") } else { text })
    }

    pub fn declaration_as(&mut self, id: ConstId, form: Form) -> Result<String, TooLarge> {
        let signature = self.store.signature;
        let constant = signature.constant(id);
        let is_clause = constant.role == Role::Clause && constant.definition.is_none();
        let form = if form == Form::Clause && !is_clause { Form::Quantified } else { form };
        self.capture(|printer| {
            if let Some(shaped) = signature.shaped(id) {
                printer.out.extend([signature.name_of(shaped.first), " : "]);
                printer.write_shaped_classifier(shaped, form)?;
                if constant.definition.is_some() || !shaped.body.is_plain() {
                    printer.out.push_str(" = ");
                    printer.write_shaped_value(shaped, form)?;
                }
                return printer.write_text(".");
            }
            printer.out.extend([signature.name_of(id), " : "]);
            printer.write_closure(constant.classifier, constant.implicit, form)?;
            if let Some(definition) = printer.shown_definition(id) {
                printer.out.push_str(" = ");
                printer.defining = Some(id);
                let written = printer.write_closure(definition.value, constant.implicit, form);
                printer.defining = None;
                written?;
            }
            printer.out.push('.');
            Ok(())
        })
    }

    /// `q X <- p X`, for the type of a clause with so many implicit arguments.
    pub(crate) fn clause(&mut self, classifier: Term, implicit: u32) -> Result<String, TooLarge> {
        self.capture(|printer| printer.write_closure(classifier, implicit, Form::Clause))
    }

    /// `M : A`, for a constant that is defined as `M`.
    pub fn typing(&mut self, id: ConstId) -> Result<String, TooLarge> {
        let constant = self.store.signature.constant(id);
        self.capture(|printer| {
            if let Some(shaped) = printer.store.signature.shaped(id) {
                printer.write_shaped_value(shaped, Form::Plain)?;
                printer.out.push_str(" : ");
                return printer.write_shaped_classifier(shaped, Form::Plain);
            }
            if let Some(definition) = constant.definition {
                printer.write_closure(definition.value, constant.implicit, Form::Plain)?;
            }
            printer.out.push_str(" : ");
            printer.write_closure(constant.classifier, constant.implicit, Form::Plain)
        })
    }

    /// `true` and `false` stand for literals that have the same spelling.
    fn shown_definition(&self, id: ConstId) -> Option<Definition> {
        let signature = self.store.signature;
        signature.constant(id).definition.filter(|_| signature.builtin(id).is_none())
    }

    /// Writes a term whose first binders are implicit.
    fn write_closure(&mut self, mut term: Term, implicit: u32, form: Form) -> Result<(), TooLarge> {
        let depth = self.naming.depth();
        for _ in 0..implicit {
            let (binder, body, brackets) = match self.store.node(term) {
                Node::Pi(binder, body) => (binder, body, ['{', '}']),
                Node::Lam(binder, body) => (binder, body, ['[', ']']),
                _ => break,
            };
            if self.options.implicit || form == Form::Quantified {
                self.write_binder(binder, Quantifier::Existential, brackets)?;
            } else {
                self.bind(binder, Quantifier::Existential);
            }
            term = body;
        }
        if form == Form::Clause { self.write_clause(term) } else { self.write(term, Level::TOP) }?;
        self.naming.truncate(depth);
        Ok(())
    }

    /// Writes the variables, the head, and the premises in the order that search takes them.
    fn write_clause(&mut self, classifier: Term) -> Result<(), TooLarge> {
        let (binders, head) = self.shown_binders(classifier);
        // `None` closes the scope of the variables that come after a premise.
        let mut premises = Vec::new();
        for (binder, is_used) in binders.into_iter().zip(self.store.used_binders(classifier)) {
            if is_used {
                if let Some(Some(_)) = premises.last() {
                    self.out.push('(');
                    premises.push(None);
                }
                self.write_binder(binder, Quantifier::Universal, ['{', '}'])?;
            } else {
                premises.push(Some((binder.domain, self.naming.depth())));
                self.naming.skip();
            }
        }
        self.write(head, Level::TOP)?;
        for premise in premises.into_iter().rev() {
            let Some((premise, depth)) = premise else {
                self.out.push(')');
                continue;
            };
            self.naming.truncate(depth);
            self.out.push_str(" <- ");
            self.write_nested(premise, Level::ARROW.left())?;
        }
        Ok(())
    }
}
