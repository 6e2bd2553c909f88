//! `%solve` and `%define`, which make definitions of a solution.

use super::constant::Generalized;
use super::goal::{OpenDefinition, pose};
use crate::hash::{Map, Set};
use crate::lf::{
    Arena, Arguments, Binder, ConstId, Goal, Head, Node, Role, Signature, Solution, Store, Term,
    Variable,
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
    defines: Vec<(String, OpenDefinition, Span)>,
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
        let classifier = store.instantiate_free(open.classifier, &solution.bindings);
        let value = match store.eta_head(open.value) {
            // Applying a function to its own parameters would walk it as a tree.
            Some(Head::Free(index)) => solution.bindings[index as usize],
            _ => store.instantiate_free(open.value, &solution.bindings),
        };
        definitions.push((name, OpenDefinition { classifier, value }, *span));
    }
    if let Some(name) = &pending.name {
        let value = solution.proof.ok_or_else(|| fail("the search recorded no proof"))?;
        definitions.push((
            name,
            OpenDefinition { classifier: solution.formula, value },
            pending.span,
        ));
    }
    if !definitions.is_empty() && !solution.constraints.is_empty() {
        return Err(fail("the solution is ambiguous: unresolved constraints remain"));
    }
    let scratch = store.into_scratch();
    let define = |(name, open, span): (&String, _, _)| {
        let generalized = Abstraction::new(signature, &scratch, &solution.variables).close(open);
        let is_abbreviation = generalized.strictness(signature).is_err();
        generalized.install(signature, name, Role::Lemma, is_abbreviation, span)
    };
    Ok(definitions.into_iter().map(define).collect())
}

/// Makes lasting copies of a solution's terms, with its variables bound. It visits a shared
/// subterm once for each depth.
struct Abstraction<'x> {
    signature: &'x mut Signature,
    scratch: &'x Arena,
    variables: &'x [Variable],
    /// The variables that occur, each after those in its type.
    order: Vec<u32>,
    /// The inverse of `order`.
    positions: Map<u32, u32>,
    seen: Set<Term>,
    /// The terms seen that mention a variable.
    open: Set<Term>,
    copies: Map<(Term, u32), Term>,
}

impl<'x> Abstraction<'x> {
    fn new(signature: &'x mut Signature, scratch: &'x Arena, variables: &'x [Variable]) -> Self {
        let (order, positions, seen, open, copies) = Default::default();
        Self { signature, scratch, variables, order, positions, seen, open, copies }
    }

    fn close(mut self, definition: OpenDefinition) -> Generalized {
        if !self.variables.is_empty() {
            self.collect(definition.classifier);
            self.collect(definition.value);
        }
        let mut binders = Vec::new();
        for (index, depth) in std::mem::take(&mut self.order).into_iter().zip(0..) {
            let variable = &self.variables[index as usize];
            binders.push((variable.name.as_deref(), self.copy(variable.classifier, depth)));
        }
        let depth = binders.len() as u32;
        let classifier = self.copy(definition.classifier, depth);
        let value = self.copy(definition.value, depth);
        Generalized::new(self.signature, &binders, classifier, Some(value))
    }

    /// The node of a term, and its arguments if it is an application.
    fn read(&self, term: Term) -> (Node, Arguments) {
        let arena = if term.is_lasting() { &self.signature.terms } else { self.scratch };
        match arena.node(term) {
            node @ Node::App(_, spine) => (node, Arguments::from_slice(arena.spine(spine))),
            node => (node, Arguments::new()),
        }
    }

    /// Lists the variables of a term, and tells whether it has any.
    fn collect(&mut self, term: Term) -> bool {
        if !self.seen.insert(term) {
            return self.open.contains(&term);
        }
        let is_open = deeper(|| match self.read(term) {
            (Node::Type, _) => false,
            (Node::Pi(binder, body) | Node::Lam(binder, body), _) => {
                self.collect(binder.domain) | self.collect(body)
            }
            (Node::App(head, _), arguments) => {
                if let Head::Free(index) = head
                    && !self.positions.contains_key(&index)
                {
                    self.collect(self.variables[index as usize].classifier);
                    self.positions.insert(index, self.order.len() as u32);
                    self.order.push(index);
                }
                let is_free = matches!(head, Head::Free(_));
                arguments.iter().fold(is_free, |is_open, &term| self.collect(term) | is_open)
            }
        });
        if is_open {
            self.open.insert(term);
        }
        is_open
    }

    /// Copies a term that is under `depth` binders, those for the variables included.
    fn copy(&mut self, term: Term, depth: u32) -> Term {
        let is_open = self.open.contains(&term);
        if !is_open && term.is_lasting() {
            return term;
        }
        let key = (term, if is_open { depth } else { 0 });
        if let Some(&copy) = self.copies.get(&key) {
            return copy;
        }
        let copy = deeper(|| match self.read(term) {
            (Node::Type, _) => self.signature.terms.type_kind(),
            (node @ (Node::Pi(binder, body) | Node::Lam(binder, body)), _) => {
                let binder = Binder { domain: self.copy(binder.domain, depth), ..binder };
                let body = self.copy(body, depth + 1);
                match node {
                    Node::Pi(..) => self.signature.terms.pi(binder, body),
                    _ => self.signature.terms.lam(binder, body),
                }
            }
            (Node::App(head, _), mut arguments) => {
                arguments.iter_mut().for_each(|argument| *argument = self.copy(*argument, depth));
                let head = match head {
                    Head::Free(index) => Head::Bound(depth - 1 - self.positions[&index]),
                    _ => head,
                };
                self.signature.terms.app(head, &arguments)
            }
        });
        self.copies.insert(key, copy);
        copy
    }
}
