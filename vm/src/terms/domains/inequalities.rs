//! Inequalities. Each waits as any relation does, and the linear ones are in a tableau as well.
//!
//! The tableau is a stack of assertions, off the heap. The newest waiting equation carries the
//! *stamp* of the newest assertion, so backtracking restores that, and the tableau is popped to it
//! when it is next used. If the stamp is gone, the tableau is built again from what waits.
//!
//! An inequality that is woken is asserted anew. Its old row stays for a time: it then speaks of a
//! variable that nothing else does, so it follows from the new one.

use lfvm_bytecode_format::domain::{Function, Inequality, Linear, Number, Operator, Sort};
use lfvm_bytecode_format::{Cell, Map};

use super::simplex::{Column, Feasibility, Leave, Mark, Simplex};
use super::{FIRST_OPERAND, lattice, operator_of};
use crate::limits::{Abort, Attempt, Stop, require};
use crate::terms::{Spine, Terms};

/// So many old rows are not worth building the tableau again.
const FEW_STALE: usize = 64;

#[derive(Debug)]
struct Assertion {
    stamp: u64,
    linear: Linear<Column>,
    /// The state before it.
    mark: Mark,
    variable_count: usize,
}

#[derive(Debug, Default)]
pub(in crate::terms) struct Inequalities {
    simplex: Simplex,
    /// Their stamps ascend.
    assertions: Vec<Assertion>,
    /// The addresses of the variables that have columns, oldest first.
    variables: Vec<u32>,
    columns: Map<u32, Column>,
    last_stamp: u64,
    /// How many assertions it was last built with.
    built: usize,
}

impl Inequalities {
    pub(in crate::terms) fn bytes(&self) -> usize {
        self.simplex.bytes()
    }

    /// Returns to the assertion with this stamp, or to none for 0, if that is still there.
    fn return_to(&mut self, stamp: u64) -> bool {
        let kept = self.assertions.partition_point(|it| it.stamp <= stamp);
        if let Some(Assertion { mark, variable_count, .. }) = self.assertions.drain(kept..).next() {
            self.simplex.undo(mark);
            self.variables.drain(variable_count..).for_each(|it| _ = self.columns.remove(&it));
        }
        self.stamp() == stamp
    }

    fn stamp(&self) -> u64 {
        self.assertions.last().map_or(0, |it| it.stamp)
    }

    /// The variables must be watched, so that they stay as they are while the row is needed.
    fn assert(
        &mut self,
        relation: Operator,
        Linear { constant, terms }: Linear<Cell>,
        may_go_on: Leave<'_>,
    ) -> Result<Feasibility, Stop> {
        self.last_stamp += 1;
        let (mark, variable_count) = (self.simplex.mark(), self.variables.len());
        let column = |(variable, coefficient): (Cell, Number)| {
            let column = self.columns.entry(variable.address()).or_insert_with(|| {
                self.variables.push(variable.address());
                self.simplex.add_variable()
            });
            (*column, coefficient)
        };
        let linear = Linear { constant, terms: terms.into_iter().map(column).collect() };
        let outcome =
            self.simplex.assert(&linear, relation.function == Function::Greater, may_go_on);
        self.assertions.push(Assertion { stamp: self.last_stamp, linear, mark, variable_count });
        outcome
    }

    fn has_integer_point(&mut self, may_go_on: Leave<'_>) -> Result<bool, Stop> {
        let inequalities = self.assertions.iter().map(|it| &it.linear);
        lattice::has_integer_point(&mut self.simplex, inequalities, may_go_on)
    }
}

impl Terms {
    /// Makes `left > right` or `left >= right` hold.
    pub(super) fn compare(&mut self, relation: Operator, sides: [Cell; 2]) -> Attempt {
        let (difference, linear) = match self.inequality(relation, sides)? {
            Inequality::Decided(holds) => return require(holds),
            Inequality::Pending { difference, linear } => (difference, linear),
        };
        let zero = Cell::small(0).expect("0 is small");
        let Some(mut linear) = linear else {
            self.postpone_relation(relation, &[difference, zero]);
            return Ok(());
        };
        self.restore_tableau()?;
        linear.terms.iter_mut().for_each(|(variable, _)| *variable = self.watched(*variable));
        let feasibility = self.with_tableau(|tableau, may_go_on| {
            Ok(match tableau.assert(relation, linear, may_go_on)? {
                Feasibility::Open
                    if relation.sort == Sort::Integer
                        && !tableau.has_integer_point(may_go_on)? =>
                {
                    Feasibility::Empty
                }
                feasibility => feasibility,
            })
        })?;
        match feasibility {
            Feasibility::Empty => return Err(Abort::Fail),
            // Solving that wakes the others that are tight, which are then found so in turn.
            Feasibility::Tight => self.equations.push((difference, zero)),
            Feasibility::Open => {
                self.postpone_relation(relation, &[difference, zero]);
                self.set_stamp(self.inequalities.stamp());
            }
        }
        Ok(())
    }

    /// The tableau has a column for a variable, and for no other atom.
    fn inequality(
        &mut self,
        relation: Operator,
        sides: [Cell; 2],
    ) -> Result<Inequality<Cell>, Stop> {
        let mut found =
            self.inspect_until_valid(|terms| Inequality::new(terms, relation, sides))?;
        if let Inequality::Pending { linear, .. } = &mut found {
            linear.take_if(|it| !it.terms.iter().all(|term| term.0.is_variable()));
        }
        Ok(found)
    }

    /// Makes the tableau that of the inequalities that wait.
    fn restore_tableau(&mut self) -> Result<(), Stop> {
        let stamp = self.stamp();
        let tableau = &mut self.inequalities;
        if tableau.return_to(stamp) && tableau.assertions.len() <= 2 * tableau.built + FEW_STALE {
            return Ok(());
        }
        self.forget_tableau();
        let waiting = self.waiting().map(|sides| sides.0).filter(|it| it.is_operation());
        for operation in Spine::from_iter(waiting).into_iter().rev() {
            let relation = operator_of(operation);
            if let [left, right] = Spine::from_iter(self.children(operation, FIRST_OPERAND))[..]
                && relation.is_relation()
                && let Inequality::Pending { linear: Some(linear), .. } =
                    self.inequality(relation, [left, right])?
            {
                let before = self.inequalities.stamp();
                let outcome = self.with_tableau(|it, go_on| it.assert(relation, linear, go_on))?;
                if outcome != Feasibility::Open {
                    self.inequalities.return_to(before);
                }
            }
        }
        self.inequalities.built = self.inequalities.assertions.len();
        if self.has_postponed() {
            self.set_stamp(self.inequalities.stamp());
        }
        Ok(())
    }

    /// For when variables move.
    pub(crate) fn forget_tableau(&mut self) {
        self.inequalities.return_to(0);
    }

    /// Gives `job` the tableau, and what checks the limits.
    fn with_tableau<T>(
        &mut self,
        job: impl FnOnce(&mut Inequalities, Leave<'_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut tableau = std::mem::take(&mut self.inequalities);
        let mut may_go_on = |bytes| self.tick_holding(bytes);
        let outcome = job(&mut tableau, &mut may_go_on);
        self.inequalities = tableau;
        outcome
    }
}
