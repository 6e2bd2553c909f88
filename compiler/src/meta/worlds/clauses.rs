//! Checking that the rules of a family call each family in a context of that family's world.

use super::context::{Contexts, Misfit};
use super::matching::Matcher;
use crate::hash::Set;
use crate::lf::{ConstId, Store};
use crate::meta::clause::{Formula, Part};
use crate::meta::fault::{Checked, Fault};
use crate::meta::locate::Extent;
use crate::meta::theory::{Block, Snapshot, World};

pub(super) struct Walk<'w> {
    snapshot: Snapshot<'w>,
    store: Store<'w>,
    matcher: Matcher<'w>,
    /// Each caller and callee such that the callee's world is known to include the caller's.
    included: Set<(ConstId, ConstId)>,
}

impl<'w> Walk<'w> {
    pub(super) fn new(snapshot: Snapshot<'w>) -> Self {
        let (store, matcher) = (Store::new(snapshot.signature), Matcher::new(snapshot));
        Self { snapshot, store, matcher, included: Set::default() }
    }

    /// Checks each premise in a rule of a family that has worlds, even in the type of a variable.
    pub(super) fn rule(&mut self, rule: Formula<'_>) -> Checked {
        let family = self.family(rule);
        for premise in rule.descendants().filter(|formula| formula.part() == Part::Premise) {
            self.check_inclusion(family, premise)?;
            // An assumption stays in force wherever its own family is called.
            if let Some(owner) = premise.parent().filter(|owner| owner.part() == Part::Assumption) {
                self.check_inclusion(self.family(owner), premise)?;
            }
            self.check_assumptions(premise)?;
        }
        Ok(())
    }

    fn family(&self, formula: Formula<'_>) -> ConstId {
        self.snapshot.signature.declared_family(formula.atom(&self.store).family)
    }

    /// Checks that the premise may run in any context of the caller's world, if it has one. A
    /// solver runs in any context.
    fn check_inclusion(&mut self, caller: ConstId, premise: Formula<'_>) -> Checked {
        let (callee, worlds) = (self.family(premise), &self.snapshot.theory.worlds);
        if premise.builtin(&self.store).is_some() || !self.included.insert((caller, callee)) {
            return Ok(());
        }
        let Some((moment, outer)) = worlds.dated(caller, self.snapshot.moment).next() else {
            return Ok(());
        };
        let world =
            worlds.newest(callee, moment).ok_or_else(|| self.undeclared(caller, premise))?;
        let contexts =
            Contexts { snapshot: self.snapshot, world, relevant: &self.snapshot.below(callee) };
        let Some((block, misfit)) = contexts.misfits(&mut self.matcher, outer).next() else {
            return Ok(());
        };

        let [name, caller] = [callee, caller].map(|it| self.snapshot.name(it));
        let (binders, _) = self.store.telescope(block.context);
        let culprit = &self.snapshot.declarations(&binders, block.some as usize)[misfit.position];
        let (owner, block) = (self.snapshot.owner(premise), self.describe(block));
        let message =
            format!("world violation: the world of `{name}` does not include that of `{caller}`");
        let fault = Fault::new(message)
            .with_note(format!("{owner} may call `{name}` under {block}"))
            .with_note(format!("no block of `{name}` fits from `{culprit}` on"));
        Err(self.with_blocks(fault.in_formula(premise, Extent::Whole), callee, world, &misfit))
    }

    fn check_assumptions(&mut self, premise: Formula<'_>) -> Checked {
        let (callee, snapshot) = (self.family(premise), self.snapshot);
        let assumptions: Vec<_> = premise.binders().map(Formula::binder).collect();
        let world = snapshot.theory.worlds.newest(callee, snapshot.moment);
        let Some(world) = world.filter(|_| !assumptions.is_empty()) else { return Ok(()) };
        let contexts = Contexts { snapshot, world, relevant: &snapshot.below(callee) };
        let Err(misfit) = contexts.admits(&mut self.matcher, premise.level(), &assumptions) else {
            return Ok(());
        };

        let assumptions = snapshot.declarations(&premise.inside().binders(), premise.level());
        let (name, culprit) = (snapshot.name(callee), &assumptions[misfit.position]);
        let place = premise.binders().nth(misfit.position).unwrap_or(premise);
        let fault =
            Fault::new(format!("world violation: no block of `{name}` fits from `{culprit}` on"))
                .with_note(format!(
                    "{} assumes: {}",
                    snapshot.describe(premise),
                    assumptions.join(" ")
                ));
        Err(self.with_blocks(fault.in_formula(place, Extent::Whole), callee, world, &misfit))
    }

    fn undeclared(&self, caller: ConstId, premise: Formula<'_>) -> Box<Fault> {
        let [callee, caller] = [self.family(premise), caller].map(|it| self.snapshot.name(it));
        Fault::new(format!("`{callee}` has no `%worlds` declaration"))
            .with_note(format!("it is needed for {}", self.snapshot.describe(premise)))
            .with_note(format!("declare it before that of `{caller}`, or in the same directive"))
            .in_formula(premise, Extent::Whole)
    }

    fn with_blocks(
        &self,
        mut fault: Box<Fault>,
        callee: ConstId,
        world: &World,
        misfit: &Misfit<'_>,
    ) -> Box<Fault> {
        if world.is_empty() {
            return fault
                .with_note(format!("the world of `{}` is empty", self.snapshot.name(callee)));
        }
        for block in world.iter() {
            fault = fault.with_note(format!("tried {}", self.describe(block)));
        }
        let Some((block, variable)) = misfit.uninhabited else { return fault };
        let (binders, _) = self.store.telescope(block.context);
        let declaration = &self.snapshot.declarations(&binders[..=variable], variable)[0];
        fault.with_note(format!(
            "`{}` would fit, but matching gives `{declaration}` no value, and no term of that type \
             was found: let the block mention the variable outside the arguments of others",
            self.store.spelling(block.name)
        ))
    }

    /// `b : some {X:A} block {x:B}`
    fn describe(&self, block: &Block) -> String {
        let mut words = self.snapshot.declarations(&self.store.telescope(block.context).0, 0);
        words.insert(block.some as usize, "block".to_owned());
        let some = if block.some > 0 { "some " } else { "" };
        format!("{} : {some}{}", self.store.spelling(block.name), words.join(" "))
    }
}
