//! Whether linear inequalities have an integer point.
//!
//! Branch and bound ends if the region is bounded, and may split any other for ever. So where a few
//! branches do not tell, the variables are changed, in a way that keeps the integer points, until
//! each is either bounded or can be left out.

use std::collections::BTreeMap;

use lfvm_bytecode_format::domain::{Linear, Number};

use super::simplex::{Column, Feasibility, Leave, Row, Simplex};
use crate::limits::Stop;

/// The branches to try in the variables as they are.
const FEW_BRANCHES: u64 = 1 << 10;

/// The tableau is that of the inequalities, and is feasible.
pub(super) fn has_integer_point<'i>(
    simplex: &mut Simplex,
    inequalities: impl Iterator<Item = &'i Linear<Column>>,
    may_go_on: Leave<'_>,
) -> Result<bool, Stop> {
    if let Some(has_point) = simplex.branch_and_bound(FEW_BRANCHES, may_go_on)? {
        return Ok(has_point);
    }
    let may_go_on = &mut |bytes| may_go_on(simplex.bytes() + bytes);
    let mut system = System::new(inequalities);
    system.keep_bounded_part(may_go_on)?;
    system.shorten_columns(may_go_on)?;
    let mut bounded = Simplex::with_variables(system.columns.len());
    for inequality in system.inequalities(0) {
        if !bounded.restrict(&inequality, may_go_on)? {
            return Ok(false);
        }
    }
    bounded.branch_and_bound(u64::MAX, may_go_on)?.ok_or(Stop::Steps)
}

/// Inequalities by column. Adding a whole multiple of one column to another is a change of
/// variables that keeps the integer points.
struct System {
    constants: Vec<Number>,
    /// The coefficients of each variable, by inequality.
    columns: Vec<Row>,
}

impl System {
    fn new<'i>(inequalities: impl Iterator<Item = &'i Linear<Column>>) -> Self {
        let (mut constants, mut columns) = (Vec::new(), BTreeMap::<_, Row>::new());
        for (index, Linear { constant, terms }) in (0..).zip(inequalities) {
            constants.push(constant.clone());
            for (variable, coefficient) in terms {
                columns.entry(variable).or_default().add_term(index, coefficient.clone());
            }
        }
        Self { constants, columns: columns.into_values().collect() }
    }

    /// Each inequality, without the variables before `first`.
    fn inequalities(&self, first: usize) -> Vec<Linear<Column>> {
        let start = |constant: &Number| Linear { constant: constant.clone(), terms: Vec::new() };
        let mut all = Vec::from_iter(self.constants.iter().map(start));
        for (variable, column) in (0..).zip(&self.columns).skip(first) {
            for (&index, coefficient) in &column.terms {
                all[index as usize].terms.push((variable, coefficient.clone()));
            }
        }
        all
    }

    /// Leaves the bounded variables, and the inequalities that mention no other. In some direction
    /// these stay as they are while all the rest grow, so the rest hold at a point far enough along.
    fn keep_bounded_part(&mut self, may_go_on: Leave<'_>) -> Result<(), Stop> {
        let mut bounded = 0;
        while let Some(index) = self.bounded_inequality(bounded, may_go_on)? {
            self.isolate(index, bounded, may_go_on)?;
            bounded += 1;
        }
        for index in self.columns.split_off(bounded).into_iter().flat_map(|it| it.terms.into_keys())
        {
            self.constants[index as usize] = Number::ZERO;
            self.columns.iter_mut().for_each(|column| _ = column.terms.remove(&index));
        }
        Ok(())
    }

    /// One that mentions a variable from `first` on, and cannot grow in a direction that moves only
    /// those unless another shrinks.
    fn bounded_inequality(&self, first: usize, may_go_on: Leave<'_>) -> Result<Option<u32>, Stop> {
        let mut directions = Simplex::with_variables(self.columns.len());
        for (index, Linear { terms, .. }) in (0..).zip(self.inequalities(first)) {
            let growth = Linear { constant: Number::ZERO, terms };
            if !growth.terms.is_empty()
                && directions.assert(&growth, true, may_go_on)? != Feasibility::Open
            {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Euclid's algorithm, which leaves `first` as the last variable of an inequality.
    fn isolate(&mut self, index: u32, first: usize, may_go_on: Leave<'_>) -> Result<(), Stop> {
        for other in first + 1..self.columns.len() {
            while let Some(divisor) = self.columns[other].terms.get(&index) {
                let dividend = self.columns[first].terms.get(&index).cloned().unwrap_or_default();
                self.subtract(first, other, (dividend / divisor).round().into(), may_go_on)?;
                self.columns.swap(first, other);
            }
        }
        Ok(())
    }

    /// Gauss's reduction of each pair. It turns the variables along a region that is long and thin,
    /// so that a branch cuts across it.
    fn shorten_columns(&mut self, may_go_on: Leave<'_>) -> Result<(), Stop> {
        let (count, mut has_changed) = (self.columns.len(), true);
        while std::mem::take(&mut has_changed) {
            for by in 0..count {
                let square = self.columns[by].dot(&self.columns[by]);
                for column in (0..count).filter(|&it| it != by) {
                    may_go_on(0)?;
                    let ratio = self.columns[column].dot(&self.columns[by]) / &square;
                    if &ratio * &ratio * Number::from(4) > Number::ONE {
                        self.subtract(column, by, ratio.round().into(), may_go_on)?;
                        has_changed = true;
                    }
                }
            }
        }
        Ok(())
    }

    fn subtract(
        &mut self,
        from: usize,
        column: usize,
        factor: Number,
        may_go_on: Leave<'_>,
    ) -> Result<(), Stop> {
        let [from, column] = self.columns.get_disjoint_mut([from, column]).expect("they differ");
        from.add_multiple(column, &-factor);
        column.terms.keys().try_for_each(|_| may_go_on(0))
    }
}
