//! Tests a claim on one goal.

use super::inhabitants::Inhabitants;
use super::search::{Search, Watch};
use super::state::State;
use super::{Fault, Witness};
use crate::lf::{Binder, Constant, Substitution, Type, Use};
use crate::lf::{any_part, are_equal, atom, is_ground, substitute, value_of};
use crate::signature::{Claim, Mode, Relation, Signature};
use crate::term::Term;

const MAX_DERIVATION_SIZE: usize = 16;

/// A family with ground inputs, in a context.
pub struct Goal<'g> {
    pub signature: &'g Signature,
    pub context: &'g [Binder],
    pub family: Constant,
    pub inputs: &'g Substitution,
}

pub struct Outcome {
    pub is_decided: bool,
    pub has_success: bool,
}

impl Goal<'_> {
    pub fn test(&self, claim: &Claim) -> Result<Outcome, Witness> {
        let nothing = Watch::default();
        match *claim {
            Claim::Mode(_) => self.search(Watch { modes: true, ..nothing }, |_| true),
            Claim::Worlds(_) => self.search(Watch { worlds: true, ..nothing }, |_| true),
            Claim::Terminates => self.search(Watch { loops: true, ..nothing }, |_| true),
            Claim::Reduces { smaller, relation, larger } => {
                self.search(nothing, |it| may_be_related(&it[smaller], relation, &it[larger]))
            }
            Claim::Unique(ref modes) => self.has_one_output(modes),
            Claim::Covers(_) => self.matches_a_head(),
            Claim::Total => {
                self.search(Watch { modes: true, worlds: true, loops: true }, |_| true)?;
                self.has_a_derivation()
            }
        }
    }

    /// The arguments that are no inputs, and the atom that has their names.
    fn open(&self) -> Type {
        let arguments = &self.signature.kind(self.family).binders;
        let target =
            Term::constant(self.family, Vec::from_iter(arguments.iter().map(Binder::term)));
        let others = arguments.iter().filter(|it| value_of(it.name, self.inputs).is_none());
        let binders = others.map(|it| Binder { usage: Use::Mentioned, ..it.clone() }).collect();
        Type { binders, target }.substitute(self.inputs)
    }

    /// The atom, with a logic variable for each argument that is no input.
    fn posed(&self) -> (State, Term) {
        let (Type { binders, target }, mut state) = (self.open(), State::default());
        let unknowns = state.unknowns(&binders, self.context);
        (state, substitute(&target, &unknowns))
    }

    fn witness(&self, fault: Fault, goals: Vec<Term>) -> Witness {
        Witness { fault, context: self.context.to_vec(), goals }
    }

    fn search(&self, watch: Watch, reduces: impl Fn(&[Term]) -> bool) -> Result<Outcome, Witness> {
        let Search { solutions, is_exhaustive, .. } =
            Search::run(self.signature, watch, self.context, self.posed())?;
        match solutions.iter().find(|it| !reduces(atom(it).1)) {
            Some(solution) => Err(self.witness(Fault::NotReduced, vec![solution.clone()])),
            None => Ok(Outcome { is_decided: is_exhaustive, has_success: !solutions.is_empty() }),
        }
    }

    fn matches_a_head(&self) -> Result<Outcome, Witness> {
        let (state, goal) = self.posed();
        let clauses = self.signature.clauses(self.family).map(|it| &it.classifier);
        let rules = clauses.chain(self.context.iter().map(|it| &it.classifier));
        let resolve =
            |rule: &Type| state.resolved((&rule.binders, &rule.target), self.context, &goal);
        let matches: Vec<_> = rules.filter_map(resolve).map(|it| it.0).collect();
        if matches.is_empty() {
            return Err(self.witness(Fault::NoHeadMatches, vec![goal]));
        }
        Ok(Outcome { is_decided: matches.iter().any(State::is_certain), has_success: true })
    }

    /// The derivations, and the atom to put their values in.
    fn derivations(&self) -> (Inhabitants<'_>, Term) {
        let Type { mut binders, target } = self.open();
        binders.push(Binder { usage: Use::Unmentioned, ..Binder::new(target.clone().into()) });
        (Inhabitants::new(self.signature, self.context, &binders, MAX_DERIVATION_SIZE), target)
    }

    fn has_a_derivation(&self) -> Result<Outcome, Witness> {
        let (mut derivations, _) = self.derivations();
        let has_success = derivations.next().is_some();
        if !has_success && derivations.is_exhaustive {
            return Err(self.witness(Fault::NoDerivation, vec![self.posed().1]));
        }
        Ok(Outcome { is_decided: has_success, has_success })
    }

    fn has_one_output(&self, modes: &[Mode]) -> Result<Outcome, Witness> {
        let (mut derivations, target) = self.derivations();
        let mut solutions = derivations.by_ref().map(|it| substitute(&target, &it.values));
        let first = solutions.next();
        if let Some(first) = &first {
            let differs = |other: &Term| {
                let mut pairs = atom(first).1.iter().zip(atom(other).1).zip(modes);
                pairs.any(|((one, other), &mode)| mode == Mode::Unique && !are_equal(one, other))
            };
            if let Some(second) = solutions.find(differs) {
                return Err(self.witness(Fault::TwoOutputs, vec![first.clone(), second]));
            }
        }
        Ok(Outcome { is_decided: derivations.is_exhaustive, has_success: first.is_some() })
    }
}

/// The subterm order, except that anything may be below a term with a binder.
fn may_be_related(smaller: &Term, relation: Relation, larger: &Term) -> bool {
    if !is_ground(smaller) || !is_ground(larger) {
        return true;
    }
    if are_equal(smaller, larger) {
        return relation != Relation::Less;
    }
    let may_hide_it = |part: &Term| matches!(part, Term::Lambda(_)) || are_equal(part, smaller);
    relation != Relation::Equal && any_part(larger, &may_hide_it)
}
