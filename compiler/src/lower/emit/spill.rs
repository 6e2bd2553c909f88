//! Keeping the frames of a long clause small.
//!
//! A frame holds every value that is live across its call, so n premises with n variables waiting
//! for them would take n² transfers. A long clause is therefore cut into groups of premises. At the
//! start of each, the variables that only later groups use are *spilled* into lists on the heap,
//! each of which takes one register until the group that reloads it.
//!
//! A variable is reloaded at the roundest number, in binary, between this group's and that of its
//! next use, and spilled again if need be. So O(log n) lists are live at once, and a variable is
//! moved O(log n) times between two uses.

use lfvm_bytecode_format::Key;
use smallvec::smallvec;

use super::Emitter;
use crate::hash::Map;
use crate::lower::expression::{Expressions, Local, Premise};
use crate::lower::operation::{Kind, Value};

/// How many premises make a group.
pub(super) const GROUP: usize = 32;

pub(super) struct Spills {
    /// The groups that use each local, ascending.
    uses: Map<Local, Vec<usize>>,
    /// By the group that reloads it: a list, and its locals from the last to the first.
    lists: Map<usize, (Value, Vec<Local>)>,
}

impl Spills {
    /// `None` if the clause is short.
    pub(super) fn plan(expressions: &Expressions, premises: &[Premise]) -> Option<Self> {
        if premises.len() <= 2 * GROUP {
            return None;
        }
        let mut uses = Map::<Local, Vec<usize>>::default();
        for (group, premises) in premises.chunks(GROUP).enumerate() {
            let arguments = premises.iter().flat_map(|it| &it.atom.arguments).copied().collect();
            let free = premises.iter().flat_map(|it| &it.free).copied();
            for local in expressions.locals(arguments, Local(u32::MAX)).into_iter().chain(free) {
                uses.entry(local).or_default().push(group);
            }
        }
        Some(Self { uses, lists: Map::default() })
    }

    fn next_use(&self, local: Local, group: usize) -> Option<usize> {
        let uses = self.uses.get(&local)?;
        uses.get(uses.partition_point(|&it| it < group)).copied()
    }
}

/// The number after `group`, and up to `next_use`, that ends in the most zeros.
fn reloading_group(group: usize, next_use: usize) -> usize {
    let zeros = (group ^ next_use).ilog2();
    next_use >> zeros << zeros
}

impl Emitter<'_, '_, '_> {
    /// Leaves at hand just the locals that the group uses.
    pub(super) fn start_group(&mut self, spills: &mut Spills, group: usize) {
        self.built[0].clear();
        let mut at_hand = Vec::from_iter(std::mem::take(&mut self.locals));
        at_hand.sort_unstable_by_key(|entry| entry.0);
        at_hand.into_iter().for_each(|(local, value)| self.keep(spills, group, local, value));
        let Some((mut list, mut locals)) = spills.lists.remove(&group) else { return };
        while let Some(local) = locals.pop() {
            // The last value stands for itself.
            let mut value = list;
            if !locals.is_empty() {
                let [first, rest] = [(); 2].map(|()| self.freshness.new_value(false));
                let kind = Kind::Get { key: Key::SPILL, known: [false; 2] };
                self.push(kind, smallvec![list], smallvec![first, rest]);
                (value, list) = (first, rest);
            }
            self.keep(spills, group, local, value);
        }
    }

    /// Keeps a local at hand, or in a list, or not at all if nothing uses it any more.
    fn keep(&mut self, spills: &mut Spills, group: usize, local: Local, value: Value) {
        match spills.next_use(local, group) {
            Some(next_use) if next_use > group => {
                let entry = spills.lists.entry(reloading_group(group, next_use));
                let (list, locals) = entry.or_insert((value, Vec::new()));
                if !locals.is_empty() {
                    *list = self.produce(Kind::Put(Key::SPILL), smallvec![value, *list]);
                }
                locals.push(local);
            }
            Some(_) => _ = self.locals.insert(local, value),
            None => {}
        }
    }
}
