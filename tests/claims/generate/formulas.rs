//! Random kinds, clauses, premises, assumptions and blocks. Most are well-moded.

use super::Family;
use super::terms::{Place, Writer, matches};
use crate::lf::{Binder, Constant, Substitution, Type, atom, names, open, substitute, value_of};
use crate::signature::{Block, Claim, Mode, Rule};
use crate::term::{Head, Term};

/// How deep assumptions nest.
pub const NESTING: u8 = 2;

/// The case of a family that a clause is for: an input, and the constructor that it starts with.
pub type Case = (usize, Rule);

impl<'w> Writer<'w> {
    pub fn kind(&mut self) -> Type {
        self.open_quantifier();
        let indices: Vec<_> = self.families.iter().filter(|it| it.is_index).collect();
        let is_theorem = !indices.is_empty() && self.chance(self.style.theorems);
        let mut previous = None;
        let count = *self.rng.choice(self.style.arities).unwrap();
        for _ in 0..count.max(u8::from(is_theorem)) {
            let classifier = if is_theorem && (previous.is_none() || self.chance(70)) {
                let family = indices[self.rng.usize(..indices.len())];
                self.derivation(family, &mut previous).into()
            } else if self.chance(self.style.functions) {
                Type::function(Type::simple(self.data_type()), self.data_type())
            } else {
                Type::simple(self.data_type())
            };
            self.quantifiers[0].variables.push(Binder::new(classifier));
        }
        Type::kind(self.quantifiers.pop().unwrap().variables)
    }

    /// The type of a derivation. It often has the inputs of the one before, which invites `%unique`.
    fn derivation(
        &mut self,
        mut family: &'w Family,
        previous: &mut Option<(&'w Family, Substitution)>,
    ) -> Term {
        let mut values = Substitution::new();
        if let Some(twin) = previous.take().filter(|_| self.chance(60)) {
            (family, values) = twin;
        }
        self.arguments(family, true, &mut values, Place::Pattern);
        *previous = Some((family, values.clone()));
        let place = if self.chance(50) { Place::Pattern } else { Place::Ground };
        self.arguments(family, false, &mut values, place);
        self.atom(family, &values)
    }

    fn atom(&self, family: &Family, values: &Substitution) -> Term {
        let arguments = self.signature.kind(family.name).binders.iter();
        Term::constant(
            family.name,
            Vec::from_iter(arguments.map(|it| substitute(&it.term(), values))),
        )
    }

    /// Gives values to the inputs, or to the other arguments.
    fn arguments(
        &mut self,
        family: &Family,
        inputs: bool,
        values: &mut Substitution,
        place: Place,
    ) {
        let binders = self.signature.kind(family.name).binders.iter().zip(&family.modes);
        let chosen = binders.enumerate().filter(|(_, it)| (*it.1 == Mode::Input) == inputs);
        let chosen: Vec<_> = chosen.map(|(position, it)| (position, it.0)).collect();
        // A derivation that is at hand settles its indices, so it is chosen before them.
        for &(position, binder) in chosen.iter().rev().filter(|_| place == Place::Ground) {
            if !binder.classifier.is_simple() {
                for (head, classifier) in self.heads(binder.classifier.family(), place, 1) {
                    self.try_argument(family, position, (head, &classifier), values, place);
                }
            }
        }
        let depth = self.rng.i8(1..=2);
        self.is_anchoring = inputs && !self.parameters.is_empty();
        self.fill(chosen.iter().map(|it| it.1), values, place, depth);
        self.is_anchoring = false;
    }

    /// Starts an argument that has no value with this head, if its type then fits.
    fn try_argument(
        &mut self,
        family: &Family,
        position: usize,
        (head, classifier): (Head, &Type),
        values: &mut Substitution,
        place: Place,
    ) {
        let binders = &self.signature.kind(family.name).binders;
        let Binder { name, classifier: Type { target: expected, .. }, .. } = &binders[position];
        if value_of(*name, values).is_some() {
            return;
        }
        let mut given = Substitution::new();
        // The indices that are known already narrow the choice of the head's own arguments.
        let known = substitute(expected, values);
        for (pattern, index) in atom(&classifier.target).1.iter().zip(atom(&known).1) {
            if !binders.iter().any(|it| index.mentions(Head::Name(it.name))) {
                matches(pattern, index, &classifier.binders, &mut given);
            }
        }
        let (term, found) = self.complete(head, classifier, given, place, 1);
        let mut extended = values.clone();
        if matches(expected, &found, binders, &mut extended) {
            extended.push((*name, term));
            *values = extended;
        }
    }

    /// A clause or an assumption. `None` if the case cannot arise.
    pub fn clause(&mut self, family: &Family, cases: &[Case], nesting: u8) -> Option<Type> {
        self.open_quantifier();
        let mut values = Substitution::new();
        for &(position, ref rule) in cases {
            let head = (Head::Constant(rule.name), &rule.classifier);
            self.try_argument(family, position, head, &mut values, Place::Pattern);
            value_of(self.signature.kind(family.name).binders[position].name, &values)?;
        }
        let mut parts = names(&self.quantifiers.last().unwrap().variables);
        self.arguments(family, true, &mut values, Place::Pattern);
        let percent = if nesting == NESTING { self.style.premises } else { self.style.nested };
        let mut premises = Vec::new();
        while premises.len() < 3 && self.chance(percent / (1 + premises.len() as u8 / 2)) {
            let recursion =
                if parts.is_empty() { self.style.reckless } else { self.style.recursive };
            let recurses = self.chance(recursion);
            let Some(callee) = self.callee(family, recurses) else { break };
            self.favoured = if recurses && self.chance(75) { parts.clone() } else { Vec::new() };
            let premise = self.premise(callee, nesting);
            parts.extend(self.made_smaller(&premise));
            premises.insert(0, Binder::new(premise));
        }
        self.favoured.clear();
        self.arguments(family, false, &mut values, Place::Ground);
        Some(self.close_quantifier(Type { binders: premises, target: self.atom(family, &values) }))
    }

    /// A family of the caller's group or of another. The more is known of one, the likelier it is.
    fn callee(&mut self, caller: &Family, recurses: bool) -> Option<&'w Family> {
        let callees = self.families.iter().filter(|it| (it.group == caller.group) == recurses);
        let signature = self.signature;
        callees.min_by_key(|it| self.rng.usize(..) / (1 + signature.claims(it.name).count().pow(2)))
    }

    /// The variable that a `%reduces` of the premise's family is about.
    fn made_smaller(&self, premise: &Type) -> Option<usize> {
        let (family, arguments) = atom(&premise.target);
        self.signature.claims(family).find_map(|claim| match *claim {
            Claim::Reduces { smaller, .. } => match arguments[smaller] {
                Term::Apply(Head::Name(variable), _) => Some(variable),
                _ => None,
            },
            _ => None,
        })
    }

    fn premise(&mut self, callee: &Family, nesting: u8) -> Type {
        let outer = self.parameters.len();
        if nesting > 0 && self.chance(self.style.hypothetical) {
            match self.rng.choice(&callee.world) {
                Some(block) if self.chance(85) => self.assume_block(self.signature.block(block)),
                _ if self.chance(self.style.unruly) => self.assume_anything(callee, nesting - 1),
                _ => {}
            }
        }
        let mut values = Substitution::new();
        self.arguments(callee, true, &mut values, Place::Ground);
        self.arguments(callee, false, &mut values, Place::Result);
        Type { binders: self.parameters.split_off(outer), target: self.atom(callee, &values) }
    }

    fn assume_block(&mut self, block: &Block) {
        let mut values = Substitution::new();
        self.fill(&block.some, &mut values, Place::Ground, 1);
        self.parameters.extend(open(&block.parameters, &mut values));
    }

    /// Perhaps a parameter, and then assumptions, most of them about `subject`.
    fn assume_anything(&mut self, subject: &Family, nesting: u8) {
        let arguments = &self.signature.kind(subject.name).binders;
        let percent = self.style.anchored.max(70);
        if self.chance(if self.parameters.is_empty() { percent } else { 100 - percent }) {
            let simple = arguments.iter().map(|it| &it.classifier).find(|it| it.is_simple());
            let family = simple.filter(|_| self.chance(percent)).map(Type::family);
            let family = family.unwrap_or_else(|| self.data_type());
            self.parameters.push(Binder::new(Type::simple(family)));
        }
        let count = [0, 1, 1, 1, 2, 2][self.rng.usize(usize::from(self.parameters.is_empty())..6)];
        for remaining in (0..count).rev() {
            let other = &self.families[self.rng.usize(..self.families.len())];
            let family =
                if self.chance(if remaining == 0 { 80 } else { 30 }) { subject } else { other };
            let Some(assumption) = self.clause(family, &[], nesting) else { continue };
            let rival =
                self.chance(self.style.rivals).then(|| self.rival(family, &assumption)).flatten();
            self.parameters.extend([assumption].into_iter().chain(rival).map(Binder::new));
        }
    }

    /// An assumption like another, but for its outputs and perhaps one input, which gets larger.
    fn rival(&mut self, family: &Family, assumption: &Type) -> Option<Type> {
        let (binders, arguments) =
            (&self.signature.kind(family.name).binders, atom(&assumption.target).1);
        if !assumption.binders.is_empty() || binders.iter().any(|it| !it.classifier.is_simple()) {
            return None;
        }
        let inputs = (0..binders.len()).filter(|&it| family.modes[it] == Mode::Input);
        let mut values: Substitution =
            inputs.map(|it| (binders[it].name, arguments[it].clone())).collect();
        let is_number =
            |it: &Binder| it.classifier.binders.is_empty() && it.classifier.family() == "nat";
        let numbers = values
            .iter_mut()
            .filter(|value| binders.iter().any(|it| it.name == value.0 && is_number(it)));
        if let Some((_, number)) = numbers.last() {
            *number = Term::constant("s", [number.clone()]);
        }
        self.open_quantifier();
        self.arguments(family, false, &mut values, Place::Ground);
        Some(self.close_quantifier(self.atom(family, &values).into()))
    }

    /// A block for a family, which may start as an earlier one does.
    pub fn block(&mut self, name: Constant, subject: &Family, base: Option<&Block>) -> Block {
        self.is_block = true;
        self.open_quantifier();
        if let Some(base) = base {
            let mut values = Substitution::new();
            self.quantifiers[0].variables = open(&base.some, &mut values);
            self.parameters = open(&base.parameters, &mut values);
        }
        self.assume_anything(subject, NESTING - 1);
        let parameters = std::mem::take(&mut self.parameters);
        let count = parameters.len();
        let mut some = self.close_quantifier(Type::kind(parameters)).binders;
        let parameters = some.split_off(some.len() - count);
        Block { name, some, parameters }
    }
}
