//! Σ-types, put together again from the types of their components.

use super::naming::Quantifier;
use super::precedence::Level;
use super::terms::Written;
use super::{Printer, TooLarge};
use crate::lf::{Binder, Function, Layer, Shape, Sum, Word};
use crate::stack::deeper;

impl Printer<'_, '_> {
    /// A type or a kind.
    pub(crate) fn sum(&mut self, sum: &Sum) -> Result<String, TooLarge> {
        sum.types.iter().try_for_each(|&it| self.options.check_size(self.store, it))?;
        self.capture(|printer| printer.write_sum(sum, Level::TOP))
    }

    pub(super) fn write_sum(&mut self, sum: &Sum, position: Level) -> Written {
        deeper(|| match sum.shape.layer() {
            Layer::Plain => self.write(sum.types[0], position),
            _ if self.is_too_deep() => self.write_text("%%"),
            Layer::Product(first, second) => self.enclose(Level::BINDER, position, |printer| {
                let [first, second] = sum.halves(first, second);
                let binders =
                    Vec::from_iter(first.types.iter().map(|&domain| Binder { name: None, domain }));
                printer.write_word(Word::Sigma)?;
                printer.under_group(&first.shape, &binders, ['[', ']'], |printer| {
                    printer.write_sum(&second, Level::BINDER)
                })
            }),
            Layer::Arrow(..) => match self.store.factor(sum) {
                Some(function) => self.write_function_type(&function, position),
                None => self.write(sum.types[0], position),
            },
        })
    }

    fn write_function_type(&mut self, function: &Function, position: Level) -> Written {
        let Function { domain, binders, range } = function;
        let packed = self.store.pack(&range.types);
        let is_named = self.keeps_named_binders && self.store.written_name(binders[0]).is_some();
        if is_named || (0..binders.len() as u32).any(|index| self.store.mentions(packed, index)) {
            return self.enclose(Level::BINDER, position, |printer| {
                printer.under_group(&domain.shape, binders, ['{', '}'], |printer| {
                    printer.write_sum(range, Level::BINDER)
                })
            });
        }
        self.enclose(Level::ARROW, position, |printer| {
            printer.nested(|printer| printer.write_sum(domain, Level::ARROW.left()))?;
            printer.out.push_str(" -> ");
            let depth = printer.naming.depth();
            binders.iter().for_each(|_| printer.naming.skip());
            printer.write_sum(range, Level::ARROW.right())?;
            printer.naming.truncate(depth);
            Ok(())
        })
    }

    /// Writes `{x:A} ` or `[x:A] ` for the binders of the components of `x`, and then its scope.
    pub(super) fn under_group(
        &mut self,
        shape: &Shape,
        binders: &[Binder],
        brackets: [char; 2],
        scope: impl FnOnce(&mut Self) -> Written,
    ) -> Written {
        let depth = self.naming.depth();
        let domain =
            Sum { shape: shape.clone(), types: binders.iter().map(|it| it.domain).collect() };
        let mut binder = binders[0];
        if matches!(shape.layer(), Layer::Product(..)) && self.store.written_name(binder).is_none()
        {
            binder.name = Some(self.store.name("p"));
        }
        self.write_binder_with(binder, Quantifier::Universal, brackets, |printer| {
            printer.nested(|printer| printer.write_sum(&domain, Level::TOP))
        })?;
        binders[1..].iter().for_each(|_| self.naming.skip());
        self.group(depth, shape);
        scope(self)?;
        self.naming.truncate(depth);
        self.shaped.truncate(depth);
        Ok(())
    }
}
