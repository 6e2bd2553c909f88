//! The reference solver: depth-first search that copies its whole state at every choice.

use std::rc::Rc;

use crate::term::{Case, Formula, Head, Statement, Term};
use crate::unify::{Obstacle, Unifier};

#[derive(Clone, Default)]
struct Context {
    parameters: Vec<usize>,
    /// Oldest first.
    assumptions: Vec<Rc<Statement>>,
}

#[derive(Clone)]
enum Task {
    Prove(Formula, Rc<Context>),
    /// Prove the atom by this clause.
    Resolve(Rc<Statement>, Term, Rc<Context>),
    /// Keep only so many of the alternatives.
    Cut(usize),
}

#[derive(Clone)]
struct State<'c> {
    unifier: Unifier<'c>,
    /// The last is next.
    tasks: Vec<Rc<Task>>,
}

/// The values of the goal's variables in its first answers, and whether those are all that were
/// asked for or all that there are. The solver gives up at a non-pattern and after `steps` calls.
pub fn solve(case: &Case, goal: &Statement, most: usize, mut steps: u64) -> (Vec<Vec<Term>>, bool) {
    let clauses: Vec<_> = case.clauses.iter().cloned().map(Rc::new).collect();
    let mut unifier = Unifier::new(case);
    let (unknowns, formula) = instantiate(&mut unifier, goal, &[]);
    let tasks = vec![Task::Prove(formula, Rc::default()).into()];
    let (mut states, mut answers) = (vec![State { unifier, tasks }], Vec::new());
    while let Some(mut state) = states.pop().filter(|_| answers.len() < most) {
        let Some(task) = state.tasks.pop() else {
            answers.push(unknowns.iter().map(|it| state.unifier.normal(it)).collect());
            continue;
        };
        match &*task {
            Task::Cut(count) => states.truncate(*count),
            Task::Prove(Formula::All(name, body), context) => {
                let (parameter, mut context) = (state.unifier.new_name(), Context::clone(context));
                context.parameters.push(parameter);
                let body = body.replace(*name, &Term::name(parameter));
                state.tasks.push(Task::Prove(body, context.into()).into());
            }
            Task::Prove(Formula::Implies(assumption, body), context) => {
                let (formula, mut context) = (Formula::clone(assumption), Context::clone(context));
                context.assumptions.push(Statement { variables: Vec::new(), formula }.into());
                state.tasks.push(Task::Prove(Formula::clone(body), context.into()).into());
            }
            Task::Prove(Formula::Atom(_), _) if steps == 0 => return (answers, false),
            Task::Prove(goal @ Formula::Atom(atom), context) => {
                steps -= 1;
                if case.families.iter().any(|it| it.name == family(goal) && it.is_deterministic) {
                    state.tasks.push(Task::Cut(states.len()).into());
                }
                let last_first = clauses.iter().rev().chain(&context.assumptions);
                for clause in last_first.filter(|it| family(&it.formula) == family(goal)) {
                    let mut state = state.clone();
                    state
                        .tasks
                        .push(Task::Resolve(clause.clone(), atom.clone(), context.clone()).into());
                    states.push(state);
                }
                continue;
            }
            Task::Resolve(clause, atom, context) => match state.resolve(clause, atom, context) {
                Ok(()) => {}
                Err(Obstacle::Clash) => continue,
                Err(Obstacle::NonPattern | Obstacle::TooLarge) => return (answers, false),
            },
        }
        states.push(state);
    }
    (answers, true)
}

impl State<'_> {
    fn resolve(
        &mut self,
        clause: &Statement,
        atom: &Term,
        context: &Rc<Context>,
    ) -> Result<(), Obstacle> {
        let (_, mut formula) = instantiate(&mut self.unifier, clause, &context.parameters);
        loop {
            formula = match formula {
                Formula::Atom(head) => return self.unifier.unify(&head, atom),
                Formula::All(name, body) => {
                    body.replace(name, &self.unifier.new_unknown(&context.parameters))
                }
                Formula::Implies(premise, rest) => {
                    self.tasks.push(Task::Prove(*premise, context.clone()).into());
                    *rest
                }
            };
        }
    }
}

fn instantiate(
    unifier: &mut Unifier,
    statement: &Statement,
    parameters: &[usize],
) -> (Vec<Term>, Formula) {
    let unknowns: Vec<_> =
        statement.variables.iter().map(|_| unifier.new_unknown(parameters)).collect();
    let pairs = statement.variables.iter().zip(&unknowns);
    let formula =
        pairs.fold(statement.formula.clone(), |it, (&name, value)| it.replace(name, value));
    (unknowns, formula)
}

fn family(formula: &Formula) -> &'static str {
    match formula {
        Formula::Atom(Term::Apply(Head::Constant(name), _)) => name,
        Formula::All(_, body) | Formula::Implies(_, body) => family(body),
        Formula::Atom(_) => unreachable!("an atom starts with its family"),
    }
}
