//! The layout of binders, operators and applications.

use super::naming::Quantifier;
use super::precedence::Level;
use super::{Printer, TooLarge};
use crate::lf::{Binder, Builtin, Fixity, Head, Node, Role, Term};
use crate::stack::deeper;

pub(super) type Written = Result<(), TooLarge>;

/// What a head can be applied to.
pub(super) trait Operand: Copy {
    fn write(self, printer: &mut Printer, position: Level) -> Written;
}

impl Operand for Term {
    fn write(self, printer: &mut Printer, position: Level) -> Written {
        printer.write_nested(self, position)
    }
}

impl Printer<'_, '_> {
    pub(super) fn write(&mut self, term: Term, position: Level) -> Written {
        if self.is_too_deep() {
            return self.write_text("%%");
        }
        let term = if self.options.unfold { self.unfold(term)? } else { self.as_written(term) };
        deeper(|| match self.store.node(term) {
            Node::Type => self.write_text("type"),
            Node::Lam(binder, body) if self.store.wrapped_type(binder.domain).is_some() => {
                self.naming.skip();
                self.write(body, position)?;
                self.leave();
                Ok(())
            }
            Node::Pi(..) => self.write_telescope(term, position),
            Node::Lam(binder, body) => self.enclose(Level::BINDER, position, |printer| {
                printer.write_binder(binder, Quantifier::Universal, ['[', ']'])?;
                printer.write(body, Level::BINDER)?;
                printer.leave();
                Ok(())
            }),
            Node::App(head, spine) => match self.literal(term) {
                Some(text) => self.write_text(&text),
                None => self.write_neutral(head, &self.store.arguments(spine), position),
            },
        })
    }

    pub(super) fn is_too_deep(&self) -> bool {
        self.options.depth.is_some_and(|depth| self.nesting >= depth)
    }

    fn write_neutral(&mut self, head: Head, arguments: &[Term], position: Level) -> Written {
        if self.store.signature.uses_elf()
            && let Some(component) = self.component(head)
            && let Some(written) = self.write_component(&component, arguments, None, position)
        {
            written
        } else if let Some(datum) = self.datum(head, arguments) {
            self.write_application(head, &[datum], position)
        } else if let [others @ .., last] = arguments
            && self.is_wrapper(*last)
        {
            self.write_application(head, others, position)
        } else if self.options.ascribed {
            self.write_ascribed(head, arguments, position)
        } else {
            self.write_application(head, arguments, position)
        }
    }

    fn write_ascribed(&mut self, head: Head, arguments: &[Term], position: Level) -> Written {
        let signature = self.store.signature;
        let constant = if let Head::Const(id) = head { Some(signature.constant(id)) } else { None };
        let Some(constant) = constant.filter(|it| it.implicit > 0 && it.role != Role::Family)
        else {
            return self.write_application(head, arguments, position);
        };
        let classifier = self.store.under_binders(constant.classifier, arguments.len());
        let classifier = self.store.instantiate(classifier, arguments);
        self.out.push('(');
        self.write_application(head, arguments, Level::TOP)?;
        self.out.push_str(" : ");
        self.write_nested(classifier, Level::TOP)?;
        self.write_text(")")
    }

    /// The text of a literal, or of the witness of a relation. One that no literal stands for, since
    /// a constraint still waits, is left for reconstruction.
    fn literal(&self, term: Term) -> Option<String> {
        let Node::App(Head::Const(id), spine) = self.store.node(term) else {
            return self.store.value(term).map(|value| value.to_string());
        };
        let Builtin::Witness(relation) = self.store.signature.builtin(id)? else { return None };
        let values: Option<Vec<_>> =
            self.store.spine(spine).iter().map(|&it| self.store.value(it)).collect();
        Some(match values.as_deref() {
            Some([left, right, ..]) => format!("{left}{}{right}", relation.function.name()),
            _ => "_".into(),
        })
    }

    /// Folds the Πs that a defined family stands for, and unfolds a conclusion that lacks them.
    fn as_written(&mut self, mut term: Term) -> Term {
        let signature = self.store.signature;
        while let Node::App(Head::Const(id), _) = self.store.node(term)
            && signature.is_conclusion(id)
            && let Some(unfolded) = self.store.unfold(term)
        {
            term = unfolded;
        }
        if matches!(self.store.node(term), Node::Pi(..)) && self.shown_binders(term).0.is_empty() {
            let (family, arguments) = self.store.atom(term);
            return self.store.app(Head::Const(family), &arguments);
        }
        term
    }

    /// The binders of a type or kind that no defined family hides, and what is left under them.
    pub(super) fn shown_binders(&self, classifier: Term) -> (Vec<Binder>, Term) {
        let own = self.defining.and_then(|family| self.store.signature.conclusion_of(family));
        if self.options.unfold || own.is_some() && own == self.store.head_family(classifier) {
            self.store.telescope(classifier)
        } else {
            self.store.formula(classifier)
        }
    }

    /// Unfolding builds terms, which count as printed.
    fn unfold(&mut self, term: Term) -> Result<Term, TooLarge> {
        const TERM_BYTES: usize = 128;
        let before = self.store.scratch_count();
        let unfolded = self.store.unfold_head(term);
        self.printed += (self.store.scratch_count() - before) * TERM_BYTES;
        self.check_length().map(|()| unfolded)
    }

    pub(super) fn write_nested(&mut self, term: Term, position: Level) -> Written {
        self.nested(|printer| printer.write(term, position))
    }

    pub(super) fn nested(&mut self, write: impl FnOnce(&mut Self) -> Written) -> Written {
        self.nesting += 1;
        let outcome = write(self);
        self.nesting -= 1;
        outcome
    }

    /// Writes `{x:A} ` or `[x:A] ` and enters the binder.
    pub(super) fn write_binder(
        &mut self,
        binder: Binder,
        quantifier: Quantifier,
        brackets: [char; 2],
    ) -> Written {
        let domain = |printer: &mut Self| printer.write_nested(binder.domain, Level::TOP);
        self.write_binder_with(binder, quantifier, brackets, domain)
    }

    pub(super) fn write_binder_with(
        &mut self,
        binder: Binder,
        quantifier: Quantifier,
        [open, close]: [char; 2],
        write_domain: impl FnOnce(&mut Self) -> Written,
    ) -> Written {
        self.bind(binder, quantifier);
        self.out.push(open);
        self.out.push_str(self.naming.bound(0));
        // No variable ranges over `type`: that domain marks one whose type is not known.
        if self.store.node(binder.domain) == Node::Type {
            self.out.extend([close, ' ']);
            return self.check_length();
        }
        self.out.push(':');
        // The domain is outside the binder's scope, but a free variable first named there must
        // not take the binder's name.
        let own = self.naming.suspend();
        let outcome = write_domain(self);
        self.naming.resume(own);
        self.out.extend([close, ' ']);
        outcome
    }

    fn write_telescope(&mut self, classifier: Term, mut position: Level) -> Written {
        let (binders, target) = self.shown_binders(classifier);
        let depth = self.naming.depth();
        let mut open = 0;
        for (binder, is_used) in binders.into_iter().zip(self.store.used_binders(classifier)) {
            if self.store.wrapped_type(binder.domain).is_some() {
                self.naming.skip();
                continue;
            }
            let is_shown =
                is_used || self.keeps_named_binders && self.store.written_name(binder).is_some();
            let level = if is_shown { Level::BINDER } else { Level::ARROW };
            if level.needs_parentheses_at(position) {
                self.out.push('(');
                open += 1;
            }
            if is_shown {
                self.write_binder(binder, Quantifier::Universal, ['{', '}'])?;
            } else {
                self.write_nested(binder.domain, level.left())?;
                self.out.push_str(" -> ");
                self.naming.skip();
            }
            position = level.right();
        }
        self.write(target, position)?;
        self.out.extend(std::iter::repeat_n(')', open));
        self.naming.truncate(depth);
        Ok(())
    }

    pub(super) fn write_application(
        &mut self,
        head: Head,
        arguments: &[impl Operand],
        position: Level,
    ) -> Written {
        let (shown, fixity) = self.notation(head, arguments);
        let operands = match fixity {
            None => 0,
            Some(Fixity::Infix(..)) => 2,
            Some(Fixity::Prefix(_) | Fixity::Postfix(_)) => 1,
        };
        let (operands, rest) = shown.split_at_checked(operands).unwrap_or((&[], shown));
        if rest.is_empty() {
            return self.write_operation(head, fixity, operands, position);
        }
        self.enclose(Level::APPLICATION, position, |printer| {
            printer.write_operation(head, fixity, operands, Level::APPLICATION.left())?;
            let length = printer.options.length.unwrap_or(usize::MAX);
            for &argument in rest.iter().take(length) {
                printer.out.push(' ');
                argument.write(printer, Level::APPLICATION.right())?;
            }
            if rest.len() > length { printer.write_text(" ...") } else { Ok(()) }
        })
    }

    /// The `M` of `write (w M)` or `read (w M)`, whose `w` is never shown.
    fn datum(&self, head: Head, arguments: &[Term]) -> Option<Term> {
        let (Head::Const(id), &[wrapped]) = (head, arguments) else { return None };
        let Builtin::Primitive(_) = self.store.signature.builtin(id)? else { return None };
        let Node::App(_, spine) = self.store.node(wrapped) else { return None };
        self.store.spine(spine).first().copied()
    }

    /// Whether it is such a `w`, as the argument of a variable that proves a `write` or a `read`.
    fn is_wrapper(&self, term: Term) -> bool {
        let is_unnamed = |head| {
            matches!(head, Head::Bound(index) if self.naming.bound(index).is_empty())
                && self.component(head).is_none()
        };
        self.store.signature.uses_elf() && self.store.eta_head(term).is_some_and(is_unnamed)
    }

    /// The arguments to show, and the fixity to show them with.
    fn notation<'a, A>(&self, head: Head, arguments: &'a [A]) -> (&'a [A], Option<Fixity>) {
        let Head::Const(id) = head else { return (arguments, None) };
        let implicit = self.store.signature.constant(id).implicit as usize;
        if self.options.implicit && implicit > 0 {
            return (arguments, None);
        }
        let explicit = arguments.get(implicit..).unwrap_or_default();
        (explicit, self.store.signature.fixity(id, self.moment))
    }

    /// Writes a head with the operands that its fixity asks for.
    fn write_operation(
        &mut self,
        head: Head,
        fixity: Option<Fixity>,
        operands: &[impl Operand],
        position: Level,
    ) -> Written {
        let (fixity, left, right) = match (fixity, operands) {
            (Some(fixity @ Fixity::Prefix(_)), &[right]) => (fixity, None, Some(right)),
            (Some(fixity), &[left]) => (fixity, Some(left), None),
            (Some(fixity), &[left, right]) => (fixity, Some(left), Some(right)),
            _ => return self.write_head(head),
        };
        let level = Level::of(fixity);
        self.enclose(level, position, |printer| {
            if let Some(left) = left {
                left.write(printer, level.left())?;
                printer.out.push(' ');
            }
            printer.write_head(head)?;
            right.map_or(Ok(()), |right| {
                printer.out.push(' ');
                right.write(printer, level.right())
            })
        })
    }

    fn write_head(&mut self, head: Head) -> Written {
        let signature = self.store.signature;
        match head {
            Head::Const(id) => {
                let spelling = signature.spelling_at(id, self.moment);
                // Clauses called `-` are anonymous, and Twelf's answers do not tell them apart.
                self.out.push_str(if spelling.starts_with("%-%") { "%-%" } else { &spelling });
            }
            Head::Bound(index) => self.out.push_str(self.naming.bound(index)),
            Head::Free(index) => self.out.push_str(self.naming.free(index)),
            Head::Literal(_) => unreachable!("a literal is written whole"),
        }
        self.check_length()
    }

    pub(super) fn write_text(&mut self, text: &str) -> Written {
        self.out.push_str(text);
        self.check_length()
    }

    fn check_length(&self) -> Written {
        let limit = self.options.limit;
        if self.printed + self.out.len() > limit { Err(TooLarge { limit }) } else { Ok(()) }
    }

    /// Writes a construct of the given level, in parentheses if its position needs them.
    pub(super) fn enclose(
        &mut self,
        level: Level,
        position: Level,
        write: impl FnOnce(&mut Self) -> Written,
    ) -> Written {
        if !level.needs_parentheses_at(position) {
            return write(self);
        }
        self.out.push('(');
        write(self)?;
        self.write_text(")")
    }
}
