//! Where each variable of a rule gets its value, in a derivation that is built by running it.

use super::knowledge::occurrences;
use super::{Formula, Knowledge, Part, Tracker};
use crate::lf::{Arguments, Store};
use crate::meta::theory::Snapshot;
use crate::meta::worlds::Matcher;
use crate::syntax::ast::Mode;

pub(in crate::meta) enum Step<'r> {
    /// Matching gives the variable a value.
    Match(Formula<'r>),
    /// These variables need values by now, and nothing gives them any. Their types mention only
    /// each other and variables that have values.
    Choose(Vec<Formula<'r>>),
    /// These variables are only in assumptions that the next call can do without. It takes some
    /// values for them, and its result holds with whichever they get later.
    Witness(Vec<Formula<'r>>),
    Call(Formula<'r>),
}

/// The steps of a well-moded rule. Each of its variables is matched or chosen once.
pub(in crate::meta) fn schedule<'r>(
    snapshot: Snapshot<'r>,
    store: &'r Store<'r>,
    rule: Formula<'r>,
) -> Vec<Step<'r>> {
    let tracker = Tracker::new(store, rule);
    let mut schedule = Schedule { snapshot, store, tracker, matcher: None, steps: Vec::new() };
    schedule.match_arguments(rule, Mode::Input);
    for premise in rule.premises() {
        schedule.prepare_context(premise);
        schedule.steps.push(Step::Call(premise));
        schedule.match_arguments(premise, Mode::Output);
    }
    let is_free = |&variable: &Formula<'r>| schedule.tracker.of(variable) == Knowledge::Free;
    schedule.choose(rule.parts(Part::Variable).filter(is_free).collect());
    schedule.steps
}

struct Schedule<'r> {
    snapshot: Snapshot<'r>,
    store: &'r Store<'r>,
    tracker: Tracker<'r>,
    matcher: Option<Matcher<'r>>,
    steps: Vec<Step<'r>>,
}

impl<'r> Schedule<'r> {
    fn arguments(&self, formula: Formula<'r>, wanted: Mode) -> Arguments {
        let atom = formula.atom(self.store);
        let modes = self.snapshot.modes(atom.family).into_iter().flat_map(|modes| modes.iter());
        let arguments = self.store.spine(atom.arguments).iter().zip(modes);
        arguments.filter(|it| *it.1 == wanted).map(|it| *it.0).collect()
    }

    /// What a call returns may depend on its context, so that cannot be left for later.
    fn prepare_context(&mut self, premise: Formula<'r>) {
        if self.peek_free_in_context(premise).is_empty() {
            return;
        }
        let inputs = self.arguments(premise, Mode::Input);
        let matcher = self.matcher.get_or_insert_with(|| Matcher::new(self.snapshot));
        let essential = self.snapshot.essential_binders(matcher, premise, &inputs);
        let essential = self.free_in_types(essential);
        self.choose(essential);
        let others = self.peek_free_in_context(premise);
        self.steps.extend((!others.is_empty()).then_some(Step::Witness(others)));
    }

    fn peek_free_in_context(&mut self, premise: Formula<'r>) -> Vec<Formula<'r>> {
        let mark = self.tracker.mark();
        let free = self.free_in_types(premise.binders().collect());
        self.tracker.undo(mark);
        free
    }

    fn match_arguments(&mut self, formula: Formula<'r>, wanted: Mode) {
        let mark = self.tracker.mark();
        for argument in self.arguments(formula, wanted) {
            self.tracker.learn(argument, formula.inside(), Knowledge::Ground);
        }
        let mut constrained = Vec::new();
        for variable in self.tracker.touched_since(mark) {
            match self.tracker.of(variable) {
                Knowledge::Constrained => constrained.push(variable),
                _ => self.steps.push(Step::Match(variable)),
            }
        }
        // Matching may give one of these any value or none, so no other may count on its choice.
        constrained.sort_by_key(|variable| variable.level());
        for variable in constrained {
            let mut chosen = self.free_in_types(vec![variable]);
            chosen.push(variable);
            self.choose(chosen);
        }
    }

    /// Takes the free variables that the types of `binders` depend on to be free no longer.
    fn free_in_types(&mut self, mut binders: Vec<Formula<'r>>) -> Vec<Formula<'r>> {
        let mark = self.tracker.mark();
        while let Some(binder) = binders.pop() {
            occurrences(self.store, binder.binder().domain, binder.outside(), |occurrence| {
                if self.tracker.of(occurrence.variable) == Knowledge::Free {
                    self.tracker.raise(occurrence.variable, Knowledge::Constrained);
                    binders.push(occurrence.variable);
                }
                false
            });
        }
        self.tracker.touched_since(mark).collect()
    }

    fn choose(&mut self, variables: Vec<Formula<'r>>) {
        self.steps.extend((!variables.is_empty()).then_some(Step::Choose(variables)));
    }
}
