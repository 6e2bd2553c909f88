//! Clauses without their types.
//!
//! Erasable arguments are gone, and definitions folded. Equal expressions of one clause are the
//! same [`Expression`], which is how a subterm comes to be matched or built only once.

use lfvm_bytecode_format::domain::Operator;
use lfvm_bytecode_format::{Cell, Key};
use smallvec::SmallVec;

use crate::hash::{Map, Set};
use crate::lf::ConstId;

/// A logic variable or parameter of a clause, numbered in the order bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Local(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    Local(Local),
    /// The de Bruijn index of a λ's variable.
    Bound(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Expression(u32);

pub(super) type Children = SmallVec<[Expression; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// An atom, or one of the unit's nodes.
    Ground(Cell),
    /// Declared or defined, and applied to its children.
    Constant(Key),
    /// An operator on its children.
    Operation(Operator),
    /// Applied to its children, if it has any.
    Variable(Variable),
    /// Its one child is the body.
    Lambda,
}

#[derive(Debug)]
struct Entry {
    shape: Shape,
    children: Children,
    /// One more than the greatest loose index.
    loose: u32,
    has_locals: bool,
    has_operation: bool,
    height: u32,
    /// As a tree. It saturates.
    size: u32,
}

#[derive(Debug, Default)]
pub(super) struct Expressions {
    entries: Vec<Entry>,
    ids: Map<(Shape, Children), Expression>,
    /// In Elf, the simple type of the head of each application that is no pattern.
    pub(super) head_types: Map<Expression, Cell>,
}

impl Expressions {
    pub(super) fn add(&mut self, shape: Shape, children: Children) -> Expression {
        let entries = &mut self.entries;
        *self.ids.entry((shape, children)).or_insert_with_key(|(_, children)| {
            let below = || children.iter().map(|child| &entries[child.0 as usize]);
            let loose = below().map(|child| child.loose).max().unwrap_or(0);
            let entry = Entry {
                shape,
                children: children.clone(),
                loose: match shape {
                    Shape::Lambda => loose.saturating_sub(1),
                    Shape::Variable(Variable::Bound(index)) => loose.max(index + 1),
                    _ => loose,
                },
                has_locals: matches!(shape, Shape::Variable(Variable::Local(_)))
                    || below().any(|child| child.has_locals),
                has_operation: matches!(shape, Shape::Operation(_))
                    || below().any(|child| child.has_operation),
                height: below().map(|child| child.height + 1).max().unwrap_or(0),
                size: below().fold(1, |size, child| child.size.saturating_add(size)),
            };
            entries.push(entry);
            Expression(entries.len() as u32 - 1)
        })
    }

    fn entry(&self, expression: Expression) -> &Entry {
        &self.entries[expression.0 as usize]
    }

    pub(super) fn shape(&self, expression: Expression) -> Shape {
        self.entry(expression).shape
    }

    pub(super) fn children(&self, expression: Expression) -> &[Expression] {
        &self.entry(expression).children
    }

    pub(super) fn height(&self, expression: Expression) -> u32 {
        self.entry(expression).height
    }

    /// Whether the expression shares so much, as nested abbreviations do, that code must not take
    /// it for a tree.
    pub(super) fn is_explosive(&self, expression: Expression) -> bool {
        self.entry(expression).size as usize / 16 > self.entries.len().max(1 << 8)
    }

    pub(super) fn has_loose_index(&self, expression: Expression) -> bool {
        self.entry(expression).loose > 0
    }

    /// Whether it can be built once and for all. An operation is computed under a search's limits.
    pub(super) fn is_closed(&self, expression: Expression) -> bool {
        let Entry { loose, has_locals, has_operation, .. } = *self.entry(expression);
        loose == 0 && !has_locals && !has_operation
    }

    /// The local that the expression is, without arguments.
    pub(super) fn as_local(&self, expression: Expression) -> Option<Local> {
        match self.shape(expression) {
            Shape::Variable(Variable::Local(local)) if self.children(expression).is_empty() => {
                Some(local)
            }
            _ => None,
        }
    }

    /// The locals below `first_inner` that occur in the expressions, ascending.
    pub(super) fn locals(&self, mut pending: Vec<Expression>, first_inner: Local) -> Vec<Local> {
        let (mut seen, mut locals) = (Set::default(), Vec::new());
        while let Some(expression) = pending.pop() {
            let entry = self.entry(expression);
            if entry.has_locals && seen.insert(expression) {
                pending.extend_from_slice(&entry.children);
                match entry.shape {
                    Shape::Variable(Variable::Local(local)) if local < first_inner => {
                        locals.push(local)
                    }
                    _ => {}
                }
            }
        }
        locals.sort_unstable();
        locals.dedup();
        locals
    }
}

#[derive(Debug)]
pub(super) struct Atom {
    pub(super) family: ConstId,
    pub(super) arguments: Vec<Expression>,
}

#[derive(Debug)]
pub(super) enum Hypothesis {
    Parameter(Local),
    Assumption(Clause),
}

/// An atom to solve under some hypotheses, outermost first.
#[derive(Debug)]
pub(super) struct Premise {
    /// The locals from outside that it mentions; empty unless it has hypotheses.
    pub(super) free: Vec<Local>,
    pub(super) hypotheses: Vec<Hypothesis>,
    pub(super) atom: Atom,
    pub(super) is_cut: bool,
}

#[derive(Debug)]
pub(super) struct Clause {
    /// The locals from outside that it mentions.
    pub(super) captured: Vec<Local>,
    /// Where each of those is among the query's variables and the Πs around the clause.
    pub(super) captured_levels: Vec<u32>,
    /// The logic variables that a proof needs the values of, outermost first.
    pub(super) recorded: Vec<Local>,
    pub(super) head: Atom,
    /// In the order that they run.
    pub(super) premises: Vec<Premise>,
}

/// Assumptions nest as deep as the source likes.
impl Drop for Clause {
    fn drop(&mut self) {
        crate::stack::deeper(|| self.premises.clear());
    }
}

#[derive(Debug)]
pub(super) struct Query {
    pub(super) variables: Vec<Local>,
    pub(super) equations: Vec<(Expression, Expression)>,
    pub(super) goal: Premise,
}

/// What stands in for the clause of `read`, once a term has been read.
#[derive(Debug)]
pub(super) struct Reply {
    pub(super) equations: Vec<(Expression, Expression)>,
    /// The term and its full type, which must equal those of the goal.
    pub(super) arguments: [Expression; 2],
}
