//! Splitting a goal until each case is covered or nothing is left to split.

use std::borrow::Cow;

use super::contraction::{Contraction, Contractor};
use super::matching::{Match, Matcher, Pattern};
use super::skeleton::{Missing, Skeleton};
use super::splitting::{Heads, Purpose, Refusal, split};
use crate::lf::{Arguments, ConstId, Head, Term};
use crate::meta::families::Families;
use crate::meta::fault::{Checked, Fault};
use crate::meta::theory::World;
use crate::meta::unifier::{Assignments, Scope, Unifier};
use crate::stack::deeper;

/// The most splits that no pattern asks for, one inside the other. Each can bring new variables
/// to split, without end.
const MOST_REFUTATIONS: u32 = 256;

/// An atom under local parameters.
pub(super) struct Goal {
    pub(super) family: ConstId,
    pub(super) scope: Scope,
    pub(super) arguments: Arguments,
    /// The positions of the arguments that a pattern must match.
    pub(super) matched: Vec<usize>,
    /// The arguments that are known to exist. Nothing follows from the types of the others.
    pub(super) ground: Arguments,
}

pub(super) struct Search<'s, 't> {
    pub(super) unifier: &'s mut Unifier<'t>,
    pub(super) world: &'t World,
    goal: &'s Goal,
    below: Cow<'t, Families>,
    /// Whether the assumptions in the goal's blocks count as patterns.
    tries_assumptions: bool,
    /// Whether the claim is known to fail, so that this search serves only the report.
    pub(super) has_failed: bool,
    contractor: Contractor<'t>,
    matcher: Matcher,
    pub(super) missing: Missing,
    /// How many goals have been found covered.
    pub(super) covered: usize,
    refutations: u32,
}

impl<'s, 't> Search<'s, 't> {
    pub(super) fn new(unifier: &'s mut Unifier<'t>, world: &'t World, goal: &'s Goal) -> Self {
        Self {
            below: unifier.snapshot.below(goal.family),
            unifier,
            world,
            goal,
            tries_assumptions: false,
            has_failed: false,
            contractor: Contractor::new(world),
            matcher: Matcher::default(),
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
        self.cover(patterns)?;
        if self.missing.count() > 0 {
            self.check_limits()?;
            self.missing.notes.extend(self.contractor.objections(self.unifier.snapshot));
        }
        Ok(self.missing)
    }

    fn check_limits(&self) -> Checked {
        if self.unifier.is_exhausted() || self.refutations > MOST_REFUTATIONS {
            let name = self.unifier.snapshot.name(self.goal.family);
            return Err(Fault::new(format!("the coverage of `{name}` cannot be decided"))
                .with_note(
                    "splitting into cases did not come to an end within the checker's limits",
                ));
        }
        Ok(())
    }

    /// Records the cases of the current goal that are missing. The caller undoes the assignments.
    fn cover(&mut self, patterns: &[Pattern]) -> Checked {
        self.check_limits()?;
        match self.simplify(patterns) {
            Some((open, variables)) => self.refine(&open, &variables),
            None => Ok(()),
        }
    }

    /// Matches and contracts. Unless that settles the goal, gives the patterns that may yet cover
    /// an instance of it, and its variables.
    pub(super) fn simplify(&mut self, patterns: &[Pattern]) -> Option<(Vec<Pattern>, Vec<u32>)> {
        self.matcher.candidates.clear();
        let open = self.open_among(patterns)?;
        let variables = self.unifier.dependencies(&self.goal.ground);
        if self.tries_assumptions {
            self.open_among(&self.assumptions(&variables))?;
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
        let family = self.unifier.store.target_family(self.unifier.classifier(variable));
        family.is_some_and(|family| self.below.contains(family))
    }

    /// The patterns that may cover an instance of the goal; `None` if one covers all of it.
    fn open_among(&mut self, patterns: &[Pattern]) -> Option<Vec<Pattern>> {
        let mut open = Vec::new();
        for &pattern in patterns {
            match self.matcher.run(self.unifier, self.goal, pattern) {
                Match::Clash => {}
                Match::Open => open.push(pattern),
                Match::Covers => {
                    self.covered += 1;
                    return None;
                }
            }
        }
        Some(open)
    }

    fn assumptions(&self, variables: &[u32]) -> Vec<Pattern> {
        let store = &self.unifier.store;
        let parameters = variables.iter().filter(|&&it| self.unifier.instance(it).is_some());
        (parameters.map(|&parameter| self.unifier.classifier(parameter)))
            .filter(|&classifier| super::is_clause_of(store, classifier, self.goal.family))
            .filter_map(|classifier| Pattern::head_of(store, classifier))
            .collect()
    }

    /// Splits the last variable that a pattern asks for, since its type may depend on the others
    /// and settle them too.
    fn refine(&mut self, patterns: &[Pattern], variables: &[u32]) -> Checked {
        let asked = &self.matcher.candidates;
        let candidates: Vec<_> = variables.iter().rev().filter(|it| asked.contains(it)).collect();
        let mut undecided = None;
        for &variable in candidates {
            let mark = self.unifier.mark();
            match split(self.unifier, Heads::World(self.world), variable, Purpose::Match) {
                Ok(cases) => {
                    return self.cover_each(&cases, patterns);
                }
                Err(Refusal::Undecided(head)) => undecided = undecided.or(Some((variable, head))),
                Err(Refusal::Unwanted) => {}
            }
            self.unifier.undo(mark);
        }
        self.refute(patterns, variables, undecided)
    }

    /// Splits a variable with finitely many cases, in the hope that they are impossible.
    fn refute(
        &mut self,
        patterns: &[Pattern],
        variables: &[u32],
        undecided: Option<(u32, Head)>,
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
        self.missing.push(Skeleton { goal: self.goal, undecided }.print(self.unifier));
        Ok(())
    }

    fn fewest_cases(&mut self, variables: &[u32]) -> Option<Vec<Assignments>> {
        let matched: Vec<Term> =
            self.goal.matched.iter().map(|&it| self.goal.arguments[it]).collect();
        let mentioned = self.unifier.mentioned(&matched);
        let mut best: Option<Vec<_>> = None;
        for &variable in variables.iter().rev().filter(|it| mentioned.contains(it)) {
            if self.unifier.instance(variable).is_some() {
                continue;
            }
            // Of two with equally many cases, the earlier is taken.
            let fewer_than = best.as_ref().map_or(usize::MAX, |best| best.len() + 1);
            let mark = self.unifier.mark();
            match split(
                self.unifier,
                Heads::World(self.world),
                variable,
                Purpose::Refute { fewer_than },
            ) {
                Ok(cases) if cases.is_empty() => return Some(cases),
                Ok(cases) => best = Some(cases),
                Err(_) => self.unifier.undo(mark),
            }
        }
        best
    }

    fn cover_each(&mut self, cases: &[Assignments], patterns: &[Pattern]) -> Checked {
        self.covered += usize::from(cases.is_empty());
        for case in cases {
            if self.missing.is_full() {
                break;
            }
            let mark = self.unifier.mark();
            self.unifier.resume(case);
            deeper(|| self.cover(patterns))?;
            self.unifier.undo(mark);
        }
        Ok(())
    }
}
