//! Splitting a goal until each case is covered or nothing is left to split.

use std::borrow::Cow;

use super::assumptions::Neighbours;
use super::contraction::{Contraction, Contractor};
use super::patterns::Pattern;
use super::skeleton::{Missing, Skeleton};
use crate::hash::Set;
use crate::lf::{Arguments, ConstId, Term};
use crate::meta::families::Families;
use crate::meta::fault::{Checked, Fault};
use crate::meta::theory::{Snapshot, World};
use crate::stack::deeper;
use crate::unify::{Assignments, Locals, Match, PathIndex, Purpose, Refusal, Unifier};

/// The most splits that no pattern asks for, one inside the other. Each can bring new variables
/// to split, without end.
const MOST_REFUTATIONS: u32 = 256;

/// An atom under local parameters, in any context of a world.
pub(super) struct Goal<'t> {
    pub(super) snapshot: Snapshot<'t>,
    pub(super) world: &'t World,
    pub(super) family: ConstId,
    pub(super) locals: Locals,
    pub(super) arguments: Arguments,
    /// The positions of the arguments that a pattern must match.
    pub(super) matched: Vec<usize>,
    /// The arguments that are known to exist. Nothing follows from the types of the others.
    pub(super) ground: Arguments,
}

impl Goal<'_> {
    pub(super) fn subjects(&self) -> impl DoubleEndedIterator<Item = Term> + ExactSizeIterator {
        self.matched.iter().map(|&position| self.arguments[position])
    }

    pub(super) fn split(
        &self,
        unifier: &mut Unifier<'_>,
        variable: u32,
        purpose: Purpose,
    ) -> Result<Vec<Assignments>, Refusal> {
        self.snapshot.split(unifier, self.world, variable, purpose)
    }
}

/// The patterns that may cover an instance of the goal.
pub(super) type Open<'p> = [&'p Pattern];

pub(super) struct Search<'s, 't> {
    pub(super) unifier: &'s mut Unifier<'t>,
    pub(super) goal: &'s Goal<'t>,
    below: Cow<'t, Families>,
    /// Whether the assumptions in the goal's blocks count as patterns.
    tries_assumptions: bool,
    pub(super) neighbours: Neighbours,
    /// Whether the claim is known to fail, so that this search serves only the report.
    pub(super) has_failed: bool,
    contractor: Contractor<'t>,
    /// The goal's variables that stand where an open pattern is rigid.
    blockers: Set<u32>,
    pub(super) missing: Missing,
    /// How many goals have been found covered.
    pub(super) covered: usize,
    refutations: u32,
}

impl<'s, 't> Search<'s, 't> {
    pub(super) fn new(unifier: &'s mut Unifier<'t>, goal: &'s Goal<'t>) -> Self {
        Self {
            below: goal.snapshot.below(goal.family),
            unifier,
            goal,
            tries_assumptions: false,
            neighbours: Neighbours::default(),
            has_failed: false,
            contractor: Contractor::new(goal.snapshot, goal.world),
            blockers: Set::default(),
            missing: Missing::default(),
            covered: 0,
            refutations: 0,
        }
    }

    pub(super) fn with_assumptions(self) -> Self {
        Self { tries_assumptions: true, ..self }
    }

    pub(super) fn after_failure(self) -> Self {
        Self { has_failed: true, ..self }
    }

    pub(super) fn run(mut self, patterns: &[Pattern]) -> Checked<Missing> {
        self.cover(&Vec::from_iter(patterns))?;
        self.check_limits()?;
        if self.missing.count() > 0 {
            self.missing.notes.extend(self.contractor.objections());
        }
        Ok(self.missing)
    }

    fn check_limits(&self) -> Checked {
        if self.unifier.is_exhausted() || self.refutations > MOST_REFUTATIONS {
            let name = self.goal.snapshot.name(self.goal.family);
            return Err(Fault::new(format!("the coverage of `{name}` cannot be decided"))
                .with_note(
                    "splitting into cases did not come to an end within the checker's limits",
                ));
        }
        Ok(())
    }

    /// Records the cases of the current goal that are missing. The caller undoes the assignments.
    fn cover(&mut self, patterns: &Open<'_>) -> Checked {
        self.check_limits()?;
        match self.simplify(patterns) {
            Some((open, variables)) => self.refine(&open, &variables),
            None => Ok(()),
        }
    }

    /// Matches and contracts. Unless that settles the goal, gives the patterns that may yet cover
    /// an instance of it, and its variables.
    pub(super) fn simplify<'p>(
        &mut self,
        patterns: &Open<'p>,
    ) -> Option<(Vec<&'p Pattern>, Vec<u32>)> {
        self.blockers.clear();
        let open = self.open_among(patterns)?;
        if self.tries_assumptions {
            let likely = self.likely_assumptions();
            self.try_assumptions(&likely)?;
        }
        let variables = self.unifier.dependencies(&self.goal.ground);
        if self.tries_assumptions {
            self.try_assumptions(&variables)?;
        }
        let relevant: Vec<_> =
            variables.iter().copied().filter(|&it| self.is_relevant(it)).collect();
        match self.contractor.contract(self.unifier, &relevant) {
            Contraction::Unchanged => Some((open, variables)),
            Contraction::Refined => deeper(|| self.simplify(&open)),
            Contraction::Refuted => {
                self.covered += 1;
                None
            }
        }
    }

    /// The world says nothing of other families: a context may hold any assumptions about them. A
    /// variable of one can still come in with a block.
    pub(super) fn is_relevant(&self, variable: u32) -> bool {
        self.unifier.family(variable).is_some_and(|family| self.below.contains(family))
    }

    /// The patterns that may cover an instance of the goal; `None` if one covers all of it.
    pub(super) fn open_among<'p>(&mut self, patterns: &Open<'p>) -> Option<Vec<&'p Pattern>> {
        let mut open = Vec::new();
        for &pattern in patterns {
            // The last arguments are the explicit ones, which are the most likely to clash.
            let pairs = self.goal.subjects().zip(pattern.arguments.iter().copied()).rev();
            match self.unifier.matches(pairs, pattern.variables.clone()) {
                Match::Clash => {}
                Match::Open(blockers) => {
                    self.blockers.extend(blockers);
                    open.push(pattern);
                }
                Match::Instance => {
                    self.covered += 1;
                    return None;
                }
            }
        }
        Some(open)
    }

    /// Splits the last variable that a pattern asks for, since its type may depend on the others
    /// and settle them too.
    fn refine(&mut self, patterns: &Open<'_>, variables: &[u32]) -> Checked {
        let asked = &self.blockers;
        let candidates: Vec<_> = variables.iter().rev().filter(|it| asked.contains(it)).collect();
        let mut undecided = None;
        for &variable in candidates {
            let mark = self.unifier.mark();
            match self.goal.split(self.unifier, variable, Purpose::Match) {
                Ok(cases) => {
                    return self.cover_each(&cases, patterns);
                }
                Err(Refusal::Unwanted) => {}
                Err(refusal) => undecided = undecided.or(Some((variable, refusal))),
            }
            self.unifier.undo(mark);
        }
        self.refute(patterns, variables, undecided)
    }

    /// Splits a variable with finitely many cases, in the hope that they are impossible.
    fn refute(
        &mut self,
        patterns: &Open<'_>,
        variables: &[u32],
        undecided: Option<(u32, Refusal)>,
    ) -> Checked {
        let (covered, missing, mark) = (self.covered, self.missing.count(), self.unifier.mark());
        if let Some(cases) = self.fewest_cases(variables) {
            self.refutations += 1;
            self.cover_each(&cases, patterns)?;
            self.refutations -= 1;
            if self.covered > covered {
                return Ok(());
            }
            // The split showed nothing, so the goal is better reported whole.
            self.missing.truncate(missing);
        } else if self.exhaust(patterns) {
            return Ok(());
        }
        self.unifier.undo(mark);
        let Goal { snapshot, family, ref locals, ref arguments, .. } = *self.goal;
        let skeleton = Skeleton { snapshot, family, locals: &locals.binders, arguments, undecided };
        self.missing.push(skeleton.print(self.unifier));
        Ok(())
    }

    fn fewest_cases(&mut self, variables: &[u32]) -> Option<Vec<Assignments>> {
        let subjects = Arguments::from_iter(self.goal.subjects());
        let mentioned = Set::from_iter(self.unifier.list(&subjects, false).variables);
        let mut best: Option<Vec<_>> = None;
        for &variable in variables.iter().rev().filter(|it| mentioned.contains(it)) {
            if self.unifier.instance(variable).is_some() {
                continue;
            }
            // Of two with equally many cases, the earlier is taken.
            let fewer_than = best.as_ref().map_or(usize::MAX, |best| best.len() + 1);
            let mark = self.unifier.mark();
            match self.goal.split(self.unifier, variable, Purpose::Refute { fewer_than }) {
                Ok(cases) if cases.is_empty() => return Some(cases),
                Ok(cases) => best = Some(cases),
                Err(_) => self.unifier.undo(mark),
            }
        }
        best
    }

    fn cover_each(&mut self, cases: &[Assignments], patterns: &Open<'_>) -> Checked {
        self.covered += usize::from(cases.is_empty());
        let is_wide = cases.len().min(patterns.len()) >= PathIndex::WORTHWHILE;
        let mut index = PathIndex::default();
        for pattern in patterns.iter().filter(|_| is_wide) {
            index.insert(&self.unifier.store, pattern.arguments.clone());
        }
        for case in cases {
            if self.missing.is_full() {
                break;
            }
            let mark = self.unifier.mark();
            self.unifier.resume(case);
            let candidates: Option<Vec<_>> = is_wide.then(|| {
                let found =
                    index.candidates(self.unifier, &Arguments::from_iter(self.goal.subjects()));
                found.into_iter().map(|it| patterns[it as usize]).collect()
            });
            deeper(|| self.cover(candidates.as_deref().unwrap_or(patterns)))?;
            self.unifier.undo(mark);
        }
        Ok(())
    }
}
