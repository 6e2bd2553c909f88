//! An answer as the machine hands it back: untyped β-normal terms that share their subterms.
//!
//! A bound variable or parameter is a *name*, a small number. `Lambda(k)` binds the name `k`, and
//! every name free in it is below `k`. Inner binders need not count on from outer ones: they may
//! skip names, or reuse one that they do not mention. Terms need not be η-long, except that a
//! constant always has all its stored arguments.

use std::ops::Range;

use crate::domain::{Operator, Value};

/// A term of an [`Answer`]. Its arguments have smaller ids than it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(pub u32);

/// The outermost construct of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// A constant of the signature, declared or defined, applied to the arguments that are not erased.
    Constant(u32),
    /// A name, applied to any number of arguments.
    Name(u32),
    /// An unbound logic variable. It may mention every name below `level`, besides its arguments.
    Variable { id: u32, level: u32 },
    /// Binds a name in the only argument.
    Lambda(u32),
    /// One of the answer's [`literals`](Answer::literals).
    Literal(u32),
    /// An operator applied to its operands. A relation is only ever the left side of a constraint.
    Operator(Operator),
}

/// The clause that resolved a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A constant of the signature.
    Constant(u32),
    /// An assumption in scope, counted from the oldest.
    Assumption(u32),
}

/// One inference of a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inference {
    pub rule: Rule,
    /// A pack of the values of the clause's logic variables, outermost binder first, less
    /// those that are erased from a constant. The parameters in scope at the goal are the names
    /// from 0, outermost first.
    pub variables: Range<u32>,
}

/// One solution of a query.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    terms: Vec<(Head, Range<u32>)>,
    packs: Vec<TermId>,
    pub literals: Vec<Value>,
    /// The value of each variable of the query, outermost first. No name is free in one.
    pub bindings: Vec<TermId>,
    /// The equations still postponed. Their free names are universally quantified.
    pub constraints: Vec<(TermId, TermId)>,
    /// The inferences in the order that the search made them, if proofs were asked for.
    pub proof: Vec<Inference>,
}

impl Answer {
    /// Adds a term over terms added earlier.
    pub fn add(&mut self, head: Head, arguments: &[TermId]) -> TermId {
        let pack = self.add_pack(arguments);
        self.terms.push((head, pack));
        TermId(self.terms.len() as u32 - 1)
    }

    /// Stores a sequence of terms.
    pub fn add_pack(&mut self, terms: &[TermId]) -> Range<u32> {
        let start = self.packs.len() as u32;
        self.packs.extend_from_slice(terms);
        start..self.packs.len() as u32
    }

    /// The head and the arguments of a term.
    pub fn term(&self, id: TermId) -> (Head, &[TermId]) {
        let (head, arguments) = &self.terms[id.0 as usize];
        (*head, self.pack(arguments))
    }

    pub fn pack(&self, range: &Range<u32>) -> &[TermId] {
        &self.packs[range.start as usize..range.end as usize]
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }
}
