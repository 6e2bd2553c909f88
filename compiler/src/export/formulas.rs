//! LF types as clauses and goals.

use super::Translation;
use super::program::Translator;
use super::roles::{Polarity, Role, Telescope};
use super::terms::{Binding, Local, Written};
use crate::lf::{ConstId, Head, Node, Term};
use crate::stack::deeper;

/// What inhabits a type, to be applied to the type's binders.
#[derive(Clone, Copy)]
pub(super) enum Proof {
    Constant(ConstId),
    Local(Local),
}

/// Why a formula is there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Twelf's search has it too.
    Search,
    /// It gives or checks the type of a variable.
    Typing,
}

impl Translator<'_> {
    /// The clause of a constant. `guard` is how many queries it must be hidden from.
    pub(super) fn rule(&mut self, id: ConstId, guard: Option<usize>) -> Written {
        let formula = self.store.signature.constant(id).classifier;
        let telescope =
            self.reading.telescope(&self.store, formula, Polarity::Clause, Purpose::Search);
        let locals = self.quantify(&telescope, Binding::Implicit);
        self.draft.deferred = Some(Vec::new());
        self.atom(telescope.target, Proof::Constant(id), &locals, Purpose::Search)?;
        let mut separators = [" :-\n  ", ",\n  "];
        if let Some(count) = guard {
            self.draft.write(&format!("{}lf_after {count}", separators[0]));
            separators[0] = separators[1];
        }
        for deferred in self.draft.deferred.take().into_iter().flatten() {
            self.draft.write(separators[0]);
            separators[0] = separators[1];
            self.equation(deferred)?;
        }
        self.body(&telescope, &locals, separators)?;
        self.draft.write(".\n");
        Ok(())
    }

    fn assumption(&mut self, formula: Term, proof: Local, purpose: Purpose) -> Written {
        let telescope = self.reading.telescope(&self.store, formula, Polarity::Clause, purpose);
        let (open, close) = if telescope.binders.is_empty() { ("", "") } else { ("(", ")") };
        self.draft.write(open);
        let locals = self.quantify(&telescope, Binding::Explicit);
        self.draft.write(open);
        self.atom(telescope.target, Proof::Local(proof), &locals, purpose)?;
        self.body(&telescope, &locals, [" :- ", ", "])?;
        self.draft.write(close);
        self.draft.write(close);
        Ok(())
    }

    /// Brings the binders of a clause into scope.
    fn quantify(&mut self, telescope: &Telescope, binding: Binding) -> Vec<Local> {
        let mut locals = Vec::new();
        for &(binder, role) in &telescope.binders {
            let local = self.bind(binder, if role == Role::Premise { "D" } else { "X" }, binding);
            if binding == Binding::Explicit {
                self.pi(local, role);
            }
            locals.push(local);
        }
        self.draft.scope.extend(&locals);
        locals
    }

    fn pi(&mut self, local: Local, role: Role) {
        if role != Role::Premise || self.has_proofs() {
            self.draft.write("pi ");
            self.draft.mention(local);
            self.draft.write("\\ ");
        }
    }

    /// The premises in Twelf's order, then the typing goals, whose variables the premises may have
    /// bound. Takes the clause's binders out of scope.
    fn body(&mut self, telescope: &Telescope, locals: &[Local], separators: [&str; 2]) -> Written {
        let outer = self.draft.scope.len() - locals.len();
        let mut separator = separators[0];
        for (wanted, purpose) in [(Role::Premise, Purpose::Search), (Role::Typed, Purpose::Typing)]
        {
            self.draft.scope.truncate(outer);
            self.draft.scope.extend(locals);
            for (&(binder, role), &local) in telescope.binders.iter().zip(locals).rev() {
                self.draft.scope.pop();
                if role == wanted {
                    self.draft.write(separator);
                    separator = separators[1];
                    deeper(|| self.goal(binder.domain, local, purpose))?;
                }
            }
        }
        Ok(())
    }

    /// A goal that can stand in a conjunction.
    pub(super) fn goal(&mut self, formula: Term, proof: Local, purpose: Purpose) -> Written {
        let telescope = self.reading.telescope(&self.store, formula, Polarity::Goal, purpose);
        let (open, close) = if telescope.binders.is_empty() { ("", "") } else { ("(", ")") };
        self.draft.write(open);
        let (outer, mut locals) = (self.draft.scope.len(), Vec::new());
        for &(binder, role) in &telescope.binders {
            let is_premise = role == Role::Premise;
            let local = self.bind(binder, if is_premise { "u" } else { "x" }, Binding::Fixed);
            self.pi(local, role);
            let family = self.store.target_family(binder.domain);
            if is_premise || family.is_some_and(|it| self.calls.is_typed(it)) {
                let purpose = if is_premise { Purpose::Search } else { Purpose::Typing };
                deeper(|| self.assumption(binder.domain, local, purpose))?;
                self.draft.write(" => ");
            }
            self.draft.scope.push(local);
            locals.push(local);
        }
        let commitment = self.commitment(telescope.target).filter(|_| purpose == Purpose::Search);
        if let Some(count) = commitment {
            self.draft.write(&format!("lf_once {count} ("));
        }
        self.atom(telescope.target, Proof::Local(proof), &locals, purpose)?;
        self.draft.write(if commitment.is_some() { ")" } else { "" });
        self.draft.scope.truncate(outer);
        self.draft.write(close);
        Ok(())
    }

    /// If the goal's family is `%deterministic`, how many queries come before it is declared so.
    fn commitment(&mut self, goal: Term) -> Option<usize> {
        let (family, _) = self.store.atom(goal);
        self.store.signature.deterministic.of(family).first().map(|it| self.queries_before(it.0))
    }

    /// Says that `proof`, applied to `locals`, has the atomic type `target`.
    fn atom(&mut self, target: Term, proof: Proof, locals: &[Local], purpose: Purpose) -> Written {
        self.check_length()?;
        if self.reading.translation == Translation::Simplified {
            self.draft.write("hastype");
            self.proof(proof, locals)?;
            return self.argument(target);
        }
        // To search, a defined family is a predicate of its own. As a type, it is its definition.
        let target = match purpose {
            Purpose::Search => target,
            Purpose::Typing => self.store.unfold_head(target),
        };
        let (family, arguments) = self.store.atom(target);
        self.head(Head::Const(family));
        arguments.into_iter().try_for_each(|term| self.argument(term))?;
        if self.has_proofs() { self.proof(proof, locals) } else { Ok(()) }
    }

    fn proof(&mut self, proof: Proof, locals: &[Local]) -> Written {
        if let Proof::Constant(id) = proof
            && let Some(definition) = self.store.signature.constant(id).definition
        {
            // The value is η-long, so its first λs are the clause's binders.
            let inside = |value, _| match self.store.node(value) {
                Node::Lam(_, body) => body,
                _ => value,
            };
            return self.argument(locals.iter().fold(definition.value, inside));
        }
        let (open, close) = if locals.is_empty() { (" ", "") } else { (" (", ")") };
        self.draft.write(open);
        match proof {
            Proof::Constant(id) => self.head(Head::Const(id)),
            Proof::Local(local) => self.draft.mention(local),
        }
        self.draft.mention_each(locals);
        self.draft.write(close);
        Ok(())
    }
}
