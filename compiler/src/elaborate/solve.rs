//! `%solve` and `%define`, which make definitions of a solution.

use super::components::Statement;
use super::draft::Parts;
use super::exact::Typed;
use super::export::Unsolved;
use super::generalize::Generalized;
use super::goal::pose;
use super::tuples::Tuple;
use crate::hash::Set;
use crate::lf::{
    Arena, ConstId, Goal, Head, Node, Role, Signature, Solution, Store, Term, Variable,
};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;
use crate::syntax::ast;

/// A `%solve` whose goal has not been searched yet.
#[derive(Clone, Debug)]
pub struct PendingSolve {
    /// Its terms are lasting.
    pub goal: Goal,
    /// The whole declaration.
    pub span: Span,
    name: Option<String>,
    defines: Vec<(String, Tuple, Span)>,
}

impl PendingSolve {
    /// Whether the proof gets a name, so that [`finish_solve`] needs it.
    pub fn needs_proof(&self) -> bool {
        self.name.is_some()
    }

    /// Whether a solution that came without its proof is not enough. Only the proof tells the type
    /// of a function that is still unknown, and a definition has to state it.
    pub fn needs_types(&self, store: &Store, solution: &Solution) -> bool {
        let is_function = |it: &Variable| matches!(store.node(it.classifier), Node::Pi(..));
        !self.defines.is_empty()
            && solution.proof.is_none()
            && solution.variables.iter().any(is_function)
    }
}

pub(super) fn begin(
    signature: &mut Signature,
    solve: &ast::Solve,
    span: Span,
) -> Result<PendingSolve, Diagnostic> {
    let goal = ast::Goal { proof_name: None, formula: solve.formula, span: solve.span };
    let (goal, definitions) = pose(signature, &goal, solve.defines)?;
    signature.advance();
    let defines = (solve.defines.iter().zip(definitions))
        .filter_map(|(define, open)| Some((define.name?.text.to_owned(), open, define.span)))
        .collect();
    Ok(PendingSolve { goal, span, name: solve.name.map(|name| name.text.to_owned()), defines })
}

/// Defines the constants of the `%define`s and then that of the proof, and returns them. The terms
/// of `solution` are in `scratch`, from [`Store::into_scratch`].
pub fn finish_solve(
    signature: &mut Signature,
    pending: &PendingSolve,
    scratch: Arena,
    solution: &Solution,
) -> Result<Vec<ConstId>, Vec<Diagnostic>> {
    let fail = |message| vec![Diagnostic::error(pending.goal.span, message)];
    let mut store = Store::resume(signature, scratch);
    let mut definitions = Vec::new();
    for (name, open, span) in &pending.defines {
        let mut tuple = open.clone();
        for Typed { classifier, value } in &mut tuple.parts {
            *classifier = store.instantiate_free(*classifier, &solution.bindings);
            *value = match store.eta_head(*value) {
                // Applying a function to its own parameters would walk it as a tree.
                Some(Head::Free(index)) => solution.bindings[index as usize],
                _ => store.instantiate_free(*value, &solution.bindings),
            };
        }
        definitions.push((name, tuple, *span));
    }
    if let Some(name) = &pending.name {
        let value = solution.proof.ok_or_else(|| fail("the search recorded no proof"))?;
        let Goal { variables, shapes, .. } = &pending.goal;
        let earlier = shapes.components.iter().map(|&index| Typed {
            classifier: store
                .instantiate_free(variables[index as usize].classifier, &solution.bindings),
            value: solution.bindings[index as usize],
        });
        let parts = earlier.chain([Typed { classifier: solution.formula, value }]).collect();
        definitions.push((name, Tuple::new(shapes.shape.clone(), parts), pending.span));
    }
    if !definitions.is_empty() && !solution.constraints.is_empty() {
        return Err(fail("the solution is ambiguous: unresolved constraints remain"));
    }
    let parts = definitions.into_iter().map(|(name, tuple, span)| {
        let Statement { classifier, value, packing } = Statement::defining(&mut store, &tuple);
        let (terms, mut variables) =
            ([&[classifier], value.as_slice(), &packing.values].concat(), Vec::new());
        list(&mut store, &solution.variables, &terms, &mut Set::default(), &mut variables);
        let (implicit, landmarks) = (variables.len(), Vec::new());
        (name, Parts { classifier, value, packing, variables, implicit, landmarks }, span)
    });
    let (parts, scratch) = (parts.collect::<Vec<_>>(), store.into_parts());
    let generalized = parts.into_iter().map(|(name, parts, span)| {
        Ok((name, Generalized::new(signature, &scratch, parts, span)?, span))
    });
    let generalized: Vec<_> = generalized.collect::<Result<_, _>>().map_err(|error| vec![error])?;
    let define = |(name, generalized, span): (&String, Generalized, _)| {
        let is_abbreviation = generalized.strictness(signature).is_err();
        generalized.install(signature, name, Role::Lemma, is_abbreviation, span)
    };
    let defined = Vec::from_iter(generalized.into_iter().map(define));
    Ok(defined.into_iter().flat_map(|id| signature.components(id)).collect())
}

/// Lists the variables of a solution that `terms` mention, each after those in its type.
fn list(
    store: &mut Store<'_>,
    table: &[Variable],
    terms: &[Term],
    seen: &mut Set<u32>,
    listed: &mut Vec<Unsolved>,
) {
    for index in store.free_variables(terms.iter().copied()) {
        if seen.insert(index) {
            let Variable { ref name, classifier } = table[index as usize];
            deeper(|| list(store, table, &[classifier], seen, listed));
            listed.push(Unsolved {
                index,
                name: name.as_deref().map(|it| store.name(it)),
                classifier,
            });
        }
    }
}
