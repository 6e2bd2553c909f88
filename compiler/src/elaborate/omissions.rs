//! What the `_`s of a declaration came to, found by reconstructing it again.

use super::exact::{Quantifier, Reconstructor};
use super::export::{Exporter, Inventory};
use super::expr::Heap;
use super::outline::Outliner;
use super::workspace::Workspace;
use crate::lf::{ConstId, Head, Node, Signature, Store};
use crate::source::Span;
use crate::syntax::ast;

/// A `_`, or a binder without its type, whose value mentions some variable.
#[derive(Clone, Copy)]
pub(crate) struct Omission {
    pub span: Span,
    /// Whether the variable is the head of that value.
    pub is_variable: bool,
}

/// The omissions in the source of a constant that mention the variable at `level`, which counts
/// the binders around them from the outermost, the implicit ones included.
pub(crate) fn omissions(
    signature: &Signature,
    id: ConstId,
    classifier: &ast::Term,
    value: Option<&ast::Term>,
    level: usize,
) -> Vec<Omission> {
    let constant = signature.constant(id);
    let heap = Heap(&Workspace::new(constant.span));
    let mut outliner = Outliner::new(heap.0, signature).at(constant.moment);
    let (span, classifier) = (constant.span, *classifier);
    let definition = value.map(|&value| ast::Definition {
        name: None,
        classifier: Some(classifier),
        value,
        span,
    });
    let lasting = Store::new(signature);
    let recorder =
        |free| Reconstructor::new(heap, &lasting, free, Quantifier::Universal).recording();
    let reconstructed = match &definition {
        Some(definition) => outliner.definiens(definition).and_then(|definiens| {
            let mut exact = recorder(outliner.free);
            exact.definiens(&definiens).map(|it| (vec![it.classifier, it.value], exact))
        }),
        None => outliner.classifier(&classifier).and_then(|(outline, _)| {
            let mut exact = recorder(outliner.free);
            exact.classifier(&outline).map(|classifier| (vec![classifier], exact))
        }),
    };
    let Ok((parts, exact)) = reconstructed else { return Vec::new() };
    let holes = exact.into_holes();
    // The implicit binders come first, in their order.
    Inventory::of(heap, parts.into_iter().chain(holes.iter().map(|hole| hole.value)));

    let mut store = Store::new(signature);
    let explicit = (level as u32).checked_sub(constant.implicit);
    let omissions = holes.iter().filter_map(|hole| {
        let value = Exporter::with_free_variables(heap, &mut store).term(hole.value, 0);
        let is_mentioned = match explicit {
            Some(level) => store.mentions(value, hole.depth.checked_sub(level + 1)?),
            None => store.free_variables([value]).contains(&(level as u32)),
        };
        let is_variable = match store.node(store.body(value)) {
            Node::App(Head::Free(head), _) => explicit.is_none() && head == level as u32,
            _ => matches!(store.eta_head(value), Some(Head::Bound(_))),
        };
        is_mentioned.then_some(Omission { span: hole.span, is_variable })
    });
    omissions.collect()
}
