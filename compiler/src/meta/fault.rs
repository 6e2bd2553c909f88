//! Why a claim is rejected, and where.

use super::clause::{Formula, Origin};
use super::locate::{Extent, Mark, Site, locate};
use crate::lf::{Name, Signature};
use crate::source::{Diagnostic, Sources, Span};
use crate::syntax::leading_directive;

pub(super) type Checked<T = ()> = Result<T, Box<Fault>>;

const BLOCK_ADVICE: &str = "an assumption in a family's world is held to all that its clauses are: \
                            change it, or take its block out of the `%worlds`";

#[derive(Debug)]
enum Place {
    /// The directive or declaration being checked.
    Claim,
    Span(Span),
    Clause(Site),
    /// The claim, by way of a block with this name and declaration.
    Block(Name, Span),
}

#[derive(Debug)]
pub(super) struct Fault {
    message: String,
    notes: Vec<String>,
    references: Vec<(String, Span)>,
    missing_clauses: Vec<String>,
    place: Place,
}

impl Fault {
    /// A fault of the directive or declaration being checked.
    pub(super) fn new(message: impl Into<String>) -> Box<Self> {
        let (message, (notes, references, missing_clauses)) = (message.into(), Default::default());
        Box::new(Self { message, notes, references, missing_clauses, place: Place::Claim })
    }

    pub(super) fn at(mut self: Box<Self>, span: Span) -> Box<Self> {
        self.place = Place::Span(span);
        self
    }

    /// A block may be sound for one family and not for another, so the fault in it is the claim's.
    pub(super) fn in_formula(
        mut self: Box<Self>,
        formula: Formula<'_>,
        extent: Extent,
    ) -> Box<Self> {
        self.place = match formula.origin() {
            Origin::Clause(clause) => Place::Clause(Site { clause, path: formula.path(), extent }),
            Origin::Block(name, span) => Place::Block(name, span),
        };
        self
    }

    /// Makes this fault the reason for another.
    pub(super) fn because(mut self: Box<Self>, message: String) -> Box<Self> {
        self.notes.insert(0, std::mem::replace(&mut self.message, message));
        self
    }

    pub(super) fn with_note(mut self: Box<Self>, note: impl Into<String>) -> Box<Self> {
        self.notes.push(note.into());
        self
    }

    /// Adds a note that goes on with `at file:line`.
    pub(super) fn with_reference(mut self: Box<Self>, note: String, span: Span) -> Box<Self> {
        self.references.push((note, span));
        self
    }

    pub(super) fn with_missing_clauses(mut self: Box<Self>, clauses: Vec<String>) -> Box<Self> {
        self.missing_clauses = clauses;
        self
    }

    /// `claim` is what was being checked.
    pub(super) fn diagnostic(
        self,
        signature: &Signature,
        sources: &Sources,
        claim: Span,
    ) -> Diagnostic {
        let Self { message, mut notes, mut references, missing_clauses, place } = self;
        let mut clause = None;
        let span = match place {
            Place::Claim => claim,
            Place::Span(span) => span,
            Place::Block(name, span) => {
                let name = signature.names.spelling(name);
                references.push((format!("this is in an assumption of the block `{name}`"), span));
                notes.push(BLOCK_ADVICE.to_owned());
                claim
            }
            Place::Clause(site) => {
                let Mark { span, note } = locate(signature, &site);
                notes.extend(note);
                clause = Some(signature.constant(site.clause).moment);
                span
            }
        };
        if span.file != claim.file || span.to(claim) != claim {
            let text = sources.file(claim.file).text.get(claim.start as usize..);
            let keyword = text.and_then(leading_directive);
            references.extend(keyword.map(|keyword| (format!("found by `{keyword}`"), claim)));
        }
        let error =
            Diagnostic { notes, references, missing_clauses, ..Diagnostic::error(span, message) };
        clause.into_iter().fold(error, |error, moment| signature.with_instances(error, moment))
    }
}

impl From<Diagnostic> for Box<Fault> {
    fn from(Diagnostic { span, message, notes, references, .. }: Diagnostic) -> Self {
        Box::new(Fault { notes, references, ..*Fault::new(message).at(span) })
    }
}
