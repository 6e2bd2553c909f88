//! Goals and declarations that have a Σ.

use super::naming::Quantifier;
use super::precedence::Level;
use super::terms::Written;
use super::{Form, Printer, TooLarge};
use crate::lf::{Binder, ConstId, Goal, Head, Memo, Shape, Shaped, Store, Sum, Term};
use crate::stack::deeper;

impl Printer<'_, '_> {
    pub(super) fn shaped_goal(&mut self, goal: &Goal) -> Result<String, TooLarge> {
        let components = &goal.shapes.components;
        let types = components.iter().map(|&it| goal.variables[it as usize].classifier);
        let bind = |(position, it)| self.store.bind_free(it, &components[..position]);
        let types = types.chain([goal.formula]).enumerate().map(bind).collect();
        self.keeps_named_binders = true;
        let text = self.sum(&Sum { shape: goal.shapes.shape.clone(), types });
        self.keeps_named_binders = false;
        text
    }

    /// Writes the classifier of a declaration.
    pub(super) fn write_shaped_classifier(&mut self, shaped: &Shaped, form: Form) -> Written {
        let signature = self.store.signature;
        let mut types = Vec::new();
        for (position, id) in (0..).zip(signature.components(shaped.first)) {
            let constant = signature.constant(id);
            let own = self.store.under_binders(constant.classifier, constant.implicit as usize);
            let own = self.store.shift(own, position);
            types.push(bind_components(self.store, own, shaped.first..id, 0, &mut Memo::default()));
        }
        if !shaped.body.is_plain() {
            let (arguments, _) = self.stored_family(shaped);
            let end = self.store.type_kind();
            types = vec![arguments.iter().rfold(end, |body, &it| self.store.pi(it, body))];
        }
        self.under_implicit(shaped, form, ['{', '}'], |printer| {
            printer.write_sum(&Sum { shape: shaped.shape.clone(), types }, Level::TOP)
        })
    }

    /// Writes the value of a declaration, which must have one.
    pub(super) fn write_shaped_value(&mut self, shaped: &Shaped, form: Form) -> Written {
        let signature = self.store.signature;
        self.under_implicit(shaped, form, ['[', ']'], |printer| {
            if !shaped.body.is_plain() {
                let (arguments, body) = printer.stored_family(shaped);
                return printer.write_family(&shaped.shape, &arguments, &body);
            }
            let value = |id| {
                let constant = signature.constant(id);
                let value = constant.definition?.value;
                Some(printer.store.leading_binders(value, constant.implicit as usize)?.1)
            };
            match signature.components(shaped.first).map(value).collect::<Option<Vec<_>>>() {
                Some(values) => printer.write_tuple(&shaped.shape, &values, Level::TOP),
                None => printer.write_text("_"),
            }
        })
    }

    /// The explicit arguments of a family that stands for a type with a Σ, and that type.
    fn stored_family(&self, shaped: &Shaped) -> (Vec<Binder>, Sum) {
        let constant = self.store.signature.constant(shaped.first);
        let kind = self.store.under_binders(constant.classifier, constant.implicit as usize);
        let (mut arguments, _) = self.store.telescope(kind);
        let body = arguments.split_off(arguments.len() - shaped.body.width());
        let types = body.iter().map(|it| it.domain).collect();
        (arguments, Sum { shape: shaped.body.clone(), types })
    }

    fn write_family(&mut self, kind: &Shape, arguments: &[Binder], body: &Sum) -> Written {
        let [domain, range] = kind.split();
        let Some((first, rest)) = arguments.split_at_checked(domain.width()) else {
            return self.write_sum(body, Level::TOP);
        };
        self.under_group(&domain, first, ['[', ']'], |printer| {
            deeper(|| printer.write_family(&range, rest, body))
        })
    }

    /// Enters the implicit arguments, each with the name that some component has for it.
    fn under_implicit(
        &mut self,
        shaped: &Shaped,
        form: Form,
        brackets: [char; 2],
        scope: impl FnOnce(&mut Self) -> Written,
    ) -> Written {
        let (signature, depth) = (self.store.signature, self.naming.depth());
        let implicit = |id| {
            let constant = signature.constant(id);
            Some(self.store.leading_binders(constant.classifier, constant.implicit as usize)?.0)
        };
        let mut binders = implicit(shaped.first).unwrap_or_default();
        for others in signature.components(shaped.first).filter_map(implicit) {
            for (binder, other) in binders.iter_mut().zip(others) {
                binder.name = self.store.written_name(*binder).or(other.name);
            }
        }
        for binder in binders {
            if self.options.implicit || form == Form::Quantified {
                self.write_binder(binder, Quantifier::Existential, brackets)?;
            } else {
                self.bind(binder, Quantifier::Existential);
            }
        }
        scope(self)?;
        self.naming.truncate(depth);
        Ok(())
    }
}

/// Replaces the `earlier` components of a constant by the binders just outside the term.
fn bind_components(
    store: &mut Store,
    term: Term,
    earlier: std::ops::Range<ConstId>,
    depth: u32,
    memo: &mut Memo,
) -> Term {
    memo.cached(term, depth, |memo| {
        let inside = |store: &mut Store, term, depth| {
            bind_components(store, term, earlier.clone(), depth, memo)
        };
        store.map_node(term, depth, inside, |store, head, arguments| match head {
            Head::Const(id) if earlier.contains(&id) => {
                let explicit = &arguments[store.signature.constant(id).implicit as usize..];
                store.app(Head::Bound(depth + earlier.end.0 - 1 - id.0), explicit)
            }
            _ => store.app(head, arguments),
        })
    })
}
