//! What `write` and `read` are called on: a term, and its [full type](lfvm_bytecode_format::Key::PAIR).

use lfvm_bytecode_format::answer::{self, Answer, TermId};
use lfvm_bytecode_format::domain::Value;

use super::Sketcher;
use crate::lf::{Arguments, Binder, ConstId, Head, Role, Term};
use crate::stack::deeper;

impl Sketcher<'_, '_> {
    /// The term, of the two that are the answer's bindings.
    pub fn datum(&mut self, answer: &Answer) -> Option<String> {
        let &[term, classifier] = &answer.bindings[..] else { return None };
        let (expected, extent) = (self.read_type(answer, classifier)?, self.extent(answer, term));
        let term = self.read(answer, term, expected, extent);
        Some(self.print(term))
    }

    /// Its type, with `_` for each variable and parameter.
    pub fn datum_type(&mut self, answer: &Answer) -> Option<String> {
        let classifier = self.read_type(answer, *answer.bindings.get(1)?)?;
        Some(self.print(classifier))
    }

    fn read_type(&mut self, answer: &Answer, id: TermId) -> Option<Term> {
        let &[first, mut rest] = answer.term(id).1 else { return None };
        if let (answer::Head::Lambda(name), &[body]) = answer.term(rest) {
            let domain = deeper(|| self.read_type(answer, first))?;
            self.lambdas.push((name, domain));
            let body = deeper(|| self.read_type(answer, body));
            self.lambdas.pop();
            return Some(self.store.pi(Binder { name: None, domain }, body?));
        }
        let answer::Head::Literal(index) = answer.term(first).0 else { return None };
        let id = ConstId(number(answer.literals.get(index as usize)?)?);
        let family = self.store.signature.constants().get(id.0 as usize)?;
        let mut indices = Arguments::new();
        for binder in self.store.telescope(family.classifier).0 {
            let &[index, later] = answer.term(rest).1 else { return None };
            let domain = self.store.instantiate(binder.domain, &indices);
            let extent = self.extent(answer, index).anonymous();
            indices.push(self.read(answer, index, domain, extent));
            rest = later;
        }
        (family.role == Role::Family).then(|| self.store.app(Head::Const(id), &indices))
    }
}

fn number(value: &Value) -> Option<u32> {
    value.to_string().parse().ok()
}
