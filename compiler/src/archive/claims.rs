//! The claims section: what the checks of later source need to know of the directives.
//!
//! Reading does not prove the claims again. It checks that they have the form that their directives
//! would give them, which is what the checks rely on in order not to go wrong.

use std::hash::Hash;
use std::sync::Arc;

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};

use super::history::{read_log, write_log};
use super::parts::{Parts, write_part};
use super::validate::{check_kind, check_span};
use crate::hash::Map;
use crate::lf::{Checkpoint, ConstId, History, Name, Role, Signature, Store};
use crate::meta::{
    Block, Freezing, Measure, Modes, Order, Proof, Reduction, Retained, Statement, Theory, World,
};
use crate::source::{SourceFile, Span};

type Read<T> = Result<T, Malformed>;

/// The tags of the parts.
mod tag {
    pub(super) const BLOCKS: u32 = 0;
    pub(super) const BLOCK_LISTS: u32 = 1;
    pub(super) const FAMILY_LISTS: u32 = 2;
    pub(super) const SUBORDINATION: u32 = 3;
    pub(super) const FREEZING: u32 = 4;
    pub(super) const MODES: u32 = 5;
    pub(super) const RETAINED_MODES: u32 = 6;
    pub(super) const BLOCK_NAMES: u32 = 7;
    pub(super) const WORLDS: u32 = 8;
    pub(super) const MEASURES: u32 = 9;
    pub(super) const REDUCTIONS: u32 = 10;
    pub(super) const UNIQUENESS: u32 = 11;
    pub(super) const STATEMENTS: u32 = 12;
    pub(super) const TOTALS: u32 = 13;
    pub(super) const PROOFS: u32 = 14;
    pub(super) const PROVED: u32 = 15;
}

/// Numbers values by their identity, so that what is shared is written once and read back shared.
struct Shared<T: ?Sized> {
    values: Vec<Arc<T>>,
    numbers: Map<*const (), u32>,
}

impl<T: ?Sized> Shared<T> {
    fn new() -> Self {
        Self { values: Vec::new(), numbers: Map::default() }
    }

    fn number(&mut self, value: &Arc<T>) -> u32 {
        *self.numbers.entry(Arc::as_ptr(value).cast()).or_insert_with(|| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

/// Encodes a theory that is complete and has no open claim.
pub fn write_claims(theory: &Theory) -> Vec<u8> {
    fn part<T, K: Codec + Copy + Eq + Hash>(
        out: &mut Vec<u8>,
        tag: u32,
        history: &History<T, K>,
        write: impl FnMut(&T, &mut Vec<u8>),
    ) {
        write_part(out, tag, |out| write_log(history, out, write));
    }
    let (mut section, mut worlds, mut mutuals) = (Vec::new(), Shared::new(), Shared::new());
    let (out, modes) = (&mut section, |it: &Modes, out: &mut Vec<u8>| it.to_vec().write(out));
    part(out, tag::SUBORDINATION, &theory.subordination.below, Codec::write);
    part(out, tag::FREEZING, &theory.subordination.frozen, |frozen, out| {
        frozen.as_ref().map(|it| it.cause).write(out);
    });
    part(out, tag::MODES, &theory.modes, modes);
    part(out, tag::RETAINED_MODES, &theory.retained_modes, |it, out| {
        modes(&it.modes, out);
        it.user.write(out);
    });
    part(out, tag::BLOCK_NAMES, &theory.blocks, |it, out| worlds.number(it).write(out));
    part(out, tag::WORLDS, &theory.worlds, |it, out| worlds.number(it).write(out));
    part(out, tag::MEASURES, &theory.measures, |it, out| {
        it.order.write(out);
        (mutuals.number(&it.mutual), (it.claim, it.span)).write(out);
    });
    part(out, tag::REDUCTIONS, &theory.reductions, Codec::write);
    part(out, tag::UNIQUENESS, &theory.uniqueness, modes);
    part(out, tag::STATEMENTS, &theory.statements, |it, out| {
        modes(&it.modes, out);
        worlds.number(&it.world).write(out);
    });
    part(out, tag::TOTALS, &theory.totals, |(), _| {});
    let mut proofs = Shared::new();
    part(out, tag::PROVED, &theory.proofs, |it, out| {
        it.as_ref().map(|it| proofs.number(it)).write(out)
    });
    let proofs = proofs.values.iter().map(|it| {
        (
            (it.theorems.clone(), it.inductions.clone()),
            (worlds.number(&it.world), (it.is_lemma, it.span)),
        )
    });
    write_part(out, tag::PROOFS, |out| Vec::from_iter(proofs).write(out));

    let mut blocks = Shared::new();
    let numbers = |world: &World| Vec::from_iter(world.iter().map(|it| blocks.number(it)));
    let (worlds, mutuals) = (worlds.values.iter().map(numbers), mutuals.values.iter());
    write_part(out, tag::BLOCK_LISTS, |out| Vec::from_iter(worlds).write(out));
    write_part(out, tag::FAMILY_LISTS, |out| {
        Vec::from_iter(mutuals.map(|it| it.to_vec())).write(out)
    });
    let blocks = blocks.values.iter().map(|it| ((it.name, it.span), (it.some, it.context)));
    write_part(out, tag::BLOCKS, |out| Vec::from_iter(blocks).write(out));
    section
}

/// Decodes the claims about the part of a signature up to `end`, which was read whole.
pub fn read_claims(
    section: &[u8],
    signature: &Signature,
    end: Checkpoint,
    sources: &[Arc<SourceFile>],
) -> Read<Theory> {
    let mut parts = Parts::split(section)?;
    let (reader, mut theory) = (Reader { signature, end, sources }, Theory::default());
    (0..end.constants).for_each(|_| theory.take_in_constant(signature));

    let blocks = parts.read(tag::BLOCKS, |input| list(input, |input| reader.block(input)))?;
    let world =
        |input: &mut &[u8]| Ok(World::new(list(input, |input| entry(&blocks, input))?.into()));
    let worlds = parts.read(tag::BLOCK_LISTS, |input| list(input, world))?;
    let mutual = |input: &mut &[u8]| Ok(list(input, |input| reader.family(input))?.into());
    let mutuals: Vec<Arc<[_]>> = parts.read(tag::FAMILY_LISTS, |input| list(input, mutual))?;

    let edges = reader.facts(&mut parts, tag::SUBORDINATION, |_, input| reader.family(input))?;
    for (upper, moment, &lower) in edges.iter() {
        theory.subordination.add_edge((lower, upper), moment);
    }
    let freezings = reader.facts(&mut parts, tag::FREEZING, |_, input| reader.freezing(input))?;
    for (family, moment, &cause) in freezings.iter() {
        theory.subordination.set_frozen(family, moment, cause);
    }
    theory.modes = reader.facts(&mut parts, tag::MODES, modes)?;
    theory.retained_modes = reader.facts(&mut parts, tag::RETAINED_MODES, |arity, input| {
        Ok(Retained { modes: modes(arity, input)?, user: reader.clause(input)? })
    })?;
    theory.blocks = parts.read(tag::BLOCK_NAMES, |input| {
        read_log(input, end.moment, |name, input| reader.name(name).and(entry(&worlds, input)))
    })?;
    theory.worlds = reader.facts(&mut parts, tag::WORLDS, |_, input| entry(&worlds, input))?;
    theory.measures = reader.facts(&mut parts, tag::MEASURES, |arity, input| {
        let (order, mutual) = (within(arity, Order::read(input)?)?, entry(&mutuals, input)?);
        let (claim, span) = Codec::read(input)?;
        Ok(Measure { order, mutual, claim, span: reader.span(span)? })
    })?;
    theory.reductions = reader.facts(&mut parts, tag::REDUCTIONS, |arity, input| {
        let it = Reduction::read(input)?;
        ensure(it.smaller.has_shape_of(&it.larger), UNEVEN_ORDERS)?;
        Ok(Reduction {
            smaller: within(arity, it.smaller)?,
            larger: within(arity, it.larger)?,
            ..it
        })
    })?;
    theory.uniqueness = reader.facts(&mut parts, tag::UNIQUENESS, modes)?;
    theory.statements = reader.facts(&mut parts, tag::STATEMENTS, |arity, input| {
        Ok(Statement { modes: modes(arity, input)?, world: entry(&worlds, input)? })
    })?;
    theory.totals = reader.facts(&mut parts, tag::TOTALS, |_, _| Ok(()))?;
    let proofs =
        parts.read(tag::PROOFS, |input| list(input, |input| reader.proof(&worlds, input)))?;
    theory.proofs = reader.facts(&mut parts, tag::PROVED, |_, input| {
        bool::read(input)?.then(|| entry(&proofs, input)).transpose()
    })?;
    parts.finish()?;
    for (family, _, proof) in theory.proofs.iter() {
        ensure(proof.as_ref().is_none_or(|it| it.theorems.contains(&family)), MISPLACED_PROOF)?;
    }
    check_mutual_orders(&theory.measures)?;
    Ok(theory)
}

const UNEVEN_ORDERS: &str = "two orders that are compared differ in shape";
const MISPLACED_PROOF: &str = "a proof is not that of its theorems";

/// The families of one directive have their orders from it, and all in one shape.
fn check_mutual_orders(measures: &History<Measure>) -> Read<()> {
    let all = Vec::from_iter(measures.iter());
    all.chunk_by(|one, other| one.1 == other.1).try_for_each(|directive| {
        let first = directive[0].2;
        let is_whole = directive.iter().map(|it| it.0).eq(first.mutual.iter().copied())
            && directive.iter().all(|it| Arc::ptr_eq(&it.2.mutual, &first.mutual));
        ensure(is_whole, "an order is not that of its families")?;
        ensure(directive.iter().all(|it| it.2.order.has_shape_of(&first.order)), UNEVEN_ORDERS)
    })
}

fn list<T>(input: &mut &[u8], read: impl Fn(&mut &[u8]) -> Read<T>) -> Read<Vec<T>> {
    (0..u32::read(input)?).map(|_| read(input)).collect()
}

/// Reads an index into a table.
fn entry<T: Clone>(table: &[T], input: &mut &[u8]) -> Read<T> {
    let entry = table.get(u32::read(input)? as usize).cloned();
    entry.ok_or_else(|| Malformed::new("a claim refers to something that is not there"))
}

fn modes(arity: usize, input: &mut &[u8]) -> Read<Modes> {
    let modes = Vec::read(input)?;
    ensure(modes.len() == arity, "a mode does not fit its family")?;
    Ok(modes.into())
}

fn within(arity: usize, order: Order) -> Read<Order> {
    ensure(order.arguments().all(|it| (it as usize) < arity), "an order does not fit its family")?;
    Ok(order)
}

/// Reads what refers to the signature.
#[derive(Clone, Copy)]
struct Reader<'r> {
    signature: &'r Signature,
    end: Checkpoint,
    sources: &'r [Arc<SourceFile>],
}

impl Reader<'_> {
    /// Reads a part of facts about families. `read` is told each family's arity.
    fn facts<T>(
        self,
        parts: &mut Parts<'_>,
        tag: u32,
        read: impl Fn(usize, &mut &[u8]) -> Read<T>,
    ) -> Read<History<T>> {
        let fact = |family, input: &mut &[u8]| read(self.arity(family)?, input);
        parts.read(tag, |input| read_log(input, self.end.moment, fact))
    }

    fn arity(self, family: ConstId) -> Read<usize> {
        let kind = self.signature.constant(self.in_role(family, Role::Family)?).classifier;
        Ok(Store::new(self.signature).telescope(kind).0.len())
    }

    fn proof(self, worlds: &[World], input: &mut &[u8]) -> Read<Arc<Proof>> {
        let theorems = list(input, |input| self.family(input))?;
        let inductions = list(input, |input| {
            let members = list(input, |input| {
                let family = self.family(input)?;
                Ok((family, within(self.arity(family)?, Order::read(input)?)?))
            })?;
            ensure(members.iter().all(|it| it.1.has_shape_of(&members[0].1)), UNEVEN_ORDERS)
                .and(Ok(members))
        })?;
        let is_member = |&theorem: &ConstId| inductions.iter().flatten().any(|it| it.0 == theorem);
        ensure(!theorems.is_empty() && theorems.iter().all(is_member), MISPLACED_PROOF)?;
        let (world, (is_lemma, span)) = (entry(worlds, input)?, Codec::read(input)?);
        Ok(Arc::new(Proof { theorems, inductions, world, is_lemma, span: self.span(span)? }))
    }

    fn in_role(self, id: ConstId, role: Role) -> Read<ConstId> {
        let constant = self.signature.constants()[..self.end.constants].get(id.0 as usize);
        ensure(constant.is_some_and(|it| it.role == role), "a claim is about the wrong constant")?;
        Ok(id)
    }

    fn family(self, input: &mut &[u8]) -> Read<ConstId> {
        self.in_role(ConstId::read(input)?, Role::Family)
    }

    fn clause(self, input: &mut &[u8]) -> Read<ConstId> {
        self.in_role(ConstId::read(input)?, Role::Clause)
    }

    fn name(self, name: Name) -> Read<Name> {
        ensure((name.0 as usize) < self.end.names, "a name is out of range").and(Ok(name))
    }

    fn span(self, span: Span) -> Read<Span> {
        check_span(self.sources, span).and(Ok(span))
    }

    fn freezing(self, input: &mut &[u8]) -> Read<Option<Freezing>> {
        let Some(cause) = Option::<Freezing>::read(input)? else { return Ok(None) };
        self.in_role(cause.subject, Role::Family)?;
        self.name(cause.keyword)?;
        self.span(cause.span)?;
        Ok(Some(cause))
    }

    fn block(self, input: &mut &[u8]) -> Read<Arc<Block>> {
        let ((name, span), (some, context)) = Codec::read(input)?;
        check_kind(self.signature, self.end.terms, context, some)?;
        let block = Block::new(self.signature, self.name(name)?, self.span(span)?, some, context);
        block.map(Arc::new).ok_or_else(|| Malformed::new("a block is too large"))
    }
}
