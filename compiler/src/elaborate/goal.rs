//! Goals, whose free variables stay free for the search to solve.

use bumpalo::Bump;

use super::error::{Checked, too_large};
use super::exact::{Reconstructor, Typed};
use super::export::{Closure, Exporter, Target, Unsolved};
use super::form::{Conjunct, Definiens, Outline};
use super::outline::Outliner;
use crate::hash::Set;
use crate::lf::{Goal, Query, QueryKind, Signature, Store, Term, Variable};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, TermKind};
use crate::unify::Sort;

/// Reconstructs a goal that sees the whole signature. Its terms are the store's.
pub fn goal(store: &mut Store, goal: &ast::Goal) -> Result<Goal, Vec<Diagnostic>> {
    pose(store, goal, &[]).map(|(goal, _)| goal).map_err(|diagnostic| vec![diagnostic])
}

/// Reconstructs an object at a type, for `read`. The goal has the variables and the equations, and
/// the type for its formula.
pub fn object(
    store: &mut Store,
    value: &ast::Goal,
    classifier: &ast::Goal,
) -> Result<(Goal, Term), Diagnostic> {
    // `M : A` parses as a goal with a name for its proof.
    let named =
        value.proof_name.map(|it| ast::Term { kind: TermKind::Name(it.text), span: it.span });
    let ascription =
        named.as_ref().map(|term| TermKind::Ascription { term, classifier: &value.formula });
    let definition = ast::Definition {
        name: None,
        classifier: Some(classifier.formula),
        value: ascription.map_or(value.formula, |kind| ast::Term { kind, span: value.span }),
        span: value.span,
    };
    let (goal, typed) = pose(store, classifier, &[definition])?;
    Ok((Goal { formula: typed[0].classifier, span: value.span, ..goal }, typed[0].value))
}

/// `%query` and `%querytabled`.
pub(super) fn query(
    signature: &mut Signature,
    query: &ast::Query,
    kind: QueryKind,
    span: Span,
) -> Result<(), Diagnostic> {
    let (goal, _) = pose(signature, &query.goal, &[])?;
    signature.advance();
    signature.queries.push(Query {
        kind,
        expected: query.expected,
        tries: query.tries,
        goal,
        span,
    });
    Ok(())
}

/// Reconstructs a goal together with the two sides of `%define`s, which share its variables.
pub(super) fn pose(
    target: &mut impl Target,
    goal: &ast::Goal,
    defines: &[ast::Definition],
) -> Result<(Goal, Vec<Typed>), Diagnostic> {
    let (bump, signature) = (Bump::new(), target.signature());
    let (draft, scratch) = Outliner::new(&bump, signature).run(|outliner| {
        let outlines = Outlines::new(outliner, goal, defines)?;
        let free = std::mem::take(&mut outliner.free);
        let (draft, exact) =
            Reconstructor::run(signature, free, Sort::Named, goal.span, |exact| {
                outlines.reconstruct(exact, goal.span)
            })?;
        Ok((draft, exact.unifier.store.into_parts()))
    })?;
    let moment = signature.now;
    let mut exporter = Exporter::new(target, &scratch, &draft.variables, Closure::Free);
    let mut export = || {
        let conjuncts: Vec<_> =
            draft.witnesses.iter().filter_map(|&it| exporter.position(it)).collect();
        let mut variables = exporter.table(&draft.variables)?;
        name_witnesses(&mut variables, &conjuncts);
        let formula = exporter.term(draft.formula, 0)?;
        let mut pairs = |pairs: &[(Term, Term)]| -> Option<Vec<_>> {
            pairs.iter().map(|it| exporter.term(it.0, 0).zip(exporter.term(it.1, 0))).collect()
        };
        let (constraints, defines) = (pairs(&draft.constraints)?, pairs(&draft.defines)?);
        let (proof_name, span) = (goal.proof_name.map(|name| name.text.to_owned()), goal.span);
        let goal = Goal {
            variables,
            witnesses: conjuncts,
            formula,
            constraints,
            proof_name,
            moment,
            span,
        };
        Some((
            goal,
            defines.into_iter().map(|(classifier, value)| Typed { classifier, value }).collect(),
        ))
    };
    export().ok_or_else(|| too_large(goal.span))
}

/// An answer lists the variables of `sigma`s with the free ones, so their names must differ.
fn name_witnesses(variables: &mut [Variable], witnesses: &[u32]) {
    let wishes: Vec<_> = witnesses.iter().map(|&it| variables[it as usize].name.take()).collect();
    let mut taken: Set<_> = variables.iter().filter_map(|it| it.name.clone()).collect();
    for (&index, wish) in witnesses.iter().zip(wishes) {
        let Some(mut name) = wish.filter(|name| name != "_") else { continue };
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
        variables[index as usize].name = Some(name);
    }
}

struct Outlines<'a> {
    conjuncts: Vec<Conjunct<'a>>,
    formula: Outline<'a>,
    defines: Vec<Definiens<'a>>,
}

/// A goal in resolved scratch terms.
struct Draft {
    /// One for each name in the source, whether or not it is left in `formula`, and the unnamed.
    variables: Vec<Unsolved>,
    /// The variable of each conjunct.
    witnesses: Vec<u32>,
    formula: Term,
    constraints: Vec<(Term, Term)>,
    /// The classifier and the value of each.
    defines: Vec<(Term, Term)>,
}

impl<'a> Outlines<'a> {
    fn new(
        outliner: &mut Outliner<'a, '_>,
        goal: &'a ast::Goal<'a>,
        defines: &'a [ast::Definition<'a>],
    ) -> Checked<Self> {
        let mut conjuncts = Vec::new();
        let formula = outliner.conjuncts(&goal.formula, &mut conjuncts)?;
        let defines = defines.iter().map(|it| outliner.definiens(it)).collect::<Checked<_>>()?;
        let (formula, _) = outliner.classifier(formula)?;
        if let Some(proof) = goal.proof_name
            && outliner.free.iter().any(|&(name, _)| name == proof.text)
        {
            let message =
                format!("`{}` names the proof, so it cannot occur in the goal", proof.text);
            return Err(Diagnostic::error(proof.span, message).into());
        }
        Ok(Self { conjuncts, formula, defines })
    }

    fn reconstruct(&self, exact: &mut Reconstructor<'a, '_>, span: Span) -> Checked<Draft> {
        let mut terms = Vec::new();
        for conjunct in &self.conjuncts {
            let formula = exact.proper_type(&conjunct.formula)?;
            exact.introduce(conjunct.witness, formula);
            terms.push(formula);
        }
        let formula = exact.proper_type(&self.formula)?;
        let defines =
            self.defines.iter().map(|it| exact.definiens(it).map(|it| (it.classifier, it.value)));
        let mut defines: Vec<_> = defines.collect::<Checked<_>>()?;
        terms.push(formula);
        terms.iter().try_for_each(|&formula| exact.check_size(formula))?;
        let mut constraints = Vec::new();
        for position in 0..exact.free.len() {
            let Some(variable) = exact.free[position] else { continue };
            let mut term = exact.unifier.term(variable);
            // The answer must still tell the value of a variable that reconstruction has solved.
            if exact.unifier.is_solved(variable) {
                let classifier = exact.unifier.classifier(variable);
                let unsolved = exact.introduce(position as u32, classifier);
                let value = std::mem::replace(&mut term, exact.unifier.term(unsolved));
                constraints.push((term, value));
            }
            terms.push(term);
        }
        let waiting = exact.unifier.constraints().to_vec();
        constraints.extend(waiting.iter().map(|it| <(_, _)>::from(exact.unifier.sides(it))));
        for term in constraints.iter_mut().chain(&mut defines).flat_map(|it| [&mut it.0, &mut it.1])
        {
            *term = exact.unifier.resolve(*term);
            terms.push(*term);
        }
        let witnesses =
            self.conjuncts.iter().filter_map(|it| exact.free[it.witness as usize]).collect();
        let (variables, formula) = (exact.unsolved(&terms, span)?, exact.unifier.resolve(formula));
        Ok(Draft { variables, witnesses, formula, constraints, defines })
    }
}
