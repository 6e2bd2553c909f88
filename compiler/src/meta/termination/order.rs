//! Reading an order against its call patterns.

use lfvm_bytecode_format::{Map, Set};

use crate::lf::{ConstId, Store};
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
    pub(in crate::meta) fn patterns<'a>(
        &self,
        written: &[CallPattern<'a>],
    ) -> Checked<Patterns<'a>> {
        let mut patterns = Patterns { families: Vec::new(), places: Map::default() };
        for (index, pattern) in written.iter().enumerate() {
            let (family, name) = (self.family(&pattern.family)?, pattern.family.text);
            let constant = self.signature.constant(family);
            if constant.definition.is_some() {
                let message =
                    format!("`{name}` is a definition, and a call pattern needs a declared family");
                return Err(Fault::new(message).at(pattern.family.span));
            }
            let arity = Store::new(self.signature).telescope(constant.classifier).0.len();
            let (wanted, given) = (arity - constant.implicit as usize, pattern.arguments.len());
            if wanted != given {
                let plural = if wanted == 1 { "" } else { "s" };
                let message = format!(
                    "`{name}` takes {wanted} argument{plural}, and this call pattern has {given}"
                );
                return Err(Fault::new(message).at(pattern.span));
            }
            for (argument, variable) in (constant.implicit..).zip(pattern.arguments) {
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

/// The variables of an order, from left to right.
pub(super) fn variables<'a>(order: &ast::Order<'a>) -> Vec<Identifier<'a>> {
    let (mut pending, mut found) = (vec![order], Vec::new());
    while let Some(order) = pending.pop() {
        match order.kind {
            OrderKind::Arguments(variables) => found.extend(variables),
            OrderKind::Lexicographic(parts) | OrderKind::Simultaneous(parts) => {
                pending.extend(parts.iter().rev());
            }
        }
    }
    found
}

pub(super) fn have_same_shape(left: &ast::Order<'_>, right: &ast::Order<'_>) -> bool {
    match (left.kind, right.kind) {
        (OrderKind::Arguments(_), OrderKind::Arguments(_)) => true,
        (OrderKind::Lexicographic(left), OrderKind::Lexicographic(right))
        | (OrderKind::Simultaneous(left), OrderKind::Simultaneous(right)) => {
            left.len() == right.len()
                && left
                    .iter()
                    .zip(right)
                    .all(|(left, right)| deeper(|| have_same_shape(left, right)))
        }
        _ => false,
    }
}
