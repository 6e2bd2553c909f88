//! The shapes of the declarations and queries that have a Σ.

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};
use lfvm_bytecode_format::struct_codec;

use crate::lf::{
    Constant, Goal, GoalShapes, Layer, Role, Shape, Shaped, ShapedVariable, Signature, Store, Term,
};
use crate::stack::deeper;

const MISFIT: &str = "a Σ-type does not fit its components";

struct_codec!(Shaped { first, shape, body });
struct_codec!(ShapedVariable { name, shape, components });
struct_codec!(GoalShapes { variables, shape, components });

impl Codec for Shape {
    fn write(&self, out: &mut Vec<u8>) {
        let (form, parts) = match self.layer() {
            Layer::Plain => return out.push(0),
            Layer::Arrow(domain, range) => (1, [domain, range]),
            Layer::Product(first, second) => (2, [first, second]),
        };
        out.push(form);
        deeper(|| parts.iter().for_each(|it| it.write(out)));
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        read_shape(input, &mut 0)
    }
}

/// `count` is how many connectives of the whole shape have been read.
fn read_shape(input: &mut &[u8], count: &mut usize) -> Result<Shape, Malformed> {
    let combine = match u8::read(input)? {
        0 => return Ok(Shape::PLAIN),
        1 => Shape::arrow,
        2 => Shape::product,
        _ => return Err(Malformed::new("a shape has an unknown form")),
    };
    *count += 1;
    ensure(*count <= Shape::MOST_CONNECTIVES, "a shape is too large")?;
    deeper(|| Ok(combine(read_shape(input, count)?, read_shape(input, count)?)))
}

pub(super) fn has_any(signature: &Signature) -> bool {
    !signature.shaped.is_empty()
        || signature.queries.iter().any(|it| it.goal.shapes != GoalShapes::default())
}

pub(super) fn write(signature: &Signature, out: &mut Vec<u8>) {
    signature.shaped.write(out);
    signature.queries.iter().for_each(|it| it.goal.shapes.write(out));
}

/// Reads them for a signature that has its queries, and is to have so many constants.
pub(super) fn read(
    input: &mut &[u8],
    signature: &mut Signature,
    constants: usize,
) -> Result<(), Malformed> {
    signature.shaped = Codec::read(input)?;
    let mut next = 0;
    for Shaped { first, shape, .. } in &signature.shaped {
        ensure(next <= first.0 as usize, "a table is out of order")?;
        next = first.0 as usize + shape.width();
    }
    ensure(next <= constants, "a constant is out of range")?;
    signature
        .queries
        .iter_mut()
        .try_for_each(|it| Codec::read(input).map(|own| it.goal.shapes = own))
}

/// Checks that there is a component for each place in a shape, with the binders that it asks for.
pub(super) fn check(signature: &Signature) -> Result<(), Malformed> {
    let store = Store::new(signature);
    let all_fit = signature.shaped.iter().all(|it| declaration_fits(&store, it))
        && signature.queries.iter().all(|it| goal_fits(&store, &it.goal));
    ensure(all_fit, MISFIT)
}

fn declaration_fits(store: &Store, Shaped { first, shape, body }: &Shaped) -> bool {
    let signature = store.signature;
    let constants = Vec::from_iter(signature.components(*first).map(|id| signature.constant(id)));
    let Constant { role, implicit, .. } = *constants[0];
    let explicit = |it: &&Constant| store.under_binders(it.classifier, implicit as usize);
    let types = Vec::from_iter(constants.iter().map(explicit));
    let has_body = || {
        let domains = Vec::from_iter(store.telescope(types[0]).0.iter().map(|it| it.domain));
        let start = domains.len().checked_sub(body.width());
        role == Role::Family && start.is_some_and(|start| fits(store, body, &domains[start..]))
    };
    constants.iter().all(|it| (it.role, it.implicit) == (role, implicit))
        && (role != Role::Family || types.len() == 1)
        && fits(store, shape, &types)
        && (body.is_plain() || has_body())
}

fn goal_fits(store: &Store, goal: &Goal) -> bool {
    let GoalShapes { variables, shape, components } = &goal.shapes;
    let have = |shape, indices: &[u32], last: Option<Term>| {
        let types = indices.iter().map(|&it| Some(goal.variables.get(it as usize)?.classifier));
        let types: Option<Vec<_>> = types.chain(last.map(Some)).collect();
        types.is_some_and(|types| fits(store, shape, &types))
    };
    have(shape, components, Some(goal.formula))
        && variables.iter().all(|it| have(&it.shape, &it.components, None))
}

fn fits(store: &Store, shape: &Shape, types: &[Term]) -> bool {
    types.len() == shape.width()
        && deeper(|| match shape.layer() {
            Layer::Plain => true,
            Layer::Product(first, second) => {
                let (before, after) = types.split_at(first.width());
                fits(store, first, before) && fits(store, second, after)
            }
            Layer::Arrow(domain, range) => {
                let under = |&it: &Term| Some(store.leading_binders(it, domain.width())?.1);
                let ranges: Option<Vec<_>> = types.iter().map(under).collect();
                ranges.is_some_and(|it| fits(store, range, &it))
                    && store
                        .unpack(domain, types[0])
                        .is_some_and(|it| fits(store, domain, &it.types))
            }
        })
}
