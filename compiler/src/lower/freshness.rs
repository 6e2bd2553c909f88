//! Where a register's fresh mark is true.
//!
//! The mark says that no other argument of the goal reaches an unbound variable. The first use of
//! the value, or of a term around it, makes that false: the value is then *exposed*. The mark may
//! linger in the register, so whatever would look at it must drop it first.

use super::operation::{Value, Values};

#[derive(Debug, Default)]
struct Facts {
    may_be_marked: bool,
    /// The operation that exposed it.
    exposed_at: Option<usize>,
    /// The values inside it that using it would expose.
    parts: Values,
}

#[derive(Debug, Default)]
pub(super) struct Freshness {
    facts: Vec<Facts>,
}

impl Freshness {
    pub(super) fn new_value(&mut self, may_be_marked: bool) -> Value {
        self.facts.push(Facts { may_be_marked, ..Facts::default() });
        Value(self.facts.len() as u32 - 1)
    }

    /// A value that is fresh whenever `whole` was.
    pub(super) fn new_part(&mut self, whole: Value) -> Value {
        let part = self.new_value(self.facts[whole.index()].may_be_marked);
        self.facts[whole.index()].parts.push(part);
        part
    }

    pub(super) fn value_count(&self) -> usize {
        self.facts.len()
    }

    /// Notes that the operation `at` may bind the variable, which exposes nothing inside it.
    pub(super) fn spend(&mut self, value: Value, at: usize) {
        self.facts[value.index()].exposed_at.get_or_insert(at);
    }

    /// Notes that the value's register has been overwritten with what the value is bound to.
    pub(super) fn unmark(&mut self, value: Value) {
        self.facts[value.index()].may_be_marked = false;
    }

    pub(super) fn expose(&mut self, value: Value, at: usize) {
        self.spend(value, at);
        self.expose_parts(value, at);
    }

    fn expose_parts(&mut self, value: Value, at: usize) {
        let mut pending = std::mem::take(&mut self.facts[value.index()].parts);
        while let Some(part) = pending.pop() {
            self.spend(part, at);
            pending.append(&mut self.facts[part.index()].parts);
        }
    }

    /// Notes that the operation `at` is about to get these values side by side: one that is
    /// repeated, or inside another, is exposed by that.
    pub(super) fn expose_aliases(&mut self, values: &[Value], at: usize) {
        let mut sorted = Values::from_slice(values);
        sorted.sort_unstable_by_key(|value| value.0);
        for pair in sorted.windows(2).filter(|pair| pair[0] == pair[1]) {
            self.spend(pair[0], at);
        }
        values.iter().for_each(|&value| self.expose_parts(value, at));
    }

    /// Whether an operation in the range made the mark false. Saving across a call drops false
    /// marks, so the range need not start before the last call.
    pub(super) fn is_stale(
        &self,
        value: Value,
        operations: std::ops::RangeInclusive<usize>,
    ) -> bool {
        let facts = &self.facts[value.index()];
        facts.may_be_marked && facts.exposed_at.is_some_and(|at| operations.contains(&at))
    }
}
