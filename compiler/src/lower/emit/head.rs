//! Matching a head against the goal.

use lfvm_bytecode_format::{Key, Optimization};
use smallvec::smallvec;

use super::Emitter;
use crate::lower::expression::{Expression, Shape};
use crate::lower::operation::{Kind, Value, Values};

impl Emitter<'_, '_, '_> {
    /// Matches each value with its expression, depth first.
    pub(super) fn head(&mut self, mut pending: Vec<(Value, Expression)>) {
        pending.retain(|&(value, expression)| !self.take_first_occurrence(value, expression));
        pending.reverse();
        let mut equations = Vec::new();
        while let Some((value, expression)) = pending.pop() {
            match self.expressions.shape(expression) {
                Shape::Ground(cell) if cell.address() == 0 => {
                    let term = self.believable(value);
                    self.push(
                        Kind::Get { key: cell.key(), known: [false; 2] },
                        smallvec![term],
                        Values::new(),
                    );
                    self.freshness.unmark(term);
                    self.atoms
                        .extend(self.unit.has(Optimization::Sharing).then_some((expression, term)));
                }
                Shape::Ground(cell) if cell.is_rigid() => {
                    let term = self.believable(value);
                    self.push(Kind::GetGround(cell), smallvec![term], Values::new());
                }
                Shape::Constant(constant) if self.at_hand(expression).is_none() => {
                    self.get(value, Key::constant(constant.0), expression, &mut pending);
                }
                _ if self.comes_last(expression) => equations.push((value, expression)),
                _ => self.equate(value, expression),
            }
        }
        // Repeats first: they are cheap, and may settle what the λs and applications hold.
        equations.sort_by_key(|&(_, expression)| self.at_hand(expression).is_none());
        for (value, expression) in equations {
            self.equate(value, expression);
        }
    }

    /// Whether the equation waits until the skeleton is matched. For λs and applications no
    /// optimization has a say, because their order decides which constraints remain.
    fn comes_last(&self, expression: Expression) -> bool {
        match self.expressions.as_local(expression) {
            Some(local) => {
                self.locals.contains_key(&local) && self.unit.has(Optimization::Linearize)
            }
            None => {
                !self.expressions.is_closed(expression)
                    || !matches!(self.expressions.shape(expression), Shape::Constant(_))
            }
        }
    }

    fn take_first_occurrence(&mut self, value: Value, expression: Expression) -> bool {
        let unseen =
            self.expressions.as_local(expression).filter(|local| !self.locals.contains_key(local));
        let taken = unseen.filter(|_| self.unit.has(Optimization::FirstOccurrence));
        self.locals.extend(taken.map(|local| (local, value)));
        taken.is_some()
    }

    /// Matches the top of a constant's node, and adds what is left of it to `pending`.
    fn get(
        &mut self,
        value: Value,
        key: Key,
        expression: Expression,
        pending: &mut Vec<(Value, Expression)>,
    ) {
        let children = self.expressions.children(expression);
        // A fused repeat is unified at once, so it must not come before a match that is cheap to fail.
        let is_rigid = |it| {
            matches!(self.expressions.shape(it), Shape::Ground(_) | Shape::Constant(_))
                && self.at_hand(it).is_none()
        };
        let mut rest = children.iter().chain(pending.iter().rev().map(|entry| &entry.1));
        let must_wait = self.unit.has(Optimization::Linearize) && rest.any(|&it| is_rigid(it));
        let fuses = children.len() <= 2 && self.unit.has(Optimization::Fusion) && !must_wait;
        let known = [0, 1]
            .map(|index| children.get(index).filter(|_| fuses).and_then(|&it| self.at_hand(it)));
        known.iter().flatten().for_each(|&argument| self.expose(argument));
        let term = self.believable(value);
        let (mut writes, first_pending) = (Values::new(), pending.len());
        for (index, &child) in children.iter().enumerate() {
            if known.get(index).is_none_or(Option::is_none) {
                let part = self.freshness.new_part(term);
                writes.push(part);
                if !self.take_first_occurrence(part, child) {
                    pending.insert(first_pending, (part, child));
                }
            }
        }
        let reads = [term].into_iter().chain(known.into_iter().flatten()).collect();
        self.push(Kind::Get { key, known: known.map(|it| it.is_some()) }, reads, writes);
        // A part that is matched further may only be promised equal, by a postponed equation.
        if known.iter().all(Option::is_none) && pending.len() == first_pending {
            self.remember(expression, term);
        }
    }

    pub(super) fn equate(&mut self, value: Value, expression: Expression) {
        let sides = [value, self.build(expression)];
        self.freshness.juxtapose(&sides, self.operations.len());
        let sides = sides.into_iter().map(|side| self.believable(side)).collect();
        self.push(Kind::Unify, sides, Values::new());
    }
}
