//! From untyped clauses to operations: match the head, then build and call each premise.

mod head;
mod solvers;
mod spill;
mod terms;

use lfvm_bytecode_format::{self as format, AssumptionId, Key, KeySource, Mark, Optimization};
use smallvec::{SmallVec, smallvec};

use self::spill::{GROUP, Spills};
use super::builder::UnitBuilder;
use super::expression::{
    Clause, Expression, Expressions, Hypothesis, Local, Premise, Query, Reply, Shape,
};
use super::freshness::Freshness;
use super::implied::Order;
use super::operation::{Kind, Operation, Value, Values};
use super::translate::Translated;
use super::{TooLarge, allocate};
use crate::hash::Map;
use crate::lf::ConstId;
use crate::stack::deeper;

pub(super) fn clause(
    unit: &mut UnitBuilder<'_, '_>,
    constant: ConstId,
    clause: &Translated<Clause>,
) -> Result<format::Clause, TooLarge> {
    let family = unit.family(clause.item.head.family)?;
    let order = Order::of(unit, family, constant, clause);
    let mut emitter = Emitter::new(unit, &clause.expressions, Some(constant));
    let mut implied = 0;
    match emitter.unit.store.signature.builtin(constant).filter(|it| it.is_solver()) {
        Some(builtin) => emitter.solver(constant, builtin),
        None => implied = emitter.clause(&clause.item, &order, Kind::Record(constant.0))?,
    }
    Ok(format::Clause { constant: constant.0, entry: emitter.finish()?, implied })
}

/// Where the query starts.
pub(super) fn query(
    unit: &mut UnitBuilder<'_, '_>,
    query: &Translated<Query>,
) -> Result<u32, TooLarge> {
    let mut emitter = Emitter::new(unit, &query.expressions, None);
    let (bundled, single) = query.item.variables.as_chunks::<BUNDLE>();
    emitter.bundles = vec![None; bundled.len()];
    let single = emitter.locals(single);
    emitter.equations(&query.item.equations);
    emitter.set_barrier(std::slice::from_ref(&query.item.goal));
    emitter.premise(&query.item.goal, false)?;
    // A bundle that the goal does not mention is made only now.
    let variables = (0..bundled.len()).map(|index| emitter.bundle(index)).chain(single).collect();
    emitter.push(Kind::Succeed, variables, Values::new());
    emitter.finish()
}

/// Where the reply starts. It counts as a use of `performer`, the clause of `read`.
pub(super) fn reply(
    unit: &mut UnitBuilder<'_, '_>,
    performer: ConstId,
    reply: &Translated<Reply>,
) -> Result<u32, TooLarge> {
    let mut emitter = Emitter::new(unit, &reply.expressions, None);
    let arguments = reply.item.arguments.map(|it| (emitter.freshness.new_value(false), it));
    emitter.inputs = arguments.len();
    arguments.into_iter().rev().for_each(|(value, it)| emitter.equate(value, it));
    emitter.equations(&reply.item.equations);
    emitter.conclude_solver(performer, Values::new());
    emitter.finish()
}

/// How many of a query's variables share a node. They are made when the first is needed, and leave
/// their registers once they are used, so a query can have more variables than there are registers.
const BUNDLE: usize = Key::BUNDLE_ARITY;

/// Emits one block.
struct Emitter<'e, 'u, 's> {
    unit: &'e mut UnitBuilder<'u, 's>,
    expressions: &'e Expressions,
    owner: Option<ConstId>,
    /// How many values arrive in registers.
    inputs: usize,
    operations: Vec<Operation>,
    /// The first operation after the last call.
    chunk_start: usize,
    freshness: Freshness,
    locals: Map<Local, Value>,
    /// For each bundle of a query's variables, its node if it has been made.
    bundles: Vec<Option<Value>>,
    /// The subterms at hand: first those without loose indices, then those of each open λ.
    built: Vec<Map<Expression, Value>>,
    /// The atoms that the head's matches left in registers, until the first call.
    atoms: Map<Expression, Value>,
    /// The variable of each open λ, outermost first.
    bound: Vec<Value>,
    /// What a cut returns to, if the block has one.
    barrier: Option<Value>,
}

impl<'e, 'u, 's> Emitter<'e, 'u, 's> {
    fn new(
        unit: &'e mut UnitBuilder<'u, 's>,
        expressions: &'e Expressions,
        owner: Option<ConstId>,
    ) -> Self {
        let (operations, freshness, locals, atoms, bound) = Default::default();
        let built = vec![Map::default()];
        Self {
            unit,
            expressions,
            owner,
            operations,
            chunk_start: 0,
            freshness,
            locals,
            bundles: Vec::new(),
            built,
            atoms,
            inputs: 0,
            bound,
            barrier: None,
        }
    }

    fn finish(self) -> Result<u32, TooLarge> {
        allocate::block(self.unit, &self.operations, &self.freshness, self.inputs)
    }

    /// Returns how many operations the implied arguments take.
    fn clause(&mut self, clause: &Clause, order: &Order, record: Kind) -> Result<u32, TooLarge> {
        let arguments: Vec<_> =
            clause.head.arguments.iter().map(|&it| (self.freshness.new_value(true), it)).collect();
        for &local in &clause.captured {
            self.locals.insert(local, self.freshness.new_value(false));
        }
        self.inputs = self.freshness.value_count();
        let at =
            |positions: &[usize]| positions.iter().map(|&position| arguments[position]).collect();
        self.head(at(&order.implied));
        let implied = self.operations.len() as u32;
        // The index may skip those matches, and then they leave no atom in a register.
        self.atoms.clear();
        self.head(at(&order.others));
        if self.unit.options.with_proofs {
            // No goal can reach the record, so it exposes nothing.
            let variables = self.locals(&clause.recorded);
            self.push(record, variables, Values::new());
        }
        self.set_barrier(&clause.premises);
        let has_last_call = self.unit.has(Optimization::LastCall)
            && clause.premises.last().is_some_and(|it| it.hypotheses.is_empty() && !it.is_cut);
        let mut spills = Spills::plan(self.expressions, &clause.premises);
        for (index, premise) in clause.premises.iter().enumerate() {
            if let Some(spills) = spills.as_mut().filter(|_| index % GROUP == 0) {
                self.start_group(spills, index / GROUP);
            }
            self.premise(premise, has_last_call && index + 1 == clause.premises.len())?;
        }
        if !has_last_call {
            self.push(Kind::Proceed, Values::new(), Values::new());
        }
        Ok(implied)
    }

    fn equations(&mut self, equations: &[(Expression, Expression)]) {
        for &(left, right) in equations {
            let left = self.build(left);
            self.equate(left, right);
        }
    }

    /// Must come before the first call, which sets another.
    fn set_barrier(&mut self, premises: &[Premise]) {
        let has_cut = premises.iter().any(|it| it.is_cut);
        self.barrier = has_cut.then(|| self.produce(Kind::Barrier, Values::new()));
    }

    fn premise(&mut self, premise: &Premise, is_last_call: bool) -> Result<(), TooLarge> {
        // A variable that is made under a parameter could come to mention it.
        self.locals(&premise.free);
        let (mut names, mut assumptions) = (0, 0);
        for hypothesis in &premise.hypotheses {
            match hypothesis {
                Hypothesis::Parameter(local) => {
                    let name = self.produce(Kind::Enter, Values::new());
                    self.locals.insert(*local, name);
                    names += 1;
                }
                Hypothesis::Assumption(clause) => {
                    deeper(|| self.assume(clause))?;
                    assumptions += 1;
                }
            }
        }
        let family = self.unit.family(premise.atom.family)?.id;
        let reads = self.build_all(&premise.atom.arguments);
        self.freshness.expose_aliases(&reads, self.operations.len());
        let marks = reads.iter().map(|&it| Mark::dropped_if(self.is_stale(it))).collect();
        reads.iter().for_each(|&argument| self.expose(argument));
        let kind = if is_last_call { Kind::Execute(family) } else { Kind::Call(family) };
        self.operations.push(Operation { kind, reads, writes: Values::new(), marks });
        self.chunk_start = self.operations.len();
        self.atoms.clear();
        // Calling `!` has settled the equations before it, and given the proof its inference.
        if let Some(barrier) = self.barrier.filter(|_| premise.is_cut) {
            self.push(Kind::Cut, smallvec![barrier], Values::new());
        }
        if !premise.hypotheses.is_empty() {
            self.push(Kind::Leave { names, assumptions }, Values::new(), Values::new());
        }
        Ok(())
    }

    fn assume(&mut self, clause: &Clause) -> Result<(), TooLarge> {
        let family = self.unit.family(clause.head.family)?;
        let order = Order::plain(family);
        let mut emitter = Emitter::new(self.unit, self.expressions, self.owner);
        emitter.clause(clause, &order, Kind::RecordAssumption)?;
        let entry = emitter.finish()?;
        let key_source = |&argument| match self.expressions.shape(argument) {
            Shape::Ground(cell) if cell.is_rigid() => KeySource::Fixed(cell.key()),
            Shape::Constant(key) => KeySource::Fixed(key),
            _ => {
                let captured = self
                    .expressions
                    .as_local(argument)
                    .and_then(|it| clause.captured.binary_search(&it).ok());
                captured
                    .map_or(KeySource::Fixed(Key::ANY), |index| KeySource::Captured(index as u16))
            }
        };
        let keys = clause.head.arguments.iter().map(key_source).collect();
        let owner = self.owner.map(|owner| owner.0);
        let id = AssumptionId(self.unit.code.assumptions.len() as u32);
        self.unit.code.assumptions.push(format::Assumption {
            owner,
            family,
            entry,
            captured: clause.captured_levels.clone(),
            keys,
        });
        let captured = self.locals(&clause.captured);
        captured.iter().for_each(|&value| self.expose(value));
        self.push(Kind::Assume(id), captured, Values::new());
        Ok(())
    }

    /// The value of a local, which is made here if this is its first occurrence.
    fn local(&mut self, local: Local) -> Value {
        if let Some(&value) = self.locals.get(&local) {
            return value;
        }
        let bundle = local.0 as usize / BUNDLE;
        if bundle >= self.bundles.len() {
            return self.variable(local);
        }
        self.bundle(bundle);
        self.locals[&local]
    }

    fn bundle(&mut self, index: usize) -> Value {
        if let Some(value) = self.bundles[index] {
            return value;
        }
        let members =
            (index * BUNDLE..).take(BUNDLE).map(|it| self.variable(Local(it as u32))).collect();
        let value = self.produce(Kind::Put(Key::BUNDLE), members);
        *self.bundles[index].insert(value)
    }

    fn variable(&mut self, local: Local) -> Value {
        let value = self.new_variable();
        self.locals.insert(local, value);
        value
    }

    fn new_variable(&mut self) -> Value {
        let value = self.freshness.new_value(true);
        if !self.unit.has(Optimization::Freshness) {
            self.expose(value);
        }
        self.push(Kind::PutVariable, Values::new(), smallvec![value]);
        value
    }

    fn locals(&mut self, locals: &[Local]) -> Values {
        locals.iter().map(|&local| self.local(local)).collect()
    }

    fn scope_of(&self, expression: Expression) -> usize {
        if self.expressions.has_loose_index(expression) { self.bound.len() } else { 0 }
    }

    fn at_hand(&self, expression: Expression) -> Option<Value> {
        match self.expressions.as_local(expression) {
            Some(local) => self.locals.get(&local).copied(),
            None => self.built[self.scope_of(expression)].get(&expression).copied(),
        }
    }

    /// Loading a ground term again is cheaper than keeping it.
    fn remember(&mut self, expression: Expression, value: Value) {
        let shares =
            self.unit.has(Optimization::Sharing) || self.expressions.is_explosive(expression);
        if shares && !self.expressions.children(expression).is_empty() {
            let scope = self.scope_of(expression);
            self.built[scope].insert(expression, value);
        }
    }

    fn is_stale(&self, value: Value) -> bool {
        self.freshness.is_stale(value, self.chunk_start..=self.operations.len())
    }

    fn expose(&mut self, value: Value) {
        self.freshness.expose(value, self.operations.len());
    }

    /// The value, for an operation that acts on its fresh mark and so spends it.
    fn consume(&mut self, value: Value) -> Value {
        let usable =
            if self.is_stale(value) { self.produce(Kind::Share, smallvec![value]) } else { value };
        self.freshness.spend(usable, self.operations.len());
        usable
    }

    /// Emits an operation that puts what it reads inside one new value.
    fn produce(&mut self, kind: Kind, reads: Values) -> Value {
        reads.iter().for_each(|&value| self.expose(value));
        let value = self.freshness.new_value(false);
        self.push(kind, reads, smallvec![value]);
        value
    }

    fn push(&mut self, kind: Kind, reads: Values, writes: Values) {
        self.operations.push(Operation { kind, reads, writes, marks: SmallVec::new() });
    }
}
