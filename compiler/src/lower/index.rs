//! Builds the decision tree over the clauses of a unit.
//!
//! Each switch looks at the subterm of the goal that tells the remaining clauses apart best. If the
//! goal has a variable there, the tree goes on to the next best. A budget, linear in the number of
//! clauses, bounds the tree: where it runs out, a leaf keeps clauses that a switch could have cut.

use lfvm_bytecode_format::{
    Case, END_OF_CLAUSES, Family, Index, Key, Optimization, Register, Step, Switch, Target,
};
use smallvec::SmallVec;

use super::builder::UnitBuilder;
use super::definitions::Allowance;
use crate::hash::Map;
use crate::lf::{ConstId, Head, Node, Spine, Term};

/// How many times over the tree may mention each clause.
const BUDGET_PER_CLAUSE: usize = 96;

/// How many definitions are unfolded to find the head of one pattern.
const MOST_UNFOLDINGS: usize = 256;

/// A subterm of the goal: an argument, or an argument of a subterm that a switch has looked at.
#[derive(Clone, Copy)]
struct Position {
    from: Register,
    argument: u16,
}

/// What a clause's head has at a position: the key of a declared constant or of a literal, with
/// the arguments, or anything else.
type Pattern = Option<(Key, Spine)>;

#[derive(Clone)]
struct Row {
    entry: u32,
    /// One for each position still to be looked at.
    patterns: SmallVec<[Pattern; 4]>,
}

enum Tree {
    Leaf(Vec<u32>),
    Switch { position: Position, to: Register, cases: Vec<(Key, Tree)>, fallbacks: Box<[Tree; 2]> },
}

pub(super) fn build(unit: &mut UnitBuilder<'_, '_>, family: Family) -> Index {
    let clauses = unit.code.clauses.clone();
    // Among equally good positions the first wins.
    let order = family.explicit_first().filter(|_| unit.has(Optimization::Indexing));
    let positions: Vec<_> = order.map(|from| Position { from, argument: 0 }).collect();
    let (index, leaves) = Default::default();
    let mut builder = Builder { unit, arity: family.arity, index, leaves };
    let rows: Vec<_> =
        clauses.iter().map(|it| builder.row(ConstId(it.constant), it.entry, &positions)).collect();
    let tree = builder.tree(&rows, &positions, 0, BUDGET_PER_CLAUSE * rows.len());
    let root = builder.write(tree);
    Index { root, ..builder.index }
}

struct Builder<'b, 'u, 's> {
    unit: &'b mut UnitBuilder<'u, 's>,
    arity: u16,
    index: Index,
    leaves: Map<Vec<u32>, Target>,
}

impl Builder<'_, '_, '_> {
    fn row(&mut self, clause: ConstId, entry: u32, positions: &[Position]) -> Row {
        let store = &*self.unit.store;
        let head = store.target(store.signature.constant(clause).classifier);
        let arguments = if let Node::App(_, spine) = store.node(head) {
            store.arguments(spine)
        } else {
            SmallVec::new()
        };
        let pattern = |position: &Position| {
            arguments.get(usize::from(position.from)).and_then(|&it| self.pattern(it))
        };
        Row { entry, patterns: positions.iter().map(pattern).collect() }
    }

    /// A definition that is too costly to unfold may match anything.
    fn pattern(&mut self, mut term: Term) -> Pattern {
        let store = &mut *self.unit.store;
        let allowance = Allowance::new(store);
        for _ in 0..=MOST_UNFOLDINGS {
            let Node::App(head, spine) = store.node(term) else { break };
            match head {
                Head::Const(id) if store.signature.is_constructor(id) => {
                    return Some((Key::constant(id.0), spine));
                }
                Head::Literal(_) => return Some((store.value(term)?.key(), spine)),
                _ => {}
            }
            term = allowance.unfold(store, term)?;
        }
        None
    }

    fn tree(&mut self, rows: &[Row], positions: &[Position], depth: usize, budget: usize) -> Tree {
        let leaf = || Tree::Leaf(rows.iter().map(|row| row.entry).collect());
        // A lone clause gets one switch, so that a goal about a parameter can see that it has only
        // assumptions to try, and leave no choice point.
        if (rows.len() < 2 && depth > 0) || depth == Switch::MAX_DEPTH {
            return leaf();
        }
        let splits = (0..positions.len()).map(|column| Split::of(rows, column));
        let affordable =
            splits.filter(|split| !split.keyed.is_empty() && split.size(rows.len()) <= budget);
        let Some(split) = affordable.min_by_key(|split| split.cost(rows.len())) else {
            return leaf();
        };

        let size = split.size(rows.len());
        let share = |count: usize| (budget - size) * count / size;
        let position = positions[split.column];
        let to =
            if position.argument == 0 { position.from } else { self.arity + depth as Register };
        let mut others = positions.to_vec();
        others.remove(split.column);

        let mut cases = Vec::new();
        for (key, members) in &split.keyed {
            let mut members: Members = members.iter().chain(&split.wild).copied().collect();
            members.sort_unstable();
            let (rows, width) = self.specialize(rows, &members, split.column);
            let inner = (1..=width as u16).map(|argument| Position { from: to, argument });
            let positions: SmallVec<[_; 8]> = others.iter().copied().chain(inner).collect();
            cases.push((*key, self.tree(&rows, &positions, depth + 1, share(rows.len()))));
        }
        if rows.len() > 1 && split.wild.is_empty() && matches!(cases[..], [(_, Tree::Leaf(_))]) {
            return leaf();
        }
        let fallbacks = [split.wild, (0..rows.len()).collect()].map(|members| {
            let rows: Vec<_> =
                members.iter().map(|&member| without(&rows[member], split.column)).collect();
            self.tree(&rows, &others, depth + 1, share(rows.len()))
        });
        Tree::Switch { position, to, cases, fallbacks: Box::new(fallbacks) }
    }

    /// The member rows, with the arguments of the constant at `column` as new last columns, and
    /// how many those are.
    fn specialize(&mut self, rows: &[Row], members: &[usize], column: usize) -> (Vec<Row>, usize) {
        let mut specialized: Vec<_> =
            members.iter().map(|&member| without(&rows[member], column)).collect();
        let old_width = rows[0].patterns.len() - 1;
        let mut width = 0;
        if members.len() > 1 {
            for (row, &member) in specialized.iter_mut().zip(members) {
                if let Some((key, spine)) = rows[member].patterns[column]
                    && !key.at(0).is_literal()
                {
                    let arguments = self.unit.stored_arguments(ConstId(key.constant_id()), spine);
                    width = width.max(arguments.len());
                    row.patterns
                        .extend(arguments.into_iter().map(|argument| self.pattern(argument)));
                }
            }
            specialized.iter_mut().for_each(|row| row.patterns.resize(old_width + width, None));
        }
        (specialized, width)
    }

    fn write(&mut self, tree: Tree) -> Target {
        match tree {
            Tree::Leaf(entries) => self.write_leaf(entries),
            Tree::Switch { position: Position { from, argument }, to, cases, fallbacks } => {
                let case = |(key, tree)| Case { key, target: self.write(tree) };
                let cases: Vec<_> = cases.into_iter().map(case).collect();
                let [otherwise, flexible] = fallbacks.map(|tree| self.write(tree));
                let index = &mut self.index;
                let (first_case, case_count) = (index.cases.len() as u32, cases.len() as u32);
                index.cases.extend(cases);
                index.switches.push(Switch {
                    from,
                    argument,
                    to,
                    first_case,
                    case_count,
                    otherwise,
                    flexible,
                });
                Target::new(Step::Switch(index.switches.len() as u32 - 1))
            }
        }
    }

    fn write_leaf(&mut self, entries: Vec<u32>) -> Target {
        let alternatives = &mut self.index.alternatives;
        match entries[..] {
            [] => Target::FAIL,
            [entry] => Target::new(Step::Clause(entry)),
            _ => *self.leaves.entry(entries).or_insert_with_key(|entries| {
                let start = alternatives.len() as u32;
                alternatives.extend(entries.iter().chain([&END_OF_CLAUSES]));
                Target::new(Step::Alternatives(start))
            }),
        }
    }
}

fn without(row: &Row, column: usize) -> Row {
    let mut row = row.clone();
    row.patterns.remove(column);
    row
}

/// The numbers of some rows.
type Members = SmallVec<[usize; 2]>;

/// The rows, grouped by what they have in one column.
struct Split {
    column: usize,
    /// In the order of the keys.
    keyed: Vec<(Key, Members)>,
    wild: Members,
}

impl Split {
    fn of(rows: &[Row], column: usize) -> Self {
        let mut heads: Vec<_> =
            rows.iter().map(|row| row.patterns[column].map(|it| it.0)).zip(0..).collect();
        heads.sort_unstable();
        let mut split = Self { column, keyed: Vec::new(), wild: Members::new() };
        for group in heads.chunk_by(|a, b| a.0 == b.0) {
            let members = group.iter().map(|member| member.1).collect();
            match group[0].0 {
                Some(key) => split.keyed.push((key, members)),
                None => split.wild = members,
            }
        }
        split
    }

    /// How many rows the branches hold between them.
    fn size(&self, rows: usize) -> usize {
        2 * rows + self.keyed.len() * self.wild.len()
    }

    /// The candidates left, summed over one goal like each row. Of equals, a split with wild rows
    /// at least cuts the others for a goal that is like none.
    fn cost(&self, rows: usize) -> (usize, bool) {
        let wild = self.wild.len();
        let keyed: usize =
            self.keyed.iter().map(|(_, members)| members.len() * (members.len() + wild)).sum();
        (keyed + wild * rows, wild == 0)
    }
}
