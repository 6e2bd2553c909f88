//! What a mode error says.

use super::flow::Atom;
use crate::lf::{ConstId, Store};
use crate::meta::fault::Fault;
use crate::meta::locate::{Culprit, Site};
use crate::meta::theory::Scene;
use crate::syntax::ast::Mode;

#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// `is_constrained` if the variable was matched, but at no strict occurrence.
    Unground {
        is_constrained: bool,
    },
    Ambiguous,
    Bound,
}

/// The variable at `level`, in the argument of `atom` at `position`, is not as the mode needs it.
pub(super) struct Violation<'v> {
    pub(super) cause: Cause,
    pub(super) atom: Atom<'v>,
    pub(super) position: usize,
    pub(super) level: usize,
}

impl Violation<'_> {
    /// `site` is that of the atom.
    pub(super) fn fault(&self, scene: Scene<'_>, mut site: Site) -> Box<Fault> {
        let store = Store::new(scene.signature);
        let (context, formula) = site.open(&store);
        site.variable = Some(Culprit { level: self.level, argument: self.position });
        let variable = context[self.level].name.map_or("_", |name| store.spelling(name));
        let implicit = scene.signature.constant(self.atom.family).implicit as usize;
        let argument = match self.position.checked_sub(implicit) {
            Some(written) => format!("argument {}", written + 1),
            None => "an implicit argument".to_owned(),
        };
        let role = match self.atom.modes[self.position] {
            Mode::Input => "an input (+)",
            Mode::UniqueOutput => "a unique output (-1)",
            Mode::Output | Mode::Unrestricted => "an output (-)",
        };
        let (defect, reason) = self.cause.wording();
        let (family, clause) = (scene.name(self.atom.family), scene.name(site.clause));
        let text = scene.excerpt(&context, formula, self.position < implicit);
        Fault::new(format!("mode error: `{variable}` {defect} in {role} of `{family}`"))
            .with_note(format!("in {argument} of {} of `{clause}`: {text}", part(&site)))
            .with_note(reason)
            .in_clause(site)
    }

    pub(super) fn fault_in_block(&self, scene: Scene<'_>) -> Box<Fault> {
        let ((defect, reason), family) = (self.cause.wording(), scene.name(self.atom.family));
        Fault::new(format!("mode error: a variable {defect} in an argument of `{family}`"))
            .with_note(reason)
    }
}

impl Cause {
    /// What is wrong with the variable, and why.
    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::Unground { is_constrained: false } => (
                "may not be ground",
                "it is in no input of the head, and in no output of a premise that has run by then",
            ),
            Self::Unground { is_constrained: true } => (
                "may not be ground",
                "matching determines a variable only where it is applied to distinct parameters, \
                 and is in no argument of another variable",
            ),
            Self::Ambiguous => {
                ("may not be unique", "it comes from a premise that may have several solutions")
            }
            Self::Bound => (
                "is not free",
                "it has a value before the premise runs, so the premise may fail to produce it",
            ),
        }
    }
}

/// The family of the atom at `site` lacks the directive `keyword`.
pub(super) fn undeclared(
    scene: Scene<'_>,
    site: Site,
    family: ConstId,
    keyword: &str,
) -> Box<Fault> {
    let (context, formula) = site.open(&Store::new(scene.signature));
    let (clause, text) = (scene.name(site.clause), scene.excerpt(&context, formula, false));
    Fault::new(format!("`{}` has no `{keyword}` declaration", scene.name(family)))
        .with_note(format!("it is needed for {} of `{clause}`: {text}", part(&site)))
        .in_clause(site)
}

/// Premises and assumptions alternate on the way into a clause.
fn part(site: &Site) -> &'static str {
    match site.path.len() {
        0 => "the head",
        depth if depth % 2 == 1 => "a premise",
        _ => "an assumption",
    }
}
