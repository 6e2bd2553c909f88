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
    let explicit = signature.shaped(id).map_or(explicit, |it| it.arity(explicit));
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

/// `%static`, which keeps clauses out of search.
pub(super) fn make_static(
    signature: &mut Signature,
    names: &[Identifier],
) -> Result<(), Diagnostic> {
    let clauses = elf_subjects(signature, names, "%static", false)?;
    let moment = signature.advance();
    for clause in Vec::from_iter(clauses.into_iter().flat_map(|it| signature.components(it))) {
        signature.elf.statics.record(clause, moment, ());
    }
    Ok(())
}

/// `%closed`, which has search find a value for each variable of the families.
pub(super) fn close(signature: &mut Signature, names: &[Identifier]) -> Result<(), Diagnostic> {
    let families = elf_subjects(signature, names, "%closed", true)?;
    let moment = signature.advance();
    for family in families {
        signature.elf.closed.record(signature.declared_family(family), moment, ());
    }
    Ok(())
}

/// The constants that one of Elf's directives names.
fn elf_subjects(
    signature: &Signature,
    names: &[Identifier],
    keyword: &str,
    is_for_families: bool,
) -> Result<Vec<ConstId>, Diagnostic> {
    let subject = |name: &Identifier| {
        let (id, text) = (lookup(signature, name)?, name.text);
        let is_family = signature.constant(id).role == Role::Family;
        let message = if !signature.uses_elf() {
            format!("`{keyword}` needs a `%use elf.` before it")
        } else if is_family && !is_for_families {
            format!("`{text}` is a type family, and `{keyword}` is for objects")
        } else if !is_family && is_for_families {
            format!("`{text}` is an object, and `{keyword}` is for type families")
        } else if !is_family && signature.builtin(id).is_some() {
            format!("`{text}` is built in, so it cannot be `{keyword}`")
        } else if is_family
            && signature.constant(signature.declared_family(id)).definition.is_some()
        {
            format!("`{text}` stands for a function type, so it cannot be `{keyword}`")
        } else if is_family && signature.shaped(id).is_some_and(|it| !it.body.is_plain()) {
            format!("`{text}` stands for a type with a Σ, so it cannot be `{keyword}`")
        } else {
            return Ok(id);
        };
        Err(Diagnostic::error(name.span, message))
    };
    names.iter().map(subject).collect()
}
