//! Proofs as source text.

use crate::elaborate;
use crate::lf::{Binder, ConstId, Moment, Store, Term};
use crate::meta::proofs::Proof;
use crate::meta::theory::{Order, Snapshot};
use crate::print::{Options, Printer};
use crate::syntax::ast::Mode;

/// The most bytes of one declaration.
const LIMIT: usize = 1 << 22;

/// What to call a variable of a type: as its `%name` asks, or `D` for a derivation, or else by the
/// initial of its family.
pub(super) fn stem(store: &Store<'_>, classifier: Term) -> String {
    let signature = store.signature;
    let family =
        store.head_family(classifier).filter(|it| (it.0 as usize) < signature.constants().len());
    let preference =
        family.and_then(|it| signature.name_preferences.current(it)?.existential.first());
    let is_variable = |name: &&str| name.starts_with(|first: char| first.is_ascii_uppercase());
    if let Some(name) = preference.map(|&it| signature.names.spelling(it)).filter(is_variable) {
        return name.to_owned();
    }
    let family = family.filter(|_| store.indices(classifier).is_empty());
    let initial = family
        .map_or(Some('D'), |it| signature.base_name(it).chars().find(char::is_ascii_alphabetic));
    initial.unwrap_or('X').to_ascii_uppercase().to_string()
}

/// The type of a clause, with no more written out than reconstruction needs.
pub(super) fn clause(
    store: &mut Store<'_>,
    moment: Moment,
    classifier: Term,
    variables: usize,
) -> Option<String> {
    [(variables, false), (0, false), (0, true)].into_iter().find_map(|(implicit, ascribed)| {
        let text = printer(store, moment, ascribed).clause(classifier, implicit as u32).ok()?;
        reads_back(store, moment, &text, classifier).then_some(text)
    })
}

fn printer<'p, 's>(store: &'p mut Store<'s>, moment: Moment, ascribed: bool) -> Printer<'p, 's> {
    Printer::new(store, moment, Options { ascribed, limit: LIMIT, ..Options::default() })
}

/// Whatever reconstruction cannot tell from the text is one more implicit argument.
fn reads_back(store: &Store<'_>, moment: Moment, text: &str, classifier: Term) -> bool {
    elaborate::arity(store.signature, moment, text) == Some(store.telescope(classifier).0.len())
}

/// `{x:A}` for each binder of a kind.
fn binders(store: &mut Store<'_>, moment: Moment, kind: Term) -> Option<Vec<String>> {
    let (binders, _) = store.telescope(kind);
    [false, true].into_iter().find_map(|ascribed| {
        let mut printer = printer(store, moment, ascribed);
        let declare = |&binder: &Binder| {
            let domain = printer.term(binder.domain).ok()?;
            Some(format!("{{{}:{domain}}}", printer.enter(binder)))
        };
        let texts: Vec<_> = binders.iter().map(declare).collect::<Option<_>>()?;
        reads_back(store, moment, &(texts.join(" ") + " type"), kind).then_some(texts)
    })
}

/// The declarations that stand for a proof whose constants are those from `first` on.
pub(super) fn proof(snapshot: Snapshot<'_>, proof: &Proof, first: ConstId) -> Option<String> {
    let Snapshot { signature, moment, .. } = snapshot;
    let (mut store, mut lines) = (Store::new(signature), Vec::new());
    for id in (first.0..signature.constants().len() as u32).map(ConstId) {
        let (constant, name) = (signature.constant(id), signature.base_name(id));
        let implicit = constant.implicit as usize;
        lines.push(match snapshot.modes(id) {
            Some(modes) => {
                let (binders, inputs) = (
                    binders(&mut store, moment, constant.classifier)?,
                    modes.partition_point(|&it| it == Mode::Input),
                );
                let quantifiers = [
                    ("forall*", 0..implicit),
                    ("forall", implicit..inputs),
                    ("exists", inputs..modes.len()),
                ];
                let written = quantifiers.into_iter().filter(|it| !it.1.is_empty());
                let text: String = written
                    .map(|(word, range)| format!(" {word} {}", binders[range].join(" ")))
                    .collect();
                format!("%theorem {name} :{text} true.")
            }
            None if store.is_kind(constant.classifier) => {
                format!(
                    "{name} : {} type.",
                    binders(&mut store, moment, constant.classifier)?.join(" ")
                )
            }
            None => {
                format!("{name} : {}.", clause(&mut store, moment, constant.classifier, implicit)?)
            }
        });
    }
    let mut names = Vec::new();
    for block in proof.world.iter() {
        let (name, binders) =
            (signature.names.spelling(block.name), binders(&mut store, moment, block.context)?);
        let (some, parameters) = binders.split_at(block.some as usize);
        let some =
            if some.is_empty() { String::new() } else { format!("some {} ", some.join(" ")) };
        lines.push(format!("%block {name} : {some}block {}.", parameters.join(" ")));
        names.push(name);
    }
    let patterns = proof.members().map(|it| pattern(snapshot, it.0, |_| None));
    lines.push(format!("%worlds ({}) {}.", names.join(" | "), Vec::from_iter(patterns).join(" ")));
    for induction in &proof.inductions {
        let orders = Vec::from_iter(induction.iter().map(|it| &it.1));
        let patterns = induction.iter().enumerate().map(|(member, (family, order))| {
            pattern(snapshot, *family, |position| {
                order.arguments().any(|it| it == position).then(|| variable(member, position))
            })
        });
        lines.push(format!("%total {} {}.", order(&orders), Vec::from_iter(patterns).join(" ")));
    }
    Some(lines.join("\n") + "\n")
}

/// The name of an argument in a call pattern.
fn variable(member: usize, position: u32) -> String {
    if member == 0 { format!("X{position}") } else { format!("X{position}-{member}") }
}

fn pattern(
    snapshot: Snapshot<'_>,
    family: ConstId,
    name: impl Fn(u32) -> Option<String>,
) -> String {
    let constant = snapshot.signature.constant(family);
    let arity = Store::new(snapshot.signature).telescope(constant.classifier).0.len() as u32;
    let arguments =
        (constant.implicit..arity).map(|it| format!(" {}", name(it).as_deref().unwrap_or("_")));
    format!("({}{})", snapshot.name(family), String::from_iter(arguments))
}

/// The orders of some families, which have one shape, as one.
fn order(orders: &[&Order]) -> String {
    let part = |index: usize| {
        let parts = orders.iter().filter_map(|order| match order {
            Order::Lexicographic(parts) | Order::Simultaneous(parts) => parts.get(index),
            Order::Argument(_) => None,
        });
        order(&Vec::from_iter(parts))
    };
    let all = |count: usize| Vec::from_iter((0..count).map(part)).join(" ");
    match orders[0] {
        Order::Lexicographic(parts) => format!("{{{}}}", all(parts.len())),
        Order::Simultaneous(parts) => format!("[{}]", all(parts.len())),
        Order::Argument(position) if orders.len() == 1 => variable(0, *position),
        Order::Argument(_) => {
            let names = orders
                .iter()
                .enumerate()
                .flat_map(|(member, it)| it.arguments().map(move |it| variable(member, it)));
            format!("({})", Vec::from_iter(names).join(" "))
        }
    }
}
