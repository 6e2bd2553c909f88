//! Checking that the clauses of a family call each family in a context of that family's world.

use std::sync::Arc;

use lfvm_bytecode_format::Set;

use super::context::Habitat;
use crate::lf::{ConstId, Node, Store, Term};
use crate::meta::fault::{Checked, Fault};
use crate::meta::locate::Site;
use crate::meta::theory::{Block, Scene, World};
use crate::stack::deeper;

pub(super) fn check(scene: Scene<'_>, family: ConstId, world: &World) -> Checked {
    let store = Store::new(scene.signature);
    let site = Site { clause: family, path: Vec::new(), is_target: false, variable: None };
    let mut walk = Walk { scene, store, family, world, site, subsuming: Set::default() };
    scene.clauses(family).iter().try_for_each(|&clause| {
        let constant = scene.signature.constant(clause);
        walk.site.clause = clause;
        walk.clause(constant.classifier, constant.implicit, 0)
    })
}

struct Walk<'w> {
    scene: Scene<'w>,
    store: Store<'w>,
    family: ConstId,
    world: &'w World,
    /// The formula being checked.
    site: Site,
    /// The families whose worlds are known to include `world`.
    subsuming: Set<ConstId>,
}

impl Walk<'_> {
    /// Checks a clause or an assumption that is under `depth` binders.
    fn clause(&mut self, formula: Term, implicit: u32, depth: usize) -> Checked {
        let mut premises = self.store.premises(formula, implicit).0.into_iter().peekable();
        self.each_binder(formula, depth, |walk, position, domain, depth| {
            if premises.next_if(|premise| premise.0 == position).is_some() {
                walk.call(domain, depth)?;
            }
            // The parameters of a premise, or of a variable's type, have premises in their turn.
            walk.each_binder(domain, depth, |walk, _, assumption, depth| {
                deeper(|| walk.clause(assumption, 0, depth))
            })
        })
    }

    /// Moves to the domain of each binder, and gives `visit` its position, itself and its depth.
    fn each_binder(
        &mut self,
        mut formula: Term,
        depth: usize,
        mut visit: impl FnMut(&mut Self, u32, Term, usize) -> Checked,
    ) -> Checked {
        let mut position = 0;
        while let Node::Pi(binder, body) = self.store.node(formula) {
            self.site.path.push(position);
            visit(self, position, binder.domain, depth + position as usize)?;
            self.site.path.pop();
            (formula, position) = (body, position + 1);
        }
        Ok(())
    }

    fn call(&mut self, premise: Term, depth: usize) -> Checked {
        let Some(callee) = self.store.target_family(premise) else { return Ok(()) };
        let (assumptions, _) = self.store.telescope(premise);
        let is_new = self.subsuming.insert(callee);
        if !is_new && assumptions.is_empty() {
            return Ok(());
        }
        let Some(world) = self.scene.theory.worlds.newest(callee, self.scene.moment) else {
            return Err(self.undeclared(callee));
        };
        let habitat = Habitat { world, relevant: &self.scene.below(callee) };
        let is_foreign = |block: &&Arc<Block>| !world.iter().any(|own| Arc::ptr_eq(own, block));
        if is_new {
            for block in self.world.iter().filter(is_foreign) {
                let (binders, _) = self.store.telescope(block.context);
                let some = block.some as usize;
                if let Err(position) = habitat.admits(&mut self.store, some, &binders[some..]) {
                    return Err(self.not_subsumed(callee, world, block, position));
                }
            }
        }
        let outcome = habitat.admits(&mut self.store, depth, &assumptions);
        outcome.map_err(|position| self.not_admitted(callee, world, position))
    }

    fn undeclared(&self, callee: ConstId) -> Box<Fault> {
        let [callee, clause] = [callee, self.site.clause].map(|it| self.scene.name(it));
        Fault::new(format!("`{callee}` has no `%worlds` declaration"))
            .with_note(format!("it is needed for a premise of `{clause}`"))
            .in_clause(self.site.clone())
    }

    fn not_admitted(&self, callee: ConstId, world: &World, position: usize) -> Box<Fault> {
        let (mut context, formula) = self.site.open(&self.store);
        let first = context.len();
        context.extend(self.store.telescope(formula).0);
        let assumptions = self.scene.declarations(&context, first);
        let [name, clause] = [callee, self.site.clause].map(|it| self.scene.name(it));
        let culprit = &assumptions[position];
        let mut site = self.site.clone();
        site.path.push(position as u32);
        let fault =
            Fault::new(format!("world violation: no block of `{name}` fits from `{culprit}` on"))
                .with_note(format!("a premise of `{clause}` assumes: {}", assumptions.join(" ")));
        self.with_blocks(fault.in_clause(site), callee, world)
    }

    fn not_subsumed(
        &self,
        callee: ConstId,
        world: &World,
        block: &Block,
        position: usize,
    ) -> Box<Fault> {
        let [name, caller, clause] =
            [callee, self.family, self.site.clause].map(|it| self.scene.name(it));
        let (binders, _) = self.store.telescope(block.context);
        let culprit = &self.scene.declarations(&binders, block.some as usize)[position];
        let message =
            format!("world violation: the world of `{name}` does not include that of `{caller}`");
        let fault = Fault::new(message)
            .with_note(format!("`{clause}` may call `{name}` under {}", self.describe(block)))
            .with_note(format!("no block of `{name}` fits from `{culprit}` on"));
        self.with_blocks(fault.in_clause(self.site.clone()), callee, world)
    }

    fn with_blocks(&self, fault: Box<Fault>, callee: ConstId, world: &World) -> Box<Fault> {
        if world.is_empty() {
            return fault.with_note(format!("the world of `{}` is empty", self.scene.name(callee)));
        }
        world
            .iter()
            .fold(fault, |fault, block| fault.with_note(format!("tried {}", self.describe(block))))
    }

    /// `b : some {X:A} block {x:B}`
    fn describe(&self, block: &Block) -> String {
        let mut words = self.scene.declarations(&self.store.telescope(block.context).0, 0);
        words.insert(block.some as usize, "block".to_owned());
        let some = if block.some > 0 { "some " } else { "" };
        format!("{} : {some}{}", self.store.spelling(block.name), words.join(" "))
    }
}
