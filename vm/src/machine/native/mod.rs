//! Native code for the families that a search spends its time in.
//!
//! A *region* is some hot families, compiled together into one function. That works on the machine's
//! own heap, frames and choice points, and does just what the interpreter would, step for step. It
//! has the common case of each instruction inline, and has the interpreter run the instruction
//! otherwise. So either can take over from the other at any instruction, and all that happens at a
//! pause, from the limits to the collector, is the interpreter's alone.

mod executable;
mod heat;
mod layout;
mod liveness;
mod region;
mod translate;
mod usage;

use std::sync::Arc;

use lfvm_bytecode_format::{Cell, Header, Summary};

pub(crate) use self::heat::Heat;
use self::heat::Sampler;
use self::layout::Window;
use self::region::Region;
use super::Machine;
use super::address_space::{AddressSpace, Place};
use crate::limits::{Abort, Attempt, Stop};

/// What native code and its helpers give instead of an address to go on at.
const FAILED: u32 = u32::MAX;
const STOPPED: u32 = u32::MAX - 1;

/// Where a region takes over at one address. The regions of a search number their labels from 1.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
struct Labels {
    /// To run the instruction there. At the start of a unit: to choose among its clauses.
    entry: u32,
    /// To return to the call there. At the start of a unit: to backtrack to one of its clauses.
    comeback: u32,
}

/// A member of a region as one search sees it.
#[derive(Clone, Copy, Debug, Default)]
struct Placement {
    /// Its address; 0 if the search has other code for that family, or none yet.
    base: u32,
    /// Its [bit](super::AssumptionIndex::bit), if the search makes assumptions of it.
    assumed: u64,
}

/// A region as one search sees it.
#[derive(Debug)]
struct Attachment {
    region: Arc<Region>,
    first_label: u32,
    placements: Vec<Placement>,
}

#[derive(Debug, Default)]
pub(super) struct Native {
    window: Window,
    /// By address, up to the last that has one.
    labels: Vec<Labels>,
    /// Oldest first. Of two that have a unit, the newer has its labels.
    attachments: Vec<Attachment>,
    sampler: Sampler,
    /// Why a helper gave [`STOPPED`].
    stop: Option<Stop>,
}

impl Native {
    /// The label at which native code takes a call of the unit at `base`.
    #[inline(always)]
    pub(super) fn entry(&self, base: u32) -> Option<u32> {
        self.labels.get(base as usize).map(|labels| labels.entry).filter(|&label| label != 0)
    }

    fn attach(&mut self, space: &AddressSpace, region: Arc<Region>) {
        let last = self.attachments.last();
        let first_label = last.map_or(1, |it| it.first_label + it.region.labels.len() as u32);
        self.attachments.push(Attachment { region, first_label, placements: Vec::new() });
        self.relocate(space);
    }

    /// Finds the members of each region again, as it must whenever a family is installed.
    pub(super) fn relocate(&mut self, space: &AddressSpace) {
        for Attachment { region, placements, .. } in &self.attachments {
            for label in &region.labels {
                if let Some(&Placement { base: base @ 1.., .. }) = placements.get(label.member) {
                    self.labels[(base + label.offset) as usize] = Labels::default();
                }
            }
        }
        for Attachment { region, first_label, placements } in &mut self.attachments {
            *placements =
                region.members.iter().map(|it| it.place_in(space).unwrap_or_default()).collect();
            for (number, label) in (*first_label..).zip(&region.labels) {
                let base @ 1.. = placements[label.member].base else { continue };
                let address = (base + label.offset) as usize;
                self.labels.resize(self.labels.len().max(address + 1), Labels::default());
                let Labels { entry, comeback } = &mut self.labels[address];
                *if label.is_comeback { comeback } else { entry } = number;
            }
        }
    }
}

impl Machine {
    /// Runs native code from a label, and returns where the interpreter is to go on.
    #[inline(never)]
    pub(super) fn run_natively<'s>(
        &mut self,
        space: &'s AddressSpace,
        label: u32,
    ) -> Attempt<Place<'s>> {
        let Native { window, labels, attachments, .. } = &mut self.native;
        let attachment = attachments.iter().rfind(|it| it.first_label <= label);
        let Attachment { region, first_label, placements } =
            attachment.expect("a label has a region");
        (window.labels, window.label_count) = (labels.as_ptr().expose_provenance(), labels.len());
        (window.placements, window.first_label) =
            (placements.as_ptr().expose_provenance(), *first_label);
        window.space = std::ptr::from_ref(space).expose_provenance();
        window.registers = self.registers.0.as_mut_ptr().expose_provenance();
        match region.code.entry().call(self, label) {
            FAILED => Err(Abort::Fail),
            STOPPED => Err(self.native.stop.take().expect("the helper has said why").into()),
            address => Ok(space.place(address)),
        }
    }

    /// Tells native code where the arrays are, which anything else may have moved.
    #[inline(always)]
    fn open_window(&mut self) {
        let (window, terms, depth) = (&mut self.native.window, &mut self.terms, self.context.depth);
        (window.heap, window.stack) = (terms.heap.expose(), self.stack.expose());
        window.heap_limit = terms.heap.limit().saturating_sub(layout::SLACK);
        (window.trail, window.trail_room) = terms.trail.expose();
        (window.choices, window.choice_room) = self.choices.expose();
        window.rough = Header::new(0, Summary::rough(depth)).0;
        window.variable = Cell::variable(depth, 0);
        window.fresh = window.variable.fresh();
    }

    /// Has the interpreter run the instruction at `address`, which is no call and no return.
    fn interpret(&mut self, space: &AddressSpace, address: u32) -> u32 {
        let outcome = self.operate(&mut (), space, space.place(address));
        self.hand_back(outcome.map(|()| address + 1))
    }

    /// Has the interpreter find the first candidate for a call of the unit at `base`.
    fn choose(&mut self, space: &AddressSpace, base: u32) -> u32 {
        let callee = space.place(base);
        let outcome =
            self.choose_candidate(&mut (), space, space.entry(callee.unit.family.id), callee);
        self.hand_back(outcome.map(Place::address))
    }

    #[inline(always)]
    fn hand_back(&mut self, outcome: Attempt<u32>) -> u32 {
        self.open_window();
        match outcome {
            Ok(address) => address,
            Err(Abort::Fail) => FAILED,
            Err(Abort::Stop(stop)) => {
                self.native.stop = Some(stop);
                STOPPED
            }
        }
    }
}
