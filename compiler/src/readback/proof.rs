//! From the inferences of a search to a proof term.
//!
//! Whether a binder is a variable or a premise was decided on the formula as declared, and
//! instantiation can make a used binder vanish. So each formula is walked twice over: as declared
//! for its shape, and instantiated for its types.

use std::rc::Rc;

use lfvm_bytecode_format::answer::{Inference, Rule};
use smallvec::SmallVec;

use super::{Misfit, Reader, domains};
use crate::hash::Map;
use crate::lf::{Arguments, Binder, Builtin, ConstId, Head, Node, Term};
use crate::stack::deeper;

/// A formula as it was declared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Declared {
    formula: Term,
    /// In a query, a binder is used if it has a name.
    is_in_query: bool,
}

/// For each binder of a formula: its domain if it is a premise, `None` if it is a variable.
type Shape = Rc<[Option<Declared>]>;

struct Prover<'p, 'r, 's> {
    reader: &'p mut Reader<'r, 's>,
    inferences: std::slice::Iter<'r, Inference>,
    shapes: Map<Declared, Shape>,
    /// The assumptions in scope, oldest first, with their levels.
    assumptions: Vec<(Declared, u32)>,
}

impl Reader<'_, '_> {
    /// The proof of a query's formula, given as declared and as instantiated.
    pub(super) fn read_proof(&mut self, declared: Term, formula: Term) -> Result<Term, Misfit> {
        let inferences = self.answer.proof.iter();
        let mut prover =
            Prover { reader: self, inferences, shapes: Map::default(), assumptions: Vec::new() };
        let proof = prover.prove(Declared { formula: declared, is_in_query: true }, formula)?;
        match prover.inferences.next() {
            Some(_) => Err(Misfit("the proof has too many inferences")),
            None => Ok(proof),
        }
    }
}

impl Prover<'_, '_, '_> {
    fn shape(&mut self, declared: Declared) -> Shape {
        let store = &*self.reader.store;
        let shape = self.shapes.entry(declared).or_insert_with(|| {
            let (binders, _) = store.formula(declared.formula);
            let premise = |(binder, is_used): (Binder, bool)| {
                let is_variable = is_used || declared.is_in_query && binder.name.is_some();
                (!is_variable).then_some(Declared { formula: binder.domain, ..declared })
            };
            binders.into_iter().zip(store.used_binders(declared.formula)).map(premise).collect()
        });
        Rc::clone(shape)
    }

    fn split(&self, formula: Term) -> Result<(Binder, Term), Misfit> {
        match self.reader.store.node(formula) {
            Node::Pi(binder, body) => Ok((binder, body)),
            _ => Err(Misfit("a formula has lost a binder")),
        }
    }

    fn prove(&mut self, declared: Declared, mut goal: Term) -> Result<Term, Misfit> {
        if !matches!(self.reader.store.node(declared.formula), Node::Pi(..)) {
            return deeper(|| self.infer(goal));
        }
        let (depth, assumed) = (self.reader.scope.depth(), self.assumptions.len());
        for &premise in self.shape(declared).iter() {
            let (binder, body) = self.split(goal)?;
            let parameters = self.reader.scope.depth() - self.assumptions.len() as u32;
            let level = self.reader.scope.push(binder, premise.is_none().then_some(parameters));
            self.assumptions.extend(premise.map(|assumption| (assumption, level)));
            goal = body;
        }
        let body = deeper(|| self.infer(goal))?;
        self.assumptions.truncate(assumed);
        Ok(self.reader.scope.close(self.reader.store, depth, body))
    }

    /// Proves an atomic goal by the next inference.
    fn infer(&mut self, goal: Term) -> Result<Term, Misfit> {
        self.reader.descend()?;
        let inference = self.inferences.next().ok_or(Misfit("the proof ends too early"))?;
        let (head, declared, mut clause) = self.clause(inference.rule)?;
        self.reader.check_family(clause, goal)?;
        let mut values = self.reader.answer.pack(&inference.variables).iter();
        if let Head::Const(id) = head
            && let Some(Builtin::Enumerator(_)) = self.reader.store.signature.builtin(id)
        {
            let &value = values.next().ok_or(Misfit("an inference lacks a variable"))?;
            self.reader.ascend();
            return self.reader.read(value, goal);
        }
        if let Head::Const(id) = head
            && let Some(Builtin::Performer(_)) = self.reader.store.signature.builtin(id)
        {
            let datum = Arguments::from_slice(self.reader.store.indices(goal));
            self.reader.ascend();
            return Ok(self.reader.store.app(head, &datum));
        }
        let mut arguments = Arguments::new();
        let mut subgoals = SmallVec::<[(usize, Declared, Term); 4]>::new();
        let constructor =
            if let Head::Const(id) = head { Some(self.reader.constructor(id)) } else { None };
        let recovered = constructor.as_ref().map(|it| it.recover(self.reader.store, goal));
        for (position, &premise) in self.shape(declared).iter().enumerate() {
            let (binder, body) = self.split(clause)?;
            clause = body;
            if let Some(argument) = recovered.as_ref().and_then(|found| found[position]) {
                arguments.push(argument);
                continue;
            }
            let domain = self.reader.store.instantiate(binder.domain, &arguments);
            if let Some(premise) = premise {
                subgoals.push((arguments.len(), premise, domain));
                // Nothing mentions a premise, so its proof can wait.
                arguments.push(self.reader.unknown);
            } else if constructor.as_ref().is_some_and(|it| it.erased[position]) {
                arguments.push(self.reader.invent(domain));
            } else {
                let &value = values.next().ok_or(Misfit("an inference lacks a variable"))?;
                arguments.push(self.reader.read(value, domain)?);
            }
        }
        if values.next().is_some() {
            return Err(Misfit("an inference has too many variables"));
        }
        while let Some((position, premise, subgoal)) = subgoals.pop() {
            arguments[position] = self.prove(premise, subgoal)?;
        }
        self.reader.ascend();
        // The goal is a Π if its family is defined as one.
        Ok(match self.reader.store.node(goal) {
            Node::Pi(..) => self.reader.store.eta_expand(head, &arguments, goal),
            _ => domains::application(self.reader.store, head, &arguments),
        })
    }

    /// The head of an inference, with its type as declared and as it is here.
    fn clause(&mut self, rule: Rule) -> Result<(Head, Declared, Term), Misfit> {
        match rule {
            Rule::Constant(id) => {
                let formula = self.reader.classifier_of(ConstId(id))?;
                Ok((Head::Const(ConstId(id)), Declared { formula, is_in_query: false }, formula))
            }
            Rule::Assumption(index) => {
                let assumption = self.assumptions.get(index as usize);
                let &(declared, level) =
                    assumption.ok_or(Misfit("an assumption is not in scope"))?;
                Ok((
                    self.reader.scope.context.variable(level),
                    declared,
                    self.reader.type_at(level),
                ))
            }
        }
    }
}
