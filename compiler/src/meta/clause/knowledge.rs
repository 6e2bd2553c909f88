//! What determines each variable of a clause, as search runs it.

use smallvec::{SmallVec, smallvec};

use super::{Context, Formula, Part};
use crate::lf::{Head, Node, Store, Term, Visited};

/// What is known of a variable at a point in the execution of a clause. It only ever grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::meta) enum Knowledge {
    /// Nothing has touched it.
    Free,
    /// An equation may constrain it, but does not determine it.
    Constrained,
    Ground,
    /// It is ground, and the inputs of the clause determine it.
    Unique,
}

/// A variable in a term.
#[derive(Clone, Copy)]
pub(in crate::meta) struct Occurrence<'r> {
    pub(in crate::meta) variable: Formula<'r>,
    /// Whether to match the term against a ground one determines it: it is applied to distinct
    /// parameters that its value cannot mention, and is in no argument of another variable or of
    /// an operator.
    pub(in crate::meta) is_strict: bool,
}

/// The knowledge of each variable of one reading.
pub(in crate::meta) struct Tracker<'r> {
    store: &'r Store<'r>,
    known: Vec<Knowledge>,
    /// Each variable that more has been learned of, with what was known before.
    trail: Vec<(Formula<'r>, Knowledge)>,
}

impl<'r> Tracker<'r> {
    /// The knowledge as `rule` is tried. If it is in a block, each `some` variable has one value.
    pub(in crate::meta) fn new(store: &'r Store<'r>, rule: Formula<'r>) -> Self {
        let mut known = vec![Knowledge::Free; rule.reading.entries.len()];
        let around = rule.parent().into_iter().flat_map(Formula::binders);
        for variable in around.take_while(|it| it.part() == Part::Variable) {
            known[variable.index as usize] = Knowledge::Unique;
        }
        Self { store, known, trail: Vec::new() }
    }

    pub(in crate::meta) fn of(&self, variable: Formula<'r>) -> Knowledge {
        self.known[variable.index as usize]
    }

    pub(super) fn raise(&mut self, variable: Formula<'r>, learned: Knowledge) {
        let known = &mut self.known[variable.index as usize];
        if learned > *known {
            self.trail.push((variable, std::mem::replace(known, learned)));
        }
    }

    /// Takes in that `term` has been matched against a ground term.
    pub(in crate::meta) fn learn(&mut self, term: Term, context: Context<'r>, learned: Knowledge) {
        occurrences(self.store, term, context, |Occurrence { variable, is_strict }| {
            self.raise(variable, if is_strict { learned } else { Knowledge::Constrained });
            false
        });
    }

    /// The leftmost variable of `term` of which less is known than `needed`.
    pub(in crate::meta) fn short_of(
        &self,
        needed: Knowledge,
        term: Term,
        context: Context<'r>,
    ) -> Option<Formula<'r>> {
        let found = occurrences(self.store, term, context, |it| self.of(it.variable) < needed);
        found.map(|occurrence| occurrence.variable)
    }

    pub(in crate::meta) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The variables that were free at `mark`, and are so no longer.
    pub(super) fn touched_since(&self, mark: usize) -> impl Iterator<Item = Formula<'r>> {
        self.trail[mark..].iter().filter(|entry| entry.1 == Knowledge::Free).map(|entry| entry.0)
    }

    pub(in crate::meta) fn undo(&mut self, mark: usize) {
        for (variable, earlier) in self.trail.drain(mark..).rev() {
            self.known[variable.index as usize] = earlier;
        }
    }
}

/// Shows `visit` the occurrences of the variables of `context`, left to right, until it returns
/// `true`, and gives that one. The domains of λs are passed over, since the types determine them.
/// Definitions are strict, so they count as constructors.
pub(in crate::meta) fn occurrences<'r>(
    store: &Store<'_>,
    term: Term,
    context: Context<'r>,
    mut visit: impl FnMut(Occurrence<'r>) -> bool,
) -> Option<Occurrence<'r>> {
    let mut pending: SmallVec<[_; 32]> = smallvec![(term, 0, true)];
    let mut visited = Visited::default();
    while let Some(entry @ (term, locals, mut is_rigid)) = pending.pop() {
        if store.loose(term) <= locals || !visited.insert(entry) {
            continue;
        }
        match store.node(term) {
            Node::Type => {}
            Node::Lam(_, body) => pending.push((body, locals + 1, is_rigid)),
            Node::Pi(binder, body) => {
                pending.extend([(body, locals + 1, is_rigid), (binder.domain, locals, is_rigid)]);
            }
            Node::App(head, spine) => {
                let arguments = store.spine(spine);
                if let Head::Bound(index) = head
                    && let Some(variable) = variable(context, index, locals)
                {
                    let is_pattern = is_pattern(store, context, index, arguments, locals);
                    let occurrence = Occurrence { variable, is_strict: is_rigid && is_pattern };
                    if visit(occurrence) {
                        return Some(occurrence);
                    }
                    if is_pattern {
                        continue;
                    }
                    is_rigid = false;
                }
                is_rigid &= store.signature.operator(head).is_none();
                pending.extend(arguments.iter().rev().map(|&term| (term, locals, is_rigid)));
            }
        }
    }
    None
}

/// What an index under `locals` λs stands for, unless that is a parameter.
fn variable(context: Context<'_>, index: u32, locals: u32) -> Option<Formula<'_>> {
    Some(context.lookup(index.checked_sub(locals)?)).filter(|it| it.part() == Part::Variable)
}

/// Whether the arguments are distinct parameters, all bound inside the variable at `head`.
fn is_pattern(
    store: &Store<'_>,
    context: Context<'_>,
    head: u32,
    arguments: &[Term],
    locals: u32,
) -> bool {
    let mut indices = SmallVec::<[u32; 8]>::new();
    for &argument in arguments {
        match store.eta_head(argument) {
            Some(Head::Bound(index))
                if index < head && variable(context, index, locals).is_none() =>
            {
                indices.push(index);
            }
            _ => return false,
        }
    }
    indices.sort_unstable();
    indices.windows(2).all(|pair| pair[0] != pair[1])
}
