//! The heap as the domains' algebra sees it.

use lfvm_bytecode_format::domain::{self, Nature, Operator, Sort, Value, View};
use lfvm_bytecode_format::{Cell, Tag};

use super::{FIRST_OPERAND, operator_of};
use crate::limits::Stop;
use crate::terms::Terms;

impl domain::Terms for Terms {
    type Term = Cell;
    type Error = Stop;

    fn view(&mut self, term: Cell) -> Result<View<Cell>, Stop> {
        let mut term = self.follow(term).shared();
        if !term.is_operation() {
            term = self.resolve(term)?;
        }
        Ok(if term.is_operation() {
            View::Operation(operator_of(term), self.children(term, FIRST_OPERAND).collect())
        } else if term.is_literal() {
            View::Literal(self.value(term))
        } else if term.is_variable() {
            View::Leaf(term)
        } else {
            View::Compound(term)
        })
    }

    fn are_equal_atoms(&mut self, left: Cell, right: Cell) -> Result<bool, Stop> {
        self.are_equal(left, right)
    }

    fn charge(&mut self, weight: usize) -> Result<(), Stop> {
        self.afford(weight)
    }

    fn literal(&mut self, _: Sort, value: &Value) -> Cell {
        self.new_literal(value)
    }

    fn operation(&mut self, operator: Operator, operands: &[Cell]) -> Cell {
        self.new_operation(operator, operands)
    }

    fn evaluated(&mut self, operation: Cell, value: &Value) {
        let operation = self.follow(operation);
        if operation.is_operation() {
            let literal = self.new_literal(value);
            self.note_reduct(operation, literal);
        }
    }
}

impl domain::Unknowns for Terms {
    fn nature(&mut self, atom: Cell) -> Result<Nature, Stop> {
        if !atom.is_indirect() {
            let is_open = self.scan(atom, Cell::NIL)?.0.is_open();
            return Ok(if is_open { Nature::Open } else { Nature::Closed });
        }
        // It is best if it can take the others and wakes nothing.
        Ok(self.pattern(atom)?.map_or(Nature::Flexible, |pattern| {
            let (names, address) = pattern.reach();
            let is_quiet = pattern.variable.is(Tag::Variable);
            Nature::Unknown { rank: (names as u64) << 1 | u64::from(is_quiet), birth: address }
        }))
    }

    fn may_take(&mut self, unknown: Cell, atom: Cell) -> Result<bool, Stop> {
        self.pattern(unknown)?.map_or(Ok(false), |pattern| self.fits(&pattern, atom))
    }

    fn twin(&mut self, unknown: Cell) -> Cell {
        let (variable, arguments) = self.flexible_parts(unknown);
        let twin = self.new_variable(variable.symbol());
        self.apply(twin, &arguments).expect("an application of this size exists already")
    }
}
