//! The second pass over the objects of a declaration that has pairs: each becomes its components.

use super::error::{Checked, Error};
use super::exact::{Reconstructor, Typed};
use super::form::{Binding, Definiens, Form, Outline};
use crate::lf::{Arguments, Function, Layer, Node, Shape, Store, Sum, Term, Word};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;

/// An object or a family.
#[derive(Clone, Debug)]
pub(super) struct Tuple {
    /// That of its classifier.
    pub shape: Shape,
    /// Its components. The type of each mentions the values of those before it.
    pub parts: Vec<Typed>,
    /// That of the type under a family's λs, which is [packed](Store::pack) unless this is plain.
    pub body: Shape,
}

impl Tuple {
    pub(super) fn plain(typed: Typed) -> Self {
        Self::new(Shape::PLAIN, vec![typed])
    }

    pub(super) fn new(shape: Shape, parts: Vec<Typed>) -> Self {
        Self { shape, parts, body: Shape::PLAIN }
    }

    pub(super) fn values(&self) -> Arguments {
        self.parts.iter().map(|it| it.value).collect()
    }

    /// Its type, in which no component depends on another.
    pub(super) fn sum(&self, store: &mut Store) -> Sum {
        let types = (0..).zip(&self.parts).map(|(depth, it)| store.shift(it.classifier, depth));
        Sum { shape: self.shape.clone(), types: types.collect() }
    }
}

impl<'a> Reconstructor<'a, '_> {
    pub(super) fn tuple_definiens(&mut self, definiens: &Definiens<'a>) -> Checked<Tuple> {
        match &definiens.classifier {
            Some(classifier) => self.ascribed_tuple(&definiens.value, classifier),
            None => self.infer_tuple(&definiens.value),
        }
    }

    fn ascribed_tuple(&mut self, term: &Outline<'a>, classifier: &Outline<'a>) -> Checked<Tuple> {
        let expected = self.sum(classifier)?;
        let Tuple { parts, body, .. } = self.check_tuple(term, &expected)?;
        let mut values = parts.iter().map(|it| it.value);
        let tuple = self.fill_sum(&expected, |_, classifier| values.next().unwrap_or(classifier));
        Ok(Tuple { body, ..tuple })
    }

    /// An object of a type, with the value that `choose` gives for the type of each component.
    pub(super) fn fill_sum(
        &mut self,
        sum: &Sum,
        mut choose: impl FnMut(&mut Self, Term) -> Term,
    ) -> Tuple {
        let (mut values, mut parts) = (Arguments::new(), Vec::new());
        for &classifier in &sum.types {
            let classifier = self.unifier.store.instantiate(classifier, &values);
            let value = choose(self, classifier);
            values.push(value);
            parts.push(Typed { value, classifier });
        }
        Tuple::new(sum.shape.clone(), parts)
    }

    fn check_tuple(&mut self, outline: &Outline<'a>, expected: &Sum) -> Checked<Tuple> {
        let store = &self.unifier.store;
        let is_type = !store.is_kind(expected.types[0]);
        deeper(|| match (outline.form, expected.shape.layer()) {
            (Form::Hole(_), _) if is_type => {
                Ok(self.fill_sum(expected, |this, it| this.unifier.unknown(it)))
            }
            (Form::Lam(binding), _) => self.check_tuple_function(binding, expected),
            (Form::Pair([first, second]), Layer::Product(left, right)) => {
                let [left, right] = expected.halves(left, right);
                let mut first = self.check_tuple(first, &left)?;
                let right = self.unifier.store.substitute_sum(right, &first.values(), 0);
                first.parts.append(&mut self.check_tuple(second, &right)?.parts);
                Ok(Tuple::new(expected.shape.clone(), first.parts))
            }
            (Form::Misfit(_), _) => Err(self.spent()),
            (Form::Free(position), _) if is_type && self.is_first_use(position, expected) => {
                Ok(self.introduce_tuple(position, expected))
            }
            _ => {
                let found = self.infer_tuple(outline)?;
                self.unify_tuple(expected, &found, outline.span).map(|()| found)
            }
        })
    }

    fn unify_tuple(&mut self, expected: &Sum, found: &Tuple, span: Span) -> Checked<()> {
        if expected.shape != found.shape {
            return Err(self.spent());
        }
        let values = found.values();
        for (position, (&own, part)) in expected.types.iter().zip(&found.parts).enumerate() {
            let own = self.unifier.store.instantiate(own, &values[..position]);
            if let Err(failure) = self.unifier.equate(own, part.classifier, span) {
                let found = found.sum(&mut self.unifier.store);
                return Err(self.mismatch_of_sums([expected, &found], failure, span));
            }
        }
        Ok(())
    }

    fn check_tuple_function(&mut self, binding: &Binding<'a>, expected: &Sum) -> Checked<Tuple> {
        let Function { mut domain, range, .. } =
            self.unifier.store.factor(expected).ok_or_else(|| self.spent())?;
        if !matches!(binding.domain.form, Form::Hole(_)) {
            let (written, span) = (self.proper_sum(&binding.domain)?, binding.domain.span);
            let [left, right] = [&domain, &written].map(|it| self.unifier.store.pack(&it.types));
            if written.shape != domain.shape {
                return Err(self.spent());
            } else if let Err(failure) = self.unifier.equate(left, right, span) {
                return Err(self.mismatch_of_sums([&domain, &written], failure, span));
            }
            domain = written;
        }
        self.function(binding, domain, |this| this.check_tuple(&binding.body, &range))
    }

    /// A λ, which each component of its body takes.
    fn function(
        &mut self,
        binding: &Binding<'a>,
        domain: Sum,
        body: impl FnOnce(&mut Self) -> Checked<Tuple>,
    ) -> Checked<Tuple> {
        let mut tuple = self.under_group(binding.name, &domain, body)?;
        let binders = self.binders_for(binding.name, &domain);
        for Typed { value, classifier } in &mut tuple.parts {
            for &binder in binders.iter().rev() {
                let store = &mut self.unifier.store;
                (*value, *classifier) = (store.lam(binder, *value), store.pi(binder, *classifier));
            }
            self.check_shape(&domain.shape, binding.domain.span)?;
        }
        Ok(Tuple { shape: Shape::arrow(domain.shape, tuple.shape), ..tuple })
    }

    pub(super) fn infer_tuple(&mut self, outline: &Outline<'a>) -> Checked<Tuple> {
        let mut tuple = self.infer_unexpanded(outline)?;
        let store = &mut self.unifier.store;
        for Typed { value, classifier } in &mut tuple.parts {
            if let (Node::App(head, spine), Node::Pi(..)) =
                (store.node(*value), store.node(*classifier))
            {
                *value = store.eta_expand(head, &store.arguments(spine), *classifier);
            }
        }
        Ok(tuple)
    }

    /// A function need not be η-long yet, so that the λs of its arguments keep their names.
    fn infer_unexpanded(&mut self, outline: &Outline<'a>) -> Checked<Tuple> {
        let span = outline.span;
        let tuple = deeper(|| match outline.form {
            _ if !self.unifier.store.take_step() => Err(self.spent()),
            Form::Const(id) => self.constant_tuple(id),
            Form::Bound(level) => Ok(self.bound_tuple(level as usize)),
            Form::Free(position) => self.free_tuple(position, span),
            Form::Literal(_) => self.infer(outline).map(Tuple::plain),
            Form::App(function, arguments) => {
                let function = self.infer_unexpanded(function)?;
                arguments.iter().try_fold(function, |function, it| self.apply_tuple(function, it))
            }
            Form::Lam(binding) => {
                let domain = self.proper_sum(&binding.domain)?;
                self.function(binding, domain, |this| this.infer_tuple(&binding.body))
            }
            Form::Pair([first, second]) => {
                let (mut first, mut second) = (self.component(first)?, self.component(second)?);
                first.parts.append(&mut second.parts);
                Ok(Tuple::new(Shape::product(first.shape, second.shape), first.parts))
            }
            Form::Projection(side, pair) => {
                let Tuple { shape, mut parts, .. } = self.infer_unexpanded(pair)?;
                let Layer::Product(first, second) = shape.layer() else { return Err(self.spent()) };
                let later = parts.split_off(first.width());
                Ok(match side {
                    Word::First => Tuple::new(first.clone(), parts),
                    _ => Tuple::new(second.clone(), later),
                })
            }
            Form::Type | Form::Pi(_) | Form::Sigma(_) => {
                let (sum, store) = (self.proper_sum(outline)?, &mut self.unifier.store);
                let value =
                    if sum.shape.is_plain() { sum.types[0] } else { store.pack(&sum.types) };
                let family = Tuple::plain(Typed { value, classifier: store.type_kind() });
                Ok(Tuple { body: sum.shape, ..family })
            }
            Form::Hole(typing) if typing.classifier.is_kind(self.unifier.store.signature) => {
                self.most_general(typing).map(Tuple::plain).map_err(|it| it.omitted(span))
            }
            Form::Hole(typing) => {
                let sum =
                    self.refine_sum(typing.classifier, false).map_err(|it| it.omitted(span))?;
                Ok(self.fill_sum(&sum, |this, it| this.unifier.unknown(it)))
            }
            Form::Ascription { term, classifier } => self.ascribed_tuple(term, classifier),
            Form::Misfit(_) | Form::Misused(..) => Err(self.spent()),
        })?;
        self.check_shape(&tuple.shape, span).map(|()| tuple)
    }

    /// An argument of `pair`.
    fn component(&mut self, outline: &Outline<'a>) -> Checked<Tuple> {
        let tuple = self.infer_tuple(outline)?;
        if self.unifier.store.is_kind(tuple.parts[0].classifier) {
            let message = "a pair holds objects, and this is a type family";
            return Err(Error::from(Diagnostic::error(outline.span, message)));
        }
        Ok(tuple)
    }

    fn apply_tuple(&mut self, mut function: Tuple, argument: &Outline<'a>) -> Checked<Tuple> {
        let [domain, range] = function.shape.split();
        let expected = self.unifier.store.unpack(&domain, function.parts[0].classifier);
        let values = self.check_tuple(argument, &expected.ok_or_else(|| self.spent())?)?.values();
        let store = &mut self.unifier.store;
        for Typed { value, classifier } in &mut function.parts {
            let rest = store.under_binders(*classifier, values.len());
            let rest = store.instantiate(rest, &values);
            (*value, *classifier) = (store.apply(*value, &values), store.past_binder(rest));
        }
        Ok(Tuple { shape: range, ..function })
    }
}
