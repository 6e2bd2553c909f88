//! Finding the variables of a clause in a term, and telling strict occurrences from others.

use smallvec::{SmallVec, smallvec};

use crate::lf::{Head, Node, Store, Term, Visited};

/// What is known of a variable at a point in the execution of a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Knowledge {
    /// It is bound in a premise, so it is never instantiated.
    Parameter,
    /// Nothing has touched it.
    Free,
    /// An equation may constrain it, but does not determine it.
    Constrained,
    Ground,
    /// It is ground, and the inputs of the clause determine it.
    Unique,
}

/// A variable that is bound outside the term being searched.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    /// Its binder, counting from the outermost.
    pub(super) level: usize,
    /// Whether to match the term against a ground one determines it: it is applied to distinct
    /// parameters, and is in no argument of a variable that can be instantiated.
    pub(super) is_strict: bool,
}

/// Shows `visit` the occurrences, left to right, until it returns `true`, and gives that one.
/// Parameters are passed over, and so are the domains of λs, which the types determine.
/// Definitions are strict, so they count as constructors.
pub(super) fn find(
    store: &Store<'_>,
    scope: &mut [Knowledge],
    term: Term,
    mut visit: impl FnMut(Occurrence, &mut Knowledge) -> bool,
) -> Option<Occurrence> {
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
                if let Some(level) = instantiable(scope, head, locals) {
                    let is_pattern = are_distinct_parameters(store, scope, arguments, locals);
                    let occurrence = Occurrence { level, is_strict: is_rigid && is_pattern };
                    if visit(occurrence, &mut scope[level]) {
                        return Some(occurrence);
                    }
                    if is_pattern {
                        continue;
                    }
                    is_rigid = false;
                }
                pending.extend(arguments.iter().rev().map(|&term| (term, locals, is_rigid)));
            }
        }
    }
    None
}

/// The level of a head that is neither a constant nor a parameter.
fn instantiable(scope: &[Knowledge], head: Head, locals: u32) -> Option<usize> {
    let Head::Bound(index) = head else { return None };
    let level = scope.len() - 1 - index.checked_sub(locals)? as usize;
    (scope[level] != Knowledge::Parameter).then_some(level)
}

fn are_distinct_parameters(
    store: &Store<'_>,
    scope: &[Knowledge],
    arguments: &[Term],
    locals: u32,
) -> bool {
    let mut indices = SmallVec::<[u32; 8]>::new();
    for &argument in arguments {
        match store.eta_head(argument) {
            Some(head @ Head::Bound(index)) if instantiable(scope, head, locals).is_none() => {
                indices.push(index);
            }
            _ => return false,
        }
    }
    indices.sort_unstable();
    indices.windows(2).all(|pair| pair[0] != pair[1])
}
