//! The ground terms of a type. Inputs, instances of blocks and derivations are all found this way.
//!
//! Unlike search, this uses every parameter, and finds a value for every variable of a clause.

use std::rc::Rc;

use super::state::State;
use crate::lf::{Binder, Substitution, Type, Use, is_ground};
use crate::signature::Signature;
use crate::term::{Head, Term};

const MAX_STEPS: usize = 80;
const MAX_INSTANCE_SIZE: usize = 7;

/// A term to find. One that nothing mentions need not be built.
struct Hole {
    term: Option<Term>,
    classifier: Type,
    context: Rc<[Binder]>,
}

#[derive(Clone)]
struct Branch {
    state: State,
    /// The last is next.
    holes: Vec<Rc<Hole>>,
    /// How many more heads it may choose.
    room: usize,
}

pub struct Inhabitants<'s> {
    signature: &'s Signature,
    values: Substitution,
    branches: Vec<Branch>,
    steps: usize,
    /// Whether no branch has been given up so far.
    pub is_exhaustive: bool,
}

pub struct Instance {
    pub values: Substitution,
    room: usize,
}

impl<'s> Inhabitants<'s> {
    /// The values for a sequence of binders that take at most `size` heads to build.
    pub fn new(
        signature: &'s Signature,
        context: &[Binder],
        binders: &[Binder],
        size: usize,
    ) -> Self {
        let mut state = State::default();
        let values = state.unknowns(binders, context);
        let holes = holes(binders, &values, &context.into(), false);
        let branches = vec![Branch { state, holes, room: size }];
        Self { signature, values, branches, steps: MAX_STEPS, is_exhaustive: true }
    }

    fn fill(&mut self, hole: &Hole, branch: &Branch) {
        let Type { binders, target } = hole.classifier.renamed();
        let term = hole.term.clone().map(|it| it.apply(binders.iter().map(Binder::term)));
        let context = match binders.is_empty() {
            true => hole.context.clone(),
            false => [&hole.context[..], &binders].concat().into(),
        };
        let family = hole.classifier.family();
        let parameters = context.iter().filter(|it| it.classifier.family() == family);
        let constants = self.signature.constructors(family);
        let heads = (parameters.map(|it| (Head::Name(it.name), &it.classifier)))
            .chain(constants.map(|it| (Head::Constant(it.name), &it.classifier)));
        let first = self.branches.len();
        if branch.room == 0 && !self.is_exhaustive {
            return;
        }
        for (head, rule) in heads {
            let resolved = branch.state.resolved((&rule.binders, &rule.target), &context, &target);
            let Some((mut state, values)) = resolved else { continue };
            let built = || Term::Apply(head, values.iter().map(|it| it.1.clone()).collect());
            if term.clone().is_some_and(|term| !state.unify(built(), term)) {
                continue;
            }
            let Some(room) = branch.room.checked_sub(1) else {
                self.is_exhaustive = false;
                return;
            };
            let new = holes(&rule.binders, &values, &context, term.is_some());
            self.branches.push(Branch { state, holes: [&branch.holes[..], &new].concat(), room });
        }
        self.branches[first..].reverse();
    }
}

/// The last binder is filled first, which settles what its type mentions.
fn holes(
    binders: &[Binder],
    values: &Substitution,
    context: &Rc<[Binder]>,
    are_all_built: bool,
) -> Vec<Rc<Hole>> {
    let hole = |(binder, (_, value)): (&Binder, &(usize, Term))| {
        let term = (are_all_built || binder.usage == Use::Mentioned).then(|| value.clone());
        let classifier = binder.classifier.substitute(values);
        Rc::new(Hole { term, classifier, context: context.clone() })
    };
    binders.iter().zip(values).map(hole).collect()
}

impl Iterator for Inhabitants<'_> {
    type Item = Instance;

    fn next(&mut self) -> Option<Instance> {
        while let Some(mut branch) = self.branches.pop() {
            let is_open = |hole: &Rc<Hole>| {
                hole.term.as_ref().is_none_or(|it| !is_ground(&branch.state.normal(it)))
            };
            match std::iter::from_fn(|| branch.holes.pop()).find(is_open) {
                Some(hole) if self.steps > 0 && !branch.state.is_overgrown => {
                    self.steps -= 1;
                    self.fill(&hole, &branch);
                }
                None if branch.state.is_certain() => {
                    let values = self.values.iter().map(|it| (it.0, branch.state.normal(&it.1)));
                    return Some(Instance { values: values.collect(), room: branch.room });
                }
                _ => self.is_exhaustive = false,
            }
        }
        None
    }
}

/// The first `count` values for a sequence of binders, by size.
pub fn smallest(
    signature: &Signature,
    context: &[Binder],
    binders: &[Binder],
    count: usize,
) -> Vec<Substitution> {
    let binders: Vec<_> =
        binders.iter().map(|it| Binder { usage: Use::Mentioned, ..it.clone() }).collect();
    let mut found = Vec::new();
    let mut steps = MAX_STEPS;
    for size in 0..=MAX_INSTANCE_SIZE {
        let mut inhabitants =
            Inhabitants { steps, ..Inhabitants::new(signature, context, &binders, size) };
        let of_this_size = inhabitants.by_ref().filter(|it| it.room == 0).map(|it| it.values);
        found.extend(of_this_size.take(count - found.len()));
        steps = inhabitants.steps;
        if found.len() == count || inhabitants.is_exhaustive || steps == 0 {
            break;
        }
    }
    found
}
