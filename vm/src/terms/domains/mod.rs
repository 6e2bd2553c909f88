//! Literals and operations on the heap.
//!
//! An operation whose operands are not all known is a node like an application: it is flexible, and
//! it remembers what it reduces to. A relation that waits is the equation between its operation and
//! `true`, so waking, tables and answers treat it as they do any other.

mod equations;
mod host;
mod inequalities;
mod lattice;
mod simplex;

use lfvm_bytecode_format::domain::{self, Function, Normalizer, Operator, Value};
use lfvm_bytecode_format::{Cell, Summary, Tag};

pub(super) use self::inequalities::Inequalities;
use super::{REDUCT, Spine, Terms, deeper};
use crate::limits::Stop;

/// The children of an operation are its reduct and then its operands.
pub(super) const FIRST_OPERAND: u32 = 1;

/// The operator of a cell that [is an operation](Cell::is_operation).
pub(crate) fn operator_of(operation: Cell) -> Operator {
    Operator::with_key(operation.key()).expect("only an operator makes an operation")
}

/// The result of arithmetic on two cells, if they and it are small integers.
#[inline(always)]
pub(crate) fn small_result(function: Function, a: Cell, b: Cell) -> Option<Cell> {
    if !(a.is(Tag::Small) && b.is(Tag::Small)) {
        return None;
    }
    let (a, b) = (a.small_value(), b.small_value());
    Cell::small(match function {
        Function::Add => a + b,
        Function::Subtract => a - b,
        Function::Multiply => a * b,
        _ => return None,
    })
}

impl Terms {
    /// The value of an operator on these operands, or else the operation.
    #[inline(never)]
    pub(crate) fn compute(
        &mut self,
        operator: Operator,
        mut operands: Spine,
    ) -> Result<Cell, Stop> {
        for operand in &mut operands {
            *operand = self.resolve(*operand)?.shared();
        }
        if operator.is_relation() || !operands.iter().all(|it| it.is_literal()) {
            return Ok(self.new_operation(operator, &operands));
        }
        let values: domain::Operands<_> = operands.iter().map(|&it| self.value(it)).collect();
        self.afford(values.iter().map(Value::weight).sum())?;
        Ok(self.new_literal(&operator.evaluate(&values)))
    }

    pub(crate) fn value(&self, literal: Cell) -> Value {
        Value::decode(literal, |node| self.children(node, 0))
    }

    pub(crate) fn new_literal(&mut self, value: &Value) -> Cell {
        value.encode(|key, limbs| {
            let node = self.allocate_node(key, limbs.len() as u32, Summary::CLOSED);
            self.set_children(node, 0, limbs.iter().copied());
            node
        })
    }

    fn new_operation(&mut self, operator: Operator, operands: &[Cell]) -> Cell {
        let summary = operands.iter().fold(Summary::CLOSED, |sum, &it| sum.join(self.summary(it)));
        let node = self.allocate_node(operator.key(), operands.len() as u32 + 1, summary);
        self.set_children(node, 0, [Cell::NIL].into_iter().chain(operands.iter().copied()));
        node
    }

    /// The weak head normal form of an operation without a reduct: a literal or an atom if it comes
    /// to one, and otherwise an operation that is at most a few times the size of its normal form.
    #[cold]
    pub(super) fn evaluate(&mut self, operation: Cell) -> Result<Cell, Stop> {
        let operator = operator_of(operation);
        if operator.is_relation() || self.is_static(operation.address()) {
            return Ok(operation);
        }
        let operands: Spine =
            self.children(operation, FIRST_OPERAND).map(|it| self.follow(it)).collect();
        let mut reduct = small_result(operator.function, operands[0], operands[operands.len() - 1]);
        if reduct.is_none() && offset(operator, &operands).is_none() {
            reduct = deeper(|| Normalizer::new(self, operator.sort).shorten(operation))?;
        }
        reduct.into_iter().for_each(|reduct| self.note_reduct(operation, reduct));
        Ok(reduct.unwrap_or(operation))
    }

    /// The normal form of an operation, which it stands for from now on. Any other term stays.
    pub(crate) fn simplify(&mut self, term: Cell) -> Result<Cell, Stop> {
        if !term.is_operation() || operator_of(term).is_relation() {
            return Ok(term);
        }
        let normal = deeper(|| domain::simplify(self, operator_of(term).sort, term))?;
        self.note_reduct(term, normal);
        Ok(normal)
    }

    /// The leaves of an operation that is in normal form.
    pub(super) fn atoms(&self, operation: Cell) -> Spine {
        let (mut pending, mut atoms) = (Spine::from_elem(operation, 1), Spine::new());
        while let Some(term) = pending.pop() {
            match term.is_operation() {
                true => pending.extend(self.children(term, FIRST_OPERAND)),
                false => atoms.push(term),
            }
        }
        atoms
    }

    fn note_reduct(&mut self, operation: Cell, reduct: Cell) {
        if !self.is_static(operation.address()) && self.child(operation, REDUCT) == Cell::NIL {
            self.overwrite(operation.child(REDUCT), reduct);
        }
    }

    /// [`Terms::are_equal`] for resolved terms of which one is an operation.
    pub(super) fn are_equal_operations(&mut self, left: Cell, right: Cell) -> Result<bool, Stop> {
        let operator = operator_of(if left.is_operation() { left } else { right });
        Ok(!operator.is_relation()
            && deeper(|| domain::are_equal(self, operator.sort, [left, right]))?)
    }

    /// Checks the limits before a computation that cannot be stopped once it has begun.
    fn afford(&mut self, weight: usize) -> Result<(), Stop> {
        /// As much as a node of a traversal is worth.
        const BYTES_PER_TICK: usize = 16;
        if weight > self.meter.heaviest_value() {
            return Err(Stop::Memory);
        }
        (0..=weight / BYTES_PER_TICK).try_for_each(|_| self.tick())
    }
}

/// The variable and the small `n`, other than 0, of `X + n`, `n + X` or `X - n`.
fn offset(operator: Operator, operands: &[Cell]) -> Option<(Cell, i64)> {
    let (variable, amount, sign) = match (operator.function, operands) {
        (Function::Add, &[a, b]) if a.is(Tag::Small) => (b, a, 1),
        (Function::Add, &[a, b]) => (a, b, 1),
        (Function::Subtract, &[a, b]) => (a, b, -1),
        _ => return None,
    };
    (variable.is_variable() && amount.is(Tag::Small) && amount.small_value() != 0)
        .then(|| (variable, sign * amount.small_value()))
}
