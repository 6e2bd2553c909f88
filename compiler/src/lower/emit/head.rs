//! Matching a head against the goal.
//!
//! Outside the pattern fragment, the order of a head's equations decides which of them wait. So the
//! order is fixed, and optimizations choose only the instructions: first the rigid skeleton, depth
//! first, which gives each variable its first value; then the repeats inside it, and the arguments
//! that just repeat a variable, which are often outputs; then λs, applications and operations.

use lfvm_bytecode_format::{Key, Optimization};
use smallvec::{SmallVec, smallvec};

use super::Emitter;
use crate::hash::Set;
use crate::lower::expression::{Expression, Shape};
use crate::lower::operation::{Kind, Value, Values};

/// A part of the goal, and the part of the head that it must equal.
type Equation = (Value, Expression);

/// When an equation is solved.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Skeleton,
    /// A variable that has a value, or a node over variables that has been matched.
    Repeat,
    Last,
}

/// What is left of a head.
#[derive(Default)]
struct Agenda {
    /// Not yet looked at. The last is next.
    pending: Vec<Equation>,
    repeats: Vec<Equation>,
    last: Vec<Equation>,
    /// The nodes that have been matched and have only first occurrences for children.
    matched: Set<Expression>,
}

impl Emitter<'_, '_, '_> {
    /// Matches each value with its expression.
    pub(super) fn head(&mut self, mut pending: Vec<Equation>) {
        pending.retain(|&equation| !self.take_first_occurrence(equation));
        let is_variable = |equation: &mut Equation| self.expressions.as_local(equation.1).is_some();
        let variables: Vec<_> = pending.extract_if(.., is_variable).collect();
        pending.reverse();
        let mut agenda = Agenda { pending, ..Agenda::default() };
        while let Some(equation @ (value, expression)) = agenda.pending.pop() {
            match (self.phase(&agenda, expression), self.expressions.shape(expression)) {
                (Phase::Repeat, _) => agenda.repeats.push(equation),
                (Phase::Last, _) => agenda.last.push(equation),
                (_, Shape::Constant(key)) if !self.expressions.is_closed(expression) => {
                    self.node(value, key, expression, &mut agenda);
                }
                _ => self.closed(value, expression),
            }
        }
        for (value, expression) in agenda.repeats.into_iter().chain(variables).chain(agenda.last) {
            self.equate(value, expression);
        }
    }

    /// A variable counts as a repeat, since its first occurrence is never on the agenda.
    fn phase(&self, agenda: &Agenda, expression: Expression) -> Phase {
        match self.expressions.shape(expression) {
            Shape::Constant(_) if agenda.matched.contains(&expression) => Phase::Repeat,
            Shape::Constant(_) if self.expressions.is_explosive(expression) => Phase::Last,
            Shape::Constant(_) => Phase::Skeleton,
            Shape::Ground(cell) if cell.is_rigid() => Phase::Skeleton,
            _ if self.expressions.as_local(expression).is_some() => Phase::Repeat,
            _ => Phase::Last,
        }
    }

    fn take_first_occurrence(&mut self, (value, expression): Equation) -> bool {
        let unseen =
            self.expressions.as_local(expression).filter(|local| !self.locals.contains_key(local));
        match unseen {
            Some(local) if self.unit.has(Optimization::FirstOccurrence) => {
                self.locals.insert(local, value);
            }
            Some(_) => self.equate(value, expression),
            None => {}
        }
        unseen.is_some()
    }

    /// Matches a rigid term without variables.
    fn closed(&mut self, value: Value, expression: Expression) {
        let Shape::Ground(cell) = self.expressions.shape(expression) else {
            return self.equate(value, expression);
        };
        let term = self.consume(value);
        // Linking may turn a defined atom into a node.
        if cell.address() != 0 || cell.key().is_defined() {
            return self.push(Kind::GetGround(cell), smallvec![term], Values::new());
        }
        self.push(Kind::Get { key: cell.key(), known: [false; 2] }, smallvec![term], Values::new());
        self.freshness.unmark(term);
        self.atoms.extend(self.unit.has(Optimization::Sharing).then_some((expression, term)));
    }

    /// Matches the top of a constant's node, and puts what is left of it on the agenda.
    fn node(&mut self, value: Value, key: Key, expression: Expression, agenda: &mut Agenda) {
        let children = self.expressions.children(expression);
        let (node, mut parts) = if self.unit.has(Optimization::Linearize) {
            let known = self.fused_repeats(agenda, children);
            self.get(value, key, children, known)
        } else {
            self.unify_with_new_node(value, key, children)
        };
        let count = parts.len();
        parts.retain(|&mut part| !self.take_first_occurrence(part));
        // A part that is matched further may only be promised equal, by a postponed equation.
        if count == children.len() && parts.is_empty() {
            agenda.matched.insert(expression);
            self.remember(expression, node);
        }
        agenda.pending.extend(parts.into_iter().rev());
    }

    /// The values of the children that the match can unify itself, because they would be next.
    fn fused_repeats(&self, agenda: &Agenda, children: &[Expression]) -> [Option<Value>; 2] {
        let mut rest = children.iter().chain(agenda.pending.iter().rev().map(|entry| &entry.1));
        let mut known = [None; 2];
        if self.unit.has(Optimization::Fusion)
            && children.len() <= known.len()
            && agenda.repeats.is_empty()
            && rest.all(|&it| self.phase(agenda, it) != Phase::Skeleton)
        {
            for (known, &child) in known.iter_mut().zip(children) {
                if self.phase(agenda, child) == Phase::Repeat {
                    *known = self.at_hand(child);
                    // A node that is not at hand has to be built, and the next child waits for it.
                    if known.is_none() && agenda.matched.contains(&child) {
                        break;
                    }
                }
            }
        }
        known
    }

    /// Returns the node, and the equations for the children that are not `known`.
    fn get(
        &mut self,
        value: Value,
        key: Key,
        children: &[Expression],
        known: [Option<Value>; 2],
    ) -> (Value, SmallVec<[Equation; 4]>) {
        known.iter().flatten().for_each(|&argument| self.expose(argument));
        let term = self.consume(value);
        let unknown = (0..children.len()).filter(|&it| known.get(it).is_none_or(Option::is_none));
        let parts: SmallVec<[Equation; 4]> =
            unknown.map(|index| (self.freshness.new_part(term), children[index])).collect();
        let reads = [term].into_iter().chain(known.into_iter().flatten()).collect();
        let writes = parts.iter().map(|part| part.0).collect();
        self.push(Kind::Get { key, known: known.map(|it| it.is_some()) }, reads, writes);
        (term, parts)
    }

    /// Like [`Emitter::get`], by the general unifier.
    fn unify_with_new_node(
        &mut self,
        value: Value,
        key: Key,
        children: &[Expression],
    ) -> (Value, SmallVec<[Equation; 4]>) {
        let variables: Values = children.iter().map(|_| self.new_variable()).collect();
        let node = self.produce(Kind::Put(key), variables.clone());
        self.unify([value, node]);
        (node, variables.into_iter().zip(children.iter().copied()).collect())
    }

    pub(super) fn equate(&mut self, value: Value, expression: Expression) {
        let built = self.build(expression);
        self.unify([value, built]);
    }

    pub(super) fn unify(&mut self, sides: [Value; 2]) {
        self.freshness.expose_aliases(&sides, self.operations.len());
        let sides = sides.into_iter().map(|side| self.consume(side)).collect();
        self.push(Kind::Unify, sides, Values::new());
    }
}
