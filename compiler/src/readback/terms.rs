//! Reading an object at a type.

use std::rc::Rc;

use lfvm_bytecode_format::answer::{self, TermId};

use super::constructor::Constructor;
use super::{Misfit, Reader, domains};
use crate::hash::Map;
use crate::lf::{Arguments, Binder, Builtin, ConstId, Head, Node, Role, Stamp, Term};
use crate::stack::deeper;

/// An argument still to be read.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Answer(TermId),
    /// The variable of the binder at a level.
    Level(u32),
}

/// What each term of the answer has been read as, by expected type and context.
#[derive(Default)]
pub(super) struct Readings {
    /// The first closed reading of each term, with its type. A closed one holds in any context.
    first: Vec<Option<(Term, Term)>>,
    others: Map<(TermId, Term, Stamp), Term>,
}

impl Readings {
    pub(super) fn new(term_count: usize) -> Self {
        Self { first: vec![None; term_count], others: Map::default() }
    }

    fn get(&self, id: TermId, expected: Term, stamp: Stamp) -> Option<Term> {
        let other = |stamp| self.others.get(&(id, expected, stamp)).copied();
        match self.first[id.0 as usize] {
            Some((classifier, term)) if classifier == expected => Some(term),
            Some(_) => other(Stamp::default()).or_else(|| other(stamp)),
            None => other(stamp),
        }
    }

    fn insert(&mut self, id: TermId, expected: Term, stamp: Stamp, term: Term) {
        match &mut self.first[id.0 as usize] {
            first @ None if stamp == Stamp::default() => *first = Some((expected, term)),
            _ => _ = self.others.insert((id, expected, stamp), term),
        }
    }
}

impl<'r> Reader<'r, '_> {
    /// The head and arguments of a term, if it is one of the answer's.
    pub(super) fn view(&self, id: TermId) -> Result<(answer::Head, &'r [TermId]), Misfit> {
        let view = ((id.0 as usize) < self.answer.term_count()).then(|| self.answer.term(id));
        view.filter(|(_, arguments)| arguments.iter().all(|&argument| argument < id))
            .ok_or(Misfit("a term refers to a later one"))
    }

    pub(super) fn is_unknown(&self, classifier: Term) -> bool {
        self.store.node(classifier) == Node::Type
    }

    /// The canonical form of a term at the type `expected`.
    pub(super) fn read(&mut self, id: TermId, expected: Term) -> Result<Term, Misfit> {
        let (head, arguments) = self.view(id)?;
        let stamp = self.scope.context.stamp();
        if let Some(term) = self.readings.get(id, expected, stamp) {
            return Ok(term);
        }
        self.descend()?;
        let term = deeper(|| self.read_node(head, arguments, expected))?;
        self.ascend();
        let stamp = if self.store.loose(term) == 0 { Stamp::default() } else { stamp };
        self.readings.insert(id, expected, stamp, term);
        Ok(term)
    }

    fn read_node(
        &mut self,
        head: answer::Head,
        arguments: &[TermId],
        mut expected: Term,
    ) -> Result<Term, Misfit> {
        let depth = self.scope.depth();
        let body = if let (answer::Head::Lambda(name), &[body]) = (head, arguments) {
            let (binder, expected) = match self.store.node(expected) {
                Node::Pi(binder, expected) => (binder, expected),
                Node::Type => (Binder { name: None, domain: self.unknown }, self.unknown),
                _ => return Err(Misfit("a function has an atomic type")),
            };
            self.scope.push(binder, Some(name));
            self.read(body, expected)?
        } else {
            while let Node::Pi(binder, body) = self.store.node(expected) {
                self.scope.push(binder, None);
                expected = body;
            }
            let added = (depth..self.scope.depth()).map(Operand::Level);
            let operands = arguments.iter().copied().map(Operand::Answer).chain(added);
            self.read_application(head, operands, expected)?
        };
        Ok(self.scope.close(self.store, depth, body))
    }

    fn read_application(
        &mut self,
        head: answer::Head,
        operands: impl Iterator<Item = Operand>,
        expected: Term,
    ) -> Result<Term, Misfit> {
        match head {
            answer::Head::Constant(id) => self.read_constant(ConstId(id), operands, expected),
            answer::Head::Name(name) => {
                let level = self.scope.level_of(name).ok_or(Misfit("a name is not bound"))?;
                let mut operands = operands.peekable();
                if operands.peek().is_none() {
                    self.learn_domain(level, expected);
                }
                let classifier = self.type_at(level);
                let arguments = self.read_spine(classifier, operands, expected)?;
                Ok(self.store.app(self.scope.context.variable(level), &arguments))
            }
            answer::Head::Variable { id, level } => {
                self.read_variable(id, level, operands.collect(), expected)
            }
            answer::Head::Literal(index) => {
                let value = self.answer.literals.get(index as usize);
                let literal = value.and_then(|it| domains::literal(self.store, it, expected));
                literal.ok_or(Misfit("a literal belongs to another family"))
            }
            answer::Head::Operator(operator) => {
                let id = self.store.signature.constant_for(Builtin::Operator(operator));
                let id = id.ok_or(Misfit("an operator belongs to no domain in use"))?;
                let classifier = self.store.signature.constant(id).classifier;
                let arguments = self.read_spine(classifier, operands, expected)?;
                Ok(self.store.app(Head::Const(id), &arguments))
            }
            answer::Head::Lambda(_) => Err(Misfit("a function has no single body")),
        }
    }

    pub(super) fn constructor(&mut self, id: ConstId) -> Rc<Constructor> {
        let analyse = || Rc::new(Constructor::new(self.store, id, self.erased));
        Rc::clone(self.constructors.entry(id).or_insert_with(analyse))
    }

    fn read_constant(
        &mut self,
        id: ConstId,
        mut operands: impl Iterator<Item = Operand>,
        expected: Term,
    ) -> Result<Term, Misfit> {
        let classifier = self.classifier_of(id)?;
        let constructor = self.constructor(id);
        self.check_family(classifier, expected)?;
        let recovered = constructor.recover(self.store, expected);
        let mut arguments = Arguments::new();
        for (position, binder) in constructor.binders.iter().enumerate() {
            let argument = match recovered[position] {
                Some(argument) => argument,
                None => {
                    let domain = self.store.instantiate(binder.domain, &arguments);
                    if constructor.erased[position] {
                        self.invent(domain)
                    } else {
                        let operand = operands.next().ok_or(Misfit("an argument is missing"))?;
                        self.read_operand(operand, domain)?
                    }
                }
            };
            arguments.push(argument);
        }
        match operands.next() {
            Some(_) => Err(Misfit("a constant has too many arguments")),
            None => Ok(self.store.app(Head::Const(id), &arguments)),
        }
    }

    /// Reads all the arguments of a head of type `classifier`, whose result is to be `expected`.
    pub(super) fn read_spine(
        &mut self,
        mut classifier: Term,
        operands: impl Iterator<Item = Operand>,
        expected: Term,
    ) -> Result<Arguments, Misfit> {
        let mut arguments = Arguments::new();
        for operand in operands {
            let domain = match self.store.node(classifier) {
                Node::Pi(binder, body) => {
                    classifier = body;
                    self.store.instantiate(binder.domain, &arguments)
                }
                Node::Type => self.unknown,
                _ => return Err(Misfit("a variable has too many arguments")),
            };
            arguments.push(self.read_operand(operand, domain)?);
        }
        if matches!(self.store.node(classifier), Node::Pi(..)) && !self.is_unknown(expected) {
            return Err(Misfit("an argument is missing"));
        }
        self.check_family(classifier, expected)?;
        Ok(arguments)
    }

    pub(super) fn read_operand(&mut self, operand: Operand, domain: Term) -> Result<Term, Misfit> {
        match operand {
            Operand::Answer(id) => self.read(id, domain),
            Operand::Level(level) => {
                self.learn_domain(level, domain);
                Ok(self.store.eta_expand(self.scope.context.variable(level), &[], domain))
            }
        }
    }

    /// Fails if two types are known to end in different families.
    pub(super) fn check_family(&self, found: Term, expected: Term) -> Result<(), Misfit> {
        match (self.store.target_family(found), self.store.target_family(expected)) {
            (Some(found), Some(expected)) if found != expected => {
                Err(Misfit("a term belongs to another family"))
            }
            _ => Ok(()),
        }
    }

    /// The type of an object constant.
    pub(super) fn classifier_of(&self, id: ConstId) -> Result<Term, Misfit> {
        let constant = self.store.signature.constants().get(id.0 as usize);
        let object = constant.filter(|constant| constant.role != Role::Family);
        object.map(|constant| constant.classifier).ok_or(Misfit("a constant is no object"))
    }

    /// The type of the binder at a level, as seen from here.
    pub(super) fn type_at(&mut self, level: u32) -> Term {
        self.store.shift(self.scope.binder(level).domain, self.scope.depth() - level)
    }

    fn learn_domain(&mut self, level: u32, domain: Term) {
        if self.is_unknown(self.scope.binder(level).domain) && self.store.loose(domain) == 0 {
            self.scope.annotate(level, domain);
        }
    }

    /// The type of a term that has been read, as far as its head tells.
    pub(super) fn type_of(&mut self, term: Term) -> Term {
        let (head, spine) = match self.store.node(term) {
            Node::App(head, spine) => (head, spine),
            Node::Lam(binder, body) => {
                let level = self.scope.push(binder, None);
                let classifier = deeper(|| self.type_of(body));
                self.scope.close(self.store, level, body);
                return self.store.pi(binder, classifier);
            }
            Node::Type | Node::Pi(..) => return self.unknown,
        };
        let mut classifier = match head {
            Head::Const(id) => self.store.signature.constant(id).classifier,
            Head::Bound(index) => match self.scope.context.level(index) {
                Some(level) => self.type_at(level),
                None => self.unknown,
            },
            Head::Free(index) => self.unbound.classifier(index).unwrap_or(self.unknown),
            Head::Literal(piece) => return self.store.builtin(Builtin::Type(piece.sort), &[]),
        };
        let arguments = self.store.arguments(spine);
        for _ in &arguments {
            let Node::Pi(_, body) = self.store.node(classifier) else { return self.unknown };
            classifier = body;
        }
        self.store.instantiate(classifier, &arguments)
    }
}
