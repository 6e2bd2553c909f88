//! Equations with an operation on one side, relations among them.

use lfvm_bytecode_format::domain::{self, Completion, Operator, Sort, Step, Value};
use lfvm_bytecode_format::{Cell, Tag};

use super::{FIRST_OPERAND, offset, operator_of};
use crate::limits::{Abort, Attempt, require};
use crate::terms::raise::Inspection;
use crate::terms::{Spine, Terms};

impl Terms {
    /// Makes a relation hold, now or once more is known.
    #[inline(never)]
    pub(crate) fn constrain(&mut self, relation: Operator, arguments: &[Cell]) -> Attempt {
        self.equations.clear();
        self.relate(relation, arguments)?;
        self.solve_pending()
    }

    /// One step for resolved terms.
    #[cold]
    pub(in crate::terms) fn unify_operation(&mut self, left: Cell, right: Cell) -> Attempt {
        let (operation, other) = if left.is_operation() { (left, right) } else { (right, left) };
        let operator = operator_of(operation);
        let operands: Spine =
            self.children(operation, FIRST_OPERAND).map(|it| self.follow(it)).collect();
        if operator.is_relation() {
            return self.relate(operator, &operands);
        } else if let Some((variable, amount)) = offset(operator, &operands)
            && other.is(Tag::Small)
            && let Some(value) = Cell::small(other.small_value() - amount)
        {
            self.equations.push((variable, value));
            return Ok(());
        } else if other.is(Tag::Variable) && self.take(other, operation)? {
            return Ok(());
        }
        match self.inspect(|terms| domain::solve(terms, operator.sort, [operation, other]))? {
            Inspection::Stale => self.equations.push((operation, other)),
            Inspection::Valid(Step::Fails) => return Err(Abort::Fail),
            Inspection::Valid(Step::Waits(left, right)) => self.postpone(left, right),
            Inspection::Valid(Step::Becomes { assignment, equations }) => {
                self.equations.extend(equations.into_iter().rev());
                if let Some((unknown, value)) = assignment {
                    let pattern = self.pattern(unknown)?.expect("an unknown is a pattern");
                    let body = self.rename(&pattern, value)?;
                    if self.is_unbound(pattern.variable) {
                        return self.bind_and_wake(pattern.variable, pattern.names.len(), body);
                    }
                    self.equations.push((unknown, value));
                }
            }
        }
        Ok(())
    }

    fn relate(&mut self, relation: Operator, arguments: &[Cell]) -> Attempt {
        match (relation.sort, arguments) {
            (Sort::Word, &[a, b, c]) => self.relate_words(relation, [a, b, c]),
            (_, &[left, right]) => self.compare(relation, [left, right]),
            _ => unreachable!("the verifier has checked the number of arguments"),
        }
    }

    fn relate_words(&mut self, relation: Operator, mut arguments: [Cell; 3]) -> Attempt {
        let mut words = [None; 3];
        for (argument, word) in arguments.iter_mut().zip(&mut words) {
            *argument = self.resolve(*argument)?.shared();
            *word = argument.is_literal().then(|| self.value(*argument).as_word()).flatten();
            require(word.is_some() || argument.is_indirect())?;
        }
        match domain::complete(relation.function, words) {
            Completion::Fails => return Err(Abort::Fail),
            Completion::Waits => self.postpone_relation(relation, &arguments),
            Completion::Needs(position, word) => {
                let value = self.new_literal(&Value::Number(word.into()));
                self.equations.push((arguments[position], value));
            }
        }
        Ok(())
    }

    pub(super) fn postpone_relation(&mut self, relation: Operator, arguments: &[Cell]) {
        let operation = self.new_operation(relation, arguments);
        let truth = self.new_literal(&Value::Boolean(true));
        self.postpone(operation, truth);
    }
}
