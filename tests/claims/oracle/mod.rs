//! Tests a claim by brute force, with nothing of lfvm's.
//!
//! A claim is refuted only by a witness that leaves no doubt. Where a budget runs out, or an
//! equation stays unsolved, the goal is undecided.

mod goal;
mod inhabitants;
mod search;
mod state;
mod worlds;

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use self::goal::Goal;
use self::inhabitants::smallest;
use crate::development::Development;
use crate::lf::{Binder, Constant, Substitution};
use crate::signature::{Claim, Declaration, Mode, Signature};
use crate::source::Printer;
use crate::term::Term;

const CLOSED_INPUTS: usize = 12;
const OPEN_INPUTS: usize = 6;
/// A claim is given up after so many undecided goals, which are the costly ones.
const MAX_UNDECIDED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    InputNotGround,
    OutputNotGround,
    OutsideWorld,
    Loop,
    NotReduced,
    TwoOutputs,
    NoHeadMatches,
    NoDerivation,
}

pub struct Witness {
    pub fault: Fault,
    context: Vec<Binder>,
    /// The calls that lead to the fault, or the solutions that are at fault.
    goals: Vec<Term>,
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::default();
        let context = printer.binders(&self.context, 'x');
        let goals: Vec<_> = self.goals.iter().map(|it| printer.term(it)).collect();
        write!(f, "{:?}: {context}|- {}", self.fault, goals.join(", then "))
    }
}

/// What came of the goals of a claim that none of them refutes.
#[derive(Default)]
pub struct Evidence {
    pub decided: usize,
    pub undecided: usize,
    /// Whether a goal had a solution, or for `%covers` a head.
    pub has_success: bool,
    pub has_parameters: bool,
}

/// Ground inputs of a family, in a context.
type Sample = (Rc<[Binder]>, Substitution);

pub struct Oracle<'o> {
    development: &'o Development,
    /// By family, and the positions of its inputs.
    samples: HashMap<(Constant, Vec<usize>), Vec<Sample>>,
}

impl<'o> Oracle<'o> {
    pub fn new(development: &'o Development) -> Self {
        Self { development, samples: HashMap::new() }
    }

    /// Tests a claim of the accepted declaration at `position`, in the signature as it ends up.
    pub fn test(
        &mut self,
        position: usize,
        (family, claim): &(Constant, Claim),
    ) -> Result<Evidence, Witness> {
        let Development { accepted, signature, .. } = self.development;
        let modes = match claim {
            Claim::Mode(modes) | Claim::Unique(modes) | Claim::Covers(modes) => modes,
            _ => signature.modes(family).last().unwrap_or_default(),
        };
        let inputs = (0..modes.len()).filter(|&it| modes[it] == Mode::Input).collect();
        let samples = self.samples.entry((family, inputs));
        let samples = samples.or_insert_with_key(|(_, inputs)| sample(signature, family, inputs));
        let is_mode = matches!(claim, Claim::Mode(_));
        let withdrawal = next_change_of_mode(accepted, position).filter(|_| is_mode);
        let until_withdrawn = withdrawal.map(|end| Signature::of(&accepted[..end]));
        let signature = until_withdrawn.as_ref().unwrap_or(signature);
        let mut evidence = Evidence::default();
        // The world may have been declared only after the withdrawal.
        for (context, inputs) in samples.iter().filter(|it| withdrawal.is_none() || it.0.is_empty())
        {
            let outcome = Goal { signature, context, family, inputs }.test(claim)?;
            *(if outcome.is_decided { &mut evidence.decided } else { &mut evidence.undecided }) +=
                1;
            evidence.has_success |= outcome.has_success;
            evidence.has_parameters |= !context.is_empty();
            if evidence.undecided == MAX_UNDECIDED {
                break;
            }
        }
        Ok(evidence)
    }
}

/// The smallest inputs in each small context of the family's world.
fn sample(signature: &Signature, family: Constant, inputs: &[usize]) -> Vec<Sample> {
    let inputs: Vec<_> =
        inputs.iter().map(|&it| signature.kind(family).binders[it].clone()).collect();
    let contexts = worlds::contexts(signature, &signature.world(family).unwrap_or_default());
    let samples = contexts.into_iter().map(Rc::<[Binder]>::from).flat_map(|context| {
        let count = if context.is_empty() { CLOSED_INPUTS } else { OPEN_INPUTS };
        smallest(signature, &context, &inputs, count)
            .into_iter()
            .map(move |it| (context.clone(), it))
    });
    samples.collect()
}

/// A second mode replaces the first, and so withdraws the modes that may rest on that.
fn next_change_of_mode(declarations: &[Declaration], after: usize) -> Option<usize> {
    let moded = |position: usize| match declarations[position].claims() {
        [(family, Claim::Mode(_))] => Some(*family),
        _ => None,
    };
    (after + 1..declarations.len())
        .find(|&later| moded(later).is_some() && (0..later).any(|it| moded(it) == moded(later)))
}
