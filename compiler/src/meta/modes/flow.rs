//! Following what is ground through a clause, in the order that search runs it.

use super::occurrences::{self, Knowledge, Occurrence};
use super::violation::{Cause, Violation};
use crate::lf::{ConstId, Head, Node, Store, Term};
use crate::meta::fault::{Checked, Fault};
use crate::meta::locate::Site;
use crate::meta::theory::{Block, Scene};
use crate::stack::deeper;
use crate::syntax::ast::Mode;

/// What is asked of a clause.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    /// It respects the `%mode`s.
    Groundness,
    /// So it does, and no premise constrains what it is about to be given.
    FreeOutputs,
    /// It respects the `%unique`s.
    Uniqueness,
}

/// An atomic formula, and the modes of its family.
#[derive(Clone, Copy)]
pub(super) struct Atom<'a> {
    pub(super) family: ConstId,
    pub(super) arguments: &'a [Term],
    pub(super) modes: &'a [Mode],
}

impl Atom<'_> {
    /// The position, term and mode of each argument with a wanted mode.
    fn select(self, is_wanted: fn(Mode) -> bool) -> impl Iterator<Item = (usize, Term, Mode)> {
        let all = self.arguments.iter().zip(self.modes).enumerate();
        all.map(|(position, (&term, &mode))| (position, term, mode))
            .filter(move |it| is_wanted(it.2))
    }

    fn inputs(self) -> impl Iterator<Item = (usize, Term, Mode)> {
        self.select(|mode| mode == Mode::Input)
    }

    fn outputs(self) -> impl Iterator<Item = (usize, Term, Mode)> {
        self.select(|mode| matches!(mode, Mode::Output | Mode::UniqueOutput))
    }
}

pub(super) fn check(scene: Scene<'_>, clause: ConstId, demand: Demand) -> Checked {
    let constant = scene.signature.constant(clause);
    let store = &Store::new(scene.signature);
    let mut flow =
        Flow { scene, store, demand, clause: Some(clause), path: Vec::new(), scope: Vec::new() };
    flow.clause(constant.classifier, constant.implicit)
}

/// Checks the assumptions about `family` in a block.
pub(super) fn check_block(
    scene: Scene<'_>,
    block: &Block,
    family: ConstId,
    demand: Demand,
) -> Checked {
    let store = &Store::new(scene.signature);
    let some = block.some as usize;
    for (position, binder) in store.telescope(block.context).0.iter().enumerate().skip(some) {
        if store.target_family(binder.domain) == Some(family) {
            // In any one assumption, each `some` variable has one ground value.
            let mut scope = vec![Knowledge::Unique; some];
            scope.resize(position, Knowledge::Parameter);
            Flow { scene, store, demand, clause: None, path: Vec::new(), scope }
                .clause(binder.domain, 0)?;
        }
    }
    Ok(())
}

struct Flow<'f> {
    scene: Scene<'f>,
    store: &'f Store<'f>,
    demand: Demand,
    /// `None` for an assumption in a block.
    clause: Option<ConstId>,
    /// The way to the formula being checked, as in a [`Site`].
    path: Vec<u32>,
    /// What is known of each variable around that formula, outermost first.
    scope: Vec<Knowledge>,
}

impl<'f> Flow<'f> {
    /// Checks a clause or an assumption, and leaves its variables in scope.
    fn clause(&mut self, formula: Term, implicit: u32) -> Checked {
        let outer = self.scope.len();
        let (premises, count, target) = self.store.premises(formula, implicit);
        self.scope.resize(outer + count as usize, Knowledge::Free);
        let head = self.atom(target)?;
        head.inputs().for_each(|(_, input, _)| self.learn(input, Knowledge::Unique));
        // The variables that are bound inside the premise being run, innermost first.
        let mut inner = Vec::new();
        for &(position, premise) in premises.iter().rev() {
            inner.extend(self.scope.drain(outer + position as usize..).rev());
            self.path.push(position);
            deeper(|| self.premise(premise))?;
            self.path.pop();
        }
        self.scope.extend(inner.iter().rev());
        for (position, output, mode) in head.outputs() {
            self.require_ground(head, position, output)?;
            if mode == Mode::UniqueOutput
                && let Some(variable) = self.find(output, |known| known != Knowledge::Unique)
            {
                return self.reject(Cause::Ambiguous, head, position, variable);
            }
        }
        Ok(())
    }

    fn premise(&mut self, formula: Term) -> Checked {
        let outer = self.scope.len();
        let (mut assumptions, count, target) = self.store.premises(formula, 0);
        if self.demand == Demand::FreeOutputs && assumptions.len() < count as usize {
            // Coverage relies on a parameter of a total family even if it is no clause to search.
            let is_total =
                |family| self.scene.theory.totals.newest(family, self.scene.moment).is_some();
            let all = (0..)
                .zip(self.store.telescope(formula).0)
                .map(|(position, it)| (position, it.domain));
            let is_relied_on = |it: &(u32, Term)| {
                assumptions.contains(it) || self.store.target_family(it.1).is_some_and(is_total)
            };
            assumptions = all.filter(is_relied_on).collect();
        }
        for (position, assumption) in assumptions {
            self.scope.resize(outer + position as usize, Knowledge::Parameter);
            // An assumption need never be used, so nothing that it would determine is known.
            let known = self.scope.clone();
            if self.demand == Demand::FreeOutputs {
                // It may also be used twice, and its first use binds the variables around it.
                let free = self.scope.iter_mut().filter(|known| **known == Knowledge::Free);
                free.for_each(|known| *known = Knowledge::Constrained);
            }
            self.path.push(position);
            self.clause(assumption, 0)?;
            self.path.pop();
            self.scope = known;
        }
        self.scope.resize(outer + count as usize, Knowledge::Parameter);
        self.call(self.atom(target)?)?;
        self.scope.truncate(outer);
        Ok(())
    }

    fn call(&mut self, atom: Atom<'_>) -> Checked {
        let mut is_determined = self.demand == Demand::Uniqueness;
        for (position, input, _) in atom.inputs() {
            self.require_ground(atom, position, input)?;
            is_determined =
                is_determined && self.find(input, |known| known != Knowledge::Unique).is_none();
        }
        if self.demand == Demand::FreeOutputs {
            atom.outputs().try_for_each(|(position, ..)| self.require_free(atom, position))?;
        }
        for (_, output, mode) in atom.outputs() {
            let is_unique = is_determined && mode == Mode::UniqueOutput;
            self.learn(output, if is_unique { Knowledge::Unique } else { Knowledge::Ground });
        }
        Ok(())
    }

    /// Takes in that `term` has been matched against a ground term.
    fn learn(&mut self, term: Term, learned: Knowledge) {
        occurrences::find(self.store, &mut self.scope, term, |occurrence, known| {
            if occurrence.is_strict {
                *known = learned;
            } else if *known == Knowledge::Free {
                *known = Knowledge::Constrained;
            }
            false
        });
    }

    fn find(&mut self, term: Term, is_wanted: impl Fn(Knowledge) -> bool) -> Option<Occurrence> {
        occurrences::find(self.store, &mut self.scope, term, |_, known| is_wanted(*known))
    }

    fn require_ground(&mut self, atom: Atom<'_>, position: usize, term: Term) -> Checked {
        match self.find(term, |known| matches!(known, Knowledge::Free | Knowledge::Constrained)) {
            Some(variable) => {
                let is_constrained = self.scope[variable.level] == Knowledge::Constrained;
                self.reject(Cause::Unground { is_constrained }, atom, position, variable)
            }
            None => Ok(()),
        }
    }

    /// Each variable of an output must be free, or else forced by the type of that output.
    fn require_free(&mut self, atom: Atom<'_>, position: usize) -> Checked {
        let mut bound = Vec::new();
        occurrences::find(
            self.store,
            &mut self.scope,
            atom.arguments[position],
            |variable, known| {
                bound.extend((*known != Knowledge::Free).then_some(variable));
                false
            },
        );
        if bound.is_empty() {
            return Ok(());
        }
        let mut scratch = Store::new(self.scene.signature);
        let (binders, _) = scratch.telescope(self.scene.signature.constant(atom.family).classifier);
        let classifier = scratch.instantiate(binders[position].domain, &atom.arguments[..position]);
        let mut is_forced = vec![false; self.scope.len()];
        occurrences::find(&scratch, &mut self.scope, classifier, |variable, _| {
            is_forced[variable.level] |= variable.is_strict;
            false
        });
        match bound.into_iter().find(|variable| !is_forced[variable.level]) {
            Some(variable) => self.reject(Cause::Bound, atom, position, variable),
            None => Ok(()),
        }
    }

    fn atom(&self, target: Term) -> Checked<Atom<'f>> {
        let Node::App(Head::Const(family), spine) = self.store.node(target) else {
            unreachable!("a type ends in a family");
        };
        let theory = self.scene.theory;
        let (declared, keyword) = match self.demand {
            Demand::Groundness | Demand::FreeOutputs => (&theory.modes, "%mode"),
            Demand::Uniqueness => (&theory.uniqueness, "%unique"),
        };
        match declared.newest(family, self.scene.moment) {
            Some(modes) => Ok(Atom { family, arguments: self.store.spine(spine), modes }),
            None => Err(match self.site() {
                Some(site) => super::violation::undeclared(self.scene, site, family, keyword),
                None => Fault::new(format!(
                    "`{}` has no `{keyword}` declaration",
                    self.scene.name(family)
                )),
            }),
        }
    }

    fn site(&self) -> Option<Site> {
        Some(Site {
            clause: self.clause?,
            path: self.path.clone(),
            is_target: true,
            variable: None,
        })
    }

    fn reject(
        &self,
        cause: Cause,
        atom: Atom<'_>,
        position: usize,
        variable: Occurrence,
    ) -> Checked {
        let violation = Violation { cause, atom, position, level: variable.level };
        Err(match self.site() {
            Some(site) => violation.fault(self.scene, site),
            None => violation.fault_in_block(self.scene),
        })
    }
}
