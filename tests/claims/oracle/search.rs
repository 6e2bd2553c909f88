//! Depth-first search through every branch, which watches each call and each success.

use std::rc::Rc;

use super::state::State;
use super::{Fault, Witness, worlds};
use crate::lf::{Binder, Type, Use, any_part, are_equal, atom, fresh, is_ground};
use crate::signature::{Mode, Signature};
use crate::term::{Head, Term};

const MAX_STEPS: usize = 40;
const MAX_DEPTH: usize = 7;

#[derive(Clone, Copy, Default)]
pub struct Watch {
    pub modes: bool,
    pub worlds: bool,
    pub loops: bool,
}

/// An atomic goal as it was when it was called.
struct Call {
    goal: Term,
    /// The goal, [settled](State::settled).
    settled: Option<Term>,
    context: Rc<[Binder]>,
    /// Whether nothing but the goal could be changed by solving it.
    is_self_contained: bool,
    caller: Option<Rc<Call>>,
}

enum Task {
    Prove { goal: Type, context: Rc<[Binder]>, caller: Option<Rc<Call>> },
    Return(Rc<Call>),
}

pub struct Search<'s> {
    signature: &'s Signature,
    watch: Watch,
    /// Each with its tasks, of which the last is next.
    branches: Vec<(State, Vec<Rc<Task>>)>,
    /// Whether no branch has been given up.
    pub is_exhaustive: bool,
    /// The instances of the goal that are certain.
    pub solutions: Vec<Term>,
}

impl<'s> Search<'s> {
    pub fn run(
        signature: &'s Signature,
        watch: Watch,
        context: &[Binder],
        (state, goal): (State, Term),
    ) -> Result<Self, Witness> {
        let task = Task::Prove { goal: goal.clone().into(), context: context.into(), caller: None };
        let branches = vec![(state, vec![task.into()])];
        let mut search =
            Self { signature, watch, branches, is_exhaustive: true, solutions: Vec::new() };
        let mut steps = 0;
        while let Some((state, mut tasks)) = search.branches.pop() {
            match tasks.pop().as_deref() {
                None if state.is_certain() => search.solutions.push(state.normal(&goal)),
                None => search.is_exhaustive = false,
                Some(Task::Return(call)) => {
                    search.check_success(call, &state)?;
                    search.branches.push((state, tasks));
                }
                Some(Task::Prove { goal, context, caller }) => {
                    let call = Rc::new(Call::new(goal, context, caller, &state));
                    search.check_call(&call, &state)?;
                    steps += 1;
                    if steps > MAX_STEPS || call.callers().count() > MAX_DEPTH {
                        search.is_exhaustive = false;
                    } else {
                        search.expand(&call, &state, &tasks);
                    }
                }
            }
        }
        Ok(search)
    }

    fn expand(&mut self, call: &Rc<Call>, state: &State, tasks: &[Rc<Task>]) {
        let family = atom(&call.goal).0;
        let assumptions = call.context.iter().filter(|it| it.classifier.family() == family);
        let clauses = self.signature.clauses(family).map(|it| (&it.classifier, Use::Unmentioned));
        for (rule, usage) in clauses.chain(assumptions.map(|it| (&it.classifier, it.usage))) {
            if usage == Use::Mentioned {
                continue;
            }
            let (variables, premises): (Vec<_>, Vec<_>) =
                rule.binders.iter().partition(|it| it.usage != Use::Unmentioned);
            let head = (variables.iter().copied(), &rule.target);
            let Some((state, values)) = state.resolved(head, &call.context, &call.goal) else {
                continue;
            };
            let is_ambiguous =
                usage == Use::Dropped || variables.iter().any(|it| it.usage == Use::Dropped);
            if is_ambiguous || state.is_overgrown {
                self.is_exhaustive = false;
                continue;
            }
            let mut tasks = tasks.to_vec();
            tasks.push(Task::Return(call.clone()).into());
            tasks.extend(premises.iter().map(|premise| {
                let (goal, context) =
                    (premise.classifier.substitute(&values), call.context.clone());
                Task::Prove { goal, context, caller: Some(call.clone()) }.into()
            }));
            self.branches.push((state, tasks));
        }
    }

    /// The family's modes that a goal is in. A caller may have been checked by any one of them.
    fn modes(&self, goal: &Term) -> impl Iterator<Item = &[Mode]> {
        self.signature.modes(atom(goal).0).filter(|modes| is_ground_at(goal, modes, Mode::Input))
    }

    fn check_call(&self, call: &Call, state: &State) -> Result<(), Witness> {
        let (family, context) = (atom(&call.goal).0, &call.context);
        let is_unmoded = |goal: &Term| self.modes(goal).next().is_none();
        let fault = if self.watch.modes && call.settled.as_ref().is_some_and(is_unmoded) {
            Fault::InputNotGround
        } else if self.watch.worlds && !worlds::may_hold(self.signature, family, context, state) {
            Fault::OutsideWorld
        } else if self.watch.loops
            && state.is_certain()
            && call.callers().any(|it| call.repeats(it))
        {
            Fault::Loop
        } else {
            return Ok(());
        };
        Err(call.witness(fault, state, &call.goal))
    }

    fn check_success(&self, call: &Call, state: &State) -> Result<(), Witness> {
        if !self.watch.modes {
            return Ok(());
        }
        let Some(solution) = state.settled(&call.goal) else { return Ok(()) };
        let mut modes = self.modes(call.settled.as_ref().unwrap_or(&solution));
        match modes.any(|modes| is_ground_at(&solution, modes, Mode::Output)) {
            true => Ok(()),
            false => Err(call.witness(Fault::OutputNotGround, state, &solution)),
        }
    }
}

fn is_ground_at(goal: &Term, modes: &[Mode], sought: Mode) -> bool {
    atom(goal).1.iter().zip(modes).all(|(argument, &mode)| mode != sought || is_ground(argument))
}

impl Call {
    fn new(goal: &Type, outer: &[Binder], caller: &Option<Rc<Self>>, state: &State) -> Self {
        let Type { binders, target } = goal.renamed();
        let is_settled = |it: &Binder| is_ground(&state.normal(&it.classifier.as_term()));
        let is_self_contained = state.is_certain() && outer.iter().chain(&binders).all(is_settled);
        let context = [outer, &binders].concat().into();
        let (goal, settled) = (state.normal(&target), state.settled(&target));
        Self { goal, settled, context, is_self_contained, caller: caller.clone() }
    }

    fn callers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(self.caller.as_deref(), |it| it.caller.as_deref())
    }

    /// Whether the earlier goal is an instance of this one. The steps that led from there to here
    /// can then be taken again from here, for ever, since a context only grows.
    fn repeats(&self, earlier: &Self) -> bool {
        let ((family, arguments), (other, before)) = (atom(&self.goal), atom(&earlier.goal));
        let mut unknowns = Vec::new();
        earlier.is_self_contained
            && family == other
            && arguments.iter().zip(before).all(|(now, before)| match is_ground(now) {
                true => are_equal(now, before),
                false => unknown_for(now, before).is_some_and(|unknown| {
                    let is_new = !unknowns.contains(&unknown);
                    unknowns.push(unknown);
                    is_new
                }),
            })
    }

    fn witness(&self, fault: Fault, state: &State, last: &Term) -> Witness {
        let mut goals: Vec<_> = self.callers().map(|it| it.goal.clone()).collect();
        goals.reverse();
        goals.push(last.clone());
        let normal =
            |it: &Binder| Binder { classifier: it.classifier.map(&|it| state.normal(it)), ..*it };
        Witness { fault, context: self.context.iter().map(normal).collect(), goals }
    }
}

/// The logic variable that `general` is, if that may depend on every name in `special`.
fn unknown_for(general: &Term, special: &Term) -> Option<usize> {
    match (general, special) {
        (Term::Apply(Head::Unknown(unknown), arguments), Term::Apply(..)) => {
            let arguments: Vec<_> = arguments.iter().map(Term::contracted).collect();
            let is_pattern = arguments.iter().enumerate().all(|(position, argument)| {
                matches!(argument, Term::Apply(Head::Name(_), none) if none.is_empty())
                    && !arguments[..position].contains(argument)
            });
            let is_out_of_reach = |part: &Term| matches!(part, Term::Apply(Head::Name(name), _) if !arguments.contains(&Term::name(*name)));
            (is_pattern && !any_part(special, &is_out_of_reach)).then_some(*unknown)
        }
        (Term::Apply(..), Term::Apply(..)) => None,
        _ => {
            let name = Term::name(fresh());
            unknown_for(&general.clone().apply([name.clone()]), &special.clone().apply([name]))
        }
    }
}
