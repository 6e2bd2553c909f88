//! Regular worlds: the contexts in which a family may be called.

mod clauses;
mod context;
mod matching;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use lfvm_bytecode_format::Set;

use self::context::Habitat;
use super::Directive;
use super::fault::{Checked, Fault};
use super::theory::{Block, Scene, World};
use crate::elaborate;
use crate::lf::{ConstId, Store, Term};
use crate::syntax::ast::{self, CallPattern, Identifier};

impl Scene<'_> {
    /// Whether each context of `world` is, as far as `family` can tell, one of its own world.
    pub(super) fn world_includes(self, family: ConstId, world: &World) -> bool {
        let Some(own) = self.theory.worlds.newest(family, self.moment) else { return false };
        let habitat = Habitat { world: own, relevant: &self.below(family) };
        let mut store = Store::new(self.signature);
        world.iter().filter(|block| !own.iter().any(|it| Arc::ptr_eq(it, block))).all(|block| {
            let ((binders, _), some) = (store.telescope(block.context), block.some as usize);
            habitat.admits(&mut store, some, &binders[some..]).is_ok()
        })
    }
}

impl Directive<'_> {
    pub(super) fn declare_block(
        &mut self,
        name: &Identifier<'_>,
        block: &ast::Block<'_>,
    ) -> Checked {
        let context = elaborate::block(self.signature, block)?;
        let mut store = Store::new(self.signature);
        let (some, essence) = without_idle_variables(&mut store, context, block.some.len());
        let scratch = store.into_scratch();
        let (essence, name) =
            (self.signature.adopt(&scratch, essence), self.signature.names.intern(name.text));
        let block = Block { name, some, context: essence };
        self.theory.blocks.record(name, self.moment, Arc::new([Arc::new(block)]));
        self.admit_context(context)?;
        self.signature.give_to_block(name);
        Ok(())
    }

    pub(super) fn declare_union(
        &mut self,
        name: &Identifier<'_>,
        blocks: &[Identifier<'_>],
    ) -> Checked {
        let world = self.world(blocks)?;
        let name = self.signature.names.intern(name.text);
        self.theory.blocks.record(name, self.moment, world);
        self.signature.give_to_block(name);
        Ok(())
    }

    pub(super) fn declare_worlds(
        &mut self,
        blocks: &[Identifier<'_>],
        patterns: &[CallPattern<'_>],
    ) -> Checked {
        let families: Vec<_> =
            patterns.iter().map(|pattern| self.open_family(pattern)).collect::<Checked<_>>()?;
        let world = self.world(blocks)?;
        for &family in &families {
            self.theory.worlds.record(family, self.moment, world.clone());
            let world = world.clone();
            self.oblige(move |scene| clauses::check(scene, family, &world));
        }
        self.freeze(&families);
        Ok(())
    }

    /// The family of a pattern, which must be declared and not frozen.
    fn open_family(&self, pattern: &CallPattern<'_>) -> Checked<ConstId> {
        let family = self.family(&pattern.family)?;
        self.check_arity(family, pattern.arguments.len(), pattern.span)?;
        let name = pattern.family.text;
        let refusal = |what| format!("`{name}` is {what}, so its worlds cannot be declared");
        if self.signature.constant(family).definition.is_some() {
            Err(Fault::new(refusal("a definition")).at(pattern.family.span))
        } else if self.scene().is_frozen(family) {
            Err(self.scene().frozen_fault(family, refusal("frozen")).at(pattern.family.span))
        } else {
            Ok(family)
        }
    }

    /// The blocks that some names stand for, each once.
    fn world(&self, names: &[Identifier<'_>]) -> Checked<World> {
        let (mut blocks, mut seen) = (Vec::new(), Set::default());
        for name in names {
            let named = self.blocks_named(name)?.iter();
            blocks.extend(named.filter(|&block| seen.insert(Arc::as_ptr(block))).cloned());
        }
        Ok(blocks.into())
    }

    fn blocks_named(&self, name: &Identifier<'_>) -> Checked<&World> {
        let blocks = (self.signature.names.find(name.text))
            .and_then(|name| self.theory.blocks.newest(name, self.moment));
        let message = match (blocks, self.signature.lookup(name.text)) {
            (Some(blocks), None) => return Ok(blocks),
            (_, Some(_)) => format!("`{}` is a constant, not a block", name.text),
            (None, None) => format!("undeclared block `{}`", name.text),
        };
        Err(Fault::new(message).at(name.span))
    }
}

/// Drops the `some` variables that the block does not mention, and counts the others. World
/// checking finds no value for such a variable, so coverage must not assume that there is one.
fn without_idle_variables(store: &mut Store<'_>, context: Term, some: usize) -> (u32, Term) {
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
