//! From canonical LF to units of bytecode.
//!
//! A clause goes through three steps: `translate` drops its types and splits it into a head and
//! premises, `emit` turns those into operations on values, and `allocate` gives the values
//! registers. `index` builds a unit's decision tree.
//!
//! A unit is a function of the declarations that it stands for and mentions. Making one compiles
//! nothing that it refers to.

mod allocate;
mod builder;
mod data;
mod definitions;
mod emit;
mod expression;
mod freshness;
mod implied;
mod index;
mod operation;
mod translate;

use lfvm_bytecode_format::{DefinitionUnit, FamilyUnit, GoalUnit, Index};
pub use lfvm_bytecode_format::{Optimization, Optimizations};

use self::builder::UnitBuilder;
pub(crate) use self::builder::describe_family;
use crate::lf::{Builtin, ConstId, Goal, Primitive, Signature, Store, Term};
use crate::source::{Diagnostic, Span};

/// One way to compile. Only units that were compiled in the same way can call each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub optimizations: Optimizations,
    /// Whether the code records each inference. Other code knows nothing of proofs.
    pub with_proofs: bool,
}

/// A clause or goal needs too many registers.
#[derive(Clone, Copy, Debug)]
struct TooLarge;

impl TooLarge {
    fn at(self, span: Span) -> Diagnostic {
        Diagnostic::error(span, "this is too large to compile")
            .with_note("a clause or goal may need at most 65,000 arguments and variables at once")
    }
}

/// The families that search can pose goals of, in the order declared.
pub fn families(signature: &Signature) -> impl Iterator<Item = ConstId> {
    (0..signature.constants().len() as u32).map(ConstId).filter(|&id| signature.is_predicate(id))
}

/// Compiles some clauses of a family.
pub fn family(
    signature: &Signature,
    options: Options,
    id: ConstId,
    clauses: &[ConstId],
) -> Result<FamilyUnit, Diagnostic> {
    let blame = |id| move |error: TooLarge| error.at(signature.constant(id).span);
    let mut store = Store::new(signature);
    let mut unit = UnitBuilder::new(&mut store, options);
    let family = unit.family(id).map_err(blame(id))?;
    for &constant in clauses {
        let translated = translate::clause(&mut unit, constant);
        let clause = emit::clause(&mut unit, constant, &translated).map_err(blame(constant))?;
        unit.code.clauses.push(clause);
    }
    let index = index::build(&mut unit, family);
    Ok(FamilyUnit { family, code: unit.finish().map_err(blame(id))?, index })
}

/// Compiles a goal's formula, after its equations. Its conjuncts are goals of their own.
pub fn goal(store: &mut Store<'_>, options: Options, goal: &Goal) -> Result<GoalUnit, Diagnostic> {
    let mut unit = UnitBuilder::new(store, options);
    let translated = translate::query(&mut unit, goal);
    let start = emit::query(&mut unit, &translated);
    let compiled = start.and_then(|start| Ok(GoalUnit { start, code: unit.finish()? }));
    compiled.map_err(|error| error.at(goal.span))
}

/// Compiles the answer to a `read`, and tells where it starts. The goal has the variables of `value`,
/// and its type for a formula.
pub fn reply(
    store: &mut Store<'_>,
    options: Options,
    goal: &Goal,
    value: Term,
) -> Result<(FamilyUnit, u32), Diagnostic> {
    let [family, performer] = [Builtin::Primitive, Builtin::Performer]
        .map(|it| store.signature.constant_for(it(Primitive::Read)).expect("the goal is in Elf"));
    let mut unit = UnitBuilder::new(store, options);
    let translated = translate::reply(&mut unit, goal, value);
    let compiled = emit::reply(&mut unit, performer, &translated).and_then(|start| {
        let (family, index) = (unit.family(family)?, Index::default());
        Ok((FamilyUnit { family, code: unit.finish()?, index }, start))
    });
    compiled.map_err(|error| error.at(goal.span))
}

/// For each constant: the family that it ends in, and then that of each argument that its nodes hold.
pub fn constructor_families(signature: &Signature, options: Options) -> Vec<Box<[u32]>> {
    let mut store = Store::new(signature);
    let mut unit = UnitBuilder::new(&mut store, options);
    let families = |id| {
        let (classifier, erased) =
            (signature.constant(id).classifier, unit.erased_arguments(id).to_vec());
        let binders = unit.store.telescope(classifier).0.into_iter().enumerate();
        let stored = binders.filter(|it| erased.get(it.0) != Some(&true)).map(|it| it.1.domain);
        let types = [classifier].into_iter().chain(stored);
        types.map_while(|it| unit.store.target_family(it)).map(|family| family.0).collect()
    };
    (0..signature.constants().len() as u32).map(ConstId).map(families).collect()
}

/// Compiles a defined object. It is the same with proofs and without.
pub fn definition(
    signature: &Signature,
    optimizations: Optimizations,
    id: ConstId,
) -> Result<DefinitionUnit, Diagnostic> {
    let (mut store, constant) = (Store::new(signature), signature.constant(id));
    let mut unit = UnitBuilder::new(&mut store, Options { optimizations, with_proofs: false });
    let definition = constant.definition.expect("only a defined constant has a defined key");
    let value = translate::closed(&mut unit, definition.value);
    let code = unit.finish().map_err(|error| error.at(constant.span))?;
    Ok(DefinitionUnit { constant: id.0, value, nodes: code.nodes })
}
