//! A goal with `sigma`, as a sequence of plain goals.
//!
//! Each conjunct is posed under the solutions of those before it, with only the variables that it
//! reaches, in a store of its own. The solutions stay where they were read and form a triangular
//! substitution, so a conjunct costs nothing for what it does not mention.

use super::domains::simplified;
use crate::hash::Map;
use crate::lf::{Arguments, Binder, Goal, Head, Node, Solution, Store, Term, Variable};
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
}

impl<'s> Conjunction<'s> {
    /// `store` holds the terms of the `whole` goal.
    pub fn new(store: Store<'s>, whole: &Goal) -> Self {
        let mut conjunction = Self { layers: Vec::new(), slots: Vec::new() };
        let (trail, undetermined, proof) = Default::default();
        let constraints = whole.constraints.clone();
        let layer = Layer { store, first_slot: 0, trail, constraints, undetermined, proof };
        conjunction.add(layer, whole.variables.clone());
        conjunction
    }

    /// How many conjuncts have a solution.
    pub fn solved(&self) -> usize {
        self.layers.len() - 1
    }

    /// The first conjunct without a solution, with its terms in `store`.
    pub fn pose(&self, store: &mut Store, whole: &Goal) -> (Conjunct, Goal) {
        let (number, mut copier) = (self.solved(), Copier::new(self, store));
        let formula = copier.copy(0, whole.conjunct(number));
        let mut constraints = copier.constraints();
        if let Some(proof) = self.layers[number].proof {
            // An equation, since the variable's value may be partly known already.
            let witness = copier.value(whole.witnesses[number - 1] as usize);
            constraints.push((witness, copier.copy(number, proof)));
        }
        let Copier { values, variables, slots, .. } = copier;
        let formula = simplified(store, formula);
        let is_shortcut =
            |slot: usize| slot < whole.variables.len() && self.slots[slot].value.is_some();
        let shortcuts = values.into_iter().filter(|entry| is_shortcut(entry.0)).collect();
        let (witnesses, proof_name) = (Vec::new(), whole.proof_name.clone());
        let goal = Goal { variables, witnesses, formula, constraints, proof_name, ..*whole };
        (Conjunct { slots, shortcuts }, goal)
    }

    /// Adds a solution, with its terms in `store`, of the conjunct that was posed last. It must
    /// have a proof if another conjunct is to be posed.
    pub fn push(&mut self, conjunct: &Conjunct, store: Store<'s>, solution: Solution) {
        let Solution { variables, bindings, constraints, undetermined, proof, .. } = solution;
        debug_assert_eq!(bindings.len(), conjunct.slots.len() + conjunct.shortcuts.len());
        let (layer, first_slot) = (self.layers.len(), self.slots.len());
        let slots = conjunct.slots.iter().copied().chain(conjunct.shortcuts.iter().map(|it| it.0));
        let bind = |(slot, term): (usize, Term)| {
            (slot, self.slots[slot].value.replace(Located { layer, term }))
        };
        let trail = slots.zip(bindings).map(bind).collect();
        self.add(Layer { store, first_slot, trail, constraints, undetermined, proof }, variables);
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
        let (last, mut copier) = (self.solved(), Copier::new(self, store));
        debug_assert_eq!(last, whole.witnesses.len() + 1);
        let formula = copier.copy(0, whole.formula);
        let bindings: Vec<_> = (0..whole.variables.len()).map(|slot| copier.value(slot)).collect();
        let proof = self.layers[last].proof.map(|proof| copier.copy(last, proof));
        let constraints = copier.constraints();
        let hidden = self.layers.iter().flat_map(|layer| {
            layer.undetermined.iter().map(|&index| layer.first_slot + index as usize)
        });
        let hidden: Vec<_> = hidden.map(|slot| copier.value(slot)).collect();
        let mut variables = copier.variables;
        variables.iter_mut().for_each(|variable| variable.name = None);
        let undetermined = store.free_variables(hidden);
        let mut solution =
            Solution { variables, bindings, constraints, undetermined, proof, formula };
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
