//! Goals, whose free variables stay free for the search to solve.

use super::error::Error;
use super::exact::{Quantifier, Reconstructor, Typed};
use super::export::{Exporter, Inventory, Target};
use super::expr::{Expr, Head, Heap};
use super::outline::Outliner;
use super::variable::Variable;
use super::workspace::Workspace;
use crate::hash::Set;
use crate::lf::{self, Goal, Query, QueryKind, Signature, Store, Term};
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
    let heap = Heap(&Workspace::new(goal.span));
    let (moment, draft) = target.with_store(|store| {
        let outliner = Outliner::new(heap.0, store.signature);
        (store.signature.now, outliner.run(|it| reconstruct(heap, store, it, goal, defines)))
    });
    let draft = draft.map_err(|error| error.report(heap, target))?;
    let sides = draft.constraints.iter().flat_map(|&(left, right)| [left, right]);
    let defined = draft.defines.iter().flat_map(|typed| [typed.classifier, typed.value]);
    let formulas = draft.witnesses.iter().map(|witness| witness.classifier(heap));
    let parts = formulas.chain([draft.formula]).chain(draft.named).chain(sides).chain(defined);
    let inventory = Inventory::of(heap, parts);
    inventory.check_order(goal.span)?;
    let mut exporter = Exporter::with_free_variables(heap, target);
    let mut variables = exporter.variables(&inventory);
    let stages: Vec<_> = draft.witnesses.iter().filter_map(|it| it.position.get()).collect();
    name_witnesses(&mut variables, &stages);
    let mut export = |expr| exporter.term(expr, 0);
    let goal = Goal {
        variables,
        stages,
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
    heap.0.vouch(Ok((goal, defines.collect())))
}

/// An answer lists the variables of `sigma`s with the free ones, so their names must differ.
fn name_witnesses(variables: &mut [lf::Variable], stages: &[u32]) {
    let wishes: Vec<_> = stages.iter().map(|&it| variables[it as usize].name.take()).collect();
    let mut taken: Set<_> = variables.iter().filter_map(|it| it.name.clone()).collect();
    for (&index, wish) in stages.iter().zip(wishes) {
        let Some(mut name) = wish.filter(|name| name != "_") else { continue };
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
        variables[index as usize].name = Some(name);
    }
}

struct Draft<'a> {
    /// The variable of each stage, which is among the `named`.
    witnesses: Vec<&'a Variable<'a>>,
    formula: Expr<'a>,
    defines: Vec<Typed<'a>>,
    /// An unsolved variable for each name in the source, whether or not it is left in `formula`.
    named: Vec<Expr<'a>>,
    constraints: Vec<(Expr<'a>, Expr<'a>)>,
}

fn reconstruct<'a>(
    heap: Heap<'a>,
    store: &Store,
    outliner: &mut Outliner<'a, '_>,
    goal: &'a ast::Goal<'a>,
    defines: &'a [ast::Definition<'a>],
) -> Result<Draft<'a>, Error<'a>> {
    let mut stages = Vec::new();
    let formula = outliner.stages(&goal.formula, &mut stages)?;
    let defines: Vec<_> =
        defines.iter().map(|define| outliner.definiens(define)).collect::<Result<_, _>>()?;
    let (formula, _) = outliner.classifier(formula)?;
    if let Some(proof) = goal.proof_name
        && outliner.free.iter().any(|&(name, _)| name == proof.text)
    {
        let message = format!("`{}` names the proof, so it cannot occur in the goal", proof.text);
        return Err(Diagnostic::error(proof.span, message).into());
    }

    let free = std::mem::take(&mut outliner.free);
    let mut exact = Reconstructor::new(heap, store, free, Quantifier::Existential);
    let mut witnesses = Vec::new();
    for stage in &stages {
        let formula = exact.proper_type(&stage.formula)?;
        witnesses.push(exact.introduce(stage.witness, formula));
    }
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
            witnesses.iter_mut().filter(|it| **it == variable).for_each(|it| *it = unsolved);
        }
        named.push(expand(unsolved));
    }
    constraints.extend(exact.into_constraints().iter().map(|c| (c.left, c.right)));
    Ok(Draft { witnesses, formula, defines, named, constraints })
}
