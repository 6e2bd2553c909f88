//! What the directives have claimed, and when.

use std::borrow::Cow;
use std::sync::Arc;

use super::clause::{Formula, Part, Reading, too_large};
use super::fault::Checked;
use super::obligations::Obligation;
use super::subordination::Subordination;
use super::termination::Claim;
use crate::hash::{Map, Set};
use crate::lf::{ConstId, Constant, Moment, Name, Role, Signature, Store, Term};
use crate::source::Span;
use crate::syntax::ast::{Mode, Relation};

/// A mode for each argument of a family, the implicit ones included.
pub(super) type Modes = Arc<[Mode]>;

/// A mode that a later `%mode` replaced while another family relied on it.
#[derive(Clone, Debug)]
pub(super) struct Retained {
    pub(super) modes: Modes,
    /// One of the clauses that rely on it.
    pub(super) user: ConstId,
}

/// `some {X:A}.. block {x:B}..`
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) name: Name,
    /// How many of the context's binders, the first ones, are the `some` variables.
    pub(super) some: u32,
    /// The closed, lasting kind `{X:A}.. {x:B}.. type`.
    pub(super) context: Term,
    pub(super) reading: Reading,
}

/// The blocks that contexts are made of. Unions are flattened.
pub(super) type World = Arc<[Arc<Block>]>;

/// What a `%theorem` says of its family.
#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub(super) modes: Modes,
    /// The blocks of its `forallG`.
    pub(super) world: World,
}

/// An order on the arguments of one family, given by their positions, the implicit ones included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Argument(u32),
    Lexicographic(Vec<Order>),
    Simultaneous(Vec<Order>),
}

impl Order {
    /// The positions that it names.
    pub(super) fn arguments(&self) -> impl Iterator<Item = u32> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    &Self::Argument(position) => return Some(position),
                    Self::Lexicographic(parts) | Self::Simultaneous(parts) => pending.extend(parts),
                }
            }
        })
    }
}

/// One family's part of a `%terminates` or `%total`.
#[derive(Clone, Debug)]
pub(super) struct Measure {
    pub(super) order: Order,
    /// The families declared together, in the order written.
    pub(super) mutual: Arc<[ConstId]>,
    pub(super) claim: Claim,
    /// The directive.
    pub(super) span: Span,
}

/// One family's part of a `%reduces`.
#[derive(Clone, Debug)]
pub(super) struct Reduction {
    pub(super) smaller: Order,
    pub(super) relation: Relation,
    pub(super) larger: Order,
    /// Whether the family's mode makes all that it compares ground. Only then does it hold of the
    /// solutions that search finds with equations still waiting.
    pub(super) is_ground: bool,
}

/// The facts of one kind about each family, with the moments that they were claimed at.
#[derive(Clone, Debug)]
pub(super) struct History<T, K = ConstId>(Map<K, Vec<(Moment, T)>>);

impl<T, K> Default for History<T, K> {
    fn default() -> Self {
        Self(Map::default())
    }
}

impl<T, K: std::hash::Hash + Eq> History<T, K> {
    pub(super) fn record(&mut self, key: K, moment: Moment, fact: T) {
        self.0.entry(key).or_default().push((moment, fact));
    }

    /// The facts claimed up to and at `moment`, newest first, each with its own moment.
    pub(super) fn dated(&self, key: K, moment: Moment) -> impl Iterator<Item = (Moment, &T)> {
        let facts = self.0.get(&key).into_iter().flatten().rev();
        facts.filter(move |fact| fact.0 <= moment).map(|fact| (fact.0, &fact.1))
    }

    pub(super) fn all(&self, key: K, moment: Moment) -> impl Iterator<Item = &T> {
        self.dated(key, moment).map(|fact| fact.1)
    }

    pub(super) fn newest(&self, key: K, moment: Moment) -> Option<&T> {
        self.all(key, moment).next()
    }

    pub(super) fn retract_from(&mut self, moment: Moment) {
        self.0.values_mut().for_each(|facts| facts.retain(|fact| fact.0 < moment));
    }
}

/// The meta-level state of a signature.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    /// One for each constant that has been taken in: `None` for a family, or if it is too large.
    pub(super) readings: Vec<Option<Reading>>,
    /// The clauses with a premise or an assumption about each family.
    pub(super) mentions: History<ConstId>,
    pub(super) subordination: Subordination,
    pub(super) modes: History<Modes>,
    pub(super) retained_modes: History<Retained>,
    /// What each name of a block or of a union stands for.
    pub(super) blocks: History<World, Name>,
    pub(super) worlds: History<World>,
    pub(super) measures: History<Measure>,
    pub(super) reductions: History<Reduction>,
    pub(super) uniqueness: History<Modes>,
    pub(super) statements: History<Statement>,
    pub(super) totals: History<()>,
    /// Each defined family that is no abbreviation, and the declared family that it ends in.
    pub(super) defined_families: Vec<(ConstId, ConstId)>,
    pub(super) obligations: Vec<Obligation>,
}

impl Theory {
    pub fn has_open_claims(&self) -> bool {
        !self.obligations.is_empty()
    }

    /// Reads the next constant of the signature.
    pub(super) fn read(&mut self, signature: &Signature) {
        let (store, id) = (Store::new(signature), ConstId(self.readings.len() as u32));
        let Constant { role, moment, .. } = *signature.constant(id);
        let reading = (role != Role::Family).then(|| Reading::of_clause(&store, id)).flatten();
        let formulas = reading.iter().filter(|_| role == Role::Clause);
        for formula in formulas.flat_map(|reading| reading.whole().descendants()) {
            if matches!(formula.part(), Part::Premise | Part::Assumption) {
                let family = formula.atom(&store).family;
                if self.mentions.newest(family, moment) != Some(&id) {
                    self.mentions.record(family, moment, id);
                }
            }
        }
        self.readings.push(reading);
    }

    pub(super) fn retract_from(&mut self, moment: Moment) {
        self.subordination.retract_from(moment);
        self.mentions.retract_from(moment);
        self.modes.retract_from(moment);
        self.retained_modes.retract_from(moment);
        self.blocks.retract_from(moment);
        self.worlds.retract_from(moment);
        self.measures.retract_from(moment);
        self.reductions.retract_from(moment);
        self.uniqueness.retract_from(moment);
        self.statements.retract_from(moment);
        self.totals.retract_from(moment);
        self.obligations.retain(|obligation| obligation.moment < moment);
    }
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

    /// The reading of an object's type.
    pub(super) fn clause(self, id: ConstId) -> Checked<Formula<'t>> {
        let reading = self.theory.readings[id.0 as usize].as_ref();
        reading.map(Reading::whole).ok_or_else(|| too_large(&format!("`{}`", self.name(id))))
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
        let world = self.theory.worlds.newest(self.signature.declared_family(family), self.moment);
        (world.into_iter().flat_map(|world| world.iter()))
            .flat_map(|block| {
                block.reading.whole().parts(Part::Assumption).map(|it| (&**block, it))
            })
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
        let defined = self.theory.defined_families.iter().filter(move |it| it.1 == family);
        std::iter::once(family).chain(defined.map(|it| it.0))
    }

    pub(super) fn is_total(self, family: ConstId) -> bool {
        self.theory.totals.newest(family, self.moment).is_some()
    }

    /// Tells a shadowed constant from the one that has its name. All clauses called `-` keep it.
    pub(super) fn name(self, constant: ConstId) -> Cow<'t, str> {
        match self.signature.name_of(constant) {
            "-" => "-".into(),
            _ => self.signature.spelling_at(constant, self.moment),
        }
    }
}
