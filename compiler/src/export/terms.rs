//! The text of one clause: its variables and its terms.

use super::naming::{self, Pool};
use super::operations::Evaluation;
use super::program::Translator;
use super::roles::are_distinct_variables;
use crate::lf::{Binder, Head, Node, Term};
use crate::print::{self, TooLarge};
use crate::stack::deeper;

pub(super) type Written = Result<(), Refusal>;

/// Why a declaration has no translation.
pub(super) struct Refusal(pub(super) String);

impl Refusal {
    pub(super) fn new(what: String, reason: &str) -> Self {
        Self(format!("{what} cannot be exported: {reason}"))
    }
}

impl From<TooLarge> for Refusal {
    fn from(cause: TooLarge) -> Self {
        Self(cause.to_string())
    }
}

/// A variable of the clause being written.
#[derive(Clone, Copy)]
pub(super) struct Local(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binding {
    /// A logic variable that the clause's capital letter quantifies.
    Implicit,
    /// A logic variable of an assumption, under `pi`.
    Explicit,
    /// A parameter, or the variable of a λ.
    Fixed,
}

struct Variable {
    name: String,
    binding: Binding,
    occurrences: usize,
    /// Where in the text its last occurrence ends.
    end: usize,
}

/// A part of a head that is no pattern, and the variable that stands in its place.
pub(super) struct Deferred {
    variable: Local,
    /// The λs around it.
    binders: Vec<Local>,
    term: Term,
}

#[derive(Default)]
pub(super) struct Draft {
    text: String,
    variables: Vec<Variable>,
    names: Pool,
    /// What the de Bruijn indices stand for, outermost first.
    pub(super) scope: Vec<Local>,
    /// What each [`Head::Free`] stands for.
    pub(super) free: Vec<Local>,
    /// `Some` while the head of a constant's clause is being written.
    pub(super) deferred: Option<Vec<Deferred>>,
    /// Those of the operations that have been lifted, innermost first, until they are written.
    pub(super) evaluations: Vec<Evaluation>,
}

impl Draft {
    pub(super) fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub(super) fn mention(&mut self, local: Local) {
        let variable = &mut self.variables[local.0];
        self.text.push_str(&variable.name);
        variable.occurrences += 1;
        variable.end = self.text.len();
    }

    pub(super) fn mention_each(&mut self, arguments: &[Local]) {
        for &argument in arguments {
            self.write(" ");
            self.mention(argument);
        }
    }

    fn bound(&self, index: u32) -> Local {
        self.scope[self.scope.len() - 1 - index as usize]
    }

    fn is_fixed(&self, local: Local) -> bool {
        self.variables[local.0].binding == Binding::Fixed
    }

    /// The text. Elpi warns of a variable that occurs once unless it ends in `_`, as no other does.
    pub(super) fn finish(self) -> String {
        let is_single = |it: &&Variable| it.binding == Binding::Implicit && it.occurrences == 1;
        let mut ends: Vec<_> = self.variables.iter().filter(is_single).map(|it| it.end).collect();
        ends.sort_unstable();
        let starts = [0].into_iter().chain(ends.iter().copied());
        let ends = ends.iter().copied().chain([self.text.len()]);
        starts.zip(ends).map(|(start, end)| &self.text[start..end]).collect::<Vec<_>>().join("_")
    }
}

impl Translator<'_> {
    pub(super) fn variable(&mut self, name: &str, binding: Binding) -> Local {
        let stem = match binding {
            Binding::Fixed => naming::lower_case(&name.to_ascii_lowercase()),
            Binding::Implicit | Binding::Explicit => naming::upper_case(name),
        };
        let name = self.draft.names.fresh(stem, Some(&self.constants.pool));
        self.draft.variables.push(Variable { name, binding, occurrences: 0, end: 0 });
        Local(self.draft.variables.len() - 1)
    }

    /// A variable with the binder's name, or else with `default`.
    pub(super) fn bind(&mut self, binder: Binder, default: &str, binding: Binding) -> Local {
        let names = &self.store.signature.names;
        self.variable(binder.name.map_or(default, |name| names.spelling(name)), binding)
    }

    /// A small DAG can stand for an enormous text.
    pub(super) fn check_length(&self) -> Written {
        let limit = print::Options::default().limit;
        if self.draft.text.len() > limit { Err(TooLarge { limit }.into()) } else { Ok(()) }
    }

    pub(super) fn check_size(&self, term: Term) -> Written {
        Ok(print::Options { unfold: true, ..Default::default() }.check_size(&self.store, term)?)
    }

    /// Writes a space and an object or atomic type that has no operation, with every definition
    /// unfolded.
    pub(super) fn argument(&mut self, term: Term) -> Written {
        self.check_size(term)?;
        self.draft.write(" ");
        self.term(term, true)
    }

    fn term(&mut self, mut term: Term, is_argument: bool) -> Written {
        self.check_length()?;
        while let Some(unfolded) = self.store.unfold(term) {
            term = unfolded;
        }
        if let Some(value) = self.store.value(term) {
            self.draft.write(&self.literal(&value)?);
            return Ok(());
        }
        // Elpi sees a pattern only where the arguments are plain variables.
        if let Some(head @ (Head::Bound(_) | Head::Free(_))) = self.store.eta_head(term) {
            self.head(head);
            return Ok(());
        }
        if self.draft.deferred.is_some() && !self.is_pattern(term) {
            self.defer(term);
            return Ok(());
        }
        let node = self.store.node(term);
        let is_atom = matches!(node, Node::App(_, spine) if self.store.spine(spine).is_empty());
        let (open, close) = if is_argument && !is_atom { ("(", ")") } else { ("", "") };
        self.draft.write(open);
        match node {
            Node::Lam(binder, body) => {
                let local = self.bind(binder, "x", Binding::Fixed);
                self.draft.mention(local);
                self.draft.write("\\ ");
                self.draft.scope.push(local);
                deeper(|| self.term(body, false))?;
                self.draft.scope.pop();
            }
            Node::App(head, spine) => {
                self.head(head);
                for argument in self.store.arguments(spine) {
                    self.draft.write(" ");
                    deeper(|| self.term(argument, true))?;
                }
            }
            Node::Type | Node::Pi(..) => unreachable!("an object holds no kind and no Π"),
        }
        self.draft.write(close);
        Ok(())
    }

    /// False for a logic variable applied to anything but distinct bound variables.
    fn is_pattern(&self, term: Term) -> bool {
        let Node::App(Head::Bound(index), spine) = self.store.node(term) else { return true };
        let is_fixed = |index| self.draft.is_fixed(self.draft.bound(index));
        is_fixed(index) || are_distinct_variables(&self.store, spine, is_fixed)
    }

    fn defer(&mut self, term: Term) {
        let variable = self.variable("Z", Binding::Implicit);
        let draft = &mut self.draft;
        let binders: Vec<_> =
            draft.scope.iter().copied().filter(|&it| draft.is_fixed(it)).collect();
        draft.write(if binders.is_empty() { "" } else { "(" });
        draft.mention(variable);
        draft.mention_each(&binders);
        draft.write(if binders.is_empty() { "" } else { ")" });
        draft.deferred.get_or_insert_default().push(Deferred { variable, binders, term });
    }

    /// The equation for a deferred term. By then, the rest of the head may have made it a pattern.
    pub(super) fn equation(&mut self, deferred: Deferred) -> Written {
        let Deferred { variable, binders, term } = deferred;
        self.draft.mention(variable);
        self.draft.write(" = (");
        for &binder in &binders {
            self.draft.mention(binder);
            self.draft.write("\\ ");
        }
        let outer = self.draft.scope.len();
        self.draft.scope.extend(binders);
        self.term(term, false)?;
        self.draft.scope.truncate(outer);
        self.draft.write(")");
        Ok(())
    }

    pub(super) fn head(&mut self, head: Head) {
        let draft = &mut self.draft;
        match head {
            Head::Const(id) => draft.write(self.constants.name(id)),
            Head::Bound(index) => draft.mention(draft.bound(index)),
            Head::Free(index) => draft.mention(draft.free[index as usize]),
            Head::Literal(_) => unreachable!("a literal is written whole"),
        }
    }
}
