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
use crate::lf::{Arguments, Binder, Builtin, ConstId, Head, Node, Polarity, Term};
use crate::stack::deeper;

/// A formula as it was declared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Declared {
    formula: Term,
    /// In a query, a binder is used if it has a name.
    is_in_query: bool,
}

/// For each binder of a formula: whether it is a variable, and its domain if it is a premise.
type Shape = Rc<[(bool, Option<Declared>)]>;

struct Prover<'p, 'r, 's> {
    reader: &'p mut Reader<'r, 's>,
    inferences: std::slice::Iter<'r, Inference>,
    shapes: Map<(Declared, Polarity), Shape>,
    /// The assumptions in scope, oldest first, with their levels.
    assumptions: Vec<(Declared, u32)>,
    /// How many parameters are in scope.
    parameters: u32,
}

impl Reader<'_, '_> {
    /// The proof of a query's formula, given as declared and as instantiated.
    pub(super) fn read_proof(&mut self, declared: Term, formula: Term) -> Result<Term, Misfit> {
        let inferences = self.answer.proof.iter();
        let (parameters, (shapes, assumptions)) = (self.scope.depth(), Default::default());
        let mut prover = Prover { reader: self, inferences, shapes, assumptions, parameters };
        let proof = prover.prove(Declared { formula: declared, is_in_query: true }, formula)?;
        match prover.inferences.next() {
            Some(_) => Err(Misfit("the proof has too many inferences")),
            None => Ok(proof),
        }
    }
}

impl Prover<'_, '_, '_> {
    fn shape(&mut self, declared: Declared, polarity: Polarity) -> Shape {
        let store = &*self.reader.store;
        let shape = self.shapes.entry((declared, polarity)).or_insert_with(|| {
            let (binders, _) = store.formula(declared.formula);
            let role = |(binder, is_variable): (Binder, bool)| {
                let premise = Declared { formula: binder.domain, ..declared };
                (is_variable, store.is_premise(binder, is_variable, polarity).then_some(premise))
            };
            let are_variables = store.variable_binders(declared.formula, declared.is_in_query);
            binders.into_iter().zip(are_variables).map(role).collect()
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
        let parameters = self.parameters;
        for &(is_parameter, premise) in self.shape(declared, Polarity::Goal).iter() {
            let (binder, body) = self.split(goal)?;
            let level = self.reader.scope.push(binder, is_parameter.then_some(self.parameters));
            self.parameters += u32::from(is_parameter);
            self.assumptions.extend(premise.map(|assumption| (assumption, level)));
            goal = body;
        }
        let Declared { formula, is_in_query } = declared;
        self.reader.store.stack(
            formula,
            is_in_query,
            Polarity::Goal,
            &mut self.assumptions[assumed..],
        );
        let body = deeper(|| self.infer(goal))?;
        self.parameters = parameters;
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
        let mut subgoals = SmallVec::<[(Option<usize>, Declared, Term); 4]>::new();
        let constructor =
            if let Head::Const(id) = head { Some(self.reader.constructor(id)) } else { None };
        let recovered = constructor.as_ref().map(|it| it.recover(self.reader.store, goal));
        for (position, &(is_variable, premise)) in
            self.shape(declared, Polarity::Rule).iter().enumerate()
        {
            let (binder, body) = self.split(clause)?;
            clause = body;
            let found = recovered.as_ref().and_then(|found| found[position]);
            if let (Some(argument), None) = (found, premise) {
                arguments.push(argument);
                continue;
            }
            let domain = self.reader.store.instantiate(binder.domain, &arguments);
            // A premise that is a variable too has the value that the rest of the proof mentions.
            subgoals.extend(premise.map(|it| ((!is_variable).then_some(position), it, domain)));
            if let Some(argument) = found {
                arguments.push(argument);
            } else if !is_variable {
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
        self.reader.store.stack(
            declared.formula,
            declared.is_in_query,
            Polarity::Rule,
            &mut subgoals,
        );
        while let Some((position, premise, subgoal)) = subgoals.pop() {
            let proof = self.prove(premise, subgoal)?;
            position.into_iter().for_each(|position| arguments[position] = proof);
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
