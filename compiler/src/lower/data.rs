//! A unit's closed terms, which are built once, when it is linked.

use lfvm_bytecode_format::domain::Value;
use lfvm_bytecode_format::{Cell, Key, Node, Tag};
use smallvec::SmallVec;

use super::builder::UnitBuilder;
use super::expression::{Expression, Expressions, Shape, Variable};
use crate::hash::Map;
use crate::stack::deeper;

type Children = SmallVec<[Cell; 3]>;

/// Equal terms share a node, so that the machine often sees their equality at a glance.
pub(super) type SharedNodes = Map<(Key, Children), Cell>;

impl UnitBuilder<'_, '_> {
    /// Puts an expression without locals or loose indices among the nodes.
    pub(super) fn freeze(&mut self, expressions: &Expressions, expression: Expression) -> Cell {
        self.freeze_under(expressions, expression, 0, &mut Map::default())
    }

    fn freeze_under(
        &mut self,
        expressions: &Expressions,
        expression: Expression,
        depth: u32,
        frozen: &mut Map<(Expression, u32), Cell>,
    ) -> Cell {
        let name = |index: u32| Key::new(Tag::Name, depth - 1 - index);
        let children = expressions.children(expression);
        let (key, children, inner) = match expressions.shape(expression) {
            Shape::Ground(cell) => return cell,
            Shape::Constant(key) => (key, children, depth),
            Shape::Operation(operator) => (operator.key(), children, depth),
            Shape::Lambda => (Key::new(Tag::Lambda, depth), children, depth + 1),
            Shape::Variable(Variable::Bound(index)) => (name(index), children, depth),
            Shape::Variable(Variable::Local(_)) => unreachable!("a closed expression has no local"),
        };
        if let Some(&known) = frozen.get(&(expression, depth)) {
            return known;
        }
        let freeze = |&child| deeper(|| self.freeze_under(expressions, child, inner, frozen));
        let reduct = key.at(0).is_operation().then_some(Cell::NIL);
        let children = reduct.into_iter().chain(children.iter().map(freeze)).collect();
        let cell = self.shared_node(key, children);
        frozen.insert((expression, depth), cell);
        cell
    }

    pub(super) fn literal(&mut self, value: &Value) -> Cell {
        value.encode(|key, limbs| self.shared_node(key, limbs.into()))
    }

    fn shared_node(&mut self, key: Key, children: Children) -> Cell {
        if children.is_empty() {
            return key.at(0);
        }
        *self.cache.nodes.entry((key, children)).or_insert_with_key(|(_, children)| {
            self.code.nodes.add(Node::Plain { key, children: children.to_vec() })
        })
    }
}
