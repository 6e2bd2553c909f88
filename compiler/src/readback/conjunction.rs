//! A goal with `sigma`, as a sequence of plain goals.
//!
//! Each conjunct is posed under the solutions of those before it, with only the variables that it
//! reaches, in a store of its own. The solutions stay where they were read and form a triangular
//! substitution, so a conjunct costs nothing for what it does not mention.
//!
//! In Elf, more conjuncts follow the goal's own: one for each variable of a `%closed` family that the
//! solutions so far leave open, whose proof is that variable's value.

use super::domains::simplified;
use crate::hash::{Map, Set};
use crate::lf::{
    Arguments, Binder, Builtin, Goal, Head, Node, Primitive, Solution, Store, Term, Variable,
};
use crate::stack::deeper;

/// A term in the store of one of the [`Conjunction::layers`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Located {
    layer: usize,
    term: Term,
}

/// A variable of the whole goal, or one that a solution left unbound.
struct Slot {
    name: Option<String>,
    classifier: Located,
    value: Option<Located>,
}

/// The whole goal, or the solution of a conjunct.
struct Layer<'s> {
    store: Store<'s>,
    /// The slot of the variable that its terms call `Free(0)`. The others follow.
    first_slot: usize,
    /// The slots that it set, with the values that they had.
    trail: Vec<(usize, Option<Located>)>,
    constraints: Vec<(Term, Term)>,
    undetermined: Vec<u32>,
    proof: Option<Term>,
    /// Whether its last constraint is yet to be unified.
    is_unsettled: bool,
}

/// The solutions of the first few conjuncts of a goal.
pub struct Conjunction<'s> {
    layers: Vec<Layer<'s>>,
    slots: Vec<Slot>,
}

/// How the goal of a conjunct stands to the [`Conjunction`] that posed it. The default is for a
/// goal without `sigma`.
#[derive(Debug, Default)]
pub struct Conjunct {
    /// The slot of each of its variables.
    slots: Vec<usize>,
    /// The values, over those, of the whole goal's variables that it mentions and that were bound.
    /// Binding these again keeps the chains of variables short.
    shortcuts: Vec<(usize, Term)>,
    /// The slot whose value its proof is, if it is none of the goal's own.
    closes: Option<usize>,
}

/// What is left to solve.
#[derive(Clone, Copy, Debug)]
pub struct Next(Task);

#[derive(Clone, Copy, Debug)]
enum Task {
    /// The goal's next conjunct.
    Own,
    /// The type of the variable in this slot.
    Close(usize),
    /// Nothing but the constraints.
    Settle,
}

impl<'s> Conjunction<'s> {
    /// `store` holds the terms of the `whole` goal.
    pub fn new(store: Store<'s>, whole: &Goal) -> Self {
        let mut conjunction = Self { layers: Vec::new(), slots: Vec::new() };
        let (trail, undetermined, proof) = Default::default();
        let constraints = whole.constraints.clone();
        let layer = Layer {
            store,
            first_slot: 0,
            trail,
            constraints,
            undetermined,
            proof,
            is_unsettled: false,
        };
        conjunction.add(layer, whole.variables.clone());
        conjunction
    }

    /// How many conjuncts have a solution.
    pub fn solved(&self) -> usize {
        self.layers.len() - 1
    }

    /// What is left of the `whole` goal, if anything is. `store` is for scratch.
    pub fn next(&self, store: &mut Store, whole: &Goal) -> Option<Next> {
        if self.solved() <= whole.witnesses.len() {
            Some(Next(Task::Own))
        } else if self.layers[self.solved()].is_unsettled {
            Some(Next(Task::Settle))
        } else {
            self.open_variable(store, whole).map(|slot| Next(Task::Close(slot)))
        }
    }

    /// The first variable of a closed family in the solution, but for those that finding another's
    /// value may bind.
    fn open_variable(&self, store: &mut Store, whole: &Goal) -> Option<usize> {
        let mut copier = Copier::new(self, store);
        copier.solution(whole);
        let Copier { variables, slots, .. } = copier;
        let is_closed = |&index: &usize| {
            let family = store.target_family(variables[index].classifier);
            family.is_some_and(|it| store.signature.is_closed(it, whole.moment))
        };
        let mut open = (0..variables.len()).filter(is_closed);
        let mentioned =
            Set::from_iter(store.free_variables(open.clone().map(|it| variables[it].classifier)));
        open.find(|&index| !mentioned.contains(&(index as u32))).map(|index| slots[index])
    }

    /// The next conjunct, with its terms in `store`.
    pub fn pose(&self, store: &mut Store, whole: &Goal, Next(task): Next) -> (Conjunct, Goal) {
        let (number, mut copier) = (self.solved(), Copier::new(self, store));
        let (formula, closes) = match task {
            Task::Own => (copier.copy(0, whole.conjunct(number)), None),
            Task::Close(slot) => {
                let Located { layer, term } = self.slots[slot].classifier;
                let classifier = copier.copy(layer, term);
                (with_assumptions(copier.store, classifier), Some(slot))
            }
            Task::Settle => (copier.store.builtin(Builtin::Primitive(Primitive::Cut), &[]), None),
        };
        let mut constraints = copier.constraints();
        if let (Task::Own, Some(proof)) = (task, self.layers[number].proof) {
            // An equation, since the variable's value may be partly known already.
            let witness = copier.value(whole.witnesses[number - 1] as usize);
            constraints.push((witness, copier.copy(number, proof)));
        }
        let Copier { values, variables, slots, .. } = copier;
        let formula = simplified(store, formula);
        let is_shortcut =
            |slot: usize| slot < whole.variables.len() && self.slots[slot].value.is_some();
        let shortcuts = values.into_iter().filter(|entry| is_shortcut(entry.0)).collect();
        let ((witnesses, shapes), proof_name) = (Default::default(), whole.proof_name.clone());
        let goal =
            Goal { variables, witnesses, formula, constraints, proof_name, shapes, ..*whole };
        (Conjunct { slots, shortcuts, closes }, goal)
    }

    /// Adds a solution, with its terms in `store`, of the conjunct that was posed last. It must
    /// have a proof if another conjunct is to be posed.
    pub fn push(&mut self, conjunct: &Conjunct, store: Store<'s>, solution: Solution) {
        let Solution { variables, bindings, mut constraints, undetermined, proof, .. } = solution;
        debug_assert_eq!(bindings.len(), conjunct.slots.len() + conjunct.shortcuts.len());
        let (layer, first_slot) = (self.layers.len(), self.slots.len());
        let slots = conjunct.slots.iter().copied().chain(conjunct.shortcuts.iter().map(|it| it.0));
        let bind = |(slot, term): (usize, Term)| {
            (slot, self.slots[slot].value.replace(Located { layer, term }))
        };
        let mut values: Vec<_> = slots.zip(bindings).collect();
        // Only a constraint can have brought the variable into the search for its own value.
        let found = conjunct.closes.zip(proof);
        let equation =
            found.and_then(|(slot, proof)| Some((values.iter().find(|it| it.0 == slot)?.1, proof)));
        let is_unsettled = equation.is_some();
        constraints.extend(equation);
        values.extend(found.filter(|_| !is_unsettled));
        let trail = values.into_iter().map(bind).collect();
        let layer =
            Layer { store, first_slot, trail, constraints, undetermined, proof, is_unsettled };
        self.add(layer, variables);
    }

    /// Takes back the newest solution.
    pub fn pop(&mut self) {
        debug_assert!(self.solved() > 0);
        let Some(Layer { first_slot, trail, .. }) = self.layers.pop() else { return };
        self.slots.truncate(first_slot);
        trail.into_iter().for_each(|(slot, old)| self.slots[slot].value = old);
    }

    /// The solution of the `whole` goal, once every conjunct has one.
    pub fn solution(&self, store: &mut Store, whole: &Goal) -> Solution {
        let mut copier = Copier::new(self, store);
        let mut solution = copier.solution(whole);
        solution.variables = copier.variables;
        solution.variables.iter_mut().for_each(|variable| variable.name = None);
        let sides = solution.constraints.iter_mut().flat_map(|(left, right)| [left, right]);
        let terms = solution.bindings.iter_mut().chain(&mut solution.proof).chain(sides);
        for term in terms.chain([&mut solution.formula]) {
            *term = simplified(store, *term);
        }
        super::variables::name_after_goal(store, whole, &mut solution);
        solution
    }

    fn add(&mut self, layer: Layer<'s>, variables: Vec<Variable>) {
        self.slots.extend(variables.into_iter().map(|Variable { name, classifier }| Slot {
            name,
            classifier: Located { layer: self.layers.len(), term: classifier },
            value: None,
        }));
        self.layers.push(layer);
    }
}

impl Conjunct {
    /// Adds to a solution of its goal the further bindings that [`Conjunction::push`] takes.
    pub fn complete(&self, store: &mut Store, mut solution: Solution) -> Solution {
        let values =
            self.shortcuts.iter().map(|it| store.instantiate_free(it.1, &solution.bindings));
        let mut values = values.collect();
        solution.bindings.append(&mut values);
        solution
    }
}

/// A type as a goal in which each binder that nothing mentions is an assumption.
fn with_assumptions(store: &mut Store, classifier: Term) -> Term {
    let (binders, target) = store.telescope(classifier);
    let binders = binders.into_iter().zip(store.used_binders(classifier));
    binders.rfold(target, |body, (binder, is_used)| {
        store.pi(Binder { name: binder.name.filter(|_| is_used), ..binder }, body)
    })
}

/// Copies terms into one store, with every bound variable replaced by its value.
struct Copier<'c, 's, 't> {
    from: &'c Conjunction<'s>,
    store: &'c mut Store<'t>,
    copies: Map<Located, Term>,
    /// The value of each bound slot that has been met.
    values: Map<usize, Term>,
    /// The unbound variables that have been met, each after those that its type mentions.
    variables: Vec<Variable>,
    /// The slot of each of those, and the other way round.
    slots: Vec<usize>,
    indices: Map<usize, u32>,
}

impl<'c, 's, 't> Copier<'c, 's, 't> {
    fn new(from: &'c Conjunction<'s>, store: &'c mut Store<'t>) -> Self {
        let (copies, values, variables, slots, indices) = Default::default();
        Self { from, store, copies, values, variables, slots, indices }
    }

    /// The solution of the `whole` goal, less its variables.
    fn solution(&mut self, whole: &Goal) -> Solution {
        let (layers, last) = (&self.from.layers, whole.witnesses.len() + 1);
        let bindings: Vec<_> = (0..whole.variables.len()).map(|slot| self.value(slot)).collect();
        let formula = self.copy(0, whole.formula);
        let proof = layers[last].proof.map(|proof| self.copy(last, proof));
        let constraints = self.constraints();
        let hidden = layers.iter().flat_map(|layer| {
            layer.undetermined.iter().map(|&index| layer.first_slot + index as usize)
        });
        let hidden: Vec<_> = hidden.map(|slot| self.value(slot)).collect();
        let (variables, undetermined) = (Vec::new(), self.store.free_variables(hidden));
        Solution { variables, bindings, constraints, undetermined, proof, formula }
    }

    /// The equations that the newest layer leaves.
    fn constraints(&mut self) -> Vec<(Term, Term)> {
        let layer = self.from.solved();
        let sides = self.from.layers[layer].constraints.iter();
        sides.map(|&(left, right)| (self.copy(layer, left), self.copy(layer, right))).collect()
    }

    /// The canonical term that a variable stands for.
    fn value(&mut self, slot: usize) -> Term {
        let Some(Located { layer, term }) = self.from.slots[slot].value else {
            let index = self.index(slot);
            let classifier = self.variables[index as usize].classifier;
            return self.store.eta_expand(Head::Free(index), &[], classifier);
        };
        let value = self.copy(layer, term);
        self.values.insert(slot, value);
        value
    }

    /// The number of an unbound variable.
    fn index(&mut self, slot: usize) -> u32 {
        if let Some(&known) = self.indices.get(&slot) {
            return known;
        }
        let Slot { name, classifier, .. } = &self.from.slots[slot];
        let classifier = self.copy(classifier.layer, classifier.term);
        let index = self.variables.len() as u32;
        self.variables.push(Variable { name: name.clone(), classifier });
        self.slots.push(slot);
        self.indices.insert(slot, index);
        index
    }

    fn copy(&mut self, layer: usize, term: Term) -> Term {
        let Layer { store: source, first_slot, .. } = &self.from.layers[layer];
        if term.is_lasting() && !source.has_free(term) {
            return term;
        } else if let Some(&known) = self.copies.get(&Located { layer, term }) {
            return known;
        }
        let copy = deeper(|| match source.node(term) {
            Node::Type => self.store.type_kind(),
            node @ (Node::Pi(binder, body) | Node::Lam(binder, body)) => {
                let name = binder.name.map(|name| self.store.name(source.spelling(name)));
                let binder = Binder { name, domain: self.copy(layer, binder.domain) };
                let body = self.copy(layer, body);
                match node {
                    Node::Pi(..) => self.store.pi(binder, body),
                    _ => self.store.lam(binder, body),
                }
            }
            Node::App(head, spine) => {
                let arguments: Arguments =
                    source.spine(spine).iter().map(|&it| self.copy(layer, it)).collect();
                match head {
                    Head::Free(index) => self.apply(first_slot + index as usize, &arguments),
                    _ => self.store.app(head, &arguments),
                }
            }
        });
        self.copies.insert(Located { layer, term }, copy);
        copy
    }

    fn apply(&mut self, slot: usize, arguments: &[Term]) -> Term {
        if self.from.slots[slot].value.is_some() {
            let function = self.value(slot);
            self.store.apply(function, arguments)
        } else {
            let index = self.index(slot);
            self.store.app(Head::Free(index), arguments)
        }
    }
}
