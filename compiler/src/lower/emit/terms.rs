//! Building terms, bottom up.

use smallvec::smallvec;

use super::Emitter;
use crate::hash::Map;
use crate::lower::expression::{Expression, Local, Shape, Variable};
use crate::lower::operation::{Kind, Value, Values};
use crate::stack::deeper;

impl Emitter<'_, '_, '_> {
    pub(super) fn build(&mut self, expression: Expression) -> Value {
        if let Some(value) =
            self.at_hand(expression).or_else(|| self.atoms.get(&expression).copied())
        {
            return value;
        }
        let children = self.expressions.children(expression);
        let value = deeper(|| match self.expressions.shape(expression) {
            Shape::Ground(cell) => self.produce(Kind::PutGround(cell), Values::new()),
            Shape::Constant(key) => {
                let arguments = self.build_all(children);
                self.produce(Kind::Put(key), arguments)
            }
            Shape::Operation(operator) => {
                let operands = self.build_all(children);
                self.produce(Kind::Compute(operator), operands)
            }
            Shape::Variable(variable) => self.application(expression, variable),
            Shape::Lambda => self.lambda(expression, children[0]),
        });
        self.remember(expression, value);
        value
    }

    /// Builds the tallest first, so that a long list needs few registers.
    pub(super) fn build_all(&mut self, expressions: &[Expression]) -> Values {
        let mut order: Vec<_> = (0..expressions.len()).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(self.expressions.height(expressions[index])));
        let mut values = Values::from_elem(Value(0), expressions.len());
        for index in order {
            values[index] = self.build(expressions[index]);
        }
        values
    }

    fn application(&mut self, application: Expression, variable: Variable) -> Value {
        let arguments = self.expressions.children(application);
        let mut reads = self.build_all(arguments);
        let function = match variable {
            Variable::Local(local) => self.local(local),
            Variable::Bound(index) => self.bound[self.bound.len() - 1 - index as usize],
        };
        if arguments.is_empty() {
            return function;
        }
        reads.iter().for_each(|&argument| self.expose(argument));
        self.freshness.expose_aliases(&[function], self.operations.len());
        reads.insert(0, self.consume(function));
        let result = self.freshness.new_part(reads[0]);
        self.push(Kind::Apply, reads.clone(), smallvec![result]);
        if let Some(&classifier) = self.expressions.head_types.get(&application) {
            reads[0] = self.produce(Kind::PutGround(classifier), Values::new());
            reads.push(result);
            self.expose(result);
            self.push(Kind::Annotate, reads, Values::new());
        }
        result
    }

    fn lambda(&mut self, lambda: Expression, body: Expression) -> Value {
        if self.bound.is_empty() {
            // A variable that is made under the λ could come to mention its name.
            self.locals(&self.expressions.locals(vec![lambda], Local(u32::MAX)));
        }
        let name = self.produce(Kind::Enter, Values::new());
        self.bound.push(name);
        self.built.push(Map::default());
        let body = self.build(body);
        self.built.pop();
        self.bound.pop();
        self.produce(Kind::Abstract, smallvec![body])
    }
}
