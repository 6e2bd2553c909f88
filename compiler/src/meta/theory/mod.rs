//! What the directives have claimed, and when.

mod blocks;
mod claims;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

pub(crate) use self::blocks::{Block, World};
pub(crate) use self::claims::{Measure, Modes, Order, Reduction, Retained, Statement};
use super::clause::{Formula, Part, Reading, too_large};
use super::families::Families;
use super::fault::{Checked, Fault};
use super::grammar::ConstructorIndexes;
use super::missing::Missing;
use super::obligations::Obligation;
use super::proofs::Proof;
use super::subordination::Subordination;
use super::uniqueness::Obstacles;
use crate::hash::Set;
use crate::lf::{Checkpoint, ConstId, Constant, History, Moment, Name, Role, Signature, Store};
use crate::source::Diagnostic;
use crate::syntax::ast::Mode;

/// The meta-level state of a signature.
#[derive(Debug, Default)]
pub struct Theory {
    /// Whether what a claim freezes from here on may still grow, at the cost of the claim.
    pub freezes_provisionally: bool,
    /// The warnings about claims that were lost so, for the loader to take.
    pub withdrawals: Vec<Diagnostic>,
    pub(crate) subordination: Subordination,
    pub(crate) modes: History<Modes>,
    pub(crate) retained_modes: History<Retained>,
    /// What each name of a block or of a union stands for.
    pub(crate) blocks: History<World, Name>,
    pub(crate) worlds: History<World>,
    pub(crate) measures: History<Measure>,
    pub(crate) reductions: History<Reduction>,
    pub(crate) uniqueness: History<Modes>,
    pub(crate) statements: History<Statement>,
    pub(crate) totals: History<()>,
    /// What `%prove` has found for each theorem. `None` once it has lapsed.
    pub(crate) proofs: History<Option<Arc<Proof>>>,
    pub(super) obligations: Vec<Obligation>,
    /// The moments of the declarations that came while the checks were off.
    pub(super) skipped: Vec<Moment>,
    pub(super) missing: Option<Missing>,
    /// One for each constant that has been taken in, filled when a check first reads it: with
    /// `None` for a family, or if it is too large.
    readings: Vec<OnceLock<Option<Reading>>>,
    /// For each declared family, the definitions that end in it and are no abbreviations.
    aliases: History<ConstId>,
    /// The families that have aliases.
    aliased: History<Families, ()>,
    /// The clauses with a premise or an assumption about each family, among the first
    /// `mentions_count` constants.
    pub(super) mentions: History<ConstId>,
    mentions_count: usize,
    pub(super) constructors: ConstructorIndexes,
    pub(super) obstacles: Obstacles,
}

impl Theory {
    pub fn has_open_claims(&self) -> bool {
        !self.obligations.is_empty()
    }

    pub fn first_open_claim(&self) -> Option<Moment> {
        self.obligations.first().map(|it| it.moment)
    }

    /// The mode of each argument of a family, the implicit ones included.
    pub fn modes_of(&self, family: ConstId) -> Option<&[Mode]> {
        self.modes.current(family).map(|modes| &**modes)
    }

    /// Whether every declaration of the signature has been checked, and its claims are here.
    pub fn is_complete(&self) -> bool {
        self.skipped.is_empty() && self.missing.is_none()
    }

    /// Goes back to a checkpoint of its signature, at a cost in proportion to what that undoes.
    pub fn rollback(&mut self, Checkpoint { moment, constants, .. }: Checkpoint) {
        self.rollback_claims(moment);
        self.subordination.rollback_edges(moment);
        while self.skipped.pop_if(|it| *it >= moment).is_some() {}
        self.readings.truncate(constants);
        self.aliases.rollback(moment);
        self.aliased.rollback(moment);
        self.mentions.rollback(moment);
        self.mentions_count = self.mentions_count.min(constants);
        self.constructors.rollback(ConstId(constants as u32));
    }

    /// The part of a rollback that leaves the constants, and what follows from them.
    pub(super) fn rollback_claims(&mut self, moment: Moment) {
        self.subordination.frozen.rollback(moment);
        self.subordination.provisional.rollback(moment);
        self.modes.rollback(moment);
        self.retained_modes.rollback(moment);
        self.blocks.rollback(moment);
        self.worlds.rollback(moment);
        self.measures.rollback(moment);
        self.reductions.rollback(moment);
        self.uniqueness.rollback(moment);
        self.obstacles = Obstacles::default();
        self.statements.rollback(moment);
        self.totals.rollback(moment);
        self.proofs.rollback(moment);
        while self.obligations.pop_if(|it| it.moment >= moment).is_some() {}
    }

    /// How many constants have been taken in.
    pub(super) fn constant_count(&self) -> usize {
        self.readings.len()
    }

    /// Takes in the next constant of the signature, but for its subordination.
    pub(crate) fn take_in_constant(&mut self, signature: &Signature) {
        let id = ConstId(self.readings.len() as u32);
        self.readings.push(OnceLock::new());
        let Constant { role, definition, moment, .. } = *signature.constant(id);
        if let Some(definition) = definition.filter(|it| !it.is_abbreviation)
            && role == Role::Family
            && !signature.is_conclusion(id)
            && let store = Store::new(signature)
            && let Some(declared) = store.target_family(store.body(definition.value))
        {
            self.aliases.record(declared, moment, id);
            let mut aliased = self.aliased.current(()).cloned().unwrap_or_default();
            aliased.insert(declared);
            self.aliased.record((), moment, aliased);
        }
    }

    fn reading(&self, signature: &Signature, id: ConstId) -> Option<&Reading> {
        let read = || {
            let is_object = signature.constant(id).role != Role::Family;
            is_object.then(|| Reading::of_clause(&Store::new(signature), id)).flatten()
        };
        self.readings[id.0 as usize].get_or_init(read).as_ref()
    }

    /// Brings `mentions` up to date.
    pub(super) fn find_mentions(&mut self, signature: &Signature) {
        let store = Store::new(signature);
        for id in (self.mentions_count as u32..self.readings.len() as u32).map(ConstId) {
            let Constant { role: Role::Clause, moment, .. } = *signature.constant(id) else {
                continue;
            };
            let clause = self.reading(signature, id).map(Reading::whole);
            for family in Vec::from_iter(clause.into_iter().flat_map(|it| mentioned(&store, it))) {
                if self.mentions.current(family) != Some(&id) {
                    self.mentions.record(family, moment, id);
                }
            }
        }
        self.mentions_count = self.readings.len();
    }
}

/// The families of a clause's premises and assumptions, at any depth.
fn mentioned(store: &Store<'_>, clause: Formula<'_>) -> impl Iterator<Item = ConstId> {
    let formulas = clause.descendants();
    let formulas = formulas.filter(|it| matches!(it.part(), Part::Premise | Part::Assumption));
    formulas.map(|formula| formula.atom(store).family)
}

/// The signature and the theory as they were at one directive, its own claims included.
#[derive(Clone, Copy)]
pub(super) struct Snapshot<'t> {
    pub(super) signature: &'t Signature,
    pub(super) theory: &'t Theory,
    pub(super) moment: Moment,
}

impl<'t> Snapshot<'t> {
    /// Its constructors and clauses, those under `%clause` included.
    pub(super) fn clauses(self, family: ConstId) -> &'t [ConstId] {
        self.signature.clauses(family, self.moment)
    }

    /// Those that search tries.
    pub(super) fn dynamic_clauses(self, family: ConstId) -> Cow<'t, [ConstId]> {
        self.signature.dynamic_clauses(family, self.moment).0
    }

    /// The reading of an object's type.
    pub(super) fn clause(self, id: ConstId) -> Checked<Formula<'t>> {
        let reading = self.theory.reading(self.signature, id);
        let clause = reading.ok_or_else(|| too_large(&format!("`{}`", self.name(id))))?;
        if clause.has_mentioned_premise {
            let name = self.name(id);
            return Err(Fault::new(format!("no claim can be checked of `{name}`")).with_note(
                "a dependent Σ makes one of its premises or assumptions a variable too",
            ));
        }
        let clause = clause.whole();
        if let Some(missing) = &self.theory.missing {
            mentioned(&Store::new(self.signature), clause)
                .try_for_each(|family| missing.check_unclaimed(self.signature, family))?;
        }
        Ok(clause)
    }

    /// All that search may try for a goal of the family: its clauses, and the assumptions about it
    /// in its world.
    pub(super) fn rules(self, family: ConstId) -> impl Iterator<Item = Checked<Formula<'t>>> {
        let clauses = self.clauses(family).iter().map(move |&clause| self.clause(clause));
        clauses.chain(self.assumptions(family).map(|(_, assumption)| Ok(assumption)))
    }

    /// The assumptions about the family in its world, each with its block.
    pub(super) fn assumptions(
        self,
        family: ConstId,
    ) -> impl Iterator<Item = (&'t Block, Formula<'t>)> {
        let store = Store::new(self.signature);
        let declared = self.signature.declared_family(family);
        (self.theory.worlds.newest(declared, self.moment).into_iter())
            .flat_map(move |world| world.assumptions(self.signature, declared))
            .filter(move |(_, assumption)| assumption.is_about(&store, family))
    }

    /// The wanted families that a search for `family` may call by way of wanted ones, itself first.
    pub(super) fn called(
        self,
        family: ConstId,
        is_wanted: impl Fn(ConstId) -> bool,
    ) -> Vec<ConstId> {
        let store = Store::new(self.signature);
        let (mut called, mut seen, mut next) = (vec![family], Set::from_iter([family]), 0);
        while let Some(&caller) = called.get(next) {
            let formulas = self.rules(caller).flatten().flat_map(Formula::descendants);
            let premises = formulas.filter(|formula| formula.part() == Part::Premise);
            let callees = premises.map(|premise| premise.atom(&store).family);
            called.extend(callees.filter(|&callee| seen.insert(callee) && is_wanted(callee)));
            next += 1;
        }
        called
    }

    /// A declared family, and those that are defined as it. Its objects may be declared under any.
    pub(super) fn aliases(self, family: ConstId) -> impl Iterator<Item = ConstId> {
        std::iter::once(family).chain(self.theory.aliases.all(family, self.moment).rev().copied())
    }

    /// The oldest definition that ends in one of the families, and that family.
    pub(super) fn first_alias(self, families: &Families) -> Option<(ConstId, ConstId)> {
        let aliased = self.theory.aliased.newest((), self.moment)?.common(families);
        aliased.into_iter().filter_map(|it| Some((self.aliases(it).nth(1)?, it))).min()
    }

    pub(super) fn is_total(self, family: ConstId) -> bool {
        self.theory.totals.newest(family, self.moment).is_some()
    }

    /// Whether an object of the family tells something: it has indices, or no constructor.
    pub(super) fn is_judgment(self, family: ConstId) -> bool {
        let kind = self.signature.constant(family).classifier;
        Store::new(self.signature).target(kind) != kind || self.clauses(family).is_empty()
    }

    /// A note for a theorem that may be false.
    pub(super) fn falsify_hint(self, family: ConstId) -> String {
        // The command names it from outside all structures.
        let name = match self.signature.name_of(family) {
            path if path.contains('.') => path.into(),
            _ => self.name(family),
        };
        format!("`lfvm falsify --theorem {name}` looks for a counterexample")
    }

    /// Tells a shadowed constant from the one that has its name. All clauses called `-` keep it.
    pub(super) fn name(self, constant: ConstId) -> Cow<'t, str> {
        match self.signature.name_of(constant) {
            "-" => "-".into(),
            _ => self.signature.spelling_at(constant, self.moment),
        }
    }
}
