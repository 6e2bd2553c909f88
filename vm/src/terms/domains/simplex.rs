//! An incremental simplex over exact numbers, with a trail.
//!
//! An inequality `p ≥ 0` gets the slack `s = p − δ ≥ 0`, for an infinitesimal δ, whether or not it
//! is strict. So the tableau is feasible exactly if all can hold with room to spare, and a conflict
//! that only δ causes shows an equation that the inequalities imply.
//!
//! Each basic column has a row in terms of the others, which are at 0. A variable never leaves the
//! basis, and no slack's row mentions one, so restoring feasibility looks at slacks alone. A
//! slack that the others keep above 0 loses its row, so bounds that tighten leave no trace in a pivot.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use lfvm_bytecode_format::domain::{Linear, Number};

use super::deeper;
use crate::limits::Stop;

pub(super) type Column = u32;

/// Asks whether the work may go on, given the bytes that the tableau holds.
pub(super) type Leave<'l> = &'l mut dyn FnMut(usize) -> Result<(), Stop>;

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
pub(super) struct Row {
    constant: Number,
    margin: Number,
    pub(super) terms: BTreeMap<Column, Number>,
}

impl Row {
    pub(super) fn add_term(&mut self, column: Column, coefficient: Number) {
        let sum = self.terms.remove(&column).unwrap_or_default() + coefficient;
        self.terms.extend((!sum.is_zero()).then_some((column, sum)));
    }

    pub(super) fn add_multiple(&mut self, other: &Self, factor: &Number) {
        self.constant += &other.constant * factor;
        self.margin += &other.margin * factor;
        other.terms.iter().for_each(|(&column, it)| self.add_term(column, it * factor));
    }

    /// The scalar product of the coefficients.
    pub(super) fn dot(&self, other: &Self) -> Number {
        let products = self.terms.iter().filter_map(|(key, it)| Some(it * other.terms.get(key)?));
        products.fold(Number::ZERO, |sum, it| sum + it)
    }

    /// Whether it is above 0 while no column is below.
    fn stays_positive(&self) -> bool {
        self.terms.values().chain([&self.constant]).all(|it| *it > Number::ZERO)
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
    /// Of the basic columns.
    rows: BTreeMap<Column, Row>,
    /// Each column with the row that it had.
    trail: Vec<(Column, Option<Row>)>,
    /// Of the rows, here and on the trail.
    bytes: usize,
}

impl Simplex {
    pub(super) fn with_variables(count: usize) -> Self {
        Self { kinds: vec![Kind::Variable; count], ..Self::default() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { columns: self.kinds.len(), trail: self.trail.len() }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for (column, old) in self.trail.drain(mark.trail..).rev() {
            let new = replace(&mut self.rows, column, old);
            self.bytes -= new.as_ref().map_or(0, Row::bytes);
        }
        self.kinds.truncate(mark.columns);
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

    /// Adds `linear ≥ 0` with no room to spare, and tells whether the tableau is still feasible.
    pub(super) fn restrict(
        &mut self,
        linear: &Linear<Column>,
        may_go_on: Leave<'_>,
    ) -> Result<bool, Stop> {
        self.add_slack(linear, false, may_go_on)?;
        Ok(self.repair(false, may_go_on)?.is_none())
    }

    /// Whether the variables can all be integers, if so many branches tell. The depth doubles.
    pub(super) fn branch_and_bound(
        &mut self,
        mut branches: u64,
        may_go_on: Leave<'_>,
    ) -> Result<Option<bool>, Stop> {
        let (mut depth, mut outcome) = (8, None);
        while outcome.is_none() && branches > 0 {
            outcome = self.branch(depth, &mut branches, may_go_on)?;
            depth *= 2;
        }
        Ok(outcome)
    }

    /// `None` if the search was cut short.
    fn branch(
        &mut self,
        depth: u64,
        branches: &mut u64,
        may_go_on: Leave<'_>,
    ) -> Result<Option<bool>, Stop> {
        let mut variables = self.rows.iter().filter(|it| self.is_variable(*it.0));
        let Some((&variable, _)) = variables.find(|it| !it.1.constant.is_int()) else {
            return Ok(Some(true));
        };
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
            let found = match self.restrict(&Linear { constant: bound.into(), terms }, may_go_on)? {
                true => deeper(|| self.branch(depth - 1, branches, may_go_on))?,
                false => Some(false),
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
            match self.rows.get(column) {
                Some(own) => row.add_multiple(own, coefficient),
                None => row.add_term(*column, coefficient.clone()),
            }
        }
        let variable = row.terms.keys().copied().rfind(|&it| self.is_variable(it));
        let slack = self.add_column(Kind::Slack { is_strict });
        self.set_row(slack, Some(row));
        variable.map_or(Ok(()), |variable| self.pivot(slack, variable, may_go_on))
    }

    /// Pivots until no slack is negative, or gives one that cannot rise. Always taking the least
    /// column, which is Bland's rule, ensures that it ends.
    fn repair(&mut self, with_margin: bool, may_go_on: Leave<'_>) -> Result<Option<Column>, Stop> {
        loop {
            let mut slacks = self.rows.iter().filter(|it| !self.is_variable(*it.0));
            let Some((&leaving, row)) = slacks.find(|it| it.1.is_negative(with_margin)) else {
                return Ok(None);
            };
            let mut terms = row.terms.iter();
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
        let mentions = self.rows.iter().filter(|it| it.1.terms.contains_key(&entering));
        for column in Vec::from_iter(mentions.map(|it| *it.0)) {
            zero.terms.keys().try_for_each(|_| may_go_on(self.bytes))?;
            let mut row = self.row(column).clone();
            row.add_multiple(&zero, &-(&row.terms[&entering] / &zero.terms[&entering]));
            let is_needed = self.is_variable(column) || !row.stays_positive();
            self.set_row(column, is_needed.then_some(row));
        }
        Ok(())
    }

    fn is_variable(&self, column: Column) -> bool {
        self.kinds[column as usize] == Kind::Variable
    }

    fn row(&self, column: Column) -> &Row {
        &self.rows[&column]
    }

    fn set_row(&mut self, column: Column, row: Option<Row>) {
        self.bytes += row.as_ref().map_or(0, Row::bytes);
        self.trail.push((column, replace(&mut self.rows, column, row)));
    }
}

fn replace(rows: &mut BTreeMap<Column, Row>, column: Column, row: Option<Row>) -> Option<Row> {
    match row {
        Some(row) => rows.insert(column, row),
        None => rows.remove(&column),
    }
}
