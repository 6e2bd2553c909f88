//! The second pass: infers dependent types, and with them all that the source leaves out.

use super::error::{Error, Misused, TypeMismatch};
use super::expr::{Binder, Expr, Exprs, Head, Heap, Label, Shape};
use super::outline::{Binding, Definiens, Form, Outline, Typing};
use super::pattern::Obstacle;
use super::simple::{Simple, View};
use super::spelling::spacing_hint;
use super::substitute::binders;
use super::unify::{Constraint, Failure, Unifier};
use super::variable::{Scope, Variable};
use crate::lf::{ConstId, Node, Store};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;

/// What the free variables of the source mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantifier {
    /// As in a declaration.
    Universal,
    /// As in a goal, so that reconstruction may solve them.
    Existential,
}

/// An object or family, and its classifier.
#[derive(Clone, Copy)]
pub(super) struct Typed<'a> {
    pub value: Expr<'a>,
    pub classifier: Expr<'a>,
}

/// What stands for a `_`, or for the omitted type of a binder.
pub(super) struct Hole<'a> {
    pub span: Span,
    pub value: Expr<'a>,
    /// How many binders are around it.
    pub depth: u32,
}

/// What new unknowns may depend on.
#[derive(Clone, Copy, Default)]
struct Frame<'a> {
    scope: Scope<'a>,
    /// The scope's spine, once it has been needed.
    spine: Option<&'a [Expr<'a>]>,
}

/// Why a simple type has no dependent counterpart.
enum Unfit {
    Ambiguous,
    Kind,
}

/// Reconstructs outlines that share their free variables.
pub(super) struct Reconstructor<'a, 's> {
    heap: Heap<'a>,
    store: &'s Store<'s>,
    unifier: Unifier<'a, 's>,
    frame: Frame<'a>,
    quantifier: Quantifier,
    outlined: Vec<(&'a str, Simple<'a>)>,
    /// The variable for each entry of `outlined`, from its first occurrence on.
    free: Vec<Option<&'a Variable<'a>>>,
    /// The holes so far, if they are wanted.
    holes: Option<Vec<Hole<'a>>>,
    /// The arguments of the abbreviations so far, which their expansions may have dropped.
    pub(super) abbreviated: Vec<Expr<'a>>,
}

type Checked<'a, T> = Result<T, Error<'a>>;

impl<'a, 's> Reconstructor<'a, 's> {
    pub(super) fn new(
        heap: Heap<'a>,
        store: &'s Store<'s>,
        outlined: Vec<(&'a str, Simple<'a>)>,
        quantifier: Quantifier,
    ) -> Self {
        let (unifier, free) = (Unifier::new(heap, store), vec![None; outlined.len()]);
        let (frame, holes, abbreviated) = Default::default();
        Self { heap, store, unifier, frame, quantifier, outlined, free, holes, abbreviated }
    }

    pub(super) fn recording(self) -> Self {
        Self { holes: Some(Vec::new()), ..self }
    }

    pub(super) fn into_holes(self) -> Vec<Hole<'a>> {
        self.holes.unwrap_or_default()
    }

    fn fill(&mut self, span: Span, value: Expr<'a>) -> Expr<'a> {
        if let Some(holes) = &mut self.holes {
            holes.push(Hole { span, value, depth: self.unifier.context.len() as u32 });
        }
        value
    }

    pub(super) fn free_variables(&self) -> impl Iterator<Item = &'a Variable<'a>> {
        self.free.iter().flatten().copied()
    }

    pub(super) fn into_constraints(self) -> Vec<Constraint<'a>> {
        self.unifier.constraints
    }

    /// Reconstructs a type or a kind.
    pub(super) fn classifier(&mut self, outline: &Outline<'a>) -> Checked<'a, Expr<'a>> {
        deeper(|| match outline.form {
            Form::Type => Ok(self.heap.type_kind()),
            Form::Hole(typing) => {
                let refined = self.refine(typing.erasure).map_err(|it| it.omitted(outline.span))?;
                Ok(self.fill(outline.span, refined))
            }
            Form::Pi(binding) => {
                let binder = self.binder(binding)?;
                let body = self.under(binder, |this| this.classifier(&binding.body))?;
                Ok(self.heap.pi(binder, body))
            }
            _ => Ok(self.infer(outline)?.value),
        })
    }

    /// Reconstructs a type.
    pub(super) fn proper_type(&mut self, outline: &Outline<'a>) -> Checked<'a, Expr<'a>> {
        let classifier = self.classifier(outline)?;
        if classifier.is_kind() { Err(Error::misplaced_kind(outline.span)) } else { Ok(classifier) }
    }

    pub(super) fn definiens(&mut self, definiens: &Definiens<'a>) -> Checked<'a, Typed<'a>> {
        match &definiens.classifier {
            Some(classifier) => self.ascription(&definiens.value, classifier),
            None => self.infer(&definiens.value),
        }
    }

    fn binder(&mut self, binding: &Binding<'a>) -> Checked<'a, Binder<'a>> {
        Ok(Binder { label: binding.label, domain: self.proper_type(&binding.domain)? })
    }

    fn under<R>(&mut self, binder: Binder<'a>, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.frame;
        let scope = match binder.label {
            Label::Premise => outer.scope.with_premise(),
            _ => outer.scope.with_parameter(self.heap, binder),
        };
        self.frame = Frame { scope, spine: None };
        self.unifier.context.push(binder);
        let result = deeper(|| work(self));
        self.unifier.context.pop();
        self.frame = outer;
        result
    }

    /// Reconstructs an object or family whose simple type is the erasure of `expected`.
    fn check(&mut self, outline: &Outline<'a>, expected: Expr<'a>) -> Checked<'a, Expr<'a>> {
        match (outline.form, expected.shape) {
            (Form::Hole(_), _) if !expected.is_kind() => {
                let unknown = self.unknown(expected);
                return Ok(self.fill(outline.span, unknown));
            }
            (Form::Lam(binding), Shape::Pi(Binder { mut domain, .. }, range)) => {
                if !matches!(binding.domain.form, Form::Hole(_)) {
                    let written = self.proper_type(&binding.domain)?;
                    self.unify(domain, written, binding.domain.span)?;
                    domain = written;
                }
                let binder = Binder { label: binding.label, domain };
                let range = self.heap.past_binder(self.store, range);
                let body = self.under(binder, |this| this.check(&binding.body, range))?;
                return Ok(self.heap.lam(binder, body));
            }
            (Form::Misfit(term), _) => {
                let found = self.infer(term)?.classifier;
                let failure = Failure { obstacle: Obstacle::Clash, constraint: None };
                return Err(self.mismatch(expected, found, failure, outline.span));
            }
            // A closed type is what the unknowns in a refined one would be solved to.
            (Form::Free(position), _)
                if self.free[position as usize].is_none()
                    && expected.reach.loose == 0
                    && !expected.is_kind() =>
            {
                let variable = self.introduce(position, expected);
                return Ok(self.heap.eta_expand(Head::Variable(variable), &[], expected));
            }
            _ => {}
        }
        let found = self.infer(outline)?;
        self.unify(expected, found.classifier, outline.span)?;
        Ok(found.value)
    }

    fn infer(&mut self, outline: &Outline<'a>) -> Checked<'a, Typed<'a>> {
        match outline.form {
            Form::App(function, arguments) => deeper(|| self.application(function, arguments)),
            _ => self.application(outline, &[]),
        }
    }

    fn application(
        &mut self,
        function: &Outline<'a>,
        arguments: &[Outline<'a>],
    ) -> Checked<'a, Typed<'a>> {
        let heap = self.heap;
        let (head, classifier, distance) = match function.form {
            _ if heap.0.gives_up() => return Err(heap.0.too_large().into()),
            Form::Const(id) => return self.constant(id, arguments),
            Form::Bound(level) => {
                let distance = self.unifier.context.len() as u32 - level;
                (Head::Bound(distance - 1), self.unifier.context[level as usize].domain, distance)
            }
            Form::Free(position) => {
                let variable = self.free_variable(position, function.span)?;
                (Head::Variable(variable), variable.classifier(heap), 0)
            }
            _ => {
                let function = deeper(|| self.compound(function))?;
                let (values, classifier) = self.spine(function.classifier, 0, arguments)?;
                return Ok(Typed { value: heap.apply(function.value, values), classifier });
            }
        };
        let (values, classifier) = self.spine(classifier, distance, arguments)?;
        Ok(Typed { value: heap.eta_expand(head, values, classifier), classifier })
    }

    /// Infers the classifier of a term that is not a name.
    fn compound(&mut self, outline: &Outline<'a>) -> Checked<'a, Typed<'a>> {
        let heap = self.heap;
        match outline.form {
            Form::Hole(typing) => {
                let typed = self.hole(typing).map_err(|unfit| unfit.omitted(outline.span))?;
                Ok(Typed { value: self.fill(outline.span, typed.value), ..typed })
            }
            Form::Type | Form::Pi(_) => {
                Ok(Typed { value: self.proper_type(outline)?, classifier: heap.type_kind() })
            }
            Form::Lam(binding) => {
                let binder = self.binder(binding)?;
                let body = self.under(binder, |this| this.infer(&binding.body))?;
                let classifier = heap.pi(binder, body.classifier);
                Ok(Typed { value: heap.lam(binder, body.value), classifier })
            }
            Form::Ascription { term, classifier } => self.ascription(term, classifier),
            Form::App(..) | Form::Const(_) | Form::Bound(_) | Form::Free(_) => self.infer(outline),
            Form::Misused(term, misuse) => {
                let (found, context) = (self.infer(term)?.classifier, self.unifier.context.clone());
                Err(Error::Misused(Box::new(Misused { misuse, context, found, span: term.span })))
            }
            Form::Misfit(_) => unreachable!("a misfit stands only where a type is expected of it"),
        }
    }

    fn ascription(
        &mut self,
        term: &Outline<'a>,
        classifier: &Outline<'a>,
    ) -> Checked<'a, Typed<'a>> {
        let classifier = self.classifier(classifier)?;
        Ok(Typed { value: self.check(term, classifier)?, classifier })
    }

    /// Checks the arguments of a function whose `classifier` lies `distance` binders further out.
    /// Gives their values and the classifier of the application.
    fn spine(
        &mut self,
        mut classifier: Expr<'a>,
        distance: u32,
        arguments: &[Outline<'a>],
    ) -> Checked<'a, (&'a [Expr<'a>], Expr<'a>)> {
        let heap = self.heap;
        let mut values = Exprs::new();
        for argument in arguments {
            // An outline applies only functions, so only giving up leaves anything else here.
            let Shape::Pi(binder, body) = classifier.shape else {
                return Err(heap.0.too_large().into());
            };
            values
                .push(self.check(argument, heap.substitute(binder.domain, 0, &values, distance))?);
            classifier = body;
        }
        let classifier = heap.substitute(classifier, 0, &values, distance);
        Ok((heap.spine(values.iter().copied()), heap.past_binder(self.store, classifier)))
    }

    /// Applies a constant to unknowns for its implicit arguments, then to `arguments`.
    fn constant(&mut self, id: ConstId, arguments: &[Outline<'a>]) -> Checked<'a, Typed<'a>> {
        let (heap, store) = (self.heap, self.store);
        let constant = store.signature.constant(id);
        let implicit = std::iter::repeat_n(None, constant.implicit as usize);
        let mut rest = constant.classifier;
        let mut values = Exprs::new();
        for argument in implicit.chain(arguments.iter().map(Some)) {
            let Node::Pi(binder, body) = store.node(rest) else {
                unreachable!("an outline applies only functions")
            };
            let domain = heap.import(store, binder.domain, &values);
            values.push(match argument {
                Some(argument) => self.check(argument, domain)?,
                None => self.unknown(domain),
            });
            rest = body;
        }
        let classifier = heap.past_binder(store, heap.import(store, rest, &values));
        let value = match constant.definition {
            Some(definition) if store.signature.is_always_expanded(id) => {
                self.abbreviated.extend(values.iter().filter(|it| it.reach.has_variable));
                heap.unfold(store, definition.value, &values)
            }
            _ => heap.eta_expand(Head::Const(id), heap.spine(values.iter().copied()), classifier),
        };
        Ok(Typed { value, classifier })
    }

    fn free_variable(&mut self, position: u32, span: Span) -> Checked<'a, &'a Variable<'a>> {
        if let Some(variable) = self.free[position as usize] {
            return Ok(variable);
        }
        let (name, simple) = self.outlined[position as usize];
        let frame = std::mem::take(&mut self.frame);
        let classifier = self.refine_type(simple);
        self.frame = frame;
        Ok(self.introduce(position, classifier.map_err(|unfit| unfit.free(name, span))?))
    }

    pub(super) fn introduce(&mut self, position: u32, classifier: Expr<'a>) -> &'a Variable<'a> {
        let (name, _) = self.outlined[position as usize];
        let is_flexible = self.quantifier == Quantifier::Existential;
        let variable = &*self.heap.0.alloc(Variable::named(name, is_flexible, classifier));
        self.free[position as usize] = Some(variable);
        variable
    }

    /// An object of the given type that is yet to be found.
    fn unknown(&mut self, classifier: Expr<'a>) -> Expr<'a> {
        let (heap, scope) = (self.heap, self.frame.scope);
        let spine = *self.frame.spine.get_or_insert_with(|| scope.spine(heap));
        let variable = heap.0.alloc(Variable::unknown(scope, classifier));
        heap.eta_expand(Head::Variable(variable), spine, classifier)
    }

    /// The most general object or family of a simple type.
    fn hole(&mut self, typing: &Typing<'a>) -> Result<Typed<'a>, Unfit> {
        let classifier = self.refine(typing.classifier)?;
        let value = if classifier.is_kind() {
            self.family(&mut binders(classifier), typing.erasure)?
        } else {
            self.unknown(classifier)
        };
        Ok(Typed { value, classifier })
    }

    /// The most general family over `indices` that has this erasure.
    fn family(
        &mut self,
        indices: &mut impl Iterator<Item = Binder<'a>>,
        erasure: Simple<'a>,
    ) -> Result<Expr<'a>, Unfit> {
        let Some(binder) = indices.next() else { return self.refine_type(erasure) };
        let body = self.under(binder, |this| this.family(indices, erasure))?;
        Ok(self.heap.lam(binder, body))
    }

    /// The most general type or kind that has this erasure: each index is an unknown.
    fn refine(&mut self, erasure: Simple<'a>) -> Result<Expr<'a>, Unfit> {
        let (heap, store) = (self.heap, self.store);
        match erasure.view(store.signature) {
            _ if heap.0.gives_up() => Err(Unfit::Ambiguous),
            View::Type => Ok(heap.type_kind()),
            View::Unknown(_) | View::Nothing => Err(Unfit::Ambiguous),
            View::Arrow(domain, range) => {
                let domain = deeper(|| self.refine_type(domain))?;
                let binder = Binder { label: Label::Unnamed, domain };
                Ok(heap.pi(binder, self.under(binder, |this| this.refine(range))?))
            }
            View::Family(family) => {
                let mut kind = store.signature.constant(family).classifier;
                let mut indices = Exprs::new();
                while let Node::Pi(binder, body) = store.node(kind) {
                    indices.push(self.unknown(heap.import(store, binder.domain, &indices)));
                    kind = body;
                }
                Ok(heap.app(Head::Const(family), heap.spine(indices.iter().copied())))
            }
        }
    }

    fn refine_type(&mut self, erasure: Simple<'a>) -> Result<Expr<'a>, Unfit> {
        let classifier = self.refine(erasure)?;
        if classifier.is_kind() { Err(Unfit::Kind) } else { Ok(classifier) }
    }

    fn unify(&mut self, expected: Expr<'a>, found: Expr<'a>, span: Span) -> Checked<'a, ()> {
        let outcome = self.unifier.unify(expected, found, span);
        outcome.map_err(|failure| self.mismatch(expected, found, failure, span))
    }

    fn mismatch(
        &self,
        expected: Expr<'a>,
        found: Expr<'a>,
        failure: Failure<'a>,
        span: Span,
    ) -> Error<'a> {
        let context = self.unifier.context.clone();
        Error::Mismatch(Box::new(TypeMismatch { context, expected, found, failure, span }))
    }
}

impl Unfit {
    fn omitted<'a>(self, span: Span) -> Error<'a> {
        match self {
            Self::Kind => Error::misplaced_kind(span),
            Self::Ambiguous => Diagnostic::error(span, "ambiguous type: nothing determines it")
                .with_note("write the type out, as in `{x:A}` or `(_ : A)`")
                .into(),
        }
    }

    fn free<'a>(self, name: &str, span: Span) -> Error<'a> {
        let (message, advice) = match self {
            Self::Kind => (
                format!("undeclared identifier `{name}` is used as a type"),
                "a free variable can only stand for an object".to_owned(),
            ),
            Self::Ambiguous => (
                format!("the type of the free variable `{name}` is ambiguous"),
                format!("write the type out, as in `({name} : A)`"),
            ),
        };
        Diagnostic::error(span, message).with_note(spacing_hint(name).unwrap_or(advice)).into()
    }
}
