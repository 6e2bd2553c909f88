//! Regular worlds: the contexts in which a family may be called.

mod cases;
mod clauses;
mod context;
mod matching;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(super) use self::cases::with_cases;
use self::clauses::Walk;
use self::context::Contexts;
pub(super) use self::matching::Matcher;
use super::Directive;
use super::clause::{Formula, too_large};
use super::families::Families;
use super::fault::{Checked, Fault};
use super::modes::{self, Demand};
use super::theory::{Block, Snapshot, World};
use crate::elaborate;
use crate::hash::Set;
use crate::lf::{ConstId, Store, Term};
use crate::syntax::ast::{self, CallPattern, Identifier};

impl<'t> Snapshot<'t> {
    /// The blocks of `world` that are no context of the family's own, as far as it can tell.
    pub(super) fn foreign_blocks(self, family: ConstId, world: &World) -> Vec<&Block> {
        self.foreign_blocks_for(family, world, &self.below(family))
    }

    /// Those that are none even if only assumptions about the `relevant` families count.
    pub(super) fn foreign_blocks_for<'w>(
        self,
        family: ConstId,
        world: &'w World,
        relevant: &Families,
    ) -> Vec<&'w Block> {
        let Some(own) = self.theory.worlds.newest(family, self.moment) else {
            return world.iter().map(|block| &**block).collect();
        };
        self.misfits(own, relevant, world)
    }

    /// The blocks of `other` that are no contexts of `world`.
    pub(super) fn misfits<'w>(
        self,
        world: &World,
        relevant: &Families,
        other: &'w World,
    ) -> Vec<&'w Block> {
        let contexts = Contexts { snapshot: self, world, relevant };
        contexts.misfits(&mut Matcher::new(self), other).map(|(block, _)| block).collect()
    }

    /// Whether a block is a context of the family's own once it has been given [cases](cases).
    pub(super) fn lacks_only_cases(self, family: ConstId, block: &Block) -> bool {
        let Some(world) = self.theory.worlds.newest(family, self.moment) else { return false };
        let (mut matcher, some) = (Matcher::new(self), block.some as usize);
        with_cases(self, &mut matcher.unifier, block.context, block.some, family, world)
            .is_some_and(|context| {
                let ((binders, _), relevant) =
                    (matcher.unifier.store.telescope(context), &self.below(family));
                Contexts { snapshot: self, world, relevant }
                    .admits(&mut matcher, some, &binders[some..])
                    .is_ok()
            })
    }

    /// The binders of a premise that its call cannot do without: each block that `inputs` depend
    /// on. The rest can be added to any derivation that is found without them.
    pub(super) fn essential_binders<'r>(
        self,
        matcher: &mut Matcher<'_>,
        premise: Formula<'r>,
        inputs: &[Term],
    ) -> Vec<Formula<'r>> {
        let (store, formulas) = (Store::new(self.signature), Vec::from_iter(premise.binders()));
        let family = self.signature.declared_family(premise.atom(&store).family);
        let (binders, relevant) =
            (Vec::from_iter(premise.binders().map(Formula::binder)), &self.below(family));
        let starts = self.theory.worlds.newest(family, self.moment).and_then(|world| {
            Contexts { snapshot: self, world, relevant }
                .admits(matcher, premise.level(), &binders)
                .ok()
        });
        let Some(starts) = starts else { return formulas };
        // Each term that must keep its meaning, and how many of the binders are around it.
        let mut kept: Vec<_> = inputs.iter().map(|&input| (input, binders.len())).collect();
        let (mut essential, mut end) = (Vec::new(), binders.len());
        for &start in starts.iter().rev() {
            let is_mentioned = |position: usize| {
                kept.iter()
                    .any(|&(term, depth)| store.mentions(term, (depth - 1 - position) as u32))
            };
            if (start..end).any(is_mentioned) {
                kept.extend((start..end).map(|position| (binders[position].domain, position)));
                essential.extend(&formulas[start..end]);
            }
            end = start;
        }
        essential
    }
}

/// Checks a clause against the worlds of its family, if it has any.
pub(super) fn admit(snapshot: Snapshot<'_>, clause: Formula<'_>) -> Checked {
    let family = Store::new(snapshot.signature).target_family(clause.target());
    match family.and_then(|family| snapshot.theory.worlds.newest(family, snapshot.moment)) {
        Some(_) => Walk::new(snapshot).rule(clause),
        None => Ok(()),
    }
}

/// Checks the family's rules against its worlds, and the assumptions in those against its mode.
fn check(snapshot: Snapshot<'_>, family: ConstId) -> Checked {
    let mut walk = Walk::new(snapshot);
    let mut clauses = snapshot.aliases(family).flat_map(|alias| snapshot.clauses(alias));
    clauses.try_for_each(|&clause| walk.rule(snapshot.clause(clause)?))?;
    snapshot.assumptions(family).try_for_each(|(_, assumption)| {
        walk.rule(assumption)?;
        modes::check_rule(snapshot, assumption, Demand::Groundness)
    })
}

impl Directive<'_> {
    pub(super) fn declare_block(
        &mut self,
        name: &Identifier<'_>,
        block: &ast::Block<'_>,
    ) -> Checked {
        let (block, written) = self.read_block(name, block)?;
        let name = block.name;
        self.theory.blocks.record(name, self.moment, World::new(vec![block].into()));
        self.admit_context(written)?;
        self.signature.give_to_block(name, self.moment);
        Ok(())
    }

    /// A block, and its context as written.
    pub(super) fn read_block(
        &mut self,
        name: &Identifier<'_>,
        block: &ast::Block<'_>,
    ) -> Checked<(Arc<Block>, Term)> {
        let written = elaborate::block(self.signature, block)?;
        let mut store = Store::new(self.signature);
        let (some, context) = without_idle_variables(&mut store, written, block.some.len());
        let scratch = store.into_scratch();
        let (context, name) =
            (self.signature.adopt(&scratch, context), self.signature.qualify(name.text));
        let block = Block::new(self.signature, name, self.span, some, context);
        Ok((Arc::new(block.ok_or_else(|| too_large("the block"))?), written))
    }

    pub(super) fn declare_union(
        &mut self,
        name: &Identifier<'_>,
        blocks: &[Identifier<'_>],
    ) -> Checked {
        let world = self.world(blocks)?;
        let name = self.signature.qualify(name.text);
        self.theory.blocks.record(name, self.moment, world);
        self.signature.give_to_block(name, self.moment);
        Ok(())
    }

    pub(super) fn declare_worlds(
        &mut self,
        blocks: &[Identifier<'_>],
        patterns: &[CallPattern<'_>],
    ) -> Checked {
        let mut families = Vec::new();
        for pattern in patterns {
            let family = self.subject(&pattern.family)?;
            self.check_arity(family, pattern.arguments.len(), pattern.span)?;
            let is_restated = self.signature.is_foreign(family)
                && self.restates_world(family, &self.world(blocks)?, pattern.span)?;
            if !is_restated {
                families.push(self.open_family(family, pattern)?);
            }
        }
        let world = self.world(blocks)?;
        self.claim_worlds(&families, &world);
        self.freeze(&families);
        Ok(())
    }

    pub(super) fn claim_worlds(&mut self, families: &[ConstId], world: &World) {
        for &family in families {
            self.theory.worlds.record(family, self.moment, world.clone());
            self.oblige(move |snapshot| check(snapshot, family));
        }
    }

    /// The family of a pattern, which must be declared and not frozen.
    fn open_family(&self, family: ConstId, pattern: &CallPattern<'_>) -> Checked<ConstId> {
        let name = pattern.family.text;
        let refusal = |what| format!("`{name}` is {what}, so its worlds cannot be declared");
        if self.signature.constant(family).definition.is_some() {
            Err(Fault::new(refusal("a definition")).at(pattern.family.span))
        } else if self.snapshot().is_frozen(family) {
            let fault = self.snapshot().frozen_fault(family, refusal("frozen"));
            Err(fault
                .with_note("a family has one `%worlds`, before all else that freezes it")
                .at(pattern.family.span))
        } else {
            Ok(family)
        }
    }

    /// The blocks that some names stand for, each once.
    fn world(&self, names: &[Identifier<'_>]) -> Checked<World> {
        if let [name] = names {
            return self.blocks_named(name).cloned();
        }
        let (mut blocks, mut seen) = (Vec::new(), Set::default());
        for name in names {
            let named = self.blocks_named(name)?.iter();
            blocks.extend(named.filter(|&block| seen.insert(Arc::as_ptr(block))).cloned());
        }
        Ok(World::new(blocks.into()))
    }

    fn blocks_named(&self, name: &Identifier<'_>) -> Checked<&World> {
        let blocks = (self.signature.lookup_block(name.text))
            .and_then(|(name, moment)| self.theory.blocks.newest(name, moment));
        let message = match (blocks, self.signature.lookup(name.text)) {
            (Some(blocks), None) => return Ok(blocks),
            (_, Some(_)) => format!("`{}` is a constant, not a block", name.text),
            (None, None) => {
                self.theory.missing.iter().try_for_each(|it| it.check_block(name))?;
                format!("undeclared block `{}`", name.text)
            }
        };
        Err(Fault::new(message).at(name.span))
    }
}

/// Drops the `some` variables that the block does not mention, and counts the others. World
/// checking finds no value for such a variable, so coverage must not assume that there is one.
fn without_idle_variables(store: &mut Store<'_>, context: Term, some: usize) -> (u32, Term) {
    if store.used_binders(context)[..some].iter().all(|&is_used| is_used) {
        return (some as u32, context);
    }
    let (binders, end) = store.telescope(context);
    let (mut kept, mut body) = (0, end);
    for (position, &binder) in binders.iter().enumerate().rev() {
        if position >= some || store.mentions(body, 0) {
            kept += u32::from(position < some);
            body = store.pi(binder, body);
        } else {
            body = store.instantiate(body, &[end]);
        }
    }
    (kept, body)
}
