//! What a mode error says.

use super::flow::Moded;
use crate::lf::Store;
use crate::meta::clause::Formula;
use crate::meta::fault::Fault;
use crate::meta::locate::Extent;
use crate::meta::theory::Snapshot;
use crate::syntax::ast::Mode;

#[derive(Clone, Copy)]
pub(super) enum Cause {
    Free,
    /// It was matched, but at no strict occurrence.
    Constrained,
    Ambiguous,
    Bound,
    NoPattern,
    Shared,
    /// Elf may find no end of unifiers for it.
    Endless,
    /// An operation that waits could keep it from its value.
    Entangled,
}

/// The variable, in the argument of `atom` at `position`, is not as the mode needs it.
pub(super) struct Violation<'v> {
    pub(super) cause: Cause,
    pub(super) atom: Moded<'v>,
    pub(super) position: usize,
    pub(super) variable: Formula<'v>,
}

impl Violation<'_> {
    pub(super) fn fault(&self, snapshot: Snapshot<'_>) -> Box<Fault> {
        let (store, formula) = (Store::new(snapshot.signature), self.atom.formula);
        let family = formula.atom(&store).family;
        let variable = self.variable.binder().name.map_or("_", |name| store.spelling(name));
        let implicit = snapshot.signature.constant(family).implicit as usize;
        let argument = match self.position.checked_sub(implicit) {
            Some(written) => format!("argument {}", written + 1),
            None => "an implicit argument".to_owned(),
        };
        let mode = self.atom.modes[self.position];
        let role = match mode {
            Mode::Input => "an input (+)",
            Mode::UniqueOutput => "a unique output (-1)",
            Mode::Output => "an output (-)",
            Mode::Unrestricted => "an unrestricted argument (*)",
        };
        let extent = Extent::variable(self.variable, Some((family, self.position)));
        let ((defect, reason), family) =
            (self.cause.wording(mode, formula.builtin(&store).is_some()), snapshot.name(family));
        let text = snapshot.atom_text(formula, self.position < implicit);
        let fault =
            Fault::new(format!("mode error: `{variable}` {defect} in {role} of `{family}`"))
                .with_note(format!("in {argument} of {}: {text}", snapshot.describe(formula)))
                .with_note(reason)
                .in_formula(formula, extent);
        match self.cause {
            Cause::Constrained if !snapshot.signature.domains().is_empty() => {
                fault.with_note("an operation, such as `X + 1`, determines none of its operands")
            }
            _ => fault,
        }
    }
}

impl Cause {
    /// What is wrong with the variable, and why.
    fn wording(self, mode: Mode, is_builtin: bool) -> (&'static str, &'static str) {
        match self {
            Self::Free => (
                "may not be ground",
                "it is in no input of the head, and in no output of a premise that has run by then",
            ),
            Self::Constrained => (
                "may not be ground",
                "matching determines a variable only where it is applied to distinct parameters \
                 that are bound after it, and is in no argument of another variable",
            ),
            Self::Ambiguous => (
                "may not be unique",
                "it comes from a premise that may have several solutions: the head's inputs must \
                 determine that premise's inputs, and each variable in its assumptions",
            ),
            Self::NoPattern if mode == Mode::Unrestricted && !is_builtin => (
                "is not in a pattern",
                "an equation about it has to wait, so search may go on with a term that is not \
                 ground: make the argument an output (-), so that the function is known to be ground",
            ),
            Self::NoPattern => (
                "is not in a pattern",
                "an equation about it has to wait, so search may go on with a term that is not \
                 ground: put a new variable there, and equate the two once this one is ground",
            ),
            Self::Endless => (
                "may have endless unifiers",
                "Elf enumerates them, which is known to end only for a function of atomic \
                 arguments in a head that repeats no unknown: put a new variable there, and equate \
                 the two once this one is ground",
            ),
            Self::Shared => (
                "may be shared",
                "a rule that this may reach has a function outside a pattern in its head, which \
                 could keep the variable from becoming ground: use a new variable in each place",
            ),
            Self::Entangled => (
                "may wait for an operation",
                "it is inside a term of a domain's type, or lacks a parameter that can occur in \
                 one, so search may go on before it is ground",
            ),
            Self::Bound => (
                "is not free",
                "it has a value, or an assumption needs one for it, before the premise runs, so the \
                 premise may fail to produce it",
            ),
        }
    }
}

/// The family of the formula lacks the directive `keyword`.
pub(super) fn undeclared(
    snapshot: Snapshot<'_>,
    formula: Formula<'_>,
    keyword: &str,
) -> Box<Fault> {
    let family = snapshot.name(formula.atom(&Store::new(snapshot.signature)).family);
    let (part, text) = (snapshot.describe(formula), snapshot.atom_text(formula, false));
    Fault::new(format!("`{family}` has no `{keyword}` declaration"))
        .with_note(format!("it is needed for {part}: {text}"))
        .in_formula(formula, Extent::Atom)
}
