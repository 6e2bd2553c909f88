//! One step of unification modulo a domain.

use smallvec::{SmallVec, smallvec};

use super::form::{Atom, Form, Normalizer};
use super::{Sort, Terms};

/// An equation with more is long.
const FEW_ATOMS: usize = 8;

/// What may become of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// It can be given a value. Of two, that of the higher rank is solved for, and at one rank
    /// as a rule that of the later birth.
    Unknown { rank: u64, birth: u32 },
    /// It may come to be any term, and cannot be solved for yet.
    Flexible,
    /// Its head stays, and it may come to equal another such atom.
    Open,
    /// It stays as it is.
    Closed,
}

impl Nature {
    pub(super) fn is_rigid(self) -> bool {
        matches!(self, Self::Open | Self::Closed)
    }
}

/// Terms with unknowns.
pub trait Unknowns: Terms {
    fn nature(&mut self, atom: Self::Term) -> Result<Nature, Self::Error>;

    /// Whether the value of `unknown` may mention another atom as it stands.
    fn may_take(&mut self, unknown: Self::Term, atom: Self::Term) -> Result<bool, Self::Error>;

    /// A new unknown that may take just what `unknown` may.
    fn twin(&mut self, unknown: Self::Term) -> Self::Term;
}

/// What an equation comes to. The solutions stay the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step<T> {
    Fails,
    /// This equation, which has an operation on the left, has to wait.
    Waits(T, T),
    /// An unknown gets a value that it may take, and some simpler equations are left.
    Becomes {
        assignment: Option<(T, T)>,
        equations: SmallVec<[(T, T); 2]>,
    },
}

impl<T> Step<T> {
    pub(super) fn equating(equations: impl IntoIterator<Item = (T, T)>) -> Self {
        Self::Becomes { assignment: None, equations: equations.into_iter().collect() }
    }

    pub(super) fn assigning(unknown: T, value: T) -> Self {
        Self::Becomes { assignment: Some((unknown, value)), equations: smallvec![] }
    }
}

/// Takes a step on an equation in which a side is an operation.
pub fn solve<H: Unknowns>(
    host: &mut H,
    sort: Sort,
    [left, right]: [H::Term; 2],
) -> Result<Step<H::Term>, H::Error> {
    let mut normalizer = Normalizer::new(host, sort);
    let forms = [normalizer.form(left)?, normalizer.form(right)?];
    if forms[0] == forms[1] {
        return Ok(Step::equating([]));
    } else if forms.iter().all(|form| form.is_simple()) {
        return Ok(Step::equating([(normalizer.term(&forms[0]), normalizer.term(&forms[1]))]));
    }
    let Normalizer { host, atoms, .. } = &mut normalizer;
    let natures = atoms.iter().map(|&atom| host.nature(atom)).collect::<Result<_, _>>()?;
    let sides = [0, 1].map(|side| forms[side].as_atom());
    let prefers_oldest = atoms.len() > FEW_ATOMS && !forms.iter().any(Form::is_simple);
    let mut solver = Solver { normalizer, natures, sides, prefers_oldest };
    let [ours, theirs] = forms;
    match sort {
        Sort::String => solver.concatenations(ours.into_text(), theirs.into_text()),
        _ => solver.polynomial(ours.into_polynomial(sort).minus(theirs.into_polynomial(sort))),
    }
}

pub(super) struct Solver<'h, H: Unknowns> {
    pub(super) normalizer: Normalizer<'h, H>,
    natures: Vec<Nature>,
    /// The atom that each side is, if it is one.
    sides: [Option<Atom>; 2],
    /// Where a long sum meets a head such as `X + S`, the newest unknown is likely to go on to meet
    /// the next, so to solve for it would make each equation longer than the last.
    prefers_oldest: bool,
}

impl<H: Unknowns> Solver<'_, H> {
    pub(super) fn nature(&self, atom: Atom) -> Nature {
        self.natures[atom as usize]
    }

    pub(super) fn term(&self, atom: Atom) -> H::Term {
        self.normalizer.atoms[atom as usize]
    }

    /// How much an atom is preferred as the one to solve for; `None` if it is no unknown. One that
    /// is a whole side comes first, so that `X = t` gives `X` the value `t`.
    pub(super) fn preference(&self, atom: Atom) -> Option<(bool, u64, u32)> {
        let Nature::Unknown { rank, birth } = self.nature(atom) else { return None };
        let order = if self.prefers_oldest { u32::MAX - birth } else { birth };
        Some((self.sides.contains(&Some(atom)), rank, order))
    }

    pub(super) fn may_take(
        &mut self,
        unknown: Atom,
        atoms: impl IntoIterator<Item = Atom>,
    ) -> Result<bool, H::Error> {
        for atom in atoms {
            let (ours, theirs) = (self.term(unknown), self.term(atom));
            if atom == unknown || !self.normalizer.host.may_take(ours, theirs)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether some atom can never be matched: it is closed, and no other can come to mention it.
    pub(super) fn is_out_of_reach(
        &mut self,
        atom: Atom,
        others: impl IntoIterator<Item = Atom>,
    ) -> Result<bool, H::Error> {
        for other in others {
            let may_reach = match self.nature(other) {
                Nature::Unknown { .. } => self.may_take(other, [atom])?,
                nature => nature != Nature::Closed,
            };
            if may_reach {
                return Ok(false);
            }
        }
        Ok(self.nature(atom) == Nature::Closed)
    }
}
