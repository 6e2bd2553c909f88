//! The clauses that stand for the solvers of the domains, and for Elf's primitives.

use lfvm_bytecode_format::Key;
use smallvec::smallvec;

use super::Emitter;
use crate::lf::{Builtin, ConstId, Primitive};
use crate::lower::operation::{Kind, Values};

impl Emitter<'_, '_, '_> {
    /// The whole of a clause that [is a solver](Builtin::is_solver).
    pub(super) fn solver(&mut self, constant: ConstId, builtin: Builtin) {
        self.inputs = builtin.arity();
        let mut values: Values = (0..self.inputs).map(|_| self.freshness.new_value(true)).collect();
        match builtin {
            Builtin::Enumerator(sort) => {
                values = smallvec![self.produce(Kind::Enumerate(sort), Values::new())];
            }
            Builtin::Witness(relation) | Builtin::Certifier(relation) => {
                let (arguments, proof) = values.split_at(relation.function.arity());
                arguments.iter().for_each(|&argument| self.expose(argument));
                self.push(Kind::Constrain(relation), arguments.into(), Values::new());
                if let &[proof] = proof {
                    let witness =
                        self.unit.store.signature.constant_for(Builtin::Witness(relation));
                    let key = Key::constant(witness.expect("its domain declares it").0);
                    let witness = self.produce(Kind::Put(key), arguments.into());
                    self.unify([proof, witness]);
                }
            }
            Builtin::Performer(Primitive::Cut) => {}
            Builtin::Performer(primitive) => {
                let kind = if primitive == Primitive::Read { Kind::Read } else { Kind::Write };
                self.push(kind, std::mem::take(&mut values), Values::new());
            }
            _ => unreachable!("it is no solver"),
        }
        self.conclude_solver(constant, values);
    }

    pub(super) fn conclude_solver(&mut self, constant: ConstId, values: Values) {
        if self.unit.options.with_proofs {
            self.push(Kind::Record(constant.0), values, Values::new());
        }
        self.push(Kind::Proceed, Values::new(), Values::new());
    }
}
