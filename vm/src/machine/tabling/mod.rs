//! Tabled search: each variant of a goal is solved once, and its answers are reused.
//!
//! The first call of a variant is its *generator*. It runs the clauses as usual, over a frame that
//! enters each answer in the table and fails on a repeat. A later call is a *consumer*: it takes the
//! answers from earlier stages, and is suspended for those to come. When no choice is left a stage
//! ends, and the next one resumes every consumer that has unseen answers. A stage is finite if the
//! depth-first search between tabled goals is, so every answer is reached in the end.

mod suspension;

use lfvm_bytecode_format::{Cell, Code, Family, FamilyId, Map, Set};

use self::suspension::Suspension;
use super::Machine;
use super::address_space::{AddressSpace, Place};
use super::choice::Alternative;
use super::observe::Hooks;
use crate::limits::{Abort, Attempt, Stop, require};
use crate::terms::{Batch, Form, Interner, Item, Items, Spine};

/// The record in a generator's frame: the table, the proof so far, then the goal's variables.
const TABLE: u32 = 0;
const PROOF_LENGTH: u32 = 1;
const PROOF_VALUES: u32 = 2;
const VARIABLES: u32 = 3;

/// What tabling did for one family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TableCounts {
    /// The distinct variants that were called.
    pub tables: u64,
    pub answers: u64,
    /// Answers that were found again, and dropped.
    pub duplicates: u64,
    /// Calls that found their table already there.
    pub reuses: u64,
}

#[derive(Debug)]
struct Table {
    family: FamilyId,
    answers: Vec<Solved>,
    known: Set<Item>,
    /// How many answers come from earlier stages.
    visible: u32,
    counts: TableCounts,
}

#[derive(Debug)]
struct Solved {
    /// The value of each variable of the goal, then both sides of each equation that waits.
    values: Item,
    /// The first proof: its inferences, and a tuple for each that has values.
    proof: Option<Box<(Vec<u32>, Item)>>,
}

#[derive(Debug)]
struct Consumer {
    table: u32,
    /// How many answers it has had.
    seen: u32,
    suspension: Suspension,
}

#[derive(Debug, Default)]
pub(super) struct Tables {
    pub(super) is_in_use: bool,
    interner: Interner,
    by_variant: Map<Item, u32>,
    tables: Vec<Table>,
    consumers: Vec<Consumer>,
    /// The consumers that this stage has yet to look at.
    agenda: std::ops::Range<usize>,
    /// How many more stages may begin.
    stages_left: u64,
    is_cut_short: bool,
    /// Of answers, proofs and suspensions.
    other_bytes: usize,
}

impl Tables {
    pub(super) fn new(stages: Option<u64>) -> Self {
        let stages_left = stages.map_or(u64::MAX, |stages| stages.saturating_sub(1));
        Self { is_in_use: true, stages_left, ..Self::default() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.interner.bytes() + size_of_val(&*self.tables) + self.other_bytes
    }

    pub(super) fn has_consumers(&self) -> bool {
        !self.consumers.is_empty()
    }

    /// The next consumer that has unseen answers, in this stage or a new one.
    fn next_due(&mut self) -> Option<usize> {
        loop {
            let is_due =
                |consumer: &Consumer| consumer.seen < self.tables[consumer.table as usize].visible;
            if let Some(due) = self.agenda.find(|&index| is_due(&self.consumers[index])) {
                return Some(due);
            }
            let is_behind =
                |it: &Consumer| (it.seen as usize) < self.tables[it.table as usize].answers.len();
            if !self.consumers.iter().any(is_behind) {
                return None;
            }
            self.is_cut_short = self.stages_left == 0;
            self.stages_left = self.stages_left.checked_sub(1)?;
            self.tables.iter_mut().for_each(|table| table.visible = table.answers.len() as u32);
            self.agenda = 0..self.consumers.len();
        }
    }
}

impl Machine {
    /// Whether the search ended only because it had no stage left.
    pub fn ran_out_of_stages(&self) -> bool {
        self.tables.is_cut_short
    }

    /// The counts of each table, with its family.
    pub fn table_counts(&self) -> impl Iterator<Item = (FamilyId, TableCounts)> {
        self.tables.tables.iter().map(|table| (table.family, table.counts))
    }

    /// Starts a generator, and returns `None` for its clauses to be tried; or consumes, and returns
    /// where to go on.
    #[inline(never)]
    pub(super) fn call_tabled(
        &mut self,
        hooks: &mut impl Hooks,
        space: &AddressSpace,
        family: Family,
    ) -> Attempt<Option<u32>> {
        let (variant, variables) = self.variant(family)?;
        let tables = &mut self.tables;
        let index = *tables.by_variant.entry(variant).or_insert(tables.tables.len() as u32);
        let Some(table) = tables.tables.get_mut(index as usize) else {
            let counts = TableCounts { tables: 1, ..TableCounts::default() };
            tables.tables.push(Table {
                family: family.id,
                answers: Vec::new(),
                known: Set::default(),
                visible: 0,
                counts,
            });
            let fields = [
                Cell::integer(index.into()),
                Cell::integer(self.proof.rules.len() as u64),
                self.proof.values,
            ];
            let generator = self.terms.record(fields, variables.into_iter());
            self.push_generator(generator);
            self.goals.generate(index);
            return Ok(None);
        };
        table.counts.reuses += 1;
        let seen = table.visible;
        let variables = self.terms.record([Cell::NIL], variables.into_iter());
        let suspension = self.suspend_consumer(space, variables)?;
        self.tables.other_bytes += size_of::<Consumer>() + suspension.bytes();
        self.tables.consumers.push(Consumer { table: index, seen, suspension });
        self.registers.set(0, variables);
        hooks.consumed(self)?;
        self.try_answers(index, 0..seen)?.map(Some).ok_or(Abort::Fail)
    }

    /// What makes the goal in the registers the variant that it is, and its variables in order. The
    /// parameters, assumptions and waiting equations are part of it: each can change its answers.
    fn variant(&mut self, family: Family) -> Result<(Item, Spine), Stop> {
        let depth = self.context.depth;
        let mut parts = vec![Cell::integer(family.id.0.into()), Cell::integer(depth.into())];
        parts.extend((0..family.arity).map(|register| self.registers.get(register)));
        parts.extend(self.assumed_values());
        let parts: Vec<_> =
            parts.into_iter().map(|part| (part, depth)).chain(self.waiting_sides()).collect();
        let (variant, batch) = self.intern_variant(&parts)?;
        Ok((variant, batch.variables))
    }

    /// Both sides of each waiting equation, with a bound on the names free in each.
    fn waiting_sides(&self) -> impl Iterator<Item = (Cell, u32)> {
        let sides = self.terms.waiting().flat_map(<[Cell; 2]>::from);
        sides.map(|side| (side, self.terms.summary(side).bound().max(self.context.depth)))
    }

    /// A tuple of the terms in canonical form, each given with a bound on its free names.
    fn intern_variant(&mut self, terms: &[(Cell, u32)]) -> Result<(Item, Batch), Stop> {
        let interner = &mut self.tables.interner;
        self.terms.inspect_until_valid(|heap| {
            let mut batch = Batch::default();
            let intern = |&(term, bound): &(Cell, u32)| {
                interner.intern(heap, &mut batch, term, Form::Canonical(bound))
            };
            let items = terms.iter().map(intern).collect::<Result<_, _>>()?;
            Ok((interner.tuple(items), batch))
        })
    }

    /// A tuple of the terms as they are, which share their variables with the batch.
    fn intern_exactly(&mut self, batch: &mut Batch, terms: Spine) -> Result<Item, Stop> {
        let interner = &mut self.tables.interner;
        let intern = |term| interner.intern(&mut self.terms, batch, term, Form::Exact);
        let items = terms.into_iter().map(intern).collect::<Result<_, _>>()?;
        Ok(interner.tuple(items))
    }

    /// Enters the answer that a generator has reached, or fails if it is not new.
    #[inline(never)]
    pub(super) fn enter_answer(&mut self, hooks: &mut impl Hooks, generator: Cell) -> Attempt {
        self.require_consistency()?;
        let field = |index| self.terms.child(generator, index);
        let (index, rules) = (field(TABLE).value() as usize, field(PROOF_LENGTH).value() as usize);
        let bounded = |variable: Cell| {
            (variable, self.terms.summary(variable).bound().max(self.context.depth))
        };
        let values: Vec<_> = self
            .terms
            .children(generator, VARIABLES)
            .map(bounded)
            .chain(self.waiting_sides())
            .collect();
        let (mut item, mut batch) = self.intern_variant(&values)?;

        let table = &mut self.tables.tables[index];
        let is_new = table.known.insert(item);
        *if is_new { &mut table.counts.answers } else { &mut table.counts.duplicates } += 1;
        hooks.answered(self, index as u32, is_new)?;
        require(is_new)?;
        if batch.restart_if_lossy() {
            item = self.intern_exactly(&mut batch, values.iter().map(|it| it.0).collect())?;
        }
        let older = self.terms.child(generator, PROOF_VALUES);
        let records: Spine =
            self.terms.list(self.proof.values).take_while(|&it| it != older).collect();
        let intern =
            |record| self.intern_exactly(&mut batch, self.terms.children(record, 1).collect());
        let items = records.into_iter().rev().map(intern).collect::<Result<Items, _>>()?;
        let rules = &self.proof.rules[rules..];
        let proof = (!rules.is_empty())
            .then(|| Box::new((rules.to_vec(), self.tables.interner.tuple(items))));
        self.tables.tables[index].answers.push(Solved { values: item, proof });
        self.tables.other_bytes += 2 * size_of::<Solved>() + size_of_val(rules);
        Ok(())
    }

    /// Gives the first of some answers to the consumer whose variables are in the first register.
    /// The others wait in a choice point.
    pub(super) fn try_answers(
        &mut self,
        table: u32,
        mut answers: std::ops::Range<u32>,
    ) -> Result<Option<u32>, Stop> {
        let Some(first) = answers.next() else { return Ok(None) };
        self.terms.tick()?;
        if !answers.is_empty() {
            self.push_choice(
                Alternative::Answers { table, next: answers.start, end: answers.end },
                1,
            );
        }
        match self.take_answer(table, first) {
            Ok(()) => Ok(Some(Code::RETURN)),
            Err(Abort::Fail) => Ok(None),
            Err(Abort::Stop(stop)) => Err(stop),
        }
    }

    fn take_answer(&mut self, table: u32, number: u32) -> Attempt {
        let (Tables { interner, tables, .. }, terms) = (&self.tables, &mut self.terms);
        let (answer, mut built) =
            (&tables[table as usize].answers[number as usize], Map::default());
        let mut build_all = |terms: &mut _, tuple| {
            interner
                .parts(tuple)
                .iter()
                .map(|&item| interner.build(terms, &mut built, item))
                .collect::<Result<Spine, _>>()
        };
        let values = build_all(terms, answer.values)?;
        if let Some((rules, records)) = answer.proof.as_deref() {
            self.proof.rules.extend_from_slice(rules);
            for &record in interner.parts(*records) {
                let fields = build_all(terms, record)?;
                self.proof.values = terms.record([self.proof.values], fields.into_iter());
            }
        }
        // The answer has what became of the equations that the consumer was waiting on.
        terms.dismiss_waiting();
        let variables: Spine = terms.children(self.registers.get(0), 1).collect();
        let (bindings, sides) = values.split_at(variables.len());
        variables
            .iter()
            .zip(bindings)
            .try_for_each(|(&variable, &value)| terms.unify(variable, value))?;
        sides.chunks(2).rev().try_for_each(|pair| terms.unify(pair[0], pair[1]))
    }

    /// With no choice left: resumes a consumer, and returns where it goes on, if one can.
    #[cold]
    pub(super) fn resume_consumer<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
    ) -> Result<Option<Place<'s>>, Stop> {
        while let Some(due) = self.tables.next_due() {
            self.terms.meter.check(self.bytes())?;
            let consumer = &mut self.tables.consumers[due];
            let (table, visible) =
                (consumer.table, self.tables.tables[consumer.table as usize].visible);
            let unseen = std::mem::replace(&mut consumer.seen, visible)..visible;
            self.restore(due)?;
            hooks.resumed(self)?;
            let mut entry = self.try_answers(table, unseen)?.map(|it| space.place(it));
            if entry.is_none() {
                hooks.failed(self)?;
                entry = self.backtrack(hooks, space)?;
            }
            if entry.is_some() {
                return Ok(entry);
            }
        }
        Ok(None)
    }
}
