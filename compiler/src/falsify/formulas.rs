//! Building formulas from the inside out, over named variables.

use crate::lf::{Arguments, Binder, ConstId, Constant, Head, Node, Role, Signature, Store, Term};

/// Locals are free variables from this number on, which no goal's variables reach.
const FIRST_LOCAL: u32 = 1 << 30;

/// A variable that is yet to be bound.
#[derive(Clone, Copy)]
pub(super) struct Local {
    index: u32,
    pub(super) binder: Binder,
    /// Its canonical form.
    pub(super) term: Term,
}

impl Local {
    pub(super) fn head(self) -> Head {
        Head::Free(self.index)
    }
}

pub(super) fn terms(locals: &[Local]) -> Arguments {
    locals.iter().map(|it| it.term).collect()
}

pub(super) struct Builder<'b, 's> {
    pub(super) store: &'b mut Store<'s>,
    next: u32,
}

impl<'b, 's> Builder<'b, 's> {
    pub(super) fn new(store: &'b mut Store<'s>) -> Self {
        Self { store, next: FIRST_LOCAL }
    }

    pub(super) fn local(&mut self, binder: Binder) -> Local {
        self.next += 1;
        let term = self.store.eta_expand(Head::Free(self.next), &[], binder.domain);
        Local { index: self.next, binder, term }
    }

    pub(super) fn unnamed(&mut self, domain: Term) -> Local {
        self.local(Binder { name: None, domain })
    }

    /// A local for each binder of a classifier, and what is under them, with its head unfolded.
    pub(super) fn open(&mut self, mut classifier: Term) -> (Vec<Local>, Term) {
        let mut locals = Vec::new();
        while let Node::Pi(binder, body) = self.store.node(classifier) {
            let domain = self.store.instantiate(binder.domain, &terms(&locals));
            locals.push(self.local(Binder { domain, ..binder }));
            classifier = body;
        }
        let target = self.store.instantiate(classifier, &terms(&locals));
        (locals, self.store.unfold_head(target))
    }

    pub(super) fn app(&mut self, constant: ConstId, arguments: &[Term]) -> Term {
        self.store.app(Head::Const(constant), arguments)
    }

    pub(super) fn for_all(&mut self, locals: &[Local], body: Term) -> Term {
        let indices = Vec::from_iter(locals.iter().map(|it| it.index));
        let body = self.store.bind_free(body, &indices);
        locals.iter().enumerate().rfold(body, |body, (position, local)| {
            let domain = self.store.bind_free(local.binder.domain, &indices[..position]);
            self.store.pi(Binder { domain, ..local.binder }, body)
        })
    }

    /// `head <- premises`, which run in the order given.
    pub(super) fn provided(&mut self, head: Term, premises: &[Term]) -> Term {
        let arrow = |body, &domain| self.store.pi(Binder { name: None, domain }, body);
        premises.iter().fold(head, arrow)
    }
}

/// Declares a constant that no source can name: a family if `build` gives a kind, else a clause.
pub(super) fn declare(
    signature: &mut Signature,
    build: impl FnOnce(&mut Builder<'_, '_>) -> Term,
) -> ConstId {
    let mut store = Store::new(signature);
    let classifier = build(&mut Builder::new(&mut store));
    let role = if store.is_kind(classifier) { Role::Family } else { Role::Clause };
    let scratch = store.into_scratch();
    let constant = Constant {
        name: signature.names.intern("(generator)"),
        role,
        classifier: signature.adopt(&scratch, classifier),
        implicit: 0,
        definition: None,
        moment: signature.advance(),
        span: Default::default(),
    };
    signature.declare(constant)
}
