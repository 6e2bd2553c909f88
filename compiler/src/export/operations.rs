//! Operations as goals.
//!
//! No operation is ever a term of the exported program, whose unification would take it for a
//! constructor. Each is *lifted*: a new variable takes its place, and a goal relates that to the
//! operands.

use std::mem;

use lfvm_bytecode_format::domain::{Function, Number, Sort, Value};

use super::dialect::Dialect;
use super::formulas::Purpose;
use super::program::Translator;
use super::terms::{Binding, Local, Refusal, Written};
use crate::lf::{Builtin, Head, Node, Term};
use crate::stack::deeper;

/// An operation that has been lifted, as a goal.
pub(super) struct Evaluation {
    result: Local,
    predicate: &'static str,
    arguments: [Term; 3],
}

impl Translator<'_> {
    /// An atomic type, with the operations in its arguments [lifted](Self::lift).
    pub(super) fn lift_atom(
        &mut self,
        atom: Term,
        purpose: Purpose,
        binding: Binding,
    ) -> Result<Term, Refusal> {
        if !self.has_domains() {
            return Ok(atom);
        }
        let (family, mut arguments) = self.predication(atom, purpose);
        for argument in &mut arguments {
            *argument = self.lift(*argument, binding)?;
        }
        Ok(self.store.app(Head::Const(family), &arguments))
    }

    /// Replaces each operation by a variable with this binding, and notes its evaluation.
    pub(super) fn lift(&mut self, object: Term, binding: Binding) -> Result<Term, Refusal> {
        if !self.has_domains() {
            return Ok(object);
        }
        self.check_size(object)?;
        self.lift_under(0, object, binding)
    }

    fn lift_under(&mut self, depth: u32, term: Term, binding: Binding) -> Result<Term, Refusal> {
        let term = self.store.unfold_head(term);
        let (head, spine) = match self.store.node(term) {
            Node::App(Head::Literal(piece), _) => {
                return self.lift_literal(piece.sort, term, binding);
            }
            Node::App(head, spine) => (head, spine),
            Node::Lam(binder, body) => {
                let body = deeper(|| self.lift_under(depth + 1, body, binding))?;
                return Ok(self.store.lam(binder, body));
            }
            Node::Type | Node::Pi(..) => unreachable!("an object holds no kind and no Π"),
        };
        self.check_head(head)?;
        let (operator, mut arguments) = (self.store.operator(term), self.store.arguments(spine));
        let Some(operator) = operator else {
            for argument in &mut arguments {
                *argument = deeper(|| self.lift_under(depth, *argument, binding))?;
            }
            return Ok(self.store.app(head, &arguments));
        };
        if (0..depth).any(|index| self.store.mentions(term, index)) {
            let what = format!("`{}` on the variable of a λ", operator.function.name());
            return Err(Refusal::new(what, "no goal can evaluate it"));
        }
        // The operands leave the λs, whose variables they do not mention.
        let unused = vec![self.store.type_kind(); depth as usize];
        for argument in &mut arguments {
            let operand = self.store.instantiate(*argument, &unused);
            *argument = deeper(|| self.lift_under(0, operand, binding))?;
        }
        self.evaluation(operator.function, &arguments, binding)
    }

    fn check_head(&self, head: Head) -> Written {
        let Head::Const(id) = head else { return Ok(()) };
        let what = match self.store.signature.builtin(id) {
            None | Some(Builtin::Operator(_)) => return Ok(()),
            Some(Builtin::Witness(relation)) => {
                format!("a proof of `{}`", relation.function.name())
            }
            Some(_) => format!("`{}`", self.store.signature.name_of(id)),
        };
        Err(Refusal::new(what, "the target's relations have no proofs"))
    }

    /// Teyjus has no negative literals.
    fn lift_literal(&mut self, sort: Sort, term: Term, binding: Binding) -> Result<Term, Refusal> {
        match self.store.value(term) {
            Some(Value::Number(number))
                if self.dialect == Dialect::Teyjus && number < Number::ZERO =>
            {
                let magnitude = self.store.literal(sort, &Value::Number(-number));
                self.evaluation(Function::Negate, &[magnitude], binding)
            }
            _ => Ok(term),
        }
    }

    /// A new variable for the result of an operation.
    fn evaluation(
        &mut self,
        function: Function,
        operands: &[Term],
        binding: Binding,
    ) -> Result<Term, Refusal> {
        let result = self.variable("V", binding);
        let variable = self.store.app(Head::Free(self.draft.free.len() as u32), &[]);
        self.draft.free.push(result);
        let (predicate, arguments) = match (function, operands) {
            (Function::Add, &[a, b]) => ("lf_add", [a, b, variable]),
            (Function::Subtract, &[a, b]) => ("lf_add", [variable, b, a]),
            (Function::Negate, &[a]) => {
                let zero = self.store.literal(Sort::Integer, &Value::Number(Number::ZERO));
                ("lf_add", [variable, a, zero])
            }
            (Function::Multiply, &[a, b]) => ("lf_multiply", [a, b, variable]),
            (Function::Concatenate, &[a, b]) => ("lf_concatenate", [a, b, variable]),
            _ => {
                let what = format!("the operator `{}`", function.name());
                return Err(Refusal::new(what, "the target does not compute with booleans"));
            }
        };
        self.draft.evaluations.push(Evaluation { result, predicate, arguments });
        Ok(variable)
    }

    /// Binds the results of the evaluations that are due, with `pi` or `sigma`.
    pub(super) fn quantify_results(&mut self, quantifier: &str) {
        for result in Vec::from_iter(self.draft.evaluations.iter().map(|it| it.result)) {
            self.draft.write(quantifier);
            self.draft.mention_each(&[result]);
            self.draft.write("\\ ");
        }
    }

    /// Writes a goal with the evaluations that are due, as one conjunct.
    pub(super) fn with_evaluations(&mut self, goal: impl FnOnce(&mut Self) -> Written) -> Written {
        if self.draft.evaluations.is_empty() {
            return goal(self);
        }
        self.draft.write("(");
        self.quantify_results("sigma");
        let evaluations = mem::take(&mut self.draft.evaluations);
        self.start_evaluations(&evaluations, ["(", ", "])?;
        self.draft.write(", ");
        goal(self)?;
        self.finish_evaluations(&evaluations, ", ")?;
        self.draft.write("))");
        Ok(())
    }

    /// The conjuncts that come before the goals that use the results, each after a separator.
    pub(super) fn start_evaluations(
        &mut self,
        evaluations: &[Evaluation],
        separators: [&str; 2],
    ) -> Written {
        match self.retries_operations {
            true => self.evaluation_list(evaluations, separators[0], "lf_try"),
            false => self.evaluations(evaluations, separators),
        }
    }

    /// The conjunct that comes after those goals, if one does.
    pub(super) fn finish_evaluations(
        &mut self,
        evaluations: &[Evaluation],
        separator: &str,
    ) -> Written {
        match self.retries_operations {
            true => self.evaluation_list(evaluations, separator, "lf_finish"),
            false => Ok(()),
        }
    }

    fn evaluation_list(
        &mut self,
        evaluations: &[Evaluation],
        separator: &str,
        predicate: &str,
    ) -> Written {
        self.evaluations(evaluations, [&format!("{separator}{predicate} ["), ", "])?;
        self.draft.write(if evaluations.is_empty() { "" } else { "]" });
        Ok(())
    }

    fn evaluations(&mut self, evaluations: &[Evaluation], separators: [&str; 2]) -> Written {
        for (index, Evaluation { predicate, arguments, .. }) in evaluations.iter().enumerate() {
            self.draft.write(separators[index.min(1)]);
            self.draft.write(predicate);
            arguments.iter().try_for_each(|&argument| self.argument(argument))?;
        }
        Ok(())
    }
}
