//! Which variables a term mentions, through the assignments.

use smallvec::{SmallVec, smallvec};

use super::Unifier;
use crate::hash::Set;
use crate::lf::{Head, Node, Term};
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occurrence {
    None,
    Flexible,
    /// The term is larger than the variable, whatever is assigned.
    Rigid,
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

/// Most terms are small, so the first steps of a walk are not recorded.
const UNRECORDED_STEPS: u32 = 64;

struct Collection {
    variables: Vec<u32>,
    is_listed: Vec<bool>,
    follows_types: bool,
    steps: u32,
    seen: Set<Term>,
}

impl Unifier<'_> {
    /// The unassigned variables and the parameters of some terms and of their types, from left to
    /// right, each after those of its type. A parameter brings its whole instance.
    pub(in crate::meta) fn dependencies(&mut self, terms: &[Term]) -> Vec<u32> {
        self.collect(terms, true)
    }

    /// The unassigned variables and the parameters in some terms themselves.
    pub(in crate::meta) fn mentioned(&mut self, terms: &[Term]) -> Vec<u32> {
        self.collect(terms, false)
    }

    fn collect(&mut self, terms: &[Term], follows_types: bool) -> Vec<u32> {
        let is_listed = vec![false; self.variables.len()];
        let (variables, steps, seen) = Default::default();
        let mut collection = Collection { variables, is_listed, follows_types, steps, seen };
        terms.iter().for_each(|&term| self.visit(term, &mut collection));
        collection.variables
    }

    fn visit(&mut self, term: Term, found: &mut Collection) {
        if !self.store.has_free(term) {
            return;
        }
        self.spend();
        let term = self.expose(term);
        match self.store.node(term) {
            Node::Type => {}
            Node::Pi(binder, body) | Node::Lam(binder, body) => deeper(|| {
                if found.follows_types {
                    self.visit(binder.domain, found);
                }
                self.visit(body, found);
            }),
            Node::App(head, spine) => {
                if let Head::Free(variable) = head {
                    self.list(variable, found);
                }
                let count = self.store.spine(spine).len();
                found.steps += u32::from(count > 0);
                if count > 0 && (found.steps < UNRECORDED_STEPS || found.seen.insert(term)) {
                    deeper(|| {
                        (0..count).for_each(|it| self.visit(self.store.spine(spine)[it], found))
                    });
                }
            }
        }
    }

    fn list(&mut self, variable: u32, found: &mut Collection) {
        if std::mem::replace(&mut found.is_listed[variable as usize], true) {
            return;
        }
        if found.follows_types {
            deeper(|| {
                for sibling in self.instance(variable).into_iter().flat_map(|it| it.first..it.end) {
                    let sibling = self.term(sibling);
                    self.visit(sibling, found);
                }
                self.visit(self.classifier(variable), found);
            });
        }
        found.variables.push(variable);
    }

    /// A term with the variables of `term` and no assigned one at its head. Arguments of atomic
    /// type without variables change nothing in that respect, and are not substituted.
    fn expose(&mut self, mut term: Term) -> Term {
        while let Node::App(Head::Free(variable), spine) = self.store.node(term)
            && let Some(value) = self.value(variable)
        {
            let is_inert = |&argument: &Term| {
                !self.store.has_free(argument) && matches!(self.store.node(argument), Node::App(..))
            };
            let arguments = self.store.spine(spine);
            if !arguments.iter().all(is_inert) {
                return self.head_normal(term);
            }
            term = arguments.iter().fold(value, |value, _| match self.store.node(value) {
                Node::Lam(_, body) => body,
                _ => value,
            });
        }
        term
    }

    /// How `variable` occurs in `term`, whose head it is not.
    pub(super) fn occurrence(&mut self, variable: u32, term: Term) -> Occurrence {
        let mut pending: SmallVec<[_; 32]> = smallvec![(term, Path::Rigid)];
        let (mut found, mut steps, mut seen) = (Occurrence::None, 0, Set::default());
        while let Some(entry @ (term, path)) = pending.pop() {
            steps += 1;
            if !self.store.has_free(term) || steps > UNRECORDED_STEPS && !seen.insert(entry) {
                continue;
            }
            let term = self.expose(term);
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
            let mut inner = Some(path);
            if let Head::Free(other) = head {
                match self.instance(other) {
                    Some(_) if path == Path::Flexible => {}
                    Some(instance) => {
                        pending.extend(
                            instance.some_variables().map(|it| (self.term(it), Path::Block)),
                        );
                    }
                    None => inner = flexible,
                }
                if other == variable {
                    // A function among the arguments could make the instance smaller.
                    let keeps_size = self.store.arguments(spine).into_iter().all(|argument| {
                        matches!(self.store.node(argument), Node::App(..))
                            || self.local(argument).is_some()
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
