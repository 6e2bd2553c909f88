//! Random terms over every kind of operator, shadowed ones included, are printed, and must elaborate to themselves.

use super::{Options, Printer};
use crate::elaborate;
use crate::lf::{Binder, ConstId, Head, Node, Signature, Store, Term};
use crate::source::FileId;
use crate::syntax::Parser;

const SIGNATURE: &str = "
    t : type.  p : t -> type.  x1 : t.  f : t -> t.  bind : (t -> t) -> t.
    l1 : t -> t -> t.  %infix left 1 l1.    l2 : t -> t -> t.  %infix left 2 l2.
    r1 : t -> t -> t.  %infix right 1 r1.   r2 : t -> t -> t.  %infix right 2 r2.
    n1 : t -> t -> t.  %infix none 1 n1.    n2 : t -> t -> t.  %infix none 2 n2.
    pre1 : t -> t.  %prefix 1 pre1.         pre2 : t -> t.  %prefix 2 pre2.
    post1 : t -> t.  %postfix 1 post1.      post2 : t -> t.  %postfix 2 post2.
    mu : (t -> t) -> t.  %prefix 1 mu.
    around : (t -> t) -> (t -> t) -> t -> t.  %infix left 2 around.
    f : t -> t.  f : t -> t -> t.  %infix right 1 f.  f : t -> t.  post1 : t.  mode : t.  mode : t.";

/// The objects of the signature start at this constant.
const FIRST_OBJECT: u32 = 2;

struct Generator<'g, 's> {
    store: &'g mut Store<'s>,
    seed: u64,
}

impl Generator<'_, '_> {
    fn below(&mut self, bound: u32) -> u32 {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.seed >> 33) as u32 % bound
    }

    fn object(&mut self, classifier: Term, binders: u32, height: u32) -> Term {
        if let Node::Pi(Binder { domain, .. }, body) = self.store.node(classifier) {
            let body = self.object(body, binders + 1, height);
            return self.store.lam(Binder { name: None, domain }, body);
        }
        if height == 0 && binders > 0 && self.below(3) > 0 {
            let index = self.below(binders);
            return self.store.app(Head::Bound(index), &[]);
        }
        let constants = self.store.signature.constants();
        let choices = if height == 0 { 1 } else { constants.len() as u32 - FIRST_OBJECT };
        let id = FIRST_OBJECT + self.below(choices);
        let (parameters, _) = self.store.telescope(constants[id as usize].classifier);
        let argument = |parameter: &Binder| self.object(parameter.domain, binders, height - 1);
        let arguments: Vec<_> = parameters.iter().map(argument).collect();
        self.store.app(Head::Const(ConstId(id)), &arguments)
    }
}

fn are_alike(store: &Store, left: Term, right: Term) -> bool {
    match (store.node(left), store.node(right)) {
        (Node::Lam(_, left), Node::Lam(_, right)) => are_alike(store, left, right),
        (Node::App(left_head, left), Node::App(right_head, right)) => {
            let mut pairs = store.spine(left).iter().zip(store.spine(right));
            left_head == right_head && pairs.all(|(&left, &right)| are_alike(store, left, right))
        }
        _ => false,
    }
}

#[test]
fn printed_terms_parse_back() {
    let mut signature = Signature::default();
    let fixity = |signature: &Signature, name: &str| {
        signature.fixity(signature.lookup(name)?, signature.now)
    };
    let mut parser = Parser::new(FileId(0), SIGNATURE);
    while let Some(declaration) = parser.declaration(&|name| fixity(&signature, name)) {
        elaborate::declaration(&mut signature, &declaration.unwrap()).unwrap();
    }
    let mut store = Store::new(&signature);
    let individual = signature.constant(signature.id("x1")).classifier;
    for seed in 0..1000 {
        let object = Generator { store: &mut store, seed }.object(individual, 0, 4);
        let formula = store.app(Head::Const(signature.id("p")), &[object]);
        let text =
            Printer::new(&mut store, signature.now, Options::default()).goal(formula).unwrap();
        let mut parser = Parser::new(FileId(0), &text);
        let syntax = parser.goal(&|name| fixity(&signature, name)).expect(&text);
        let goal = elaborate::goal(&mut store, &syntax).expect(&text);
        assert!(are_alike(&store, formula, goal.formula), "{text}");
    }
}
