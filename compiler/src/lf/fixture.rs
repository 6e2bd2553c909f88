//! Terms for tests, taken exactly as written: nothing is reconstructed and nothing is checked.

use super::{
    Binder, ConstId, Constant, Definition, Goal, Head, Node, Role, Signature, Term, Variable,
};
use crate::source::Span;

/// Numbers, vectors and λ-terms.
const PRELUDE: &str = "
    nat : type.  z : nat.  s : nat -> nat.  pair : nat -> nat -> nat.
    two : nat = s (s z).  double : nat -> nat = [n:nat] pair n n.
    vec : nat -> type.  nil : vec z.  cons : {N:nat} nat -> vec N -> vec (s N).
    exp : type.  lam : (exp -> exp) -> exp.  app : exp -> exp -> exp.
    eq : nat -> nat -> type.  refl : {N:nat} eq N N.";

/// Splits a text into its brackets, colons and words, last first.
pub(crate) fn tokens(text: &str) -> Vec<String> {
    let spaced = "(){}[]:"
        .chars()
        .fold(text.to_owned(), |text, mark| text.replace(mark, &format!(" {mark} ")));
    spaced.split_whitespace().rev().map(str::to_owned).collect()
}

impl Signature {
    /// The prelude and then `declarations`. Leading uppercase binders are implicit.
    pub(crate) fn fixture(declarations: &str) -> Self {
        let mut signature = Self::default();
        for declaration in [PRELUDE, declarations].concat().split_terminator('.') {
            let (name, rest) = declaration.split_once(':').unwrap();
            let mut parts = rest.split(" = ").map(|text| signature.parse(text));
            let (classifier, value) = (parts.next().unwrap(), parts.next());
            let (mut target, mut implicit) = (classifier, 0);
            while let Node::Pi(binder, body) = signature.terms.node(target) {
                let name = binder.name.map_or("", |name| signature.names.spelling(name));
                implicit += u32::from(name.starts_with(char::is_uppercase));
                target = body;
            }
            let role = match (signature.terms.node(target), value) {
                (Node::Type, _) => Role::Family,
                (_, None) => Role::Clause,
                (_, Some(_)) => Role::Lemma,
            };
            let constant = Constant {
                name: signature.names.intern(name.trim()),
                role,
                classifier,
                implicit,
                definition: value.map(|value| Definition { value, is_abbreviation: false }),
                moment: signature.advance(),
                span: Span::default(),
            };
            signature.declare(constant);
        }
        signature
    }

    pub(crate) fn id(&self, name: &str) -> ConstId {
        self.lookup(name).unwrap()
    }

    /// A term in which `?0` is the first free variable.
    pub(crate) fn parse(&mut self, text: &str) -> Term {
        Fixture { signature: self, tokens: tokens(text), scope: Vec::new() }.term()
    }

    /// A goal over variables written as `X : nat`.
    pub(crate) fn goal(&mut self, variables: &[&str], formula: &str) -> Goal {
        let variable = |text: &&str| {
            let (name, classifier) = text.split_once(" : ").unwrap();
            Variable { name: Some(name.to_owned()), classifier: self.parse(classifier) }
        };
        Goal {
            variables: variables.iter().map(variable).collect(),
            witnesses: Vec::new(),
            formula: self.parse(formula),
            constraints: Vec::new(),
            proof_name: None,
            shapes: Default::default(),
            moment: self.now,
            span: Span::default(),
        }
    }
}

struct Fixture<'s> {
    signature: &'s mut Signature,
    tokens: Vec<String>,
    scope: Vec<String>,
}

impl Fixture<'_> {
    fn next(&mut self) -> String {
        self.tokens.pop().unwrap()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    fn term(&mut self) -> Term {
        let is_lambda = self.eat("[");
        let (name, domain) = if is_lambda || self.eat("{") {
            let (name, _, domain, _) = (self.next(), self.next(), self.term(), self.next());
            (Some(name), domain)
        } else {
            let left = self.application(true);
            if !self.eat("->") {
                return left;
            }
            (None, left)
        };
        let binder =
            Binder { name: name.as_ref().map(|it| self.signature.names.intern(it)), domain };
        self.scope.push(name.unwrap_or_default());
        let body = self.term();
        self.scope.pop();
        let terms = &mut self.signature.terms;
        if is_lambda { terms.lam(binder, body) } else { terms.pi(binder, body) }
    }

    fn application(&mut self, takes_arguments: bool) -> Term {
        if self.eat("(") {
            return (self.term(), self.next()).0;
        }
        if self.eat("type") {
            return self.signature.terms.type_kind();
        }
        let word = self.next();
        let head =
            match (word.strip_prefix('?'), self.scope.iter().rev().position(|it| *it == word)) {
                (Some(index), _) => Head::Free(index.parse().unwrap()),
                (_, Some(index)) => Head::Bound(index as u32),
                _ => Head::Const(self.signature.id(&word)),
            };
        let is_argument = |next: &String| ![")", "]", "}", "->"].contains(&next.as_str());
        let mut arguments = Vec::new();
        while takes_arguments && self.tokens.last().is_some_and(is_argument) {
            arguments.push(self.application(false));
        }
        self.signature.terms.app(head, &arguments)
    }
}
