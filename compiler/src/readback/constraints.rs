//! Postponed equations, which come without a type and without the types of their names.

use std::collections::BTreeSet;

use lfvm_bytecode_format::answer::{Head, TermId};
use lfvm_bytecode_format::domain::{Sort, Value};

use super::{Misfit, Reader};
use crate::hash::Set;
use crate::lf::{Binder, Node, Term};

impl Reader<'_, '_> {
    /// Reads both sides under λs for their free names.
    pub(super) fn read_constraint(
        &mut self,
        (left, right): (TermId, TermId),
    ) -> Result<(Term, Term), Misfit> {
        for name in self.free_names([left, right])? {
            self.scope.push(Binder { name: None, domain: self.unknown }, Some(name));
        }
        // A variable's type is usually known, and tells the erased arguments of the other side.
        let is_flipped = !matches!(self.view(left)?.0, Head::Variable { .. } | Head::Operator(_));
        let (first, second) = if is_flipped { (right, left) } else { (left, right) };
        let first = self.read(first, self.unknown)?;
        let classifier = self.type_of(first);
        let is_atomic = matches!(self.store.node(classifier), Node::App(..));
        let second = match self.store.relation(first) {
            Some(_) => self.store.literal(Sort::Boolean, &Value::Boolean(true)),
            None => self.read(second, if is_atomic { classifier } else { self.unknown })?,
        };

        let binders = (0..self.scope.depth()).map(|level| self.scope.binder(level));
        let first = binders.rfold(first, |body, binder| self.store.lam(binder, body));
        let second = self.scope.close(self.store, 0, second);
        Ok(if is_flipped { (second, first) } else { (first, second) })
    }

    fn free_names(&self, sides: [TermId; 2]) -> Result<BTreeSet<u32>, Misfit> {
        let mut names = BTreeSet::new();
        let mut seen = Set::default();
        // Each term with the least name bound around it: the free ones are below that.
        let mut pending = sides.map(|side| (side, u32::MAX)).to_vec();
        while let Some((id, mut ceiling)) = pending.pop() {
            if !seen.insert((id, ceiling)) {
                continue;
            }
            let (head, arguments) = self.view(id)?;
            match head {
                Head::Name(name) if name < ceiling => _ = names.insert(name),
                Head::Variable { id, .. } => {
                    names.extend(self.unbound.names(id).iter().filter(|&&name| name < ceiling));
                }
                Head::Lambda(name) => ceiling = ceiling.min(name),
                _ => {}
            }
            pending.extend(arguments.iter().map(|&argument| (argument, ceiling)));
        }
        Ok(names)
    }
}
