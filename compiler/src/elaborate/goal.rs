//! Goals, whose free variables stay free for the search to solve.

use bumpalo::Bump;

use super::error::{Checked, too_large};
use super::exact::{Reconstructor, Typed};
use super::export::{Closure, Exporter, Target, Unsolved};
use super::form::{Conjunct, Definiens, Outline};
use super::outline::Outliner;
use super::primitives;
use super::tuple_goal::Components;
use super::tuples::Tuple;
use crate::hash::Set;
use crate::lf::{Goal, GoalShapes, Head, Query, QueryKind, Signature, Store, Term, Variable};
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
    if !typed[0].shape.is_plain() {
        return Err(primitives::no_pair(value.span));
    }
    let Typed { classifier: formula, value: term } = typed[0].parts[0];
    let is_pattern = |(head, arguments): (Head, &[Term])| {
        let mut seen = Set::default();
        let is_new_name =
            |&it: &Term| matches!(store.eta_head(it), Some(Head::Bound(name)) if seen.insert(name));
        !matches!(head, Head::Free(_)) || arguments.iter().all(is_new_name)
    };
    // Other input could make a search endless that a `%terminates` says is not.
    if !store.applications(term, false).into_iter().all(is_pattern) {
        let message =
            "a variable in a term that is read can be applied only to distinct bound variables";
        return Err(Diagnostic::error(value.span, message));
    }
    Ok((Goal { formula, span: value.span, ..goal }, term))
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
) -> Result<(Goal, Vec<Tuple>), Diagnostic> {
    let (bump, signature) = (Bump::new(), target.signature());
    let (mut draft, scratch) = Outliner::new(&bump, signature).run(|outliner| {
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
    let export = || {
        let conjuncts: Vec<_> =
            draft.witnesses.iter().filter_map(|&it| exporter.position(it)).collect();
        let mut variables = exporter.table(&draft.variables)?;
        name_witnesses(&mut variables, &conjuncts);
        let formula = exporter.term(draft.formula, 0)?;
        for term in open_terms(&mut draft.constraints, &mut draft.defines) {
            *term = exporter.term(*term, 0)?;
        }
        for variable in shaped_variables(&mut draft.shapes) {
            *variable = exporter.position(*variable)?;
        }
        let (proof_name, span) = (goal.proof_name.map(|name| name.text.to_owned()), goal.span);
        let Draft { constraints, shapes, defines, .. } = draft;
        let witnesses = conjuncts;
        Some((
            Goal { variables, witnesses, formula, constraints, proof_name, shapes, moment, span },
            defines,
        ))
    };
    export().ok_or_else(|| too_large(goal.span))
}

/// The terms of a goal besides its types.
fn open_terms<'t>(
    constraints: &'t mut [(Term, Term)],
    defines: &'t mut [Tuple],
) -> impl Iterator<Item = &'t mut Term> {
    let parts = defines.iter_mut().flat_map(|it| &mut it.parts);
    let sides = constraints.iter_mut().flat_map(|it| [&mut it.0, &mut it.1]);
    sides.chain(parts.flat_map(|Typed { classifier, value }| [classifier, value]))
}

/// The variables that are components of a named one, or of the proof.
fn shaped_variables(shapes: &mut GoalShapes) -> impl Iterator<Item = &mut u32> {
    shapes.variables.iter_mut().flat_map(|it| &mut it.components).chain(&mut shapes.components)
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
    has_pairs: bool,
}

/// A goal in resolved scratch terms.
struct Draft {
    /// One for each name in the source, whether or not it is left in `formula`, and the unnamed.
    variables: Vec<Unsolved>,
    /// The variable of each conjunct.
    witnesses: Vec<u32>,
    formula: Term,
    constraints: Vec<(Term, Term)>,
    shapes: GoalShapes,
    defines: Vec<Tuple>,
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
        Ok(Self { conjuncts, formula, defines, has_pairs: outliner.has_pairs })
    }

    fn reconstruct(&self, exact: &mut Reconstructor<'a, '_>, span: Span) -> Checked<Draft> {
        let (components, mut defines) =
            if self.has_pairs { self.tuples(exact)? } else { self.plain(exact)? };
        let Components { mut shapes, are_solved, formula } = components;
        let witnesses = |exact: &Reconstructor, shapes: &GoalShapes| -> Vec<_> {
            let solved = shapes.components.iter().zip(&are_solved).filter(|it| *it.1);
            let plain = self.conjuncts.iter().filter_map(|it| exact.free[it.witness as usize]);
            plain.chain(solved.map(|it| *it.0)).collect()
        };
        let conjuncts =
            witnesses(exact, &shapes).into_iter().map(|it| exact.unifier.classifier(it));
        let mut terms = Vec::from_iter(conjuncts.chain([formula]));
        terms.iter().try_for_each(|&formula| exact.check_size(formula))?;
        let mut constraints = Vec::new();
        // The answer must still tell the value of a variable that reconstruction has solved.
        let mut keep = |exact: &mut Reconstructor, variable, position: Option<u32>| {
            let mut kept = variable;
            if exact.unifier.is_solved(variable) {
                let classifier = exact.unifier.classifier(variable);
                kept = match position {
                    Some(position) => exact.introduce(position, classifier),
                    None => exact.unifier.declare(Sort::Named, classifier),
                };
                constraints.push((exact.unifier.term(kept), exact.unifier.term(variable)));
            }
            terms.push(exact.unifier.term(kept));
            kept
        };
        for position in 0..exact.free.len() {
            if let Some(variable) = exact.free[position] {
                keep(exact, variable, Some(position as u32));
            }
        }
        shaped_variables(&mut shapes).for_each(|it| *it = keep(exact, *it, None));
        let waiting = exact.unifier.constraints().to_vec();
        constraints.extend(waiting.iter().map(|it| <(_, _)>::from(exact.unifier.sides(it))));
        for term in open_terms(&mut constraints, &mut defines) {
            *term = exact.unifier.resolve(*term);
            terms.push(*term);
        }
        let witnesses = witnesses(exact, &shapes);
        let (variables, formula) = (exact.unsolved(&terms, span)?, exact.unifier.resolve(formula));
        Ok(Draft { variables, witnesses, formula, constraints, shapes, defines })
    }

    /// The goal and the `%define`s, where they have no pairs.
    fn plain(&self, exact: &mut Reconstructor<'a, '_>) -> Checked<(Components, Vec<Tuple>)> {
        for conjunct in &self.conjuncts {
            let formula = exact.proper_type(&conjunct.formula)?;
            exact.introduce(conjunct.witness, formula);
        }
        let (formula, (shapes, are_solved)) =
            (exact.proper_type(&self.formula)?, Default::default());
        let defines = self.defines.iter().map(|it| exact.definiens(it).map(Tuple::plain));
        Ok((Components { shapes, are_solved, formula }, defines.collect::<Checked<_>>()?))
    }

    fn tuples(&self, exact: &mut Reconstructor<'a, '_>) -> Checked<(Components, Vec<Tuple>)> {
        let mut components = exact.goal_components(&self.conjuncts, &self.formula)?;
        let defines =
            self.defines.iter().map(|it| exact.tuple_definiens(it)).collect::<Checked<_>>()?;
        let mut named = std::mem::take(&mut exact.pairs.free);
        self.conjuncts.iter().for_each(|it| drop(named.remove(&it.witness)));
        components.shapes.variables = named.into_values().collect();
        Ok((components, defines))
    }
}
