//! Normal forms, and the way from terms to them and back.

use std::hash::Hash;

use smallvec::SmallVec;

use super::polynomial::Polynomial;
use super::text::{Segment, Text};
use super::{Function, Number, Operator, Sort, Value};
use crate::{Map, Set};

/// An atom's number in its [`Normalizer`]. Equal atoms have the same.
pub(super) type Atom = u32;

/// How much [weight](Value::weight) of values the host may hear of for each operation. To keep every
/// part of a long product or concatenation would take quadratic space.
pub(super) const LIGHT: usize = 64;

pub type Operands<T> = SmallVec<[T; 3]>;

/// The top of a term of a domain's type.
pub enum View<T> {
    Literal(Value),
    Operation(Operator, Operands<T>),
    /// An atom that equals no other term than itself, such as an unbound variable.
    Leaf(T),
    /// Any other atom.
    Compound(T),
}

/// A representation of terms. An error says that a limit was reached.
pub trait Terms {
    type Term: Copy + Eq + Hash;
    type Error;

    fn view(&mut self, term: Self::Term) -> Result<View<Self::Term>, Self::Error>;

    /// Compares two compound atoms.
    fn are_equal_atoms(&mut self, left: Self::Term, right: Self::Term)
    -> Result<bool, Self::Error>;

    /// Asks leave to compute something of this [weight](Value::weight).
    fn charge(&mut self, weight: usize) -> Result<(), Self::Error>;

    fn literal(&mut self, sort: Sort, value: &Value) -> Self::Term;

    fn operation(&mut self, operator: Operator, operands: &[Self::Term]) -> Self::Term;

    /// Hears that an operation has this value: of each that is light, and of some that are not.
    fn evaluated(&mut self, _operation: Self::Term, _value: &Value) {}
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Value(Value),
    /// It has an atom, as has a `Text`.
    Polynomial(Polynomial),
    Text(Text),
}

impl Form {
    /// Only ill-typed code has a form of another sort, which is taken for 0.
    pub(super) fn into_polynomial(self, sort: Sort) -> Polynomial {
        match self {
            Self::Polynomial(polynomial) => polynomial,
            Self::Value(Value::Number(number)) => Polynomial::constant(sort, number),
            Self::Value(Value::Boolean(true)) => Polynomial::constant(sort, Number::ONE),
            _ => Polynomial::zero(sort),
        }
    }

    pub(super) fn into_text(self) -> Text {
        match self {
            Self::Text(text) => text,
            Self::Value(Value::Text(text)) => Text::from_iter([Segment::Literal(text)]),
            _ => Text::default(),
        }
    }

    /// The atom that it is, if it is nothing more.
    pub(super) fn as_atom(&self) -> Option<Atom> {
        match self {
            Self::Value(_) => None,
            Self::Polynomial(polynomial) => {
                let first = polynomial.linear_terms().next().filter(|it| it.1.is_one());
                first.filter(|_| polynomial.term_count() == 1).map(|it| it.0)
            }
            Self::Text(text) => text.as_atom(),
        }
    }

    /// Whether its term has no operator.
    pub(super) fn is_simple(&self) -> bool {
        matches!(self, Self::Value(_)) || self.as_atom().is_some()
    }

    fn weight(&self) -> usize {
        match self {
            Self::Value(value) => value.weight(),
            Self::Polynomial(polynomial) => polynomial.weight(),
            Self::Text(text) => text.segments().map(Segment::weight).sum(),
        }
    }

    /// About how many nodes its term has.
    fn size(&self) -> usize {
        match self {
            Self::Value(_) => 1,
            Self::Polynomial(it) => it.terms().map(|(atoms, _)| 2 * atoms.len() + 2).sum(),
            Self::Text(text) => 2 * text.segments().count(),
        }
    }
}

/// Normalizes terms of one sort that share their atoms.
pub struct Normalizer<'h, H: Terms> {
    pub(super) host: &'h mut H,
    pub(super) sort: Sort,
    pub(super) atoms: Vec<H::Term>,
    numbers: Map<H::Term, Atom>,
    compounds: Vec<Atom>,
    /// An operation is remembered from its second visit on, so a term that shares nothing copies
    /// no form, and one that shares much is still visited twice at most.
    seen: Set<H::Term>,
    shared: Map<H::Term, Form>,
    pub(super) visits: usize,
}

impl<'h, H: Terms> Normalizer<'h, H> {
    pub fn new(host: &'h mut H, sort: Sort) -> Self {
        let (atoms, numbers, compounds, seen, shared) = Default::default();
        Self { host, sort, atoms, numbers, compounds, seen, shared, visits: 0 }
    }

    /// The normal form of a term, if that has no operator or is much smaller than the term.
    pub fn shorten(mut self, term: H::Term) -> Result<Option<H::Term>, H::Error> {
        let form = self.form(term)?;
        Ok((form.is_simple() || self.visits > 2 * form.size()).then(|| self.term(&form)))
    }

    /// The value of a term, if it has no atom once it is normal.
    pub fn value(&mut self, term: H::Term) -> Result<Option<Value>, H::Error> {
        Ok(if let Form::Value(value) = self.form(term)? { Some(value) } else { None })
    }

    pub(super) fn form(&mut self, root: H::Term) -> Result<Form, H::Error> {
        enum Task<T> {
            Visit(T),
            /// Apply the operator to the last forms, and remember the result if the term is shared.
            Finish(T, Operator, bool),
        }
        if self.sort == Sort::String {
            return self.flatten(root);
        }
        let (mut tasks, mut forms, mut allowance) = (vec![Task::Visit(root)], Vec::new(), 0);
        while let Some(task) = tasks.pop() {
            self.host.charge(1)?;
            let form = match task {
                Task::Visit(term) => {
                    self.visits += 1;
                    match self.host.view(term)? {
                        View::Literal(value) => Form::Value(value),
                        View::Leaf(atom) => self.monomial(atom, false)?,
                        View::Compound(atom) => self.monomial(atom, true)?,
                        View::Operation(operator, operands) => match self.shared.get(&term) {
                            Some(form) => self.host.charge(form.weight()).map(|()| form.clone())?,
                            None => {
                                tasks.push(Task::Finish(term, operator, !self.seen.insert(term)));
                                tasks.extend(operands.into_iter().rev().map(Task::Visit));
                                continue;
                            }
                        },
                    }
                }
                Task::Finish(term, operator, is_shared) => {
                    let operands = forms.drain(forms.len() - operator.function.arity()..).collect();
                    let form = self.apply(operator, operands)?;
                    allowance += LIGHT;
                    if let Form::Value(value) = &form
                        && (value.weight() <= allowance || tasks.is_empty())
                    {
                        allowance = allowance.saturating_sub(value.weight());
                        self.host.evaluated(term, value);
                    }
                    self.shared.extend(is_shared.then(|| (term, form.clone())));
                    form
                }
            };
            forms.push(form);
        }
        Ok(forms.pop().expect("each term leaves one form"))
    }

    fn monomial(&mut self, term: H::Term, is_compound: bool) -> Result<Form, H::Error> {
        Ok(Form::Polynomial(Polynomial::atom(self.sort, self.atom(term, is_compound)?)))
    }

    pub(super) fn atom(&mut self, term: H::Term, is_compound: bool) -> Result<Atom, H::Error> {
        let mut number = self.numbers.get(&term).copied();
        for &other in self.compounds.iter().filter(|_| is_compound) {
            if number.is_none() && self.host.are_equal_atoms(term, self.atoms[other as usize])? {
                number = Some(other);
            }
        }
        let number = number.unwrap_or_else(|| {
            self.compounds.extend(is_compound.then_some(self.atoms.len() as Atom));
            self.add_atom(term)
        });
        self.numbers.insert(term, number);
        Ok(number)
    }

    /// For a term that equals no other atom.
    pub(super) fn add_atom(&mut self, term: H::Term) -> Atom {
        self.atoms.push(term);
        self.atoms.len() as Atom - 1
    }

    fn apply(&mut self, operator: Operator, operands: Operands<Form>) -> Result<Form, H::Error> {
        use Function::*;
        if operands.iter().all(|it| matches!(it, Form::Value(_))) {
            self.host.charge(operands.iter().map(Form::weight).sum())?;
            let value = |form| if let Form::Value(value) = form { Some(value) } else { None };
            let values: Operands<_> = operands.into_iter().filter_map(value).collect();
            return Ok(Form::Value(operator.evaluate(&values)));
        }
        let (sort, operands) = (self.sort, operands.into_iter());
        let mut operands = operands.map(|form| form.into_polynomial(sort));
        let [a, b] = [(); 2].map(|()| operands.next().unwrap_or(Polynomial::zero(sort)));
        let not = |it: Polynomial| it.plus(Polynomial::constant(sort, Number::ONE));
        let mut times = |a: &Polynomial, b: &Polynomial| {
            self.host.charge(a.weight_times(b)).map(|()| a.times(b))
        };
        let result = match operator.function {
            Negate => a.scaled(&Number::NEG_ONE),
            Subtract => a.minus(b),
            Multiply | And => times(&a, &b)?,
            Not => not(a),
            Or => times(&a, &b)?.plus(a).plus(b),
            Implies => not(times(&a, &b)?.plus(a)),
            Iff => not(a.plus(b)),
            _ => a.plus(b),
        };
        Ok(match result.is_constant() {
            true => Form::Value(self.coefficient(result.constant_term())),
            false => Form::Polynomial(result),
        })
    }

    fn coefficient(&self, number: Number) -> Value {
        match self.sort {
            Sort::Boolean => Value::Boolean(!number.is_zero()),
            _ => Value::Number(number),
        }
    }

    pub(super) fn term(&mut self, form: &Form) -> H::Term {
        match form {
            Form::Value(value) => self.host.literal(self.sort, value),
            Form::Polynomial(polynomial) => self.sum(polynomial),
            Form::Text(text) => self.concatenation(text),
        }
    }

    /// As Twelf writes it: `3 + 2 * X + ~1 * X * Y`.
    pub(super) fn sum(&mut self, polynomial: &Polynomial) -> H::Term {
        let (add, multiply) = match self.sort {
            Sort::Boolean => (Function::Xor, Function::And),
            _ => (Function::Add, Function::Multiply),
        };
        let mut sum = None;
        for (monomial, coefficient) in polynomial.terms() {
            let is_shown = monomial.is_empty() || !coefficient.is_one();
            let mut product = is_shown.then(|| self.constant(coefficient.clone()));
            for &atom in monomial {
                product = self.join(multiply, product, Some(self.atoms[atom as usize]));
            }
            sum = self.join(add, sum, product);
        }
        sum.unwrap_or_else(|| self.constant(Number::ZERO))
    }

    pub(super) fn constant(&mut self, number: Number) -> H::Term {
        let value = self.coefficient(number);
        self.host.literal(self.sort, &value)
    }

    pub(super) fn concatenation(&mut self, text: &Text) -> H::Term {
        let whole = text.segments().rfold(None, |rest, segment| {
            let first = match segment {
                Segment::Literal(text) => self.string(text),
                &Segment::Atom(atom) => self.atoms[atom as usize],
            };
            self.join(Function::Concatenate, Some(first), rest)
        });
        whole.unwrap_or_else(|| self.string(""))
    }

    pub(super) fn string(&mut self, text: &str) -> H::Term {
        self.host.literal(Sort::String, &Value::Text(text.into()))
    }

    fn join(
        &mut self,
        function: Function,
        left: Option<H::Term>,
        right: Option<H::Term>,
    ) -> Option<H::Term> {
        let operator = Operator { function, sort: self.sort };
        let both = left.zip(right).map(|(a, b)| self.host.operation(operator, &[a, b]));
        both.or(left).or(right)
    }
}

/// The normal form of a term.
pub fn simplify<H: Terms>(host: &mut H, sort: Sort, term: H::Term) -> Result<H::Term, H::Error> {
    let mut normalizer = Normalizer::new(host, sort);
    normalizer.form(term).map(|form| normalizer.term(&form))
}

/// Whether two terms are equal whatever their atoms stand for.
pub fn are_equal<H: Terms>(
    host: &mut H,
    sort: Sort,
    [left, right]: [H::Term; 2],
) -> Result<bool, H::Error> {
    let mut normalizer = Normalizer::new(host, sort);
    Ok(normalizer.form(left)? == normalizer.form(right)?)
}

/// Whether a relation holds, if that does not depend on what the atoms stand for.
pub fn holds<H: Terms>(
    host: &mut H,
    relation: Operator,
    arguments: &[H::Term],
) -> Result<Option<bool>, H::Error> {
    let mut terms = Operands::from_slice(arguments);
    if arguments.len() == 2 {
        terms[0] = host.operation(Operator { function: Function::Subtract, ..relation }, arguments);
        terms[1] = host.literal(relation.sort, &relation.sort.first());
    }
    let mut normalizer = Normalizer::new(host, relation.sort);
    let values: Option<Operands<_>> =
        terms.into_iter().map(|term| normalizer.value(term)).collect::<Result<_, _>>()?;
    Ok(values.map(|values| relation.evaluate(&values) == Value::Boolean(true)))
}
