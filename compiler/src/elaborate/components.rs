//! A declaration with a Σ, as one term to generalize and then as a constant for each component.

use super::generalize::Generalized;
use super::tuples::Tuple;
use crate::lf::{
    Arguments, Binder, ConstId, Constant, Definition, Forced, Head, Mark, Role, Shape, Shaped,
    Signature, Store, Sum, Term,
};
use crate::source::Span;

/// What a declaration says, before its variables are bound.
pub(super) struct Statement {
    pub classifier: Term,
    pub value: Option<Term>,
    pub packing: Packing,
}

/// How a classifier stands for a Σ-type. The default is for one without.
#[derive(Default)]
pub(super) struct Packing {
    /// See [`Shaped`]. If it has several components, the classifier is their packed types.
    pub shape: Shape,
    pub body: Shape,
    /// The value of each of several components, if they have values.
    pub values: Vec<Term>,
}

impl Statement {
    pub(super) fn plain(classifier: Term, value: Option<Term>) -> Self {
        Self { classifier, value, packing: Packing::default() }
    }

    pub(super) fn declaring(store: &mut Store, Sum { shape, types }: Sum) -> Self {
        let classifier = if let [only] = types[..] { only } else { store.pack(&types) };
        Self { classifier, value: None, packing: Packing { shape, ..Packing::default() } }
    }

    pub(super) fn defining(store: &mut Store, tuple: &Tuple) -> Self {
        let sum = tuple.sum(store);
        let mut this = Self::declaring(store, sum);
        match tuple.parts[..] {
            [family] if !tuple.body.is_plain() => {
                let (arguments, _) = store.telescope(family.classifier);
                let packed = store.body(family.value);
                this.classifier = arguments.iter().rfold(packed, |body, &it| store.pi(it, body));
                this.packing.body = tuple.body.clone();
            }
            [only] => this.value = Some(only.value),
            _ => this.packing.values = tuple.parts.iter().map(|it| it.value).collect(),
        }
        this
    }
}

impl Packing {
    pub(super) fn is_plain(&self) -> bool {
        self.shape.is_plain() && self.body.is_plain()
    }

    /// Notes the Σs of the declaration that starts with the constant `first`.
    pub(super) fn record(self, signature: &mut Signature, first: ConstId) {
        if !self.is_plain() {
            signature.shaped.push(Shaped { first, shape: self.shape, body: self.body });
        }
    }
}

impl Generalized {
    /// Adds a constant for each of several components, and gives the first.
    pub(super) fn install_components(
        self,
        signature: &mut Signature,
        name: &str,
        role: Role,
        is_abbreviation: bool,
        span: Span,
    ) -> ConstId {
        let Self { classifier: packed, implicit, packing, .. } = self;
        let first = ConstId(signature.constants().len() as u32);
        let (binders, _) = Store::new(signature).telescope(packed);
        let (shared, components) = binders.split_at(implicit as usize);
        let (mut earlier, mut arena) = (Arguments::new(), Store::new(signature).into_scratch());
        for (position, component) in components.iter().enumerate() {
            let value = packing.values.get(position).copied();
            let mut store = Store::resume(signature, arena);
            let own = store.instantiate(component.domain, &earlier);
            let classifier = quantify(&mut store, shared, own);
            let definition = value.map(|value| Definition { value, is_abbreviation });
            // This need not be η-long, since the occurrences that it replaces are.
            let (id, arguments) = (ConstId(first.0 + position as u32), store.variables_of(shared));
            earlier.push(store.app(Head::Const(id), &arguments));
            let scratch = store.into_parts();
            let classifier = signature.adopt_named(&scratch, classifier);
            arena = scratch.0;
            let name = match position {
                0 => signature.qualify(name),
                _ => signature.qualify(&format!("{name}%{}", position + 1)),
            };
            let moment = signature.advance();
            signature.declare(Constant {
                name,
                role,
                classifier,
                implicit,
                definition,
                moment,
                span,
            });
        }
        packing.record(signature, first);
        first
    }
}

/// Binds the implicit arguments in the type of one component. They are variables even where only
/// other components mention them.
fn quantify(store: &mut Store, implicit: &[Binder], body: Term) -> Term {
    let whole = implicit.iter().rfold(body, |body, &binder| store.pi(binder, body));
    if implicit.is_empty() {
        return whole;
    }
    let mark = Mark { is_joined: false, role: Some(Forced::Variable) };
    implicit.iter().zip(store.used_binders(whole)).rfold(body, |body, (&binder, is_used)| {
        let name = if is_used { binder.name } else { store.name_for(mark) };
        store.pi(Binder { name, ..binder }, body)
    })
}
