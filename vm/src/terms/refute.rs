//! Finding that the waiting equations have no solution, whatever their functions come to be.
//!
//! A *stuck* term is an application of a variable that is no pattern. Each is replaced by a new
//! variable over its free names, the same one for terms that differ only in those names. That leaves
//! patterns, whose unification is decidable. Solving them may tell more about the stuck terms, so
//! the equations between those and their stand-ins are the next round, with those of their overlaps.
//!
//! The domains have solvers of their own, so their equations are left out, and the search ends where
//! it meets an operation.
//!
//! Every step keeps the set of solutions, and all are undone in the end: no answer shows them.

use std::collections::BTreeMap;

use lfvm_bytecode_format::{Cell, Map, Set, Tag, hash_of};

use super::overlap::Rule;
use super::pattern::{Names, Pattern};
use super::unfold::Unfoldings;
use super::{REDUCT, Spine, Terms};
use crate::limits::{Attempt, Stop};

/// The rounds need not end. They may do this much work, and so many times that of the first.
const LEAST_WORK: u64 = 1 << 14;
const MOST_ROUNDS: u64 = 64;

/// A round looks inside so many uses of definitions. It may take the others for different terms.
const MOST_UNFOLDINGS: usize = 1 << 10;

/// What equal terms have in common.
#[derive(Clone, Default)]
struct Outline {
    /// The free names, in the order that they first occur.
    names: Names,
    /// Of the constants and variables. It is 0 for a name, so that η does not change it.
    hash: u64,
}

/// The stuck terms of one round.
#[derive(Default)]
struct StandIns {
    outlines: Map<Cell, Outline>,
    unfoldings: Unfoldings,
    /// The uses of definitions that have the outlines of these terms.
    unfolded: Map<Cell, Cell>,
    /// By hash and number of names.
    known: Map<(u64, usize), Vec<Rule>>,
    /// By the variable at the head.
    rules: BTreeMap<u32, Vec<Rule>>,
    /// Each term with its stand-in.
    equations: Vec<(Cell, Cell)>,
    has_met_operation: bool,
}

impl Terms {
    /// Fails if the waiting equations are found to have no solution. Returns the work that it took.
    #[cold]
    pub(crate) fn review_waiting(&mut self) -> Attempt<u64> {
        let mut equations = Vec::from_iter(self.waiting().filter(|it| !it.0.is_operation()));
        if equations.is_empty() {
            return Ok(0);
        }
        self.speculate(|terms| {
            let start = terms.work();
            terms.dismiss_waiting();
            let (mut deadline, mut is_changed) = (None, true);
            while deadline.is_none_or(|deadline| terms.work() < deadline) {
                let (mark, mut stand_ins) = (terms.mark(), StandIns::default());
                for side in equations.iter().flat_map(|&(left, right)| [left, right]) {
                    terms.flatten(&mut stand_ins, side)?;
                }
                if stand_ins.has_met_operation {
                    break;
                }
                equations.into_iter().try_for_each(|(left, right)| terms.unify(left, right))?;
                if !is_changed && !terms.has_bound_since(mark) {
                    break;
                }
                let allowance = LEAST_WORK + MOST_ROUNDS * (terms.work() - start);
                let deadline = *deadline.get_or_insert(start + allowance);
                (equations, is_changed) = terms.next_round(stand_ins, deadline)?;
            }
            Ok(terms.work() - start)
        })
    }

    /// The equations that a solved round leaves, and whether a term among them has come unstuck.
    fn next_round(
        &mut self,
        StandIns { rules, mut equations, .. }: StandIns,
        deadline: u64,
    ) -> Result<(Vec<(Cell, Cell)>, bool), Stop> {
        let mut is_changed = false;
        for &(term, _) in &equations {
            is_changed |= self.resolve(term)? != term || self.pattern(term)?.is_some();
        }
        for rules in rules.values().filter(|_| !is_changed) {
            // Two terms without names meet only if they are equal, and then have one stand-in.
            for (index, &rule) in rules.iter().enumerate().filter(|it| it.1.names > 0) {
                for (other_index, &other) in rules.iter().enumerate() {
                    if self.work() >= deadline {
                        return Ok((equations, is_changed));
                    } else if other.names == 0 || other_index < index {
                        equations.extend(self.overlap(rule, other)?);
                    }
                }
            }
        }
        Ok((equations, is_changed))
    }

    /// Makes each stuck term in `root` reduce to its stand-in.
    fn flatten(&mut self, stand_ins: &mut StandIns, root: Cell) -> Result<(), Stop> {
        let (mut pending, mut seen) = (vec![root], Set::default());
        while let Some(term) = pending.pop() {
            self.tick_holding(size_of_val(&*pending))?;
            let term = self.resolve(term)?;
            if term.is_indirect() {
                self.flatten_flexible(stand_ins, term)?;
            } else if self.summary(term).is_open() && seen.insert(term) {
                pending.extend(self.children(term, 0));
            }
        }
        Ok(())
    }

    /// Outlines every part of `root`, and replaces those that are stuck, innermost first.
    fn flatten_flexible(&mut self, stand_ins: &mut StandIns, root: Cell) -> Result<(), Stop> {
        let mut tasks = vec![(root, false)];
        while let Some((term, has_parts)) = tasks.pop() {
            let outlines = stand_ins.outlines.capacity() * size_of::<(Cell, Outline)>();
            self.tick_holding(outlines + size_of_val(&*tasks))?;
            let mut term = self.resolve_raised(term)?;
            stand_ins.has_met_operation |= term.is_operation();
            if stand_ins.has_met_operation || stand_ins.outlines.contains_key(&term) {
            } else if !has_parts {
                tasks.push((term, true));
                tasks.extend(self.head_and_spine(term).1.into_iter().map(|part| (part, false)));
                if term.key().is_defined() && stand_ins.unfolded.len() < MOST_UNFOLDINGS {
                    let unfolded = self.unfold(term, Some(&mut stand_ins.unfoldings))?;
                    stand_ins.unfolded.insert(term, unfolded);
                    tasks.push((unfolded, false));
                }
            } else {
                let outline = self.outline(stand_ins, term);
                if term.is(Tag::Application) && self.pattern(term)?.is_none() {
                    term = self.replace_stuck(stand_ins, term, &outline)?;
                }
                stand_ins.outlines.insert(term, outline);
            }
        }
        Ok(())
    }

    /// The weak head normal form, where a variable at the head has all its names as arguments.
    fn resolve_raised(&mut self, term: Cell) -> Result<Cell, Stop> {
        let term = self.resolve(term)?.shared();
        match term.is_indirect().then(|| self.flexible_parts(term).0) {
            Some(head) if head.is_variable() && head.symbol() > 0 => {
                self.raise(head, 0).and_then(|_| self.resolve(term))
            }
            _ => Ok(term),
        }
    }

    /// The term's parts must have their outlines.
    fn outline(&self, stand_ins: &StandIns, term: Cell) -> Outline {
        if let Some(unfolded) = stand_ins.unfolded.get(&term) {
            return stand_ins.outlines[unfolded].clone();
        }
        let (head, parts) = self.head_and_spine(term);
        let mut outline = Outline::default();
        match head.tag() {
            Tag::Name => outline.names.push(head.symbol()),
            Tag::Lambda => {}
            _ => outline.hash = hash_of(head),
        }
        let mut met: Set<u32> = outline.names.iter().copied().collect();
        for (position, part) in parts.into_iter().enumerate() {
            let Outline { names, hash } = &stand_ins.outlines[&self.follow(part).shared()];
            let is_free = |&name: &u32| !head.is(Tag::Lambda) || name < head.symbol();
            outline
                .names
                .extend(names.iter().copied().filter(is_free).filter(|&it| met.insert(it)));
            outline.hash = match *hash {
                0 => outline.hash,
                hash if head.is(Tag::Lambda) => hash,
                hash => hash_of((outline.hash, position, hash)),
            };
        }
        outline
    }

    /// Returns the stand-in.
    fn replace_stuck(
        &mut self,
        stand_ins: &mut StandIns,
        stuck: Cell,
        Outline { names, hash }: &Outline,
    ) -> Result<Cell, Stop> {
        let children: Spine = self.children(stuck, 0).collect();
        let copy = self.compose(stuck.key(), &children)?;
        let pattern = Pattern { variable: self.new_variable(0), names: names.clone() };
        let (body, count) = (self.rename(&pattern, copy)?, names.len() as u32);
        let function = self.abstract_over(0..count, body)?;
        let mut rule = Rule { stuck: function, stand_in: pattern.variable, names: count };
        let alike = stand_ins.known.entry((*hash, names.len())).or_default();
        for &other in &*alike {
            if self.are_equal(function, other.stuck)? {
                rule = other;
                break;
            }
        }
        let arguments: Spine = names.iter().copied().map(Cell::name).collect();
        let stand_in = self.apply(rule.stand_in, &arguments)?;
        if rule.stand_in == pattern.variable {
            alike.push(rule);
            stand_ins.rules.entry(self.function_of(stuck).address()).or_default().push(rule);
            stand_ins.equations.push((copy, stand_in));
        }
        self.overwrite(stuck.child(REDUCT), stand_in);
        Ok(stand_in)
    }
}
