//! Reading only the part of a signature that some goals can reach.
//!
//! A goal reaches the constants that it names. A constant reaches those in its type and its value,
//! and a family reaches its clauses too. Their terms are decoded into a small arena. Every other
//! constant keeps its number, name and moment, but becomes an empty family. The result is a
//! signature like any other and passes the same checks, so the index need not be trusted.

use lfvm_bytecode_format::bytes::{Malformed, ensure, read_length};

use super::terms::{self, Builder, Encoded};
use crate::hash::Set;
use crate::lf::{ConstId, Constant, Goal, Name, Query, Role, Signature, Store, Term};

type Read<T = ()> = Result<T, Malformed>;

/// The index has the offset of one node in this many.
const STRIDE: usize = 16;

/// What finds a term, or the clauses of a family, without reading the others.
pub(super) struct Index {
    /// How many bytes each run of [`STRIDE`] nodes takes.
    lengths: Vec<u32>,
    /// For each clause, the family that its type ends in.
    families: Vec<Option<ConstId>>,
}

lfvm_bytecode_format::struct_codec!(Index { lengths, families });

impl Index {
    /// `offsets` are those of all the nodes, and then that of their end.
    pub(super) fn new(signature: &Signature, offsets: &[u32]) -> Self {
        let (store, count) = (Store::new(signature), offsets.len() - 1);
        let length = |first: usize| offsets[count.min(first + STRIDE)] - offsets[first];
        let family =
            |it: &Constant| store.head_family(it.classifier).filter(|_| it.role == Role::Clause);
        Self {
            lengths: (0..count).step_by(STRIDE).map(length).collect(),
            families: signature.constants().iter().map(family).collect(),
        }
    }
}

/// Decodes what the queries and the constants with these names reach, and points the constants
/// and the queries at it.
pub(super) fn read(
    part: &mut &[u8],
    index: &Index,
    names: &Set<Name>,
    constants: &mut [Constant],
    queries: &mut [Query],
    mut builder: Builder,
) -> Read<Builder> {
    let mut nodes = Nodes::new(part, index)?;
    let (mut clauses, mut is_reached) =
        (vec![Vec::new(); constants.len()], vec![false; constants.len()]);
    for (clause, family) in (0..).map(ConstId).zip(&index.families) {
        let clauses = family.and_then(|family| clauses.get_mut(family.0 as usize));
        clauses.into_iter().for_each(|it| it.push(clause));
    }
    // A family that has a conclusion is known by its terms, and that bears on what `%name%` means.
    let has_conclusion = |id: usize| id > 0 && constants[id - 1].moment == constants[id].moment;
    let roots = (0..constants.len())
        .filter(|&id| names.contains(&constants[id].name) || has_conclusion(id));
    let mut pending = Vec::from_iter(roots.map(|id| ConstId(id as u32)));
    for term in queries.iter_mut().flat_map(|query| terms_of_goal(&mut query.goal)) {
        nodes.mark(*term, &mut pending)?;
    }
    while let Some(ConstId(id)) = pending.pop() {
        let id = id as usize;
        ensure(id < constants.len(), "a constant is out of range")?;
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.append(&mut clauses[id]);
            terms_of(&mut constants[id]).try_for_each(|term| nodes.mark(*term, &mut pending))?;
        }
    }

    let kind = builder.push_type();
    nodes.copy_marked(&mut builder)?;
    for (constant, is_reached) in constants.iter_mut().zip(is_reached) {
        if is_reached {
            terms_of(constant).for_each(|term| nodes.renumber(term));
        } else {
            let (role, definition) = (Role::Family, None);
            *constant = Constant { role, classifier: kind, implicit: 0, definition, ..*constant };
        }
    }
    let terms = queries.iter_mut().flat_map(|query| terms_of_goal(&mut query.goal));
    terms.for_each(|term| nodes.renumber(term));
    Ok(builder)
}

fn terms_of(constant: &mut Constant) -> impl Iterator<Item = &mut Term> {
    let value = constant.definition.as_mut().map(|it| &mut it.value);
    std::iter::once(&mut constant.classifier).chain(value)
}

fn terms_of_goal(goal: &mut Goal) -> impl Iterator<Item = &mut Term> {
    let types = goal.variables.iter_mut().map(|it| &mut it.classifier);
    let sides = goal.constraints.iter_mut().flat_map(|(left, right)| [left, right]);
    types.chain(sides).chain([&mut goal.formula])
}

/// The encoded nodes, for reading in any order.
struct Nodes<'n> {
    /// The bytes of each run.
    runs: Vec<&'n [u8]>,
    /// Where each node starts in its run, plus 1; 0 until that run is scanned.
    starts: Vec<u32>,
    /// Not 0 for a node that is marked. Once it is copied, its handle in the new arena.
    copies: Vec<u32>,
    marked: Vec<Term>,
    node: Encoded,
}

impl<'n> Nodes<'n> {
    fn new(part: &mut &'n [u8], index: &Index) -> Read<Self> {
        let count = read_length(part)?;
        terms::check_size(part)?;
        let runs: Option<Vec<_>> =
            index.lengths.iter().map(|&length| part.split_off(..length as usize)).collect();
        let runs = runs.filter(|runs| runs.len() == count.div_ceil(STRIDE));
        let runs = runs.ok_or_else(|| Malformed::new("its index does not match its terms"))?;
        let (starts, copies) = (vec![0; count], vec![0; count]);
        Ok(Self { runs, starts, copies, marked: Vec::new(), node: Encoded::default() })
    }

    /// Decodes a node into `self.node`.
    fn read(&mut self, Term(own): Term) -> Read {
        let run = self.runs[own as usize / STRIDE];
        if self.starts[own as usize] == 0 {
            let (first, mut rest) = (own - own % STRIDE as u32, run);
            for (other, start) in
                (first..).zip(self.starts[first as usize..].iter_mut().take(STRIDE))
            {
                *start = (run.len() - rest.len()) as u32 + 1;
                self.node.read(&mut rest, other)?;
            }
        }
        self.node.read(&mut &run[self.starts[own as usize] as usize - 1..], own)
    }

    /// Marks a term and all its parts, and adds the constants in them to `mentioned`.
    fn mark(&mut self, term: Term, mentioned: &mut Vec<ConstId>) -> Read {
        ensure((term.0 as usize) < self.copies.len(), "a term is out of range")?;
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            if std::mem::replace(&mut self.copies[term.0 as usize], 1) == 0 {
                self.read(term)?;
                self.marked.push(term);
                mentioned.extend(self.node.constant());
                pending.extend(&self.node.children);
            }
        }
        Ok(())
    }

    /// The nodes keep their order, which the checks of scope rely on.
    fn copy_marked(&mut self, builder: &mut Builder) -> Read {
        self.marked.sort_unstable();
        for term in std::mem::take(&mut self.marked) {
            self.read(term)?;
            self.node.children.iter_mut().for_each(|it| *it = Term(self.copies[it.0 as usize]));
            self.copies[term.0 as usize] = builder.push(&self.node)?.0;
        }
        Ok(())
    }

    fn renumber(&self, term: &mut Term) {
        *term = Term(self.copies[term.0 as usize]);
    }
}
