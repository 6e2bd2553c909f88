//! LF types as clauses and goals.

use std::mem;

use super::Translation;
use super::program::Translator;
use super::roles::{Polarity, Role, Telescope};
use super::terms::{Binding, Local, Written};
use crate::lf::{Arguments, Builtin, ConstId, Head, Node, Term};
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
        let head = self.lift_atom(telescope.target, Purpose::Search, Binding::Implicit)?;
        self.draft.deferred = Some(Vec::new());
        self.atom(head, Proof::Constant(id), &locals, Purpose::Search)?;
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
        let is_bare = telescope.binders.is_empty() && !self.has_domains();
        let (open, close) = if is_bare { ("", "") } else { ("(", ")") };
        self.draft.write(open);
        let locals = self.quantify(&telescope, Binding::Explicit);
        let head = self.lift_atom(telescope.target, purpose, Binding::Explicit)?;
        self.quantify_results("pi");
        self.draft.write(open);
        self.atom(head, Proof::Local(proof), &locals, purpose)?;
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

    /// The head's operations, the premises in Twelf's order, and then the typing goals, whose
    /// variables the premises may have bound. Takes the clause's binders out of scope.
    fn body(&mut self, telescope: &Telescope, locals: &[Local], separators: [&str; 2]) -> Written {
        let outer = self.draft.scope.len() - locals.len();
        let evaluations = mem::take(&mut self.draft.evaluations);
        self.start_evaluations(&evaluations, separators)?;
        let mut separator = separators[evaluations.len().min(1)];
        for (wanted, purpose) in [(Role::Premise, Purpose::Search), (Role::Typed, Purpose::Typing)]
        {
            self.draft.scope.truncate(outer);
            self.draft.scope.extend(locals);
            for (&(binder, role), &local) in telescope.binders.iter().zip(locals).rev() {
                self.draft.scope.pop();
                if role == wanted {
                    self.draft.write(mem::replace(&mut separator, separators[1]));
                    deeper(|| self.goal(binder.domain, local, purpose))?;
                }
            }
        }
        self.draft.scope.extend(locals);
        self.finish_evaluations(&evaluations, separator)?;
        self.draft.scope.truncate(outer);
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
            let is_wanted = is_premise || family.is_some_and(|it| self.calls.is_typed(it));
            if is_wanted && !self.is_ignored(binder.domain) {
                let purpose = if is_premise { Purpose::Search } else { Purpose::Typing };
                deeper(|| self.assumption(binder.domain, local, purpose))?;
                self.draft.write(" => ");
            }
            self.draft.scope.push(local);
            locals.push(local);
        }
        let atom = self.lift_atom(telescope.target, purpose, Binding::Explicit)?;
        self.with_evaluations(|this| {
            let Some(count) = this.commitment(atom).filter(|_| purpose == Purpose::Search) else {
                return this.atom(atom, Proof::Local(proof), &locals, purpose);
            };
            this.draft.write(&format!("lf_once {count} ("));
            this.atom(atom, Proof::Local(proof), &locals, purpose)?;
            this.draft.write(if this.has_domains() { ", lf_settled)" } else { ")" });
            Ok(())
        })?;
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
        let (family, arguments) = self.predication(target, purpose);
        let builtin = self.store.signature.builtin(family);
        match builtin {
            Some(builtin) => self.draft.write(self.solver(family, builtin)?),
            None => self.head(Head::Const(family)),
        }
        arguments.into_iter().try_for_each(|term| self.argument(term))?;
        match builtin {
            Some(Builtin::Type(_)) | None if self.has_proofs() => self.proof(proof, locals)?,
            Some(Builtin::Type(_)) => self.draft.write(" _"),
            _ => {}
        }
        Ok(())
    }

    /// The predicate of an atomic type, and its arguments. To search, a defined family is a
    /// predicate of its own. As a type, it is its definition.
    pub(super) fn predication(&mut self, atom: Term, purpose: Purpose) -> (ConstId, Arguments) {
        let atom = match purpose {
            Purpose::Search => atom,
            Purpose::Typing => self.store.unfold_head(atom),
        };
        self.store.atom(atom)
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
            let value =
                self.lift(locals.iter().fold(definition.value, inside), Binding::Implicit)?;
            return self.argument(value);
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
