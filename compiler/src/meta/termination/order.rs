//! Reading an order against its call patterns.

use crate::hash::{Map, Set};
use crate::lf::ConstId;
use crate::meta::Directive;
use crate::meta::fault::{Checked, Fault};
use crate::meta::theory::Order;
use crate::source::Span;
use crate::stack::deeper;
use crate::syntax::ast::{self, CallPattern, Identifier, OrderKind};

/// The call patterns of one directive.
pub(in crate::meta) struct Patterns<'a> {
    pub(in crate::meta) families: Vec<ConstId>,
    places: Map<&'a str, Place>,
}

/// Where a variable stands.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) pattern: usize,
    /// Counts the implicit arguments too.
    pub(super) argument: u32,
}

impl Directive<'_> {
    pub(in crate::meta) fn called_family(&self, pattern: &CallPattern<'_>) -> Checked<ConstId> {
        let (family, name) = (self.subject(&pattern.family)?, pattern.family.text);
        if self.signature.constant(family).definition.is_some() {
            let message =
                format!("`{name}` is a definition, and a call pattern needs a declared family");
            return Err(Fault::new(message).at(pattern.family.span));
        }
        self.check_arity(family, pattern.arguments.len(), pattern.span)?;
        Ok(family)
    }

    pub(super) fn patterns<'a>(&self, written: &[CallPattern<'a>]) -> Checked<Patterns<'a>> {
        let mut patterns = Patterns { families: Vec::new(), places: Map::default() };
        for (index, pattern) in written.iter().enumerate() {
            let family = self.called_family(pattern)?;
            let implicit = self.signature.constant(family).implicit;
            for (argument, variable) in (implicit..).zip(pattern.arguments) {
                let Some(variable) = variable else { continue };
                if patterns
                    .places
                    .insert(variable.text, Place { pattern: index, argument })
                    .is_some()
                {
                    let message = format!("`{}` names two arguments", variable.text);
                    return Err(Fault::new(message).at(variable.span));
                }
            }
            patterns.families.push(family);
        }
        Ok(patterns)
    }
}

impl Patterns<'_> {
    pub(super) fn place(&self, variable: &Identifier<'_>) -> Checked<Place> {
        self.places.get(variable.text).copied().ok_or_else(|| {
            Fault::new(format!("`{}` is in no call pattern", variable.text)).at(variable.span)
        })
    }

    /// What the order means for each pattern. All have the same shape.
    pub(super) fn orders(&self, order: &ast::Order<'_>) -> Checked<Vec<Order>> {
        if parts(order).nth(Order::MOST_PARTS).is_some() {
            let message = format!("an order may have at most {} parts", Order::MOST_PARTS);
            return Err(Fault::new(message).at(order.span));
        }
        let (parts, combine): (_, fn(_) -> _) = match order.kind {
            OrderKind::Arguments(variables) => return self.arguments(variables, order.span),
            OrderKind::Lexicographic(parts) => (parts, Order::Lexicographic),
            OrderKind::Simultaneous(parts) => (parts, Order::Simultaneous),
        };
        let mut rows = vec![Vec::new(); self.families.len()];
        for part in parts {
            let column = deeper(|| self.orders(part))?;
            rows.iter_mut().zip(column).for_each(|(row, order)| row.push(order));
        }
        Ok(rows.into_iter().map(combine).collect())
    }

    /// One argument of each pattern, named in any order.
    fn arguments(&self, variables: &[Identifier<'_>], span: Span) -> Checked<Vec<Order>> {
        let mut places: Vec<_> =
            variables.iter().map(|it| self.place(it)).collect::<Checked<_>>()?;
        let named: Set<_> = places.iter().map(|place| place.pattern).collect();
        if named.len() != self.families.len() || named.len() != places.len() {
            let fault = Fault::new("this must name exactly one argument of each call pattern");
            return Err(fault.at(span).with_note(
                "`(X Y)` pairs the arguments of mutually recursive families; \
                 `{X Y}` and `[X Y]` combine several arguments of one",
            ));
        }
        places.sort_unstable_by_key(|place| place.pattern);
        Ok(places.iter().map(|place| Order::Argument(place.argument)).collect())
    }
}

/// An order and all those inside it, from left to right.
fn parts<'o, 'a>(order: &'o ast::Order<'a>) -> impl Iterator<Item = &'o ast::Order<'a>> {
    let mut pending = vec![order];
    std::iter::from_fn(move || {
        let order = pending.pop()?;
        if let OrderKind::Lexicographic(parts) | OrderKind::Simultaneous(parts) = order.kind {
            pending.extend(parts.iter().rev());
        }
        Some(order)
    })
}

pub(super) fn variables<'a>(order: &ast::Order<'a>) -> impl Iterator<Item = &'a Identifier<'a>> {
    parts(order).flat_map(|part| match part.kind {
        OrderKind::Arguments(variables) => variables,
        _ => &[],
    })
}
