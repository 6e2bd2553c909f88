//! Auxiliary families. A clause cannot tell the outputs of a premise apart, so a proof that must
//! do so passes all that it knows to another family, whose clauses can.
//!
//! If that family appeals to the induction hypothesis it joins the induction, and takes the measure
//! too. A measure like `s N` is no variable, so the family takes an `M` and a proof that `M` is `s N`.

use super::Prover;
use super::case::Case;
use super::leaves::{Auxiliary, Declaration, Proof};
use crate::lf::{ConstId, Head, Term};
use crate::meta::theory::Order;
use crate::syntax::ast::Mode;
use crate::unify::Sort;

/// An argument that stands for a part of the measure, and the one that says what it is.
struct Link {
    /// Its position in the measure.
    position: usize,
    variables: [u32; 2],
    /// The one proof of the equation, and the variables in the type of its sides.
    reflexivity: ConstId,
    indices: Vec<u32>,
}

impl Prover<'_> {
    /// Proves a case by a call of a new family. `prove` is given the case of that.
    pub(super) fn delegate(
        &mut self,
        case: &Case,
        prove: impl FnOnce(&mut Self, &Case) -> Option<Proof>,
    ) -> Option<Proof> {
        if !self.may_declare || self.has_parameter(case) {
            return None;
        }
        let (known, name) = (self.known(case), format!("{}/lemma", case.name));
        let inner = Case { name, inputs: self.terms(&known), premises: Vec::new(), ..case.clone() };
        let mark = self.unifier.mark();
        let proof = prove(self, &inner);
        self.unifier.undo(mark);
        let proof = proof.and_then(|it| self.call_auxiliary(case, &inner, &known, it));
        self.unifier.undo(mark);
        proof
    }

    fn call_auxiliary(
        &mut self,
        outer: &Case,
        inner: &Case,
        known: &[u32],
        proof: Proof,
    ) -> Option<Proof> {
        let measure = self.terms(&outer.measure);
        let mut needed = Vec::from_iter(proof.needs.iter().map(|&it| inner.inputs[it]));
        needed.push(outer.goal);
        needed.extend(measure.iter().filter(|_| proof.is_inductive));
        let needed = self.unifier.dependencies(&needed);
        let passed = Vec::from_iter(known.iter().copied().filter(|it| needed.contains(it)));

        let (mut sizes, mut links) = (Vec::new(), Vec::new());
        for position in (0..measure.len()).filter(|_| proof.is_inductive) {
            let term = self.unifier.resolve(measure[position]);
            sizes.push(match self.unifier.store.eta_head(term) {
                Some(Head::Free(variable)) if !sizes.contains(&variable) => variable,
                _ => {
                    links.push(self.link(inner, position));
                    links[links.len() - 1].variables[0]
                }
            });
        }
        let linked = Vec::from_iter(links.iter().flat_map(|it| it.variables));
        let (implicit, explicit) = self.by_visibility(&passed, &linked, &sizes, outer.goal);
        let inputs = [&implicit[..], &explicit, &linked].concat();
        let (outputs, _) = self.unifier.instantiate(outer.goal);
        let modes = inputs.iter().map(|_| Mode::Input).chain(outputs.iter().map(|_| Mode::Output));
        let mut positions = sizes.iter().filter_map(|size| inputs.iter().position(|it| it == size));
        let induction = proof
            .is_inductive
            .then(|| (outer.theorem, moved(&self.group[outer.theorem].1, &mut positions)));
        let goal = self.named_outputs(outer.goal);
        let (kind, auxiliary) =
            (self.close(&inputs, goal), Auxiliary { modes: modes.collect(), induction });
        let family = self.declare(inner.name.clone(), kind, implicit.len(), Some(auxiliary));

        // The arguments are the values of the known variables, the measure and the outputs.
        let head = |this: &mut Self, all: &[Term]| {
            let value = |variable| known.iter().position(|it| it == variable).map(|it| all[it]);
            let mut arguments = Vec::from_iter(implicit.iter().chain(&explicit).filter_map(value));
            for link in &links {
                let size = all[known.len() + link.position];
                let sides = Vec::from_iter(link.indices.iter().filter_map(value).chain([size]));
                arguments
                    .extend([size, this.unifier.store.app(Head::Const(link.reflexivity), &sides)]);
            }
            arguments.extend(&all[known.len() + measure.len()..]);
            this.unifier.store.app(Head::Const(family), &arguments)
        };
        proof.leaves.into_iter().for_each(|leaf| self.settle(leaf, head));
        let mut outer = outer.clone();
        outer.premises.push(head(self, &[&inner.inputs, &measure, &outputs[..]].concat()));
        self.conclude(&outer, &outputs, true)
    }

    /// The goal, with a name for each output.
    fn named_outputs(&mut self, goal: Term) -> Term {
        let first = self.unifier.count();
        let (_, end) = self.unifier.instantiate(goal);
        self.close(&Vec::from_iter(first..self.unifier.count()), end)
    }

    /// Those of the `passed` variables that can be implicit, and the others.
    fn by_visibility(
        &mut self,
        passed: &[u32],
        linked: &[u32],
        sizes: &[u32],
        goal: Term,
    ) -> (Vec<u32>, Vec<u32>) {
        let types = passed.iter().chain(linked).map(|&it| self.unifier.classifier(it));
        let types = Vec::from_iter(types.chain([goal]));
        let (indices, mut implicit, mut explicit) =
            (self.unifier.dependencies(&types), Vec::new(), Vec::new());
        for (&variable, classifier) in passed.iter().zip(types) {
            let is_implicit = indices.contains(&variable)
                && !sizes.contains(&variable)
                && self.unifier.dependencies(&[classifier]).iter().all(|it| implicit.contains(it));
            if is_implicit { &mut implicit } else { &mut explicit }.push(variable);
        }
        (implicit, explicit)
    }

    /// Declares equality at the type of a part of the measure.
    fn link(&mut self, case: &Case, position: usize) -> Link {
        let classifier = self.unifier.classifier(case.measure[position]);
        let indices = self.unifier.dependencies(&[classifier]);
        let [size, other] = [(); 2].map(|()| self.unifier.declare(Sort::Unknown, classifier));
        let (end, name) = (self.unifier.store.type_kind(), format!("{}/same", case.name));
        let kind = self.close(&[&indices[..], &[size, other]].concat(), end);
        let equality = self.declare(name.clone(), kind, 0, None);
        let equation = |this: &mut Self, right| {
            let arguments = this.terms(&[&indices[..], &[size, right]].concat());
            this.unifier.store.app(Head::Const(equality), &arguments)
        };
        let (trivial, actual) = (equation(self, size), equation(self, case.measure[position]));
        let trivial = self.close(&[&indices[..], &[size]].concat(), trivial);
        let reflexivity = self.declare(format!("{name}/refl"), trivial, indices.len() + 1, None);
        Link {
            position,
            variables: [size, self.unifier.declare(Sort::Unknown, actual)],
            reflexivity,
            indices,
        }
    }

    fn declare(
        &mut self,
        name: String,
        classifier: Term,
        implicit: usize,
        auxiliary: Option<Auxiliary>,
    ) -> ConstId {
        self.declarations.push(Declaration { name, classifier, implicit, auxiliary });
        ConstId((self.snapshot.signature.constants().len() + self.declarations.len() - 1) as u32)
    }
}

/// An order of the same shape on other positions.
fn moved(order: &Order, positions: &mut impl Iterator<Item = usize>) -> Order {
    let mut all = |parts: &[Order]| parts.iter().map(|it| moved(it, positions)).collect();
    match order {
        Order::Lexicographic(parts) => Order::Lexicographic(all(parts)),
        Order::Simultaneous(parts) => Order::Simultaneous(all(parts)),
        Order::Argument(_) => Order::Argument(positions.next().unwrap_or_default() as u32),
    }
}
