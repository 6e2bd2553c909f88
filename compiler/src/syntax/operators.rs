//! Operator-precedence resolution.
//!
//! From loosest to tightest: `:`, the arrows, declared operators, juxtaposition. Neighbouring
//! operators of equal precedence must both associate to the left or both to the right.

use std::cmp::Ordering;

use bumpalo::Bump;

use super::Parsed;
use super::ast::{Identifier, Term, TermKind};
use super::cursor::error;
use crate::lf::{Associativity, Fixity};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Ascription,
    Arrow,
    BackArrow,
    Declared(Fixity),
    /// Stands between a function and an argument that starts with a prefix operator.
    Juxtaposition,
}

#[derive(Clone, Copy)]
pub(super) struct Operator<'a> {
    pub name: Identifier<'a>,
    pub meaning: Meaning,
}

impl<'a> Operator<'a> {
    fn strength(self) -> (i32, Associativity) {
        match self.meaning {
            Meaning::Ascription => (-2, Associativity::Left),
            Meaning::Arrow => (-1, Associativity::Right),
            Meaning::BackArrow => (-1, Associativity::Left),
            Meaning::Declared(Fixity::Infix(side, precedence)) => (precedence.into(), side),
            Meaning::Declared(Fixity::Prefix(precedence) | Fixity::Postfix(precedence)) => {
                (precedence.into(), Associativity::None)
            }
            Meaning::Juxtaposition => (i32::MAX, Associativity::Left),
        }
    }

    /// Whether the operand between this operator and `next` belongs to this one.
    fn wins_over(self, next: Self) -> Parsed<bool> {
        let ((own, own_side), (other, other_side)) = (self.strength(), next.strength());
        match (own.cmp(&other), own_side, other_side) {
            (Ordering::Greater, ..)
            | (Ordering::Equal, Associativity::Left, Associativity::Left) => Ok(true),
            (Ordering::Less, ..)
            | (Ordering::Equal, Associativity::Right, Associativity::Right) => Ok(false),
            _ => {
                let message =
                    format!("`{}` after `{}` is ambiguous", next.name.text, self.name.text);
                let note = "they have the same precedence and do not associate; add parentheses";
                Err(Box::new(Diagnostic::error(next.name.span, message).with_note(note)))
            }
        }
    }

    fn constant(self) -> Term<'a> {
        Term { kind: TermKind::Name(self.name.text), span: self.name.span }
    }
}

/// The unfinished part of every term that is being parsed, the innermost on top.
pub(super) struct Stack<'a> {
    arena: &'a Bump,
    operands: Vec<Term<'a>>,
    /// Each waits for its right operand, and unless it is a prefix has its left one in `operands`.
    operators: Vec<Operator<'a>>,
}

/// The part of the [`Stack`] that belongs to one term.
pub(super) struct Frame {
    first_operator: usize,
    /// The operands from here on stand side by side, with no operator between them.
    first_atom: usize,
}

impl<'a> Stack<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        Self { arena, operands: Vec::with_capacity(16), operators: Vec::new() }
    }

    pub fn open(&self) -> Frame {
        Frame { first_operator: self.operators.len(), first_atom: self.operands.len() }
    }

    pub fn push_atom(&mut self, atom: Term<'a>) {
        self.operands.push(atom);
    }

    pub fn push_operator(&mut self, frame: &mut Frame, operator: Operator<'a>) -> Parsed<()> {
        let has_left = self.join_atoms(frame);
        if let Meaning::Declared(Fixity::Prefix(_)) = operator.meaning {
            if has_left {
                self.operators.push(Operator { meaning: Meaning::Juxtaposition, ..operator });
            }
        } else if has_left {
            while let Some(waiting) = self.waiting(frame)
                && waiting.wins_over(operator)?
            {
                self.operators.pop();
                self.apply(waiting);
            }
        } else {
            let Identifier { text, span } = operator.name;
            return error(span, format!("the operator `{text}` has no operand on its left"));
        }
        if let Meaning::Declared(Fixity::Postfix(_)) = operator.meaning {
            self.apply(operator);
            frame.first_atom = self.operands.len() - 1;
        } else {
            self.operators.push(operator);
            frame.first_atom = self.operands.len();
        }
        Ok(())
    }

    /// Finishes the term; `None` if it is empty.
    pub fn close(&mut self, frame: &Frame) -> Parsed<Option<Term<'a>>> {
        if !self.join_atoms(frame) {
            let Some(Operator { name, .. }) = self.waiting(frame) else { return Ok(None) };
            let message = format!("the operator `{}` has no operand on its right", name.text);
            return error(name.span, message);
        }
        while let Some(waiting) = self.waiting(frame) {
            self.operators.pop();
            self.apply(waiting);
        }
        Ok(self.operands.pop())
    }

    fn waiting(&self, frame: &Frame) -> Option<Operator<'a>> {
        self.operators[frame.first_operator..].last().copied()
    }

    /// Makes one operand of the atoms since the last operator, and tells whether there were any.
    fn join_atoms(&mut self, frame: &Frame) -> bool {
        match &self.operands[frame.first_atom..] {
            [] => return false,
            [_] => {}
            [function, arguments @ ..] => {
                let span = function.span.to(arguments[arguments.len() - 1].span);
                let term = self.application(*function, arguments, span);
                self.replace(frame.first_atom, term);
            }
        }
        true
    }

    /// Replaces the operator's operands, which are on top, by its result.
    fn apply(&mut self, operator: Operator<'a>) {
        let is_unary =
            matches!(operator.meaning, Meaning::Declared(Fixity::Prefix(_) | Fixity::Postfix(_)));
        let first = self.operands.len() - if is_unary { 1 } else { 2 };
        let operands = &*self.arena.alloc_slice_copy(&self.operands[first..]);
        let (left, right) = (&operands[0], &operands[operands.len() - 1]);
        let kind = match operator.meaning {
            Meaning::Ascription => TermKind::Ascription { term: left, classifier: right },
            Meaning::Arrow => TermKind::Arrow { domain: left, range: right },
            Meaning::BackArrow => TermKind::Arrow { domain: right, range: left },
            Meaning::Declared(_) => TermKind::App(self.arena.alloc(operator.constant()), operands),
            Meaning::Juxtaposition => TermKind::App(left, &operands[1..]),
        };
        self.replace(first, Term { kind, span: operator.name.span.to(left.span).to(right.span) });
    }

    fn application(&self, function: Term<'a>, arguments: &[Term<'a>], span: Span) -> Term<'a> {
        let arguments = self.arena.alloc_slice_copy(arguments);
        Term { kind: TermKind::App(self.arena.alloc(function), arguments), span }
    }

    fn replace(&mut self, first: usize, term: Term<'a>) {
        self.operands.truncate(first);
        self.operands.push(term);
    }
}
