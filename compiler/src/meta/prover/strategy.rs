//! The order of the steps.
//!
//! A split with one case and a forward appeal lose nothing, so they are made for good. A split with
//! several cases is a guess, which is taken back if one of them fails.

use super::Prover;
use super::appeals::Appeal;
use super::case::Case;
use super::fill::{Constructors, Filler};
use super::leaves::Proof;
use crate::hash::Map;
use crate::lf::{Head, Term};
use crate::stack::deeper;

/// How hard to try.
#[derive(Clone, Copy)]
pub(super) struct Level {
    /// How many splits with several cases there may be, one inside the other.
    pub(super) splits: u32,
    /// The effort for each filling, and for the whole case.
    pub(super) filling: u64,
    pub(super) total: u64,
}

const fn level(splits: u32, filling: u64, total: u64) -> Level {
    Level { splits, filling: 1 << filling, total: 1 << total }
}

/// A case is tried at each in turn.
const LEVELS: [Level; 7] = [
    level(0, 10, 14),
    level(1, 10, 16),
    level(0, 15, 16),
    level(2, 10, 18),
    level(1, 14, 18),
    level(4, 9, 19),
    level(0, 21, 21),
];
/// Once a case is open the theorem is unproved, and only so many levels go to telling which others are.
const REPORTING_LEVELS: usize = 3;
/// The effort for a filling that comes before any other step.
const GLANCE: u64 = 1 << 8;
/// No variable of this depth is split, or gives rise to an appeal.
const DEPTH: u32 = 5;
/// How many rounds of forward appeals there may be between two guesses.
const ROUNDS: u32 = 3;
/// No forward appeal is made in a case that has this many.
const MOST_APPEALS: usize = 16;
/// How many variables are tried for one guess.
const GUESSES: usize = 4;

/// What taking apart the variables with at most one case has come to.
enum Inversion {
    /// This one has none.
    Refuted(u32),
    /// This one has one, which only an auxiliary family can say.
    Blocked(u32),
    Complete,
}

impl Prover<'_> {
    /// Proves the whole of a theorem, or tells `report` of each case that is left open.
    ///
    /// That an [open-ended](Self::is_open_ended) type is empty is the last argument that it tries.
    pub(super) fn prove_theorem(
        &mut self,
        case: &Case,
        report: &mut dyn FnMut(&mut Self),
    ) -> Option<Proof> {
        let proof = self.fill(case, &self.lemmas.clone(), GLANCE);
        proof.or_else(|| self.prove_by_cases(case, report)).or_else(|| {
            let mut known = self.known(case).into_iter();
            known.find_map(|variable| {
                self.tentatively(|this| this.split(case, variable, &mut |_, _| None))
            })
        })
    }

    fn prove_by_cases(&mut self, case: &Case, report: &mut dyn FnMut(&mut Self)) -> Option<Proof> {
        let Some(&variable) = self.guesses(case).iter().find(|it| case.measure.contains(it)) else {
            let proof = self.deepen(case, &LEVELS);
            if proof.is_none() {
                report(self);
            }
            return proof;
        };
        // This guess is so likely that each case is worth a search of its own.
        let mut is_open = false;
        let proof = self.tentatively(|this| {
            let proof = this.split(case, variable, &mut |this, case| {
                let proof = this
                    .deepen(case, &LEVELS[..if is_open { REPORTING_LEVELS } else { LEVELS.len() }]);
                if proof.is_none() {
                    is_open = true;
                    report(this);
                }
                proof.or(Some(Proof::default()))
            });
            proof.filter(|_| !is_open)
        });
        proof.or_else(|| self.deepen(case, &LEVELS[..LEVELS.len() - 1]))
    }

    pub(super) fn deepen(&mut self, case: &Case, levels: &[Level]) -> Option<Proof> {
        levels.iter().find_map(|&level| self.within(level.total, |this| this.prove(case, level)))
    }

    /// Runs a job, and leaves nothing of it but what its proof needs.
    fn tentatively(&mut self, job: impl FnOnce(&mut Self) -> Option<Proof>) -> Option<Proof> {
        let (mark, terms) = (self.unifier.mark(), self.unifier.store.scratch_count());
        let (declarations, clauses) = (self.declarations.len(), self.clauses.len());
        let proof = deeper(|| job(self));
        self.unifier.undo(mark);
        if proof.is_none() {
            self.declarations.truncate(declarations);
            self.clauses.truncate(clauses);
            self.unifier.forget_terms(terms);
        }
        proof
    }

    fn prove(&mut self, case: &Case, level: Level) -> Option<Proof> {
        self.tentatively(|this| {
            let (mut case, mut needs) = (case.clone(), Vec::new());
            let mut proof = this.advance(&mut case, level, &mut needs)?;
            proof.needs.extend(needs);
            Some(proof)
        })
    }

    /// `needs` is told of the inputs whose taking apart has taught something about the others.
    fn advance(&mut self, case: &mut Case, level: Level, needs: &mut Vec<usize>) -> Option<Proof> {
        let mut appeals = self.appeals(case);
        if let Some(proof) = self.fill(case, &appeals, GLANCE) {
            return Some(proof);
        }
        let mut rounds = 0..ROUNDS;
        let inversion = loop {
            let inversion = self.invert(case, needs);
            if let Inversion::Refuted(variable) = inversion {
                return self.split(case, variable, &mut |_, _| None);
            }
            appeals = self.appeals(case);
            if self.is_spent() || rounds.next().is_none() || !self.use_all_forward(case, &appeals) {
                break inversion;
            }
        };
        if let Some(proof) = self.fill(case, &appeals, level.filling) {
            return Some(proof);
        }
        if let Inversion::Blocked(variable) = inversion
            && self.may_declare
            && !self.has_parameter(case)
        {
            return self.split(case, variable, &mut |this, case| this.prove(case, level));
        }
        let level = Level { splits: level.splits.checked_sub(1)?, ..level };
        self.guesses(case).into_iter().take(GUESSES).find_map(|variable| {
            self.tentatively(|this| {
                this.split(case, variable, &mut |this, case| this.prove(case, level))
            })
        })
    }

    fn appeals(&mut self, case: &Case) -> Vec<Appeal> {
        [self.hypotheses(case), self.lemmas.clone()].concat()
    }

    /// Lemmas wait until the induction hypothesis has nothing more to give.
    fn use_all_forward(&mut self, case: &mut Case, appeals: &[Appeal]) -> bool {
        let mut is_used = false;
        for &appeal in appeals {
            if case.appeals.len() < MOST_APPEALS
                && (appeal.is_inductive || !is_used || !self.ends_inductively(case))
            {
                is_used |= self.use_forward(case, appeal);
            }
        }
        is_used
    }

    fn ends_inductively(&self, case: &Case) -> bool {
        let family = case.premises.last().and_then(|&it| self.unifier.store.head_family(it));
        self.group.iter().any(|it| Some(it.0.family) == family)
    }

    /// Looks for the outputs.
    fn fill(&mut self, case: &Case, appeals: &[Appeal], effort: u64) -> Option<Proof> {
        let (mut rules, height) = (self.facts(case), self.height);
        let job = |this: &mut Self| {
            let (skolems, functions) = this.skolemize(appeals);
            rules.extend(functions);
            let first = this.unifier.count();
            let (outputs, _) = this.unifier.instantiate(case.goal);
            let variables = Vec::from_iter(first..this.unifier.count());
            Filler::new(this, &rules, Constructors::Anywhere)
                .fill(&variables, height, &mut |_| true)
                .then_some(())?;
            let (mut case, mut done) = (case.clone(), Map::default());
            let realize = |output: Term| {
                let output = this.unifier.resolve(output);
                this.unskolemize(&mut case, &skolems, output, &mut done)
            };
            let outputs = Vec::from_iter(outputs.into_iter().map(realize));
            this.conclude(&case, &outputs, false)
        };
        self.tentatively(|this| this.within(effort, |this| this.with_known_fixed(job)))
    }

    /// Takes apart each derivation that has one case, where a clause can say so: in its head, or in
    /// the outputs of a premise if that tells nothing about what was known before.
    fn invert(&mut self, case: &mut Case, needs: &mut Vec<usize>) -> Inversion {
        loop {
            let (mut outcome, mut is_done) = (Inversion::Complete, true);
            for variable in self.known(case) {
                let mark = self.unifier.mark();
                match self.cases(variable).as_deref() {
                    _ if self.is_spent() => {}
                    Some([]) if self.is_open_ended(case, variable) => {}
                    Some([]) => return Inversion::Refuted(variable),
                    Some([only])
                        if case.depth(variable) < DEPTH && self.is_derivation(variable) =>
                    {
                        let (origin, before) = (self.origin(case, variable), self.unifier.mark());
                        let (older, had_parameter) = (
                            self.known_before(case, origin.unwrap_or(0)),
                            self.has_parameter(case),
                        );
                        self.unifier.resume(only);
                        let teaches =
                            older.iter().any(|&it| it != variable && self.unifier.is_solved(it));
                        // A case about a parameter can have no auxiliary family.
                        let is_guess = !had_parameter && self.has_parameter(case);
                        self.unifier.undo(before);
                        if is_guess {
                            self.unifier.undo(mark);
                            continue;
                        }
                        if origin.is_none_or(|it| !teaches && self.is_pattern(case.premises[it])) {
                            needs.extend(self.carrier(case, variable).filter(|_| teaches));
                            self.enter(case, variable, only);
                            is_done = false;
                            continue;
                        }
                        outcome = match outcome {
                            Inversion::Complete => Inversion::Blocked(variable),
                            first => first,
                        };
                    }
                    _ => {}
                }
                self.unifier.undo(mark);
            }
            if is_done {
                return outcome;
            }
        }
    }

    /// Whether each variable in a term is applied to bound ones alone.
    fn is_pattern(&mut self, term: Term) -> bool {
        let (term, store) = (self.unifier.resolve(term), &self.unifier.store);
        let is_bound = |&argument: &Term| matches!(store.eta_head(argument), Some(Head::Bound(_)));
        let mut applications = store.applications(term, true).into_iter();
        applications.all(|(head, arguments)| {
            !matches!(head, Head::Free(_)) || arguments.iter().all(is_bound)
        })
    }

    /// Whether a variable is data that a judgment is about. If its type has no constructors, as is
    /// common for atoms and individuals, the theorem is meant to hold of those to come.
    fn is_open_ended(&mut self, case: &Case, variable: u32) -> bool {
        let types = self.known(case).into_iter().map(|it| self.unifier.classifier(it));
        let types = Vec::from_iter(types.chain([case.goal]));
        !self.is_derivation(variable) && self.unifier.dependencies(&types).contains(&variable)
    }

    /// The variables to split, the most promising first.
    fn guesses(&mut self, case: &Case) -> Vec<u32> {
        let (known, heads) = (self.known(case), self.known_before(case, 0));
        let types = Vec::from_iter(heads.iter().map(|&it| self.unifier.classifier(it)));
        let (indices, mut ranked) = (self.unifier.dependencies(&types), Vec::new());
        for variable in known.into_iter().filter(|&it| case.depth(it) < DEPTH) {
            let (mark, is_data) = (self.unifier.mark(), !self.is_derivation(variable));
            let is_measure = case.measure.contains(&variable);
            let is_index = indices.contains(&variable) || is_data && !heads.contains(&variable);
            let depth = if heads.contains(&variable) { case.depth(variable) } else { 0 };
            let count = self.cases(variable).map(|it| it.len()).filter(|&it| it > 0);
            ranked.extend(count.map(|it| ((is_index, !is_measure, is_data, depth, it), variable)));
            self.unifier.undo(mark);
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|it| it.1).collect()
    }

    /// Proves a case by proving each case of a variable.
    fn split(
        &mut self,
        case: &Case,
        variable: u32,
        prove: &mut dyn FnMut(&mut Self, &Case) -> Option<Proof>,
    ) -> Option<Proof> {
        if self.is_spent() {
            return None;
        }
        let Some(carrier) = self.carrier(case, variable) else {
            return self.delegate(case, |this, case| this.split(case, variable, prove));
        };
        let mut whole = Proof { needs: vec![carrier], ..Proof::default() };
        for assignments in self.cases(variable)? {
            let mark = self.unifier.mark();
            let (mut case, signature) = (case.clone(), self.snapshot.signature);
            let constructor = self.enter(&mut case, variable, &assignments);
            case.name.extend(["/", constructor.map_or("var", |it| signature.base_name(it))]);
            let proof = prove(self, &case);
            self.unifier.undo(mark);
            whole.append(proof?);
        }
        Some(whole)
    }
}
