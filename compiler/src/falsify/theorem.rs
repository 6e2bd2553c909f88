//! What a family with a mode says, in one context of its world.

use super::Case;
use super::formulas::{Builder, Local};
use crate::lf::{Binder, ConstId, Head, Node, Signature, Standing, Store, Term, Variable};
use crate::meta::{Modes, Theory, World};
use crate::syntax::ast::Mode;

/// The claim that in each context of a world, all inputs of a family have outputs.
#[derive(Clone, Debug)]
pub struct Theorem {
    pub family: ConstId,
    pub is_checked: bool,
    modes: Modes,
    pub(super) world: World,
}

/// A theorem in a context of given blocks. Each variable is raised over the parameters before it.
#[derive(Clone, Debug, Default)]
pub struct Instance {
    /// The blocks of the context, by their positions in the world.
    pub(super) blocks: Vec<usize>,
    /// The `some` variables of the blocks, and then the theorem's inputs.
    pub(super) inputs: Vec<Variable>,
    /// The positions of those inputs that are explicit arguments.
    pub(super) explicit: Vec<usize>,
    /// As free variables, these are numbered on from the inputs.
    pub(super) outputs: Vec<Variable>,
}

impl Theorem {
    /// `None` unless the family has a `%theorem` or a `%mode`.
    pub fn of(signature: &Signature, theory: &Theory, family: ConstId) -> Option<Self> {
        let statement = theory.statements.current(family);
        let modes = statement.map(|it| &it.modes).or(theory.modes.current(family))?.clone();
        let stated = statement.map(|it| &it.world).filter(|world| !world.is_empty());
        let world = stated.or(theory.worlds.current(family)).cloned();
        let verdict = signature.verdicts.current(Some(family));
        Some(Self {
            family,
            is_checked: verdict.is_some_and(|it| it.standing == Standing::Checked),
            modes,
            world: world.unwrap_or_else(|| World::new(Vec::new().into())),
        })
    }

    /// How many blocks its world has.
    pub fn block_count(&self) -> usize {
        self.world.len()
    }

    /// `blocks` are positions in the world.
    pub fn instance(&self, store: &mut Store<'_>, blocks: &[usize]) -> Instance {
        let (mut instance, mut context) =
            (Instance { blocks: blocks.to_vec(), ..Instance::default() }, Vec::new());
        let builder = &mut Builder::new(store);
        for block in blocks.iter().map(|&position| &self.world[position]) {
            let (mut rest, mut some) = (block.context, 0..block.some);
            while let Node::Pi(binder, body) = builder.store.node(rest) {
                let value = if some.next().is_some() {
                    raise(builder, &context, binder, 0, &mut instance.inputs)
                } else {
                    context.push(builder.local(binder));
                    context[context.len() - 1].term
                };
                rest = builder.store.instantiate(body, &[value]);
            }
        }
        let family = builder.store.signature.constant(self.family);
        let inputs = self.modes.iter().filter(|&&mode| mode == Mode::Input);
        let first_output = instance.inputs.len() + inputs.count();
        let mut rest = family.classifier;
        for (position, &mode) in self.modes.iter().enumerate() {
            let Node::Pi(binder, body) = builder.store.node(rest) else { break };
            let value = if mode == Mode::Input {
                if position >= family.implicit as usize {
                    instance.explicit.push(instance.inputs.len());
                }
                raise(builder, &context, binder, 0, &mut instance.inputs)
            } else {
                raise(builder, &context, binder, first_output, &mut instance.outputs)
            };
            rest = builder.store.instantiate(body, &[value]);
        }
        instance
    }
}

/// Adds a variable to a table that is numbered from `first`, and applies it to the context.
fn raise(
    builder: &mut Builder<'_, '_>,
    context: &[Local],
    binder: Binder,
    first: usize,
    table: &mut Vec<Variable>,
) -> Term {
    let head = Head::Free((first + table.len()) as u32);
    table.push(Variable { name: None, classifier: builder.for_all(context, binder.domain) });
    let parameters = Vec::from_iter(context.iter().map(|it| it.term));
    builder.store.eta_expand(head, &parameters, binder.domain)
}

impl Instance {
    /// The case of which all others are instances.
    pub fn general_case(&self, store: &mut Store<'_>) -> Case {
        let mut case = Case::default();
        self.inputs.iter().for_each(|input| case.leave_open(store, input.classifier));
        case
    }

    /// The [conclusion](Self::conclusion), if that is the same for all inputs.
    pub fn fixed_conclusion(&self, store: &mut Store<'_>) -> Option<Case> {
        let mentioned = store.free_variables(self.outputs.iter().map(|it| it.classifier));
        let any = Case { values: vec![store.type_kind(); self.inputs.len()], ..Case::default() };
        let is_fixed = mentioned.iter().all(|&index| index as usize >= self.inputs.len());
        is_fixed.then(|| self.conclusion(store, &any))
    }

    /// A case whose variables are the outputs, at the inputs of a ground one.
    pub fn conclusion(&self, store: &mut Store<'_>, ground: &Case) -> Case {
        let mut case = ground.clone();
        self.outputs.iter().for_each(|output| case.leave_open(store, output.classifier));
        case
    }
}
