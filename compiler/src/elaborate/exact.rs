//! The second pass: infers dependent types, and with them all that the source leaves out.

use super::error::{Checked, Error, too_large};
use super::form::{Binding, Definiens, Form, Outline};
use super::inspect::Probe;
use super::literals::Literal;
use super::simple::Simple;
use super::tuple_names::Pairs;
use crate::lf::{Arguments, Binder, ConstId, Effort, Head, Memo, Name, Node, Signature, Term};
use crate::source::Span;
use crate::stack::deeper;
use crate::unify::{Failure, Obstacle, Sort, Unifier};

/// The work that one declaration may take. A normal form can be vastly larger than its source.
const BASE_STEPS: u64 = 1 << 25;
const STEPS_PER_BYTE: u64 = 128;
const STEPS_PER_TERM: u64 = 8;

fn steps_for(source: Span) -> u64 {
    BASE_STEPS + STEPS_PER_BYTE * source.length() as u64
}

/// An object or family, and its classifier.
#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    pub value: Term,
    pub classifier: Term,
}

/// What stands for a `_`, or for the omitted type of a binder.
pub(super) struct Hole {
    pub span: Span,
    pub value: Term,
    /// How many binders are around it.
    pub depth: u32,
}

/// Reconstructs outlines that share their free variables.
pub(super) struct Reconstructor<'a, 's> {
    pub unifier: Unifier<'s>,
    /// The whole declaration or goal.
    pub span: Span,
    /// That of the source's free variables: rigid in a declaration, and named in a goal.
    pub sort: Sort,
    pub outlined: Vec<(&'a str, Simple<'a>)>,
    /// The variable for each entry of `outlined`, from its first occurrence on.
    pub free: Vec<Option<u32>>,
    /// The variables that have names, in order.
    names: Vec<(u32, Name)>,
    pub holes: Vec<Hole>,
    /// The arguments of the abbreviations so far, which their expansions may have dropped.
    pub abbreviated: Vec<Term>,
    pub pairs: Pairs,
    pub probe: Option<Probe>,
}

impl<'a, 's> Reconstructor<'a, 's> {
    /// Runs `pass`. Whatever comes of it means nothing if the work was spent, and is dropped.
    pub(super) fn run<T>(
        signature: &'s Signature,
        outlined: Vec<(&'a str, Simple<'a>)>,
        sort: Sort,
        span: Span,
        pass: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(T, Self)> {
        let steps = steps_for(span);
        let limit = Effort { steps, terms: (steps / STEPS_PER_TERM) as usize };
        // Without variables there are few terms, and a small block is much quicker to allocate.
        let room = if outlined.is_empty() { span.length() } else { usize::MAX };
        let mut unifier = Unifier::with_room(signature, limit, room);
        let free = vec![None; outlined.len()];
        unifier.store.stop_sharing();
        let (names, holes, abbreviated, pairs, probe) = Default::default();
        let mut this =
            Self { unifier, span, sort, outlined, free, names, holes, abbreviated, pairs, probe };
        let outcome = pass(&mut this);
        if this.unifier.is_exhausted() { Err(too_large(span).into()) } else { Ok((outcome?, this)) }
    }

    /// Refuses a type whose premises and assumptions are too many to compile. It takes little work
    /// to build one, since abbreviations share their parts.
    pub(super) fn check_size(&self, classifier: Term) -> Checked<()> {
        let count = self.unifier.store.count_formulas(classifier, &mut Memo::default());
        if count <= steps_for(self.span) / STEPS_PER_TERM {
            Ok(())
        } else {
            Err(too_large(self.span).into())
        }
    }

    pub(super) fn name_of(&self, variable: u32) -> Option<Name> {
        Some(self.names[self.names.binary_search_by_key(&variable, |it| it.0).ok()?].1)
    }

    /// Gives the free variable at `position` a new variable of a closed type.
    pub(super) fn introduce(&mut self, position: u32, classifier: Term) -> u32 {
        let variable = self.unifier.declare(self.sort, classifier);
        self.names.push((variable, self.unifier.store.name(self.outlined[position as usize].0)));
        *self.free[position as usize].insert(variable)
    }

    /// Reconstructs a type or a kind.
    pub(super) fn classifier(&mut self, outline: &Outline<'a>) -> Checked<Term> {
        deeper(|| match outline.form {
            Form::Type => Ok(self.unifier.store.type_kind()),
            Form::Hole(typing) => {
                let refined = self.refine(typing.erasure).map_err(|it| it.omitted(outline.span))?;
                self.sight(outline.span, refined, None);
                Ok(self.fill(outline.span, refined))
            }
            Form::Pi(binding) => {
                let binder = self.binder(binding)?;
                let body = self.under(binder, |this| this.classifier(&binding.body))?;
                Ok(self.unifier.store.pi(binder, body))
            }
            _ => Ok(self.infer(outline)?.value),
        })
    }

    /// Reconstructs a type.
    pub(super) fn proper_type(&mut self, outline: &Outline<'a>) -> Checked<Term> {
        let classifier = self.classifier(outline)?;
        match self.unifier.store.is_kind(classifier) {
            true => Err(Error::misplaced_kind(outline.span)),
            false => Ok(classifier),
        }
    }

    pub(super) fn definiens(&mut self, definiens: &Definiens<'a>) -> Checked<Typed> {
        match &definiens.classifier {
            Some(classifier) => self.ascription(&definiens.value, classifier),
            None => self.infer(&definiens.value),
        }
    }

    fn fill(&mut self, span: Span, value: Term) -> Term {
        self.holes.push(Hole { span, value, depth: self.unifier.context().len() as u32 });
        value
    }

    fn binder(&mut self, binding: &Binding<'a>) -> Checked<Binder> {
        let domain = self.proper_type(&binding.domain)?;
        self.sight(binding.domain.span, domain, None);
        Ok(Binder { name: binding.name.map(|it| self.unifier.store.name(it)), domain })
    }

    /// Works under a binder of the source. One without a name is the premise of an arrow.
    fn under<R>(&mut self, binder: Binder, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.unifier.enter(binder, binder.name.is_none());
        let result = deeper(|| work(self));
        self.unifier.leave(outer);
        result
    }

    /// Reconstructs an object or family whose simple type is the erasure of `expected`.
    fn check(&mut self, outline: &Outline<'a>, expected: Term) -> Checked<Term> {
        let store = &self.unifier.store;
        match (outline.form, store.node(expected)) {
            (Form::Hole(_), _) if !store.is_kind(expected) => {
                let unknown = self.unifier.unknown(expected);
                self.sight(outline.span, unknown, Some(expected));
                return Ok(self.fill(outline.span, unknown));
            }
            (Form::Lam(binding), Node::Pi(binder, range)) => {
                return self.check_function(binding, binder.domain, range);
            }
            (Form::Misfit(term), _) => {
                let found = self.infer(term)?.classifier;
                let failure = Failure { obstacle: Obstacle::Clash, constraint: None };
                return Err(self.mismatch([expected, found], failure, outline.span));
            }
            // A closed type is what the unknowns in a refined one would be solved to.
            (Form::Free(position), _)
                if self.free[position as usize].is_none()
                    && store.loose(expected) == 0
                    && !store.is_kind(expected) =>
            {
                let variable = self.introduce(position, expected);
                return Ok(self.unifier.term(variable));
            }
            _ => {}
        }
        let found = self.infer(outline)?;
        self.unify(expected, found.classifier, outline.span)?;
        Ok(found.value)
    }

    fn check_function(
        &mut self,
        binding: &Binding<'a>,
        mut domain: Term,
        range: Term,
    ) -> Checked<Term> {
        if !matches!(binding.domain.form, Form::Hole(_)) {
            let written = self.proper_type(&binding.domain)?;
            self.unify(domain, written, binding.domain.span)?;
            domain = written;
        }
        self.sight(binding.domain.span, domain, None);
        let store = &mut self.unifier.store;
        let binder = Binder { name: binding.name.map(|it| store.name(it)), domain };
        let range = store.past_binder(range);
        let body = self.under(binder, |this| this.check(&binding.body, range))?;
        Ok(self.unifier.store.lam(binder, body))
    }

    pub(super) fn infer(&mut self, outline: &Outline<'a>) -> Checked<Typed> {
        match outline.form {
            Form::App(function, arguments) => deeper(|| self.application(function, arguments)),
            _ => self.application(outline, &[]),
        }
    }

    fn application(&mut self, function: &Outline<'a>, arguments: &[Outline<'a>]) -> Checked<Typed> {
        if !self.unifier.store.take_step() {
            return Err(too_large(self.span).into());
        }
        let values = &mut Arguments::new();
        let (head, classifier) = match function.form {
            Form::Const(id) => return self.constant(id, arguments),
            Form::Bound(level) => {
                let context = self.unifier.context();
                let (domain, distance) =
                    (context[level as usize].domain, context.len() as u32 - level);
                (Head::Bound(distance - 1), self.spine(domain, distance, values, arguments)?)
            }
            Form::Free(position) => {
                let variable = self.free_variable(position, function.span)?;
                let classifier = self.unifier.classifier(variable);
                (Head::Free(variable), self.spine(classifier, 0, values, arguments)?)
            }
            _ => {
                let function = deeper(|| self.compound(function))?;
                let classifier = self.spine(function.classifier, 0, values, arguments)?;
                return Ok(Typed {
                    value: self.unifier.store.apply(function.value, values),
                    classifier,
                });
            }
        };
        Ok(Typed { value: self.unifier.store.eta_expand(head, values, classifier), classifier })
    }

    /// Infers the classifier of a term that is not a name.
    fn compound(&mut self, outline: &Outline<'a>) -> Checked<Typed> {
        match outline.form {
            Form::Hole(typing) => {
                let typed = self.most_general(typing).map_err(|it| it.omitted(outline.span))?;
                self.sight(outline.span, typed.value, Some(typed.classifier));
                Ok(Typed { value: self.fill(outline.span, typed.value), ..typed })
            }
            Form::Type | Form::Pi(_) => {
                let value = self.proper_type(outline)?;
                Ok(Typed { value, classifier: self.unifier.store.type_kind() })
            }
            Form::Lam(binding) => {
                let binder = self.binder(binding)?;
                let body = self.under(binder, |this| this.infer(&binding.body))?;
                let store = &mut self.unifier.store;
                Ok(Typed {
                    value: store.lam(binder, body.value),
                    classifier: store.pi(binder, body.classifier),
                })
            }
            Form::Literal(name) => {
                let store = &mut self.unifier.store;
                let literal = Literal::parse(store.signature, name, outline.span)?;
                let (value, classifier) =
                    literal.expect("the first pass has parsed it").typed(store);
                Ok(Typed { value, classifier })
            }
            Form::Ascription { term, classifier } => self.ascription(term, classifier),
            Form::App(..) | Form::Const(_) | Form::Bound(_) | Form::Free(_) => self.infer(outline),
            Form::Misused(term, misuse) => {
                let found = self.infer(term)?.classifier;
                Err(self.misused(misuse, found, term.span))
            }
            Form::Sigma(_) | Form::Pair(_) | Form::Projection(..) => {
                unreachable!("an outline with pairs is reconstructed as tuples")
            }
            Form::Misfit(_) => unreachable!("a misfit stands only where a type is expected of it"),
        }
    }

    fn ascription(&mut self, term: &Outline<'a>, classifier: &Outline<'a>) -> Checked<Typed> {
        let classifier = self.classifier(classifier)?;
        Ok(Typed { value: self.check(term, classifier)?, classifier })
    }

    /// Checks more arguments of a function, adds them to `values`, and gives the classifier of the
    /// application. `rest` is under a binder for each value, and lies `distance` binders further out.
    fn spine(
        &mut self,
        mut rest: Term,
        distance: u32,
        values: &mut Arguments,
        arguments: &[Outline<'a>],
    ) -> Checked<Term> {
        for argument in arguments {
            // An outline applies only functions, so only exhaustion leaves anything else here.
            let Node::Pi(binder, body) = self.unifier.store.node(rest) else {
                return Err(too_large(self.span).into());
            };
            let domain = self.unifier.store.substitute(binder.domain, 0, values, distance);
            values.push(self.check(argument, domain)?);
            rest = body;
        }
        let classifier = self.unifier.store.substitute(rest, 0, values, distance);
        Ok(self.unifier.store.past_binder(classifier))
    }

    /// Applies a constant to unknowns for its implicit arguments, then to `arguments`.
    fn constant(&mut self, id: ConstId, arguments: &[Outline<'a>]) -> Checked<Typed> {
        let signature = self.unifier.store.signature;
        let (constant, mut values) = (signature.constant(id), Arguments::new());
        let rest = self.unifier.unknowns_for(constant.classifier, constant.implicit, &mut values);
        let classifier = self.spine(rest, 0, &mut values, arguments)?;
        let store = &mut self.unifier.store;
        let value = match constant.definition {
            Some(definition) if signature.is_always_expanded(id) => {
                self.abbreviated.extend(values.iter().filter(|&&it| store.has_free(it)));
                store.apply(definition.value, &values)
            }
            _ => store.eta_expand(Head::Const(id), &values, classifier),
        };
        Ok(Typed { value, classifier })
    }

    fn free_variable(&mut self, position: u32, span: Span) -> Checked<u32> {
        if let Some(variable) = self.free[position as usize] {
            return Ok(variable);
        }
        let (name, simple) = self.outlined[position as usize];
        let classifier = self.refine_closed(simple).map_err(|unfit| unfit.free(name, span))?;
        Ok(self.introduce(position, classifier))
    }

    fn unify(&mut self, expected: Term, found: Term, span: Span) -> Checked<()> {
        let outcome = self.unifier.equate(expected, found, span);
        outcome.map_err(|failure| self.mismatch([expected, found], failure, span))
    }
}
