//! The occurs check.
//!
//! It must not walk the index of a long list again for each element, so it has two
//! short cuts. A variable that is in no value can occur only where it is written. And a term with
//! at most one unknown remembers which.

use smallvec::{SmallVec, smallvec};

use super::{Change, Sort, Unifier};
use crate::lf::{Head, Node, Term, Visited};
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occurrence {
    None,
    Flexible,
    /// The term is larger than the variable, whatever is assigned.
    Rigid,
}

/// The unsolved variables that a term may mention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unknowns {
    None,
    One(u32),
    Several,
}

impl Unknowns {
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, either) | (either, Self::None) => either,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

/// Where the occurs check stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Path {
    Rigid,
    Flexible,
    /// In a `some` variable of a parameter in a rigid position. Its value is older than the
    /// parameter, so it cannot contain a term that contains the parameter.
    Block,
}

impl Unifier<'_> {
    /// The variable must not occur in the value.
    pub(super) fn assign(&mut self, variable: u32, value: Term) {
        self.publish(value);
        self.set_value(variable, value);
    }

    /// Records that the variables written in `term` may be in a value.
    #[inline]
    fn publish(&mut self, term: Term) {
        if self.store.has_free(term) && !std::mem::replace(&mut self.note(term).is_published, true)
        {
            if let Node::App(Head::Free(variable), _) = self.store.node(term) {
                self.is_published[variable as usize] = true;
            }
            self.for_each_child(term, Self::publish);
        }
    }

    /// Visits the parts of a node that may have variables.
    pub(super) fn for_each_child(&mut self, term: Term, mut visit: impl FnMut(&mut Self, Term)) {
        match self.store.node(term) {
            Node::Type => {}
            Node::Pi(binder, body) | Node::Lam(binder, body) => deeper(|| {
                visit(self, binder.domain);
                visit(self, body);
            }),
            Node::App(_, spine) if self.store.run(spine).is_some() => {}
            Node::App(_, spine) => deeper(|| {
                (0..self.store.spine(spine).len())
                    .for_each(|it| visit(self, self.store.spine(spine)[it]));
            }),
        }
    }

    /// How `variable` occurs in `term`, whose head it is not. If not at all, it is not even written
    /// in the equal term that comes with that.
    pub(super) fn occurs_check(&mut self, variable: u32, term: Term) -> (Term, Occurrence) {
        // The subject of a match has none of the pattern's variables.
        if !self.store.has_free(term) || self.problem.matching.is_some() {
            return (term, Occurrence::None);
        }
        self.publish(term);
        let mut may_occur = false;
        if self.is_published[variable as usize] {
            self.unknowns(term, variable, &mut may_occur, &mut Visited::default());
        }
        if !may_occur {
            return (term, Occurrence::None);
        }
        let term = self.resolve(term);
        (term, self.occurrence(variable, term))
    }

    /// Looks through values without reducing, so it may count too many.
    fn unknowns(
        &mut self,
        term: Term,
        sought: u32,
        may_occur: &mut bool,
        seen: &mut Visited<Term>,
    ) -> Unknowns {
        if !self.store.has_free(term) {
            return Unknowns::None;
        }
        let noted = self.note(term).unknowns;
        match noted {
            Some(Unknowns::One(sole)) if self.is_solved(sole) => {}
            Some(known) => {
                *may_occur |= known == Unknowns::One(sought);
                return known;
            }
            None => {}
        }
        if !seen.insert(term) {
            return Unknowns::Several;
        }
        let mut found = Unknowns::None;
        if let Node::App(Head::Free(head), _) = self.store.node(term) {
            let is_parameter = self.instance(head).is_some_and(|it| it.block.some > 0);
            *may_occur |= head == sought || is_parameter;
            found = match self.value(head) {
                Some(value) => deeper(|| self.unknowns(value, sought, may_occur, seen)),
                None if is_parameter => Unknowns::Several,
                None if self.is_flexible(head) => Unknowns::One(head),
                None => Unknowns::None,
            };
        }
        self.for_each_child(term, |this, child| {
            found = found.join(this.unknowns(child, sought, may_occur, seen));
        });
        if found != Unknowns::Several {
            self.note(term).unknowns = Some(found);
            self.trail.push(Change::Unknowns(term));
        }
        found
    }

    /// `term` is resolved.
    fn occurrence(&mut self, variable: u32, term: Term) -> Occurrence {
        let mut pending: SmallVec<[_; 32]> = smallvec![(term, Path::Rigid)];
        let (mut found, mut seen) = (Occurrence::None, Visited::default());
        while let Some(entry @ (term, path)) = pending.pop() {
            if !self.store.has_free(term) || !seen.insert(entry) {
                continue;
            }
            // Within a block only a rigid occurrence matters.
            let flexible = (path != Path::Block).then_some(Path::Flexible);
            let (head, spine) = match self.store.node(term) {
                Node::Type => continue,
                Node::Pi(binder, body) | Node::Lam(binder, body) => {
                    pending.extend(flexible.map(|path| (binder.domain, path)));
                    pending.push((body, path));
                    continue;
                }
                Node::App(head, spine) => (head, spine),
            };
            let mut inner = if self.store.operator(term).is_some() { flexible } else { Some(path) };
            if let Head::Free(other) = head {
                match self.sort(other) {
                    Sort::Parameter(instance) if path != Path::Flexible => {
                        for some in instance.some_variables() {
                            let some = self.term(some);
                            pending.push((self.resolve(some), Path::Block));
                        }
                    }
                    Sort::Parameter(_) | Sort::Rigid => {}
                    Sort::Unknown | Sort::Named => inner = flexible,
                }
                if other == variable {
                    // A function among the arguments could make the instance smaller.
                    let keeps_size = self.store.arguments(spine).into_iter().all(|argument| {
                        matches!(self.store.node(argument), Node::App(..))
                            || self.as_bound(argument).is_some()
                    });
                    match path {
                        Path::Rigid | Path::Block if keeps_size => return Occurrence::Rigid,
                        Path::Block => {}
                        _ => found = Occurrence::Flexible,
                    }
                }
            }
            if let Some(path) = inner {
                pending.extend(self.store.spine(spine).iter().map(|&argument| (argument, path)));
            }
        }
        found
    }
}
