//! Some families that are compiled together.

use std::sync::{Arc, Weak};

use lfvm_bytecode_format::{Cell, FamilyId, Map};

use super::executable::Executable;
use super::usage::Usage;
use super::{Placement, translate};
use crate::link::Unit;
use crate::machine::address_space::Entry;
use crate::machine::{AddressSpace, AssumptionIndex};

/// What a call of a family has to do besides walking its index, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Protocol {
    Plain,
    /// Look for assumptions, if any are in scope.
    Assumed,
    /// Commit or use a table, which is left to the interpreter.
    Special,
}

impl Protocol {
    pub(super) fn of(entry: &Entry) -> Self {
        match entry.is_deterministic || entry.is_tabled {
            _ if entry.is_plain => Self::Plain,
            true => Self::Special,
            false => Self::Assumed,
        }
    }
}

/// A family to compile.
pub(super) struct Source {
    pub(super) unit: Arc<Unit>,
    pub(super) protocol: Protocol,
    pub(super) usage: Usage,
    /// The children of the closed terms that its heads match, where they are few.
    pub(super) ground_terms: Map<Cell, Vec<Cell>>,
}

#[derive(Debug)]
pub(super) struct Member {
    family: FamilyId,
    /// The unit keeps its region, so this must not keep the unit.
    unit: Weak<Unit>,
    protocol: Protocol,
}

impl Member {
    /// Where it is, if the region's code is right for the search's calls of the family.
    pub(super) fn place_in(&self, space: &AddressSpace) -> Option<Placement> {
        let (entry, start) = space.callee(self.family)?;
        let is_same = std::ptr::eq(start.unit, self.unit.as_ptr()) && !entry.is_divided;
        let assumed = space.assumed(self.family).map_or(0, AssumptionIndex::bit);
        (is_same && Protocol::of(entry) <= self.protocol)
            .then(|| Placement { base: start.base(), assumed })
    }
}

/// A place where native code can take over: see [`Labels`](super::Labels).
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub(super) member: usize,
    pub(super) offset: u32,
    pub(super) is_comeback: bool,
}

/// It depends on its units alone, so it serves every search that has them.
#[derive(Debug)]
pub(super) struct Region {
    pub(super) members: Vec<Member>,
    pub(super) labels: Vec<Label>,
    pub(super) code: Executable,
}

impl Region {
    /// `None` if the system gives no executable memory.
    pub(super) fn compile(sources: &[Source]) -> Option<Self> {
        let (code, labels) = translate::region(sources)?;
        let member = |Source { unit, protocol, .. }: &Source| Member {
            family: unit.family.id,
            unit: Arc::downgrade(unit),
            protocol: *protocol,
        };
        Some(Self {
            members: sources.iter().map(member).collect(),
            labels,
            code: Executable::new(&code)?,
        })
    }
}
