//! What one branch of a search knows: its logic variables, and the equations that wait for them.

use std::cell::RefCell;
use std::sync::LazyLock;

use crate::lf::{Binder, Substitution, fresh, is_ground, names, substitute};
use crate::term::{Case, Head, Term};
use crate::unify::{Obstacle, Unifier, pattern};

#[derive(Clone)]
pub struct State {
    unifier: Unifier<'static>,
    /// All the equations that are not wholly solved, as one.
    postponed: Option<(Term, Term)>,
    /// Whether an equation was too large to look at, so that variables may lack their values.
    pub is_overgrown: bool,
}

impl Default for State {
    fn default() -> Self {
        static NO_DEFINITIONS: LazyLock<Case> = LazyLock::new(Case::default);
        Self { unifier: Unifier::new(&NO_DEFINITIONS), postponed: None, is_overgrown: false }
    }
}

impl State {
    /// A new logic variable for each binder, which may depend on all of the context.
    pub fn unknowns<'b>(
        &mut self,
        binders: impl IntoIterator<Item = &'b Binder>,
        context: &[Binder],
    ) -> Substitution {
        let names = names(context);
        binders.into_iter().map(|it| (it.name, self.unifier.new_unknown(&names))).collect()
    }

    pub fn normal(&self, term: &Term) -> Term {
        self.unifier.normal(term)
    }

    /// False only if the equations so far have no solution.
    pub fn unify(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = match self.postponed.take() {
            Some((one, other)) => {
                (Term::constant("&", [left, one]), Term::constant("&", [right, other]))
            }
            None => (left, right),
        };
        let Err(obstacle) = self.unifier.unify(&left, &right) else { return true };
        self.postponed = Some((left, right));
        self.is_overgrown |= obstacle == Obstacle::TooLarge;
        obstacle != Obstacle::Clash
    }

    /// The state in which the rule's head is the goal, with logic variables for `variables`.
    pub fn resolved<'b>(
        &self,
        (variables, head): (impl IntoIterator<Item = &'b Binder>, &Term),
        context: &[Binder],
        goal: &Term,
    ) -> Option<(Self, Substitution)> {
        if differ_in_a_constant(head, goal) {
            return None;
        }
        let mut state = self.clone();
        let values = state.unknowns(variables, context);
        state.unify(substitute(head, &values), goal.clone()).then_some((state, values))
    }

    /// Whether every equation is solved, so that the branch surely is a real one.
    pub fn is_certain(&self) -> bool {
        self.postponed.is_none()
    }

    /// The term with what the waiting equations say of it: `F X` is `z` once `F X = z` waits.
    /// `None` if they contradict each other.
    pub fn settled(&self, term: &Term) -> Option<Term> {
        let Some((left, right)) = &self.postponed else { return Some(self.normal(term)) };
        let (mut state, mut known) = (Self { postponed: None, ..self.clone() }, Vec::new());
        let [left, right, term] =
            [left, right, term].map(|it| state.opaque(&self.normal(it), &mut known));
        state.unify(left, right).then_some(())?;
        // They may solve the function at the head of such a part, and so another in turn.
        for (function, opaque) in known.iter().cycle().take(known.len().pow(2)) {
            let Term::Apply(_, names) = opaque else { unreachable!() };
            let part = state.normal(&function.clone().apply(names.clone()));
            if is_ground(&part) {
                let _ = state.unifier.unify(opaque, &part);
            }
        }
        // The equations may speak of such a part in other words, as `{x} F x x = z` does of `F z z`.
        for (_, opaque) in known {
            let _ = state.unifier.unify(&opaque, &Term::constant("?", []));
        }
        Some(state.normal(&term))
    }

    /// Puts a logic variable for each flexible part that is no pattern, the same for equal ones.
    fn opaque(&mut self, term: &Term, known: &mut Vec<(Term, Term)>) -> Term {
        match term {
            Term::Lambda(_) => {
                let name = fresh();
                self.opaque(&term.clone().apply([Term::name(name)]), known).abstracted(&[name])
            }
            Term::Apply(Head::Unknown(_), _) if pattern(term).is_none() => {
                let names = names_in(term);
                let function = term.clone().abstracted(&names);
                let position = known.iter().position(|it| it.0 == function).unwrap_or_else(|| {
                    known.push((function, self.unifier.new_unknown(&names)));
                    known.len() - 1
                });
                let Term::Apply(opaque, _) = known[position].1 else { unreachable!() };
                Term::Apply(opaque, names.into_iter().map(Term::name).collect())
            }
            Term::Apply(head, arguments) => {
                Term::Apply(*head, arguments.iter().map(|it| self.opaque(it, known)).collect())
            }
        }
    }
}

/// A quick test that spares most clauses their unification.
fn differ_in_a_constant(left: &Term, right: &Term) -> bool {
    let (Term::Apply(Head::Constant(one), lefts), Term::Apply(Head::Constant(other), rights)) =
        (left, right)
    else {
        return false;
    };
    one != other || lefts.iter().zip(rights).any(|(left, right)| differ_in_a_constant(left, right))
}

/// Each once, in the order met.
fn names_in(term: &Term) -> Vec<usize> {
    let names = RefCell::new(Vec::new());
    term.map(0, &|head, arguments, _| {
        if let Head::Name(name) = head
            && !names.borrow().contains(&name)
        {
            names.borrow_mut().push(name);
        }
        Term::Apply(head, arguments)
    });
    names.into_inner()
}
