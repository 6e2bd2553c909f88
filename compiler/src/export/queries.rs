//! Each query as a predicate over its named variables, and what `main` needs to run it.

use super::formulas::Purpose;
use super::program::Translator;
use super::terms::{Binding, Local, Written};
use crate::lf::{Goal, Query, QueryKind, Term};
use crate::print::{self, Printer};
use crate::source::{Diagnostic, Sources};

/// A query that tries for more solutions than this asks for all: Teyjus counts them in a string.
const MOST_TRIES: u64 = 1 << 24;

impl Translator<'_> {
    pub(super) fn query_declaration(&mut self, number: usize, query: &Query) -> Written {
        self.draft.write(&format!("type lf_query_{number} "));
        for (_, classifier) in self.shown(&query.goal) {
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
        let file = sources.file(query.span.file);
        let (name, line) = (file.name.escape_debug(), file.position(query.span.start).line);
        Ok([
            format!("\n% The query at {name}:{line}\n"),
            self.text(query.span, |this| this.query_rule(number, &query.goal))?,
            self.text(query.span, |this| this.request(number, query))?,
        ]
        .concat())
    }

    /// The names and types of what an answer shows: the named variables, then the proof.
    fn shown<'g>(&self, goal: &'g Goal) -> Vec<(&'g str, Term)> {
        let named =
            goal.variables.iter().filter_map(|it| Some((it.name.as_deref()?, it.classifier)));
        let proof = goal.proof_name.as_deref().filter(|_| self.has_proofs());
        named.chain(proof.map(|name| (name, goal.formula))).collect()
    }

    /// Writes the query's predicate, applied to a new variable for each thing shown.
    fn query_atom(&mut self, number: usize, goal: &Goal) -> Vec<Local> {
        let shown = self.shown(goal).into_iter();
        let locals: Vec<_> = shown.map(|it| self.variable(it.0, Binding::Implicit)).collect();
        self.draft.write(&format!("lf_query_{number}"));
        self.draft.mention_each(&locals);
        locals
    }

    fn query_rule(&mut self, number: usize, goal: &Goal) -> Written {
        let mut shown = self.query_atom(number, goal).into_iter();
        for variable in &goal.variables {
            let local = variable.name.as_ref().and_then(|_| shown.next());
            let local = local.unwrap_or_else(|| self.variable("X", Binding::Implicit));
            self.draft.free.push(local);
        }
        let proof = shown.next().unwrap_or_else(|| self.variable("D", Binding::Implicit));
        self.draft.write(" :-\n ");
        for &(left, right) in &goal.constraints {
            self.argument(left)?;
            self.draft.write(" =");
            self.argument(right)?;
            self.draft.write(",\n ");
        }
        self.draft.write(&format!(" (lf_running {number} => "));
        self.goal(goal.formula, proof, Purpose::Search)?;
        self.draft.write(").\n");
        Ok(())
    }

    /// Asks `main` to run the query, unless it has no tries or needs tables.
    fn request(&mut self, number: usize, query: &Query) -> Written {
        if query.tries == Some(0) || query.kind == QueryKind::Tabled {
            return Ok(());
        }
        let goal = &query.goal;
        let printer = Printer::new(&mut self.store, goal.moment, print::Options::default());
        let text = printer.with_variables(&goal.variables).goal(goal.formula)?;
        let heading = quoted(&format!("?- {text}."));
        let tries = query.tries.filter(|&tries| tries <= MOST_TRIES).unwrap_or(0);
        self.draft.write(&format!("lf_posed {number} {heading} {tries}.\nlf_answer {number} :- "));
        let locals = self.query_atom(number, goal);
        self.draft.write(", lf_line \"Solution:\"");
        for ((name, _), local) in self.shown(goal).into_iter().zip(locals) {
            self.draft.write(&format!(", lf_show {} ", quoted(&format!("  {name} ="))));
            self.draft.mention(local);
        }
        self.draft.write(".\n");
        Ok(())
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
