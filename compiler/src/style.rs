//! Whether variables are named as `%name` asks.

use crate::hash::Set;
use crate::lf::{Binder, ConstId, Node, Signature, Store};
use crate::source::Diagnostic;

/// A warning for each variable of a declaration that strays from the `%name` of its family. Digits
/// and primes may follow a preferred name.
pub fn check(signature: &Signature, id: ConstId) -> Vec<Diagnostic> {
    let (store, constant) = (Store::new(signature), signature.constant(id));
    let (mut complaints, mut seen) = (Vec::new(), Set::default());
    // Each term has whether search instantiates its leading binders, or makes parameters of them.
    let mut pending = Vec::from_iter(constant.definition.map(|it| (it.value, true)));
    pending.push((constant.classifier, true));
    while let Some((term, is_existential)) = pending.pop() {
        if !seen.insert((term, is_existential)) {
            continue;
        }
        match store.node(term) {
            Node::Type => {}
            Node::Pi(binder, body) | Node::Lam(binder, body) => {
                let complaint = complaint(&store, binder, is_existential);
                complaints.extend(complaint.filter(|it| !complaints.contains(it)));
                pending.extend([(body, is_existential), (binder.domain, !is_existential)]);
            }
            Node::App(_, spine) => {
                pending.extend(store.spine(spine).iter().rev().map(|&it| (it, false)));
            }
        }
    }
    complaints.into_iter().map(|message| Diagnostic::warning(constant.span, message)).collect()
}

fn complaint(store: &Store<'_>, binder: Binder, is_existential: bool) -> Option<String> {
    let name = store.spelling(store.written_name(binder)?);
    let preference =
        store.signature.name_preferences.current(store.target_family(binder.domain)?)?;
    let spelled = |&name| store.spelling(name).to_owned();
    let existential = preference.existential.iter().map(spelled);
    let preferred: Vec<_> = match (is_existential, &preference.universal[..]) {
        (true, _) => existential.collect(),
        (false, []) => existential.map(|it| it.to_lowercase()).collect(),
        (false, universal) => universal.iter().map(spelled).collect(),
    };
    let is_suffix = |rest: &str| rest.chars().all(|it| it.is_ascii_digit() || it == '\'');
    let conforms = preferred.iter().any(|it| name.strip_prefix(it.as_str()).is_some_and(is_suffix));
    (!conforms).then(|| format!("Variable naming: expected {} found {name}", preferred.join(", ")))
}
