//! What search must know of a binder that comes from a Σ-type.
//!
//! A mark stands in place of the binder's name, so substitution keeps it and equality ignores it.

use super::{Binder, Name, Node, Store, Term};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mark {
    /// It is a later component of the same Σ as the binder before it.
    pub is_joined: bool,
    pub role: Option<Forced>,
}

/// What a binder is in the source, whether or not one component of its range mentions it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Forced {
    /// A logic variable or a parameter.
    Variable,
    /// A premise or an assumption. One that is mentioned is a variable or a parameter as well.
    Premise,
    /// A component that a later one mentions: a variable in a rule, and in a goal both a parameter
    /// and an assumption.
    Offered,
}

/// What a formula is to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    /// A clause or an assumption.
    Rule,
    Goal,
}

/// No source can write these names.
const MARKS: [(&str, Mark); 7] = [
    ("%joined", Mark { is_joined: true, role: None }),
    ("%variable", Mark { is_joined: false, role: Some(Forced::Variable) }),
    ("%joined variable", Mark { is_joined: true, role: Some(Forced::Variable) }),
    ("%premise", Mark { is_joined: false, role: Some(Forced::Premise) }),
    ("%joined premise", Mark { is_joined: true, role: Some(Forced::Premise) }),
    ("%offered", Mark { is_joined: false, role: Some(Forced::Offered) }),
    ("%joined offered", Mark { is_joined: true, role: Some(Forced::Offered) }),
];

impl Store<'_> {
    /// The name that stands for a mark. The default has none.
    pub(crate) fn name_for(&mut self, mark: Mark) -> Option<Name> {
        MARKS.iter().find(|it| it.1 == mark).map(|it| self.name(it.0))
    }

    #[inline]
    pub(crate) fn mark(&self, binder: Binder) -> Mark {
        let name = binder.name.filter(|_| self.signature.uses_elf());
        let entry = name.and_then(|name| MARKS.iter().find(|it| it.0 == self.spelling(name)));
        entry.map_or_else(Mark::default, |it| it.1)
    }

    /// The name of a binder, unless that is a mark.
    #[inline]
    pub(crate) fn written_name(&self, binder: Binder) -> Option<Name> {
        binder.name.filter(|_| self.mark(binder) == Mark::default())
    }

    /// For each binder of a formula, whether it is a logic variable or a parameter. In a query, one
    /// with a name is so even if nothing mentions it.
    pub(crate) fn variable_binders(&self, mut formula: Term, is_in_query: bool) -> Vec<bool> {
        let mut are_variables = self.used_binders(formula);
        for is_variable in are_variables.iter_mut().filter(|_| is_in_query) {
            if let Node::Pi(binder, body) = self.node(formula) {
                *is_variable |= self.written_name(binder).is_some();
                formula = body;
            }
        }
        are_variables
    }

    /// Whether search solves a binder of a clause, or assumes one of a goal.
    #[inline]
    pub(crate) fn is_premise(&self, binder: Binder, is_variable: bool, of: Polarity) -> bool {
        !is_variable
            || matches!(
                (self.mark(binder).role, of),
                (Some(Forced::Premise), _) | (Some(Forced::Offered), Polarity::Goal)
            )
    }

    /// Whether [`Store::stack`] has anything to do.
    #[inline]
    pub(crate) fn is_restacked(&self, formula: Term) -> bool {
        self.signature.uses_elf()
            && self.telescope(formula).0.iter().any(|&it| self.mark(it).is_joined)
    }

    /// Takes an item for each premise or assumption of a formula, outermost first, and stacks them
    /// so that the last is run or tried first. That is the innermost, but within a Σ the first.
    #[inline]
    pub(crate) fn stack<T>(
        &self,
        formula: Term,
        is_in_query: bool,
        polarity: Polarity,
        mut items: &mut [T],
    ) {
        if !self.is_restacked(formula) {
            return;
        }
        let are_variables = self.variable_binders(formula, is_in_query);
        let binders = Vec::from_iter(self.telescope(formula).0.into_iter().zip(are_variables));
        for sum in binders.chunk_by(|_, next| self.mark(next.0).is_joined) {
            let count = sum.iter().filter(|it| self.is_premise(it.0, it.1, polarity)).count();
            items.split_off_mut(..count).into_iter().for_each(<[T]>::reverse);
        }
    }
}
