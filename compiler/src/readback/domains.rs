//! Literals, and the proofs that the solvers of the domains stand for.

use lfvm_bytecode_format::domain::{self, Function, Number, Operator, Sort, Value};

use crate::lf::{Builtin, GREATER, Head, Memo, Store, Term};

/// A value as a literal. The machine's numbers have no sort, so `expected` tells it if that is known.
pub(super) fn literal(store: &mut Store<'_>, value: &Value, expected: Term) -> Option<Term> {
    let signature = store.signature;
    let sorts: &[Sort] = match value {
        Value::Number(number) if !number.is_int() => &[Sort::Rational],
        Value::Number(_) => &[Sort::Rational, Sort::Integer, Sort::Word],
        Value::Text(_) => &[Sort::String],
        Value::Boolean(_) => &[Sort::Boolean],
    };
    let family = store.target_family(expected);
    let has_type = |&sort: &Sort| {
        let own = signature.constant_for(Builtin::Type(sort));
        own.is_some() && family.is_none_or(|family| own == Some(family))
    };
    let sort = sorts.iter().copied().find(has_type)?;
    Some(store.literal(sort, value))
}

/// A head applied to its arguments. The witness of an inequality becomes the proof that Twelf
/// gives: `5 > 3` is proved by `+> 3 2>0`. It stays where the difference is not known yet.
pub(super) fn application(store: &mut Store<'_>, head: Head, arguments: &[Term]) -> Term {
    if let Head::Const(id) = head
        && let Some(Builtin::Witness(relation)) = store.signature.builtin(id)
        && let [left, right] = *arguments
        && let Some(proof) = inequality(store, relation, left, right)
    {
        return proof;
    }
    store.app(head, arguments)
}

fn inequality(store: &mut Store<'_>, relation: Operator, left: Term, right: Term) -> Option<Term> {
    let (sort, nothing) = (relation.sort, Value::Number(Number::ZERO));
    let subtract = Builtin::Operator(Operator { function: Function::Subtract, sort });
    let (zero, difference) =
        (store.literal(sort, &nothing), store.builtin(subtract, &[left, right]));
    let difference = domain::simplify(store, sort, difference).ok()?;
    let sides = [difference, zero];
    let proof = match store.value(difference) {
        Some(value) if sort == Sort::Rational && relation != GREATER => match value == nothing {
            true => store.builtin(Builtin::Reflexivity, &[]),
            false => {
                let strict = store.builtin(Builtin::Witness(GREATER), &sides);
                store.builtin(Builtin::Weakening, &[difference, zero, strict])
            }
        },
        _ => store.builtin(Builtin::Witness(relation), &sides),
    };
    Some(match store.value(right) == Some(nothing) {
        true => proof,
        false => store.builtin(Builtin::Monotony(relation), &[difference, zero, right, proof]),
    })
}

/// A term with each operation in normal form, which substitution does not keep it in.
pub(crate) fn simplified(store: &mut Store<'_>, term: Term) -> Term {
    match store.signature.domains() {
        [] => term,
        _ => simplify_in(store, term, false, &mut Memo::default()),
    }
}

/// An operand is simplified with the operation around it.
fn simplify_in(store: &mut Store<'_>, term: Term, is_operand: bool, memo: &mut Memo) -> Term {
    memo.cached(term, is_operand.into(), |memo| {
        let operator = store.operator(term);
        let inside =
            |store: &mut Store, part, _| simplify_in(store, part, operator.is_some(), memo);
        let term = store.map_node(term, 0, inside, application);
        let outermost = operator.filter(|_| !is_operand);
        outermost.and_then(|it| domain::simplify(store, it.sort, term).ok()).unwrap_or(term)
    })
}
