//! From a case whose outputs have been found to its clause.

use super::Prover;
use super::case::Case;
use crate::hash::Set;
use crate::lf::{Binder, ConstId, Head, Node, Term};
use crate::meta::theory::{Modes, Order};
use crate::stack::deeper;

/// The block that the case of a parameter goes in.
#[derive(Clone, Copy)]
pub(super) struct Home {
    /// Its place in the world.
    pub(super) place: usize,
    /// How many of the case's variables, the first ones, are its binders.
    binders: usize,
}

/// A clause whose head is not settled, since an auxiliary family takes only the inputs that one of
/// its clauses needs.
pub(super) struct Leaf {
    name: String,
    /// `{X:A}.. premises -> head`, where the head has the inputs, the measure and the outputs.
    form: Term,
    variables: usize,
    premises: usize,
    block: Option<Home>,
}

/// The clauses that prove a case.
#[derive(Default)]
pub(super) struct Proof {
    pub(super) leaves: Vec<Leaf>,
    /// The positions of the inputs that they use or take apart.
    pub(super) needs: Vec<usize>,
    pub(super) is_inductive: bool,
}

impl Proof {
    pub(super) fn append(&mut self, other: Self) {
        self.leaves.extend(other.leaves);
        self.needs.extend(other.needs);
        self.is_inductive |= other.is_inductive;
    }
}

/// A clause of the proof, or the closed form of an assumption in one of its blocks.
pub(super) struct Clause {
    pub(super) name: String,
    pub(super) classifier: Term,
    pub(super) variables: usize,
    pub(super) block: Option<Home>,
}

/// A constant that the clauses need.
pub(super) struct Declaration {
    pub(super) name: String,
    pub(super) classifier: Term,
    pub(super) implicit: usize,
    pub(super) auxiliary: Option<Auxiliary>,
}

/// What is to be claimed of an auxiliary family.
pub(super) struct Auxiliary {
    pub(super) modes: Modes,
    /// If it is part of the induction: the place of the theorem that calls it, and its order.
    pub(super) induction: Option<(usize, Order)>,
}

impl Prover<'_> {
    /// The proof of a case by these outputs, without the premises that they do not need. `None`
    /// if no clause and no assumption of a block can state it.
    pub(super) fn conclude(
        &mut self,
        case: &Case,
        outputs: &[Term],
        is_last_needed: bool,
    ) -> Option<Proof> {
        let (mut needed, mut premises) = (outputs.to_vec(), Vec::new());
        for (position, &premise) in case.premises.iter().enumerate().rev() {
            let (before, own) =
                (self.known_before(case, position), self.unifier.dependencies(&[premise]));
            let used = self.unifier.dependencies(&needed);
            if is_last_needed && position + 1 == case.premises.len()
                || own.iter().any(|it| !before.contains(it) && used.contains(it))
            {
                needed.push(premise);
                premises.push(premise);
            }
        }
        let used = self.unifier.dependencies(&needed);
        let needs = used.into_iter().filter_map(|it| self.carrier(case, it)).collect();
        let store = &self.unifier.store;
        let is_inductive =
            premises.iter().filter_map(|&it| store.head_family(it)).any(|it| self.is_inductive(it));

        let (measure, family) = (self.terms(&case.measure), self.group[case.theorem].0.family);
        let head = self
            .unifier
            .store
            .app(Head::Const(family), &[&case.inputs, &measure, outputs].concat());
        premises.reverse();
        let mentioned = self.mentioned(&[&[head], &premises[..]].concat());
        // Variables can stand for the parameters that the inputs give.
        let given = self.mentioned(&case.inputs);
        let is_plain =
            mentioned.iter().all(|it| self.unifier.instance(*it).is_none() || given.contains(it));
        let (block, mut variables) = if is_plain {
            (None, Vec::new())
        } else {
            self.block_among(&mentioned).map(|(home, binders)| (Some(home), binders))?
        };
        // An assumption in a block cannot assume that block.
        let store = &self.unifier.store;
        let is_circular = |&premise: &Term| {
            store.target(premise) != premise
                && store.head_family(premise).is_some_and(|it| self.is_inductive(it))
        };
        if !is_plain && premises.iter().any(is_circular) {
            return None;
        }
        variables
            .extend(Vec::from_iter(mentioned.into_iter().filter(|it| !variables.contains(it))));
        let form = self.clause(&variables, &premises, head);
        let leaf = Leaf {
            name: case.name.clone(),
            form,
            variables: variables.len(),
            premises: premises.len(),
            block,
        };
        (!self.unifier.is_exhausted()).then(|| Proof { leaves: vec![leaf], needs, is_inductive })
    }

    /// The variables of some terms, each after those in its type. Unlike among their dependencies,
    /// a parameter does not bring its block.
    fn mentioned(&mut self, terms: &[Term]) -> Vec<u32> {
        let (mut sorted, mut seen) = (Vec::new(), Set::default());
        terms.iter().for_each(|&term| self.add_mentioned(term, &mut sorted, &mut seen));
        sorted
    }

    fn add_mentioned(&mut self, term: Term, sorted: &mut Vec<u32>, seen: &mut Set<u32>) {
        let term = self.unifier.resolve(term);
        for variable in self.unifier.store.free_variables([term]) {
            if seen.insert(variable) {
                let classifier = self.unifier.classifier(variable);
                deeper(|| self.add_mentioned(classifier, sorted, seen));
                sorted.push(variable);
            }
        }
    }

    fn is_inductive(&self, family: ConstId) -> bool {
        match (family.0 as usize).checked_sub(self.snapshot.signature.constants().len()) {
            Some(own) => {
                self.declarations[own].auxiliary.as_ref().is_some_and(|it| it.induction.is_some())
            }
            None => self.group.iter().any(|it| it.0.family == family),
        }
    }

    /// The block that some variables have a parameter of, and the variables that stand for
    /// its binders. An assumption speaks of one block, and of all its instances.
    fn block_among(&mut self, variables: &[u32]) -> Option<(Home, Vec<u32>)> {
        let mut instances = variables.iter().filter_map(|&it| self.unifier.instance(it));
        let instance = instances.next()?;
        if !self.may_declare || instances.any(|it| it != instance) {
            return None;
        }
        let mut binders = Vec::new();
        for variable in instance.first..instance.end {
            let term = self.unifier.term(variable);
            let term = self.unifier.resolve(term);
            match self.unifier.store.eta_head(term) {
                Some(Head::Free(it)) if !binders.contains(&it) => binders.push(it),
                _ => return None,
            }
        }
        let place = self.world().iter().position(|it| it.shape() == instance.block)?;
        Some((Home { place, binders: binders.len() }, binders))
    }

    fn clause(&mut self, variables: &[u32], premises: &[Term], head: Term) -> Term {
        let store = &mut self.unifier.store;
        let body = premises
            .iter()
            .fold(head, |body, &domain| store.pi(Binder { name: None, domain }, body));
        self.close(variables, body)
    }

    /// Adds the clause of a leaf. `head` makes its head of the leaf's arguments.
    pub(super) fn settle(&mut self, leaf: Leaf, head: impl FnOnce(&mut Self, &[Term]) -> Term) {
        let (mark, first) = (self.unifier.mark(), self.unifier.count());
        let (_, mut rest) = self.unifier.instantiate_first(leaf.form, leaf.variables);
        let mut premises = Vec::new();
        while premises.len() < leaf.premises
            && let Node::Pi(binder, body) = self.unifier.store.node(rest)
        {
            premises.insert(0, binder.domain);
            rest = body;
        }
        let arguments = self.unifier.store.indices(rest).to_vec();
        if self.unifier.is_exhausted() {
            return self.unifier.undo(mark);
        }
        let head = head(self, &arguments);
        let mut variables = Vec::from_iter((first..).take(leaf.block.map_or(0, |it| it.binders)));
        let mentioned = self.unifier.dependencies(&[&[head], &premises[..]].concat());
        variables
            .extend(Vec::from_iter(mentioned.into_iter().filter(|it| !variables.contains(it))));
        let classifier = self.clause(&variables, &premises, head);
        self.clauses.push(Clause {
            name: leaf.name,
            classifier,
            variables: variables.len(),
            block: leaf.block,
        });
        self.unifier.undo(mark);
    }

    /// Adds the clauses that prove a case of a theorem itself.
    pub(super) fn settle_theorem(&mut self, case: &Case, proof: Proof) {
        let theorem = self.group[case.theorem].0.clone();
        for leaf in proof.leaves {
            self.settle(leaf, |this, arguments| {
                let (inputs, rest) = arguments.split_at(case.inputs.len());
                let arguments = theorem.arguments(inputs, &rest[case.measure.len()..]);
                this.unifier.store.app(Head::Const(theorem.family), &arguments)
            });
        }
    }
}
