//! `%use`, which declares the constants of a domain or of Elf.

use lfvm_bytecode_format::domain::{Function, Operator, Sort, Value};

use crate::lf::{
    Associativity, Binder, Builtin, ConstId, Constant, Definition, Domain, Elf, Fixity, GREATER,
    Head, Role, Signature, Store, Term, at_least,
};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Identifier;

/// Installs a domain and the one that it is built on, unless they are in use already.
pub(super) fn install(
    signature: &mut Signature,
    name: &Identifier,
    span: Span,
) -> Result<(), Diagnostic> {
    if name.text == "elf" {
        if !signature.uses_elf() {
            signature.install_elf(signature.now, ConstId(signature.constants().len() as u32));
            Elf::builtins().for_each(|builtin| declare(signature, builtin, span));
        }
        return Ok(());
    }
    let Some(domain) = Domain::ALL.into_iter().find(|it| it.name() == name.text) else {
        let known = Domain::ALL.map(|it| format!("`{}`", it.name())).join(", ");
        return Err(Diagnostic::error(name.span, format!("there is no domain `{}`", name.text))
            .with_note(format!("the domains are {known}; `%use elf` turns on Elf")));
    };
    if let Some(rival) = rival(signature, domain) {
        let message = format!("`{}` cannot be used with `{}`", name.text, rival.name());
        return Err(Diagnostic::error(name.span, message)
            .with_note("integers and rationals have the same literals and operators"));
    }
    for domain in domain.base().into_iter().chain([domain]) {
        if !signature.domains().iter().any(|it| it.0 == domain) {
            signature.install(domain, ConstId(signature.constants().len() as u32));
            domain.builtins().into_iter().for_each(|builtin| declare(signature, builtin, span));
        }
    }
    Ok(())
}

/// A domain in use that rules this one out.
pub(super) fn rival(signature: &Signature, domain: Domain) -> Option<Domain> {
    signature.domains().iter().map(|it| it.0).find(|other| {
        matches!(
            [domain.sort(), other.sort()],
            [Sort::Integer, Sort::Rational] | [Sort::Rational, Sort::Integer]
        )
    })
}

fn declare(signature: &mut Signature, builtin: Builtin, span: Span) {
    // A lasting term can have only lasting names.
    VARIABLES.into_iter().for_each(|name| _ = signature.names.intern(name));
    let mut builder = Builder { store: Store::new(signature), binders: Vec::new() };
    let classifier = builder.classifier(builtin);
    let value = match builtin {
        Builtin::Truth(truth) => Some(builder.store.literal(Sort::Boolean, &Value::Boolean(truth))),
        _ => None,
    };
    let scratch = builder.store.into_scratch();
    let constant = Constant {
        name: signature.names.intern(&name(builtin)),
        role: match value {
            None if builtin.is_family() => Role::Family,
            None => Role::Clause,
            Some(_) => Role::Lemma,
        },
        classifier: signature.adopt(&scratch, classifier),
        implicit: match builtin {
            Builtin::Monotony(_) | Builtin::Weakening => 2,
            Builtin::Performer(_) => builtin.arity() as u32,
            _ => 0,
        },
        definition: value
            .map(|it| Definition { value: signature.adopt(&scratch, it), is_abbreviation: true }),
        moment: signature.advance(),
        span,
    };
    let id = signature.declare(constant);
    if let Builtin::Operator(operator) = builtin
        && let Some(fixity) = fixity(operator.function)
    {
        let moment = signature.advance();
        signature.fixities.record(id, moment, fixity);
    }
}

/// A hidden name has parentheses, which no identifier can have.
pub(super) fn name(builtin: Builtin) -> String {
    match builtin {
        Builtin::Type(sort) => sort.name().into(),
        Builtin::Enumerator(sort) => format!("({})", sort.name()),
        Builtin::Truth(truth) => truth.to_string(),
        Builtin::Operator(operator) => operator.function.name().into(),
        Builtin::Witness(relation) => format!("({})", relation.function.name()),
        Builtin::Monotony(relation) => format!("+{}", relation.function.name()),
        Builtin::Weakening => ">>=".into(),
        Builtin::Reflexivity => "0>=0".into(),
        Builtin::Certificate(relation) => format!("prove{}", relation.function.name()),
        Builtin::Certifier(relation) => format!("proof{}", relation.function.name()),
        Builtin::Primitive(primitive) => primitive.name().into(),
        Builtin::Performer(primitive) => format!("{}/done", primitive.name()),
        Builtin::Datum => "(datum)".into(),
    }
}

fn fixity(function: Function) -> Option<Fixity> {
    use Function::*;
    Some(match function {
        Negate | Not => Fixity::Prefix(9999),
        Concatenate => Fixity::Infix(Associativity::Right, 9999),
        Multiply | Xor | And | Or => Fixity::Infix(Associativity::Left, 9998),
        Add | Subtract | Implies | Iff => Fixity::Infix(Associativity::Left, 9997),
        Greater | AtLeast => Fixity::Infix(Associativity::None, 0),
        Sum | Product | Quotient => return None,
    })
}

const VARIABLES: [&str; 4] = ["X", "Y", "Z", "P"];

/// Builds a classifier from its outermost binder on.
struct Builder<'s> {
    store: Store<'s>,
    binders: Vec<Binder>,
}

impl Builder<'_> {
    fn classifier(&mut self, builtin: Builtin) -> Term {
        let target = match builtin {
            Builtin::Type(_) | Builtin::Datum => self.store.type_kind(),
            Builtin::Primitive(primitive) | Builtin::Performer(primitive) => {
                if primitive.takes_datum() {
                    let datum = self.store.builtin(Builtin::Datum, &[]);
                    self.bind(datum, !builtin.is_family());
                }
                match builtin.is_family() {
                    true => self.store.type_kind(),
                    false => self.over_variables(Builtin::Primitive(primitive)),
                }
            }
            Builtin::Enumerator(sort) => self.values(sort, 0, false),
            Builtin::Truth(_) => self.values(Sort::Boolean, 0, false),
            Builtin::Operator(operator) => {
                let result = self.values(operator.sort, builtin.arity(), false);
                if operator.is_relation() { self.store.type_kind() } else { result }
            }
            Builtin::Witness(relation) => {
                self.values(relation.sort, builtin.arity(), true);
                self.over_variables(Builtin::Operator(relation))
            }
            // {X} {Y} {Z} X > Y -> Z + X > Z + Y
            Builtin::Monotony(relation) => {
                self.values(relation.sort, 3, true);
                self.premise(relation, false);
                let add = Builtin::Operator(Operator { function: Function::Add, ..relation });
                let sides = [0, 1].map(|level| {
                    let operands = [self.variable(2), self.variable(level)];
                    self.store.builtin(add, &operands)
                });
                self.store.builtin(Builtin::Operator(relation), &sides)
            }
            // {X} {Y} X > Y -> X >= Y
            Builtin::Weakening => {
                self.values(Sort::Rational, 2, true);
                self.premise(GREATER, false);
                self.over_variables(Builtin::Operator(at_least(Sort::Rational)))
            }
            Builtin::Reflexivity => {
                let zero = self.store.literal(Sort::Rational, &Sort::Rational.first());
                self.store.builtin(Builtin::Operator(at_least(Sort::Rational)), &[zero, zero])
            }
            // {X} {Y} {Z} {P : + X Y Z} ..
            Builtin::Certificate(relation) | Builtin::Certifier(relation) => {
                self.values(relation.sort, 3, true);
                self.premise(relation, true);
                match builtin.is_family() {
                    true => self.store.type_kind(),
                    false => self.over_variables(Builtin::Certificate(relation)),
                }
            }
        };
        self.binders.iter().rfold(target, |body, &binder| self.store.pi(binder, body))
    }

    /// Binds so many variables of a sort, and gives its type.
    fn values(&mut self, sort: Sort, count: usize, are_named: bool) -> Term {
        let domain = self.store.builtin(Builtin::Type(sort), &[]);
        (0..count).for_each(|_| self.bind(domain, are_named));
        domain
    }

    /// Binds a proof that the relation holds of the first variables.
    fn premise(&mut self, relation: Operator, is_named: bool) {
        let domain = self.over_variables(Builtin::Operator(relation));
        self.bind(domain, is_named);
    }

    fn bind(&mut self, domain: Term, is_named: bool) {
        let name = is_named.then(|| self.store.name(VARIABLES[self.binders.len()]));
        self.binders.push(Binder { name, domain });
    }

    /// A family applied to the first variables.
    fn over_variables(&mut self, family: Builtin) -> Term {
        let arguments: Vec<_> = (0..family.arity()).map(|level| self.variable(level)).collect();
        self.store.builtin(family, &arguments)
    }

    fn variable(&mut self, level: usize) -> Term {
        self.store.app(Head::Bound((self.binders.len() - 1 - level) as u32), &[])
    }
}
