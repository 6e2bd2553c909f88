use super::*;
use crate::{Clause, Family, In, Instruction, Optimizations, Out};

/// Verifies one clause of a family with one argument.
fn verdict(instructions: &[Instruction]) -> Result<(), String> {
    let mut code = Code::new(Optimizations::ALL);
    code.instructions.extend(instructions);
    code.families.push(Family { constant: 0, arity: 1, implicit: 0 });
    code.clauses.push(Clause {
        constant: 1,
        family: FamilyId(0),
        entry: 1,
        implied: 0,
        callees: vec![],
    });
    verify(&code).map(drop).map_err(|error| error.0)
}

#[test]
fn faults_in_a_block_are_named() {
    use Instruction::*;
    let key = Key::constant(2);
    let get = Get1 { key, term: In(0), a: Out(1) };
    let (share, enter) = (Share { term: In(0), to: Out(0) }, Enter { name: Out(1) });
    let unify = |left, right| Unify { left: In(left), right: In(right) };
    let wrap = |from| Put1 { key, a: In(from), to: Out(2) };
    let leave = Leave { names: 1, assumptions: 0 };
    assert_eq!(verdict(&[wrap(0), share, unify(0, 2), Proceed]), Ok(()));
    for (block, fault) in [
        (vec![wrap(0), unify(0, 2), Proceed], "a fresh mark may be false"),
        (vec![get, share, unify(0, 1), Proceed], "a fresh mark may be false"),
        (vec![get, get, Proceed], "a fresh mark may be false"),
        (vec![Get1Known { key, term: In(0), a: In(0) }, Proceed], "a fresh mark may be false"),
        (vec![enter, wrap(1), leave, unify(0, 2), Proceed], "a name is used outside its scope"),
        (vec![PutVariable { to: Out(u16::MAX) }, Proceed], "a register is reserved"),
        (vec![get], "a block has the wrong end"),
        (vec![Unify { left: In(0), right: In(1) }, Proceed], "a register is read unset"),
        (vec![get, Get0 { key, term: In(1) }, Proceed], "a constant has two arities"),
        (vec![enter, Proceed], "a scope is left open"),
        (vec![Leave { names: 0, assumptions: 1 }, Proceed], "a scope is left twice"),
    ] {
        assert_eq!(verdict(&block), Err(fault.to_owned()));
    }
}

#[test]
fn a_closed_function_mentions_no_name_above_its_own() {
    for (name, is_accepted) in [(0, true), (1, false)] {
        let mut code = Code::new(Optimizations::ALL);
        let function = code.push_node(Key::new(Tag::Lambda, 0), &[Cell::name(name)]);
        code.push_node(Key::constant(0), &[function]);
        assert_eq!(verify(&code).is_ok(), is_accepted);
    }
}

#[test]
fn a_definition_unfolds_to_a_declared_constant() {
    let mut code = Code::new(Optimizations::ALL);
    let function = |code: &mut Code, key| {
        let body = code.push_node(key, &[Cell::name(0)]);
        code.push_node(Key::new(Tag::Lambda, 0), &[body])
    };
    let value = function(&mut code, Key::constant(0));
    let first = code.define(1, value);
    let value = function(&mut code, first);
    code.define(2, value);
    assert!(verify(&code).is_ok());

    let fault = |change: &dyn Fn(&mut Code)| {
        let mut code = code.clone();
        change(&mut code);
        verify(&code).unwrap_err().0
    };
    let unfounded = "a definition does not unfold to its head";
    assert_eq!(fault(&|code| code.definitions[0].value = value), unfounded);
    assert_eq!(fault(&|code| code.definitions[1].head = Key::constant(3)), unfounded);
    assert_eq!(fault(&|code| code.definitions.clear()), "a key is of no definition");
    assert_eq!(fault(&|code| code.labels.push((1, value))), "a label is no use of a definition");
}
