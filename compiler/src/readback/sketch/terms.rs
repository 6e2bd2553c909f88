//! Reading the top of a term.

use std::rc::Rc;

use lfvm_bytecode_format::answer::{self, Answer, TermId};

use super::{Constructor, ELLIPSIS, Sketcher, abridged};
use crate::lf::{Arguments, Binder, Builtin, ConstId, Head, Node, Term};
use crate::readback::domains;
use crate::stack::deeper;

/// How much of a term to read.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    depth: u32,
    /// An implicit argument can show only in the type of a binder, so it names no variable.
    is_implicit: bool,
}

impl Extent {
    pub(super) const IMPLICIT: Self = Self { depth: 4, is_implicit: true };

    /// As deep, with `_` for whatever has no name yet.
    pub(super) fn anonymous(self) -> Self {
        Self { is_implicit: true, ..self }
    }

    fn implicit(self) -> Self {
        Self { depth: self.depth.min(Self::IMPLICIT.depth), is_implicit: true }
    }
}

impl Sketcher<'_, '_> {
    /// As many whole levels of the term as the style has room for.
    pub(super) fn extent(&mut self, answer: &Answer, root: TermId) -> Extent {
        let (mut level, mut size) = (vec![root], 0);
        for depth in 0.. {
            size += level.len();
            if size > self.style.size {
                return Extent { depth, is_implicit: false };
            }
            level = level.iter().flat_map(|&id| self.explicit(answer, id)).copied().collect();
            if level.is_empty() {
                break;
            }
        }
        Extent { depth: u32::MAX, is_implicit: false }
    }

    fn explicit<'a>(&mut self, answer: &'a Answer, id: TermId) -> &'a [TermId] {
        let (head, arguments) = answer.term(id);
        let answer::Head::Constant(constant) = head else { return arguments };
        let Some((constructor, implicit)) = self.constructor(ConstId(constant)) else { return &[] };
        let stored = constructor.erased.iter().take(implicit).filter(|&&it| !it).count();
        arguments.get(stored..).unwrap_or_default()
    }

    /// What is known of a constant, and how many of its arguments are implicit.
    fn constructor(&mut self, id: ConstId) -> Option<(Rc<Constructor>, usize)> {
        let implicit = self.store.signature.constants().get(id.0 as usize)?.implicit as usize;
        let analyse = || Rc::new(Constructor::new(&self.store, id, self.style.erased));
        Some((Rc::clone(self.constructors.entry(id).or_insert_with(analyse)), implicit))
    }

    pub(super) fn read(
        &mut self,
        answer: &Answer,
        id: TermId,
        expected: Term,
        extent: Extent,
    ) -> Term {
        let (head, operands) = answer.term(id);
        if extent.depth == 0 && !operands.is_empty() {
            let ellipsis = self.symbol(ELLIPSIS.into());
            return self.store.app(ellipsis, &[]);
        }
        let extent = Extent { depth: extent.depth.saturating_sub(1), ..extent };
        let term = deeper(|| match head {
            answer::Head::Constant(id) => {
                self.read_constant(answer, ConstId(id), operands, expected, extent)
            }
            answer::Head::Literal(index) => {
                let value = answer.literals.get(index as usize)?;
                match abridged(value, self.style.size).map(|text| self.symbol(text)) {
                    Some(symbol) => Some(self.store.app(symbol, &[])),
                    None => domains::literal(&mut self.store, value, expected),
                }
            }
            answer::Head::Operator(operator) => {
                let id = self.store.signature.constant_for(Builtin::Operator(operator))?;
                self.read_constant(answer, id, operands, expected, extent)
            }
            answer::Head::Lambda(name) => {
                let (binder, expected) = match self.store.node(expected) {
                    Node::Pi(binder, expected) => (binder, expected),
                    _ => (Binder { name: None, domain: self.unknown }, self.unknown),
                };
                let &body = operands.first()?;
                self.lambdas.push((name, binder.domain));
                let body = self.read(answer, body, expected, extent);
                self.lambdas.pop();
                Some(self.store.lam(binder, body))
            }
            answer::Head::Name(name) => {
                let unnamed =
                    |this: &mut Self| (this.symbol(format!("x{}", name + 1)), this.unknown);
                let (head, classifier) =
                    self.name(name).or_else(|| (!extent.is_implicit).then(|| unnamed(self)))?;
                let (binders, _) = self.store.telescope(classifier);
                let mut arguments = Arguments::new();
                for (binder, &operand) in binders.iter().zip(operands) {
                    let domain = self.store.instantiate(binder.domain, &arguments);
                    arguments.push(self.read(answer, operand, domain, extent));
                }
                let untyped = operands.iter().skip(binders.len());
                arguments.extend(untyped.map(|&it| self.read(answer, it, self.unknown, extent)));
                Some(self.store.app(head, &arguments))
            }
            answer::Head::Variable { id, level } => {
                let names = &mut self.context.names;
                let name = names.variable(id).cloned().or_else(|| {
                    (!extent.is_implicit).then(|| names.add_variable(&self.store, id, expected))
                })?;
                let (head, mut arguments) = (self.symbol(name), self.bound_below(level));
                arguments
                    .extend(operands.iter().map(|&it| self.read(answer, it, self.unknown, extent)));
                Some(self.store.app(head, &arguments))
            }
        });
        term.unwrap_or(self.blank)
    }

    fn read_constant(
        &mut self,
        answer: &Answer,
        id: ConstId,
        operands: &[TermId],
        expected: Term,
        extent: Extent,
    ) -> Option<Term> {
        let (constructor, implicit) = self.constructor(id)?;
        let recovered = constructor.recover(&mut self.store, expected);
        let (mut operands, mut arguments) = (operands.iter(), Arguments::new());
        for (position, binder) in constructor.binders.iter().enumerate() {
            let argument = if constructor.erased[position] {
                recovered[position].unwrap_or(self.blank)
            } else {
                let domain = self.store.instantiate(binder.domain, &arguments);
                let extent = if position < implicit { extent.implicit() } else { extent };
                self.read(answer, *operands.next()?, domain, extent)
            };
            arguments.push(argument);
        }
        Some(self.store.app(Head::Const(id), &arguments))
    }

    /// The variable of a λ or the parameter that has this name, and its type.
    fn name(&mut self, name: u32) -> Option<(Head, Term)> {
        let mut lambdas = (0..).zip(self.lambdas.iter().rev());
        if let Some((index, &(_, domain))) = lambdas.find(|(_, lambda)| lambda.0 == name) {
            return Some((Head::Bound(index), self.store.shift(domain, index + 1)));
        }
        let (name, domain) = self.parameter_parts(name)?;
        Some((self.symbol(name), domain))
    }

    /// The variables of the λs with names below `ceiling`, outermost first. A λ hides every name
    /// above its own.
    fn bound_below(&mut self, mut ceiling: u32) -> Arguments {
        let mut variables = Arguments::new();
        for (index, &(name, _)) in (0..).zip(self.lambdas.iter().rev()) {
            if name < ceiling {
                variables.push(self.store.app(Head::Bound(index), &[]));
                ceiling = name;
            }
        }
        variables.reverse();
        variables
    }
}
