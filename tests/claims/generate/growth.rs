//! Definitions: what may be added to a family even after it is frozen.

use super::Generator;
use crate::lf::{Binder, Constant, Type, Use, names};
use crate::signature::Rule;
use crate::source;
use crate::term::Term;

impl Generator {
    /// A name for a constructor, or an abbreviation that also takes an argument and drops it.
    pub(super) fn define(&mut self) {
        let family = self.style.data_type(&mut self.rng);
        let Some(rule) = self.random_constructor(family) else { return };
        let mut classifier = rule.classifier.renamed();
        let body = applied(&rule, &classifier.binders);
        let is_strict = self.chance(20);
        if !is_strict {
            let dropped = match self.rng.choice(self.families.clone()).filter(|_| self.rng.bool()) {
                Some(family) => family.name,
                None => self.style.data_type(&mut self.rng),
            };
            let indices = self.development.signature.kind(dropped).renamed().binders;
            let atom = Term::constant(dropped, Vec::from_iter(indices.iter().map(Binder::term)));
            classifier.binders.extend(indices.into_iter().chain([Binder::new(atom.into())]));
        }
        let value = body.abstracted(&names(&classifier.binders));
        let name = self.name('k');
        self.development.offer(source::definition(name, classifier, value, is_strict));
    }

    /// A `%clause` that is a clause of the family with its premises in another order.
    pub(super) fn derive_clause(&mut self, family: Constant) {
        let Some(rule) = self.random_constructor(family) else { return };
        let mut classifier = rule.classifier.renamed();
        let body = applied(&rule, &classifier.binders);
        let variables = classifier.binders.iter().take_while(|it| it.usage != Use::Unmentioned);
        let first_premise = variables.count();
        classifier.binders[first_premise..].reverse();
        if classifier.binders.len() > first_premise + 2 {
            self.rng.shuffle(&mut classifier.binders[first_premise..]);
        }
        let value = body.abstracted(&names(&classifier.binders));
        let name = self.name('d');
        self.development.offer(source::derived_clause(name, classifier, &value));
    }

    fn random_constructor(&mut self, family: Constant) -> Option<Rule> {
        let rules = self.development.signature.constructors(family);
        let explicit: Vec<_> = rules.filter(|it| !self.implicit.contains(&it.name)).collect();
        self.rng.choice(explicit).cloned()
    }
}

fn applied(rule: &Rule, binders: &[Binder]) -> Term {
    Term::constant(rule.name, Vec::from_iter(binders.iter().map(Binder::term)))
}

/// How many of a clause's first binders reconstruction is sure to find as they are.
pub fn inferable(clause: &Type) -> usize {
    let count = (0..clause.binders.len()).take_while(|&it| clause.depends_on(it)).count();
    let is_plain = |it: &Binder| it.classifier.binders.is_empty() || it.classifier.is_simple();
    if clause.binders[..count].iter().all(is_plain) { count } else { 0 }
}
