//! Random well-typed terms. A variable is made where one is needed, and bound afterwards.

use fastrand::Rng;

use super::{Family, Style};
use crate::lf::{Binder, Constant, Substitution, Type, Use};
use crate::lf::{are_equal, atom, names, substitute, value_of};
use crate::signature::Signature;
use crate::term::{Head, Term};

/// What a well-moded clause would have at a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// An input of a head, which gives values to variables.
    Pattern,
    /// An output of a premise, which does too.
    Result,
    /// An output of a head or an input of a premise, which uses variables that have values.
    Ground,
}

/// The variables of a clause, an assumption, a block or a kind.
pub struct Quantifier {
    pub variables: Vec<Binder>,
    /// How many parameters are in scope where it stands.
    pub depth: usize,
}

/// Writes one declaration.
pub struct Writer<'w> {
    pub rng: &'w mut Rng,
    pub style: &'w Style,
    pub signature: &'w Signature,
    pub families: &'w [Family],
    /// Outermost first.
    pub quantifiers: Vec<Quantifier>,
    pub parameters: Vec<Binder>,
    /// Whether the outermost quantifier is a block's `some`.
    pub is_block: bool,
    /// Whether the atom being written has yet to mention a parameter.
    pub is_anchoring: bool,
    /// The variables that were made at a place which gives them no value.
    pub undetermined: Vec<usize>,
    /// The variables to recurse on.
    pub favoured: Vec<usize>,
}

impl Writer<'_> {
    pub fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    pub fn data_type(&mut self) -> Constant {
        self.style.data_type(self.rng)
    }

    pub fn open_quantifier(&mut self) {
        self.quantifiers.push(Quantifier { variables: Vec::new(), depth: self.parameters.len() });
    }

    /// Binds those variables of the innermost quantifier that the formula mentions.
    pub fn close_quantifier(&mut self, mut formula: Type) -> Type {
        for variable in self.quantifiers.pop().unwrap().variables.into_iter().rev() {
            if formula.mentions(variable.name) {
                formula.binders.insert(0, variable);
            }
        }
        formula
    }

    /// Constants are nested at most `depth` deep.
    pub fn term(&mut self, classifier: &Type, place: Place, depth: i8) -> Term {
        let (Type { binders, target }, outer) = (classifier.renamed(), self.parameters.len());
        let bound = names(&binders);
        self.parameters.extend(binders);
        let body = self.body(&target, place, depth);
        self.parameters.truncate(outer);
        body.abstracted(&bound)
    }

    fn body(&mut self, target: &Term, place: Place, depth: i8) -> Term {
        let family = atom(target).0;
        let newest = self
            .parameters
            .iter()
            .rfind(|it| it.classifier.is_simple() && it.classifier.family() == family);
        if let Some(parameter) =
            newest.filter(|it| it.classifier.binders.is_empty()).map(Binder::term)
            && self.is_anchoring
            && self.chance(self.style.anchored)
        {
            self.is_anchoring = false;
            return parameter;
        }
        let around = &self.parameters[..self.quantifiers.last().unwrap().depth];
        let is_about_parameter = around.iter().any(|it| it.classifier.family() == family);
        let own = &self.quantifiers.last().unwrap().variables;
        let is_at_hand =
            self.quantifiers.len() > 1 && own.iter().any(|it| it.classifier.family() == family);
        let new = match place {
            Place::Pattern if is_about_parameter => 15,
            Place::Pattern | Place::Result => 100 - self.style.specific,
            Place::Ground if self.is_block && !is_at_hand => 35,
            Place::Ground => self.style.undetermined,
        };
        if !self.chance(new) {
            for (head, classifier) in self.heads(family, place, depth) {
                if let Some(term) = self.application(head, &classifier, target, place, depth) {
                    return term;
                }
            }
        }
        self.variable(target, place, depth)
    }

    /// What a term of the family may start with, in a random order that favours the likely.
    pub fn heads(&mut self, family: Constant, place: Place, depth: i8) -> Vec<(Head, Type)> {
        let variables = self.quantifiers.iter().flat_map(|it| &it.variables).map(|it| {
            let weight = match place {
                _ if self.undetermined.contains(&it.name) => 1,
                Place::Pattern | Place::Result => 4,
                Place::Ground if self.favoured.contains(&it.name) => 60,
                Place::Ground => 20,
            };
            (Head::Name(it.name), &it.classifier, weight, 0)
        });
        let parameters =
            self.parameters.iter().map(|it| (Head::Name(it.name), &it.classifier, 25, 0));
        let constructors = (self.signature.constructors(family))
            .filter(|_| self.families.iter().all(|it| it.name != family || it.is_index))
            .map(|it| (Head::Constant(it.name), &it.classifier, 3, 1));
        let definitions = self.signature.definitions.iter();
        let definitions = definitions.map(|it| (Head::Constant(it.0), &it.1, 6, 1));
        let mut heads: Vec<_> =
            (variables.chain(parameters).chain(constructors).chain(definitions))
                .filter(|it| it.1.family() == family && (it.1.binders.is_empty() || depth >= it.3))
                .map(|(head, classifier, weight, _)| (self.rng.u32(..) / weight, head, classifier))
                .collect();
        heads.sort_by_key(|it| it.0);
        heads.into_iter().take(4).map(|it| (it.1, it.2.clone())).collect()
    }

    /// The head applied to arguments that give it the type `target`.
    pub fn application(
        &mut self,
        head: Head,
        classifier: &Type,
        target: &Term,
        place: Place,
        depth: i8,
    ) -> Option<Term> {
        let mut values = Substitution::new();
        matches(&classifier.target, target, &classifier.binders, &mut values)
            .then(|| self.complete(head, classifier, values, place, depth).0)
    }

    /// The head applied to `values` and random other arguments, and the type of that.
    pub fn complete(
        &mut self,
        head: Head,
        classifier: &Type,
        mut values: Substitution,
        place: Place,
        depth: i8,
    ) -> (Term, Term) {
        self.fill(&classifier.binders, &mut values, place, depth - 1);
        let arguments = classifier.binders.iter().map(|it| substitute(&it.term(), &values));
        (Term::Apply(head, arguments.collect()), substitute(&classifier.target, &values))
    }

    /// Gives a value to each of the binders that has none.
    pub fn fill<'b>(
        &mut self,
        binders: impl IntoIterator<Item = &'b Binder>,
        values: &mut Substitution,
        place: Place,
        depth: i8,
    ) {
        for binder in binders {
            if value_of(binder.name, values).is_none() {
                let term = self.term(&binder.classifier.substitute(values), place, depth);
                values.push((binder.name, term));
            }
        }
    }

    /// A new variable, applied to parameters and now and then to something that is no pattern.
    fn variable(&mut self, target: &Term, place: Place, depth: i8) -> Term {
        let innermost = self.quantifiers.len() - 1;
        let outward = match place {
            Place::Pattern if self.is_block => 60,
            Place::Pattern | Place::Result => self.style.undetermined / 2,
            Place::Ground => 90,
        };
        let mut level = if self.chance(outward) { 0 } else { innermost };
        let (mut classifier, mut arguments) = self.raised(target, level);
        let inner = self.quantifiers[level + 1..].iter().flat_map(|it| &it.variables);
        if inner.into_iter().any(|it| classifier.mentions(it.name)) {
            level = innermost;
            (classifier, arguments) = self.raised(target, level);
        }
        let mut is_determined = place != Place::Ground && level == innermost;
        let below = self.signature.below(atom(target).0);
        let domain = self.data_type();
        let is_some = self.is_block && level == 0;
        let percent = if is_some { self.style.non_strict_some } else { self.style.non_strict };
        if depth >= 0 && below.contains(&domain) && self.chance(percent) {
            let domain = Type::simple(domain);
            arguments.push(self.term(&domain, place, -1));
            classifier.binders.push(Binder::new(domain));
            is_determined &= self.chance(50);
        }
        let variable = Binder::new(classifier.renamed());
        if !is_determined && !is_some {
            self.undetermined.push(variable.name);
        }
        let term = variable.term().apply(arguments);
        self.quantifiers[level].variables.push(variable);
        term
    }

    /// The type of a variable of that quantifier, and the parameters to apply it to.
    fn raised(&mut self, target: &Term, level: usize) -> (Type, Vec<Term>) {
        let (mut classifier, below) =
            (Type::from(target.clone()), self.signature.below(atom(target).0));
        let percent = if self.is_block && level == 0 { 60 } else { 90 };
        for parameter in self.parameters[self.quantifiers[level].depth..].iter().rev() {
            let may_occur = below.contains(&parameter.classifier.family());
            if classifier.mentions(parameter.name) || may_occur && self.rng.u8(..100) < percent {
                classifier.binders.insert(0, Binder { usage: Use::Mentioned, ..parameter.clone() });
            }
        }
        let arguments = classifier.binders.iter().map(Binder::term).collect();
        (classifier, arguments)
    }
}

/// First-order matching, which finds values for `variables`. It may miss a match.
pub fn matches(
    pattern: &Term,
    term: &Term,
    variables: &[Binder],
    values: &mut Substitution,
) -> bool {
    let mut open = variables.iter().filter(|it| value_of(it.name, values).is_none());
    let Some(variable) = open.find(|it| pattern.mentions(Head::Name(it.name))) else {
        return are_equal(&substitute(pattern, values), term);
    };
    if are_equal(pattern, &variable.term()) {
        values.push((variable.name, term.clone()));
        return true;
    }
    match (pattern, term) {
        (Term::Apply(head @ Head::Constant(_), patterns), Term::Apply(other, terms)) => {
            let mut pairs = patterns.iter().zip(terms);
            head == other && pairs.all(|(pattern, term)| matches(pattern, term, variables, values))
        }
        _ => false,
    }
}
