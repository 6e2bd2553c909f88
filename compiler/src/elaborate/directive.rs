//! Directives that give a declared constant a property.

use super::spelling;
use crate::lf::{ConstId, Fixity, NamePreference, Role, Signature, Store};
use crate::source::Diagnostic;
use crate::syntax::ast::Identifier;

/// The constant that a claim or a directive of search is about.
pub(crate) fn lookup(signature: &Signature, name: &Identifier) -> Result<ConstId, Diagnostic> {
    named(signature, name).map(|id| signature.original(id))
}

/// The constant that has a name, even if a `%where` has made it stand for another.
fn named(signature: &Signature, name: &Identifier) -> Result<ConstId, Diagnostic> {
    let undeclared = || spelling::undeclared(signature, std::iter::empty(), name.text, name.span);
    signature.lookup(name.text).ok_or_else(undeclared)
}

pub(super) fn lookup_all(
    signature: &Signature,
    names: &[Identifier],
) -> Result<Vec<ConstId>, Diagnostic> {
    names.iter().map(|name| lookup(signature, name)).collect()
}

pub(super) fn fixity(
    signature: &mut Signature,
    operator: &Identifier,
    fixity: Fixity,
) -> Result<(), Diagnostic> {
    let id = named(signature, operator)?;
    let constant = signature.constant(id);
    let (binders, _) = Store::new(signature).telescope(constant.classifier);
    let explicit = binders.len() - constant.implicit as usize;
    let (needed, requirement) = match fixity {
        Fixity::Infix(..) => (2, "an infix operator needs two"),
        Fixity::Prefix(_) => (1, "a prefix operator needs one"),
        Fixity::Postfix(_) => (1, "a postfix operator needs one"),
    };
    if explicit < needed {
        let message = format!("`{}` takes too few explicit arguments", operator.text);
        return Err(Diagnostic::error(operator.span, message)
            .with_note(format!("it takes {explicit}, and {requirement}")));
    }
    let moment = signature.advance();
    signature.fixities.record(id, moment, fixity);
    Ok(())
}

pub(super) fn name_preference(
    signature: &mut Signature,
    family: &Identifier,
    existential: &[Identifier],
    universal: &[Identifier],
) -> Result<(), Diagnostic> {
    let id = named(signature, family)?;
    if signature.constant(id).role != Role::Family {
        let message = format!("`{}` is an object, and `%name` is for type families", family.text);
        return Err(Diagnostic::error(family.span, message));
    }
    let mut intern =
        |names: &[Identifier]| names.iter().map(|name| signature.names.intern(name.text)).collect();
    let preference =
        NamePreference { existential: intern(existential), universal: intern(universal) };
    let moment = signature.advance();
    signature.name_preferences.record(id, moment, preference);
    Ok(())
}

pub(super) fn deterministic(
    signature: &mut Signature,
    families: &[Identifier],
) -> Result<(), Diagnostic> {
    let families = lookup_all(signature, families)?;
    let moment = signature.advance();
    for family in families {
        signature.deterministic.record(family, moment, ());
    }
    Ok(())
}

pub(super) fn tabled(signature: &mut Signature, family: &Identifier) -> Result<(), Diagnostic> {
    let family = lookup(signature, family)?;
    let moment = signature.advance();
    signature.tabled.record(family, moment, ());
    Ok(())
}
