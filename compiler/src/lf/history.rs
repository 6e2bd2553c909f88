//! Facts with the moments that they took effect at.

use std::hash::Hash;

use super::{ConstId, Moment};
use crate::hash::Map;

/// The facts of one kind about each key. They are recorded in the order of their moments, so a
/// lookup is a binary search, and a rollback pops what it undoes.
#[derive(Clone, Debug)]
pub(crate) struct History<T, K = ConstId> {
    facts: Map<K, Vec<(Moment, T)>>,
    /// The key of each fact and its place among that key's, oldest first.
    order: Vec<(K, u32)>,
}

impl<T, K> Default for History<T, K> {
    fn default() -> Self {
        Self { facts: Map::default(), order: Vec::new() }
    }
}

impl<T, K: Copy + Eq + Hash> History<T, K> {
    pub(crate) fn record(&mut self, key: K, moment: Moment, fact: T) {
        let facts = self.facts.entry(key).or_insert_with(|| Vec::with_capacity(1));
        self.order.push((key, facts.len() as u32));
        facts.push((moment, fact));
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// Every fact about a key, oldest first.
    #[inline]
    pub(crate) fn of(&self, key: K) -> &[(Moment, T)] {
        self.facts.get(&key).map_or(&[], Vec::as_slice)
    }

    /// The facts from before `moment`, oldest first.
    #[inline]
    pub(crate) fn before(&self, key: K, moment: Moment) -> &[(Moment, T)] {
        let facts = self.of(key);
        &facts[..facts.partition_point(|fact| fact.0 < moment)]
    }

    /// The facts from up to and at `moment`, newest first, each with its own moment.
    pub(crate) fn dated(
        &self,
        key: K,
        moment: Moment,
    ) -> impl DoubleEndedIterator<Item = (Moment, &T)> {
        let facts = self.before(key, Moment(moment.0.saturating_add(1)));
        facts.iter().rev().map(|fact| (fact.0, &fact.1))
    }

    pub(crate) fn all(&self, key: K, moment: Moment) -> impl DoubleEndedIterator<Item = &T> {
        self.dated(key, moment).map(|fact| fact.1)
    }

    pub(crate) fn newest(&self, key: K, moment: Moment) -> Option<&T> {
        self.all(key, moment).next()
    }

    /// The fact that was recorded last for a key.
    #[inline]
    pub(crate) fn current(&self, key: K) -> Option<&T> {
        self.of(key).last().map(|fact| &fact.1)
    }

    /// Every fact, in the order recorded.
    pub(crate) fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = (K, Moment, &T)> + ExactSizeIterator + Clone {
        self.order.iter().map(|&(key, place)| {
            let (moment, fact) = &self.facts[&key][place as usize];
            (key, *moment, fact)
        })
    }

    /// The facts from `moment` on, newest first.
    pub(crate) fn since(&self, moment: Moment) -> impl Iterator<Item = &T> {
        self.iter().rev().take_while(move |fact| fact.1 >= moment).map(|fact| fact.2)
    }

    /// Removes the last fact, if it is from `moment` or later.
    pub(crate) fn pop_since(&mut self, moment: Moment) -> Option<(K, T)> {
        let &(key, place) = self.order.last()?;
        let (_, fact) = self.facts.get_mut(&key)?.pop_if(|fact| fact.0 >= moment)?;
        self.order.pop();
        if place == 0 {
            self.facts.remove(&key);
        }
        Some((key, fact))
    }

    /// Removes every fact about some keys. No rollback brings them back.
    pub(crate) fn forget(&mut self, is_forgotten: impl Fn(K) -> bool) {
        self.facts.retain(|&key, _| !is_forgotten(key));
        self.order.retain(|&(key, _)| !is_forgotten(key));
    }

    /// Removes the facts from `moment` on.
    pub(crate) fn rollback(&mut self, moment: Moment) {
        while self.pop_since(moment).is_some() {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lookup_sees_its_moment_and_a_rollback_leaves_no_trace() {
        let mut history = History::default();
        for (moment, key, fact) in [(1, 'a', 10), (2, 'b', 20), (2, 'a', 11), (5, 'a', 12)] {
            history.record(key, Moment(moment), fact);
        }
        let newest = [0, 1, 2, 4, 5].map(|it| history.newest('a', Moment(it)).copied());
        assert_eq!(newest, [None, Some(10), Some(11), Some(11), Some(12)]);
        history.rollback(Moment(2));
        assert_eq!(Vec::from_iter(history.iter()), [('a', Moment(1), &10)]);
        assert_eq!(history.facts.len(), 1);
    }
}
