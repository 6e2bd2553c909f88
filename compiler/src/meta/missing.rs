//! Source that follows an object file without claims.
//!
//! The file has the text of its sources, which shows what its directives named. A later declaration
//! that stays clear of all that is checked as it would be after the source. Any other is refused.

use super::families::Families;
use super::fault::{Checked, Fault};
use super::theory::Theory;
use super::{Checker, Directive};
use crate::hash::Set;
use crate::lf::{Checkpoint, ConstId, Role, Signature, base_name};
use crate::source::Span;
use crate::syntax::ast::Identifier;
use crate::syntax::{Parser, bare_name};

/// The directives that claim something of the families that they name.
const CLAIMING: [&str; 7] =
    ["%mode", "%theorem", "%unique", "%worlds", "%terminates", "%reduces", "%total"];
const FREEZING: [&str; 5] = ["%freeze", "%worlds", "%terminates", "%reduces", "%total"];
/// Those that can put one family below another.
const SUBORDINATING: [&str; 2] = ["%subord", "%block"];

/// A bound on what the claims of an object file were about.
#[derive(Clone, Debug)]
pub(super) struct Missing {
    file: String,
    /// Why the file has no claims.
    reason: &'static str,
    claimed: Set<ConstId>,
    frozen: Families,
    blocks: Set<String>,
    /// Among this many constants, an abbreviation may have dropped variables from a clause.
    abbreviated: usize,
}

impl Checker<'_> {
    /// Starts from the part of the signature up to `end`, which came without its claims from the
    /// object file `file`. Its text is the first `source_count` sources.
    pub fn start_without_claims(
        &mut self,
        end: Checkpoint,
        source_count: usize,
        file: String,
        reason: &'static str,
    ) {
        self.catch_up(end.constants);
        let [mut claimed, mut frozen, mut related, mut blocks]: [Set<&str>; 4] = Default::default();
        for source in &self.sources.files()[..source_count] {
            let mut parser = Parser::new(Default::default(), &source.text);
            while let Some(outline) = parser.skip_declaration() {
                let keyword = outline.keyword().unwrap_or_default();
                for (keywords, names) in [
                    (&CLAIMING[..], &mut claimed),
                    (&FREEZING, &mut frozen),
                    (&SUBORDINATING, &mut related),
                ] {
                    if outline.keywords().any(|it| keywords.contains(&it)) {
                        names.extend(outline.mentioned_names().map(bare_name).map(base_name));
                    }
                }
                blocks.extend(outline.mentioned_names().take(usize::from(keyword == "%block")));
            }
        }
        let signature = &*self.signature;
        let constants = &signature.constants()[..end.constants];
        let is_abbreviated =
            (0..end.constants as u32).any(|id| signature.is_always_expanded(ConstId(id)));
        if claimed.is_empty() && frozen.is_empty() && related.is_empty() && !is_abbreviated {
            return;
        }
        if !frozen.is_empty() {
            frozen.extend(related);
        }
        let families = |names: Set<&str>| {
            let all = (0..).map(ConstId).zip(constants).filter(|it| it.1.role == Role::Family);
            let named = all.map(|it| it.0).filter(|&id| names.contains(signature.base_name(id)));
            // A `%where` makes an abbreviation, and the claim is about what that stands for.
            let meant =
                |id| signature.is_always_expanded(id).then(|| signature.declared_family(id));
            Vec::from_iter(
                named.flat_map(|id| meant(id).into_iter().chain([signature.original(id)])),
            )
        };
        let roots = families(frozen).into_iter().map(|it| signature.declared_family(it)).collect();
        self.theory.missing = Some(Missing {
            file,
            reason,
            claimed: families(claimed).into_iter().collect(),
            frozen: self.theory.subordination.explore_all(roots, end.moment),
            blocks: blocks.into_iter().map(str::to_owned).collect(),
            abbreviated: if is_abbreviated { end.constants } else { 0 },
        });
    }
}

impl Missing {
    pub(super) fn may_be_frozen(&self, family: ConstId) -> bool {
        self.frozen.contains(family)
    }

    /// Fails if the family may have had a mode, a world or an order.
    pub(super) fn check_unclaimed(&self, signature: &Signature, family: ConstId) -> Checked {
        self.refuse_if(self.claimed.contains(&family), signature.name_of(family))
    }

    /// Fails also if it may have been frozen.
    pub(super) fn check_untouched(&self, signature: &Signature, family: ConstId) -> Checked {
        self.check_unclaimed(signature, family)?;
        let is_frozen = self.may_be_frozen(signature.declared_family(family));
        self.refuse_if(is_frozen, signature.name_of(family))
    }

    /// Fails if the name may have been a block's.
    pub(super) fn check_block(&self, name: &Identifier<'_>) -> Checked {
        self.refuse_if(self.blocks.contains(name.text), name.text).map_err(|it| it.at(name.span))
    }

    /// Adds that the fault may be for want of a claim, such as a `%unique` that coverage would use.
    pub(super) fn with_caveat(&self, fault: Box<Fault>) -> Box<Fault> {
        fault.with_note(format!("no claim from the sources of `{}` was used", self.file))
    }

    fn refuse_if(&self, is_needed: bool, subject: &str) -> Checked {
        if !is_needed {
            return Ok(());
        }
        let Self { file, reason, .. } = self;
        let message = format!(
            "`{file}` lacks the claims about `{subject}` that this needs: compile it again from its sources"
        );
        Err(Fault::new(message).with_note(*reason))
    }
}

impl Directive<'_> {
    /// Fails if the directive cannot be checked for a family that it names at `span`.
    pub(super) fn check_known(&self, family: ConstId, span: Span) -> Checked {
        let Theory { missing: Some(missing), .. } = &*self.theory else { return Ok(()) };
        let needs_variables = self.keyword == "%total" && (family.0 as usize) < missing.abbreviated;
        (missing.check_untouched(self.signature, family))
            .and_then(|()| missing.refuse_if(needs_variables, self.signature.name_of(family)))
            .map_err(|fault| fault.at(span))
    }
}
