//! The counts of a profile. They go by the signature's constants, so they add up over searches
//! that run different code.

use std::hash::Hash;
use std::ops::{Index, IndexMut};

use lfvm_bytecode_format::Map;
use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Counts, TableCounts};

use super::cost::{Cost, Inclusive};
use super::tree::{Label, Tree};

/// What is tried for a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub family: ConstId,
    /// `None` stands for all the assumptions of the family.
    pub clause: Option<ConstId>,
}

#[derive(Debug, Default)]
pub struct FamilyCounts {
    pub calls: u64,
    pub exits: u64,
    pub redos: u64,
    pub failures: u64,
    pub choice_points: u64,
    /// Calls with several candidates, of which the indexes ruled out none.
    pub unindexed_calls: u64,
    /// Exits of a goal that had candidates left.
    pub open_exits: u64,
    /// Candidates tried for a goal that had exited before, and the exits that came of them.
    pub retries: u64,
    pub retry_exits: u64,
    pub own: Cost,
    pub inclusive: Inclusive,
}

#[derive(Debug, Default)]
pub struct RuleCounts {
    pub tried: u64,
    pub skipped: u64,
    pub head_failures: u64,
    pub successes: u64,
    pub own: Cost,
    pub inclusive: Inclusive,
}

/// First premises that an earlier clause had already posed for the same goal.
#[derive(Debug, Default)]
pub struct RepeatedPremises {
    pub count: u64,
    /// The rules on either side of a repeat.
    pub rules: Vec<u32>,
    pub inclusive: Inclusive,
}

/// The goal of one family that one search spent the most on solving again.
#[derive(Debug)]
pub struct RepeatedGoal {
    pub family: ConstId,
    pub text: Option<String>,
    pub count: u64,
    /// Otherwise only some calls were compared, and the count is a lower bound.
    pub is_exact: bool,
    pub calls_each: u64,
    /// An estimate of the calls that all the repeats took.
    pub calls: u64,
}

#[derive(Debug, Default)]
pub struct Counters {
    pub searches: u64,
    pub solutions: u64,
    pub cost: Cost,
    pub counts: Counts,
    pub families: Table<ConstId, FamilyCounts>,
    pub rules: Table<Rule, RuleCounts>,
    /// By family.
    pub tables: Table<ConstId, TableCounts>,
    pub tree: Tree,
    /// By the family of the clauses and that of the premise.
    pub repeated_premises: Table<(ConstId, ConstId), RepeatedPremises>,
    pub repeated_goals: Vec<RepeatedGoal>,
}

impl Counters {
    /// Once, after the last search: gives families and rules what was counted in the call tree.
    pub fn add_up_tree(&mut self) {
        for node in &self.tree.nodes {
            let family = match node.label {
                Label::Root => continue,
                Label::Family(family) => &mut self.families[family],
                Label::Rule(number) => {
                    let rule = &mut self.rules[number];
                    rule.own += node.own;
                    rule.tried += node.tries;
                    rule.successes += node.exits;
                    self.families.entry(self.rules.key(number).family)
                }
            };
            family.own += node.own;
            family.exits += node.exits;
        }
    }

    pub fn add_table(&mut self, family: ConstId, table: TableCounts) {
        let sum = self.tables.entry(family);
        sum.tables += table.tables;
        sum.answers += table.answers;
        sum.duplicates += table.duplicates;
        sum.reuses += table.reuses;
    }

    pub fn add_counts(&mut self, search: Counts) {
        let sum = &mut self.counts;
        sum.unifications += search.unifications;
        sum.occurs_checks += search.occurs_checks;
        sum.cells_scanned += search.cells_scanned;
        sum.beta_reductions += search.beta_reductions;
        sum.postponed_equations += search.postponed_equations;
        sum.collections += search.collections;
        sum.cells_allocated += search.cells_allocated;
        sum.peak_heap_cells = sum.peak_heap_cells.max(search.peak_heap_cells);
        sum.peak_trail_entries = sum.peak_trail_entries.max(search.peak_trail_entries);
    }
}

/// Values that are found by key once, and by number from then on.
#[derive(Debug)]
pub struct Table<K, V> {
    numbers: Map<K, u32>,
    entries: Vec<(K, V)>,
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self { numbers: Map::default(), entries: Vec::new() }
    }
}

impl<K: Copy + Eq + Hash, V: Default> Table<K, V> {
    /// Adds the key if it is new.
    pub fn number(&mut self, key: K) -> u32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.entries.push((key, V::default()));
            self.entries.len() as u32 - 1
        })
    }

    pub fn entry(&mut self, key: K) -> &mut V {
        let number = self.number(key);
        &mut self[number]
    }

    pub fn key(&self, number: u32) -> K {
        self.entries[number as usize].0
    }

    /// In the order of their numbers.
    pub fn entries(&self) -> &[(K, V)] {
        &self.entries
    }
}

impl<K, V> Index<u32> for Table<K, V> {
    type Output = V;

    #[inline(always)]
    fn index(&self, number: u32) -> &V {
        &self.entries[number as usize].1
    }
}

impl<K, V> IndexMut<u32> for Table<K, V> {
    #[inline(always)]
    fn index_mut(&mut self, number: u32) -> &mut V {
        &mut self.entries[number as usize].1
    }
}
