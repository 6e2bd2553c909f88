//! Goals, whose free variables stay free for the search to solve.

use super::constant::arena;
use super::error::Error;
use super::exact::{Quantifier, Reconstructor, Typed};
use super::export::{Exporter, Inventory, Target};
use super::expr::{Expr, Head, Heap};
use super::outline::Outliner;
use super::variable::Variable;
use crate::lf::{Goal, Query, QueryKind, Signature, Store, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast;

/// Reconstructs a goal that sees the whole signature. Its terms are the store's.
pub fn goal(store: &mut Store, goal: &ast::Goal) -> Result<Goal, Vec<Diagnostic>> {
    pose(store, goal, &[]).map(|(goal, _)| goal).map_err(|diagnostic| vec![diagnostic])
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

/// The two sides of a `%define`, over the variables of its goal.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenDefinition {
    pub classifier: Term,
    pub value: Term,
}

/// Reconstructs a goal together with definitions that share its variables.
pub(super) fn pose(
    target: &mut impl Target,
    goal: &ast::Goal,
    defines: &[ast::Definition],
) -> Result<(Goal, Vec<OpenDefinition>), Diagnostic> {
    let heap = Heap(&arena());
    let (moment, draft) =
        target.with_store(|store| (store.signature.now, reconstruct(heap, store, goal, defines)));
    let draft = draft.map_err(|error| error.report(heap, target))?;
    let sides = draft.constraints.iter().flat_map(|&(left, right)| [left, right]);
    let defined = draft.defines.iter().flat_map(|typed| [typed.classifier, typed.value]);
    let parts = std::iter::once(draft.formula).chain(draft.named).chain(sides).chain(defined);
    let inventory = Inventory::of(heap, parts);
    inventory.check_order(goal.span)?;
    let mut exporter = Exporter::with_free_variables(heap, target);
    let variables = exporter.variables(&inventory);
    let mut export = |expr| exporter.term(expr, 0);
    let goal = Goal {
        variables,
        formula: export(draft.formula),
        constraints: draft
            .constraints
            .iter()
            .map(|pair| (export(pair.0), export(pair.1)))
            .collect(),
        proof_name: goal.proof_name.map(|name| name.text.to_owned()),
        moment,
        span: goal.span,
    };
    let defines = draft.defines.iter().map(|typed| OpenDefinition {
        classifier: export(typed.classifier),
        value: export(typed.value),
    });
    Ok((goal, defines.collect()))
}

struct Draft<'a> {
    formula: Expr<'a>,
    defines: Vec<Typed<'a>>,
    /// An unsolved variable for each name in the source, whether or not it is left in `formula`.
    named: Vec<Expr<'a>>,
    constraints: Vec<(Expr<'a>, Expr<'a>)>,
}

fn reconstruct<'a>(
    heap: Heap<'a>,
    store: &Store,
    goal: &'a ast::Goal<'a>,
    defines: &'a [ast::Definition<'a>],
) -> Result<Draft<'a>, Error<'a>> {
    let mut outliner = Outliner::new(heap.0, store.signature);
    let defines: Vec<_> =
        defines.iter().map(|define| outliner.definiens(define)).collect::<Result<_, _>>()?;
    let (formula, _) = outliner.classifier(&goal.formula)?;
    if let Some(proof) = goal.proof_name
        && outliner.free.iter().any(|&(name, _)| name == proof.text)
    {
        let message = format!("`{}` names the proof, so it cannot occur in the goal", proof.text);
        return Err(Diagnostic::error(proof.span, message).into());
    }

    let mut exact = Reconstructor::new(heap, store, outliner.free, Quantifier::Existential);
    let formula = exact.proper_type(&formula)?;
    let defines = defines.iter().map(|define| exact.definiens(define)).collect::<Result<_, _>>()?;
    let (mut named, mut constraints) = (Vec::new(), Vec::new());
    for variable in exact.free_variables() {
        let classifier = variable.classifier(heap);
        let expand = |variable| heap.eta_expand(Head::Variable(variable), &[], classifier);
        let mut unsolved = variable;
        // The answer must still tell the value of a variable that reconstruction has solved.
        if let (Some(name), Some(_)) = (variable.name, variable.solution.get()) {
            unsolved = heap.0.alloc(Variable::named(name, true, classifier));
            constraints.push((expand(unsolved), expand(variable)));
        }
        named.push(expand(unsolved));
    }
    constraints.extend(exact.into_constraints().iter().map(|c| (c.left, c.right)));
    Ok(Draft { formula, defines, named, constraints })
}
