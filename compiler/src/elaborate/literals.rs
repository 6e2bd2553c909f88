//! The names that the domains in use give a meaning to without declaring them.

use lfvm_bytecode_format::domain::{BadLiteral, Function, Number, Operator, Sort, Value};

use crate::lf::{Builtin, Signature, Store, Term};
use crate::source::{Diagnostic, Span};

pub(super) enum Literal {
    Value(Sort, Value),
    /// A proof such as `3>0` or `2+3`: that the relation holds of these.
    Proof(Operator, Vec<Value>),
}

impl Literal {
    /// What a name stands for. With arithmetic in use, a number is no word, as in Twelf.
    pub(super) fn parse(
        signature: &Signature,
        name: &str,
        span: Span,
    ) -> Result<Option<Self>, Diagnostic> {
        if signature.domains().is_empty() {
            return Ok(None);
        }
        let is_in_use = |builtin| signature.constant_for(builtin).is_some();
        let sorts = Sort::ALL.into_iter().filter(|&sort| is_in_use(Builtin::Type(sort)));
        let value = |sort: Sort| Some(sort.parse(name)?.map(|it| Self::Value(sort, it)));
        let relations = sorts.clone().flat_map(Operator::of);
        let mut relations = relations.filter(|&it| is_in_use(Builtin::Witness(it)));
        let found =
            sorts.clone().find_map(value).or_else(|| relations.find_map(|it| proof(it, name)));
        found
            .transpose()
            .map_err(|why| Diagnostic::error(span, format!("`{name}` is no literal: {why}")))
    }

    /// The family that its type is an instance of.
    pub(super) fn family(&self) -> Builtin {
        match *self {
            Self::Value(sort, _) => Builtin::Type(sort),
            Self::Proof(relation, _) => Builtin::Operator(relation),
        }
    }

    /// Its term and its type.
    pub(super) fn typed(&self, store: &mut Store<'_>) -> (Term, Term) {
        match *self {
            Self::Value(sort, ref value) => {
                (store.literal(sort, value), store.builtin(self.family(), &[]))
            }
            Self::Proof(relation, ref values) => {
                let terms: Vec<_> =
                    values.iter().map(|it| store.literal(relation.sort, it)).collect();
                (
                    store.builtin(Builtin::Witness(relation), &terms),
                    store.builtin(self.family(), &terms),
                )
            }
        }
    }
}

/// `None` also if the relation does not hold.
fn proof(relation: Operator, name: &str) -> Option<Result<Literal, BadLiteral>> {
    let (left, right) = name.split_once(relation.function.name())?;
    let [left, right] = match [relation.sort.parse(left)?, relation.sort.parse(right)?] {
        [Ok(Value::Number(left)), Ok(Value::Number(right))] => [left, right],
        [left, right] => return left.and(right).err().map(Err),
    };
    let result = match (relation.function, relation.sort) {
        (Function::Greater, _) | (Function::AtLeast, Sort::Integer) if right.is_zero() => None,
        (Function::Sum, _) => Some(&left + &right),
        (Function::Product, _) => Some(&left * &right),
        (Function::Quotient, _) if !right.is_zero() => Some(Number::from((&left / &right).floor())),
        _ => return None,
    };
    let values: Vec<_> = [left, right].into_iter().chain(result).map(Value::Number).collect();
    if values.get(2).is_some_and(|result| result.as_word().is_none()) {
        return Some(Err(BadLiteral::WordOutOfRange));
    }
    let holds = relation.evaluate(&values) == Value::Boolean(true);
    holds.then_some(Ok(Literal::Proof(relation, values)))
}
