//! Following what is ground through a rule, in the order that search runs it.

use super::violation::{Cause, Violation, undeclared};
use crate::lf::{History, Store, Term};
use crate::meta::clause::{Formula, Knowledge, MOST_FORMULAS, Part, Tracker, too_large};
use crate::meta::fault::{Checked, Fault};
use crate::meta::locate::Extent;
use crate::meta::theory::{Modes, Retained, Snapshot, Theory};
use crate::stack::deeper;
use crate::syntax::ast::Mode;

/// What is asked of a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::meta) enum Demand {
    /// It respects the `%mode`s.
    Groundness,
    /// So it does, where a premise may also be called in a retained mode.
    AnyMode,
    /// It respects the newest `%mode`s, and leaves no equation open in what a `%reduces` compares.
    Termination,
    /// So it does, and what it takes to be ground is so, whatever equations wait.
    Search,
    /// That stays so for a goal that has one variable in two places.
    Sharing,
    /// It respects the `%unique`s.
    Uniqueness,
}

impl Demand {
    /// The modes that it is about, and the directive that declares them.
    pub(super) fn directives(self, theory: &Theory) -> (&History<Modes>, &'static str) {
        match self {
            Self::Uniqueness => (&theory.uniqueness, "%unique"),
            _ => (&theory.modes, "%mode"),
        }
    }
}

pub(super) fn check(snapshot: Snapshot<'_>, rule: Formula<'_>, demand: Demand) -> Checked {
    let store = &Store::new(snapshot.signature);
    Flow { snapshot, store, tracker: Tracker::new(store, rule), rules_seen: 0 }.rule(rule, demand)
}

pub(super) struct Flow<'f> {
    pub(super) snapshot: Snapshot<'f>,
    pub(super) store: &'f Store<'f>,
    pub(super) tracker: Tracker<'f>,
    /// An assumption is seen once for each mode of each rule around it.
    rules_seen: usize,
}

/// The atom of a formula, in one mode of its family.
#[derive(Clone, Copy)]
pub(super) struct Moded<'m> {
    pub(super) formula: Formula<'m>,
    arguments: &'m [Term],
    pub(super) modes: &'m [Mode],
}

impl<'m> Moded<'m> {
    pub(super) fn new(store: &'m Store<'_>, formula: Formula<'m>, modes: &'m [Mode]) -> Self {
        Self { formula, arguments: store.spine(formula.atom(store).arguments), modes }
    }

    /// The position and the term of each argument with a wanted mode.
    pub(super) fn select(self, is_wanted: fn(Mode) -> bool) -> impl Iterator<Item = (usize, Term)> {
        self.arguments.iter().copied().enumerate().filter(move |it| is_wanted(self.modes[it.0]))
    }

    pub(super) fn inputs(self) -> impl Iterator<Item = (usize, Term)> {
        self.select(|mode| mode == Mode::Input)
    }

    pub(super) fn outputs(self) -> impl Iterator<Item = (usize, Term)> {
        self.select(|mode| matches!(mode, Mode::Output | Mode::UniqueOutput))
    }
}

impl<'f> Flow<'f> {
    fn rule(&mut self, rule: Formula<'f>, demand: Demand) -> Checked {
        if rule.builtin(self.store).is_some() {
            return Ok(());
        }
        self.rule_in_mode(self.in_newest_mode(rule, demand)?, demand)?;
        for Retained { modes, user } in self.retained(rule, demand) {
            self.rule_in_mode(Moded::new(self.store, rule, modes), Demand::AnyMode).map_err(
                |fault| {
                    let [family, user] =
                        [rule.atom(self.store).family, *user].map(|it| self.snapshot.name(it));
                    fault.with_note(format!(
                        "`{family}` must still obey its earlier `%mode`, since `{user}` relies on it"
                    ))
                },
            )?;
        }
        Ok(())
    }

    /// A rule need never be used, so nothing that it determines is known afterwards.
    fn rule_in_mode(&mut self, head: Moded<'f>, demand: Demand) -> Checked {
        self.rules_seen += 1;
        if self.rules_seen > MOST_FORMULAS {
            return Err(too_large(&self.snapshot.owner(head.formula)));
        }
        let (mark, context) = (self.tracker.mark(), head.formula.inside());
        if demand == Demand::Search {
            self.require_clear_of_operations(head, |mode| mode == Mode::Input)?;
        }
        head.inputs().for_each(|(_, input)| self.tracker.learn(input, context, Knowledge::Unique));
        if demand == Demand::Search {
            self.require_clear_of_operations(head, |mode| mode != Mode::Input)?;
            self.require_finite_enumeration(head)?;
        }
        for premise in head.formula.premises() {
            // An assumption may be tried for the goals of families that were checked without it.
            let is_assumed = demand == Demand::Search && head.formula.part() == Part::Assumption;
            if demand == Demand::Sharing || is_assumed {
                self.allow_sharing(head, premise)?;
            }
            for assumption in premise.parts(Part::Assumption) {
                deeper(|| self.rule(assumption, demand))?;
            }
            self.call(premise, demand)?;
        }
        for (position, _) in head.outputs() {
            self.require(Knowledge::Ground, head, position)?;
            if head.modes[position] == Mode::UniqueOutput {
                self.require(Knowledge::Unique, head, position)?;
            }
        }
        if matches!(demand, Demand::Termination | Demand::Search) {
            self.require_ground_sizes(head)?;
            self.require_nothing_to_close(head.formula)?;
        }
        if demand == Demand::Search {
            self.require_patterns(head)?;
        }
        self.tracker.undo(mark);
        Ok(())
    }

    /// Elf goes on to search for each variable of a `%closed` family, which may fail or never end.
    fn require_nothing_to_close(&self, rule: Formula<'f>) -> Checked {
        let Snapshot { signature, moment, .. } = self.snapshot;
        let closed = signature.elf.closed.iter().filter(|it| it.1 < moment).map(|it| it.0);
        for variable in rule.parts(Part::Variable).filter(|_| signature.has_closed_family(moment)) {
            let family = signature.declared_family(variable.atom(self.store).family);
            if self.tracker.of(variable) < Knowledge::Ground
                && let Some(closed) = closed.clone().find(|&it| self.snapshot.is_below(it, family))
            {
                let name = variable.binder().name.map_or("_", |name| self.store.spelling(name));
                let closed = self.snapshot.name(closed);
                return Err(Fault::new(format!("`{name}` may be left open, and `{closed}` is `%closed`"))
                    .with_note("the search for its value may fail or never end: let an input or a premise determine it")
                    .in_formula(rule, Extent::variable(variable, None)));
            }
        }
        Ok(())
    }

    /// An equation that still waits may be unsatisfiable, and then a solution obeys no `%reduces`.
    fn require_ground_sizes(&self, head: Moded<'f>) -> Checked {
        let family = head.formula.atom(self.store).family;
        let reductions = self.snapshot.theory.reductions.all(family, self.snapshot.moment);
        let sides = reductions.filter(|it| it.is_ground).flat_map(|it| [&it.smaller, &it.larger]);
        (sides.flat_map(|order| order.arguments()))
            .try_for_each(|position| self.require(Knowledge::Ground, head, position as usize))
            .map_err(|fault| fault.with_note("a `%reduces` compares this argument"))
    }

    fn call(&mut self, premise: Formula<'f>, demand: Demand) -> Checked {
        let newest = match premise.builtin(self.store) {
            Some(family) => self.in_solver_mode(premise, family, demand)?,
            None => self.in_newest_mode(premise, demand)?,
        };
        if demand == Demand::Search {
            self.require_clear_of_operations(newest, |mode| mode != Mode::Input)?;
            self.require_patterns(newest)?;
            self.require_unshared(newest)?;
        }
        let mut outcome = self.call_in_mode(newest, demand);
        if demand == Demand::AnyMode {
            for retained in self.retained(premise, demand) {
                let call = Moded::new(self.store, premise, &retained.modes);
                outcome = self.call_in_mode(call, demand).or(outcome);
            }
        }
        outcome
    }

    fn call_in_mode(&mut self, call: Moded<'f>, demand: Demand) -> Checked {
        call.inputs()
            .try_for_each(|(position, _)| self.require(Knowledge::Ground, call, position))?;
        let is_determined = demand == Demand::Uniqueness && self.is_determined(call);
        for (position, output) in call.outputs() {
            let is_unique = is_determined && call.modes[position] == Mode::UniqueOutput;
            let learned = if is_unique { Knowledge::Unique } else { Knowledge::Ground };
            self.tracker.learn(output, call.formula.inside(), learned);
        }
        Ok(())
    }

    /// Whether any two runs of the rule on equal inputs make the same call in the same context.
    fn is_determined(&self, call: Moded<'f>) -> bool {
        let is_unique =
            |term, context| self.tracker.short_of(Knowledge::Unique, term, context).is_none();
        call.inputs().all(|(_, input)| is_unique(input, call.formula.inside()))
            && call.formula.binders().all(|it| is_unique(it.binder().domain, it.outside()))
    }

    fn require(&self, needed: Knowledge, atom: Moded<'f>, position: usize) -> Checked {
        let context = atom.formula.inside();
        let Some(variable) = self.tracker.short_of(needed, atom.arguments[position], context)
        else {
            return Ok(());
        };
        let cause = match self.tracker.of(variable) {
            Knowledge::Free => Cause::Free,
            Knowledge::Constrained => Cause::Constrained,
            Knowledge::Ground | Knowledge::Unique => Cause::Ambiguous,
        };
        Err(Violation { cause, atom, position, variable }.fault(self.snapshot))
    }

    fn in_newest_mode(&self, formula: Formula<'f>, demand: Demand) -> Checked<Moded<'f>> {
        let (declared, keyword) = demand.directives(self.snapshot.theory);
        let modes = declared.newest(formula.atom(self.store).family, self.snapshot.moment);
        let modes = modes.ok_or_else(|| undeclared(self.snapshot, formula, keyword))?;
        Ok(Moded::new(self.store, formula, modes))
    }

    fn retained(
        &self,
        formula: Formula<'f>,
        demand: Demand,
    ) -> impl Iterator<Item = &'f Retained> + use<'f> {
        let family = formula.atom(self.store).family;
        let counts = matches!(demand, Demand::Groundness | Demand::AnyMode);
        self.snapshot
            .theory
            .retained_modes
            .all(family, self.snapshot.moment)
            .filter(move |_| counts)
    }
}
