//! Each query as a predicate over its named variables, and what `main` needs to run it.

use super::formulas::Purpose;
use super::program::Translator;
use super::terms::{Binding, Local, Written};
use crate::lf::{Goal, Query, QueryKind, Term};
use crate::print::{self, Printer};
use crate::source::{Diagnostic, Sources, visible};

/// A query that tries for more solutions than this asks for all: Teyjus counts them in a string.
const MOST_TRIES: u64 = 1 << 24;

/// Something that an answer shows.
struct Shown<'g> {
    /// Its place among the goal's variables. The proof comes after them.
    index: usize,
    name: &'g str,
    classifier: Term,
}

impl Translator<'_> {
    pub(super) fn query_declaration(&mut self, number: usize, query: &Query) -> Written {
        self.draft.write(&format!("type lf_query_{number} "));
        for Shown { classifier, .. } in self.shown(&query.goal) {
            self.argument_type(classifier)?;
        }
        self.draft.write("o.\n");
        Ok(())
    }

    pub(super) fn query(
        &mut self,
        number: usize,
        query: &Query,
        sources: &Sources,
    ) -> Result<String, Diagnostic> {
        if !self.has_proofs() && self.passes_proofs_on(&query.goal) {
            let message = "this query needs the proof of a conjunct, so it cannot be exported \
                           without proof terms";
            return Err(Diagnostic::error(query.span, message));
        }
        if self.has_proofs() && self.needs_proofs_of_relations(&query.goal) {
            let message = "this query's proof cannot be exported: it may hold the proof of a \
                           domain's relation, and the target's relations have no proofs";
            return Err(Diagnostic::error(query.span, message));
        }
        let file = sources.file(query.span.file);
        let (name, line) = (file.name.escape_debug(), file.position(query.span.start).line);
        Ok([
            format!("\n% The query at {name}:{line}\n"),
            self.text(query.span, |this| this.query_rule(number, &query.goal))?,
            self.text(query.span, |this| this.request(number, query))?,
        ]
        .concat())
    }

    /// Whether a conjunct's proof occurs in another part of the goal.
    fn passes_proofs_on(&self, goal: &Goal) -> bool {
        let sides = goal.constraints.iter().flat_map(|&(left, right)| [left, right]);
        let mentioned = self.store.free_variables(goal.conjuncts().chain(sides));
        goal.witnesses.iter().any(|witness| mentioned.contains(witness))
    }

    /// Whether a proof that is shown or passed on may have a relation's in it.
    fn needs_proofs_of_relations(&self, goal: &Goal) -> bool {
        let mut families = goal.conjuncts().filter_map(|it| self.store.target_family(it));
        families.any(|it| self.calls.reaches_relation(it))
            && (goal.proof_name.is_some() || self.passes_proofs_on(goal))
    }

    /// The named variables, but not those of a `sigma`, and then the proof.
    fn shown<'g>(&self, goal: &'g Goal) -> Vec<Shown<'g>> {
        let variables = goal.variables.iter().map(|it| (it.name.as_deref(), it.classifier));
        let proof_name = goal.proof_name.as_deref().filter(|_| self.has_proofs());
        let all = variables.chain([(proof_name, goal.formula)]).enumerate();
        all.filter(|&(index, _)| !goal.witnesses.contains(&(index as u32)))
            .filter_map(|(index, (name, classifier))| {
                Some(Shown { index, name: name?, classifier })
            })
            .collect()
    }

    /// Writes the query's predicate. Gives a local for each of the goal's variables, then one for
    /// its proof.
    fn query_atom(&mut self, number: usize, goal: &Goal) -> Vec<Local> {
        self.draft.write(&format!("lf_query_{number}"));
        let mut locals = vec![None; goal.variables.len() + 1];
        for Shown { index, name, .. } in self.shown(goal) {
            let local = self.variable(name, Binding::Implicit);
            self.draft.mention_each(&[local]);
            locals[index] = Some(local);
        }
        let names = goal.variables.iter().map(|it| it.name.as_deref().unwrap_or("X")).chain(["D"]);
        (locals.into_iter().zip(names))
            .map(|(local, name)| local.unwrap_or_else(|| self.variable(name, Binding::Implicit)))
            .collect()
    }

    fn query_rule(&mut self, number: usize, goal: &Goal) -> Written {
        self.draft.free = self.query_atom(number, goal);
        self.draft.write(" :-");
        for &(left, right) in &goal.constraints {
            self.draft.write("\n ");
            let left = self.lift(left, Binding::Explicit)?;
            let right = self.lift(right, Binding::Explicit)?;
            self.with_evaluations(|this| {
                this.argument(left)?;
                this.draft.write(" =");
                this.argument(right)
            })?;
            self.draft.write(",");
        }
        let last = goal.variables.len();
        let proofs = goal.witnesses.iter().map(|&index| index as usize).chain([last]);
        for (formula, proof) in goal.conjuncts().zip(proofs) {
            self.draft.write(&format!("\n  (lf_running {number} => "));
            self.goal(formula, self.draft.free[proof], Purpose::Search)?;
            self.draft.write(if proof == last { ")" } else { ")," });
        }
        self.draft.write(if self.has_domains() { ",\n  lf_settled.\n" } else { ".\n" });
        Ok(())
    }

    /// Asks `main` to run the query, unless it has no tries or needs tables.
    fn request(&mut self, number: usize, query: &Query) -> Written {
        if query.tries == Some(0) || query.kind == QueryKind::Tabled {
            return Ok(());
        }
        let goal = &query.goal;
        let printer = Printer::new(&mut self.store, goal.moment, print::Options::default());
        let text = printer.with_variables(&goal.variables).whole_goal(goal)?;
        let heading = quoted(&format!("?- {text}."));
        let tries = query.tries.filter(|&tries| tries <= MOST_TRIES).unwrap_or(0);
        self.draft.write(&format!("lf_posed {number} {heading} {tries}.\nlf_answer {number} :- "));
        let locals = self.query_atom(number, goal);
        self.draft.write(", lf_line \"Solution:\"");
        for Shown { index, name, .. } in self.shown(goal) {
            self.draft.write(&format!(", lf_show {} ", quoted(&format!("  {name} ="))));
            self.draft.mention(locals[index]);
        }
        self.draft.write(".\n");
        Ok(())
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", visible::line(text).replace('\\', "\\\\").replace('"', "\\\""))
}
