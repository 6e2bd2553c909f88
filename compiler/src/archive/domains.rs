//! The domains that a signature uses.

use lfvm_bytecode_format::bytes::{Malformed, ensure};

use crate::lf::{Builtin, ConstId, Constant, Domain, Elf, Moment, Node, Role, Signature, Store};

const MALFORMED: &str = "a domain is malformed";

/// For a signature that is about to get `count` constants.
pub(super) fn install(
    signature: &mut Signature,
    domains: &[(Domain, ConstId)],
    count: usize,
) -> Result<(), Malformed> {
    for &(domain, first) in domains {
        let is_in_use = |wanted| signature.domains().iter().any(|it| it.0 == wanted);
        let fits = signature.builtins().last().is_none_or(|last| last.0 < first)
            && first.0 as usize + domain.builtins().len() <= count;
        ensure(fits && !is_in_use(domain) && domain.base().is_none_or(is_in_use), MALFORMED)?;
        signature.install(domain, first);
    }
    Ok(())
}

/// After the domains.
pub(super) fn install_elf(
    signature: &mut Signature,
    (moment, first): (Moment, ConstId),
    constants: &[Constant],
) -> Result<(), Malformed> {
    let own = constants.get(first.0 as usize..).and_then(|it| it.get(..Elf::builtins().count()));
    ensure(own.is_some_and(|own| own[0].moment == moment), MALFORMED)?;
    signature.install_elf(moment, first);
    ensure(signature.builtins().is_sorted_by(|a, b| a.0 < b.0), MALFORMED)
}

/// Checks what the compiler and the machine rely on: the role and the simple type of each builtin.
pub(super) fn check(signature: &Signature) -> Result<(), Malformed> {
    let store = Store::new(signature);
    let fits = |&(id, builtin): &(ConstId, Builtin)| {
        let Constant { role, classifier, definition, .. } = *signature.constant(id);
        let (binders, _) = store.telescope(classifier);
        let family = match builtin {
            Builtin::Enumerator(sort) => Some(Builtin::Type(sort)),
            Builtin::Witness(relation) => Some(Builtin::Operator(relation)),
            Builtin::Certifier(relation) => Some(Builtin::Certificate(relation)),
            Builtin::Performer(primitive) => Some(Builtin::Primitive(primitive)),
            _ => None,
        };
        (role == Role::Family) == builtin.is_family()
            && definition.is_some() == matches!(builtin, Builtin::Truth(_))
            && binders.len() == builtin.arity()
            && binders.iter().all(|it| matches!(store.node(it.domain), Node::App(..)))
            && family.is_none_or(|it| store.head_family(classifier) == signature.constant_for(it))
    };
    ensure(signature.builtins().iter().all(fits), MALFORMED)
}
