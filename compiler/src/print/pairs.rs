//! Pairs, put together again from their components.

use std::collections::BTreeMap;

use super::precedence::Level;
use super::terms::{Operand, Written};
use super::{Printer, TooLarge};
use crate::hash::Map;
use crate::lf::{Arguments, Binder, Head, Layer, Node, Shape, ShapedVariable, Term, Word};
use crate::stack::deeper;

/// The variables that have a Σ in their types.
#[derive(Default)]
pub(super) struct ShapedVariables {
    /// By the level of the first component.
    bound: BTreeMap<usize, Shape>,
    free: Map<u32, Component>,
}

impl ShapedVariables {
    /// Leaves all but the outermost `depth` binders.
    pub(super) fn truncate(&mut self, depth: usize) {
        while self.bound.last_key_value().is_some_and(|it| *it.0 >= depth) {
            self.bound.pop_last();
        }
    }
}

/// A head, as a part of a constant or variable of the source.
#[derive(Clone)]
pub(super) struct Component {
    /// The first component, which has the name of the whole.
    whole: Head,
    shape: Shape,
    position: usize,
}

/// The components of an object.
#[derive(Clone, Copy)]
struct Tuple<'t> {
    shape: &'t Shape,
    parts: &'t [Term],
}

impl Operand for Tuple<'_> {
    fn write(self, printer: &mut Printer, position: Level) -> Written {
        printer.nested(|printer| printer.write_tuple(self.shape, self.parts, position))
    }
}

/// The way from a constant or variable to some of its components: the arguments of the whole, and
/// then each projection with the arguments that follow it.
struct Path<'t> {
    arguments: Vec<Tuple<'t>>,
    projections: Vec<(Word, Vec<Tuple<'t>>)>,
}

impl<'t> Path<'t> {
    /// The path that uses up `arguments`, and ends at the shape `wanted` with the component first
    /// in it. Without that, it ends at the component itself.
    fn to(
        component: &'t Component,
        implicit: usize,
        arguments: &'t [Term],
        wanted: Option<&Shape>,
    ) -> Option<Self> {
        let plain = |it| Tuple { shape: &Shape::PLAIN, parts: std::slice::from_ref(it) };
        let (implicit, mut rest) = arguments.split_at_checked(implicit)?;
        let mut path =
            Self { arguments: implicit.iter().map(plain).collect(), projections: vec![] };
        let (mut shape, mut position) = (&component.shape, component.position);
        while !(rest.is_empty() && position == 0 && wanted == Some(shape)) {
            let applied = path.projections.last_mut().map_or(&mut path.arguments, |it| &mut it.1);
            shape = match shape.layer() {
                Layer::Plain => {
                    applied.extend(rest.iter().map(plain));
                    return wanted.is_none().then_some(path);
                }
                Layer::Arrow(domain, range) => {
                    applied.push(Tuple { shape: domain, parts: rest.split_off(..domain.width())? });
                    range
                }
                Layer::Product(first, _) if position < first.width() => {
                    path.projections.push((Word::First, Vec::new()));
                    first
                }
                Layer::Product(first, second) => {
                    path.projections.push((Word::Second, Vec::new()));
                    position -= first.width();
                    second
                }
            };
        }
        Some(path)
    }
}

impl Printer<'_, '_> {
    /// Says which free variables are the components of others. It follows
    /// [`Printer::with_variables`].
    pub(crate) fn name_components<'v>(
        &mut self,
        variables: impl IntoIterator<Item = &'v ShapedVariable>,
    ) {
        for ShapedVariable { name, shape, components } in variables {
            self.naming.name_free(components[0], name);
            for (position, &index) in components.iter().enumerate() {
                let (whole, shape) = (Head::Free(components[0]), shape.clone());
                self.shaped.free.insert(index, Component { whole, shape, position });
            }
        }
    }

    /// Says that the binders from `level` on are the components of one variable.
    pub(crate) fn group(&mut self, level: usize, shape: &Shape) {
        self.shaped.bound.extend((!shape.is_plain()).then(|| (level, shape.clone())));
    }

    /// The object that has these components.
    pub(super) fn tuple(&mut self, shape: &Shape, parts: &[Term]) -> Result<String, TooLarge> {
        parts.iter().try_for_each(|&it| self.options.check_size(self.store, it))?;
        self.capture(|printer| printer.write_tuple(shape, parts, Level::TOP))
    }

    pub(super) fn component(&self, head: Head) -> Option<Component> {
        match head {
            Head::Const(id) => self.store.signature.shaped(id).map(|it| Component {
                whole: Head::Const(it.first),
                shape: it.shape.clone(),
                position: (id.0 - it.first.0) as usize,
            }),
            Head::Bound(index) => {
                let level = self.naming.depth().checked_sub(index as usize + 1)?;
                let (&first, shape) = self.shaped.bound.range(..=level).next_back()?;
                let (whole, position) =
                    (Head::Bound(index + (level - first) as u32), level - first);
                (position < shape.width()).then(|| Component {
                    whole,
                    shape: shape.clone(),
                    position,
                })
            }
            Head::Free(index) => self.shaped.free.get(&index).cloned(),
            Head::Literal(_) => None,
        }
    }

    /// Writes a component with its arguments, or with `wanted` the part of that shape which it
    /// starts. `None` if there is no such part.
    pub(super) fn write_component(
        &mut self,
        component: &Component,
        arguments: &[Term],
        wanted: Option<&Shape>,
        position: Level,
    ) -> Option<Written> {
        let implicit = match component.whole {
            Head::Const(id) => self.store.signature.constant(id).implicit as usize,
            _ => 0,
        };
        let path = Path::to(component, implicit, arguments, wanted)?;
        Some(self.write_path(component.whole, &path, path.projections.len(), position))
    }

    /// Writes a path up to so many of its projections.
    fn write_path(&mut self, head: Head, path: &Path, count: usize, position: Level) -> Written {
        let Some((side, arguments)) = path.projections[..count].last() else {
            return self.write_application(head, &path.arguments, position);
        };
        self.enclose(Level::APPLICATION, position, |printer| {
            printer.write_word(*side)?;
            deeper(|| printer.write_path(head, path, count - 1, Level::APPLICATION.right()))?;
            arguments.iter().try_for_each(|&argument| {
                printer.out.push(' ');
                argument.write(printer, Level::APPLICATION.right())
            })
        })
    }

    pub(super) fn write_word(&mut self, word: Word) -> Written {
        self.write_text(&(word.spelling(self.store.signature) + " "))
    }

    pub(super) fn write_tuple(
        &mut self,
        shape: &Shape,
        parts: &[Term],
        position: Level,
    ) -> Written {
        deeper(|| match shape.layer() {
            Layer::Plain => self.write(parts[0], position),
            _ if self.is_too_deep() => self.write_text("%%"),
            Layer::Arrow(domain, range) => self.write_function(domain, range, parts, position),
            Layer::Product(first, second) => {
                if let Some((component, arguments)) = self.origin(parts)
                    && let Some(written) =
                        self.write_component(&component, &arguments, Some(shape), position)
                {
                    return written;
                }
                let (before, after) = parts.split_at(first.width());
                self.enclose(Level::APPLICATION, position, |printer| {
                    printer.write_word(Word::Pair)?;
                    Tuple { shape: first, parts: before }
                        .write(printer, Level::APPLICATION.right())?;
                    printer.out.push(' ');
                    Tuple { shape: second, parts: after }.write(printer, Level::APPLICATION.right())
                })
            }
        })
    }

    /// If the terms are consecutive components of one application, the first with its arguments.
    /// `pair (fst M) (snd M)` is `M`.
    fn origin(&mut self, parts: &[Term]) -> Option<(Component, Arguments)> {
        let (head, arguments) = self.contracted(parts[0])?;
        let first = self.component(head)?;
        for (position, &part) in (first.position..).zip(parts) {
            let (head, own) = self.contracted(part)?;
            let is_unfolded =
                self.options.unfold && self.store.defined_head(self.store.body(part)).is_some();
            let it = self.component(head).filter(|_| !is_unfolded)?;
            if (it.whole, it.position) != (first.whole, position) || own != arguments {
                return None;
            }
        }
        Some((first, arguments))
    }

    /// The application that a term is the η-expansion of.
    fn contracted(&mut self, term: Term) -> Option<(Head, Arguments)> {
        let (store, mut body, mut count) = (&mut *self.store, term, 0);
        while let Node::Lam(_, inner) = store.node(body) {
            (body, count) = (inner, count + 1);
        }
        let Node::App(head, spine) = store.node(body) else { return None };
        let mut arguments = store.arguments(spine);
        for index in 0..count {
            (store.eta_head(arguments.pop()?)? == Head::Bound(index)).then_some(())?;
        }
        let unused = vec![term; count as usize];
        for argument in &mut arguments {
            (0..count).all(|index| !store.mentions(*argument, index)).then_some(())?;
            *argument = store.instantiate(*argument, &unused);
        }
        Some(match head {
            Head::Bound(index) => (Head::Bound(index.checked_sub(count)?), arguments),
            _ => (head, arguments),
        })
    }

    fn write_function(
        &mut self,
        domain: &Shape,
        range: &Shape,
        parts: &[Term],
        position: Level,
    ) -> Written {
        // The terms of a search that is under way need not be η-long.
        let (store, arity) = (&mut *self.store, domain.width());
        let binders = store.leading_binders(parts[0], arity).map(|it| it.0);
        let binders = binders
            .unwrap_or_else(|| vec![Binder { name: None, domain: store.type_kind() }; arity]);
        let variables =
            Vec::from_iter((0..arity as u32).rev().map(|it| store.app(Head::Bound(it), &[])));
        let body = |&part: &Term| match store.leading_binders(part, arity) {
            Some((_, body)) => body,
            None => {
                let function = store.shift(part, arity as u32);
                store.apply(function, &variables)
            }
        };
        let bodies = Vec::from_iter(parts.iter().map(body));
        self.enclose(Level::BINDER, position, |printer| {
            printer.under_group(domain, &binders, ['[', ']'], |printer| {
                printer.write_tuple(range, &bodies, Level::BINDER)
            })
        })
    }
}
