//! A consumer's continuation, copied off the machine and put back.
//!
//! Frames never change and hold only what is live, so copying them, with the terms that they reach,
//! is all there is to it. The waiting equations are left out: each answer brings its own.

use lfvm_bytecode_format::{Cell, Map};

use crate::limits::Stop;
use crate::machine::observe::Node;
use crate::machine::{AddressSpace, Context, Machine};
use crate::terms::{Batch, Form, Item, Items};

#[derive(Debug)]
pub(super) struct Suspension {
    /// The consumer's variables, the assumptions and the proof's values.
    lists: [Item; 3],
    /// Each frame's call and slots, newest first.
    frames: Vec<(u32, Items)>,
    /// If the search is observed: the goals being solved and their arguments, newest first.
    path: Vec<(Node, Items)>,
    depth: u32,
    rules: Vec<u32>,
}

impl Suspension {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.frames) + size_of_val(&*self.path) + size_of_val(&*self.rules)
    }
}

impl Machine {
    pub(super) fn suspend_consumer(
        &mut self,
        space: &AddressSpace,
        variables: Cell,
    ) -> Result<Suspension, Stop> {
        let frames: Vec<_> =
            self.frames().map(|(frame, call)| (call, self.frame_parts(space, frame).0)).collect();
        let mut batch = Batch::default();
        let mut intern =
            |term| self.tables.interner.intern(&mut self.terms, &mut batch, term, Form::Exact);
        let lists =
            [intern(variables)?, intern(self.context.assumptions)?, intern(self.proof.values)?];
        let copy = |(call, slots): (u32, std::ops::Range<u32>)| {
            Ok((call, slots.map(|slot| intern(self.stack.get(slot))).collect::<Result<_, Stop>>()?))
        };
        let frames = frames.into_iter().map(copy).collect::<Result<_, Stop>>()?;
        let copy = |(node, arguments): (Node, &[Cell])| {
            Ok((node, arguments.iter().map(|&it| intern(it)).collect::<Result<_, Stop>>()?))
        };
        let path = self.goals.path().map(copy).collect::<Result<_, Stop>>()?;
        Ok(Suspension {
            lists,
            frames,
            path,
            depth: self.context.depth,
            rules: self.proof.rules.clone(),
        })
    }

    /// Replaces all that the machine holds, which has no choice point, by a consumer's continuation.
    /// Its variables go in the first register.
    pub(super) fn restore(&mut self, consumer: usize) -> Result<(), Stop> {
        debug_assert!(self.choices.is_empty());
        self.terms.clear();
        self.assumptions.clear();
        let suspension = &self.tables.consumers[consumer].suspension;
        let mut built = Map::default();
        let mut build = |item| self.tables.interner.build(&mut self.terms, &mut built, item);
        let [variables, assumptions, values] = suspension.lists.map(&mut build);
        let mut frames = Vec::new();
        for (call, slots) in suspension.frames.iter().rev() {
            frames.push((
                *call,
                slots.iter().map(|&slot| build(slot)).collect::<Result<Vec<_>, _>>()?,
            ));
        }
        for (node, arguments) in suspension.path.iter().rev() {
            let arguments: Result<Vec<_>, _> = arguments.iter().map(|&it| build(it)).collect();
            self.goals.put_back(*node, arguments?);
        }
        self.registers.set(0, variables?);
        self.context = Context { frame: 0, depth: suspension.depth, assumptions: assumptions? };
        self.proof.rules.clone_from(&suspension.rules);
        self.proof.values = values?;
        frames.iter().for_each(|(call, slots)| self.push_slots(*call, slots));
        Ok(())
    }
}
