//! An incremental simplex over exact numbers, with a trail.
//!
//! An inequality `p ≥ 0` gets the slack `s = p − δ ≥ 0`, for an infinitesimal δ, whether or not it
//! is strict. So the tableau is feasible exactly if all can hold with room to spare, and a conflict
//! that only δ causes shows an equation that the inequalities imply.
//!
//! Each basic column has a row in terms of the others, which are at 0. A variable never leaves the
//! basis, and no slack's row mentions one, so restoring feasibility looks at slacks alone.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use lfvm_bytecode_format::domain::{Linear, Number};

use crate::limits::Stop;

pub(super) type Column = u32;

/// Asks whether the work may go on, given the bytes that the tableau holds.
pub(super) type Leave<'l> = &'l mut dyn FnMut(usize) -> Result<(), Stop>;

/// The most branches to try for an integer point, in all and one inside the other. A region that is
/// unbounded can have no such point and yet be split for ever.
const MOST_BRANCHES: u32 = 1 << 14;
const MOST_DEPTH: u32 = 1 << 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feasibility {
    /// All the inequalities can hold strictly.
    Open,
    /// The newest can hold only as an equation, if at all.
    Tight,
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Variable,
    Slack { is_strict: bool },
}

/// `constant + margin × δ + Σ coefficient × column`.
#[derive(Clone, Debug, Default)]
struct Row {
    constant: Number,
    margin: Number,
    terms: BTreeMap<Column, Number>,
}

impl Row {
    fn add_term(&mut self, column: Column, coefficient: Number) {
        let sum = self.terms.remove(&column).unwrap_or_default() + coefficient;
        self.terms.extend((!sum.is_zero()).then_some((column, sum)));
    }

    fn add_multiple(&mut self, other: &Self, factor: &Number) {
        self.constant += &other.constant * factor;
        self.margin += &other.margin * factor;
        other.terms.iter().for_each(|(&column, it)| self.add_term(column, it * factor));
    }

    fn is_negative(&self, with_margin: bool) -> bool {
        match self.constant.cmp(&Number::ZERO) {
            Ordering::Equal => with_margin && self.margin < Number::ZERO,
            order => order == Ordering::Less,
        }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + 2 * self.terms.len() * size_of::<(Column, Number)>()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    columns: usize,
    trail: usize,
}

#[derive(Debug, Default)]
pub(super) struct Simplex {
    kinds: Vec<Kind>,
    /// By column.
    rows: Vec<Option<Row>>,
    /// Each column with the row that it had.
    trail: Vec<(Column, Option<Row>)>,
    /// Of the rows, here and on the trail.
    bytes: usize,
}

impl Simplex {
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { columns: self.kinds.len(), trail: self.trail.len() }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for (column, old) in self.trail.drain(mark.trail..).rev() {
            let new = std::mem::replace(&mut self.rows[column as usize], old);
            self.bytes -= new.as_ref().map_or(0, Row::bytes);
        }
        self.kinds.truncate(mark.columns);
        self.rows.truncate(mark.columns);
    }

    pub(super) fn add_variable(&mut self) -> Column {
        self.add_column(Kind::Variable)
    }

    /// Adds `linear ≥ 0`, or `linear > 0`. Unless that leaves it open, it must be undone.
    pub(super) fn assert(
        &mut self,
        linear: &Linear<Column>,
        is_strict: bool,
        may_go_on: Leave<'_>,
    ) -> Result<Feasibility, Stop> {
        self.add_slack(linear, is_strict, may_go_on)?;
        let Some(conflict) = self.repair(true, may_go_on)? else { return Ok(Feasibility::Open) };
        // The row says that a sum of these inequalities, with positive factors, is its constant.
        let row = self.row(conflict);
        let is_strict = |&it: &Column| self.kinds[it as usize] == Kind::Slack { is_strict: true };
        let is_tight =
            row.constant.is_zero() && !row.terms.keys().chain([&conflict]).any(is_strict);
        Ok(if is_tight { Feasibility::Tight } else { Feasibility::Empty })
    }

    /// Branch and bound, to a depth that doubles. Returns `false` only if it has shown that the
    /// variables cannot all be integers.
    pub(super) fn may_have_integer_point(&mut self, may_go_on: Leave<'_>) -> Result<bool, Stop> {
        let (mut depth, mut branches) = (8, MOST_BRANCHES);
        while depth <= MOST_DEPTH && branches > 0 {
            if let Some(has_point) = self.branch(depth, &mut branches, may_go_on)? {
                return Ok(has_point);
            }
            depth *= 2;
        }
        Ok(true)
    }

    /// `None` if the search was cut short.
    fn branch(
        &mut self,
        depth: u32,
        branches: &mut u32,
        may_go_on: Leave<'_>,
    ) -> Result<Option<bool>, Stop> {
        let is_fraction = |it: &Column| {
            self.kinds[*it as usize] == Kind::Variable && !self.row(*it).constant.is_int()
        };
        let Some(variable) = self.basis().find(is_fraction) else { return Ok(Some(true)) };
        if depth == 0 || *branches == 0 {
            return Ok(None);
        }
        *branches -= 1;
        let (value, mut outcome) = (self.row(variable).constant.clone(), Some(false));
        let mut sides = [(value.floor(), Number::NEG_ONE), (-value.ceil(), Number::ONE)];
        // Small points are the likelier, and the other side may have no end.
        if value < Number::ZERO {
            sides.reverse();
        }
        for (bound, sign) in sides {
            let (mark, terms) = (self.mark(), vec![(variable, sign)]);
            self.add_slack(&Linear { constant: bound.into(), terms }, false, may_go_on)?;
            let found = match self.repair(false, may_go_on)? {
                Some(_) => Some(false),
                None => self.branch(depth - 1, branches, may_go_on)?,
            };
            self.undo(mark);
            match found {
                Some(true) => return Ok(found),
                Some(false) => {}
                None => outcome = None,
            }
        }
        Ok(outcome)
    }

    fn add_column(&mut self, kind: Kind) -> Column {
        self.kinds.push(kind);
        self.rows.push(None);
        self.kinds.len() as Column - 1
    }

    fn add_slack(
        &mut self,
        linear: &Linear<Column>,
        is_strict: bool,
        may_go_on: Leave<'_>,
    ) -> Result<(), Stop> {
        let mut row =
            Row { constant: linear.constant.clone(), margin: Number::NEG_ONE, ..Row::default() };
        for (column, coefficient) in &linear.terms {
            match &self.rows[*column as usize] {
                Some(own) => row.add_multiple(own, coefficient),
                None => row.add_term(*column, coefficient.clone()),
            }
        }
        let variable =
            row.terms.keys().copied().rfind(|&it| self.kinds[it as usize] == Kind::Variable);
        let slack = self.add_column(Kind::Slack { is_strict });
        self.set_row(slack, Some(row));
        variable.map_or(Ok(()), |variable| self.pivot(slack, variable, may_go_on))
    }

    /// Pivots until no slack is negative, or gives one that cannot rise. Always taking the least
    /// column, which is Bland's rule, ensures that it ends.
    fn repair(&mut self, with_margin: bool, may_go_on: Leave<'_>) -> Result<Option<Column>, Stop> {
        loop {
            let is_violated = |&it: &Column| {
                self.kinds[it as usize] != Kind::Variable && self.row(it).is_negative(with_margin)
            };
            let Some(leaving) = self.basis().find(is_violated) else { return Ok(None) };
            let mut terms = self.row(leaving).terms.iter();
            let Some((&entering, _)) = terms.find(|it| *it.1 > Number::ZERO) else {
                return Ok(Some(leaving));
            };
            self.pivot(leaving, entering, may_go_on)?;
        }
    }

    fn pivot(
        &mut self,
        leaving: Column,
        entering: Column,
        may_go_on: Leave<'_>,
    ) -> Result<(), Stop> {
        // This is 0, so a multiple of it can be added to any row.
        let mut zero = self.row(leaving).clone();
        zero.add_term(leaving, Number::NEG_ONE);
        self.set_row(leaving, None);
        let own = Row { terms: [(entering, Number::ONE)].into(), ..Row::default() };
        self.set_row(entering, Some(own));
        for column in 0..self.rows.len() as Column {
            let Some(row) = &self.rows[column as usize] else { continue };
            let Some(coefficient) = row.terms.get(&entering) else { continue };
            zero.terms.keys().try_for_each(|_| may_go_on(self.bytes))?;
            let mut row = row.clone();
            row.add_multiple(&zero, &-(coefficient / &zero.terms[&entering]));
            self.set_row(column, Some(row));
        }
        Ok(())
    }

    fn basis(&self) -> impl Iterator<Item = Column> {
        (0..self.rows.len() as Column).filter(|&column| self.rows[column as usize].is_some())
    }

    fn row(&self, column: Column) -> &Row {
        self.rows[column as usize].as_ref().expect("the column is basic")
    }

    fn set_row(&mut self, column: Column, row: Option<Row>) {
        self.bytes += row.as_ref().map_or(0, Row::bytes);
        self.trail.push((column, std::mem::replace(&mut self.rows[column as usize], row)));
    }
}
