//! Checking the claims after a faulty declaration.
//!
//! They are taken in and checked as usual, so that their faults are found, and are all withdrawn
//! when the load ends. A fault is not reported if it may follow from what is missing.

use std::ops::Range;

use lfvm_compiler::lf::{ConstId, Moment, Role};
use lfvm_compiler::source::Span;
use lfvm_compiler::syntax::{Outline, mentioned_names};

use super::Loader;
use crate::Program;

#[derive(Clone, Default)]
pub(super) struct Recovery {
    /// The families that may lack a clause.
    incomplete: Vec<ConstId>,
    /// The families that may lack a claim.
    unclaimed: Vec<ConstId>,
    /// The moments of the directives that those may make fail, ascending.
    excused: Vec<Range<Moment>>,
    /// The claims from here on are to be withdrawn.
    pub doubted_since: Option<Moment>,
}

impl Recovery {
    pub fn has_doubt(&self) -> bool {
        self.doubted_since.is_some()
    }

    pub fn doubt(&mut self, moment: Moment) {
        self.doubted_since = Some(self.doubted_since.map_or(moment, |it| it.min(moment)));
    }

    pub fn excuse(&mut self, moments: Range<Moment>) {
        self.excused.push(moments);
    }

    /// Whether the checks of the declaration at `span` may fail for an earlier fault.
    pub fn explains(&self, program: &mut Program, span: Span, is_claim: bool) -> bool {
        if self.incomplete.is_empty() && self.unclaimed.is_empty() {
            return false;
        }
        let text = &program.sources.file(span.file).text[span.start as usize..span.end as usize];
        let mentioned = families(program, mentioned_names(text));
        mentioned.into_iter().any(|family| {
            is_claim && self.incomplete.contains(&family)
                || program.checker().may_rest_on(family, &self.unclaimed)
        })
    }
}

impl Loader<'_> {
    /// Notes what is missing for want of a declaration that has been rolled back.
    pub(super) fn note_loss(&mut self, program: &mut Program, outline: Outline) {
        let mut mentioned = families(program, outline.mentioned_names());
        if outline.makes_claim() {
            // Its subject may be misspelt, unless that failed itself.
            self.is_theory_broken |= mentioned.is_empty() && !self.faults.has_missing_name(outline);
            self.recovery.doubt(program.signature.now);
            self.recovery.unclaimed.append(&mut mentioned);
        } else if outline.may_add_clause() {
            mentioned.retain(|&it| program.checker().is_open(it));
            // A clause whose family is misspelt is most likely one of the newest.
            if mentioned.is_empty() {
                let constants = program.signature.constants();
                let newest = constants.iter().rposition(|it| it.role == Role::Family);
                mentioned.extend(newest.map(|id| ConstId(id as u32)));
            }
            self.recovery.incomplete.append(&mut mentioned);
        } else {
            self.is_theory_broken |= outline.imports_names();
        }
    }

    /// Checks the claims that are still open, and reports those that fail by their own fault.
    pub(super) fn settle_despite_faults(&mut self, program: &mut Program) {
        self.settle_claims(program);
        if let Some(first) = program.theory.first_open_claim().filter(|_| !self.faults.is_full()) {
            self.recovery.doubt(first);
            self.report_false_claims(program);
        }
    }

    pub(super) fn report_false_claims(&mut self, program: &mut Program) {
        for (moment, error) in program.checker().discharge_tolerantly() {
            self.recovery.doubt(moment);
            if !self.recovery.excused.iter().any(|it| it.contains(&moment)) {
                self.faults.add(error);
            }
        }
    }

    /// Leaves no claim that is unchecked, or that came after a false one.
    pub(super) fn withdraw_doubted_claims(&mut self, program: &mut Program) {
        program.checker().withdraw_open_claims();
        self.recovery
            .doubted_since
            .into_iter()
            .for_each(|it| program.checker().rollback_claims(it));
    }
}

fn families<'n>(program: &Program, names: impl Iterator<Item = &'n str>) -> Vec<ConstId> {
    let is_family = |&id: &ConstId| program.signature.constant(id).role == Role::Family;
    names.filter_map(|name| program.signature.lookup(name)).filter(is_family).collect()
}
